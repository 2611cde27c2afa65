#include "study/tuning/family.h"

#include "base/vector.h"
#include "study/side/side.h"
#include "study/steady/steady.h"
#include "study/waves/waves.h"

#include <string.h>

lbeig_status member_model(const struct member *member, const lbeig_solver *solver,
                          struct model **model, lbeig_error *error) {
    lbeig_problem node;
    const bool is_half = member->problem.domain.kind == LBEIG_HALF_SPACE;
    return (is_half ? strip_create_model : model_create_steady)(
        unbounded_problem(&member->problem, &node), solver, model, error);
}

/* A real step takes the real and the imaginary part of v in turn. `x` has room for two states. */
static lbeig_status multiply(const struct linop *step, const struct eigenpair *w,
                             const struct eigenpair *v, double *x, double complex *product,
                             lbeig_error *error) {
    double *y = x + linop_length(step);
    const int parts = step->is_complex || !v->im ? 1 : 2;
    *product = 0;
    for (int part = 0; part < parts; part++) {
        const double complex unit = part ? I : 1;
        for (size_t i = 0; i < step->order; i++) {
            vector_set(x, step->is_complex, i, conj(unit) * eigenpair_entry(v, i));
        }
        TRY(linop_apply(step, x, y, error));
        for (size_t i = 0; i < step->order; i++) {
            *product += unit * conj(eigenpair_entry(w, i)) * vector_get(y, step->is_complex, i);
        }
    }
    return LBEIG_OK;
}

lbeig_status step_between(const struct model *model, const int parity[3], const double wave[3],
                          const struct eigenpair *w, const struct eigenpair *v,
                          double complex *product, lbeig_error *error) {
    struct symmetry_class symmetry = whole_class;
    memcpy(symmetry.parity, parity, sizeof symmetry.parity);
    double along[3];
    SCOPED(class_search_release) struct class_search class = {0};
    TRY(class_search_init(&class, model, &symmetry, wave_along_unbounded(model, wave, along), NULL,
                          error));
    SCOPED(free_at) double *x = allocate(2 * linop_length(&class.step), sizeof *x);
    return x ? multiply(&class.step, w, v, x, product, error) : OUT_OF_MEMORY(error);
}

/* The step between two random states, at a wave vector that has no symmetry. */
static lbeig_status probe(const struct model *model, double *fingerprint, lbeig_error *error) {
    const size_t order = model->domain.nodes * (size_t)model->lattice.q;
    double *states = allocate(2 * order, sizeof *states);
    TRY_ALLOCATED(states, error);
    uint64_t seed = 1;
    double wave[3];
    random_fill(&seed, 3, wave);
    random_fill(&seed, 2 * order, states);
    const struct eigenpair w = {.re = states}, v = {.re = states + order};
    double complex product = 0;
    const lbeig_status status =
        step_between(model, whole_class.parity, wave, &w, &v, &product, error);
    free(states);
    *fingerprint = (creal(product) + cimag(product)) / sqrt((double)order);
    return status;
}

lbeig_status family_fingerprint(const struct problem_family *family, const double *values,
                                double *fingerprint, lbeig_error *error) {
    struct member member;
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(family->member(family->context, values, &member, error));
    TRY(member_model(&member, family->solver, &model, error));
    return probe(model, fingerprint, error);
}

double round_decimal(double value, double precision) {
    const double exponent = floor(log10(precision));
    const double power = pow(10, fabs(exponent));
    return exponent < 0 ? round(value * power) / power : round(value / power) * power;
}

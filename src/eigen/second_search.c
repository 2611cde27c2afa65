#include "eigen/second_search.h"

#include "base/memory.h"
#include "base/vector.h"
#include "eigen/conditioning.h"

#include <assert.h>
#include <cblas.h>
#include <math.h>

/* A condition number is wanted to a digit or two, which rough left vectors give unless it is
 * large. If one exceeds ROUGH_CONDITION, they are found again to the full tolerance. */
#define ROUGH_TOLERANCE 1e-4
#define ROUGH_CONDITION 100

/* Two searches give one eigenvalue gains that differ by less than this share. */
#define GAIN_SLACK 1e-3

/* Runs in which the second search may catch up with the copies that the first has found. */
#define MOST_RUNS 4

/* It may restart so many times as often as a brief first search, whose start was marched. */
#define PATIENCE 5

/* One random perturbation may move an eigenvalue by less than is typical of its size. */
#define PERTURBATION_MARGIN 3

static bool is_wanted(const struct search *search, const struct eigenpair *pair,
                      double least_gain) {
    return transform_gain(&search->transform, pair->z) >= (1 - GAIN_SLACK) * least_gain;
}

static bool repeats_earlier(const struct spectrum *spectrum, size_t index) {
    for (size_t i = 0; i < index; i++) {
        if (cabs(spectrum->pairs[i].z - spectrum->pairs[index].z) < SAME_EIGENVALUE) {
            return true;
        }
    }
    return false;
}

static int count_wanted(const struct search *search, double least_gain, bool with_copies) {
    int count = 0;
    for (size_t i = 0; i < search->spectrum.count; i++) {
        count += is_wanted(search, &search->spectrum.pairs[i], least_gain) &&
                 (with_copies || !repeats_earlier(&search->spectrum, i));
    }
    return count;
}

/* A search of `op` that borrows the transform of another. */
static struct search search_like(const struct search *first, const struct linop *op) {
    struct search second = {.op = op,
                            .solver = first->solver,
                            .transform = first->transform,
                            .tolerance = first->tolerance,
                            .spare = first->spare,
                            .iteration = first->iteration,
                            .brief_restarts = PATIENCE * first->brief_restarts,
                            .most_applications = first->most_applications};
    second.transform.weights = NULL;
    second.transform.resolvent.destroy = NULL;
    return second;
}

static lbeig_status catch_up(struct search *second, const struct search *first, double least_gain,
                             const struct basis *starts, lbeig_error *error) {
    second->wanted.least = (1 - GAIN_SLACK) * least_gain;
    for (int run = 0; run < MOST_RUNS; run++) {
        const int lacking =
            count_wanted(first, least_gain, !starts) - count_wanted(second, least_gain, !starts);
        /* Copies that the first search has missed may have taken the place of those wanted. */
        const bool falls_short = search_least_gain(second) > (1 + GAIN_SLACK) * least_gain;
        const int count = lacking > 0 ? lacking : falls_short && first->brief_restarts > 0;
        if (count == 0 || !search_has_room(second, count)) {
            break;
        }
        TRY(search_extend_from(second, starts, count, error));
    }
    if (second->spectrum.count == 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "no error could be bounded for so many modes; use the dense solver");
    }
    return LBEIG_OK;
}

/* The rough search starts from the right vectors. Those overlap their left ones well wherever the
 * condition number is small. For a multiple eigenvalue that brings at least one left vector, which
 * bounds the error of every copy. */
static lbeig_status catch_up_roughly(struct search *second, const struct search *first,
                                     double least_gain, lbeig_error *error) {
    second->tolerance = ROUGH_TOLERANCE;
    /* It ends after a few digits, often before a larger subspace would be full. */
    second->spare = (int)fmin(second->spare, fmax(USUAL_SPARE, second->spare / 3.));
    return catch_up(second, first, least_gain, &first->locked, error);
}

static lbeig_status find_left(struct search *search, double least_gain, bool is_rough,
                              lbeig_error *error) {
    const struct linop adjoint = linop_adjoint(search->op);
    struct search second = search_like(search, &adjoint);
    if (transform_inverts(&search->transform)) {
        second.transform.resolvent = linop_adjoint(&search->transform.resolvent);
        second.transform.shift = conj(search->transform.shift);
    }
    const struct basis *starts = search->brief_restarts > 0 ? &search->locked : NULL;
    lbeig_status status = is_rough ? catch_up_roughly(&second, search, least_gain, error)
                                   : catch_up(&second, search, least_gain, starts, error);
    for (size_t i = 0; status == LBEIG_OK && i < search->spectrum.count; i++) {
        struct eigenpair *pair = &search->spectrum.pairs[i];
        if (is_wanted(search, pair, least_gain)) {
            status = condition_from_left(pair, &second.spectrum, &adjoint,
                                         search->solver->left_vectors, error);
        }
    }
    share_conditions(&search->spectrum);
    search_release(&second);
    return status;
}

static bool is_well_conditioned(const struct search *search, double least_gain) {
    for (size_t i = 0; i < search->spectrum.count; i++) {
        const struct eigenpair *pair = &search->spectrum.pairs[i];
        if (is_wanted(search, pair, least_gain) && pair->condition > ROUGH_CONDITION) {
            return false;
        }
    }
    return true;
}

static lbeig_status condition_by_adjoint(struct search *search, double least_gain,
                                         lbeig_error *error) {
    if (!search->solver->left_vectors) {
        TRY(find_left(search, least_gain, true, error));
        if (is_well_conditioned(search, least_gain)) {
            return LBEIG_OK;
        }
    }
    return find_left(search, least_gain, false, error);
}

/* A + U Q^T, where Q is the basis that a search has found and U is random, with entries of
 * standard deviation e. It moves an eigenvalue by e times its condition number, typically. */
struct perturbed {
    const struct search *search;
    double *random;       /* [count][order] U */
    double *coefficients; /* [count] */
};

static lbeig_status apply_perturbed(void *context, const double *x, double *y, lbeig_error *error) {
    const struct perturbed *self = context;
    const struct basis *basis = &self->search->locked;
    const int n = (int)basis->order;
    TRY(linop_apply(self->search->op, x, y, error));
    TRY(basis_project(basis, x, 1, self->coefficients, error));
    cblas_dgemv(CblasColMajor, CblasNoTrans, n, basis->count, 1, self->random, n,
                self->coefficients, 1, 1, y, 1);
    return LBEIG_OK;
}

/* As large as the residuals, or the error of the search itself would hide its effect. */
static double perturbation_for(const struct search *search) {
    double size = STEP_ROUNDING;
    for (size_t i = 0; i < search->spectrum.count; i++) {
        size = fmax(size, fmin(search->spectrum.pairs[i].residual, search->tolerance));
    }
    return size;
}

static lbeig_status condition_by_perturbing(struct search *search, double least_gain,
                                            lbeig_error *error) {
    assert(!search->op->is_complex && !transform_inverts(&search->transform));
    const size_t count = (size_t)search->locked.count;
    const size_t entries = count * search->op->order;
    SCOPED(free_at) double *random = allocate(entries + count, sizeof *random);
    TRY_ALLOCATED(random, error);
    const double size = perturbation_for(search);
    uint64_t seed = 7;
    for (size_t i = 0; i < entries; i++) {
        random[i] = copysign(size, random_uniform(&seed));
    }
    struct perturbed perturbed = {search, random, random + entries};
    const struct linop op = {search->op->order, .context = &perturbed, .apply = apply_perturbed};
    struct search second = search_like(search, &op);
    const lbeig_status status = catch_up(&second, search, least_gain, NULL, error);
    for (size_t i = 0; status == LBEIG_OK && i < search->spectrum.count; i++) {
        struct eigenpair *pair = &search->spectrum.pairs[i];
        if (is_wanted(search, pair, least_gain)) {
            const double move = cabs(spectrum_nearest(&second.spectrum, pair->z)->z - pair->z);
            /* It is taken against the pair's own residual, so that the bound exceeds the move. */
            const double cause = fmin(size, fmax(pair->residual, STEP_ROUNDING));
            pair->condition = fmax(PERTURBATION_MARGIN * move / cause, 1);
        }
    }
    search_release(&second);
    return status;
}

lbeig_status search_bound_errors(struct search *search, double least_gain, lbeig_error *error) {
    if (search->is_whole || count_wanted(search, least_gain, true) == 0) {
        return LBEIG_OK;
    }
    TRY(linop_has_adjoint(search->op) ? condition_by_adjoint(search, least_gain, error)
                                      : condition_by_perturbing(search, least_gain, error));
    bound_errors(&search->spectrum, linop_whole_order(search->op));
    return LBEIG_OK;
}

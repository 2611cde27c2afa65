/* One matrix product collides every node, and each row then gathers its terms with the phases of
 * their offsets. */
#include "operator/bloch.h"

#include "base/memory.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

struct bloch_term {
    size_t row, source;    /* `source` indexes `populations` */
    double complex factor; /* the weight times the phase */
    double weight;
    int offset[3];
};

struct bloch_step {
    const struct sector *sector;
    bool is_complex;
    size_t count, capacity;
    struct bloch_term *terms;    /* [count] */
    double complex *populations; /* [2][q][nodes] before and after collision */
};

/* to <- C from, or to <- to + C^T from, at every node. */
static void collide(const struct bloch_step *step, bool is_transposed, const double complex *from,
                    double complex *to) {
    const struct model *model = step->sector->model;
    const int q = model->lattice.q;
    const int width = 2 * (int)step->sector->nodes;
    cblas_dgemm(CblasRowMajor, is_transposed ? CblasTrans : CblasNoTrans, CblasNoTrans, q, width, q,
                1, &model->collision.matrix[0][0], MAX_Q, (const double *)from, width,
                is_transposed, (double *)to, width);
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    const struct bloch_step *step = context;
    const struct sector *sector = step->sector;
    const size_t q = (size_t)sector->model->lattice.q;
    const size_t parts = step->is_complex ? 2 : 1;
    for (size_t node = 0; node < sector->nodes; node++) {
        for (size_t j = 0; j < q; j++, x += parts) {
            step->populations[j * sector->nodes + node] =
                __builtin_complex(x[0], step->is_complex ? x[1] : 0.);
        }
    }
    collide(step, false, step->populations, step->populations + sector->order);
    memset(y, 0, parts * sector->order * sizeof *y);
    for (const struct bloch_term *term = step->terms; term < step->terms + step->count; term++) {
        const double complex value = term->factor * step->populations[term->source];
        y[parts * term->row] += creal(value);
        if (step->is_complex) {
            y[2 * term->row + 1] += cimag(value);
        }
    }
    return LBEIG_OK;
}

static lbeig_status apply_adjoint(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    const struct bloch_step *step = context;
    const struct sector *sector = step->sector;
    const size_t q = (size_t)sector->model->lattice.q;
    memset(step->populations, 0, 2 * sector->order * sizeof *step->populations);
    for (const struct bloch_term *term = step->terms; term < step->terms + step->count; term++) {
        step->populations[term->source] +=
            conj(term->factor) * vector_get(x, step->is_complex, term->row);
    }
    collide(step, true, step->populations + sector->order, step->populations);
    for (size_t node = 0; node < sector->nodes; node++) {
        for (size_t j = 0; j < q; j++) {
            vector_set(y, step->is_complex, node * q + j,
                       step->populations[j * sector->nodes + node]);
        }
    }
    return LBEIG_OK;
}

static void destroy(void *context) {
    struct bloch_step *step = context;
    free(step->terms);
    free(step->populations);
    free(step);
}

static bool add_row(struct bloch_step *step, const struct walk *at, int j) {
    const struct sector *sector = step->sector;
    struct row row;
    sector_row(sector, at->x, j, true, &row);
    if (!reserve(&step->terms, &step->capacity, step->count + (size_t)row.count,
                 sizeof *step->terms)) {
        return false;
    }
    for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
        const size_t stage = term->quantity == BEFORE_COLLISION ? 0 : sector->order;
        step->terms[step->count++] =
            (struct bloch_term){.row = at->node * (size_t)sector->model->lattice.q + (size_t)j,
                                .source = stage + (size_t)term->direction * sector->nodes +
                                          sector_node(sector, term->cell),
                                .factor = term->weight,
                                .weight = term->weight,
                                .offset = {term->offset[0], term->offset[1], term->offset[2]}};
    }
    return true;
}

static lbeig_status create(const struct sector *sector, bool is_complex, struct linop *op,
                           lbeig_error *error) {
    *op = (struct linop){0};
    struct bloch_step *step = allocate(1, sizeof *step);
    if (!step) {
        return OUT_OF_MEMORY(error);
    }
    *op = (struct linop){.order = sector->order,
                         .is_complex = is_complex,
                         .context = step,
                         .apply = apply,
                         .adjoint.apply = apply_adjoint,
                         .destroy = destroy};
    step->is_complex = is_complex;
    step->sector = sector;
    step->populations = allocate(2 * sector->order, sizeof *step->populations);
    bool allocated = step->populations != NULL;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < sector->model->lattice.q; j++) {
            allocated = allocated && add_row(step, &at, j);
        }
    }
    return linop_conclude(op, allocated ? LBEIG_OK : OUT_OF_MEMORY(error));
}

lbeig_status bloch_step_create(const struct sector *sector, struct linop *op, lbeig_error *error) {
    return create(sector, true, op, error);
}

lbeig_status plain_step_create(const struct sector *sector, const double wave[3], struct linop *op,
                               lbeig_error *error) {
    TRY(create(sector, wave != NULL, op, error));
    if (wave) {
        bloch_step_set_wave(op, wave);
    }
    return LBEIG_OK;
}

void bloch_step_set_wave(const struct linop *step, const double wave[3]) {
    const struct bloch_step *self = step->context;
    for (struct bloch_term *term = self->terms; term < self->terms + self->count; term++) {
        term->factor = term->weight * cexp(I * dot_mixed(term->offset, wave));
    }
}

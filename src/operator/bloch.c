/* One matrix product collides every node, and each row then gathers its terms with the phases of
 * their offsets. */
#include "operator/step.h"

#include <cblas.h>
#include <string.h>

struct bloch_term {
    size_t row, source;    /* `source` indexes `populations` */
    double complex factor; /* the weight times the phase */
    double weight;
    int offset[3];
};

struct bloch_step {
    struct linop_base base;
    const struct sector *sector;
    size_t count, capacity;
    struct bloch_term *terms;    /* [count] */
    double complex *populations; /* [2][q][nodes] before and after collision */
};

/* Adds U H V^T of one node's populations, which are `stride` apart, or its transpose. */
static void add_varying(const struct linearisation *base, const double *core, bool is_transposed,
                        const double complex *from, double complex *to, size_t stride) {
    const int inputs = is_transposed ? base->outputs : base->inputs;
    const int outputs = is_transposed ? base->inputs : base->outputs;
    double complex read[MAX_Q];
    for (int i = 0; i < inputs; i++) {
        const double *input = is_transposed ? base->output[i] : base->input[i];
        read[i] = 0;
        for (int k = 0; k < base->q; k++) {
            read[i] += input[k] * from[(size_t)k * stride];
        }
    }
    for (int o = 0; o < outputs; o++) {
        const double *output = is_transposed ? base->input[o] : base->output[o];
        double complex added = 0;
        for (int i = 0; i < inputs; i++) {
            added += core[is_transposed ? i * outputs + o : o * inputs + i] * read[i];
        }
        for (int j = 0; j < base->q; j++) {
            to[(size_t)j * stride] += output[j] * added;
        }
    }
}

/* after <- C before, or before <- before + C^T after, at every node. */
static void collide(const struct bloch_step *step, bool is_adjoint) {
    const struct model *model = step->sector->model;
    const int q = model->lattice.q;
    const int width = 2 * (int)step->sector->nodes;
    double *before = (double *)step->populations;
    double *after = before + 2 * step->sector->order;
    cblas_dgemm(CblasRowMajor, is_adjoint ? CblasTrans : CblasNoTrans, CblasNoTrans, q, width, q, 1,
                model->collision.matrix[0], MAX_Q, is_adjoint ? after : before, width, is_adjoint,
                is_adjoint ? before : after, width);
    const struct sector *sector = step->sector;
    const double complex *from = step->populations + (is_adjoint ? sector->order : 0);
    double complex *to = step->populations + (is_adjoint ? 0 : sector->order);
    for (struct walk at = sector_walk(sector); model->base && at.is_valid;
         sector_advance(sector, &at)) {
        const double *core = linearisation_core(model->base, box_cell(model->domain.size, at.x));
        add_varying(model->base, core, is_adjoint, from + at.node, to + at.node, sector->nodes);
    }
}

static void multiply(const void *context, bool is_adjoint, const double *x, double *y) {
    const struct bloch_step *step = context;
    const int q = step->sector->model->lattice.q;
    const int nodes = (int)step->sector->nodes;
    const struct bloch_term *end = step->terms + step->count;
    if (is_adjoint) {
        memset(step->populations, 0, 2 * step->sector->order * sizeof *step->populations);
        for (const struct bloch_term *term = step->terms; term < end; term++) {
            step->populations[term->source] += conj(term->factor) * vector_get(x, true, term->row);
        }
        collide(step, true);
        for (int j = 0; j < q; j++) {
            cblas_zcopy(nodes, step->populations + j * nodes, 1, y + 2 * j, q);
        }
        return;
    }
    for (int j = 0; j < q; j++) {
        cblas_zcopy(nodes, x + 2 * j, q, step->populations + j * nodes, 1);
    }
    collide(step, false);
    memset(y, 0, 2 * step->sector->order * sizeof *y);
    for (const struct bloch_term *term = step->terms; term < end; term++) {
        ((double complex *)y)[term->row] +=
            finite_product(term->factor, step->populations[term->source]);
    }
}

lbeig_status bloch_step_create(const struct sector *sector, struct linop *op, lbeig_error *error) {
    struct bloch_step *step = linop_create(op, sector->order, true, sizeof *step, multiply);
    if (!step) {
        return OUT_OF_MEMORY(error);
    }
    struct arena *arena = &step->base.arena;
    step->sector = sector;
    step->populations = arena_allocate(arena, 2 * sector->order, sizeof *step->populations);
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        struct row row;
        sector_row(sector, at.node.x, at.j, true, &row);
        arena_reserve(arena, &step->terms, &step->capacity, step->count + (size_t)row.count,
                      sizeof *step->terms);
        for (const struct term *t = row.terms; t < row.terms + row.count && !arena->failed; t++) {
            const size_t stage = t->quantity == BEFORE_COLLISION ? 0 : sector->order;
            const size_t source =
                stage + (size_t)t->direction * sector->nodes + sector_node(sector, t->cell);
            step->terms[step->count++] = (struct bloch_term){
                at.index, source, t->weight, t->weight, {t->offset[0], t->offset[1], t->offset[2]}};
        }
    }
    return linop_conclude(op, arena_status(arena, error));
}

void bloch_step_set_wave(const struct linop *step, const double wave[3]) {
    const struct bloch_step *self = step->context;
    for (struct bloch_term *term = self->terms; term < self->terms + self->count; term++) {
        term->factor = term->weight * cexp(I * dot_mixed(term->offset, wave));
    }
}

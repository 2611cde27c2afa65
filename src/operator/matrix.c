#include "operator/matrix.h"

#include <assert.h>

/* The values of a node's q columns, which are inserted in order if the row lacks them. */
static double complex *find_block(struct matrix_walk *at, size_t node, int q) {
    const size_t first = node * (size_t)q;
    int i = 0;
    while (i < at->count && at->column[i] < first) {
        i += q;
    }
    if (i == at->count || at->column[i] != first) {
        assert(at->count + q <= MAX_ROW_COLUMNS);
        for (int k = at->count - 1; k >= i; k--) {
            at->column[k + q] = at->column[k];
            at->value[k + q] = at->value[k];
        }
        at->count += q;
        for (int k = 0; k < q; k++) {
            at->column[i + k] = first + (size_t)k;
            at->value[i + k] = 0;
        }
    }
    return &at->value[i];
}

/* The derivatives of what a term reads, by the populations of its node. */
static const double *slope_of(const struct matrix_walk *at, const struct term *term, size_t node,
                              double scratch[MAX_Q]) {
    const struct model *model = at->sector->model;
    if (model->base && term->quantity == AFTER_COLLISION) {
        int x[3];
        box_position(at->sector->size, term->cell, x);
        model_collision_row(model, x, term->direction, scratch);
        return scratch;
    }
    const struct jacobians *jacobians =
        at->base ? at->base->jacobians_at(at->base->context, node) : &model->collision.uniform;
    return jacobians->of[term->quantity][term->direction];
}

/* The chain rule: each term's weight times the derivatives of what it reads. */
bool matrix_next_row(struct matrix_walk *at) {
    const struct model *model = at->sector->model;
    if (!sector_next_row(at->sector, &at->row)) {
        return false;
    }
    struct row row;
    sector_row(at->sector, at->row.node.x, at->row.j, model->base != NULL, &row);
    at->count = 0;
    for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
        const size_t node = sector_node(at->sector, term->cell);
        double scratch[MAX_Q];
        const double *slope = slope_of(at, term, node, scratch);
        const double complex phase = at->wave ? cexp(I * dot_mixed(term->offset, at->wave)) : 1;
        const double complex weight = term->weight * phase;
        double complex *value = find_block(at, node, model->lattice.q);
        for (int k = 0; k < model->lattice.q; k++) {
            value[k] += weight * slope[k];
        }
    }
    return true;
}

void bulk_matrix(const struct model *model, const double wave[3], double complex *matrix) {
    const int q = model->lattice.q;
    for (int j = 0; j < q; j++) {
        const double complex phase = cexp(-I * dot_mixed(model->lattice.c[j], wave));
        for (int k = 0; k < q; k++) {
            matrix[k * q + j] = phase * model->collision.matrix[j][k];
        }
    }
}

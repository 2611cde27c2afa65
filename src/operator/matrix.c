#include "operator/matrix.h"

#include <string.h>

/* The block of `node`, inserted in order if the row has none yet. */
static struct matrix_block *find_block(struct matrix_row *row, size_t node, int q) {
    int at = 0;
    while (at < row->count && row->blocks[at].node < node) {
        at++;
    }
    struct matrix_block *block = &row->blocks[at];
    if (at == row->count || block->node != node) {
        memmove(block + 1, block, (size_t)(row->count++ - at) * sizeof *block);
        memset(block->value, 0, (size_t)q * sizeof *block->value);
        block->node = node;
    }
    return block;
}

void matrix_row(const struct sector *sector, const double wave[3], const int x[3], int j,
                struct matrix_row *row) {
    const int q = sector->model->lattice.q;
    struct row sources;
    sector_row(sector, x, j, &sources);
    row->count = 0;
    for (int t = 0; t < sources.count; t++) {
        const struct term *term = &sources.terms[t];
        double complex *value = find_block(row, sector_node(sector, term->cell), q)->value;
        const double complex phase = wave ? cexp(I * dot_mixed(term->offset, wave)) : 1;
        const double complex weight = term->weight * phase;
        if (term->quantity == BEFORE_COLLISION) {
            value[term->direction] += weight;
            continue;
        }
        for (int k = 0; k < q; k++) {
            value[k] += weight * sector->model->collision.matrix[term->direction][k];
        }
    }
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

/* The one assembler of the step's Jacobian, which hands out its matrix row by row.
 *
 * With a wave vector k, which runs along periodic axes, a state stands for f(x) exp(i k.x). */
#ifndef OPERATOR_MATRIX_H
#define OPERATOR_MATRIX_H

#include "operator/sector.h"

/* A node rule reads two nodes, their neighbours, and those that their links' rules read. */
#define MAX_ROW_COLUMNS (2 * 2 * MAX_Q * MAX_Q)

/* A state to linearise about, known by the Jacobians at each node. */
struct base_flow {
    const struct jacobians *(*jacobians_at)(void *context, size_t node);
    void *context;
};

/* `for (struct matrix_walk at = {.sector = sector}; matrix_next_row(&at);)`. */
struct matrix_walk {
    const struct sector *sector;
    const double *wave;           /* optional */
    const struct base_flow *base; /* optional, in place of the model's uniform flow */

    struct row_walk row;
    int count;
    size_t column[MAX_ROW_COLUMNS]; /* [count] increasing */
    double complex value[MAX_ROW_COLUMNS];
};

/* False after the last row. */
bool matrix_next_row(struct matrix_walk *at);

/* How far from the diagonal the entries of a line of nodes lie, if rows read `depth` links away. */
static inline int matrix_half_width(const struct lattice *lattice, int depth) {
    return (depth * lattice->reach + 1) * lattice->q - 1;
}

/* The step without walls on a plane wave: diag(exp(-i k.c)) C, q x q by columns. */
void bulk_matrix(const struct model *model, const double wave[3], double complex *matrix);

#endif

/* The step written out: its matrix row by row.
 *
 * With a wave vector k, which runs along periodic axes, a state stands for f(x) exp(i k.x). */
#ifndef OPERATOR_MATRIX_H
#define OPERATOR_MATRIX_H

#include "operator/sector.h"

#include <complex.h>

/* A row reads at most three nodes. */
struct matrix_row {
    int count;
    struct matrix_block {
        size_t node;
        double complex value[MAX_Q];
    } blocks[3]; /* by increasing node */
};

/* The row of population j of the fluid node x. `wave` may be NULL. */
void matrix_row(const struct sector *sector, const double wave[3], const int x[3], int j,
                struct matrix_row *row);

/* The step without walls on a plane wave: diag(exp(-i k.c)) C, q x q by columns. */
void bulk_matrix(const struct model *model, const double wave[3], double complex *matrix);

#endif

/* The Schur form H = Z T Z^H of a small matrix, real or complex, by LAPACK. */
#ifndef EIGEN_SCHUR_H
#define EIGEN_SCHUR_H

#include "base/memory.h"
#include "base/vector.h"

struct schur {
    int order;
    bool is_complex;
    double *t, *z; /* by columns; a real T has a block of order 2 for each conjugate pair */
    double *work;
};

/* Of T or Z. */
static inline double complex schur_entry(const struct schur *self, const double *matrix, int row,
                                         int column) {
    return vector_get(matrix, self->is_complex, (size_t)column * (size_t)self->order + (size_t)row);
}

/* Makes room for matrices up to an order. */
lbeig_status schur_init(struct schur *self, int most, bool is_complex, struct arena *arena,
                        lbeig_error *error);

/* Replaces the matrix of `order` in `t`, with its eigenvalues by falling modulus. */
lbeig_status schur_find(struct schur *self, lbeig_error *error);

/* Blocks that are too nearly equal to be exchanged stay as they are. */
void schur_move(const struct schur *self, int from, int to);

/* The order of the block that starts at this place of the diagonal, and the modulus of its
 * eigenvalues. */
int schur_block(const struct schur *self, int place);
double schur_modulus(const struct schur *self, int place);

#endif

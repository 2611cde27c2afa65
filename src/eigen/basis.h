/* A set of orthonormal vectors, real or complex, stored one after another. */
#ifndef EIGEN_BASIS_H
#define EIGEN_BASIS_H

#include "base/linop.h"

struct basis {
    size_t order;
    bool is_complex;
    int count;
    double *vectors;               /* [count][order] */
    const struct lbeig_team *team; /* that shares them, or NULL */
};

static inline size_t basis_length(const struct basis *basis) {
    return basis->is_complex ? 2 * basis->order : basis->order;
}

static inline double *basis_vector(const struct basis *basis, int index) {
    return basis->vectors + (size_t)index * basis_length(basis);
}

/* The matrix Q^H X, by columns, for `columns` vectors X. */
lbeig_status basis_project(const struct basis *basis, const double *x, int columns,
                           double *coefficients, lbeig_error *error);

/* x <- x - Q Q^H x, which leaves Q^H x in `coefficients`. */
lbeig_status basis_subtract(const struct basis *basis, double *x, double *coefficients,
                            lbeig_error *error);

/* The same, and again if rounding needs that. */
lbeig_status basis_deflate(const struct basis *basis, double *x, double *coefficients,
                           lbeig_error *error);

/* The same, and then x <- x / |x|. */
lbeig_status basis_orthonormalise(const struct basis *basis, double *x, double *coefficients,
                                  lbeig_error *error);

/* Replaces the `columns` vectors from `first` on by the first `rows` vectors times a matrix. */
lbeig_status basis_mix(const struct basis *basis, int rows, const double *matrix, int columns,
                       int first, lbeig_error *error);

/* Moves the vectors to new storage, with room for so many in all. */
lbeig_status basis_make_room(struct basis *basis, size_t vectors, lbeig_error *error);

/* Gives back the room that its vectors do not fill. */
lbeig_status basis_trim(struct basis *basis, lbeig_error *error);

/* Frees the vectors, and keeps their shape. */
void basis_empty(struct basis *basis);

/* re + i im = Q (weights_re + i weights_im), where the weights have `count` entries. If
 * `weights_im` is NULL the basis must be real, and `im` is left alone. */
void basis_combine(const struct basis *basis, const double *weights_re, const double *weights_im,
                   double *re, double *im);

#endif

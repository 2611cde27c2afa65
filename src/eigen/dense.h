/* Dense eigenproblems, by LAPACK. */
#ifndef EIGEN_DENSE_H
#define EIGEN_DENSE_H

#include "eigen/spectrum.h"

/* Beyond this order LAPACK would run for hours. */
#define MAX_DENSE_ORDER 12000

enum dense_vectors {
    NO_VECTORS,
    RIGHT_VECTORS,
    BOTH_VECTORS
};

/* The pairs point into `storage`. Their vectors have norm 1, and their residuals are not set. */
struct dense_solution {
    size_t order;
    struct eigenpair *right; /* [order] */
    struct eigenpair *left;  /* [order] those of the adjoint, in the same order */
    double *storage;
};

/* Solves a matrix stored by columns, interleaved if complex, which it overwrites. */
lbeig_status dense_solve(size_t order, bool is_complex, double *matrix, enum dense_vectors vectors,
                         struct dense_solution *solution, lbeig_error *error);
void dense_solution_release(struct dense_solution *solution);

/* The largest modulus of an eigenvalue of a small operator. */
lbeig_status dense_radius(const struct linop *op, double *radius, lbeig_error *error);

/* The memory that dense_spectrum() needs. */
double dense_bytes(const struct linop *op);

/* Fills an empty spectrum with every eigenpair of `op`, and their error bounds. */
lbeig_status dense_spectrum(const struct linop *op, bool keeps_left, struct spectrum *spectrum,
                            lbeig_error *error);

#endif

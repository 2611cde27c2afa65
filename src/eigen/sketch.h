/* A sketch of a long vector: each entry is added, with a random sign, to a few of some hundred
 * sums. That keeps the norm of every combination of far fewer vectors, within a small factor (a
 * sparse sign embedding: Martinsson and Tropp, Acta Numerica 2020). */
#ifndef EIGEN_SKETCH_H
#define EIGEN_SKETCH_H

#include "base/linop.h"

struct sketch {
    size_t order;
    const struct lbeig_team *team;
    int rows;
    double *signs; /* a table for real vectors, and then the same with each sign twice */
};

/* For vectors of that operator, with at least so many rows. */
lbeig_status sketch_init(struct sketch *self, const struct linop *op, int rows, lbeig_error *error);
void sketch_release(struct sketch *self);

/* Of `count` vectors that follow one another, as do their sketches. It is collective. */
lbeig_status sketch_vectors(const struct sketch *self, bool is_complex, int count, const double *x,
                            double *sums, lbeig_error *error);

#endif

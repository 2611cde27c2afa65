/* The record of a march: a random state x, and snapshots A^t x of it at equal intervals.
 * A snapshot is kept only as its sketch. */
#ifndef EIGEN_RECORD_H
#define EIGEN_RECORD_H

#include "eigen/basis.h"
#include "eigen/sketch.h"
#include "eigen/solver.h"
#include "eigen/spectrum.h"

struct record {
    const struct linop *op;
    double *state; /* [2][length] A^steps x, and scratch. The entries of x have variance 1 */
    int steps;
    struct basis deflated; /* orthonormal, and taken out of the state at each snapshot */

    /* The latest stretch. Snapshot j is the state after first + j stride steps. */
    int first, stride, count;
    struct sketch sketch;

    double complex *snapshots; /* [count][rows] */
    double complex *images;    /* [count][rows] the same, one step later */
    double *sums;              /* [2][rows] scratch, for complex numbers */
    double rate;               /* of their growth in a step, over the later half */
    double survivors; /* about how many modes have not faded, as each starts with an energy of 1 */
};

lbeig_status record_init(struct record *record, const struct linop *op, lbeig_error *error);
void record_release(struct record *record);

/* Marches on, and replaces the snapshots by `count` new ones. Their sketches leave room for so many
 * `other_vectors`. A state that all but overflows or vanishes ends it with LBEIG_NOT_CONVERGED. */
lbeig_status record_take(struct record *record, const lbeig_solver *solver, int count, int stride,
                         int other_vectors, lbeig_error *error);

/* Marches on for so many more snapshots, in place of the earliest. */
lbeig_status record_slide(struct record *record, const lbeig_solver *solver, int count,
                          lbeig_error *error);

/* Keeps an eigenvector out of the state from now on. That leaves w^H x as it is, for the left
 * vector of any other eigenvalue. */
lbeig_status record_deflate(struct record *record, const struct eigenpair *pair,
                            lbeig_error *error);

/* The sketch of an eigenvector, like those of the latest stretch. */
lbeig_status record_sketch(const struct record *record, const struct eigenpair *pair,
                           double complex *sketch, lbeig_error *error);

#endif

/* The record of a march: a random state x, and snapshots A^t x of it at equal intervals.
 *
 * A snapshot is kept only as its sketch, in which each entry is added, with a random sign, to a few
 * of some hundred sums. That keeps the norm of every combination of far fewer vectors, within a
 * small factor (a sparse sign embedding: Martinsson and Tropp, Acta Numerica 2020). */
#ifndef EIGEN_RECORD_H
#define EIGEN_RECORD_H

#include "eigen/solver.h"
#include "eigen/spectrum.h"

struct record {
    const struct linop *op;
    double *signs; /* [order] */
    double *state; /* [2][length] A^steps x, and scratch. The entries of x have variance 1 */
    int steps;

    /* The latest stretch. Snapshot j is the state after first + j stride steps. */
    int first, stride, count;
    int rows;                  /* of a sketch */
    double complex *snapshots; /* [count][rows] */
    double complex *images;    /* [count][rows] the same, one step later */
    double *sums;              /* [rows] scratch */
};

lbeig_status record_init(struct record *record, const struct linop *op, lbeig_error *error);
void record_release(struct record *record);

/* Marches on, and replaces the snapshots by `count` new ones. Their sketches leave room for so many
 * `other_vectors`. A state that all but overflows or vanishes ends it with LBEIG_NOT_CONVERGED. */
lbeig_status record_take(struct record *record, const lbeig_solver *solver, int count, int stride,
                         int other_vectors, lbeig_error *error);

/* The sketch of an eigenvector, like those of the latest stretch. */
void record_sketch(const struct record *record, const struct eigenpair *pair,
                   double complex *sketch);

/* About how many modes have not faded, as each starts with an energy of 1. */
double record_survivors(const struct record *record);

#endif

/* A search for the eigenpairs of A whose gain under a transform is largest. It can be taken up
 * again for more, and knows how far down it has looked.
 *
 * Each extension runs Arnoldi's method from a new start vector, with what has been found deflated.
 * One Krylov sequence can miss a copy of a multiple eigenvalue, so only the largest gain of the
 * latest run proves that nothing above it is left. */
#ifndef EIGEN_SEARCH_H
#define EIGEN_SEARCH_H

#include "eigen/arnoldi.h"
#include "eigen/basis.h"
#include "eigen/solver.h"
#include "eigen/spectrum.h"
#include "eigen/transform.h"

/* Arnoldi vectors beyond twice those wanted. */
#define USUAL_SPARE 8

/* What an iteration adds to a solve, and the least that a solve takes, for each number. */
#define ITERATION_SECONDS 3e-8

/* Where the transform is a resolvent, or the search is brief. Otherwise it is always ARPACK. */
enum iteration_kind {
    BY_BLOCKS,  /* the Krylov-Schur method, if the resolvent solves blocks; or else ARPACK */
    BY_VECTORS, /* that method, one vector at a time */
    BY_ARPACK
};

struct search {
    /* Set by the caller in a zeroed search. */
    const struct linop *op;
    const lbeig_solver *solver;
    struct transform transform; /* owned */
    double tolerance;           /* that ARPACK iterates to */
    int spare;
    enum iteration_kind iteration;
    int brief_restarts; /* if not 0, it is brief: it stops after so many, and keeps all that has
                           converged */
    struct wanted_gain wanted; /* besides those that are asked for, but not by ARPACK */
    double most_applications;  /* after which it gives up; may be infinite */
    /* No eigenvalue of a gain above `multiple_gain` is multiple, so one run is proof enough. */
    bool is_simple;
    double multiple_gain;

    struct spectrum spectrum; /* every pair found so far, in no order */
    bool is_whole;            /* it has them all, from LAPACK */
    size_t applications;      /* of the transform */

    struct basis locked;
    struct basis images; /* of those under the resolvent, kept since each costs a solve */
    double floor;        /* every pair of larger gain has been found */
};

/* The operator whose vectors it iterates. */
static inline const struct linop *search_iterated(const struct search *search) {
    return transform_inverts(&search->transform) ? &search->transform.resolvent : search->op;
}

/* What ARPACK must iterate to, for the user's tolerance. */
double search_tolerance(const lbeig_solver *solver);

/* Whether the operator is so much larger than the subspace for `count` more pairs that ARPACK can
 * find them, and sooner than LAPACK would find all. */
bool search_has_room(const struct search *search, int count);

/* Finds about `count` more pairs, for which it must have room, and remakes the spectrum. */
lbeig_status search_extend(struct search *search, int count, lbeig_error *error);

/* The same, from mixtures of some vectors of the operator that is iterated. NULL means random ones.
 */
lbeig_status search_extend_from(struct search *search, const struct basis *starts, int count,
                                lbeig_error *error);

/* Of the pairs found; infinite if there is none. */
double search_least_gain(const struct search *search);

/* Whether a pair meets the user's tolerance, or is as good as any route can make it. */
bool search_is_accurate(const struct search *search, const struct eigenpair *pair);

/* Whether every eigenvalue of this gain, or more, has been found. */
static inline bool search_covers(const struct search *search, double gain) {
    return search->is_whole || (search->floor > 0 && gain >= search->floor);
}

/* Drops the transform and all that was found with it. Accepts a zeroed search. */
void search_release(struct search *search);

#endif

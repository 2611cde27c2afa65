/* Where the record of a march rules out further eigenvalues.
 *
 * Let z be an eigenvalue that has not been found, and w its unit left vector. Then w is orthogonal
 * to every eigenvector v that has been found, and w^H A^t x = z^t w^H x. So for any coefficients,
 *
 *     |w^H x| <= |sum c_t A^t x + sum d_i v_i|    if    sum c_t z^t = 1.
 *
 * The least value of the right side is the root of Christoffel's function at z, and follows from
 * one QR factorisation of the sketches. As x is random, w^H x is about 1 in size, and lies below a
 * small e with a chance of about e. Where the bound is below e, there is thus no such eigenvalue.
 * This holds however far from normal A is.
 *
 * With snapshots m steps apart, the bound depends on z^m. It has its peaks at the Ritz values of
 * A^m, so it is tried at the nearest point to each of those, and on a grid between them. */
#ifndef EIGEN_EXCLUSION_H
#define EIGEN_EXCLUSION_H

#include "eigen/record.h"

/* A place that may hold eigenvalues which have not been found. */
struct candidate {
    enum {
        NO_CANDIDATE,
        UNPLACED, /* the snapshots cannot tell its frequency */
        PLACED
    } kind;
    double complex z;
    double error;   /* an eigenvalue should lie this close to z */
    int count;      /* of Ritz values in its cluster, itself included */
    double ceiling; /* whatever its kind: about the least modulus that is ruled out */
};

/* The radius of a cluster, in units of 1 / steps. The march soon rules out what is further in. */
#define CLUSTER_WIDTH 6

/* The outermost candidate of modulus `radius` or more. Of a real operator it lies in the upper half
 * plane, and a pair that has been found stands for its conjugate too. */
lbeig_status exclusion_find_candidate(const struct record *record,
                                      const struct eigenpair *const found[], int found_count,
                                      double radius, struct candidate *candidate,
                                      lbeig_error *error);

#endif

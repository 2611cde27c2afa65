/* The invariant subspace of the eigenvalues of largest modulus, by ARPACK or by blocks. */
#ifndef EIGEN_ARNOLDI_H
#define EIGEN_ARNOLDI_H

#include "base/linop.h"

#include <stdint.h>

/* All eigenvalues of this modulus or more, as far as they are seen; none if it is 0. */
struct wanted_gain {
    double least;
    bool has_next; /* and one more */
};

struct arnoldi_request {
    int wanted;
    int subspace; /* wanted + 2 <= subspace <= order */
    int max_restarts;
    double tolerance; /* relative to each eigenvalue; positive */

    /* ARPACK has a width of 1, and knows neither of the others. */
    int width; /* of a block; the subspace needs room for three more of them */
    struct wanted_gain also;
    bool keeps_all; /* that have converged, if those are more than were wanted */
};

struct arnoldi_result {
    /* One more than was wanted if that completes a conjugate pair; fewer, or none, if the restarts
     * ran out. */
    int found;
    double largest, smallest; /* moduli among them */
};

/* Refuses a problem that overflows ARPACK's 32-bit integers. */
lbeig_status arnoldi_check_size(double order, double subspace, const char *setting,
                                lbeig_error *error);

/* `basis` has room for `subspace` vectors. It starts with a block, and ends with `found` Schur
 * vectors first. Those of ARPACK are orthonormal. Its calls from several threads take turns, and a
 * call from within `op` is refused. */
typedef lbeig_status arnoldi_method(const struct linop *op, const struct arnoldi_request *request,
                                    double *basis, struct arnoldi_result *result,
                                    lbeig_error *error);

/* The second stops as soon as it can, and needs the `seconds` of a block. */
arnoldi_method arnoldi_solve, krylov_schur_solve;

static inline lbeig_status arnoldi_overflowed(lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED,
                "the iteration overflowed or met a NaN; try the shift-invert or dense solver");
}

#endif

/* Newton's method with a resolvent for M^-1. One factorisation serves for several corrections,
 * which Broyden's updates keep converging quickly. It runs in one process. */
#ifndef STEADY_DIRECT_H
#define STEADY_DIRECT_H

#include "eigen/solver.h"
#include "study/steady/equations.h"

/* What a typical solve takes on one core. The time is infinite if the method cannot be used. */
struct newton_cost {
    double seconds, bytes;
};

struct newton_cost direct_cost(const struct model *model);

struct correction_request {
    /* A correction of this share of the flow ends the method, where the state is only a step on the
     * way to another. 0 asks for rounding. */
    double tolerance;
    double reach; /* a correction of a larger norm ends it in failure */
    /* If not NULL, the strength is an unknown too, and corrections are normal to this vector, whose
     * last entry is that of the strength. That is Keller's pseudo-arclength method, whose equations
     * stay regular at a fold. */
    const double *normal;
};

struct correction_outcome {
    /* The sign of the equations' determinant, at the start and at the solution. It is 1 where they
     * are stable, and changes wherever a real eigenvalue passes 1. 0 if it is not known. */
    int first_sign, sign;
    bool is_singular; /* a neutral mode other than the mass leaves the state to rounding */
    bool has_stalled; /* it was GMRES that failed, and not Newton's method */
};

/* From a state that has been measured. If it diverges or is singular, the status is
 * LBEIG_NOT_CONVERGED. */
lbeig_status direct_solve(struct equations *equations, const lbeig_solver *solver,
                          struct correction_request request, struct newton_tally *tally,
                          struct correction_outcome *outcome, lbeig_error *error);

#endif

/* Newton's method with GMRES for M^-1, which needs only the step and runs under a team.
 *
 * With B = J / (1 + d) and S = I + B + ... + B^(k-1), (B - I) S = B^k - I. So a correction is S y,
 * where GMRES solves (B^k - I) y = -defect but for a drift, and each of its vectors costs k steps
 * in place. The power sends all but the slow modes to 0, which leaves few vectors to hold. It is
 * odd, so that the staggered modes at -1 stay away from 1.
 *
 * A large porous sample also has a coarse grid C, from darcy.h. The correction is then C y + S v,
 * where v = y + (B - I) C y is what the coarse grid leaves. Without one, v = y.
 *
 * In a creeping flow the Jacobian at rest serves for J. That needs no storage at the nodes and has
 * the fastest kernel. It gives way to the true Jacobian once the defect stops falling fast. */
#ifndef STEADY_KRYLOV_H
#define STEADY_KRYLOV_H

#include "study/steady/direct.h"

struct krylov_request {
    double tolerance; /* the norm of the defect at which to stop; 0 for rounding */
    bool is_rough;    /* the state need only be a guess at another */
    bool may_creep;
};

struct newton_cost krylov_cost(const struct model *model, bool may_creep);

/* From a state that has been measured. GMRES sees only the modes that the defect excites, so it can
 * show that the sign has become -1, and never that it is 1. It takes the first sign to be 1. */
lbeig_status krylov_solve(struct equations *equations, const lbeig_solver *solver,
                          struct krylov_request request, struct newton_tally *tally,
                          struct correction_outcome *outcome, lbeig_error *error);

#endif

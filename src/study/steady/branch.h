/* Following a branch of steady states as the strength rises, without leaving it for another.
 *
 * Each step is predicted along the secant through the last two states, and corrected by Newton's
 * method. Its length keeps the correction small beside it. That alone does not see a sharp turn
 * with another branch straight ahead, as where a symmetry is slightly broken. But the determinant
 * of the equations has the other sign there. So a step that changes the sign is halved, until it
 * has either taken the turn or is so short that it crosses a true bifurcation, or a fold. Steps are
 * measured along the branch, so they go on round a fold.
 *
 * GMRES takes the sign from its Ritz values. It holds the strength fixed, and so stops at a fold.
 */
#ifndef STEADY_BRANCH_H
#define STEADY_BRANCH_H

#include "study/steady/newton.h"

/* The caller sets the first two members. Divergence is no error: `strength` tells how far the
 * branch has got. If that is the goal, the state of the equations is the one there. */
struct branch {
    struct newton *newton;
    bool is_rough; /* even the state at full strength is only a guess at another */

    double strength, furthest; /* of the last state, and the highest of any */
    int sign;                  /* of the determinant at the last state, or 0 */
    int folds;
    double first_fold; /* its strength */

    /* Short of full strength: */
    double *last;        /* [order] that state; NULL for rest */
    double *secant;      /* [order + 1] the step that led to it, as the normal of the next */
    double rise, length; /* the strength that this step added, and its norm */
    double flow;         /* the norm of that state, less rest */
};

/* Keeps the first two members, and starts again from rest. */
void branch_reset(struct branch *self);

/* Starts again from the present state, which must be the solution at strength 0. */
lbeig_status branch_restart(struct branch *self, lbeig_error *error);

/* Joins the branch from the present state, if Newton's method makes that steady at `strength` and
 * with this sign. 0 allows either. */
lbeig_status branch_join(struct branch *self, double strength, int sign, lbeig_error *error);

/* Goes on to the strength `goal`, or as far as it can. The first step has no predictor, and goes to
 * the strength `first` at most. */
lbeig_status branch_follow(struct branch *self, double first, double goal, lbeig_error *error);

#endif

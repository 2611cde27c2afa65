/* Newton's method for the steady state of one model, with either of two linear solvers.
 *
 * LBEIG_AUTO takes whichever of the resolvent and GMRES fits in memory and should end first, and
 * turns to the other if GMRES stalls or the resolvent is singular. LBEIG_ARNOLDI asks for GMRES,
 * and any other route for the resolvent. */
#ifndef STEADY_NEWTON_H
#define STEADY_NEWTON_H

#include "base/linop.h"
#include "eigen/solver.h"
#include "study/steady/equations.h"

/* The work that has been done on all grids. */
struct newton_tally {
    int iterations, factorisations;
    size_t steps; /* of the linearised step */
    bool is_matrix_free;
    int folds; /* on the way, whether a state was found or not */
    /* GMRES has seen a real mode grow, so there is a bifurcation on the way; and it now takes the
     * care that this needs. */
    bool has_met_growth, is_wary;
    bool needs_double; /* rough ones have failed, or a sign has changed */
};

struct newton_request {
    /* A correction of this share of the flow ends the method, where the state is only a step on the
     * way to another. 0 asks for the solver's own tolerance, or for rounding. */
    double tolerance;
    double reach; /* a correction of a larger norm ends it in failure */
    /* If not NULL, the strength is an unknown too, and corrections are normal to this vector, whose
     * last entry is that of the strength. That is Keller's pseudo-arclength method, whose equations
     * stay regular at a fold. GMRES holds the strength fixed. */
    const double *normal;
};

struct newton_outcome {
    /* The sign of the equations' determinant, at the start and at the solution. It is 1 where they
     * are stable, and changes wherever a real eigenvalue passes 1. 0 if it is not known. */
    int first_sign, sign;
    bool is_singular; /* a neutral mode other than the mass leaves the state to rounding */
    bool has_stalled; /* it was GMRES that failed, and not Newton's method */
};

/* It must not be moved. */
struct newton {
    struct equations equations;
    /* The tolerance is that of GMRES, as a share of `rest_defect`. It may be 0, for rounding. */
    const lbeig_solver *solver;
    struct newton_tally *tally;
    bool may_creep;
    const struct linear_solver *linear;
    struct newton_request request; /* of the last solve */
    struct newton_outcome outcome;
    struct linop factors; /* the resolvent at the last solution, which a short step starts with */
    int parity[3];        /* of the states that the latest factors serve */
    double rest_defect;   /* the norm of the defect at rest and at full strength; NaN until known */
};

/* What a typical solve takes on one core. The time is infinite if the method cannot be used. */
struct newton_cost {
    double seconds, bytes;
};

struct correction {
    const double *state; /* [order]; NULL if the state is the solution */
    double strength;
};

/* Each keeps `size` bytes of its own, which start zeroed, and judges its own progress. */
struct linear_solver {
    const char *name;
    size_t size;
    struct newton_cost (*cost)(const struct model *model, bool may_creep);
    lbeig_status (*start)(void *self, struct newton *newton, lbeig_error *error);
    lbeig_status (*correct)(void *self, struct correction *found, lbeig_error *error);
    void (*release)(void *self);
};

extern const struct linear_solver direct_solver, krylov_solver;

/* As equations_init(). It refuses a problem that fits neither solver. */
lbeig_status newton_init(struct newton *self, const lbeig_problem *problem, struct model *model,
                         const lbeig_solver *solver, bool may_creep, struct newton_tally *tally,
                         lbeig_error *error);
void newton_release(struct newton *self);

static inline bool newton_is_matrix_free(const struct newton *self) {
    return self->linear == &krylov_solver;
}

/* Finds `rest_defect` if that is needed, and may overwrite the state. A first solve that starts
 * from rest at full strength finds it without this. */
lbeig_status newton_measure_rest(struct newton *self, lbeig_error *error);

/* Makes the state steady. If it diverges or is singular, the status is LBEIG_NOT_CONVERGED and the
 * state is of no use. */
lbeig_status newton_solve(struct newton *self, struct newton_request request, lbeig_error *error);

static inline lbeig_status newton_diverged(lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED, "Newton's method did not converge");
}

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

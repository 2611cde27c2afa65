/* Newton's method for the steady state of one model, and the choice of its linear solver.
 *
 * LBEIG_AUTO takes whichever of the resolvent and GMRES fits in memory and should end first, and
 * turns to the other if GMRES stalls or the resolvent is singular. LBEIG_ARNOLDI asks for GMRES,
 * and any other route for the resolvent. */
#ifndef STEADY_NEWTON_H
#define STEADY_NEWTON_H

#include "study/steady/krylov.h"

/* It must not be moved. */
struct newton {
    struct equations equations;
    /* The tolerance is that of GMRES, as a share of `rest_defect`. It may be 0, for rounding. */
    const lbeig_solver *solver;
    struct newton_tally *tally;
    bool may_creep;
    bool is_matrix_free;
    struct correction_outcome outcome; /* of the last solve */
    double rest_defect; /* the norm of the defect at rest and at full strength; NaN until known */
};

/* As equations_init(). It refuses a problem that fits neither solver. */
lbeig_status newton_init(struct newton *self, const lbeig_problem *problem, struct model *model,
                         const lbeig_solver *solver, bool may_creep, struct newton_tally *tally,
                         lbeig_error *error);
void newton_release(struct newton *self);

/* Finds `rest_defect` if that is needed, and may overwrite the state. A first solve that starts
 * from rest at full strength finds it without this. */
lbeig_status newton_measure_rest(struct newton *self, lbeig_error *error);

/* Makes the state steady. If it diverges, the status is LBEIG_NOT_CONVERGED and the state is of no
 * use. GMRES holds the strength fixed, and gives no signs. */
lbeig_status newton_solve(struct newton *self, struct correction_request request,
                          lbeig_error *error);

#endif

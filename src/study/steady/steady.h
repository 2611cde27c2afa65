/* The steady state of a flow. */
#ifndef STEADY_STEADY_H
#define STEADY_STEADY_H

#include "study/steady/newton.h"

#include <lbeig/steady.h>

/* Reaching the steady state that is joined to rest.
 *
 * A flow may have several, so it is followed along its branch from creeping flow to its
 * Reynolds number. To save steps, that branch is joined where the same flow on a grid half as fine,
 * found likewise, is a good guess. A caller's guess, or a scheme's initial values, ask for the
 * state near them instead. */

/* Gives a new model of the problem its steady state as its base. `solver` is as in newton.h. If
 * `described` is not NULL it gets the totals, and the base has no Jacobians. */
lbeig_status model_find_base(struct model *model, const lbeig_problem *problem,
                             const lbeig_solver *solver, lbeig_steady *described,
                             struct newton_tally *tally, lbeig_error *error);

/* The largest speed of the base at any node. The sector is the whole domain. */
lbeig_status base_largest_speed(const struct sector *sector, double *largest, lbeig_error *error);

/* model_create(), and a base if the model needs one. `solver` may be NULL. */
lbeig_status model_create_steady(const lbeig_problem *problem, const lbeig_solver *solver,
                                 struct model **model, lbeig_error *error);

/* How often the branch turns back on its way to the problem's state, even if it never gets there.
 */
lbeig_status count_folds(const lbeig_problem *problem, const lbeig_solver *solver, int *folds,
                         lbeig_error *error);

/* ---- The steady state of a flow ---- */

/* lbeig_steady_solve(). Unless it is to be `whole`, the state of a 3D fluid has only its size, and
 * there are no fields. */
lbeig_status steady_solve(const lbeig_problem *problem, const lbeig_solver *solver, bool whole,
                          lbeig_steady **steady, lbeig_error *error);

#endif

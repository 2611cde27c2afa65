/* The steady state of a flow. */
#ifndef STEADY_STEADY_H
#define STEADY_STEADY_H

#include <lbeig/steady.h>

/* lbeig_steady_solve(). Unless it is to be `whole`, the state of a 3D fluid has only its size, and
 * there are no fields. */
lbeig_status steady_solve(const lbeig_problem *problem, const lbeig_solver *solver, bool whole,
                          lbeig_steady **steady, lbeig_error *error);

#endif

/* The caller's choice of solver. */
#ifndef EIGEN_SOLVER_H
#define EIGEN_SOLVER_H

#include "base/error.h"

#include <lbeig/solver.h>

/* Checks the caller's settings, or takes the defaults for NULL. */
lbeig_status solver_resolve(const lbeig_solver *given, lbeig_solver *solver, lbeig_error *error);

/* Calls the progress function, if there is a solver and it has one. */
lbeig_status solver_report(const lbeig_solver *solver, double fraction, lbeig_error *error);

#endif

/* A caller's step function as a linear operator. */
#ifndef STABILITY_LINEARISED_H
#define STABILITY_LINEARISED_H

#include "base/linop.h"

#include <lbeig/callback.h>

/* Checks the step, which the operator borrows. *drift is how far one step moves its state, relative
 * to the state; 0 for a linear step. */
lbeig_status linearised_create(const lbeig_step *step, struct linop *op, double *drift,
                               lbeig_error *error);

#endif

/* Deriving a model's linearisation from its nonlinear step, by complex steps. */
#ifndef OPERATOR_LINEARISE_H
#define OPERATOR_LINEARISE_H

#include "operator/nonlinear.h"

/* Replaces the base of the step's model, which is `model`, by the linearisation at the step's
 * state. That is real, and has been collided. On failure the model has no base. */
lbeig_status linearise(struct model *model, const struct nonlinear_step *step, lbeig_error *error);

#endif

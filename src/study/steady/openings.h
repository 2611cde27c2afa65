/* Whether the sides of a flow leave it a steady state to have. */
#ifndef STEADY_OPENINGS_H
#define STEADY_OPENINGS_H

#include "operator/model.h"

/* Refuses fluid that comes in with no way out, or the reverse, and a force that no wall resists.
 * *speed is the largest that a side imposes. */
lbeig_status openings_check(const struct model *model, double *speed, lbeig_error *error);

#endif

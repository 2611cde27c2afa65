/* The step that a simulation would run, F = link rules . stream . collide, with its body force and
 * its moving walls. Every linear operator of this folder is a Jacobian of it. */
#ifndef OPERATOR_NONLINEAR_H
#define OPERATOR_NONLINEAR_H

#include "operator/sector.h"

/* change = F(f) - f on the whole domain, with errors that are small beside the change itself. The
 * drive may be complex, like f. `readings` is scratch space for every node. */
void nonlinear_change(const struct sector *sector, const struct drive *drive, const scalar *f,
                      struct readings *readings, scalar *change);

#endif

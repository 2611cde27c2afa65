/* A flow that is driven with a period P, and the map F^P that takes a state round it once.
 *
 * Its orbit is a fixed point of that map, and the eigenvalues of the map's Jacobian there are the
 * Floquet multipliers. The tangent applies that Jacobian, so it stands in for the step in any
 * search that needs no matrix. */
#ifndef MARCH_ORBIT_H
#define MARCH_ORBIT_H

#include "base/linop.h"
#include "operator/sector.h"

#include <lbeig/solver.h>

/* model_create(), with the orbit at time 0 as a base that has no Jacobians. The model borrows the
 * problem, and has no symmetries. */
lbeig_status model_create_periodic(const lbeig_problem *problem, const lbeig_solver *solver,
                                   struct model **model, lbeig_error *error);

/* As step_create(), for the whole domain of such a model. It has no adjoint. */
lbeig_status period_map_create(const struct sector *sector, const double wave[3], struct linop *op,
                               lbeig_error *error);

#endif

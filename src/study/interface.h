/* Steady states with two phases. */
#ifndef STUDY_INTERFACE_H
#define STUDY_INTERFACE_H

#include "eigen/spectrum.h"
#include "operator/sector.h"

/* Phases are kept apart by what a collision's formulas read at its neighbours. */
static inline bool may_have_interface(const struct model *model) {
    return model->base && !model_period(model) && model->collision.reach > 0 &&
           collision_formulas(&model->collision);
}

/* The largest mass of the first set at a node over the least; NaN if there can be no interface.
 * Collective under a team. */
lbeig_status density_ratio(const struct model *model, double *ratio, lbeig_error *error);

/* Whether a mode only shifts the steady state in a periodic box. In the continuum that is neutral.
 * A lattice pins an interface weakly, and some places repel it. Collective under a team. */
lbeig_status mode_slides(const struct sector *sector, const struct eigenpair *pair, bool *slides,
                         lbeig_error *error);

#endif

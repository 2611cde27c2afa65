/* What kind of mode an eigenvector is. Its energy is sum |f_j|^2 / w_j, of which the density
 * carries |rho|^2 and the flow |u / c_s|^2. */
#ifndef STUDY_KIND_H
#define STUDY_KIND_H

#include "eigen/spectrum.h"
#include "operator/sector.h"

#include <lbeig/modes.h>

/* Wall or corner if the mode is bound to one, and otherwise conserved, kinetic, staggered, acoustic
 * or shear. `wave` is as in matrix.h, or NULL. */
lbeig_status mode_kind(const struct sector *sector, const double wave[3],
                       const struct eigenpair *pair, lbeig_kind *kind, lbeig_error *error);

#endif

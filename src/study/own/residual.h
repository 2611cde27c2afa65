/* An eigenpair of a probed matrix, against the caller's step itself.
 *
 * That matrix is not quite the step's Jacobian J. With r = J v - z v and the left vector w, the
 * difference moves z by w^H r / w^H v to first order. Most of r is the rounding of the differences,
 * which nearly cancels in that product. */
#ifndef OWN_RESIDUAL_H
#define OWN_RESIDUAL_H

#include "eigen/spectrum.h"
#include "operator/sector.h"

/* Widens the pair's residual and its error bound. If it has met the tolerance with the matrix, that
 * becomes what differences can reach. */
lbeig_status own_pair_check(const struct sector *sector, struct eigenpair *pair, double *tolerance,
                            lbeig_error *error);

#endif

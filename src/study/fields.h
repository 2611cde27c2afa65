/* From a mode or a steady state to density, velocity and vorticity on the box of its domain. */
#ifndef STUDY_FIELDS_H
#define STUDY_FIELDS_H

#include "domain/domain.h"
#include "eigen/spectrum.h"
#include "operator/sector.h"

#include <lbeig/modes.h>

/* Those of the flow that a model is linearised about, in lattice units, with the velocity
 * (j + F/2) / rho and its modulus as the amplitude. *fields is the caller's to destroy. */
lbeig_status fields_of_base(const struct model *model, lbeig_fields **fields, lbeig_error *error);

/* Hands the populations of a base that has all cells over to a state, which points into its fields.
 */
lbeig_status base_hand_over(struct model *model, lbeig_state *state, lbeig_fields **fields,
                            lbeig_error *error);

/* Those of a state of a sector, with those of any state that it ends as for their `response`. */
lbeig_status fields_of_disturbance(const struct sector *sector, const double wave[3],
                                   const struct eigenpair *start, const struct eigenpair *end,
                                   lbeig_fields **fields, lbeig_error *error);

/* ---- The vorticity and the stream function of the velocity in some fields ---- */

/* The fields stand for f(x) exp(i k.x), where k is `wave`. */
void vorticity_find(const struct domain *domain, const double wave[3], lbeig_fields *fields);

/* For a domain that is one node deep along z. */
void stream_find(const struct domain *domain, lbeig_fields *fields);

/* The largest value of the real stream function if `sign` is 1, and the least if it is -1. With
 * `only_peaks`, only local extrema away from the sides of the box count. */
double stream_extremum(const struct domain *domain, const lbeig_fields *fields, double sign,
                       bool only_peaks);

#endif

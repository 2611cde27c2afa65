/* Distances within a domain, in links. */
#ifndef STUDY_DISTANCE_H
#define STUDY_DISTANCE_H

#include "operator/sector.h"

#include <lbeig/modes.h>

/* Sets distance[cells] to the city-block distance of each cell from the nearest node at a
 * `feature`, which is a wall or a corner. It is very large if the domain has none. */
void measure_distances(const struct sector *sector, lbeig_kind feature, double *distance);

/* The most steps along the axes that any node lies from a wall, plus 1: about the radius of the
 * largest pore. It is very large if there is no wall. */
lbeig_status largest_pore_radius(const struct sector *sector, double *radius, lbeig_error *error);

#endif

/* Darcy's law on groups of nodes, as a coarse grid for GMRES.
 *
 * The slowest modes of a porous sample are those in which pressure diffuses across it. The step
 * carries nothing further than a node, so their cost grows with the sample, unless a coarse grid
 * takes them out. A group is the fluid that is joined within one block of cells. The groups form a
 * network, whose conductances come from lubrication theory. They need only be roughly right, since
 * they change the way to the solution and not the solution. */
#ifndef STEADY_DARCY_H
#define STEADY_DARCY_H

#include "operator/sector.h"

struct darcy;

bool darcy_pays(const struct model *model);

/* For the whole domain of a fluid in one process, whose sides let no mass out. *darcy is
 * the caller's to destroy (NULL on failure). */
lbeig_status darcy_create(const struct sector *sector, struct darcy **darcy, lbeig_error *error);

/* Accepts NULL. */
void darcy_destroy(struct darcy *darcy);

/* Finds the density of each group that drives away, in every step, the mass that `source` holds. */
void darcy_solve(const struct darcy *darcy, const double *source);

/* x += a fluid at rest with that density. */
void darcy_add_state(const struct darcy *darcy, double *x);

#endif

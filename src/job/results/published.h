/* Tables 1-4 of F. Dubois and P. Lallemand, "On lattice Boltzmann scheme, finite volumes and
 * boundary conditions", Progress in Computational Fluid Dynamics 8 (2008) 11-24. Each entry is the
 * largest over xi of: |c_rel - 1|, |a_rel - 1|, |u_max_rel - 1| and |wall_offset|. */
#ifndef JOB_PUBLISHED_H
#define JOB_PUBLISHED_H

#include "job/settings/settings.h"

/* As printed, so that its last digit is known. NULL if the table has no such entry. */
const char *published_entry(int table, const char *wall, double n);

/* Whether xi is 0.01, 0.02, ..., 1 at every wall, as in those tables. */
bool published_xi_grid(const struct settings *settings);

#endif

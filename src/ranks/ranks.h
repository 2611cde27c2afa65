/* The processes that mpirun has started. All of MPI is in this folder, which only the program
 * links. */
#ifndef RANKS_RANKS_H
#define RANKS_RANKS_H

#include "base/team.h"

#include <stdbool.h>

/* Reads this process's rank from the environment, which needs no MPI; ranks_start() calls it.
 * Returns the number of ranks: 1 without a launcher, and 0 if only MPI can tell. */
long ranks_read_launcher(void);

bool ranks_is_first(void);

/* Joins the other processes, if there are several. A build without MPI refuses. */
lbeig_status ranks_start(lbeig_error *error);

/* NULL for a process that is alone. */
const struct lbeig_team *ranks_team(void);

void ranks_stop(void);

#endif

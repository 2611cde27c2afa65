/* Which options have an effect on the chosen domain, lattice and collision. */
#ifndef JOB_RELEVANCE_H
#define JOB_RELEVANCE_H

#include "job/settings/settings.h"

/* Refuses a given option that has no effect, and removes a default that has none. */
lbeig_status relevance_check(struct settings *settings, lbeig_error *error);

#endif

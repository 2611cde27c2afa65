/* Which options have an effect on the chosen domain, lattice and collision. */
#ifndef JOB_RELEVANCE_H
#define JOB_RELEVANCE_H

#include "job/settings/settings.h"

/* Refuses a given option that has no effect, and removes a default that has none. */
lbeig_status traits_apply(struct settings *settings, lbeig_error *error);

/* Whether the option has an effect on any of the command's domains. */
bool traits_possible(const struct command *command, const struct option *option);

/* Which of TRAIT_RATES it has. */
unsigned traits_of_collision(lbeig_collision_kind kind);

#endif

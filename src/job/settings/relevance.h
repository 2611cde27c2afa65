/* Which options have an effect on the chosen domain, lattice and collision. One that has none is
 * called idle. */
#ifndef JOB_RELEVANCE_H
#define JOB_RELEVANCE_H

#include "job/settings/settings.h"

/* Refuses a given option that has no effect, and removes a default that has none. */
lbeig_status relevance_check(struct settings *settings, lbeig_error *error);

/* Refuses an option for a `reason` such as "has no effect on ...", if it was given. A default is
 * removed. So is a key of a case file, with a warning, if the option `cause` is a flag, since no
 * flag could remove that key. */
lbeig_status relevance_rule_out(struct settings *settings, const struct option *option,
                                const struct option *cause, const char *reason, lbeig_error *error);

#endif

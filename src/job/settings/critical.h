/* --critical: an option whose range is searched, and not swept. */
#ifndef JOB_CRITICAL_H
#define JOB_CRITICAL_H

#include "job/settings/settings.h"

/* The option that --critical names, or NULL. */
const struct option *critical_option(const struct settings *settings);

/* Moves that option's range to --range. */
lbeig_status critical_prepare(struct settings *settings, lbeig_error *error);

/* The values to try, increasing. They are the caller's to free. */
lbeig_status critical_values(const struct settings *settings, struct values *values,
                             lbeig_error *error);

/* Turns the two ends of a range into those of its intervals. */
void critical_subdivide(struct values *values);

#endif

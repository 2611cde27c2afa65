/* --critical: the values of one option at which the verdict changes. */
#ifndef JOB_CRITICAL_H
#define JOB_CRITICAL_H

#include "job/results/results.h"

/* The option that --critical names, or NULL. */
const struct option *critical_option(const struct settings *settings);

/* Moves that option's range to --range, so that it is searched and not swept. */
lbeig_status critical_prepare(struct settings *settings, lbeig_error *error);

/* Adds a row for each threshold, or one that says that there is none. */
lbeig_status critical_compute(const struct point *point, struct results *results,
                              lbeig_error *error);

#endif

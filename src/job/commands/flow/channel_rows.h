/* What the commands that solve a steady channel flow share. */
#ifndef JOB_CHANNEL_ROWS_H
#define JOB_CHANNEL_ROWS_H

#include "job/results/summary.h"

extern const struct option_group drive_options;   /* the walls' speeds and the equilibria */
extern const struct option_group profile_options; /* --profile */

/* The channel of Tables 3 and 4, among a command's defaults. */
/* clang-format off */
#define CHANNEL_DEFAULTS \
    {"domain", "channel"}, {"N", "11"}, {"xi", "0.01:1:0.01"}, {"s-nu", "25/14"}, {"s-q", "28/17"}
/* clang-format on */

/* A command's `check` and `compute`. Of these columns, the second fills those that the command
 * has: wall_offset, u_max, u_max_rel, profile_error, mass_drift, residual, length and
 * fallback_links. */
lbeig_status channel_rows_check(const struct point *point, lbeig_error *error);
lbeig_status channel_rows_compute(const struct point *point, struct results *results,
                                  lbeig_error *error);

/* A command's `present`: the summary or the profiles, warnings of instability, and the figure. */
lbeig_status channel_rows_present(const struct settings *settings, const struct summary_plan *plan,
                                  struct results *results, lbeig_error *error);

#endif

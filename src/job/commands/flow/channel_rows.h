/* What the commands that solve a steady channel flow share. */
#ifndef JOB_CHANNEL_ROWS_H
#define JOB_CHANNEL_ROWS_H

#include "job/results/summary.h"

#include <lbeig/flow.h>

/* The channel of Tables 3 and 4, among a command's defaults. */
/* clang-format off */
#define CHANNEL_DEFAULTS \
    {OPT(domain), "channel"}, {OPT(N), "11"}, {OPT(xi), "0.01:1:0.01"}, {OPT(s_nu), "25/14"}, {OPT(s_q), "28/17"}
/* clang-format on */

/* A command's `check` and `compute`. */
lbeig_status channel_rows_check(const struct point *point, lbeig_error *error);
lbeig_status channel_rows_compute(const struct point *point, struct results *results,
                                  lbeig_error *error);

/* A command's `present`: the summary or the profiles, and warnings of instability. */
lbeig_status channel_rows_present(const struct settings *settings, struct results *results,
                                  lbeig_error *error);

/* Fills an empty table with a row for each node of each point. */
lbeig_status channel_profiles(const struct settings *settings, struct table *table,
                              lbeig_error *error);

/* A command's `draw`. */
void channel_draw(const struct settings *settings, const struct results *results,
                  struct figure *figure);

#endif

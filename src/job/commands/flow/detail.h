/* A finer table, written in place of a command's rows: a row for each node of each problem, say. */
#ifndef JOB_DETAIL_H
#define JOB_DETAIL_H

#include "job/results/results.h"

/* Adds a point's rows to `detail` with results_add_row(). */
typedef lbeig_status (*detail_function)(const struct point *point, struct results *detail,
                                        lbeig_error *error);

/* Fills the empty `table` with the settings and `columns`, which end with {0}. It computes every
 * point again, in this process. One that fails has no rows here, and is marked in the sweep's. */
lbeig_status detail_build(const struct settings *settings, const struct column *columns,
                          detail_function fill, struct table *table, lbeig_error *error);

/* Refuses `option` if every point of the sweep cannot have this many rows in memory. */
lbeig_status detail_check(const struct point *point, double rows, const char *option,
                          lbeig_error *error);

#endif

/* The parts of `lbeig march`: its runs and rows, its cures, its thresholds and its pictures. */
#ifndef JOB_MARCH_H
#define JOB_MARCH_H

#include "job/results/flow_rows.h"
#include "job/settings/critical.h"

/* The usual steps of a run of a caller's step, which may take milliseconds for each. */
#define OWN_STEP_RUN 20000

/* The steps in a unit of time: L / U, or 1 if the flow has no speed. */
double march_time_unit(const struct point *point);

/* The run that a point asks for, which borrows it. It neither explains nor keeps anything. */
lbeig_run march_run_of(const struct point *point);

/* Adds its row, or one for each of its rates. */
void march_rows_add(struct table *rows, const struct point *point, const lbeig_marched *marched);

/* Fills the empty table of a history. */
void march_history_fill(struct table *history, const struct point *point,
                        const lbeig_marched *marched);

/* Says in words how the only run ended. */
void march_explain(const struct point *point, const lbeig_marched *marched,
                   struct results *results);

/* Runs the point with one change after another, until it survives. Enters that in the last row, and
 * in the notes of a single problem. */
lbeig_status cure_find(const struct point *point, const lbeig_marched *failed,
                       struct results *results, lbeig_error *error);

/* Adds a row for each value of --critical at which runs start to blow up, or one that there is
 * none.
 */
lbeig_status survival_search(const struct point *point, struct table *rows, lbeig_error *error);

void march_draw(const struct settings *settings, const struct results *results,
                struct figure *figure);

extern const struct column march_columns[];

#endif

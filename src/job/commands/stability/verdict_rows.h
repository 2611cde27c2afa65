/* The verdict at a point, and its row. */
#ifndef JOB_VERDICT_ROWS_H
#define JOB_VERDICT_ROWS_H

#include "job/results/flow_rows.h"

extern const struct column verdict_columns[];

/* The point's problem for lbeig_assess(), which would take a periodic box for the bulk. */
lbeig_problem verdict_problem(const struct point *point);

/* The same with the worst direction of the flow, if the verdict has sought one. */
lbeig_problem verdict_judged_problem(const struct point *point, const lbeig_stability *stability);

/* Refuses a --direction that is none, or that the lattice lacks. */
lbeig_status verdict_check_direction(const struct point *point, lbeig_error *error);

/* What --physical, --alpha, --beta and a --speed without a direction ask. */
lbeig_question verdict_question(const struct point *point);

/* Judges the point. *modes is the caller's, unless `modes` is NULL. */
lbeig_status verdict_find(struct results *results, const struct point *point,
                          lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error);

/* Adds the row, marked if the verdict is unknown, and marches if --verify asks for it. */
lbeig_status verdict_rows_add(struct results *results, const struct point *point,
                              const lbeig_stability *stability, lbeig_error *error);

/* Keeps the worst row over xi for each scheme, in place of the rows. */
lbeig_status verdict_rows_summarise(struct results *results, lbeig_error *error);

/* Says in words what the only row holds. */
void verdict_rows_explain(const struct settings *settings, struct results *results);

#endif

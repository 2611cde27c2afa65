/* A verdict as a row of `lbeig stability`. */
#ifndef JOB_VERDICT_ROWS_H
#define JOB_VERDICT_ROWS_H

#include "job/results/results.h"

extern const struct column verdict_columns[];

/* The point's problem for lbeig_assess(), which would take a periodic box for the bulk. */
lbeig_problem verdict_problem(const struct point *point);

/* Adds the row, marked if the verdict is unknown, and marches if --verify asks for it. */
lbeig_status verdict_rows_add(struct results *results, const struct point *point,
                              const lbeig_stability *stability, lbeig_error *error);

/* Keeps the worst row over xi for each scheme, in place of the rows. */
lbeig_status verdict_rows_summarise(struct results *results, lbeig_error *error);

/* Says in words what the only row holds. */
void verdict_rows_explain(struct results *results);

#endif

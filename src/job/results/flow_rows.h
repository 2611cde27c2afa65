/* What the commands that work about a flow share: first guesses, columns and sentences. */
#ifndef JOB_FLOW_ROWS_H
#define JOB_FLOW_ROWS_H

#include "job/results/results.h"

/* Gives the problem what --base holds as its guess, until the next call. No other point is a guess,
 * since the state that is found would then depend on the order of the points. */
lbeig_status flow_guess_give(struct results *results, const struct settings *settings,
                             lbeig_problem *problem, lbeig_error *error);

/* U^2 / 2 times the body's area, which scales its coefficients. In 3D only a cylinder has a known
 * area, its diameter times its span; for any other body this is NaN. */
double flow_dynamic_force(const struct point *point, double speed, double length);

/* About a flow the screen shows lambda, origin and place, instead of the columns `displaced`, which
 * end with NULL. */
void flow_rows_show(const struct settings *settings, struct table *rows,
                    const char *const *displaced);

/* Says what a mode of the only problem is, where it lives, how fast it grows, and what to try next.
 */
void flow_rows_explain(const struct settings *settings, struct results *results,
                       const lbeig_mode *mode, const char *subject);

/* Says what the column fold means, if any row has one. */
void flow_rows_explain_fold(struct results *results);

/* Refuses the options that need a steady state, about an orbit. Under mpirun it refuses those that
 * need a solver of one process, and an unbounded axis. */
lbeig_status flow_check_options(const struct point *point, lbeig_error *error);

/* Warns if the question is about the flow, and the scheme that was given falsifies its streaks. */
void flow_rows_warn_of_streaks(const struct point *point);

#endif

/* Figures of steady channel flows. Each function adds its own panels. */
#ifndef JOB_CHANNEL_PLOTS_H
#define JOB_CHANNEL_PLOTS_H

#include "job/results/summary.h"

/* Each measure of the plan against the column x. */
void channel_plot_curves(struct figure *figure, const struct table *rows, const char *x,
                         const struct summary_plan *plan);

/* Velocities over the exact profile, and their errors, from the table of --profile. */
lbeig_status channel_plot_profiles(struct figure *figure, const struct table *profiles,
                                   lbeig_error *error);

#endif

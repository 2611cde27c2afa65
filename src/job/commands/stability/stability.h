/* The parts of `lbeig stability`: its rows, its search for thresholds, and its pictures. */
#ifndef JOB_STABILITY_H
#define JOB_STABILITY_H

#include "job/commands/stability/verdict_rows.h"
#include "job/results/sweep_picture.h"
#include "job/settings/critical.h"

/* Adds a row for each threshold, or one that says that there is none. */
lbeig_status critical_compute(const struct point *point, struct results *results,
                              lbeig_error *error);

/* For a single problem, the radius over any wave vectors and where the mode lives. For a sweep,
 * curves over one swept number, or a map over two. */
void picture_draw(const struct settings *settings, const struct results *results,
                  struct figure *figure);

/* Adds a panel with the plane of kx and ky through the leading mode. */
lbeig_status bulk_picture(const lbeig_problem *problem, const lbeig_stability *stability,
                          struct figure *figure, lbeig_error *error);

#endif

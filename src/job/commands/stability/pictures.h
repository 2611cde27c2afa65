/* What `lbeig stability --plot` draws. */
#ifndef JOB_PICTURES_H
#define JOB_PICTURES_H

#include "job/results/results.h"

/* Refuses a sweep that picture_draw() cannot draw. */
lbeig_status picture_check(const struct settings *settings, lbeig_error *error);

/* For a single problem, the radius over any wave vectors and where the mode lives. For a sweep,
 * curves over one swept number, or a map over two. */
void picture_draw(const struct settings *settings, const struct results *results,
                  struct figure *figure);

/* Adds a panel with the plane of kx and ky through the leading mode. */
lbeig_status bulk_picture(const lbeig_problem *problem, const lbeig_stability *stability,
                          struct figure *figure, lbeig_error *error);

#endif

/* What `lbeig stability --plot` draws. */
#ifndef JOB_PICTURES_H
#define JOB_PICTURES_H

#include "job/results/results.h"

#include <lbeig/stability.h>

/* For a single problem: the radius over the wave vectors if there are any, and where the mode in
 * results->fields lives if there is more than one node. */
lbeig_status picture_problem(const struct point *point, const lbeig_stability *stability,
                             struct results *results, lbeig_error *error);

/* Refuses a sweep that picture_sweep() cannot draw. */
lbeig_status picture_check(const struct settings *settings, lbeig_error *error);

/* Curves over one swept number, or a map over two. */
void picture_sweep(const struct settings *settings, struct results *results);

#endif

/* What the commands that list modes share. */
#ifndef JOB_MODE_ROWS_H
#define JOB_MODE_ROWS_H

#include "job/results/results.h"

/* Adds the row of mode `index` and returns it. Of these columns, it fills those that the command
 * has: mode, kind, symmetry, residual, z_re, z_im, gamma_r, gamma_i, k, c_rel, a_rel, gamma,
 * reference, rel_error, solver, length, nodes, fallback_links, pockets, shift_re, shift_im. A mode
 * that did not converge is marked. */
size_t mode_rows_add(struct results *results, const struct point *point, const lbeig_modes *modes,
                     int index);

/* --modes, or --mode if that is larger and --modes is not given. */
int mode_rows_count(const struct point *point);

/* A command's `check` of field_options. */
lbeig_status mode_rows_check(const struct point *point, lbeig_error *error);

/* For a single point with --fields or --plot, puts the fields of --mode in results->fields. */
lbeig_status mode_rows_keep_fields(struct results *results, const struct point *point,
                                   const lbeig_modes *modes, lbeig_error *error);

/* The `compute` of a study such as lbeig_stokes: all of the above. */
typedef lbeig_status (*mode_study)(const lbeig_problem *problem, const lbeig_solver *solver,
                                   int count, lbeig_modes **modes, lbeig_error *error);
lbeig_status mode_rows_compute(mode_study study, const struct point *point, struct results *results,
                               lbeig_error *error);

#endif

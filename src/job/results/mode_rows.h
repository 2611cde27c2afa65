/* What the commands that list modes share. */
#ifndef JOB_MODE_ROWS_H
#define JOB_MODE_ROWS_H

#include "job/results/results.h"

/* Takes over `modes`, and adds a row for each, which is marked if it did not converge. */
lbeig_status mode_rows_add(struct results *results, const struct point *point, lbeig_modes *modes,
                           lbeig_error *error);

/* A command's `check` of field_options. */
lbeig_status mode_rows_check(const struct point *point, lbeig_error *error);

/* --modes, or --mode if that is larger and --modes is not given. */
int mode_rows_count(const struct point *point);

/* Warns if the first mode decays so slowly that rounding spoils its rate. */
void mode_rows_warn(const struct point *point, const lbeig_modes *modes);

/* Fills the column `symmetry` from the signs of a mode. */
void mode_rows_set_symmetry(struct table *rows, size_t row, const char *signs);

#endif

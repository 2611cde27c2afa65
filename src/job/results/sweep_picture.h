/* The picture of a sweep of verdicts or outcomes. */
#ifndef JOB_SWEEP_PICTURE_H
#define JOB_SWEEP_PICTURE_H

#include "job/results/results.h"

/* Refuses a sweep that cannot be drawn. */
lbeig_status sweep_picture_check(const struct settings *settings, lbeig_error *error);

/* Draws the thresholds of --critical under their title, or a map over two swept numbers. Over one
 * it draws column y in `panel`, and returns true. */
bool sweep_picture_draw(const struct settings *settings, const struct table *rows,
                        struct map_key key, const char *y, struct panel panel,
                        const char *threshold_title, struct figure *figure);

#endif

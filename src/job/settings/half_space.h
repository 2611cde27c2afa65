/* What the options mean in a half-space: which side it has, what that holds, and its flow. */
#ifndef JOB_HALF_SPACE_H
#define JOB_HALF_SPACE_H

#include "job/settings/point.h"

#include <lbeig/reflection.h>

/* Refuses a second side, and all that would drive a flow that is not uniform. */
lbeig_status half_space_check_settings(struct settings *settings, lbeig_error *error);

/* For point_at(), once the sides have their rules. */
void half_space_read(struct point *point);

/* The sound of a frequency, at the point's --angle. */
lbeig_sound half_space_sound(const struct point *point, double frequency);

#endif

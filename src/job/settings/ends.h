/* --ends: what lies beyond the ends of a mask in a forced flow, itself or its mirror image. */
#ifndef JOB_ENDS_H
#define JOB_ENDS_H

#include "job/settings/settings.h"

/* Mirrors the mask along the periodic axes that call for it. Settings must be parsed, and those
 * that this implies are not yet. */
lbeig_status ends_apply(struct settings *settings, lbeig_error *error);

#endif

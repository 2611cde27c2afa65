/* --ends: what lies beyond the ends of a mask in a forced flow, itself or its mirror image. */
#ifndef JOB_ENDS_H
#define JOB_ENDS_H

#include "job/settings/settings.h"

enum ends_choice {
    ENDS_AUTO,
    ENDS_PERIODIC,
    ENDS_MIRROR
};

/* Mirrors the mask along the periodic axes that call for it. Settings must be parsed, and those
 * that this implies are not yet. */
lbeig_status ends_apply(struct settings *settings, lbeig_error *error);

#endif

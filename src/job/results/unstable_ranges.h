/* One warning for each unstable scheme of a sweep, with the values of xi at which it is so. */
#ifndef JOB_UNSTABLE_RANGES_H
#define JOB_UNSTABLE_RANGES_H

#include "job/results/results.h"

/* Only the largest N is probed, at a few xi and then by bisection, so a narrow range can be missed.
 * `adapt`, unless NULL, turns a point's problem into the one whose stability matters. */
lbeig_status unstable_ranges_warn(const struct settings *settings,
                                  void (*adapt)(struct point *point), lbeig_error *error);

#endif

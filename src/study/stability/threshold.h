/* Where a family of problems loses its stability. A verdict can only be bisected. The growth of one
 * physical mode is a smooth function, whose root the Illinois form of the secant method finds. */
#ifndef STABILITY_THRESHOLD_H
#define STABILITY_THRESHOLD_H

#include <lbeig/stability.h>

/* lbeig_bisect_with(). If the caller has judged both ends, `stable` is the verdict at one and
 * threshold->onset that at the other, which may be unknown. If `stable` is NULL they are judged
 * here. */
lbeig_status threshold_find(lbeig_family_function family, void *context, const lbeig_solver *solver,
                            const lbeig_question *question, double precision,
                            const lbeig_stability *stable, lbeig_threshold *threshold,
                            lbeig_error *error);

#endif

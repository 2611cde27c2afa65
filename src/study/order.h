/* The order of a closure, from its Taylor series along a link.
 *
 * A flow makes the closure's defect vanish. Divided by its term in u, the defect says what the
 * closure imposes at the wall, in place of u = V:
 *
 *     u + error[Du] Du + error[D2u] D^2 u + error[Dp] Dp + ... + force F = V. */
#ifndef STUDY_ORDER_H
#define STUDY_ORDER_H

#include "boundary/link_series.h"

/* The order of a closure that meets every condition in the series. */
#define HIGHEST_ORDER 5

#define LINK_NODES 3 /* that the terms of a closure can read */

struct closure_order {
    const lbeig_closure *rule; /* the closure itself, or the fallback that acts */
    struct link_series error;  /* exactly 0 where a condition is met */
    int order, forced_order;   /* without a body force, and with one */
    /* The sum of the terms of second order over D^2 u, in a parabolic flow along a flat wall that a
     * force or a pressure drives. */
    double parabola_force, parabola_pressure;
};

/* On a link that has so many fluid nodes in line. Refuses, with the reason, a rule that has no
 * series along its link or that holds no velocity. */
lbeig_status closure_order_find(const lbeig_closure *closure, const lbeig_collision *collision,
                                double xi, int nodes, struct closure_order *found,
                                lbeig_error *error);

#endif

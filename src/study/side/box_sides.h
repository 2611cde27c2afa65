/* The flat sides of a box, each tried in its own half-space. That takes milliseconds at any size.
 */
#ifndef SIDE_BOX_SIDES_H
#define SIDE_BOX_SIDES_H

#include <lbeig/stability.h>

struct side_finding {
    bool grows;           /* if not, the rest means nothing */
    bool is_unbounded[3]; /* the axes of the box along which modes are waves */
    int room;             /* the fewest nodes along any other */
    lbeig_side side;
    lbeig_stability stability;
};

/* Finds the side whose mode grows fastest. Each lies in a uniform flow: the velocity that it holds,
 * or else that which enters opposite. One is passed over if that flow is unstable or not steady. */
lbeig_status box_sides_try(const lbeig_problem *problem, struct side_finding *found,
                           lbeig_error *error);

#endif

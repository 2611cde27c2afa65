/* The velocity and the density that a side imposes at a point of it. */
#ifndef BOUNDARY_SIDE_FLOW_H
#define BOUNDARY_SIDE_FLOW_H

#include "domain/domain.h"

struct side_value {
    double velocity[3], density;
};

/* "left", "right", "bottom", "top", "back", "front" or "body". */
const char *side_name(lbeig_side side);

/* Whether the flow is anything but a wall at rest or a side at density 1. */
bool side_flow_drives(const lbeig_side_flow *flow);

/* The value where the side meets the link from the fluid node x along c, at the fraction xi. */
struct side_value side_flow_at(const lbeig_side_flow *flow, const struct domain *domain,
                               struct cut cut, const int x[3], const int c[3]);

#endif

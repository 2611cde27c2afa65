/* How much sound one flat side reflects, exactly and for every size of grid. */
#ifndef LBEIG_REFLECTION_H
#define LBEIG_REFLECTION_H

#include <lbeig/problem.h>
#include <stddef.h>

/* A wave exp(i (frequency t - k x)), where k = frequency sin(angle) / c_s, and x is the first axis
 * along the side. */
typedef struct lbeig_sound {
    double frequency; /* in radians a step */
    double angle;     /* from the normal, in radians */
} lbeig_sound;

/* All waves are continued to the last row of nodes, and compared with the incoming one there. */
typedef struct lbeig_reflected {
    double reflection, phase; /* the modulus and the argument of the ratio of the densities */
    /* The amplitudes sqrt(sum |f_j|^2 / w_j) of the shear waves, and of all that is left. */
    double shear, kinetic;
} lbeig_reflected;

/* Sets reflected[count], for a problem on LBEIG_HALF_SPACE. It refuses a sound that does not
 * travel, and a bulk that is unstable. The side may be unstable too, which lbeig_assess() tells. */
LBEIG_API lbeig_status lbeig_reflection(const lbeig_problem *problem, const lbeig_sound *sounds,
                                        size_t count, lbeig_reflected *reflected,
                                        lbeig_error *error);

#endif

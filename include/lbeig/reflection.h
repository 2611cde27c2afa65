/* How much sound one flat side reflects, exactly and for every size of grid. */
#ifndef LBEIG_REFLECTION_H
#define LBEIG_REFLECTION_H

#include <lbeig/problem.h>
#include <stddef.h>

/* A wave exp(i (frequency t - k x)), where k = frequency sin(angle) / c_s, and x is the first axis
 * along the side. */
typedef struct lbeig_sound {
    double frequency; /* in radians a step */
    double angle;     /* in radians. In a fluid at rest it is that from the normal. */
} lbeig_sound;

/* All waves are continued to the last row of nodes, and compared with the incoming one there. */
typedef struct lbeig_reflected {
    double reflection, phase; /* the modulus and the argument of the ratio of the densities */
    /* The amplitudes sqrt(sum |f_j|^2 / w_j) of the shear waves, and of all that is left. The first
     * is NaN if the grid does not resolve them, and the second then has them too. */
    double shear, kinetic;
    double incidence; /* the angle of the incoming wave vector from the normal, in this flow */
} lbeig_reflected;

/* Sets reflected[count], for a problem on LBEIG_HALF_SPACE. It refuses a bulk that is unstable. A
 * sound that does not travel is refused too, but only once it has been set to NaN and all others
 * have been found. The side may be unstable, which lbeig_assess() tells. */
LBEIG_API lbeig_status lbeig_reflection(const lbeig_problem *problem, const lbeig_sound *sounds,
                                        size_t count, lbeig_reflected *reflected,
                                        lbeig_error *error);

#endif

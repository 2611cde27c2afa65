/* How plane waves travel and decay in the bulk of a scheme. */
#ifndef LBEIG_DISPERSION_H
#define LBEIG_DISPERSION_H

#include <lbeig/modes.h>

/* One branch at one wave number. The wave is exp(i k (n.x - speed t) - attenuation t). */
typedef struct lbeig_wave {
    double k;
    lbeig_kind kind; /* of the branch as k tends to 0: acoustic, shear, macroscopic or kinetic */
    double z_re, z_im;
    double residual;
    double speed;       /* NaN on a kinetic branch */
    double attenuation; /* per step */
    /* Those of the isothermal Navier-Stokes equations; NaN but for sound and shear. */
    double reference_speed, reference_attenuation;
    double error_bound; /* on z, as in lbeig_mode */
} lbeig_wave;

typedef struct lbeig_branches {
    int count; /* the lattice's number of velocities */
    /* Sound along n, sound against it, the shear waves, and then the kinetic ones. A scheme that
     * is not one fluid has a macroscopic wave for each conserved moment instead, the fastest first.
     */
    lbeig_wave waves[LBEIG_MAX_Q];
} lbeig_branches;

/* Fills branches[i] at the wave vector k[i] n, for i < count, where n is `direction` scaled to
 * length 1 and 1e-6 <= k[i] <= 2 pi. Branches are followed by their eigenvectors from k = 0, in
 * small steps whatever the spacing of `k`. Only the lattice, collision and velocity of `problem`
 * count, or its scheme and parameters.
 */
LBEIG_API lbeig_status lbeig_dispersion(const lbeig_problem *problem, const double direction[3],
                                        const double *k, int count, lbeig_branches *branches,
                                        lbeig_error *error);

#define LBEIG_MAX_SERIES_ORDER 16

/* log z = sum of a_n (i k)^n on one branch, so that -a_1 is its speed, a_2 its diffusion and a_3
 * its dispersion. Only a source makes a_0 differ from 0. */
typedef struct lbeig_branch_series {
    lbeig_kind kind;
    /* The order that was asked for. It is less if the branch meets others in a Jordan block, and
     * some of them go on with a fractional power of k. Later entries are NaN. */
    int last_order;
    /* a_n, and what rounding may have done to it. A part that is smaller than that is given as 0.
     */
    double re[LBEIG_MAX_SERIES_ORDER + 1], im[LBEIG_MAX_SERIES_ORDER + 1];
    double error_bound[LBEIG_MAX_SERIES_ORDER + 1];
} lbeig_branch_series;

typedef struct lbeig_series {
    int count; /* of conserved moments */
    /* By falling speed, and then by rising a_2, a_3 and so on; but a fluid has both its
     * sound waves first. */
    lbeig_branch_series branches[LBEIG_MAX_CONSERVED];
} lbeig_series;

/* The linear equivalent equation along `direction`, up to an order from 1 to the above. Of
 * `problem`, the same counts as for lbeig_dispersion(). */
LBEIG_API lbeig_status lbeig_dispersion_series(const lbeig_problem *problem,
                                               const double direction[3], int order,
                                               lbeig_series *series, lbeig_error *error);

#endif

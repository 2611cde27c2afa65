/* Marching a random state, to see whether its norm grows or fades.
 *
 * The march goes in stretches of increasing length, and is judged after each by its lead: the
 * logarithm of its amplification, less that of a state that grows at the rate `rival`. */
#ifndef EIGEN_MARCH_H
#define EIGEN_MARCH_H

#include "base/linop.h"
#include "eigen/solver.h"

struct march_plan {
    double damping; /* 1 - h, where each step applies (1 - h) I + h A */
    double rival;
    int first_steps;
    double stretch; /* each further stretch adds this share of the steps taken so far */
    double most_steps;
    double faded, grown; /* the leads at which it ends; either may be infinite */

    /* If one outcome is sought, the march is given up once it stops heading there, but not while
     * its lead is above `patient_above`. */
    enum {
        SEEK_NEITHER,
        SEEK_FADING,
        SEEK_GROWTH
    } sought;
    double patient_above;
};

struct march {
    enum march_end {
        MARCH_RUNNING,
        MARCH_FADED,
        MARCH_GROWN,
        MARCH_STALLED,    /* its last stretch made no headway */
        MARCH_OUT_OF_TIME /* or at its present rate it would be */
    } end;
    int steps;
    double amplification;      /* log |A^steps x| / |x|; -infinity once the state is 0 */
    double rate, earlier_rate; /* log growth per step, over the last stretch and the one before */
};

/* Starts from the same random state every time. `solver`, for its progress, may be NULL. */
lbeig_status march_run(const struct linop *op, const lbeig_solver *solver,
                       const struct march_plan *plan, struct march *march, lbeig_error *error);

#endif

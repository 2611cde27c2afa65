/* Brief searches of one operator. By shift-invert each sees a disc round its shift, and by a power
 * all that lies outside a disc round 0. */
#ifndef EIGEN_DISCS_H
#define EIGEN_DISCS_H

#include "eigen/route.h"

/* Past so many discs, or pairs in all, slow modes are everywhere. */
#define MOST_DISCS 8
#define MOST_DISC_PAIRS 240

/* It starts zeroed but for `routed`, which has the operator and its inverter. */
struct discs {
    struct routed_search *routed;
    int count;
    struct search disc[MOST_DISCS];
    double bytes; /* of their factors */
    int found_count;
    const struct eigenpair *found[MOST_DISC_PAIRS]; /* in their spectra */
};

void discs_release(struct discs *self);

/* The disc nearest to z of those whose pairs reach within `margin` of it, or NULL. */
struct search *discs_nearest(struct discs *self, double complex z, double margin);

/* These three end with LBEIG_NOT_CONVERGED past a limit, or where a pair is inaccurate. The
 * transform has a filter, or else only its shift. */
lbeig_status discs_open(struct discs *self, struct transform transform, struct search **disc,
                        lbeig_error *error);

/* Asks a disc for so many more pairs, starting from a vector of the operator. */
lbeig_status discs_extend(struct discs *self, struct search *disc, const double *start, int pairs,
                          lbeig_error *error);

/* Copies the pairs of modulus `radius` or more to the spectrum of the routed search. */
lbeig_status discs_hand_over(struct discs *self, double radius, bool with_bounds,
                             lbeig_error *error);

#endif

/* From eigenpairs to a verdict. */
#ifndef STABILITY_VERDICT_H
#define STABILITY_VERDICT_H

#include "eigen/spectrum.h"
#include "study/neutral.h"

#include <lbeig/stability.h>

enum standing {
    DECAYING,
    NEUTRAL,
    GROWING,
    UNDECIDED /* its error bound reaches across the unit circle, or out of the neutral band */
};

enum standing standing_of(double complex z, double error_bound, struct band band);

/* A verdict that is stable until something is noted against it. */
lbeig_stability verdict_start(void);

/* Takes a mode into account. Returns true if it is now the leading one. */
bool verdict_note(lbeig_stability *stability, const lbeig_mode *mode, struct band band);

/* The modulus below which a further mode would change nothing. */
double verdict_least_radius(const lbeig_stability *stability);

/* Makes the verdict unknown, unless it is unstable. The first reason is kept. */
void verdict_doubt(lbeig_stability *stability, const char *reason);

/* The same, because of an UNDECIDED mode. */
void verdict_doubt_mode(lbeig_stability *stability, const lbeig_mode *mode, struct band band);

/* Clears what the final verdict does not define. */
void verdict_finish(lbeig_stability *stability);

#endif

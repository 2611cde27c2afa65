/* Which eigenvalues neither grow nor decay. */
#ifndef STUDY_NEUTRAL_H
#define STUDY_NEUTRAL_H

#include "operator/model.h"

#include <math.h>

/* A mode this close to the unit circle is neutral. It would need 7e8 steps to double. */
#define NEUTRAL_BAND 1e-9

struct band {
    double width;
    double drift; /* the mass sits at 1 + drift, and its long waves between there and 1 */
};

static inline struct band neutral_band(const struct model *model) {
    return (struct band){NEUTRAL_BAND, model_mass_drift(model)};
}

/* A force moves the mass off 1 + drift, by a small share of the drift. */
static inline bool is_drifting_mass(double complex z, struct band band) {
    return fabs(band.drift) > band.width / 2 &&
           cabs(z - (1 + band.drift / 2)) <= band.width + 0.6 * fabs(band.drift);
}

#endif

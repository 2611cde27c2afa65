/* Which eigenvalues neither grow nor decay. */
#ifndef STUDY_NEUTRAL_H
#define STUDY_NEUTRAL_H

#include "operator/model.h"

#include <math.h>

/* A mode this close to the neutral circle is neutral. It would need 7e8 steps to double. */
#define NEUTRAL_BAND 1e-9

struct band {
    double width;
    double drift; /* the mass sits at 1 + drift, and its long waves between there and 1 */
    /* Under a force a denser fluid is slower and leaks less, which takes the mass as far as
     * 1 - drift. Other pockets may drift the other way too. */
    bool is_two_sided;
    double offset;   /* growth counts against the circle |z| = 1 + offset */
    bool is_mixed;   /* other pockets or sets have other circles, of which one may be |z| = 1 */
    bool is_cleared; /* a march has shown that all modes decay, whatever their error bounds */
};

static inline struct band neutral_band(const struct model *model) {
    const bool is_forced = model->own || !is_zero_vector(model->collision.force) ||
                           model->collision.has_sources || model->collision.has_force_field;
    const bool has_pockets = model->domain.pockets > 1;
    const bool has_sets = model->lattice.set[model->lattice.q - 1] > 0;
    return (struct band){fmax(NEUTRAL_BAND, model->own ? own_step_band(model->own) : 0),
                         model_mass_drift(model),
                         is_forced || has_pockets,
                         model_neutral_radius(model) - 1,
                         has_pockets || has_sets,
                         false};
}

/* Within a disc round that stretch of the axis, which a fifth more allows for higher orders. */
static inline bool is_drifting_mass(double complex z, struct band band) {
    const double centre = band.is_two_sided ? 1 : 1 + band.drift / 2;
    const double radius = fabs(band.drift) / (band.is_two_sided ? 1 : 2);
    return fabs(band.drift) > band.width / 2 && cabs(z - centre) <= band.width + 1.2 * radius;
}

#endif

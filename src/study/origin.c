#include "study/origin.h"

#include "eigen/conditioning.h"
#include "study/budget.h"
#include "study/neutral.h"

/* A mode is resolved if its waves are over 8 nodes long, and it changes by less in a step than
 * sound of that length does. */
#define RESOLVED_ROUGHNESS 0.3
#define RESOLVED_CHANGE 0.5

/* The velocity of one that grows must also have a gradient whose waves are over 10 nodes long. */
#define RESOLVED_GRADIENT 0.2

/* The production of a physical mode's energy exceeds its growth, since viscosity dissipates some.
 * Asking for only this share of the growth leaves room for the error of differences on a grid. */
#define LEAST_PRODUCTION 0.5

/* A budget closes within this share. A resolved mode of the flow misses by about a tenth. */
#define BUDGET_TOLERANCE 0.25

/* Past this error bound, z lacks even two digits. */
#define LARGEST_USEFUL_BOUND 0.01

const char *lbeig_origin_name(lbeig_origin origin) {
    static const char *const names[] = {"", "physical", "numerical", "unresolved"};
    return (unsigned)origin <= LBEIG_UNRESOLVED ? names[origin] : "";
}

bool eigenvalue_is_lost(const struct eigenpair *pair) {
    const double margin = fmax(fabs(cabs(pair->z) - 1), NEUTRAL_BAND);
    return pair->condition >= ILL_CONDITIONED &&
           pair->error_bound > fmin(margin, LARGEST_USEFUL_BOUND);
}

/* A false mode of an inviscid flow can balance its energy, but has a critical layer as thin as the
 * grid, which shows in its gradient. A surplus in one component alone is no sign of a false mode:
 * it is what a coarse grid damps too much. */
static lbeig_origin judge_budget(const struct mode_shape *shape, const struct budget *budget) {
    if (!(budget->production >= LEAST_PRODUCTION * creal(mode_exponent(shape)))) {
        return LBEIG_NUMERICAL;
    }
    const bool is_resolved =
        shape->roughness <= RESOLVED_ROUGHNESS && budget->roughness <= RESOLVED_GRADIENT;
    const bool closes =
        fabs(budget->surplus) <= BUDGET_TOLERANCE && budget->least_surplus >= -BUDGET_TOLERANCE;
    return is_resolved && closes ? LBEIG_PHYSICAL : LBEIG_UNRESOLVED;
}

/* Of a mode that draws no energy from a flow. */
static lbeig_origin judge_unfed(const struct mode_shape *shape, bool grows) {
    const bool is_fluid = shape->nature == LBEIG_KIND_SHEAR ||
                          shape->nature == LBEIG_KIND_ACOUSTIC ||
                          shape->nature == LBEIG_KIND_MACROSCOPIC;
    if (!is_fluid || shape->roughness > RESOLVED_ROUGHNESS) {
        return LBEIG_NUMERICAL;
    }
    if (!grows) {
        return LBEIG_PHYSICAL;
    }
    /* Only the user knows what the equations of a scheme file are meant to be. */
    return shape->nature == LBEIG_KIND_MACROSCOPIC ? LBEIG_ORIGIN_NONE : LBEIG_NUMERICAL;
}

lbeig_status mode_origin(const struct mode_shape *shape, lbeig_origin *origin, lbeig_error *error) {
    const double complex exponent = mode_exponent(shape);
    const bool grows = creal(exponent) > NEUTRAL_BAND;
    if (shape->nature == LBEIG_KIND_CONSERVED) {
        *origin = LBEIG_PHYSICAL;
    } else if (cabs(exponent) > RESOLVED_CHANGE) {
        *origin = LBEIG_NUMERICAL;
    } else if (grows && shape->nature == LBEIG_KIND_SHEAR && shape->sector->model->base) {
        struct budget budget;
        TRY(budget_find(shape, &budget, error));
        *origin = judge_budget(shape, &budget);
    } else {
        *origin = judge_unfed(shape, grows);
    }
    if (*origin == LBEIG_PHYSICAL && eigenvalue_is_lost(shape->pair)) {
        *origin = LBEIG_UNRESOLVED;
    }
    return LBEIG_OK;
}

#include "study/stability/verdict.h"

#include "base/error.h"
#include "eigen/conditioning.h"
#include "study/mode_list.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A neutral eigenvalue this near the real axis is named as +1 or -1. A defective one is split by
 * the root of the rounding error. */
#define REAL_BAND 1e-6

/* Rates of decay can be as small as the neutral band, so they tie only within this share of it. */
#define DECAY_TIE 1e-3

const char *lbeig_verdict_name(lbeig_verdict verdict) {
    static const char *const names[] = {"unknown", "stable", "unstable"};
    return names[(unsigned)verdict <= LBEIG_UNSTABLE ? verdict : LBEIG_UNKNOWN];
}

/* Whether z lies between the circles of two pockets or sets. Its side then depends on its home. */
static bool is_between_circles(double complex z, struct band band) {
    const double excess = cabs(z) - 1;
    return band.is_mixed && excess * (excess - band.offset) < 0;
}

enum standing standing_of(double complex z, double error_bound, struct band band) {
    const double excess = cabs(z) - 1 - band.offset;
    const bool is_on_other_circle = band.is_mixed && fabs(cabs(z) - 1) <= band.width;
    if (fabs(excess) <= band.width || is_on_other_circle || is_drifting_mass(z, band)) {
        return error_bound <= band.width + fabs(band.drift) ? NEUTRAL : UNDECIDED;
    }
    if (!(fabs(excess) > error_bound) || is_between_circles(z, band)) {
        return UNDECIDED;
    }
    return excess > 0 ? GROWING : DECAYING;
}

static lbeig_mode no_mode(void) {
    const struct eigenpair none = {
        .z = NAN * (1 + I), .residual = NAN, .condition = NAN, .error_bound = NAN};
    return mode_from_pair(&none, 0);
}

lbeig_stability verdict_start(void) {
    return (lbeig_stability){.verdict = LBEIG_STABLE,
                             .radius = NAN,
                             .doubling_time = NAN,
                             .leading = no_mode(),
                             .slowest = no_mode(),
                             .wave = {NAN, NAN, NAN},
                             .mass_drift = NAN,
                             .fold = NAN,
                             .velocity = {NAN, NAN, NAN}};
}

static double complex eigenvalue_of(const lbeig_mode *mode) {
    return mode->z_re + I * mode->z_im;
}

/* Adds a neutral mode to the list of their names, if it is new and there is room. */
static void name_neutral(lbeig_stability *stability, const lbeig_mode *mode) {
    const char *place = "on the circle";
    if (fabs(mode->z_im) < REAL_BAND) {
        place = mode->z_re > 0 ? "at +1" : "at -1";
    }
    char name[32];
    (void)snprintf(name, sizeof name, "%s%s%s", lbeig_kind_name(mode->kind),
                   mode->kind == LBEIG_KIND_NONE ? "" : " ", place);
    char names[sizeof stability->neutral];
    memcpy(names, stability->neutral, sizeof names);
    if (strstr(names, name)) {
        return;
    }
    const bool goes_first = mode->z_re > 0;
    if (snprintf(stability->neutral, sizeof names, "%s%s%s", goes_first ? name : names,
                 names[0] ? "; " : "", goes_first ? names : name) >= (int)sizeof names) {
        memcpy(stability->neutral, names, sizeof names);
    }
}

/* Of equal moduli, that nearest to z = 1 leads, and then that above the real axis. */
static bool outranks(const lbeig_mode *mode, const lbeig_mode *other, double band) {
    const double gap = cabs(eigenvalue_of(mode)) - cabs(eigenvalue_of(other));
    if (!(fabs(gap) <= band)) {
        return !(gap < 0);
    }
    if (fabs(mode->z_re - other->z_re) > band) {
        return mode->z_re > other->z_re;
    }
    return mode->z_im > other->z_im + band;
}

void verdict_doubt_mode(lbeig_stability *stability, const lbeig_mode *mode, struct band band) {
    if (is_between_circles(eigenvalue_of(mode), band)) {
        verdict_doubt(stability, "the pockets or sets lose or gain mass at different rates, and a "
                                 "mode changes at a rate between them; use a wall that does not "
                                 "leak, such as bb, or judge one pocket alone");
        return;
    }
    const char *cause = "lower the tolerance or use the dense solver";
    if (mode->condition >= ILL_CONDITIONED) {
        cause =
            "the step is far from normal, so disturbances grow for a while; 'lbeig growth' tells "
            "how far, and 'lbeig modes --pseudospectrum' shows why";
    }
    lbeig_error text;
    error_record(&text, LBEIG_NOT_CONVERGED, NULL,
                 "a mode lies %.1e from the unit circle, and its error bound of %.1e cannot tell "
                 "on which side; %s",
                 fabs(cabs(eigenvalue_of(mode)) - 1 - band.offset), mode->error_bound, cause);
    verdict_doubt(stability, text.message);
}

bool verdict_note(lbeig_stability *stability, const lbeig_mode *mode, struct band band) {
    const enum standing standing = standing_of(eigenvalue_of(mode), mode->error_bound, band);
    const bool was_unstable = stability->verdict == LBEIG_UNSTABLE;
    if (standing == GROWING) {
        stability->verdict = LBEIG_UNSTABLE;
    } else if (standing == NEUTRAL) {
        name_neutral(stability, mode);
    } else if (standing == UNDECIDED) {
        verdict_doubt_mode(stability, mode, band);
    } else if (outranks(mode, &stability->slowest, DECAY_TIE * band.width)) {
        stability->slowest = *mode;
    }
    /* A mode that surely grows leads all that do not, whatever their moduli. */
    const bool leads = was_unstable != (standing == GROWING)
                           ? !was_unstable
                           : outranks(mode, &stability->leading, band.width);
    if (leads) {
        stability->leading = *mode;
        stability->radius = cabs(eigenvalue_of(mode)) / (1 + band.offset);
    }
    return leads;
}

double verdict_least_radius(const lbeig_stability *stability) {
    const bool is_unstable = stability->verdict == LBEIG_UNSTABLE;
    return fmax(cabs(eigenvalue_of(is_unstable ? &stability->leading : &stability->slowest)), 0);
}

void verdict_doubt(lbeig_stability *stability, const char *reason) {
    if (stability->verdict == LBEIG_STABLE) {
        stability->verdict = LBEIG_UNKNOWN;
        (void)snprintf(stability->reason, sizeof stability->reason, "%.255s", reason);
    }
}

void verdict_finish(lbeig_stability *stability) {
    if (stability->verdict != LBEIG_STABLE || stability->wave_vectors > 0) {
        stability->slowest = no_mode();
    }
    if (stability->verdict == LBEIG_UNSTABLE) {
        stability->doubling_time = log(2) / log(stability->radius);
        stability->reason[0] = '\0';
        stability->neutral[0] = '\0'; /* the search stopped short of them */
    }
}

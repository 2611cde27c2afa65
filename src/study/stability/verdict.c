#include "study/stability/verdict.h"

#include "base/error.h"
#include "eigen/conditioning.h"

#include "study/interface.h"
#include "study/kind.h"
#include "study/mode_list.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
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
    if (!(fabs(excess) > error_bound || band.is_cleared) || is_between_circles(z, band)) {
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
                             .growth_bound = NAN,
                             .others_bound = NAN,
                             .physical_rate = NAN,
                             .density_ratio = NAN,
                             .side_modes = NAN,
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
    if (band.width > FLT_EPSILON) {
        cause = "the step rounds as floats do, so run it in double precision";
    } else if (mode->condition >= ILL_CONDITIONED) {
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

void verdict_note_unfound(lbeig_stability *stability, double ceiling) {
    if (stability->verdict != LBEIG_STABLE || cabs(eigenvalue_of(&stability->slowest)) >= ceiling) {
        return;
    }
    stability->slowest = no_mode();
    if (!(cabs(eigenvalue_of(&stability->leading)) >= ceiling)) {
        stability->leading = no_mode();
        stability->radius = NAN;
    }
    (void)snprintf(
        stability->reason, sizeof stability->reason,
        "a march shows that the modes halve within %.0f steps, but the slowest is too "
        "ill-conditioned to be found; 'lbeig growth' tells how far disturbances grow first",
        ceil(-M_LN2 / log(ceiling)));
}

void verdict_finish(lbeig_stability *stability) {
    if (stability->verdict == LBEIG_STABLE) {
        stability->growth_bound = 0;
    }
    if (stability->verdict != LBEIG_UNSTABLE) {
        stability->others_bound = NAN;
    }
    if (stability->verdict != LBEIG_STABLE || stability->wave_vectors > 0) {
        stability->slowest = no_mode();
    }
    if (stability->verdict == LBEIG_UNSTABLE) {
        stability->doubling_time = log(2) / log(stability->radius);
        stability->reason[0] = '\0';
        stability->neutral[0] = '\0'; /* the search stopped short of them */
    }
}

/* Pairs that may tie with the last one wanted, or be neutral, before a search is given up. */
#define MOST_TIES 500

/* The slowest mode of a step that is known to be stable is worth so long a dense solve. */
#define BRIEF_SECONDS 5

/* ARPACK is no quicker than LAPACK for more than this share of a spectrum. */
#define LARGEST_SHARE 0.25

/* Mass, a staggered mode and a pair that decays. */
const struct strategy verdict_strategy = {
    .count = 4, .searches = 1, .filter = POWER_FILTER, .shift = 1};

struct strategy outermost_strategy(size_t wanted, size_t total, int shares) {
    const bool is_few = (double)wanted <= LARGEST_SHARE * (double)total;
    return (struct strategy){.count = (int)(wanted / (size_t)shares) + 2,
                             .searches = 1,
                             .filter = is_few ? POWER_FILTER : NO_FILTER};
}

struct selection selection_of_first(const struct subspace *subspaces, size_t wanted) {
    return (struct selection){
        .subspaces = subspaces,
        .wanted = wanted,
        .most_others = MOST_TIES,
        .crowding = "too many eigenvalues tie with the last one wanted for ARPACK to count them; "
                    "ask for fewer modes or use the dense solver"};
}

static bool is_neutral(struct band band, const struct eigenpair *pair) {
    return standing_of(pair->z, pair->residual, band) == NEUTRAL;
}

struct search_for_verdict {
    const struct subspace *subspace;
    struct decision *decision;
};

/* LBEIG_NUMERICAL unless the mode grows and is to be passed over. */
static lbeig_status find_origin(const struct search_for_verdict *self, const struct eigenpair *pair,
                                lbeig_origin *origin, lbeig_error *error) {
    const struct class_search *class = self->subspace->owner;
    const struct decision *decision = self->decision;
    const bool grows = standing_of(pair->z, pair->residual, decision->band) == GROWING;
    struct mode_labels labels = {.origin = LBEIG_NUMERICAL};
    bool slides = false;
    if (grows && decision->is_numerical) {
        TRY(mode_classify(&class->sector, class_search_wave(class), pair, false, &labels, error));
    }
    if (grows && decision->may_slide) {
        TRY(mode_slides(&class->sector, pair, &slides, error));
    }
    *origin = labels.origin == LBEIG_ORIGIN_NONE ? LBEIG_NUMERICAL : labels.origin;
    *origin = slides ? LBEIG_PHYSICAL : *origin;
    return LBEIG_OK;
}

static lbeig_status counts(void *context, const struct eigenpair *pair, bool *does_count,
                           lbeig_error *error) {
    const struct search_for_verdict *self = context;
    lbeig_origin origin = LBEIG_NUMERICAL;
    TRY(find_origin(self, pair, &origin, error));
    *does_count = origin == LBEIG_NUMERICAL && !is_neutral(self->decision->band, pair);
    return LBEIG_OK;
}

static lbeig_status accepts(void *context, const struct subspace *subspace, struct eigenpair *pair,
                            bool *accepted, lbeig_error *error) {
    (void)subspace;
    return counts(context, pair, accepted, error);
}

static bool is_further_out(const struct eigenpair *pair, const struct eigenpair *other) {
    return !other || cabs(pair->z) > cabs(other->z);
}

/* Modes further in are left out even if their bounds reach the circle, since a perturbation spreads
 * an ill-conditioned cluster outwards. One that surely grows is needed wherever it lies. */
static lbeig_status label_pairs(const struct search_for_verdict *self, lbeig_error *error) {
    const struct spectrum *spectrum = &self->subspace->routed->search.spectrum;
    const struct decision *decision = self->decision;
    struct eigenpair *outermost = NULL, *growing = NULL, *end = spectrum->pairs + spectrum->count;
    for (struct eigenpair *pair = spectrum->pairs; pair < end; pair++) {
        lbeig_origin origin = LBEIG_NUMERICAL;
        TRY(find_origin(self, pair, &origin, error));
        pair->label = origin == LBEIG_NUMERICAL  ? 0
                      : origin == LBEIG_PHYSICAL ? PASSED_OVER
                                                 : UNRESOLVED;
        pair->error_bound = decision->with_bounds ? pair->error_bound : pair->residual;
        if (!pair->label && !is_neutral(decision->band, pair) && is_further_out(pair, outermost)) {
            outermost = pair;
        }
        if (!pair->label && standing_of(pair->z, pair->error_bound, decision->band) == GROWING &&
            is_further_out(pair, growing)) {
            growing = pair;
        }
    }
    const double edge = outermost ? cabs(outermost->z) - decision->band.width : 0;
    for (struct eigenpair *pair = spectrum->pairs; pair < end; pair++) {
        const bool is_outermost = cabs(pair->z) >= edge && !isnan(pair->error_bound);
        pair->label = !pair->label && (is_outermost || pair == growing) ? DECISIVE : pair->label;
    }
    return LBEIG_OK;
}

/* Whether the verdict is open. If `needs_remedy`, only where smaller residuals could close it. */
static bool is_open(const struct spectrum *spectrum, struct band band, bool needs_remedy) {
    bool is_undecided = false;
    for (size_t i = 0; i < spectrum->count; i++) {
        const struct eigenpair *pair = &spectrum->pairs[i];
        const enum standing standing = standing_of(pair->z, pair->error_bound, band);
        if (pair->label == DECISIVE && standing == GROWING) {
            return false;
        }
        if (pair->label == DECISIVE && standing == UNDECIDED) {
            is_undecided |= !needs_remedy || standing_of(pair->z, pair->condition * STEP_ROUNDING,
                                                         band) != UNDECIDED;
        }
    }
    return is_undecided;
}

static lbeig_status select_decisive(struct selection *selection, struct search_for_verdict *self,
                                    lbeig_error *error) {
    struct routed_search *routed = self->subspace->routed;
    const struct spectrum *spectrum = &routed->search.spectrum;
    struct decision *decision = self->decision;
    struct band *band = &decision->band;
    const double circle = decision->may_clear ? 1 + fmin(band->offset, 0) - band->width : 0;
    const struct outermost_request request = {counts,      self,   decision->least_radius,
                                              band->width, circle, decision->with_bounds};
    bool is_found = false;
    TRY(outermost_find(decision->outermost, &request, &is_found, error));
    band->is_cleared = decision->outermost->ceiling < circle;
    TRY(label_pairs(self, error));
    if (is_found && !is_open(spectrum, *band, false)) {
        return LBEIG_OK;
    }
    if (band->is_cleared && route_dense_seconds(routed->search.op) > BRIEF_SECONDS) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "the slowest mode is too ill-conditioned");
    }
    route_reset(routed);
    do {
        TRY(selection_complete(selection, error));
        TRY(decision->with_bounds ? selection_bound_errors(selection, error) : LBEIG_OK);
        TRY(label_pairs(self, error));
    } while (is_open(spectrum, *band, true) && route_fall_back(routed));
    return LBEIG_OK;
}

static double ceiling_of(const struct spectrum *spectrum, double least_radius) {
    double ceiling = least_radius;
    for (const struct eigenpair *pair = spectrum->pairs; pair < spectrum->pairs + spectrum->count;
         pair++) {
        ceiling = fmax(ceiling, pair->label == DECISIVE ? cabs(pair->z) + pair->error_bound : 0);
    }
    return ceiling;
}

static void note_passed_over(const struct spectrum *spectrum, struct band band,
                             lbeig_stability *stability) {
    for (const struct eigenpair *pair = spectrum->pairs; pair < spectrum->pairs + spectrum->count;
         pair++) {
        if (pair->label == PASSED_OVER) {
            stability->physical_rate =
                fmax(stability->physical_rate, log(cabs(pair->z) / (1 + band.offset)));
        } else if (pair->label == UNRESOLVED) {
            verdict_doubt(stability, "a mode grows that this grid does not resolve, so it may be "
                                     "numerical or not; double the nodes along each axis");
        }
    }
}

lbeig_status find_decisive(const struct subspace *subspace, struct decision *decision,
                           lbeig_stability *stability, lbeig_error *error) {
    const struct spectrum *spectrum = &subspace->routed->search.spectrum;
    struct search_for_verdict self = {subspace, decision};
    /* A second copy of an eigenvalue would not change the verdict. */
    subspace->routed->search.is_simple = true;
    struct selection selection = {
        .subspaces = subspace,
        .subspace_count = 1,
        .wanted = 1,
        .accepts = accepts,
        .context = &self,
        .most_others = MOST_TIES,
        .crowding = "the search did not get past the modes on the unit circle; use a smaller "
                    "domain or the dense solver"};
    lbeig_error cause;
    const lbeig_status status = select_decisive(&selection, &self, &cause);
    free(selection.picks);
    if (status == LBEIG_OK) {
        struct outermost *outermost = decision->outermost;
        outermost->ceiling = fmin(outermost->ceiling, ceiling_of(spectrum, decision->least_radius));
        note_passed_over(spectrum, decision->band, stability);
    } else if (status != LBEIG_NOT_CONVERGED) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    } else if (decision->band.is_cleared) {
        decision->is_unfound = true;
    } else {
        verdict_doubt(stability, cause.message);
    }
    return LBEIG_OK;
}

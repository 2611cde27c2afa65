#include "study/stability/leading.h"

#include "eigen/conditioning.h"

#include <math.h>
#include <stdlib.h>

/* Pairs that may tie with the last one wanted, or be neutral, before a search is given up. */
#define MOST_TIES 500

/* ARPACK is no quicker than LAPACK for more than this share of a spectrum. */
#define LARGEST_SHARE 0.25

/* Mass, a staggered mode and a pair that decays. */
const struct aim verdict_aim = {.count = 4, .searches = 1, .filter = POWER_FILTER};

struct aim aim_at_outermost(size_t wanted, size_t total, int shares) {
    const bool is_few = (double)wanted <= LARGEST_SHARE * (double)total;
    return (struct aim){.count = (int)(wanted / (size_t)shares) + 2,
                        .searches = 1,
                        .filter = is_few ? POWER_FILTER : NO_FILTER};
}

struct selection selection_of_first(const struct pool *pools, size_t wanted) {
    return (struct selection){
        .pools = pools,
        .wanted = wanted,
        .most_others = MOST_TIES,
        .crowding = "too many eigenvalues tie with the last one wanted for ARPACK to count them; "
                    "ask for fewer modes or use the dense solver"};
}

static lbeig_status is_not_neutral(void *band, const struct pool *pool, struct eigenpair *pair,
                                   bool *accepted, lbeig_error *error) {
    (void)pool;
    (void)error;
    *accepted = standing_of(pair->z, pair->residual, *(const struct band *)band) != NEUTRAL;
    return LBEIG_OK;
}

/* Modes further in are left out even if their bounds reach the circle, since a perturbation spreads
 * an ill-conditioned cluster outwards. One that surely grows is needed wherever it lies. */
static void label_decisive(const struct selection *selection, struct band band, bool with_bounds) {
    const struct spectrum *spectrum = &selection->pools->routed->search.spectrum;
    const double edge = selection->count ? cabs(selection->picks->pair->z) : 0;
    for (struct eigenpair *pair = spectrum->pairs; pair < spectrum->pairs + spectrum->count;
         pair++) {
        pair->error_bound = with_bounds ? pair->error_bound : pair->residual;
        const bool is_outermost = cabs(pair->z) >= edge - band.width && !isnan(pair->error_bound);
        pair->label = is_outermost ? DECISIVE : 0;
    }
    for (size_t i = 0; i < selection->count; i++) {
        struct eigenpair *pair = selection->picks[i].pair;
        if (standing_of(pair->z, pair->error_bound, band) == GROWING) {
            pair->label = DECISIVE;
            break;
        }
    }
}

/* Whether the verdict is open, and the smaller residuals of another route could close it. */
static bool wants_accuracy(const struct spectrum *spectrum, struct band band) {
    bool is_wanted = false;
    for (const struct eigenpair *pair = spectrum->pairs; pair < spectrum->pairs + spectrum->count;
         pair++) {
        const enum standing standing = standing_of(pair->z, pair->error_bound, band);
        if (pair->label == DECISIVE && standing == GROWING) {
            return false;
        }
        if (pair->label == DECISIVE && standing == UNDECIDED) {
            is_wanted |= standing_of(pair->z, pair->condition * STEP_ROUNDING, band) != UNDECIDED;
        }
    }
    return is_wanted;
}

static lbeig_status select_decisive(struct selection *selection, struct band band, bool with_bounds,
                                    lbeig_error *error) {
    struct routed_search *routed = selection->pools->routed;
    do {
        TRY(selection_complete(selection, error));
        TRY(with_bounds ? selection_bound_errors(selection, error) : LBEIG_OK);
        label_decisive(selection, band, with_bounds);
    } while (wants_accuracy(&routed->search.spectrum, band) && route_fall_back(routed));
    return LBEIG_OK;
}

lbeig_status find_decisive(const struct pool *pool, struct band band, bool with_bounds,
                           lbeig_stability *stability, lbeig_error *error) {
    /* A second copy of an eigenvalue would not change the verdict. */
    pool->routed->search.is_simple = true;
    struct selection selection = {
        .pools = pool,
        .pool_count = 1,
        .wanted = 1,
        .accepts = is_not_neutral,
        .context = &band,
        .most_others = MOST_TIES,
        .crowding = "the search did not get past the modes on the unit circle; use a smaller "
                    "domain or the dense solver"};
    lbeig_error cause;
    const lbeig_status status = select_decisive(&selection, band, with_bounds, &cause);
    free(selection.picks);
    if (status == LBEIG_NOT_CONVERGED) {
        verdict_doubt(stability, cause.message);
        return LBEIG_OK;
    }
    if (status != LBEIG_OK && error) {
        *error = cause;
    }
    return status;
}

#include "study/tuning/slope.h"

#include "base/bracket.h"
#include "study/mode_list.h"

#include <string.h>

/* The step of a difference, as a share of the variable's scale. Its square is the error of a
 * central one, and a steady state that is good to 1e-12 leaves about as much. */
#define STEP 1e-4

/* Curvature makes two one-sided slopes differ by about STEP, or by more near an extremum. A corner
 * does so by more than this share, and still does over a step that is so many times shorter. */
#define CORNER 0.02
#define SHORTER 4

/* What rounding leaves in a growth rate, and what a full verdict does. */
#define ROUNDING_NOISE SAME_ENTRY
#define VERDICT_NOISE 1e-11

/* Two one-sided slopes differ by this many times that noise over the width of the stencil: they
 * hold four growth rates, and each spans half of the width. */
#define NOISE_IN_SLOPES 8

/* The modes of one modulus that are compared: a conjugate pair in each class. */
#define MOST_TIED (2 * MAX_CLASSES)

enum {
    BELOW,
    AT_START,
    ABOVE,
    PLACES
};

struct stencil {
    double value[PLACES]; /* that at the start again, for a side that is out of range */
    int tied_count;
    const struct mode_entry *tied[MOST_TIED];
    double growth[MOST_TIED][PLACES]; /* of each, less a constant */
};

static void lay_out(const struct variable *variable, double step, const lbeig_modes *modes,
                    struct stencil *stencil) {
    *stencil = (struct stencil){0};
    for (int place = BELOW; place < PLACES; place++) {
        const double value = variable->start + (place - AT_START) * step * variable->scale;
        const bool is_inside = value >= variable->low && value <= variable->high;
        stencil->value[place] = is_inside ? value : variable->start;
    }
    const double radius = cabs(modes->entries->pair.z);
    for (size_t i = 0; i < modes->count && stencil->tied_count < MOST_TIED; i++) {
        if (fabs(cabs(modes->entries[i].pair.z) - radius) <= NEUTRAL_BAND) {
            stencil->tied[stencil->tied_count++] = &modes->entries[i];
        }
    }
}

static bool is_alike(const struct model *model, const struct model *other) {
    const struct domain *a = &model->domain, *b = &other->domain;
    return memcmp(model->mirror, other->mirror, sizeof model->mirror) == 0 &&
           memcmp(model->is_reversible, other->is_reversible, sizeof model->is_reversible) == 0 &&
           memcmp(model->swap, other->swap, sizeof model->swap) == 0 &&
           memcmp(a->size, b->size, sizeof a->size) == 0 && a->nodes == b->nodes;
}

/* The growth rate of a mode under another step, to first order and less a constant. */
static lbeig_status perturb(const struct model *model, const struct mode_entry *entry,
                            const lbeig_question *question, double *growth, lbeig_error *error) {
    const struct eigenpair *v = &entry->pair, *w = v->left;
    double complex product = 0, overlap = 0;
    TRY(step_between(model, entry->parity, question->has_wave ? question->wave : entry->wave, w, v,
                     &product, error));
    struct sector sector;
    TRY(sector_init(&sector, model, entry->parity, error));
    for (size_t i = 0; i < sector.order; i++) {
        overlap += conj(eigenpair_entry(w, i)) * eigenpair_entry(v, i);
    }
    sector_release(&sector);
    *growth = creal(product / (overlap * v->z));
    return LBEIG_OK;
}

/* Sets NaN where the vectors do not serve. */
static lbeig_status perturb_all(struct assessor *assessor, const lbeig_stability *stability,
                                const lbeig_modes *modes, struct stencil *stencil, int place,
                                lbeig_error *error) {
    struct member member;
    TRY(assessor->family->member(assessor->family->context, &stencil->value[place], &member,
                                 error));
    if (member.question.is_any_direction) {
        const double factor =
            magnitude_of(member.problem.velocity) / magnitude_of(stability->velocity);
        for (int axis = 0; axis < 3 && isfinite(factor); axis++) {
            member.problem.velocity[axis] = factor * stability->velocity[axis];
        }
    }
    SCOPED(model_destroy_at) struct model *model = NULL;
    lbeig_status status = member_model(&member, &assessor->solver, &model, error);
    for (int i = 0; i < stencil->tied_count; i++) {
        double *growth = &stencil->growth[i][place];
        *growth = NAN;
        if (status == LBEIG_OK && stencil->tied[i]->pair.left && is_alike(model, modes->model)) {
            status = perturb(model, stencil->tied[i], &member.question, growth, error);
        }
    }
    return ends_search(status) ? status : LBEIG_OK;
}

static bool differ(double a, double b, double noise) {
    return !(fabs(a - b) <= CORNER * fmax(fabs(a), fabs(b)) + noise);
}

/* A side that is out of range takes the slope of the other. */
static struct slope slope_of(const double value[PLACES], const double growth[PLACES],
                             double noise) {
    const double width = value[ABOVE] - value[BELOW], rise = growth[ABOVE] - growth[BELOW];
    const double mean = fabs(rise) <= noise ? 0 : rise / width;
    if (value[BELOW] == value[AT_START] || value[ABOVE] == value[AT_START]) {
        return (struct slope){mean, mean};
    }
    const struct slope sided = {
        (growth[AT_START] - growth[BELOW]) / (value[AT_START] - value[BELOW]),
        (growth[ABOVE] - growth[AT_START]) / (value[ABOVE] - value[AT_START])};
    return differ(sided.below, sided.above, NOISE_IN_SLOPES * noise / width)
               ? sided
               : (struct slope){mean, mean};
}

/* NaN unless all the modes that tie move together. */
static struct slope common_slope(const struct stencil *stencil) {
    const double noise =
        NOISE_IN_SLOPES * ROUNDING_NOISE / (stencil->value[ABOVE] - stencil->value[BELOW]);
    const struct slope slope = slope_of(stencil->value, stencil->growth[0], ROUNDING_NOISE);
    for (int i = 0; i < stencil->tied_count; i++) {
        const struct slope own = slope_of(stencil->value, stencil->growth[i], ROUNDING_NOISE);
        if (differ(own.below, slope.below, noise) || differ(own.above, slope.above, noise)) {
            return (struct slope){NAN, NAN};
        }
    }
    return slope;
}

static lbeig_status difference_verdicts(struct assessor *assessor, const double value[PLACES],
                                        double rate, struct slope *slope, lbeig_error *error) {
    double growth[PLACES] = {rate, rate, rate};
    for (int place = BELOW; place < PLACES; place++) {
        if (value[place] == value[AT_START]) {
            continue;
        }
        TRY(assess_fully(assessor, &value[place], &growth[place], error));
        growth[place] = growth[place] == 0 || assessor->doubt[0] ? NAN : growth[place];
    }
    *slope = slope_of(value, growth, VERDICT_NOISE);
    return LBEIG_OK;
}

static lbeig_status slope_over(double step, struct assessor *assessor,
                               const lbeig_stability *stability, const lbeig_modes *modes,
                               struct slope *slope, lbeig_error *error) {
    struct stencil stencil;
    lay_out(assessor->family->variables, step, modes, &stencil);
    for (int place = BELOW; place < PLACES; place++) {
        TRY(solver_report(&assessor->solver, 0, error));
        TRY(perturb_all(assessor, stability, modes, &stencil, place, error));
    }
    *slope = common_slope(&stencil);
    if (isnan(slope->below)) {
        TRY(difference_verdicts(assessor, stencil.value, log(stability->radius), slope, error));
    }
    return LBEIG_OK;
}

lbeig_status slope_find(struct assessor *assessor, const lbeig_stability *stability,
                        const lbeig_modes *modes, struct slope *slope, lbeig_error *error) {
    struct slope wide, narrow;
    TRY(slope_over(STEP, assessor, stability, modes, &wide, error));
    const double jump = fabs(wide.above - wide.below), mean = (wide.above + wide.below) / 2;
    narrow = wide;
    TRY(jump > 0 ? slope_over(STEP / SHORTER, assessor, stability, modes, &narrow, error)
                 : LBEIG_OK);
    const bool is_corner = fabs(narrow.above - narrow.below) > jump / sqrt(SHORTER);
    *slope = is_corner ? narrow : (struct slope){mean, mean};
    return LBEIG_OK;
}

/* The first step goes this much further than the slope predicts. */
#define OVERSHOOT 1.1

/* It is no less than this share of the way to the end of the range, so that few steps reach that,
 * and no more than this one. */
#define LEAST_FIRST_STEP 0x1p-7
#define MOST_FIRST_STEP 0.25

/* The threshold is located to this share of its distance from the start. */
#define PRECISION 0.05

double predicted_change(double growth, struct slope slope) {
    const double up = fmax(-slope.above, 0), down = fmax(slope.below, 0);
    return up > down ? growth / up : -growth / fabs(down);
}

static bool can_assess(const struct assessor *assessor) {
    return assessor->work + 1 <= assessor->budget;
}

double variable_moved(const struct variable *variable, double change) {
    const double value = round_decimal(variable->start + change, PRECISION * fabs(change) / 2);
    return fmin(fmax(value, variable->low), variable->high);
}

static lbeig_status bisect(struct assessor *assessor, double unstable, double *stable,
                           lbeig_error *error) {
    const struct variable *variable = assessor->family->variables;
    struct bracket bracket = {*stable, .unstable = unstable};
    while (can_assess(assessor)) {
        const double next = bracket_next(&bracket, PRECISION * fabs(*stable - variable->start));
        const double middle = variable_moved(variable, next - variable->start);
        if (isnan(next) || (middle - bracket.unstable) * (*stable - middle) <= 0) {
            break;
        }
        double growth = 0;
        TRY(assess_surely(assessor, &middle, &growth, error));
        bracket_take(&bracket, middle, growth > 0, 0);
        *stable = bracket.stable;
    }
    return LBEIG_OK;
}

static lbeig_status search_towards(struct assessor *assessor, double end, double distance,
                                   double *stable, lbeig_error *error) {
    const struct variable *variable = assessor->family->variables;
    const double way = end - variable->start;
    double share = fmin(fmax(distance / fabs(way), LEAST_FIRST_STEP), MOST_FIRST_STEP);
    double unstable = variable->start;
    while (unstable != end && can_assess(assessor)) {
        const double value = share < 1 ? variable_moved(variable, share * way) : end;
        double growth = 0;
        TRY(assess_surely(assessor, &value, &growth, error));
        if (growth == 0) {
            *stable = value;
            return bisect(assessor, unstable, stable, error);
        }
        unstable = value;
        share *= 2;
    }
    return LBEIG_OK;
}

lbeig_status nearest_stable(struct assessor *assessor, double growth, struct slope slope,
                            double *stable, lbeig_error *error) {
    const struct variable *variable = assessor->family->variables;
    const double change = predicted_change(growth, slope);
    const double downhill = change > 0 ? variable->high : variable->low;
    const double uphill = change > 0 ? variable->low : variable->high;
    *stable = NAN;
    TRY(search_towards(assessor, downhill, OVERSHOOT * fabs(change), stable, error));
    return isnan(*stable) ? search_towards(assessor, uphill, INFINITY, stable, error) : LBEIG_OK;
}

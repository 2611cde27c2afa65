#include "study/stability/stability.h"

#include "base/bracket.h"
#include "eigen/conditioning.h"
#include "study/kind.h"
#include "study/stability/verdict.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* In units of U / L: the highest frequency that is searched, beyond that at which the flow carries
 * a wave, and how far outside the circle the shifts stand. */
#define HIGHEST_FREQUENCY 5
#define SHIFT_GROWTH 0.02

/* The eigenvalues that a shift finds at first, and at most. */
#define FIRST_MODES 8
#define MOST_MODES 128

/* To this tolerance they can be told apart and ranked. The one that leads is then found again. */
#define ROUGH_TOLERANCE 1e-5

/* The next disc is expected to be at least this share as wide as the last. */
#define EXPECTED_WIDTH 0.8

/* Wave numbers, in units of 1 / L, are sampled from the least by factors of sqrt(2), and the best
 * is refined by so many steps of golden section. */
#define LEAST_WAVE_NUMBER 0.25
#define WAVE_SAMPLES 15
#define GOLDEN_STEPS 15

/* The samples stop at waves of ten nodes, a little short of those that count as numerical. */
#define LARGEST_WAVE_NUMBER (M_PI / 5)

/* In units of U / L: the mode nearest to one that is followed is the same if it lies so near. */
#define SAME_MODE 0.1

/* Moduli that differ by this share do so by rounding. */
#define SAME_MODULUS 1e-13

/* A flow is parallel if no velocity along a bounded axis reaches this share of U. It carries a wave
 * if its frequencies span this share of U / L. */
#define CROSS_FLOW 1e-3
#define LEAST_CARRIED 1e-6

/* The best mode so far. */
struct contender {
    double complex z; /* 0 if there is none */
    bool proves_instability;
    struct symmetry_class symmetry;
    double wave[3];
};

/* The modes nearest to one point of the arc. Its parts point at each other. */
struct shifted_search {
    struct class_search class;
    struct subspace subspace;
    struct selection selection;
};

static double unit_rate(const struct model *model) {
    return model->base->speed / model->base->length;
}

static void disc_release(struct shifted_search *disc, lbeig_modes *list) {
    mode_list_account(list, &disc->class);
    class_search_release(&disc->class);
    free(disc->selection.picks);
}

static lbeig_status disc_init(struct shifted_search *disc, const lbeig_modes *list,
                              const struct contender *where, struct strategy strategy,
                              lbeig_error *error) {
    TRY(class_search_init(&disc->class, list->model, &where->symmetry,
                          wave_unless_zero(where->wave), &list->solver, error));
    /* A second copy of an eigenvalue would not change which leads. */
    disc->class.routed.search.is_simple = true;
    strategy.searches = 1;
    strategy.spare = 2 * FIRST_MODES;
    strategy.iteration = BY_VECTORS;
    disc->subspace = class_search_prepare(&disc->class, strategy, true);
    disc->selection = selection_of_first(&disc->subspace, (size_t)strategy.count);
    disc->selection.subspace_count = 1;
    disc->selection.is_near = true;
    disc->selection.target = strategy.shift;
    return LBEIG_OK;
}

/* The larger z leads, but an unresolved mode does not hide a physical one that grows. Of a
 * conjugate pair, the one that was met first keeps the lead. */
static bool leads(const struct contender *mode, const struct contender *other) {
    if (mode->proves_instability != other->proves_instability) {
        return mode->proves_instability;
    }
    return cabs(mode->z) > cabs(other->z) * (1 + SAME_MODULUS);
}

/* Completes the disc, whose shear modes then compete for *best unless they are numerical. *winner
 * is the pick that has taken the lead, or NULL. */
static lbeig_status disc_search(struct shifted_search *disc, const struct contender *where,
                                struct contender *best, const struct pick **winner,
                                lbeig_error *error) {
    const struct selection *selection = &disc->selection;
    TRY(selection_complete(&disc->selection, error));
    *winner = NULL;
    for (const struct pick *pick = selection->picks; pick < selection->picks + selection->count;
         pick++) {
        struct contender mode = *where;
        mode.z = pick->pair->z;
        mode.proves_instability =
            cabs(mode.z) > model_neutral_radius(disc->class.sector.model) + NEUTRAL_BAND;
        if (!leads(&mode, best)) {
            continue; /* whatever its origin */
        }
        struct mode_labels labels;
        TRY(mode_classify(&disc->class.sector, class_search_wave(&disc->class), pick->pair, false,
                          &labels, error));
        mode.proves_instability = mode.proves_instability && labels.origin == LBEIG_PHYSICAL;
        if (labels.nature == LBEIG_KIND_SHEAR && labels.origin != LBEIG_NUMERICAL &&
            leads(&mode, best)) {
            *best = mode;
            *winner = pick;
        }
    }
    return LBEIG_OK;
}

/* Widens the disc until it spans `needed` either way, at the depth of the best mode. *width is how
 * far it then spans. */
static lbeig_status disc_widen(struct shifted_search *disc, const struct contender *where,
                               double needed, struct contender *best, double *width,
                               lbeig_error *error) {
    struct selection *selection = &disc->selection;
    for (;; selection->wanted *= 2) {
        const struct pick *found = NULL;
        TRY(disc_search(disc, where, best, &found, error));
        const bool has_all = disc->class.routed.search.is_whole;
        const double radius = has_all ? INFINITY : selection->picks[selection->wanted - 1].rank;
        const double depth = cabs(selection->target) - fmin(cabs(best->z), 1);
        *width = sqrt(fmax(radius * radius - depth * depth, 0));
        if (has_all || *width > fmax(needed, depth / 2)) {
            return LBEIG_OK;
        }
        if (selection->wanted >= MOST_MODES) {
            return FAIL(error, LBEIG_NOT_CONVERGED,
                        "over %d other modes crowd the physical ones, or the grid resolves none; "
                        "refine the grid, or leave out --physical",
                        MOST_MODES);
        }
    }
}

/* The frequencies at which the flow carries the wave, widened unless it is a parallel flow. Where
 * it carries none, the spectrum is its own mirror image in the real axis. */
static void frequency_range(const struct model *model, const double k[3], double range[2]) {
    bool is_parallel = true;
    range[0] = range[1] = 0;
    int x[3] = {0};
    do {
        double u[3];
        model_velocity_at(model, x, u);
        const double frequency = -(k[0] * u[0] + k[1] * u[1] + k[2] * u[2]);
        range[0] = fmin(range[0], frequency);
        range[1] = fmax(range[1], frequency);
        for (int axis = 0; axis < 3; axis++) {
            const bool crosses =
                !axis_is_unbounded(model, axis) && fabs(u[axis]) > CROSS_FLOW * model->base->speed;
            is_parallel = is_parallel && !crosses;
        }
    } while (box_next(model->domain.size, x));
    const double margin = is_parallel ? 0 : HIGHEST_FREQUENCY * unit_rate(model);
    const bool is_carried = range[1] - range[0] > LEAST_CARRIED * unit_rate(model);
    range[0] = is_carried ? range[0] - margin : 0;
    range[1] += margin;
}

/* Covers the range of frequencies with discs, in the class and at the wave vector of `where`. */
static lbeig_status tile(lbeig_modes *list, const struct contender *where, struct contender *best,
                         lbeig_error *error) {
    double range[2];
    frequency_range(list->model, where->wave, range);
    double covered = range[0];
    double frequency = range[0];
    do {
        struct shifted_search disc;
        const struct strategy strategy = {
            FIRST_MODES, .shift = cexp(SHIFT_GROWTH * unit_rate(list->model) + I * frequency),
            .tolerance = is_zero_vector(where->wave) ? ROUGH_TOLERANCE : 0};
        TRY(disc_init(&disc, list, where, strategy, error));
        double width = 0;
        const lbeig_status status =
            disc_widen(&disc, where, frequency - covered, best, &width, error);
        disc_release(&disc, list);
        TRY(status);
        covered = frequency + width;
        frequency = fmin(covered + EXPECTED_WIDTH * width, (covered + range[1]) / 2);
    } while (covered < range[1]);
    return LBEIG_OK;
}

static lbeig_status search_wave(lbeig_modes *list, const double wave[3], struct contender *best,
                                lbeig_error *error) {
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(list->model, classes);
    *best = (struct contender){0};
    for (int i = 0; i < count; i++) {
        const struct contender where = {.symmetry = classes[i],
                                        .wave = {wave[0], wave[1], wave[2]}};
        TRY(tile(list, &where, best, error));
    }
    return LBEIG_OK;
}

/* The leading mode at the wave number exp(exponent) / L, which also competes for *best. */
static lbeig_status try_wave(lbeig_modes *list, int axis, double exponent, double *modulus,
                             struct contender *best, lbeig_error *error) {
    double wave[3] = {0};
    wave[axis] = exp(exponent) / list->model->base->length;
    struct contender found;
    TRY(search_wave(list, wave, &found, error));
    *modulus = cabs(found.z);
    *best = leads(&found, best) ? found : *best;
    return LBEIG_OK;
}

/* Along the first unbounded axis. The longest waves always decay slowly, so the maximum that is
 * refined is the highest one away from them. */
static lbeig_status search_waves(lbeig_modes *list, struct contender *best, lbeig_error *error) {
    const struct model *model = list->model;
    const int axis = axis_is_unbounded(model, 0) ? 0 : axis_is_unbounded(model, 1) ? 1 : 2;
    const double first = log(LEAST_WAVE_NUMBER);
    const double spacing = log(2) / 2;
    double moduli[WAVE_SAMPLES] = {0};
    const double largest = LARGEST_WAVE_NUMBER * model->base->length;
    int peak = 0;
    for (int i = 0; i < WAVE_SAMPLES && exp(first + i * spacing) < largest; i++) {
        TRY(try_wave(list, axis, first + i * spacing, &moduli[i], best, error));
        const bool follows_peak = i > 1 && moduli[i - 1] > fmax(moduli[i - 2], moduli[i]);
        peak = follows_peak && (peak == 0 || moduli[i - 1] > moduli[peak]) ? i - 1 : peak;
    }
    const double centre = first + peak * spacing;
    struct golden section = {centre - spacing, centre, centre + spacing, moduli[peak]};
    for (int step = 0; peak && step < GOLDEN_STEPS; step++) {
        double modulus = 0;
        TRY(try_wave(list, axis, golden_next(&section), &modulus, best, error));
        (void)golden_take(&section, golden_next(&section), modulus);
    }
    return LBEIG_OK;
}

static lbeig_status keep_best(struct shifted_search *disc, const struct contender *where,
                              lbeig_modes *list, lbeig_error *error) {
    const struct pick *found = NULL;
    TRY(disc_search(disc, where, &(struct contender){0}, &found, error));
    if (!found || cabs(found->pair->z - where->z) > SAME_MODE * unit_rate(list->model)) {
        disc->selection.wanted = FIRST_MODES;
        TRY(disc_search(disc, where, &(struct contender){0}, &found, error));
    }
    if (!found) {
        return LBEIG_OK;
    }
    const double complex z = found->pair->z;
    disc->selection.wanted = (size_t)(found - disc->selection.picks) + 1;
    TRY(selection_bound_errors(&disc->selection, error));
    const struct eigenpair *pair = spectrum_nearest(&disc->class.routed.search.spectrum, z);
    return mode_list_add(list, &disc->class, 0, pair, LBEIG_KIND_NONE, error);
}

/* Finds a mode again from a shift beside it, this time with its error bound. */
static lbeig_status follow(lbeig_modes *list, const struct contender *where, lbeig_error *error) {
    struct shifted_search disc;
    const struct strategy strategy = {1, .shift = where->z + SHIFT_GROWTH * unit_rate(list->model)};
    TRY(disc_init(&disc, list, where, strategy, error));
    const lbeig_status status = keep_best(&disc, where, list, error);
    disc_release(&disc, list);
    return status;
}

static struct contender candidate_like(const struct model *model, const lbeig_mode *hint,
                                       const double wave[3]) {
    const double complex exponent = (hint->lambda_re + I * hint->lambda_im) * unit_rate(model);
    struct contender like = {cexp(exponent), .symmetry = whole_class,
                             .wave = {wave[0], wave[1], wave[2]}};
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        const char sign = hint->symmetry[axis];
        like.symmetry.parity[axis] = model->mirror[axis] ? (sign == '+') - (sign == '-') : 0;
    }
    return like;
}

lbeig_status physical_find(lbeig_modes *list, const lbeig_question *question,
                           const lbeig_mode *hint, lbeig_error *error) {
    const struct model *model = list->model;
    if (!model->base || !(model->base->speed > 0)) {
        return REFUSE(error, "physical", "needs a flow that a side or a force drives");
    }
    const double *wave = question->has_wave ? question->wave : (double[3]){0};
    struct contender best = {0};
    if (model_is_unbounded(model) && !question->has_wave) {
        TRY(search_waves(list, &best, error));
    } else if (hint) {
        best = candidate_like(model, hint, wave);
    } else {
        TRY(search_wave(list, wave, &best, error));
    }
    return best.z != 0 ? follow(list, &best, error) : LBEIG_OK;
}

void physical_qualify(lbeig_stability *stability) {
    const lbeig_mode *mode = &stability->leading;
    if (stability->verdict == LBEIG_UNSTABLE && mode->origin == LBEIG_UNRESOLVED) {
        stability->verdict = LBEIG_UNKNOWN;
        (void)snprintf(stability->reason, sizeof stability->reason,
                       "a mode grows with lambda_re = %.3g, but this grid does not resolve it, so "
                       "the flow itself may be stable or not; double the nodes along each axis",
                       mode->lambda_re);
    }
}

/* What `lbeig stability --plot` draws. */
#include "base/memory.h"
#include "input/text.h"
#include "job/commands/march/march.h"
#include "job/commands/stability/stability.h"
#include "job/settings/flow_settings.h"
#include "study/side/side.h"
#include "study/waves/waves.h"

#include <math.h>

/* The spectral radius of the bulk as an image over wave vectors. */

enum {
    SIDE = 241,
    PIXELS = SIDE * SIDE,
    HALVINGS = 6 /* of the step towards a crest */
};

/* Radii that differ by less may do so by rounding alone. */
#define ROUNDING 1e-10

/* The radius on a square of wave vectors, kx fastest. */
struct wave_image {
    double waves[PIXELS][3], radii[PIXELS];
    /* For climb_ridges(): two trial wave vectors for each of `count` pixels. No two of
     * those are neighbours, so they are half of all at most. */
    size_t count, pixels[PIXELS];
    double trials[PIXELS][3], trial_radii[PIXELS];
};

static bool is_on_border(size_t pixel) {
    return pixel % SIDE % (SIDE - 1) == 0 || pixel / SIDE % (SIDE - 1) == 0;
}

/* A band of growth may pass between two pixels, and show only as a ridge. So each pixel that stands
 * above its two neighbours along an axis moves to the crest, by steps that are halved each time. */
static lbeig_status climb_ridges(const lbeig_problem *problem, struct wave_image *image, int axis,
                                 lbeig_error *error) {
    const size_t stride = axis == 0 ? 1 : SIDE;
    double *radii = image->radii;
    image->count = 0;
    for (size_t i = 0; i < PIXELS; i++) {
        if (!is_on_border(i) && radii[i] > fmax(radii[i - stride], radii[i + stride]) + ROUNDING) {
            image->pixels[image->count++] = i;
        }
    }
    for (int halving = 1; halving <= HALVINGS; halving++) {
        const double step = ldexp(2 * M_PI / (SIDE - 1), -halving);
        for (size_t k = 0; k < 2 * image->count; k++) {
            memcpy(image->trials[k], image->waves[image->pixels[k / 2]], sizeof *image->trials);
            image->trials[k][axis] += k % 2 ? step : -step;
        }
        TRY(bulk_radii(problem, 2 * image->count, (double *)image->trials, image->trial_radii,
                       error));
        for (size_t k = 0; k < 2 * image->count; k++) {
            const size_t i = image->pixels[k / 2];
            if (image->trial_radii[k] > radii[i]) {
                radii[i] = image->trial_radii[k];
                memcpy(image->waves[i], image->trials[k], sizeof *image->trials);
            }
        }
    }
    return LBEIG_OK;
}

/* Dots on the pixels that grow beside one that does not. They outline a wide region, and make a
 * thin band thick. */
static void mark_growth(const struct wave_image *image, struct figure *figure) {
    const double *radii = image->radii, neutral = 1 + ROUNDING;
    figure_layer(figure, LAYER_DOTS, COLOUR_ORANGE, "edge of growth");
    for (size_t i = 0; i < PIXELS; i++) {
        if (!is_on_border(i) && radii[i] > neutral &&
            fmin(fmin(radii[i - 1], radii[i + 1]), fmin(radii[i - SIDE], radii[i + SIDE])) <=
                neutral) {
            figure_point(figure, image->waves[i][0], image->waves[i][1]);
        }
    }
}

/* Growth is red and decay blue. The scale ends at the fastest growth, or else the fastest decay. */
static void add_image(const struct wave_image *image, const lbeig_stability *stability,
                      struct figure *figure) {
    double decay = ROUNDING;
    for (size_t i = 0; i < PIXELS; i++) {
        decay = fmax(decay, 1 - image->radii[i]);
    }
    const double reach = stability->verdict == LBEIG_UNSTABLE ? stability->radius - 1 : decay;
    struct panel panel = {.x = {"k_{x}", false, -M_PI, M_PI},
                          .y = {"k_{y}", false, -M_PI, M_PI},
                          .colour = {"largest |z| − 1", false, -reach, reach},
                          .equal_aspect = true,
                          .diverging = true};
    text_append(panel.title, sizeof panel.title, "%s, radius %.7f",
                lbeig_verdict_name(stability->verdict), stability->radius);
    if (!isnan(stability->wave[2])) {
        text_append(panel.title, sizeof panel.title, ", at kz = %.4f", stability->wave[2]);
    }
    figure_panel(figure, panel);
    figure_layer(figure, LAYER_IMAGE, 0, NULL);
    for (size_t i = 0; i < PIXELS; i++) {
        const double *wave = image->waves[i];
        figure_item(figure, (double[LAYER_VALUES]){wave[0], wave[1], image->radii[i] - 1});
    }
}

static lbeig_status draw(const lbeig_problem *problem, const lbeig_stability *stability,
                         struct wave_image *image, struct figure *figure, lbeig_error *error) {
    for (size_t i = 0; i < PIXELS; i++) {
        const size_t row = i / SIDE;
        image->waves[i][0] = M_PI * (2 * (double)(i % SIDE) / (SIDE - 1) - 1);
        image->waves[i][1] = M_PI * (2 * (double)row / (SIDE - 1) - 1);
        image->waves[i][2] = isnan(stability->wave[2]) ? 0 : stability->wave[2];
    }
    TRY(bulk_radii(problem, PIXELS, (double *)image->waves, image->radii, error));
    add_image(image, stability, figure);
    if (stability->verdict == LBEIG_UNSTABLE) {
        TRY(climb_ridges(problem, image, 0, error));
        TRY(climb_ridges(problem, image, 1, error));
        mark_growth(image, figure);
        figure_layer(figure, LAYER_RINGS, COLOUR_BLACK, "fastest growth");
        figure_point(figure, stability->wave[0], stability->wave[1]);
    }
    return LBEIG_OK;
}

lbeig_status bulk_picture(const lbeig_problem *problem, const lbeig_stability *stability,
                          struct figure *figure, lbeig_error *error) {
    SCOPED(free_at) struct wave_image *image = allocate(1, sizeof *image);
    return image ? draw(problem, stability, image, figure, error) : OUT_OF_MEMORY(error);
}

#define CURVE_INTERVALS 64 /* enough for a smooth curve, at an eigenproblem each */

static const char *const wave_labels[] = {"k_{x}", "k_{y}", "k_{z}"};

static lbeig_status radius_at(const lbeig_problem *problem, const lbeig_solver *solver,
                              const lbeig_selection *selection, double *radius,
                              lbeig_error *error) {
    if (problem->domain.kind == LBEIG_HALF_SPACE) {
        return half_space_radius(problem, selection->wave, radius, error);
    }
    lbeig_modes *modes = NULL;
    TRY(lbeig_spectrum(problem, solver, selection, &modes, error));
    const lbeig_mode *mode = lbeig_modes_get(modes, 0);
    *radius = mode->converged ? exp(-mode->gamma_r) : NAN;
    lbeig_modes_destroy(modes);
    return LBEIG_OK;
}

/* The radius along one axis, through the wave vector of the leading mode. */
static lbeig_status draw_curve(const struct point *point, const lbeig_stability *stability,
                               int axis, struct figure *figure, lbeig_error *error) {
    const lbeig_problem given = verdict_judged_problem(point, stability);
    lbeig_problem cell;
    const lbeig_problem *problem = unbounded_problem(&given, &cell);
    lbeig_selection selection = {.count = 1};
    for (int a = 0; a < 3; a++) {
        selection.wave[a] = isnan(stability->wave[a]) ? 0 : stability->wave[a];
    }
    figure_panel(figure, (struct panel){"Spectral radius", .x = {wave_labels[axis], .high = M_PI},
                                        .y.label = "largest |z|"});
    figure_layer(figure, LAYER_LINE, 0, NULL);
    const double peak = fabs(stability->wave[axis]);
    for (int i = 0; i <= CURVE_INTERVALS; i++) {
        /* The nearest sample moves to the peak, which may be thinner than their spacing. */
        const bool is_at_peak = i == lround(peak / M_PI * CURVE_INTERVALS);
        selection.wave[axis] = is_at_peak ? stability->wave[axis] : M_PI * i / CURVE_INTERVALS;
        double radius = NAN;
        TRY(radius_at(problem, &point->solver, &selection, &radius, error));
        figure_point(figure, fabs(selection.wave[axis]), radius);
    }
    plot_level(figure, 1);
    figure_layer(figure, LAYER_POINTS, COLOUR_BLACK, NULL);
    figure_point(figure, peak, stability->radius);
    return LBEIG_OK;
}

static lbeig_status draw_problem(const struct point *point, const struct results *results,
                                 struct figure *figure, lbeig_error *error) {
    const lbeig_stability *stability = &results->stability;
    const double *wave = stability->wave;
    const bool is_half = point->problem.domain.kind == LBEIG_HALF_SPACE;
    if ((point_is_bulk(point) || (is_half && isnan(stability->side_modes))) && !isnan(wave[1])) {
        const lbeig_problem problem =
            is_half ? half_space_bulk(&point->problem) : verdict_judged_problem(point, stability);
        return bulk_picture(&problem, stability, figure, error);
    }
    if (is_half && point_dimension(point) == 1 && !(stability->side_modes > 0)) {
        return REFUSE(error, "plot", "has nothing to show, since this side has no mode that grows");
    }
    /* A curve over all waves would not answer a narrower question. */
    const lbeig_question question = verdict_question(point);
    for (int axis = 0; axis < 3 && !question.has_wave && !question.is_physical; axis++) {
        if (!isnan(wave[axis])) {
            TRY(draw_curve(point, stability, axis, figure, error));
        }
    }
    if (results->fields->cells > 1) {
        const bool is_stable = stability->slowest.kind != LBEIG_KIND_NONE;
        const lbeig_mode *mode = is_stable ? &stability->slowest : &stability->leading;
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "%s mode (%s), |z| = %.7f", is_stable ? "Slowest" : "Leading",
                 lbeig_kind_name(mode->kind), exp(-mode->gamma_r));
        plot_amplitude(figure, results->fields, results->domain, title);
    }
    return LBEIG_OK;
}

static void draw_sweep(const struct settings *settings, const struct results *results,
                       struct figure *figure) {
    static const struct map_key key = {"verdict", "growth_rate", "growth per step (palest: none)"};
    const bool is_flow = flow_is_posed(settings);
    const struct panel panel = {.y.label = is_flow ? NULL : "spectral radius"};
    if (sweep_picture_draw(settings, &results->rows, key, is_flow ? "lambda_re" : "radius", panel,
                           "Threshold of stability", figure)) {
        plot_level(figure, is_flow ? 0 : 1);
    }
}

void picture_draw(const struct settings *settings, const struct results *results,
                  struct figure *figure) {
    if (results->marched) {
        march_draw(settings, results, figure);
        return;
    }
    struct point point;
    point_at(settings, 0, &point);
    if (sweep_picture_check(settings, &figure->cause) != LBEIG_OK ||
        (results->modes && draw_problem(&point, results, figure, &figure->cause) != LBEIG_OK)) {
        figure->failed = true;
    } else if (!results->modes) {
        draw_sweep(settings, results, figure);
    }
}

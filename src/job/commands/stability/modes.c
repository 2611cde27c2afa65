/* lbeig modes: the spectrum of the step, whole or in part. */
#include "input/number.h"
#include "job/commands/stability/nonnormal.h"
#include "job/results/flow_rows.h"
#include "job/results/mode_rows.h"
#include "job/settings/flow_settings.h"
#include "study/mode_list.h"
#include "study/waves/waves.h"

#include <math.h>

#define USUAL_NEAR_COUNT 10 /* as the help of --modes says */

/* The search for physical modes gives up once it has found so many for each that is wanted. */
#define MOST_PER_PHYSICAL 40

/* A whole spectrum of this size takes a minute or two, and the time grows as its cube. */
#define LONGEST_USUAL_LIST 15000

static const struct column columns[] = {
    {"mode", .role = COLUMN_INDEX},        {"z_re", COLUMN_RESULT, 'f', 10},
    {"z_im", COLUMN_RESULT, 'f', 10},      {"modulus", COLUMN_RESULT, 'f', 10},
    {"gamma_r", COLUMN_RESULT, 'e', 4},    {"gamma_i", COLUMN_RESULT, 'f', 6},
    {"kind", .role = COLUMN_RESULT},       {"symmetry", .role = COLUMN_RESULT},
    {"residual", COLUMN_RESULT, 'e', 1},   {"solver", .role = COLUMN_CONTEXT},
    {"nodes", .role = COLUMN_DETAIL},      {"error_bound", COLUMN_RESULT, 'e', 1},
    {"lambda_re", COLUMN_RESULT, 'f', 6},  {"lambda_im", COLUMN_RESULT, 'f', 6},
    {"mass_drift", .role = COLUMN_DETAIL}, {"origin", .role = COLUMN_RESULT},
    {"place", .role = COLUMN_RESULT},      {.name = ""},
};

static const struct option selection_options[] = {
    {"modes", "K", "how many to list, largest |z| first (all, or 10 with --near, if not given)",
     .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 1, 1e9}, .heading = "Modes"},
    {"near", "Z", "list those nearest to a point, such as -1 or 0.9+0.2i", .type = OPTION_TEXT},
    {0},
};

static lbeig_status read_selection(const struct point *point, lbeig_selection *selection,
                                   lbeig_error *error) {
    const char *near = settings_text(point->settings, "near");
    *selection = (lbeig_selection){(int)point_number(point, "modes", 0), .is_near = near != NULL};
    point_wave_vector(point, selection->wave);
    if (near && !number_parse_complex(near, &selection->near_re, &selection->near_im)) {
        return REFUSE(error, "near", "'%.60s' is not a point such as 1, -0.5i or 0.9+0.2i", near);
    }
    return LBEIG_OK;
}

static lbeig_status check(const struct point *point, lbeig_error *error) {
    lbeig_selection selection;
    TRY(read_selection(point, &selection, error));
    const bool is_whole =
        !selection.count && !selection.is_near && !settings_on(point->settings, "physical");
    TRY(flow_check_ranks(point, error));
    TRY(nonnormal_check(point, error));
    flow_rows_warn_of_streaks(point);
    if (is_whole && point->settings->host->team) {
        return REFUSE(error, "modes",
                      "must be given under mpirun, since a whole spectrum needs the dense solver");
    }
    if (is_whole && !point_is_bulk(point) && point->solver.route != LBEIG_DENSE &&
        point_unknowns(point) > LONGEST_USUAL_LIST) {
        return REFUSE(error, "modes",
                      "this grid has up to %.0f modes, too many to list whole in a few minutes; "
                      "give --modes K or --near Z, or insist with --solver dense",
                      point_unknowns(point));
    }
    return mode_rows_check(point, error);
}

/* An unresolved mode is listed too, since it may be the flow's. */
static bool is_physical(const lbeig_mode *mode) {
    return mode->origin != LBEIG_NUMERICAL && mode->kind != LBEIG_KIND_CONSERVED &&
           mode->kind != LBEIG_KIND_ACOUSTIC;
}

/* The leading physical mode, as `stability --physical` finds it. */
static lbeig_status find_leading(const lbeig_problem *problem, const struct point *point,
                                 const lbeig_selection *selection, lbeig_modes **modes,
                                 lbeig_error *error) {
    const double *k = selection->wave;
    const lbeig_question question = {true, {k[0], k[1], k[2]}, .is_physical = true};
    lbeig_stability stability;
    TRY(lbeig_assess_with(problem, &point->solver, &question, &stability, modes, error));
    if (lbeig_modes_count(*modes) == 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "%s", stability.reason);
    }
    return LBEIG_OK;
}

/* The physical modes that are nearest to a point, which is 1 unless it is given. Ever more modes
 * are found, until enough of them are physical. */
static lbeig_status find_physical(struct results *results, const struct point *point,
                                  lbeig_selection selection, lbeig_modes **modes,
                                  lbeig_error *error) {
    const int wanted = selection.count;
    const double most = fmin(MOST_PER_PHYSICAL * (double)wanted, point_unknowns(point) / 4);
    selection.near_re = selection.is_near ? selection.near_re : 1;
    selection.is_near = true;
    do {
        lbeig_problem problem = point->problem;
        selection.count = (int)fmax(fmin(2. * selection.count + USUAL_NEAR_COUNT, most), 1);
        lbeig_modes_destroy(*modes);
        *modes = NULL;
        TRY(flow_guess_give(results, point->settings, &problem, error));
        TRY(lbeig_spectrum(&problem, &point->solver, &selection, modes, error));
        mode_list_filter(*modes, is_physical, (size_t)wanted);
    } while (lbeig_modes_count(*modes) < wanted && selection.count + 1 <= most);
    if (lbeig_modes_count(*modes) == 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "none of the nearest %d modes is physical; refine the grid, or move --near",
                    selection.count);
    }
    if (lbeig_modes_count(*modes) < wanted) {
        host_warn(point->settings->host, "only %d of the nearest %d modes are physical",
                  lbeig_modes_count(*modes), selection.count);
    }
    return LBEIG_OK;
}

/* *modes is the caller's to destroy, even if this fails. */
static lbeig_status find_modes(struct results *results, const struct point *point,
                               const lbeig_selection *selection, lbeig_modes **modes,
                               lbeig_error *error) {
    const bool wants_physical = settings_on(point->settings, "physical");
    if (wants_physical && selection->count) {
        return find_physical(results, point, *selection, modes, error);
    }
    lbeig_problem cell;
    lbeig_problem problem =
        point_is_bulk(point) ? *unbounded_problem(&point->problem, &cell) : point->problem;
    TRY(flow_guess_give(results, point->settings, &problem, error));
    const lbeig_solver solver = point_shared_solver(point);
    return wants_physical ? find_leading(&problem, point, selection, modes, error)
                          : lbeig_spectrum(&problem, &solver, selection, modes, error);
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    lbeig_selection selection;
    TRY(read_selection(point, &selection, error));
    if (selection.is_near && !selection.count && !point_is_bulk(point) &&
        point_unknowns(point) > USUAL_NEAR_COUNT) {
        selection.count = (int)fmax(USUAL_NEAR_COUNT, point_number(point, "mode", 1));
    }
    lbeig_modes *modes = NULL;
    TRY_OR_UNDO(find_modes(results, point, &selection, &modes, error), lbeig_modes_destroy(modes));
    TRY_OR_UNDO(nonnormal_compute(point, modes, results, error), lbeig_modes_destroy(modes));
    return mode_rows_add(results, point, modes, error);
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    static const char *const displaced[] = {"z_re", "z_im", "gamma_r", "gamma_i", "residual", NULL};
    (void)error;
    flow_rows_show(settings, &results->rows, displaced);
    const lbeig_mode *fastest = NULL;
    for (int i = 0; flow_is_posed(settings) && i < lbeig_modes_count(results->modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(results->modes, i);
        const bool is_neutral =
            mode->kind == LBEIG_KIND_CONSERVED || fabs(mode->gamma_r) < NEUTRAL_BAND;
        const bool is_known = table_text_is(&results->rows, (size_t)i, "status", "ok");
        if (is_known && !is_neutral && (!fastest || mode->gamma_r < fastest->gamma_r)) {
            fastest = mode;
        }
    }
    if (fastest) {
        flow_rows_explain(settings, results, fastest,
                          "Of those that are not neutral, the leading one");
    }
    nonnormal_explain(results);
    return LBEIG_OK;
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const char *coloured_by = settings->points == 1 ? "kind" : NULL;
    const bool has_adjoint = results->fields && settings_on(settings, "adjoint");
    const bool shows_mode =
        settings_given(settings, "mode") || (has_adjoint && results->fields->cells > 1);
    if (results->pseudospectrum) {
        nonnormal_draw_contours(results, figure);
    } else {
        plot_spectrum(figure, &results->rows, coloured_by, "Eigenvalues of one step");
    }
    if (results->fields && shows_mode) {
        const size_t mode = (size_t)settings_number(settings, "mode", 1);
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "Mode %zu (%s)", mode,
                 table_text(&results->rows, mode - 1, "kind"));
        plot_amplitude(figure, results->fields, results->domain, title);
        nonnormal_draw_adjoint(settings, results, figure);
    }
}

const struct command modes_command = {
    .name = "modes",
    .purpose = "the eigenvalues of one step, all of them or those near a point",
    .description = "Lists eigenvalues z = exp(-gamma_r + i gamma_i), each as often as it occurs, "
                   "with the kind of its mode. --plot draws them against the unit circle, and with "
                   "--mode also where that mode lives. The bulk, a channel and a duct are taken at "
                   "one wave vector. About a flow, lambda = (L/U) log z, and --physical lists its "
                   "own modes alone. --adjoint adds left eigenvectors and condition numbers, and "
                   "--pseudospectrum draws the contours of the least singular value of A - zI.",
    .example = "modes --N 64 --wall dl --xi 0.5 --near -1 --modes 12",
    .groups = {wall_options, domain_options, collision_options, equilibrium_options, scheme_options,
               uniform_flow_options, steady_flow_options, side_options, disturbance_options,
               selection_options, wave_options, nonnormal_options, solver_options, thread_options,
               output_options, plot_options, field_options},
    .defaults = {{"N", "12"}, {"radius", "6"}},
    .domains = FLOW_DOMAINS,
    .runs_on_ranks = true,
    .columns = columns,
    .add_columns = nonnormal_add_columns,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

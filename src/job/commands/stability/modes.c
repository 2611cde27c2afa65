/* lbeig modes: the spectrum of the step, whole or in part. */
#include "input/number.h"
#include "job/results/flow_rows.h"
#include "job/results/mode_rows.h"
#include "job/results/results.h"
#include "job/settings/flow_settings.h"
#include "study/mode_list.h"
#include "study/waves/waves.h"

#include <float.h>
#include <math.h>

#define USUAL_NEAR_COUNT 10 /* as the help of --modes says */

/* The search for physical modes gives up once it has found so many for each that is wanted. */
#define MOST_PER_PHYSICAL 40

/* A whole spectrum of this size takes a minute or two, and the time grows as its cube. */
#define LONGEST_USUAL_LIST 15000

/* ---- What --adjoint and --pseudospectrum add to `lbeig modes` ---- */

/* A smaller Kreiss bound is within the error of the singular values. */
#define LEAST_KREISS 1.05

static lbeig_status nonnormal_check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    for (const struct option *option = OPT(adjoint); option <= OPT(pseudospectrum); option++) {
        if (settings->host->team && settings_on(settings, option)) {
            return REFUSE(error, option->name, "runs in one process; start without mpirun");
        }
    }
    if (settings_on(settings, OPT(pseudospectrum)) && settings->points > 1) {
        return REFUSE(error, "pseudospectrum", "is that of one problem, so give no list or range");
    }
    return LBEIG_OK;
}

static bool has_conditions(const struct settings *settings) {
    return settings_on(settings, OPT(adjoint)) || settings_on(settings, OPT(pseudospectrum));
}

/* 1 / |l^H v| with unit vectors on the whole domain. A search finds it on a sector, where the nodes
 * on a mirror count twice as much as they should. */
static lbeig_status set_condition(lbeig_modes *modes, int index, double *storage,
                                  lbeig_error *error) {
    const size_t order = lbeig_modes_order(modes);
    double *right = storage, *left = storage + 2 * order;
    TRY(lbeig_modes_vector(modes, index, LBEIG_RIGHT, right, error));
    TRY(lbeig_modes_vector(modes, index, LBEIG_LEFT, left, error));
    const double re = vector_dot(2 * order, left, right);
    const double im =
        vector_dot(order, left, right + order) - vector_dot(order, left + order, right);
    modes->entries[index].mode.condition = 1 / fmax(hypot(re, im), DBL_MIN);
    return LBEIG_OK;
}

static lbeig_status set_conditions(lbeig_modes *modes, lbeig_error *error) {
    SCOPED(free_at) double *storage = allocate(4 * lbeig_modes_order(modes), sizeof *storage);
    lbeig_status status = storage ? LBEIG_OK : OUT_OF_MEMORY(error);
    for (int i = 0; status == LBEIG_OK && i < lbeig_modes_count(modes); i++) {
        status = set_condition(modes, i, storage, error);
    }
    return status;
}

static void nonnormal_add_columns(const struct settings *settings, struct table *rows) {
    if (has_conditions(settings)) {
        table_add_column(rows,
                         (struct column){"condition", SIGNIFICANT(4), OF(lbeig_mode, condition)});
    }
    if (settings_on(settings, OPT(adjoint))) {
        table_add_column(rows, (struct column){"adjoint_residual", .role = COLUMN_DETAIL});
    }
}

/* Gives some modes their exact condition numbers, and finds the pseudospectrum round them, as far
 * as that is asked for. */
static lbeig_status nonnormal_compute(const struct point *point, lbeig_modes *modes,
                                      struct results *results, lbeig_error *error) {
    TRY(has_conditions(point->settings) ? set_conditions(modes, error) : LBEIG_OK);
    if (!settings_on(point->settings, OPT(pseudospectrum))) {
        return LBEIG_OK;
    }
    struct pseudospectrum *grid = allocate(1, sizeof *grid);
    TRY_OR_UNDO(grid ? pseudospectrum_find(modes, grid, error) : OUT_OF_MEMORY(error), free(grid));
    results->pseudospectrum = grid;
    return LBEIG_OK;
}

static bool any_grows(const lbeig_modes *modes) {
    for (int i = 0; i < lbeig_modes_count(modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        const double rate = -mode->gamma_r - log(model_neutral_radius(modes->model));
        if (mode->kind != LBEIG_KIND_CONSERVED && rate > fmax(mode->error_bound, NEUTRAL_BAND)) {
            return true;
        }
    }
    return false;
}

/* Says what it shows. */
static void nonnormal_explain(struct results *results) {
    const struct pseudospectrum *grid = results->pseudospectrum;
    if (!grid) {
        return;
    }
    const double excess = cabs(grid->kreiss_point) - 1;
    if (any_grows(results->modes)) {
        results_note(results,
                     "An eigenvalue is outside the circle, so disturbances grow for ever.");
    } else if (grid->kreiss < LEAST_KREISS) {
        results_note(results, "These contours imply no transient growth, but do not rule it out; "
                              "'lbeig growth' measures it.");
    } else {
        results_note(results,
                     "A change of %.1e in the step can put an eigenvalue %.1e outside the circle.\n"
                     "So some disturbance gains at least %.3g times its energy; 'lbeig growth' "
                     "finds when.",
                     excess / grid->kreiss, excess, grid->kreiss * grid->kreiss);
    }
    if (grid->is_projected) {
        results_note(results, "The contours come from a Krylov space. The true ones enclose them.");
    }
}

/* Adds its panel, and those of the adjoint of the mode that is shown. */
static void nonnormal_draw_contours(const struct results *results, struct figure *figure) {
    if (results->pseudospectrum && results->modes) {
        plot_pseudospectrum(figure, results->pseudospectrum, &results->rows,
                            model_time_unit(results->modes->model));
    }
}

static void nonnormal_draw_adjoint(const struct settings *settings, const struct results *results,
                                   struct figure *figure) {
    const lbeig_fields *fields = results->fields;
    if (settings_on(settings, OPT(adjoint)) && fields->adjoint) {
        plot_amplitude(figure, fields->adjoint, results->domain, "Its adjoint");
        plot_sensitivity(figure, fields, results->domain, "Where it is most sensitive");
    }
}

/* ---- The command ---- */

static const struct column columns[] = {
    {"mode", .role = COLUMN_INDEX},
    {"z_re", DECIMALS(10), OF(lbeig_mode, z_re)},
    {"z_im", DECIMALS(10), OF(lbeig_mode, z_im)},
    {"modulus", DECIMALS(10)},
    {"gamma_r", SCIENTIFIC(4), OF(lbeig_mode, gamma_r)},
    {"gamma_i", DECIMALS(6), OF(lbeig_mode, gamma_i)},
    {"kind", .role = COLUMN_RESULT},
    {"symmetry", .role = COLUMN_RESULT},
    {"residual", SCIENTIFIC(1), OF(lbeig_mode, residual)},
    {"solver", .role = COLUMN_CONTEXT},
    {"nodes", .role = COLUMN_DETAIL, OF(lbeig_summary, nodes)},
    STATUS_COLUMNS,
    {"error_bound", SCIENTIFIC(1), OF(lbeig_mode, error_bound)},
    {"lambda_re", DECIMALS(6), OF(lbeig_mode, lambda_re)},
    {"lambda_im", DECIMALS(6), OF(lbeig_mode, lambda_im)},
    {"mass_drift", .role = COLUMN_DETAIL, OF(lbeig_summary, mass_drift)},
    {"origin", .role = COLUMN_RESULT},
    {"place", OF(lbeig_mode, place)},
    {.name = ""},
};

static lbeig_status read_selection(const struct point *point, lbeig_selection *selection,
                                   lbeig_error *error) {
    const char *near = settings_text(point->settings, OPT(near));
    *selection =
        (lbeig_selection){(int)point_number(point, OPT(modes), 0), .is_near = near != NULL};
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
        !selection.count && !selection.is_near && !settings_on(point->settings, OPT(physical));
    TRY(flow_check_options(point, error));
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
    const bool wants_physical = settings_on(point->settings, OPT(physical));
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
        selection.count = (int)fmax(USUAL_NEAR_COUNT, point_number(point, OPT(mode), 1));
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
    const bool has_adjoint = results->fields && settings_on(settings, OPT(adjoint));
    const bool shows_mode =
        settings_given(settings, OPT(mode)) || (has_adjoint && results->fields->cells > 1);
    if (results->pseudospectrum) {
        nonnormal_draw_contours(results, figure);
    } else {
        plot_spectrum(figure, &results->rows, coloured_by, "Eigenvalues of one step");
    }
    if (results->fields && shows_mode) {
        const size_t mode = (size_t)settings_number(settings, OPT(mode), 1);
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
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS, PHYSICAL_OPTIONS,
               SCALED_WAVE_OPTIONS, ORBIT_OPTIONS, SELECTION_OPTIONS, WAVE_OPTIONS,
               NONNORMAL_OPTIONS, SOLVER_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, PLOT_OPTIONS,
               FIELD_OPTIONS},
    .defaults = {{OPT(N), "12"}, {OPT(radius), "6"}},
    .domains = FLOW_DOMAINS,
    .runs_on_ranks = true,
    .columns = columns,
    .add_columns = nonnormal_add_columns,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

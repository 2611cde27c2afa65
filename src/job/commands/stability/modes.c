/* lbeig modes: the spectrum of the step, whole or in part. */
#include "input/number.h"
#include "job/results/mode_rows.h"
#include "study/waves/waves.h"

#include <math.h>

#define USUAL_NEAR_COUNT 10 /* as the help of --modes says */

/* A whole spectrum of this size takes a minute or two, and the time grows as its cube. */
#define LONGEST_USUAL_LIST 15000

static const struct column columns[] = {
    {"mode", .role = COLUMN_INDEX},
    {"z_re", COLUMN_RESULT, 'f', 10},
    {"z_im", COLUMN_RESULT, 'f', 10},
    {"modulus", COLUMN_RESULT, 'f', 10},
    {"gamma_r", COLUMN_RESULT, 'e', 4},
    {"gamma_i", COLUMN_RESULT, 'f', 6},
    {"kind", .role = COLUMN_RESULT},
    {"symmetry", .role = COLUMN_RESULT},
    {"residual", COLUMN_RESULT, 'e', 1},
    {"solver", .role = COLUMN_CONTEXT},
    {"nodes", .role = COLUMN_DETAIL},
    {"error_bound", COLUMN_RESULT, 'e', 1},
    {.name = ""},
};

static const struct option selection_options[] = {
    {"modes", "K", "how many to list, largest |z| first (all, or 10 with --near, if not given)",
     .type = OPTION_INTEGER, .arity = ARITY_SWEPT, .allowed = {"[]", 1, 1e9}, .heading = "Modes"},
    {"near", "Z", "list those nearest to a point, such as -1 or 0.9+0.2i", .type = OPTION_TEXT},
    {"kx", "VALUES", "the wave number along x, in the bulk, a channel or a duct",
     .arity = ARITY_SWEPT},
    {"ky", "VALUES", "along y", .arity = ARITY_SWEPT, .needs = HAS_Y},
    {"kz", "VALUES", "along z", .arity = ARITY_SWEPT, .needs = HAS_Z},
    {0},
};

static lbeig_status read_selection(const struct point *point, lbeig_selection *selection,
                                   lbeig_error *error) {
    const char *near = settings_text(point->settings, "near");
    *selection =
        (lbeig_selection){.count = (int)point_number(point, "modes", 0),
                          .is_near = near != NULL,
                          .wave = {point_number(point, "kx", 0), point_number(point, "ky", 0),
                                   point_number(point, "kz", 0)}};
    if (near && !number_parse_complex(near, &selection->near_re, &selection->near_im)) {
        return REFUSE(error, "near", "'%.60s' is not a point such as 1, -0.5i or 0.9+0.2i", near);
    }
    return LBEIG_OK;
}

static bool is_bulk(const struct point *point) {
    return point_number(point, "domain", 0) == DOMAIN_BULK;
}

static lbeig_status check(const struct point *point, lbeig_error *error) {
    lbeig_selection selection;
    TRY(read_selection(point, &selection, error));
    const bool is_whole = !selection.count && !selection.is_near;
    if (is_whole && !is_bulk(point) && point->solver.route != LBEIG_DENSE &&
        point_unknowns(point) > LONGEST_USUAL_LIST) {
        return REFUSE(error, "modes",
                      "this grid has up to %.0f modes, too many to list whole in a few minutes; "
                      "give --modes K or --near Z, or insist with --solver dense",
                      point_unknowns(point));
    }
    return mode_rows_check(point, error);
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    lbeig_selection selection;
    TRY(read_selection(point, &selection, error));
    lbeig_problem cell;
    const lbeig_problem *problem =
        is_bulk(point) ? unbounded_problem(&point->problem, &cell) : &point->problem;
    if (selection.is_near && !selection.count && !is_bulk(point) &&
        point_unknowns(point) > USUAL_NEAR_COUNT) {
        selection.count = (int)fmax(USUAL_NEAR_COUNT, point_number(point, "mode", 1));
    }
    lbeig_modes *modes = NULL;
    TRY(lbeig_spectrum(problem, &point->solver, &selection, &modes, error));
    return mode_rows_add(results, point, modes, error);
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const char *coloured_by = settings->points == 1 ? "kind" : NULL;
    plot_spectrum(figure, &results->rows, coloured_by, "Eigenvalues of one step");
    if (results->fields && settings_given(settings, "mode")) {
        const size_t mode = (size_t)settings_number(settings, "mode", 1);
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "Mode %zu (%s)", mode,
                 table_text(&results->rows, mode - 1, "kind"));
        plot_amplitude(figure, results->fields, results->domain, title);
    }
}

const struct command modes_command = {
    .name = "modes",
    .purpose = "the eigenvalues of one step, all of them or those near a point",
    .description = "Lists eigenvalues z = exp(-gamma_r + i gamma_i), each as often as it occurs, "
                   "with the kind of its mode. --plot draws them against the unit circle, and with "
                   "--mode also where that mode lives. The bulk, a channel and a duct are taken at "
                   "one wave vector.",
    .example = "modes --N 64 --wall dl --xi 0.5 --near -1 --modes 12",
    .groups = {wall_options, domain_options, collision_options, flow_options, selection_options,
               solver_options, thread_options, output_options, plot_options, field_options},
    .defaults = {{"N", "12"}, {"radius", "6"}},
    .domains = ALL_DOMAINS,
    .columns = columns,
    .check = check,
    .compute = compute,
    .draw = draw,
};

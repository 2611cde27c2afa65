/* lbeig stokes: the slowest shear modes of a fluid at rest, beside their continuum values. */
#include "job/results/convergence.h"
#include "job/results/mode_rows.h"
#include "job/results/summary.h"
#include "job/results/unstable_ranges.h"

#include <math.h>

/* With more values than this, xi is the abscissa of a plot rather than the size. */
#define MOST_XI_AS_CURVES 3

static const struct column columns[] = {
    {"mode", .role = COLUMN_INDEX},
    {"z_re", DECIMALS(10), OF(lbeig_mode, z_re)},
    {"z_im", .role = COLUMN_DETAIL, OF(lbeig_mode, z_im)},
    {"gamma", DECIMALS(7), OF(lbeig_mode, gamma)},
    {"reference", DECIMALS(7), OF(lbeig_mode, reference)},
    {"rel_error", SCIENTIFIC(3)},
    {"residual", SCIENTIFIC(1), OF(lbeig_mode, residual)},
    {"symmetry", .role = COLUMN_RESULT},
    {"solver", .role = COLUMN_CONTEXT},
    {"fallback_links", .role = COLUMN_CONTEXT, OF(lbeig_summary, fallback_links)},
    {"length", .role = COLUMN_DETAIL},
    {"nodes", .role = COLUMN_DETAIL, OF(lbeig_summary, nodes)},
    {"pockets", .role = COLUMN_CONTEXT, OF(lbeig_summary, pockets)},
    {"shift_re", .role = COLUMN_DETAIL, OF(lbeig_summary, shift_re)},
    {"shift_im", .role = COLUMN_DETAIL, OF(lbeig_summary, shift_im)},
    {"filter_samples", .role = COLUMN_DETAIL},
    {"filter_stride", .role = COLUMN_DETAIL},
    {"applications", .role = COLUMN_DETAIL, OF(lbeig_summary, applications)},
    STATUS_COLUMNS,
    {"error_bound", .role = COLUMN_DETAIL, SCIENTIFIC(1), OF(lbeig_mode, error_bound)},
    {.name = ""},
};

static const struct measure measures[] = {
    {"gamma_error", "rel_error", 0, "Stokes eigenvalue: the largest |rel_error| over xi",
     .label = "largest relative error"},
    {0},
};

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    struct host *host = point->settings->host;
    lbeig_modes *modes = NULL;
    const lbeig_solver solver = point_shared_solver(point);
    TRY(lbeig_stokes(&point->problem, &solver, mode_rows_count(point), &modes, error));
    mode_rows_warn(point, modes);
    if (lbeig_modes_summary(modes)->wall_modes > 0) {
        host_warn(host, "modes bound to the walls decay more slowly than these, and are not "
                        "Stokes modes; 'lbeig modes --near 1' lists them");
    }
    return mode_rows_add(results, point, modes, error);
}

/* The setting that refines the grid, if it has several values. */
static const char *refined_size(const struct settings *settings) {
    if (settings_count(settings, OPT(radius)) > 1) {
        return "radius";
    }
    const bool all_axes = !settings_find(settings, OPT(Nx)) && !settings_find(settings, OPT(Ny)) &&
                          !settings_find(settings, OPT(Nz));
    return all_axes && settings_count(settings, OPT(N)) > 1 ? "N" : NULL;
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const struct table *rows = &results->rows;
    const char *size = refined_size(settings), *swept = rows_axis(settings, rows, 0);
    const bool has_reference = !isnan(table_number(rows, 0, "reference"));
    if (results->fields) {
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "Stokes mode %d, gamma = %.4f", results->shown_mode + 1,
                 lbeig_modes_get(results->modes, results->shown_mode)->gamma);
        plot_flow(figure, results->fields, results->domain, title);
    } else if (results->summarised && settings_count(settings, OPT(N)) > 1 && has_reference) {
        summary_plot(settings, results, figure);
    } else if (size && has_reference && settings_count(settings, OPT(xi)) <= MOST_XI_AS_CURVES) {
        const struct panel panel = {
            .x.logarithmic = true, .y.logarithmic = true, .converges = true};
        plot_curves(figure, rows, size, "rel_error", panel);
    } else {
        plot_curves(figure, rows, swept ? swept : "mode", has_reference ? "rel_error" : "gamma",
                    (struct panel){0});
        plot_level(figure, has_reference ? 0 : NAN);
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    if (settings_on(settings, OPT(summary))) {
        TRY(summary_build(settings, false, results, error));
        if (isnan(table_number(&results->rows, 0, "reference"))) {
            host_warn(settings->host, "--summary has no error to give where no reference is known");
        }
    } else if (refined_size(settings)) {
        TRY(convergence_add(results, refined_size(settings), error));
    }
    /* What was refused may be too large to march. */
    return results->outcome.status == LBEIG_BAD_INPUT ? LBEIG_OK
                                                      : unstable_ranges_warn(settings, NULL, error);
}

const struct command stokes_command = {
    .name = "stokes",
    .purpose = "Stokes eigenvalues of a closed domain, beside their continuum values",
    .description =
        "Finds the slowest shear modes of a fluid at rest. gamma is the decay rate times "
        "L^2/nu. A list of N or of radii adds the observed order and a Richardson "
        "limit. The default rates cancel the fourth-order error: 1/s_nu - 1/2 = "
        "sqrt(3)/6 and 1/s_q - 1/2 = sqrt(3)/3.",
    .example = "stokes --N 41 --xi 0.3 --wall dl --modes 30",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               COUNT_OPTIONS, SOLVER_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, SUMMARY_OPTIONS,
               PLOT_OPTIONS, FIELD_OPTIONS},
    .domains = DOMAINS_AT_REST & ~(DOMAIN(BULK) | DOMAIN(TUBE)),
    .runs_on_ranks = true,
    .columns = columns,
    .measures = measures,
    .check = mode_rows_check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

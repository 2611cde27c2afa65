/* lbeig acoustic: standing sound waves in a tube, and Tables 1 and 2 of the paper. */
#include "job/results/mode_rows.h"
#include "job/results/summary.h"

static const struct column columns[] = {
    {"mode", .role = COLUMN_INDEX},
    {"k", DECIMALS(6), OF(lbeig_mode, k)},
    {"z_re", .role = COLUMN_DETAIL, OF(lbeig_mode, z_re)},
    {"z_im", .role = COLUMN_DETAIL, OF(lbeig_mode, z_im)},
    {"gamma_r", SCIENTIFIC(6), OF(lbeig_mode, gamma_r)},
    {"gamma_i", SCIENTIFIC(6), OF(lbeig_mode, gamma_i)},
    {"c_rel", DECIMALS(10), OF(lbeig_mode, c_rel)},
    {"a_rel", DECIMALS(8), OF(lbeig_mode, a_rel)},
    {"residual", SCIENTIFIC(1), OF(lbeig_mode, residual)},
    {"solver", .role = COLUMN_DETAIL},
    {"shift_re", .role = COLUMN_DETAIL, OF(lbeig_summary, shift_re)},
    {"shift_im", .role = COLUMN_DETAIL, OF(lbeig_summary, shift_im)},
    STATUS_COLUMNS,
    {"error_bound", .role = COLUMN_DETAIL, SCIENTIFIC(1), OF(lbeig_mode, error_bound)},
    {.name = ""},
};

static const struct measure measures[] = {
    {"c_error", "c_rel", 1, "Speed of sound: the largest |c_rel - 1| over xi",
     "largest |c_{rel} − 1|", .paper_table = 1},
    {"a_error", "a_rel", 1, "Attenuation: the largest |a_rel - 1| over xi", "largest |a_{rel} − 1|",
     .paper_table = 2},
    {0},
};

static bool is_published(const struct table *rows, size_t row) {
    return table_number(rows, row, "s_nu") == 1.95 && table_number(rows, row, "mode") == 1;
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    lbeig_modes *modes = NULL;
    TRY(lbeig_acoustic(&point->problem, &point->solver, mode_rows_count(point), &modes, error));
    mode_rows_warn(point, modes);
    return mode_rows_add(results, point, modes, error);
}

/* The values, and under them their errors, which tell the better closures apart. */
static void draw_curves(struct figure *figure, const struct results *results, const char *x) {
    static const char *const error_labels[] = {"|c_{rel} − 1|", "|a_{rel} − 1|"};
    for (int i = 0; i < 2; i++) {
        plot_curves(figure, &results->rows, x, measures[i].column, (struct panel){0});
        plot_level(figure, 1);
    }
    for (int i = 0; i < 2; i++) {
        const struct panel panel = {.y = {.label = error_labels[i], .logarithmic = true},
                                    .baseline = 1};
        plot_curves(figure, &results->rows, x, measures[i].column, panel);
    }
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    const char *x = rows_axis(settings, &results->rows, 0);
    if (settings_count(settings, OPT(N)) > 1) {
        summary_plot(settings, results, figure);
    } else if (results->fields) {
        plot_flow(figure, results->fields, results->domain, "Standing wave");
    } else {
        draw_curves(figure, results, x ? x : "mode");
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    TRY(summary_build(settings, !settings_given(settings, OPT(xi)), results, error));
    if ((results->view_count > 0 || results->summarised) &&
        summary_is_compared(results, measures)) {
        results_note(results,
                     "Published values imply a single-precision pi, which lowers c_rel by 2.8e-8 "
                     "and a_rel by 5.6e-8.");
    }
    return LBEIG_OK;
}

const struct command acoustic_command = {
    .name = "acoustic",
    .purpose = "speed and attenuation of sound between two walls (Tables 1-2)",
    .description = "Finds the standing sound waves of a D1Q3 tube, and gives their speed c_rel and "
                   "attenuation a_rel relative to Navier-Stokes. Without --xi the screen shows the "
                   "worst case over xi, beside Tables 1 and 2 of Dubois and Lallemand (2008) at "
                   "their settings.",
    .example = "acoustic --N 100,200,300",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               COUNT_OPTIONS, SOLVER_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, SUMMARY_OPTIONS,
               PLOT_OPTIONS, FIELD_OPTIONS},
    .defaults = {{OPT(domain), "tube"},
                 {OPT(wall), "bb,bfl1,bfl2,dl"},
                 {OPT(N), "100"},
                 {OPT(xi), "0.01:1:0.01"},
                 {OPT(s_nu), "1.95"}},
    .domains = DOMAIN(TUBE),
    .columns = columns,
    .measures = measures,
    .is_published = is_published,
    .check = mode_rows_check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

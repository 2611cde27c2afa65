/* lbeig dispersion: the speed and attenuation of plane waves, beside Navier-Stokes. */
#include "base/memory.h"
#include "job/results/results.h"
#include "job/settings/relevance.h"

#include <lbeig/dispersion.h>
#include <lbeig/modes.h>
#include <math.h>

/* ---- dispersion --series: the coefficients of each branch as rows ---- */

#define BRANCH_NAME_SIZE 32

extern const struct column series_columns[];

/* A coefficient must be known to ten digits. One that is smaller than LEAST_SCALE may be small by
 * cancellation, or 0, so it need only be known as well as one of that size. */
#define PRECISION 1e-10
#define LEAST_SCALE 1e-2

const struct column series_columns[] = {
    {"branch", .role = COLUMN_INDEX}, {"order", .role = COLUMN_INDEX},
    {"coefficient", SCIENTIFIC(10)},  {"coefficient_im", SCIENTIFIC(10)},
    {"error_bound", SCIENTIFIC(1)},   {.name = ""},
};

/* The name of a branch that is not kinetic, by its place among them. */
static void branch_name(lbeig_kind kind, int index, char name[BRANCH_NAME_SIZE]) {
    static const char *const names[] = {"forward sound", "backward sound", "shear", "second shear"};
    if (kind == LBEIG_KIND_MACROSCOPIC) {
        snprintf(name, BRANCH_NAME_SIZE, "wave %d", index + 1);
    } else {
        snprintf(name, BRANCH_NAME_SIZE, "%s", names[index]);
    }
}

/* Refuses the options that only a list of wave numbers has a use for. */
static lbeig_status series_prepare(struct settings *settings, lbeig_error *error) {
    const struct option *const *idle = OPTION_LIST(OPT(k), OPT(kinetic), OPT(plot));
    const struct setting *series = settings_find(settings, OPT(series));
    for (size_t i = 0; series && idle[i]; i++) {
        TRY(relevance_rule_out(settings, idle[i], OPT(series),
                               "has no effect with --series, which expands about k = 0", error));
    }
    return LBEIG_OK;
}

static void set_term(struct table *rows, size_t row, const lbeig_branch_series *branch, int n) {
    char message[256];
    table_set(rows, row, "order", n);
    table_set(rows, row, "coefficient", branch->re[n]);
    table_set(rows, row, "coefficient_im", branch->im[n]);
    table_set(rows, row, "error_bound", branch->error_bound[n]);
    if (n > branch->last_order) {
        snprintf(message, sizeof message,
                 "there is no power series past order %d: branches meet in a Jordan block and part "
                 "as a fractional power of k; change a parameter or the direction, or use --k",
                 branch->last_order);
        rows_mark(rows, row, "no series", message);
    } else if (branch->error_bound[n] >
               PRECISION * fmax(hypot(branch->re[n], branch->im[n]), LEAST_SCALE)) {
        rows_mark(rows, row, "inaccurate",
                  "rounding leaves fewer than ten digits, as error_bound shows, because a rate is "
                  "near 0 or 2 or two branches nearly coincide; lower the order, or use --k");
    }
}

static lbeig_status series_compute(const struct point *point, struct results *results,
                                   lbeig_error *error) {
    const int order = (int)point_number(point, OPT(series), 0);
    double direction[3];
    lbeig_series series;
    TRY(point_direction(point, direction, error));
    TRY(lbeig_dispersion_series(&point->problem, direction, order, &series, error));
    for (int b = 0; b < series.count; b++) {
        const lbeig_branch_series *branch = &series.branches[b];
        const bool has_source = branch->re[0] != 0 || branch->im[0] != 0;
        char name[BRANCH_NAME_SIZE];
        branch_name(branch->kind, b, name);
        for (int n = has_source ? 0 : 1; n <= order; n++) {
            const size_t row = rows_add(&results->rows, point);
            table_set_text(&results->rows, row, "branch", name);
            set_term(&results->rows, row, branch, n);
        }
    }
    return LBEIG_OK;
}

static void series_present(struct results *results) {
    struct table *rows = &results->rows;
    bool is_complex = false;
    for (size_t row = 0; row < rows->row_count; row++) {
        is_complex = is_complex || fabs(table_number(rows, row, "coefficient_im")) > 0;
    }
    results_note(results, "log z is the sum of coefficient (ik)^order. Order 1 is minus the speed, "
                          "2 the diffusion and 3 the dispersion.");
    if (is_complex) {
        results_note(results, "Some coefficients are complex, and coefficient is their real part.");
    } else {
        table_hide(rows, "coefficient_im");
    }
}

/* ---- The command ---- */

static const struct column columns[] = {
    {"branch", .role = COLUMN_INDEX},
    {"k", .role = COLUMN_INDEX, SIGNIFICANT(6), OF(lbeig_wave, k)},
    {"speed", DECIMALS(7), OF(lbeig_wave, speed)},
    {"reference_speed", DECIMALS(7), OF(lbeig_wave, reference_speed)},
    {"attenuation", SCIENTIFIC(4), OF(lbeig_wave, attenuation)},
    {"reference_attenuation", SCIENTIFIC(4), OF(lbeig_wave, reference_attenuation)},
    {"kind", .role = COLUMN_DETAIL},
    {"z_re", .role = COLUMN_DETAIL, OF(lbeig_wave, z_re)},
    {"z_im", .role = COLUMN_DETAIL, OF(lbeig_wave, z_im)},
    {"residual", .role = COLUMN_DETAIL, OF(lbeig_wave, residual)},
    STATUS_COLUMNS,
    {"error_bound", .role = COLUMN_DETAIL, SCIENTIFIC(1), OF(lbeig_wave, error_bound)},
    {.name = ""},
};

static lbeig_status check(const struct point *point, lbeig_error *error) {
    double direction[3];
    TRY(point_direction(point, direction, error));
    return lbeig_dispersion(&point->problem, direction, NULL, 0, NULL, error);
}

static void add_wave(struct results *results, const struct point *point, const lbeig_wave *wave,
                     const char *branch) {
    struct table *rows = &results->rows;
    const size_t row = rows_add(rows, point);
    table_set_text(rows, row, "branch", branch);
    table_set_text(rows, row, "kind", lbeig_kind_name(wave->kind));
    TABLE_FILL(rows, row, lbeig_wave, wave);
}

static void add_branches(struct results *results, const struct point *point,
                         const lbeig_branches *branches, size_t count) {
    int kinetic = 0;
    for (int b = 0; b < branches->count; b++) {
        char name[BRANCH_NAME_SIZE];
        if (branches->waves[b].kind != LBEIG_KIND_KINETIC) {
            branch_name(branches->waves[b].kind, b, name);
        } else if (settings_on(point->settings, OPT(kinetic))) {
            snprintf(name, sizeof name, "kinetic %d", ++kinetic);
        } else {
            return;
        }
        for (size_t i = 0; i < count; i++) {
            add_wave(results, point, &branches[i].waves[b], name);
        }
    }
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    if (settings_find(point->settings, OPT(series))) {
        return series_compute(point, results, error);
    }
    double direction[3];
    TRY(point_direction(point, direction, error));
    const struct values *k = &settings_find(point->settings, OPT(k))->values;
    SCOPED(free_at) lbeig_branches *branches = allocate(k->count, sizeof *branches);
    TRY_ALLOCATED(branches, error);
    TRY(lbeig_dispersion(&point->problem, direction, k->items, (int)k->count, branches, error));
    add_branches(results, point, branches, k->count);
    return LBEIG_OK;
}

static const struct column *pick_columns(const struct settings *settings) {
    return settings_find(settings, OPT(series)) ? series_columns : columns;
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)error;
    if (settings_find(settings, OPT(series))) {
        series_present(results);
    }
    return LBEIG_OK;
}

static void add_points(struct figure *figure, const struct table *rows, struct group group,
                       const char *column) {
    for (size_t i = 0; i < group.count; i++) {
        figure_point(figure, table_number(rows, group.rows[i], "k"),
                     table_number(rows, group.rows[i], column));
    }
}

/* The kinetic branches are a grey background. */
static void add_curves(struct figure *figure, const struct table *rows, const struct groups *groups,
                       const char *column, const char *reference) {
    int colour = 0;
    for (size_t i = 0; i < groups->count; i++) {
        const struct group group = groups->items[i];
        const bool is_kinetic = table_text_is(rows, group.rows[0], "kind", "kinetic");
        char label[LABEL_SIZE];
        group_label(rows, group.rows[0], (struct key){.first = "k"}, true, label);
        figure_layer(figure, LAYER_LINE, is_kinetic ? COLOUR_GREY : colour++,
                     is_kinetic ? NULL : label);
        add_points(figure, rows, group, column);
    }
    if (!table_has_numbers(rows, reference)) {
        return; /* A scheme that is no fluid has no equation to compare with. */
    }
    figure_layer(figure, LAYER_GUIDE, COLOUR_BLACK, "Navier-Stokes");
    for (size_t i = 0; i < groups->count; i++) {
        add_points(figure, rows, groups->items[i], reference);
        figure_point(figure, NAN, NAN);
    }
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    if (settings_find(settings, OPT(series))) {
        error_record(&figure->cause, LBEIG_BAD_INPUT, "series", "has no plot");
        figure->failed = true;
        return;
    }
    struct groups groups = figure_groups(figure, &results->rows, (struct key){.first = "k"});
    figure_panel(figure, (struct panel){.x.label = "k", .y.label = "phase speed"});
    add_curves(figure, &results->rows, &groups, "speed", "reference_speed");
    figure_panel(figure, (struct panel){.x.label = "k", .y.label = "attenuation per step"});
    add_curves(figure, &results->rows, &groups, "attenuation", "reference_attenuation");
    groups_release(&groups);
}

const struct command dispersion_command = {
    .name = "dispersion",
    .purpose = "phase speed and attenuation of plane waves, beside Navier-Stokes",
    .description = "Follows sound and shear waves in the bulk along one direction of the wave "
                   "vector, each by its eigenvector, so that branches keep their names where they "
                   "cross. A negative attenuation is growth. --series gives the linear equivalent "
                   "equation of each branch instead.",
    .example = "dispersion --collision bgk --tau 0.51 --ux 0.2 --angle 30 --plot waves.png",
    .groups = {DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, PLANE_WAVE_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS,
               PLOT_OPTIONS},
    .defaults = {{OPT(domain), "bulk"}},
    .domains = DOMAIN(BULK),
    .columns = columns,
    .pick_columns = pick_columns,
    .prepare = series_prepare,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

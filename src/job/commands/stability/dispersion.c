/* lbeig dispersion: the speed and attenuation of plane waves, beside Navier-Stokes. */
#include "base/memory.h"
#include "job/commands/stability/series_rows.h"

#include <lbeig/dispersion.h>
#include <math.h>

static const struct column columns[] = {
    {"branch", .role = COLUMN_INDEX},       {"k", COLUMN_INDEX, 'g', 6},
    {"speed", COLUMN_RESULT, 'f', 7},       {"reference_speed", COLUMN_RESULT, 'f', 7},
    {"attenuation", COLUMN_RESULT, 'e', 4}, {"reference_attenuation", COLUMN_RESULT, 'e', 4},
    {"kind", .role = COLUMN_DETAIL},        {"z_re", .role = COLUMN_DETAIL},
    {"z_im", .role = COLUMN_DETAIL},        {"residual", .role = COLUMN_DETAIL},
    {"error_bound", COLUMN_DETAIL, 'e', 1}, {.name = ""},
};

static const struct option plane_wave_options[] = {
    {"k", "VALUES", "the wave numbers", "0.05:3.1:0.05", .arity = ARITY_LIST,
     .allowed = {"(]", 0, 2 * M_PI}, .picks_rows = true, .heading = "Waves"},
    {"direction", "X,Y,Z", "of the wave vector (x, if not given)", .arity = ARITY_LIST,
     .quantity = "the direction"},
    {"angle", "VALUES", "or its angle from x towards y, in degrees", .arity = ARITY_SWEPT,
     .quantity = "the direction", .needs = HAS_Y},
    {"kinetic", NULL, "list the kinetic branches too", .type = OPTION_SWITCH, .picks_rows = true},
    {"series", "ORDER", "give log z as a series in ik up to this order: the equivalent equation",
     .type = OPTION_INTEGER, .allowed = {"[]", 1, LBEIG_MAX_SERIES_ORDER}, .picks_rows = true},
    {0},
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
    table_set(rows, row, "k", wave->k);
    table_set(rows, row, "speed", wave->speed);
    table_set(rows, row, "reference_speed", wave->reference_speed);
    table_set(rows, row, "attenuation", wave->attenuation);
    table_set(rows, row, "reference_attenuation", wave->reference_attenuation);
    table_set(rows, row, "z_re", wave->z_re);
    table_set(rows, row, "z_im", wave->z_im);
    table_set(rows, row, "residual", wave->residual);
    table_set(rows, row, "error_bound", wave->error_bound);
}

static void add_branches(struct results *results, const struct point *point,
                         const lbeig_branches *branches, size_t count) {
    int kinetic = 0;
    for (int b = 0; b < branches->count; b++) {
        char name[BRANCH_NAME_SIZE];
        if (branches->waves[b].kind != LBEIG_KIND_KINETIC) {
            branch_name(branches->waves[b].kind, b, name);
        } else if (settings_on(point->settings, "kinetic")) {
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
    if (settings_find(point->settings, "series")) {
        return series_compute(point, results, error);
    }
    double direction[3];
    TRY(point_direction(point, direction, error));
    const struct values *k = &settings_find(point->settings, "k")->values;
    SCOPED(free_at) lbeig_branches *branches = allocate(k->count, sizeof *branches);
    TRY_ALLOCATED(branches, error);
    TRY(lbeig_dispersion(&point->problem, direction, k->items, (int)k->count, branches, error));
    add_branches(results, point, branches, k->count);
    return LBEIG_OK;
}

static const struct column *pick_columns(const struct settings *settings) {
    return settings_find(settings, "series") ? series_columns : columns;
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)error;
    if (settings_find(settings, "series")) {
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
    if (table_find(rows, "scheme") >= 0) {
        return; /* A user's scheme has no equation to compare with. */
    }
    figure_layer(figure, LAYER_GUIDE, COLOUR_BLACK, "Navier-Stokes");
    for (size_t i = 0; i < groups->count; i++) {
        add_points(figure, rows, groups->items[i], reference);
        figure_point(figure, NAN, NAN);
    }
}

static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    if (settings_find(settings, "series")) {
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
    .groups = {domain_options, collision_options, equilibrium_options, scheme_options,
               uniform_flow_options, plane_wave_options, thread_options, output_options,
               plot_options},
    .defaults = {{"domain", "bulk"}},
    .domains = DOMAIN(BULK),
    .columns = columns,
    .pick_columns = pick_columns,
    .prepare = series_prepare,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

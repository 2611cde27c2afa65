#include "job/commands/flow/channel_rows.h"

#include "job/results/unstable_ranges.h"

#include <math.h>

static const struct column profile_columns[] = {
    {"y", DECIMALS(4)},
    {"u", SCIENTIFIC(9)},
    {"u_exact", SCIENTIFIC(9)},
    {"u_error", SCIENTIFIC(3)},
    {"density", DECIMALS(9)},
    {"length", .role = COLUMN_DETAIL},
    {.name = ""},
};

static lbeig_drive drive_at(const struct point *point) {
    const double common = point_number(point, OPT(ux), 0);
    return (lbeig_drive){
        .force = point_number(point, OPT(force), 0),
        .wall_speed = {common + point_number(point, OPT(u_bottom), 0),
                       common + point_number(point, OPT(u_top), 0)},
        .nonlinear = point->problem.collision.equilibrium != LBEIG_EQUILIBRIUM_DEFAULT,
        .eps_j2 = point_number(point, OPT(eps_j2), lbeig_drive_defaults().eps_j2),
    };
}

lbeig_status channel_rows_check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    const lbeig_drive drive = drive_at(point);
    if (settings_given(settings, OPT(eps_j2)) && !drive.nonlinear) {
        return REFUSE(error, "eps-j2", "has no effect unless --equilibrium is nonlinear");
    }
    if (settings_find(settings, OPT(force)) && drive.force == 0) {
        return REFUSE(error, "force", "must not be 0; 'lbeig couette' gives the flow without one");
    }
    if (settings_on(settings, OPT(profile)) && settings_on(settings, OPT(summary))) {
        return REFUSE(error, "profile", "contradicts --summary: each replaces the rows");
    }
    TRY(lbeig_channel_flow_check(&point->problem, &drive, error));
    return settings_on(settings, OPT(profile))
               ? detail_check(point, point->problem.domain.n, "profile", error)
               : LBEIG_OK;
}

static lbeig_status solve(const struct point *point, lbeig_flow **flow, lbeig_error *error) {
    const lbeig_drive drive = drive_at(point);
    return lbeig_channel_flow(&point->problem, &drive, flow, error);
}

lbeig_status channel_rows_compute(const struct point *point, struct results *results,
                                  lbeig_error *error) {
    lbeig_flow *flow = NULL;
    TRY(solve(point, &flow, error));
    struct table *rows = &results->rows;
    const size_t row = rows_add(rows, point);
    TABLE_FILL(rows, row, lbeig_flow, flow);
    if (isnan(flow->wall_offset)) {
        host_warn(point->settings->host,
                  "wall_offset is empty where the fit never has the lower wall's speed");
    }
    lbeig_flow_destroy(flow);
    return LBEIG_OK;
}

static lbeig_status add_profile(const struct point *point, struct table *rows, lbeig_error *error) {
    lbeig_flow *flow = NULL;
    TRY(solve(point, &flow, error));
    for (int i = 0; i < flow->nodes; i++) {
        const size_t row = rows_add(rows, point);
        table_set(rows, row, "y", flow->y[i]);
        table_set(rows, row, "u", flow->velocity[i]);
        table_set(rows, row, "u_exact", flow->exact[i]);
        table_set(rows, row, "u_error", flow->velocity[i] - flow->exact[i]);
        table_set(rows, row, "density", flow->density[i]);
        table_set(rows, row, "length", flow->length);
    }
    lbeig_flow_destroy(flow);
    return LBEIG_OK;
}

/* Disturbances of a nonlinear flow are carried along at about the walls' mean speed. */
static void linearise(struct point *point) {
    const lbeig_drive drive = drive_at(point);
    const double mean = (drive.wall_speed[0] + drive.wall_speed[1]) / 2;
    point->problem.velocity[0] = drive.nonlinear ? mean : 0;
}

lbeig_status channel_profiles(const struct settings *settings, struct table *table,
                              lbeig_error *error) {
    return detail_build(settings, profile_columns, add_profile, table, error);
}

lbeig_status channel_rows_present(const struct settings *settings, struct results *results,
                                  lbeig_error *error) {
    if (settings_on(settings, OPT(profile))) {
        results->summarised = true;
        TRY(channel_profiles(settings, &results->summary, error));
    } else {
        TRY(summary_build(settings, !settings_given(settings, OPT(xi)), results, error));
    }
    if (settings_given(settings, OPT(ux)) && !settings_given(settings, OPT(equilibrium))) {
        host_warn(settings->host, "with linear equilibria --ux only shifts the profile; "
                                  "--equilibrium nonlinear tests Galilean invariance");
    }
    return unstable_ranges_warn(settings, linearise, error);
}

/* Figures of steady channel flows. */

enum {
    MOST_MARKED_NODES = 50,
    CURVE_POINTS = 100
};

/* The exact profile is the parabola through its values at any three nodes. */
static void add_exact(struct figure *figure, const struct table *profiles, struct group group,
                      const char *label) {
    const size_t rows[] = {group.rows[0], group.rows[group.count / 2], group.rows[group.count - 1]};
    double y[3], u[3];
    for (int i = 0; i < 3; i++) {
        y[i] = table_number(profiles, rows[i], "y");
        u[i] = table_number(profiles, rows[i], "u_exact");
    }
    const double slope = (u[1] - u[0]) / (y[1] - y[0]);
    const double bend = ((u[2] - u[1]) / (y[2] - y[1]) - slope) / (y[2] - y[0]);
    const double length = table_number(profiles, rows[0], "length");
    figure_layer(figure, LAYER_GUIDE, COLOUR_BLACK, label);
    for (int i = 0; i <= CURVE_POINTS; i++) {
        const double at = length * i / CURVE_POINTS;
        figure_point(figure, at, u[0] + (at - y[0]) * (slope + bend * (at - y[1])));
    }
}

/* Velocities over the exact profile, and their errors. */
static void plot_profiles(struct figure *figure, const struct table *profiles) {
    struct groups groups = figure_groups(figure, profiles, (struct key){.first = NULL});
    struct panel panel = {.x.label = "distance from the lower wall"};
    for (size_t i = 0; i < groups.count; i++) {
        panel.x.high =
            fmax(panel.x.high, table_number(profiles, groups.items[i].rows[0], "length"));
    }
    plot_curves(figure, profiles, "y", "u", panel);
    /* Markers alone where they are few, so that the exact profile shows between them. */
    for (size_t i = 0; !figure->failed && i < figure_latest(figure)->layer_count; i++) {
        struct layer *layer = &figure_latest(figure)->layers[i];
        layer->kind = layer->count <= MOST_MARKED_NODES ? LAYER_POINTS : LAYER_LINE;
    }
    for (size_t i = 0; i < groups.count; i++) {
        add_exact(figure, profiles, groups.items[i], i == 0 ? "exact" : NULL);
    }
    groups_release(&groups);
    panel.y.label = "u − exact u";
    plot_curves(figure, profiles, "y", "u_error", panel);
    plot_level(figure, 0);
}

void channel_draw(const struct settings *settings, const struct results *results,
                  struct figure *figure) {
    const char *swept = rows_axis(settings, &results->rows, 0);
    if (settings_on(settings, OPT(profile))) {
        plot_profiles(figure, &results->summary);
    } else if (settings_count(settings, OPT(N)) > 1) {
        summary_plot(settings, results, figure);
    } else if (swept) {
        for (const struct measure *each = settings->command->measures; each->name; each++) {
            plot_curves(figure, &results->rows, swept, each->column, (struct panel){0});
            plot_level(figure, each->exact);
        }
    } else {
        struct table profiles = {0};
        figure->failed = channel_profiles(settings, &profiles, &figure->cause) != LBEIG_OK;
        plot_profiles(figure, &profiles);
        table_release(&profiles);
    }
}

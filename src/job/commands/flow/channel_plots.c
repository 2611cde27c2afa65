/* Figures of steady channel flows. */
#include "job/commands/flow/channel_rows.h"

#include <math.h>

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
    if (settings_on(settings, "profile")) {
        plot_profiles(figure, &results->summary);
    } else if (settings_count(settings, "N") > 1) {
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

/* Eigenvalues against the unit circle. */
#include "report/plots.h"

#include <math.h>
#include <stdio.h>

#define CIRCLE_POINTS 360
#define MARGIN 1.1 /* of the frame, over the largest modulus */

static void add_unit_circle(struct figure *figure, const struct table *table, const char *title) {
    double reach = 1;
    for (size_t row = 0; row < table->row_count; row++) {
        const double re = table_number(table, row, "z_re"), im = table_number(table, row, "z_im");
        reach = fmax(reach, hypot(re, im));
    }
    struct panel panel = {.x = {"Re z", false, -MARGIN * reach, MARGIN * reach},
                          .y = {"Im z", false, -MARGIN * reach, MARGIN * reach},
                          .equal_aspect = true};
    snprintf(panel.title, sizeof panel.title, "%s", title);
    figure_panel(figure, panel);
    figure_layer(figure, LAYER_GUIDE, COLOUR_GREY, NULL);
    for (int i = 0; i <= CIRCLE_POINTS; i++) {
        const double angle = 2 * M_PI * i / CIRCLE_POINTS;
        figure_point(figure, cos(angle), sin(angle));
    }
}

void plot_spectrum(struct figure *figure, const struct table *table, const char *by,
                   const char *title) {
    add_unit_circle(figure, table, title);
    const struct key key = {"mode", .only = by};
    struct groups groups = figure_groups(figure, table, key);
    for (size_t i = 0; i < groups.count; i++) {
        const struct group group = groups.items[i];
        char label[LABEL_SIZE];
        group_label(table, group.rows[0], key, true, label);
        figure_layer(figure, LAYER_POINTS, (int)i, label);
        for (size_t j = 0; j < group.count; j++) {
            figure_point(figure, table_number(table, group.rows[j], "z_re"),
                         table_number(table, group.rows[j], "z_im"));
        }
    }
    groups_release(&groups);
}

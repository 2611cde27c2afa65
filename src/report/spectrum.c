/* Eigenvalues against the unit circle. */
#include "report/plots.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    CIRCLE_POINTS = 360,
    MAX_CLASSES = 16
};

/* The different texts of a column, as they first appear. */
static int list_classes(const struct table *table, const char *by, const char *names[MAX_CLASSES]) {
    int count = 0;
    for (size_t row = 0; row < table->row_count && count < MAX_CLASSES; row++) {
        names[count] = table_text(table, row, by);
        int first = 0;
        while (first < count && strcmp(names[first], names[count]) != 0) {
            first++;
        }
        count += first == count;
    }
    return count;
}

static void add_unit_circle(struct figure *figure, const struct table *table, const char *title) {
    double reach = 1;
    for (size_t row = 0; row < table->row_count; row++) {
        const double re = table_number(table, row, "z_re"), im = table_number(table, row, "z_im");
        reach = fmax(reach, hypot(re, im));
    }
    struct panel panel = {.x = {"Re z", false, -1.1 * reach, 1.1 * reach},
                          .y = {"Im z", false, -1.1 * reach, 1.1 * reach},
                          .equal_aspect = true};
    snprintf(panel.title, sizeof panel.title, "%s", title);
    figure_panel(figure, panel);
    figure_layer(figure, LAYER_GUIDE, COLOUR_GREY, NULL);
    for (int i = 0; i <= CIRCLE_POINTS; i++) {
        const double angle = 2 * M_PI * i / CIRCLE_POINTS;
        figure_point(figure, cos(angle), sin(angle));
    }
}

static void add_eigenvalue(struct figure *figure, const struct table *table, size_t row) {
    figure_point(figure, table_number(table, row, "z_re"), table_number(table, row, "z_im"));
}

static void add_classes(struct figure *figure, const struct table *table, const char *by) {
    const char *names[MAX_CLASSES];
    const int count = list_classes(table, by, names);
    for (int i = 0; i < count; i++) {
        figure_layer(figure, LAYER_POINTS, i, names[i]);
        for (size_t row = 0; row < table->row_count; row++) {
            if (table_text_is(table, row, by, names[i])) {
                add_eigenvalue(figure, table, row);
            }
        }
    }
}

static void add_problems(struct figure *figure, const struct table *table) {
    struct groups groups = figure_groups(figure, table, "mode");
    for (size_t i = 0; i < groups.count; i++) {
        const struct group group = groups.items[i];
        char label[LABEL_SIZE];
        group_legend(table, group.rows[0], "mode", NULL, label, sizeof label);
        figure_layer(figure, LAYER_POINTS, (int)i, label);
        for (size_t j = 0; j < group.count; j++) {
            add_eigenvalue(figure, table, group.rows[j]);
        }
    }
    groups_release(&groups);
}

void plot_spectrum(struct figure *figure, const struct table *table, const char *by,
                   const char *title) {
    add_unit_circle(figure, table, title);
    if (by) {
        add_classes(figure, table, by);
    } else {
        add_problems(figure, table);
    }
}

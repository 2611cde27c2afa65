/* The worst cases against N. */
#include "input/text.h"
#include "job/results/summary.h"

#include <math.h>

/* Rounding errors stay below this in a channel of up to 10,000 nodes. */
#define EXACT 1e-8

static bool is_exact(const struct table *summary, struct group group, const char *column) {
    for (size_t i = 0; i < group.count; i++) {
        if (!(fabs(table_number(summary, group.rows[i], column)) < EXACT)) {
            return false;
        }
    }
    return true;
}

static void plot_measure(struct figure *figure, const struct table *summary,
                         const struct groups *groups, const struct measure *measure) {
    struct panel panel = {.x.logarithmic = true,
                          .y = {.label = measure->label, .logarithmic = true},
                          .converges = true};
    struct table inexact = {0};
    table_copy_columns(&inexact, summary);
    for (size_t i = 0; i < groups->count; i++) {
        const struct group group = groups->items[i];
        if (measure->can_vanish && is_exact(summary, group, measure->name)) {
            char label[LABEL_SIZE];
            group_label(summary, group.rows[0], (struct key){.first = "N"}, true, label);
            text_append(panel.title, sizeof panel.title, "%s%s",
                        panel.title[0] ? ", " : "Exact to rounding: ", label);
            continue;
        }
        for (size_t j = 0; j < group.count; j++) {
            table_copy_row(&inexact, summary, group.rows[j]);
        }
    }
    /* With nothing else to show, the rounding errors themselves. */
    plot_curves(figure, inexact.row_count ? &inexact : summary, "N", measure->name, panel);
    figure->failed = figure->failed || inexact.failed;
    table_release(&inexact);
}

void summary_plot(const struct settings *settings, const struct results *results,
                  struct figure *figure) {
    struct groups groups =
        figure_groups(figure, &results->signed_summary, (struct key){.first = "N"});
    for (const struct measure *measure = settings->command->measures; measure->name; measure++) {
        plot_measure(figure, &results->signed_summary, &groups, measure);
    }
    groups_release(&groups);
}

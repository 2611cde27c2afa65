#include "job/results/summary.h"

#include "input/number.h"
#include "input/text.h"
#include "job/results/convergence.h"
#include "job/results/published.h"
#include "report/fit.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Beyond this many N, the screen shows a row for each instead of a column. */
enum {
    MAX_SIZES_ACROSS = 6
};

static struct column column_of(const struct measure *measure, const char *suffix, char style,
                               int digits) {
    struct column column = {.style = style, .digits = digits};
    snprintf(column.name, sizeof column.name, "%s%s", measure->name, suffix);
    return column;
}

static void put(struct table *table, size_t row, struct column column, double number) {
    table_add_column(table, column);
    table_set(table, row, column.name, number);
}

static void copy_settings(struct table *table, const struct table *from, const char *except) {
    for (size_t i = 0; i < from->column_count; i++) {
        const struct column *column = &from->columns[i];
        if ((column->role == COLUMN_SETTING || column->role == COLUMN_CONTEXT ||
             column->role == COLUMN_INDEX) &&
            strcmp(column->name, except) != 0) {
            table_add_column(table, *column);
        }
    }
}

/* Appends a row for a whole group, with the cells on which all its rows agree. */
static size_t add_common_row(struct table *table, const struct table *from, struct group group) {
    const size_t row = table_add_row(table);
    for (size_t column = 0; column < from->column_count; column++) {
        const struct cell first = from->rows[group.rows[0]][column];
        size_t agreeing = 1;
        while (agreeing < group.count &&
               cell_compare(first, from->rows[group.rows[agreeing]][column]) == 0) {
            agreeing++;
        }
        if (agreeing == group.count) {
            table_put(table, row, table_find(table, from->columns[column].name), first);
        }
    }
    return row;
}

/* The last status in the group that is not "ok", or else `otherwise`. */
static void put_status(struct table *table, size_t row, const struct table *from,
                       struct group group, const char *otherwise) {
    const char *status = otherwise;
    for (size_t i = 0; i < group.count; i++) {
        const char *own = table_text(from, group.rows[i], "status");
        status = strcmp(own, "ok") == 0 ? status : own;
    }
    table_add_column(table, (struct column){"status", .role = COLUMN_STATUS});
    table_set_text(table, row, "status", status);
}

/* The error at a single xi keeps its sign, for put_order(). The worst of several has none. */
static void put_worst(struct results *results, size_t row, struct group group,
                      const struct measure *measure, bool is_published) {
    const struct table *rows = &results->rows;
    struct table *summary = &results->summary;
    double worst = NAN, worst_xi = NAN, published = NAN;
    for (size_t i = 0; i < group.count; i++) {
        const double gap = table_number(rows, group.rows[i], measure->column) - measure->exact;
        if (!isnan(gap) && !(fabs(gap) <= worst)) {
            worst = group.count == 1 ? gap : fabs(gap);
            worst_xi = table_number(rows, group.rows[i], "xi");
        }
    }
    const char *entry = published_entry(measure->paper_table, table_text(summary, row, "wall"),
                                        table_number(summary, row, "N"));
    if (is_published && entry) {
        number_parse(entry, &published);
    }
    put(summary, row, column_of(measure, "", 'e', 6), worst);
    if (measure->paper_table) {
        put(summary, row, column_of(measure, "_published", 'e', 6), published);
    }
    put(summary, row, column_of(measure, "_xi", 0, 0), worst_xi);
    put(summary, row, column_of(measure, "_order", 'f', 2), NAN);
}

static lbeig_status find_worst(const struct settings *settings, struct results *results,
                               lbeig_error *error) {
    const struct table *rows = &results->rows;
    struct table *summary = &results->summary;
    struct groups groups;
    TRY(groups_find(rows, (struct key){.first = "xi"}, &groups, error));
    copy_settings(summary, rows, "xi");
    const struct command *command = settings->command;
    const bool comparable = command->is_published && published_xi_grid(settings);
    const size_t complete = settings_count(settings, OPT(xi));
    for (size_t i = 0; i < groups.count; i++) {
        const struct group group = groups.items[i];
        const size_t row = add_common_row(summary, rows, group);
        const bool is_published = comparable && command->is_published(rows, group.rows[0]);
        for (const struct measure *measure = command->measures; measure->name; measure++) {
            put_worst(results, row, group, measure, is_published);
        }
        put_status(summary, row, rows, group, group.count < complete ? "incomplete" : "ok");
    }
    groups_release(&groups);
    table_add_column(summary, (struct column){"message", .role = COLUMN_DETAIL});
    return table_check(summary, error);
}

/* Fits the order to the signed errors, and then replaces them by their absolute values. */
static void put_order(struct table *summary, struct group group, const struct measure *measure) {
    const struct power_law law = fit_convergence(summary, group, "N", measure->name);
    const struct column order = column_of(measure, "_order", 'f', 2);
    for (size_t i = 0; i < group.count; i++) {
        const size_t row = group.rows[i];
        table_set(summary, row, measure->name, fabs(table_number(summary, row, measure->name)));
        put(summary, row, order, -law.slope);
        convergence_explain(summary, row, order.name, law.doubt);
    }
}

/* One line of a view: the values at each N, with the published ones as they were printed. */
static void put_across(struct table *view, const struct table *summary, struct group group,
                       const struct measure *measure) {
    const size_t row = add_common_row(view, summary, group);
    const struct column published = column_of(measure, "_published", 0, 0);
    for (size_t i = 0; i < group.count; i++) {
        const size_t from = group.rows[i];
        const double n = table_number(summary, from, "N");
        struct column computed = {SCIENTIFIC(6)}, printed = {0};
        snprintf(computed.name, sizeof computed.name, "N = %.0f", n);
        snprintf(printed.name, sizeof printed.name, "published|%.0f", n);
        put(view, row, computed, table_number(summary, from, measure->name));
        table_add_column(view, printed);
        if (!isnan(table_number(summary, from, published.name))) {
            const char *wall = table_text(summary, from, "wall");
            table_set_text(view, row, printed.name, published_entry(measure->paper_table, wall, n));
        }
    }
    const struct column order = column_of(measure, "_order", 0, 0);
    put(view, row, (struct column){"order", DECIMALS(2)},
        table_number(summary, group.rows[0], order.name));
    put_status(view, row, summary, group, "ok");
}

bool summary_is_compared(const struct results *results, const struct measure *measure) {
    return table_has_numbers(&results->summary, column_of(measure, "_published", 0, 0).name);
}

static void add_view(struct results *results, const struct groups *groups,
                     const struct measure *measure) {
    const struct table *summary = &results->summary;
    assert(results->view_count < MAX_VIEWS);
    struct table *view = &results->views[results->view_count++];
    if (summary_is_compared(results, measure)) {
        text_append(view->title, sizeof view->title, "Table %d. ", measure->paper_table);
    }
    text_append(view->title, sizeof view->title, "%s", measure->title);
    copy_settings(view, summary, "N");
    for (size_t i = 0; i < view->column_count; i++) {
        /* Each line starts with its wall, and a mode that never changes goes above the table. */
        struct column *column = &view->columns[i];
        column->role = column->role == COLUMN_INDEX ? COLUMN_SETTING : column->role;
        column->role = strcmp(column->name, "wall") == 0 ? COLUMN_INDEX : column->role;
    }
    for (size_t i = 0; i < groups->count; i++) {
        put_across(view, summary, groups->items[i], measure);
    }
}

lbeig_status summary_build(const struct settings *settings, bool on_screen, struct results *results,
                           lbeig_error *error) {
    TRY(find_worst(settings, results, error));
    table_append(&results->signed_summary, &results->summary);
    TRY(table_check(&results->signed_summary, error));
    struct groups groups;
    TRY(groups_find(&results->summary, (struct key){.first = "N"}, &groups, error));
    const size_t sizes = settings_count(settings, OPT(N));
    results->summarised = settings_on(settings, OPT(summary));
    const bool across =
        (on_screen || results->summarised) && sizes > 0 && sizes <= MAX_SIZES_ACROSS;
    for (const struct measure *measure = settings->command->measures; measure->name; measure++) {
        for (size_t i = 0; i < groups.count; i++) {
            put_order(&results->summary, groups.items[i], measure);
        }
        if (across) {
            add_view(results, &groups, measure);
        }
    }
    groups_release(&groups);
    if (on_screen && !across) {
        table_append(&results->views[results->view_count++], &results->summary);
    }
    if (on_screen || results->summarised) {
        convergence_note(results, &results->summary);
    }
    return LBEIG_OK;
}

/* The worst cases against N. */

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

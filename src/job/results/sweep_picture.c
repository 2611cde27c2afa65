#include "job/results/sweep_picture.h"

#include "job/settings/critical.h"

lbeig_status sweep_picture_check(const struct settings *settings, lbeig_error *error) {
    const struct setting *axes[] = {settings_axis(settings, 0), settings_axis(settings, 1)};
    if (!axes[0] && (settings->points > 1 || critical_option(settings))) {
        return REFUSE(error, "plot", "needs a number to draw against; give one a list or a range");
    }
    if (axes[0] && axes[1] && !critical_option(settings) &&
        settings->points / axes[0]->values.count / axes[1]->values.count > MAX_PANELS) {
        return REFUSE(error, "plot", "a map of --%s and --%s can have %d panels; sweep less",
                      axes[1]->option->name, axes[0]->option->name, MAX_PANELS);
    }
    return LBEIG_OK;
}

/* The axis is logarithmic if the values span a decade, and half of them lie near its low end. */
static struct axis axis_of(const struct setting *setting) {
    const struct values *values = &setting->values;
    const double first = values->items[0], last = values->items[values->count - 1];
    const double low = fmin(first, last), high = fmax(first, last);
    const double middle = values->items[values->count / 2];
    return (struct axis){.logarithmic = low > 0 && high > 10 * low && middle < (low + high) / 3};
}

bool sweep_picture_draw(const struct settings *settings, const struct table *rows,
                        struct map_key key, const char *y, struct panel panel,
                        const char *threshold_title, struct figure *figure) {
    const struct setting *axes[] = {settings_axis(settings, 0), settings_axis(settings, 1)};
    if (!axes[0]) {
        return false;
    }
    const struct option *critical = critical_option(settings);
    const char *x = rows_axis(settings, rows, 0);
    if (axes[1] && !critical) {
        plot_map(figure, rows, rows_axis(settings, rows, 1), x, key,
                 (struct panel){.x = axis_of(axes[1]), .y = axis_of(axes[0])});
        return false;
    }
    if (critical) {
        const int column = table_find(rows, rows_column(settings, critical).name);
        panel = (struct panel){.y.label = plot_label(rows->columns[column].name)};
        snprintf(panel.title, sizeof panel.title, "%s", threshold_title);
    }
    panel.x = axis_of(axes[0]);
    plot_curves(figure, rows, x, critical ? "critical" : y, panel);
    return !critical;
}

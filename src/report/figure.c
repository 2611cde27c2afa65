#include "report/figure.h"

#include "base/memory.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

void figure_panel(struct figure *figure, struct panel panel) {
    if (figure->panel_count == MAX_PANELS) {
        figure->failed = true;
        error_record(&figure->cause, LBEIG_BAD_INPUT, "plot",
                     "a figure holds %d panels at most; shorten the lists of the settings that are "
                     "not its axes",
                     MAX_PANELS);
    }
    if (!figure->failed) {
        figure->panels[figure->panel_count++] = panel;
    }
}

const struct panel *figure_latest(const struct figure *figure) {
    assert(figure->panel_count > 0);
    return &figure->panels[figure->panel_count - 1];
}

void figure_layer(struct figure *figure, enum layer_kind kind, int colour, const char *label) {
    if (figure->failed) {
        return;
    }
    struct panel *panel = &figure->panels[figure->panel_count - 1];
    struct layer layer = {.kind = kind, .colour = colour};
    snprintf(layer.label, sizeof layer.label, "%s", label ? label : "");
    figure->failed =
        !reserve(&panel->layers, &panel->layer_capacity, panel->layer_count + 1, sizeof layer);
    if (!figure->failed) {
        panel->layers[panel->layer_count++] = layer;
    }
}

void figure_item(struct figure *figure, const double values[LAYER_VALUES]) {
    if (figure->failed) {
        return;
    }
    const struct panel *panel = figure_latest(figure);
    struct layer *layer = &panel->layers[panel->layer_count - 1];
    figure->failed =
        !reserve(&layer->items, &layer->capacity, layer->count + 1, sizeof *layer->items);
    if (!figure->failed) {
        memcpy(layer->items[layer->count++], values, sizeof *layer->items);
    }
}

void figure_point(struct figure *figure, double x, double y) {
    figure_item(figure, (double[LAYER_VALUES]){x, y});
}

struct axis panel_span(const struct panel *panel, int coordinate) {
    const bool logarithmic = coordinate ? panel->y.logarithmic : panel->x.logarithmic;
    struct axis span = {.low = INFINITY, .high = -INFINITY};
    for (size_t i = 0; i < panel->layer_count; i++) {
        for (size_t j = 0; j < panel->layers[i].count; j++) {
            const double *item = panel->layers[i].items[j];
            if (isfinite(item[0]) && isfinite(item[1]) && (item[coordinate] > 0 || !logarithmic)) {
                span.low = fmin(span.low, item[coordinate]);
                span.high = fmax(span.high, item[coordinate]);
            }
        }
    }
    return span;
}

void figure_release(struct figure *figure) {
    for (size_t i = 0; i < figure->panel_count; i++) {
        const struct panel *panel = &figure->panels[i];
        for (size_t j = 0; j < panel->layer_count; j++) {
            free(panel->layers[j].items);
        }
        free(panel->layers);
    }
    *figure = (struct figure){0};
}

/* Growth as colour over two swept settings. */
#include "base/memory.h"
#include "input/number.h"
#include "input/text.h"
#include "report/plots.h"

#include <math.h>
#include <string.h>

/* The scale starts so low that the weakest growth is darker than none. */
#define PALEST_GROWTH 1e-8

/* The different values of a setting, increasing, and the edges of their tiles. */
struct scale {
    const char *column;
    size_t count;
    double *values; /* [count] */
    double *edges;  /* [count + 1] */
};

struct map {
    const struct table *table;
    struct map_key key;
    struct scale x, y;
    const char **verdicts; /* [y.count][x.count], NULL where there is no row */
};

static double between(double a, double b, double fraction, bool logarithmic) {
    return logarithmic ? a * pow(b / a, fraction) : a + fraction * (b - a);
}

static void find_edges(struct scale *scale, struct axis *axis) {
    const double *values = scale->values;
    const size_t last = scale->count - 1;
    for (size_t i = 1; i <= last; i++) {
        scale->edges[i] = between(values[i - 1], values[i], 0.5, axis->logarithmic);
    }
    const double spare = values[0] != 0 ? fabs(values[0]) / 10 : 1;
    axis->low = last ? between(values[0], values[1], -0.5, axis->logarithmic) : values[0] - spare;
    axis->high =
        last ? between(values[last - 1], values[last], 1.5, axis->logarithmic) : values[0] + spare;
    scale->edges[0] = axis->low;
    scale->edges[last + 1] = axis->high;
}

static bool build_scale(const struct table *table, struct scale *scale, struct axis *axis) {
    scale->values = allocate(table->row_count, sizeof *scale->values);
    scale->edges = allocate(table->row_count + 1, sizeof *scale->edges);
    if (!scale->values || !scale->edges) {
        return false;
    }
    for (size_t row = 0; row < table->row_count; row++) {
        scale->values[row] = table_number(table, row, scale->column);
    }
    qsort(scale->values, table->row_count, sizeof *scale->values, number_compare);
    scale->count = 1;
    for (size_t i = 1; i < table->row_count; i++) {
        if (scale->values[i] != scale->values[scale->count - 1]) {
            scale->values[scale->count++] = scale->values[i];
        }
    }
    find_edges(scale, axis);
    axis->label = axis->label ? axis->label : plot_label(scale->column);
    return true;
}

static size_t index_on(const struct scale *scale, const struct table *table, size_t row) {
    const double value = table_number(table, row, scale->column);
    const double *found =
        bsearch(&value, scale->values, scale->count, sizeof value, number_compare);
    return found ? (size_t)(found - scale->values) : 0;
}

static const char *verdict_of(const struct map *map, size_t row) {
    return table_text(map->table, row, map->key.verdict);
}

static bool has_verdict(const struct map *map, size_t row) {
    return verdict_of(map, row)[0] && strcmp(verdict_of(map, row), "unknown") != 0;
}

/* A panel says so if it has one verdict throughout and nothing grows, or if some of its points have
 * no verdict. */
static struct panel titled(struct panel panel, const struct map *map, struct group group) {
    group_label(map->table, group.rows[0], (struct key){map->x.column, map->y.column, NULL}, true,
                panel.title);
    bool is_stable = true, is_decided = true;
    for (size_t k = 0; k < group.count; k++) {
        is_stable = is_stable && table_number(map->table, group.rows[k], map->key.rate) == 0 &&
                    strcmp(verdict_of(map, group.rows[k]), verdict_of(map, group.rows[0])) == 0;
        is_decided = is_decided && has_verdict(map, group.rows[k]);
    }
    panel.stamp = is_stable ? verdict_of(map, group.rows[0]) : NULL;
    if (!is_decided) {
        text_list(panel.title, sizeof panel.title, "no verdict where white");
    }
    return panel;
}

static void add_tiles(struct figure *figure, const struct map *map, struct group group) {
    const double *x = map->x.edges, *y = map->y.edges;
    memset(map->verdicts, 0, map->x.count * map->y.count * sizeof *map->verdicts);
    figure_layer(figure, LAYER_TILES, 0, NULL);
    for (size_t k = 0; k < group.count; k++) {
        const size_t row = group.rows[k];
        const size_t i = index_on(&map->x, map->table, row), j = index_on(&map->y, map->table, row);
        const double growth = fmax(table_number(map->table, row, map->key.rate), PALEST_GROWTH);
        if (has_verdict(map, row)) {
            figure_item(figure, (double[]){x[i], x[i + 1], y[j], y[j + 1], growth});
        }
        map->verdicts[j * map->x.count + i] = verdict_of(map, row);
    }
}

static bool differ(const char *a, const char *b) {
    return a && b && strcmp(a, b) != 0;
}

static void add_boundary(struct figure *figure, const struct map *map) {
    const double *x = map->x.edges, *y = map->y.edges;
    figure_layer(figure, LAYER_SEGMENTS, COLOUR_BLACK, NULL);
    for (size_t j = 0; j < map->y.count; j++) {
        for (size_t i = 0; i < map->x.count; i++) {
            const char **here = &map->verdicts[j * map->x.count + i];
            if (i > 0 && differ(*here, *(here - 1))) {
                figure_item(figure, (double[LAYER_VALUES]){x[i], y[j], 0, y[j + 1] - y[j]});
            }
            if (j > 0 && differ(*here, *(here - map->x.count))) {
                figure_item(figure, (double[LAYER_VALUES]){x[i], y[j], x[i + 1] - x[i], 0});
            }
        }
    }
}

void plot_map(struct figure *figure, const struct table *table, const char *x, const char *y,
              struct map_key key, struct panel panel) {
    struct map map = {table, key, .x.column = x, .y.column = y};
    struct groups groups = {0};
    if (build_scale(table, &map.x, &panel.x) && build_scale(table, &map.y, &panel.y) &&
        groups_find(table, (struct key){x, y, NULL}, &groups, NULL) == LBEIG_OK) {
        map.verdicts = allocate(map.x.count * map.y.count, sizeof *map.verdicts);
    }
    figure->failed = figure->failed || !map.verdicts;
    figure->has_one_colour_bar = true;
    panel.colour = (struct axis){key.label, true, PALEST_GROWTH, 1};
    for (size_t i = 0; map.verdicts && i < groups.count && !figure->failed; i++) {
        figure_panel(figure, titled(panel, &map, groups.items[i]));
        add_tiles(figure, &map, groups.items[i]);
        add_boundary(figure, &map);
    }
    groups_release(&groups);
    free(map.verdicts);
    free(map.x.values);
    free(map.x.edges);
    free(map.y.values);
    free(map.y.edges);
}

#include "job/commands/flow/flux_rows.h"

/* clang-format off */
#define SMALL(name) {name, COLUMN_RESULT, 'e', 3}
#define MEASURE(name) {name, COLUMN_RESULT, 'g', 6}
#define UNSEEN(name) {name, .role = COLUMN_DETAIL}

const struct column flux_balance_columns[] = {
    {"step", .role = COLUMN_INDEX},
    UNSEEN("plain_mass"), SMALL("plain_change"), UNSEEN("plain_gain"), SMALL("plain_leak"),
    UNSEEN("weighted_mass"), SMALL("weighted_change"), UNSEEN("weighted_gain"),
    SMALL("weighted_leak"),
    UNSEEN("split_mass"), SMALL("split_change"), UNSEEN("split_gain"), SMALL("split_leak"),
    UNSEEN("nodes"), UNSEEN("wall_links"), {"fallback_links", .role = COLUMN_CONTEXT},
    {.name = ""},
};

const struct column flux_node_columns[] = {
    {"step", .role = COLUMN_INDEX}, MEASURE("x"), MEASURE("y"), MEASURE("z"),
    MEASURE("volume"), MEASURE("wall_measure"),
    MEASURE("volume_cross"), MEASURE("wall_measure_cross"),
    SMALL("rho_parallel"), SMALL("rho_cross"), SMALL("delta_rho"),
    UNSEEN("q_parallel_x"), UNSEEN("q_parallel_y"), UNSEEN("q_parallel_z"),
    UNSEEN("q_cross_x"), UNSEEN("q_cross_y"), UNSEEN("q_cross_z"),
    SMALL("delta_q_x"), SMALL("delta_q_y"), SMALL("delta_q_z"),
    {.name = ""},
};

const struct column flux_link_columns[] = {
    {"step", .role = COLUMN_INDEX}, MEASURE("x"), MEASURE("y"), MEASURE("z"),
    MEASURE("c_x"), MEASURE("c_y"), MEASURE("c_z"), MEASURE("cut"), MEASURE("edge"),
    SMALL("psi"), SMALL("zeta_x"), SMALL("zeta_y"), SMALL("zeta_z"),
    {.name = ""},
};
/* clang-format on */

/* A row being filled. */
struct line {
    struct table *table;
    size_t row;
    int dimension;
};

static struct line add_line(const struct point *point, const struct flux_step *step,
                            struct table *rows) {
    const struct line line = {rows, rows_add(rows, point), step->first.dimension};
    table_set(line.table, line.row, "step", step->number);
    return line;
}

static void put(struct line line, const char *prefix, const char *suffix, double value) {
    struct column column;
    snprintf(column.name, sizeof column.name, "%s%s", prefix, suffix);
    table_set(line.table, line.row, column.name, value);
}

static void put_vector(struct line line, const char *prefix, const double vector[3]) {
    for (int axis = 0; axis < line.dimension && axis < 3; axis++) {
        put(line, prefix, (char[]){"xyz"[axis], 0}, vector[axis]);
    }
}

static void put_mass(struct line line, const char *name, lbeig_mass mass, lbeig_mass first) {
    put(line, name, "_mass", mass.total);
    put(line, name, "_change", mass.change);
    put(line, name, "_gain", mass.total - first.total + mass.change);
    put(line, name, "_leak", mass.leak);
}

void flux_rows_balance(const struct point *point, const struct flux_step *step,
                       struct table *rows) {
    const lbeig_balance *balance = lbeig_fluxes_balance(step->fluxes);
    const struct line line = add_line(point, step, rows);
    put_mass(line, "plain", balance->plain, step->first.plain);
    put_mass(line, "weighted", balance->weighted, step->first.weighted);
    put_mass(line, "split", balance->split, step->first.split);
    table_set(line.table, line.row, "nodes", (double)balance->nodes);
    table_set(line.table, line.row, "wall_links", (double)balance->wall_links);
    table_set(line.table, line.row, "fallback_links", (double)balance->fallback_links);
}

void flux_rows_nodes(const struct point *point, const struct flux_step *step, struct table *rows) {
    lbeig_flux_node node;
    for (size_t i = 0; lbeig_fluxes_node(step->fluxes, i, &node); i++) {
        const struct line line = add_line(point, step, rows);
        put_vector(line, "", node.position);
        table_set(line.table, line.row, "volume", node.parallel.volume);
        table_set(line.table, line.row, "wall_measure", node.parallel.wall);
        table_set(line.table, line.row, "volume_cross", node.cross.volume);
        table_set(line.table, line.row, "wall_measure_cross", node.cross.wall);
        table_set(line.table, line.row, "rho_parallel", node.parallel.density);
        table_set(line.table, line.row, "rho_cross", node.cross.density);
        table_set(line.table, line.row, "delta_rho", node.delta_rho);
        put_vector(line, "q_parallel_", node.parallel.momentum);
        put_vector(line, "q_cross_", node.cross.momentum);
        put_vector(line, "delta_q_", node.delta_q);
    }
}

void flux_rows_links(const struct point *point, const struct flux_step *step, struct table *rows) {
    lbeig_flux_node node;
    for (size_t i = 0; lbeig_fluxes_node(step->fluxes, i, &node); i++) {
        for (int j = 1; j < step->first.q; j++) {
            const lbeig_flux_link *link = &node.links[j];
            const struct line line = add_line(point, step, rows);
            put_vector(line, "", node.position);
            put_vector(line, "c_", (double[]){link->c[0], link->c[1], link->c[2]});
            if (link->xi > 0) {
                table_set(line.table, line.row, "cut", link->xi);
            }
            table_set(line.table, line.row, "edge", link->edge);
            table_set(line.table, line.row, "psi", link->psi);
            put_vector(line, "zeta_", link->zeta);
        }
    }
}

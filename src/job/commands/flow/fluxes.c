/* lbeig fluxes: a time step read as a finite-volume method, and the mass that the walls lose. */
#include "base/memory.h"
#include "base/vector.h"
#include "eigen/solver.h"
#include "job/results/results.h"
#include "job/results/summary.h"

#include <lbeig/fluxes.h>
#include <math.h>

/* Populations that start below 1 and pass this belong to an unstable scheme. */
#define BLOWN_UP 1e6

/* The rows of the finite-volume reading: for a whole domain, for each node, or for each link. */

/* Each list ends with {0}. */
extern const struct column flux_balance_columns[], flux_node_columns[], flux_link_columns[];

/* A march, just after one of its steps. */
struct flux_step {
    const lbeig_fluxes *fluxes;
    lbeig_balance first; /* as the first step left it */
    int number;          /* from 1 */
};

typedef void (*flux_reporter)(const struct point *point, const struct flux_step *step,
                              struct table *rows);

/* clang-format off */
#define SMALL(name) {name, SCIENTIFIC(3)}
#define MEASURE(name) {name, SIGNIFICANT(6)}
#define UNSEEN(name) {name, .role = COLUMN_DETAIL}

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument names a member. */
#define MASS(sum) \
    {#sum "_mass", .role = COLUMN_DETAIL, OF(lbeig_balance, sum.total)}, \
    {#sum "_change", SCIENTIFIC(3), OF(lbeig_balance, sum.change)}, \
    {#sum "_gain", .role = COLUMN_DETAIL}, \
    {#sum "_leak", SCIENTIFIC(3), OF(lbeig_balance, sum.leak)}
/* NOLINTEND(bugprone-macro-parentheses) */

const struct column flux_balance_columns[] = {
    {"step", .role = COLUMN_INDEX},
    MASS(plain), MASS(weighted), MASS(split),
    {"nodes", .role = COLUMN_DETAIL, OF(lbeig_balance, nodes)},
    {"wall_links", .role = COLUMN_DETAIL, OF(lbeig_balance, wall_links)},
    {"fallback_links", .role = COLUMN_CONTEXT, OF(lbeig_balance, fallback_links)},
    {.name = ""},
};

const struct column flux_node_columns[] = {
    {"step", .role = COLUMN_INDEX}, MEASURE("x"), MEASURE("y"), MEASURE("z"),
    {"volume", SIGNIFICANT(6), OF(lbeig_flux_node, parallel.volume)},
    {"wall_measure", SIGNIFICANT(6), OF(lbeig_flux_node, parallel.wall)},
    {"volume_cross", SIGNIFICANT(6), OF(lbeig_flux_node, cross.volume)},
    {"wall_measure_cross", SIGNIFICANT(6), OF(lbeig_flux_node, cross.wall)},
    {"rho_parallel", SCIENTIFIC(3), OF(lbeig_flux_node, parallel.density)},
    {"rho_cross", SCIENTIFIC(3), OF(lbeig_flux_node, cross.density)},
    {"delta_rho", SCIENTIFIC(3), OF(lbeig_flux_node, delta_rho)},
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

static void put_vector(struct line line, const char *prefix, const double vector[3]) {
    for (int axis = 0; axis < line.dimension && axis < 3; axis++) {
        struct column column;
        snprintf(column.name, sizeof column.name, "%s%c", prefix, 'x' + axis);
        table_set(line.table, line.row, column.name, vector[axis]);
    }
}

static double gain_since(lbeig_mass first, lbeig_mass now) {
    return now.total - first.total + now.change;
}

/* Reporters, for the three lists of columns. */
static void flux_rows_balance(const struct point *point, const struct flux_step *step,
                              struct table *rows) {
    const lbeig_balance *balance = lbeig_fluxes_balance(step->fluxes);
    const struct line line = add_line(point, step, rows);
    TABLE_FILL(rows, line.row, lbeig_balance, balance);
    table_set(rows, line.row, "plain_gain", gain_since(step->first.plain, balance->plain));
    table_set(rows, line.row, "weighted_gain", gain_since(step->first.weighted, balance->weighted));
    table_set(rows, line.row, "split_gain", gain_since(step->first.split, balance->split));
}

static void flux_rows_nodes(const struct point *point, const struct flux_step *step,
                            struct table *rows) {
    lbeig_flux_node node;
    for (size_t i = 0; lbeig_fluxes_node(step->fluxes, i, &node); i++) {
        const struct line line = add_line(point, step, rows);
        put_vector(line, "", node.position);
        TABLE_FILL(rows, line.row, lbeig_flux_node, &node);
        put_vector(line, "q_parallel_", node.parallel.momentum);
        put_vector(line, "q_cross_", node.cross.momentum);
        put_vector(line, "delta_q_", node.delta_q);
    }
}

static void flux_rows_links(const struct point *point, const struct flux_step *step,
                            struct table *rows) {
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

/* ---- The command ---- */

static const struct measure measures[] = {
    {"plain_leak", "plain_leak", .title = "The plain sum of the mass: its largest leak over xi"},
    {"weighted_leak", "weighted_leak", .title = "The weighted sum: its largest leak over xi"},
    {"split_leak", "split_leak", .title = "The split sum: its largest leak over xi"},
    {0},
};

/* A bump of density, off centre so that no symmetry hides a leak. */
static double pulse(const double position[3], const double low[3], const double high[3]) {
    static const double centre[] = {0.3, 0.4, 0.45}, width = 0.25;
    double exponent = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (high[axis] > low[axis]) {
            const double place = (position[axis] - low[axis]) / (high[axis] - low[axis]);
            exponent += pow((place - centre[axis]) / width, 2) / 2;
        }
    }
    return exp(-exponent);
}

static void start(const lbeig_fluxes *fluxes, bool is_random, double *state) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    lbeig_flux_node node;
    for (size_t i = 0; lbeig_fluxes_node(fluxes, i, &node); i++) {
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = fmin(low[axis], node.position[axis]);
            high[axis] = fmax(high[axis], node.position[axis]);
        }
    }
    uint64_t seed = 1;
    for (size_t i = 0; lbeig_fluxes_node(fluxes, i, &node); i++) {
        const double density = pulse(node.position, low, high);
        for (int j = 0; j < lbeig_fluxes_balance(fluxes)->q; j++) {
            *state++ = node.links[j].weight * (is_random ? random_uniform(&seed) : density);
        }
    }
}

/* Reports the listed steps, until the state blows up. */
static lbeig_status follow(const struct point *point, lbeig_fluxes *fluxes, double *state,
                           flux_reporter report, struct table *rows, lbeig_error *error) {
    const struct values *listed = &settings_find(point->settings, OPT(steps))->values;
    const lbeig_balance *balance = lbeig_fluxes_balance(fluxes);
    struct flux_step step = {.fluxes = fluxes};
    for (size_t next = 0; next < listed->count;) {
        TRY(lbeig_fluxes_step(fluxes, state, error));
        step.number++;
        if (step.number == 1) {
            step.first = *balance;
        }
        if (vector_largest(balance->nodes * (size_t)balance->q, state) > BLOWN_UP) {
            char place[256] = "";
            point_describe(point, place, sizeof place);
            report(point, &step, rows);
            host_warn(point->settings->host,
                      "the scheme is unstable%s%s, so its march ends at step %d",
                      place[0] ? " at " : "", place, step.number);
            break;
        }
        if (step.number == listed->items[next]) {
            report(point, &step, rows);
            next++;
        }
        TRY(solver_report(&point->solver, step.number / listed->items[listed->count - 1], error));
    }
    return LBEIG_OK;
}

static lbeig_status march(const struct point *point, flux_reporter report, struct table *rows,
                          lbeig_error *error) {
    lbeig_fluxes *fluxes = NULL;
    TRY(lbeig_fluxes_create(&point->problem, &fluxes, error));
    const lbeig_balance *balance = lbeig_fluxes_balance(fluxes);
    SCOPED(free_at) double *state = allocate(balance->nodes * (size_t)balance->q, sizeof *state);
    lbeig_status status = state ? LBEIG_OK : OUT_OF_MEMORY(error);
    if (status == LBEIG_OK) {
        start(fluxes, point_number(point, OPT(state), STATE_PULSE) == STATE_RANDOM, state);
        status = follow(point, fluxes, state, report, rows, error);
    }
    lbeig_fluxes_destroy(fluxes);
    return status;
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    return march(point, flux_rows_balance, &results->rows, error);
}

static lbeig_status add_detail(const struct point *point, struct table *detail,
                               lbeig_error *error) {
    const bool per_node = point_number(point, OPT(per), PER_NODE) == PER_NODE;
    return march(point, per_node ? flux_rows_nodes : flux_rows_links, detail, error);
}

static lbeig_status check(const struct point *point, lbeig_error *error) {
    const struct values *steps = &settings_find(point->settings, OPT(steps))->values;
    for (size_t i = 1; i < steps->count; i++) {
        if (steps->items[i] <= steps->items[i - 1]) {
            return REFUSE(error, "steps", "must increase, and %.0f follows %.0f", steps->items[i],
                          steps->items[i - 1]);
        }
    }
    if (point_number(point, OPT(per), PER_DOMAIN) == PER_DOMAIN) {
        return detail_check(point, (double)steps->count, "steps", error);
    }
    if (settings_on(point->settings, OPT(summary))) {
        return REFUSE(error, "per", "contradicts --summary: each replaces the rows");
    }
    return detail_check(point, (double)steps->count * point_unknowns(point), "per", error);
}

/* The leaks against a setting; or else the gains as the march goes on. */
static void draw(const struct settings *settings, const struct results *results,
                 struct figure *figure) {
    static const char *const panels[][2][2] = {
        {{"plain_gain", "gain of Σ ρ"}, {"weighted_gain", "gain of Σ |K| ρ"}},
        {{"plain_leak", "leak of Σ ρ"}, {"weighted_leak", "leak of Σ |K| ρ"}}};
    const char *swept = rows_axis(settings, &results->rows, 0);
    const bool by_setting = swept && settings_count(settings, OPT(steps)) == 1;
    for (int i = 0; i < 2; i++) {
        const char *const *panel = panels[by_setting][i];
        plot_curves(figure, &results->rows, by_setting ? swept : "step", panel[0],
                    (struct panel){.y.label = panel[1]});
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    const int per = (int)settings_number(settings, OPT(per), PER_DOMAIN);
    if (settings_on(settings, OPT(summary))) {
        return summary_build(settings, false, results, error);
    }
    if (per == PER_DOMAIN) {
        results_note(results,
                     "A change is that of this state over the step. A leak is the worst change "
                     "over all states,\nper cut link: it is 0 only if that sum of the mass is "
                     "conserved.");
        return LBEIG_OK;
    }
    results->summarised = true;
    return detail_build(settings, per == PER_NODE ? flux_node_columns : flux_link_columns,
                        add_detail, &results->summary, error);
}

const struct command fluxes_command = {
    .name = "fluxes",
    .purpose = "a step as a finite-volume method, and the mass that the walls gain or lose",
    .description = "Marches a disturbance of a fluid at rest, and gives the change of its mass: as "
                   "a plain sum, weighted by the control volumes K, and split between K and the "
                   "diagonal volumes of D2Q9. --per node gives the volumes, partial densities and "
                   "their defects, and --per link the fluxes psi and zeta.",
    .example = "fluxes --xi 0.8 --steps 1:400 --plot mass.png -o mass.csv",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, FLUX_OPTIONS,
               THREAD_OPTIONS, OUTPUT_OPTIONS, SUMMARY_OPTIONS, FLUX_OUTPUT_OPTIONS, PLOT_OPTIONS},
    .defaults = {{OPT(wall), "all"}, {OPT(N), "16"}, {OPT(xi), "0.8"}},
    .domains = DOMAINS_AT_REST & ~DOMAIN(BULK),
    .columns = flux_balance_columns,
    .measures = measures,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = draw,
};

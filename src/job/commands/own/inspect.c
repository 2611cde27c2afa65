/* The inspection of a caller's step, and its comparison with a problem. Each has a row for every
 * finding, and a summary with one for every place. */
#include "input/text.h"
#include "job/commands/own/own_commands.h"
#include "job/settings/flow_settings.h"

/* Rates that agree to so many digits are listed as one. */
#define RATE_DIGITS 6
#define SINGLE_RATE_DIGITS 3

/* A text of all velocities or rates. */
#define LIST_SIZE (16 * LBEIG_MAX_Q)

/* clang-format off */
#define FINDING_COLUMNS                                                                            \
    {"finding", .role = COLUMN_INDEX},                                                             \
    {"place", .role = COLUMN_INDEX, OF(lbeig_finding, place)},                                     \
    {"nodes", .role = COLUMN_RESULT},                                                              \
    {"x", OF(lbeig_finding, node[0])},                                                             \
    {"y", .role = COLUMN_RESULT},                                                                  \
    {"z", .role = COLUMN_RESULT},                                                                  \
    {"direction", .role = COLUMN_RESULT},                                                          \
    {"directions", .role = COLUMN_RESULT},                                                         \
    {"size", SCIENTIFIC(1), OF(lbeig_finding, size)}
/* clang-format on */

static const struct column inspect_columns[] = {
    {"lattice", .role = COLUMN_CONTEXT},
    {"order", .role = COLUMN_CONTEXT},
    {"precision", .role = COLUMN_CONTEXT},
    {"periodic", .role = COLUMN_CONTEXT},
    {"reach", .role = COLUMN_CONTEXT, OF(lbeig_inspection, reach)},
    {"fluid_nodes", .role = COLUMN_CONTEXT, OF(lbeig_inspection, fluid_nodes)},
    {"solid_nodes", .role = COLUMN_CONTEXT, OF(lbeig_inspection, solid_nodes)},
    {"conserves", .role = COLUMN_CONTEXT},
    {"nu", .role = COLUMN_CONTEXT, SIGNIFICANT(7), OF(lbeig_inspection, nu)},
    {"sound_speed", .role = COLUMN_CONTEXT, SIGNIFICANT(7), OF(lbeig_inspection, sound_speed)},
    {"s_nu", .role = COLUMN_CONTEXT, SIGNIFICANT(7), OF(lbeig_inspection, s_nu)},
    {"s_q", .role = COLUMN_CONTEXT, SIGNIFICANT(7), OF(lbeig_inspection, s_q)},
    {"s_e", .role = COLUMN_CONTEXT, SIGNIFICANT(7), OF(lbeig_inspection, s_e)},
    {"conserved", .role = COLUMN_DETAIL, OF(lbeig_inspection, conserved)},
    {"rates", .role = COLUMN_DETAIL},
    {"velocities", .role = COLUMN_DETAIL},
    FINDING_COLUMNS,
    {.name = ""},
};

static const struct column compare_columns[] = {
    {"verdict", .role = COLUMN_RESULT},
    {"order", .role = COLUMN_DETAIL},
    FINDING_COLUMNS,
    {.name = ""},
};

static void inspection_destroy_at(lbeig_inspection **found) {
    lbeig_inspection_destroy(*found);
}

/* The texts that describe a scheme. */
struct description {
    char velocities[LIST_SIZE], rates[LIST_SIZE], periodic[sizeof "x,y,z"];
    const char *conserves;
};

static void describe(const lbeig_inspection *found, struct description *text) {
    const int digits = found->is_single ? SINGLE_RATE_DIGITS : RATE_DIGITS;
    *text = (struct description){.conserves = found->conserves_mass ? "mass" : "nothing"};
    if (found->conserves_momentum) {
        text->conserves = found->conserves_mass ? "mass and momentum" : "momentum";
    }
    for (int j = 0; j < found->q; j++) {
        text_append(text->rates, LIST_SIZE, "%s%.*g", j ? ", " : "", digits, found->rates[j]);
        text_append(text->velocities, LIST_SIZE, "%s(%d", j ? " " : "", found->velocities[j][0]);
        for (int axis = 1; axis < found->dimension; axis++) {
            text_append(text->velocities, LIST_SIZE, ",%d", found->velocities[j][axis]);
        }
        text_append(text->velocities, LIST_SIZE, ")");
    }
    for (int axis = 0; axis < 3; axis++) {
        if (found->periodic[axis]) {
            text_append(text->periodic, sizeof text->periodic, "%s%c", text->periodic[0] ? "," : "",
                        'x' + axis);
        }
    }
}

static void set_scheme(struct table *rows, size_t row, const lbeig_inspection *found,
                       const struct description *text) {
    TABLE_FILL(rows, row, lbeig_inspection, found);
    table_set_text(rows, row, "lattice", found->lattice);
    table_set_text(rows, row, "order", found->streams_first ? "stream first" : "collide first");
    table_set_text(rows, row, "precision", found->is_single ? "single" : "double");
    table_set_text(rows, row, "periodic", text->periodic[0] ? text->periodic : "none");
    table_set_text(rows, row, "conserves", text->conserves);
    table_set_text(rows, row, "rates", text->rates);
    table_set_text(rows, row, "velocities", text->velocities);
    table_set_text(rows, row, "verdict", found->finding_count > 0 ? "different" : "same");
}

static void set_finding(struct table *rows, size_t row, const lbeig_finding *finding,
                        int dimension) {
    TABLE_FILL(rows, row, lbeig_finding, finding);
    table_set_text(rows, row, "finding", finding->what);
    table_set(rows, row, "y", dimension > 1 ? (double)finding->node[1] : NAN);
    table_set(rows, row, "z", dimension > 2 ? (double)finding->node[2] : NAN);
    table_set(rows, row, "direction", finding->direction >= 0 ? (double)finding->direction : NAN);
}

/* A step that has no finding has one row, for its scheme. */
static lbeig_status add_rows(const struct point *point, const lbeig_inspection *found,
                             struct results *results, lbeig_error *error) {
    struct description text;
    describe(found, &text);
    TRY(detail_check(point, (double)found->finding_count, NULL, error));
    for (size_t i = 0; i == 0 || i < found->finding_count; i++) {
        const size_t row = rows_add(&results->rows, point);
        set_scheme(&results->rows, row, found, &text);
        if (i < found->finding_count) {
            set_finding(&results->rows, row, &found->findings[i], found->dimension);
        }
    }
    return LBEIG_OK;
}

static lbeig_status inspect(const struct point *point, struct results *results,
                            lbeig_error *error) {
    SCOPED(inspection_destroy_at) lbeig_inspection *found = NULL;
    TRY(lbeig_step_inspect(point->problem.step, &found, error));
    return add_rows(point, found, results, error);
}

static lbeig_status compare(const struct point *point, struct results *results,
                            lbeig_error *error) {
    const lbeig_problem problem = point_boxed_problem(point);
    SCOPED(inspection_destroy_at) lbeig_inspection *found = NULL;
    TRY(lbeig_step_compare(&point->settings->host->step, &problem, &found, error));
    return add_rows(point, found, results, error);
}

/* ---- The summary ---- */

static bool is_same_node(const struct table *rows, size_t a, size_t b) {
    bool is_same = true;
    for (const char *axis = "xyz"; *axis; axis++) {
        const char name[] = {*axis, '\0'};
        is_same &= !(fabs(table_number(rows, a, name) - table_number(rows, b, name)) > 0);
    }
    return is_same;
}

/* The largest finding of a place, with the nodes and the directions of all. Findings come node by
 * node. */
static void summarise_place(const struct table *rows, struct group group, struct table *summary) {
    bool has[LBEIG_MAX_Q] = {false};
    size_t largest = group.rows[0], nodes = 0;
    for (size_t i = 0; i < group.count; i++) {
        const size_t row = group.rows[i];
        const double direction = table_number(rows, row, "direction");
        largest =
            table_number(rows, row, "size") > table_number(rows, largest, "size") ? row : largest;
        nodes += i == 0 || !is_same_node(rows, row, group.rows[i - 1]);
        has[direction >= 0 ? (int)direction : 0] |= direction >= 0;
    }
    char directions[LIST_SIZE] = "";
    for (int j = 0; j < LBEIG_MAX_Q; j++) {
        if (has[j]) {
            text_append(directions, sizeof directions, "%s%d", directions[0] ? " " : "", j);
        }
    }
    const size_t row = table_copy_row(summary, rows, largest);
    const bool has_nodes = table_text(rows, largest, "place")[0] &&
                           !table_text_is(rows, largest, "place", "everywhere");
    table_set(summary, row, "nodes", has_nodes ? (double)nodes : NAN);
    table_set_text(summary, row, "directions", directions);
}

static void explain(struct results *results) {
    const struct table *rows = &results->rows;
    const bool has_findings = table_has_numbers(rows, "size");
    if (table_text(rows, 0, "velocities")[0]) {
        results_note(results, "Velocities: %.800s", table_text(rows, 0, "velocities"));
        results_note(results, "Rates: %.800s", table_text(rows, 0, "rates"));
        results_note(results, has_findings
                                  ? "A lid, an inlet, an outlet or a force has findings too; look "
                                    "for those that you did not mean."
                                  : "It keeps mass, momentum, its symmetries and a fluid at rest.");
    } else if (table_count(rows, "verdict", "same") == rows->row_count) {
        results_note(results, "The step and the problem are the same scheme.");
    }
    if (has_findings) {
        results_note(results, "Each row has the node and the direction of its largest finding, as "
                              "indices of the array.");
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)settings;
    struct groups groups;
    TRY(groups_find(&results->rows, (struct key){0}, &groups, error));
    table_copy_columns(&results->summary, &results->rows);
    for (size_t i = 0; i < groups.count; i++) {
        summarise_place(&results->rows, groups.items[i], &results->summary);
    }
    groups_release(&groups);
    results->summarised = true;
    explain(results);
    return LBEIG_OK;
}

const struct command inspect_command = {
    .name = "inspect",
    .groups = {THREAD_OPTIONS, OUTPUT_OPTIONS},
    .columns = inspect_columns,
    .compute = inspect,
    .present = present,
};

const struct command compare_command = {
    .name = "compare",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS},
    .domains = FLOW_DOMAINS & ~DOMAIN(BULK),
    .columns = compare_columns,
    .compute = compare,
    .present = present,
};

/* The columns and cells that every command's rows have: the settings, and what follows from them.
 */
#include "input/source.h"
#include "input/text.h"
#include "job/results/results.h"
#include "job/settings/critical.h"
#include "job/settings/flow_settings.h"
#include "job/settings/scheme_settings.h"
#include "scheme/collision.h"

#include <math.h>

/* Whether a parameter's column would clash with that of a setting, or one that any command may add.
 */
static bool is_taken(const struct settings *settings, const char *name) {
    static const char *const others[] = {"scheme",  "lattice",      "wall",     "N",     "xi",
                                         "length",  "status",       "message",  "point", "sweep",
                                         "pockets", "applications", "condition"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (strcmp(name, others[i]) == 0) {
            return true;
        }
    }
    for (size_t i = 0; i < settings->count; i++) {
        if (text_same_name(name, settings->items[i].option->name)) {
            return true;
        }
    }
    return false;
}

struct column rows_column(const struct settings *settings, const struct option *option) {
    struct column column = {.role = COLUMN_SETTING};
    const char *name = option->column ? option->column : option->name;
    for (size_t i = 0; name[i] && i + 1 < sizeof column.name; i++) {
        column.name[i] = (char)(name[i] == '-' ? '_' : name[i]);
    }
    if (option_parameter(option) && is_taken(settings, name)) {
        snprintf(column.name, sizeof column.name, "given_%.24s", name);
    }
    /* A result may have taken the name: the spectral `radius` is not that of the disk. */
    for (const struct column *own = settings->command->columns; own->name[0]; own++) {
        if (own->name[0] == column.name[0] && strcmp(own->name, column.name) == 0) {
            snprintf(column.name, sizeof column.name, "given_%.24s", own->name);
            break;
        }
    }
    return column;
}

/* An option that only says how to solve gets a column if it is swept, and `tol` also if given. */
static bool has_column(const struct setting *setting) {
    const struct option *option = setting->option;
    const bool is_method = option_is(option, OPT(solver)) || option_is(option, OPT(modes)) ||
                           (option_is(option, OPT(tol)) && setting->source == FROM_DEFAULT);
    if (option->incidental || option->picks_rows) {
        return false;
    }
    return !is_method || setting->values.count > 1;
}

static const struct column mask_columns[] = {{"mask_size", .role = COLUMN_CONTEXT},
                                             {"mask_fluid", .role = COLUMN_CONTEXT},
                                             {"porosity", .role = COLUMN_CONTEXT, SIGNIFICANT(5)},
                                             {.name = ""}};

void rows_prepare(struct table *rows, const struct settings *settings,
                  const struct column *columns) {
    const struct option *const *leading =
        OPTION_LIST(OPT(wall), OPT(N), OPT(xi), OPT(domain), OPT(lattice), OPT(collision),
                    OPT(s_nu), OPT(s_q), OPT(s_e), OPT(s_eps));
    for (; *leading; leading++) {
        const struct option *option = command_takes(settings->command, *leading);
        if (option && !scheme_rules_out(settings, option)) {
            struct column column = rows_column(settings, option);
            column.role = settings_find(settings, option) ? COLUMN_SETTING : COLUMN_CONTEXT;
            table_add_column(rows, column);
        }
    }
    if (settings->definitions.scheme) {
        table_add_column(rows, (struct column){"scheme", .role = COLUMN_SETTING});
        table_add_column(rows, (struct column){"lattice", .role = COLUMN_CONTEXT});
    }
    for (size_t i = 0; i < settings->count; i++) {
        if (has_column(&settings->items[i])) {
            table_add_column(rows, rows_column(settings, settings->items[i].option));
        }
    }
    static const char *const scales[] = {"body", "speed", "Re", "length"};
    for (size_t i = 0; flow_is_posed(settings) && i < sizeof scales / sizeof *scales; i++) {
        struct column column = {.role = COLUMN_CONTEXT, SIGNIFICANT(7)};
        snprintf(column.name, sizeof column.name, "%s", scales[i]);
        table_add_column(rows, column);
    }
    for (; columns->name[0]; columns++) {
        table_add_column(rows, *columns);
    }
    if (settings_find(settings, OPT(ends))) {
        table_add_column(rows, (struct column){"mirrored", .role = COLUMN_CONTEXT});
    }
}

void rows_complete(struct table *rows, const struct settings *settings) {
    for (size_t i = 0; settings->definitions.mask && mask_columns[i].name[0]; i++) {
        table_add_column(rows, mask_columns[i]);
    }
    if (settings->host->step.function) {
        table_add_column(rows, (struct column){"calls", .role = COLUMN_CONTEXT});
    }
    if (settings_ask_about_flow(settings)) {
        table_add_column(rows, (struct column){"equilibrium", .role = COLUMN_CONTEXT});
    }
}

/* The rates that the collision uses, and a Maxwellian equilibrium, given or not. */
static void set_rates(struct table *rows, size_t row, const struct point *point) {
    const lbeig_collision rates = collision_rates(&point->problem.collision);
    table_set(rows, row, "s_nu", rates.s_nu);
    if (point->problem.collision.equilibrium == LBEIG_EQUILIBRIUM_MAXWELLIAN) {
        table_set_text(rows, row, "equilibrium", "maxwellian");
    }
    if (point_has_rates(point, HAS_ODD_RATE)) {
        table_set(rows, row, "s_q", rates.s_q);
    }
    if (point_has_rates(point, HAS_EVEN_RATES)) {
        table_set(rows, row, "s_e", rates.s_e);
        table_set(rows, row, "s_eps", rates.s_eps);
    }
}

/* What a flow has, given or not. */
static void set_scales(struct table *rows, size_t row, const struct point *point) {
    const lbeig_problem *problem = &point->problem;
    const double reynolds = problem->speed * problem->length / point_viscosity(point);
    table_set(rows, row, "length", problem->length);
    table_set(rows, row, "Re", point_number(point, OPT(Re), problem->speed > 0 ? reynolds : NAN));
    if (problem->side_wall[LBEIG_SIDE_BODY]) {
        table_set_text(rows, row, "body", lbeig_closure_name(problem->side_wall[LBEIG_SIDE_BODY]));
    }
}

static void set_mask(struct table *rows, size_t row, const struct mask *mask) {
    char size[48] = "", mirrored[sizeof "x,y,z"] = "";
    for (int axis = 0; axis < mask_dimension(mask); axis++) {
        text_append(size, sizeof size, "%s%d", axis ? "x" : "", mask->read_size[axis]);
        if (mask->is_mirrored[axis]) {
            text_append(mirrored, sizeof mirrored, "%s%c", mirrored[0] ? "," : "", 'x' + axis);
        }
    }
    table_set_text(rows, row, "mirrored", mirrored[0] ? mirrored : "none");
    table_set_text(rows, row, "mask_size", size);
    table_set_text(rows, row, "mask_fluid", mask->fluid);
    table_set(rows, row, "porosity", mask->porosity);
}

size_t rows_add(struct table *rows, const struct point *point) {
    const struct settings *settings = point->settings;
    const size_t row = table_add_row(rows);
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (!has_column(setting) || !point_has_rates(point, setting->option->needs)) {
            continue;
        }
        const struct column column = rows_column(settings, setting->option);
        const bool is_whole = setting->option->arity == ARITY_LIST || isnan(point->values[i]);
        const char *text =
            is_whole ? setting->text : settings_value_name(settings, setting, point->values[i]);
        if (setting->option->type == OPTION_FILE) {
            /* The same from whichever folder a case is run, unless it ends in a slash. */
            text = path_name(setting->text)[0] ? path_name(setting->text) : setting->text;
        } else if (option_is(setting->option, OPT(physical)) ||
                   option_is(setting->option, OPT(numerical))) {
            text = point->values[i] != 0 ? "yes" : "no";
        }
        table_put(rows, row, table_find(rows, column.name),
                  (struct cell){(char *)text, point->values[i]});
    }
    table_set(rows, row, "calls", (double)settings->host->calls);
    table_set_text(rows, row, "status", "ok");
    if (point->problem.step) {
        return row;
    }
    table_set_text(rows, row, "lattice", point->problem.lattice);
    if (point->problem.scheme) {
        table_set_text(rows, row, "scheme", point->problem.scheme->name);
        if (!point_uses_wall(point)) {
            table_set(rows, row, "wall", NAN);
        }
    } else {
        set_rates(rows, row, point);
    }
    if (point->problem.length > 0 && flow_is_posed(settings)) {
        set_scales(rows, row, point);
    }
    if (settings->definitions.mask) {
        set_mask(rows, row, settings->definitions.mask);
    }
    return row;
}

void rows_mark(struct table *rows, size_t row, const char *status, const char *message) {
    table_set_text(rows, row, "status", status);
    table_set_text(rows, row, "message", message);
}

void rows_hide_critical(const struct settings *settings, struct table *rows) {
    table_hide(rows, rows_column(settings, critical_option(settings)).name);
    for (size_t i = 0; i < rows->column_count; i++) {
        if (rows->columns[i].role == COLUMN_CONTEXT && table_varies(rows, (int)i)) {
            rows->columns[i].role = COLUMN_DETAIL;
        }
    }
}

const char *rows_axis(const struct settings *settings, const struct table *table, int axis) {
    const struct setting *setting = settings_axis(settings, axis);
    const int index = setting ? table_find(table, rows_column(settings, setting->option).name) : -1;
    return index >= 0 ? table->columns[index].name : NULL;
}

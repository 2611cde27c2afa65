/* lbeig tune: the settings with the furthest limit of stability, or the least error. */
#include "input/text.h"
#include "job/commands/stability/verdict_rows.h"
#include "job/commands/tuning/plan.h"

#include <math.h>

#define INTERRUPTED "interrupted"

static const struct column columns[] = {
    {"parameter", .role = COLUMN_CONTEXT}, {"critical", SIGNIFICANT(5)},
    {"start_critical", SIGNIFICANT(5)},    {"work", DECIMALS(0)},
    {"verdicts", .role = COLUMN_DETAIL},   {.name = ""},
};

static lbeig_status check(const struct point *point, lbeig_error *error) {
    if (settings_find(point->settings, OPT(save_best)) && point->settings->points > 1) {
        return REFUSE(error, "save-best", "writes one result, so give no list or range");
    }
    struct plan plan;
    TRY(verdict_check_direction(point, error));
    return plan_read(point, NULL, &plan, error);
}

/* They come from add_columns(), behind those of the varied settings. */
static const struct column *no_columns(const struct settings *settings) {
    static const struct column none = {.name = ""};
    (void)settings;
    return &none;
}

/* The values to start from are results too, but the screen of a sweep has no room for them. */
static void add_columns(const struct settings *settings, struct table *rows) {
    struct point point;
    struct plan plan;
    point_at(settings, 0, &point);
    if (plan_read(&point, NULL, &plan, NULL) != LBEIG_OK) {
        return;
    }
    for (int i = 0; i < plan.variant.family.count; i++) {
        const struct column column = variant_column(&plan.variant, i);
        table_add_column(rows, column);
        const int index = table_find(rows, column.name);
        if (index >= 0) {
            rows->columns[index].role = i < plan.varied ? COLUMN_RESULT : COLUMN_DETAIL;
        }
    }
    for (const struct column *column = columns; column->name[0]; column++) {
        table_add_column(rows, *column);
    }
    for (int i = 0; i < plan.varied; i++) {
        struct column column = free_setting_column(&plan.variant.free[i], "start_");
        column.role = COLUMN_DETAIL;
        table_add_column(rows, column);
    }
}

static bool has_load(const struct plan *plan) {
    return plan->varied < plan->variant.family.count;
}

/* The values of all variables, with the load at its limit. */
static void complete(const struct plan *plan, const struct tuned *tuned, double *values) {
    memcpy(values, tuned->values, sizeof tuned->values);
    if (has_load(plan)) {
        values[plan->varied] = isnan(tuned->critical) ? plan->request.easy : tuned->critical;
    }
}

static size_t add_row(struct table *rows, struct plan *plan, const struct tuned *tuned) {
    double values[MOST_VARIABLES];
    complete(plan, tuned, values);
    variant_move(&plan->variant, values);
    const size_t row = rows_add(rows, &plan->variant.point);
    table_set_text(rows, row, "parameter",
                   has_load(plan)                  ? plan->variant.free[plan->varied].name
                   : plan->request.sound_count > 0 ? "reflection"
                                                   : "rel_error");
    table_set(rows, row, "critical", tuned->critical);
    if (has_load(plan)) {
        table_set(rows, row, variant_column(&plan->variant, plan->varied).name, tuned->critical);
    }
    return row;
}

/* What keeps the result from being a plain optimum. */
static void list_caveats(const struct plan *plan, const struct tuning *tuning, char *text,
                         size_t size) {
    const struct tuned *best = &tuning->best;
    for (int i = 0; i < plan->varied; i++) {
        const struct variable *variable = &plan->variant.family.variables[i];
        if (best->values[i] == variable->low || best->values[i] == variable->high) {
            text_append(text, size, "%s is at an end of its range, %g:%g; ",
                        plan->variant.free[i].name, variable->low, variable->high);
        }
    }
    if (has_load(plan) && best->critical == plan->request.hard) {
        text_append(text, size, "it is stable to the end of --range, so the limit lies further; ");
    }
    if (tuning->is_cut_short) {
        text_append(text, size, "the budget ended the search, and a larger one may find more; ");
    }
    if (best->doubt[0]) {
        text_append(text, size, "past the limit there is no verdict: %s; ", best->doubt);
    }
    text[text[0] ? strlen(text) - strlen("; ") : 0] = '\0';
}

static void add_result(struct table *rows, struct plan *plan, const struct tuning *tuning,
                       bool is_interrupted) {
    const bool is_found = !isnan(tuning->best.critical);
    const size_t row = add_row(rows, plan, &tuning->best);
    for (int i = 0; i < plan->varied; i++) {
        table_set(rows, row, free_setting_column(&plan->variant.free[i], "start_").name,
                  tuning->start.values[i]);
        table_set(rows, row, variant_column(&plan->variant, i).name,
                  is_found ? tuning->best.values[i] : NAN);
    }
    table_set(rows, row, "start_critical", tuning->start.critical);
    table_set(rows, row, "work", ceil(tuning->work));
    table_set(rows, row, "verdicts", (double)tuning->verdicts);
    char caveats[512] = "";
    list_caveats(plan, tuning, caveats, sizeof caveats);
    if (is_interrupted) {
        rows_mark(rows, row, INTERRUPTED,
                  is_found ? "interrupted: this is the best so far, which is stable at 'critical'"
                           : "interrupted before anything stable was found");
    } else if (!is_found) {
        rows_mark(rows, row, "not found",
                  "no stable setting was found; vary other settings, widen their ranges, or "
                  "raise --budget");
    } else if (caveats[0]) {
        table_set_text(rows, row, "message", caveats);
    }
}

static void show_beside_start(struct results *results, struct plan *plan,
                              const struct tuning *tuning) {
    struct table *view = &results->views[results->view_count++];
    table_add_column(view, (struct column){"point", .role = COLUMN_INDEX});
    table_copy_columns(view, &results->rows);
    table_set_text(view, add_row(view, plan, &tuning->start), "point", "start");
    if (!isnan(tuning->best.critical)) {
        table_set_text(view, add_row(view, plan, &tuning->best), "point", "tuned");
    }
}

static void explain(struct results *results, const struct plan *plan, const struct tuning *tuning) {
    const struct table *rows = &results->rows;
    const bool is_interrupted = table_text_is(rows, 0, "status", INTERRUPTED);
    if (isnan(tuning->start.critical) && !is_interrupted) {
        results_note(results, "The start is not stable.");
    }
    if (!isnan(tuning->best.critical)) {
        char flags[512] = "";
        for (int i = 0; i < plan->varied; i++) {
            text_append(flags, sizeof flags, " ");
            free_setting_write_flag(&plan->variant.free[i], tuning->best.values[i], flags,
                                    sizeof flags);
        }
        variant_write_held(&plan->variant, flags, sizeof flags);
        if (has_load(plan)) {
            results_note(results, "critical is %s stable %s, as a full search confirms.",
                         is_interrupted ? "a" : "the last", plan->variant.free[plan->varied].name);
        } else {
            results_note(results, "critical is the largest %s. A full search confirms stability.",
                         plan->request.sound_count > 0 ? "reflection"
                                                       : "relative error of the Stokes modes");
        }
        const bool is_better = tuning->best.critical != tuning->start.critical;
        results_note(results, is_better ? "Use%s" : "Nothing better was found than%s", flags);
    }
    if (table_text_is(rows, 0, "status", "ok") && table_text(rows, 0, "message")[0]) {
        results_note(results, "Note that %s.", table_text(rows, 0, "message"));
    }
    results_note(results, "The work was that of %.0f verdicts, of which %zu were full searches.",
                 ceil(tuning->work), tuning->verdicts);
}

static lbeig_status save_best(const struct plan *plan, const struct tuned *best,
                              lbeig_error *error) {
    const char *path = settings_text(&plan->variant.settings, OPT(save_best));
    double values[MOST_VARIABLES];
    complete(plan, best, values);
    return path && !isnan(best->critical) ? variant_save(&plan->variant, values, path, error)
                                          : LBEIG_OK;
}

/* A single search takes a request to stop as the end of its work, and has its result written. */
static lbeig_status search(struct plan *plan, struct results *results, lbeig_error *error) {
    const struct settings *settings = plan->variant.original->settings;
    struct host *host = settings->host;
    const bool is_single = settings->points == 1;
    struct tuning tuning;
    TRY(plan_check_effects(plan, error));
    host->keeps_partial_results = host->keeps_partial_results || is_single;
    const lbeig_status status = tuning_run(&plan->request, &tuning, error);
    if (status != LBEIG_OK && !(is_single && status == LBEIG_STOPPED)) {
        return status;
    }
    add_result(&results->rows, plan, &tuning, status == LBEIG_STOPPED);
    if (!is_single) {
        return LBEIG_OK;
    }
    host->is_cancelled = false;
    show_beside_start(results, plan, &tuning);
    explain(results, plan, &tuning);
    (void)save_best(plan, &tuning.best, &results->outcome);
    return LBEIG_OK;
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    struct plan plan;
    TRY(plan_read(point, results, &plan, error));
    const lbeig_status status = search(&plan, results, error);
    variant_release(&plan.variant);
    return status;
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    (void)settings;
    (void)error;
    if (table_count(&results->rows, "status", INTERRUPTED) > 0) {
        results->outcome.status = LBEIG_STOPPED;
    }
    return LBEIG_OK;
}

const struct command tune_command = {
    .name = "tune",
    .purpose = "the settings with the largest stable speed, least viscosity or least error",
    .description =
        "Varies rates, wall distances, or the constants of a scheme or a closure, and gives the "
        "best values beside those it started from. critical is then the largest stable speed, the "
        "least stable viscosity, or the least reflection or error of the first Stokes modes that "
        "is "
        "still stable. In the bulk the speed is the limit over all directions. A full search of "
        "'stability' confirms the result, and the same seed repeats it. Ctrl-C keeps the best so "
        "far.",
    .example = "tune --domain bulk --s-nu 1.9 --vary s-q --goal speed --angle 0",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, DIRECTION_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS,
               PHYSICAL_OPTIONS, SCALED_WAVE_OPTIONS, TUNING_OPTIONS, COUNT_OPTIONS, SOLVER_OPTIONS,
               THREAD_OPTIONS, OUTPUT_OPTIONS, TUNING_OUTPUT_OPTIONS},
    .domains = FLOW_DOMAINS | DOMAIN(HALF_SPACE),
    .columns = columns,
    .pick_columns = no_columns,
    .add_columns = add_columns,
    .prepare = plan_prepare,
    .check = check,
    .compute = compute,
    .present = present,
};

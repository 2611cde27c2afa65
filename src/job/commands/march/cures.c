/* Changes that may keep a run from blowing up. The least drastic come first, and each is run. */
#include "base/vector.h"
#include "boundary/boundary.h"
#include "boundary/closure.h"
#include "input/text.h"
#include "job/commands/march/march.h"
#include "job/settings/flow_settings.h"
#include "scheme/methods.h"

/* A ramp lets sound cross the box so many times. */
#define RAMP_CROSSINGS 20

/* If the length of the run is not given, a cure must last so many L / U, and so many times as long
 * as the run that failed. */
#define CURED_TIME 50
#define CURED_FACTOR 20

/* A ramp may only put a blow-up off, by some times its length. */
#define OUTLASTED_RAMPS 10

/* With more populations than this, the cures take long enough to be announced. */
#define NOTICED_UNKNOWNS 1e5

struct cure {
    struct point point;
    char flags[160]; /* "with --ramp 480" */
    double scale;    /* of its steps */
};

/* Each changes a copy of the point, or returns false if it does not apply. */
typedef bool remedy(struct cure *cure, const lbeig_marched *failed);

static bool change(struct cure *cure, const struct option *option, double value) {
    const struct settings *settings = cure->point.settings;
    const struct setting *setting = settings_find(settings, option);
    if (!setting || point_number(&cure->point, option, NAN) == value) {
        return false;
    }
    const char *name = settings_value_name(settings, setting, value);
    text_append(cure->flags, sizeof cure->flags, " --%s ", option->name);
    if (name) {
        text_append(cure->flags, sizeof cure->flags, "%s", name);
    } else {
        text_append(cure->flags, sizeof cure->flags, "%.10g", value);
    }
    point_move(&cure->point, option, value);
    return true;
}

static bool with_ramp(struct cure *cure, const lbeig_marched *failed) {
    const struct point *point = &cure->point;
    const double steps =
        RAMP_CROSSINGS * fmax(point->nodes[0], fmax(point->nodes[1], point->nodes[2]));
    const bool starts_at_rest = !point_start(point) && !settings_find(point->settings, OPT(base));
    bool is_driven = point->problem.speed > 0 || !is_zero_vector(point->problem.force);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_driven |= side_flow_drives(&point->problem.side_flow[side]);
    }
    (void)failed;
    return starts_at_rest && is_driven && point_number(point, OPT(ramp), 0) < steps &&
           change(cure, OPT(ramp), steps);
}

static bool change_rule(struct cure *cure, const struct setting *rule, const char *name) {
    const struct closure_set *walls = cure->point.settings->definitions.closures;
    for (size_t i = 0; rule && closure_set_rule_at(walls, i); i++) {
        if (closure_set_rule_at(walls, i) == lbeig_closure_find(name)) {
            return change(cure, rule->option, (double)i);
        }
    }
    return false;
}

/* Gives the sturdiest rule to every side that has another, and holds the same. */
static bool with_plain_rules(struct cure *cure, const lbeig_marched *failed) {
    const struct settings *settings = cure->point.settings;
    bool has_changed = false;
    for (lbeig_side side = 0;
         side < LBEIG_SIDE_COUNT && !strstr(failed->cause.disturbance.place, "throughout");
         side++) {
        const struct setting *own = flow_rule_setting(settings, side);
        const enum hold hold = point_rule(&cure->point, side)->hold;
        const bool is_open = hold == HOLDS_NOTHING || hold == HOLDS_DENSITY ||
                             cure->point.problem.side_flow[side].density != 0;
        if (hold != HOLDS_NORMAL_VELOCITY && (own || !is_open)) {
            has_changed |= change_rule(cure, own ? own : settings_find(settings, OPT(wall)),
                                       is_open ? "anti-bounce-back" : "bb");
        }
    }
    return has_changed;
}

static bool with_open_outlet(struct cure *cure, const lbeig_marched *failed) {
    return strstr(failed->cause.disturbance.place, "outlet") &&
           change_rule(cure, flow_rule_setting(cure->point.settings, LBEIG_SIDE_RIGHT),
                       "equilibrium");
}

/* The command line that repeats it must leave out the rates that the new collision lacks. */
static bool change_collision(struct cure *cure, lbeig_collision_kind kind) {
    const struct settings *settings = cure->point.settings;
    if (!change(cure, OPT(collision), kind)) {
        return false;
    }
    for (const struct setting *setting = settings->items;
         setting < settings->items + settings->count; setting++) {
        if (setting->source != FROM_DEFAULT &&
            !point_has_rates(&cure->point, setting->option->needs)) {
            text_append(cure->flags, sizeof cure->flags, " and no --%s", setting->option->name);
        }
    }
    if (collision_method(kind)->equilibrium && settings_find(settings, OPT(equilibrium))) {
        point_move(&cure->point, OPT(equilibrium), LBEIG_EQUILIBRIUM_DEFAULT);
        text_append(cure->flags, sizeof cure->flags, " and no --equilibrium");
    }
    return true;
}

static bool with_recursive(struct cure *cure, const lbeig_marched *failed) {
    (void)failed;
    return change_collision(cure, LBEIG_RECURSIVE);
}

static bool with_cumulant(struct cure *cure, const lbeig_marched *failed) {
    (void)failed;
    return change_collision(cure, LBEIG_CUMULANT);
}

static bool with_regularised(struct cure *cure, const lbeig_marched *failed) {
    (void)failed;
    return change_collision(cure, LBEIG_REGULARISED);
}

/* Twice the nodes along each axis at the same Re, if the settings say nothing else in nodes. */
static bool with_more_nodes(struct cure *cure, const lbeig_marched *failed) {
    const struct point *point = &cure->point;
    const struct option *const *sizes =
        OPTION_LIST(OPT(N), OPT(Nx), OPT(Ny), OPT(Nz), OPT(radius), OPT(diameter), OPT(ramp));
    const double viscosity = point_viscosity(point);
    (void)failed;
    if (point->problem.clock || point->problem.scheme ||
        settings_find_any(point->settings, OPTION_LIST(OPT(mask), OPT(base), OPT(length),
                                                       OPT(force), OPT(force_y), OPT(force_z)))) {
        return false;
    }
    for (; *sizes; sizes++) {
        (void)change(cure, *sizes, 2 * point_number(point, *sizes, 0));
    }
    cure->scale *= 2;
    return settings_find(point->settings, OPT(Re)) || change(cure, OPT(nu), 2 * viscosity) ||
           change(cure, OPT(tau), 0.5 + 6 * viscosity) ||
           change(cure, OPT(s_nu), 1 / (0.5 + 6 * viscosity));
}

enum {
    MOST_REMEDIES = 4
};

/* Of several remedies, the first must apply, and at least one other. */
static remedy *const recipes[][MOST_REMEDIES] = {
    {with_ramp},
    {with_plain_rules},
    {with_open_outlet},
    {with_recursive},
    {with_cumulant},
    {with_regularised},
    {with_cumulant, with_plain_rules, with_ramp},
    {with_recursive, with_plain_rules, with_ramp},
    {with_more_nodes},
    {with_more_nodes, with_recursive, with_plain_rules, with_ramp},
};

static bool follow_recipe(remedy *const *recipe, const lbeig_marched *failed, struct cure *cure) {
    const bool applies = recipe[0](cure, failed);
    bool has_more = !recipe[1];
    for (int i = 1; applies && i < MOST_REMEDIES && recipe[i]; i++) {
        has_more |= recipe[i](cure, failed);
    }
    return applies && has_more;
}

/* *marched is NULL if the changed problem is refused. */
static lbeig_status run_cure(const struct cure *cure, const lbeig_marched *failed,
                             lbeig_marched **marched, lbeig_error *error) {
    const struct point *point = &cure->point;
    const lbeig_solver solver = point_shared_solver(point);
    lbeig_run run = march_run_of(point);
    const double enough = fmax(CURED_TIME * march_time_unit(point),
                               CURED_FACTOR * cure->scale * (double)failed->steps);
    if (settings_find(point->settings, OPT(steps))) {
        run.steps = lround((double)run.steps * cure->scale);
    } else if (!settings_find(point->settings, OPT(time))) {
        run.steps = lround(fmin((double)run.steps, enough + (double)run.ramp));
    }
    const double delay =
        fmin(CURED_FACTOR * (double)failed->steps, OUTLASTED_RAMPS * (double)run.ramp);
    if (run.ramp > 0) {
        run.steps =
            lround(fmax((double)run.steps, (double)(run.ramp + (long)failed->steps) + delay));
    }
    run.rates = 0;
    lbeig_error cause;
    const lbeig_status status = lbeig_march_run(&point->problem, &solver, &run, marched, &cause);
    if (status == LBEIG_STOPPED && error) {
        *error = cause;
    }
    return status == LBEIG_STOPPED ? status : LBEIG_OK;
}

static void report_cure(const struct cure *cure, const lbeig_marched *marched,
                        struct results *results) {
    struct table *rows = &results->rows;
    table_set_text(rows, rows->row_count - 1, "cure", cure->flags);
    table_set(rows, rows->row_count - 1, "cure_steps", (double)marched->steps);
    if (cure->point.settings->points > 1) {
        return;
    }
    char time[48] = "";
    if (cure->point.problem.speed > 0) {
        text_append(time, sizeof time, " (%.3g L/U)",
                    (double)marched->steps / march_time_unit(&cure->point));
    }
    results_note(results, "A cure: %s it survived %zu steps%s, and was %s.", cure->flags,
                 marched->steps, time, lbeig_outcome_name(marched->outcome));
}

lbeig_status cure_find(const struct point *point, const lbeig_marched *failed,
                       struct results *results, lbeig_error *error) {
    const struct settings *settings = point->settings;
    char tried[sizeof recipes / sizeof *recipes * 2 * sizeof((struct cure *)0)->flags] = "";
    bool is_cured = false;
    if (settings->points == 1 && point_unknowns(point) > NOTICED_UNKNOWNS) {
        host_say(settings->host, "the run blows up at step %zu; trying cures, which Ctrl-C skips",
                 failed->steps);
    }
    for (size_t i = 0; i < sizeof recipes / sizeof *recipes && !is_cured; i++) {
        struct cure cure = {*point, "with", .scale = 1};
        lbeig_marched *marched = NULL;
        const lbeig_status status = follow_recipe(recipes[i], failed, &cure)
                                        ? run_cure(&cure, failed, &marched, error)
                                        : LBEIG_OK;
        is_cured = status == LBEIG_OK && marched && marched->outcome != LBEIG_BLOWS_UP;
        if (is_cured) {
            report_cure(&cure, marched, results);
        } else if (status == LBEIG_OK && marched) {
            text_append(tried, sizeof tried, "%s%s (step %zu)", tried[0] ? "; " : "", cure.flags,
                        marched->steps);
        }
        lbeig_marched_destroy(marched);
        TRY(status);
    }
    if (settings->points == 1 && tried[0]) {
        results_note(results, "It still blew up %s.", tried);
    }
    if (settings->points == 1 && !is_cured) {
        results_note(results, "No cure was found. Try a lower speed, more viscosity%s.",
                     point->problem.scheme ? " or other rates" : " or --smagorinsky 0.17");
    }
    return LBEIG_OK;
}

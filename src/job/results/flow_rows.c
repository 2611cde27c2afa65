#include "job/results/flow_rows.h"

#include "job/settings/flow_settings.h"
#include "study/mode_list.h"

#include <math.h>
#include <string.h>

/* A field whose largest speed is not within this factor of U is taken to be in other units. */
#define SPEED_SPREAD 4

/* A mode is taken for the drift of mass if its rate matches that drift to this share. */
#define SAME_DRIFT 0.01

static void scale_to_speed(struct flow_state *flow, double speed) {
    const double *const *u = flow->state.velocity;
    double largest = 0;
    for (size_t cell = 0; cell < flow->cells; cell++) {
        largest = fmax(largest, hypot(hypot(u[0][cell], u[1][cell]), u[2][cell]));
    }
    if (speed > 0 && largest > 0 && fabs(log(largest / speed)) > log(SPEED_SPREAD)) {
        for (size_t i = 0; i < 3 * flow->cells; i++) {
            flow->values[i] = flow->values[i] / largest * speed;
        }
    }
}

lbeig_status flow_guess_give(struct results *results, const struct settings *settings,
                             lbeig_problem *problem, lbeig_error *error) {
    const struct flow_state *guess = &settings->definitions.base;
    if (guess->values && !guess->state.populations) {
        flow_state_release(&results->guess);
        TRY(flow_state_copy(&results->guess, &guess->state, error));
        scale_to_speed(&results->guess, problem->speed);
        guess = &results->guess;
    }
    problem->guess = guess->values ? &guess->state : NULL;
    return LBEIG_OK;
}

double flow_dynamic_force(const struct point *point, double speed, double length) {
    const bool has_area = point->nodes[2] <= 1 || flow_named(point->settings) == FLOW_CYLINDER;
    return has_area ? speed * speed * length * point->extent[2] / 2 : NAN;
}

void flow_rows_show(const struct settings *settings, struct table *rows,
                    const char *const *displaced) {
    static const char *const own[] = {"lambda_re", "lambda_im", "origin", "place", NULL};
    for (const char *const *name = flow_is_posed(settings) ? displaced : own;
         !settings_take_step(settings) && *name; name++) {
        table_hide(rows, *name);
    }
}

static const char *remedy_at(const struct settings *settings, const char *place) {
    if (strstr(place, "outlet")) {
        return settings_find(settings, OPT(outlet)) ? "another --outlet" : "another rule there";
    }
    if (strstr(place, "inlet")) {
        return settings_find(settings, OPT(inlet)) ? "another --inlet" : "another rule there";
    }
    if (strstr(place, "throughout") || strstr(place, "behind")) {
        return settings->definitions.scheme ? "other rates" : "mrt with other rates (--s-q, --s-e)";
    }
    return "another --wall";
}

/* Whether the fourth moments of the equilibrium let a stream drive a flow across itself. */
static bool has_false_streaks(const lbeig_problem *problem) {
    const lbeig_equilibrium_kind kind = problem->collision.equilibrium;
    const bool is_maxwellian =
        kind == LBEIG_EQUILIBRIUM_MAXWELLIAN || kind == LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN;
    return strcmp(problem->lattice, "D3Q15") == 0 ||
           (strcmp(problem->lattice, "D3Q19") == 0 && !is_maxwellian);
}

/* What a verdict on a physical mode knows of the numerical ones behind it. */
static void explain_others(struct results *results) {
    const double bound = results->stability.others_bound;
    if (bound == 0) {
        results_note(results, "No other mode grows, numerical or not.");
        return;
    }
    const double steps = fmax(M_LN2 / bound, results->stability.doubling_time);
    results_note(results,
                 "No numerical mode doubles in fewer than %.0f steps; --numerical asks whether any "
                 "grows at all.",
                 floor(steps));
}

static void advise(const struct settings *settings, struct results *results,
                   const lbeig_mode *mode) {
    const lbeig_problem *problem = &results->point.problem;
    const lbeig_collision_kind kind = problem->collision.kind;
    if (mode->origin == LBEIG_PHYSICAL) {
        results_note(results, "The flow itself is unstable. Check lambda on a finer grid.");
        explain_others(results);
        if (problem->speed > 0) {
            results_note(results, "--physical --critical Re --range LOW:HIGH finds the onset.");
        }
        return;
    }
    if (mode->origin == LBEIG_UNRESOLVED) {
        results_note(results,
                     "A simulation on this grid is unstable, but the flow itself may not "
                     "be. Double the nodes along each axis, and see whether lambda holds.");
        if (has_false_streaks(problem)) {
            results_note(results, "This equilibrium falsifies streaks. Try --lattice D3Q27, or "
                                  "--equilibrium maxwellian on D3Q19.");
        }
        results_note(results, "--physical asks whether the flow itself is stable.");
        return;
    }
    const double drift = results->stability.mass_drift;
    if (hypot(mode->z_re - 1 - drift, mode->z_im) < SAME_DRIFT * drift) {
        results_note(results, "Mass builds up, because no side holds the density. Give the outlet "
                              "a rule that does, such as anti-bounce-back or zou-he.");
        return;
    }
    /* Of the built-in collisions, the cumulant one most often cures a mode of the scheme. */
    const bool has_other_collision = kind != LBEIG_CUMULANT && !problem->scheme;
    results_note(results, "The scheme is at fault. Try more nodes, %sor %s.",
                 has_other_collision ? "--collision cumulant, " : "",
                 remedy_at(settings, mode->place));
    results_note(results, "--physical asks whether the flow itself is stable.");
}

void flow_rows_explain(const struct settings *settings, struct results *results,
                       const lbeig_mode *mode, const char *subject) {
    const struct model *model = results->modes->model;
    const double rate =
        -mode->gamma_r - log(model_neutral_radius(model)) / fmax(model_period(model), 1);
    const bool grows = rate > 0;
    char time[32] = "";
    if (model_has_scales(model)) {
        snprintf(time, sizeof time, " (%.3g L/U)", log(2) / fabs(rate) / model_time_unit(model));
    }
    results_note(results, "%s is %s, lives %s, and %s every %.4g steps%s.", subject,
                 lbeig_origin_name(mode->origin), mode->place, grows ? "doubles" : "halves",
                 log(2) / fabs(rate), time);
    if (grows && results->stability.verdict == LBEIG_UNSTABLE) {
        advise(settings, results, mode);
    }
}

void flow_rows_explain_fold(struct results *results) {
    if (table_has_numbers(&results->rows, "fold")) {
        results_note(results, "The branch from rest turns back at the share 'fold' of Re, and this "
                              "state lies beyond the turn. Others may exist beside it.");
    }
}

lbeig_status flow_check_options(const struct point *point, lbeig_error *error) {
    static const struct {
        const struct option *option;
        const char *need;
    } serial[] = {{OPT(near), "needs shift-invert"},
                  {OPT(physical), "needs shift-invert"},
                  {OPT(critical), "needs a bisection"},
                  {OPT(verify), "needs a march of its own"}};
    const struct settings *settings = point->settings;
    const struct setting *of_step = NULL;
    for (const struct option *const *option = OPTION_LIST(OPT(physical), OPT(verify), OPT(advice),
                                                          OPT(adjoint), OPT(pseudospectrum));
         *option; option++) {
        of_step = settings_on(settings, *option) ? settings_find(settings, *option) : of_step;
    }
    if (of_step && point->problem.period > 0) {
        return REFUSE(error, of_step->option->name,
                      "is about a steady state, and cannot go with --period");
    }
    if (!settings->host->team) {
        return LBEIG_OK;
    }
    for (size_t i = 0; i < sizeof serial / sizeof *serial; i++) {
        const struct setting *setting = settings_find(settings, serial[i].option);
        if (setting &&
            (setting->option->type != OPTION_SWITCH || settings_on(settings, serial[i].option))) {
            return REFUSE(error, serial[i].option->name,
                          "%s, which runs in one process; start without mpirun", serial[i].need);
        }
    }
    struct domain domain;
    TRY(point_plan(point, &domain, error));
    bool is_unbounded = point_is_bulk(point);
    for (int axis = 0; axis < 3; axis++) {
        is_unbounded = is_unbounded || (domain.periodic[axis] && domain.size[axis] == 1);
    }
    if (is_unbounded) {
        return REFUSE(error, NULL,
                      "waves along an unbounded axis need the complex step, which runs in one "
                      "process; start without mpirun, and a sweep will use every core");
    }
    return LBEIG_OK;
}

void flow_rows_warn_of_streaks(const struct point *point) {
    if (settings_ask_about_flow(point->settings) && has_false_streaks(&point->problem)) {
        host_warn(point->settings->host,
                  "the equilibrium of this scheme lacks a Maxwellian's fourth moments, so its "
                  "streaks are not a real fluid's; for the flow itself, give --lattice D3Q27");
    }
}

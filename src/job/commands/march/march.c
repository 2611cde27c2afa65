/* lbeig march: the run itself, and how it ends. */
#include "job/commands/march/march.h"

#include "job/results/sweep_picture.h"
#include "job/settings/flow_settings.h"

/* A run whose length is not given updates so many populations, in half a minute or so. But it lasts
 * between these times, in L / U. If there is no speed, so many steps stand for that unit. */
#define USUAL_UPDATES 3e11
#define SHORTEST_USUAL_TIME 100
#define LONGEST_USUAL_TIME 1000
#define STEPS_WITHOUT_SPEED 1000

/* A flow that only decays has done all that it will by this time. */
#define DECAYING_TIME 20

double march_time_unit(const struct point *point) {
    return point->problem.speed > 0 ? point->problem.length / point->problem.speed : 1;
}

static double usual_steps(const struct point *point) {
    if (point->problem.step) {
        return OWN_STEP_RUN;
    }
    const double unit = point->problem.speed > 0 ? march_time_unit(point) : STEPS_WITHOUT_SPEED;
    const double time = floor(USUAL_UPDATES / point_unknowns(point) / unit);
    return unit * (flow_is_a_start(flow_named(point->settings))
                       ? DECAYING_TIME
                       : fmin(fmax(time, SHORTEST_USUAL_TIME), LONGEST_USUAL_TIME));
}

lbeig_run march_run_of(const struct point *point) {
    const struct settings *settings = point->settings;
    const struct flow_state *base = &settings->definitions.base;
    const double time = point_number(point, OPT(time), NAN);
    const double steps = isnan(time) ? usual_steps(point) : time * march_time_unit(point);
    lbeig_run run = {
        lround(fmin(point_number(point, OPT(steps), steps), OPT(run_steps)->allowed.high)),
        lround(point_number(point, OPT(ramp), 0)),
        base->values ? &base->state : NULL,
        point_start(point),
        (void *)point,
        .tolerance = point_number(point, OPT(tol), 0)};
    if (settings_on(settings, OPT(lyapunov))) {
        run.rates = (int)point_number(point, OPT(modes), 1);
        (void)point_wave(point, run.wave);
    }
    return run;
}

static lbeig_status check_start(const struct point *point, lbeig_error *error) {
    const struct side_formulas *start = &point->settings->definitions.start;
    const int dimension = point_dimension(point);
    if (dimension < 3 && (start->velocity[dimension] || side_formulas_use_z(start))) {
        return REFUSE(error, start->velocity[0] ? "initial" : "initial-density",
                      "has more axes than the %d of %s", dimension, point->problem.lattice);
    }
    if (dimension == 1 && flow_is_a_start(flow_named(point->settings))) {
        return REFUSE(error, "flow", "needs a lattice of two or three dimensions");
    }
    return march_run_of(point).steps > 0
               ? LBEIG_OK
               : REFUSE(error, "time", "is less than a step, which is %g here",
                        1 / march_time_unit(point));
}

static lbeig_status check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    const struct setting *of_rates =
        settings_find_any(settings, OPTION_LIST(OPT(modes), OPT(alpha), OPT(beta)));
    const struct setting *of_one =
        settings_find_any(settings, OPTION_LIST(OPT(fields), OPT(save_state), OPT(history)));
    if (of_rates && !settings_on(settings, OPT(lyapunov))) {
        return REFUSE(error, of_rates->option->name, "has no effect without --lyapunov");
    }
    if (critical_option(settings) && (of_one || settings_on(settings, OPT(lyapunov)))) {
        return REFUSE(error, of_one ? of_one->option->name : "lyapunov",
                      "is about one run, and --critical tries many to see whether they blow up");
    }
    if (of_one && settings_number(settings, OPT(explain), EXPLAIN_CAUSE) == EXPLAIN_NONE &&
        of_one->option != OPT(history)) {
        host_warn(settings->host, "with --explain none, a run that blows up leaves no state");
    }
    const lbeig_run run = march_run_of(point);
    if (run.start && run.ramp > 0 && (double)run.ramp <= run.start->time) {
        host_warn(settings->host, "--ramp %ld is over, since this state has t = %.0f", run.ramp,
                  run.start->time);
    }
    TRY(check_start(point, error));
    return settings_find(settings, OPT(plot)) ? sweep_picture_check(settings, error) : LBEIG_OK;
}

/* A host that has no stream for the table will ask for what it wants afterwards. */
static bool wants_state(const struct settings *settings) {
    return settings->points == 1 &&
           (settings_find_any(settings, OPTION_LIST(OPT(fields), OPT(save_state), OPT(plot))) ||
            (!settings->host->given.output && !settings->host->team));
}

/* A single problem that is interrupted goes on to write what it has, and then fails. */
static lbeig_status keep_interrupted(const struct settings *settings, lbeig_status status,
                                     struct results *results) {
    if (status != LBEIG_STOPPED || !results->marched) {
        return status;
    }
    host_say(settings->host, "interrupted; the run is kept as far as it got");
    settings->host->is_cancelled = false;
    results->was_interrupted = true;
    return LBEIG_OK;
}

static lbeig_status report(const struct point *point, const lbeig_marched *marched, bool cures,
                           struct results *results, lbeig_error *error) {
    march_rows_add(&results->rows, point, marched);
    if (marched == results->marched) {
        march_history_fill(&results->history, point, marched);
        TRY(table_check(&results->history, error));
        march_explain(point, marched, results);
    }
    return cures && marched->outcome == LBEIG_BLOWS_UP ? cure_find(point, marched, results, error)
                                                       : LBEIG_OK;
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    const struct settings *settings = point->settings;
    if (critical_option(settings)) {
        return survival_search(point, &results->rows, error);
    }
    const bool is_single = settings->points == 1;
    const double explain =
        point_number(point, OPT(explain), is_single ? EXPLAIN_CURE : EXPLAIN_CAUSE);
    const lbeig_solver solver = point_shared_solver(point);
    lbeig_run run = march_run_of(point);
    lbeig_marched *marched = NULL;
    run.explains = explain != EXPLAIN_NONE;
    run.keeps_state = wants_state(settings);
    settings->host->keeps_partial_results = true;
    lbeig_status status = lbeig_march_run(&point->problem, &solver, &run, &marched, error);
    results->marched = is_single ? marched : NULL;
    if (marched) {
        const bool cures = explain == EXPLAIN_CURE && status == LBEIG_OK && !point->problem.step;
        const lbeig_status reported = report(point, marched, cures, results, error);
        status = reported == LBEIG_OK ? status : reported;
    }
    lbeig_marched_destroy(is_single ? NULL : marched);
    return keep_interrupted(settings, status, results);
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    static const char *const forces[] = {"drag", "drag_swing", "lift", "lift_swing"};
    struct table *rows = &results->rows;
    (void)error;
    if (results->was_interrupted) {
        error_record(&results->outcome, LBEIG_STOPPED, NULL, "the job was cancelled");
    }
    for (size_t i = 0;
         table_has_numbers(rows, "drag_coefficient") && i < sizeof forces / sizeof *forces; i++) {
        table_hide(rows, forces[i]);
    }
    if (!settings_find(settings, OPT(speed))) {
        table_hide(rows, "time");
    }
    if (settings_number(settings, OPT(modes), 1) == 1) {
        table_hide(rows, "mode");
    }
    if (settings->points == 1) {
        table_hide(rows, "cure");
    }
    if (!settings_given(settings, OPT(ramp))) {
        table_hide(rows, "ramp");
    }
    if (critical_option(settings)) {
        rows_hide_critical(settings, rows);
        results_note(results,
                     "critical is the last %s whose run survived, and the rest of the row is "
                     "the run just past it. A longer run may blow up sooner in the range.",
                     option_noun(critical_option(settings)));
    }
    return LBEIG_OK;
}

const struct command march_command = {
    .name = "march",
    .purpose = "whether the run itself survives, and if not, why",
    .description =
        "Runs the nonlinear step from rest, from --initial or from --base, until its outcome is "
        "clear: steady, periodic, unsteady or blows up. It gives the Strouhal number and the "
        "forces "
        "on any body. After a blow-up it finds when and where the growth began, and tries cures. "
        "Sides and forces may depend on t, which counts steps. --lyapunov adds the growth rates "
        "along the run, and --critical finds where runs start to blow up.",
    .example = "march --flow cavity --N 64 --Re 3000 --collision bgk --plot run.png",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS, MARCH_OPTIONS, SCALED_WAVE_OPTIONS,
               THREAD_OPTIONS, OUTPUT_OPTIONS, PLOT_OPTIONS, STATE_OPTIONS, MARCH_OUTPUT_OPTIONS},
    .domains = FLOW_DOMAINS & ~DOMAIN(BULK),
    .runs_on_ranks = true,
    .columns = march_columns,
    .prepare = critical_prepare,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = march_draw,
};

/* lbeig stability: the spectral radius of the step, a verdict, and the mode behind it. */
#include "job/commands/stability/stability.h"

#include "domain/domain.h"
#include "input/text.h"
#include "job/commands/own/own_commands.h"
#include "job/commands/tuning/advice.h"
#include "job/settings/flow_settings.h"
#include "study/side/box_sides.h"

#include <math.h>
#include <omp.h>

static lbeig_status check(const struct point *point, lbeig_error *error) {
    const struct settings *settings = point->settings;
    TRY(flow_check_options(point, error));
    if (critical_option(settings) && settings_find(settings, OPT(fields))) {
        return REFUSE(error, "fields", "writes the mode of one problem, and --critical tries many");
    }
    if (critical_option(settings) && settings_on(settings, OPT(summary))) {
        return REFUSE(error, "summary", "contradicts --critical: each replaces the rows");
    }
    if (critical_option(settings) && settings_find(settings, OPT(time_limit))) {
        return REFUSE(error, "time-limit",
                      "ends one verdict, and --critical needs many whole ones");
    }
    flow_rows_warn_of_streaks(point);
    TRY(advice_check(point, error));
    TRY(verdict_check_direction(point, error));
    return settings_find(settings, OPT(plot)) ? sweep_picture_check(settings, error) : LBEIG_OK;
}

/* The slowest mode if there is one, or else the leading one. */
static int mode_to_show(const lbeig_stability *stability, const lbeig_modes *modes) {
    for (int index = 0; index < lbeig_modes_count(modes); index++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, index);
        if (mode->z_re == stability->slowest.z_re && mode->z_im == stability->slowest.z_im) {
            return index;
        }
    }
    return 0;
}

static lbeig_status add_verdict(const struct point *point, const struct point *judged,
                                const lbeig_modes *modes, double seconds, struct results *results,
                                lbeig_error *error) {
    const size_t before = results->rows.row_count;
    TRY(verdict_rows_add(results, point, &results->stability, error));
    TRY_OR_UNDO(advice_compute(judged, modes, seconds, results, error),
                table_truncate(&results->rows, before));
    return LBEIG_OK;
}

/* ---- Watching a verdict ---- */

struct watch {
    struct host *host;
    double deadline; /* on the clock */
    bool is_shown;
};

static int report_in_time(void *context, double fraction) {
    const struct watch *self = context;
    return host_report(self->host, fraction) || omp_get_wtime() > self->deadline;
}

/* A rounded time must not promise more than the bound does. */
static void append_bound(char *text, size_t size, double growth_bound) {
    const double steps = M_LN2 / growth_bound, unit = pow(10, floor(log10(steps)) - 1);
    text_append(text, size, "; nothing doubles in fewer than %.10g steps",
                floor(steps / unit) * unit);
}

static void show_outlook(void *context, const lbeig_outlook *outlook) {
    const struct watch *self = context;
    char text[160] = "";
    text_append(text, sizeof text, "%s", outlook->phase);
    if (outlook->seconds_left >= 0) {
        text_append(text, sizeof text, ", about %.0f s left", ceil(outlook->seconds_left));
    }
    if (outlook->growth_bound > 0) {
        append_bound(text, sizeof text, outlook->growth_bound);
    }
    if (self->is_shown) {
        host_show_status(self->host, text);
    }
}

static struct point watched(const struct point *point, struct watch *watch) {
    struct point copy = *point;
    *watch = (struct watch){point->settings->host,
                            omp_get_wtime() + point_number(point, OPT(time_limit), INFINITY),
                            point->settings->points == 1};
    copy.solver.progress = report_in_time;
    copy.solver.outlook = show_outlook;
    copy.solver.progress_context = watch;
    return copy;
}

/* A verdict that is out of time or interrupted has its bound. A single problem then goes on to
 * write that. */
static lbeig_status keep_stopped(const struct point *point, struct results *results,
                                 lbeig_error *error) {
    TRY(results_keep_partial(results, point->settings, error));
    lbeig_stability *stability = &results->stability;
    snprintf(stability->reason, sizeof stability->reason, "%s",
             results->was_interrupted ? "the verdict was interrupted"
                                      : "the verdict needs a longer --time-limit");
    if (stability->growth_bound > 0) {
        append_bound(stability->reason, sizeof stability->reason, stability->growth_bound);
    }
    return verdict_rows_add(results, point, stability, error);
}

/* ---- The run from rest ---- */

/* It lasts so many L / U, within these numbers of steps. A verdict costs many times more. */
#define TRIAL_TIME 10
#define FEWEST_TRIAL_STEPS 2000
#define MOST_TRIAL_STEPS 20000

struct trial {
    size_t steps; /* 0 if there was none */
    bool blew_up;
};

/* What refuses or stops it will do so to the verdict too. */
static struct trial run_from_rest(const struct point *point) {
    const lbeig_problem *problem = &point->problem;
    const double steps = problem->speed > 0 ? TRIAL_TIME * problem->length / problem->speed : 0;
    const lbeig_run run = {.steps =
                               lround(fmin(fmax(steps, FEWEST_TRIAL_STEPS), MOST_TRIAL_STEPS))};
    const lbeig_solver solver = point_shared_solver(point);
    struct host *host = point->settings->host;
    const struct span whole = host->span;
    lbeig_marched *marched = NULL;
    host->span.width = 0;
    struct trial trial = {0};
    if (lbeig_march_run(problem, &solver, &run, &marched, NULL) == LBEIG_OK) {
        trial = (struct trial){marched->steps, marched->outcome == LBEIG_BLOWS_UP};
    }
    host->span = whole;
    lbeig_marched_destroy(marched);
    if (trial.blew_up && point->settings->points == 1) {
        host_warn(host, "started from rest, the run blows up at step %zu; 'lbeig march' tells why",
                  trial.steps);
    }
    return trial;
}

/* Without a steady state, that run is all that is known. */
static void add_trial_alone(const struct point *point, struct trial trial, const lbeig_error *cause,
                            struct table *rows) {
    char message[2 * sizeof cause->message] = "";
    text_append(message, sizeof message,
                trial.blew_up ? "%s. From rest the run blows up at step %zu"
                              : "%s. From rest the run survived %zu steps",
                cause->message, trial.steps);
    const size_t row = rows_add(rows, point);
    table_set_text(rows, row, "verdict", lbeig_verdict_name(LBEIG_UNKNOWN));
    rows_mark(rows, row, "not converged", message);
}

/* ---- The sides alone ---- */

/* A verdict on more unknowns takes far longer than a trial of its sides. */
#define LARGE_UNKNOWNS 3e4

/* In a flow this is a hint, since the side is taken to lie in a uniform one. */
static void try_sides(const struct point *point) {
    struct side_finding found;
    if (point->settings->points > 1 || point_unknowns(point) < LARGE_UNKNOWNS ||
        point->problem.step || box_sides_try(&point->problem, &found, NULL) != LBEIG_OK ||
        !found.grows) {
        return;
    }
    host_warn(point->settings->host,
              "on its own, at its speed, the %s side (%s) has a mode that doubles every %.4g steps "
              "on any grid; try other rules or rates for it with --domain half-space",
              side_name(found.side), lbeig_closure_name(point_rule(point, found.side)),
              found.stability.doubling_time);
}

/* ---- The command ---- */

static lbeig_status judge(const struct point *point, struct point *judged, struct results *results,
                          lbeig_error *error) {
    lbeig_stability *stability = &results->stability;
    lbeig_modes *modes = NULL;
    judged->solver.left_vectors |= advice_is_wanted(point->settings);
    const double start = advice_clock();
    if (flow_is_posed(point->settings) || point->problem.step) {
        show_outlook(judged->solver.progress_context,
                     &(lbeig_outlook){"finding the steady state", NAN, NAN});
    }
    const lbeig_status status = verdict_find(results, judged, stability, &modes, error);
    host_show_status(point->settings->host, "");
    if (status != LBEIG_OK) {
        return status == LBEIG_STOPPED ? keep_stopped(point, results, error) : status;
    }
    TRY_OR_UNDO(add_verdict(point, judged, modes, advice_clock() - start, results, error),
                lbeig_modes_destroy(modes));
    return results_keep_modes(results, point->settings, modes, mode_to_show(stability, modes),
                              error);
}

static lbeig_status compute(const struct point *point, struct results *results,
                            lbeig_error *error) {
    if (critical_option(point->settings)) {
        return critical_compute(point, results, error);
    }
    struct table *rows = &results->rows;
    const size_t first = rows->row_count;
    const bool is_steady = !point->problem.clock || point->problem.period > 0;
    struct watch watch;
    struct point judged = watched(point, &watch);
    point->settings->host->keeps_partial_results = true;
    try_sides(point);
    const struct trial trial =

        flow_is_posed(point->settings) && is_steady ? run_from_rest(&judged) : (struct trial){0};
    lbeig_status status = judge(point, &judged, results, error);
    if (status == LBEIG_NOT_CONVERGED && point->problem.step) {
        return own_verdict_from_march(point, error, results, error);
    }
    if (status == LBEIG_NOT_CONVERGED && trial.steps > 0) {
        add_trial_alone(point, trial, error, rows);
        status = LBEIG_OK;
    }
    for (size_t row = first; trial.blew_up && row < rows->row_count; row++) {
        table_set(rows, row, "blows_up_at", (double)trial.steps);
    }
    return status;
}

/* The screen gives the threshold and the mode that sets in there. */
static void present_thresholds(const struct settings *settings, struct results *results) {
    static const char *const hidden[] = {"radius", "verdict", "doubling_time"};
    struct table *rows = &results->rows;
    for (size_t i = 0; i < sizeof hidden / sizeof *hidden; i++) {
        table_hide(rows, hidden[i]);
    }
    rows_hide_critical(settings, rows);
    size_t thresholds = 0;
    for (size_t row = 0; row < rows->row_count; row++) {
        thresholds += isnan(table_number(rows, row, "critical")) ? 0 : 1;
    }
    if (thresholds > 0 && table_has_numbers(rows, "radius")) {
        results_note(results,
                     "critical is the last stable %s, and the mode is the one that grows past it.",
                     option_noun(critical_option(settings)));
    }
    if (table_count(rows, "transition", "fold") > 0) {
        results_note(results, "At a fold no mode starts to grow: the branch of steady states turns "
                              "back, and the flow leaves it.");
    }
    if (table_count(rows, "transition", "end") > 0) {
        results_note(results,
                     "At an end no mode starts to grow, but no steady state is found past it.");
    }
    if (table_count(rows, "transition", "jump") > 0) {
        results_note(results, "At a jump the radius does not pass through 1: the scheme, its "
                              "geometry or the mode's origin changes abruptly.");
    }
    if (thresholds < table_count(rows, "status", "ok")) {
        results_note(results, "A stable_side of all or none means that no value tried differs.");
    }
}

static lbeig_status present(const struct settings *settings, struct results *results,
                            lbeig_error *error) {
    static const char *const displaced[] = {"z_re", "z_im", "kx", "ky", "kz", "residual", NULL};
    static const char *const by_search[] = {"z_re", "z_im", "residual", NULL};
    const bool has_wave = settings_find(settings, OPT(alpha)) || settings_find(settings, OPT(beta));
    flow_rows_show(settings, &results->rows, has_wave ? displaced : by_search);
    if (table_count(&results->rows, "verdict", "unknown") == 0) {
        table_hide(&results->rows, "growth_bound");
    }
    if (results->was_interrupted) {
        error_record(&results->outcome, LBEIG_STOPPED, NULL, "the job was cancelled");
    }
    if (critical_option(settings)) {
        present_thresholds(settings, results);
    } else if (settings->points == 1) {
        /* What the verdict is comes before the advice, whose notes are there already. */
        char advice[sizeof results->notes];
        memcpy(advice, results->notes, sizeof advice);
        results->notes[0] = '\0';
        if (settings_take_step(settings)) {
            own_verdict_explain(results);
        } else {
            verdict_rows_explain(settings, results);
        }
        text_append(results->notes, sizeof results->notes, "%s", advice);
        advice_present(results);
    }
    return settings_on(settings, OPT(summary)) ? verdict_rows_summarise(results, error) : LBEIG_OK;
}

const struct command stability_command = {
    .name = "stability",
    .purpose = "whether a scheme is stable, walls included, and if not, why",
    .description =
        "Gives the spectral radius of one step, a verdict (stable, unstable or unknown) and the "
        "leading mode. The bulk, a channel and a duct are searched over all wave vectors; in the "
        "last two, --ux moves the fluid and the walls together. In the bulk, --speed is a uniform "
        "flow in its worst direction. A half-space judges one side for every size of grid. Neutral "
        "modes, such as mass at "
        "z = 1, are not growth. --plot shows where the mode lives, or a map if two numbers are "
        "swept. With --flow, or sides that drive one, the step is linearised about the steady "
        "state, and the mode is said to be physical, numerical or unresolved.",
    .example = "stability --domain channel --N 16 --wall dl --critical xi --xi 0.2:1",
    .groups = {WALL_OPTIONS, DOMAIN_OPTIONS, COLLISION_OPTIONS, EQUILIBRIUM_OPTIONS, SCHEME_OPTIONS,
               UNIFORM_FLOW_OPTIONS, DIRECTION_OPTIONS, FLOW_OPTIONS, SIDE_OPTIONS,
               PHYSICAL_OPTIONS, SCALED_WAVE_OPTIONS, ORBIT_OPTIONS, VERDICT_OPTIONS,
               SOLVER_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS, SUMMARY_OPTIONS, PLOT_OPTIONS,
               VERDICT_OUTPUT_OPTIONS},
    .domains = FLOW_DOMAINS | DOMAIN(HALF_SPACE),
    .runs_on_ranks = true,
    .columns = verdict_columns,
    .add_columns = advice_add_columns,
    .prepare = critical_prepare,
    .check = check,
    .compute = compute,
    .present = present,
    .draw = picture_draw,
};

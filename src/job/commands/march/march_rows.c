/* A run as rows, as a history and in words. */
#include "domain/domain.h"
#include "input/text.h"
#include "job/commands/march/march.h"

#include <float.h>

/* A run that loses or gains this share of its mass in all its steps gets a note. */
#define NOTED_LEAK 1e-4

/* Past this speed the Mach number is over a half, and the scheme no longer describes a fluid. */
#define TOO_FAST 0.3

/* A wake whose lift swings by less than this share of its drag has not begun to shed. */
#define SYMMETRIC_LIFT 1e-4

/* A rate that is so many times its error is not 0, however short the run. */
#define CLEAR_RATE 100

const struct column march_columns[] = {
    {"critical", SIGNIFICANT(4)},
    {"survives", .role = COLUMN_RESULT},
    {"mode", .role = COLUMN_INDEX},
    {"outcome", .role = COLUMN_RESULT},
    {"steps", OF(lbeig_marched, steps)},
    {"time", SIGNIFICANT(5)},
    {"u_max", SIGNIFICANT(7), OF(lbeig_marched, u_max)},
    {"period", SIGNIFICANT(6), OF(lbeig_marched, period)},
    {"strouhal", DECIMALS(5)},
    {"drag", SCIENTIFIC(4)},
    {"drag_swing", SCIENTIFIC(2)},
    {"lift", SCIENTIFIC(2)},
    {"lift_swing", SCIENTIFIC(2)},
    {"side_force", .role = COLUMN_DETAIL},
    {"side_force_swing", .role = COLUMN_DETAIL},
    {"drag_coefficient", DECIMALS(4)},
    {"drag_coefficient_swing", DECIMALS(4)},
    {"lift_coefficient", DECIMALS(4)},
    {"lift_coefficient_swing", DECIMALS(4)},
    {"drag_coefficient_max", .role = COLUMN_DETAIL},
    {"lift_coefficient_max", .role = COLUMN_DETAIL},
    {"lyapunov", SCIENTIFIC(4)},
    {"lyapunov_error", SCIENTIFIC(1)},
    {"lambda_re", DECIMALS(5)},
    {"onset", OF(lbeig_marched, cause.onset)},
    {"onset_x", .role = COLUMN_DETAIL, OF(lbeig_marched, cause.position[0])},
    {"onset_y", .role = COLUMN_DETAIL, OF(lbeig_marched, cause.position[1])},
    {"onset_z", .role = COLUMN_DETAIL, OF(lbeig_marched, cause.position[2])},
    {"doubling_time", SIGNIFICANT(3)},
    {"kind", .role = COLUMN_RESULT},
    {"origin", .role = COLUMN_RESULT},
    {"place", OF(lbeig_disturbance, place)},
    {"cure", .role = COLUMN_RESULT},
    {"cure_steps", .role = COLUMN_DETAIL},
    {"blow_up_rate", .role = COLUMN_DETAIL},
    {"mass_drift", .role = COLUMN_DETAIL, OF(lbeig_marched, mass_drift)},
    {"nudged_at", .role = COLUMN_DETAIL, OF(lbeig_marched, nudged_at)},
    {.name = ""},
};

static const char *const force_names[] = {"drag", "lift", "side_force"};

/* NaN unless the flow has a speed of its own. */
static double dynamic_force(const struct point *point) {
    const lbeig_problem *problem = &point->problem;
    return problem->speed > 0 ? flow_dynamic_force(point, problem->speed, problem->length) : NAN;
}

static void set_named(struct table *rows, size_t row, int axis, const char *ending, double value) {
    char name[sizeof rows->columns->name];
    snprintf(name, sizeof name, "%s%s", force_names[axis], ending);
    table_set(rows, row, name, value);
}

/* The swing is half the range. */
static void set_forces(struct table *rows, size_t row, const struct point *point,
                       const lbeig_marched *marched) {
    const double unit = dynamic_force(point);
    for (int axis = 0; axis < point_dimension(point) && axis < 3; axis++) {
        const lbeig_range force = marched->force[axis];
        set_named(rows, row, axis, "", force.mean);
        set_named(rows, row, axis, "_swing", (force.most - force.least) / 2);
        set_named(rows, row, axis, "_coefficient", force.mean / unit);
        set_named(rows, row, axis, "_coefficient_swing", (force.most - force.least) / 2 / unit);
        set_named(rows, row, axis, "_coefficient_max", force.most / unit);
    }
}

static void set_labels(struct table *rows, size_t row, const lbeig_disturbance *disturbance) {
    TABLE_FILL(rows, row, lbeig_disturbance, disturbance);
    table_set_text(rows, row, "kind", lbeig_kind_name(disturbance->kind));
    table_set_text(rows, row, "origin", lbeig_origin_name(disturbance->origin));
}

void march_rows_add(struct table *rows, const struct point *point, const lbeig_marched *marched) {
    const double unit = march_time_unit(point), scaled = point->problem.speed > 0 ? unit : NAN;
    const bool blew_up = marched->outcome == LBEIG_BLOWS_UP;
    for (int index = 0; index == 0 || index < marched->rate_count; index++) {
        const size_t row = rows_add(rows, point);
        const lbeig_disturbance *rate = &marched->rates[index],
                                *cause = &marched->cause.disturbance;
        TABLE_FILL(rows, row, lbeig_marched, marched);
        table_set_text(rows, row, "outcome", lbeig_outcome_name(marched->outcome));
        table_set(rows, row, "time", (double)marched->steps / unit);
        table_set(rows, row, "strouhal", scaled / marched->cycle);
        table_set(rows, row, "blow_up_rate", blew_up / (double)marched->steps);
        table_set(rows, row, "doubling_time",
                  isnan(marched->cause.onset) ? NAN : M_LN2 / cause->rate);
        set_forces(rows, row, point, marched);
        set_labels(rows, row, blew_up ? cause : rate);
        if (marched->rate_count > 0) {
            table_set(rows, row, "mode", index + 1);
            table_set(rows, row, "lyapunov", rate->rate);
            table_set(rows, row, "lyapunov_error", rate->error);
            table_set(rows, row, "lambda_re", rate->rate * scaled);
        }
    }
}

void march_history_fill(struct table *history, const struct point *point,
                        const lbeig_marched *marched) {
    static const struct column columns[] = {
        {"step", OF(lbeig_sample, time)},
        {"time", .role = COLUMN_RESULT},
        {"u_max", OF(lbeig_sample, u_max)},
        {"energy", OF(lbeig_sample, energy)},
        {"density", OF(lbeig_sample, density)},
        {"probe", OF(lbeig_sample, probe)},
        {"drag", OF(lbeig_sample, force[0])},
        {"lift", OF(lbeig_sample, force[1])},
        {"side_force", OF(lbeig_sample, force[2])},
        {"drag_coefficient", .role = COLUMN_RESULT},
        {"lift_coefficient", .role = COLUMN_RESULT},
        {"disturbance", .role = COLUMN_RESULT},
    };
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        table_add_column(history, columns[i]);
    }
    const double unit = dynamic_force(point);
    for (const lbeig_sample *sample = marched->history;
         sample < marched->history + marched->sample_count; sample++) {
        const size_t row = table_add_row(history);
        TABLE_FILL(history, row, lbeig_sample, sample);
        table_set(history, row, "time", sample->time / march_time_unit(point));
        table_set(history, row, "drag_coefficient", sample->force[0] / unit);
        table_set(history, row, "lift_coefficient", sample->force[1] / unit);
        table_set(history, row, "disturbance", exp(sample->disturbance));
    }
}

/* ---- In words ---- */

static void explain_blow_up(const struct point *point, const lbeig_marched *marched,
                            struct results *results) {
    const lbeig_cause *cause = &marched->cause;
    const lbeig_disturbance *grown = &cause->disturbance;
    const double start = marched->sample_count > 0 ? marched->history->time : 0;
    results_note(results, "The run blows up at step %zu.", marched->steps);
    if (start > 0) {
        results_note(results, "It started at t = %.0f, from which that counts.", start);
    }
    if (!grown->place[0]) {
        return;
    }
    char position[96] = "";
    for (int axis = 0; axis < point_dimension(point) && axis < 3; axis++) {
        text_append(position, sizeof position, "%s%g", axis ? ", " : "", cause->position[axis]);
    }
    if (isnan(cause->onset)) {
        results_note(results,
                     "Nothing at the scale of the grid grew tenfold first. The flow failed %s, "
                     "near (%s).",
                     grown->place, position);
    } else {
        results_note(results, "Growth at the scale of the grid began at t = %.0f %s, near (%s).",
                     cause->onset, grown->place, position);
        results_note(results, "That disturbance (%s) doubled every %.3g steps.",
                     lbeig_kind_name(grown->kind), M_LN2 / grown->rate);
    }
    const double speed = isnan(cause->onset) ? NAN : cause->u_max;
    if (speed > TOO_FAST && !point->problem.scheme) {
        results_note(results,
                     "The largest speed was %.2g by then, which is too near that of sound.", speed);
    }
}

static void explain_rates(const lbeig_marched *marched, struct results *results) {
    const lbeig_disturbance *leading = marched->rates;
    if (!marched->is_tangent) {
        results_note(results,
                     "The collision has no Jacobian at its uniform state, so the rates are "
                     "those of a small disturbance.");
    }
    if (marched->outcome == LBEIG_BLOWS_UP || isnan(leading->error)) {
        return;
    }
    const double doubt = fmin(2 * leading->error + 1 / (double)marched->steps,
                              CLEAR_RATE * (leading->error + DBL_EPSILON));
    if (fabs(leading->rate) <= doubt) {
        results_note(results,
                     "The leading rate cannot be told from 0 in this time. Mass, and the phase "
                     "of a periodic flow, have that rate.");
    } else {
        results_note(
            results, "The leading disturbance is %s, lives %s, and %s every %.4g steps.",
            leading->origin ? lbeig_origin_name(leading->origin) : lbeig_kind_name(leading->kind),
            leading->place, leading->rate > 0 ? "doubles" : "halves", M_LN2 / fabs(leading->rate));
    }
}

static void explain_survival(const struct point *point, const lbeig_marched *marched,
                             struct results *results) {
    static const char *const ends[] = {
        [LBEIG_UNSTEADY] = "has not settled",
        [LBEIG_STEADY] = "is steady",
        [LBEIG_PERIODIC] = "is periodic",
    };
    results_note(results, "The run survived %zu step%s, and %s. That says nothing of a longer one.",
                 marched->steps, marched->steps == 1 ? "" : "s", ends[marched->outcome]);
    if (marched->outcome == LBEIG_UNSTEADY && !isnan(marched->cycle)) {
        results_note(
            results,
            "It oscillates regularly, but does not yet repeat itself; give it more --time.");
    }
    if (marched->outcome == LBEIG_STEADY && isnan(marched->nudged_at) && marched->rate_count == 0) {
        results_note(results, "It had no time for the noise that would show an unstable state.");
    }
    if (marched->outcome == LBEIG_UNSTEADY && point_dimension(point) > 1 &&
        marched->force[1].most - marched->force[1].least <
            SYMMETRIC_LIFT * fabs(marched->force[0].mean)) {
        results_note(results, "The wake is still symmetric. If it sheds at all, it does so sooner "
                              "from --initial 0,0.001.");
    }
    if (marched->u_max > TOO_FAST && !point->problem.scheme) {
        results_note(results, "Its largest speed is %.2g, at which the scheme describes no fluid.",
                     marched->u_max);
    }
    if (fabs(marched->mass_drift) * (double)marched->steps > NOTED_LEAK &&
        marched->outcome == LBEIG_STEADY) {
        results_note(results, "Its mass still %s by a share of %.2g a step.",
                     marched->mass_drift > 0 ? "grows" : "shrinks", fabs(marched->mass_drift));
    }
}

/* An axis of one node holds no wave. */
static void explain_thin_axes(const struct point *point, const lbeig_marched *marched,
                              struct results *results) {
    struct domain box;
    double wave[3] = {0};
    (void)point_wave(point, wave);
    if (marched->outcome == LBEIG_BLOWS_UP || point_plan(point, &box, NULL) != LBEIG_OK) {
        return;
    }
    for (int axis = 0; axis < box.dimension && axis < 3; axis++) {
        if (box.periodic[axis] && box.size[axis] == 1 && wave[axis] == 0) {
            results_note(results,
                         "It is one node long along %c, so no wave could grow that way. A longer "
                         "box, or 'lbeig stability', tries those.",
                         'x' + axis);
        }
    }
}

void march_explain(const struct point *point, const lbeig_marched *marched,
                   struct results *results) {
    if (marched->outcome == LBEIG_BLOWS_UP) {
        explain_blow_up(point, marched, results);
    } else {
        explain_survival(point, marched, results);
    }
    if (!isnan(marched->nudged_at) &&
        (marched->outcome == LBEIG_UNSTEADY || marched->outcome == LBEIG_BLOWS_UP)) {
        results_note(results, "It had settled by t = %.0f, but did not again after a little noise.",
                     marched->nudged_at);
    }
    explain_thin_axes(point, marched, results);
    if (marched->rate_count > 0) {
        explain_rates(marched, results);
    }
}

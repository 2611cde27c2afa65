#include "job/commands/stability/verdict_rows.h"

#include "job/settings/domains.h"
#include "job/settings/flow_settings.h"
#include "study/mode_list.h"
#include "study/neutral.h"
#include "study/stability/stability.h"
#include "study/waves/waves.h"

#include <math.h>
#include <string.h>

const struct column verdict_columns[] = {
    {"critical", SIGNIFICANT(5)},
    {"stable_side", .role = COLUMN_RESULT},
    {"radius", DECIMALS(7), OF(lbeig_stability, radius)},
    {"measured", DECIMALS(7)},
    {"verdict", .role = COLUMN_RESULT},
    {"kind", .role = COLUMN_RESULT},
    {"z_re", DECIMALS(5), OF(lbeig_stability, leading.z_re)},
    {"z_im", DECIMALS(5), OF(lbeig_stability, leading.z_im)},
    {"kx", DECIMALS(4), OF(lbeig_stability, wave[0])},
    {"ky", DECIMALS(4), OF(lbeig_stability, wave[1])},
    {"kz", DECIMALS(4), OF(lbeig_stability, wave[2])},
    {"doubling_time", SIGNIFICANT(4), OF(lbeig_stability, doubling_time)},
    {"residual", SCIENTIFIC(1), OF(lbeig_stability, leading.residual)},
    {"growth_rate", .role = COLUMN_DETAIL},
    {"neutral", .role = COLUMN_DETAIL, OF(lbeig_stability, neutral)},
    {"slowest_kind", .role = COLUMN_DETAIL},
    {"slowest_gamma_r", .role = COLUMN_DETAIL, OF(lbeig_stability, slowest.gamma_r)},
    {"slowest_gamma_i", .role = COLUMN_DETAIL, OF(lbeig_stability, slowest.gamma_i)},
    {"wave_vectors", .role = COLUMN_DETAIL, OF(lbeig_stability, wave_vectors)},
    STATUS_COLUMNS,
    {"error_bound", SCIENTIFIC(1), OF(lbeig_stability, leading.error_bound)},
    {"lambda_re", DECIMALS(6), OF(lbeig_stability, leading.lambda_re)},
    {"lambda_im", DECIMALS(6), OF(lbeig_stability, leading.lambda_im)},
    {"mass_drift", .role = COLUMN_DETAIL, OF(lbeig_stability, mass_drift)},
    {"origin", .role = COLUMN_RESULT},
    {"place", OF(lbeig_stability, leading.place)},
    {"worst_angle", DECIMALS(1)},
    {"worst_elevation", DECIMALS(1)},
    {"transition", .role = COLUMN_RESULT},
    {"fold", SIGNIFICANT(4), OF(lbeig_stability, fold)},
    {"blows_up_at", .role = COLUMN_RESULT},
    {"growth_bound", SCIENTIFIC(1), OF(lbeig_stability, growth_bound)},
    {"others_bound", .role = COLUMN_DETAIL, OF(lbeig_stability, others_bound)},
    {"physical_rate", .role = COLUMN_DETAIL, OF(lbeig_stability, physical_rate)},
    {"density_ratio", SIGNIFICANT(5), OF(lbeig_stability, density_ratio)},
    {"gamma_r", .role = COLUMN_DETAIL, OF(lbeig_stability, leading.gamma_r)},
    {"gamma_i", .role = COLUMN_DETAIL, OF(lbeig_stability, leading.gamma_i)},
    {"depth", SIGNIFICANT(3), OF(lbeig_stability, leading.depth)},
    {"side_modes", .role = COLUMN_DETAIL, OF(lbeig_stability, side_modes)},
    {.name = ""},
};

static bool has_uniform_speed(const struct point *point) {
    return flow_speed_is_uniform(point->settings) && settings_find(point->settings, OPT(speed));
}

lbeig_status verdict_check_direction(const struct point *point, lbeig_error *error) {
    double direction[3];
    TRY(point_direction(point, direction, error));
    return direction_normalise(point->problem.lattice, point_dimension(point), direction, error);
}

lbeig_problem verdict_problem(const struct point *point) {
    lbeig_problem problem = point_boxed_problem(point);
    double direction[3];
    if (has_uniform_speed(point) && point_direction(point, direction, NULL) == LBEIG_OK) {
        for (int axis = 0; axis < 3; axis++) {
            problem.velocity[axis] =
                point_number(point, OPT(speed), 0) * direction[axis] / magnitude_of(direction);
        }
    }
    return problem;
}

lbeig_problem verdict_judged_problem(const struct point *point, const lbeig_stability *stability) {
    lbeig_problem problem = verdict_problem(point);
    if (!isnan(stability->velocity[0])) {
        memcpy(problem.velocity, stability->velocity, sizeof problem.velocity);
    }
    return problem;
}

lbeig_question verdict_question(const struct point *point) {
    lbeig_question question = {.is_physical = settings_on(point->settings, OPT(physical)),
                               .is_numerical = settings_on(point->settings, OPT(numerical))};
    question.has_wave = point_wave(point, question.wave);
    question.is_any_direction =
        has_uniform_speed(point) && !settings_rival(point->settings, OPT(direction));
    return question;
}

lbeig_status verdict_find(struct results *results, const struct point *point,
                          lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error) {
    lbeig_problem problem = verdict_problem(point);
    const lbeig_question question = verdict_question(point);
    TRY(flow_guess_give(results, point->settings, &problem, error));
    const lbeig_solver solver = point_shared_solver(point);
    return assess_near(&problem, &solver, &question, NULL, stability, modes, error);
}

/* In degrees: from x towards y, and up from their plane. */
static void set_worst_direction(struct table *rows, size_t row, const double u[3], int dimension) {
    if (dimension > 1) {
        table_set(rows, row, "worst_angle", atan2(u[1], u[0]) * 180 / M_PI);
    }
    if (dimension > 2) {
        table_set(rows, row, "worst_elevation", atan2(u[2], hypot(u[0], u[1])) * 180 / M_PI);
    }
}

lbeig_status verdict_rows_add(struct results *results, const struct point *point,
                              const lbeig_stability *stability, lbeig_error *error) {
    double measured = NAN;
    if (settings_on(point->settings, OPT(verify)) && !isnan(stability->radius)) {
        lbeig_problem problem = verdict_judged_problem(point, stability);
        TRY(flow_guess_give(results, point->settings, &problem, error));
        TRY(lbeig_measure_growth(&problem, &point->solver, stability->wave, &measured, error));
    }
    struct table *rows = &results->rows;
    const size_t row = rows_add(rows, point);
    const double rate = stability->verdict == LBEIG_STABLE
                            ? 0
                            : log(stability->radius) / fmax(point->problem.period, 1);
    TABLE_FILL(rows, row, lbeig_stability, stability);
    table_set(rows, row, "growth_rate", stability->verdict == LBEIG_UNKNOWN ? NAN : rate);
    if (stability->verdict == LBEIG_UNSTABLE) {
        set_worst_direction(rows, row, stability->velocity, point_dimension(point));
    }
    table_set_text(rows, row, "origin", lbeig_origin_name(stability->leading.origin));
    table_set(rows, row, "measured", measured);
    table_set_text(rows, row, "verdict", lbeig_verdict_name(stability->verdict));
    table_set_text(rows, row, "kind", lbeig_kind_name(stability->leading.kind));
    table_set_text(rows, row, "slowest_kind", lbeig_kind_name(stability->slowest.kind));
    if (stability->verdict == LBEIG_UNKNOWN) {
        const bool is_unresolved = stability->leading.origin == LBEIG_UNRESOLVED;
        rows_mark(rows, row, is_unresolved ? "unresolved" : "not converged", stability->reason);
    } else if (stability->reason[0]) {
        table_set_text(rows, row, "message", stability->reason);
    }
    return LBEIG_OK;
}

/* Growth is worst, by its rate; then comes a row without a verdict, which may hide growth. */
static double severity(const struct table *rows, size_t row) {
    if (table_text_is(rows, row, "verdict", "unstable")) {
        return table_number(rows, row, "growth_rate");
    }
    return table_text_is(rows, row, "verdict", "stable") ? -1 : 0;
}

lbeig_status verdict_rows_summarise(struct results *results, lbeig_error *error) {
    const struct table *rows = &results->rows;
    struct groups groups;
    TRY(groups_find(rows, (struct key){.first = "xi"}, &groups, error));
    table_copy_columns(&results->summary, rows);
    for (size_t i = 0; i < groups.count; i++) {
        const struct group group = groups.items[i];
        size_t worst = group.rows[0];
        for (size_t j = 1; j < group.count; j++) {
            worst = severity(rows, group.rows[j]) > severity(rows, worst) ? group.rows[j] : worst;
        }
        table_copy_row(&results->summary, rows, worst);
    }
    groups_release(&groups);
    results->summarised = true;
    results_note(results, "Each row is the worst over xi, or the first if all are stable.");
    return LBEIG_OK;
}

/* A stable flow's leading mode is often its mass, so the slowest mode that decays says more. */
static void explain_flow(const struct settings *settings, struct results *results) {
    const lbeig_stability *stability = &results->stability;
    const lbeig_mode *slowest = &stability->slowest;
    if (stability->verdict == LBEIG_UNSTABLE) {
        flow_rows_explain(settings, results, &stability->leading, "Unstable: the leading mode");
    } else if (settings_on(settings, OPT(physical))) {
        flow_rows_explain(settings, results, &stability->leading, "Stable: the leading mode");
        results_note(results, "Numerical modes were not judged; leave out --physical for that.");
    } else if (!isnan(stability->physical_rate) && settings_on(settings, OPT(numerical))) {
        results_note(results,
                     "No numerical mode grows. The flow itself is unstable: a physical mode "
                     "doubles every %.4g steps.",
                     M_LN2 / stability->physical_rate);
    } else {
        results_note(results, "Stable.%s%s%s",
                     stability->neutral[0] ? " Neutral modes, which do not grow: " : "",
                     stability->neutral, stability->neutral[0] ? "." : "");
        if (fabs(stability->mass_drift) > NEUTRAL_BAND) {
            results_note(results,
                         results->modes->model->collision.is_incompressible
                             ? "The walls leak mass, so the density changes by %+.3g a step."
                             : "The walls leak mass, so its mode sits at 1 %+.3g.",
                         stability->mass_drift);
        }
        if (slowest->kind != LBEIG_KIND_NONE) {
            flow_rows_explain(settings, results, slowest, "The slowest mode that decays");
        }
    }
}

static bool is_fluid_at_rest(const struct point *point) {
    const lbeig_problem problem = verdict_problem(point);
    return !problem.scheme && is_zero_vector(problem.velocity);
}

static void explain_half_space(struct results *results) {
    const lbeig_stability *stability = &results->stability;
    if (stability->verdict == LBEIG_STABLE) {
        results_note(results,
                     "Stable: nothing grows in the bulk, and the side has no mode that grows.");
        results_note(results,
                     "Corners are not judged, nor sound that two sides amplify between them.");
    } else if (stability->verdict == LBEIG_UNSTABLE && isnan(stability->side_modes)) {
        results_note(
            results,
            "The bulk itself is unstable, whatever its sides: a wave doubles every %.4g steps.",
            stability->doubling_time);
    }
    for (int i = 0; stability->side_modes > 0 && i < lbeig_modes_count(results->modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(results->modes, i);
        results_note(
            results,
            "%s of the side, at z = %.5f%+.5fi, doubles every %.4g steps and has the depth %.3g.",
            i == 0 ? "Unstable at every size: a mode" : "At that wave another mode", mode->z_re,
            mode->z_im, -M_LN2 / mode->gamma_r, mode->depth);
    }
}

void verdict_rows_explain(const struct settings *settings, struct results *results) {
    if (domains_is_half_space(settings)) {
        explain_half_space(results);
        return;
    }
    const double blows_up_at = table_number(&results->rows, 0, "blows_up_at");
    if (!isnan(blows_up_at)) {
        results_note(results,
                     "A run from rest blows up at step %.0f, before it reaches the state that is "
                     "judged here.",
                     blows_up_at);
    }
    flow_rows_explain_fold(results);
    if (results->stability.verdict == LBEIG_STABLE && results->stability.reason[0]) {
        results_note(results, "Stable: %s.", results->stability.reason);
    }
    if (!isnan(results->stability.physical_rate) && !settings_on(settings, OPT(numerical))) {
        results_note(results,
                     "The interface slides off its place between the nodes, and doubles its shift "
                     "every %.4g steps. That is not counted as growth.",
                     M_LN2 / results->stability.physical_rate);
    }
    if (flow_is_posed(settings) && results->modes && results->stability.verdict != LBEIG_UNKNOWN) {
        explain_flow(settings, results);
        return;
    }
    const struct table *rows = &results->rows;
    const char *verdict = table_text(rows, 0, "verdict");
    if (strcmp(verdict, "unstable") == 0) {
        results_note(results, "Unstable: the leading mode (%s) doubles every %.4g steps.",
                     table_text(rows, 0, "kind"), table_number(rows, 0, "doubling_time"));
    }
    if (strcmp(verdict, "stable") == 0 && !isnan(results->stability.velocity[0])) {
        results_note(results, "No direction of the flow makes anything grow.");
    }
    if (strcmp(verdict, "stable") == 0 && table_text(rows, 0, "neutral")[0]) {
        results_note(results, "Stable. Neutral modes, which do not grow: %s.",
                     table_text(rows, 0, "neutral"));
    }
    if (strcmp(verdict, "stable") == 0 && is_fluid_at_rest(&results->point)) {
        results_note(results,
                     "The fluid was at rest, and a flow can make the same scheme unstable. "
                     "Give --flow, or --domain bulk --speed U.");
    }
    const double slowest = table_number(rows, 0, "slowest_gamma_r");
    if (!isnan(slowest)) {
        results_note(results, "The slowest mode that decays (%s) halves every %.4g steps.",
                     table_text(rows, 0, "slowest_kind"), log(2) / slowest);
    }
}

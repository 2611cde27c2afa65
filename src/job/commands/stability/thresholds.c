/* --critical: the values of one option at which the verdict changes. */
#include "input/text.h"
#include "job/commands/stability/stability.h"
#include "study/stability/stability.h"

#include <math.h>

/* Of a threshold, relative to the range: the five digits that the screen shows. */
#define PRECISION 1e-5

struct threshold_search {
    struct point point; /* moved along the range */
    const struct option *option;
    struct results *results;
    lbeig_question question; /* of the point */
    struct trail *trail;
    double precision;
    size_t first_row;
    lbeig_error failure; /* of the first value of the scan that had no verdict */
};

static lbeig_status member(void *context, double value, lbeig_problem *problem,
                           lbeig_error *error) {
    struct threshold_search *search = context;
    point_move(&search->point, search->option, value);
    *problem = verdict_problem(&search->point);
    search->question = verdict_question(&search->point);
    return flow_guess_give(search->results, search->point.settings, problem, error);
}

/* The row is that of the first value found unstable, so it shows the mode that sets in. Past a fold
 * there may be no such value. */
static lbeig_status add_threshold(struct threshold_search *search, const lbeig_threshold *threshold,
                                  lbeig_error *error) {
    static const char *const transitions[] = {"onset", "jump", "fold", "end"};
    struct table *rows = &search->results->rows;
    if (threshold->onset.verdict == LBEIG_UNSTABLE) {
        point_move(&search->point, search->option, threshold->unstable);
        TRY(verdict_rows_add(search->results, &search->point, &threshold->onset, error));
    } else {
        point_move(&search->point, search->option, threshold->stable);
        table_set(rows, rows_add(rows, &search->point), "density_ratio",
                  search->trail->stable_ratio);
    }
    table_set(rows, rows->row_count - 1, "critical", threshold->stable);
    table_set_text(rows, rows->row_count - 1, "stable_side",
                   threshold->stable > threshold->unstable ? "above" : "below");
    table_set_text(rows, rows->row_count - 1, "transition", transitions[threshold->transition]);
    return LBEIG_OK;
}

static void add_failure(struct threshold_search *search, double value, const char *message) {
    struct table *rows = &search->results->rows;
    point_move(&search->point, search->option, value);
    const size_t row = rows_add(rows, &search->point);
    table_set_text(rows, row, "verdict", lbeig_verdict_name(LBEIG_UNKNOWN));
    rows_mark(rows, row, "not converged", message);
}

/* A value of the scan. */
struct trial {
    double value;
    lbeig_stability stability;
};

/* A value that has no steady state has an unknown verdict. */
static lbeig_status assess_trial(struct threshold_search *search, struct trial *trial,
                                 lbeig_error *error) {
    lbeig_stability *stability = &trial->stability;
    lbeig_error cause;
    lbeig_problem problem;
    TRY(member(search, trial->value, &problem, error));
    const lbeig_solver solver = point_shared_solver(&search->point);
    const lbeig_status status = assess_on_trail(problem, &solver, &search->question, NULL,
                                                search->trail, stability, &cause);
    if (status != LBEIG_OK && status != LBEIG_NOT_CONVERGED) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    }
    if (status != LBEIG_OK) {
        snprintf(stability->reason, sizeof stability->reason, "%.255s", cause.message);
    }
    if (stability->verdict == LBEIG_UNKNOWN && search->failure.status == LBEIG_OK) {
        error_record(&search->failure, LBEIG_NOT_CONVERGED, NULL, "no verdict at %s = %.7g: %s",
                     search->option->name, trial->value,
                     status == LBEIG_OK ? stability->reason : cause.message);
    }
    return LBEIG_OK;
}

/* Adds a row for what lies between a stable value and one that is not known to be. */
static lbeig_status bisect(struct threshold_search *search, const struct trial *stable,
                           const struct trial *other, lbeig_error *error) {
    lbeig_threshold threshold = {stable->value, other->value, .onset = other->stability};
    lbeig_error cause;
    const lbeig_status status =
        threshold_find(member, search, &search->point.solver, &search->question, search->precision,
                       &stable->stability, search->trail, &threshold, &cause);
    if (status == LBEIG_NOT_CONVERGED) {
        add_failure(search, threshold.unstable, cause.message);
        return LBEIG_OK;
    }
    if (status != LBEIG_OK) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    }
    return add_threshold(search, &threshold, error);
}

static lbeig_status add_no_threshold(struct threshold_search *search, const struct values *values,
                                     const lbeig_stability *last, lbeig_error *error) {
    TRY(verdict_rows_add(search->results, &search->point, last, error));
    char text[256];
    snprintf(text, sizeof text, "no threshold: %s at all %zu values of %s tried from %g to %g",
             lbeig_verdict_name(last->verdict), values->count,
             option_noun(critical_option(search->point.settings)), values->items[0],
             values->items[values->count - 1]);
    struct table *rows = &search->results->rows;
    table_set_text(rows, rows->row_count - 1, "stable_side",
                   last->verdict == LBEIG_STABLE ? "all" : "none");
    table_set_text(rows, rows->row_count - 1, "message", text);
    if (search->point.settings->points == 1) {
        host_warn(search->point.settings->host, "%s", text);
    }
    return LBEIG_OK;
}

/* Values without a verdict that border on no stable one have no row, unless they are all there is
 * to say. */
static lbeig_status finish_scan(struct threshold_search *search, const struct values *values,
                                const struct trial *last, lbeig_error *error) {
    const struct table *rows = &search->results->rows;
    const bool has_failed = search->failure.status != LBEIG_OK;
    if (rows->row_count == search->first_row && !has_failed) {
        return add_no_threshold(search, values, &last->stability, error);
    }
    if (rows->row_count == search->first_row) {
        char message[sizeof search->failure.message] = "";
        text_append(message, sizeof message, "no value tried is stable, and there is %s",
                    search->failure.message);
        add_failure(search, last->value, message);
    } else if (has_failed && table_text_is(rows, rows->row_count - 1, "status", "ok")) {
        host_warn(search->point.settings->host, "%s", search->failure.message);
    }
    return LBEIG_OK;
}

/* Two phases are followed from the last steady state, so a step that loses them is halved. */
static lbeig_status approach(struct threshold_search *search, struct trial *before,
                             struct trial *trial, lbeig_error *error) {
    const lbeig_error failure = search->failure;
    const double end = trial->value;
    const bool follows = search->trail->has_phases && before->stability.verdict == LBEIG_STABLE;
    double step = end - before->value;
    while (true) {
        search->failure = failure;
        trial->value = fabs(step) < fabs(end - before->value) ? before->value + step : end;
        TRY(assess_trial(search, trial, error));
        const lbeig_verdict verdict = trial->stability.verdict;
        if (follows && verdict == LBEIG_UNKNOWN && fabs(step) > search->precision) {
            step /= 2;
        } else if (trial->value != end && verdict == LBEIG_STABLE) {
            *before = *trial;
        } else {
            return LBEIG_OK;
        }
    }
}

/* Judges each value in turn, and bisects wherever a stable one has a neighbour that is not. */
static lbeig_status scan(struct threshold_search *search, const struct values *values,
                         lbeig_error *error) {
    /* A flow must pass through the lower speeds, so only its first limit is of use. */
    const bool ends_at_onset = search->question.is_any_direction && search->option == OPT(speed);
    struct trial now = {values->items[0], .stability = {0}};
    TRY(assess_trial(search, &now, error));
    /* Initial values suit one end of the range, and the scan must start from there. */
    const bool goes_down = now.stability.verdict == LBEIG_UNKNOWN &&
                           scheme_has_initial_values(search->point.problem.scheme);
    for (size_t i = goes_down ? 0 : 1; i < values->count; i++) {
        struct trial before = now;
        now.value = values->items[goes_down ? values->count - 1 - i : i];
        TRY(approach(search, &before, &now, error));
        const bool was_stable = before.stability.verdict == LBEIG_STABLE;
        if (i == 0 || was_stable == (now.stability.verdict == LBEIG_STABLE)) {
            continue;
        }
        TRY(was_stable ? bisect(search, &before, &now, error)
                       : bisect(search, &now, &before, error));
        if (was_stable && ends_at_onset) {
            break;
        }
    }
    return finish_scan(search, values, &now, error);
}

static lbeig_status find_thresholds(struct threshold_search *search, struct values *values,
                                    lbeig_error *error) {
    const double low = values->items[0], high = values->items[values->count - 1];
    search->precision = PRECISION * (high - low);
    if (values->count == 2 && search->question.is_physical) {
        /* Physical verdicts are slow, so one onset between the ends is tried for first. The
         * bisection refuses them unless the low one is stable and the high one is not. */
        lbeig_threshold ends = {.stable = low, .unstable = high};
        const lbeig_status status =
            lbeig_bisect_with(member, search, &search->point.solver, &search->question,
                              search->precision, &ends, error);
        if (status != LBEIG_BAD_INPUT && status != LBEIG_NOT_CONVERGED) {
            return status == LBEIG_OK ? add_threshold(search, &ends, error) : status;
        }
    }
    if (values->count == 2) {
        critical_subdivide(values);
    }
    return scan(search, values, error);
}

lbeig_status critical_compute(const struct point *point, struct results *results,
                              lbeig_error *error) {
    SCOPED(trail_release) struct trail trail = {.stable_ratio = NAN};
    struct threshold_search search = {*point,  critical_option(point->settings),
                                      results, verdict_question(point),
                                      &trail,  .first_row = results->rows.row_count};
    struct values values = {0};
    TRY(critical_values(point->settings, &values, error));
    const lbeig_status status = find_thresholds(&search, &values, error);
    free(values.items);
    return status;
}

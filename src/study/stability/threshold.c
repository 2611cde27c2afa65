/* Where a family of problems loses its stability, and whether by an onset, a jump or a fold. */
#include "base/bracket.h"
#include "study/interface.h"
#include "study/neutral.h"
#include "study/stability/stability.h"
#include "study/steady/steady.h"
#include "study/waves/waves.h"

#include <math.h>
#include <string.h>

/* So many modes may take the lead in turn, each with an earlier threshold than the last. */
#define MOST_LEADERS 8

/* A failure can cost many verdicts. A bisection to 1e-5 that ends at one meets about eight. */
#define MOST_FAILURES 14

/* Growth has vanished at a threshold if it is this share of that at the first unstable value, or
 * all but neutral. If not, it must halve before the bracket has shrunk by the last factor. */
#define VANISHED_SHARE 1e-3
#define VANISHED_GROWTH (100 * NEUTRAL_BAND)
#define JUMP_REFINEMENT 1e4

struct family {
    lbeig_family_function member;
    void *context;
    const lbeig_solver *solver;
    const lbeig_question *question;
    bool follows; /* trials look only near the mode that grew last */

    /* The values in the bracket that have no verdict and are nearest to its stable end and to its
     * unstable end; NaN if there are none. */
    double gap[2];
    int failures;
    lbeig_error failure; /* the last */
    struct trail *trail;
};

static bool is_physical(const struct family *family) {
    return family->question && family->question->is_physical;
}

void trail_release(struct trail *trail) {
    free((double *)trail->last.populations);
    trail->last = (lbeig_state){0};
}

static lbeig_status keep_state(struct trail *trail, const struct model *model, lbeig_error *error) {
    const size_t q = (size_t)model->lattice.q, count = model->domain.cells * q;
    trail_release(trail);
    double *populations = allocate(count, sizeof *populations);
    TRY_ALLOCATED(populations, error);
    for (size_t i = 0; i < count; i++) {
        populations[i] = model->collision.base[i % q] + base_state(model, i / q)[i % q];
    }
    trail->last = (lbeig_state){.populations = populations, .q = (int)q};
    memcpy(trail->last.size, model->domain.size, sizeof trail->last.size);
    trail->has_phases = may_have_interface(model);
    return LBEIG_OK;
}

/* Where a mode is followed, so is the steady state, unless the grid changes. Two phases are
 * followed only where their initial values fail. */
lbeig_status assess_on_trail(lbeig_problem problem, const lbeig_solver *solver,
                             const lbeig_question *question, const lbeig_stability *hint,
                             struct trail *trail, lbeig_stability *stability, lbeig_error *error) {
    if (hint && trail->last.populations && !problem.guess) {
        problem.guess = &trail->last;
    }
    lbeig_modes *modes = NULL;
    lbeig_status status = assess_near(&problem, solver, question, hint, stability, &modes, error);
    if (status == LBEIG_NOT_CONVERGED && trail->has_phases && !problem.guess) {
        problem.guess = &trail->last;
        status = assess_near(&problem, solver, question, hint, stability, &modes, error);
    }
    if (status == LBEIG_NOT_CONVERGED || stability->verdict == LBEIG_UNKNOWN) {
        trail->is_lost = status == LBEIG_NOT_CONVERGED;
    }
    const bool is_followed = question && question->is_physical;
    if (status == LBEIG_OK && modes && (is_followed || may_have_interface(modes->model))) {
        status = keep_state(trail, modes->model, error);
    }
    lbeig_modes_destroy(modes);
    if (status == LBEIG_OK && stability->verdict == LBEIG_STABLE) {
        trail->stable_ratio = stability->density_ratio;
    }
    return status;
}

/* A member that has no steady state has an unknown verdict. */
static lbeig_status assess_member(struct family *family, double value, const lbeig_stability *hint,
                                  lbeig_stability *stability, lbeig_error *error) {
    lbeig_problem problem = lbeig_problem_defaults();
    TRY(family->member(family->context, value, &problem, error));
    lbeig_error cause;
    const lbeig_status status = assess_on_trail(problem, family->solver, family->question, hint,
                                                family->trail, stability, &cause);
    if (status != LBEIG_OK && status != LBEIG_NOT_CONVERGED) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    }
    if (stability->verdict == LBEIG_UNKNOWN) {
        error_record(&family->failure, LBEIG_NOT_CONVERGED, NULL, "at %.10g, %s", value,
                     status == LBEIG_OK ? stability->reason : cause.message);
    }
    return LBEIG_OK;
}

/* A mode that is lost from sight is sought everywhere. */
static lbeig_status decide_member(struct family *family, double value, const lbeig_stability *hint,
                                  lbeig_stability *stability, lbeig_error *error) {
    TRY(assess_member(family, value, hint, stability, error));
    const bool is_lost = stability->verdict == LBEIG_UNKNOWN && hint;
    return is_lost ? assess_member(family, value, NULL, stability, error) : LBEIG_OK;
}

static lbeig_status check_bracket(struct family *family, lbeig_threshold *threshold,
                                  lbeig_stability *stable, lbeig_error *error) {
    TRY(decide_member(family, threshold->stable, NULL, stable, error));
    TRY(decide_member(family, threshold->unstable, NULL, &threshold->onset, error));
    if (stable->verdict == LBEIG_UNKNOWN || threshold->onset.verdict == LBEIG_UNKNOWN) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "an end of the range has no verdict: %s",
                    family->failure.message);
    }
    if (stable->verdict != LBEIG_STABLE || threshold->onset.verdict != LBEIG_UNSTABLE) {
        return REFUSE(error, "critical", "the scheme is %s at %.10g and %s at %.10g",
                      lbeig_verdict_name(stable->verdict), threshold->stable,
                      lbeig_verdict_name(threshold->onset.verdict), threshold->unstable);
    }
    return LBEIG_OK;
}

static double excess_growth(const lbeig_stability *stability) {
    return stability->radius - 1 - NEUTRAL_BAND;
}

static bool is_between(double value, double a, double b) {
    return value >= fmin(a, b) && value <= fmax(a, b);
}

/* The next value to try, or NaN if the bracket is narrow enough. With a gap, that bisects the wider
 * of the two parts beside it. */
static double next_trial(const struct family *family, const struct bracket *bracket,
                         double precision) {
    const double *gap = family->gap;
    if (isnan(bracket_next(bracket, precision)) || family->failures >= MOST_FAILURES) {
        return NAN;
    }
    if (isnan(gap[0])) {
        return bracket_next(bracket, precision);
    }
    const bool is_first_wider = fabs(gap[0] - bracket->stable) >= fabs(bracket->unstable - gap[1]);
    const struct bracket part = {is_first_wider ? bracket->stable : gap[1],
                                 .unstable = is_first_wider ? gap[0] : bracket->unstable};
    return bracket_next(&part, precision / 4);
}

/* Only that of one physical mode is smooth. */
static double smooth_growth(const struct family *family, const lbeig_stability *stability) {
    return is_physical(family) ? excess_growth(stability) : 0;
}

static void widen_gap(struct family *family, const lbeig_threshold *threshold, double value) {
    if (!is_between(family->gap[0], threshold->stable, value)) {
        family->gap[0] = value;
    }
    if (!is_between(family->gap[1], value, threshold->unstable)) {
        family->gap[1] = value;
    }
    family->failures++;
}

/* It ends early once the growth at the unstable end is under `enough`. */
static lbeig_status narrow(struct family *family, double precision, double enough,
                           const lbeig_stability *stable, lbeig_threshold *threshold,
                           lbeig_error *error) {
    struct bracket bracket = {
        threshold->stable, threshold->unstable,
        .growth = {smooth_growth(family, stable), smooth_growth(family, &threshold->onset)}};
    while (!(excess_growth(&threshold->onset) < enough)) {
        const double trial = next_trial(family, &bracket, precision);
        if (isnan(trial)) {
            break;
        }
        lbeig_stability stability;
        const bool has_hint = family->follows && threshold->onset.verdict == LBEIG_UNSTABLE;
        TRY(decide_member(family, trial, has_hint ? &threshold->onset : NULL, &stability, error));
        if (stability.verdict == LBEIG_UNKNOWN) {
            widen_gap(family, threshold, trial);
            continue;
        }
        const bool grows = stability.verdict == LBEIG_UNSTABLE;
        bracket_take(&bracket, trial, grows, smooth_growth(family, &stability));
        threshold->stable = bracket.stable;
        threshold->unstable = bracket.unstable;
        threshold->onset = grows ? stability : threshold->onset;
        if (!is_between(family->gap[0], threshold->stable, threshold->unstable)) {
            family->gap[0] = family->gap[1] = NAN;
        }
    }
    return LBEIG_OK;
}

/* Narrows the bracket, and tells an onset from a jump by whether the growth vanishes with it. */
static lbeig_status close_in(struct family *family, double precision, const lbeig_stability *stable,
                             lbeig_threshold *threshold, lbeig_error *error) {
    const double vanished =
        fmax(VANISHED_SHARE * excess_growth(&threshold->onset), VANISHED_GROWTH);
    TRY(narrow(family, precision, -INFINITY, stable, threshold, error));
    const double enough = fmax(excess_growth(&threshold->onset) / 2, vanished);
    const bool grows = threshold->onset.verdict == LBEIG_UNSTABLE;
    if (grows && fabs(threshold->unstable - threshold->stable) <= precision) {
        TRY(narrow(family, precision / JUMP_REFINEMENT, enough, stable, threshold, error));
    }
    const bool is_onset = grows && excess_growth(&threshold->onset) < enough;
    threshold->transition = is_onset ? LBEIG_ONSET : LBEIG_JUMP;
    return LBEIG_OK;
}

/* The far end of a new bracket may itself have no verdict. */
static void open_gap(struct family *family, const lbeig_threshold *threshold) {
    const bool is_known = threshold->onset.verdict == LBEIG_UNSTABLE;
    family->gap[0] = family->gap[1] = is_known ? NAN : threshold->unstable;
}

/* Where one mode was followed, another may already grow at its threshold. */
static lbeig_status narrow_and_check(struct family *family, double precision,
                                     const lbeig_stability *stable, lbeig_threshold *threshold,
                                     lbeig_error *error) {
    const double first_stable = threshold->stable;
    for (int leader = 0; leader < MOST_LEADERS; leader++) {
        /* The last try at a worst direction searches everywhere, and so needs no check. */
        const bool turns = family->question && family->question->is_any_direction;
        family->follows = is_physical(family) || (turns && leader + 1 < MOST_LEADERS);
        TRY(close_in(family, precision, stable, threshold, error));
        lbeig_stability check = *stable;
        if (family->follows && threshold->stable != first_stable) {
            TRY(decide_member(family, threshold->stable, NULL, &check, error));
        }
        if (check.verdict == LBEIG_STABLE) {
            return LBEIG_OK;
        }
        *threshold = (lbeig_threshold){first_stable, threshold->stable, .onset = check};
        open_gap(family, threshold);
    }
    return FAIL(error, LBEIG_NOT_CONVERGED,
                "one mode after another grows first; narrow the range round %.6g",
                threshold->unstable);
}

static lbeig_status folds_at(const struct family *family, double value, int *folds,
                             lbeig_error *error) {
    lbeig_problem problem = lbeig_problem_defaults(), node;
    TRY(family->member(family->context, value, &problem, error));
    return count_folds(unbounded_problem(&problem, &node), family->solver, folds, error);
}

/* What is no onset is a fold if the branches on its two sides have not turned equally often. Past a
 * fold there need be no steady state, but any other gap leaves the threshold in doubt. */
static lbeig_status conclude(const struct family *family, double precision,
                             lbeig_threshold *threshold, lbeig_error *error) {
    const double next = isnan(family->gap[0]) ? threshold->unstable : family->gap[0];
    if (family->trail->has_phases && family->trail->is_lost && !isnan(family->gap[0]) &&
        fabs(next - threshold->stable) <= precision) {
        threshold->transition = LBEIG_END;
        return LBEIG_OK;
    }
    if (threshold->transition != LBEIG_ONSET && fabs(next - threshold->stable) <= precision) {
        int before = 0, after = 0;
        TRY(folds_at(family, threshold->stable, &before, error));
        TRY(folds_at(family, next, &after, error));
        threshold->transition = before != after ? LBEIG_FOLD : LBEIG_JUMP;
    }
    const bool is_narrow = fabs(threshold->unstable - threshold->stable) <= precision;
    if (isnan(family->gap[0]) || threshold->transition == LBEIG_FOLD ||
        (is_narrow && threshold->onset.verdict == LBEIG_UNSTABLE)) {
        return LBEIG_OK;
    }
    return FAIL(error, LBEIG_NOT_CONVERGED, "it is stable at %.7g and %s at %.7g; %s",
                threshold->stable, lbeig_verdict_name(threshold->onset.verdict),
                threshold->unstable, family->failure.message);
}

lbeig_status threshold_find(lbeig_family_function family, void *context, const lbeig_solver *solver,
                            const lbeig_question *question, double precision,
                            const lbeig_stability *stable, struct trail *trail,
                            lbeig_threshold *threshold, lbeig_error *error) {
    REQUIRE(error, family);
    REQUIRE(error, threshold);
    if (!(precision > 0) || !isfinite(threshold->stable - threshold->unstable)) {
        return REFUSE(error, "critical",
                      "a bisection needs a finite bracket and a positive precision");
    }
    SCOPED(trail_release) struct trail own = {0};
    struct family members = {family, context, solver, question, .trail = trail ? trail : &own};
    lbeig_stability judged;
    TRY(stable ? LBEIG_OK : check_bracket(&members, threshold, &judged, error));
    open_gap(&members, threshold);
    error_record(&members.failure, LBEIG_NOT_CONVERGED, NULL, "%s", threshold->onset.reason);
    TRY(narrow_and_check(&members, precision, stable ? stable : &judged, threshold, error));
    return conclude(&members, precision, threshold, error);
}

lbeig_status lbeig_bisect_with(lbeig_family_function family, void *context,
                               const lbeig_solver *solver, const lbeig_question *question,
                               double precision, lbeig_threshold *threshold, lbeig_error *error) {
    return threshold_find(family, context, solver, question, precision, NULL, NULL, threshold,
                          error);
}

lbeig_status lbeig_bisect(lbeig_family_function family, void *context, const lbeig_solver *solver,
                          double precision, lbeig_threshold *threshold, lbeig_error *error) {
    return lbeig_bisect_with(family, context, solver, NULL, precision, threshold, error);
}

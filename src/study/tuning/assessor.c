#include "study/tuning/assessor.h"

#include "study/mode_list.h"
#include "study/stability/verdict.h"

#include <stdio.h>
#include <string.h>

/* Two maxima whose growth rates agree to this share are one, or are mirror images. */
#define SAME_GROWTH 1e-6

static int report_work(void *context, double fraction) {
    const struct assessor *assessor = context;
    const double share = fmin(assessor->work / assessor->budget, 1);
    (void)fraction;
    return solver_report(assessor->family->solver, share, NULL) != LBEIG_OK;
}

void assessor_init(struct assessor *assessor, const struct problem_family *family, double budget) {
    *assessor = (struct assessor){.family = family, .solver = *family->solver, .budget = budget};
    assessor->solver.progress = report_work;
    assessor->solver.progress_context = assessor;
    assessor->solver.left_vectors = false;
}

/* Puts a sample first, in place of the one at `index`. */
static void put_first(struct assessor *assessor, size_t index, struct wave_sample sample) {
    memmove(assessor->watched + 1, assessor->watched, index * sizeof sample);
    assessor->watched[0] = sample;
}

void assessor_watch(struct assessor *assessor, const lbeig_problem *problem,
                    const lbeig_stability *stability, const lbeig_modes *modes) {
    /* A half-space has no shortcut, since its bulk or its side may be what grows. */
    assessor->full_waves =
        problem->domain.kind == LBEIG_HALF_SPACE ? 0 : (double)stability->wave_vectors;
    assessor->is_bulk = wave_step_of(modes->model, NULL, NULL).is_bulk;
    if (stability->verdict != LBEIG_UNSTABLE || !assessor_has_shortcut(assessor)) {
        return;
    }
    struct wave_sample sample = {0};
    for (int axis = 0; axis < 3; axis++) {
        sample.wave[axis] = isnan(stability->wave[axis]) ? 0 : stability->wave[axis];
    }
    if (!isnan(stability->velocity[0])) {
        wave_set_heading(stability->velocity, &sample);
    }
    assessor->watched_count += assessor->watched_count < MOST_WATCHED;
    put_first(assessor, assessor->watched_count - 1, sample);
}

static lbeig_status assess(struct assessor *assessor, struct member member,
                           lbeig_stability *stability, lbeig_modes **modes, double *growth,
                           lbeig_error *error) {
    TRY(lbeig_assess_with(&member.problem, &assessor->solver, &member.question, stability, modes,
                          error));
    const double rate = isnan(stability->radius) ? NO_VERDICT : log(stability->radius);
    *growth = stability->verdict == LBEIG_STABLE ? 0 : fmax(rate, NEUTRAL_BAND);
    memcpy(assessor->doubt, stability->reason, sizeof assessor->doubt);
    return LBEIG_OK;
}

static lbeig_status search_all(struct assessor *assessor, struct member *member, double *growth,
                               lbeig_error *error) {
    lbeig_stability stability;
    lbeig_modes *modes = NULL;
    assessor->work++;
    assessor->verdicts++;
    TRY(assess(assessor, *member, &stability, &modes, growth, error));
    assessor_watch(assessor, &member->problem, &stability, modes);
    lbeig_modes_destroy(modes);
    return LBEIG_OK;
}

static lbeig_status look_between_walls(struct assessor *assessor, struct member *member,
                                       double *growth, lbeig_error *error) {
    member->question.has_wave = true;
    for (size_t i = 0; i < assessor->watched_count; i++) {
        lbeig_stability stability;
        double own = 0;
        assessor->work += 1 / assessor->full_waves;
        memcpy(member->question.wave, assessor->watched[i].wave, sizeof member->question.wave);
        TRY(assess(assessor, *member, &stability, NULL, &own, error));
        if (own > *growth) {
            *growth = own;
            put_first(assessor, i, assessor->watched[i]);
        }
    }
    return LBEIG_OK;
}

/* A wave that grows moves to its maximum. One that does not stays where it last grew, since its
 * maximum may have merged with another. */
static void move_watch(struct assessor *assessor, struct wave_sample *maxima, double *growth) {
    struct wave_sample resting[MOST_WATCHED];
    size_t resting_count = 0, count = 0;
    for (size_t i = 0; i < assessor->watched_count; i++) {
        if (maxima[i].score <= 0) {
            resting[resting_count++] = assessor->watched[i];
        }
    }
    wave_sort(maxima, assessor->watched_count);
    for (size_t i = 0; i < assessor->watched_count && maxima[i].score > 0; i++) {
        if (i == 0 || maxima[i].score < (1 - SAME_GROWTH) * maxima[i - 1].score) {
            assessor->watched[count++] = maxima[i];
        }
    }
    memcpy(assessor->watched + count, resting, resting_count * sizeof *resting);
    assessor->watched_count = count + resting_count;
    *growth = fmax(maxima->score, 0);
}

static lbeig_status follow_maxima(struct assessor *assessor, struct wave_step *step, double *growth,
                                  lbeig_error *error) {
    struct wave_sample maxima[MOST_WATCHED];
    memcpy(maxima, assessor->watched, sizeof maxima);
    TRY(wave_score(step, maxima, assessor->watched_count, error));
    TRY(simplex_follow(step, maxima, assessor->watched_count, error));
    move_watch(assessor, maxima, growth);
    return LBEIG_OK;
}

static lbeig_status look_in_bulk(struct assessor *assessor, struct member *member, double *growth,
                                 lbeig_error *error) {
    if (assessor->watched_count == 0) {
        return LBEIG_OK;
    }
    struct model *model = NULL;
    TRY(member_model(member, &assessor->solver, &model, error));
    lbeig_stability tally = verdict_start();
    struct wave_step step = wave_step_of(model, &assessor->solver, &tally);
    step.speed = member->question.is_any_direction ? magnitude_of(member->problem.velocity) : 0;
    const lbeig_status status = follow_maxima(assessor, &step, growth, error);
    model_destroy(model);
    assessor->work += (double)tally.wave_vectors / assessor->full_waves;
    return status;
}

typedef lbeig_status look_function(struct assessor *assessor, struct member *member, double *growth,
                                   lbeig_error *error);

static lbeig_status try_member(struct assessor *assessor, look_function *look, const double *values,
                               double *growth, lbeig_error *error) {
    struct member member;
    lbeig_error cause;
    *growth = 0;
    assessor->doubt[0] = '\0';
    TRY(solver_report(&assessor->solver, 0, error));
    TRY(assessor->family->member(assessor->family->context, values, &member, error));
    const lbeig_status status = look(assessor, &member, growth, &cause);
    if (ends_search(status)) {
        return FAIL(error, status, "%s", cause.message);
    }
    if (status != LBEIG_OK) {
        *growth = NO_VERDICT;
        (void)snprintf(assessor->doubt, sizeof assessor->doubt, "%.255s", cause.message);
    }
    return LBEIG_OK;
}

lbeig_status assess_fully(struct assessor *assessor, const double *values, double *growth,
                          lbeig_error *error) {
    return try_member(assessor, search_all, values, growth, error);
}

lbeig_status assess_quickly(struct assessor *assessor, const double *values, double *growth,
                            lbeig_error *error) {
    look_function *look = assessor->is_bulk ? look_in_bulk : look_between_walls;
    return try_member(assessor, assessor_has_shortcut(assessor) ? look : search_all, values, growth,
                      error);
}

lbeig_status assess_surely(struct assessor *assessor, const double *values, double *growth,
                           lbeig_error *error) {
    *growth = 0;
    TRY(assessor_has_shortcut(assessor) ? assess_quickly(assessor, values, growth, error)
                                        : LBEIG_OK);
    return *growth > 0 ? LBEIG_OK : assess_fully(assessor, values, growth, error);
}

#include "study/tuning/judge.h"

#include "study/mode_list.h"
#include "study/stability/verdict.h"

#include <stdio.h>
#include <string.h>

/* Two maxima whose growth rates agree to this share are one, or are mirror images. */
#define SAME_GROWTH 1e-6

static int report_work(void *context, double fraction) {
    const struct judge *judge = context;
    const double share = fmin(judge->work / judge->budget, 1);
    (void)fraction;
    return solver_report(judge->family->solver, share, NULL) != LBEIG_OK;
}

void judge_init(struct judge *judge, const struct problem_family *family, double budget) {
    *judge = (struct judge){.family = family, .solver = *family->solver, .budget = budget};
    judge->solver.progress = report_work;
    judge->solver.progress_context = judge;
    judge->solver.left_vectors = false;
}

/* Puts a sample first, in place of the one at `index`. */
static void put_first(struct judge *judge, size_t index, struct wave_sample sample) {
    memmove(judge->watched + 1, judge->watched, index * sizeof sample);
    judge->watched[0] = sample;
}

void judge_watch(struct judge *judge, const lbeig_stability *stability, const lbeig_modes *modes) {
    judge->full_waves = (double)stability->wave_vectors;
    judge->is_bulk = wave_step_of(modes->model, NULL, NULL).is_bulk;
    if (stability->verdict != LBEIG_UNSTABLE || !judge_has_shortcut(judge)) {
        return;
    }
    struct wave_sample sample = {0};
    for (int axis = 0; axis < 3; axis++) {
        sample.wave[axis] = isnan(stability->wave[axis]) ? 0 : stability->wave[axis];
    }
    if (!isnan(stability->velocity[0])) {
        wave_set_heading(stability->velocity, &sample);
    }
    judge->watched_count += judge->watched_count < MOST_WATCHED;
    put_first(judge, judge->watched_count - 1, sample);
}

static lbeig_status assess(struct judge *judge, struct member member, lbeig_stability *stability,
                           lbeig_modes **modes, double *growth, lbeig_error *error) {
    TRY(lbeig_assess_with(&member.problem, &judge->solver, &member.question, stability, modes,
                          error));
    const double rate = isnan(stability->radius) ? NO_VERDICT : log(stability->radius);
    *growth = stability->verdict == LBEIG_STABLE ? 0 : fmax(rate, NEUTRAL_BAND);
    memcpy(judge->doubt, stability->reason, sizeof judge->doubt);
    return LBEIG_OK;
}

static lbeig_status search_all(struct judge *judge, struct member *member, double *growth,
                               lbeig_error *error) {
    lbeig_stability stability;
    lbeig_modes *modes = NULL;
    judge->work++;
    judge->verdicts++;
    TRY(assess(judge, *member, &stability, &modes, growth, error));
    judge_watch(judge, &stability, modes);
    lbeig_modes_destroy(modes);
    return LBEIG_OK;
}

static lbeig_status look_between_walls(struct judge *judge, struct member *member, double *growth,
                                       lbeig_error *error) {
    member->question.has_wave = true;
    for (size_t i = 0; i < judge->watched_count; i++) {
        lbeig_stability stability;
        double own = 0;
        judge->work += 1 / judge->full_waves;
        memcpy(member->question.wave, judge->watched[i].wave, sizeof member->question.wave);
        TRY(assess(judge, *member, &stability, NULL, &own, error));
        if (own > *growth) {
            *growth = own;
            put_first(judge, i, judge->watched[i]);
        }
    }
    return LBEIG_OK;
}

/* A wave that grows moves to its maximum. One that does not stays where it last grew, since its
 * maximum may have merged with another. */
static void move_watch(struct judge *judge, struct wave_sample *maxima, double *growth) {
    struct wave_sample resting[MOST_WATCHED];
    size_t resting_count = 0, count = 0;
    for (size_t i = 0; i < judge->watched_count; i++) {
        if (maxima[i].score <= 0) {
            resting[resting_count++] = judge->watched[i];
        }
    }
    wave_sort(maxima, judge->watched_count);
    for (size_t i = 0; i < judge->watched_count && maxima[i].score > 0; i++) {
        if (i == 0 || maxima[i].score < (1 - SAME_GROWTH) * maxima[i - 1].score) {
            judge->watched[count++] = maxima[i];
        }
    }
    memcpy(judge->watched + count, resting, resting_count * sizeof *resting);
    judge->watched_count = count + resting_count;
    *growth = fmax(maxima->score, 0);
}

static lbeig_status follow_maxima(struct judge *judge, struct wave_step *step, double *growth,
                                  lbeig_error *error) {
    struct wave_sample maxima[MOST_WATCHED];
    memcpy(maxima, judge->watched, sizeof maxima);
    TRY(wave_score(step, maxima, judge->watched_count, error));
    TRY(simplex_follow(step, maxima, judge->watched_count, error));
    move_watch(judge, maxima, growth);
    return LBEIG_OK;
}

static lbeig_status look_in_bulk(struct judge *judge, struct member *member, double *growth,
                                 lbeig_error *error) {
    if (judge->watched_count == 0) {
        return LBEIG_OK;
    }
    struct model *model = NULL;
    TRY(member_model(member, &judge->solver, &model, error));
    lbeig_stability tally = verdict_start();
    struct wave_step step = wave_step_of(model, &judge->solver, &tally);
    step.speed = member->question.is_any_direction ? magnitude_of(member->problem.velocity) : 0;
    const lbeig_status status = follow_maxima(judge, &step, growth, error);
    model_destroy(model);
    judge->work += (double)tally.wave_vectors / judge->full_waves;
    return status;
}

typedef lbeig_status look_function(struct judge *judge, struct member *member, double *growth,
                                   lbeig_error *error);

static lbeig_status try_member(struct judge *judge, look_function *look, const double *values,
                               double *growth, lbeig_error *error) {
    struct member member;
    lbeig_error cause;
    *growth = 0;
    judge->doubt[0] = '\0';
    TRY(solver_report(&judge->solver, 0, error));
    TRY(judge->family->member(judge->family->context, values, &member, error));
    const lbeig_status status = look(judge, &member, growth, &cause);
    if (ends_search(status)) {
        return FAIL(error, status, "%s", cause.message);
    }
    if (status != LBEIG_OK) {
        *growth = NO_VERDICT;
        (void)snprintf(judge->doubt, sizeof judge->doubt, "%.255s", cause.message);
    }
    return LBEIG_OK;
}

lbeig_status judge_fully(struct judge *judge, const double *values, double *growth,
                         lbeig_error *error) {
    return try_member(judge, search_all, values, growth, error);
}

lbeig_status judge_quickly(struct judge *judge, const double *values, double *growth,
                           lbeig_error *error) {
    look_function *look = judge->is_bulk ? look_in_bulk : look_between_walls;
    return try_member(judge, judge_has_shortcut(judge) ? look : search_all, values, growth, error);
}

lbeig_status judge_surely(struct judge *judge, const double *values, double *growth,
                          lbeig_error *error) {
    *growth = 0;
    TRY(judge_has_shortcut(judge) ? judge_quickly(judge, values, growth, error) : LBEIG_OK);
    return *growth > 0 ? LBEIG_OK : judge_fully(judge, values, growth, error);
}

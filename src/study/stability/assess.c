#include "study/stability/stability.h"

#include "study/interface.h"
#include "study/side/side.h"
#include "study/stability/verdict.h"
#include "study/waves/waves.h"

#include <math.h>
#include <string.h>

struct request {
    lbeig_question question;
    const lbeig_mode *hint;
    lbeig_stability *stability;
    const struct decisive_waves *found; /* if they are known already */
};

static lbeig_status assess_all(lbeig_modes *list, const struct request *request,
                               lbeig_error *error) {
    const lbeig_question *question = &request->question;
    lbeig_stability *stability = request->stability;
    const bool is_unbounded = model_is_unbounded(list->model);
    const double *k = question->wave;
    struct decisive_waves found = {.count = 1, .wave = {{k[0], k[1], k[2]}}};
    if (request->found) {
        found = *request->found;
    } else if (is_unbounded && !question->has_wave) {
        TRY(wave_search(list->model, &list->solver, question->is_numerical, &found, stability,
                        error));
    }
    for (int i = 0; i < found.count; i++) {
        TRY(survey_classes(list, question, is_unbounded ? found.wave[i] : NULL, stability, error));
    }
    return LBEIG_OK;
}

static lbeig_status assess_physical(lbeig_modes *list, const struct request *request,
                                    lbeig_error *error) {
    lbeig_error cause = {.message = "no physical mode was found; refine the grid"};
    const lbeig_status status = physical_find(list, &request->question, request->hint, &cause);
    if (status != LBEIG_OK && status != LBEIG_NOT_CONVERGED) {
        error_record(error, status, cause.setting, "%s", cause.message);
        return status;
    }
    if (status == LBEIG_OK && list->count > 0) {
        survey_note_last(list, neutral_band(list->model), request->stability);
        physical_qualify(request->stability);
    } else {
        verdict_doubt(request->stability, cause.message);
    }
    return LBEIG_OK;
}

/* A step without a matrix is linearised about the given state. That is not steady if one step
 * changes it by the first share. Nor is it if it may lie the second share from the steady state,
 * which in a lattice Boltzmann scheme is an error of about as much in the velocity. */
#define MOST_DRIFT 1e-6
#define MOST_DISTANCE 1e-4

/* Growth or decay about a state that is not steady says nothing, so even "unstable" is undone. A
 * weak force moves a state only slowly, but for the lifetime of the slowest mode. */
static void doubt_given_state(const struct own_step *own, lbeig_stability *stability) {
    const bool may_be_far = stability->verdict == LBEIG_STABLE &&
                            own->drift > MOST_DISTANCE * stability->slowest.gamma_r;
    if ((own->drift > MOST_DRIFT || may_be_far) && own->drift * own->scale > own->rounding) {
        lbeig_error text;
        error_record(&text, LBEIG_NOT_CONVERGED, NULL,
                     "the state is not steady: one step changes it by %.1e of its size; march it "
                     "further%s",
                     own->drift, own->given.axes ? "" : ", or give its axes to have it solved for");
        stability->verdict = LBEIG_STABLE;
        verdict_doubt(stability, text.message);
    }
}

static lbeig_status study(lbeig_modes *list, const void *context, lbeig_error *error) {
    const struct request *request = context;
    const lbeig_question *question = &request->question;
    TRY(question->has_wave ? wave_check(list->model, question->wave, error) : LBEIG_OK);
    const int period = model_period(list->model);
    if (period &&
        (question->is_physical || (model_is_unbounded(list->model) && !question->has_wave))) {
        return REFUSE(error, "period", "%s",
                      question->is_physical ? "has no matrix, which --physical needs"
                                            : "judges one wave at a time; give --alpha or --beta");
    }
    if (question->is_numerical && question->is_physical) {
        return REFUSE(error, "numerical",
                      "contradicts --physical; leave out both to count all modes");
    }
    if (question->is_numerical && !(list->model->base && list->model->base->speed > 0)) {
        return REFUSE(error, "numerical", "needs a flow that a side or a force drives");
    }
    mode_list_share_out(list, verdict_strategy.count);
    request->stability->mass_drift = list->summary.mass_drift;
    request->stability->fold = list->model->base ? list->model->base->fold : NAN;
    TRY(density_ratio(list->model, &request->stability->density_ratio, error));
    TRY(question->is_physical ? assess_physical(list, request, error)
                              : assess_all(list, request, error));
    const struct own_step *own = list->model->own;
    if (model_is_opaque(list->model)) {
        doubt_given_state(own, request->stability);
    }
    verdict_finish(request->stability);
    if (own && own->is_single && request->stability->growth_bound >= 0) {
        request->stability->growth_bound += own_step_band(own);
    }
    request->stability->doubling_time *= fmax(period, 1);
    request->stability->physical_rate /= fmax(period, 1);
    return LBEIG_OK;
}

static lbeig_status assess_any_direction(const lbeig_problem *problem, const lbeig_solver *given,
                                         const lbeig_stability *hint, struct request request,
                                         lbeig_modes **list, lbeig_error *error) {
    if (request.question.has_wave || request.question.is_physical ||
        request.question.is_numerical) {
        return REFUSE(error, "speed", "the worst direction is sought over all waves and all modes");
    }
    lbeig_solver solver;
    TRY(solver_resolve(given, &solver, error));
    solver.team = NULL;
    struct decisive_waves found;
    memset(request.stability->velocity, 0, sizeof request.stability->velocity);
    TRY(direction_search(problem, &solver, hint, &found, request.stability, error));
    struct lattice lattice;
    lbeig_problem turned;
    TRY(problem_lattice(unbounded_problem(problem, &turned), &lattice, error));
    turned.lattice = lattice.name;
    memcpy(turned.velocity, request.stability->velocity, sizeof turned.velocity);
    request.found = &found;
    return mode_list_run(&turned, &solver, study, &request, list, error);
}

static lbeig_status assess_by_domain(const lbeig_problem *problem, const lbeig_solver *solver,
                                     const lbeig_stability *hint, struct request request,
                                     lbeig_modes **list, lbeig_error *error) {
    if (problem && problem->domain.kind == LBEIG_HALF_SPACE) {
        return half_space_assess(problem, solver, &request.question, request.stability, list,
                                 error);
    }
    if (request.question.is_any_direction) {
        return assess_any_direction(problem, solver, hint, request, list, error);
    }
    lbeig_problem cell;
    return mode_list_run(unbounded_problem(problem, &cell), solver, study, &request, list, error);
}

lbeig_status assess_near(const lbeig_problem *problem, const lbeig_solver *solver,
                         const lbeig_question *question, const lbeig_stability *hint,
                         lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error) {
    if (modes) {
        *modes = NULL;
    }
    REQUIRE(error, stability);
    *stability = verdict_start();
    const struct request request = {question ? *question : (lbeig_question){0},
                                    hint ? &hint->leading : NULL, stability, NULL};
    lbeig_modes *list = NULL;
    const lbeig_status status = assess_by_domain(problem, solver, hint, request, &list, error);
    if (status != LBEIG_OK) {
        const double bound = status == LBEIG_STOPPED ? stability->growth_bound : NAN;
        *stability = verdict_start();
        stability->growth_bound = bound;
        verdict_doubt(stability,
                      status == LBEIG_STOPPED ? "the analysis was stopped" : "the analysis failed");
    }
    if (modes) {
        *modes = list;
    } else {
        lbeig_modes_destroy(list);
    }
    return status;
}

lbeig_status lbeig_assess_with(const lbeig_problem *problem, const lbeig_solver *solver,
                               const lbeig_question *question, lbeig_stability *stability,
                               lbeig_modes **modes, lbeig_error *error) {
    return assess_near(problem, solver, question, NULL, stability, modes, error);
}

lbeig_status lbeig_assess(const lbeig_problem *problem, const lbeig_solver *solver,
                          lbeig_stability *stability, lbeig_modes **modes, lbeig_error *error) {
    return assess_near(problem, solver, NULL, NULL, stability, modes, error);
}

/* A run from its start to its outcome. */
#include "eigen/solver.h"
#include "study/class_search.h"
#include "study/fields.h"
#include "study/march/blow_up.h"
#include "study/march/lyapunov.h"
#include "study/march/start.h"

/* The whole state is observed at most once in so many steps, since that costs about one. */
#define OBSERVED_STEPS 32

/* The probes are sampled at least once in so many. */
#define MOST_INTERVAL 256

/* Beside the run's own, an explanation holds a disturbance, a copy of both, and their fields. */
#define EXPLAINED_STATES 6

const char *lbeig_outcome_name(lbeig_outcome outcome) {
    static const char *const names[] = {"unsteady", "steady", "periodic", "blows up"};
    return (unsigned)outcome <= LBEIG_BLOWS_UP ? names[outcome] : "";
}

/* Its parts point at each other, so it must not be moved. */
struct march {
    const lbeig_problem *problem;
    const lbeig_solver *solver;
    const lbeig_run *run;
    lbeig_marched *marched;
    struct model *model;
    struct stepper stepper;
    struct monitor monitor;
    struct lyapunov lyapunov;
    long observed, recorded, record_interval; /* times, and the steps between two of the history */
    lbeig_sample before, last;                /* at the start of the window, and the latest */
    double nudge;
};

static void march_release(struct march *self) {
    lyapunov_release(&self->lyapunov);
    monitor_release(&self->monitor);
    stepper_release(&self->stepper);
    model_destroy(self->model);
}

static lbeig_status check_run(const lbeig_run *run, lbeig_error *error) {
    if (run->steps < 1 || run->steps > LONG_MAX / 2) {
        return REFUSE(error, "steps", "a run needs 1 step or more, and this one has %ld",
                      run->steps);
    }
    if (run->ramp < 0) {
        return REFUSE(error, "ramp", "a ramp has 0 steps or more, and this one %ld", run->ramp);
    }
    if (run->rates < 0 || run->rates > LBEIG_MAX_RATES) {
        return REFUSE(error, "modes", "a run finds up to %d rates, not %d", LBEIG_MAX_RATES,
                      run->rates);
    }
    if (!(run->tolerance >= 0 && run->tolerance < 1)) {
        return REFUSE(error, "tol", "must lie in (0, 1), and %g does not", run->tolerance);
    }
    return LBEIG_OK;
}

static lbeig_status begin(struct march *self, int disturbances, const double wave[3],
                          lbeig_error *error) {
    stepper_release(&self->stepper);
    TRY(stepper_init(&self->stepper, self->model, self->problem, disturbances, wave, error));
    TRY(start_run(&self->stepper, self->run, error));
    return stepper_advance(&self->stepper, 0, error);
}

/* ---- The run ---- */

/* A history that is full keeps every other sample. */
static void record(struct march *self) {
    lbeig_marched *marched = self->marched;
    if (marched->sample_count == MOST_HISTORY) {
        marched->sample_count /= 2;
        for (size_t i = 0; i < marched->sample_count; i++) {
            marched->history[i] = marched->history[2 * i];
        }
        self->record_interval = 2 * (self->stepper.time - self->monitor.begin) / MOST_HISTORY;
    }
    marched->history[marched->sample_count++] = self->last;
    self->recorded = self->stepper.time;
}

static lbeig_status observe(struct march *self, lbeig_error *error) {
    lbeig_sample sample;
    TRY(monitor_observe(&self->monitor, &sample, error));
    if (stepper_blew_up(&self->stepper)) {
        return LBEIG_OK;
    }
    self->last = sample;
    self->observed = self->stepper.time;
    if (self->observed - self->recorded >= self->record_interval) {
        record(self);
    }
    return self->lyapunov.count > 0 ? lyapunov_renormalise(&self->lyapunov, error) : LBEIG_OK;
}

static bool find_rates(const struct march *self) {
    bool have_settled = true;
    for (int i = 0; i < self->lyapunov.count; i++) {
        have_settled = lyapunov_rate(&self->lyapunov, i, &self->marched->rates[i]) && have_settled;
    }
    return have_settled;
}

/* Whether the run can end here. A symmetry or an exact rest can hold it at a state that is
 * unstable, from which rounding would free any other code. So it must survive a nudge first, or
 * else go on. */
static bool judge(struct march *self, bool is_last) {
    struct monitor *monitor = &self->monitor;
    const long time = self->stepper.time;
    if (self->last.time > self->before.time) {
        self->marched->mass_drift = expm1(log(self->last.density / self->before.density) /
                                          (self->last.time - self->before.time));
    }
    self->before = self->last;
    monitor_judge(monitor, is_last);
    if (is_last || !monitor->is_final) {
        return is_last;
    }
    if (self->run->rates > 0 || self->nudge > 0) {
        return find_rates(self);
    }
    if (monitor->end - time >= time - monitor->begin) { /* The noise has time to die down. */
        self->nudge = monitor_nudge(monitor);
        self->marched->nudged_at = (double)time;
        stepper_add_noise(&self->stepper, 0, self->nudge, NUDGE_SEED);
    }
    return false;
}

/* Returns LBEIG_STOPPED with the run judged so far. */
static lbeig_status run_to_outcome(struct march *self, lbeig_error *error) {
    struct stepper *stepper = &self->stepper;
    struct monitor *monitor = &self->monitor;
    const long often = (long)fmin(OBSERVED_STEPS, (double)monitor->most_interval);
    lbeig_status status = LBEIG_OK;
    for (bool is_over = false; !is_over && !stepper_blew_up(stepper);) {
        TRY(monitor_advance(monitor, error));
        if (stepper->time - self->observed < often && !monitor_is_due(monitor)) {
            continue;
        }
        TRY(observe(self, error));
        const double done = (double)(stepper->time - monitor->begin) / (double)self->run->steps;
        status = team_conclude(self->model->team, solver_report(self->solver, done, error), error);
        const bool is_last = stepper->time == monitor->end || status != LBEIG_OK;
        is_over = (is_last || monitor_is_due(monitor)) && !stepper_blew_up(stepper) &&
                  judge(self, is_last);
    }
    return status;
}

/* ---- Its result ---- */

static void summarise(struct march *self) {
    lbeig_marched *marched = self->marched;
    const struct monitor *monitor = &self->monitor;
    const bool blew_up = stepper_blew_up(&self->stepper);
    if (self->recorded != self->observed) {
        record(self);
    }
    marched->outcome = blew_up ? LBEIG_BLOWS_UP : monitor->outcome;
    marched->steps =
        (size_t)((blew_up ? self->stepper.blew_up : self->stepper.time) - monitor->begin);
    const bool has_speed = !self->model->own || self->model->lattice.fluid_q > 0;
    marched->u_max = blew_up || !has_speed || isinf(self->last.u_max) ? NAN : self->last.u_max;
    marched->period = blew_up ? NAN : monitor->period;
    marched->cycle = blew_up ? NAN : monitor->cycle;
    marched->mass_drift = blew_up || self->model->lattice.fluid_q == 0 ? NAN : marched->mass_drift;
    for (int axis = 0; axis < 3; axis++) {
        marched->force[axis] = blew_up ? (lbeig_range){NAN, NAN, NAN} : monitor->force[axis];
    }
    const bool has_flow = self->model->lattice.fluid_q > 0 && !blew_up;
    marched->speed = self->problem->speed > 0 ? self->problem->speed
                     : has_flow               ? marched->u_max
                                              : NAN;
    marched->length =
        self->problem->length > 0 ? self->problem->length : self->model->domain.length;
    marched->is_tangent = self->stepper.is_tangent;
    marched->rate_count = self->lyapunov.count;
    (void)find_rates(self);
}

static lbeig_status keep_state(struct march *self, long time, lbeig_error *error) {
    lbeig_marched *marched = self->marched;
    TRY(base_hand_over(self->model, &marched->state, &marched->fields, error));
    marched->state.time = (double)time;
    return LBEIG_OK;
}

/* Without the memory for that, a blow-up is still an answer. */
static lbeig_status explain(struct march *self, lbeig_error *error) {
    const long last = self->stepper.blew_up - 1;
    const double state = (double)(self->stepper.copy_size * sizeof(double));
    if (!memory_fits(EXPLAINED_STATES * state) && !self->model->team) {
        return LBEIG_OK;
    }
    TRY(begin(self, 1, NULL, error));
    TRY(blow_up_explain(&self->stepper, self->run, self->nudge, self->solver, self->marched,
                        error));
    return self->run->keeps_state ? keep_state(self, last, error) : LBEIG_OK;
}

static int by_rate(const void *first, const void *second) {
    const lbeig_disturbance *a = first, *b = second;
    return (a->rate < b->rate) - (a->rate > b->rate);
}

static lbeig_status conclude(struct march *self, lbeig_error *error) {
    lbeig_marched *marched = self->marched;
    const long time = self->stepper.time;
    double force[3];
    memcpy(force, self->model->collision.force, sizeof force);
    if (marched->rate_count > 0) {
        TRY(lyapunov_describe(&self->lyapunov, marched->rates,
                              self->run->keeps_state ? &marched->leading : NULL, error));
        qsort(marched->rates, (size_t)marched->rate_count, sizeof *marched->rates, by_rate);
    } else if (self->run->keeps_state) {
        TRY(base_from_stepper(&self->stepper, error));
    }
    memcpy(self->model->collision.force, force, sizeof force);
    return self->run->keeps_state ? keep_state(self, time, error) : LBEIG_OK;
}

static lbeig_status march(struct march *self, lbeig_error *error) {
    const lbeig_run *run = self->run;
    TRY(check_run(run, error));
    TRY(model_create(self->solver ? self->solver->team : NULL, self->problem, &self->model, error));
    TRY(wave_check(self->model, run->wave, error));
    if ((size_t)run->rates > self->model->domain.fluid_nodes * (size_t)self->model->lattice.q) {
        return REFUSE(error, "modes", "this grid has fewer than %d rates", run->rates);
    }
    TRY(begin(self, run->rates, run->rates > 0 ? wave_unless_zero(run->wave) : NULL, error));
    TRY(monitor_init(&self->monitor, &self->stepper, run,
                     run->rates > 0 ? RENORMALISED_STEPS : MOST_INTERVAL, error));
    self->recorded = self->stepper.time;
    TRY(observe(self, error));
    self->before = self->last;
    TRY(run->rates > 0 ? lyapunov_init(&self->lyapunov, &self->stepper, error) : LBEIG_OK);
    const lbeig_status status = run_to_outcome(self, error);
    TRY(status == LBEIG_STOPPED ? LBEIG_OK : status);
    summarise(self);
    if (self->marched->outcome != LBEIG_BLOWS_UP) {
        TRY(conclude(self, error));
    }
    const bool explains = self->marched->outcome == LBEIG_BLOWS_UP && run->explains;
    return explains && status == LBEIG_OK ? explain(self, error) : status;
}

lbeig_status lbeig_march_run(const lbeig_problem *problem, const lbeig_solver *solver,
                             const lbeig_run *run, lbeig_marched **marched, lbeig_error *error) {
    REQUIRE(error, marched);
    *marched = NULL;
    REQUIRE(error, run);
    lbeig_marched *made = allocate(1, sizeof *made);
    SCOPED(march_release) struct march self = {problem, solver, run, .marched = made};
    if (made) {
        *made = (lbeig_marched){
            .mass_drift = NAN,
            .nudged_at = NAN,
            .history = allocate(MOST_HISTORY, sizeof *made->history),
            .cause = {NAN, NAN, {NAN, NAN, NAN}, .disturbance = {.rate = NAN, .error = NAN}}};
    }
    const lbeig_status status =
        team_conclude(solver ? solver->team : NULL,
                      made && made->history ? march(&self, error) : OUT_OF_MEMORY(error), error);
    if (status == LBEIG_OK || (status == LBEIG_STOPPED && made && made->steps > 0)) {
        *marched = made;
    } else {
        lbeig_marched_destroy(made);
    }
    return status;
}

void lbeig_marched_destroy(lbeig_marched *marched) {
    if (marched) {
        free(marched->history);
        free((double *)marched->state.populations);
        free((double *)marched->state.array);
        lbeig_fields_destroy(marched->fields);
        lbeig_fields_destroy(marched->leading);
        lbeig_fields_destroy(marched->cause.fields);
        free(marched);
    }
}

/* Samples between walls, taken in rounds. Each in a round has the largest radius of the rounds
 * before as its rival, so threads may take them in any order. */
#include "base/threads.h"
#include "study/stability/verdict.h"
#include "study/waves/waves.h"

#include <omp.h>
#include <stdatomic.h>

#define ROUND 8

/* A class with more unknowns keeps the threads busy itself. */
#define LARGEST_SHARED_ORDER 15000

struct rounds {
    struct wave_step *step;
    sample_function *function;
    void *context;
    lbeig_solver solver; /* whose progress only the first thread reports */
    int outer_level;     /* of the caller's own OpenMP teams */
    atomic_bool is_stopped;
    int threads, class_count;
    struct class_search (*classes)[MAX_CLASSES]; /* of each thread */
};

/* What one sample leaves behind. */
struct outcome {
    lbeig_status status;
    lbeig_error error;
    lbeig_stability stability;
    double largest_radius;
};

static int thread_of(const struct rounds *self) {
    return omp_get_level() > self->outer_level ? omp_get_thread_num() : 0;
}

static int report_from_first(void *context, double fraction) {
    struct rounds *self = context;
    if (thread_of(self) == 0 && solver_report(self->step->solver, fraction, NULL) != LBEIG_OK) {
        self->is_stopped = true;
    }
    return self->is_stopped;
}

static void rounds_release(struct rounds *self) {
    for (int i = 0; self->classes && i < self->threads * self->class_count; i++) {
        class_search_release(&self->classes[i / self->class_count][i % self->class_count]);
    }
    free(self->classes);
}

static lbeig_status open_classes(struct rounds *self, lbeig_error *error) {
    struct symmetry_class classes[MAX_CLASSES];
    const struct model *model = self->step->model;
    self->class_count = symmetry_classes(model, classes);
    self->classes = allocate((size_t)self->threads, sizeof *self->classes);
    TRY_ALLOCATED(self->classes, error);
    for (int i = 0; i < self->threads * self->class_count; i++) {
        TRY(class_search_init(&self->classes[i / self->class_count][i % self->class_count], model,
                              &classes[i % self->class_count], (double[3]){0}, &self->solver,
                              error));
    }
    return LBEIG_OK;
}

static void take_sample(const struct rounds *self, struct wave_sample *sample,
                        struct outcome *outcome) {
    struct wave_step step = *self->step;
    outcome->stability = verdict_start();
    step.stability = &outcome->stability;
    step.solver = &self->solver;
    step.class_count = self->class_count;
    step.classes = self->classes[thread_of(self)];
    outcome->status = self->function(self->context, &step, sample, &outcome->error);
    outcome->largest_radius = step.largest_radius;
}

static lbeig_status take_round(const struct rounds *self, struct wave_sample *samples, size_t count,
                               lbeig_error *error) {
    struct outcome outcomes[ROUND];
#pragma omp parallel for schedule(dynamic) num_threads(self->threads) if (self->threads > 1)
    for (size_t i = 0; i < count; i++) {
        const bool withheld = self->threads > 1 && threads_withhold(0);
        take_sample(self, &samples[i], &outcomes[i]);
        threads_release(withheld);
    }
    struct wave_step *step = self->step;
    for (const struct outcome *at = outcomes; at < outcomes + count; at++) {
        if (at->status != LBEIG_OK) {
            error_record(error, at->status, at->error.setting, "%s", at->error.message);
            return at->status;
        }
        step->largest_radius = fmax(step->largest_radius, at->largest_radius);
        step->stability->wave_vectors += at->stability.wave_vectors;
        step->stability->physical_rate =
            fmax(step->stability->physical_rate, at->stability.physical_rate);
        if (at->stability.verdict == LBEIG_UNKNOWN) {
            verdict_doubt(step->stability, at->stability.reason);
        }
    }
    return LBEIG_OK;
}

/* A base has the rows of its walls. Without one they come from the caller's functions, which only
 * the caller's thread may run. */
lbeig_status walled_for_each(struct wave_step *step, sample_function *function, void *context,
                             struct wave_sample *samples, size_t count, const double progress[2],
                             lbeig_error *error) {
    const struct model *model = step->model;
    const size_t order = model->domain.nodes * (size_t)model->lattice.q;
    const bool is_shared =
        model->base && order / (size_t)symmetry_parts(model) < LARGEST_SHARED_ORDER;
    const size_t round = is_shared ? ROUND : 1;
    SCOPED(rounds_release)
    struct rounds self = {
        step,          function,        context,
        *step->solver, omp_get_level(), .threads = (int)fmin(threads_allowed(), (double)round)};
    self.solver.progress = report_from_first;
    self.solver.progress_context = &self;
    TRY(threads_fit(error));
    TRY(open_classes(&self, error));
    for (size_t first = 0; first < count; first += round) {
        const double share = (double)first / (double)count;
        TRY(solver_report(step->solver, progress[0] + share * (progress[1] - progress[0]), error));
        TRY(take_round(&self, samples + first, count - first < round ? count - first : round,
                       error));
    }
    return LBEIG_OK;
}

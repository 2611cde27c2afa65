/* The modes and the stability of a caller's step function. */
#include "study/mode_list.h"
#include "study/stability/leading.h"
#include "study/stability/linearised.h"

#include <math.h>
#include <stdlib.h>

/* What finite differences can reach. */
#define DIFFERENCE_TOLERANCE 1e-8
#define DIFFERENCE_BAND 1e-7

/* A state that one step changes by more than this is not steady. */
#define MOST_DRIFT 1e-6

/* Its parts point at each other, so it must not be moved. */
struct step_search {
    lbeig_solver solver;
    struct linop op;
    struct routed_search routed;
    struct pool pool;
    double drift;
};

static lbeig_status open_search(struct step_search *self, const lbeig_step *step,
                                const lbeig_solver *solver, lbeig_error *error) {
    *self = (struct step_search){.routed.search = {.op = &self->op, .solver = &self->solver},
                                 .pool = {&self->routed, .copies = 1}};
    TRY(solver_resolve(solver, &self->solver, error));
    TRY(linearised_create(step, &self->op, &self->drift, error));
    if (step->state) {
        self->solver.tolerance = fmax(self->solver.tolerance, DIFFERENCE_TOLERANCE);
    }
    return LBEIG_OK;
}

static void close_search(struct step_search *self) {
    search_release(&self->routed.search);
    linop_release(&self->op);
}

static void store_vector(const struct eigenpair *pair, size_t size, double *vector) {
    for (size_t i = 0; i < size; i++) {
        vector[i] = pair->re[i];
        vector[size + i] = pair->im ? pair->im[i] : 0;
    }
}

static lbeig_status find_modes(struct step_search *self, int count, lbeig_mode *modes,
                               double *vectors, lbeig_error *error) {
    const size_t size = self->op.order;
    if (count < 1 || (size_t)count > size) {
        return REFUSE(error, "modes",
                      "the number of modes must lie between 1 and %zu, and %d does not", size,
                      count);
    }
    self->routed.aim = aim_at_outermost((size_t)count, size, 1);
    struct selection selection = selection_of_first(&self->pool, (size_t)count);
    selection.pool_count = 1;
    lbeig_status status = selection_complete(&selection, error);
    if (status == LBEIG_OK) {
        status = selection_bound_errors(&selection, error);
    }
    for (size_t i = 0; status == LBEIG_OK && i < selection.wanted; i++) {
        modes[i] = mode_from_pair(selection.picks[i].pair, self->solver.tolerance);
        if (vectors) {
            store_vector(selection.picks[i].pair, size, vectors + 2 * size * i);
        }
    }
    free(selection.picks);
    return status;
}

lbeig_status lbeig_step_modes(const lbeig_step *step, const lbeig_solver *solver, int count,
                              lbeig_mode *modes, double *vectors, lbeig_error *error) {
    REQUIRE(error, modes);
    struct step_search self;
    TRY(open_search(&self, step, solver, error));
    const lbeig_status status = find_modes(&self, count, modes, vectors, error);
    close_search(&self);
    return status;
}

/* Growth about a state that moves on says nothing either way. */
static void doubt_state(lbeig_stability *stability, double drift) {
    lbeig_error text;
    error_record(&text, LBEIG_NOT_CONVERGED, NULL,
                 "the state is not steady: one step changes it by %.1e of its size; march it "
                 "further, or solve for the steady state",
                 drift);
    stability->verdict = LBEIG_STABLE;
    verdict_doubt(stability, text.message);
}

static lbeig_status assess(struct step_search *self, double band, lbeig_stability *stability,
                           double *vector, lbeig_error *error) {
    const struct spectrum *spectrum = &self->routed.search.spectrum;
    self->routed.aim = verdict_aim;
    TRY(find_decisive(&self->pool, band, true, stability, error));
    for (size_t i = 0; i < spectrum->count; i++) {
        const struct eigenpair *pair = &spectrum->pairs[i];
        const lbeig_mode mode = mode_from_pair(pair, self->solver.tolerance);
        if (pair->label == DECISIVE && verdict_note(stability, &mode, band) && vector) {
            store_vector(pair, self->op.order, vector);
        }
    }
    if (self->drift > MOST_DRIFT) {
        doubt_state(stability, self->drift);
    }
    verdict_finish(stability);
    return LBEIG_OK;
}

lbeig_status lbeig_step_assess(const lbeig_step *step, const lbeig_solver *solver,
                               lbeig_stability *stability, double *vector, lbeig_error *error) {
    REQUIRE(error, stability);
    *stability = verdict_start();
    struct step_search self;
    lbeig_status status = open_search(&self, step, solver, error);
    if (status == LBEIG_OK) {
        const double band = step->state ? DIFFERENCE_BAND : NEUTRAL_BAND;
        status = assess(&self, band, stability, vector, error);
    }
    if (status != LBEIG_OK) {
        verdict_doubt(stability, "the analysis failed");
    }
    close_search(&self);
    return status;
}

/* The modes and the stability of a caller's step function F. If it is not linear, its Jacobian at
 * the caller's state is applied by central differences. */
#include "base/memory.h"
#include "base/threads.h"
#include "base/vector.h"
#include "eigen/arnoldi.h"
#include "study/mode_list.h"
#include "study/stability/verdict.h"

#include <lbeig/callback.h>
#include <math.h>

/* The largest entry of a perturbation over that of the state. Near the cube root of the rounding
 * unit, it balances rounding against the error of a central difference. */
#define PERTURBATION 4e-6

/* The residual that such differences can reach, and so the least growth that they can show. */
#define DIFFERENCE_TOLERANCE 1e-8
#define DIFFERENCE_BAND 1e-7

/* A vector of zeros is perturbed as one of this size, which keeps the difference finite. */
#define LEAST_ENTRY 1e-200

/* A state that one step changes by more than this share is not steady. */
#define MOST_DRIFT 1e-6

/* Nor is one that may lie this far from the steady state, which in a lattice Boltzmann scheme is
 * an error of about as much in the velocity. A weak force moves a state only slowly, but far. */
#define MOST_DISTANCE 1e-4

/* The differences of a smooth step agree to about the perturbation, and far better than this. */
#define MOST_ROUGHNESS 1e-3

/* A linear step departs from linearity by no more than this, relative to its result. */
#define NONLINEARITY 1e-10

/* Its parts point at each other, so it must not be moved. */
struct step_search {
    const lbeig_step *step;
    double scale;           /* the largest entry of the state, or 1 if that is 0 */
    double drift;           /* how far one step moves the state, over that scale */
    double *input, *output; /* [size] and [4][size], in one block */
    lbeig_solver solver;
    struct linop op;
    struct routed_search routed;
    struct subspace subspace;
};

static lbeig_status call(const lbeig_step *step, const double *x, double *y, lbeig_error *error) {
    /* The caller's step gets all its threads, even while the iteration does without. */
    const bool withheld = threads_are_withheld();
    threads_release(withheld);
    const int code = step->function(step->context, x, y);
    if (withheld) {
        threads_withhold(0);
    }
    return code ? FAIL(error, LBEIG_STOPPED, "the step function returned %d", code) : LBEIG_OK;
}

/* y = (F(state + h x) - F(state - h x)) / 2 h. */
static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    const struct step_search *self = context;
    const lbeig_step *step = self->step;
    if (!step->state) {
        return call(step, x, y, error);
    }
    const double h = PERTURBATION * self->scale / fmax(vector_largest(step->size, x), LEAST_ENTRY);
    for (int sign = 1; sign >= -1; sign -= 2) {
        for (size_t i = 0; i < step->size; i++) {
            self->input[i] = step->state[i] + sign * h * x[i];
        }
        TRY(call(step, self->input, sign > 0 ? y : self->output, error));
    }
    for (size_t i = 0; i < step->size; i++) {
        y[i] = (y[i] - self->output[i]) * (0.5 / h);
    }
    return LBEIG_OK;
}

static lbeig_status measure_drift(struct step_search *self, lbeig_error *error) {
    const lbeig_step *step = self->step;
    TRY(call(step, step->state, self->output, error));
    const double largest = vector_largest(step->size, step->state);
    if (isinf(largest) || isinf(vector_largest(step->size, self->output))) {
        return REFUSE(error, NULL, "the state, or the step from it, is not finite");
    }
    self->scale = largest > 0 ? largest : 1;
    for (size_t i = 0; i < step->size; i++) {
        self->drift = fmax(self->drift, fabs(self->output[i] - step->state[i]) / self->scale);
    }
    return LBEIG_OK;
}

/* Compares the central difference along a random x with a shorter one to one side. They differ at a
 * kink, and where the perturbation is too large for some entries or too small for rounding. */
static lbeig_status check_smoothness(struct step_search *self, lbeig_error *error) {
    const lbeig_step *step = self->step;
    const size_t size = step->size;
    double *x = self->output + size, *central = x + size, *at_state = central + size;
    TRY(call(step, step->state, at_state, error));
    random_fill(&(uint64_t){1}, size, x);
    TRY(apply(self, x, central, error));
    const double h = PERTURBATION / 4 * self->scale / vector_largest(size, x);
    for (size_t i = 0; i < size; i++) {
        self->input[i] = step->state[i] + h * x[i];
    }
    TRY(call(step, self->input, self->output, error));
    const double allowed =
        MOST_ROUGHNESS * fmax(vector_largest(size, central), vector_largest(size, x));
    for (size_t i = 0; i < size; i++) {
        if (!(fabs((self->output[i] - at_state[i]) / h - central[i]) <= allowed)) {
            return REFUSE(error, NULL,
                          "differences find no derivative of entry %zu at this state; remove any "
                          "limiter or clipping from the step, and scale all entries to about 1",
                          i);
        }
    }
    return LBEIG_OK;
}

/* F(-2 x) = -2 F(x) fails for a constant term, as for any power but the first. */
static lbeig_status check_linearity(const struct step_search *self, lbeig_error *error) {
    const size_t size = self->step->size;
    double *doubled = self->output + size;
    random_fill(&(uint64_t){1}, size, self->input);
    TRY(call(self->step, self->input, self->output, error));
    for (size_t i = 0; i < size; i++) {
        self->input[i] *= -2;
    }
    TRY(call(self->step, self->input, doubled, error));
    const double allowed = NONLINEARITY * vector_largest(size, doubled);
    for (size_t i = 0; i < size; i++) {
        if (!(fabs(doubled[i] + 2 * self->output[i]) <= allowed)) {
            return REFUSE(error, NULL,
                          "the step is not linear in entry %zu; give it a steady state to be "
                          "linearised about",
                          i);
        }
    }
    return LBEIG_OK;
}

static void step_search_release(struct step_search *self) {
    search_release(&self->routed.search);
    free(self->input);
    *self = (struct step_search){0};
}

static lbeig_status step_search_init(struct step_search *self, const lbeig_step *step,
                                     const lbeig_solver *solver, lbeig_error *error) {
    *self = (struct step_search){0};
    lbeig_solver settings;
    TRY(solver_resolve(solver, &settings, error));
    if (!step || !step->function || step->size == 0) {
        return REFUSE(error, NULL, "a step needs a function, and a size of 1 or more");
    }
    TRY(arnoldi_check_size((double)step->size, 1, NULL, error));
    settings.tolerance = fmax(settings.tolerance, step->state ? DIFFERENCE_TOLERANCE : 0);
    double *block = allocate(5 * step->size, sizeof *block);
    TRY_ALLOCATED(block, error);
    *self = (struct step_search){.step = step,
                                 .input = block,
                                 .output = block + step->size,
                                 .solver = settings,
                                 .op = {.order = step->size, .context = self, .apply = apply},
                                 .routed.search = {.op = &self->op, .solver = &self->solver},
                                 .subspace = {&self->routed, .copies = 1}};
    TRY_OR_UNDO(step->state ? measure_drift(self, error) : check_linearity(self, error),
                step_search_release(self));
    TRY_OR_UNDO(step->state ? check_smoothness(self, error) : LBEIG_OK, step_search_release(self));
    return LBEIG_OK;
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
    self->routed.strategy = outermost_strategy((size_t)count, size, 1);
    struct selection selection = selection_of_first(&self->subspace, (size_t)count);
    selection.subspace_count = 1;
    TRY_OR_UNDO(selection_complete(&selection, error), free(selection.picks));
    TRY_OR_UNDO(selection_bound_errors(&selection, error), free(selection.picks));
    for (size_t i = 0; i < selection.wanted; i++) {
        modes[i] = mode_from_pair(selection.picks[i].pair, self->solver.tolerance);
        if (vectors) {
            store_vector(selection.picks[i].pair, size, vectors + 2 * size * i);
        }
    }
    free(selection.picks);
    return LBEIG_OK;
}

lbeig_status lbeig_step_modes(const lbeig_step *step, const lbeig_solver *solver, int count,
                              lbeig_mode *modes, double *vectors, lbeig_error *error) {
    REQUIRE(error, modes);
    SCOPED(step_search_release) struct step_search self = {0};
    TRY(step_search_init(&self, step, solver, error));
    return find_modes(&self, count, modes, vectors, error);
}

/* Growth or decay about a state that is not steady says nothing, so even "unstable" is undone. */
static void doubt_state(lbeig_stability *stability, double drift) {
    lbeig_error text;
    error_record(&text, LBEIG_NOT_CONVERGED, NULL,
                 "the state is not steady: one step changes it by %.1e of its size; march it "
                 "further, or solve for the steady state",
                 drift);
    stability->verdict = LBEIG_STABLE;
    verdict_doubt(stability, text.message);
}

static lbeig_status assess(struct step_search *self, lbeig_stability *stability, double *vector,
                           lbeig_error *error) {
    const struct band band = {.width = self->step->state ? DIFFERENCE_BAND : NEUTRAL_BAND};
    const struct spectrum *spectrum = &self->routed.search.spectrum;
    self->routed.strategy = verdict_strategy;
    SCOPED(outermost_release) struct outermost outermost = {0};
    TRY(outermost_init(&outermost, &self->routed, error));
    TRY(find_decisive(&self->subspace,
                      &(struct decision){band, .with_bounds = true, .outermost = &outermost},
                      stability, error));
    for (size_t i = 0; i < spectrum->count; i++) {
        const struct eigenpair *pair = &spectrum->pairs[i];
        const lbeig_mode mode = mode_from_pair(pair, self->solver.tolerance);
        if (pair->label == DECISIVE && verdict_note(stability, &mode, band) && vector) {
            store_vector(pair, self->op.order, vector);
        }
    }
    /* The state may go on drifting for the lifetime of the slowest mode. */
    const bool may_be_far = stability->verdict == LBEIG_STABLE &&
                            self->drift > MOST_DISTANCE * stability->slowest.gamma_r;
    if (self->drift > MOST_DRIFT || may_be_far) {
        doubt_state(stability, self->drift);
    }
    verdict_finish(stability);
    return LBEIG_OK;
}

lbeig_status lbeig_step_assess(const lbeig_step *step, const lbeig_solver *solver,
                               lbeig_stability *stability, double *vector, lbeig_error *error) {
    REQUIRE(error, stability);
    *stability = verdict_start();
    SCOPED(step_search_release) struct step_search self = {0};
    lbeig_status status = step_search_init(&self, step, solver, error);
    if (status == LBEIG_OK) {
        status = assess(&self, stability, vector, error);
    }
    if (status != LBEIG_OK) {
        verdict_doubt(stability, "the analysis failed");
    }
    return status;
}

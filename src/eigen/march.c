#include "eigen/march.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>

/* The vectors that a march holds: two here, and three in its step. */
#define HELD_STATES 5

/* A leap is the steps between two rescalings of the state. It aims to change the norm by less than
 * exp(SAFE_AMPLIFICATION), which is far from overflow, and is at most so many times the last. */
#define FIRST_LEAP 8
#define LEAP_GROWTH 4.0
#define LONGEST_LEAP 4096
#define SAFE_AMPLIFICATION 50

/* A stretch that changes the norm by less than this share makes no headway. */
#define LEAST_HEADWAY 0.01

struct marcher {
    const struct linop *op;
    const struct march_plan *plan;
    struct march *march;
    double *state; /* [2][length] of norm 1, and scratch */
    int leap;
    int latest_steps; /* of the last stretch */
};

/* Scales `image` to norm 1 as the new state. *change is the logarithm of the norm it had. */
static lbeig_status take_state(const struct marcher *self, const double *image, double *change,
                               lbeig_error *error) {
    const size_t length = linop_length(self->op);
    double norm = 0;
    TRY(vector_norm(self->op->team, length, image, &norm, error));
    if (!isfinite(norm)) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "the step overflowed or returned a NaN");
    }
    const double scale = norm > 0 ? 1 / norm : 0;
    for (size_t i = 0; i < length; i++) {
        self->state[i] = scale * image[i];
    }
    *change = log(norm);
    return LBEIG_OK;
}

static lbeig_status advance(struct marcher *self, int steps, lbeig_error *error) {
    const double damping = self->plan->damping;
    double *image = self->state + linop_length(self->op);
    double total = 0;
    for (int left = steps; left > 0 && total > -INFINITY;) {
        const int leap = left < self->leap ? left : self->leap;
        const struct polynomial power = polynomial_power(damping, 1 - damping, leap);
        double change = 0;
        TRY(linop_polynomial(self->op, &power, self->state, image, error));
        TRY(take_state(self, image, &change, error));
        const double safe = SAFE_AMPLIFICATION * leap / fabs(change);
        self->leap = (int)fmax(fmin(fmin(safe, LEAP_GROWTH * self->leap), LONGEST_LEAP), 1);
        total += change;
        left -= leap;
    }
    struct march *march = self->march;
    self->latest_steps = steps;
    march->steps += steps;
    march->amplification += total;
    march->earlier_rate = march->rate;
    march->rate = total / steps;
    return LBEIG_OK;
}

static double next_stretch(const struct marcher *self) {
    return ceil(self->plan->stretch * self->march->steps);
}

static enum march_end judge(const struct marcher *self) {
    const struct march_plan *plan = self->plan;
    const struct march *march = self->march;
    const double lead = march->amplification - plan->rival * march->steps;
    const double slope = march->rate - plan->rival;
    const double steps_left = plan->most_steps - march->steps;
    if (lead <= plan->faded) {
        return MARCH_FADED;
    }
    if (march->steps == plan->first_steps) {
        return MARCH_RUNNING; /* the first stretch holds the transients, and gives no rate */
    }
    if (lead >= plan->grown) {
        return MARCH_GROWN;
    }
    if (plan->sought != SEEK_NEITHER && lead <= plan->patient_above) {
        const double headway = (plan->sought == SEEK_GROWTH ? slope : -slope) * self->latest_steps;
        if (headway < LEAST_HEADWAY) {
            return MARCH_STALLED;
        }
        /* Fading only slows down, as the modes that fade fastest drop out. */
        if (plan->sought == SEEK_FADING && lead + slope * steps_left > plan->faded) {
            return MARCH_OUT_OF_TIME;
        }
    }
    return next_stretch(self) > steps_left ? MARCH_OUT_OF_TIME : MARCH_RUNNING;
}

static lbeig_status run(struct marcher *self, const lbeig_solver *solver, lbeig_error *error) {
    const struct march_plan *plan = self->plan;
    struct march *march = self->march;
    uint64_t seed = team_seed(self->op->team, 5);
    random_fill(&seed, linop_length(self->op), self->state);
    double change = 0;
    TRY(take_state(self, self->state, &change, error));
    TRY(advance(self, plan->first_steps, error));
    for (march->end = judge(self); march->end == MARCH_RUNNING; march->end = judge(self)) {
        TRY(solver_report(solver, -1, error));
        TRY(advance(self, (int)next_stretch(self), error));
    }
    return LBEIG_OK;
}

lbeig_status march_run(const struct linop *op, const lbeig_solver *solver,
                       const struct march_plan *plan, struct march *march, lbeig_error *error) {
    *march = (struct march){0};
    const double bytes = (double)(HELD_STATES * linop_length(op) * sizeof(double));
    TRY(memory_check(bytes, NULL, "marching a random state", error));
    struct marcher self = {op, plan, march, .leap = FIRST_LEAP};
    self.state = allocate(2 * linop_length(op), sizeof *self.state);
    const lbeig_status status = self.state ? run(&self, solver, error) : OUT_OF_MEMORY(error);
    free(self.state);
    return status;
}

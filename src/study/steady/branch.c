#include "study/steady/newton.h"

#include "base/vector.h"
#include "study/steady/equations.h"

#include <math.h>
#include <string.h>

/* The bend of a step is its correction, over the distance that it and the step before span. The
 * next step aims at the first of these, and one past the second is taken again. */
#define USUAL_BEND 0.1
#define MOST_BEND 0.25
#define MOST_STEP_RATIO 4.0

/* A change of sign is crossed by a step of this share of the flow. Branches that a slight asymmetry
 * e parts lie about e^(1/3) apart, so this tells them apart down to e = 1e-9. */
#define CROSSING_STEP 1e-3

/* The branch is given up at a step of this share of the flow, at a first step that adds so little
 * strength, after so many tries, of which a change of sign takes some twenty, and once a fold has
 * led it back to this share of the Reynolds number. */
#define LEAST_STEP 1e-4
#define LEAST_RISE 1e-5
#define MOST_TRIES 200
#define WIDEST_RETURN 0.5

/* Two folds make the loop of a hysteresis. More come from the scale of the grid. */
#define MOST_FOLDS 2

/* A step that would cover this share of the way to the goal is stretched to end there. */
#define LANDING_SHARE 0.8

/* A state on the way is found to the first share of the flow, and to the second of its step. */
#define ROUGH_TOLERANCE 1e-3
#define STEP_TOLERANCE 0.02

/* In the length of a step, the whole range of the strength counts as this share of the flow. So a
 * flow that does not change with the viscosity still advances. */
#define STRENGTH_WEIGHT 0.25

static struct equations *equations_of(const struct branch *self) {
    return &self->newton->equations;
}

void branch_reset(struct branch *self) {
    free(self->last);
    *self = (struct branch){self->newton, self->is_rough, .last = NULL};
}

/* Runs Newton's method from the present state. */
static lbeig_status correct(const struct branch *self, double strength,
                            struct newton_request request, bool *has_converged,
                            lbeig_error *error) {
    if (strength == 1 && !self->is_rough) {
        request.tolerance = 0;
    }
    TRY(equations_set_strength(equations_of(self), strength, error));
    const lbeig_status status = newton_solve(self->newton, request, error);
    *has_converged = status == LBEIG_OK;
    return status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status;
}

static bool changes_sign(const struct branch *self, int sign) {
    const bool changes = self->newton->outcome.sign * sign < 0;
    self->newton->tally->needs_double |= changes;
    return changes;
}

/* Copies the present state, with the step that led to it. */
static lbeig_status keep_state(struct branch *self, lbeig_error *error) {
    const struct equations *equations = equations_of(self);
    const struct simulation *flow = &equations->flow;
    const size_t order = flow->sector.order;
    if (!self->last) {
        self->last = allocate(2 * order + 1, sizeof *self->last);
        TRY_ALLOCATED(self->last, error);
        self->secant = self->last + order;
        guess_apply(NULL, &flow->sector, self->last);
    }
    for (size_t i = 0; i < order; i++) {
        self->secant[i] = flow->state[i] - self->last[i];
        self->last[i] = flow->state[i];
    }
    TRY(equations_flow_size(equations, &self->flow, error));
    TRY(vector_norm(equations->model->team, order, self->secant, &self->length, error));
    const double weight = STRENGTH_WEIGHT * self->flow;
    self->length = hypot(self->length, weight * self->rise);
    self->secant[order] = weight * weight * self->rise;
    return LBEIG_OK;
}

/* Makes the present state the last one. */
static lbeig_status accept(struct branch *self, lbeig_error *error) {
    const double strength = equations_of(self)->strength, rise = strength - self->strength;
    if (rise * self->rise < 0 && self->folds++ == 0) {
        self->first_fold = self->strength;
    }
    self->rise = rise;
    self->strength = strength;
    self->furthest = fmax(self->furthest, strength);
    const struct newton_outcome *outcome = &self->newton->outcome;
    self->sign = outcome->sign ? outcome->sign : self->sign ? self->sign : outcome->first_sign;
    return strength < 1 ? keep_state(self, error) : LBEIG_OK;
}

lbeig_status branch_restart(struct branch *self, lbeig_error *error) {
    branch_reset(self);
    return keep_state(self, error);
}

static const struct newton_request unpredicted = {ROUGH_TOLERANCE, .reach = INFINITY};

lbeig_status branch_join(struct branch *self, double strength, int sign, lbeig_error *error) {
    bool has_converged = false;
    TRY(correct(self, strength, unpredicted, &has_converged, error));
    if (!has_converged || changes_sign(self, sign)) {
        return LBEIG_OK;
    }
    self->sign = sign;
    return accept(self, error);
}

/* Newton's method from the last state, at this strength or else at ever lower ones. */
static lbeig_status take_first_step(struct branch *self, double strength, lbeig_error *error) {
    const struct simulation *flow = &equations_of(self)->flow;
    for (bool is_last = false; !is_last;) {
        if (self->last) {
            memcpy(flow->state, self->last, flow->sector.order * sizeof *flow->state);
        } else {
            guess_apply(NULL, &flow->sector, flow->state);
        }
        bool has_converged = false;
        TRY(correct(self, strength, unpredicted, &has_converged, error));
        const int sign = self->sign ? self->sign : self->newton->outcome.first_sign;
        const double lower_rise = (strength - self->strength) / MOST_STEP_RATIO;
        is_last = lower_rise < LEAST_RISE;
        if (has_converged && (is_last || !changes_sign(self, sign))) {
            return accept(self, error);
        }
        strength = self->strength + lower_rise;
    }
    return LBEIG_OK;
}

/* The bend of the step to the present state, which was predicted so many secants ahead. */
static lbeig_status measure_bend(const struct branch *self, double ahead, double *bend,
                                 lbeig_error *error) {
    const struct equations *equations = equations_of(self);
    const struct simulation *flow = &equations->flow;
    double squares = 0;
    for (size_t i = 0; i < flow->sector.order; i++) {
        const double correction = flow->state[i] - self->last[i] - ahead * self->secant[i];
        squares += correction * correction;
    }
    TRY(team_sum(equations->model->team, &squares, 1, error));
    const double of_strength = equations->strength - self->strength - ahead * self->rise;
    *bend = hypot(sqrt(squares), STRENGTH_WEIGHT * self->flow * of_strength) /
            ((1 + ahead) * self->length);
    return LBEIG_OK;
}

/* Predicts and corrects a step of about *step, which becomes its length. *bend is infinite if it
 * fails, or passes the goal. */
static lbeig_status try_step(const struct branch *self, double goal, double *step, double *bend,
                             lbeig_error *error) {
    const struct equations *equations = equations_of(self);
    const struct simulation *flow = &equations->flow;
    const double to_goal = (goal - self->strength) / self->rise;
    const bool lands = to_goal > 0 && *step / self->length >= LANDING_SHARE * to_goal;
    const double ahead = lands ? to_goal : *step / self->length;
    *step = ahead * self->length;
    memcpy(flow->state, self->last, flow->sector.order * sizeof *flow->state);
    vector_add(flow->sector.order, ahead, self->secant, flow->state);
    const struct newton_request request = {
        fmin(ROUGH_TOLERANCE, STEP_TOLERANCE * *step / self->flow),
        .reach = 2 * MOST_BEND * (*step + self->length), .normal = lands ? NULL : self->secant};
    bool has_converged = false;
    TRY(correct(self, lands ? goal : self->strength + ahead * self->rise, request, &has_converged,
                error));
    *bend = INFINITY;
    const bool is_within = equations->strength > 0 && equations->strength <= goal;
    return has_converged && is_within ? measure_bend(self, ahead, bend, error) : LBEIG_OK;
}

static bool has_turned_away(const struct branch *self) {
    const struct equations *equations = equations_of(self);
    return self->folds > MOST_FOLDS ||
           equations_share_at(equations, self->strength) <
               WIDEST_RETURN * equations_share_at(equations, self->furthest);
}

/* A step that follows a rejected one does not grow, so that a change of sign is bisected. */
static lbeig_status take_steps(struct branch *self, double goal, lbeig_error *error) {
    double step = 2 * self->length;
    bool may_grow = true;
    for (int i = 0; i < MOST_TRIES && self->strength < goal && !has_turned_away(self); i++) {
        double bend = 0;
        TRY(try_step(self, goal, &step, &bend, error));
        const bool crosses = changes_sign(self, self->sign);
        if (bend <= MOST_BEND && (!crosses || step <= CROSSING_STEP * self->flow)) {
            TRY(accept(self, error));
            step *= fmin(fmax(USUAL_BEND / bend, 0.5), may_grow || crosses ? MOST_STEP_RATIO : 1);
            may_grow = true;
        } else if (step > LEAST_STEP * self->flow) {
            step /= 2;
            may_grow = false;
        } else {
            break;
        }
    }
    return LBEIG_OK;
}

lbeig_status branch_follow(struct branch *self, double first, double goal, lbeig_error *error) {
    const double start = self->strength;
    TRY(take_first_step(self, fmin(first, goal), error));
    return self->strength > start ? take_steps(self, goal, error) : LBEIG_OK;
}

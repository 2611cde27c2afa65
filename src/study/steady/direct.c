#include "study/steady/direct.h"

#include "operator/linearise.h"
#include "operator/resolvent/resolvent.h"

#include <math.h>
#include <string.h>

/* M is singular along the mass. Its shift stands off by far less than any other mode decays. */
#define SHIFT_OFFSET 1e-11

/* The corrections of a typical solve, and the vectors that it needs besides their history. */
#define TYPICAL_CORRECTIONS 6
#define OTHER_VECTORS 4

/* Where the method converges at all, it needs fewer of both. */
#define MOST_FACTORISATIONS 8
#define MOST_CORRECTIONS 12

/* The ratios of a correction to the one before, past which the factors are stale, and past which
 * even fresh ones lead away from the solution. */
#define STALE_RATIO 0.5
#define DIVERGING_RATIO 1.5

/* Corrections this small beside the flow end the method. */
#define TOLERANCE 1e-12

/* Factors are as good as those at the solution if their first correction is this share of the flow,
 * or their second is this share of the first. */
#define NEAR_SHARE 1e-3

/* The share of the strength over which the defect is differenced. It is nearly linear in that. */
#define STRENGTH_DIFFERENCE 1e-3

/* Once the defect is rounding, a correction is noise. If that is larger than this share of the flow
 * and this much in each population, a neutral mode amplifies it. */
#define MOST_NOISE_SHARE 1e-7
#define MOST_NOISE 1e-12

struct direct {
    struct equations *equations;
    const lbeig_solver *solver;
    struct correction_request request;
    struct newton_tally *tally;
    struct correction_outcome *outcome;
    size_t order;
    double *response; /* [sealed moments][order] M^-1 f, or the like for each */
    /* A change has one entry more than a state, for the strength. */
    double *tangent; /* [order + 1] of the branch, if there is a normal */
    double *history; /* [][order + 1] the corrections since the last factorisation */
    struct linop resolvent;
    bool is_near; /* the factors are as good as those at the solution */
    bool is_done;
    double last; /* the size of the last correction that was made */
};

/* A creeping flow takes a factorisation and a few corrections. Any other takes several times as
 * long, but so it does with GMRES. */
struct newton_cost direct_cost(const struct model *model) {
    const struct domain *domain = &model->domain;
    const struct sector whole = {model, .size = {domain->size[0], domain->size[1], domain->size[2]},
                                 .cells = domain->cells, .nodes = domain->nodes,
                                 .order = domain->nodes * (size_t)model->lattice.q};
    const struct resolvent_request request = {&whole, .shift = 1};
    const struct linop_cost cost = resolvent_method_for(&request)->cost(&request);
    const double vectors =
        (MOST_CORRECTIONS + OTHER_VECTORS) * (double)(whole.order * sizeof(double));
    return (struct newton_cost){
        model->team ? INFINITY : cost.setup_seconds + TYPICAL_CORRECTIONS * cost.apply_seconds,
        cost.bytes + vectors + linearise_bytes(model)};
}

/* Restores each sealed moment before `end`. No response changes the total of an earlier one. */
static lbeig_status restore_moments(const struct direct *self, int end, bool corrects, double *x,
                                    lbeig_error *error) {
    const double *response = self->response;
    for (int m = 0; m < end; m++) {
        if (equations_is_sealed(self->equations, m)) {
            TRY(equations_restore(self->equations, m, response, corrects, x, error));
            response += self->order;
        }
    }
    return LBEIG_OK;
}

/* No correction is in the history yet, so that serves as work space. */
static lbeig_status find_responses(const struct direct *self, lbeig_error *error) {
    double *response = self->response;
    for (int m = 0; m < self->equations->model->lattice.conserved; m++) {
        if (equations_is_sealed(self->equations, m)) {
            equations_drift_direction(self->equations, m, self->history);
            TRY(linop_apply(&self->resolvent, self->history, response, error));
            TRY(restore_moments(self, m, false, response, error));
            self->outcome->sign *= equations_constraint_sign(self->equations, m, response);
            response += self->order;
        }
    }
    return LBEIG_OK;
}

/* x = -M^-1 defect, with the sealed moments as equations_restore() leaves them. */
static lbeig_status solve_linear(const struct direct *self, const double *defect, bool corrects,
                                 double *x, lbeig_error *error) {
    TRY(linop_apply(&self->resolvent, defect, x, error));
    vector_scale(self->order, -1, x);
    return restore_moments(self, self->equations->model->lattice.conserved, corrects, x, error);
}

static lbeig_status find_tangent(const struct direct *self, lbeig_error *error) {
    struct equations *equations = self->equations;
    const double strength = equations->strength, rise = STRENGTH_DIFFERENCE * strength;
    double *difference = self->history;
    equations_set_strength(equations, strength + rise);
    TRY(equations_measure(equations, error));
    memcpy(difference, equations->flow.change, self->order * sizeof *difference);
    equations_set_strength(equations, strength);
    TRY(equations_measure(equations, error));
    vector_add(self->order, -1, equations->flow.change, difference);
    self->tangent[self->order] = rise;
    return solve_linear(self, difference, false, self->tangent, error);
}

static lbeig_status factorise(struct direct *self, lbeig_error *error) {
    const struct equations *equations = self->equations;
    struct correction_outcome *outcome = self->outcome;
    linop_release(&self->resolvent);
    TRY(linearise(equations->model, &equations->flow.step, error));
    const struct resolvent_request request = {&equations->flow.sector,
                                              .shift = equations_shift(equations) + SHIFT_OFFSET};
    TRY(resolvent_create(&request, &self->resolvent, error));
    self->tally->factorisations++;
    self->is_near = false;
    outcome->sign = self->resolvent.sign;
    TRY(find_responses(self, error));
    outcome->first_sign = outcome->first_sign ? outcome->first_sign : outcome->sign;
    return self->request.normal ? find_tangent(self, error) : LBEIG_OK;
}

static double *correction_at(const struct direct *self, int index) {
    return self->history + (size_t)index * (self->order + 1);
}

/* Correction `index` since the factorisation. Broyden's updates of the inverse are applied from the
 * earlier corrections alone, as in Deuflhard, Newton Methods for Nonlinear Problems (2004). */
static lbeig_status find_correction(const struct direct *self, int index, lbeig_error *error) {
    const size_t order = self->order;
    const double *normal = self->request.normal;
    double *x = correction_at(self, index);
    TRY(solve_linear(self, self->equations->flow.change, true, x, error));
    x[order] = 0;
    if (normal) {
        const double share =
            vector_dot(order, normal, x) / vector_dot(order + 1, normal, self->tangent);
        vector_add(order + 1, -share, self->tangent, x);
    }
    for (int i = 0; i < index; i++) {
        const double *earlier = correction_at(self, i);
        const double share = vector_dot(order, x, earlier) / vector_dot(order, earlier, earlier);
        if (i + 1 < index) {
            vector_add(order + 1, share, correction_at(self, i + 1), x);
        } else {
            vector_scale(order + 1, 1 / (1 - share), x);
        }
    }
    return LBEIG_OK;
}

/* A user's scheme and a side that holds nothing may mean to leave a moment free. */
static lbeig_status check_noise(struct direct *self, double noise, lbeig_error *error) {
    const struct model *model = self->equations->model;
    double flow = 0;
    TRY(equations_flow_size(self->equations, &flow, error));
    bool is_singular = !model->collision.moments &&
                       noise > MOST_NOISE_SHARE * flow + MOST_NOISE * sqrt((double)self->order);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_singular = is_singular && boundary_hold(&model->boundary, side) != HOLDS_NOTHING;
    }
    self->outcome->is_singular = is_singular;
    return is_singular ? FAIL(error, LBEIG_NOT_CONVERGED, "the Jacobian is singular") : LBEIG_OK;
}

/* Makes correction `index`, which has this size. *is_settled once further ones with these factors
 * are of no use: they have reached the solution, or the place to take its sign. */
static lbeig_status advance(struct direct *self, int index, double size, bool *is_settled,
                            lbeig_error *error) {
    struct equations *equations = self->equations;
    const double *correction = correction_at(self, index);
    const bool was_at_rounding = equations_hold_to_rounding(equations);
    vector_add(self->order, 1, correction, equations->flow.state);
    equations_set_strength(equations, equations->strength + correction[self->order]);
    double flow = 0;
    TRY(equations_measure(equations, error));
    TRY(equations_flow_size(equations, &flow, error));
    const double tolerance = self->request.tolerance;
    const double near = (tolerance > 0 ? tolerance : NEAR_SHARE) * flow;
    if (index < 2) {
        self->is_near |= size <= (index == 0 ? near : NEAR_SHARE * self->last);
    }
    const bool is_solved =
        tolerance > 0 ? size <= near : size <= TOLERANCE * flow && was_at_rounding;
    self->is_done = self->is_near && is_solved;
    *is_settled = self->is_near ? is_solved : size <= near;
    self->tally->iterations++;
    self->last = size;
    return LBEIG_OK;
}

/* Corrects the state for as long as the factors serve. */
static lbeig_status correct(struct direct *self, lbeig_error *error) {
    bool is_settled = false;
    for (int index = 0; index < MOST_CORRECTIONS && !is_settled; index++) {
        TRY(solver_report(self->solver, -1, error));
        TRY(find_correction(self, index, error));
        const double *correction = correction_at(self, index);
        const double size = sqrt(vector_dot(self->order, correction, correction));
        if (index > 0 && !(size <= STALE_RATIO * self->last)) {
            self->is_done = equations_hold_to_rounding(self->equations);
            return self->is_done ? check_noise(self, size, error) : LBEIG_OK;
        }
        if (!(size <= fmin(DIVERGING_RATIO * self->last, self->request.reach))) {
            return FAIL(error, LBEIG_NOT_CONVERGED, "Newton's method diverged");
        }
        TRY(advance(self, index, size, &is_settled, error));
    }
    return LBEIG_OK;
}

static lbeig_status iterate(struct direct *self, lbeig_error *error) {
    const struct equations *equations = self->equations;
    for (int i = 0; i < MOST_FACTORISATIONS && !self->is_done; i++) {
        if (!isfinite(equations->residual) || !equations->has_density) {
            break;
        }
        TRY(factorise(self, error));
        TRY(correct(self, error));
    }
    if (!self->is_done || !equations->has_density) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "Newton's method did not converge");
    }
    return LBEIG_OK;
}

lbeig_status direct_solve(struct equations *equations, const lbeig_solver *solver,
                          struct correction_request request, struct newton_tally *tally,
                          struct correction_outcome *outcome, lbeig_error *error) {
    const size_t order = equations->flow.sector.order;
    const size_t sealed = (size_t)__builtin_popcount(equations->pockets.sealed);
    struct direct self = {equations, solver, request, tally, outcome, order, .last = INFINITY};
    self.response = allocate((sealed + 1 + MOST_CORRECTIONS) * (order + 1), sizeof *self.response);
    if (!self.response) {
        return OUT_OF_MEMORY(error);
    }
    self.tangent = self.response + sealed * order;
    self.history = self.tangent + order + 1;
    const lbeig_status status = iterate(&self, error);
    linop_release(&self.resolvent);
    free(self.response);
    return status;
}

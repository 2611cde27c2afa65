/* Newton's corrections from a resolvent for M^-1. One factorisation serves for several, which
 * Broyden's updates keep converging quickly. It runs in one process. */
#include "operator/resolvent/resolvent.h"
#include "study/steady/newton.h"

#include <math.h>
#include <string.h>

/* M is singular along the mass. Its shift stands off by this, or by that share of the rate at which
 * momentum diffuses across the domain if that is less. */
#define SHIFT_OFFSET 1e-11
#define OFFSET_SHARE 1e-3

/* A caller's step rounds whole populations, in doubles or in floats, and its Jacobian has errors.
 * With smaller offsets, a neutral mode would amplify both. */
#define OWN_OFFSET 1e-8
#define SINGLE_OFFSET 1e-4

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
    struct newton *newton;
    size_t order;
    double *response; /* [sealed moments][order] M^-1 f, or the like for each */
    /* A change has one entry more than a state, for the strength. */
    double *tangent; /* [order + 1] of the branch, if there is a normal */
    double *history; /* [][order + 1] the corrections since the last factorisation */
    struct linop resolvent;
    bool is_near;      /* the factors are as good as those at the solution */
    bool is_inherited; /* they are those of the solve before, so their sign is not this one's */
    bool needs_exact;  /* rough ones have not reached the solution from near it */
    int factorisations, made; /* the corrections that have been made with the last factors */
    double last, before;      /* the sizes of the last two */
    bool was_at_rounding;     /* the defect that the last one corrected */
};

/* A creeping flow takes a factorisation and a few corrections. Any other takes several times as
 * long, but so it does with GMRES. */
static struct newton_cost cost_of(const struct model *model, bool may_creep) {
    (void)may_creep;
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

/* A moment that is odd in a mirror has the total 0 in any state that is even. */
static bool is_constrained(const struct direct *self, int moment) {
    const struct lattice *lattice = &self->equations->model->lattice;
    const double *invariant = lattice->invariant[moment];
    bool is_odd = false;
    for (int axis = 0; axis < 3 && !is_odd; axis++) {
        is_odd = self->newton->parity[axis];
        for (int j = 0; j < lattice->q && is_odd; j++) {
            is_odd = invariant[lattice->mirror[axis][j]] == -invariant[j];
        }
    }
    return !is_odd && equations_is_sealed(self->equations, moment);
}

/* Restores each sealed moment before `end`. No response changes the total of an earlier one. */
static lbeig_status restore_moments(const struct direct *self, int end, bool corrects, double *x,
                                    lbeig_error *error) {
    const double *response = self->response;
    for (int m = 0; m < end; m++) {
        if (is_constrained(self, m)) {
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
        if (is_constrained(self, m)) {
            equations_drift_direction(self->equations, m, self->history);
            TRY(linop_apply(&self->resolvent, self->history, response, error));
            TRY(restore_moments(self, m, false, response, error));
            self->newton->outcome.sign *= equations_constraint_sign(self->equations, m, response);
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
    TRY(equations_set_strength(equations, strength + rise, error));
    TRY(equations_measure(equations, error));
    memcpy(difference, equations->flow.change, self->order * sizeof *difference);
    TRY(equations_set_strength(equations, strength, error));
    TRY(equations_measure(equations, error));
    vector_add(self->order, -1, equations->flow.change, difference);
    self->tangent[self->order] = rise;
    return solve_linear(self, difference, false, self->tangent, error);
}

static double shift_offset(const struct model *model) {
    if (model->own) {
        return model->own->is_single ? SINGLE_OFFSET : OWN_OFFSET;
    }
    const double side = longest_side(&model->domain);
    return fmax(fmin(SHIFT_OFFSET, OFFSET_SHARE * model->collision.viscosity / (side * side)),
                4 * DBL_EPSILON);
}

/* A neutral mode amplifies the rounding of the defect with any factors, but only exact ones tell by
 * how much. They are taken once rough ones have failed near the solution. */
static bool may_be_rough(const struct direct *self) {
    const struct newton *newton = self->newton;
    return !newton->may_creep && self->order >= LEAST_ROUGH_ORDER &&
           (newton->request.tolerance > 0 || !self->needs_exact);
}

/* But for the rounding of a flow of this size. */
static bool is_even(const struct direct *self, const double *state, int axis, double size) {
    const struct sector *whole = &self->equations->flow.sector;
    const struct lattice *lattice = &whole->model->lattice;
    bool is = true;
    for (struct walk at = sector_walk(whole); is && at.is_valid; sector_advance(whole, &at)) {
        int x[3] = {at.x[0], at.x[1], at.x[2]};
        x[axis] = whole->size[axis] - 1 - x[axis];
        const double *own = state + at.node * (size_t)lattice->q;
        const double *image =
            state + sector_node(whole, box_cell(whole->size, x)) * (size_t)lattice->q;
        for (int j = 0; j < lattice->q; j++) {
            is &= fabs(own[j] - image[lattice->mirror[axis][j]]) <=
                  ROUNDING_MARGIN * ROUNDING_RESIDUAL * size;
        }
    }
    return is;
}

/* Where the step, the state and its defect all have a mirror, so has the correction. */
static void find_parity(const struct direct *self, int parity[3]) {
    const struct simulation *flow = &self->equations->flow;
    struct model *model = self->equations->model;
    if (!model->mirror[0] && !model->mirror[1] && !model->mirror[2]) {
        model_find_symmetries(model);
    }
    const double size = vector_largest(self->order, flow->state) + self->equations->residual;
    for (int axis = 0; axis < 3; axis++) {
        parity[axis] = model->mirror[axis] && is_even(self, flow->change, axis, size) &&
                       is_even(self, flow->state, axis, size);
    }
}

static lbeig_status find_factors(struct direct *self, lbeig_error *error) {
    struct equations *equations = self->equations;
    linop_release(&self->resolvent);
    TRY(linearise(equations->model, &equations->flow, true, error));
    const struct resolvent_request request = {
        &equations->flow.sector,
        .shift = equations_shift(equations) + shift_offset(equations->model), may_be_rough(self),
        self->newton->tally->needs_double};
    self->newton->tally->factorisations++;
    int *parity = self->newton->parity;
    find_parity(self, parity);
    TRY(resolvent_create_even(&request, parity, &self->resolvent, error));
    self->newton->tally->needs_double |= request.may_be_rough && !self->resolvent.is_rough;
    return LBEIG_OK;
}

static lbeig_status factorise(struct direct *self, lbeig_error *error) {
    struct newton_outcome *outcome = &self->newton->outcome;
    self->is_inherited = self->factorisations == 0 && self->resolvent.context;
    TRY(self->factorisations++ < MOST_FACTORISATIONS ? LBEIG_OK : newton_diverged(error));
    self->needs_exact |= self->is_near;
    TRY(self->is_inherited ? LBEIG_OK : find_factors(self, error));
    self->is_near = false;
    self->made = 0;
    outcome->sign = self->resolvent.sign;
    TRY(find_responses(self, error));
    outcome->first_sign = outcome->first_sign ? outcome->first_sign : outcome->sign;
    return self->newton->request.normal ? find_tangent(self, error) : LBEIG_OK;
}

static double *correction_at(const struct direct *self, int index) {
    return self->history + (size_t)index * (self->order + 1);
}

/* Correction `index` since the factorisation. Broyden's updates of the inverse are applied from the
 * earlier corrections alone, as in Deuflhard, Newton Methods for Nonlinear Problems (2004). */
static lbeig_status find_correction(const struct direct *self, int index, lbeig_error *error) {
    const size_t order = self->order;
    const double *normal = self->newton->request.normal;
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

/* A caller's step, a scheme that is no fluid, or a side that holds nothing may mean to leave a
 * moment free. */
static lbeig_status check_noise(struct direct *self, double noise, lbeig_error *error) {
    const struct model *model = self->equations->model;
    double flow = 0;
    TRY(equations_flow_size(self->equations, &flow, error));
    bool is_singular = model->collision.is_fluid && !model->own &&
                       noise > MOST_NOISE_SHARE * flow + MOST_NOISE * sqrt((double)self->order);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        is_singular = is_singular && boundary_hold(&model->boundary, side) != HOLDS_NOTHING;
    }
    self->newton->outcome.is_singular = is_singular;
    return is_singular ? FAIL(error, LBEIG_NOT_CONVERGED, "the Jacobian is singular") : LBEIG_OK;
}

/* Judges the last correction. The factors are of no more use once they have reached the solution,
 * or the place to take its sign. */
static lbeig_status review(struct direct *self, bool *is_done, bool *is_stale, lbeig_error *error) {
    double flow = 0;
    TRY(equations_flow_size(self->equations, &flow, error));
    const double tolerance = self->newton->request.tolerance;
    const double near = (tolerance > 0 ? tolerance : NEAR_SHARE) * flow;
    if (self->made <= 2 && !self->is_inherited) {
        self->is_near |= self->last <= (self->made == 1 ? near : NEAR_SHARE * self->before);
    }
    const bool is_solved = tolerance > 0 ? self->last <= near
                                         : self->last <= TOLERANCE * flow && self->was_at_rounding;
    *is_done = self->is_near && is_solved;
    *is_stale = (!self->is_near && self->last <= near) || self->made == MOST_CORRECTIONS;
    return LBEIG_OK;
}

static lbeig_status correct(void *context, struct correction *found, lbeig_error *error) {
    struct direct *self = context;
    bool is_done = false, is_stale = true;
    TRY(self->made > 0 ? review(self, &is_done, &is_stale, error) : LBEIG_OK);
    self->was_at_rounding = equations_hold_to_rounding(self->equations);
    for (; !is_done; is_stale = true) {
        TRY(is_stale ? factorise(self, error) : LBEIG_OK);
        TRY(find_correction(self, self->made, error));
        const double *x = correction_at(self, self->made);
        const double size = sqrt(vector_dot(self->order, x, x));
        if (self->made == 0 || size <= STALE_RATIO * self->last) {
            TRY(size <= fmin(DIVERGING_RATIO * self->last, self->newton->request.reach)
                    ? LBEIG_OK
                    : newton_diverged(error));
            *found = (struct correction){x, x[self->order]};
            self->before = self->last;
            self->last = size;
            self->made++;
            return LBEIG_OK;
        }
        self->needs_exact |= self->was_at_rounding;
        if (self->was_at_rounding && !self->is_inherited &&
            (self->newton->request.tolerance > 0 || !self->resolvent.is_rough)) {
            return check_noise(self, size, error);
        }
    }
    if (self->newton->request.tolerance > 0) {
        self->newton->factors = self->resolvent;
        self->resolvent = (struct linop){0};
    }
    return LBEIG_OK;
}

static lbeig_status start(void *context, struct newton *newton, lbeig_error *error) {
    struct direct *self = context;
    const size_t order = newton->equations.flow.sector.order;
    const size_t sealed = (size_t)__builtin_popcount(newton->equations.pockets.sealed);
    *self = (struct direct){&newton->equations, newton, order, .resolvent = newton->factors,
                            .last = INFINITY};
    newton->factors = (struct linop){0};
    if (isinf(newton->request.reach)) {
        linop_release(&self->resolvent);
    }
    self->response =
        allocate((sealed + 1 + MOST_CORRECTIONS) * (order + 1), sizeof *self->response);
    TRY_ALLOCATED(self->response, error);
    self->tangent = self->response + sealed * order;
    self->history = self->tangent + order + 1;
    return LBEIG_OK;
}

static void release(void *context) {
    struct direct *self = context;
    linop_release(&self->resolvent);
    free(self->response);
}

const struct linear_solver direct_solver = {"Newton's method with the direct solver",
                                            sizeof(struct direct),
                                            cost_of,
                                            start,
                                            correct,
                                            release};

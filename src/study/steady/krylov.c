/* Newton's corrections from GMRES for M^-1, which needs only the step and runs under a team.
 *
 * With B = J / (1 + d) and S = I + B + ... + B^(k-1), (B - I) S = B^k - I. So a correction is S y,
 * where GMRES solves (B^k - I) y = -defect but for a drift, and each of its vectors costs k steps
 * in place. The power sends all but the slow modes to 0, which leaves few vectors to hold. It is
 * odd, so that the staggered modes at -1 stay away from 1.
 *
 * A large porous sample also has a coarse grid C, from darcy.h. The correction is then C y + S v,
 * where v = y + (B - I) C y is what the coarse grid leaves. Without one, v = y.
 *
 * In a creeping flow the Jacobian at rest serves for J. That needs no storage at the nodes and has
 * the fastest kernel. It gives way to the true Jacobian once the defect stops falling fast.
 *
 * GMRES sees only the modes that the defect excites, so it can show that the sign of the
 * determinant has become -1, and never that it is 1. It takes the first sign to be 1. */
#include "eigen/gmres.h"
#include "operator/step.h"
#include "study/steady/darcy.h"
#include "study/steady/newton.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* GMRES keeps as many vectors as fit in these bytes of each process, within these bounds. */
#define BASIS_BYTES 5.5e8
#define FEWEST_VECTORS 6
#define MOST_VECTORS 60

/* A linear solve lowers the defect by a factor between these. Single precision bounds the first. */
#define FINEST_REDUCTION 1e-4
#define COARSEST_REDUCTION 1e-2

/* The last one aims at this share of the goal, to leave room for what is not linear. */
#define GOAL_SHARE 0.8

/* A rough state has this share of the defect that it started with. Near a bifurcation a small
 * defect hides a large error, and the second share follows a bend down to an asymmetry of 1e-3. */
#define ROUGH_REDUCTION 1e-3
#define WARY_REDUCTION 1e-5

/* The Jacobian at rest is given up if the defect that a correction leaves exceeds what the linear
 * solve left by this share of the old one. */
#define MOST_NONLINEAR_SHARE 0.03

/* The packed step errs by 1e-7, which must be small beside the decay of the slowest mode. */
#define LONGEST_PACKED_DIFFUSION 3e5

/* The viscosity that the estimate of costs assumes for a scheme that has none. */
#define SCHEME_VISCOSITY 0.1

/* A power that amplifies a vector by more has an unstable mode, which would drown the others. */
#define MOST_GROWTH 100

/* A linear solve that leaves this share of the defect, with no better power to try, has stalled. */
#define STALLED_REDUCTION 0.7

/* The first power is 2^6 + 1 at most. It is doubled where GMRES runs out of vectors. */
#define HIGHEST_FIRST_LEVEL 6
#define MOST_DOUBLINGS 6

/* Newton's method has diverged once so many iterations have not lowered the defect. One correction
 * of a slow mode can raise it tenfold on the way to a solution, so each is compared with the one
 * before and not with the least. The sizes of inexact corrections tell nothing. */
#define MOST_SETBACKS 3
#define MOST_ITERATIONS 30

struct krylov {
    struct equations *equations;
    struct newton *newton;
    struct linop step; /* J */
    struct gmres *gmres;
    struct darcy *darcy; /* NULL if there is no coarse grid */
    double *source;      /* [order] v, if there is one */
    struct arena arena;
    bool is_at_rest;       /* J is the Jacobian at rest */
    bool is_packed;        /* and the packed step, which conserves mass */
    int level, most_level; /* the power k is 2^level + 1, or 1 for the level -1 */
    bool has_grown;        /* the power has met an unstable mode */
    int iterations, setbacks;
    double first, defect, goal; /* norms of the defect: at the start, now, and at the end */
    double wanted, reached; /* the share of it that the last linear solve was to leave, and left */
};

/* The power is about the steps in which sound crosses half the domain. The total of steps hardly
 * depends on it, and past some 65 the work on the vectors no longer counts. */
static int first_level(const struct model *model) {
    return (int)fmin(fmax(floor(log2(longest_side(&model->domain))), 2), HIGHEST_FIRST_LEVEL);
}

static int power_of(int level) {
    return level < 0 ? 1 : (1 << level) + 1;
}

/* Alike in all processes. */
static double unknowns_of_each(const struct model *model) {
    return (double)model->domain.nodes * model->lattice.q / team_size(model->team);
}

static int basis_vectors(const struct model *model) {
    const double affordable = BASIS_BYTES / (unknowns_of_each(model) * sizeof(float));
    return (int)fmax(fmin(affordable, MOST_VECTORS), FEWEST_VECTORS);
}

/* Whether the uniform step is the Jacobian at rest: all its rules are those of links. */
static bool has_jacobian_at_rest(const struct model *model) {
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if (model->domain.placement[side] != SIDE_ON_LINKS || model->boundary.has_values[side]) {
            return false;
        }
    }
    return model->collision.is_fluid && !model->own;
}

/* The steps in which momentum diffuses across a pore. */
static double diffusion_steps(const struct model *model) {
    const double pore = fmin(model_pore_width(model), longest_side(&model->domain));
    return pore * pore /
           (collision_has_fluid(&model->collision) ? model->collision.viscosity : SCHEME_VISCOSITY);
}

static bool can_pack(const struct model *model) {
    return packed_step_suits(model) && diffusion_steps(model) < LONGEST_PACKED_DIFFUSION;
}

static bool has_coarse_grid(const struct model *model, bool creeps) {
    return creeps && !model->team && model_reflects(model) && darcy_pays(model);
}

/* The seconds and bytes of a step are those of the tuned, the linearised and the packed
 * step. The count of steps is fitted to boxes and porous media: sound must cross the domain many
 * times, and momentum must diffuse across a pore. */
static struct newton_cost cost_of(const struct model *model, bool may_creep) {
    const struct domain *domain = &model->domain;
    const bool creeps = may_creep && has_jacobian_at_rest(model);
    const double unknowns = unknowns_of_each(model);
    const double slots = (double)domain->cells * model->lattice.q / team_size(model->team);
    const double links = (double)model->wall_links / team_size(model->team);
    struct newton_cost step = {5e-10 * slots + 4e-9 * links, sizeof(double) * slots + 60 * links};
    if (!creeps) {
        step = (struct newton_cost){6e-9 * unknowns, step.bytes + 2 * linearise_bytes(model)};
    } else if (can_pack(model)) {
        step = (struct newton_cost){7e-10 * unknowns, 2 * sizeof(float) * unknowns};
    }
    const double steps = 25 * longest_side(domain) + diffusion_steps(model) / 8;
    const double vectors = (3 + has_coarse_grid(model, creeps)) * unknowns * sizeof(double) +
                           gmres_bytes(unknowns, basis_vectors(model));
    return (struct newton_cost){steps * step.seconds, step.bytes + vectors};
}

/* y = B^steps x. */
static lbeig_status apply_power(const struct krylov *self, int steps, const double *x, double *y,
                                lbeig_error *error) {
    const struct polynomial power =
        polynomial_power(0, 1 / equations_shift(self->equations), steps);
    TRY(solver_report(self->newton->solver, -1, error));
    self->newton->tally->steps += (size_t)steps;
    return linop_polynomial(&self->step, &power, x, y, error);
}

/* source = x + (B - I) C x, which leaves C x in the coarse grid. */
static lbeig_status find_source(const struct krylov *self, const double *x, double *work,
                                lbeig_error *error) {
    const size_t order = self->step.order;
    darcy_solve(self->darcy, x);
    memset(work, 0, order * sizeof *work);
    darcy_add_state(self->darcy, work);
    TRY(apply_power(self, 1, work, self->source, error));
    vector_add(order, -1, work, self->source);
    vector_add(order, 1, x, self->source);
    return LBEIG_OK;
}

/* y = B^k v - x less its drift, for the x of length 1 that GMRES gives. */
static lbeig_status apply_preconditioned(void *context, const double *x, double *y,
                                         lbeig_error *error) {
    struct krylov *self = context;
    double before = 1, after = 0;
    if (self->darcy) {
        TRY(find_source(self, x, y, error));
        TRY(vector_norm(NULL, self->step.order, self->source, &before, error));
    }
    TRY(apply_power(self, power_of(self->level), self->darcy ? self->source : x, y, error));
    TRY(vector_norm(self->step.team, self->step.order, y, &after, error));
    if (!(after <= MOST_GROWTH * before)) {
        self->has_grown = true;
        return FAIL(error, LBEIG_NOT_CONVERGED, "the step is too unstable for GMRES");
    }
    vector_add(self->step.order, -1, x, y);
    return self->is_packed ? LBEIG_OK : equations_take_out_drift(self->equations, y, error);
}

/* The v of the solution of GMRES. */
static void copy_source(const struct krylov *self, double *v) {
    if (self->darcy) {
        memcpy(v, self->source, self->step.order * sizeof *v);
    } else {
        gmres_solution(self->gmres, v);
    }
}

/* x = S v, as v + B (I + B) (I + B^2) ... (I + B^(2^(level-1))) v. That takes k steps, and far
 * fewer sums. */
static lbeig_status sum_powers(const struct krylov *self, double *x, double *work,
                               lbeig_error *error) {
    if (self->level < 0) {
        copy_source(self, x);
        return LBEIG_OK;
    }
    copy_source(self, work);
    TRY(apply_power(self, 1, work, x, error));
    for (int level = 0; level < self->level; level++) {
        TRY(apply_power(self, 1 << level, x, work, error));
        vector_add(self->step.order, 1, work, x);
    }
    copy_source(self, work);
    vector_add(self->step.order, 1, work, x);
    return LBEIG_OK;
}

/* Solves for y, with ever lower powers while they grow. *reduction becomes the one reached. */
static lbeig_status solve_linear(struct krylov *self, double *reduction, lbeig_error *error) {
    const struct simulation *flow = &self->equations->flow;
    const struct linop op = {self->step.order, .context = self, .apply = apply_preconditioned,
                             .team = self->step.team};
    gmres_set_right_side(self->gmres, flow->change);
    for (;;) {
        self->has_grown = false;
        const lbeig_status status =
            gmres_solve(self->gmres, &op, flow->change, flow->gain, reduction, error);
        if (!self->has_grown || self->level < 0) {
            self->newton->outcome.has_stalled = status == LBEIG_NOT_CONVERGED;
            return status;
        }
        /* The level 0 would be an even power. */
        self->level = self->most_level = self->level > 2 ? self->level - 2 : -1;
    }
}

/* The correction replaces the defect. The direction of a drift stands for its response, as it is
 * nearly the null vector of M. */
static lbeig_status find_correction(struct krylov *self, double *reduction, lbeig_error *error) {
    const struct equations *equations = self->equations;
    double *x = equations->flow.change;
    double *work = equations->flow.gain;
    TRY(solve_linear(self, reduction, error));
    if (!self->is_at_rest && gmres_sign(self->gmres) < 0) {
        self->newton->tally->has_met_growth = true;
        self->newton->outcome.sign = self->newton->tally->is_wary ? -1 : 0;
    }
    if (self->darcy) {
        gmres_solution(self->gmres, x);
        TRY(find_source(self, x, work, error));
    }
    TRY(sum_powers(self, x, work, error));
    if (self->darcy) {
        darcy_add_state(self->darcy, x);
    }
    vector_scale(self->step.order, -1 / equations_shift(equations), x);
    for (int m = 0; m < equations->model->lattice.conserved; m++) {
        if (equations_is_sealed(equations, m)) {
            equations_drift_direction(equations, m, work);
            TRY(equations_restore(equations, m, work, true, x, error));
        }
    }
    return LBEIG_OK;
}

static lbeig_status update_jacobian(struct krylov *self, lbeig_error *error) {
    struct model *model = self->equations->model;
    struct simulation *flow = &self->equations->flow;
    if (self->is_at_rest && self->step.context) {
        return LBEIG_OK;
    }
    linop_release(&self->step);
    model_drop_base(model);
    if (!self->is_at_rest) {
        TRY(memory_check(cost_of(model, false).bytes, domain_size_setting(&model->domain),
                         "a flow that does not creep", error));
        TRY(linearise(model, flow, true, error));
    }
    self->is_packed = self->is_at_rest && can_pack(model);
    TRY(self->is_packed ? packed_step_create(&flow->sector, &self->step, error)
                        : step_create(&flow->sector, NULL, &self->step, error));
    if (self->darcy || !has_coarse_grid(model, self->is_at_rest)) {
        return LBEIG_OK;
    }
    self->source = arena_allocate(&self->arena, flow->sector.order, sizeof *self->source);
    TRY(arena_status(&self->arena, error));
    return darcy_create(&flow->sector, &self->darcy, error);
}

/* Judges the last correction, which started from the defect `before`. Where GMRES fell short, a
 * longer power leaves it fewer slow modes. */
static lbeig_status review(struct krylov *self, double before, lbeig_error *error) {
    self->setbacks += !(self->defect < before);
    if (!equations_hold_to_rounding(self->equations)) {
        self->is_at_rest &= self->defect / before <= self->reached + MOST_NONLINEAR_SHARE;
        if (self->reached > self->wanted && self->level < self->most_level) {
            self->level++;
        } else if (self->reached > STALLED_REDUCTION) {
            self->newton->outcome.has_stalled = true;
            return FAIL(error, LBEIG_NOT_CONVERGED, "GMRES stalled");
        }
    }
    return self->setbacks < MOST_SETBACKS && self->iterations < MOST_ITERATIONS
               ? LBEIG_OK
               : newton_diverged(error);
}

/* Far from the solution, a fine solve with the true Jacobian would be wasted. */
static lbeig_status correct(void *context, struct correction *found, lbeig_error *error) {
    struct krylov *self = context;
    const struct simulation *flow = &self->equations->flow;
    const double before = self->defect;
    TRY(vector_norm(flow->model->team, flow->sector.order, flow->change, &self->defect, error));
    const bool is_noise = self->iterations > 0 && equations_hold_to_rounding(self->equations) &&
                          self->defect > before / 2;
    if (self->defect <= self->goal || is_noise) {
        return LBEIG_OK;
    }
    TRY(self->iterations > 0 ? review(self, before, error) : LBEIG_OK);
    self->iterations++;
    const double useful =
        self->is_at_rest ? 0 : fmin(self->defect / self->first, COARSEST_REDUCTION);
    self->wanted = fmax(fmax(useful, FINEST_REDUCTION), GOAL_SHARE * self->goal / self->defect);
    self->reached = self->wanted;
    found->state = flow->change;
    TRY(update_jacobian(self, error));
    return find_correction(self, &self->reached, error);
}

/* A state for an operator need only be as exact as its populations can be. */
static lbeig_status start(void *context, struct newton *newton, lbeig_error *error) {
    struct krylov *self = context;
    const struct simulation *flow = &newton->equations.flow;
    const struct model *model = flow->model;
    *self = (struct krylov){
        &newton->equations, newton, .is_at_rest = newton->may_creep && has_jacobian_at_rest(model),
        .level = first_level(model), .most_level = first_level(model) + MOST_DOUBLINGS};
    newton->outcome.first_sign = 1;
    TRY(vector_norm(model->team, flow->sector.order, flow->change, &self->first, error));
    const double *uniform = model->collision.base;
    const double size =
        sqrt((double)model->domain.nodes * short_dot(model->lattice.q, uniform, uniform));
    const double share = newton->tally->is_wary ? WARY_REDUCTION : ROUGH_REDUCTION;
    const double tolerance = newton->solver->tolerance;
    self->goal = fmax(tolerance > 0 ? tolerance * newton->rest_defect : DBL_EPSILON * size,
                      newton->request.tolerance > 0 ? share * self->first : 0);
    return gmres_create(model->team, flow->sector.order, basis_vectors(model), &self->gmres, error);
}

static void release(void *context) {
    struct krylov *self = context;
    gmres_destroy(self->gmres);
    darcy_destroy(self->darcy);
    arena_release(&self->arena);
    linop_release(&self->step);
}

const struct linear_solver krylov_solver = {
    "Newton's method with GMRES", sizeof(struct krylov), cost_of, start, correct, release};

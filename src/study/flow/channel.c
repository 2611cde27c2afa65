/* Couette and Poiseuille flow, on states that are uniform along the walls.
 *
 * The frame is the uniform flow at the walls' mean speed, or with linear equilibria a fluid at rest
 * between walls that have lost that speed. A state departs from it, and so keeps all its digits. */
#include "base/vector.h"
#include "scheme/methods.h"
#include "study/steady/newton.h"

#include <lbeig/flow.h>

#define LEAST_NODES 3 /* to fit a parabola */
/* The condition number grows as N^2, and refinement would stall not far beyond this. */
#define MOST_NODES 100000
/* The squares of a weaker flow would underflow. */
#define LEAST_DRIVE 1e-100
/* Far beyond any coefficient in use, so a larger one is taken for a slip. */
#define MOST_EPS_J2 100
/* The flow is steady once its residual is below this share of it. */
#define TOLERANCE 1e-9

lbeig_drive lbeig_drive_defaults(void) {
    return (lbeig_drive){.force = 1e-5, .eps_j2 = USUAL_EPS_J2};
}

static lbeig_status check_channel(const lbeig_problem *problem, lbeig_error *error) {
    const lbeig_domain *domain = &problem->domain;
    const int nodes = domain->size[1] ? domain->size[1] : domain->n;
    if (domain->kind != LBEIG_CHANNEL || domain->periodic[1]) {
        return REFUSE(error, "domain", "steady flows are sought in a channel, between two walls");
    }
    if (domain->size[0] > 1 || domain->size[2] > 1) {
        return REFUSE(error, domain->size[0] > 1 ? "Nx" : "Nz",
                      "a steady flow is uniform along the walls, and takes one node along them");
    }
    if (problem->velocity[0] != 0 || problem->velocity[2] != 0) {
        return REFUSE(error, problem->velocity[0] != 0 ? "ux" : "uz",
                      "a steady flow is not linearised about another; move the walls instead");
    }
    const lbeig_equilibrium_kind equilibrium = problem->collision.equilibrium;
    if (problem->collision.smagorinsky > 0 || (equilibrium != LBEIG_EQUILIBRIUM_DEFAULT &&
                                               equilibrium != LBEIG_EQUILIBRIUM_INCOMPRESSIBLE)) {
        return REFUSE(error, problem->collision.smagorinsky > 0 ? "smagorinsky" : "equilibrium",
                      "the exact profiles are for a constant viscosity and density; 'lbeig steady "
                      "--flow' finds these flows with any scheme");
    }
    if (nodes < LEAST_NODES || nodes > MOST_NODES) {
        return REFUSE(error, "N", "a steady flow takes from %d to %d nodes across, and not %d",
                      LEAST_NODES, MOST_NODES, nodes);
    }
    return LBEIG_OK;
}

static lbeig_status check_drive(const lbeig_drive *drive, lbeig_error *error) {
    if (!(fabs(drive->force) < 1) || (drive->force != 0 && fabs(drive->force) < LEAST_DRIVE)) {
        return REFUSE(error, "force", "a force must lie between %g and 1 in size, and %g does not",
                      LEAST_DRIVE, drive->force);
    }
    for (int side = 0; side < 2; side++) {
        if (!(fabs(drive->wall_speed[side]) < 1)) {
            return REFUSE(error, side ? "u-top" : "u-bottom",
                          "the speed of a wall must lie in (-1, 1), and %.10g does not",
                          drive->wall_speed[side]);
        }
    }
    if (drive->force == 0 && fabs(drive->wall_speed[1] - drive->wall_speed[0]) < LEAST_DRIVE) {
        return REFUSE(error, NULL,
                      "nothing shears the fluid: there is no force, and the walls have one speed");
    }
    return LBEIG_OK;
}

/* F L^2 / (8 nu) */
static double poiseuille_peak(const struct model *model, double force) {
    const double length = model->domain.length;
    return force * length * length / (8 * model->collision.viscosity);
}

static lbeig_status check_nonlinear(const struct model *model, const lbeig_drive *drive,
                                    lbeig_error *error) {
    const struct lattice *lattice = &model->lattice;
    if (!(fabs(drive->eps_j2) <= MOST_EPS_J2)) {
        return REFUSE(error, "eps-j2", "the coefficient must lie in [-%d, %d], and %g does not",
                      MOST_EPS_J2, MOST_EPS_J2, drive->eps_j2);
    }
    if (drive->eps_j2 != USUAL_EPS_J2 && lattice->dimension != 2) {
        return REFUSE(error, "eps-j2", "eps is a moment of D2Q9; %s keeps the usual equilibrium",
                      lattice->name);
    }
    if (collision_formulas(&model->collision) &&
        (!model->collision.is_incompressible || drive->eps_j2 != USUAL_EPS_J2)) {
        return REFUSE(
            error, "scheme",
            "nonlinear flows take the equilibrium of formulas as it is, and need its flux "
            "of momentum to be j j; try 'lbeig steady --flow'");
    }
    if (!model->collision.moments && collision_method(model->collision.rates.kind)->equilibrium) {
        return REFUSE(error, "collision",
                      "nonlinear flows have second-order equilibria, and this collision goes "
                      "beyond them; use the regularised one, or 'lbeig steady --flow'");
    }
    const double peak = poiseuille_peak(model, drive->force);
    if (fabs(peak) >= 1) {
        return REFUSE(error, "force",
                      "the flow would peak at %.3g, and nonlinear equilibria need speeds well "
                      "below 1; lower the force",
                      peak);
    }
    return LBEIG_OK;
}

static double mean_speed(const lbeig_drive *drive) {
    return (drive->wall_speed[0] + drive->wall_speed[1]) / 2;
}

static lbeig_status prepare(const lbeig_problem *problem, const lbeig_drive *drive,
                            struct model **model, lbeig_error *error) {
    TRY(lbeig_problem_check(problem, error));
    TRY(check_channel(problem, error));
    REQUIRE(error, drive);
    TRY(check_drive(drive, error));
    lbeig_problem framed = *problem;
    framed.velocity[0] = drive->nonlinear ? mean_speed(drive) : 0;
    TRY(model_create_plain(&framed, model, error));
    lbeig_status status = model_require_fluid(*model, "a channel flow", error);
    if (status == LBEIG_OK && drive->nonlinear) {
        status = check_nonlinear(*model, drive, error);
    }
    TRY_OR_UNDO(status, (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

lbeig_status lbeig_channel_flow_check(const lbeig_problem *problem, const lbeig_drive *drive,
                                      lbeig_error *error) {
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(prepare(problem, drive, &model, error));
    return LBEIG_OK;
}

/* ---- The profile ---- */

/* value + slope y + bend y^2 */
struct parabola {
    double value, slope, bend;
};

static double evaluate(struct parabola p, double y) {
    return p.value + y * (p.slope + y * p.bend);
}

/* Least squares on evenly spaced nodes, where 1, t and t^2 - mean(t^2) are orthogonal if t is
 * measured from the middle. */
static struct parabola fit(const lbeig_flow *flow, bool is_curved) {
    const double n = flow->nodes;
    const double middle = flow->y[0] + (n - 1) / 2;
    const double spread = (n * n - 1) / 12;
    double mean = 0;
    double slope = 0;
    double bend = 0;
    for (int i = 0; i < flow->nodes; i++) {
        const double t = i - (n - 1) / 2;
        mean += flow->velocity[i] / n;
        slope += flow->velocity[i] * t / (n * spread);
        bend += flow->velocity[i] * (t * t - spread) / (n * spread * (n * n - 4) / 15);
    }
    bend = is_curved ? bend : 0;
    return (struct parabola){mean - slope * middle + bend * (middle * middle - spread),
                             slope - 2 * bend * middle, bend};
}

/* The root on the side of the vertex where the exact profile, of this slope at y = 0, has its own.
 * NaN if there is none. */
static double root(struct parabola p, double exact_slope) {
    const double discriminant = p.slope * p.slope - 4 * p.bend * p.value;
    const double y = -2 * p.value / (p.slope + copysign(sqrt(discriminant), exact_slope));
    return isfinite(y) ? y + 0 : NAN; /* never -0 */
}

/* The velocities are left relative to the walls' mean speed. */
static void read_nodes(const struct simulation *state, lbeig_flow *flow) {
    const struct collision *collision = &state->model->collision;
    const struct lattice *lattice = collision->lattice;
    for (int i = 0; i < flow->nodes; i++) {
        const double *f = state->state + i * lattice->q, density = collision->conserved[0];
        flow->y[i] = state->model->domain.side_xi[1][0] + i;
        flow->density[i] = density + short_dot(lattice->q, lattice->invariant[0], f);
        flow->velocity[i] =
            (short_dot(lattice->q, lattice->invariant[1], f) + collision->force[0] / 2) / density;
    }
}

/* The largest less the least value of p on [0, length]. */
static double range(struct parabola p, double length) {
    const double vertex = p.bend == 0 ? 0 : fmin(fmax(-p.slope / (2 * p.bend), 0), length);
    const double low = evaluate(p, 0);
    const double high = evaluate(p, length);
    const double extreme = evaluate(p, vertex);
    return fmax(fmax(low, high), extreme) - fmin(fmin(low, high), extreme);
}

static void measure_profile(const struct simulation *state, const lbeig_drive *drive,
                            lbeig_flow *flow) {
    const double length = flow->length;
    const double peak =
        poiseuille_peak(state->model, drive->force / state->model->collision.conserved[0]);
    const double lower = drive->wall_speed[0] - mean_speed(drive);
    const double shear = (drive->wall_speed[1] - drive->wall_speed[0]) / length;
    const struct parabola exact = {lower, shear + 4 * peak / length, -4 * peak / (length * length)};

    read_nodes(state, flow);
    struct parabola fitted = fit(flow, drive->force != 0);
    fitted.value -= lower;
    flow->wall_offset = root(fitted, exact.slope);
    fitted.slope -= shear;
    flow->u_max = fitted.bend == 0 ? NAN : evaluate(fitted, -fitted.slope / (2 * fitted.bend));
    flow->u_max_rel = flow->u_max / peak;

    double error = 0;
    for (int i = 0; i < flow->nodes; i++) {
        const double expected = evaluate(exact, flow->y[i]);
        error = fmax(error, fabs(flow->velocity[i] - expected));
        flow->exact[i] = expected + mean_speed(drive);
        flow->velocity[i] += mean_speed(drive);
    }
    flow->profile_error = error / range(exact, length);
}

/* ---- The steady state ---- */

static lbeig_status give_drive(struct model *model, const lbeig_drive *drive, lbeig_error *error) {
    struct collision *collision = &model->collision;
    struct boundary *boundary = &model->boundary;
    collision->equilibrium =
        collision_formulas(collision) ? collision->equilibrium : incompressible_equilibrium;
    collision->is_incompressible = true;
    collision->is_linear = !drive->nonlinear;
    collision->eps_j2 = drive->nonlinear ? drive->eps_j2 : USUAL_EPS_J2;
    collision->force[0] = drive->force;
    boundary->is_plain = false;
    boundary->keeps_rest = true;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        boundary->is_posed[side] = true;
    }
    boundary->flow[LBEIG_SIDE_BOTTOM].velocity[0] = drive->wall_speed[0] - mean_speed(drive);
    boundary->flow[LBEIG_SIDE_TOP].velocity[0] = drive->wall_speed[1] - mean_speed(drive);
    return collision_compile(collision, error);
}

/* A closure that does not keep a fluid at rest holds the density itself. */
static lbeig_status find_open_walls(struct equations *equations, lbeig_error *error) {
    struct simulation *flow = &equations->flow;
    const size_t order = flow->sector.order;
    equations_drift_direction(equations, 0, flow->state);
    flow->strength = 0;
    TRY(simulation_find_change(flow, error));
    if (vector_largest(order, flow->change) >
        ROUNDING_MARGIN * ROUNDING_MARGIN * ROUNDING_RESIDUAL) {
        equations->pockets.sealed = 0;
    }
    memset(flow->state, 0, order * sizeof *flow->state);
    return equations_set_strength(equations, 1, error);
}

static lbeig_status make_steady(struct newton *newton, const lbeig_drive *drive, double *residual,
                                lbeig_error *error) {
    struct equations *equations = &newton->equations;
    const struct simulation *flow = &equations->flow;
    const char *wall = flow->model->boundary.closure[LBEIG_SIDE_BOTTOM]->name;
    TRY(find_open_walls(equations, error));
    const lbeig_status status =
        newton_solve(newton, (struct newton_request){.reach = INFINITY}, error);
    TRY(status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status);
    *residual = equations->residual /
                fmax(vector_largest(flow->sector.order, flow->state), fabs(drive->force));
    if (newton->outcome.is_singular || (status != LBEIG_OK && !drive->nonlinear)) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "%s singles out no steady flow: a mode besides the mass neither grows nor "
                    "decays, to working precision; change xi, N or the rates",
                    wall);
    }
    if (status != LBEIG_OK || !(*residual <= TOLERANCE)) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "no steady flow was found with %s (residual %.2g); %s", wall, *residual,
                    drive->nonlinear ? "lower the force or the speed of the walls"
                                     : "rounding errors swamp it, so change xi, N or the rates");
    }
    return LBEIG_OK;
}

/* The arrays of the result follow it in one block. */
static lbeig_status solve(struct newton *newton, const lbeig_drive *drive, lbeig_flow **flow,
                          lbeig_error *error) {
    double residual = 0;
    TRY(make_steady(newton, drive, &residual, error));
    const struct model *model = newton->equations.model;
    const size_t nodes = model->domain.nodes;
    *flow = allocate(1, sizeof **flow + 4 * nodes * sizeof(double));
    TRY_ALLOCATED(*flow, error);
    double *arrays = (double *)(*flow + 1);
    **flow = (lbeig_flow){.lattice = model->lattice.name,
                          .nodes = (int)nodes,
                          .length = model->domain.length,
                          .y = arrays,
                          .velocity = arrays + nodes,
                          .exact = arrays + 2 * nodes,
                          .density = arrays + 3 * nodes,
                          .mass_drift = newton->equations.drift,
                          .residual = residual,
                          .fallback_links = model->fallback_links};
    measure_profile(&newton->equations.flow, drive, *flow);
    return LBEIG_OK;
}

lbeig_status lbeig_channel_flow(const lbeig_problem *problem, const lbeig_drive *drive,
                                lbeig_flow **flow, lbeig_error *error) {
    REQUIRE(error, flow);
    *flow = NULL;
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(prepare(problem, drive, &model, error));
    const lbeig_solver direct = {.route = LBEIG_SHIFT_INVERT};
    struct newton_tally tally = {0};
    SCOPED(newton_release) struct newton newton = {0};
    TRY(give_drive(model, drive, error));
    TRY(newton_init(&newton, problem, model, &direct, true, &tally, error));
    return solve(&newton, drive, flow, error);
}

void lbeig_flow_destroy(lbeig_flow *flow) {
    free(flow);
}

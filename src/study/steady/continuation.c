#include "study/steady/steady.h"

#include "base/vector.h"
#include "operator/stepper.h"
#include "study/steady/equations.h"
#include "study/steady/newton.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Below this Reynolds number the equations are nearly linear, and rest is guess enough. */
#define CREEPING_REYNOLDS 20

/* A fluid is thickened until it creeps, but to no tau above this, past which walls shift. */
#define THICKEST_TAU 1.0

/* A coarser grid is no guide to a finer one past this Reynolds number of a cell, U / nu. */
#define MOST_CELL_REYNOLDS 32

/* A step with no predictor may raise the Reynolds number by this factor. */
#define FIRST_RATIO 2

/* A speed below this is the rounding of a fluid at rest, as under gravity. */
#define AT_REST 1e-13

/* GMRES holds defects in single precision, which ends at 1e-38, and they fall by up to 1e-16. */
#define LEAST_DRIVE 1e-21

/* The steps by which a scheme's initial values are marched, doubling from try to try. */
#define FIRST_MARCH 128
#define LONGEST_MARCH 4096

/* Noise of this size on a fluid at rest proves it unstable if it grows a millionfold, which no
 * transient does. It is marched for so many updates of one population, about a second, or so many
 * steps. */
#define NOISE 1e-11
#define CONCLUSIVE_GROWTH 1e6
#define PROBING_WORK 5e7
#define LONGEST_PROBE 10000

/* In units of L / U: a march from rest is first judged after the first of these times, may wander
 * until the second, and ends by the third. */
#define FIRST_TIME 2
#define WANDERING_TIME 16
#define LONGEST_TIME 256

/* It ends once its defect has fallen by the first factor, and has settled if by the second. */
#define AMPLE_FALL 1000
#define LEAST_FALL 30

/* A leap over a fold starts and lands this factor from it in the Reynolds number. */
#define LEAP_RATIO 1.5

/* It must not be moved. */
struct path {
    const lbeig_problem *problem;
    struct newton newton;
    struct branch branch;
    double speed;    /* the problem's, or the largest of a side; 0 if neither is known */
    double reynolds; /* at full strength; 0 or NaN if it is not known */
};

static const struct sector *sector_of(const struct path *path) {
    return &path->newton.equations.flow.sector;
}

static double *state_of(const struct path *path) {
    return path->newton.equations.flow.state;
}

static double length_of(const struct path *path, const struct model *model) {
    return path->problem->length > 0 ? path->problem->length : model->domain.length;
}

static void path_release(struct path *path) {
    newton_release(&path->newton);
    branch_reset(&path->branch);
    *path = (struct path){0};
}

/* A flow whose speed the sides impose is followed in its viscosity. In any other, the speed is a
 * result that rises as the viscosity falls, which the drive does as well. */
static lbeig_status path_init(struct path *path, const lbeig_problem *problem, struct model *model,
                              const lbeig_solver *solver, struct newton_tally *tally,
                              lbeig_error *error) {
    *path = (struct path){.problem = problem, .branch.newton = &path->newton};
    double imposed = 0;
    TRY(model->own ? LBEIG_OK : openings_check(model, &imposed, error));
    const double force = magnitude_of(problem->force), drive = fmax(force, imposed);
    if (drive > 0 && drive < LEAST_DRIVE) {
        return REFUSE(error, force > 0 ? "force" : NULL,
                      "a drive of %g is under the limit of %g; a flow that creeps scales with it, "
                      "so take a larger one",
                      drive, LEAST_DRIVE);
    }
    path->speed = problem->speed > 0 ? problem->speed : imposed;
    path->reynolds = path->speed * length_of(path, model) / model->collision.viscosity;
    const bool may_creep = !(path->reynolds >= CREEPING_REYNOLDS) && !model->own;
    TRY(newton_init(&path->newton, problem, model, solver, may_creep, tally, error));
    if (imposed > 0 && !may_creep &&
        problem_scale_viscosity(problem, &model->collision, 1, &(struct scaled_problem){0})) {
        const double most = (THICKEST_TAU - 0.5) / sigma_of(model->collision.rates.s_nu);
        path->newton.equations.thickening = fmax(fmin(path->reynolds / CREEPING_REYNOLDS, most), 1);
    }
    return LBEIG_OK;
}

static double share_at(const struct path *path, double strength) {
    return equations_share_at(&path->newton.equations, strength);
}

static double strength_for(const struct path *path, double share) {
    return equations_strength_for(&path->newton.equations, share);
}

static bool has_arrived(const struct path *path) {
    return path->branch.strength == 1;
}

static lbeig_status follow(struct path *path, double share, lbeig_error *error);

/* Joins the branch where the coarse one has this share of the Reynolds number, or at the goal if
 * that is one step further. A fold on the way may be that grid's own. */
static lbeig_status join_coarse(struct path *path, struct path *coarse, double share, double goal,
                                lbeig_error *error) {
    TRY(follow(coarse, share, error));
    if (coarse->branch.strength < strength_for(coarse, share) || coarse->branch.folds > 0) {
        return LBEIG_OK;
    }
    lbeig_state guess;
    SCOPED(free_at) double *storage = NULL;
    TRY(guess_from_state(sector_of(coarse), state_of(coarse), &guess, &storage, error));
    if (share < goal && goal <= FIRST_RATIO * share) {
        guess_apply(&guess, sector_of(path), state_of(path));
        TRY(branch_join(&path->branch, strength_for(path, goal), coarse->branch.sign, error));
    }
    if (path->branch.strength > 0) {
        return LBEIG_OK;
    }
    guess_apply(&guess, sector_of(path), state_of(path));
    return branch_join(&path->branch, strength_for(path, share), coarse->branch.sign, error);
}

/* Tries ever lower Reynolds numbers, until the two grids agree on a flow. */
static lbeig_status try_coarse(struct path *path, struct path *coarse, double goal,
                               lbeig_error *error) {
    struct branch *branch = &coarse->branch;
    const double viscosity = coarse->newton.equations.model->collision.viscosity;
    double share = fmin(goal, MOST_CELL_REYNOLDS * viscosity / path->speed);
    branch->is_rough = true;
    while (path->branch.strength == 0 && share * path->reynolds >= CREEPING_REYNOLDS) {
        TRY(join_coarse(path, coarse, share, goal, error));
        share = share_at(coarse, branch->folds > 0 ? branch->first_fold : branch->strength) / 2;
        branch_reset(branch);
    }
    return LBEIG_OK;
}

/* A coarse grid that loses the geometry, and is refused, is merely of no help. */
static lbeig_status start_from_coarse(struct path *path, double share, lbeig_error *error) {
    struct newton *newton = &path->newton;
    const struct model *fine = newton->equations.model;
    struct scaled_problem halved;
    TRY(path->problem->scheme ? equations_set_strength(&newton->equations, 1, error) : LBEIG_OK);
    if (!guess_coarsen(path->problem, fine, &halved)) {
        return LBEIG_OK;
    }
    SCOPED(model_destroy_at) struct model *model = NULL;
    SCOPED(path_release) struct path coarse = {0};
    lbeig_status status = model_create(fine->team, &halved.problem, &model, error);
    if (status == LBEIG_OK) {
        status = path_init(&coarse, &halved.problem, model, newton->solver, newton->tally, error);
    }
    if (status == LBEIG_OK) {
        status = try_coarse(path, &coarse, share, error);
    }
    return status == LBEIG_BAD_INPUT ? LBEIG_OK : status;
}

/* Marches until `end`, and measures the state there. *defect is infinite if the run blows up. */
static lbeig_status march_until(struct path *path, struct stepper *stepper, double end,
                                double *defect, lbeig_error *error) {
    struct equations *equations = &path->newton.equations;
    while ((double)stepper->time < end && !stepper_blew_up(stepper)) {
        TRY(solver_report(path->newton.solver, -1, error));
        TRY(stepper_advance(stepper, FIRST_MARCH, error));
    }
    stepper_read(stepper, 0, 1, state_of(path));
    TRY(equations_measure(equations, error));
    TRY(vector_norm(equations->model->team, sector_of(path)->order, equations->flow.change, defect,
                    error));
    *defect = stepper_blew_up(stepper) || isnan(*defect) ? INFINITY : *defect;
    return LBEIG_OK;
}

/* A run that settles has followed the branch for a fraction of the steps that GMRES would take. */
static lbeig_status march_from_rest(struct path *path, bool *has_settled, lbeig_error *error) {
    struct model *model = path->newton.equations.model;
    const double unit = length_of(path, model) / path->speed;
    TRY(equations_set_strength(&path->newton.equations, 1, error));
    SCOPED(stepper_release) struct stepper stepper = {0};
    TRY(stepper_init(&stepper, model, path->problem, 0, NULL, error));
    stepper.ramp = (long)unit;
    double first = 0, before = INFINITY;
    TRY(march_until(path, &stepper, FIRST_TIME * unit, &first, error));
    double defect = first;
    for (int time = 2 * FIRST_TIME; time <= LONGEST_TIME && AMPLE_FALL * defect > first &&
                                    (time <= WANDERING_TIME || defect < before / 2);
         time *= 2) {
        before = defect;
        TRY(march_until(path, &stepper, time * unit, &defect, error));
    }
    *has_settled = LEAST_FALL * defect < first;
    return LBEIG_OK;
}

static lbeig_status start_from_march(struct path *path, lbeig_error *error) {
    bool has_settled = false;
    TRY(march_from_rest(path, &has_settled, error));
    return has_settled ? branch_join(&path->branch, 1, 1, error) : LBEIG_OK;
}

/* The share of the Reynolds number that a step without a predictor may reach. From rest only the
 * determinant checks it, which GMRES knows too little of, so there it must end in a creeping flow.
 */
static double first_share(const struct path *path) {
    if (path->branch.strength > 0) {
        return FIRST_RATIO * share_at(path, path->branch.strength);
    }
    const bool is_unchecked = newton_is_matrix_free(&path->newton) && !path->newton.may_creep;
    return is_unchecked ? CREEPING_REYNOLDS / path->reynolds : 1;
}

/* Follows the branch from rest to a share of the Reynolds number. It has a corner where the drive
 * is full and the viscosity starts to fall. */
static lbeig_status follow(struct path *path, double share, lbeig_error *error) {
    struct branch *branch = &path->branch;
    if (share * path->reynolds >= CREEPING_REYNOLDS) {
        TRY(branch->is_rough ? LBEIG_OK : newton_measure_rest(&path->newton, error));
        TRY(start_from_coarse(path, share, error));
        const bool may_march = newton_is_matrix_free(&path->newton) && share == 1 &&
                               branch->strength == 0 && !path->newton.tally->is_wary;
        TRY(may_march ? start_from_march(path, error) : LBEIG_OK);
    }
    const double goal = strength_for(path, share);
    const double corner = fmin(strength_for(path, 1 / path->newton.equations.thickening), goal);
    if (branch->strength < corner) {
        TRY(branch_follow(branch, strength_for(path, first_share(path)), corner, error));
    }
    if (branch->strength >= corner && branch->strength < goal) {
        TRY(branch_follow(branch, strength_for(path, first_share(path)), goal, error));
    }
    return LBEIG_OK;
}

/* Where the branch does not come back from a fold, another may go on straight ahead, as it does
 * past the resonance of a wall's mode. Newton's method leaps the gap from well before the turn. */
static lbeig_status leap_fold(struct path *path, lbeig_error *error) {
    struct branch *branch = &path->branch;
    const struct branch lost = *branch;
    const double fold = share_at(path, lost.first_fold);
    branch_reset(branch);
    TRY(follow(path, fold / LEAP_RATIO, error));
    const double landing = strength_for(path, fmin(fold * LEAP_RATIO, 1));
    TRY(branch_join(branch, landing, 0, error));
    if (branch->strength == landing && !has_arrived(path)) {
        TRY(branch_follow(branch, 1, 1, error));
    }
    branch->folds += lost.folds;
    branch->first_fold = lost.first_fold;
    branch->furthest = fmax(branch->furthest, lost.furthest);
    return LBEIG_OK;
}

static lbeig_status follow_from_rest(struct path *path, lbeig_error *error) {
    struct newton_tally *tally = path->newton.tally;
    TRY(follow(path, 1, error));
    if (tally->has_met_growth) {
        tally->is_wary = true;
        branch_reset(&path->branch);
        TRY(follow(path, 1, error));
    }
    return !has_arrived(path) && path->branch.folds > 0 ? leap_fold(path, error) : LBEIG_OK;
}

/* Follows the present state, which is steady in a problem near this one, as its defect is taken
 * away. */
static lbeig_status follow_from_here(struct path *path, lbeig_error *error) {
    struct equations *equations = &path->newton.equations;
    const size_t bytes = sector_of(path)->order * sizeof *equations->offset;
    TRY(equations_measure(equations, error));
    TRY(branch_restart(&path->branch, error));
    SCOPED(free_at) double *offset = allocate(bytes, 1);
    TRY_ALLOCATED(offset, error);
    equations->offset = memcpy(offset, equations->flow.change, bytes);
    const lbeig_status status = branch_follow(&path->branch, 1, 1, error);
    equations->offset = NULL;
    return status;
}

static lbeig_status leave_uncarried(struct path *path, unsigned sets, lbeig_error *error) {
    struct equations *equations = &path->newton.equations;
    equations->model->collision.moments->uncarried = sets;
    site_kernels_release(&equations->flow.sites);
    return collision_compile(&equations->model->collision, error);
}

/* A passive scalar is linear, but at some lower speed its equations may be singular, and no branch
 * passes that. So it is carried only once the flow is found. */
static lbeig_status follow_carriers_first(struct path *path, unsigned passive, lbeig_error *error) {
    TRY(leave_uncarried(path, passive, error));
    TRY(follow_from_rest(path, error));
    TRY(leave_uncarried(path, 0, error));
    return has_arrived(path) ? follow_from_here(path, error) : LBEIG_OK;
}

static lbeig_status start_from_guess(struct path *path, lbeig_error *error) {
    const lbeig_state *guess = path->problem->guess;
    TRY(newton_measure_rest(&path->newton, error));
    guess_apply(guess, sector_of(path), state_of(path));
    TRY(guess_has_populations(guess, sector_of(path)->model)
            ? follow_from_here(path, error)
            : branch_join(&path->branch, 1, 0, error));
    if (!has_arrived(path)) {
        branch_reset(&path->branch);
    }
    return LBEIG_OK;
}

static lbeig_status march(struct path *path, int steps, lbeig_error *error) {
    for (int t = 1; t <= steps; t++) {
        TRY(solver_report(path->newton.solver, -1, error));
        TRY(simulation_advance(&path->newton.equations.flow, t, error));
    }
    return LBEIG_OK;
}

/* Tries Newton's method after ever longer marches from a state, of which the first has so many
 * steps. */
static lbeig_status enter_from_march(struct path *path, double *marched, int first,
                                     lbeig_error *error) {
    const size_t bytes = sector_of(path)->order * sizeof *marched;
    TRY(equations_set_strength(&path->newton.equations, 1, error));
    for (int steps = first; steps <= LONGEST_MARCH && !has_arrived(path);
         steps = steps ? 2 * steps : FIRST_MARCH) {
        memcpy(state_of(path), marched, bytes);
        const lbeig_status status = march(path, steps, error);
        if (status != LBEIG_OK) {
            return status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status;
        }
        memcpy(marched, state_of(path), bytes);
        TRY(branch_join(&path->branch, 1, 0, error));
    }
    return LBEIG_OK;
}

/* Initial values ask for one steady state among several, so no other will do in its place. */
static lbeig_status start_from_scheme(struct path *path, lbeig_error *error) {
    TRY(newton_measure_rest(&path->newton, error));
    SCOPED(free_at) double *marched = allocate(sector_of(path)->order, sizeof *marched);
    TRY_ALLOCATED(marched, error);
    guess_from_scheme(sector_of(path), marched);
    TRY(enter_from_march(path, marched, 0, error));
    return has_arrived(path)
               ? LBEIG_OK
               : FAIL(error, LBEIG_NOT_CONVERGED,
                      "no steady state was found near the scheme's initial values; bring them "
                      "closer, or leave them out to start from the base state");
}

/* A caller's step has nothing to turn down but the defect of its state. From rest, taking that away
 * by degrees is much like raising the speed. */
static lbeig_status start_from_array(struct path *path, lbeig_error *error) {
    const size_t order = sector_of(path)->order;
    SCOPED(free_at) double *given = allocate(order, sizeof *given);
    TRY_ALLOCATED(given, error);
    memcpy(given, state_of(path), order * sizeof *given);
    TRY(follow_from_here(path, error));
    if (!has_arrived(path)) {
        branch_reset(&path->branch);
        TRY(enter_from_march(path, given, LONGEST_MARCH / 4, error));
    }
    return has_arrived(path)
               ? LBEIG_OK
               : FAIL(error, LBEIG_NOT_CONVERGED,
                      "Newton's method found no steady state of the step; hand in the steady state "
                      "of a like flow, such as a more viscous one");
}

/* From the first start that serves. */
static lbeig_status find_state(struct path *path, lbeig_error *error) {
    if (sector_of(path)->model->own) {
        return start_from_array(path, error);
    }
    if (guess_serves(path->problem->guess, sector_of(path)->model)) {
        TRY(start_from_guess(path, error));
    }
    if (has_arrived(path)) {
        return LBEIG_OK;
    }
    if (scheme_has_initial_values(path->problem->scheme)) {
        return start_from_scheme(path, error);
    }
    const unsigned passive = path->problem->scheme ? scheme_passive_sets(path->problem->scheme) : 0;
    return passive ? follow_carriers_first(path, passive, error) : follow_from_rest(path, error);
}

/* Marches noise with nothing driving the fluid. *doubling is its time in steps, or 0. */
static lbeig_status probe_rest(struct path *path, double *doubling, lbeig_error *error) {
    struct equations *equations = &path->newton.equations;
    const struct model *model = equations->model;
    TRY(equations_set_strength(equations, 1, error));
    equations->thickening = 1;
    TRY(equations_set_strength(equations, 0, error));
    guess_apply(NULL, sector_of(path), state_of(path));
    uint64_t seed = 1;
    for (size_t i = 0; i < sector_of(path)->order; i++) {
        state_of(path)[i] += NOISE * random_uniform(&seed);
    }
    TRY(equations_measure(equations, error));
    const double first = fmax(equations->residual, NOISE);
    const double most_steps =
        fmin(PROBING_WORK / ((double)model->domain.nodes * model->lattice.q), LONGEST_PROBE);
    *doubling = 0;
    for (int t = 1; t <= most_steps && *doubling == 0 && equations->residual > first / 100; t++) {
        vector_add(sector_of(path)->order, 1, equations->flow.change, state_of(path));
        TRY(equations_measure(equations, error));
        const double growth = equations->residual / first;
        *doubling = growth < CONCLUSIVE_GROWTH ? 0 : t / log2(growth);
    }
    return LBEIG_OK;
}

static const char *remedy_for(const struct path *path) {
    if (path->newton.outcome.is_singular) {
        return "the walls leave a mode neutral, so the state is not unique; use the krylov "
               "solver, another closure or a finer grid";
    }
    if (path->newton.outcome.has_stalled) {
        return "GMRES stalled, as it does where the scheme is unstable or barely damped; raise "
               "the viscosity, try another collision, or use the direct solver on a smaller grid";
    }
    if (!model_is_posed_fluid(path->newton.equations.model)) {
        return "see that a side lets out what a source or another side brings in, refine the "
               "grid, or give the scheme 'initial' values";
    }
    if (newton_is_matrix_free(&path->newton)) {
        return "refine the grid, lower the speed, try another collision, or use the direct "
               "solver, which gets further than GMRES if it fits";
    }
    return "refine the grid, lower the speed, try another collision, or give a velocity field as "
           "a first guess";
}

/* Says how far the branch got, and where it turned back. */
static void describe_progress(const struct path *path, char *text, size_t size) {
    const double furthest = share_at(path, path->branch.furthest);
    const double fold = share_at(path, path->branch.first_fold), reynolds = path->reynolds;
    char turn[80] = "";
    if (path->branch.folds > 0) {
        (void)snprintf(turn, sizeof turn,
                       ", and the branch from rest turns back at a fold at %.4g%s",
                       fold * (reynolds > 0 ? reynolds : 100), reynolds > 0 ? "" : " %");
    }
    if (reynolds > 0) {
        (void)snprintf(text, size, " at Re = %.6g; the last Re reached was %.4g%s", reynolds,
                       furthest * reynolds, turn);
    } else {
        (void)snprintf(text, size, "; it reached %.3g %% of the drive%s", 100 * furthest, turn);
    }
}

static lbeig_status report_failure(struct path *path, lbeig_error *error) {
    char progress[160];
    describe_progress(path, progress, sizeof progress);
    double doubling = 0;
    TRY(probe_rest(path, &doubling, error));
    if (doubling > 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "Newton's method found no steady state%s; the scheme is unstable even at rest, "
                    "where noise doubles in about %.0f steps, so no speed is low enough; raise the "
                    "viscosity, or try another collision or wall",
                    progress, ceil(doubling));
    }
    return FAIL(error, LBEIG_NOT_CONVERGED, "Newton's method found no steady state%s; %s", progress,
                remedy_for(path));
}

/* A saved state, or a fluid that nothing drives, may be steady as it is. */
static lbeig_status check_steady(struct path *path, bool *is_steady, lbeig_error *error) {
    struct equations *equations = &path->newton.equations;
    const lbeig_state *guess = path->problem->guess;
    const bool is_saved = guess_has_populations(guess, equations->model);
    const struct own_step *own = equations->model->own;
    *is_steady = false;
    if (!is_saved && !own &&
        (model_is_driven(equations->model) || scheme_has_initial_values(path->problem->scheme))) {
        return LBEIG_OK;
    }
    if (own) {
        own_model_read(sector_of(path), own->state, true, state_of(path));
    } else {
        guess_apply(is_saved ? guess : NULL, sector_of(path), state_of(path));
    }
    TRY(equations_measure(equations, error));
    *is_steady = equations->residual <= equations->rounding && equations->has_density;
    return LBEIG_OK;
}

lbeig_status base_largest_speed(const struct sector *sector, double *largest, lbeig_error *error) {
    double squared = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        double u[3];
        model_velocity_at(sector->model, at.x, u);
        squared = fmax(squared, u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
    }
    *largest = sqrt(squared);
    return team_largest(sector->model->team, largest, error);
}

static lbeig_status give_base(struct path *path, lbeig_steady *described, lbeig_error *error) {
    const lbeig_problem *problem = path->problem;
    struct equations *equations = &path->newton.equations;
    struct model *model = equations->model;
    bool is_steady = false;
    TRY(problem->guess ? guess_check(problem->guess, error) : LBEIG_OK);
    TRY(check_steady(path, &is_steady, error));
    if (!is_steady) {
        TRY(find_state(path, error));
        path->newton.tally->folds = path->branch.folds;
        TRY(has_arrived(path) ? LBEIG_OK : report_failure(path, error));
    }
    const bool may_kink = !described && !collision_is_smooth(&model->collision);
    TRY(may_kink ? simulation_check_smooth(&equations->flow, error) : LBEIG_OK);
    TRY(linearise(model, &equations->flow, !described, error));
    struct base *base = model->base;
    base->drift = equations->drift;
    base->main_drift = equations->main_drift;
    base->residual = equations->residual;
    base->fold = path->branch.folds > 0 ? share_at(path, path->branch.first_fold) : NAN;
    base->speed = path->speed;
    if (base->speed == 0 && model_is_driven(model)) {
        TRY(base_largest_speed(sector_of(path), &base->speed, error));
        const double force = magnitude_of(problem->force);
        base->speed =
            base->speed > (force > 0 ? fmin(AT_REST, force / 2) : AT_REST) ? base->speed : 0;
    }
    base->length = length_of(path, model);
    if (described) {
        return totals_measure(equations, described, error);
    }
    model_find_symmetries(model);
    return LBEIG_OK;
}

lbeig_status model_find_base(struct model *model, const lbeig_problem *problem,
                             const lbeig_solver *solver, lbeig_steady *described,
                             struct newton_tally *tally, lbeig_error *error) {
    TRY(own_model_require_matrix(model, "a steady state", error));
    if (model_depends_on_time(model, problem) || problem->period != 0) {
        return REFUSE(error, NULL,
                      "a side, a force or the collision depends on t, so there is no steady state; "
                      "use 'lbeig "
                      "march', or give 'stability' or 'modes' its --period");
    }
    SCOPED(path_release) struct path path = {0};
    TRY(path_init(&path, problem, model, solver, tally, error));
    return give_base(&path, described, error);
}

/* The caller's route and tolerance are those of its eigenvalues. */
static lbeig_status create_steady(const lbeig_problem *problem, const lbeig_solver *solver,
                                  struct newton_tally *tally, struct model **model,
                                  lbeig_error *error) {
    TRY(model_create(solver ? solver->team : NULL, problem, model, error));
    if (model_needs_base(*model)) {
        lbeig_solver to_rounding = solver ? *solver : lbeig_solver_defaults();
        to_rounding.route = LBEIG_AUTO;
        to_rounding.tolerance = 0;
        TRY_OR_UNDO(model_find_base(*model, problem, &to_rounding, NULL, tally, error),
                    (model_destroy(*model), *model = NULL));
    } else {
        TRY_OR_UNDO(model_check_smooth(*model, error), (model_destroy(*model), *model = NULL));
    }
    return LBEIG_OK;
}

lbeig_status model_create_steady(const lbeig_problem *problem, const lbeig_solver *solver,
                                 struct model **model, lbeig_error *error) {
    return create_steady(problem, solver, &(struct newton_tally){0}, model, error);
}

lbeig_status count_folds(const lbeig_problem *problem, const lbeig_solver *solver, int *folds,
                         lbeig_error *error) {
    struct newton_tally tally = {0};
    struct model *model = NULL;
    const lbeig_status status = create_steady(problem, solver, &tally, &model, error);
    model_destroy(model);
    *folds = tally.folds;
    return status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status;
}

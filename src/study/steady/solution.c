/* A steady state for the caller, with what is measured on it; and plain marching. */
#include "study/steady/steady.h"

#include "study/fields.h"

#include <math.h>
#include <string.h>

/* A uniform flow between plain walls has a steady state too, whose walls then move by the same rule
 * as any other flow's. */
static lbeig_status create_with_flow(const struct lbeig_team *team, const lbeig_problem *problem,
                                     struct model **model, lbeig_error *error) {
    TRY(model_create(team, problem, model, error));
    (*model)->boundary.is_plain = false;
    return LBEIG_OK;
}

/* In an enclosed flow psi is 0 all round, so what the integral leaves at the top is its error and
 * no extremum. */
static bool is_enclosed(const struct model *model) {
    bool encloses = !model->domain.periodic[0];
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        const bool is_open = boundary_is_open(&model->boundary, side) ||
                             (side / 2 == 0 && side_flow_drives(&model->boundary.flow[side]));
        encloses = encloses && !(is_open && domain_has_side(&model->domain, side));
    }
    return encloses;
}

static void measure_fields(lbeig_steady *steady, const struct model *model) {
    const lbeig_fields *fields = steady->fields;
    if (!fields->has_flow) {
        steady->u_max = NAN;
        return;
    }
    double *const *u = fields->re.velocity;
    for (size_t cell = 0; cell < fields->cells; cell++) {
        steady->u_max = fmax(steady->u_max, hypot(hypot(u[0][cell], u[1][cell]), u[2][cell]));
    }
    const double unit = steady->speed > 0 ? steady->speed * steady->length : 1;
    if (fields->dimension > 1 && fields->size[2] == 1) {
        steady->psi_min = stream_extremum(&model->domain, fields, -1, is_enclosed(model)) / unit;
        steady->psi_max = stream_extremum(&model->domain, fields, 1, is_enclosed(model)) / unit;
    }
}

/* Takes the populations from the model's base. */
static lbeig_status describe_whole(lbeig_steady *steady, struct model *model,
                                   const struct sector *sector, lbeig_error *error) {
    TRY(linearise_gather_state(model, sector, error));
    TRY(base_hand_over(model, &steady->state, &steady->fields, error));
    measure_fields(steady, model);
    return LBEIG_OK;
}

static lbeig_status describe(lbeig_steady *steady, struct model *model, bool whole,
                             lbeig_error *error) {
    const struct domain *domain = &model->domain;
    steady->lattice = model->lattice.name;
    steady->nodes = domain->nodes;
    steady->fallback_links = model->fallback_links;
    steady->pockets = domain->pockets;
    steady->through_pockets = domain->through_pockets;
    steady->through_nodes = domain->through_nodes;
    steady->residual = model->base->residual;
    steady->mass_drift = model->base->drift;
    steady->speed = model->base->speed;
    steady->length = model->base->length;
    steady->psi_min = steady->psi_max = NAN;
    memcpy(steady->state.size, domain->size, sizeof steady->state.size);
    SCOPED(sector_release) struct sector sector = {0};
    TRY(sector_init(&sector, model, NULL, error));
    const bool needs_fields = whole || domain->size[2] == 1 || !model->collision.is_fluid;
    return needs_fields ? describe_whole(steady, model, &sector, error)
                        : base_largest_speed(&sector, &steady->u_max, error);
}

static lbeig_status solve(const lbeig_problem *problem, const lbeig_solver *given, bool whole,
                          lbeig_steady *steady, lbeig_error *error) {
    lbeig_solver solver;
    SCOPED(model_destroy_at) struct model *model = NULL;
    struct newton_tally tally = {0};
    TRY(solver_resolve(given, &solver, error));
    TRY(create_with_flow(solver.team, problem, &model, error));
    TRY(model_find_base(model, problem, &solver, steady, &tally, error));
    steady->iterations = tally.iterations;
    steady->factorisations = tally.factorisations;
    steady->steps = tally.steps;
    steady->fold = model->base->fold;
    steady->route = tally.is_matrix_free ? LBEIG_ARNOLDI : LBEIG_SHIFT_INVERT;
    return describe(steady, model, whole, error);
}

lbeig_status steady_solve(const lbeig_problem *problem, const lbeig_solver *solver, bool whole,
                          lbeig_steady **steady, lbeig_error *error) {
    REQUIRE(error, steady);
    *steady = NULL;
    lbeig_steady *made = allocate(1, sizeof *made);
    const lbeig_status status =
        made ? solve(problem, solver, whole, made, error) : OUT_OF_MEMORY(error);
    TRY_OR_UNDO(team_conclude(solver ? solver->team : NULL, status, error),
                lbeig_steady_destroy(made));
    *steady = made;
    return LBEIG_OK;
}

lbeig_status lbeig_steady_solve(const lbeig_problem *problem, const lbeig_solver *solver,
                                lbeig_steady **steady, lbeig_error *error) {
    return steady_solve(problem, solver, true, steady, error);
}

void lbeig_steady_destroy(lbeig_steady *steady) {
    if (steady) {
        free((double *)steady->state.populations);
        free((double *)steady->state.array);
        lbeig_fields_destroy(steady->fields);
        free(steady);
    }
}

static lbeig_status march(struct simulation *flow, int steps, double *populations,
                          lbeig_error *error) {
    const struct sector *sector = &flow->sector;
    const size_t q = (size_t)sector->model->lattice.q;
    const double *uniform = flow->model->collision.base;
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        flow->state[at.index] = populations[at.node.cell * q + (size_t)at.j] - uniform[at.j];
    }
    for (int t = 1; t <= steps; t++) {
        TRY(simulation_advance(flow, t, error));
    }
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        populations[at.node.cell * q + (size_t)at.j] = flow->state[at.index] + uniform[at.j];
    }
    return LBEIG_OK;
}

lbeig_status lbeig_march(const lbeig_problem *problem, int steps, double *populations,
                         lbeig_error *error) {
    REQUIRE(error, populations);
    TRY(problem_refuse_step(problem, error));
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(create_with_flow(NULL, problem, &model, error));
    SCOPED(simulation_release) struct simulation flow = {0};
    TRY(simulation_init(&flow, model, error));
    return march(&flow, steps, populations, error);
}

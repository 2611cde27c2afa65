/* A steady state for the caller, with what is measured on it; and plain marching. */
#include "study/steady/steady.h"

#include "operator/linearise.h"
#include "study/fields.h"
#include "study/steady/continuation.h"
#include "study/vorticity.h"

#include <math.h>
#include <string.h>

/* A uniform flow between plain walls has a steady state too, whose walls then move by the same rule
 * as any other flow's. */
static lbeig_status create_with_flow(const struct team *team, const lbeig_problem *problem,
                                     struct model **model, lbeig_error *error) {
    TRY(model_create_shared(team, problem, model, error));
    (*model)->boundary.is_plain = false;
    return LBEIG_OK;
}

/* A link of this direction meets the body along c. */
struct body_link {
    int direction, c[3];
};

/* The links from the node x that end on the body, directly or after a reflection in a slip side. */
static int find_body_links(const struct model *model, const int x[3],
                           struct body_link links[MAX_Q]) {
    const struct domain *domain = &model->domain;
    const unsigned mirrors =
        boundary_sides_with(&model->boundary, (struct scheme_rule){.closure = &slip_closure}, 0);
    int count = 0;
    for (int j = 0; j < model->lattice.fluid_q; j++) {
        const int *c = model->lattice.c[j];
        int step[3] = {c[0], c[1], c[2]};
        if (domain_has_node(domain, x, c, 1)) {
            continue;
        }
        if (domain_cut(domain, x, c).side == LBEIG_SIDE_BODY ||
            (link_reflect(domain, mirrors, x, step) && !domain_has_node(domain, x, step, 1))) {
            links[count++] =
                (struct body_link){j, {2 * step[0] - c[0], 2 * step[1] - c[1], 2 * step[2] - c[2]}};
        }
    }
    return count;
}

/* Adds the momentum that these links of a node hand the wall in a step, beyond that of a fluid at
 * rest: what leaves along each, and what comes back. */
static void add_exchanged(const struct model *model, size_t cell, const struct body_link *links,
                          int count, double force[3]) {
    const struct lattice *lattice = &model->lattice;
    const double *f = linearisation_state(model->base, cell);
    scalar before[MAX_Q];
    for (int k = 0; k < lattice->q; k++) {
        before[k] = f[k];
    }
    struct readings readings;
    collision_apply(&model->collision, before, model->drive.force, &readings);
    for (const struct body_link *link = links; link < links + count; link++) {
        const int j = link->direction;
        const int back = lattice->opposite[j];
        const double mass_mode = model->collision.is_incompressible ? lattice->w[back] : f[back];
        const double returned = f[back] + model->base->drift * mass_mode;
        const double momentum =
            creal(readings.of[AFTER_COLLISION][j]) + returned - 2 * lattice->w[j];
        for (int axis = 0; axis < 3; axis++) {
            force[axis] += link->c[axis] * momentum;
        }
    }
}

/* What is added up over the nodes, and over a team. */
union totals {
    struct {
        double force[3], flow, body_links, fluid_nodes;
    };
    double all[6];
};

static lbeig_status measure_totals(lbeig_steady *steady, const struct sector *sector,
                                   lbeig_error *error) {
    const struct model *model = sector->model;
    union totals totals = {0};
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const unsigned char cell = model->domain.cell[at.cell];
        struct body_link links[MAX_Q];
        const int count = cell == CELL_EDGE ? find_body_links(model, at.x, links) : 0;
        if (count > 0) {
            add_exchanged(model, at.cell, links, count, totals.force);
        }
        double u[3];
        model_velocity_at(model, at.x, u);
        /* What moves in a sealed pocket is the error of its walls. */
        totals.flow +=
            cell_is_fluid(cell) && domain_leads_through(&model->domain, at.cell) ? u[0] : 0;
        totals.body_links += count;
        totals.fluid_nodes += cell_is_fluid(cell);
    }
    TRY(team_sum(model->team, totals.all, sizeof totals.all / sizeof *totals.all, error));
    for (int axis = 0; axis < 3; axis++) {
        steady->body_force[axis] = totals.body_links > 0 ? totals.force[axis] : NAN;
    }
    steady->through_flow += model->collision.moments ? NAN : totals.flow;
    steady->fluid_nodes = (size_t)totals.fluid_nodes;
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
    TRY(fields_of_base(model, &steady->fields, error));
    measure_fields(steady, model);
    for (int axis = 0; axis < 3; axis++) {
        steady->state.velocity[axis] = steady->fields->re.velocity[axis];
    }
    steady->state.populations = model->base->state;
    steady->state.q = model->base->q;
    model->base->state = NULL;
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
    struct sector sector;
    TRY(sector_init(&sector, model, NULL, error));
    lbeig_status status = measure_totals(steady, &sector, error);
    if (status == LBEIG_OK) {
        const bool needs_fields = whole || domain->size[2] == 1 || model->collision.moments;
        status = needs_fields ? describe_whole(steady, model, &sector, error)
                              : base_largest_speed(&sector, &steady->u_max, error);
    }
    sector_release(&sector);
    return status;
}

static lbeig_status solve(const struct team *team, const lbeig_problem *problem,
                          const lbeig_solver *given, bool whole, lbeig_steady *steady,
                          lbeig_error *error) {
    lbeig_solver solver;
    struct model *model = NULL;
    struct newton_tally tally = {0};
    TRY(solver_resolve(given, &solver, error));
    TRY(create_with_flow(team, problem, &model, error));
    lbeig_status status = model_find_base(model, problem, &solver, BASE_TO_DESCRIBE, &tally, error);
    if (status == LBEIG_OK) {
        steady->iterations = tally.iterations;
        steady->factorisations = tally.factorisations;
        steady->steps = tally.steps;
        steady->fold = model->base->fold;
        steady->route = tally.is_matrix_free ? LBEIG_ARNOLDI : LBEIG_SHIFT_INVERT;
        steady->through_flow = tally.flux_correction;
        status = describe(steady, model, whole, error);
    }
    model_destroy(model);
    return status;
}

lbeig_status steady_in_team(const struct team *team, const lbeig_problem *problem,
                            const lbeig_solver *solver, bool whole, lbeig_steady **steady,
                            lbeig_error *error) {
    REQUIRE(error, steady);
    *steady = NULL;
    lbeig_steady *made = allocate(1, sizeof *made);
    const lbeig_status status =
        made ? solve(team, problem, solver, whole, made, error) : OUT_OF_MEMORY(error);
    TRY_OR_UNDO(team_conclude(team, status, error), lbeig_steady_destroy(made));
    *steady = made;
    return LBEIG_OK;
}

lbeig_status lbeig_steady_solve(const lbeig_problem *problem, const lbeig_solver *solver,
                                lbeig_steady **steady, lbeig_error *error) {
    return steady_in_team(NULL, problem, solver, true, steady, error);
}

void lbeig_steady_destroy(lbeig_steady *steady) {
    if (steady) {
        free((double *)steady->state.populations);
        lbeig_fields_destroy(steady->fields);
        free(steady);
    }
}

static lbeig_status march(const struct simulation *flow, int steps, double *populations,
                          lbeig_error *error) {
    const struct sector *sector = &flow->sector;
    const size_t q = (size_t)sector->model->lattice.q;
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        flow->state[at.index] = populations[at.node.cell * q + (size_t)at.j];
    }
    for (int t = 1; t <= steps; t++) {
        TRY(simulation_advance(flow, t, error));
    }
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        populations[at.node.cell * q + (size_t)at.j] = flow->state[at.index];
    }
    return LBEIG_OK;
}

lbeig_status lbeig_march(const lbeig_problem *problem, int steps, double *populations,
                         lbeig_error *error) {
    REQUIRE(error, populations);
    struct model *model = NULL;
    TRY(create_with_flow(NULL, problem, &model, error));
    struct simulation flow;
    lbeig_status status = simulation_init(&flow, model, error);
    if (status == LBEIG_OK) {
        status = march(&flow, steps, populations, error);
    }
    simulation_release(&flow);
    model_destroy(model);
    return status;
}

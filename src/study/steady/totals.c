#include "study/steady/equations.h"

/* How population j of a node departs from the uniform state after collision. */
static double collided(const struct simulation *flow, size_t node, int j) {
    const size_t i = node * (size_t)flow->model->lattice.q + (size_t)j;
    return flow->state[i] + flow->gain[i];
}

/* Adds the momentum that these links of a node hand the wall in a step, beyond that of a fluid at
 * rest: what leaves along each, and what comes back. */
static void add_exchanged(const struct simulation *flow, size_t node, const struct body_link *links,
                          int count, double force[3]) {
    const struct collision *collision = &flow->model->collision;
    const struct lattice *lattice = collision->lattice;
    const double *uniform = collision->base;
    for (const struct body_link *link = links; link < links + count; link++) {
        const int j = link->direction, back = lattice->opposite[j];
        const double returned = flow->state[node * (size_t)lattice->q + (size_t)back];
        const double mass_mode =
            collision_adds_drift(collision) ? lattice->carrier[0][back] : uniform[back] + returned;
        const double carried = body_link_carried(collision, j);
        const double momentum =
            collided(flow, node, j) + returned + flow->model->base->drift * mass_mode + carried;
        for (int axis = 0; axis < 3; axis++) {
            force[axis] += link->c[axis] * momentum;
        }
    }
}

/* The collision must be symmetric in the product that the weights give, as TRT is. */
static bool is_own_adjoint(const struct model *model) {
    const double *force = model->collision.force, *matrix = model->collision.matrix,
                 *w = model->lattice.w;
    const int q = model->lattice.q;
    bool is_own = model_reflects(model) && force[0] != 0 && force[1] == 0 && force[2] == 0;
    for (int j = 0; j < q && is_own; j++) {
        for (int k = 0; k < j; k++) {
            is_own =
                is_own && fabs(matrix[j * q + k] * w[k] - matrix[k * q + j] * w[j]) < SAME_ENTRY;
        }
    }
    return is_own;
}

/* What a forced flow still lacks of its flux is v . r to first order, where r is the defect and v
 * solves the adjoint problem for the flux. Between walls that bounce back, a creeping flow is its
 * own adjoint: v_j = -c_s^2 (f*_-j - w_j) / (w_j F). So this part of v . r at a node costs nothing,
 * and leaves an error of second order. */
static double lacking_flow(const struct simulation *flow, size_t node) {
    const struct collision *collision = &flow->model->collision;
    const struct lattice *lattice = collision->lattice;
    double sum = 0;
    for (int j = 0; j < lattice->q; j++) {
        sum += collided(flow, node, lattice->opposite[j]) / lattice->w[j] *
               flow->change[node * (size_t)lattice->q + (size_t)j];
    }
    return -lattice->cs2 * sum / (collision->force[0] * collision->conserved[0]);
}

/* What is added up over the nodes, and over a team. */
union totals {
    struct {
        double force[3], flow, body_links;
    };
    double all[5];
};

lbeig_status totals_measure(const struct equations *equations, lbeig_steady *steady,
                            lbeig_error *error) {
    const struct sector *sector = &equations->flow.sector;
    const struct model *model = sector->model;
    const bool is_corrected = is_own_adjoint(model);
    union totals totals = {0};
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const unsigned char cell = model->domain.cell[at.cell];
        struct body_link links[MAX_Q];
        const int count = cell == CELL_EDGE && !model->own
                              ? boundary_body_links(&model->boundary, at.x, links)
                              : 0;
        if (count > 0) {
            add_exchanged(&equations->flow, at.node, links, count, totals.force);
        }
        double u[3];
        model_velocity_at(model, at.x, u);
        /* What moves in a sealed pocket is the error of its walls. */
        if (cell_is_fluid(cell) && domain_leads_through(&model->domain, at.cell)) {
            totals.flow += u[0] + (is_corrected ? lacking_flow(&equations->flow, at.node) : 0);
        }
        totals.body_links += count;
    }
    TRY(team_sum(model->team, totals.all, sizeof totals.all / sizeof *totals.all, error));
    for (int axis = 0; axis < 3; axis++) {
        steady->body_force[axis] = totals.body_links > 0 ? totals.force[axis] : NAN;
    }
    steady->through_flow = collision_has_fluid(&model->collision) ? totals.flow : NAN;
    steady->fluid_nodes = model->domain.fluid_nodes;
    return LBEIG_OK;
}

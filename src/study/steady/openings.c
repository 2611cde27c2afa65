#include "study/steady/equations.h"

#include "base/memory.h"

#include <math.h>

/* Velocities that balance in the continuum leave a net flux on the grid, which becomes the drift.
 * Past this share of the flux in and out, they do not balance. The links of a body sample its
 * normal velocity to first order only. */
#define SIDE_IMBALANCE 0.025
#define BODY_IMBALANCE 0.25

/* A formula such as sin(pi x) leaves this share of the speed on a link where it means none. */
#define FLUX_ROUNDING 1e-12

/* What crosses the sides of one pocket. */
struct inflow {
    bool has_way_out;    /* it touches a side that lets the pressure adjust */
    double net, allowed; /* the flux into it, and how much of that may be error */
    lbeig_side side;     /* one that has such a flux */
};

struct openings {
    const struct model *model;
    struct inflow *pocket; /* [pockets] */
    double speed;
    bool has_friction;
};

static void add_link(struct openings *self, struct inflow *inflow, const int x[3], const int c[3]) {
    const struct model *model = self->model;
    const struct cut cut = domain_cut(&model->domain, x, c);
    inflow->has_way_out = inflow->has_way_out || boundary_is_open(&model->boundary, cut.side);
    if (boundary_hold(&model->boundary, cut.side) != HOLDS_VELOCITY) {
        return;
    }
    const struct side_value value = boundary_value(&model->boundary, cut, x, c);
    const double *u = model->collision.velocity;
    const double v[3] = {u[0] + value.velocity[0], u[1] + value.velocity[1],
                         u[2] + value.velocity[2]};
    self->has_friction = true;
    self->speed = fmax(self->speed, magnitude_of(v));
    const double entering = -dot_mixed(c, v);
    if (dot_int(c, c) == 1 && entering != 0) {
        inflow->net += entering;
        inflow->allowed +=
            fabs(entering) * (cut.side == LBEIG_SIDE_BODY ? BODY_IMBALANCE : SIDE_IMBALANCE);
        inflow->side = entering * inflow->net > 0 ? cut.side : inflow->side;
    }
}

/* Where no side moves, the first link that resists the flow settles everything. */
static void add_links(struct openings *self) {
    const struct model *model = self->model;
    const struct domain *domain = &model->domain;
    bool moves = !model_is_at_rest(model);
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        moves = moves || side_flow_drives(&model->boundary.flow[side]);
    }
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells && (moves || !self->has_friction);
         cell++, box_next(domain->size, x)) {
        for (int j = 0; domain->cell[cell] == CELL_EDGE && j < model->lattice.q; j++) {
            if (!domain_has_node(domain, x, model->lattice.c[j], 1)) {
                add_link(self, &self->pocket[domain_pocket_of(domain, cell)], x,
                         model->lattice.c[j]);
            }
        }
    }
}

/* The pockets that have no way out, as one. */
static struct inflow closed_inflow(const struct openings *self) {
    struct inflow total = {0};
    for (size_t p = 0; p < self->model->domain.pockets; p++) {
        const struct inflow *inflow = &self->pocket[p];
        if (!inflow->has_way_out) {
            total.net += inflow->net;
            total.allowed += inflow->allowed;
            total.side = inflow->net * total.net > 0 ? inflow->side : total.side;
        }
    }
    return total;
}

static lbeig_status check(const struct openings *self, lbeig_error *error) {
    const struct inflow closed = closed_inflow(self);
    const struct model *model = self->model;
    const double rounding = FLUX_ROUNDING * self->speed * (double)model->wall_links;
    if (fabs(closed.net) > closed.allowed + rounding) {
        return REFUSE(error, NULL,
                      "fluid %s through the %s side and has no way %s; give it a side that holds a "
                      "density, such as anti-bounce-back, and see that no wall shuts it off",
                      closed.net > 0 ? "enters" : "leaves", side_name(closed.side),
                      closed.net > 0 ? "out" : "in");
    }
    for (int axis = 0; axis < 3; axis++) {
        if (model->collision.force[axis] != 0 && model->domain.periodic[axis] &&
            !self->has_friction && !model->collision.sources_vary) {
            return REFUSE(
                error, "force",
                "no wall resists the force along %c, so the fluid would speed up for ever",
                'x' + axis);
        }
    }
    return LBEIG_OK;
}

lbeig_status openings_check(const struct model *model, double *speed, lbeig_error *error) {
    struct openings self = {model, .pocket = allocate(model->domain.pockets, sizeof *self.pocket)};
    TRY_ALLOCATED(self.pocket, error);
    add_links(&self);
    *speed = self.speed;
    const lbeig_status status = check(&self, error);
    free(self.pocket);
    return status;
}

/* Where a mode lives, in words. Each side has a layer of fluid beside it, and a body in a stream
 * has a wake. A mode lives in such a region, in the corner where two layers meet, or in several
 * layers, if its energy is concentrated there. */
#include "study/kind.h"
#include "study/neutral.h"

#include <math.h>
#include <stdio.h>

/* A layer is this share of the domain's least width, and at least so many nodes. */
#define LAYER_SHARE 0.125
#define THINNEST_LAYER 2

/* On the scale of concentration(), from an even spread at 0 to all of the energy at 1. */
#define LEAST_CONCENTRATION 0.5

/* A flow is a stream if its mean velocity over the box is this share of its speed. */
#define STREAM_SHARE 0.1

/* A set of regions has a bit for the layer of each side, and one for the wake. */
#define LAYER(side) (1U << (side))
enum {
    WAKE = LAYER(LBEIG_SIDE_COUNT),
    ALL_LAYERS = WAKE - 1,
    REGION_SETS = 2 * WAKE
};

/* It lies past `start` along an axis, in the `sense` 1 or -1; or that is 0, and there is none. */
struct wake {
    int axis, sense, start;
};

struct regions {
    const struct sector *sector;
    const struct model *model;
    int width;
    /* The nodes that touch each side. The box of a pipe is only a frame, and has none. */
    double wetted[LBEIG_SIDE_COUNT];
    double inflow[LBEIG_SIDE_COUNT]; /* the flux across each, inwards */
    double stream[3];                /* the velocity of the flow, summed over the nodes */
    struct wake wake;
    /* Of the nodes that lie in exactly each set of regions. */
    double energy[REGION_SETS], nodes[REGION_SETS];
};

static int layer_width(const struct domain *domain) {
    int least = 0;
    for (int axis = 0; axis < domain->dimension; axis++) {
        const int size = domain->size[axis];
        least = size > 1 && (least == 0 || size < least) ? size : least;
    }
    return (int)fmax(LAYER_SHARE * least, THINNEST_LAYER);
}

static bool is_near_body(const struct regions *self, const int x[3]) {
    const struct domain *domain = &self->model->domain;
    const struct lattice *lattice = &self->model->lattice;
    const bool is_round = !domain_has_side(domain, LBEIG_SIDE_LEFT) && !domain->periodic[0];
    for (int j = 0; j < lattice->q; j++) {
        for (int steps = self->width; steps > 0; steps /= 2) {
            const int *c = lattice->c[j];
            int y[3] = {x[0] + steps * c[0], x[1] + steps * c[1], x[2] + steps * c[2]};
            const unsigned char *cell = domain_cell_at(domain, y);
            if (cell ? !cell_is_fluid(*cell) : is_round) {
                return true;
            }
        }
    }
    return false;
}

static int depth_from(const struct domain *domain, const int x[3], lbeig_side side) {
    const int axis = (int)side / 2;
    const int depth = side % 2 ? domain->size[axis] - 1 - x[axis] : x[axis];
    return depth - domain->padding[axis][side % 2];
}

static bool is_in_layer(const struct regions *self, const int x[3], lbeig_side side) {
    const struct domain *domain = &self->model->domain;
    if (!domain_has_side(domain, side)) {
        return false;
    }
    if (side == LBEIG_SIDE_BODY) {
        return is_near_body(self, x);
    }
    return self->wetted[side] > 0 && depth_from(domain, x, side) < self->width;
}

static unsigned regions_at(const struct regions *self, const int x[3]) {
    unsigned set = (x[self->wake.axis] - self->wake.start) * self->wake.sense > 0 ? WAKE : 0;
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        set |= is_in_layer(self, x, side) ? LAYER(side) : 0;
    }
    return set;
}

/* The inward velocity at a node that touches a side. Unless the side is open, it is what the side
 * imposes, since the flow beside a wall can have any direction on a coarse grid. */
static double inflow_at(const struct model *model, const int x[3], lbeig_side side) {
    const int axis = (int)side / 2;
    int outward[3] = {0};
    outward[axis] = side % 2 ? 1 : -1;
    struct side_value value;
    if (boundary_is_open(&model->boundary, side)) {
        model_velocity_at(model, x, value.velocity);
    } else {
        const struct cut cut = {model->domain.side_xi[axis][side % 2], side};
        value = boundary_value(&model->boundary, cut, x, outward);
    }
    return -outward[axis] * value.velocity[axis];
}

static bool is_flow(const struct model *model) {
    return model->base && model->boundary.is_posed[LBEIG_SIDE_LEFT];
}

static void measure_flow(struct regions *self, const int x[3]) {
    const struct domain *domain = &self->model->domain;
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        const int depth = depth_from(domain, x, side);
        self->wetted[side] += depth <= 0;
        if (depth == 0 && is_flow(self->model) && domain_has_side(domain, side)) {
            self->inflow[side] += inflow_at(self->model, x, side);
        }
    }
    double u[3];
    model_velocity_at(self->model, x, u);
    for (int axis = 0; axis < 3; axis++) {
        self->stream[axis] += self->sector->parity[axis] ? 0 : u[axis];
    }
}

/* The fluid nodes in a cross-section of the box. */
static size_t section_area(const struct domain *domain, int axis, int position) {
    int size[3] = {domain->size[0], domain->size[1], domain->size[2]};
    size[axis] = 1;
    size_t area = 0;
    int x[3] = {0};
    do {
        int y[3] = {x[0], x[1], x[2]};
        y[axis] = position;
        area += cell_is_fluid(domain->cell[box_cell(domain->size, y)]);
    } while (box_next(size, x));
    return area;
}

/* The wake is all that lies downstream of the narrowest section, if the stream ends unobstructed.
 */
static void find_wake(struct regions *self) {
    const struct domain *domain = &self->model->domain;
    int axis = 0;
    for (int other = 1; other < 3; other++) {
        axis = fabs(self->stream[other]) > fabs(self->stream[axis]) ? other : axis;
    }
    const double mean = self->stream[axis] / (double)self->sector->cells;
    if (!is_flow(self->model) || !(fabs(mean) > STREAM_SHARE * self->model->base->speed)) {
        return;
    }
    const int sense = mean > 0 ? 1 : -1;
    const int ends[] = {domain->padding[axis][0],
                        domain->size[axis] - 1 - domain->padding[axis][1]};
    const size_t last = section_area(domain, axis, ends[sense > 0]);
    size_t narrowest = last;
    for (int at = ends[sense > 0]; at >= ends[0] && at <= ends[1]; at -= sense) {
        const size_t area = section_area(domain, axis, at);
        if (area > last) {
            self->wake.sense = 0;
            return;
        }
        if (area < narrowest) {
            narrowest = area;
            self->wake = (struct wake){axis, sense, at};
        }
    }
}

static lbeig_status add_up(struct regions *self, const struct node_moments *field,
                           lbeig_error *error) {
    const struct sector *sector = self->sector;
    const struct lbeig_team *team = self->model->team;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        measure_flow(self, at.x);
    }
    TRY(team_sum(team, self->wetted, LBEIG_SIDE_COUNT, error));
    TRY(team_sum(team, self->inflow, LBEIG_SIDE_COUNT, error));
    TRY(team_sum(team, self->stream, 3, error));
    find_wake(self);
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const unsigned set = regions_at(self, at.x);
        self->energy[set] += field[at.node].energy;
        self->nodes[set]++;
    }
    TRY(team_sum(team, self->energy, REGION_SETS, error));
    return team_sum(team, self->nodes, REGION_SETS, error);
}

enum joining {
    IN_ALL,
    IN_ANY
};

/* 0 if the energy is spread evenly, and 1 if it all lies in the regions of `wanted`. */
static double concentration(const struct regions *self, unsigned wanted, enum joining joining) {
    double energy[2] = {0}, nodes[2] = {0}; /* outside and inside */
    for (unsigned set = 0; set < REGION_SETS; set++) {
        const bool is_inside = joining == IN_ALL ? (set & wanted) == wanted : (set & wanted) != 0;
        energy[is_inside] += self->energy[set];
        nodes[is_inside] += self->nodes[set];
    }
    const double energy_outside = energy[0] / (energy[0] + energy[1]);
    return nodes[0] > 0 ? 1 - energy_outside * (nodes[0] + nodes[1]) / nodes[0] : 0;
}

/* The layer, or the two, where the mode is most concentrated; false if none will do. */
static bool find_densest(const struct regions *self, bool is_pair, enum joining joining,
                         lbeig_side sides[2]) {
    double best = LEAST_CONCENTRATION;
    for (lbeig_side b = 0; b < LBEIG_SIDE_COUNT; b++) {
        for (lbeig_side a = is_pair ? 0 : b; a + is_pair <= b; a++) {
            const double found = concentration(self, LAYER(a) | LAYER(b), joining);
            if (found > best) {
                best = found;
                sides[0] = a;
                sides[1] = b;
            }
        }
    }
    return best > LEAST_CONCENTRATION;
}

/* What users call a side that is no flat wall at rest; otherwise NULL. */
static const char *role_of(const struct regions *self, lbeig_side side) {
    const struct model *model = self->model;
    if (!is_flow(model) || side == LBEIG_SIDE_BODY) {
        return NULL;
    }
    const double inflow = self->inflow[side];
    if (boundary_is_open(&model->boundary, side) || fabs(inflow) > NEUTRAL_BAND) {
        return inflow > 0 ? "inlet" : "outlet";
    }
    const bool moves = side_flow_drives(&model->boundary.flow[side]);
    return moves && side == LBEIG_SIDE_TOP && !model->domain.periodic[0] ? "lid" : NULL;
}

struct noun {
    char text[24];
};

/* A mode that is even or odd in a mirror lives at the image of a side too. */
static struct noun noun_of(const struct regions *self, lbeig_side side) {
    struct noun noun;
    const char *role = role_of(self, side);
    if (side == LBEIG_SIDE_BODY) {
        role = self->model->base ? "body" : "wall";
    }
    if (role) {
        (void)snprintf(noun.text, sizeof noun.text, "%s", role);
    } else if (self->sector->parity[side / 2]) {
        (void)snprintf(noun.text, sizeof noun.text, "%s and %s walls", side_name(side),
                       side_name((lbeig_side)(side + 1)));
    } else {
        (void)snprintf(noun.text, sizeof noun.text, "%s wall", side_name(side));
    }
    return noun;
}

static void name_corner(const struct regions *self, const lbeig_side sides[2], char *place,
                        size_t size) {
    const char *role = role_of(self, sides[1]) ? role_of(self, sides[1]) : role_of(self, sides[0]);
    if (role) {
        (void)snprintf(place, size, "in the %s's corner", role);
    } else {
        (void)snprintf(place, size, "in a corner");
    }
}

static void name_pair(const struct regions *self, const lbeig_side sides[2], char *place,
                      size_t size) {
    const int *parity = self->sector->parity;
    if (sides[1] != LBEIG_SIDE_BODY && parity[sides[0] / 2] && parity[sides[1] / 2]) {
        (void)snprintf(place, size, "along the walls");
    } else {
        (void)snprintf(place, size, "at the %s and the %s", noun_of(self, sides[0]).text,
                       noun_of(self, sides[1]).text);
    }
}

lbeig_status mode_place(const struct mode_shape *shape, char *place, size_t size,
                        lbeig_error *error) {
    const struct sector *sector = shape->sector;
    struct regions self = {sector, sector->model, .width = layer_width(&sector->model->domain)};
    TRY(add_up(&self, shape->field, error));
    lbeig_side sides[2] = {0};
    if (find_densest(&self, true, IN_ALL, sides)) {
        name_corner(&self, sides, place, size);
    } else if (find_densest(&self, false, IN_ALL, sides)) {
        (void)snprintf(place, size, "at the %s", noun_of(&self, sides[0]).text);
    } else if (concentration(&self, WAKE, IN_ALL) > LEAST_CONCENTRATION) {
        (void)snprintf(place, size, "behind the body");
    } else if (find_densest(&self, true, IN_ANY, sides)) {
        name_pair(&self, sides, place, size);
    } else if (concentration(&self, ALL_LAYERS, IN_ANY) > LEAST_CONCENTRATION) {
        (void)snprintf(place, size, "along the walls");
    } else {
        (void)snprintf(place, size, "throughout the fluid");
    }
    return LBEIG_OK;
}

/* Where the cells lie, and which of them hold fluid. */
#include "domain/domain.h"

#include "base/memory.h"

#include <math.h>

static const int no_link[3] = {0};

double domain_level(const struct domain *domain, const double from_centre[3]) {
    double point[3] = {0};
    for (int axis = 0; axis < 3 && axis < domain->dimension; axis++) {
        const double x = from_centre[axis];
        point[axis] =
            (domain->periodic[axis] ? remainder(x, domain->size[axis]) : x) / domain->unit;
    }
    return domain->level(domain->level_context, point);
}

double domain_level_at(const struct domain *domain, const int x[3], const int c[3], double t) {
    double from_centre[3];
    for (int axis = 0; axis < 3; axis++) {
        from_centre[axis] = (x[axis] - domain->centre[axis]) + t * c[axis];
    }
    return domain_level(domain, from_centre);
}

void domain_point(const struct domain *domain, const int x[3], const int c[3], double t,
                  double point[3]) {
    for (int axis = 0; axis < 3; axis++) {
        point[axis] = ((x[axis] - domain->centre[axis]) + t * c[axis]) / domain->unit;
    }
}

void domain_position(const struct domain *domain, const int x[3], const int c[3], double t,
                     double position[3]) {
    for (int axis = 0; axis < 3; axis++) {
        position[axis] = domain->origin[axis] + x[axis] + t * c[axis];
    }
}

static bool is_padding(const struct domain *domain, const int x[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const int *padding = domain->padding[axis];
        if (x[axis] < padding[0] || x[axis] >= domain->size[axis] - padding[1]) {
            return true;
        }
    }
    return false;
}

static bool is_near_side(const struct domain *domain, const struct lattice *lattice,
                         const int x[3]) {
    for (int axis = 0; axis < domain->dimension; axis++) {
        if (x[axis] < lattice->reach || x[axis] >= domain->size[axis] - lattice->reach) {
            return true;
        }
    }
    return false;
}

static bool is_in_mask(const struct domain *domain, const int x[3]) {
    size_t at = 0;
    for (int axis = 0; axis < 3; axis++) {
        at += domain->mask_stride[axis] * (size_t)(x[axis] - domain->padding[axis][0]);
    }
    return domain->mask[at];
}

static lbeig_status mark_fluid(struct domain *domain, const struct lattice *lattice,
                               lbeig_error *error) {
    unsigned char *cell = domain->cell;
    int x[3] = {0};
    do {
        bool is_fluid = !is_padding(domain, x);
        if (is_fluid && domain->mask) {
            is_fluid = is_in_mask(domain, x);
        } else if (is_fluid && domain->level) {
            const double level = domain_level_at(domain, x, no_link, 0);
            if (isnan(level)) {
                double point[3];
                domain_point(domain, x, no_link, 0, point);
                return REFUSE(error, "shape", "the shape is not a number at (%g, %g, %g)", point[0],
                              point[1], point[2]);
            }
            is_fluid = level < 0;
        }
        *cell++ = !is_fluid                          ? CELL_SOLID
                  : is_near_side(domain, lattice, x) ? CELL_EDGE
                                                     : CELL_INTERIOR;
        domain->nodes += is_fluid;
    } while (box_next(domain->size, x));
    if (domain->nodes == 0) {
        return REFUSE(error, "shape",
                      "the shape is negative at no node, so there is no fluid (x spans [-1, 1])");
    }
    return LBEIG_OK;
}

static bool has_delay(const struct domain *domain) {
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if (domain->placement[side] == SIDE_DELAYED) {
            return true;
        }
    }
    return false;
}

/* Makes nodes of the solid cells that the fluid node x reaches through a delayed side. */
static void mark_delays(struct domain *domain, const struct lattice *lattice, const int x[3]) {
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        int y[3] = {x[0] + c[0], x[1] + c[1], x[2] + c[2]};
        unsigned char *cell = domain_cell_at(domain, y);
        if (cell && *cell == CELL_SOLID &&
            domain->placement[domain_cut(domain, x, c).side] == SIDE_DELAYED) {
            *cell = CELL_DELAY;
            domain->nodes++;
        }
    }
}

lbeig_status domain_fill(struct domain *domain, const struct lattice *lattice, lbeig_error *error) {
    domain->cells = box_cells(domain->size);
    domain->cell = allocate(domain->cells, sizeof *domain->cell);
    TRY_ALLOCATED(domain->cell, error);
    TRY_OR_UNDO(mark_fluid(domain, lattice, error), domain_release(domain));
    domain->fluid_nodes = domain->nodes;
    TRY_OR_UNDO(domain_find_pockets(domain, lattice, error), domain_release(domain));
    if (domain->level) {
        TRY_OR_UNDO(domain_store_cuts(domain, lattice, error), domain_release(domain));
    }
    for (size_t cell = 0; has_delay(domain) && cell < domain->cells; cell++) {
        if (domain->cell[cell] == CELL_EDGE) {
            int x[3];
            box_position(domain->size, cell, x);
            mark_delays(domain, lattice, x);
        }
    }
    return LBEIG_OK;
}

void domain_release(struct domain *domain) {
    free(domain->cell);
    free(domain->pocket);
    free(domain->is_through);
    free(domain->cuts);
    *domain = (struct domain){0};
}

unsigned char *domain_cell_at(const struct domain *domain, int x[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (x[axis] < 0 || x[axis] >= domain->size[axis]) {
            if (!domain->periodic[axis]) {
                return NULL;
            }
            x[axis] = wrap(x[axis], domain->size[axis]);
        }
    }
    return &domain->cell[box_cell(domain->size, x)];
}

bool domain_locate(const struct domain *domain, int x[3]) {
    const unsigned char *cell = domain_cell_at(domain, x);
    return cell && cell_is_fluid(*cell);
}

bool domain_has_node(const struct domain *domain, const int x[3], const int c[3], int steps) {
    int y[3] = {x[0] + steps * c[0], x[1] + steps * c[1], x[2] + steps * c[2]};
    return domain_locate(domain, y);
}

/* The pockets of a domain, by flooding each from its first node. */

struct flood {
    struct domain *domain;
    const struct lattice *lattice;
    /* [cells] how often the way to a node has crossed the periodic side along x, modulo 256. Two
     * ways to one node that differ in this make a loop right round the box. */
    unsigned char *laps;
    int *stack; /* [nodes] */
    size_t pending;
    bool is_through;
};

/* Adds a cell to the pocket, unless it is there. */
static void reach(struct flood *self, size_t cell, unsigned char laps) {
    if (self->domain->pocket[cell] == 0) {
        self->domain->pocket[cell] = (int)self->domain->pockets;
        self->laps[cell] = laps;
        self->stack[self->pending++] = (int)cell;
    }
    self->is_through = self->is_through || self->laps[cell] != laps;
}

/* So far only the nodes near a side of the box are edges, and only their links can leave it. */
static void follow_links(struct flood *self, size_t cell) {
    const struct domain *domain = self->domain;
    const bool is_near_side = domain->cell[cell] == CELL_EDGE;
    int x[3];
    box_position(domain->size, cell, x);
    for (int j = 0; j < self->lattice->q; j++) {
        const int *c = self->lattice->c[j];
        int y[3] = {x[0] + c[0], x[1] + c[1], x[2] + c[2]};
        if (is_near_side ? domain_locate(domain, y)
                         : cell_is_fluid(domain->cell[box_cell(domain->size, y)])) {
            const int crossings = is_near_side ? (x[0] + c[0] - y[0]) / domain->size[0] : 0;
            reach(self, box_cell(domain->size, y), (unsigned char)(self->laps[cell] + crossings));
        } else {
            domain->cell[cell] = CELL_EDGE;
        }
    }
}

static void flood_pocket(struct flood *self, size_t seed) {
    struct domain *domain = self->domain;
    domain->pockets++;
    self->is_through = false;
    reach(self, seed, 0);
    size_t nodes = 0;
    for (; self->pending > 0; nodes++) {
        follow_links(self, (size_t)self->stack[--self->pending]);
    }
    domain->is_through[domain->pockets - 1] = self->is_through;
    domain->through_pockets += self->is_through;
    domain->through_nodes += self->is_through ? nodes : 0;
}

lbeig_status domain_find_pockets(struct domain *domain, const struct lattice *lattice,
                                 lbeig_error *error) {
    if (domain->nodes == domain->cells) {
        domain->pockets = 1;
        domain->through_pockets = domain->periodic[0];
        domain->through_nodes = domain->periodic[0] ? domain->nodes : 0;
        return LBEIG_OK;
    }
    struct flood self = {domain, lattice, .laps = allocate(domain->cells, sizeof *self.laps),
                         .stack = allocate(domain->nodes, sizeof *self.stack)};
    domain->pocket = allocate(domain->cells, sizeof *domain->pocket);
    bool has_room = self.laps && self.stack && domain->pocket;
    size_t capacity = 0;
    for (size_t cell = 0; has_room && cell < domain->cells; cell++) {
        if (domain->cell[cell] != CELL_SOLID && domain->pocket[cell] == 0) {
            has_room = reserve(&domain->is_through, &capacity, domain->pockets + 1, sizeof(bool));
            if (has_room) {
                flood_pocket(&self, cell);
            }
        }
    }
    free(self.laps);
    free(self.stack);
    if (domain->pockets == 1) {
        free(domain->pocket);
        domain->pocket = NULL;
    }
    return has_room ? LBEIG_OK : OUT_OF_MEMORY(error);
}

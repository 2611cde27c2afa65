/* From the pattern of a Jacobian to a lattice and a domain. */
#include "operator/model.h"

/* The velocities are voted on by the rows of about so many nodes. */
#define VOTING_NODES 500

/* Of the nodes at an end of a periodic axis, at least this share read across it. */
#define PERIODIC_SHARE 0.25

/* A velocity may have any of these components, from -MAX_REACH on. */
#define SPAN (2 * MAX_REACH + 1)
#define BALLOTS (SPAN * SPAN * SPAN)

/* ---- The velocities ---- */

/* If a step collides first, the row of population j reads the node at -c_j. If it streams first,
 * every row reads population k at -c_k. Each weight votes for a velocity in either order. */
static void vote(const struct own_step *self, size_t row, double (*ballots)[2][BALLOTS]) {
    int x[3], y[3];
    const int j = own_step_locate(self, row, x);
    for (size_t i = self->jacobian.start[row]; i < self->jacobian.start[row + 1]; i++) {
        const int k = own_step_locate(self, self->jacobian.column[i], y);
        int c[3];
        for (int axis = 0; axis < 3; axis++) {
            c[axis] = -own_step_offset(self, axis, x[axis], y[axis]);
        }
        /* A copy is no collision, and there may be more solid than fluid. */
        if (largest_component(c) <= MAX_REACH &&
            self->jacobian.start[row + 1] - self->jacobian.start[row] > 1) {
            const int ballot =
                ((c[2] + MAX_REACH) * SPAN + c[1] + MAX_REACH) * SPAN + c[0] + MAX_REACH;
            ballots[j][0][ballot] += fabs(self->jacobian.value[i]);
            ballots[k][1][ballot] += fabs(self->jacobian.value[i]);
        }
    }
}

/* Rest wins a tie. */
static int winner_of(const double ballots[BALLOTS]) {
    int winner = BALLOTS / 2;
    for (int i = 0; i < BALLOTS; i++) {
        winner = ballots[i] > ballots[winner] ? i : winner;
    }
    return winner;
}

static lbeig_status find_velocities(struct own_step *self, lbeig_error *error) {
    const int q = self->size[POPULATION_AXIS];
    SCOPED(free_at) double(*ballots)[2][BALLOTS] = allocate((size_t)q, sizeof *ballots);
    TRY_ALLOCATED(ballots, error);
    const double share = (double)VOTING_NODES * q / (double)self->given.size;
    uint64_t seed = 1;
    for (size_t row = 0; row < self->given.size; row++) {
        if ((1 + random_uniform(&seed)) / 2 < share) {
            vote(self, row, ballots);
        }
    }
    double votes[2] = {0};
    for (int i = 0; i < 2 * q; i++) {
        votes[i % 2] += ballots[i / 2][i % 2][winner_of(ballots[i / 2][i % 2])];
    }
    self->streams_first = votes[1] > votes[0];
    for (int j = 0; j < q; j++) {
        box_position((int[]){SPAN, SPAN, SPAN}, (size_t)winner_of(ballots[j][self->streams_first]),
                     self->c[j]);
        for (int axis = 0; axis < 3; axis++) {
            self->c[j][axis] -= MAX_REACH;
        }
    }
    return LBEIG_OK;
}

const char *own_step_usual_lattice(int dimension, int q) {
    struct lattice usual;
    for (int i = 0; lattice_name(i) && lattice_init(&usual, lattice_name(i)); i++) {
        if (usual.dimension == dimension && usual.q == q) {
            return usual.name;
        }
    }
    return NULL;
}

/* A velocity that has occurred before starts a further set. If there are as many as on a usual
 * lattice, that is a slip, and they keep its weights. */
static void make_lattice(const struct own_step *self, struct lattice *lattice) {
    const int q = self->size[POPULATION_AXIS];
    const char *name = own_step_usual_lattice(self->dimension, q);
    *lattice = (struct lattice){name ? name : "own",      self->dimension, q,
                                (const int(*)[3])self->c, .cs2 = NAN,      .sound_speed = NAN};
    for (int j = 0; name && j < q; j++) {
        lattice->w[j] = lattice_usual_weight(lattice, j);
    }
    for (int j = 0; j < q; j++) {
        for (int k = 0; k < j; k++) {
            lattice->set[j] += memcmp(self->c[j], self->c[k], sizeof *self->c) == 0;
        }
    }
    for (int j = 0; j < q; j++) {
        lattice->w[j] = lattice->w[j] > 0 ? lattice->w[j] : lattice_usual_weight(lattice, j);
        lattice->w[j] = lattice->w[j] > 0 ? lattice->w[j] : 1. / q;
    }
    lattice_pair_up(lattice);
}

/* ---- The slots ---- */

static bool has_live_entry(const struct own_step *self, const int x[3]) {
    bool has = false;
    for (int j = 0; j < self->size[POPULATION_AXIS] && !has; j++) {
        has = self->role[own_step_entry(self, x, j)] == ENTRY_LIVE;
    }
    return has;
}

/* A bit for each axis across whose ends a live entry of the node x reads another. */
static unsigned wrapping_axes(const struct own_step *self, const int x[3]) {
    unsigned axes = 0;
    for (int j = 0; j < self->size[POPULATION_AXIS]; j++) {
        const size_t row = own_step_entry(self, x, j);
        for (size_t i = self->jacobian.start[row];
             self->role[row] == ENTRY_LIVE && i < self->jacobian.start[row + 1]; i++) {
            int y[3];
            (void)own_step_locate(self, self->jacobian.column[i], y);
            for (int axis = 0; axis < 3 && self->role[self->jacobian.column[i]] == ENTRY_LIVE;
                 axis++) {
                const bool wraps =
                    x[axis] + own_step_offset(self, axis, x[axis], y[axis]) != y[axis];
                axes |= (unsigned)wraps << axis;
            }
        }
    }
    return axes;
}

/* Whether anything streams into the box at that end of an axis. */
static bool has_inflow(const struct own_step *self, int axis, bool is_high) {
    bool has = false;
    for (int j = 0; j < self->size[POPULATION_AXIS]; j++) {
        has |= is_high ? self->c[j][axis] < 0 : self->c[j][axis] > 0;
    }
    return has;
}

/* An axis is periodic if many nodes read across it, at each end where they could. Fewer are a slip,
 * but the domain must still join those ends. */
static void find_periodic_axes(struct own_step *self, bool joined[3]) {
    double at_end[3][2] = {{0}}, wrapping[3][2] = {{0}};
    int x[3] = {0};
    do {
        bool is_near = false;
        for (int axis = 0; axis < 3; axis++) {
            const double depth = fmin(x[axis], self->size[axis] - 1 - x[axis]);
            is_near |= self->wraps[axis] && depth < self->reach[axis];
        }
        const unsigned axes = is_near ? wrapping_axes(self, x) : 0;
        for (int axis = 0; is_near && axis < 3; axis++) {
            const bool is_high = 2 * x[axis] >= self->size[axis];
            at_end[axis][is_high] +=
                x[axis] == is_high * (self->size[axis] - 1) && has_live_entry(self, x);
            wrapping[axis][is_high] += axes >> axis & 1;
        }
    } while (box_next(self->size, x));
    for (int axis = 0; axis < 3; axis++) {
        self->periodic[axis] = joined[axis] = wrapping[axis][0] + wrapping[axis][1] > 0;
        for (int end = 0; end < 2; end++) {
            self->periodic[axis] &= !has_inflow(self, axis, end) ||
                                    wrapping[axis][end] > PERIODIC_SHARE * at_end[axis][end];
        }
    }
}

/* Where population j of the node x is after streaming, if walls bounce it back. */
static size_t slot_after_streaming(const struct own_step *self, const struct lattice *lattice,
                                   const int x[3], int j) {
    int y[3];
    bool arrives = has_live_entry(self, x);
    for (int axis = 0; axis < 3; axis++) {
        y[axis] = wrap(x[axis] + lattice->c[j][axis], self->size[axis]);
        arrives = arrives && (self->periodic[axis] || y[axis] == x[axis] + lattice->c[j][axis]);
    }
    arrives = arrives && has_live_entry(self, y);
    return box_cell(self->size, arrives ? y : x) * (size_t)lattice->q +
           (size_t)(arrives ? j : lattice->opposite[j]);
}

static lbeig_status find_slots(struct own_step *self, const struct lattice *lattice,
                               lbeig_error *error) {
    self->slot_of = arena_allocate(&self->arena, self->given.size, sizeof *self->slot_of);
    self->entry_of = arena_allocate(&self->arena, self->given.size, sizeof *self->entry_of);
    TRY(arena_status(&self->arena, error));
    bool moves = self->streams_first;
    for (int j = 0; j < lattice->q; j++) {
        moves = moves && lattice->opposite[j] >= 0;
    }
    int x[3] = {0};
    size_t own = 0;
    do {
        for (int j = 0; j < lattice->q; j++, own++) {
            const size_t slot = moves ? slot_after_streaming(self, lattice, x, j) : own;
            self->entry_of[slot] = (uint32_t)own_step_entry(self, x, j);
            self->slot_of[self->entry_of[slot]] = (uint32_t)slot;
        }
    } while (box_next(self->size, x));
    return LBEIG_OK;
}

/* ---- The cells ---- */

enum {
    IS_NODE = 1,
    COLLIDES = 2 /* some row reads two of its populations */
};

/* Returns whether any node collides. */
static bool mark_nodes(const struct own_step *self, unsigned char *marks, uint32_t *last_reader) {
    const uint32_t q = (uint32_t)self->size[POPULATION_AXIS];
    bool any_collides = false;
    for (uint32_t row = 0; row < self->given.size; row++) {
        for (size_t i = self->jacobian.start[row];
             self->role[row] == ENTRY_LIVE && i < self->jacobian.start[row + 1]; i++) {
            const uint32_t column = self->jacobian.column[i], cell = self->slot_of[column] / q;
            if (self->role[column] == ENTRY_LIVE) {
                any_collides |= last_reader[cell] == row + 1;
                marks[cell] |= last_reader[cell] == row + 1 ? COLLIDES : 0;
                last_reader[cell] = row + 1;
            }
        }
        marks[self->slot_of[row] / q] |= self->role[row] == ENTRY_LIVE ? IS_NODE : 0;
    }
    return any_collides;
}

/* Layers without fluid at the ends of an axis are its padding. Any other solid is a body. */
static void find_frame(struct domain *domain, const unsigned char *fluid) {
    int low[3] = {INT_MAX, INT_MAX, INT_MAX}, high[3] = {0}, x[3] = {0};
    double count = 0, framed = 1;
    do {
        for (int axis = 0; axis < 3 && fluid[box_cell(domain->size, x)]; axis++) {
            low[axis] = x[axis] < low[axis] ? x[axis] : low[axis];
            high[axis] = x[axis] > high[axis] ? x[axis] : high[axis];
        }
        count += fluid[box_cell(domain->size, x)];
    } while (box_next(domain->size, x));
    for (int axis = 0; axis < 3; axis++) {
        int *padding = domain->padding[axis];
        padding[0] = domain->periodic[axis] ? 0 : low[axis];
        padding[1] = domain->periodic[axis] ? 0 : domain->size[axis] - 1 - high[axis];
        framed *= domain->size[axis] - padding[0] - padding[1];
        domain->mask_stride[axis] =
            axis ? domain->mask_stride[axis - 1] * (size_t)domain->size[axis - 1] : 1;
        x[axis] = padding[0];
    }
    domain->mask = count < framed ? fluid + box_cell(domain->size, x) : NULL;
}

/* A node that does not collide only delays what the fluid sends it, as a full-way wall does. */
static lbeig_status make_domain(struct model *model, lbeig_error *error) {
    struct own_step *self = model->own;
    struct domain *domain = &model->domain;
    const size_t cells = box_cells(self->size);
    SCOPED(free_at) unsigned char *marks = allocate(cells, 1);
    SCOPED(free_at) uint32_t *last_reader = allocate(cells, sizeof *last_reader);
    unsigned char *fluid = arena_allocate(&self->arena, cells, 1);
    TRY_ALLOCATED(marks && last_reader && fluid, error);
    const unsigned char of_fluid = mark_nodes(self, marks, last_reader) ? COLLIDES : IS_NODE;
    for (size_t cell = 0; cell < cells; cell++) {
        fluid[cell] = (marks[cell] & of_fluid) != 0;
    }
    find_frame(domain, fluid);
    TRY(domain_fill(domain, &model->lattice, error));
    for (size_t cell = 0; cell < cells; cell++) {
        if (marks[cell] && !fluid[cell]) {
            domain->cell[cell] = CELL_DELAY;
            domain->nodes++;
        }
    }
    return LBEIG_OK;
}

lbeig_status own_step_lay_out(struct model *model, lbeig_error *error) {
    struct own_step *self = model->own;
    TRY(find_velocities(self, error));
    make_lattice(self, &model->lattice);
    TRY(own_step_find_roles(self, &model->lattice, error));
    find_periodic_axes(self, model->domain.periodic);
    TRY(find_slots(self, &model->lattice, error));
    return make_domain(model, error);
}

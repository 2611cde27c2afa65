/* What a step fails to keep: its velocities' symmetry, a fluid at rest, its mirrors, its mass and
 * its momentum. All but the first two are tested at a random state, where the terms of second order
 * act too. */
#include "study/own/findings.h"

/* A leak is real past so many times the error of an entry of the Jacobian. */
#define LEAK_ERRORS 30

/* A node is driven if it leaves rest so many times as fast as the bulk. */
#define DRIVEN_FACTOR 3

/* The arrays of an inquiry's `work`. */
enum {
    AT_REST, /* the step from rest */
    RANDOM,  /* a state near rest */
    STEPPED, /* the step from that */
    IMAGE
};

static lbeig_status check_velocities(struct inquiry *self, bool *are_sound, lbeig_error *error) {
    const struct lattice *lattice = &self->model->lattice;
    bool must_differ = own_step_usual_lattice(lattice->dimension, lattice->q);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        must_differ = must_differ && self->own->size[axis] > 2; /* Fewer nodes show no direction. */
    }
    for (int j = 0; j < lattice->q && must_differ; j++) {
        int twins = 0;
        for (int k = 0; k < lattice->q; k++) {
            twins += k != j && memcmp(lattice->c[j], lattice->c[k], sizeof *lattice->c) == 0;
        }
        TRY(twins ? inquiry_add(self, "streams like another population", self->own->bulk.x, j, 1,
                                true, error)
                  : LBEIG_OK);
    }
    *are_sound = self->found->finding_count == 0;
    return LBEIG_OK;
}

static lbeig_status check_rest(struct inquiry *self, lbeig_error *error) {
    const struct own_step *own = self->own;
    TRY(own_step_call(own, self->rest, self->work[AT_REST], error));
    for (size_t i = 0; i < own->given.size; i++) {
        self->defect[i] = own->role[i] == ENTRY_LIVE ? self->work[AT_REST][i] - self->rest[i] : 0;
    }
    for (int j = 0; j < self->model->lattice.q; j++) {
        self->bulk_change =
            fmax(self->bulk_change, fabs(self->defect[own_step_entry(own, own->bulk.x, j)]));
    }
    return inquiry_list(self, "does not keep rest", RESULT_ROUNDINGS * own->rounding, error);
}

/* The slot that a live slot is a copy of; or itself, if it is none. */
static size_t source_of(const struct own_step *own, size_t slot) {
    const size_t *start = own->jacobian.start + own->entry_of[slot];
    const bool is_copy = own_step_is_live(own, slot) && start[1] - start[0] == 1;
    return is_copy ? own->slot_of[own->jacobian.column[start[0]]] : slot;
}

/* A solid node sends a population back at once. One that passes it on, or to another like it, is
 * more likely to have been left out of a loop. */
static lbeig_status check_collisions(struct inquiry *self, lbeig_error *error) {
    const struct own_step *own = self->own;
    const unsigned char *cell = self->model->domain.cell;
    const size_t q = (size_t)self->model->lattice.q;
    for (size_t slot = 0; slot < own->given.size; slot++) {
        const size_t source = source_of(own, slot);
        const bool goes_straight =
            slot % q == source % q && source_of(own, source) % q == source % q;
        if (source != slot && cell[source / q] == CELL_DELAY &&
            (cell[slot / q] == CELL_DELAY || goes_straight)) {
            self->defect[own->entry_of[source]] = 1;
            self->defect[own->entry_of[slot]] = cell[slot / q] == CELL_DELAY;
        }
    }
    return inquiry_list(self, "does not collide", 0, error);
}

static void draw_state(const struct inquiry *self) {
    const struct own_step *own = self->own;
    const struct lattice *lattice = &self->model->lattice;
    const double density = fmax(fabs(self->model->collision.conserved[0]), own->scale);
    uint64_t seed = 1;
    for (size_t i = 0; i < own->given.size; i++) {
        const double size =
            INQUIRY_SPREAD * density * lattice->w[own->slot_of[i] % (size_t)lattice->q];
        self->work[RANDOM][i] =
            self->rest[i] + (own->role[i] == ENTRY_LIVE ? size * random_uniform(&seed) : 0);
    }
}

/* ---- Symmetries ---- */

/* A mirror is that of the fluid's box, and an exchange is about its low corner. False if the image
 * lies outside the array. */
static bool map_node(const struct inquiry *self, const struct isometry *map, const int x[3],
                     int image[3]) {
    const struct domain *domain = &self->model->domain;
    bool is_inside = true;
    for (int axis = 0; axis < 3; axis++) {
        const int from = map->source[axis], depth = x[from] - domain->padding[from][0];
        image[axis] = map->sign[axis] > 0
                          ? domain->padding[axis][0] + depth
                          : domain->size[axis] - 1 - domain->padding[axis][1] - depth;
        is_inside = is_inside && image[axis] >= 0 && image[axis] < domain->size[axis];
    }
    return is_inside;
}

/* Wraps x along the axes that are periodic, and tells whether it is then fluid. */
static bool is_fluid_at(const struct inquiry *self, int x[3]) {
    const struct own_step *own = self->own;
    for (int axis = 0; axis < 3; axis++) {
        if (!own->periodic[axis] && (x[axis] < 0 || x[axis] >= own->size[axis])) {
            return false;
        }
        x[axis] = wrap(x[axis], own->size[axis]);
    }
    return cell_is_fluid(self->model->domain.cell[box_cell(own->size, x)]);
}

/* Whether the map takes the cells that the node x can read to like ones round its image. */
static bool maps_surroundings(const struct inquiry *self, const struct isometry *map,
                              const int x[3], const int image[3]) {
    const int reach = largest_component(self->own->reach);
    int size[3], at[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = self->own->size[axis] > 1 ? 2 * reach + 1 : 1;
    }
    bool maps = true;
    do {
        int offset[3], turned[3], near[3], far[3], mapped[3];
        for (int axis = 0; axis < 3; axis++) {
            offset[axis] = at[axis] - size[axis] / 2;
        }
        isometry_turn(map, offset, turned);
        for (int axis = 0; axis < 3; axis++) {
            near[axis] = x[axis] + offset[axis];
            far[axis] = image[axis] + turned[axis];
        }
        const bool is_fluid = is_fluid_at(self, near);
        maps = is_fluid == is_fluid_at(self, far) &&
               (!is_fluid ||
                (map_node(self, map, near, mapped) && memcmp(mapped, far, sizeof far) == 0));
    } while (maps && box_next(size, at));
    return maps;
}

/* Sets where each population goes. False if one has no image. */
static bool map_populations(const struct lattice *lattice, const struct isometry *map,
                            int *images) {
    bool all_have = true;
    for (int j = 0; j < lattice->q; j++) {
        int turned[3];
        isometry_turn(map, lattice->c[j], turned);
        images[j] = lattice_image(lattice, j, turned);
        all_have = all_have && images[j] >= 0;
    }
    return all_have;
}

static void map_state(const struct inquiry *self, const struct isometry *map, const int *images) {
    const struct own_step *own = self->own;
    memcpy(own->input, self->rest, own->given.size * sizeof *own->input);
    int x[3] = {0}, y[3];
    do {
        for (int j = map_node(self, map, x, y) ? 0 : MAX_Q; j < self->model->lattice.q; j++) {
            const size_t from = own_step_entry(own, x, j), to = own_step_entry(own, y, images[j]);
            own->input[to] +=
                own->role[to] == ENTRY_LIVE ? self->work[RANDOM][from] - self->rest[from] : 0;
        }
    } while (box_next(own->size, x));
}

/* Whether a node departs from rest in another way than the bulk does. */
static bool is_driven(const struct inquiry *self, const int x[3]) {
    const struct own_step *own = self->own;
    bool departs = false;
    for (int j = 0; j < self->model->lattice.q; j++) {
        const size_t entry = own_step_entry(own, x, j);
        departs |= own->role[entry] == ENTRY_LIVE &&
                   fabs(self->work[AT_REST][entry] - self->rest[entry]) >
                       RESULT_ROUNDINGS * own->rounding + DRIVEN_FACTOR * self->bulk_change;
    }
    return departs;
}

/* The step of the image is the image of the step. A lid or an inlet is listed already, and is left
 * out. So is what a force adds at rest. */
static lbeig_status check_symmetry(struct inquiry *self, const struct isometry *map,
                                   const char *what, lbeig_error *error) {
    const struct own_step *own = self->own;
    double *const *work = self->work;
    int images[MAX_Q], x[3] = {0}, y[3];
    if (!map_populations(&self->model->lattice, map, images)) {
        return LBEIG_OK;
    }
    map_state(self, map, images);
    TRY(own_step_call(own, own->input, work[IMAGE], error));
    do {
        const bool is_alike = is_fluid_at(self, x) && map_node(self, map, x, y) &&
                              !is_driven(self, x) && !is_driven(self, y) &&
                              maps_surroundings(self, map, x, y);
        for (int j = 0; is_alike && j < self->model->lattice.q; j++) {
            const size_t from = own_step_entry(own, x, j), to = own_step_entry(own, y, images[j]);
            if (own->role[from] == ENTRY_LIVE && own->role[to] == ENTRY_LIVE) {
                self->defect[from] = (work[STEPPED][from] - work[AT_REST][from]) -
                                     (work[IMAGE][to] - work[AT_REST][to]);
            }
        }
    } while (box_next(own->size, x));
    return inquiry_list(self, what, RESULT_ROUNDINGS * own->rounding, error);
}

static lbeig_status check_symmetries(struct inquiry *self, lbeig_error *error) {
    static const char *const mirrors[] = {"breaks the mirror of x", "breaks the mirror of y",
                                          "breaks the mirror of z"};
    static const char *const exchanges[] = {"breaks the exchange of x and y",
                                            "breaks the exchange of y and z"};
    const int *size = self->own->size;
    TRY(own_step_call(self->own, self->work[RANDOM], self->work[STEPPED], error));
    for (int axis = 0; axis < 3; axis++) {
        const struct isometry mirror = isometry_mirror(axis);
        TRY(size[axis] > 2 ? check_symmetry(self, &mirror, mirrors[axis], error) : LBEIG_OK);
    }
    for (int axis = 0; axis < 2; axis++) {
        struct isometry exchange = {{0, 1, 2}, {1, 1, 1}};
        exchange.source[axis] = axis + 1;
        exchange.source[axis + 1] = axis;
        TRY(size[axis] > 2 && size[axis + 1] > 2
                ? check_symmetry(self, &exchange, exchanges[axis], error)
                : LBEIG_OK);
    }
    return LBEIG_OK;
}

/* ---- Leaks ---- */

/* Walls take up momentum, and a rule of a node may do so from all that streams into it. */
static bool is_far_from_walls(const struct inquiry *self, const int x[3]) {
    const struct lattice *lattice = &self->model->lattice;
    bool is_far = true;
    for (int i = 0; i < 2 * lattice->q && is_far; i++) {
        const int *c = lattice->c[i / 2], links = 1 + i % 2;
        is_far = is_fluid_at(
            self, (int[]){x[0] + links * c[0], x[1] + links * c[1], x[2] + links * c[2]});
    }
    return is_far;
}

/* A leak belongs to the node whose populations are not passed on, as it is about to collide. */
static void add_leaks(const struct inquiry *self, const double *moment, bool walls_may_leak) {
    const struct own_step *own = self->own;
    const double *leaks = self->work[IMAGE];
    own_model_leaks(self->model, moment, self->work[IMAGE]);
    int x[3] = {0};
    do {
        const bool counts = !walls_may_leak || is_far_from_walls(self, x);
        for (int j = 0; j < self->model->lattice.q; j++, leaks++) {
            double *defect = &self->defect[own_step_entry(own, x, j)];
            *defect = counts ? hypot(*defect, *leaks) : *defect;
        }
    } while (box_next(own->size, x));
}

static lbeig_status check_leaks(struct inquiry *self, lbeig_error *error) {
    struct own_step *own = self->own;
    const struct lattice *lattice = &self->model->lattice;
    const double least = LEAK_ERRORS * own->accuracy;
    memcpy(own->state, self->work[RANDOM], own->given.size * sizeof *own->state);
    TRY(own_step_probe(own, error));
    for (int m = 0; m < lattice->conserved; m++) {
        if (!moment_is_momentum(lattice, m)) {
            add_leaks(self, lattice->invariant[m], false);
        }
    }
    TRY(inquiry_list(self, "leaks mass", least, error));
    const bool may_be_fluid =
        lattice->fluid_q > 0 || own_step_usual_lattice(lattice->dimension, lattice->q);
    for (int axis = 0; axis < lattice->dimension && may_be_fluid; axis++) {
        double momentum[MAX_Q];
        for (int j = 0; j < lattice->q; j++) {
            momentum[j] = lattice->invariant[0][j] * lattice->c[j][axis];
        }
        add_leaks(self, momentum, true);
    }
    return inquiry_list(self, "leaks momentum", least, error);
}

static lbeig_status inspect(struct inquiry *self, const lbeig_step *step, lbeig_error *error) {
    bool has_images = false;
    TRY(inquiry_open(self, step, error));
    TRY(check_velocities(self, &has_images, error));
    TRY(check_collisions(self, error));
    TRY(check_rest(self, error));
    draw_state(self);
    TRY(check_leaks(self, error));
    return has_images ? check_symmetries(self, error) : LBEIG_OK;
}

lbeig_status lbeig_step_inspect(const lbeig_step *step, lbeig_inspection **inspection,
                                lbeig_error *error) {
    REQUIRE(error, inspection);
    *inspection = NULL;
    SCOPED(inquiry_release) struct inquiry self = {0};
    return inquiry_conclude(&self, inspect(&self, step, error), inspection);
}

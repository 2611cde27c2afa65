#include "study/march/start.h"

#include "operator/simulation.h"
#include "study/steady/steady.h"

/* The equilibrium is found for so many nodes at a time. */
#define BLOCK_NODES 128

/* A start has noise of so many roundings of its speed, which the first steps do not round away. */
#define START_ROUNDINGS 16
#define START_SEED 7

struct start {
    struct stepper *stepper;
    const lbeig_run *run;
    bool is_padded; /* the given state has the cells that a full-way wall adds to the box */
    struct program *equilibrium;
    size_t count;
    struct walk nodes[BLOCK_NODES];
    double conserved[BLOCK_NODES][MAX_CONSERVED];
};

static lbeig_status check_grid(struct start *self, lbeig_error *error) {
    const struct domain *domain = &self->stepper->model->domain;
    const int *size = self->run->start->size;
    int inner[3];
    for (int axis = 0; axis < 3; axis++) {
        inner[axis] = domain->size[axis] - domain->padding[axis][0] - domain->padding[axis][1];
    }
    self->is_padded = memcmp(size, domain->size, sizeof inner) == 0;
    if (!self->is_padded && memcmp(size, inner, sizeof inner) != 0) {
        return REFUSE(error, "base",
                      "has %d x %d x %d nodes, and this problem %d x %d x %d; a run must start on "
                      "its own grid",
                      size[0], size[1], size[2], inner[0], inner[1], inner[2]);
    }
    const double time = self->run->start->time;
    return time >= 0 && time == floor(time) && time < (double)(LONG_MAX / 2)
               ? LBEIG_OK
               : REFUSE(error, "base", "its time must be a number of steps, and is %g", time);
}

/* A node that only delays populations holds those that the fluid sends it. */
static void set_node(const struct start *self, const struct walk *at, const double *f) {
    const struct model *model = self->stepper->model;
    const bool delays = model->domain.cell[at->cell] == CELL_DELAY;
    for (int j = 0; j < model->lattice.q; j++) {
        const bool is_unused =
            delays && !domain_has_node(&model->domain, at->x, model->lattice.c[j], -1);
        *stepper_at(self->stepper, 0, at->cell, j) =
            (is_unused ? 0 : f[j]) - model->collision.base[j];
    }
}

static lbeig_status take_populations(const struct start *self, lbeig_error *error) {
    const struct sector *sector = &self->stepper->sector;
    const struct lattice *lattice = &sector->model->lattice;
    const bool has_density = lattice->fluid_q > 0 && sector->model->collision.conserved[0] > 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const double *f = self->run->start->populations + at.cell * (size_t)lattice->q;
        const double density = short_dot(lattice->q, lattice->invariant[0], f);
        const bool is_fluid = cell_is_fluid(sector->model->domain.cell[at.cell]);
        if (!isfinite(density) || (is_fluid && has_density && !(density > 0))) {
            return REFUSE(error, "base",
                          "the density must be positive, and is %g at the node (%d, %d, %d); was "
                          "that node solid when the state was saved?",
                          density, at.x[0], at.x[1], at.x[2]);
        }
        set_node(self, &at, f);
    }
    return LBEIG_OK;
}

static void read_field(const struct start *self, const struct walk *at, struct side_value *flow) {
    const lbeig_state *field = self->run->start;
    const struct domain *domain = &self->stepper->model->domain;
    int x[3];
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = at->x[axis] - (self->is_padded ? 0 : domain->padding[axis][0]);
    }
    const size_t cell = box_cell(field->size, x);
    for (int axis = 0; axis < domain->dimension; axis++) {
        flow->velocity[axis] = field->velocity[axis] ? field->velocity[axis][cell] : 0;
    }
    flow->density = field->density ? field->density[cell] : flow->density;
}

static lbeig_status check_flow(const struct walk *at, struct side_value flow,
                               const char *of_velocity, const char *of_density,
                               lbeig_error *error) {
    if (!(short_dot(3, flow.velocity, flow.velocity) < 1)) {
        return REFUSE(error, of_velocity,
                      "the speed must be a number below 1, in lattice units, and is %g at the node "
                      "(%d, %d, %d)",
                      magnitude_of(flow.velocity), at->x[0], at->x[1], at->x[2]);
    }
    if (!(flow.density > 0 && isfinite(flow.density))) {
        return REFUSE(error, of_density,
                      "the density must be a positive number, and is %g at the node (%d, %d, %d)",
                      flow.density, at->x[0], at->x[1], at->x[2]);
    }
    return LBEIG_OK;
}

/* A field and then the formulas replace the flow that these moments have. */
static lbeig_status set_flow(const struct start *self, const struct walk *at, double *conserved,
                             lbeig_error *error) {
    const struct model *model = self->stepper->model;
    struct side_value flow = {.density = conserved[0]};
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        flow.velocity[axis] =
            conserved[1 + axis] / collision_inertia(&model->collision, conserved[0]);
    }
    if (self->run->start) {
        read_field(self, at, &flow);
        TRY(check_flow(at, flow, "base", "base", error));
    }
    if (self->run->initial) {
        double point[3];
        domain_point(&model->domain, at->x, (int[3]){0}, 0, point);
        self->run->initial(self->run->initial_context, point, flow.velocity, &flow.density);
        TRY(check_flow(at, flow, "initial", "initial-density", error));
    }
    conserved[0] = flow.density;
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        conserved[1 + axis] =
            collision_inertia(&model->collision, flow.density) * flow.velocity[axis];
    }
    return LBEIG_OK;
}

static void set_block(struct start *self) {
    const int q = self->stepper->model->lattice.q;
    double f[BLOCK_NODES][q > 0 ? q : 1];
    program_run(self->equilibrium, self->count,
                &(struct view){*self->conserved, MAX_CONSERVED, MAX_CONSERVED, 1},
                (struct view){*f, q, q, 1});
    for (size_t i = 0; i < self->count; i++) {
        set_node(self, &self->nodes[i], f[i]);
    }
    self->count = 0;
}

static lbeig_status take_equilibria(struct start *self, lbeig_error *error) {
    const struct sector *sector = &self->stepper->sector;
    const struct collision *collision = &sector->model->collision;
    const lbeig_scheme *scheme = self->stepper->problem->scheme;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        double *conserved =
            memcpy(self->conserved[self->count], collision->conserved, sizeof collision->conserved);
        const bool is_fluid = cell_is_fluid(sector->model->domain.cell[at.cell]);
        if (is_fluid && scheme_has_initial_values(scheme)) {
            double position[3];
            domain_position(&sector->model->domain, at.x, (int[3]){0}, 0, position);
            moment_scheme_values_at(collision, scheme->initial, position, conserved);
        }
        TRY(is_fluid && (self->run->start || self->run->initial)
                ? set_flow(self, &at, conserved, error)
                : LBEIG_OK);
        self->nodes[self->count++] = at;
        if (self->count == BLOCK_NODES) {
            set_block(self);
        }
    }
    set_block(self);
    return LBEIG_OK;
}

static lbeig_status start_at_equilibrium(struct start *self, lbeig_error *error) {
    const struct model *model = self->stepper->model;
    const bool has_flow = self->run->start || self->run->initial;
    if (!has_flow && !scheme_has_initial_values(self->stepper->problem->scheme) &&
        model->domain.nodes == model->domain.fluid_nodes) {
        return LBEIG_OK;
    }
    if (has_flow && model->lattice.fluid_q == 0) {
        return REFUSE(error, self->run->start ? "base" : "initial",
                      "gives a flow, and this scheme has no fluid; it starts from a state that it "
                      "has saved, or from the initial values in its file");
    }
    TRY(collision_trace_equilibrium(&model->collision, &self->equilibrium, error));
    const lbeig_status status = take_equilibria(self, error);
    free(self->equilibrium);
    return status;
}

/* Our arithmetic keeps a uniform or a symmetric flow exactly so. That of other codes does not. */
static void add_rounding(const struct stepper *stepper) {
    const lbeig_problem *problem = stepper->problem;
    double speed = fmax(problem->speed, magnitude_of(problem->velocity));
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        speed = fmax(speed, magnitude_of(problem->side_flow[side].velocity));
    }
    stepper_add_noise(stepper, 0, START_ROUNDINGS * DBL_EPSILON * speed, START_SEED);
}

static lbeig_status take_array(const struct stepper *stepper, const lbeig_run *run,
                               lbeig_error *error) {
    if (run->start || run->initial || run->ramp > 0) {
        return REFUSE(error, NULL, "a step of your own starts from its own state, with no ramp");
    }
    SCOPED(free_at) double *state = allocate(stepper->sector.order, sizeof *state);
    TRY_ALLOCATED(state, error);
    own_model_read(&stepper->sector, stepper->model->own->state, true, state);
    own_model_complete(&stepper->sector, state);
    stepper_write(stepper, 0, 1, state);
    return LBEIG_OK;
}

lbeig_status start_run(struct stepper *stepper, const lbeig_run *run, lbeig_error *error) {
    const lbeig_state *given = run->start;
    struct start self = {stepper, run, .count = 0};
    TRY(given ? check_grid(&self, error) : LBEIG_OK);
    stepper->ramp = run->ramp;
    stepper->time = given ? (long)given->time : 0;
    if (stepper->model->own) {
        return take_array(stepper, run, error);
    }
    if (given && given->populations && given->q == stepper->model->lattice.q && self.is_padded) {
        return run->initial ? REFUSE(error, "base", "is a whole state, so give no other start")
                            : take_populations(&self, error);
    }
    TRY(start_at_equilibrium(&self, error));
    add_rounding(stepper);
    return LBEIG_OK;
}

/* What a side imposes at as many places as the box is long: in 2D, beside each of its nodes. */
static double side_drive(const struct domain *domain, const lbeig_side_flow *flow, int side,
                         uint64_t *seed) {
    const int normal = side / 2, scattered = domain->dimension == 3 ? (normal + 1) % 3 : -1;
    double sum = 0;
    for (int k = 0; k < longest_side(domain); k++) {
        int x[3], outward[3] = {0};
        double point[3], weights[4], values[4] = {0};
        for (int axis = 0; axis < 3; axis++) {
            const int size = domain->size[axis];
            x[axis] = axis == normal      ? side % 2 * (size - 1)
                      : axis == scattered ? (int)((random_uniform(seed) + 1) / 2 * size)
                                          : k % size;
            outward[axis] = axis == normal ? 2 * (side % 2) - 1 : 0;
        }
        domain_point(domain, x, outward, 0.5, point);
        flow->profile(flow->profile_context, point, values, values + 3);
        random_fill(seed, 4, weights);
        const double drive = short_dot(4, weights, values);
        sum += isfinite(drive) ? drive : 0; /* A formula need not hold where a solid covers it. */
    }
    return sum;
}

/* A force field is sampled at so many nodes. */
#define FIELD_PLACES 16

/* The weights are random, so that no change cancels by design. */
double drive_at(const struct model *model, const lbeig_problem *problem, double time) {
    const struct domain *domain = &model->domain;
    uint64_t seed = 1;
    double force[3], weights[3];
    memcpy(force, problem->force, sizeof force);
    if (problem->clock) {
        problem->clock(problem->clock_context, time, force);
    }
    random_fill(&seed, 3, weights);
    double sum = short_dot(3, weights, force) + model_drive_at(model, time);
    for (int place = 0; problem->force_field && place < FIELD_PLACES; place++) {
        double given[GIVEN_AT_NODES];
        int x[3];
        box_position(domain->size,
                     (size_t)((1 + random_uniform(&seed)) / 2 * (double)domain->cells), x);
        boundary_give_node(&model->boundary, x, given);
        random_fill(&seed, 3, weights);
        sum += short_dot(3, weights, given + GIVEN_FIELD);
    }
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        const lbeig_side_flow *flow = &problem->side_flow[side];
        sum += flow->profile ? side_drive(domain, flow, side, &seed) : 0;
    }
    return sum;
}

lbeig_status base_from_stepper(const struct stepper *stepper, lbeig_error *error) {
    struct model *model = stepper->model;
    const struct sector *sector = &stepper->sector;
    const size_t q = (size_t)model->lattice.q;
    model_drop_base(model);
    TRY(memory_check((double)(sector->cells * q * sizeof(double)), "fields",
                     "the whole state in one process", error));
    struct base *base = model->base = allocate(1, sizeof *base);
    TRY_ALLOCATED(base, error);
    *base = (struct base){{0, sector->cells, sector->cells},
                          allocate(sector->cells * q, sizeof *base->state),
                          .fold = NAN,
                          .speed = stepper->problem->speed,
                          .length = stepper->problem->length > 0 ? stepper->problem->length
                                                                 : model->domain.length};
    TRY_ALLOCATED(base->state, error);
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        base->state[at.node.cell * q + (size_t)at.j] = *stepper_at(stepper, 0, at.node.cell, at.j);
    }
    TRY(team_sum(model->team, base->state, sector->cells * q, error));
    if (model->own) {
        TRY(base_largest_speed(sector, &base->speed, error));
        own_model_name_sides(model);
    }
    return linearise_forces(model, (double)stepper->time, stepper->given[0][GIVEN_STRENGTH], error);
}

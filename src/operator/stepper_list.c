/* From the stages and the rules of a model to the lists and the kernels of a stepper. */
#include "operator/stepper.h"

#include "scheme/methods.h"

static const int here[3];

/* ---- Calls ---- */

static const struct kernel *kernel_at(const struct stepper *self, int index) {
    const struct collision *collision = &self->model->collision;
    return index <= collision->stage_count
               ? &collision->stages[index].kernel
               : &self->sites.items[index - collision->stage_count - 1].kernel;
}

/* Makes room for the kernels up to this one, and finds what they read. */
static lbeig_status add_kernels(struct stepper *self, int last, size_t *capacity,
                                lbeig_error *error) {
    (void)arena_reserve(&self->arena, &self->kernels, capacity, (size_t)last + 1,
                        sizeof *self->kernels);
    TRY(arena_status(&self->arena, error));
    for (; self->kernel_count <= (size_t)last; self->kernel_count++) {
        const struct kernel *traced = kernel_at(self, (int)self->kernel_count);
        struct native_kernel *kernel = &self->kernels[self->kernel_count];
        *kernel = (struct native_kernel){.rows = traced->rows, .columns = traced->columns};
        for (int k = 0; k < GIVEN_COUNT; k++) {
            kernel->givens |= program_uses(traced->value, k) ? 1U << k : 0;
        }
        for (int k = 0; k < traced->columns; k++) {
            kernel->reads[kernel->read_count] = (short)k;
            kernel->read_count += program_uses(traced->value, GIVEN_COUNT + k);
        }
    }
    return LBEIG_OK;
}

struct lists {
    struct stepper *stepper;
    struct listing early, rules, remembered;
    size_t kernel_capacity;
    bool has_readings;
};

static lbeig_status find_site(struct lists *self, const struct site *site, struct edge_call *call,
                              lbeig_error *error) {
    size_t index = 0;
    TRY(site_kernels_find(&self->stepper->sites, site, &index, error));
    call->kernel = self->stepper->model->collision.stage_count + 1 + (int)index;
    return add_kernels(self->stepper, call->kernel, &self->kernel_capacity, error);
}

/* What a call reads of one column. Before the collision the columns are the populations and the
 * taps of its node. A rule `reads` several nodes, and what it reads of the last step is kept till
 * then. */
static struct term column_term(struct lists *self, const struct edge_call *call,
                               const struct node_reads *reads, int column) {
    const int q = self->stepper->model->lattice.q;
    const struct node_read *read = reads ? &reads->read[column / q] : NULL;
    const int *offset = read ? read->offset : here;
    const struct term term = {{0},
                              read         ? column % q
                              : column < q ? column
                                           : column - q,
                              read ? (read->is_before ? BEFORE_COLLISION : AFTER_STREAMING)
                                   : (column < q ? BEFORE_COLLISION : TAP),
                              1,
                              box_cell_beside(self->stepper->sector.size, call->x, offset)};
    if (!read || !read->is_before) {
        return term;
    }
    const struct term kept = grid_keep(&self->stepper->grid, 1);
    listing_add(&self->remembered, &term);
    listing_end_row(&self->remembered, &kept);
    return kept;
}

/* Adds the call, and gives its first result. */
static struct term add_call(struct lists *self, const struct edge_call *call,
                            const struct node_reads *reads) {
    struct listing *list = reads ? &self->rules : &self->early;
    struct edge_calls *calls = (struct edge_calls *)list->gather;
    const struct native_kernel *kernel = &self->stepper->kernels[call->kernel];
    for (int i = 0; i < kernel->read_count; i++) {
        const struct term term = column_term(self, call, reads, kernel->reads[i]);
        listing_add(list, &term);
    }
    const size_t count = calls->gather.row_count;
    if (arena_reserve(list->arena, &calls->calls, &calls->capacity, count + 1, sizeof *call)) {
        calls->calls[count] = *call;
    }
    const struct term results = grid_keep(list->grid, kernel->rows);
    listing_end_row(list, &results);
    return results;
}

static bool is_renewed(const struct stepper *self, lbeig_side side) {
    return self->problem->clock &&
           (self->model->boundary.flow[side].profile || self->problem->force_field);
}

/* The links of a node often need the same call before the collision, and then share it. */
static size_t find_early_call(struct lists *self, const struct edge_call *call, bool may_share) {
    const struct edge_calls *early = &self->stepper->early;
    const struct program *program = kernel_at(self->stepper, call->kernel)->value;
    const size_t cell = self->early.cell - self->stepper->sector.first;
    for (size_t i = early->gather.row_count; may_share && !self->stepper->arena.failed && i-- > 0 &&
                                             early->gather.rows[i].cell == cell;) {
        const struct edge_call *other = &early->calls[i];
        bool is_same = other->kernel == call->kernel && !memcmp(other->x, call->x, sizeof call->x);
        for (int k = GIVEN_EVERYWHERE; k < GIVEN_COUNT && is_same; k++) {
            is_same = other->given[k] == call->given[k] || !program_uses(program, k);
        }
        if (is_same) {
            return early->gather.rows[i].target[0];
        }
    }
    return add_call(self, call, NULL).cell;
}

/* ---- Gathers ---- */

static void keep_term(struct term *term, size_t slot) {
    term->quantity = KEPT;
    term->cell = slot;
}

/* What is not linear in a row becomes the result of a call. */
static lbeig_status streaming_row(void *context, const struct walk *at, int j, struct row *row,
                                  lbeig_error *error) {
    struct lists *self = context;
    const struct stepper *stepper = self->stepper;
    const struct model *model = stepper->model;
    boundary_row(&model->boundary, at->x, j, row);
    const double constant = boundary_impose(&model->boundary, j, row);
    size_t wall = 0;
    self->early.cell = at->cell;
    if (row_reads_wall(row)) {
        struct edge_call call = {.x = {at->x[0], at->x[1], at->x[2]}, j, row->cut};
        struct site site;
        boundary_link_site(&model->boundary, at->x, j, row->cut, &site, call.given);
        TRY(find_site(self, &site, &call, error));
        wall = find_early_call(self, &call, !is_renewed(stepper, row->cut.side));
    }
    for (struct term *term = row->terms; term < row->terms + row->count; term++) {
        term->cell = box_cell_beside(stepper->sector.size, at->x, term->offset);
        if (term->quantity == AT_WALL) {
            keep_term(term, wall + (size_t)term->index);
        } else if (term->quantity >= COLLISION_CHANGE) {
            struct edge_call call = {model->collision.stage_count, .link = -1};
            box_position(stepper->sector.size, term->cell, call.x);
            boundary_give_node(&model->boundary, call.x, call.given);
            self->has_readings = true;
            keep_term(term, find_early_call(self, &call, true) +
                                (size_t)reading_of(&model->collision, term));
        }
    }
    if (constant != 0) {
        row->terms[row->count++] = (struct term){.quantity = KEPT, constant, stepper->one};
    }
    return LBEIG_OK;
}

static bool reads_along_waves(const struct model *model, const struct node_reads *reads) {
    bool does = false;
    for (int i = 0; i < 3 * reads->count; i++) {
        does = does || (reads->read[i / 3].offset[i % 3] != 0 && axis_is_unbounded(model, i % 3));
    }
    return does;
}

static lbeig_status list_rule(struct lists *self, struct listing *ruled, const struct walk *at,
                              lbeig_error *error) {
    const struct model *model = self->stepper->model;
    struct edge_call call = {.x = {at->x[0], at->x[1], at->x[2]}, -1};
    struct site site;
    if (!boundary_node_site(&model->boundary, at->x, &site, call.given)) {
        return LBEIG_OK;
    }
    TRY(find_site(self, &site, &call, error));
    self->rules.cell = self->remembered.cell = ruled->cell = at->cell;
    const struct site_kernel *made =
        &self->stepper->sites.items[call.kernel - model->collision.stage_count - 1];
    const struct node_reads reads = boundary_resolve_reads(&model->boundary, at->x, made->reads);
    if (self->stepper->parts == 2 && reads_along_waves(model, &reads)) {
        return REFUSE(error, side_name(site.side),
                      "its rule reads along the side, which a wave in a march cannot; use 'lbeig "
                      "modes', or give that axis a length");
    }
    struct term result = add_call(self, &call, &reads);
    for (int j = 0; j < model->lattice.q; j++, result.cell++) {
        listing_add(ruled, &result);
        listing_end_row(ruled, &(struct term){.index = j, AFTER_STEP, .cell = at->cell});
    }
    return LBEIG_OK;
}

/* Streaming may overwrite what leaves for the body, so that is kept. */
static void list_body_links(struct stepper *self, struct listing *leaving, const struct walk *at) {
    struct body_link links[MAX_Q];
    const int count = boundary_body_links(&self->model->boundary, at->x, links);
    const size_t first = self->leaving.row_count;
    leaving->cell = at->cell;
    for (int i = 0; i < count && arena_reserve(&self->arena, &self->body, &self->body_capacity,
                                               first + (size_t)count, sizeof *links);
         i++) {
        const struct term kept = grid_keep(&self->grid, 1);
        self->body[first + (size_t)i] = links[i];
        listing_add(leaving,
                    &(struct term){.index = links[i].direction, AFTER_COLLISION, 1, at->cell});
        listing_end_row(leaving, &kept);
    }
}

static lbeig_status list_edges(struct lists *lists, lbeig_error *error) {
    struct stepper *self = lists->stepper;
    struct listing ruled = {&self->ruled, &self->grid, .arena = &self->arena};
    struct listing leaving = {&self->leaving, &self->grid, .arena = &self->arena};
    const bool has_body = domain_has_side(&self->model->domain, LBEIG_SIDE_BODY);
    for (struct walk at = sector_walk(&self->sector); at.is_valid;
         sector_advance(&self->sector, &at)) {
        const bool is_edge = self->model->domain.cell[at.cell] == CELL_EDGE;
        TRY(is_edge ? list_rule(lists, &ruled, &at, error) : LBEIG_OK);
        if (is_edge && has_body) {
            list_body_links(self, &leaving, &at);
        }
    }
    TRY(listing_conclude(&lists->early, error));
    TRY(listing_conclude(&lists->remembered, error));
    return listing_conclude(&lists->rules, error);
}

static lbeig_status list_gathers(struct lists *lists, lbeig_error *error) {
    struct stepper *self = lists->stepper;
    const struct collision *collision = &self->model->collision;
    const int q = collision->lattice->q;
    self->taps = arena_allocate(&self->arena, (size_t)collision->stage_count, sizeof *self->taps);
    TRY(add_kernels(self, collision->stage_count, &lists->kernel_capacity, error));
    for (int s = 1; s < collision->stage_count; s++) {
        const struct stage *stage = &collision->stages[s];
        TRY(gather_init(&self->taps[s], NULL, &self->grid, TAP, stage->first_tap,
                        stage->kernel.columns - q, &self->arena, error));
    }
    self->placed = collision_varies_by_node(collision) ? self->grid.slots : 0;
    self->grid.slots += self->placed ? NODE_GIVENS * self->grid.stride : 0;
    self->one = grid_keep(&self->grid, 1).cell;
    self->grid.streaming_row = streaming_row;
    self->grid.context = lists;
    const lbeig_status status = gather_init(&self->streaming, &self->saved, &self->grid,
                                            AFTER_STREAMING, 0, q, &self->arena, error);
    self->grid.context = NULL;
    return status == LBEIG_OK ? list_edges(lists, error) : status;
}

/* ---- What the sides impose ---- */

static lbeig_status check_given(const struct stepper *self, const struct edge_call *call,
                                lbeig_side side, lbeig_error *error) {
    const double *v = call->given + GIVEN_VELOCITY;
    const double density = self->model->collision.conserved[0] + call->given[GIVEN_DENSITY];
    if (short_dot(3, v, v) < 1 && (density > 0 || call->given[GIVEN_DENSITY] == 0) &&
        isfinite(density)) {
        return LBEIG_OK;
    }
    return REFUSE(error, NULL,
                  "at t = %ld the %s side has the velocity (%g, %g, %g) and the density %g; a "
                  "speed must be below 1, and a density positive",
                  self->time, side_name(side), v[0], v[1], v[2], density);
}

void stepper_place_nodes(const struct stepper *self) {
    const struct sector *sector = &self->sector;
    for (struct walk at = sector_walk(sector); self->placed && at.is_valid;
         sector_advance(sector, &at)) {
        double given[GIVEN_AT_NODES];
        boundary_give_node(&self->model->boundary, at.x, given);
        for (size_t i = 0; i < NODE_GIVENS; i++) {
            self->slots[self->placed + i * self->grid.stride + at.cell - sector->first] =
                given[GIVEN_EVERYWHERE + i];
        }
    }
}

/* A call keeps its kernel, so a corner keeps the rule that it was first given. */
lbeig_status stepper_renew_sides(struct stepper *self, lbeig_error *error) {
    const struct model *model = self->model;
    struct site site;
    if (self->problem->force_field) {
        stepper_place_nodes(self);
    }
    for (size_t i = 0; i < self->early.gather.row_count; i++) {
        struct edge_call *call = &self->early.calls[i];
        const int index = call->kernel - model->collision.stage_count - 1;
        if (index >= 0 && is_renewed(self, self->sites.items[index].site.side)) {
            boundary_link_site(&model->boundary, call->x, call->link, call->cut, &site,
                               call->given);
            TRY(check_given(self, call, site.side, error));
        } else if (index < 0) {
            boundary_give_node(&model->boundary, call->x, call->given);
        }
    }
    for (size_t i = 0; i < self->rules.gather.row_count; i++) {
        struct edge_call *call = &self->rules.calls[i];
        call->given[GIVEN_INFLOW] = 0;
        (void)boundary_node_site(&model->boundary, call->x, &site, call->given);
        TRY(check_given(self, call, site.side, error));
    }
    return LBEIG_OK;
}

/* ---- Kernels ---- */

/* It is positive and finite just if the state of a node is sound. A fluid whose uniform density is
 * not positive holds a pressure in its place. */
static scalar health_of(const struct collision *collision, const scalar *f) {
    const struct lattice *lattice = collision->lattice;
    const int first = collision->conserved[0] > 0 ? lattice->fluid_q : 0;
    const scalar density =
        first > 0 ? plus(collision->conserved[0], moment_of(lattice, lattice->invariant[0], f))
                  : scalar_of(1);
    scalar rest = {0};
    for (int j = first; j < lattice->q; j++) {
        rest = plus(rest, f[j]);
    }
    return plus(density, minus(plus(rest, rest), times(2, rest))); /* 0, unless it is not finite */
}

static void trace_disturbance(const struct stepper *self, const struct kernel *kernel,
                              const scalar *inputs, scalar *results) {
    if (self->is_tangent) {
        program_call(kernel->tangent, inputs, results);
        return;
    }
    scalar moved[GIVEN_COUNT + 2 * MAX_Q], undisturbed[READINGS * MAX_Q];
    for (int i = 0; i < GIVEN_COUNT + kernel->columns; i++) {
        moved[i] = i < GIVEN_COUNT ? inputs[i] : plus(inputs[i], inputs[i + kernel->columns]);
    }
    program_call(kernel->value, inputs, undisturbed);
    program_call(kernel->value, moved, results);
    for (int i = 0; i < kernel->rows; i++) {
        results[i] = minus(results[i], undisturbed[i]);
    }
}

static struct native_stream in_vector(int index) {
    return (struct native_stream){IN_LOCAL, (size_t)index * NATIVE_LANES};
}

/* Of what is given before the columns. */
static void lay_out_given(const struct stepper *self, struct native_stream *streams) {
    for (size_t i = 0; i < NODE_GIVENS; i++) {
        streams[GIVEN_EVERYWHERE + i] =
            (struct native_stream){IN_STATE, self->placed + i * self->grid.stride};
    }
}

static void lay_out_stage(const struct stepper *self, const struct stage *stage, int phase,
                          struct native_stream *streams) {
    const struct grid *grid = &self->grid;
    const int q = self->model->lattice.q, columns = stage->kernel.columns;
    for (int i = 0; i < columns; i++) {
        const size_t slot =
            grid_slot(grid, phase, i < q ? BEFORE_COLLISION : TAP, i < q ? i : i - q);
        streams[i] = (struct native_stream){IN_STATE, slot};
        streams[columns + i] = (struct native_stream){IN_COPY, slot};
    }
    const bool is_last = stage == collision_last(&self->model->collision);
    for (int i = 0; i < stage->kernel.rows; i++) {
        streams[2 * columns + i] = (struct native_stream){
            IN_COPY, is_last ? grid_slot(grid, phase, AFTER_COLLISION, i)
                             : grid_slot(grid, phase, FIELD, stage->first_field + i)};
    }
    streams[2 * columns + stage->kernel.rows] = in_vector(0);
}

/* The last stage gives f* and not its change, and then the health of the state that it read. */
static lbeig_status compile(struct stepper *self, int index, bool is_disturbance,
                            lbeig_error *error) {
    const struct kernel *kernel = kernel_at(self, index);
    const bool is_last = index == self->model->collision.stage_count - 1;
    const int count = GIVEN_COUNT + 2 * kernel->columns;
    SCOPED(trace_release) struct trace trace = {0};
    scalar inputs[count], results[kernel->rows + 1];
    const scalar *f = inputs + GIVEN_COUNT + is_disturbance * kernel->columns;
    trace_inputs(&trace, 0, count, inputs);
    if (is_disturbance) {
        trace_disturbance(self, kernel, inputs, results);
    } else {
        program_call(kernel->value, inputs, results);
        results[kernel->rows] = is_last ? health_of(&self->model->collision, f) : scalar_of(0);
    }
    for (int j = 0; is_last && j < kernel->rows; j++) {
        results[j] = plus(f[j], results[j]);
    }
    struct native_stream streams[count + kernel->rows + 1];
    const struct native_layout layout = {GIVEN_EVERYWHERE, count,
                                         kernel->rows + (is_last && !is_disturbance), streams};
    const bool is_stage = index < self->model->collision.stage_count;
    for (int i = 0; i <= count + kernel->rows; i++) {
        streams[i] = in_vector(i);
    }
    for (int phase = 0; phase < 1 + is_stage; phase++) {
        if (is_stage) {
            lay_out_given(self, streams);
            lay_out_stage(self, &self->model->collision.stages[index], phase,
                          streams + GIVEN_COUNT);
        }
        TRY(native_init(&self->kernels[index].code[is_disturbance][phase], &trace, results, layout,
                        native_width(), error));
    }
    return LBEIG_OK;
}

/* It gives the squared speed, the density, a mixture of the velocity's components and the health of
 * a node. No two components have a rational ratio in that mixture. */
static lbeig_status compile_observer(struct stepper *self, lbeig_error *error) {
    const struct collision *collision = &self->model->collision;
    const struct lattice *lattice = collision->lattice;
    SCOPED(trace_release) struct trace trace = {0};
    const int count = GIVEN_COUNT + lattice->q + collision->tap_count;
    scalar inputs[GIVEN_COUNT + 2 * MAX_Q], conserved[MAX_CONSERVED] = {{0}}, squared = {0},
                                            force[3];
    const scalar *f = inputs + GIVEN_COUNT;
    trace_inputs(&trace, 0, count, inputs);
    find_observed(collision, inputs, f, conserved);
    for (int axis = 0; collision->has_node_force && axis < lattice->dimension; axis++) {
        program_call(collision->node_force.value, inputs, force);
        add_product(&conserved[1 + axis], 0.5, force[axis]);
    }
    for (int j = 0; lattice->fluid_q == 0 && j < lattice->q; j++) {
        add_product(&squared, times(1 / lattice->w[j], f[j]), f[j]);
    }
    scalar mixture = minus(conserved[0], collision->conserved[0]);
    if (lattice->fluid_q > 0) {
        const struct flow flow = flow_of(collision, conserved[0], conserved + 1, conserved[0]);
        squared = squared_norm(3, flow.velocity);
        mixture = weighted_sum(3, (double[]){1, M_SQRT1_2, M_LN2}, flow.velocity);
    }
    const scalar results[] = {squared, conserved[0], mixture, health_of(collision, f)};
    struct native_stream streams[GIVEN_COUNT + 5 * MAX_Q + 4] = {{0}};
    const struct native_layout layout = {GIVEN_EVERYWHERE, count, 4, streams};
    lay_out_given(self, streams);
    for (int phase = 0; phase < 2; phase++) {
        lay_out_stage(self, collision_last(collision), phase, streams + GIVEN_COUNT);
        for (int i = 0; i < layout.outputs; i++) {
            streams[count + i] = in_vector(i * MAX_SPAN / NATIVE_LANES);
        }
        TRY(native_init(&self->observer[phase], &trace, results, layout, native_width(), error));
    }
    return LBEIG_OK;
}

lbeig_status stepper_list(struct stepper *self, lbeig_error *error) {
    if (self->model->own) {
        return compile_observer(self, error);
    }
    struct lists lists = {self,
                          {&self->early.gather, &self->grid, .arena = &self->arena},
                          {&self->rules.gather, &self->grid, .arena = &self->arena},
                          {&self->remembered, &self->grid, .arena = &self->arena},
                          .kernel_capacity = 0};
    TRY(list_gathers(&lists, error));
    for (int index = 0; index < (int)self->kernel_count; index++) {
        const bool is_idle = index == self->model->collision.stage_count && !lists.has_readings;
        TRY(is_idle ? LBEIG_OK : compile(self, index, false, error));
        TRY(is_idle || self->copies == 1 ? LBEIG_OK : compile(self, index, true, error));
    }
    return compile_observer(self, error);
}

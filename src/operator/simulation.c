#include "operator/simulation.h"

#include "base/vector.h"

#include <stdio.h>

/* Fewer nodes than this do not repay threads, which take so many at a time. */
#define THREADED_NODES 4000
#define TASK_NODES 256

/* ---- The halo ---- */

/* A link across a periodic side within a layer can reach into one layer more, as cells are
 * counted. */
static struct cell_range range_of(const struct sector *sector) {
    const int *size = sector->size;
    const int layers = size[2] > 1 ? size[2] : size[1] > 1 ? size[1] : size[0];
    const size_t margin =
        (size_t)(model_reach(sector->model) + 2) * (sector->cells / (size_t)layers);
    const size_t count = sector->end - sector->first + 2 * margin;
    if (count >= sector->cells) {
        return (struct cell_range){0, sector->cells, sector->cells};
    }
    return (struct cell_range){(sector->first + sector->cells - margin) % sector->cells, count,
                               sector->cells};
}

static lbeig_status find_halo(struct simulation *self, lbeig_error *error) {
    const struct sector *sector = &self->sector;
    size_t *ghosts = NULL, count = 0, capacity = 0;
    self->node = arena_allocate(&self->arena, self->range.count, sizeof *self->node);
    for (size_t cell = 0; cell < sector->cells && !self->arena.failed; cell++) {
        const size_t place = range_place(self->range, cell);
        if (place >= self->range.count || self->model->domain.cell[cell] == CELL_SOLID) {
            continue;
        }
        self->node[place] =
            (int)(sector_owns(sector, cell) ? sector_node(sector, cell) : self->nodes++);
        if (!sector_owns(sector, cell) &&
            arena_reserve(&self->arena, &ghosts, &capacity, count + 1, sizeof *ghosts)) {
            ghosts[count++] = cell;
        }
    }
    TRY(arena_status(&self->arena, error));
    return halo_init(&self->halo, sector, count, ghosts, 1, (size_t)self->model->lattice.q,
                     &self->arena, error);
}

static lbeig_status fetch_halo(const struct simulation *self, lbeig_error *error) {
    const size_t q = (size_t)self->model->lattice.q;
    for (size_t i = 0; i < self->halo.offers; i++) {
        const size_t node = sector_node(&self->sector, self->halo.offered[i]);
        memcpy(self->halo.sent + i * q, self->state + node * q, q * sizeof *self->state);
    }
    TRY(team_agree(self->halo.team, error));
    halo_fetch(&self->halo, self->state + self->sector.order);
    return LBEIG_OK;
}

static void place_nodes(struct simulation *self) {
    self->placed = arena_allocate(&self->arena, self->nodes * NODE_GIVENS, sizeof(double));
    for (size_t place = 0; self->placed && place < self->range.count; place++) {
        const size_t cell = range_cell(self->range, place);
        double given[GIVEN_AT_NODES];
        int x[3];
        if (self->model->domain.cell[cell] != CELL_SOLID) {
            box_position(self->sector.size, cell, x);
            boundary_give_node(&self->model->boundary, x, given);
            memcpy(self->placed + simulation_node(self, cell) * NODE_GIVENS,
                   given + GIVEN_EVERYWHERE, NODE_GIVENS * sizeof *given);
        }
    }
}

lbeig_status simulation_init(struct simulation *self, const struct model *model,
                             lbeig_error *error) {
    *self = (struct simulation){model, .strength = 1};

    TRY(sector_init(&self->sector, model, NULL, error));
    self->range = range_of(&self->sector);
    self->nodes = self->sector.nodes;
    TRY_OR_UNDO(model->team ? find_halo(self, error) : LBEIG_OK, simulation_release(self));
    struct arena *arena = &self->arena;
    self->state = arena_allocate(arena, self->nodes * (size_t)model->lattice.q, sizeof(double));
    self->gain = arena_allocate(arena, self->nodes * (size_t)model->lattice.q, sizeof(double));
    self->fields =
        arena_allocate(arena, self->nodes * (size_t)model->collision.field_count, sizeof(double));
    self->taps =
        arena_allocate(arena, self->nodes * (size_t)model->collision.tap_count, sizeof(double));
    self->change = arena_allocate(arena, self->sector.order, sizeof(double));
    if (collision_varies_by_node(&model->collision)) {
        place_nodes(self);
    }
    TRY_OR_UNDO(arena_status(arena, error), simulation_release(self));
    return LBEIG_OK;
}

void simulation_release(struct simulation *self) {
    site_kernels_release(&self->sites);
    arena_release(&self->arena);
    sector_release(&self->sector);
    *self = (struct simulation){0};
}

/* ---- The collision, at the nodes of the halo too ---- */

static void give_strength(const struct simulation *self, double given[GIVEN_COUNT]) {
    memset(given, 0, GIVEN_COUNT * sizeof *given);
    collision_give(&self->model->collision, self->strength, given);
    given[GIVEN_TIME] = self->time;
}

void simulation_views(const struct simulation *self, size_t node, double given[GIVEN_COUNT],
                      struct view views[VIEWS]) {
    const int q = self->model->lattice.q, taps = self->model->collision.tap_count;
    give_strength(self, given);
    views[0] = (struct view){given, GIVEN_EVERYWHERE, 0, 1};
    views[1] = self->placed
                   ? (struct view){self->placed + node * NODE_GIVENS, NODE_GIVENS, NODE_GIVENS, 1}
                   : (struct view){given + GIVEN_EVERYWHERE, NODE_GIVENS, 0, 1};
    views[2] = (struct view){given + GIVEN_AT_NODES, GIVEN_COUNT - GIVEN_AT_NODES, 0, 1};
    views[VIEW_POPULATIONS] = (struct view){self->state + node * (size_t)q, q, q, 1};
    views[VIEW_TAPS] = (struct view){self->taps + node * (size_t)taps, taps, taps, 1};
}

/* What lies past the halo is left out. That spoils only values that no own node reads. */
static void gather_taps(const struct simulation *self, const struct stage *stage, size_t cell) {
    const struct collision *collision = &self->model->collision;
    double *taps = self->taps + simulation_node(self, cell) * (size_t)collision->tap_count;
    int x[3];
    box_position(self->sector.size, cell, x);
    for (int t = stage->first_tap; collision->lattice->q + t < stage->kernel.columns; t++) {
        struct row row;
        boundary_tap_row(&self->model->boundary, x, t, &row);
        taps[t] = 0;
        for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
            const size_t other = box_cell_beside(self->sector.size, x, term->offset);
            if (range_place(self->range, other) < self->range.count) {
                const size_t first = simulation_node(self, other) * (size_t)collision->field_count;
                taps[t] += term->weight * self->fields[first + (size_t)term->index];
            }
        }
    }
}

static void run_stage(const struct simulation *self, const struct stage *stage) {
    const struct collision *collision = &self->model->collision;
    const bool is_last = stage == collision_last(collision);
    const size_t cells = stage > collision->stages ? self->range.count : 0;
    const int stride = is_last ? collision->lattice->q : collision->field_count;
    double *results = is_last ? self->gain : self->fields + stage->first_field;
#pragma omp parallel if (self->nodes > THREADED_NODES)
    {
#pragma omp for
        for (size_t place = 0; place < cells; place++) {
            if (self->model->domain.cell[range_cell(self->range, place)] != CELL_SOLID) {
                gather_taps(self, stage, range_cell(self->range, place));
            }
        }
#pragma omp for
        for (size_t node = 0; node < self->nodes; node += TASK_NODES) {
            double given[GIVEN_COUNT];
            struct view views[VIEWS];
            simulation_views(self, node, given, views);
            program_run(
                stage->kernel.value,
                self->nodes - node < TASK_NODES ? self->nodes - node : TASK_NODES, views,
                (struct view){results + node * (size_t)stride, stage->kernel.rows, stride, 1});
        }
    }
}

/* ---- Kernels at one node ---- */

static void copy_node(const double *values, size_t node, int count, double *to) {
    memcpy(to, values + node * (size_t)count, (size_t)count * sizeof *to);
}

void simulation_readings(const struct simulation *self, const int x[3], const int offset[3],
                         struct evaluation *found) {
    const struct collision *collision = &self->model->collision;
    const size_t node = simulation_node(self, box_cell_beside(self->sector.size, x, offset));
    const int q = collision->lattice->q;
    found->kernel = &collision->stages[collision->stage_count].kernel;
    give_strength(self, found->inputs);
    if (self->placed) {
        copy_node(self->placed, node, NODE_GIVENS, found->inputs + GIVEN_EVERYWHERE);
    }
    copy_node(self->state, node, q, found->inputs + GIVEN_COUNT);
    copy_node(self->taps, node, collision->tap_count, found->inputs + GIVEN_COUNT + q);
}

lbeig_status simulation_check_smooth(const struct simulation *self, lbeig_error *error) {
    const struct sector *sector = &self->sector;
    double kinks = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        struct evaluation found;
        simulation_readings(self, at.x, (int[3]){0}, &found);
        kinks += cell_is_fluid(self->model->domain.cell[at.cell]) &&
                 !collision_is_smooth_at(&self->model->collision, found.inputs);
    }
    TRY(team_sum(self->model->team, &kinks, 1, error));
    char where[64];
    (void)snprintf(where, sizeof where, "at %.0f nodes of the steady state", kinks);
    return kinks > 0 ? model_refuse_kink(where, error) : LBEIG_OK;
}

/* It lasts until the next is found. */
static lbeig_status find_kernel(struct simulation *self, const struct site *site,
                                const struct site_kernel **kernel, lbeig_error *error) {
    size_t index = 0;
    TRY(site_kernels_find(&self->sites, site, &index, error));
    *kernel = &self->sites.items[index];
    return LBEIG_OK;
}

lbeig_status simulation_wall(struct simulation *self, const int x[3], int j, struct cut cut,
                             struct evaluation *found, lbeig_error *error) {
    struct site site;
    give_strength(self, found->inputs);
    boundary_link_site(&self->model->boundary, x, j, cut, &site, found->inputs);
    copy_node(self->state, simulation_node(self, box_cell(self->sector.size, x)),
              self->model->lattice.q, found->inputs + GIVEN_COUNT);
    const struct site_kernel *made = NULL;
    TRY(find_kernel(self, &site, &made, error));
    found->kernel = &made->kernel;
    return LBEIG_OK;
}

/* ---- Streaming ---- */

/* What the rule of its link changes population j by. Populations are summed apart from what the
 * collision adds to them, because they nearly cancel. */
static lbeig_status link_change(struct simulation *self, const int x[3], int j, double own,
                                double *change, lbeig_error *error) {
    const size_t q = (size_t)self->model->lattice.q;
    struct row row;
    struct evaluation at;
    boundary_row(&self->model->boundary, x, j, &row);
    double moved = -own, added = boundary_impose(&self->model->boundary, j, &row);
    double wall[MAX_Q], readings[READINGS * MAX_Q];
    if (row_reads_wall(&row)) {
        TRY(simulation_wall(self, x, j, row.cut, &at, error));
        kernel_apply(at.kernel, at.inputs, wall);
    }
    for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
        if (term->quantity <= AFTER_COLLISION) {
            const size_t i =
                simulation_node(self, box_cell_beside(self->sector.size, x, term->offset)) * q +
                (size_t)term->index;
            moved += term->weight * self->state[i];
            added += term->quantity == AFTER_COLLISION ? term->weight * self->gain[i] : 0;
        } else if (term->quantity == AT_WALL) {
            added += term->weight * wall[term->index];
        } else {
            simulation_readings(self, x, term->offset, &at);
            kernel_apply(at.kernel, at.inputs, readings);
            added += term->weight * readings[reading_of(&self->model->collision, term)];
        }
    }
    *change = moved + added;
    return LBEIG_OK;
}

/* The changes of the populations of the node x that arrive from fluid neighbours. */
static void stream_node(const struct simulation *self, const int x[3], size_t cell,
                        double *change) {
    const struct model *model = self->model;
    const size_t q = (size_t)model->lattice.q;
    const double *own = self->state + simulation_node(self, cell) * q;
    for (size_t j = 0; j < q; j++) {
        const int *c = model->lattice.c[j];
        int y[3] = {x[0] - c[0], x[1] - c[1], x[2] - c[2]};
        if (model->domain.cell[cell] == CELL_INTERIOR || domain_locate(&model->domain, y)) {
            const size_t source = simulation_node(self, box_cell(self->sector.size, y)) * q + j;
            change[j] = (self->state[source] - own[j]) + self->gain[source];
        }
    }
}

/* Those of the others. */
static lbeig_status stream_links(struct simulation *self, const int x[3], size_t cell,
                                 double *change, lbeig_error *error) {
    const struct model *model = self->model;
    const double *own = self->state + simulation_node(self, cell) * (size_t)model->lattice.q;
    for (int j = 0; j < model->lattice.q; j++) {
        if (!domain_has_node(&model->domain, x, model->lattice.c[j], -1)) {
            TRY(link_change(self, x, j, own[j], &change[j], error));
        }
    }
    return LBEIG_OK;
}

/* ---- The rules of nodes ---- */

lbeig_status simulation_streamed(struct simulation *self, const int x[3], double *f,
                                 lbeig_error *error) {
    const size_t cell = box_cell(self->sector.size, x);
    const int q = self->model->lattice.q;
    stream_node(self, x, cell, f);
    TRY(stream_links(self, x, cell, f, error));
    short_add(q, 1, self->state + simulation_node(self, cell) * (size_t)q, f);
    return LBEIG_OK;
}

lbeig_status simulation_rule(struct simulation *self, const int x[3], struct evaluation *found,
                             lbeig_error *error) {
    struct site site;
    found->kernel = NULL;
    give_strength(self, found->inputs);
    if (!boundary_node_site(&self->model->boundary, x, &site, found->inputs)) {
        return LBEIG_OK;
    }
    const int q = self->model->lattice.q, *size = self->sector.size;
    const struct site_kernel *made = NULL;
    TRY(find_kernel(self, &site, &made, error));
    found->reads = boundary_resolve_reads(&self->model->boundary, x, made->reads);
    for (int i = 0; i < found->reads.count; i++) {
        const struct node_read *read = &found->reads.read[i];
        const size_t cell = box_cell_beside(size, x, read->offset);
        double *f = found->inputs + GIVEN_COUNT + i * q;
        int y[3];
        box_position(size, cell, y);
        copy_node(self->state, simulation_node(self, cell), q, f);
        TRY(read->is_before ? LBEIG_OK : simulation_streamed(self, y, f, error));
    }
    TRY(find_kernel(self, &site, &made, error)); /* Streaming may have moved it. */
    found->kernel = &made->kernel;
    return LBEIG_OK;
}

static lbeig_status apply_rules(struct simulation *self, const struct walk *at,
                                lbeig_error *error) {
    const int q = self->model->lattice.q;
    double *change = self->change + at->node * (size_t)q;
    struct evaluation rule;
    TRY(simulation_rule(self, at->x, &rule, error));
    if (!rule.kernel) {
        return stream_links(self, at->x, at->cell, change, error);
    }
    kernel_apply(rule.kernel, rule.inputs, change);
    short_add(q, -1, self->state + at->node * (size_t)q, change);
    return LBEIG_OK;
}

/* ---- The step ---- */

/* The rules call the user's functions, so one thread applies them. */
lbeig_status simulation_find_change(struct simulation *self, lbeig_error *error) {
    const struct model *model = self->model;
    const struct sector *sector = &self->sector;
    if (model->own) {
        TRY(own_model_advance(sector, self->state, self->change, error));
        vector_add(sector->order, -1, self->state, self->change);
        return LBEIG_OK;
    }
    TRY(model->team ? fetch_halo(self, error) : LBEIG_OK);
    for (int s = 0; s < model->collision.stage_count; s++) {
        run_stage(self, &model->collision.stages[s]);
    }
#pragma omp parallel for if (sector->nodes > THREADED_NODES)
    for (size_t cell = sector->first; cell < sector->end; cell++) {
        if (sector_is_fluid(sector, cell)) {
            int x[3];
            box_position(sector->size, cell, x);
            stream_node(self, x, cell,
                        self->change + sector_node(sector, cell) * (size_t)model->lattice.q);
        }
    }
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        TRY(model->domain.cell[at.cell] == CELL_INTERIOR ? LBEIG_OK
                                                         : apply_rules(self, &at, error));
    }
    return LBEIG_OK;
}

lbeig_status simulation_advance(struct simulation *self, int count, lbeig_error *error) {
    TRY(simulation_find_change(self, error));
    vector_add(self->sector.order, 1, self->change, self->state);
    double largest = vector_largest(self->sector.order, self->state);
    TRY(team_largest(self->sector.model->team, &largest, error));
    return isinf(largest) ? FAIL(error, LBEIG_NOT_CONVERGED, "the flow blew up in step %d", count)
                          : LBEIG_OK;
}

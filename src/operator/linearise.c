/* From a state to a base: the Jacobian of each stage at every node, and the rows at the edges. */
#include "operator/simulation.h"

#include "base/vector.h"

/* The directions in which a Jacobian varies are found from so many random states, which depart from
 * the uniform one by up to this share of each population. */
#define SAMPLES 12
#define SAMPLE_SPREAD 0.5

/* What a vector has outside the directions found so far is rounding if it is shorter than this. */
#define NEW_DIRECTION 1e-9

/* They serve a node if they give the derivative along a random vector but for so many roundings. */
#define PROBE_ROUNDINGS 4096

/* Fewer cells than this do not repay threads, which take so many at a time. */
#define THREADED_CELLS 2000
#define TASK_CELLS 64

/* ---- The directions of a stage ---- */

/* Gram and Schmidt's method, twice over. Returns what is left of the vector's length. */
static double orthogonalise(int length, const double *basis, int count, double *vector) {
    for (int i = 0; i < 2 * count; i++) {
        const double *unit = basis + i % count * length;
        short_add(length, -short_dot(length, unit, vector), unit, vector);
    }
    return sqrt(short_dot(length, vector, vector));
}

/* Taking the longest first keeps rounding out of its directions. */
int basis_of(int length, double *vectors, int count, double least, double *basis) {
    for (int size = 0; size < length; size++) {
        const double *longest = NULL;
        double norm = least;
        for (double *vector = vectors; vector < vectors + count * length; vector += length) {
            const double left = orthogonalise(length, basis, size, vector);
            if (isfinite(left) && left > norm) {
                longest = vector;
                norm = left;
            }
        }
        if (!longest) {
            return size;
        }
        short_add(length, 1 / norm, longest, basis + size * length);
    }
    return length;
}

/* C_0 of a kernel, which for the last stage lacks the identity. */
static double uniform_entry(const struct collision *collision, const struct stage *stage, int row,
                            int column) {
    const double entry =
        collision->uniform[stage->start + (size_t)(row * stage->kernel.columns + column)];
    return entry - (stage == collision_last(collision) && row == column);
}

/* V spans the rows of C - C_0 at the samples, and U its columns. */
static lbeig_status sample_directions(const struct simulation *flow, const struct stage *stage,
                                      struct variation *variation, lbeig_error *error) {
    const struct collision *collision = &flow->model->collision;
    const int rows = stage->kernel.rows, columns = stage->kernel.columns, size = rows * columns;
    SCOPED(free_at) double *by_rows = allocate(2 * SAMPLES * (size_t)size, sizeof *by_rows);
    TRY_ALLOCATED(by_rows, error);
    double *by_columns = by_rows + SAMPLES * size;
    const double spread =
        SAMPLE_SPREAD * fmax(vector_largest(MAX_CONSERVED, collision->conserved), 1);
    double inputs[GIVEN_COUNT + 2 * MAX_Q] = {0};
    collision_give(collision, flow->strength, inputs);
    uint64_t seed = 3;
    for (int first = 0; first < SAMPLES * size; first += size) {
        for (int i = 0; flow->placed && i < NODE_GIVENS; i++) {
            const size_t node = (size_t)((1 + random_uniform(&seed)) / 2 * (double)flow->nodes);
            inputs[GIVEN_EVERYWHERE + i] = flow->placed[node * NODE_GIVENS + (size_t)i];
        }
        for (int k = 0; k < columns; k++) {
            const double weight = collision->lattice->w[k % collision->lattice->q];
            inputs[GIVEN_COUNT + k] = spread * weight * random_uniform(&seed);
        }
        kernel_jacobian(&stage->kernel, inputs, by_rows + first);
        for (int i = 0; i < size; i++) {
            by_rows[first + i] -= uniform_entry(collision, stage, i / columns, i % columns);
            by_columns[first + i % columns * rows + i / columns] = by_rows[first + i];
        }
    }
    variation->inputs = basis_of(columns, by_rows, SAMPLES * rows, NEW_DIRECTION, variation->input);
    variation->outputs =
        basis_of(rows, by_columns, SAMPLES * columns, NEW_DIRECTION, variation->output);
    return LBEIG_OK;
}

static void take_all_directions(int count, double *basis) {
    for (int i = 0; i < count * count; i++) {
        basis[i] = i / count == i % count;
    }
}

void variation_take_all(struct variation *variation, int rows, int columns) {
    take_all_directions(variation->inputs = columns, variation->input);
    take_all_directions(variation->outputs = rows, variation->output);
}

/* ---- Its cores ---- */

struct cores {
    const struct simulation *flow;
    const struct base *base;
    int stage;
    double *image; /* [inputs + 1][rows] C_0 times each column of V, and then times the probe */
    double probe[2 * MAX_Q], probed[2 * MAX_Q + 1]; /* a random vector, and V^T times that */
};

/* Whether U H V^T gives the `excess` of the derivative along the probe. */
static bool passes_probe(const struct cores *self, int rows, const double *core, double *excess) {
    const struct variation *variation = &self->base->stages[self->stage];
    const double size = fmax(vector_largest((size_t)rows, excess), 1);
    for (int out = 0; out < variation->outputs; out++) {
        const double share =
            short_dot(variation->inputs, core + out * variation->inputs, self->probed);
        short_add(rows, -share, variation->output + out * rows, excess);
    }
    return !(vector_largest((size_t)rows, excess) > PROBE_ROUNDINGS * DBL_EPSILON * size);
}

/* H = U^T (C - C_0) V in some cells, from the tangent along each column of V. False if the
 * directions do not serve one of them. */
static bool find_cores(const struct cores *self, size_t first, size_t end) {
    const struct simulation *flow = self->flow;
    const struct kernel *kernel = &flow->model->collision.stages[self->stage].kernel;
    const struct variation *variation = &self->base->stages[self->stage];
    const int rows = kernel->rows, columns = kernel->columns;
    size_t cells[TASK_CELLS], count = 0;
    for (size_t cell = first; cell < end; cell++) {
        cells[count] = cell;
        count += sector_is_fluid(&flow->sector, cell);
    }
    double given[GIVEN_COUNT], excess[TASK_CELLS * rows];
    struct view views[VIEWS + 1];
    simulation_views(flow, count > 0 ? sector_node(&flow->sector, cells[0]) : 0, given, views);
    views[VIEW_TAPS].count = columns - views[VIEW_POPULATIONS].count;
    bool serves = true;
    for (int in = 0; in <= variation->inputs; in++) {
        const bool is_probe = in == variation->inputs;
        views[VIEWS] = (struct view){
            is_probe ? (double *)self->probe : variation->input + in * columns, columns, 0, 1};
        program_run(kernel->tangent, count, views, (struct view){excess, rows, rows, 1});
        for (size_t n = 0; n < count; n++) {
            double *own = excess + n * (size_t)rows,
                   *core = base_core(self->base, self->stage, cells[n]);
            if (!cell_is_fluid(flow->model->domain.cell[cells[n]])) {
                continue;
            }
            short_add(rows, -1, self->image + in * rows, own);
            for (int out = 0; out < variation->outputs && !is_probe; out++) {
                core[out * variation->inputs + in] =
                    short_dot(rows, variation->output + out * rows, own);
            }
            serves = serves && (!is_probe || passes_probe(self, rows, core, own));
        }
    }
    return serves;
}

static void find_images(struct cores *self) {
    const struct collision *collision = &self->flow->model->collision;
    const struct stage *stage = &collision->stages[self->stage];
    const struct variation *variation = &self->base->stages[self->stage];
    const int rows = stage->kernel.rows, columns = stage->kernel.columns;
    random_fill(&(uint64_t){1}, (size_t)columns, self->probe);
    for (int in = 0; in <= variation->inputs; in++) {
        const double *direction =
            in < variation->inputs ? variation->input + in * columns : self->probe;
        self->probed[in] = short_dot(columns, direction, self->probe);
        for (int i = 0; i < rows * columns; i++) {
            self->image[in * rows + i / columns] +=
                uniform_entry(collision, stage, i / columns, i % columns) * direction[i % columns];
        }
    }
}

static lbeig_status fill_cores(const struct simulation *flow, struct base *base, int stage,
                               bool *serves, lbeig_error *error) {
    const struct sector *sector = &flow->sector;
    struct variation *variation = &base->stages[stage];
    const size_t entries = base->range.count * (size_t)(variation->inputs * variation->outputs);
    const int rows = flow->model->collision.stages[stage].kernel.rows;
    TRY(memory_check((double)(entries * sizeof(double)), domain_size_setting(&flow->model->domain),
                     "the linearised flow", error));
    variation->core = arena_allocate(&base->arena, entries, sizeof(double));
    struct cores self = {flow, base, stage,
                         .image = arena_allocate(&base->arena,
                                                 ((size_t)variation->inputs + 1) * (size_t)rows,
                                                 sizeof(double))};
    TRY(arena_status(&base->arena, error));
    find_images(&self);
    bool all = true;
#pragma omp parallel for reduction(&& : all) if (sector->cells > THREADED_CELLS)
    for (size_t cell = sector->first; cell < sector->end; cell += TASK_CELLS) {
        all = find_cores(&self, cell,
                         sector->end - cell < TASK_CELLS ? sector->end : cell + TASK_CELLS) &&
              all;
    }
    *serves = all;
    return LBEIG_OK;
}

/* A formula may change with the state in ways that no sample meets. All directions are then kept.
 */
static lbeig_status vary_stage(const struct simulation *flow, struct base *base, int index,
                               lbeig_error *error) {
    const struct stage *stage = &flow->model->collision.stages[index];
    const int rows = stage->kernel.rows, columns = stage->kernel.columns;
    struct variation *variation = &base->stages[index];
    variation->input =
        arena_allocate(&base->arena, (size_t)columns * (size_t)columns, sizeof(double));
    variation->output = arena_allocate(&base->arena, (size_t)rows * (size_t)rows, sizeof(double));
    TRY(arena_status(&base->arena, error));
    TRY(sample_directions(flow, stage, variation, error));
    bool serves = false;
    TRY(fill_cores(flow, base, index, &serves, error));
    if (serves) {
        return LBEIG_OK;
    }
    variation_take_all(variation, rows, columns);
    return fill_cores(flow, base, index, &serves, error);
}

/* ---- The rows at the edges ---- */

struct edge {
    struct simulation *flow;
    struct base *base;
    const int *x;
    double *readings, *of_side; /* the Jacobians of those two kernels */
    bool has_readings;          /* at x + offset */
    int offset[3];
};

static const double *slopes_at_edge(void *context, const struct term *term, int *columns) {
    struct edge *self = context;
    const struct collision *collision = &self->flow->model->collision;
    if (term->quantity == AT_WALL) {
        *columns = collision->lattice->q;
        return self->of_side + term->index * *columns;
    }
    if (!self->has_readings || memcmp(self->offset, term->offset, sizeof self->offset) != 0) {
        struct evaluation at;
        simulation_readings(self->flow, self->x, term->offset, &at);
        kernel_jacobian(at.kernel, at.inputs, self->readings);
        memcpy(self->offset, term->offset, sizeof self->offset);
        self->has_readings = true;
    }
    *columns = collision_last(collision)->kernel.columns;
    return self->readings + reading_of(collision, term) * *columns;
}

lbeig_status base_keep_row(struct base *base, const struct row *row, lbeig_error *error) {
    (void)arena_reserve(&base->arena, &base->row_start, &base->row_capacity, base->row_count + 2,
                        sizeof *base->row_start);
    TRY(arena_status(&base->arena, error));
    const size_t start = base->row_start[base->row_count], count = (size_t)row->count;
    (void)arena_reserve(&base->arena, &base->terms, &base->term_capacity, start + count + 1,
                        sizeof *base->terms);
    TRY(arena_status(&base->arena, error));
    memcpy(base->terms + start, row->terms, count * sizeof *base->terms);
    base->row_start[++base->row_count] = start + count;
    return LBEIG_OK;
}

static lbeig_status keep_link_row(struct edge *self, int j, lbeig_error *error) {
    const struct model *model = self->flow->model;
    struct row row;
    boundary_row(&model->boundary, self->x, j, &row);
    if (row.cut.xi > 0) {
        (void)boundary_impose(&model->boundary, j, &row);
    }
    if (row_reads_wall(&row)) {
        struct evaluation at;
        TRY(simulation_wall(self->flow, self->x, j, row.cut, &at, error));
        kernel_jacobian(at.kernel, at.inputs, self->of_side);
    }
    row_linearise(&row, &model->collision, slopes_at_edge, self);
    return base_keep_row(self->base, &row, error);
}

static void give_role(const struct edge *self, const int offset[3], enum node_role role) {
    const size_t cell = box_cell_beside(self->flow->sector.size, self->x, offset);
    self->base->role[range_place(self->base->range, cell)] |= (unsigned char)role;
}

/* A rule's rows read the streamed populations, and are not multiplied by the rows of those. */
static lbeig_status keep_rule_rows(struct edge *self, lbeig_error *error) {
    static const int here[3];
    const int q = self->flow->model->lattice.q;
    struct evaluation at;
    TRY(simulation_rule(self->flow, self->x, &at, error));
    if (!at.kernel) {
        return LBEIG_OK;
    }
    kernel_jacobian(at.kernel, at.inputs, self->of_side);
    give_role(self, here, HAS_RULE | IS_READ_BY_RULE);
    for (int j = 0; j < q; j++) {
        struct row row;
        row_clear(&row);
        for (int k = 0; k < at.kernel->columns; k++) {
            const struct node_read *read = &at.reads.read[k / q];
            const double slope = self->of_side[j * at.kernel->columns + k];
            row_add(&row, read->offset, k % q, read->is_before ? BEFORE_COLLISION : AFTER_STREAMING,
                    slope);
            if (slope != 0 && !read->is_before) {
                give_role(self, read->offset, IS_READ_BY_RULE);
            }
        }
        TRY(base_keep_row(self->base, &row, error));
    }
    return LBEIG_OK;
}

static lbeig_status keep_rows(struct simulation *flow, struct base *base, lbeig_error *error) {
    const struct sector *sector = &flow->sector;
    const size_t q = (size_t)flow->model->lattice.q;
    const size_t columns = (size_t)collision_last(&flow->model->collision)->kernel.columns;
    struct edge self = {flow, base,
                        .readings =
                            arena_allocate(&base->arena, READINGS * q * columns, sizeof(double)),
                        .of_side = arena_allocate(&base->arena, 2 * MAX_Q * q, sizeof(double))};
    base->first_row = arena_allocate(&base->arena, base->range.count, sizeof *base->first_row);
    base->role = arena_allocate(&base->arena, base->range.count, sizeof *base->role);
    TRY(arena_status(&base->arena, error));
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (flow->model->domain.cell[at.cell] == CELL_INTERIOR) {
            continue;
        }
        self.x = at.x;
        self.has_readings = false;
        base->first_row[range_place(base->range, at.cell)] = base->row_count;
        for (int j = 0; j < (int)q; j++) {
            TRY(keep_link_row(&self, j, error));
        }
        TRY(keep_rule_rows(&self, error));
    }
    return LBEIG_OK;
}

/* ---- The base ---- */

static lbeig_status keep_forces(struct base *base, const struct simulation *flow,
                                lbeig_error *error) {
    const struct sector *sector = &flow->sector;
    base->forces = arena_allocate(&base->arena, 3 * base->range.count, sizeof *base->forces);
    TRY(arena_status(&base->arena, error));
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        struct evaluation found;
        simulation_readings(flow, at.x, (int[3]){0}, &found);
        kernel_apply(&flow->model->collision.node_force, found.inputs,
                     base->forces + 3 * range_place(base->range, at.cell));
    }
    return LBEIG_OK;
}

/* Every process takes a step of the whole. */
lbeig_status linearise_forces(const struct model *model, double time, double strength,
                              lbeig_error *error) {
    if (!model->collision.has_node_force) {
        return LBEIG_OK;
    }
    struct model alone = *model;
    alone.team = NULL;
    SCOPED(simulation_release) struct simulation flow = {0};
    TRY(simulation_init(&flow, &alone, error));
    flow.time = time;
    flow.strength = strength;
    for (struct row_walk at = {0}; sector_next_row(&flow.sector, &at);) {
        flow.state[at.index] = base_state(model, at.node.cell)[at.j];
    }
    TRY(simulation_find_change(&flow, error));
    return keep_forces(model->base, &flow, error);
}

static lbeig_status build(struct model *model, struct simulation *flow, bool for_operators,
                          lbeig_error *error) {
    const struct collision *collision = &flow->model->collision;
    const size_t q = (size_t)collision->lattice->q;
    struct base *base = model->base;
    base->range = flow->range;
    base->state = allocate(base->range.count * q, sizeof *base->state);
    base->stages =
        arena_allocate(&base->arena, (size_t)collision->stage_count, sizeof *base->stages);
    TRY(base->state ? arena_status(&base->arena, error) : OUT_OF_MEMORY(error));
    for (size_t place = 0; place < base->range.count; place++) {
        const size_t cell = range_cell(base->range, place);
        for (size_t j = 0; flow->model->domain.cell[cell] != CELL_SOLID && j < q; j++) {
            base->state[place * q + j] = flow->state[simulation_node(flow, cell) * q + j];
        }
    }
    if (model->own) {
        own_model_name_sides(model);
        return for_operators ? own_model_linearise(model, &flow->sector, flow->state, error)
                             : LBEIG_OK;
    }
    TRY(collision->has_node_force ? keep_forces(base, flow, error) : LBEIG_OK);
    for (int stage = 0; for_operators && stage < collision->stage_count; stage++) {
        TRY(vary_stage(flow, base, stage, error));
    }
    return for_operators ? keep_rows(flow, base, error) : LBEIG_OK;
}

lbeig_status linearise(struct model *model, struct simulation *flow, bool for_operators,
                       lbeig_error *error) {
    model_drop_base(model);
    model->base = allocate(1, sizeof *model->base);
    TRY_OR_UNDO(model->base ? build(model, flow, for_operators, error) : OUT_OF_MEMORY(error),
                model_drop_base(model));
    return LBEIG_OK;
}

lbeig_status linearise_gather_state(struct model *model, const struct sector *sector,
                                    lbeig_error *error) {
    struct base *base = model->base;
    const size_t q = (size_t)model->lattice.q;
    if (!model->team) {
        return LBEIG_OK;
    }
    TRY(memory_check((double)(sector->cells * q * sizeof(double)), "fields",
                     "the whole state in one process", error));
    double *whole = allocate(sector->cells * q, sizeof *whole);
    TRY_ALLOCATED(whole, error);
    for (size_t cell = sector->first; cell < sector->end; cell++) {
        memcpy(whole + cell * q, base_state(model, cell), q * sizeof *whole);
    }
    free(base->state);
    base->state = whole;
    base->range = (struct cell_range){0, sector->cells, sector->cells};
    TRY(team_sum(model->team, whole, sector->cells * q, error));
    return linearise_forces(model, 0, 1, error);
}

/* A second-order equilibrium has the density and the flow in its core, by the stresses. There is
 * about an edge node for every three cut links, with a term or two in each of its rows. */
double linearise_bytes(const struct model *model) {
    const double dimension = model->lattice.dimension;
    const double core = (dimension + 1) * dimension * (dimension + 1) / 2;
    const double edges = fmin((double)model->wall_links / 3, (double)model->domain.nodes);
    const double in_cells = (double)model->domain.cells * (model->lattice.q + core + 1);
    return (in_cells * sizeof(double) + 1.5 * edges * model->lattice.q * sizeof(struct term)) /
           team_size(model->team);
}

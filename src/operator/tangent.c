#include "operator/tangent.h"

#include "base/vector.h"
#include "scheme/methods.h"

/* Directions come from samples. Those of a lattice are ratios of its weights, and one this near a
 * multiple of 1/144 is taken to be that. */
#define DENOMINATOR 144
#define SAMPLING_ERROR (256 * DBL_EPSILON)

/* An entry of a Jacobian that is smaller is what rounding has left of 0. */
#define LEAST_ENTRY (2 * DBL_EPSILON)

/* Fewer cells than this do not repay threads. */
#define THREADED_CELLS 2000

/* ---- Coordinates ---- */

/* Replaces opposite ones of the numbers, `stride` apart, by half their sum and difference. */
static void halve_pairs(const struct echelon *side, double *numbers, int stride) {
    for (int j = 0; side->lattice && j < side->lattice->q; j++) {
        const int other = kernel_partner(side->lattice, j);
        if (j < other) {
            const double sum = numbers[j * stride] + numbers[other * stride];
            numbers[other * stride] = (numbers[j * stride] - numbers[other * stride]) / 2;
            numbers[j * stride] = sum / 2;
        }
    }
}

/* Gauss and Jordan's elimination, with the largest entry of each direction as its pivot. */
static void eliminate(struct echelon *self) {
    const int length = self->length;
    for (int i = 0; i < self->count; i++) {
        double *own = self->direction + i * length;
        int pivot = 0;
        for (int k = 1; k < length; k++) {
            pivot = fabs(own[k]) > (1 + SAMPLING_ERROR) * fabs(own[pivot]) ? k : pivot;
        }
        const double largest = own[self->pivot[i] = pivot];
        for (int k = 0; k < length; k++) {
            own[k] /= largest;
        }
        for (int other = 0; other < self->count; other++) {
            double *row = self->direction + other * length;
            short_add(other == i ? 0 : length, -row[pivot], own, row);
        }
    }
    for (int i = 0; i < self->count * length; i++) {
        const double ratio = round(DENOMINATOR * self->direction[i]) / DENOMINATOR;
        self->direction[i] =
            fabs(ratio - self->direction[i]) < SAMPLING_ERROR ? ratio : self->direction[i];
    }
}

static lbeig_status find_echelon(struct echelon *self, const double *given, struct arena *arena,
                                 lbeig_error *error) {
    const int count = self->count, size = count * self->length;
    self->direction =
        arena_allocate(arena, 2 * (size_t)size + (size_t)count * (size_t)count, sizeof *given);
    TRY(arena_status(arena, error));
    double *paired = self->direction + size;
    self->mixture = paired + size;
    if (!given) {
        return LBEIG_OK;
    }
    memcpy(paired, given, (size_t)size * sizeof *given);
    for (int i = 0; i < count; i++) {
        halve_pairs(self, paired + i * self->length, 1);
    }
    memcpy(self->direction, paired, (size_t)size * sizeof *paired);
    eliminate(self);
    for (int i = 0; i < count * count; i++) {
        self->mixture[i] = paired[i / count * self->length + self->pivot[i % count]];
    }
    return LBEIG_OK;
}

static void find_uniform(const struct tangent *self, const double *given) {
    const int rows = self->rows.length, columns = self->columns.length;
    memcpy(self->uniform, given, (size_t)(rows * columns) * sizeof *given);
    for (int k = 0; k < columns; k++) {
        halve_pairs(&self->rows, self->uniform + k, columns);
    }
    for (double *row = self->uniform; row < self->uniform + rows * columns; row += columns) {
        halve_pairs(&self->columns, row, 1);
        for (int i = 0; i < self->columns.count; i++) {
            const double on_pivot = row[self->columns.pivot[i]];
            short_add(columns, -on_pivot, self->columns.direction + i * columns, row);
            row[self->columns.pivot[i]] = on_pivot;
        }
        for (int k = 0; k < columns; k++) {
            row[k] = fabs(row[k]) < LEAST_ENTRY ? 0 : row[k];
        }
    }
}

static void find_core(const struct tangent *self, size_t cell) {
    const struct sector *sector = self->grid->sector;
    const int inputs = self->columns.count, outputs = self->rows.count;
    int x[3];
    box_position(sector->size, sector->first + cell, x);
    const double *given =
        base_core(sector->model->base, self->stage, box_cell(sector->model->domain.size, x));
    for (int out = 0; out < outputs; out++) {
        double mixed[inputs], row[inputs];
        memset(mixed, 0, sizeof mixed);
        memset(row, 0, sizeof row);
        for (int i = 0; i < outputs; i++) {
            short_add(inputs, self->rows.mixture[i * outputs + out], given + i * inputs, mixed);
        }
        for (int i = 0; i < inputs; i++) {
            short_add(inputs, mixed[i], self->columns.mixture + i * inputs, row);
        }
        for (int in = 0; in < inputs; in++) {
            self->core[(size_t)(out * inputs + in) * self->grid->stride + cell] = row[in];
        }
    }
}

static void find_cores(struct tangent *self) {
    const struct grid *grid = self->grid;
#pragma omp parallel for if (grid->cells > THREADED_CELLS)
    for (size_t cell = 0; cell < grid->cells; cell++) {
        if (sector_is_fluid(grid->sector, grid->sector->first + cell)) {
            find_core(self, cell);
        }
    }
    for (int i = 0; i < self->rows.count * self->columns.count; i++) {
        self->largest[i] = vector_largest(grid->cells, self->core + (size_t)i * grid->stride);
        self->entries += self->largest[i] >= LEAST_ENTRY;
    }
}

static bool is_last(const struct tangent *self) {
    return self->stage == self->grid->sector->model->collision.stage_count - 1;
}

lbeig_status tangent_init(struct tangent *self, const struct grid *grid, int stage,
                          struct arena *arena, lbeig_error *error) {
    const struct model *model = grid->sector->model;
    const struct stage *own = &model->collision.stages[stage];
    const struct variation variation =
        model->base ? model->base->stages[stage] : (struct variation){0};
    const int rows = own->kernel.rows, columns = own->kernel.columns;
    const size_t entries = (size_t)variation.inputs * (size_t)variation.outputs;
    *self = (struct tangent){grid, stage,
                             .columns = {columns, variation.inputs, .lattice = &model->lattice}};
    self->rows = (struct echelon){rows, variation.outputs,
                                  .lattice = is_last(self) ? &model->lattice : NULL};
    self->uniform = arena_allocate(arena, (size_t)rows * (size_t)columns, sizeof(double));
    self->largest = arena_allocate(arena, entries, sizeof(double));
    self->core = arena_allocate_aligned(arena, (entries + 1) * grid->stride, sizeof(double));
    TRY(find_echelon(&self->rows, variation.output, arena, error));
    TRY(find_echelon(&self->columns, variation.input, arena, error));
    find_uniform(self, model->collision.uniform + own->start);
    if (entries > 0) {
        find_cores(self);
    }
    return LBEIG_OK;
}

void tangent_release(struct tangent *self) {
    for (int i = 0; i < 4; i++) {
        native_release(&self->code[i / 2][i % 2]);
    }
}

/* ---- Code ---- */

static void pair_up(const struct echelon *side, scalar *x) {
    for (int j = 0; side->lattice && j < side->lattice->q; j++) {
        const int other = kernel_partner(side->lattice, j);
        if (j < other) {
            const scalar sum = plus(x[j], x[other]);
            x[other] = minus(x[j], x[other]);
            x[j] = sum;
        }
    }
}

/* y += M x, or M^T x, for a matrix that is stored by rows. */
static void add_image(int rows, int columns, const double *matrix, bool is_transposed,
                      const scalar *x, scalar *y) {
    for (int i = 0; i < rows * columns; i++) {
        const int to = is_transposed ? i % columns : i / columns;
        y[to] = plus(y[to], times(matrix[i], x[is_transposed ? i / columns : i % columns]));
    }
}

static void add_varying(const struct tangent *self, const scalar *core, bool is_transposed,
                        const scalar *x, scalar *y) {
    const int inputs = self->columns.count;
    for (int i = 0; i < self->rows.count * inputs; i++) {
        const int to = is_transposed ? i % inputs : i / inputs;
        if (self->largest[i] >= LEAST_ENTRY) {
            y[to] = plus(y[to], times(core[i], x[is_transposed ? i / inputs : i % inputs]));
        }
    }
}

/* These two overwrite x, and take a y of zeros. */
static void multiply(const struct tangent *self, const scalar *core, scalar *x, scalar *y) {
    const struct echelon *rows = &self->rows, *columns = &self->columns;
    scalar read[2 * MAX_Q] = {0}, added[2 * MAX_Q] = {0};
    pair_up(columns, x);
    add_image(columns->count, columns->length, columns->direction, false, x, read);
    add_varying(self, core, false, read, added);
    for (int i = 0; i < columns->count; i++) {
        x[columns->pivot[i]] = read[i];
    }
    add_image(rows->length, columns->length, self->uniform, false, x, y);
    add_image(rows->count, rows->length, rows->direction, true, added, y);
    pair_up(rows, y);
}

static void multiply_transposed(const struct tangent *self, const scalar *core, scalar *x,
                                scalar *y) {
    const struct echelon *rows = &self->rows, *columns = &self->columns;
    scalar read[2 * MAX_Q] = {0}, added[2 * MAX_Q] = {0};
    pair_up(rows, x);
    add_image(rows->count, rows->length, rows->direction, false, x, added);
    add_image(rows->length, columns->length, self->uniform, true, x, y);
    for (int i = 0; i < columns->count; i++) {
        read[i] = y[columns->pivot[i]];
        y[columns->pivot[i]] = scalar_of(0);
    }
    add_varying(self, core, true, added, read);
    add_image(columns->count, columns->length, columns->direction, true, read, y);
    pair_up(columns, y);
}

/* The inputs are the columns, the rows and the core. The outputs are one of the first two. */
static void list_streams(const struct tangent *self, int phase, bool is_transposed,
                         struct native_stream *streams) {
    const struct grid *grid = self->grid;
    const struct model *model = grid->sector->model;
    const int q = model->lattice.q, first_field = model->collision.stages[self->stage].first_field;
    struct native_stream *next = streams;
    for (int k = 0; k < self->columns.length; k++) {
        *next++ = (struct native_stream){0, k < q ? grid_slot(grid, phase, BEFORE_COLLISION, k)
                                                  : grid_slot(grid, phase, TAP, k - q)};
    }
    for (int j = 0; j < self->rows.length; j++) {
        *next++ = (struct native_stream){0, is_last(self)
                                                ? grid_slot(grid, phase, AFTER_COLLISION, j)
                                                : grid_slot(grid, phase, FIELD, first_field + j)};
    }
    for (int i = 0; i < self->rows.count * self->columns.count; i++) {
        *next++ = (struct native_stream){1, (size_t)i * grid->stride};
    }
    memcpy(next, is_transposed ? streams : streams + self->columns.length,
           (size_t)(is_transposed ? self->columns.length : self->rows.length) * sizeof *next);
}

lbeig_status tangent_compile(struct tangent *self, bool is_transposed, lbeig_error *error) {
    const int rows = self->rows.length, columns = self->columns.length;
    if (self->code[is_transposed][1].program) {
        return LBEIG_OK;
    }
    const int count = columns + rows + self->rows.count * self->columns.count;
    SCOPED(trace_release) struct trace trace = {0};
    SCOPED(free_at) scalar *inputs = allocate((size_t)count, sizeof *inputs);
    SCOPED(free_at)
    struct native_stream *streams = allocate((size_t)count + 2 * MAX_Q, sizeof *streams);
    TRY_ALLOCATED(inputs && streams, error);
    scalar results[2 * MAX_Q] = {0};
    trace_inputs(&trace, 0, count, inputs);
    (is_transposed ? multiply_transposed : multiply)(self, inputs + columns + rows,
                                                     inputs + is_transposed * columns, results);
    for (int k = is_last(self) ? rows : 0; is_transposed && k < columns; k++) {
        results[k] = plus(results[k], inputs[k]);
    }
    for (int phase = 0; phase < 2; phase++) {
        list_streams(self, phase, is_transposed, streams);
        const struct native_layout layout = {0, count, is_transposed ? columns : rows, streams};
        native_release(&self->code[is_transposed][phase]);
        TRY(native_init(&self->code[is_transposed][phase], &trace, results, layout, native_width(),
                        error));
    }
    return LBEIG_OK;
}

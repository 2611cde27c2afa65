/* The step is a schedule of passes over the grid of gather.h. Its adjoint runs them backwards. */
#include "operator/step.h"

#include "base/vector.h"
#include "operator/kernel.h"
#include "operator/schedule.h"
#include "operator/tangent.h"

/* The factor of a polynomial is applied once it would have changed a state by so many factors e. */
#define LATEST_SCALING 100

/* The passes of so many steps are counted in an int. */
#define LONGEST_RUN 100000

/* What one core takes for an instruction of a kernel, for a number that it reads or writes, and for
 * a term of a row. */
#define INSTRUCTION_SECONDS 1.2e-11
#define NUMBER_SECONDS 5e-11
#define TERM_SECONDS 1.5e-9

struct step {
    struct linop_base base;
    struct grid grid;
    int stage_count;
    struct gather *gathers; /* of the taps of each stage, and then those of the enum below */
    struct kernel_matrix matrices[2]; /* of the tuned kernel and its transpose, if that serves */
    struct tangent *tangents;         /* [stages] or else */
    struct schedule schedules[2];     /* of the step and its adjoint */
    size_t kept_end;                  /* the slots from here on are the sums of rows */
    size_t copy_size;
    double *state, *sum, *previous; /* [parts][copy_size] each; the last two are in phase 0 */
    int phase;
    bool is_transposed;
};

enum {
    SAVED,
    REMEMBERED, /* for the rules, as those are for streaming */
    STREAMING,
    RULES,
    OTHER_GATHERS
};

/* ---- Passes ---- */

static void run_stage(const struct step *self, const struct work *work, double *slots) {
    const struct kernel_matrix *matrix = &self->matrices[self->is_transposed];
    double *streams[MOST_TUNED];
    for (int i = 0; i < matrix->q; i++) {
        streams[i] = slots + self->grid.start[work->phase][matrix->direction[i]];
    }
    struct span span;
    for (size_t i = 0; (span = work_span(work, i)).end > 0; i++) {
        if (self->tangents) {
            tangent_run(&self->tangents[work->pass->stage], self->is_transposed, work->phase, slots,
                        span);
        } else {
            matrix->run(matrix, streams, span.begin, span.end);
        }
    }
}

/* The adjoint adds to the fields, the taps, and all that gathers keep. */
static void clear_fields(const struct step *self, const struct work *work, double *slots) {
    const struct span mine = work_share(work, self->kept_end - self->grid.first_field);
    memset(slots + self->grid.first_field + mine.begin, 0, (mine.end - mine.begin) * sizeof *slots);
}

/* The adjoint is that of the step which ends in its phase. */
static void run_pass(void *context, int step, int index, size_t begin, size_t end) {
    const struct step *self = context;
    const struct work work = {&self->grid,
                              &self->schedules[self->is_transposed].passes[index],
                              step,
                              (self->phase + step + self->is_transposed) % 2,
                              {begin, end}};
    if (work.pass->gather) {
        work_gather(&work, self->state,
                    self->grid.parts == 2 ? self->state + self->copy_size : NULL);
        return;
    }
    for (size_t part = 0; part < self->grid.parts; part++) {
        (work.pass->kind == PASS_STAGE ? run_stage : clear_fields)(
            self, &work, self->state + part * self->copy_size);
    }
}

/* ---- Polynomials ---- */

/* A state in the slots of some phase. */
struct placed {
    double *slots;
    int phase;
};

static struct placed current(const struct step *self) {
    return (struct placed){self->state, self->phase};
}

static int threads_of(const struct step *self) {
    return wavefront_threads(&self->schedules[self->is_transposed].wavefront);
}

static struct span chunk_at(const struct grid *grid, size_t begin) {
    return (struct span){begin, grid->cells - begin < MAX_SPAN ? grid->cells : begin + MAX_SPAN};
}

/* to <- keep to + factor from. What is not kept may be NaN. */
VECTORISED static void mix(size_t count, double keep, double factor, const double *from,
                           double *to) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        to[i] = (keep != 0 ? keep * to[i] : 0) + factor * from[i];
    }
}

static void combine(const struct step *self, struct placed to, double keep, double factor,
                    struct placed from) {
    const struct grid *grid = &self->grid;
    const int threads = threads_of(self);
#pragma omp parallel for num_threads(threads) if (threads > 1)
    for (size_t begin = 0; begin < grid->cells; begin += MAX_SPAN) {
        for (size_t part = 0; part < grid->parts; part++) {
            const size_t first = part * self->copy_size + begin;
            for (int j = 0; j < grid->sector->model->lattice.q; j++) {
                mix(chunk_at(grid, begin).end - begin, keep, factor,
                    from.slots + grid->start[from.phase][j] + first,
                    to.slots + grid->start[to.phase][j] + first);
            }
        }
    }
}

static inline void copy_strided(size_t count, const double *restrict from, size_t from_stride,
                                double *restrict to, size_t to_stride) {
    for (size_t n = 0; n < count; n++) {
        to[n * to_stride] = from[n * from_stride];
    }
}

/* Copies some cells of a vector into the slots of a state, or else out of them. */
static void copy_cells(const struct step *self, struct span cells, struct placed state,
                       bool into_slots, double *vector) {
    const struct sector *sector = self->grid.sector;
    const size_t parts = self->grid.parts, width = (size_t)sector->model->lattice.q * parts;
    double *streams[width];
    for (size_t i = 0; i < width; i++) {
        streams[i] =
            state.slots + i % parts * self->copy_size + self->grid.start[state.phase][i / parts];
    }
    for (size_t begin = cells.begin, end = begin; begin < cells.end; begin = ++end) {
        while (end < cells.end && sector_is_fluid(sector, sector->first + end)) {
            end++;
        }
        double *run =
            end > begin ? vector + sector_node(sector, sector->first + begin) * width : NULL;
        for (size_t i = 0; run && i < width; i++) {
            into_slots ? copy_strided(end - begin, run + i, width, streams[i] + begin, 1)
                       : copy_strided(end - begin, streams[i] + begin, 1, run + i, width);
        }
    }
}

static void copy_vector(const struct step *self, struct placed state, bool into_slots,
                        double *vector) {
    const int threads = threads_of(self);
#pragma omp parallel for num_threads(threads) if (threads > 1)
    for (size_t begin = 0; begin < self->grid.cells; begin += MAX_SPAN) {
        copy_cells(self, chunk_at(&self->grid, begin), state, into_slots, vector);
    }
}

/* state <- B^steps state. */
static void advance(struct step *self, const struct polynomial *p, int steps) {
    const struct placed previous = {self->previous, 0};
    const double longest = fmin(fmax(LATEST_SCALING / fabs(log(fabs(p->step))), 1), LONGEST_RUN);
    for (int run = 0; steps > 0; steps -= run) {
        run = p->identity != 0 ? 1 : (int)fmin(steps, longest);
        if (p->identity != 0) {
            combine(self, previous, 0, 1, current(self));
        }
        wavefront_run(&self->schedules[self->is_transposed].wavefront, run);
        self->phase = (self->phase + run) % 2;
        if (p->identity != 0) {
            combine(self, current(self), p->step, p->identity, previous);
        } else if (p->step != 1) {
            combine(self, current(self), 0, pow(p->step, run), current(self));
        }
    }
}

static lbeig_status make_ready(struct step *self, bool is_transposed, lbeig_error *error) {
    self->is_transposed = is_transposed;
    for (int s = 0; self->tangents && s < self->stage_count; s++) {
        TRY(tangent_compile(&self->tangents[s], is_transposed, error));
    }
    for (int i = 1; is_transposed && i < self->stage_count + OTHER_GATHERS; i++) {
        TRY(gather_transpose(&self->gathers[i], &self->grid, &self->base.arena, error));
    }
    return LBEIG_OK;
}

static lbeig_status march(struct step *self, const struct polynomial *p, bool is_transposed,
                          const double *x, double *y, lbeig_error *error) {
    TRY(make_ready(self, is_transposed, error));
    TRY(team_agree(self->grid.sector->model->team, error));
    const struct placed sum = {self->sum, 0};
    self->phase = 0;
    copy_vector(self, current(self), true, (double *)x);
    for (int term = 0; term < p->count; term++) {
        advance(self, p, term ? p->stride : p->first);
        if (!polynomial_is_power(p)) {
            combine(self, sum, term > 0, p->weights[term], current(self));
        }
    }
    copy_vector(self, polynomial_is_power(p) ? current(self) : sum, false, y);
    return LBEIG_OK;
}

static lbeig_status apply_polynomial(void *context, const struct polynomial *p, const double *x,
                                     double *y, lbeig_error *error) {
    return march(context, p, false, x, y, error);
}

static lbeig_status transposed_polynomial(void *context, const struct polynomial *p,
                                          const double *x, double *y, lbeig_error *error) {
    return march(context, p, true, x, y, error);
}

/* ---- Construction ---- */

static lbeig_status list_gathers(struct step *self, lbeig_error *error) {
    const struct model *model = self->grid.sector->model;
    const int q = model->lattice.q, stages = self->stage_count;
    struct arena *arena = &self->base.arena;
    self->gathers = arena_allocate(arena, (size_t)stages + OTHER_GATHERS, sizeof *self->gathers);
    TRY(arena_status(arena, error));
    for (int s = 1; s < stages; s++) {
        const struct stage *stage = &model->collision.stages[s];
        TRY(gather_init(&self->gathers[s], NULL, &self->grid, TAP, stage->first_tap,
                        stage->kernel.columns - q, arena, error));
    }
    struct gather *other = self->gathers + stages;
    TRY(gather_init(&other[STREAMING], &other[SAVED], &self->grid, AFTER_STREAMING, 0, q, arena,
                    error));
    return model->base ? gather_init(&other[RULES], &other[REMEMBERED], &self->grid, AFTER_STEP, 0,
                                     q, arena, error)
                       : LBEIG_OK;
}

static lbeig_status list_kernels(struct step *self, lbeig_error *error) {
    const struct model *model = self->grid.sector->model;
    if (kernel_suits(model)) {
        kernel_matrix_init(&self->matrices[0], model, false);
        kernel_matrix_init(&self->matrices[1], model, true);
        return LBEIG_OK;
    }
    struct arena *arena = &self->base.arena;
    self->tangents = arena_allocate(arena, (size_t)self->stage_count, sizeof *self->tangents);
    TRY(arena_status(arena, error));
    for (int s = 0; s < self->stage_count; s++) {
        TRY(tangent_init(&self->tangents[s], &self->grid, s, arena, error));
    }
    return make_ready(self, false, error);
}

/* That a cell holds: its populations, fields and taps, and what varies in its Jacobians. */
static size_t numbers_per_cell(const struct step *self) {
    const struct collision *collision = &self->grid.sector->model->collision;
    size_t numbers = self->grid.parts * (size_t)(collision->lattice->q + collision->field_count +
                                                 collision->tap_count);
    for (int s = 0; self->tangents && s < self->stage_count; s++) {
        numbers += (size_t)self->tangents[s].entries;
    }
    return numbers;
}

static lbeig_status list_passes(struct step *self, lbeig_error *error) {
    const int last = self->stage_count - 1;
    const struct gather *other = self->gathers + last + 1;
    struct schedule *step = &self->schedules[0], *adjoint = &self->schedules[1];
    const struct wavefront front = {
        .cell_bytes = numbers_per_cell(self) * sizeof(double), run_pass, self};
    TRY(schedule_init(step, &self->grid, (int)self->grid.parts, front, &self->base.arena, error));
    TRY(schedule_init(adjoint, &self->grid, (int)self->grid.parts, front, &self->base.arena,
                      error));
    self->kept_end = self->grid.slots;
    for (int s = 0; s < last; s++) {
        schedule_stage(step, s, 0);
        schedule_gather(step, &self->gathers[s + 1]);
    }
    schedule_rows(step, PASS_ROWS, &other[SAVED]);
    schedule_rows(step, PASS_ROWS, &other[REMEMBERED]);
    schedule_stage(step, last, 0);
    schedule_gather(step, &other[STREAMING]);
    schedule_gather(step, &other[RULES]);

    if (self->kept_end > self->grid.first_field) {
        schedule_add(adjoint, (struct pass){.kind = PASS_OWN}, AFTER_ALL);
    }
    schedule_scatter(adjoint, &other[RULES]);
    schedule_scatter(adjoint, &other[STREAMING]);
    schedule_stage(adjoint, last, AFTER_ALL);
    schedule_scatter(adjoint, &other[SAVED]);
    schedule_scatter(adjoint, &other[REMEMBERED]);
    for (int s = last - 1; s >= 0; s--) {
        schedule_scatter(adjoint, &self->gathers[s + 1]);
        schedule_stage(adjoint, s, AFTER_ALL);
    }
    return schedule_close(step, error);
}

static lbeig_status build(struct step *self, const struct sector *sector, size_t parts,
                          lbeig_error *error) {
    struct arena *arena = &self->base.arena;
    grid_init(&self->grid, sector, parts, arena);
    TRY(list_gathers(self, error));
    TRY(list_kernels(self, error));
    TRY(list_passes(self, error));
    self->copy_size = grid_copy_size(&self->grid);
    self->state = arena_allocate_aligned(arena, 3 * parts * self->copy_size, sizeof *self->state);
    TRY(arena_status(arena, error));
    self->sum = self->state + parts * self->copy_size;
    self->previous = self->sum + parts * self->copy_size;
    return LBEIG_OK;
}

static double seconds_of(const struct step *self) {
    const double parts = (double)self->grid.parts, q = self->matrices[0].q;
    double instructions = self->matrices[0].paired ? q * q : 2 * q * q, terms = 0;
    for (int s = 0; self->tangents && s < self->stage_count; s++) {
        instructions += self->tangents[s].code[0][0].program->count;
    }
    for (int i = 1; i < self->stage_count + OTHER_GATHERS; i++) {
        terms += (double)self->gathers[i].term_count;
    }
    const double of_cell = parts * INSTRUCTION_SECONDS * instructions +
                           parts * NUMBER_SECONDS * (double)numbers_per_cell(self);
    return of_cell * (double)self->grid.sector->nodes + parts * TERM_SECONDS * terms;
}

static void release(void *context) {
    struct step *self = context;
    for (int s = 0; self->tangents && s < self->stage_count; s++) {
        tangent_release(&self->tangents[s]);
    }
}

lbeig_status step_create(const struct sector *sector, const double wave[3], struct linop *op,
                         lbeig_error *error) {

    struct step *self = linop_create(op, sector->order, wave != NULL, sizeof *self, NULL);
    TRY_ALLOCATED(self, error);
    self->base.release = release;
    self->stage_count = sector->model->collision.stage_count;
    op->team = sector->model->team;
    op->team_order = sector->team_order;
    op->polynomial = apply_polynomial;
    op->adjoint.polynomial = transposed_polynomial;
    TRY(linop_conclude(op, build(self, sector, wave ? 2 : 1, error)));
    op->seconds = seconds_of(self);
    if (wave) {
        step_set_wave(op, wave);
    }
    return LBEIG_OK;
}

void step_set_wave(const struct linop *step, const double wave[3]) {
    const struct step *self = step->context;
    for (int i = 1; i < self->stage_count + OTHER_GATHERS; i++) {
        gather_set_wave(&self->gathers[i], wave);
    }
}

/* The passes of a step, and running them. */
#include "operator/stepper.h"

#include "base/threads.h"
#include "operator/kernel.h"

/* A thread needs so many populations to repay its meetings with the others. */
#define THREAD_ORDER 15000

/* The threads run so many steps at most before they look for a blow-up. */
#define LONGEST_RUN 256

/* The sides are first laid out at this time, when no usual formula passes through 0. */
#define GENERAL_TIME 0.6180339887

static double *copy_of(const struct stepper *self, int copy) {
    return self->slots + (size_t)copy * self->copy_size;
}

/* One pass of one step. */
struct work {
    struct stepper *stepper;
    const struct stepper_pass *pass;
    int step, phase;
    size_t begin, end; /* of its cells */
};

/* ---- Kernels ---- */

/* The sign bit is set in a negative number, and in one that is not finite once its exponent is
 * raised.
 */
VECTORISED void stepper_judge(struct stepper *self, struct span span, const double *health,
                              long time) {
    const uint64_t next_exponent = (uint64_t)1 << (DBL_MANT_DIG - 1);
    uint64_t signs = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < span.end - span.begin; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &health[i], sizeof bits);
        signs |= bits | (bits + next_exponent);
    }
    for (size_t cell = span.begin; signs > INT64_MAX && cell < span.end && cell < self->grid.cells;
         cell++) {
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): native code has written it.
        const double own = health[cell - span.begin];
        if (cell_is_fluid(self->model->domain.cell[self->sector.first + cell]) &&
            !(own > 0 && own <= DBL_MAX)) {
            long first = self->blew_up;
            while (time < first && !atomic_compare_exchange_weak(&self->blew_up, &first, time)) {
            }
        }
    }
}

/* The disturbances go first, since they read the state as it was. */
static void run_span(const struct work *work, struct span span) {
    struct stepper *self = work->stepper;
    _Alignas(sizeof(kernel_block)) double health[MAX_SPAN];
    for (int copy = self->copies - 1; copy >= 0; copy--) {
        native_run(&self->kernels[work->pass->stage].code[copy > 0][work->phase],
                   self->given[work->step],
                   (double *[]){self->slots + span.begin, copy_of(self, copy) + span.begin, health},
                   span.end - span.begin);
    }
    if (work->pass->stage == self->model->collision.stage_count - 1) {
        stepper_judge(self, span, health, self->time + work->step);
    }
}

static void run_stage(const struct work *work) {
    const struct grid *grid = &work->stepper->grid;
    const struct span *span = grid->spans + work->pass->first_row[work->begin / KERNEL_BLOCK];
    for (; span < grid->spans + grid->span_count && span->begin < work->end; span++) {
        const struct span part = {span->begin > work->begin ? span->begin : work->begin,
                                  span->end < work->end ? span->end : work->end};
        run_span(work, part);
    }
}

static struct span rows_of(const struct work *work) {
    return (struct span){work->pass->first_row[work->begin / KERNEL_BLOCK],
                         work->pass->first_row[work->end / KERNEL_BLOCK]};
}

static size_t first_term(const struct gather *gather, size_t row) {
    return row > 0 ? gather->rows[row - 1].end : 0;
}

/* A few calls of one kernel, side by side in vectors. */
static void run_lanes(const struct work *work, struct span rows, kernel_block *vectors) {
    const struct stepper *self = work->stepper;
    const struct gather *gather = work->pass->gather;
    const struct native_kernel *kernel = &self->kernels[work->pass->calls[rows.begin].kernel];
    kernel_block *results = vectors + GIVEN_COUNT + 2 * kernel->columns;
    for (int copy = 0; copy < self->copies; copy++) {
        double *slots = copy_of(self, copy);
        kernel_block *columns = vectors + GIVEN_COUNT + (copy > 0) * kernel->columns;
        const struct gather_term *term = gather->terms + first_term(gather, rows.begin);
        for (size_t lane = 0; lane < rows.end - rows.begin; lane++) {
            for (int i = GIVEN_EVERYWHERE; copy == 0 && i < GIVEN_COUNT; i++) {
                vectors[i][lane] = work->pass->calls[rows.begin + lane].given[i];
            }
            for (int i = 0; i < kernel->read_count; i++, term++) {
                columns[kernel->reads[i]][lane] = slots[term->slot[work->phase]];
            }
        }
        native_run(kernel->code[copy > 0], self->given[work->step],
                   (double *[]){slots, slots, *vectors}, NATIVE_LANES);
        for (size_t lane = 0; lane < rows.end - rows.begin; lane++) {
            double *kept = slots + gather->rows[rows.begin + lane].target[0];
            for (int i = 0; i < kernel->rows; i++) {
                kept[i] = results[i][lane];
            }
        }
    }
}

static void run_calls(const struct work *work, struct span rows) {
    const struct lattice *lattice = &work->stepper->model->lattice;
    const int count =
        GIVEN_COUNT + (4 + READINGS) * lattice->q + 2 * work->stepper->model->collision.tap_count;
    _Static_assert(KERNEL_BLOCK == NATIVE_LANES, "a block of cells is a vector");
    _Alignas(sizeof(kernel_block)) kernel_block vectors[count];
    const struct edge_call *calls = work->pass->calls;
    for (struct span lanes = {0, rows.begin}; lanes.end < rows.end;) {
        lanes.begin = lanes.end;
        while (lanes.end < rows.end && lanes.end - lanes.begin < NATIVE_LANES &&
               calls[lanes.end].kernel == calls[lanes.begin].kernel) {
            lanes.end++;
        }
        run_lanes(work, lanes, vectors);
    }
}

/* ---- Gathers ---- */

/* `im` is the copy with the imaginary parts of a wave. It is inlined with and without one. */
static inline void find_sums(const struct work *work, struct span rows, double *re, double *im) {
    const struct gather *gather = work->pass->gather;
    const bool is_direct = work->pass->kind == PASS_ROWS;
    const int phase = work->phase;
    for (size_t r = rows.begin, t = first_term(gather, r); r < rows.end; r++) {
        double complex sum = 0;
        for (; t < gather->rows[r].end; t++) {
            const size_t slot = gather->terms[t].slot[phase];
            sum += im ? finite_product(gather->phases[t].factor, re[slot] + I * im[slot])
                      : gather->terms[t].weight * re[slot];
        }
        const size_t target = is_direct ? gather->rows[r].target[phase] : work->pass->first_sum + r;
        re[target] = creal(sum);
        if (im) {
            im[target] = cimag(sum);
        }
    }
}

static void write_sums(const struct work *work, struct span rows, double *slots) {
    const struct gather_row *row = work->pass->gather->rows;
    const double *sums = slots + work->pass->first_sum;
    for (size_t r = rows.begin; r < rows.end; r++) {
        slots[row[r].target[work->phase]] = sums[r];
    }
}

VECTORISED static void run_shifts(const struct work *work, double *re, double *im) {
    const struct gather *gather = work->pass->gather;
    const size_t count = work->end - work->begin;
    for (size_t i = 0; i < gather->shift_count; i++) {
        const size_t from = gather->shifts[i].from[work->phase] + work->begin;
        const size_t to = gather->shifts[i].to[work->phase] + work->begin;
        const double complex factor = gather->shifts[i].factor;
        if (im && (factor != 1 || from != to)) {
#pragma omp simd
            for (size_t n = 0; n < count; n++) {
                const double real = re[from + n], imaginary = im[from + n];
                re[to + n] = creal(factor) * real - cimag(factor) * imaginary;
                im[to + n] = creal(factor) * imaginary + cimag(factor) * real;
            }
        } else if (re && from != to) {
            memcpy(re + to, re + from, count * sizeof *re);
        }
    }
}

static void exchange(const struct work *work, double *slots) {
    const struct gather *gather = work->pass->gather;
    for (size_t i = 0; i < gather->halo.offers; i++) {
        gather->halo.sent[i] = slots[gather->offers[i][work->phase]];
    }
    halo_fetch(&gather->halo, slots + gather->first_ghost);
}

static void run_gather(const struct work *work, double *re, double *im) {
    const enum pass_kind kind = work->pass->kind;
    if (kind == PASS_EXCHANGE) {
        exchange(work, re);
    } else if (kind == PASS_SHIFTS) {
        run_shifts(work, re, im);
    } else if (kind == PASS_WRITES) {
        write_sums(work, rows_of(work), re);
        write_sums(work, im ? rows_of(work) : (struct span){0}, im ? im : re);
    } else if (im) {
        find_sums(work, rows_of(work), re, im);
    } else {
        find_sums(work, rows_of(work), re, NULL);
    }
}

static void run_pass(void *context, int step, int index, size_t begin, size_t end) {
    struct stepper *self = context;
    const struct stepper_pass *pass = &self->passes[index];
    const struct work work = {self, pass, step, (self->phase + step) % 2, begin, end};
    if (pass->kind == PASS_STAGE) {
        run_stage(&work);
    } else if (pass->kind == PASS_CALLS) {
        const struct span rows = rows_of(&work);
        if (rows.begin < rows.end) {
            run_calls(&work, rows);
        }
    } else if (pass->gather != &self->leaving) {
        run_gather(&work, self->slots, NULL);
        for (int copy = 1; copy < self->copies; copy += self->parts) {
            run_gather(&work, copy_of(self, copy),
                       self->parts == 2 ? copy_of(self, copy + 1) : NULL);
        }
    } else if (step == self->steps - 1) {
        run_gather(&work, self->slots, NULL);
    }
}

/* ---- Steps ---- */

/* The ramp is half a wave of a cosine, which starts and ends without a jerk. */
static double strength_at(const struct stepper *self, long time) {
    return time < self->ramp ? (1 - cos(M_PI * (double)time / (double)self->ramp)) / 2 : 1;
}

/* Sets the force and the sides for the step that starts now. */
static lbeig_status follow_clock(struct stepper *self, lbeig_error *error) {
    const lbeig_problem *problem = self->problem;
    memcpy(self->force, problem->force, sizeof self->force);
    if (problem->clock) {
        problem->clock(problem->clock_context, (double)self->time, self->force);
    }
    for (int axis = 0; axis < 3; axis++) {
        self->model->collision.force[axis] = strength_at(self, self->time) * self->force[axis];
        if (!(fabs(self->force[axis]) < 1) && problem->clock) {
            return REFUSE(error, (const char *[]){"force", "force-y", "force-z"}[axis],
                          "must lie in (-1, 1), and is %g at t = %ld", self->force[axis],
                          self->time);
        }
    }
    return problem->clock ? stepper_renew_sides(self, error) : LBEIG_OK;
}

static void give_steps(struct stepper *self, int steps) {
    for (int step = 0; step < steps; step++) {
        const double strength = strength_at(self, self->time + step);
        for (int axis = 0; axis < 3; axis++) {
            self->given[step][GIVEN_FORCE + axis] = strength * self->force[axis];
        }
        self->given[step][GIVEN_STRENGTH] = strength;
    }
    self->steps = steps;
}

lbeig_status stepper_agree(struct stepper *self, lbeig_error *error) {
    double earliest = stepper_blew_up(self) ? -(double)self->blew_up : -INFINITY;
    TRY(team_largest(self->model->team, &earliest, error));
    self->blew_up = isinf(earliest) ? LONG_MAX : (long)-earliest;
    return LBEIG_OK;
}

lbeig_status stepper_advance(struct stepper *self, long steps, lbeig_error *error) {
    const long end = self->time + steps, longest = self->problem->clock ? 1 : LONGEST_RUN;
    TRY(self->renewed == self->time ? LBEIG_OK : follow_clock(self, error));
    while (self->time < end && !stepper_blew_up(self)) {
        give_steps(self, (int)(end - self->time < longest ? end - self->time : longest));
        TRY(team_agree(self->model->team, error));
        wavefront_run(&self->wavefront, self->steps);
        self->time += self->steps;
        self->phase = (self->phase + self->steps) % 2;
        TRY(stepper_agree(self, error));
        TRY(follow_clock(self, error));
    }
    self->renewed = self->time;
    give_steps(self, 1);
    return LBEIG_OK;
}

/* ---- The list of passes ---- */

struct plan {
    struct stepper *stepper;
    size_t *lags;
    size_t owed; /* the lag that the next pass must keep */
};

static void add_pass(struct plan *plan, struct stepper_pass pass, size_t lag) {
    struct stepper *self = plan->stepper;
    const int index = self->wavefront.pass_count++;
    self->passes[index] = pass;
    plan->lags[index] = lag == ALONE ? lag : lag + plan->owed;
    plan->owed = 0;
}

static const uint32_t *index_rows(struct stepper *self, const struct gather *gather) {
    const size_t blocks = grid_ring(&self->grid) / KERNEL_BLOCK;
    uint32_t *first = arena_allocate(&self->arena, blocks + 1, sizeof *first);
    for (size_t block = 0, i = 0; first && block <= blocks; block++) {
        while (gather
                   ? i < gather->row_count && gather->rows[i].cell < block * KERNEL_BLOCK
                   : i < self->grid.span_count && self->grid.spans[i].end <= block * KERNEL_BLOCK) {
            i++;
        }
        first[block] = (uint32_t)i;
    }
    return first;
}

/* What rows read must be ready, and must then not be overwritten too soon. Every process takes part
 * in an exchange, even if it has no rows. */
static void add_rows(struct plan *plan, enum pass_kind kind, const struct gather *gather,
                     const struct edge_call *calls) {
    struct stepper *self = plan->stepper;
    if (gather->halo.team) {
        add_pass(plan, (struct stepper_pass){PASS_EXCHANGE, .gather = gather}, ALONE);
    }
    if (gather->row_count > 0) {
        const int sums = kind == PASS_SUMS ? (int)gather->row_count : 0;
        add_pass(plan,
                 (struct stepper_pass){kind, .gather = gather, calls,
                                       grid_keep(&self->grid, sums).cell, index_rows(self, gather)},
                 gather->reach);
        plan->owed = gather->reach;
    }
}

/* A shift, or a collision that streams, writes up to a margin away from its cell. */
static void add_gather(struct plan *plan, const struct gather *gather) {
    struct stepper *self = plan->stepper;
    add_rows(plan, PASS_SUMS, gather, NULL);
    struct stepper_pass writes = self->passes[self->wavefront.pass_count - 1];
    writes.kind = PASS_WRITES;
    if (gather->shift_count > 0) {
        add_pass(plan, (struct stepper_pass){PASS_SHIFTS, .gather = gather}, 0);
    }
    plan->owed += self->grid.margin;
    if (gather->row_count > 0) {
        add_pass(plan, writes, 0);
    }
}

static void add_stage(struct plan *plan, int stage) {
    add_pass(plan,
             (struct stepper_pass){PASS_STAGE, stage, .first_row = index_rows(plan->stepper, NULL)},
             0);
}

static lbeig_status list_passes(struct stepper *self, lbeig_error *error) {
    const int stages = self->model->collision.stage_count;
    const size_t most = 5 * (size_t)stages + 8;
    struct plan plan = {self, .lags = arena_allocate(&self->arena, most, sizeof *plan.lags)};
    self->passes = arena_allocate(&self->arena, most, sizeof *self->passes);
    TRY(arena_status(&self->arena, error));
    for (int stage = 0; stage < stages - 1; stage++) {
        add_stage(&plan, stage);
        add_gather(&plan, &self->taps[stage + 1]);
    }
    add_rows(&plan, PASS_ROWS, &self->saved, NULL);
    add_rows(&plan, PASS_CALLS, &self->early.gather, self->early.calls);
    add_stage(&plan, stages - 1);
    add_rows(&plan, PASS_ROWS, &self->leaving, NULL);
    add_gather(&plan, &self->streaming);
    add_rows(&plan, PASS_CALLS, &self->rules.gather, self->rules.calls);
    add_rows(&plan, PASS_ROWS, &self->ruled, NULL);
    plan.lags[0] += plan.lags[0] == ALONE ? 0 : plan.owed;
    self->wavefront.lags = plan.lags;
    return arena_status(&self->arena, error);
}

/* Each thread gets as many cells of the spans. */
static void divide_ring(struct stepper *self) {
    const struct grid *grid = &self->grid;
    const size_t threads = (size_t)fmax(
        fmin(threads_allowed(), (double)(self->sector.order * (size_t)self->copies) / THREAD_ORDER),
        1);
    size_t *arcs = arena_allocate(&self->arena, threads + 1, sizeof *arcs), total = 0, done = 0;
    for (size_t i = 0; i < grid->span_count; i++) {
        total += grid->spans[i].end - grid->spans[i].begin;
    }
    size_t count = 1;
    for (size_t i = 0; arcs && i < grid->span_count; i++) {
        if (done * threads >= total * count) {
            arcs[count++] = grid->spans[i].begin;
        }
        done += grid->spans[i].end - grid->spans[i].begin;
    }
    if (arcs) {
        arcs[count] = grid_ring(grid);
    }
    self->wavefront = (struct wavefront){
        (int)count, arcs,
        .cell_bytes = (size_t)(self->copies * self->model->lattice.q) * sizeof(double), run_pass,
        self};
}

static lbeig_status allocate_slots(struct stepper *self, lbeig_error *error) {
    const char *setting = domain_size_setting(&self->model->domain);
    self->copy_size = (self->grid.slots / KERNEL_BLOCK + 1) * KERNEL_BLOCK;
    if (self->copy_size > UINT32_MAX) {
        return REFUSE(error, setting, "a process can march %u populations, and this one has %zu",
                      UINT32_MAX, self->copy_size);
    }
    const size_t count = self->copy_size * (size_t)self->copies;
    TRY(memory_check((double)(count * sizeof(double)), setting, "the march", error));
    self->slots = arena_allocate_aligned(&self->arena, count, sizeof *self->slots);
    self->given = arena_allocate(&self->arena, LONGEST_RUN, sizeof *self->given);
    self->partial = arena_allocate(&self->arena, self->grid.span_count, sizeof *self->partial);
    TRY(arena_status(&self->arena, error));
    self->slots[self->one] = 1;
    uint64_t seed = 1;
    for (int i = 0; i < WEIGHT_PERIOD + MAX_SPAN; i++) {
        self->weights[i] =
            i < WEIGHT_PERIOD ? random_uniform(&seed) : self->weights[i - WEIGHT_PERIOD];
    }
    return LBEIG_OK;
}

static lbeig_status build(struct stepper *self, const double wave[3], lbeig_error *error) {
    const lbeig_problem *problem = self->problem;
    if (wave && (self->model->team || !self->is_tangent)) {
        return REFUSE(error, NULL, "a disturbance that is a wave needs %s",
                      self->model->team ? "one process; start without mpirun"
                                        : "the Jacobian of the step, and this collision has none");
    }
    if (!self->model->collision.is_marched) {
        self->model->collision.is_marched = true;
        TRY(collision_compile(&self->model->collision, error));
    }
    TRY(sector_init(&self->sector, self->model, NULL, error));
    grid_init(&self->grid, &self->sector, (size_t)self->parts, &self->arena);
    if (problem->clock) {
        problem->clock(problem->clock_context, GENERAL_TIME, self->force);
    }
    TRY(stepper_list(self, error));
    divide_ring(self);
    TRY(list_passes(self, error));
    if (wave) {
        stepper_set_wave(self, wave);
    }
    return allocate_slots(self, error);
}

lbeig_status stepper_init(struct stepper *self, struct model *model, const lbeig_problem *problem,
                          int disturbances, const double wave[3], lbeig_error *error) {
    const int parts = wave ? 2 : 1;
    *self =
        (struct stepper){model,
                         problem,
                         .copies = 1 + disturbances * parts,
                         .parts = parts,
                         .is_tangent = disturbances == 0 || collision_is_smooth(&model->collision),
                         .blew_up = LONG_MAX,
                         .renewed = -1};
    model->boundary.is_plain = false;
    TRY_OR_UNDO(build(self, wave, error), stepper_release(self));
    return LBEIG_OK;
}

void stepper_set_wave(struct stepper *self, const double wave[3]) {
    memcpy(self->wave, wave, sizeof self->wave);
    for (int i = 0; i < self->wavefront.pass_count; i++) {
        if (self->passes[i].gather) {
            gather_set_wave(self->passes[i].gather, wave);
        }
    }
}

void stepper_release(struct stepper *self) {
    for (size_t i = 0; self->kernels && i < 4 * self->kernel_count; i++) {
        native_release(&self->kernels[i / 4].code[i / 2 % 2][i % 2]);
    }
    native_release(&self->observer[0]);
    native_release(&self->observer[1]);
    site_kernels_release(&self->sites);
    arena_release(&self->arena);
    sector_release(&self->sector);
    *self = (struct stepper){0};
}

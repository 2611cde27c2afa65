/* The passes of a step, and running them. */
#include "operator/stepper.h"

/* The threads run so many steps at most before they look for a blow-up. */
#define LONGEST_RUN 256

/* The sides are first laid out at this time, when no usual formula passes through 0. */
#define GENERAL_TIME 0.6180339887

static double *copy_of(const struct stepper *self, int copy) {
    return self->slots + (size_t)copy * self->copy_size;
}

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
static void run_span(struct stepper *self, const struct work *work, struct span span) {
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

/* A few calls of one kernel, side by side in vectors. */
static void run_lanes(const struct stepper *self, const struct work *work,
                      const struct edge_call *calls, struct span rows, kernel_block *vectors) {
    const struct gather *gather = work->pass->gather;
    const struct native_kernel *kernel = &self->kernels[calls[rows.begin].kernel];
    kernel_block *results = vectors + GIVEN_COUNT + 2 * kernel->columns;
    for (int copy = 0; copy < self->copies; copy++) {
        double *slots = copy_of(self, copy);
        kernel_block *columns = vectors + GIVEN_COUNT + (copy > 0) * kernel->columns;
        const struct gather_term *term = gather->terms + gather_first_term(gather, rows.begin);
        for (size_t lane = 0; lane < rows.end - rows.begin; lane++) {
            for (unsigned left = copy ? 0 : kernel->givens; left; left &= left - 1) {
                const int i = __builtin_ctz(left);
                vectors[i][lane] = calls[rows.begin + lane].given[i];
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

static void run_calls(const struct stepper *self, const struct work *work, struct span rows) {
    const struct lattice *lattice = &self->model->lattice;
    const int count = GIVEN_COUNT + 4 * MAX_Q + READINGS * lattice->q;
    _Static_assert(KERNEL_BLOCK == NATIVE_LANES, "a block of cells is a vector");
    _Alignas(sizeof(kernel_block)) kernel_block vectors[count];
    const struct edge_call *calls =
        work->pass->gather == &self->early.gather ? self->early.calls : self->rules.calls;
    for (struct span lanes = {0, rows.begin}; lanes.end < rows.end;) {
        lanes.begin = lanes.end;
        while (lanes.end < rows.end && lanes.end - lanes.begin < NATIVE_LANES &&
               calls[lanes.end].kernel == calls[lanes.begin].kernel) {
            lanes.end++;
        }
        run_lanes(self, work, calls, lanes, vectors);
    }
}

static void run_pass(void *context, int step, int index, size_t begin, size_t end) {
    struct stepper *self = context;
    const struct pass *pass = &self->schedule.passes[index];
    const struct work work = {&self->grid, pass, step, (self->phase + step) % 2, {begin, end}};
    if (pass->kind == PASS_STAGE) {
        struct span span;
        for (size_t i = 0; (span = work_span(&work, i)).end > 0; i++) {
            run_span(self, &work, span);
        }
    } else if (pass->kind == PASS_OWN) {
        const struct span rows = work_rows(&work);
        if (rows.begin < rows.end) {
            run_calls(self, &work, rows);
        }
    } else if (pass->gather != &self->leaving) {
        work_gather(&work, self->slots, NULL);
        for (int copy = 1; copy < self->copies; copy += self->parts) {
            work_gather(&work, copy_of(self, copy),
                        self->parts == 2 ? copy_of(self, copy + 1) : NULL);
        }
    } else if (step == self->steps - 1) {
        work_gather(&work, self->slots, NULL);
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
        self->given[step][GIVEN_TIME] = (double)(self->time + step);
    }
    self->steps = steps;
}

lbeig_status stepper_agree(struct stepper *self, lbeig_error *error) {
    double earliest = stepper_blew_up(self) ? -(double)self->blew_up : -INFINITY;
    TRY(team_largest(self->model->team, &earliest, error));
    self->blew_up = isinf(earliest) ? LONG_MAX : (long)-earliest;
    return LBEIG_OK;
}

/* ---- A caller's step ---- */

/* A disturbance is the difference of two runs that lie one probe apart. */
static lbeig_status carry_own(struct stepper *self, int copy, const double *before,
                              const double *after, double *work, lbeig_error *error) {
    const size_t order = self->sector.order;
    stepper_read(self, copy, 1, work);
    const double h = self->model->own->probe / fmax(vector_largest(order, work), DBL_MIN);
    vector_scale(order, h, work);
    vector_add(order, 1, before, work);
    TRY(own_model_advance(&self->sector, work, work, error));
    vector_add(order, -1, after, work);
    vector_scale(order, 1 / h, work);
    stepper_write(self, copy, 1, work);
    return LBEIG_OK;
}

static lbeig_status advance_own(struct stepper *self, long steps, lbeig_error *error) {
    const size_t order = self->sector.order;
    SCOPED(free_at) double *before = allocate(3 * order, sizeof *before);
    TRY_ALLOCATED(before, error);
    double *after = before + order;
    for (const long end = self->time + steps; self->time < end; self->time++) {
        TRY(stepper_observe(self, &(struct observation){0}, error));
        if (stepper_blew_up(self)) {
            break;
        }
        stepper_read(self, 0, 1, before);
        TRY(own_model_advance(&self->sector, before, after, error));
        own_model_complete(&self->sector, after);
        stepper_write(self, 0, 1, after);
        for (int copy = 1; copy < self->copies; copy++) {
            TRY(carry_own(self, copy, before, after, after + order, error));
        }
    }
    return LBEIG_OK;
}

/* ---- Either ---- */

lbeig_status stepper_advance(struct stepper *self, long steps, lbeig_error *error) {
    if (self->model->own) {
        return advance_own(self, steps, error);
    }
    const long end = self->time + steps, longest = self->problem->clock ? 1 : LONGEST_RUN;
    TRY(self->renewed == self->time ? LBEIG_OK : follow_clock(self, error));
    while (self->time < end && !stepper_blew_up(self)) {
        give_steps(self, (int)(end - self->time < longest ? end - self->time : longest));
        TRY(team_agree(self->model->team, error));
        wavefront_run(&self->schedule.wavefront, self->steps);
        self->time += self->steps;
        self->phase = (self->phase + self->steps) % 2;
        TRY(stepper_agree(self, error));
        TRY(follow_clock(self, error));
    }
    self->renewed = self->time;
    give_steps(self, 1);
    return LBEIG_OK;
}

void stepper_find_taps(struct stepper *self) {
    struct wavefront early = self->schedule.wavefront;
    early.pass_count = self->field_passes;
    if (self->model->collision.has_node_force && early.pass_count > 0) {
        wavefront_run(&early, 1);
    }
}

/* ---- The list of passes ---- */

static lbeig_status list_passes(struct stepper *self, lbeig_error *error) {
    const int last = self->model->collision.stage_count - 1;
    const size_t numbers = (size_t)self->copies * (size_t)self->model->lattice.q;
    const struct wavefront front = {.cell_bytes = numbers * sizeof(double), run_pass, self};
    struct schedule *schedule = &self->schedule;
    TRY(schedule_init(schedule, &self->grid, self->copies, front, &self->arena, error));
    for (int stage = 0; stage < last; stage++) {
        schedule_stage(schedule, stage, 0);
        schedule_gather(schedule, &self->taps[stage + 1]);
    }
    self->field_passes = schedule->wavefront.pass_count;
    schedule_rows(schedule, PASS_ROWS, &self->saved);
    schedule_rows(schedule, PASS_ROWS, &self->remembered);
    schedule_rows(schedule, PASS_OWN, &self->early.gather);
    schedule_stage(schedule, last, 0);
    schedule_rows(schedule, PASS_ROWS, &self->leaving);
    schedule_gather(schedule, &self->streaming);
    schedule_rows(schedule, PASS_OWN, &self->rules.gather);
    schedule_rows(schedule, PASS_ROWS, &self->ruled);
    return schedule_close(schedule, error);
}

static lbeig_status allocate_slots(struct stepper *self, lbeig_error *error) {
    const char *setting = domain_size_setting(&self->model->domain);
    self->copy_size = grid_copy_size(&self->grid);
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
    self->slots[self->one] = !self->model->own;
    stepper_place_nodes(self);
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
    TRY(own_model_require_matrix(self->model, "a run", error));
    if (!self->model->collision.is_marched && !self->model->own) {
        self->model->collision.is_marched = true;
        TRY(collision_compile(&self->model->collision, error));
    }
    TRY(sector_init(&self->sector, self->model, NULL, error));
    grid_init(&self->grid, &self->sector, (size_t)self->parts, &self->arena);
    if (problem->clock) {
        problem->clock(problem->clock_context, GENERAL_TIME, self->force);
    }
    TRY(stepper_list(self, error));
    TRY(self->model->own ? LBEIG_OK : list_passes(self, error));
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
    for (int i = 0; i < self->schedule.wavefront.pass_count; i++) {
        if (self->schedule.passes[i].gather) {
            gather_set_wave(self->schedule.passes[i].gather, wave);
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

/* The step is a list of passes over the grid of gather.h. Its adjoint runs them backwards. */
#include "operator/step.h"

#include "base/threads.h"
#include "base/vector.h"
#include "operator/gather.h"
#include "operator/kernel.h"

#include <omp.h>

/* A step of fewer unknowns is too short to repay threads. */
#define THREADED_ORDER 30000
/* Nor are they worth waking for fewer updates than this. */
#define THREADED_UPDATES 1e6
/* What a term of a row adds to a step. */
#define TERM_SECONDS 2e-9

/* A kernel if it has a matrix, and otherwise a gather. */
struct pass {
    struct kernel_matrix *matrix;
    struct gather gather;
};

struct step {
    struct linop_base base;
    struct grid grid;
    int pass_count;
    struct pass *passes;
    kernel_function *kernel;
    double *state;          /* [grid.slots] */
    double *sum, *previous; /* the populations alone, in phase 0 */
};

/* One thread's view of a polynomial in progress. */
struct runner {
    const struct step *step;
    const struct polynomial *polynomial;
    bool is_transposed;
    struct barrier *barrier;
    size_t thread, threads;
    int phase;
};

static struct span share_of(const struct runner *runner, size_t count) {
    return (struct span){count * runner->thread / runner->threads,
                         count * (runner->thread + 1) / runner->threads};
}

static void wait_for_all(const struct runner *runner) {
    if (runner->threads > 1) {
        barrier_wait(runner->barrier, (unsigned)runner->threads);
    }
}

static double *slot_at(const struct runner *runner, size_t slot) {
    return runner->step->state + slot * runner->step->grid.parts;
}

/* ---- Kernels ---- */

static void run_kernel(const struct runner *runner, const struct kernel_matrix *matrix) {
    const struct grid *grid = &runner->step->grid;
    double *streams[3 * MAX_Q];
    for (int i = 0; i < matrix->stream_count; i++) {
        const struct stream stream = matrix->streams[i];
        streams[i] = slot_at(runner, grid_slot(grid, runner->phase, stream.quantity, stream.index));
    }
    const struct span mine = share_of(runner, grid->span_count);
    for (const struct span *span = grid->spans + mine.begin; span < grid->spans + mine.end;
         span++) {
        runner->step->kernel(matrix, streams, span->begin * grid->parts, span->end * grid->parts);
    }
    wait_for_all(runner);
}

/* ---- Gathers ---- */

/* to <- factor from, plus `to` itself if `adds`. The two are the same or apart. */
VECTORISED static void move_numbers(size_t count, size_t parts, double complex factor,
                                    const double *from, bool adds, double *to) {
    const double re = creal(factor), im = cimag(factor);
    if (im == 0) {
#pragma omp simd
        for (size_t i = 0; i < count * parts; i++) {
            to[i] = (adds ? to[i] : 0) + re * from[i];
        }
        return;
    }
#pragma omp simd
    for (size_t i = 0; i < 2 * count; i += 2) {
        const double real = re * from[i] - im * from[i + 1],
                     imaginary = re * from[i + 1] + im * from[i];
        to[i] = (adds ? to[i] : 0) + real;
        to[i + 1] = (adds ? to[i + 1] : 0) + imaginary;
    }
}

/* Several taps may read one field, so their adjoints add up. */
static void run_shifts(const struct runner *runner, const struct gather *gather) {
    const struct span mine = share_of(runner, runner->step->grid.cells);
    const size_t count = mine.end - mine.begin, parts = runner->step->grid.parts;
    for (size_t i = 0; i < gather->shift_count; i++) {
        const struct shift *shift = &gather->shifts[i];
        double *from = slot_at(runner, shift->from[runner->phase] + mine.begin);
        double *to = slot_at(runner, shift->to[runner->phase] + mine.begin);
        if (from == to && shift->factor == 1) {
            continue;
        }
        if (runner->is_transposed) {
            move_numbers(count, parts, conj(shift->factor), to, gather->quantity == TAP, from);
        } else {
            move_numbers(count, parts, shift->factor, from, false, to);
        }
    }
    if (gather->shift_count > 0) {
        wait_for_all(runner);
    }
}

/* Only the first thread talks to other processes. */
static void exchange(const struct runner *runner, const struct gather *gather) {
    const struct halo *halo = &gather->halo;
    const size_t parts = runner->step->grid.parts;
    if (runner->thread == 0 && runner->is_transposed) {
        halo_return(halo, slot_at(runner, gather->first_ghost));
    }
    for (size_t i = 0; runner->thread == 0 && i < halo->offers * parts; i++) {
        double *own = slot_at(runner, gather->offers[i / parts][runner->phase]) + i % parts;
        if (runner->is_transposed) {
            *own += halo->sent[i];
        } else {
            halo->sent[i] = *own;
        }
    }
    if (runner->thread == 0 && !runner->is_transposed) {
        halo_fetch(halo, slot_at(runner, gather->first_ghost));
    }
    wait_for_all(runner);
}

/* The collision carries the polynomial's factor, so what bypasses it takes that here. */
static double scale_of(const struct runner *runner, const struct gather *gather) {
    return gather->quantity == BEFORE_COLLISION ? runner->polynomial->step : 1;
}

/* The next two are inlined for each `is_complex`. */
static inline void run_gather(const struct runner *runner, const struct gather *gather,
                              bool is_complex) {
    const struct span mine = share_of(runner, gather->row_count);
    const int phase = runner->phase;
    const double scale = scale_of(runner, gather);
    double *state = runner->step->state;
    if (gather->halo.team) {
        exchange(runner, gather);
    }
    for (size_t r = mine.begin, t = r ? gather->rows[r - 1].end : 0; r < mine.end; r++) {
        double complex sum = 0;
        for (; t < gather->rows[r].end; t++) {
            const double complex value =
                vector_get(state, is_complex, gather->terms[t].slot[phase]);
            sum += is_complex ? finite_product(gather->phases[t].factor, value)
                              : gather->terms[t].weight * creal(value);
        }
        vector_set(gather->sums, is_complex, r, scale * sum);
    }
    wait_for_all(runner);
    run_shifts(runner, gather);
    for (size_t r = mine.begin; r < mine.end; r++) {
        vector_set(state, is_complex, gather->rows[r].target[phase],
                   vector_get(gather->sums, is_complex, r));
    }
    wait_for_all(runner);
}

/* The first term from t on that does not share its slot with the one before. */
static size_t next_slot(const struct gather *gather, size_t t) {
    while (t > 0 && t < gather->term_count &&
           gather->transposed[t].slot[0] == gather->transposed[t - 1].slot[0]) {
        t++;
    }
    return t;
}

/* Each slot is added to by one thread. */
static inline void run_scatter(const struct runner *runner, const struct gather *gather,
                               bool is_complex) {
    const int phase = runner->phase;
    const double scale = scale_of(runner, gather);
    double *state = runner->step->state;
    struct span mine = share_of(runner, gather->row_count);
    for (size_t r = mine.begin; r < mine.end; r++) {
        const size_t target = gather->rows[r].target[phase];
        vector_set(gather->sums, is_complex, r, scale * vector_get(state, is_complex, target));
        vector_set(state, is_complex, target, 0);
    }
    mine = share_of(runner, gather->dead_end_count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        vector_set(state, is_complex, gather->dead_ends[i][phase], 0);
    }
    wait_for_all(runner);
    run_shifts(runner, gather);
    mine = share_of(runner, gather->term_count);
    for (size_t t = next_slot(gather, mine.begin), end = next_slot(gather, mine.end); t < end;
         t++) {
        const struct transposed_term *term = &gather->transposed[t];
        const double complex sum = vector_get(gather->sums, is_complex, term->row);
        const double complex added =
            is_complex ? finite_product(conj(gather->phases[term->term].factor), sum)
                       : term->weight * creal(sum);
        vector_set(state, is_complex, term->slot[phase],
                   vector_get(state, is_complex, term->slot[phase]) + added);
    }
    wait_for_all(runner);
    if (gather->halo.team) {
        exchange(runner, gather);
    }
}

/* ---- Steps ---- */

__attribute__((flatten)) static void run_pass(const struct runner *runner,
                                              const struct pass *pass) {
    const struct gather *gather = &pass->gather;
    const bool is_complex = runner->step->grid.parts == 2;
    if (pass->matrix) {
        run_kernel(runner, pass->matrix);
    } else if (gather->row_count + gather->shift_count == 0 && !gather->halo.team) {
        return;
    } else if (runner->is_transposed) {
        is_complex ? run_scatter(runner, gather, true) : run_scatter(runner, gather, false);
    } else {
        is_complex ? run_gather(runner, gather, true) : run_gather(runner, gather, false);
    }
}

/* Kernels add to the fields, and the adjoint adds to all that follows them too. */
static void clear_fields(const struct runner *runner) {
    const struct grid *grid = &runner->step->grid;
    const size_t fields = (size_t)grid->sector->model->collision.field_count * grid->stride;
    const size_t count = runner->is_transposed ? grid->slots - grid->first_field : fields;
    const struct span mine = share_of(runner, count * grid->parts);
    if (count > 0) {
        memset(slot_at(runner, grid->first_field) + mine.begin, 0,
               (mine.end - mine.begin) * sizeof(double));
        wait_for_all(runner);
    }
}

/* state <- scale A state, or with the adjoint of the step that ends in this phase. */
static void take_step(struct runner *runner) {
    const struct step *step = runner->step;
    clear_fields(runner);
    runner->phase ^= runner->is_transposed;
    for (int i = 0; i < step->pass_count; i++) {
        run_pass(runner, &step->passes[runner->is_transposed ? step->pass_count - 1 - i : i]);
    }
    runner->phase ^= !runner->is_transposed;
}

/* A state in the slots of some phase. */
struct placed {
    double *slots;
    int phase;
};

/* to <- weight from, plus `to` itself if `adds`. */
static void combine(const struct runner *runner, struct placed to, bool adds, double weight,
                    struct placed from) {
    const struct grid *grid = &runner->step->grid;
    const struct span mine = share_of(runner, grid->cells);
    for (int j = 0; j < grid->sector->model->lattice.q; j++) {
        move_numbers(mine.end - mine.begin, grid->parts, weight,
                     from.slots + (grid->start[from.phase][j] + mine.begin) * grid->parts, adds,
                     to.slots + (grid->start[to.phase][j] + mine.begin) * grid->parts);
    }
    wait_for_all(runner);
}

static struct placed current(const struct runner *runner) {
    return (struct placed){runner->step->state, runner->phase};
}

/* Copies a vector into the slots of a state, or else out of them. Inlined for each case. */
static inline void copy_cells(const struct grid *grid, struct span cells, struct placed state,
                              size_t parts, bool into_slots, double *vector) {
    const struct sector *sector = grid->sector;
    const size_t q = (size_t)sector->model->lattice.q, *start = grid->start[state.phase];
    for (size_t cell = cells.begin; cell < cells.end; cell++) {
        if (!sector_is_fluid(sector, sector->first + cell)) {
            continue;
        }
        double *unknown = vector + sector_node(sector, sector->first + cell) * q * parts;
        for (size_t j = 0; j < q; j++, unknown += parts) {
            double *slot = state.slots + (start[j] + cell) * parts;
            memcpy(into_slots ? slot : unknown, into_slots ? unknown : slot, parts * sizeof *slot);
        }
    }
}

__attribute__((flatten)) static void copy_vector(const struct runner *runner, struct placed state,
                                                 bool into_slots, double *vector) {
    const struct grid *grid = &runner->step->grid;
    const struct span mine = share_of(runner, grid->cells);
    if (grid->parts == 2) {
        copy_cells(grid, mine, state, 2, into_slots, vector);
    } else if (into_slots) {
        copy_cells(grid, mine, state, 1, true, vector);
    } else {
        copy_cells(grid, mine, state, 1, false, vector);
    }
    wait_for_all(runner);
}

/* One thread's share of y = p(A) x. */
static void run_share(struct runner runner, const double *x, double *y) {
    const struct polynomial *p = runner.polynomial;
    const struct placed previous = {runner.step->previous, 0}, sum = {runner.step->sum, 0};
    copy_vector(&runner, current(&runner), true, (double *)x);
    for (int term = 0; term < p->count; term++) {
        for (int t = 0; t < (term ? p->stride : p->first); t++) {
            if (p->identity != 0) {
                combine(&runner, previous, false, 1, current(&runner));
            }
            take_step(&runner);
            if (p->identity != 0) {
                combine(&runner, current(&runner), true, p->identity, previous);
            }
        }
        if (!polynomial_is_power(p)) {
            combine(&runner, sum, term > 0, p->weights[term], current(&runner));
        }
    }
    copy_vector(&runner, polynomial_is_power(p) ? current(&runner) : sum, false, y);
}

static int threads_for(const struct step *step, double steps) {
    const double order = (double)step->grid.sector->order;
    if (order < THREADED_ORDER || order * steps < THREADED_UPDATES) {
        return 1;
    }
    return (int)fmin(threads_allowed(), 2 * order / THREADED_ORDER);
}

static lbeig_status march(struct step *step, const struct polynomial *p, bool is_transposed,
                          const double *x, double *y, lbeig_error *error) {
    for (struct pass *pass = step->passes; pass < step->passes + step->pass_count; pass++) {
        if (pass->matrix) {
            kernel_matrix_fill(pass->matrix, p->step, is_transposed);
        } else if (is_transposed) {
            TRY(gather_transpose(&pass->gather, &step->grid, &step->base.arena, error));
        }
    }
    TRY(team_agree(step->grid.sector->model->team, error));
    const int threads = threads_for(step, polynomial_degree(p));
    if (threads == 1) {
        run_share((struct runner){step, p, is_transposed, .threads = 1}, x, y);
        return LBEIG_OK;
    }
    struct barrier barrier = {0};
#pragma omp parallel num_threads(threads)
    run_share((struct runner){step, p, is_transposed, &barrier,
                              .thread = (size_t)omp_get_thread_num(),
                              .threads = (size_t)omp_get_num_threads()},
              x, y);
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

/* ---- The list of passes ---- */

static void add_kernel(struct step *step, int stage, bool is_in_place, kernel_block *core) {
    step->passes[step->pass_count++].matrix =
        kernel_matrix_create(step->grid.sector->model, stage, is_in_place, core, &step->base.arena);
}

static lbeig_status add_gather(struct step *step, struct gather *saved, enum quantity quantity,
                               int first, int end, lbeig_error *error) {
    return gather_init(&step->passes[step->pass_count++].gather, saved, &step->grid, quantity,
                       first, end, &step->base.arena, error);
}

/* The last kernel acts on the populations in place, and then adds what its taps give. */
static lbeig_status list_passes(struct step *step, lbeig_error *error) {
    const struct sector *sector = step->grid.sector;
    const struct collision *collision = &sector->model->collision;
    const int q = collision->lattice->q, last = collision->stage_count - 1;
    struct arena *arena = &step->base.arena;
    step->passes = arena_allocate(arena, 2 * (size_t)last + 5, sizeof *step->passes);
    TRY(arena_status(arena, error));
    for (int s = 0; s < last; s++) {
        const struct stage *next = &collision->stages[s + 1];
        add_kernel(step, s, false, kernel_core_create(sector, s, step->grid.parts, arena));
        TRY(add_gather(step, NULL, TAP, next->first_tap, next->kernel.columns - q, error));
    }
    struct gather *saved = &step->passes[step->pass_count++].gather;
    kernel_block *core = kernel_core_create(sector, last, step->grid.parts, arena);
    add_kernel(step, last, true, core);
    if (collision->tap_count > 0) {
        add_kernel(step, last, false, core);
    }
    TRY(add_gather(step, saved, AFTER_STREAMING, 0, q, error));
    return sector->model->base ? add_gather(step, NULL, AFTER_STEP, 0, q, error) : LBEIG_OK;
}

static lbeig_status build(struct step *step, const struct sector *sector, size_t parts,
                          lbeig_error *error) {
    struct arena *arena = &step->base.arena;
    grid_init(&step->grid, sector, parts, arena);
    TRY(list_passes(step, error));
    const size_t populations = step->grid.first_field * parts;
    step->sum = arena_allocate_aligned(arena, 2 * populations + step->grid.slots * parts,
                                       sizeof *step->sum);
    TRY(arena_status(arena, error));
    step->previous = step->sum + populations;
    step->state = step->previous + populations;
    step->kernel = instruction_set(0)->run;
    return LBEIG_OK;
}

lbeig_status step_create(const struct sector *sector, const double wave[3], struct linop *op,
                         lbeig_error *error) {
    struct step *step = linop_create(op, sector->order, wave != NULL, sizeof *step, NULL);
    op->team = sector->model->team;
    op->team_order = sector->team_order;
    op->polynomial = apply_polynomial;
    op->adjoint.polynomial = transposed_polynomial;
    TRY(linop_conclude(op, step ? build(step, sector, wave ? 2 : 1, error) : OUT_OF_MEMORY(error)));
    op->seconds = kernel_seconds(sector->model, (wave ? 4 : 1) * sector->nodes);
    for (int i = 0; i < step->pass_count; i++) {
        op->seconds += TERM_SECONDS * (double)step->passes[i].gather.term_count;
    }
    if (wave) {
        step_set_wave(op, wave);
    }
    return LBEIG_OK;
}

void step_set_wave(const struct linop *step, const double wave[3]) {
    const struct step *self = step->context;
    for (int i = 0; i < self->pass_count; i++) {
        gather_set_wave(&self->passes[i].gather, wave);
    }
}

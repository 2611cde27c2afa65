#include "operator/schedule.h"

#include "base/threads.h"
#include "base/vector.h"

/* A thread needs so many populations to repay its meetings with the others. */
#define THREAD_ORDER 15000

/* A stage has itself and a gather. The last is followed by rules. */
#define PASSES_PER_STAGE 5
#define FURTHER_PASSES 16

/* ---- The list ---- */

/* Each thread gets as many cells of the spans. */
static void divide_ring(const struct grid *grid, size_t threads, size_t *arcs, int *arc_count) {
    size_t total = 0, done = 0, count = 1;
    for (size_t i = 0; i < grid->span_count; i++) {
        total += grid->spans[i].end - grid->spans[i].begin;
    }
    for (size_t i = 0; i < grid->span_count; i++) {
        if (done * threads >= total * count) {
            arcs[count++] = grid->spans[i].begin;
        }
        done += grid->spans[i].end - grid->spans[i].begin;
    }
    arcs[count] = grid_ring(grid);
    *arc_count = (int)count;
}

lbeig_status schedule_init(struct schedule *self, struct grid *grid, int states,
                           struct wavefront wavefront, struct arena *arena, lbeig_error *error) {
    const size_t stages = (size_t)grid->sector->model->collision.stage_count;
    const size_t most = PASSES_PER_STAGE * stages + FURTHER_PASSES;
    const double order = (double)grid->sector->order * states;
    const size_t threads = (size_t)fmax(fmin(threads_allowed(), order / THREAD_ORDER), 1);
    size_t *arcs = arena_allocate(arena, threads + 1, sizeof *arcs);
    *self =
        (struct schedule){grid, arena, arena_allocate(arena, most, sizeof *self->passes),
                          arena_allocate(arena, most, sizeof *self->lags), .wavefront = wavefront};
    TRY(arena_status(arena, error));
    divide_ring(grid, threads, arcs, &self->wavefront.arc_count);
    self->wavefront.arcs = arcs;
    self->wavefront.lags = self->lags;
    return LBEIG_OK;
}

void schedule_add(struct schedule *self, struct pass pass, size_t lag) {
    const int index = self->wavefront.pass_count++;
    self->passes[index] = pass;
    self->lags[index] = lag >= AFTER_ALL ? lag : lag + self->owed;
    self->owed = 0;
}

/* Of a gather, or else of the spans. */
static const uint32_t *index_rows(const struct schedule *self, const struct gather *gather) {
    const struct grid *grid = self->grid;
    const size_t blocks = grid_ring(grid) / KERNEL_BLOCK;
    uint32_t *first = arena_allocate(self->arena, blocks + 1, sizeof *first);
    for (size_t block = 0, i = 0; first && block <= blocks; block++) {
        while (gather ? i < gather->row_count && gather->rows[i].cell < block * KERNEL_BLOCK
                      : i < grid->span_count && grid->spans[i].end <= block * KERNEL_BLOCK) {
            i++;
        }
        first[block] = (uint32_t)i;
    }
    return first;
}

void schedule_stage(struct schedule *self, int stage, size_t lag) {
    schedule_add(self, (struct pass){PASS_STAGE, stage, .first_row = index_rows(self, NULL)}, lag);
}

/* What rows read must be ready, and must then not be overwritten too soon. Every process takes part
 * in an exchange, even if it has no rows. */
void schedule_rows(struct schedule *self, enum pass_kind kind, const struct gather *gather) {
    if (gather->halo.team) {
        schedule_add(self, (struct pass){PASS_EXCHANGE, .gather = gather}, ALONE);
    }
    if (gather->row_count > 0) {
        const int sums = kind == PASS_SUMS ? (int)gather->row_count : 0;
        schedule_add(self,
                     (struct pass){kind, .gather = gather, grid_keep(self->grid, sums).cell,
                                   index_rows(self, gather)},
                     gather->reach);
        self->owed = gather->reach;
    }
}

/* A shift, or a collision that streams, writes up to a margin away from its cell. */
void schedule_gather(struct schedule *self, const struct gather *gather) {
    schedule_rows(self, PASS_SUMS, gather);
    struct pass writes = self->passes[self->wavefront.pass_count - 1];
    writes.kind = PASS_WRITES;
    if (gather->shift_count > 0) {
        schedule_add(self, (struct pass){PASS_SHIFTS, .gather = gather}, 0);
    }
    self->owed +=
        gather->quantity == TAP || gather->quantity == AFTER_STREAMING ? self->grid->margin : 0;
    if (gather->row_count > 0) {
        schedule_add(self, writes, 0);
    }
}

void schedule_scatter(struct schedule *self, const struct gather *gather) {
    const struct {
        enum pass_kind kind;
        bool has_work;
    } parts[] = {{PASS_TAKE, gather->row_count + gather->shift_count > 0},
                 {PASS_SHIFTS_BACK, gather->shift_count > 0},
                 {PASS_SPREAD, gather->row_count > 0},
                 {PASS_RETURN, gather->halo.team != NULL}};
    const size_t first_sum = grid_keep(self->grid, (int)gather->row_count).cell;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        if (parts[i].has_work) {
            schedule_add(self, (struct pass){parts[i].kind, .gather = gather, first_sum},
                         parts[i].kind == PASS_RETURN ? ALONE : AFTER_ALL);
        }
    }
}

lbeig_status schedule_close(struct schedule *self, lbeig_error *error) {
    self->lags[0] += self->lags[0] >= AFTER_ALL ? 0 : self->owed;
    return arena_status(self->arena, error);
}

/* ---- Gathers. What takes `im` is inlined with and without it. ---- */

static inline void find_sums(const struct work *work, double *re, double *im) {
    const struct gather *gather = work->pass->gather;
    const struct span rows = work_rows(work);
    const bool is_direct = work->pass->kind == PASS_ROWS;
    const int phase = work->phase;
    for (size_t r = rows.begin, t = gather_first_term(gather, r); r < rows.end; r++) {
        double complex sum = 0;
        for (; t < gather->rows[r].end; t++) {
            const size_t slot = gather->terms[t].slot[phase];
            sum +=
                im ? finite_product(gather->phases[t].factor, __builtin_complex(re[slot], im[slot]))
                   : gather->terms[t].weight * re[slot];
        }
        const size_t target = is_direct ? gather->rows[r].target[phase] : work->pass->first_sum + r;
        re[target] = creal(sum);
        if (im) {
            im[target] = cimag(sum);
        }
    }
}

static void write_sums(const struct work *work, double *slots) {
    const struct gather_row *row = work->pass->gather->rows;
    const double *sums = slots + work->pass->first_sum;
    const struct span rows = work_rows(work);
    for (size_t r = rows.begin; r < rows.end; r++) {
        slots[row[r].target[work->phase]] = sums[r];
    }
}

/* to <- factor from, plus `to` itself if it `adds`. The two are the same or apart. */
static inline void move_slots(size_t count, size_t from, double complex factor, bool adds,
                              size_t to, double *re, double *im) {
#pragma omp simd
    for (size_t n = 0; n < count; n++) {
        const double real = re[from + n], imaginary = im ? im[from + n] : 0;
        re[to + n] = (adds ? re[to + n] : 0) +
                     (im ? creal(factor) * real - cimag(factor) * imaginary : real);
        if (im) {
            im[to + n] = (adds ? im[to + n] : 0) + creal(factor) * imaginary + cimag(factor) * real;
        }
    }
}

/* Several taps may read one field, so their adjoints add up. */
VECTORISED static void run_shifts(const struct work *work, double *re, double *im) {
    const struct gather *gather = work->pass->gather;
    const size_t end = work->cells.end < work->grid->cells ? work->cells.end : work->grid->cells;
    const size_t begin = work->cells.begin, count = end - begin;
    const bool is_back = work->pass->kind == PASS_SHIFTS_BACK;
    for (size_t i = 0; i < gather->shift_count; i++) {
        const struct shift *shift = &gather->shifts[i];
        const size_t from = (is_back ? shift->to : shift->from)[work->phase] + begin;
        const size_t to = (is_back ? shift->from : shift->to)[work->phase] + begin;
        const double complex factor = is_back ? conj(shift->factor) : shift->factor;
        if (from == to && (!im || factor == 1)) {
            continue;
        }
        if (is_back && gather->quantity == TAP) {
            im ? move_slots(count, from, factor, true, to, re, im)
               : move_slots(count, from, 1, true, to, re, NULL);
        } else {
            im ? move_slots(count, from, factor, false, to, re, im)
               : move_slots(count, from, 1, false, to, re, NULL);
        }
    }
}

static void fetch_ghosts(const struct work *work, double *slots) {
    const struct gather *gather = work->pass->gather;
    for (size_t i = 0; i < gather->halo.offers; i++) {
        gather->halo.sent[i] = slots[gather->offers[i][work->phase]];
    }
    halo_fetch(&gather->halo, slots + gather->first_ghost);
}

/* ---- Their adjoints ---- */

static void take_targets(const struct work *work, double *slots) {
    const struct gather *gather = work->pass->gather;
    const struct span rows = work_share(work, gather->row_count);
    for (size_t r = rows.begin; r < rows.end; r++) {
        double *target = &slots[gather->rows[r].target[work->phase]];
        slots[work->pass->first_sum + r] = *target;
        *target = 0;
    }
    const struct span ends = work_share(work, gather->dead_end_count);
    for (size_t i = ends.begin; i < ends.end; i++) {
        slots[gather->dead_ends[i][work->phase]] = 0;
    }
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
static inline void spread_sums(const struct work *work, double *re, double *im) {
    const struct gather *gather = work->pass->gather;
    const struct span terms = work_share(work, gather->term_count);
    const size_t end = next_slot(gather, terms.end);
    for (size_t t = next_slot(gather, terms.begin); t < end; t++) {
        const struct transposed_term *term = &gather->transposed[t];
        const size_t sum = work->pass->first_sum + term->row, slot = term->slot[work->phase];
        const double complex added = im ? finite_product(conj(gather->phases[term->term].factor),
                                                         __builtin_complex(re[sum], im[sum]))
                                        : term->weight * re[sum];
        re[slot] += creal(added);
        if (im) {
            im[slot] += cimag(added);
        }
    }
}

static void return_ghosts(const struct work *work, double *slots) {
    const struct gather *gather = work->pass->gather;
    halo_return(&gather->halo, slots + gather->first_ghost);
    for (size_t i = 0; i < gather->halo.offers; i++) {
        slots[gather->offers[i][work->phase]] += gather->halo.sent[i];
    }
}

void work_gather(const struct work *work, double *re, double *im) {
    const enum pass_kind kind = work->pass->kind;
    if (kind == PASS_SUMS || kind == PASS_ROWS) {
        im ? find_sums(work, re, im) : find_sums(work, re, NULL);
    } else if (kind == PASS_SPREAD) {
        im ? spread_sums(work, re, im) : spread_sums(work, re, NULL);
    } else if (kind == PASS_SHIFTS || kind == PASS_SHIFTS_BACK) {
        run_shifts(work, re, im);
    } else {
        void (*run)(const struct work *, double *) = kind == PASS_WRITES     ? write_sums
                                                     : kind == PASS_TAKE     ? take_targets
                                                     : kind == PASS_EXCHANGE ? fetch_ghosts
                                                                             : return_ghosts;
        run(work, re);
        if (im) {
            run(work, im);
        }
    }
}

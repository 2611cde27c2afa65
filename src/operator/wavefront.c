#include "operator/wavefront.h"

#include "base/threads.h"

#include <math.h>
#include <omp.h>

/* The front advances by so many bytes of cells at a time, which keeps the prefetcher busy. */
#define TILE_BYTES ((size_t)512 << 10)
#define TILE_UNIT 64

/* The cells of a block should fit in a core's own cache. If too few steps do, as in 3D, it takes
 * its share of the common cache, unless all cells fit there anyway. */
#define OWN_CACHE ((size_t)512 << 10)
#define COMMON_CACHE ((size_t)16 << 20)
#define FEWEST_STEPS 4

/* Threads that have lost so many seconds are given up for so many. */
#define MOST_LOST 0.02
#define SECONDS_ALONE 0.4

/* Passes are counted through all steps. */
struct block {
    int first, end;
};

static size_t lag_of(const struct wavefront *self, int pass) {
    return self->lags[pass % self->pass_count];
}

/* How far the last pass of a block may be behind its first. */
static size_t most_lag(const struct wavefront *self) {
    size_t of_step = 0;
    for (int pass = 0; pass < self->pass_count; pass++) {
        of_step += self->lags[pass] >= AFTER_ALL ? 0 : self->lags[pass];
    }
    const size_t own = OWN_CACHE / self->cell_bytes, common = COMMON_CACHE / self->cell_bytes;
    const bool is_large = self->arcs[self->arc_count] > (size_t)self->arc_count * common;
    size_t most = FEWEST_STEPS * of_step > own && is_large ? common : own;
    most = most < of_step ? of_step : most;
    for (int arc = 0; arc < self->arc_count; arc++) {
        const size_t half = (self->arcs[arc + 1] - self->arcs[arc]) / 2;
        most = half < most ? half : most;
    }
    return most;
}

static struct block block_from(const struct wavefront *self, int first, int passes, size_t room) {
    int end = first + 1;
    for (; end < passes && lag_of(self, first) != ALONE && lag_of(self, end) <= room; end++) {
        room -= lag_of(self, end);
    }
    return (struct block){first, end};
}

static void run_pass(const struct wavefront *self, int pass, size_t begin, size_t end) {
    if (begin < end) {
        self->run(self->context, pass / self->pass_count, pass % self->pass_count, begin, end);
    }
}

static void run_trapezium(const struct wavefront *self, struct block block, size_t begin,
                          size_t end) {
    const size_t tile = (TILE_BYTES / self->cell_bytes / TILE_UNIT + 1) * TILE_UNIT;
    for (size_t front = begin; front < end; front += tile) {
        const size_t next = end - front < tile ? end : front + tile;
        size_t lag = 0;
        for (int pass = block.first; pass < block.end && begin + 2 * lag < next; pass++) {
            run_pass(self, pass, front > begin + 2 * lag ? front - lag : begin + lag, next - lag);
            lag += pass + 1 < block.end ? lag_of(self, pass + 1) : 0;
        }
    }
}

static void run_triangle(const struct wavefront *self, struct block block, size_t joint) {
    const size_t before = joint > 0 ? joint : self->arcs[self->arc_count];
    size_t lag = 0;
    for (int pass = block.first + 1; pass < block.end; pass++) {
        lag += lag_of(self, pass);
        run_pass(self, pass, before - lag, before);
        run_pass(self, pass, joint, joint + lag);
    }
}

/* Returns the seconds that it worked. */
static double run_blocks(const struct wavefront *self, int passes, struct barrier *barrier,
                         int thread, int threads) {
    const size_t room = most_lag(self);
    double seconds = 0;
    for (struct block block = {0}; block.end < passes;) {
        block = block_from(self, block.end, passes, room);
        const bool is_alone = lag_of(self, block.first) == ALONE;
        seconds -= omp_get_wtime();
        if (is_alone && thread == 0) {
            run_pass(self, block.first, 0, self->arcs[self->arc_count]);
        }
        for (int arc = thread; !is_alone && arc < self->arc_count; arc += threads) {
            run_trapezium(self, block, self->arcs[arc], self->arcs[arc + 1]);
        }
        seconds += omp_get_wtime();
        barrier_wait(barrier, (unsigned)threads);
        if (block.end == block.first + 1) {
            continue;
        }
        seconds -= omp_get_wtime();
        for (int arc = thread; arc < self->arc_count; arc += threads) {
            run_triangle(self, block, self->arcs[arc]);
        }
        seconds += omp_get_wtime();
        barrier_wait(barrier, (unsigned)threads);
    }
    return seconds;
}

int wavefront_threads(const struct wavefront *self) {
    return self->arc_count > 1 && omp_get_wtime() >= self->alone_until ? self->arc_count : 1;
}

/* A ring that one thread holds in its cache needs no blocks. */
static void run_whole(const struct wavefront *self, int steps) {
    for (int step = 0; step < steps; step++) {
        for (int pass = 0; pass < self->pass_count; pass++) {
            self->run(self->context, step, pass, 0, self->arcs[1]);
        }
    }
}

void wavefront_run(struct wavefront *self, int steps) {
    if (self->arc_count == 1 && self->arcs[1] * self->cell_bytes <= OWN_CACHE) {
        const unsigned mode = tiny_numbers_flush();
        run_whole(self, steps);
        tiny_numbers_restore(mode);
        return;
    }
    struct barrier barrier = {0};
    const int threads = wavefront_threads(self);
    const double start = omp_get_wtime();
    double least = INFINITY; /* of the threads' work, which is that of one that was never held up */
#pragma omp parallel num_threads(threads) if (threads > 1) reduction(min : least)
    {
        const unsigned mode = tiny_numbers_flush();
        least = run_blocks(self, steps * self->pass_count, &barrier, omp_get_thread_num(),
                           omp_get_num_threads());
        tiny_numbers_restore(mode);
    }
    const double end = omp_get_wtime();
    self->lost = threads > 1 ? fmax(self->lost + end - start - threads * least, 0) : 0;
    self->alone_until = self->lost > MOST_LOST ? end + SECONDS_ALONE : self->alone_until;
}

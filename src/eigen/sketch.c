#include "eigen/sketch.h"

#include "base/threads.h"

#include <math.h>
#include <string.h>

/* The sums that an entry goes to. With fewer, two modes that each live on one node could meet. */
#define SPREAD 3

/* A run of entries takes its signs from one of so many places in the table. */
#define TABLE_PLACES 1024

/* A shorter vector is not worth a thread. */
#define THREADED_ORDER 30000

static size_t table_length(const struct sketch *self) {
    return TABLE_PLACES + (size_t)self->rows / SPREAD;
}

lbeig_status sketch_init(struct sketch *self, const struct linop *op, int rows,
                         lbeig_error *error) {
    *self = (struct sketch){op->order, op->team, (rows + SPREAD - 1) / SPREAD * SPREAD, NULL};
    const size_t length = table_length(self);
    self->signs = allocate(3 * length, sizeof *self->signs);
    TRY_ALLOCATED(self->signs, error);
    uint64_t seed = 11;
    for (size_t i = 0; i < length; i++) {
        self->signs[i] = copysign(1 / sqrt(SPREAD), random_uniform(&seed));
        self->signs[length + 2 * i] = self->signs[length + 2 * i + 1] = self->signs[i];
    }
    return LBEIG_OK;
}

void sketch_release(struct sketch *self) {
    free(self->signs);
    *self = (struct sketch){0};
}

static inline void add_signed(size_t count, const double *signs, const double *x,
                              double *restrict sums) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        sums[i] += signs[i] * x[i];
    }
}

static size_t random_below(uint64_t *seed, size_t bound) {
    return (size_t)((random_uniform(seed) + 1) / 2 * (double)bound);
}

/* The rows are in SPREAD parts, and each takes every entry once. A run of entries as long as a part
 * starts at a random row of it. Otherwise the modes of one wall, whose nodes lie a fixed distance
 * apart, could all fall into a few rows. A number is so many `parts` of doubles. */
VECTORISED static void sketch_one(const struct sketch *self, size_t parts, const double *x,
                                  double *sums) {
    const size_t rows = (size_t)self->rows / SPREAD, run = rows * parts, end = self->order * parts;
    const double *table = self->signs + (parts - 1) * table_length(self);
    uint64_t seed = team_seed(self->team, 13);
    memset(sums, 0, SPREAD * run * sizeof *sums);
    for (size_t first = 0; first < end; first += run) {
        const size_t count = end - first < run ? end - first : run;
        for (double *part = sums; part < sums + SPREAD * run; part += run) {
            const double *signs = table + parts * random_below(&seed, TABLE_PLACES);
            const size_t row = parts * random_below(&seed, rows);
            const size_t ahead = run - row < count ? run - row : count;
            add_signed(ahead, signs, x + first, part + row);
            add_signed(count - ahead, signs + ahead, x + first + ahead, part);
        }
    }
}

lbeig_status sketch_vectors(const struct sketch *self, bool is_complex, int count, const double *x,
                            double *sums, lbeig_error *error) {
    const size_t parts = is_complex ? 2 : 1, length = parts * (size_t)self->rows;
    const int threads = self->order < THREADED_ORDER ? 1 : (int)fmin(threads_allowed(), count);
#pragma omp parallel for num_threads(threads) if (threads > 1)
    for (size_t i = 0; i < (size_t)count; i++) {
        sketch_one(self, parts, x + i * parts * self->order, sums + i * length);
    }
    return team_sum(self->team, sums, (size_t)count * length, error);
}

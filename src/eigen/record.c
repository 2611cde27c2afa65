#include "eigen/record.h"

#include "base/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* A sketch with so many rows for each vector keeps their norms within a factor 2. */
#define ROWS_PER_VECTOR 4

/* The sums that an entry goes to. With fewer, two modes that each live on one node could meet. */
#define SPREAD 3

/* Bounds on the mean square of a state's entries. Past them, powers of the eigenvalues would soon
 * overflow or underflow. */
#define GROWN_SQUARE 1e200
#define VANISHED_SQUARE 1e-100

lbeig_status record_init(struct record *record, const struct linop *op, lbeig_error *error) {
    const size_t length = linop_length(op);
    *record = (struct record){.op = op};
    record->signs = allocate(op->order, sizeof *record->signs);
    record->state = allocate(2 * length, sizeof *record->state);
    if (!record->signs || !record->state) {
        record_release(record);
        return OUT_OF_MEMORY(error);
    }
    uint64_t seed = 11;
    for (size_t i = 0; i < op->order; i++) {
        record->signs[i] = copysign(1 / sqrt(SPREAD), random_uniform(&seed));
    }
    random_fill(&seed, length, record->state);
    /* The uniform numbers have the variance 1/3, and a complex entry has two of them. */
    vector_scale(length, sqrt(op->is_complex ? 1.5 : 3), record->state);
    return LBEIG_OK;
}

void record_release(struct record *record) {
    free(record->signs);
    free(record->state);
    free(record->snapshots);
    *record = (struct record){0};
}

VECTORISED static void add_signed(size_t count, const double *signs, const double *x, size_t stride,
                                  double *restrict sums) {
    for (size_t i = 0; stride == 1 && i < count; i++) {
        sums[i] += signs[i] * x[i];
    }
    for (size_t i = 0; stride > 1 && i < count; i++) {
        sums[i] += signs[i] * x[stride * i];
    }
}

/* The rows are in SPREAD parts, and each takes every entry once. A run of entries as long as a part
 * starts at a random row of it. Otherwise the modes of one wall, whose nodes lie a fixed distance
 * apart, could all fall into a few rows. */
static void sketch_part(const struct record *record, const double *x, size_t stride) {
    double *sums = record->sums;
    memset(sums, 0, (size_t)record->rows * sizeof *sums);
    const size_t rows = (size_t)record->rows / SPREAD, order = record->op->order;
    uint64_t seed = 13;
    for (size_t first = 0; first < order; first += rows) {
        const size_t count = order - first < rows ? order - first : rows;
        const double *signs = record->signs + first, *run = x + stride * first;
        for (double *part = sums; part < sums + rows * SPREAD; part += rows) {
            const size_t row = (size_t)((random_uniform(&seed) + 1) / 2 * (double)rows);
            const size_t ahead = rows - row < count ? rows - row : count;
            add_signed(ahead, signs, run, stride, part + row);
            add_signed(count - ahead, signs + ahead, run + stride * ahead, stride, part);
        }
    }
}

static void sketch_parts(const struct record *record, const double *re, const double *im,
                         size_t stride, double complex *sketch) {
    sketch_part(record, re, stride);
    for (int i = 0; i < record->rows; i++) {
        sketch[i] = record->sums[i];
    }
    if (im) {
        sketch_part(record, im, stride);
        cblas_dcopy(record->rows, record->sums, 1, (double *)sketch + 1, 2);
    }
}

void record_sketch(const struct record *record, const struct eigenpair *pair,
                   double complex *sketch) {
    sketch_parts(record, pair->re, pair->im, 1, sketch);
}

static void sketch_state(const struct record *record, const double *x, double complex *sketch) {
    const bool is_complex = record->op->is_complex;
    sketch_parts(record, x, is_complex ? x + 1 : NULL, is_complex ? 2 : 1, sketch);
}

static lbeig_status take_snapshot(struct record *record, int index, lbeig_error *error) {
    const struct linop *op = record->op;
    double complex *snapshot = record->snapshots + (ptrdiff_t)index * record->rows;
    double *image = record->state + linop_length(op);
    sketch_state(record, record->state, snapshot);
    const double norm = cblas_dznrm2(record->rows, snapshot, 1);
    const double mean_square = norm * norm / (double)op->order;
    if (!(mean_square < GROWN_SQUARE && mean_square > VANISHED_SQUARE)) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "a random state overflows or vanishes");
    }
    TRY(linop_apply(op, record->state, image, error));
    sketch_state(record, image, record->images + (ptrdiff_t)index * record->rows);
    const struct polynomial rest = polynomial_power(0, 1, record->stride - 1);
    record->steps += record->stride;
    return linop_polynomial(op, &rest, image, record->state, error);
}

lbeig_status record_take(struct record *record, const lbeig_solver *solver, int count, int stride,
                         int other_vectors, lbeig_error *error) {
    record->first = record->steps;
    record->stride = stride;
    record->count = count;
    record->rows = ROWS_PER_VECTOR * (count + other_vectors) / SPREAD * SPREAD;
    const size_t entries = (size_t)count * (size_t)record->rows;
    free(record->snapshots);
    record->snapshots = allocate(2 * entries + (size_t)record->rows, sizeof *record->snapshots);
    TRY_ALLOCATED(record->snapshots, error);
    record->images = record->snapshots + entries;
    record->sums = (double *)(record->images + entries);
    for (int i = 0; i < count; i++) {
        TRY(solver_report(solver, -1, error));
        TRY(take_snapshot(record, i, error));
    }
    return LBEIG_OK;
}

double record_survivors(const struct record *record) {
    const double norm = cblas_dnrm2((int)linop_length(record->op), record->state, 1);
    return norm * norm;
}

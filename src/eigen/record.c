#include "eigen/record.h"

#include "base/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* A sketch with so many rows for each vector keeps their norms within a factor 2. */
#define ROWS_PER_VECTOR 4

/* An eigenvector is deflated already if less than this is left of it. */
#define NEW_DIRECTION 1e-6

/* Bounds on the mean square of a state's entries. Past them, powers of the eigenvalues would soon
 * overflow or underflow. */
#define GROWN_SQUARE 1e200
#define VANISHED_SQUARE 1e-100

lbeig_status record_init(struct record *record, const struct linop *op, lbeig_error *error) {
    const size_t length = linop_length(op);
    *record = (struct record){op, .deflated = {op->order, op->is_complex, .team = op->team}};
    record->state = allocate(2 * length, sizeof *record->state);
    TRY_ALLOCATED(record->state, error);
    uint64_t seed = team_seed(op->team, 11);
    random_fill(&seed, length, record->state);
    /* The uniform numbers have the variance 1/3, and a complex entry has two of them. */
    vector_scale(length, sqrt(op->is_complex ? 1.5 : 3), record->state);
    return LBEIG_OK;
}

void record_release(struct record *record) {
    sketch_release(&record->sketch);
    basis_empty(&record->deflated);
    free(record->state);
    free(record->snapshots);
    *record = (struct record){0};
}

/* The scratch state serves for the coefficients. */
static lbeig_status deflate(const struct record *record, double *x, lbeig_error *error) {
    return basis_deflate(&record->deflated, x, record->state + linop_length(record->op), error);
}

lbeig_status record_deflate(struct record *record, const struct eigenpair *pair,
                            lbeig_error *error) {
    struct basis *basis = &record->deflated;
    const int parts = pair->im && !basis->is_complex ? 2 : 1;
    TRY(basis_make_room(basis, (size_t)basis->count + 2, error));
    for (int part = 0; part < parts; part++) {
        double *vector = basis_vector(basis, basis->count), norm = 0;
        for (size_t i = 0; i < basis->order; i++) {
            vector_set(vector, basis->is_complex, i, (part ? -I : 1) * eigenpair_entry(pair, i));
        }
        TRY(deflate(record, vector, error));
        TRY(vector_norm(basis->team, basis_length(basis), vector, &norm, error));
        vector_scale(basis_length(basis), 1 / norm, vector);
        basis->count += norm > NEW_DIRECTION;
    }
    return LBEIG_OK;
}

lbeig_status record_sketch(const struct record *record, const struct eigenpair *pair,
                           double complex *sketch, lbeig_error *error) {
    double *re = record->sums, *im = re + record->sketch.rows;
    TRY(sketch_vectors(&record->sketch, false, 1, pair->re, re, error));
    TRY(pair->im ? sketch_vectors(&record->sketch, false, 1, pair->im, im, error) : LBEIG_OK);
    for (int i = 0; i < record->sketch.rows; i++) {
        sketch[i] = re[i] + I * (pair->im ? im[i] : 0);
    }
    return LBEIG_OK;
}

static lbeig_status take_snapshot(struct record *record, int index, lbeig_error *error) {
    const struct linop *op = record->op;
    const size_t rows = (size_t)record->sketch.rows, first = (size_t)index * rows;
    double *image = record->state + linop_length(op);
    TRY(deflate(record, record->state, error));
    TRY(linop_apply(op, record->state, image, error));
    TRY(sketch_vectors(&record->sketch, op->is_complex, 2, record->state, record->sums, error));
    for (size_t i = 0; i < rows; i++) {
        record->snapshots[first + i] = vector_get(record->sums, op->is_complex, i);
        record->images[first + i] = vector_get(record->sums, op->is_complex, rows + i);
    }
    record->survivors = pow(cblas_dznrm2(record->sketch.rows, record->snapshots + first, 1), 2);
    const double mean_square = record->survivors / (double)linop_whole_order(op);
    if (!(mean_square < GROWN_SQUARE && mean_square > VANISHED_SQUARE)) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "a random state overflows or vanishes");
    }
    const struct polynomial rest = polynomial_power(0, 1, record->stride - 1);
    record->steps += record->stride;
    return linop_polynomial(op, &rest, image, record->state, error);
}

static lbeig_status take_snapshots(struct record *record, const lbeig_solver *solver, int first,
                                   lbeig_error *error) {
    for (int i = first; i < record->count; i++) {
        TRY(solver_report(solver, -1, error));
        TRY(take_snapshot(record, i, error));
    }
    const int last = record->count - 1, middle = last / 2;
    const double earlier =
        cblas_dznrm2(record->sketch.rows, record->snapshots + middle * record->sketch.rows, 1);
    record->rate = log(sqrt(record->survivors) / earlier) / ((last - middle) * record->stride);
    return LBEIG_OK;
}

lbeig_status record_take(struct record *record, const lbeig_solver *solver, int count, int stride,
                         int other_vectors, lbeig_error *error) {
    record->first = record->steps;
    record->stride = stride;
    record->count = count;
    sketch_release(&record->sketch);
    TRY(sketch_init(&record->sketch, record->op, ROWS_PER_VECTOR * (count + other_vectors), error));
    const size_t entries = (size_t)count * (size_t)record->sketch.rows;
    free(record->snapshots);
    record->snapshots =
        allocate(2 * (entries + (size_t)record->sketch.rows), sizeof *record->snapshots);
    TRY_ALLOCATED(record->snapshots, error);
    record->images = record->snapshots + entries;
    record->sums = (double *)(record->images + entries);
    return take_snapshots(record, solver, 0, error);
}

lbeig_status record_slide(struct record *record, const lbeig_solver *solver, int count,
                          lbeig_error *error) {
    const size_t dropped = (size_t)count * (size_t)record->sketch.rows;
    const size_t kept = (size_t)(record->count - count) * (size_t)record->sketch.rows;
    memmove(record->snapshots, record->snapshots + dropped, kept * sizeof *record->snapshots);
    memmove(record->images, record->images + dropped, kept * sizeof *record->images);
    record->first += count * record->stride;
    return take_snapshots(record, solver, record->count - count, error);
}

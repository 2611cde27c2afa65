/* Dense matrices, real or complex, for code that is written once for both. Any may be empty. */
#ifndef RESOLVENT_BLOCK_H
#define RESOLVENT_BLOCK_H

#include "base/linop.h"

#include <lapacke.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

/* A view of a matrix that is stored by columns. */
struct block {
    double *at;
    int rows, columns;
    int stride; /* numbers from one column to the next */
    int parts;  /* doubles in a number: 1, or 2 if it is complex */
};

static inline struct block block_at(double *at, int rows, int columns, int parts) {
    return (struct block){at, rows, columns, rows > 0 ? rows : 1, parts};
}

/* For a block without gaps: where the next may start. */
static inline double *block_end(struct block a) {
    return a.at + (size_t)a.rows * (size_t)a.columns * (size_t)a.parts;
}

static inline double *block_entry(struct block a, int row, int column) {
    return a.at + ((size_t)column * (size_t)a.stride + (size_t)row) * (size_t)a.parts;
}

static inline struct block block_part(struct block a, int row, int column, int rows, int columns) {
    double *at = rows > 0 && columns > 0 ? block_entry(a, row, column) : a.at;
    return (struct block){at, rows, columns, a.stride, a.parts};
}

void block_set_identity(struct block a);

/* to <- I - from. */
void block_complement(struct block from, struct block to);

void block_copy(struct block from, struct block to);
void block_copy_adjoint(struct block from, struct block to);

/* Entry (i, j) goes to (rows[i], columns[j]). */
void block_scatter(struct block from, const int *rows, const int *columns, struct block to);

/* c <- factor a b + kept c. */
void block_multiply(double factor, struct block a, struct block b, double kept, struct block c);

/* y <- y + a x, or y + a^H x, for a block without gaps. Each entry of x and y is `width` numbers,
 * which is 1 or LINOP_BLOCK: one of each of so many vectors. */
void block_apply(struct block a, bool is_adjoint, int width, const double *x, double *y);

/* A square matrix, made ready to divide by. */
struct divisor {
    struct block block; /* the inverse, or else the factors L and U */
    lapack_int *pivots; /* [rows] */
    bool is_inverted;
    int sign; /* of the determinant, if the block is real and was just prepared */
};

/* The sign of the determinant of a real matrix, from LAPACK's pivots and the diagonal of U, whose
 * entries lie `stride` apart. */
int determinant_sign(int order, const double *diagonal, size_t stride, const lapack_int *pivots);

/* The largest order that is inverted outright. */
#define MOST_INVERTED 128

/* Replaces the block. `work` has room for a copy of it, or of one of that order if that is less.
 * False if the matrix is singular. */
bool divisor_prepare(struct divisor *divisor, double *work);

/* y <- a^-1 x, or a^-H x, for entries as in block_apply(), which overwrites x; and for the columns
 * of a block. */
void divisor_apply(const struct divisor *a, bool is_adjoint, int width, double *x, double *y);
void divisor_divide(const struct divisor *a, struct block x, struct block y);

/* Products of a vector with a few short columns, for which a call of BLAS costs more than the
 * arithmetic. They take two doubles at a time, which is one complex number or two real ones.
 * `length` counts doubles. Inlined with `parts` and `count` constant, they unroll into registers.
 */

#define MOST_COLUMNS 4
#define SPECIALISED static inline __attribute__((always_inline))

typedef double pair __attribute__((vector_size(2 * sizeof(double))));

SPECIALISED pair pair_at(const double *from) {
    pair value;
    memcpy(&value, from, sizeof value);
    return value;
}

SPECIALISED void pair_add(pair value, double *to) {
    value += pair_at(to);
    memcpy(to, &value, sizeof value);
}

/* What follows the columns in memory is taken to be needed next. The processor does not foresee
 * that from several columns at once, and a solve would take half as long again. */
SPECIALISED void fetch_ahead(const double *next) {
    enum {
        DOUBLES = 1024,
        FOR_READING = 0,
        SECOND_CACHE = 2
    };
    __builtin_prefetch(next + DOUBLES, FOR_READING, SECOND_CACHE);
}

SPECIALISED pair times_i(pair z) {
    return (pair){-z[1], z[0]};
}

/* y <- y + a x, for `count` columns that follow one another. */
SPECIALISED void columns_add(int parts, size_t count, size_t length, const double *restrict a,
                             const double *restrict x, double *restrict y) {
    size_t i = 0;
    for (; i + 1 < length; i += 2) {
        fetch_ahead(a + count * (length + i));
        pair re = pair_at(a + i) * x[0];
        pair im = pair_at(a + i) * x[parts - 1];
        for (size_t k = 1; k < count; k++) {
            re += pair_at(a + k * length + i) * x[k * (size_t)parts];
            im += pair_at(a + k * length + i) * x[(k + 1) * (size_t)parts - 1];
        }
        pair_add(parts == 2 ? re + times_i(im) : re, y + i);
    }
    for (size_t k = 0; parts == 1 && i < length && k < count; k++) {
        y[i] += a[k * length + i] * x[k];
    }
}

/* y <- y + a^H x, likewise. */
SPECIALISED void columns_dot(int parts, size_t count, size_t length, const double *restrict a,
                             const double *restrict x, double *restrict y) {
    pair re[MOST_COLUMNS] = {{0}}, im[MOST_COLUMNS] = {{0}};
    size_t i = 0;
    for (; i + 1 < length; i += 2) {
        fetch_ahead(a + count * (length + i));
        for (size_t k = 0; k < count; k++) {
            re[k] += pair_at(a + k * length + i) * pair_at(x + i);
            im[k] -= pair_at(a + k * length + i) * times_i(pair_at(x + i));
        }
    }
    for (size_t k = 0; k < count; k++) {
        if (parts == 2) {
            pair_add((pair){re[k][0] + re[k][1], im[k][0] + im[k][1]}, y + 2 * k);
        } else {
            y[k] += re[k][0] + re[k][1] + (i < length ? a[k * length + i] * x[i] : 0);
        }
    }
}

/* The same two for entries of LINOP_BLOCK numbers, which are `parts` vectors each. */

typedef double lanes
    __attribute__((vector_size(LINOP_BLOCK * sizeof(double)), aligned(sizeof(double))));

#define LANES_TIMES_I(z) __builtin_shufflevector(-(z), z, 1, 4, 3, 6)

SPECIALISED void wide_add(size_t parts, size_t count, size_t rows, const double *restrict a,
                          const lanes *restrict x, lanes *restrict y) {
    for (size_t i = 0; i < rows; i++) {
        fetch_ahead(a + count * (rows + i) * parts);
#pragma GCC unroll 2
        for (size_t part = 0; part < parts; part++) {
            lanes re = y[i * parts + part], im = {0};
#pragma GCC unroll 4
            for (size_t k = 0; k < count; k++) {
                re += a[(k * rows + i) * parts] * x[k * parts + part];
                im += a[(k * rows + i + 1) * parts - 1] * x[k * parts + part];
            }
            y[i * parts + part] = parts == 2 ? re + LANES_TIMES_I(im) : re;
        }
    }
}

SPECIALISED void wide_dot(size_t parts, size_t count, size_t rows, const double *restrict a,
                          const lanes *restrict x, lanes *restrict y) {
    for (size_t part = 0; part < parts; part++) {
        lanes re[MOST_COLUMNS] = {{0}}, im[MOST_COLUMNS] = {{0}};
        for (size_t i = 0; i < rows; i++) {
            fetch_ahead(a + count * (rows + i) * parts);
#pragma GCC unroll 4
            for (size_t k = 0; k < count; k++) {
                re[k] += a[(k * rows + i) * parts] * x[i * parts + part];
                im[k] += a[(k * rows + i + 1) * parts - 1] * x[i * parts + part];
            }
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < count; k++) {
            y[k * parts + part] += parts == 2 ? re[k] - LANES_TIMES_I(im[k]) : re[k];
        }
    }
}

/* Whichever of the four fits. */
SPECIALISED void columns_apply(int parts, size_t count, size_t rows, bool is_adjoint, int width,
                               const double *a, const double *x, double *y) {
    if (width > 1 && is_adjoint) {
        wide_dot((size_t)parts, count, rows, a, (const lanes *)x, (lanes *)y);
    } else if (width > 1) {
        wide_add((size_t)parts, count, rows, a, (const lanes *)x, (lanes *)y);
    } else if (is_adjoint) {
        columns_dot(parts, count, rows * (size_t)parts, a, x, y);
    } else {
        columns_add(parts, count, rows * (size_t)parts, a, x, y);
    }
}

#endif

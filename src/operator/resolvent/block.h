/* Dense matrices, real or complex, for code that is written once for both. Any may be empty. */
#ifndef RESOLVENT_BLOCK_H
#define RESOLVENT_BLOCK_H

#include "base/linop.h"
#include "operator/resolvent/precision.h"

#include <lapacke.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

/* A view of a matrix that is stored by columns. */
struct block {
    real *at;
    int rows, columns;
    int stride; /* numbers from one column to the next */
    int parts;  /* reals in a number: 1, or 2 if it is complex */
};

static inline struct block block_at(real *at, int rows, int columns, int parts) {
    return (struct block){at, rows, columns, rows > 0 ? rows : 1, parts};
}

/* For a block without gaps: where the next may start. */
static inline real *block_end(struct block a) {
    return a.at + (size_t)a.rows * (size_t)a.columns * (size_t)a.parts;
}

static inline real *block_entry(struct block a, int row, int column) {
    return a.at + ((size_t)column * (size_t)a.stride + (size_t)row) * (size_t)a.parts;
}

static inline struct block block_part(struct block a, int row, int column, int rows, int columns) {
    real *at = rows > 0 && columns > 0 ? block_entry(a, row, column) : a.at;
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
void block_multiply(real factor, struct block a, struct block b, real kept, struct block c);

/* y <- y + a x, or y + a^H x, for a block without gaps. Each entry of x and y is `width` numbers,
 * which is 1 or LINOP_BLOCK: one of each of so many vectors. */
void block_apply(struct block a, bool is_adjoint, int width, const real *x, real *y);

/* A square matrix, made ready to divide by. */
struct divisor {
    struct block block; /* the inverse, or else the factors L and U */
    lapack_int *pivots; /* [rows] */
    bool is_inverted;
    int sign; /* of the determinant, if the block is real and was just prepared */
};

/* The sign of the determinant of a real matrix, from LAPACK's pivots and the diagonal of U, whose
 * entries lie `stride` apart. */
static inline int determinant_sign(int order, const real *diagonal, size_t stride,
                                   const lapack_int *pivots) {
    int sign = 1;
    for (int i = 0; i < order; i++) {
        const bool is_swapped = pivots[i] != i + 1;
        sign = is_swapped == (diagonal[(size_t)i * stride] < 0) ? sign : -sign;
    }
    return sign;
}

/* The largest order that is inverted outright. */
#define MOST_INVERTED 128

/* Replaces the block. `work` has room for a copy of it, or of one of that order if that is less.
 * False if the matrix is singular. */
bool divisor_prepare(struct divisor *divisor, real *work);

/* y <- a^-1 x, or a^-H x, for entries as in block_apply(), which overwrites x; and for the columns
 * of a block. */
void divisor_apply(const struct divisor *a, bool is_adjoint, int width, real *x, real *y);
void divisor_divide(const struct divisor *a, struct block x, struct block y);

/* Products of a vector with a few short columns, for which a call of BLAS costs more than the
 * arithmetic. They take a pack of reals at a time, and `length` counts reals. Inlined with `parts`
 * and `count` constant, they unroll into registers. */

#define MOST_COLUMNS 4
#define SPECIALISED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

typedef real pack __attribute__((vector_size(16), aligned(sizeof(real)), may_alias));
#define PACK (sizeof(pack) / sizeof(real))

#ifdef ROUGH
#define PACK_TIMES_I(z) ((pack){-(z)[1], (z)[0], -(z)[3], (z)[2]})
#else
#define PACK_TIMES_I(z) ((pack){-(z)[1], (z)[0]})
#endif

/* What follows the columns in memory is taken to be needed next. The processor does not foresee
 * that from several columns at once, and a solve would take half as long again. */
SPECIALISED void fetch_ahead(const real *next) {
    enum {
        BYTES = 8192,
        FOR_READING = 0,
        SECOND_CACHE = 2
    };
    __builtin_prefetch((const char *)next + BYTES, FOR_READING, SECOND_CACHE);
}

/* y += a x, or conj(a) x with a `sign` of -1, for single numbers. */
SPECIALISED void number_add(size_t parts, const real *a, real sign, const real *x, real *y) {
    y[0] += parts == 2 ? a[0] * x[0] - sign * a[1] * x[1] : a[0] * x[0];
    if (parts == 2) {
        y[1] += a[0] * x[1] + sign * a[1] * x[0];
    }
}

/* y <- y + a x, for `count` columns that follow one another. */
SPECIALISED void columns_add(size_t parts, size_t count, size_t length, const real *restrict a,
                             const real *restrict x, real *restrict y) {
    size_t i = 0;
    for (; i + PACK <= length; i += PACK) {
        fetch_ahead(a + count * (length + i));
        pack re = *(pack *)(y + i), im = {0};
        UNROLLED
        for (size_t k = 0; k < count; k++) {
            re += *(const pack *)(a + k * length + i) * x[k * parts];
            im += *(const pack *)(a + k * length + i) * x[(k + 1) * parts - 1];
        }
        if (parts == 2) {
            re += PACK_TIMES_I(im);
        }
        *(pack *)(y + i) = re;
    }
    for (; parts < PACK && i < length; i += parts) {
        UNROLLED
        for (size_t k = 0; k < count; k++) {
            number_add(parts, a + k * length + i, 1, x + k * parts, y + i);
        }
    }
}

SPECIALISED real pack_sum(pack terms) {
    return PACK == 2 ? terms[0] + terms[1]
                     : (terms[0] + terms[PACK / 2]) + (terms[1] + terms[PACK - 1]);
}

/* y <- y + a^H x, likewise. */
SPECIALISED void columns_dot(size_t parts, size_t count, size_t length, const real *restrict a,
                             const real *restrict x, real *restrict y) {
    pack re[MOST_COLUMNS] = {{0}}, im[MOST_COLUMNS] = {{0}};
    size_t i = 0;
    for (; i + PACK <= length; i += PACK) {
        fetch_ahead(a + count * (length + i));
        const pack own = *(const pack *)(x + i);
        UNROLLED
        for (size_t k = 0; k < count; k++) {
            re[k] += *(const pack *)(a + k * length + i) * own;
            im[k] -= *(const pack *)(a + k * length + i) * PACK_TIMES_I(own);
        }
    }
    UNROLLED
    for (size_t k = 0; k < count; k++) {
        real sum[2] = {pack_sum(re[k]), pack_sum(im[k])};
        for (size_t last = i; parts < PACK && last < length; last += parts) {
            number_add(parts, a + k * length + last, -1, x + last, sum);
        }
        y[k * parts] += sum[0];
        if (parts == 2) {
            y[k * parts + 1] += sum[1];
        }
    }
}

/* The same two for entries of LINOP_BLOCK numbers, which are `parts` vectors each. */

typedef real lanes
    __attribute__((vector_size(LINOP_BLOCK * sizeof(real)), aligned(sizeof(real)), may_alias));

#define LANES_TIMES_I(z) ((lanes){-(z)[1], (z)[0], -(z)[3], (z)[2]})

SPECIALISED void wide_add(size_t parts, size_t count, size_t rows, const real *restrict a,
                          const lanes *restrict x, lanes *restrict y) {
    for (size_t i = 0; i < rows; i++) {
        fetch_ahead(a + count * (rows + i) * parts);
        UNROLLED
        for (size_t part = 0; part < parts; part++) {
            lanes re = y[i * parts + part], im = {0};
            UNROLLED
            for (size_t k = 0; k < count; k++) {
                re += a[(k * rows + i) * parts] * x[k * parts + part];
                im += a[(k * rows + i + 1) * parts - 1] * x[k * parts + part];
            }
            if (parts == 2) {
                re += LANES_TIMES_I(im);
            }
            y[i * parts + part] = re;
        }
    }
}

SPECIALISED void wide_dot(size_t parts, size_t count, size_t rows, const real *restrict a,
                          const lanes *restrict x, lanes *restrict y) {
    for (size_t part = 0; part < parts; part++) {
        lanes re[MOST_COLUMNS] = {{0}}, im[MOST_COLUMNS] = {{0}};
        for (size_t i = 0; i < rows; i++) {
            fetch_ahead(a + count * (rows + i) * parts);
            UNROLLED
            for (size_t k = 0; k < count; k++) {
                re[k] += a[(k * rows + i) * parts] * x[i * parts + part];
                im[k] += a[(k * rows + i + 1) * parts - 1] * x[i * parts + part];
            }
        }
        UNROLLED
        for (size_t k = 0; k < count; k++) {
            if (parts == 2) {
                re[k] -= LANES_TIMES_I(im[k]);
            }
            y[k * parts + part] += re[k];
        }
    }
}

/* Whichever of the four fits. */
SPECIALISED void columns_apply(int parts, size_t count, size_t rows, bool is_adjoint, int width,
                               const real *a, const real *x, real *y) {
    if (width > 1 && is_adjoint) {
        wide_dot((size_t)parts, count, rows, a, (const lanes *)x, (lanes *)y);
    } else if (width > 1) {
        wide_add((size_t)parts, count, rows, a, (const lanes *)x, (lanes *)y);
    } else if (is_adjoint) {
        columns_dot((size_t)parts, count, rows * (size_t)parts, a, x, y);
    } else {
        columns_add((size_t)parts, count, rows * (size_t)parts, a, x, y);
    }
}

#endif

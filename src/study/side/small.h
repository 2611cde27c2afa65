/* Complex matrices of a few rows. A count needs many thousands of products of order 3, and at that
 * order BLAS and LAPACK spend their time on checks and calls. */
#ifndef SIDE_SMALL_H
#define SIDE_SMALL_H

#include "base/vector.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* A view, by rows. */
struct small {
    int rows, columns, stride;
    double complex *at;
};

static inline double complex *small_row(struct small a, int i) {
    return a.at + (size_t)i * (size_t)a.stride;
}

static inline struct small small_part(struct small a, int row, int column, int rows, int columns) {
    return (struct small){rows, columns, a.stride, small_row(a, row) + column};
}

static inline struct small small_rows(struct small a, int first, int count) {
    return small_part(a, first, 0, count, a.columns);
}

static inline struct small small_columns(struct small a, int first, int count) {
    return small_part(a, 0, first, a.rows, count);
}

/* A matrix of zeros, from room that its owner has made large enough. */
static inline struct small small_take(double complex **room, int rows, int columns) {
    const struct small taken = {rows, columns, columns, *room};
    memset(taken.at, 0, (size_t)rows * (size_t)columns * sizeof *taken.at);
    *room += (size_t)rows * (size_t)columns;
    return taken;
}

/* y += factor x, without the checks for infinities that a complex product has in C. */
static inline void small_add_row(int count, double complex factor, const double complex *restrict x,
                                 double complex *restrict y) {
    const double re = creal(factor), im = cimag(factor);
    for (int i = 0; i < count; i++) {
        y[i] += __builtin_complex(re * creal(x[i]) - im * cimag(x[i]),
                                  re * cimag(x[i]) + im * creal(x[i]));
    }
}

static inline void small_add(struct small sum, double complex factor, struct small a) {
    for (int i = 0; i < a.rows; i++) {
        small_add_row(a.columns, factor, small_row(a, i), small_row(sum, i));
    }
}

static inline void small_set(struct small copy, struct small a) {
    for (int i = 0; i < a.rows; i++) {
        memcpy(small_row(copy, i), small_row(a, i), (size_t)a.columns * sizeof *a.at);
    }
}

static inline struct small small_copy(double complex **room, struct small a) {
    const struct small copy = small_take(room, a.rows, a.columns);
    small_set(copy, a);
    return copy;
}

/* sum += sign a b. */
static inline void small_add_product(struct small sum, double sign, struct small a,
                                     struct small b) {
    for (int i = 0; i < a.rows; i++) {
        for (int k = 0; k < a.columns; k++) {
            small_add_row(b.columns, sign * small_row(a, i)[k], small_row(b, k), small_row(sum, i));
        }
    }
}

static inline struct small small_product(double complex **room, struct small a, struct small b) {
    const struct small product = small_take(room, a.rows, b.columns);
    small_add_product(product, 1, a, b);
    return product;
}

/* z times the identity. */
static inline struct small small_scalar(double complex **room, int order, double complex z) {
    const struct small diagonal = small_take(room, order, order);
    for (int i = 0; i < order; i++) {
        small_row(diagonal, i)[i] = z;
    }
    return diagonal;
}

/* I - a b, whose inverse sums all echoes between two reflectors. */
static inline struct small small_echo(double complex **room, struct small a, struct small b) {
    const struct small echo = small_scalar(room, a.rows, 1);
    small_add_product(echo, -1, a, b);
    return echo;
}

static inline double small_squared_norm(struct small a) {
    double sum = 0;
    for (int i = 0; i < a.rows; i++) {
        for (int k = 0; k < a.columns; k++) {
            sum += squared_modulus(small_row(a, i)[k]);
        }
    }
    return sum;
}

static inline void small_swap_rows(struct small a, int i, int k) {
    for (int column = 0; column < a.columns; column++) {
        const double complex kept = small_row(a, i)[column];
        small_row(a, i)[column] = small_row(a, k)[column];
        small_row(a, k)[column] = kept;
    }
}

/* Makes `a` upper triangular, with reciprocals on its diagonal, and does the same to the rows of b.
 * Returns the determinant. */
static inline double complex small_eliminate(struct small a, struct small b) {
    double complex determinant = 1;
    for (int k = 0; k < a.rows; k++) {
        int pivot = k;
        for (int i = k + 1; i < a.rows; i++) {
            pivot = squared_modulus(small_row(a, i)[k]) > squared_modulus(small_row(a, pivot)[k])
                        ? i
                        : pivot;
        }
        if (pivot != k) {
            small_swap_rows(a, k, pivot);
            small_swap_rows(b, k, pivot);
        }
        double complex *diagonal = small_row(a, k) + k;
        determinant *= pivot == k ? *diagonal : -*diagonal;
        *diagonal = conj(*diagonal) / squared_modulus(*diagonal);
        for (int i = k + 1; i < a.rows; i++) {
            if (small_row(a, i)[k] != 0) {
                const double complex factor = -small_row(a, i)[k] * *diagonal;
                small_add_row(a.rows - k - 1, factor, diagonal + 1, small_row(a, i) + k + 1);
                small_add_row(b.columns, factor, small_row(b, k), small_row(b, i));
            }
        }
    }
    return determinant;
}

/* It overwrites a. */
static inline double complex small_determinant(struct small a) {
    return small_eliminate(a, small_columns(a, 0, 0));
}

/* Replaces b by a^-1 b, and overwrites a. */
static inline void small_solve(struct small a, struct small b) {
    (void)small_eliminate(a, b);
    for (int i = a.rows - 1; i >= 0; i--) {
        for (int k = i + 1; k < a.rows; k++) {
            small_add_row(b.columns, -small_row(a, i)[k], small_row(b, k), small_row(b, i));
        }
        for (int k = 0; k < b.columns; k++) {
            small_row(b, i)[k] *= small_row(a, i)[i];
        }
    }
}

#endif

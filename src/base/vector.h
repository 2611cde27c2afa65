/* Vectors as arrays of doubles. A complex one holds re and im in turn. */
#ifndef BASE_VECTOR_H
#define BASE_VECTOR_H

#include "base/team.h"

#include <complex.h>
#include <limits.h> /* for __GLIBC__ */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline double squared_modulus(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* a b, spelled out to spare the checks for infinities of a complex product. */
static inline double complex finite_product(double complex a, double complex b) {
    return creal(a) * b + cimag(a) * __builtin_complex(-cimag(b), creal(b));
}

static inline double complex vector_get(const double *x, bool is_complex, size_t i) {
    return is_complex ? x[2 * i] + I * x[2 * i + 1] : x[i];
}

/* A real vector keeps the real part. */
static inline void vector_set(double *x, bool is_complex, size_t i, double complex value) {
    if (is_complex) {
        x[2 * i] = creal(value);
        x[2 * i + 1] = cimag(value);
    } else {
        x[i] = creal(value);
    }
}

/* x . y, y += factor x, and x *= factor, on this process's part. */
double vector_dot(size_t length, const double *x, const double *y);
void vector_add(size_t length, double factor, const double *x, double *y);
void vector_scale(size_t length, double factor, double *x);

/* The first two again for a few numbers, where a call of BLAS would cost more than the arithmetic.
 * Any thread may use these, whereas the buffers of BLAS are claimed for some threads only. */
static inline double short_dot(int length, const double *x, const double *y) {
    double sum = 0;
    for (int i = 0; i < length; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

static inline void short_add(int length, double factor, const double *x, double *y) {
    for (int i = 0; i < length; i++) {
        y[i] += factor * x[i];
    }
}

/* The Euclidean norm of a whole vector, of which this process holds `length` doubles. It is not
 * finite if an entry is not, or if the squares overflow. */
lbeig_status vector_norm(const struct lbeig_team *team, size_t length, const double *x,
                         double *norm, lbeig_error *error);

/* The largest |x_i|; infinite if any is not finite. */
double vector_largest(size_t length, const double *x);

/* Marks a function of long loops to be compiled for AVX2 as well, and picked when the program
 * loads. */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((flatten, target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* ---- Seeded random numbers, so that runs are repeatable ---- */

/* Uniform in [-1, 1). Advances `state`, for which any seed will do. It is a 64-bit linear
 * congruence with Knuth's MMIX constants, whose top 53 bits are the good ones. */
static inline double random_uniform(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-52 - 1;
}

/* Each process of a team fills its part of a random vector from a seed of its own. */
static inline uint64_t team_seed(const struct lbeig_team *team, uint64_t seed) {
    return seed + ((uint64_t)team_rank(team) << 20);
}

static inline void random_fill(uint64_t *state, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        values[i] = random_uniform(state);
    }
}

#endif

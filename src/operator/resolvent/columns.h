/* Products of a vector with a few short columns, for which a call of BLAS costs more than the
 * arithmetic. They take two doubles at a time, which is one complex number or two real ones.
 * `length` counts doubles. Inlined with `parts` and `count` constant, they unroll into registers.
 */
#ifndef RESOLVENT_COLUMNS_H
#define RESOLVENT_COLUMNS_H

#include <stddef.h>
#include <string.h>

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

#endif

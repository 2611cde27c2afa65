/* Compiled once for each instruction set, with KERNEL_NAME naming the result. */
#include "operator/kernel.h"

#include <string.h>

#ifndef KERNEL_NAME
#define KERNEL_NAME kernel_portable
#endif

#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

/* Inlined with q a constant, so that every loop over q unrolls into registers. */
#define SPECIALISED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 27")

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

SPECIALISED lanes load(const double *from) {
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

SPECIALISED void store(double *to, lanes value) {
    memcpy(to, &value, sizeof value);
}

SPECIALISED lanes dot(int count, const double *row, const lanes *values) {
    lanes sum = row[0] * values[0];
    UNROLLED
    for (int k = 1; k < count; k++) {
        sum += row[k] * values[k];
    }
    return sum;
}

SPECIALISED void multiply_full(int q, const double *matrix, double *const stream[], size_t cell) {
    lanes f[MOST_TUNED];
    UNROLLED
    for (int k = 0; k < q; k++) {
        f[k] = load(stream[k] + cell);
    }
    UNROLLED
    for (int j = 0; j < q; j++) {
        store(stream[j] + cell, dot(q, matrix + j * q, f));
    }
}

SPECIALISED void multiply_paired(int q, const double *matrix, double *const stream[], size_t cell) {
    const int h = q / 2;
    const double *odd_matrix = matrix + (h + 1) * (h + 1);
    lanes sums[MOST_TUNED / 2 + 1];
    lanes differences[MOST_TUNED / 2];
    sums[0] = load(stream[0] + cell);
    UNROLLED
    for (int i = 0; i < h; i++) {
        const lanes forward = load(stream[1 + i] + cell);
        const lanes backward = load(stream[1 + h + i] + cell);
        sums[1 + i] = forward + backward;
        differences[i] = forward - backward;
    }
    store(stream[0] + cell, dot(h + 1, matrix, sums));
    UNROLLED
    for (int i = 0; i < h; i++) {
        const lanes even = dot(h + 1, matrix + (1 + i) * (h + 1), sums);
        const lanes odd = dot(h, odd_matrix + i * h, differences);
        store(stream[1 + i] + cell, even + odd);
        store(stream[1 + h + i] + cell, even - odd);
    }
}

SPECIALISED void sweep(int q, const struct kernel_matrix *matrix, double *const streams[],
                       size_t begin, size_t end) {
    double *stream[MOST_TUNED]; /* a copy that the stores cannot alias */
    memcpy(stream, streams, (size_t)q * sizeof *stream);
    if (matrix->paired) {
        for (size_t cell = begin; cell < end; cell += LANES) {
            multiply_paired(q, matrix->entries, stream, cell);
        }
    } else {
        for (size_t cell = begin; cell < end; cell += LANES) {
            multiply_full(q, matrix->entries, stream, cell);
        }
    }
}

/* A case for each built-in lattice.  */
void KERNEL_NAME(const struct kernel_matrix *matrix, double *const streams[], size_t begin,
                 size_t end) {
    switch (matrix->q) {
    case 3:
        sweep(3, matrix, streams, begin, end);
        break;
    case 9:
        sweep(9, matrix, streams, begin, end);
        break;
    case 15:
        sweep(15, matrix, streams, begin, end);
        break;
    case 19:
        sweep(19, matrix, streams, begin, end);
        break;
    default:
        sweep(MOST_TUNED, matrix, streams, begin, end);
    }
}

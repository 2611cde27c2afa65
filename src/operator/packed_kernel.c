/* Compiled once for each instruction set, with PACKED_NAME naming the result. */
#include "operator/kernel.h"

#include <string.h>

#ifndef PACKED_NAME
#define PACKED_NAME packed_portable
#endif

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif

/* Inlined with q a constant, so that every loop over q unrolls into registers. With a sanitizer's
 * check at each access, that would take minutes to compile. */
#ifdef __SANITIZE_ADDRESS__
#define SPECIALISED static
#define UNROLLED
#else
#define SPECIALISED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* The pairs of opposite velocities in D3Q27. */
#define MOST_PAIRS 13

/* Slots are prefetched so many blocks ahead, and their sources twice as far. */
#define AHEAD 3

typedef float lanes __attribute__((vector_size(LANES * sizeof(float))));

SPECIALISED lanes load(const float *slots, const uint32_t *source, size_t first) {
    lanes value;
    if (!source) {
        memcpy(&value, slots + first, sizeof value);
        return value;
    }
    UNROLLED
    for (size_t i = 0; i < LANES; i++) {
        value[i] = slots[source[first + i]];
    }
    return value;
}

SPECIALISED void store(float *slots, const uint32_t *source, size_t first, lanes value) {
    if (!source) {
        memcpy(slots + first, &value, sizeof value);
        return;
    }
    UNROLLED
    for (size_t i = 0; i < LANES; i++) {
        slots[source[first + i]] = value[i];
    }
}

SPECIALISED lanes dot(size_t count, const float *row, const lanes *values) {
    lanes sum = row[0] * values[0];
    UNROLLED
    for (size_t k = 1; k < count; k++) {
        sum += row[k] * values[k];
    }
    return sum;
}

/* The population at rest never moves. */
SPECIALISED void collide(size_t h, const float *matrix, float *slots, const uint32_t *source,
                         size_t first) {
    const float *odd_matrix = matrix + (h + 1) * (h + 1);
    lanes sums[MOST_PAIRS + 1] = {load(slots, NULL, first)};
    lanes differences[MOST_PAIRS] = {0};
    UNROLLED
    for (size_t i = 0; i < h; i++) {
        const lanes forward = load(slots, source, first + (1 + i) * PACKED_BLOCK);
        const lanes backward = load(slots, source, first + (1 + h + i) * PACKED_BLOCK);
        sums[1 + i] = forward + backward;
        differences[i] = forward - backward;
    }
    store(slots, NULL, first, dot(h + 1, matrix, sums));
    UNROLLED
    for (size_t i = 0; i < h; i++) {
        const lanes even = dot(h + 1, matrix + (1 + i) * (h + 1), sums);
        const lanes odd = dot(h, odd_matrix + i * h, differences);
        store(slots, source, first + (1 + i) * PACKED_BLOCK, even + odd);
        store(slots, source, first + (1 + h + i) * PACKED_BLOCK, even - odd);
    }
}

/* A processor cannot foresee these slots, and would wait for them twice as long as it works. The
 * first, the middle and the last of a stream cover nearly all its lines of cache. */
SPECIALISED void prefetch(size_t q, const float *slots, const uint32_t *source, size_t block) {
    for (size_t s = 0; s < q; s++) {
        const size_t first = (block * q + s) * PACKED_BLOCK;
        __builtin_prefetch(slots + first, 1);
        if (source) {
            __builtin_prefetch(slots + source[first], 1);
            __builtin_prefetch(slots + source[first + PACKED_BLOCK / 2], 1);
            __builtin_prefetch(slots + source[first + PACKED_BLOCK - 1], 1);
            __builtin_prefetch(source + first + AHEAD * q * PACKED_BLOCK);
        }
    }
}

SPECIALISED void sweep(size_t q, const float *matrix, float *slots, const uint32_t *source,
                       size_t begin, size_t end) {
    for (size_t block = begin; block < end; block++) {
        if (block + 2 * AHEAD < end) {
            prefetch(q, slots, source, block + AHEAD);
        }
        for (size_t lane = 0; lane < PACKED_BLOCK; lane += LANES) {
            const size_t first = block * q * PACKED_BLOCK + lane;
            if (source) {
                collide(q / 2, matrix, slots, source, first);
            } else {
                collide(q / 2, matrix, slots, NULL, first);
            }
        }
    }
}

void PACKED_NAME(int q, const float *matrix, float *slots, const uint32_t *source, size_t begin,
                 size_t end) {
    switch (q) {
    case 9:
        sweep(9, matrix, slots, source, begin, end);
        break;
    case 15:
        sweep(15, matrix, slots, source, begin, end);
        break;
    case 19:
        sweep(19, matrix, slots, source, begin, end);
        break;
    default:
        sweep(27, matrix, slots, source, begin, end);
    }
}

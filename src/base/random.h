/* Seeded random numbers, so that runs are repeatable. */
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Uniform in [-1, 1). Advances `state`, for which any seed will do. It is a 64-bit linear
 * congruence with Knuth's MMIX constants, whose top 53 bits are the good ones. */
static inline double random_uniform(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-52 - 1;
}

static inline void random_fill(uint64_t *state, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        values[i] = random_uniform(state);
    }
}

#endif

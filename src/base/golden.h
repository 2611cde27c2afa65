/* The golden section, for the maximum of a function of one number. The caller evaluates it. */
#ifndef BASE_GOLDEN_H
#define BASE_GOLDEN_H

#include <math.h>
#include <stdbool.h>

/* The best value so far is that at x, which lies between the two ends. */
struct golden {
    double low, x, high, value;
};

static inline double golden_next(const struct golden *self) {
    const double far = self->high - self->x > self->x - self->low ? self->high : self->low;
    return self->x + (3 - sqrt(5)) / 2 * (far - self->x);
}

/* Narrows the bracket, and tells whether the value is the new best. */
static inline bool golden_take(struct golden *self, double x, double value) {
    const bool is_better = value > self->value;
    *(is_better == (x > self->x) ? &self->low : &self->high) = is_better ? self->x : x;
    self->x = is_better ? x : self->x;
    self->value = fmax(self->value, value);
    return is_better;
}

#endif

/* Searches along one number, for a threshold or a maximum. The caller evaluates the function. */
#ifndef BASE_BRACKET_H
#define BASE_BRACKET_H

#include <math.h>
#include <stdbool.h>

/* A trial keeps this share of the precision from both ends, so that the bracket closes on a root
 * that the secant approaches from one side. */
#define LEAST_ADVANCE 0.45

/* A threshold lies between a stable value and an unstable one. A verdict can only be bisected. A
 * growth rate that is smooth has a root there, which the Illinois form of the secant method finds.
 */
struct bracket {
    double stable, unstable;
    double growth[2]; /* at those two, or both 0 for a bisection */
    int last_moved;   /* -1 for the stable end, 1 for the other, and 0 at first */
};

/* The next value to try; NaN if the ends are within `precision`, or no number lies between them. */
static inline double bracket_next(const struct bracket *self, double precision) {
    const double from = self->stable, width = self->unstable - from, *growth = self->growth;
    const double least = fmin(LEAST_ADVANCE * precision / fabs(width), 0.5);
    const double root = growth[0] == growth[1] ? 0.5 : growth[0] / (growth[0] - growth[1]);
    const double trial = from + width * fmin(fmax(root, least), 1 - least);
    return fabs(width) <= precision || trial == from || trial == self->unstable ? NAN : trial;
}

/* Moves one end to `value`. The other counts half as much each time that it stays again. */
static inline void bracket_take(struct bracket *self, double value, bool is_unstable,
                                double growth) {
    const int moved = is_unstable ? 1 : -1;
    *(is_unstable ? &self->unstable : &self->stable) = value;
    self->growth[is_unstable] = growth;
    self->growth[!is_unstable] /= moved == self->last_moved ? 2 : 1;
    self->last_moved = moved;
}

/* The golden section. The best value so far is that at x, which lies between the two ends. */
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

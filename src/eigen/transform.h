/* A spectral transform: a function t of the operator A that makes the wanted eigenvalues the
 * largest. It is the resolvent (A - shift I)^-1, or a polynomial filter.
 *
 * The filters are made for a lattice Boltzmann step. They count on most of its modes, the kinetic
 * ones, fading within a few steps, and on the slow ones lying near the unit circle. */
#ifndef EIGEN_TRANSFORM_H
#define EIGEN_TRANSFORM_H

#include "base/linop.h"
#include "eigen/solver.h"

struct transform {
    struct linop resolvent; /* owned; zeroed for a filter */
    double complex shift;
    struct polynomial filter;
    double *weights; /* owned; the filter's */
};

/* A search applies its filter dozens of times, so with a longer one it would never end. */
#define LONGEST_POWER 2e5
#define LONGEST_WINDOW 1e6

/* The filter (A / radius)^m, for the `count` eigenvalues of largest modulus. They crowd the unit
 * circle, where ARPACK cannot tell them apart, so a march finds an m that leaves few of them. It
 * is odd, which keeps z = 1 and z = -1 apart. The radius is 1 unless the march plainly grows. */
lbeig_status transform_power(struct transform *transform, const struct linop *op,
                             const lbeig_solver *solver, int count, double most_steps,
                             lbeig_error *error);

/* A guess at that m, from the modes that have survived so many steps. */
double power_expected(const struct linop *op, int count, double steps, double survivors);

/* The spare Arnoldi vectors that the survivors of that filter need. */
int power_spare(const struct linop *op);

/* An average of the states over `duration` steps, under a smooth window. It passes what decays
 * slowly and turns by about +-frequency a step, and stops what turns by 4 pi / duration more or
 * less. One state in `stride` is sampled, which lets through frequencies that differ by multiples
 * of 2 pi / stride too.
 *
 * Growing modes would swamp the average. If A has some, it is replaced by (1 - h) I + h A, with h
 * small enough to bring them inside the unit circle, and marched 1/h times as long. */
struct window {
    double duration, frequency;
    int stride; /* odd, so that z = -1 is stopped */
};

lbeig_status transform_window(struct transform *transform, const struct linop *op,
                              const struct window *window, lbeig_error *error);

/* Accepts a zeroed transform. */
void transform_release(struct transform *transform);

static inline bool transform_inverts(const struct transform *transform) {
    return transform->resolvent.apply != NULL;
}

/* |t(z)|. */
double transform_gain(const struct transform *transform, double complex z);

#endif

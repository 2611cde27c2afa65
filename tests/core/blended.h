/* A collision of three stages. */
#ifndef CORE_BLENDED_H
#define CORE_BLENDED_H

#include "scheme/methods.h"

#define BLEND 0.3

/* The mean of a value over the neighbours along the axes. */
static inline scalar neighbours_mean(const struct lattice *lattice, scalar value) {
    scalar sum = {0};
    for (int side = 0; side < 2 * lattice->dimension; side++) {
        int offset[3] = {0};
        offset[side / 2] = side % 2 ? 1 : -1;
        sum = plus(sum, scalar_neighbour(value, offset));
    }
    return over(sum, 2 * lattice->dimension);
}

/* BGK, with a stress that follows the differences of the momentum and of a smoothed density. The
 * first makes a field that is odd, and the second a third stage. */
static inline void blended(const struct collision *self, const struct node_state *node,
                           scalar change[]) {
    const struct lattice *lattice = self->lattice;
    const scalar smooth = neighbours_mean(lattice, times(node->density, node->density));
    scalar strain = minus(neighbours_mean(lattice, smooth), smooth);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        int ahead[3] = {0}, behind[3] = {0};
        ahead[axis] = 1;
        behind[axis] = -1;
        strain = plus(strain, minus(scalar_neighbour(node->velocity[axis], ahead),
                                    scalar_neighbour(node->velocity[axis], behind)));
    }
    for (int j = 0; j < lattice->q; j++) {
        const double shape =
            lattice->w[j] * (lattice->dimension - 3. * dot_int(lattice->c[j], lattice->c[j]));
        change[j] = minus(times(BLEND * shape, times(node->density, strain)),
                          times(node->rates.s_nu, node->f_neq[j]));
    }
}

#endif

/* The maps of wave vectors that keep the moduli of a step's eigenvalues: mirrors and exchanges of
 * axes that commute with the step, and the reversal of all of k, which conjugates the spectrum. */
#ifndef WAVES_WAVE_SYMMETRY_H
#define WAVES_WAVE_SYMMETRY_H

#include "operator/model.h"

/* A cube has so many. */
#define MOST_WAVE_MAPS 48

struct wave_group {
    int count;
    struct isometry maps[MOST_WAVE_MAPS];
};

/* Whether the model is the same in a mirror across this unbounded axis. */
bool wave_is_reversible(const struct model *model, int axis);

/* The maps that keep the wave vectors along these unbounded axes among themselves. */
void wave_group_find(const struct model *model, const bool axes[3], struct wave_group *group);

/* The points of a periodic grid are given by components in (-size / 2, size / 2]. */
static inline void wave_map_point(const struct isometry *map, const int size[3], const int x[3],
                                  int image[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const int from = x[map->source[axis]];
        image[axis] = 2 * from == size[axis] ? from : map->sign[axis] * from;
    }
}

/* The maps of `group` that leave a point where it is. */
void wave_group_fixing(const struct wave_group *group, const int size[3], const int x[3],
                       struct wave_group *fixing);

/* Whether a point stands for all its images, of which it is the last in the order of x, y and z. */
bool wave_is_representative(const struct wave_group *group, const int size[3], const int x[3]);

/* Replaces a wave vector by its representative in [-pi, pi]. */
void wave_reduce(const struct wave_group *group, double wave[3]);

#endif

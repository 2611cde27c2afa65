#include "study/waves/wave_symmetry.h"

#include <math.h>
#include <string.h>

/* Plain walls are the same all along an unbounded axis, but need not be alike for two such axes. */
static bool keeps_step(const struct model *model, const struct isometry *map) {
    for (int axis = 0; axis < 3; axis++) {
        const int from = map->source[axis];
        if (from != axis && model->wall_links > 0 && !model->swap[axis][from]) {
            return false;
        }
    }
    return !model->domain.level && !model->base &&
           collision_find_images(&model->collision, map, &(struct images){0});
}

bool wave_is_reversible(const struct model *model, int axis) {
    const struct isometry mirror = isometry_mirror(axis);
    return keeps_step(model, &mirror);
}

static bool moves_only(const struct isometry *map, const bool axes[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (!axes[axis] && (map->source[axis] != axis || map->sign[axis] < 0)) {
            return false;
        }
    }
    return true;
}

static void add_map(struct wave_group *group, const struct isometry *map) {
    for (int i = 0; i < group->count; i++) {
        if (memcmp(&group->maps[i], map, sizeof *map) == 0) {
            return;
        }
    }
    group->maps[group->count++] = *map;
}

void wave_group_find(const struct model *model, const bool axes[3], struct wave_group *group) {
    static const int orders[][3] = {{0, 1, 2}, {1, 0, 2}, {2, 1, 0},
                                    {0, 2, 1}, {1, 2, 0}, {2, 0, 1}};
    group->count = 0;
    for (int code = 0; code < MOST_WAVE_MAPS; code++) {
        struct isometry map, reversed;
        for (int axis = 0; axis < 3; axis++) {
            map.source[axis] = reversed.source[axis] = orders[code / 8][axis];
            map.sign[axis] = code >> axis & 1 ? -1 : 1;
            reversed.sign[axis] = axes[axis] ? -map.sign[axis] : 1;
        }
        const bool is_identity = code == 0;
        if (is_identity || (moves_only(&map, axes) && keeps_step(model, &map))) {
            add_map(group, &map);
            add_map(group, &reversed);
        }
    }
}

void wave_group_fixing(const struct wave_group *group, const int size[3], const int x[3],
                       struct wave_group *fixing) {
    fixing->count = 0;
    for (int i = 0; i < group->count; i++) {
        int image[3];
        wave_map_point(&group->maps[i], size, x, image);
        if (memcmp(image, x, sizeof image) == 0) {
            fixing->maps[fixing->count++] = group->maps[i];
        }
    }
}

bool wave_is_representative(const struct wave_group *group, const int size[3], const int x[3]) {
    for (int i = 0; i < group->count; i++) {
        int image[3];
        wave_map_point(&group->maps[i], size, x, image);
        const int first = image[0] != x[0] ? 0 : image[1] != x[1] ? 1 : 2;
        if (image[first] > x[first]) {
            return false;
        }
    }
    return true;
}

void wave_reduce(const struct wave_group *group, double wave[3]) {
    double given[3];
    for (int axis = 0; axis < 3; axis++) {
        given[axis] = wave[axis] = remainder(wave[axis], 2 * M_PI) + 0; /* never -0 */
    }
    for (const struct isometry *map = group->maps; map < group->maps + group->count; map++) {
        double image[3];
        for (int axis = 0; axis < 3; axis++) {
            image[axis] = map->sign[axis] * given[map->source[axis]] + 0;
        }
        const int first = image[0] != wave[0] ? 0 : image[1] != wave[1] ? 1 : 2;
        if (image[first] > wave[first]) {
            memcpy(wave, image, sizeof image);
        }
    }
}

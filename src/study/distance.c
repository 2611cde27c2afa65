#include "study/distance.h"

#include "base/memory.h"

#include <math.h>

/* The distance of every cell from a wall or a corner that the domain does not have. */
#define FAR 1e9

/* A node at a flat wall lacks one neighbour along the axes; one in a
 * corner lacks two, or only a diagonal one if the corner juts into the fluid. A scheme may have
 * several links to a neighbour, or none, and longer ones. */
static bool touches(const struct model *model, const int x[3], lbeig_kind feature) {
    const struct lattice *lattice = &model->lattice;
    if (model->domain.cell[box_cell(model->domain.size, x)] != CELL_EDGE) {
        return false;
    }
    bool is_cut = false;
    bool lacks_neighbour = false;
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        if (!domain_has_node(&model->domain, x, c, 1)) {
            is_cut = true;
            lacks_neighbour = lacks_neighbour || dot_int(c, c) <= lattice->dimension;
        }
    }
    if (feature == LBEIG_KIND_WALL) {
        return is_cut;
    }
    int lacking_along_axes = 0;
    for (int side = 0; side < 2 * lattice->dimension; side++) {
        int along[3] = {0};
        along[side / 2] = side % 2 ? 1 : -1;
        lacking_along_axes += !domain_has_node(&model->domain, x, along, 1);
    }
    return lacks_neighbour && !model->domain.curved && lacking_along_axes != 1;
}

/* A pass forwards and one backwards reach every cell by its shortest path. */
void measure_distances(const struct sector *sector, lbeig_kind feature, double *distance) {
    const int *size = sector->size;
    const ptrdiff_t stride[3] = {1, size[0], (ptrdiff_t)size[0] * size[1]};
    for (int way = 1; way >= -1; way -= 2) {
        int x[3] = {0}; /* counted from where the pass begins */
        for (size_t i = 0; i < sector->cells; i++, box_next(size, x)) {
            double *here = &distance[way > 0 ? i : sector->cells - 1 - i];
            if (way > 0) {
                *here = touches(sector->model, x, feature) ? 0 : FAR;
            }
            for (int axis = 0; axis < 3; axis++) {
                if (x[axis] > 0 && here[-way * stride[axis]] + 1 < *here) {
                    *here = here[-way * stride[axis]] + 1;
                }
            }
        }
    }
}

lbeig_status largest_pore_radius(const struct sector *sector, double *radius, lbeig_error *error) {
    double *distance = allocate(sector->cells, sizeof *distance);
    if (!distance) {
        return OUT_OF_MEMORY(error);
    }
    measure_distances(sector, LBEIG_KIND_WALL, distance);
    *radius = 1;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        *radius = fmax(*radius, 1 + distance[at.cell]);
    }
    free(distance);
    return LBEIG_OK;
}

#include "study/localisation.h"

#include "base/memory.h"

#include <math.h>

/* The mean distance of the energy over that of the nodes, below which a mode is bound. */
#define BOUND_TO_WALL 0.4
#define BOUND_TO_CORNER 0.25

#define FAR 1e9

static bool touches(const struct model *model, const int x[3], lbeig_kind feature) {
    const struct lattice *lattice = &model->lattice;
    if (model->domain.cell[box_cell(model->domain.size, x)] != CELL_EDGE) {
        return false;
    }
    int cut = 0;
    int cut_along_axes = 0;
    for (int j = 1; j < lattice->q; j++) {
        if (!domain_has_node(&model->domain, x, lattice->c[j], 1)) {
            cut++;
            cut_along_axes += dot_int(lattice->c[j], lattice->c[j]) == 1;
        }
    }
    /* A flat wall cuts one link along an axis; a corner two, or none if it juts into the fluid. */
    return cut > 0 &&
           (feature == LBEIG_KIND_WALL || (!model->domain.curved && cut_along_axes != 1));
}

/* The city-block distance of every cell from the feature, by a pass in each direction. */
static void measure_distances(const struct sector *sector, lbeig_kind feature, double *distance) {
    const int *size = sector->size;
    const size_t stride[3] = {1, (size_t)size[0], (size_t)size[0] * (size_t)size[1]};
    int x[3] = {0};
    for (size_t cell = 0; cell < sector->cells; cell++, box_next(size, x)) {
        distance[cell] = touches(sector->model, x, feature) ? 0 : FAR;
        for (int axis = 0; axis < 3; axis++) {
            if (x[axis] > 0) {
                distance[cell] = fmin(distance[cell], distance[cell - stride[axis]] + 1);
            }
        }
    }
    for (size_t cell = sector->cells; cell-- > 0;) {
        box_position(size, cell, x);
        for (int axis = 0; axis < 3; axis++) {
            if (x[axis] < size[axis] - 1) {
                distance[cell] = fmin(distance[cell], distance[cell + stride[axis]] + 1);
            }
        }
    }
}

/* The mean distance of the mode's energy from a feature, over that of the nodes. */
static lbeig_status relative_distance(const struct sector *sector, const struct eigenpair *pair,
                                      lbeig_kind feature, double *ratio, lbeig_error *error) {
    double *distance = allocate(sector->cells, sizeof *distance);
    if (!distance) {
        return OUT_OF_MEMORY(error);
    }
    measure_distances(sector, feature, distance);
    const struct lattice *lattice = &sector->model->lattice;
    enum {
        ENERGY,
        WEIGHTED,
        NODES,
        PLAIN,
        SUMS
    };
    double sums[SUMS] = {[NODES] = (double)sector->nodes};
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < lattice->q; j++) {
            const size_t index = at.node * (size_t)lattice->q + (size_t)j;
            const double share = squared_modulus(eigenpair_entry(pair, index)) / lattice->w[j];
            sums[ENERGY] += share;
            sums[WEIGHTED] += share * distance[at.cell];
        }
        sums[PLAIN] += distance[at.cell];
    }
    free(distance);
    TRY(team_sum(sector->model->team, sums, SUMS, error));
    *ratio = sums[PLAIN] > 0 ? sums[WEIGHTED] / sums[ENERGY] * sums[NODES] / sums[PLAIN] : 1;
    return LBEIG_OK;
}

lbeig_status mode_localise(const struct sector *sector, const struct eigenpair *pair,
                           lbeig_kind *kind, lbeig_error *error) {
    double ratio = 1;
    TRY(relative_distance(sector, pair, LBEIG_KIND_WALL, &ratio, error));
    if (ratio < BOUND_TO_WALL) {
        TRY(relative_distance(sector, pair, LBEIG_KIND_CORNER, &ratio, error));
        *kind = ratio < BOUND_TO_CORNER ? LBEIG_KIND_CORNER : LBEIG_KIND_WALL;
    }
    return LBEIG_OK;
}

/* What a dissection will cost, from a box that is halved evenly and has its fluid spread evenly. */
#include "operator/resolvent/dissection.h"

#include <math.h>

struct tally {
    double flops;
    double kept; /* numbers in the factors */
    double maps; /* numbers in the maps of the level that has most */
};

/* The links that cross a unit of area one way, along an axis. */
static double links_per_area(const struct sector *sector, int axis) {
    const struct model *model = sector->model;
    const struct domain *domain = &model->domain;
    double crossing = 0;
    for (int j = 0; j < model->lattice.q; j++) {
        crossing += fmax(model->lattice.c[j][axis], 0);
    }
    const double links = (double)domain->nodes * (model->lattice.q - 1);
    const double open = fmax(1 - (double)model->wall_links / links, 0);
    return crossing * open * (double)domain->nodes / (double)domain->cells;
}

/* The links that enter an average box, when each axis is in so many pieces. */
static double border_links(const struct sector *sector, const double pieces[3]) {
    const double cells = (double)sector->cells / (pieces[0] * pieces[1] * pieces[2]);
    double links = 0;
    for (int axis = 0; axis < 3; axis++) {
        const bool wraps = sector->model->domain.periodic[axis] && pieces[axis] > 1;
        const double faces = wraps ? 2 : 2 * (1 - 1 / pieces[axis]);
        links += faces * links_per_area(sector, axis) * cells * pieces[axis] / sector->size[axis];
    }
    return links;
}

static int longest_axis(const struct sector *sector, const double pieces[3]) {
    int longest = 0;
    for (int axis = 1; axis < 3; axis++) {
        if (sector->size[axis] / pieces[axis] > sector->size[longest] / pieces[longest]) {
            longest = axis;
        }
    }
    return longest;
}

static struct tally tally_levels(const struct sector *sector) {
    struct tally tally = {0};
    double pieces[3] = {1, 1, 1};
    for (int axis = longest_axis(sector, pieces);
         sector->size[axis] / pieces[axis] > sqrt(2) * TILE_SIDE;
         axis = longest_axis(sector, pieces)) {
        const double boxes = pieces[0] * pieces[1] * pieces[2];
        const double outer = border_links(sector, pieces) / 2; /* of each half */
        pieces[axis] *= 2;
        const double border = border_links(sector, pieces);
        const double own = border - outer;
        tally.flops += boxes * own * (8 * own * own / 3 + 10 * own * outer + 8 * outer * outer);
        tally.kept += boxes * own * (3 * own + 4 * outer);
        tally.maps = fmax(tally.maps, 2 * boxes * border * border);
    }
    return tally;
}

struct resolvent_cost dissection_cost(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const struct tally tally = tally_levels(sector);
    const double numbers = tally.kept + 2 * (double)sector->order * sector->model->lattice.q;
    return (struct resolvent_cost){.setup_seconds = 3e-11 * tally.flops + 5e-9 * numbers,
                                   .apply_seconds = 8e-10 * numbers,
                                   .bytes = (numbers + tally.maps) * sizeof(double)};
}

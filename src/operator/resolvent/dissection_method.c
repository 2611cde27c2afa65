/* What a dissection will cost, from a box that is halved evenly and has its fluid spread evenly;
 * and in which precision it is made. */
#include "operator/resolvent/dissection.h"

#include <math.h>

/* Counted in numbers, real or complex. */
struct tally {
    double flops;
    double kept; /* in the factors */
    double maps; /* in the maps of the level that has most */
};

/* The share of a box that is fluid, as the root of its mean square, since a box costs the square of
 * its links. A box that is smaller than the pores is all fluid or all solid, as those of a shape
 * are taken to be. A larger one has the porosity. */
static double fluid_share(const struct model *model, double side) {
    const struct domain *domain = &model->domain;
    const double porosity = (double)domain->nodes / (double)domain->cells;
    const double pore = model_pore_width(model);
    const double contrast = domain->mask ? pore / (pore + side) : 1;
    return sqrt(porosity * (porosity + (1 - porosity) * contrast));
}

/* The links that cross a unit of area one way, along an axis, between boxes of this side. */
static double links_per_area(const struct sector *sector, int axis, double side) {
    const struct model *model = sector->model;
    const struct domain *domain = &model->domain;
    double crossing = 0;
    for (int j = 0; j < model->lattice.q; j++) {
        crossing += fmax(model->lattice.c[j][axis], 0);
    }
    for (int t = 0; t < model->collision.tap_count; t++) {
        crossing += fmax(model->collision.taps[t].offset[axis], 0);
    }
    if (domain->nodes == domain->cells) {
        return crossing;
    }
    const double links = (double)domain->nodes * (model->lattice.q - 1);
    const double open = fmax(1 - (double)model->wall_links / links, 0);
    return crossing * open * fluid_share(model, side);
}

/* The links that enter an average box, when each axis is in so many pieces. One that passes an
 * edge of the box crosses two faces, and counts once. */
static double border_links(const struct sector *sector, const double pieces[3]) {
    const double cells = (double)sector->cells / (pieces[0] * pieces[1] * pieces[2]);
    const double side = pow(cells, 1.0 / sector->model->lattice.dimension);
    double links = 0, uncounted = 1;
    for (int axis = 0; axis < 3; axis++) {
        const bool wraps = sector_wraps(sector, axis) && pieces[axis] > 1;
        const double faces = wraps ? 2 : 2 * (1 - 1 / pieces[axis]);
        const double layers = faces * pieces[axis] / sector->size[axis];
        links += uncounted * links_per_area(sector, axis, side) * layers * cells;
        uncounted *= 1 - layers / 3;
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

/* Halves every box along an axis, and counts the work of joining them again. */
static void tally_level(const struct sector *sector, int axis, double pieces[3],
                        struct tally *tally) {
    const double boxes = pieces[0] * pieces[1] * pieces[2];
    const double outer = border_links(sector, pieces) / 2; /* of each half */
    pieces[axis] *= 2;
    const double border = border_links(sector, pieces);
    const double own = border - outer;
    tally->flops += boxes * own * (8 * own * own / 3 + 10 * own * outer + 8 * outer * outer);
    tally->kept += boxes * own * (3 * own + 4 * outer);
    tally->maps = fmax(tally->maps, 2 * boxes * border * border);
}

/* The rows of a tile that no link enters from outside are its own links. */
static void tally_tiles(const struct sector *sector, const double pieces[3], struct tally *tally) {
    const double tiles = pieces[0] * pieces[1] * pieces[2];
    const double order = (double)sector->order;
    const double rows = (double)sector->cells * sector->model->lattice.q / tiles *
                        fluid_share(sector->model, TILE_SIDE);
    const double own = fmax(rows - border_links(sector, pieces), 0);
    tally->kept += tiles * own * own + order * sector->model->lattice.q;
}

/* Fitted on one core to boxes, disks, balls and porous masks, which it meets within a factor 2. */
static struct linop_cost cost(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    struct tally tally = {0};
    double pieces[3] = {1, 1, 1};
    for (int axis = longest_axis(sector, pieces);
         sector->size[axis] / pieces[axis] > sqrt(2) * TILE_SIDE;
         axis = longest_axis(sector, pieces)) {
        tally_level(sector, axis, pieces, &tally);
    }
    tally_tiles(sector, pieces, &tally);
    const double parts = resolvent_is_complex(request) ? 2 : 1;
    const double order = (double)sector->order;
    return (struct linop_cost){
        .setup_seconds =
            3e-11 * parts * parts * tally.flops + parts * 6e-9 * tally.kept + 5e-7 * order,
        .apply_seconds = parts * 6e-10 * tally.kept + 2e-8 * order,
        .bytes = parts * sizeof(double) * (tally.kept + tally.maps) + (28 + 32 * parts) * order};
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    const lbeig_status status = request->may_be_rough && !request->needs_double
                                    ? rough_dissection_create(request, op, error)
                                    : LBEIG_NOT_CONVERGED;
    return status == LBEIG_NOT_CONVERGED ? dissection_create(request, op, error) : status;
}

static bool suits(const struct resolvent_request *request) {
    return !request->sector->model->team && request->sector->nodes > 0;
}

const struct resolvent_method dissection_resolvent = {suits, cost, create};

/* The tree of boxes. Each is cut by the plane that parts the most fluid for the fewest links. */
#include "base/memory.h"
#include "operator/resolvent/dissection.h"

#include <math.h>
#include <string.h>

struct tile {
    int x[3]; /* in tiles */
    int nodes;
    int contacts[3]; /* its nodes that have a fluid neighbour in the next tile along each axis */
};

/* The sums over the tiles of a box that share one coordinate. */
struct layer {
    int nodes, contacts;
};

struct cutter {
    struct dissection *self;
    const struct sector *sector;
    int size[3]; /* in tiles */
    struct tile *tiles;
    struct layer *layers;   /* [the largest size] */
    struct range *tiles_of; /* [boxes] */
};

struct plane {
    int axis;
    int position; /* of the first layer of the second half */
    double price;
};

/* Finds the cell of one of a tile's 8 corners, and tells whether it is a node. */
static bool find_corner(const struct sector *sector, const struct tile *tile, int corner,
                        int x[3]) {
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = TILE_SIDE * tile->x[axis] + (corner >> axis & 1);
        if (x[axis] >= sector->size[axis]) {
            return false;
        }
    }
    return sector_is_fluid(sector, box_cell(sector->size, x));
}

static bool touches_next_tile(const struct sector *sector, const int x[3], int axis) {
    int next[3] = {x[0], x[1], x[2]};
    if (++next[axis] == sector->size[axis]) {
        if (!sector_wraps(sector, axis)) {
            return false;
        }
        next[axis] = 0;
    }
    return next[axis] % TILE_SIDE == 0 && sector_is_fluid(sector, box_cell(sector->size, next));
}

/* Lists the tiles that hold fluid, and returns how many do. */
static int list_tiles(const struct cutter *cutter) {
    int count = 0;
    int position[3] = {0};
    do {
        struct tile tile = {.x = {position[0], position[1], position[2]}};
        for (int corner = 0, x[3]; corner < 8; corner++) {
            if (find_corner(cutter->sector, &tile, corner, x)) {
                tile.nodes += nodes_at(cutter->sector->model, x);
                for (int axis = 0; axis < 3; axis++) {
                    tile.contacts[axis] += touches_next_tile(cutter->sector, x, axis);
                }
            }
        }
        if (tile.nodes > 0) {
            cutter->tiles[count++] = tile;
        }
    } while (box_next(cutter->size, position));
    return count;
}

/* Sums the tiles by layers, and returns the range of those. */
static struct range sum_layers(const struct cutter *cutter, const struct tile *tiles, int count,
                               int axis) {
    int low = tiles[0].x[axis], high = low;
    for (const struct tile *tile = tiles; tile < tiles + count; tile++) {
        low = tile->x[axis] < low ? tile->x[axis] : low;
        high = tile->x[axis] > high ? tile->x[axis] : high;
    }
    const struct range range = {low, high - low + 1};
    memset(cutter->layers + low, 0, (size_t)range.count * sizeof *cutter->layers);
    for (const struct tile *tile = tiles; tile < tiles + count; tile++) {
        cutter->layers[tile->x[axis]].nodes += tile->nodes;
        cutter->layers[tile->x[axis]].contacts += tile->contacts[axis];
    }
    return range;
}

/* The price of a plane is its contacts over the product of the nodes on either side, squared to
 * keep the halves alike. One contact is added, so that of planes without any the middle one wins.
 * A box that spans a periodic axis is also cut where it wraps. */
static void try_axis(const struct cutter *cutter, const struct tile *tiles, int count, int axis,
                     struct plane *best) {
    const struct range range = sum_layers(cutter, tiles, count, axis);
    const struct layer *layers = cutter->layers + range.first;
    const int wrapping = range.count == cutter->size[axis] ? layers[range.count - 1].contacts : 0;
    double nodes = 0, below = 0;
    for (int i = 0; i < range.count; i++) {
        nodes += layers[i].nodes;
    }
    for (int i = 0; i + 1 < range.count; i++) {
        below += layers[i].nodes;
        const double balance = below * (nodes - below);
        const double price = (1. + layers[i].contacts + wrapping) / (balance * balance);
        if (price < best->price) {
            *best = (struct plane){axis, range.first + i + 1, price};
        }
    }
}

/* Moves the tiles of the first half to the front, and returns how many they are. */
static int bisect(const struct cutter *cutter, struct tile *tiles, int count) {
    struct plane plane = {.price = INFINITY};
    for (int axis = 2; axis >= 0; axis--) {
        if (cutter->size[axis] > 1) {
            try_axis(cutter, tiles, count, axis, &plane);
        }
    }
    int below = 0;
    for (int i = 0; i < count; i++) {
        const struct tile tile = tiles[i];
        if (tile.x[plane.axis] < plane.position) {
            tiles[i] = tiles[below];
            tiles[below++] = tile;
        }
    }
    return below;
}

static void place_nodes(const struct cutter *cutter, const struct tile *tile, int *nodes) {
    const struct sector *sector = cutter->sector;
    for (int corner = 0, x[3]; corner < 8; corner++) {
        if (find_corner(sector, tile, corner, x)) {
            *nodes++ = (int)sector_node(sector, box_cell(sector->size, x));
            for (int further = nodes_at(sector->model, x) - 1; further > 0; further--) {
                *nodes++ = (int)(cutter->self->order / (size_t)cutter->self->q);
                cutter->self->order += (size_t)cutter->self->q;
            }
        }
    }
}

static void add_box(const struct cutter *cutter, struct box box, struct range tiles) {
    for (int i = 0; i < tiles.count; i++) {
        box.nodes.count += cutter->tiles[tiles.first + i].nodes;
    }
    cutter->tiles_of[cutter->self->box_count] = tiles;
    cutter->self->boxes[cutter->self->box_count++] = box;
}

/* Adds the halves of a box, or lists the nodes of a tile. */
static void divide(const struct cutter *cutter, int index) {
    struct dissection *self = cutter->self;
    struct box *box = &self->boxes[index];
    const struct range tiles = cutter->tiles_of[index];
    if (tiles.count == 1) {
        place_nodes(cutter, &cutter->tiles[tiles.first], self->nodes + box->nodes.first);
        return;
    }
    const int below = bisect(cutter, cutter->tiles + tiles.first, tiles.count);
    box->halves = self->box_count;
    struct box half = {.parent = index, .depth = box->depth + 1, .nodes.first = box->nodes.first};
    add_box(cutter, half, (struct range){tiles.first, below});
    half.nodes.first += self->boxes[box->halves].nodes.count;
    add_box(cutter, half, (struct range){tiles.first + below, tiles.count - below});
}

// NOLINTNEXTLINE(misc-no-recursion)
static void divide_fully(const struct cutter *cutter, int index) {
    struct box *box = &cutter->self->boxes[index];
    box->within.first = cutter->self->box_count;
    divide(cutter, index);
    if (box_is_shared(cutter->self, box)) {
        divide_fully(cutter, box->halves);
        divide_fully(cutter, box->halves + 1);
    } else {
        for (int b = box->within.first; b < cutter->self->box_count; b++) {
            divide(cutter, b);
        }
    }
    box->within.count = cutter->self->box_count - box->within.first;
}

static lbeig_status grow_tree(struct cutter *cutter, struct arena *arena, lbeig_error *error) {
    struct dissection *self = cutter->self;
    TRY(arena_status(arena, error));
    const int count = list_tiles(cutter);
    cutter->tiles_of = arena_allocate(arena, 2 * (size_t)count, sizeof *cutter->tiles_of);
    self->boxes = arena_allocate(self->arena, 2 * (size_t)count, sizeof *self->boxes);
    TRY(arena_status(arena, error));
    TRY(arena_status(self->arena, error));
    add_box(cutter, (struct box){0}, (struct range){0, count});
    self->nodes =
        arena_allocate(self->arena, (size_t)self->boxes->nodes.count, sizeof *self->nodes);
    TRY(arena_status(self->arena, error));
    divide_fully(cutter, 0);
    return LBEIG_OK;
}

lbeig_status dissection_cut(struct dissection *self, const struct sector *sector,
                            lbeig_error *error) {
    struct cutter cutter = {.self = self, .sector = sector};
    size_t layers = 0;
    for (int axis = 0; axis < 3; axis++) {
        cutter.size[axis] = (sector->size[axis] + TILE_SIDE - 1) / TILE_SIDE;
        layers += (size_t)cutter.size[axis];
    }
    SCOPED(arena_release) struct arena arena = {0};
    cutter.tiles = arena_allocate(&arena, box_cells(cutter.size), sizeof *cutter.tiles);
    cutter.layers = arena_allocate(&arena, layers, sizeof *cutter.layers);
    return grow_tree(&cutter, &arena, error);
}

/* From the rows of the step to the links: E, G, and which links pass the border of each box. */
#include "base/memory.h"
#include "operator/resolvent/dissection.h"

#include <limits.h>
#include <string.h>

struct link {
    int row;
    int tile[2]; /* by passage: the one that it enters, and the one that it leaves */
};

/* A term of a link. */
struct share {
    int link;
    int place; /* of its node in self->nodes */
    int direction;
    enum quantity quantity;
    double complex weight;
};

struct place {
    int tile;
    int x[3];
};

struct linker {
    struct dissection *self;
    const struct sector *sector;
    const double *wave;
    int *place_of;        /* [nodes] the inverse of self->nodes */
    struct place *places; /* [nodes] */

    /* As the rows give them. */
    size_t link_count, link_capacity, share_count, share_capacity;
    struct link *links;
    struct share *shares;

    int *number_of; /* [link_count] the final number of each of those links */
    int *link_of;   /* [link_count] its inverse */
    int *sorted;    /* [share_count] the shares, piece by piece */
    int *starts;    /* [2 nodes + 1] for sorting them */
};

static void find_places(const struct linker *linker) {
    const struct dissection *self = linker->self;
    for (int b = 0; b < self->box_count; b++) {
        const struct range nodes = self->boxes[b].nodes;
        for (int i = 0; box_is_tile(&self->boxes[b]) && i < nodes.count; i++) {
            linker->place_of[self->nodes[nodes.first + i]] = nodes.first + i;
            linker->places[nodes.first + i].tile = b;
        }
    }
    const struct sector *sector = linker->sector;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        memcpy(linker->places[linker->place_of[at.node]].x, at.x, sizeof at.x);
    }
}

/* Whether every row of the node is plain streaming, from within the sector's box. */
static bool only_streams(const struct sector *sector, const int x[3]) {
    const struct model *model = sector->model;
    const int reach = model->lattice.reach;
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        if (x[axis] < reach || x[axis] + reach >= sector->size[axis]) {
            return false;
        }
    }
    return model->domain.cell[box_cell(model->domain.size, x)] == CELL_INTERIOR;
}

static void streaming_row(const struct sector *sector, const int x[3], int j, struct row *row) {
    const int *c = sector->model->lattice.c[j];
    const int source[3] = {x[0] - c[0], x[1] - c[1], x[2] - c[2]};
    row->count = 1;
    row->terms[0] = (struct term){.offset = {-c[0], -c[1], -c[2]},
                                  .direction = j,
                                  .quantity = AFTER_COLLISION,
                                  .weight = 1,
                                  .cell = box_cell(sector->size, source)};
}

/* Gives a row of a tile one link for each tile that it reads. */
static void add_row(struct linker *linker, int index, int tile, const struct row *row) {
    const size_t first = linker->link_count;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        const int place = linker->place_of[sector_node(linker->sector, term->cell)];
        const int source = linker->places[place].tile;
        size_t link = first;
        while (link < linker->link_count && linker->links[link].tile[LEAVING] != source) {
            link++;
        }
        if (link == linker->link_count) {
            linker->links[linker->link_count++] = (struct link){index, {tile, source}};
        }
        const double complex phase =
            linker->wave ? cexp(I * dot_mixed(term->offset, linker->wave)) : 1;
        linker->shares[linker->share_count++] =
            (struct share){(int)link, place, term->direction, term->quantity, term->weight * phase};
    }
}

static bool make_room(struct linker *linker, size_t terms) {
    return linker->share_count + terms <= INT_MAX &&
           reserve(&linker->links, &linker->link_capacity, linker->link_count + terms,
                   sizeof *linker->links) &&
           reserve(&linker->shares, &linker->share_capacity, linker->share_count + terms,
                   sizeof *linker->shares);
}

static lbeig_status read_rows(struct linker *linker, lbeig_error *error) {
    const struct dissection *self = linker->self;
    struct row row;
    for (size_t i = 0; i < linker->sector->nodes; i++) {
        const struct place *place = &linker->places[i];
        const bool streams = only_streams(linker->sector, place->x);
        if (!make_room(linker, (size_t)self->q * MAX_TERMS)) {
            return OUT_OF_MEMORY(error);
        }
        for (int j = 0; j < self->q; j++) {
            if (streams) {
                streaming_row(linker->sector, place->x, j, &row);
            } else {
                sector_row(linker->sector, place->x, j, true, &row);
            }
            add_row(linker, self->nodes[i] * self->q + j, place->tile, &row);
        }
    }
    return LBEIG_OK;
}

static bool box_holds(const struct dissection *self, int box, int tile) {
    return self->boxes[box].first_box <= tile && tile <= box;
}

/* The u or the v of the smallest box that holds both ends of a link. */
static struct range *owner_of(const struct dissection *self, const struct link *link) {
    int box = link->tile[LEAVING];
    while (!box_holds(self, box, link->tile[ENTERING])) {
        box = self->boxes[box].parent;
    }
    return &self->boxes[box].own[link->tile[LEAVING] > link->tile[ENTERING]];
}

/* Starts a range that has been counted at *total, and empties it to be filled. */
static void open_range(struct range *range, size_t *total) {
    range->first = (int)*total;
    *total += (size_t)range->count;
    range->count = 0;
}

static void number_links(const struct linker *linker) {
    const struct dissection *self = linker->self;
    for (int i = 0; i < self->link_count; i++) {
        owner_of(self, &linker->links[i])->count++;
    }
    size_t total = 0;
    for (struct box *box = self->boxes; box < self->boxes + self->box_count; box++) {
        open_range(&box->own[0], &total);
        open_range(&box->own[1], &total);
    }
    for (int i = 0; i < self->link_count; i++) {
        struct range *own = owner_of(self, &linker->links[i]);
        const int number = own->first + own->count++;
        linker->number_of[i] = number;
        linker->link_of[number] = i;
        self->rows[number] = linker->links[i].row;
    }
}

/* Counts the links at every border that they pass, and lists them too once there is room. */
static void trace_links(const struct linker *linker) {
    const struct dissection *self = linker->self;
    for (int number = 0; number < self->link_count; number++) {
        const int *tile = linker->links[linker->link_of[number]].tile;
        for (int passage = ENTERING; passage <= LEAVING; passage++) {
            for (int b = tile[passage]; !box_holds(self, b, tile[1 - passage]);
                 b = self->boxes[b].parent) {
                struct range *border = &self->boxes[b].border[passage];
                if (self->borders) {
                    self->borders[border->first + border->count] = number;
                }
                border->count++;
            }
        }
    }
}

static lbeig_status list_borders(const struct linker *linker, lbeig_error *error) {
    struct dissection *self = linker->self;
    trace_links(linker);
    size_t total = 0;
    for (struct box *box = self->boxes; box < self->boxes + self->box_count; box++) {
        for (int i = 0; i < 2; i++) {
            const int border = box->border[i].count, own = box->own[i].count;
            const int wider = border > own ? border : own;
            self->widest = wider > self->widest ? wider : self->widest;
            open_range(&box->border[i], &total);
        }
    }
    self->borders = total <= INT_MAX ? allocate(total, sizeof *self->borders) : NULL;
    if (!self->borders) {
        return OUT_OF_MEMORY(error);
    }
    trace_links(linker);
    return LBEIG_OK;
}

static bool leaves_its_tile(const struct linker *linker, const struct share *share) {
    const int *tile = linker->links[share->link].tile;
    return tile[ENTERING] != tile[LEAVING];
}

static size_t sorting_key(const struct linker *linker, const struct share *share) {
    return (leaves_its_tile(linker, share) ? linker->sector->nodes : 0) + (size_t)share->place;
}

/* Links within tiles come first, and each kind goes by the node that it reads. */
static void sort_shares(const struct linker *linker) {
    for (size_t i = 0; i < linker->share_count; i++) {
        linker->starts[sorting_key(linker, &linker->shares[i]) + 1]++;
    }
    for (size_t key = 0; key < 2 * linker->sector->nodes; key++) {
        linker->starts[key + 1] += linker->starts[key];
    }
    for (size_t i = 0; i < linker->share_count; i++) {
        linker->sorted[linker->starts[sorting_key(linker, &linker->shares[i])]++] = (int)i;
    }
}

static bool starts_piece(const struct linker *linker, size_t i) {
    const struct share *share = &linker->shares[linker->sorted[i]];
    const struct share *last = i > 0 ? &linker->shares[linker->sorted[i - 1]] : NULL;
    return !last || last->link != share->link || last->place != share->place;
}

static void add_piece(const struct linker *linker, const struct share *share) {
    struct dissection *self = linker->self;
    struct box *tile = &self->boxes[linker->places[share->place].tile];
    struct range *pieces = &tile->pieces[leaves_its_tile(linker, share)];
    if (pieces->count++ == 0) {
        pieces->first = self->piece_count;
    }
    self->pieces[self->piece_count++] =
        (struct piece){linker->number_of[share->link], self->nodes[share->place]};
}

/* Adds `factor` times the derivative of what a share reads to the last piece. */
static void add_weights(const struct dissection *self, const struct share *share,
                        double complex factor, const double collided[MAX_Q]) {
    const size_t start = (size_t)(self->piece_count - 1) * (size_t)self->q;
    double *weights = number_at(self, self->weights, start);
    for (int part = 0; part < self->parts; part++) {
        const double scale = part ? cimag(factor) : creal(factor);
        if (share->quantity == BEFORE_COLLISION) {
            weights[share->direction * self->parts + part] += scale;
            continue;
        }
        for (int k = 0; k < self->q; k++) {
            weights[k * self->parts + part] += scale * collided[k];
        }
    }
}

static lbeig_status make_pieces(const struct linker *linker, lbeig_error *error) {
    struct dissection *self = linker->self;
    sort_shares(linker);
    size_t count = 0;
    for (size_t i = 0; i < linker->share_count; i++) {
        count += starts_piece(linker, i);
    }
    self->pieces = allocate(count, sizeof *self->pieces);
    self->weights = allocate(count * (size_t)(self->q * self->parts), sizeof *self->weights);
    if (!self->pieces || !self->weights) {
        return OUT_OF_MEMORY(error);
    }
    const double complex reciprocal = 1 / self->shift;
    double collision[MAX_Q][MAX_Q];
    int place = -1; /* of that collision */
    for (size_t i = 0; i < linker->share_count; i++) {
        const struct share *share = &linker->shares[linker->sorted[i]];
        if (share->place != place) {
            place = share->place;
            model_collision_at(linker->sector->model, linker->places[place].x, collision);
        }
        if (starts_piece(linker, i)) {
            add_piece(linker, share);
        }
        add_weights(self, share, conj(share->weight * reciprocal), collision[share->direction]);
    }
    return LBEIG_OK;
}

static lbeig_status link_all(struct linker *linker, struct arena *arena, lbeig_error *error) {
    struct dissection *self = linker->self;
    const size_t nodes = linker->sector->nodes;
    linker->place_of = arena_allocate(arena, nodes, sizeof *linker->place_of);
    linker->places = arena_allocate(arena, nodes, sizeof *linker->places);
    linker->starts = arena_allocate(arena, 2 * nodes + 1, sizeof *linker->starts);
    TRY(arena_status(arena, error));
    find_places(linker);
    TRY(read_rows(linker, error));
    self->link_count = (int)linker->link_count;
    self->rows = allocate(linker->link_count, sizeof *self->rows);
    linker->number_of = arena_allocate(arena, linker->link_count, sizeof *linker->number_of);
    linker->link_of = arena_allocate(arena, linker->link_count, sizeof *linker->link_of);
    linker->sorted = arena_allocate(arena, linker->share_count, sizeof *linker->sorted);
    if (!self->rows || arena->failed) {
        return OUT_OF_MEMORY(error);
    }
    number_links(linker);
    TRY(list_borders(linker, error));
    return make_pieces(linker, error);
}

lbeig_status dissection_link(struct dissection *self, const struct resolvent_request *request,
                             lbeig_error *error) {
    struct linker linker = {.self = self, .sector = request->sector, .wave = request->wave};
    struct arena arena = {0};
    const lbeig_status status = link_all(&linker, &arena, error);
    arena_release(&arena);
    free(linker.links);
    free(linker.shares);
    return status;
}

/* From the rows of the step to the links: E, G, and which links pass the border of each box. */
#include "base/memory.h"
#include "operator/resolvent/dissection.h"

#include <limits.h>
#include <math.h>
#include <string.h>

struct link {
    int row;
    int tile[2]; /* by passage: the one that it enters, and the one that it leaves */
    int owner;   /* the box that eliminates it */
};

struct link_term {
    int link;
    int place; /* of its node in self->nodes */
    short index;
    unsigned char quantity;
    bool leaves;           /* its tile */
    double complex weight; /* with the phase, and over the shift */
};

struct place {
    int tile;
    int x[3];
    int rank; /* among the nodes at x: the populations, the taps, and then the streamed ones */
};

struct linker {
    struct dissection *self;
    const struct sector *sector;
    const double *wave;
    double complex reciprocal; /* of the shift */
    size_t nodes;
    int *place_of;        /* [nodes] the inverse of self->nodes */
    struct place *places; /* [nodes] */

    /* As the rows give them. */
    size_t link_count, link_capacity, term_count, term_capacity;
    struct link *links;
    struct link_term *terms;

    int *number_of; /* [link_count] the final number of each of those links */
    int *link_of;   /* [link_count] its inverse */
    int *sorted;    /* [term_count] the terms, piece by piece */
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
        struct place *place = &linker->places[linker->place_of[at.node]];
        for (int rank = nodes_at(sector->model, at.x) - 1; rank >= 0; rank--) {
            memcpy(place[rank].x, at.x, sizeof at.x);
            place[rank].rank = rank;
        }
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
                                  .index = j,
                                  .quantity = AFTER_COLLISION,
                                  .weight = 1,
                                  .cell = box_cell(sector->size, source)};
}

/* Lists a term at each node that it reads: a result of a later stage reads the taps too. */
static void add_term(struct linker *linker, const struct term *term, struct link_term added) {
    const struct model *model = linker->sector->model;
    const bool reads_taps =
        term->quantity == AFTER_COLLISION ||
        (term->quantity == FIELD &&
         collision_stage_of(&model->collision, term->index)->kernel.columns > model->lattice.q);
    added.place += term->quantity == TAP ? 1 + term->index / model->lattice.q : 0;
    added.place += term->quantity == AFTER_STREAMING ? 1 + tap_nodes(model) : 0;
    for (int rank = 0; rank <= (reads_taps ? tap_nodes(model) : 0); rank++, added.place++) {
        linker->terms[linker->term_count++] = added;
    }
}

/* Gives a row of a tile one link for each tile that it reads. */
static void add_row(struct linker *linker, int index, const struct place *own,
                    const struct row *row) {
    const size_t first = linker->link_count;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        const int place = linker->place_of[sector_node(linker->sector, term->cell)];
        const int source = linker->places[place].tile;
        size_t link = first;
        while (link < linker->link_count && linker->links[link].tile[LEAVING] != source) {
            link++;
        }
        if (link == linker->link_count) {
            linker->links[linker->link_count++] = (struct link){index, {own->tile, source}, 0};
        }
        double complex weight = term->weight * (own->rank == 0 ? linker->reciprocal : 1);
        if (linker->wave) {
            weight *= cexp(I * dot_mixed(term->offset, linker->wave));
        }
        add_term(linker, term,
                 (struct link_term){(int)link, place, (short)term->index,
                                    (unsigned char)term->quantity, source != own->tile, weight});
    }
}

/* That of unknown j at a place. */
static void find_row(const struct sector *sector, const struct place *place, int j,
                     struct row *row) {
    const struct model *model = sector->model;
    const int tap = (place->rank - 1) * model->lattice.q + j;
    row->count = 0;
    if (place->rank == 0 || place->rank > tap_nodes(model)) {
        sector_row(sector, place->rank == 0 ? AFTER_STEP : AFTER_STREAMING, place->x, j, row);
    } else if (tap < model->collision.tap_count) {
        sector_row(sector, TAP, place->x, tap, row);
    }
}

/* The fields of other tiles that the taps of one tile have read so far. */
struct imports {
    int tile, count;
    struct {
        struct term field, tap;
    } items[MAX_Q];
};

/* Several nodes of a tile may read one field of the same node outside it. All but the first take it
 * from that one's tap instead, so that one link crosses the border for them all. */
static void share_tap(const struct linker *linker, const struct place *place, int j,
                      struct imports *imports, struct row *row) {
    const struct sector *sector = linker->sector;
    struct term *term = row->terms;
    if (place->rank == 0 || row->count != 1 || term->quantity != FIELD || term->weight != 1 ||
        linker->wave ||
        linker->places[linker->place_of[sector_node(sector, term->cell)]].tile == place->tile) {
        return;
    }
    imports->count = imports->tile == place->tile ? imports->count : 0;
    imports->tile = place->tile;
    for (int i = 0; i < imports->count; i++) {
        const struct term *field = &imports->items[i].field;
        if (field->cell == term->cell && field->index == term->index) {
            *term = imports->items[i].tap;
            return;
        }
    }
    if (imports->count < MAX_Q) {
        imports->items[imports->count].field = *term;
        imports->items[imports->count++].tap =
            (struct term){.index = (place->rank - 1) * sector->model->lattice.q + j,
                          .quantity = TAP,
                          .weight = 1,
                          .cell = box_cell(sector->size, place->x)};
    }
}

static bool make_room(struct linker *linker, size_t more) {
    return linker->term_count + more <= INT_MAX &&
           reserve(&linker->links, &linker->link_capacity, linker->link_count + more,
                   sizeof *linker->links) &&
           reserve(&linker->terms, &linker->term_capacity, linker->term_count + more,
                   sizeof *linker->terms);
}

static lbeig_status read_rows(struct linker *linker, lbeig_error *error) {
    const struct dissection *self = linker->self;
    const size_t most = MAX_TERMS * (size_t)(1 + tap_nodes(linker->sector->model));
    struct row row;
    struct imports imports = {0};
    TRY_ALLOCATED(make_room(linker, self->order + most), error);
    for (size_t i = 0; i < linker->nodes; i++) {
        const struct place *place = &linker->places[i];
        const bool streams = place->rank == 0 && only_streams(linker->sector, place->x);
        for (int j = 0; j < self->q; j++) {
            if (streams) {
                streaming_row(linker->sector, place->x, j, &row);
            } else {
                find_row(linker->sector, place, j, &row);
                share_tap(linker, place, j, &imports, &row);
            }
            TRY_ALLOCATED(make_room(linker, most), error);
            add_row(linker, (int)i * self->q + j, place, &row);
        }
    }
    return LBEIG_OK;
}

/* The smallest box that holds both ends of a link. */
static int common_box(const struct dissection *self, const struct link *link) {
    int a = link->tile[0], b = link->tile[1];
    while (a != b) {
        if (a > b) {
            a = self->boxes[a].parent;
        } else {
            b = self->boxes[b].parent;
        }
    }
    return a;
}

/* Its u or its v. */
static struct range *owner_of(const struct dissection *self, const struct link *link) {
    const int from = self->boxes[link->tile[LEAVING]].nodes.first;
    const int to = self->boxes[link->tile[ENTERING]].nodes.first;
    return &self->boxes[link->owner].own[from > to];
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
        linker->links[i].owner = common_box(self, &linker->links[i]);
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

/* Counts the links at the border of each tile, and lists them too once there is room. */
static void trace_links(const struct linker *linker) {
    const struct dissection *self = linker->self;
    for (int number = 0; number < self->link_count; number++) {
        const int *tile = linker->links[linker->link_of[number]].tile;
        for (int passage = 0; passage < 2 && tile[ENTERING] != tile[LEAVING]; passage++) {
            struct range *border = &self->boxes[tile[passage]].border[passage];
            if (self->borders) {
                self->borders[border->first + border->count] = number;
            }
            border->count++;
        }
    }
}

/* The same for a larger box, whose border is the outer links of its halves. */
static void merge_halves(const struct dissection *self, struct box *box, enum passage passage) {
    const struct range a = outer_links(self, box, 0, passage);
    const struct range b = outer_links(self, box, 1, passage);
    int *links = self->borders;
    box->border[passage].count = a.count + b.count;
    for (int i = 0, j = 0; links && i + j < a.count + b.count;) {
        int *next = &links[box->border[passage].first + i + j];
        const bool is_a = j == b.count || (i < a.count && links[a.first + i] < links[b.first + j]);
        *next = links[is_a ? a.first + i++ : b.first + j++];
    }
}

static void trace_borders(const struct linker *linker) {
    const struct dissection *self = linker->self;
    trace_links(linker);
    for (int b = self->box_count - 1; b >= 0; b--) {
        if (!box_is_tile(&self->boxes[b])) {
            merge_halves(self, &self->boxes[b], ENTERING);
            merge_halves(self, &self->boxes[b], LEAVING);
        }
    }
}

static lbeig_status list_borders(const struct linker *linker, lbeig_error *error) {
    struct dissection *self = linker->self;
    trace_borders(linker);
    size_t total = 0;
    for (struct box *box = self->boxes; box < self->boxes + self->box_count; box++) {
        for (int i = 0; i < 2; i++) {
            const int border = box->border[i].count;
            const int unknowns = box_is_tile(box) ? box->nodes.count * self->q : 0;
            self->widest = (int)fmax(fmax(self->widest, border), fmax(unknowns, box->own[i].count));
            open_range(&box->border[i], &total);
        }
    }
    self->borders =
        total <= INT_MAX ? arena_allocate(self->arena, total, sizeof *self->borders) : NULL;
    TRY_ALLOCATED(self->borders, error);
    trace_borders(linker);
    return LBEIG_OK;
}

static size_t sorting_key(const struct linker *linker, const struct link_term *term) {
    return (term->leaves ? linker->nodes : 0) + (size_t)term->place;
}

/* Links within tiles come first, and each kind goes by the node that it reads. */
static void sort_terms(const struct linker *linker) {
    for (size_t i = 0; i < linker->term_count; i++) {
        linker->starts[sorting_key(linker, &linker->terms[i]) + 1]++;
    }
    for (size_t key = 0; key < 2 * linker->nodes; key++) {
        linker->starts[key + 1] += linker->starts[key];
    }
    for (size_t i = 0; i < linker->term_count; i++) {
        linker->sorted[linker->starts[sorting_key(linker, &linker->terms[i])]++] = (int)i;
    }
}

static bool starts_piece(const struct linker *linker, size_t i) {
    const struct link_term *term = &linker->terms[linker->sorted[i]];
    const struct link_term *last = i > 0 ? &linker->terms[linker->sorted[i - 1]] : NULL;
    return !last || last->link != term->link || last->place != term->place;
}

static void add_piece(const struct linker *linker, const struct link_term *term) {
    struct dissection *self = linker->self;
    struct box *tile = &self->boxes[linker->places[term->place].tile];
    struct range *pieces = &tile->pieces[term->leaves];
    if (pieces->count++ == 0) {
        pieces->first = self->piece_count;
    }
    self->pieces[self->piece_count++] = (struct piece){linker->number_of[term->link], term->place};
}

/* Adds the derivative of a term to its piece. */
static void add_weights(const struct linker *linker, const struct link_term *term, int piece) {
    const struct dissection *self = linker->self;
    const struct place *place = &linker->places[term->place];
    real *weights = number_at(self, self->weights, (size_t)piece * (size_t)self->q);
    double room[2 * MAX_Q];
    const double *slopes = &(double){1};
    int count = 1;
    if (term->quantity == FIELD || term->quantity == AFTER_COLLISION) {
        slopes = model_slopes(linker->sector->model, term->quantity, place->x, term->index, room,
                              &count);
        slopes += place->rank * self->q;
        count -= place->rank * self->q;
    } else {
        weights = number_at(self, weights, (size_t)(term->index % self->q));
    }
    for (int part = 0; part < self->parts; part++) {
        const double scale = part ? -cimag(term->weight) : creal(term->weight);
        for (int k = 0; k < count && k < self->q; k++) {
            weights[k * self->parts + part] += (real)(scale * slopes[k]);
        }
    }
}

static lbeig_status make_pieces(const struct linker *linker, lbeig_error *error) {
    struct dissection *self = linker->self;
    sort_terms(linker);
    size_t count = 0;
    for (size_t i = 0; i < linker->term_count; i++) {
        count += starts_piece(linker, i);
    }
    self->pieces = arena_allocate(self->arena, count, sizeof *self->pieces);
    self->weights =
        arena_allocate(self->arena, count * (size_t)(self->q * self->parts), sizeof *self->weights);
    SCOPED(free_at) size_t *first_term = allocate(count + 1, sizeof *first_term);
    TRY(arena_status(self->arena, error));
    TRY_ALLOCATED(first_term, error);
    for (size_t i = 0; i < linker->term_count; i++) {
        if (starts_piece(linker, i)) {
            add_piece(linker, &linker->terms[linker->sorted[i]]);
        }
        first_term[self->piece_count] = i + 1;
    }
#pragma omp parallel for num_threads(self->threads)
    for (int piece = 0; piece < self->piece_count; piece++) {
        for (size_t i = first_term[piece]; i < first_term[piece + 1]; i++) {
            add_weights(linker, &linker->terms[linker->sorted[i]], piece);
        }
    }
    return LBEIG_OK;
}

static lbeig_status link_all(struct linker *linker, struct arena *arena, lbeig_error *error) {
    struct dissection *self = linker->self;
    const size_t nodes = linker->nodes;
    linker->place_of = arena_allocate(arena, nodes, sizeof *linker->place_of);
    linker->places = arena_allocate(arena, nodes, sizeof *linker->places);
    linker->starts = arena_allocate(arena, 2 * nodes + 1, sizeof *linker->starts);
    TRY(arena_status(arena, error));
    find_places(linker);
    TRY(read_rows(linker, error));
    self->link_count = (int)linker->link_count;
    self->rows = arena_allocate(self->arena, linker->link_count, sizeof *self->rows);
    linker->number_of = arena_allocate(arena, linker->link_count, sizeof *linker->number_of);
    linker->link_of = arena_allocate(arena, linker->link_count, sizeof *linker->link_of);
    linker->sorted = arena_allocate(arena, linker->term_count, sizeof *linker->sorted);
    TRY(arena_status(arena, error));
    TRY(arena_status(self->arena, error));
    number_links(linker);
    TRY(list_borders(linker, error));
    return make_pieces(linker, error);
}

lbeig_status dissection_link(struct dissection *self, const struct resolvent_request *request,
                             lbeig_error *error) {
    struct linker linker = {.self = self,
                            .sector = request->sector,
                            .wave = request->wave,
                            .reciprocal = 1 / request->shift,
                            .nodes = self->order / (size_t)self->q};
    SCOPED(arena_release) struct arena arena = {0};
    const lbeig_status status = link_all(&linker, &arena, error);
    free(linker.links);
    free(linker.terms);
    return status;
}

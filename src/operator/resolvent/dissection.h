/* Nested dissection, for any step.
 *
 * The nodes are grouped in tiles, two long each way. A link is what one row of A reads in one
 * tile: in the bulk, a population that streams. With G giving the links, over the shift, and E
 * adding each to its row, A = shift E G. So (A - shift I) y = b becomes
 *
 *     y = E s - b / shift,        s = G y.
 *
 * A box of tiles maps the links that enter it to those that leave it, out = T in + r, where r comes
 * from b. Let u run from the first half of a box to the second, and v back. Each half returns some
 * of what it gets, by the blocks P and Q of its T:
 *
 *     u = P v + r_u,    v = Q u + r_v,    so    u = (I - P Q)^-1 (r_u + P r_v).
 *
 * That eliminates u and v, and gives the T of the whole box. A tile likewise eliminates the links
 * within it, by (I - G E)^-1. A solve rises through the tree of boxes to find each r, and descends
 * to find the links, adding what enters a box to its r_u and r_v. The adjoint runs every link
 * backwards through the same numbers.
 *
 * The stages of the step are not multiplied out. The taps of a node, and its streamed populations
 * if a rule reads them, are further unknowns, whose rows are not over the shift and have b = 0.
 * They come in sets of q, each of which counts as one more node of the same tile.
 *
 * Pivots are sought within a box alone. A box without inflow absorbs, so that is safe for a shift
 * near the unit circle or outside it. For any shift, a trial solve decides. */
#ifndef RESOLVENT_DISSECTION_H
#define RESOLVENT_DISSECTION_H

#include "operator/resolvent/block.h"
#include "operator/resolvent/resolvent.h"

#define TILE_SIDE 2

/* The two ways to pass the border of a box. */
enum passage {
    ENTERING,
    LEAVING,
    /* As a third index: what belongs to neither, such as a link within a tile. */
    INSIDE
};

struct range {
    int first, count;
};

/* Box 0 is the whole. Below the few that threads share, boxes are numbered level by level. All that
 * they own is stored in that order, so that a solve reads long runs of memory either way. The links
 * that a box eliminates therefore end the lists of its halves. */
struct box {
    int halves; /* the first, which the second follows; 0 in a tile */
    int parent;
    int depth;
    struct range within; /* the boxes, for one that is the task of a thread */
    struct range nodes;
    struct range own[2];    /* the links that it eliminates: u and v, or in a tile all and none */
    struct range border[2]; /* by passage: its part of `borders` */
    struct range pieces[2]; /* of a tile: those of its own links, and of those that leave */
    bool is_inverted;       /* as in its divisor */
    int sign;               /* likewise */
    size_t start[3];        /* by passage: its place in `factors` */
};

/* The q entries of a row of G at one node, which has this place in `nodes`. */
struct piece {
    int link, place;
};

struct dissection {
    struct arena *arena; /* holds all its arrays */
    int q, parts;
    size_t order; /* with the further unknowns, which come last */
    double complex shift;
    int threads;

    int box_count;
    struct box *boxes;
    int *nodes; /* the sector's, tile by tile */

    int link_count, piece_count;
    int *rows;    /* [link_count] E: the row that each link adds to, as q place + j */
    int *borders; /* for each box and passage, its links in increasing order */
    int widest;   /* no box has more links of one passage or of its own, nor a tile more unknowns */
    struct piece *pieces;
    real *weights; /* [piece_count][q] numbers: conj(G) */

    /* By passage, since either half of a solve reads only one of the first two. */
    real *factors[3];
    lapack_int *pivots; /* [link_count] */

    /* These have room for LINOP_BLOCK numbers in each entry. */
    real *links; /* [link_count] r, and later s */

    real *scratch; /* [threads][SOLVE_VECTORS][widest] */
};

#define SOLVE_VECTORS 3

/* The nodes that hold the taps of a node, and all that stand for the node x of the model. */
static inline int tap_nodes(const struct model *model) {
    return (model->collision.tap_count + model->lattice.q - 1) / model->lattice.q;
}

static inline int nodes_at(const struct model *model, const int x[3]) {
    return 1 + tap_nodes(model) + model_has_role(model, x, IS_READ_BY_RULE);
}

/* The stages of construction, in order. */
lbeig_status dissection_cut(struct dissection *self, const struct sector *sector,
                            lbeig_error *error);
lbeig_status dissection_link(struct dissection *self, const struct resolvent_request *request,
                             lbeig_error *error);
lbeig_status dissection_factor(struct dissection *self, const char *size_setting,
                               lbeig_error *error);

/* y = (A - shift I)^-1 b, or its adjoint, as well as the factors give it. There are `width`
 * vectors one after another, which is 1 or LINOP_BLOCK. */
void dissection_solve(const struct dissection *self, bool is_adjoint, int width, const double *b,
                      double *y);

/* b <- b - (A - shift I) y, or with the adjoint. */
void dissection_subtract_image(const struct dissection *self, bool is_adjoint, const double *y,
                               double *b);

/* The resolvent, in each precision. */
lbeig_status dissection_create(const struct resolvent_request *request, struct linop *op,
                               lbeig_error *error);
#ifndef ROUGH
lbeig_status rough_dissection_create(const struct resolvent_request *request, struct linop *op,
                                     lbeig_error *error);
#endif

static inline bool box_is_tile(const struct box *box) {
    return box->halves == 0;
}

/* Whether the halves of a box are worth a task each. Several for each thread even out the work. */
static inline bool box_is_shared(const struct dissection *self, const struct box *box) {
    const int tasks = 4 * self->threads;
    const int nodes = self->boxes[0].nodes.count;
    return self->threads > 1 && !box_is_tile(box) && box->nodes.count > nodes / tasks;
}

/* The unknown of a tile that a link adds to. */
static inline int tile_row(const struct dissection *self, const struct box *tile, int link) {
    return self->rows[link] - tile->nodes.first * self->q;
}

/* Number i of an array of numbers. */
static inline real *number_at(const struct dissection *self, real *numbers, size_t i) {
    return numbers + i * (size_t)self->parts;
}

/* The links of a half that pass the border of the whole box too: a part of `borders`. */
static inline struct range outer_links(const struct dissection *self, const struct box *box,
                                       int half, enum passage passage) {
    const struct range all = self->boxes[box->halves + half].border[passage];
    const int inner = box->own[passage == LEAVING ? half : 1 - half].count;
    return (struct range){all.first, all.count - inner};
}

/* Which of u and v the outer links of a half act on, if they enter, or depend on, if they leave. */
static inline int coupled_side(int half, enum passage passage) {
    return passage == ENTERING ? half : 1 - half;
}

/* The block of a half's T between those, with a row for each outer link. For links that enter it
 * is therefore the adjoint. */
static inline struct block box_coupling(const struct dissection *self, const struct box *box,
                                        int half, enum passage passage) {
    struct block block = {.at = number_at(self, self->factors[passage], box->start[passage])};
    for (int k = 0; k <= half; k++) {
        block = block_at(block_end(block), outer_links(self, box, k, passage).count,
                         box->own[coupled_side(k, passage)].count, self->parts);
    }
    return block;
}

/* P of the first half, or Q of the second. */
static inline struct block box_reflection(const struct dissection *self, const struct box *box,
                                          int half) {
    const size_t u = (size_t)box->own[0].count, v = (size_t)box->own[1].count;
    const size_t start = box->start[INSIDE] + (half ? u * v + u * u : 0);
    return block_at(number_at(self, self->factors[INSIDE], start), box->own[half].count,
                    box->own[1 - half].count, self->parts);
}

/* I - P Q, which is stored between them, or a tile's I - G E. */
static inline struct divisor box_divisor(const struct dissection *self, const struct box *box) {
    const struct range u = box->own[0];
    real *at = block_end(box_reflection(self, box, 0));
    return (struct divisor){block_at(at, u.count, u.count, self->parts), self->pivots + u.first,
                            box->is_inverted, box->sign};
}

#endif

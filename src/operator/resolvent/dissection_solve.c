/* A solve: up the tree of boxes and down again. Its time is that of reading the factors. */
#include "base/threads.h"
#include "operator/resolvent/block.h"
#include "operator/resolvent/dissection.h"

#include <float.h>
#include <omp.h>
#include <string.h>

/* Its arrays have an entry for each link or unknown, with a number of each of `width` vectors. */
struct solve {
    const struct dissection *self;
    bool is_adjoint;
    enum passage inward, outward; /* the adjoint runs the links backwards */
    double complex scale;         /* of b */
    double unit;                  /* of y, which keeps it within the range of a real */
    int width;
    size_t size; /* the reals in an entry */
    const double *b;
    double *result;
};

static real *entry_at(const struct solve *solve, real *entries, int i) {
    return entries + (size_t)i * solve->size;
}

/* y[i] <- y[i] + x[k]. */
static void add_entry(const struct solve *solve, real *x, int k, real *y, int i) {
    if (solve->size == 1) {
        y[i] += x[k];
    }
    for (size_t part = 0; part + 1 < solve->size; part += 2) {
        *(real_pair *)(entry_at(solve, y, i) + part) +=
            *(real_pair *)(entry_at(solve, x, k) + part);
    }
}

static void clear(const struct solve *solve, int count, real *entries) {
    memset(entries, 0, (size_t)count * solve->size * sizeof *entries);
}

/* ---- Tiles. Their part of y is held in the scratch, for as long as they are worked on. ---- */

/* The vectors are in another order than the tiles, so their nodes are fetched so many ahead. */
#define NODES_AHEAD 12

struct tile_solve {
    const struct solve *solve;
    const struct box *tile;
    real *y, *scratch;
};

SPECIALISED void apply_pieces_of(int parts, size_t q, const struct tile_solve *work,
                                 struct range pieces, int first_link, real *s) {
    const struct solve *solve = work->solve;
    const struct dissection *self = solve->self;
    for (int i = pieces.first; i < pieces.first + pieces.count; i++) {
        const struct piece piece = self->pieces[i];
        real *link = entry_at(solve, s, piece.link - first_link);
        real *node = entry_at(solve, work->y, (piece.place - work->tile->nodes.first) * (int)q);
        columns_apply(parts, 1, q, !solve->is_adjoint, solve->width,
                      self->weights + (size_t)i * q * (size_t)parts,
                      solve->is_adjoint ? link : node, solve->is_adjoint ? node : link);
    }
}

/* s <- s + G y for some pieces, or y <- y + G^H s. The first entry of s is that of `first_link`.
 * The loops are unrolled for the commonest case. */
VECTORISED static void apply_pieces(const struct tile_solve *work, struct range pieces,
                                    int first_link, real *s) {
    const size_t q = (size_t)work->solve->self->q;
    if (work->solve->self->parts == 2) {
        apply_pieces_of(2, q, work, pieces, first_link, s);
    } else if (q == 9) {
        apply_pieces_of(1, 9, work, pieces, first_link, s);
    } else {
        apply_pieces_of(1, q, work, pieces, first_link, s);
    }
}

/* Takes a node's part of y from b, or gives it to the result. */
SPECIALISED void copy_node(const struct solve *solve, size_t parts, size_t width, int place,
                           bool loads, real *node) {
    const struct dissection *self = solve->self;
    const size_t q = (size_t)self->q;
    const int later = place + NODES_AHEAD < self->boxes->nodes.count ? place + NODES_AHEAD : place;
    for (size_t k = 0; k < width; k++) {
        const size_t at = k * self->order + (size_t)self->nodes[place] * q;
        const double *ahead = (loads ? solve->b : solve->result) +
                              (k * self->order + (size_t)self->nodes[later] * q) * parts;
        __builtin_prefetch(ahead);
        __builtin_prefetch(ahead + q * parts - 1);
        real *y = node + k * parts;
        for (size_t j = 0; loads && j < q; j++, y += width * parts) {
            const double complex value =
                finite_product(solve->scale, vector_get(solve->b, parts == 2, at + j));
            y[0] = (real)(parts == 2 ? creal(value) : creal(solve->scale) * solve->b[at + j]);
            y[parts - 1] = parts == 2 ? (real)cimag(value) : y[0];
        }
        for (size_t j = 0; !loads && j < q; j++, y += width * parts) {
            solve->result[(at + j) * parts] = solve->unit * y[0];
            solve->result[(at + j + 1) * parts - 1] = solve->unit * y[parts - 1];
        }
    }
}

VECTORISED static void copy_tile(const struct tile_solve *work, bool loads) {
    const struct solve copy = *work->solve, *solve = &copy; /* which no store can then change */
    const size_t width = (size_t)solve->width;
    for (int i = 0; i < work->tile->nodes.count; i++) {
        const int place = work->tile->nodes.first + i;
        real *node = entry_at(solve, work->y, i * solve->self->q);
        if (solve->self->parts == 2) {
            copy_node(solve, 2, width, place, loads, node);
        } else {
            width == 1 ? copy_node(solve, 1, 1, place, loads, node)
                       : copy_node(solve, 1, LINOP_BLOCK, place, loads, node);
        }
    }
}

static struct tile_solve load_tile(const struct solve *solve, const struct box *tile,
                                   real *scratch) {
    const struct tile_solve work = {solve, tile, scratch,
                                    entry_at(solve, scratch, solve->self->widest)};
    copy_tile(&work, true);
    return work;
}

/* Adds the tile's own links to y: y <- y + E (I - G E)^-1 G y, or the adjoint of that. */
static void settle_tile(const struct tile_solve *work) {
    const struct solve *solve = work->solve;
    const struct box *tile = work->tile;
    const struct divisor divisor = box_divisor(solve->self, tile);
    const struct range own = tile->own[0];
    real *read = work->scratch, *settled = entry_at(solve, read, own.count);
    clear(solve, own.count, read);
    if (solve->is_adjoint) {
        for (int i = 0; i < own.count; i++) {
            add_entry(solve, work->y, tile_row(solve->self, tile, own.first + i), read, i);
        }
        divisor_apply(&divisor, true, solve->width, read, settled);
        apply_pieces(work, tile->pieces[0], own.first, settled);
    } else {
        apply_pieces(work, tile->pieces[0], own.first, read);
        divisor_apply(&divisor, false, solve->width, read, settled);
        for (int i = 0; i < own.count; i++) {
            add_entry(solve, settled, i, work->y, tile_row(solve->self, tile, own.first + i));
        }
    }
}

/* Between y and the links of one passage: by G for those that leave, by E for those that enter. */
static void pass_border(const struct tile_solve *work, enum passage passage) {
    const struct solve *solve = work->solve;
    const struct dissection *self = solve->self;
    const struct range entering = work->tile->border[ENTERING];
    if (passage == LEAVING) {
        apply_pieces(work, work->tile->pieces[1], 0, self->links);
        return;
    }
    for (int i = entering.first; i < entering.first + entering.count; i++) {
        const int link = self->borders[i], row = tile_row(self, work->tile, link);
        if (solve->is_adjoint) {
            add_entry(solve, work->y, row, self->links, link);
        } else {
            add_entry(solve, self->links, link, work->y, row);
        }
    }
}

/* ---- Boxes of two halves ---- */

/* Replaces r_u and r_v, which lie one after the other, by u and v. */
static void cross(const struct solve *solve, const struct box *box, real *u, real *scratch) {
    const struct dissection *self = solve->self;
    const struct divisor divisor = box_divisor(self, box);
    const bool is_adjoint = solve->is_adjoint;
    real *v = entry_at(solve, u, box->own[0].count);
    memcpy(scratch, u, (size_t)(v - u) * sizeof *u);
    block_apply(box_reflection(self, box, is_adjoint), is_adjoint, solve->width, v, scratch);
    divisor_apply(&divisor, is_adjoint, solve->width, scratch, u);
    block_apply(box_reflection(self, box, !is_adjoint), is_adjoint, solve->width, u, v);
}

/* Adds to the r of the links that go out what u and v give them while nothing comes in. */
static void send_out(const struct solve *solve, const struct box *box, real *scratch) {
    const struct dissection *self = solve->self;
    const int count = box->own[0].count + box->own[1].count;
    real *crossing[2] = {scratch, entry_at(solve, scratch, box->own[0].count)};
    real *out = entry_at(solve, scratch, count);
    memcpy(scratch, entry_at(solve, self->links, box->own[0].first),
           (size_t)count * solve->size * sizeof *scratch);
    cross(solve, box, scratch, out);
    for (int half = 0; half < 2; half++) {
        const struct range outer = outer_links(self, box, half, solve->outward);
        clear(solve, outer.count, out);
        block_apply(box_coupling(self, box, half, solve->outward), false, solve->width,
                    crossing[coupled_side(half, solve->outward)], out);
        for (int i = 0; i < outer.count; i++) {
            add_entry(solve, out, i, self->links, self->borders[outer.first + i]);
        }
    }
}

/* Finds u and v, now that the links that come in are known. */
static void take_in(const struct solve *solve, const struct box *box, real *scratch) {
    const struct dissection *self = solve->self;
    for (int half = 0; half < 2; half++) {
        const struct range outer = outer_links(self, box, half, solve->inward);
        const struct range own = box->own[coupled_side(half, solve->inward)];
        clear(solve, outer.count, scratch);
        for (int i = 0; i < outer.count; i++) {
            add_entry(solve, self->links, self->borders[outer.first + i], scratch, i);
        }
        block_apply(box_coupling(self, box, half, solve->inward), true, solve->width, scratch,
                    entry_at(solve, self->links, own.first));
    }
    cross(solve, box, entry_at(solve, self->links, box->own[0].first), scratch);
}

/* ---- The tree ---- */

static real *own_scratch(const struct dissection *self) {
    const size_t each = (size_t)SOLVE_VECTORS * LINOP_BLOCK * (size_t)self->widest;
    return number_at(self, self->scratch, (size_t)omp_get_thread_num() * each);
}

static void rise_through(const struct solve *solve, const struct box *box, real *scratch) {
    if (box->border[solve->outward].count == 0) {
        return;
    }
    if (box_is_tile(box)) {
        const struct tile_solve work = load_tile(solve, box, scratch);
        settle_tile(&work);
        pass_border(&work, solve->outward);
    } else {
        send_out(solve, box, scratch);
    }
}

static void descend_through(const struct solve *solve, const struct box *box, real *scratch) {
    if (box_is_tile(box)) {
        const struct tile_solve work = load_tile(solve, box, scratch);
        pass_border(&work, solve->inward);
        settle_tile(&work);
        copy_tile(&work, false);
    } else {
        take_in(solve, box, scratch);
    }
}

/* The deepest level first, but each level forwards. */
static void rise_by_levels(const struct solve *solve, struct range boxes) {
    real *scratch = own_scratch(solve->self);
    const struct box *first = solve->self->boxes + boxes.first;
    for (const struct box *end = first + boxes.count, *level = end; end > first; end = level) {
        while (level > first && level[-1].depth == end[-1].depth) {
            level--;
        }
        for (const struct box *box = level; box < end; box++) {
            rise_through(solve, box, scratch);
        }
    }
}

// NOLINTNEXTLINE(misc-no-recursion)
static void rise(const struct solve *solve, const struct box *box) {
    const struct dissection *self = solve->self;
    if (box_is_shared(self, box)) {
#pragma omp task
        rise(solve, &self->boxes[box->halves]);
        rise(solve, &self->boxes[box->halves + 1]);
#pragma omp taskwait
    } else {
        rise_by_levels(solve, box->within);
    }
    rise_through(solve, box, own_scratch(self));
}

// NOLINTNEXTLINE(misc-no-recursion)
static void descend(const struct solve *solve, const struct box *box) {
    const struct dissection *self = solve->self;
    real *scratch = own_scratch(self);
    descend_through(solve, box, scratch);
    if (box_is_shared(self, box)) {
#pragma omp task
        descend(solve, &self->boxes[box->halves]);
        descend(solve, &self->boxes[box->halves + 1]);
    } else {
        for (int i = 0; i < box->within.count; i++) {
            descend_through(solve, &self->boxes[box->within.first + i], scratch);
        }
    }
}

void dissection_solve(const struct dissection *self, bool is_adjoint, int width, const double *b,
                      double *y) {
    const size_t size = (size_t)width * (size_t)self->parts;
    const double unit =
        sizeof(real) < sizeof *b ? vector_largest(size * self->order, b) + DBL_MIN : 1;
    struct solve solve = {self,
                          is_adjoint,
                          is_adjoint ? LEAVING : ENTERING,
                          is_adjoint ? ENTERING : LEAVING,
                          -1 / (is_adjoint ? conj(self->shift) : self->shift) / unit,
                          unit,
                          width,
                          size,
                          .b = b};
    solve.result = y;
    clear(&solve, self->link_count, self->links);
#pragma omp parallel num_threads(self->threads)
    {
        const bool withheld = threads_withhold(0);
        const unsigned mode = tiny_numbers_flush();
#pragma omp single
        {
            rise(&solve, self->boxes);
            descend(&solve, self->boxes);
        }
        tiny_numbers_restore(mode);
        threads_release(withheld);
    }
}

/* A - shift I = shift (E G - I). It is inlined for each `is_complex`. */
static inline void subtract_image(const struct dissection *self, bool is_complex, bool is_adjoint,
                                  const double *y, double *b) {
    const double complex shift = is_adjoint ? conj(self->shift) : self->shift;
    const size_t q = (size_t)self->q;
    for (size_t i = 0; i < self->order; i++) {
        vector_set(b, is_complex, i,
                   vector_get(b, is_complex, i) +
                       finite_product(shift, vector_get(y, is_complex, i)));
    }
    for (int i = 0; i < self->piece_count; i++) {
        const real *weights = number_at(self, self->weights, (size_t)i * q);
        const int placed = self->rows[self->pieces[i].link];
        const size_t row = (size_t)self->nodes[placed / self->q] * q + (size_t)(placed % self->q);
        const size_t node = (size_t)self->nodes[self->pieces[i].place] * q;
        const double complex source = finite_product(shift, vector_get(y, is_complex, row));
        double complex sum = 0;
        for (size_t k = 0; k < q; k++) {
            const double complex weight =
                is_complex ? __builtin_complex((double)weights[2 * k], (double)weights[2 * k + 1])
                           : weights[k];
            if (is_adjoint) {
                vector_set(b, is_complex, node + k,
                           vector_get(b, is_complex, node + k) - finite_product(weight, source));
            }
            sum += is_complex ? finite_product(conj(weight), vector_get(y, true, node + k))
                              : creal(weight) * y[node + k];
        }
        if (!is_adjoint) {
            vector_set(b, is_complex, row,
                       vector_get(b, is_complex, row) - finite_product(shift, sum));
        }
    }
}

VECTORISED void dissection_subtract_image(const struct dissection *self, bool is_adjoint,
                                          const double *y, double *b) {
    self->parts == 2 ? subtract_image(self, true, is_adjoint, y, b)
                     : subtract_image(self, false, is_adjoint, y, b);
}

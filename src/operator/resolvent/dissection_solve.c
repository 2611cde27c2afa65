/* A solve: up the tree of boxes and down again. Its time is that of reading the factors. */
#include "base/threads.h"
#include "operator/resolvent/block.h"
#include "operator/resolvent/dissection.h"

#include <omp.h>
#include <string.h>

/* Its arrays have an entry for each link or unknown, with a number of each of `width` vectors. */
struct solve {
    const struct dissection *self;
    bool is_adjoint;
    enum passage inward, outward; /* the adjoint runs the links backwards */
    double complex scale;         /* of b */
    int width;
    size_t size; /* the doubles in an entry */
    const double *b;
    double *y, *result; /* the same, if the width is 1 */
};

static double *entry_at(const struct solve *solve, double *entries, int i) {
    return entries + (size_t)i * solve->size;
}

/* y[i] <- y[i] + x[k]. */
static void add_entry(const struct solve *solve, double *x, int k, double *y, int i) {
    if (solve->size == 1) {
        y[i] += x[k];
    }
    for (size_t part = 0; part + 1 < solve->size; part += 2) {
        pair_add(pair_at(entry_at(solve, x, k) + part), entry_at(solve, y, i) + part);
    }
}

static void clear(const struct solve *solve, int count, double *entries) {
    memset(entries, 0, (size_t)count * solve->size * sizeof *entries);
}

/* y <- factor x, where a real array takes the real part of the factor. */
static void scale_numbers(int parts, size_t count, double complex factor, const double *x,
                          double *y) {
    for (size_t i = 0; parts == 1 && i < count; i++) {
        y[i] = creal(factor) * x[i];
    }
    for (size_t i = 0; parts == 2 && i < 2 * count; i += 2) {
        const double re = x[i], im = x[i + 1];
        y[i] = creal(factor) * re - cimag(factor) * im;
        y[i + 1] = creal(factor) * im + cimag(factor) * re;
    }
}

/* ---- Tiles ---- */

SPECIALISED void apply_pieces_of(int parts, size_t q, const struct solve *solve,
                                 struct range pieces, int first_link, double *s) {
    const struct dissection *self = solve->self;
    for (int i = pieces.first; i < pieces.first + pieces.count; i++) {
        double *link = entry_at(solve, s, self->pieces[i].link - first_link);
        double *node = entry_at(solve, solve->y, self->pieces[i].node * (int)q);
        columns_apply(parts, 1, q, !solve->is_adjoint, solve->width,
                      self->weights + (size_t)i * q * (size_t)parts,
                      solve->is_adjoint ? link : node, solve->is_adjoint ? node : link);
    }
}

/* s <- s + G y for some pieces, or y <- y + G^H s. The first entry of s is that of `first_link`.
 * The loops are unrolled for the commonest case. */
VECTORISED static void apply_pieces(const struct solve *solve, struct range pieces, int first_link,
                                    double *s) {
    const size_t q = (size_t)solve->self->q;
    if (solve->self->parts == 2) {
        apply_pieces_of(2, q, solve, pieces, first_link, s);
    } else if (q == 9) {
        apply_pieces_of(1, 9, solve, pieces, first_link, s);
    } else {
        apply_pieces_of(1, q, solve, pieces, first_link, s);
    }
}

/* Takes the tile's part of y from b, or gives it to the result. */
static void copy_tile(const struct solve *solve, const struct box *tile, bool loads) {
    const struct dissection *self = solve->self;
    const size_t q = (size_t)self->q, parts = (size_t)self->parts, size = solve->size;
    for (int i = 0; i < tile->nodes.count; i++) {
        const size_t first = (size_t)self->nodes[tile->nodes.first + i] * q;
        double *y = solve->y + first * size;
        for (size_t k = 0; k < size; k++) {
            const size_t at = (k / parts * self->order + first) * parts + k % parts;
            for (size_t j = 0; loads && j < q; j++) {
                y[j * size + k] = solve->b[at + j * parts];
            }
            for (size_t j = 0; !loads && j < q; j++) {
                solve->result[at + j * parts] = y[j * size + k];
            }
        }
        scale_numbers(self->parts, loads ? q * (size_t)solve->width : 0, solve->scale, y, y);
    }
}

/* Adds the tile's own links to y: y <- y + E (I - G E)^-1 G y, or the adjoint of that. */
static void settle_tile(const struct solve *solve, const struct box *tile, double *scratch) {
    const struct dissection *self = solve->self;
    const struct divisor divisor = box_divisor(self, tile);
    const struct range own = tile->own[0];
    const int *rows = self->rows + own.first;
    double *read = scratch, *settled = entry_at(solve, scratch, own.count);
    clear(solve, own.count, read);
    if (solve->is_adjoint) {
        for (int i = 0; i < own.count; i++) {
            add_entry(solve, solve->y, rows[i], read, i);
        }
        divisor_apply(&divisor, true, solve->width, read, settled);
        apply_pieces(solve, tile->pieces[0], own.first, settled);
    } else {
        apply_pieces(solve, tile->pieces[0], own.first, read);
        divisor_apply(&divisor, false, solve->width, read, settled);
        for (int i = 0; i < own.count; i++) {
            add_entry(solve, settled, i, solve->y, rows[i]);
        }
    }
}

/* Between y and the links of one passage: by G for those that leave, by E for those that enter. */
static void pass_border(const struct solve *solve, const struct box *tile, enum passage passage) {
    const struct dissection *self = solve->self;
    if (passage == LEAVING) {
        apply_pieces(solve, tile->pieces[1], 0, self->links);
        return;
    }
    const int *links = self->borders + tile->border[ENTERING].first;
    for (int i = 0; i < tile->border[ENTERING].count; i++) {
        if (solve->is_adjoint) {
            add_entry(solve, solve->y, self->rows[links[i]], self->links, links[i]);
        } else {
            add_entry(solve, self->links, links[i], solve->y, self->rows[links[i]]);
        }
    }
}

/* ---- Boxes of two halves ---- */

/* Replaces r_u and r_v, which lie one after the other, by u and v. */
static void cross(const struct solve *solve, const struct box *box, double *u, double *scratch) {
    const struct dissection *self = solve->self;
    const struct divisor divisor = box_divisor(self, box);
    const bool is_adjoint = solve->is_adjoint;
    double *v = entry_at(solve, u, box->own[0].count);
    memcpy(scratch, u, (size_t)(v - u) * sizeof *u);
    block_apply(box_reflection(self, box, is_adjoint), is_adjoint, solve->width, v, scratch);
    divisor_apply(&divisor, is_adjoint, solve->width, scratch, u);
    block_apply(box_reflection(self, box, !is_adjoint), is_adjoint, solve->width, u, v);
}

/* Adds to the r of the links that go out what u and v give them while nothing comes in. */
static void send_out(const struct solve *solve, const struct box *box, double *scratch) {
    const struct dissection *self = solve->self;
    const int count = box->own[0].count + box->own[1].count;
    double *crossing[2] = {scratch, entry_at(solve, scratch, box->own[0].count)};
    double *out = entry_at(solve, scratch, count);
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
static void take_in(const struct solve *solve, const struct box *box, double *scratch) {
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

static double *own_scratch(const struct dissection *self) {
    const size_t each = (size_t)SOLVE_VECTORS * LINOP_BLOCK * (size_t)self->widest;
    return number_at(self, self->scratch, (size_t)omp_get_thread_num() * each);
}

static void rise_through(const struct solve *solve, const struct box *box, double *scratch) {
    if (box->border[solve->outward].count == 0) {
        return;
    }
    if (box_is_tile(box)) {
        copy_tile(solve, box, true);
        settle_tile(solve, box, scratch);
        pass_border(solve, box, solve->outward);
    } else {
        send_out(solve, box, scratch);
    }
}

static void descend_through(const struct solve *solve, const struct box *box, double *scratch) {
    if (box_is_tile(box)) {
        copy_tile(solve, box, true);
        pass_border(solve, box, solve->inward);
        settle_tile(solve, box, scratch);
        if (solve->width > 1) {
            copy_tile(solve, box, false);
        }
    } else {
        take_in(solve, box, scratch);
    }
}

/* The deepest level first, but each level forwards. */
static void rise_by_levels(const struct solve *solve, struct range boxes) {
    double *scratch = own_scratch(solve->self);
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
    double *scratch = own_scratch(self);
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
    const double complex shift = is_adjoint ? conj(self->shift) : self->shift;
    struct solve solve = {.self = self, .is_adjoint = is_adjoint, .scale = -1 / shift, .b = b};
    solve.inward = is_adjoint ? LEAVING : ENTERING;
    solve.outward = is_adjoint ? ENTERING : LEAVING;
    solve.width = width;
    solve.size = (size_t)width * (size_t)self->parts;
    solve.y = width > 1 ? self->unknowns : y;
    solve.result = y;
    clear(&solve, self->link_count, self->links);
#pragma omp parallel num_threads(self->threads)
    {
        const bool withheld = threads_withhold(0);
#pragma omp single
        {
            rise(&solve, self->boxes);
            descend(&solve, self->boxes);
        }
        threads_release(withheld);
    }
}

/* A - shift I = shift (E G - I). */
void dissection_subtract_image(const struct dissection *self, bool is_adjoint, const double *y,
                               double *b) {
    const double complex shift = is_adjoint ? conj(self->shift) : self->shift;
    const size_t q = (size_t)self->q, parts = (size_t)self->parts;
    scale_numbers(self->parts, self->order, -1 / shift, b, b);
    for (int i = 0; i < self->piece_count; i++) {
        const double *weights = number_at(self, self->weights, (size_t)i * q);
        const size_t row = (size_t)self->rows[self->pieces[i].link] * parts;
        const size_t node = (size_t)self->pieces[i].node * q * parts;
        if (is_adjoint) {
            columns_add(self->parts, 1, q * (size_t)self->parts, weights, y + row, b + node);
        } else {
            columns_dot(self->parts, 1, q * (size_t)self->parts, weights, y + node, b + row);
        }
    }
    for (size_t i = 0; i < self->order * parts; i++) {
        b[i] -= y[i];
    }
    scale_numbers(self->parts, self->order, -shift, b, b);
}

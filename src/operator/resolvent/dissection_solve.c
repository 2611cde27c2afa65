/* A solve: up the tree of boxes and down again. Its time is that of reading the factors. */
#include "base/threads.h"
#include "operator/resolvent/block.h"
#include "operator/resolvent/dissection.h"

#include <omp.h>
#include <string.h>

struct solve {
    const struct dissection *self;
    bool is_adjoint;
    enum passage inward, outward; /* the adjoint runs the links backwards */
    double complex scale;         /* of b */
    const double *b;
    double *y;
};

/* y[i] <- y[i] + x[k], in arrays of numbers. */
static void add_number(int parts, const double *x, int k, double *y, int i) {
    if (parts == 2) {
        ((double complex *)y)[i] += ((const double complex *)x)[k];
    } else {
        y[i] += x[k];
    }
}

static void clear(const struct dissection *self, int count, double *numbers) {
    memset(numbers, 0, (size_t)(count * self->parts) * sizeof *numbers);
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

SPECIALISED void apply_pieces_of(int parts, size_t q, const struct dissection *self,
                                 struct range pieces, bool is_adjoint, int first_link, double *s,
                                 double *y) {
    const size_t length = q * (size_t)parts;
    for (int i = pieces.first; i < pieces.first + pieces.count; i++) {
        const double *weights = self->weights + (size_t)i * length;
        double *link = s + (size_t)(self->pieces[i].link - first_link) * (size_t)parts;
        double *node = y + (size_t)self->pieces[i].node * length;
        if (is_adjoint) {
            columns_add(parts, 1, length, weights, link, node);
        } else {
            columns_dot(parts, 1, length, weights, node, link);
        }
    }
}

/* s <- s + G y for some pieces, or y <- y + G^H s. The first number of s is that of `first_link`.
 * The loops are unrolled for the commonest case. */
static void apply_pieces(const struct dissection *self, struct range pieces, bool is_adjoint,
                         int first_link, double *s, double *y) {
    if (self->parts == 2) {
        apply_pieces_of(2, (size_t)self->q, self, pieces, is_adjoint, first_link, s, y);
    } else if (self->q == 9) {
        apply_pieces_of(1, 9, self, pieces, is_adjoint, first_link, s, y);
    } else {
        apply_pieces_of(1, (size_t)self->q, self, pieces, is_adjoint, first_link, s, y);
    }
}

static void load_tile(const struct solve *solve, const struct box *tile) {
    const struct dissection *self = solve->self;
    for (int i = 0; i < tile->nodes.count; i++) {
        const size_t at =
            (size_t)self->nodes[tile->nodes.first + i] * (size_t)(self->q * self->parts);
        scale_numbers(self->parts, (size_t)self->q, solve->scale, solve->b + at, solve->y + at);
    }
}

/* Adds the tile's own links to y: y <- y + E (I - G E)^-1 G y, or the adjoint of that. */
static void settle_tile(const struct solve *solve, const struct box *tile, double *scratch) {
    const struct dissection *self = solve->self;
    const struct divisor divisor = box_divisor(self, tile);
    const struct range own = tile->own[0];
    const int *rows = self->rows + own.first;
    double *read = scratch, *settled = number_at(self, scratch, (size_t)own.count);
    clear(self, own.count, read);
    if (solve->is_adjoint) {
        for (int i = 0; i < own.count; i++) {
            add_number(self->parts, solve->y, rows[i], read, i);
        }
        divisor_apply(&divisor, true, read, settled);
        apply_pieces(self, tile->pieces[0], true, own.first, settled, solve->y);
    } else {
        apply_pieces(self, tile->pieces[0], false, own.first, read, solve->y);
        divisor_apply(&divisor, false, read, settled);
        for (int i = 0; i < own.count; i++) {
            add_number(self->parts, settled, i, solve->y, rows[i]);
        }
    }
}

/* Between y and the links of one passage: by G for those that leave, by E for those that enter. */
static void pass_border(const struct solve *solve, const struct box *tile, enum passage passage) {
    const struct dissection *self = solve->self;
    if (passage == LEAVING) {
        apply_pieces(self, tile->pieces[1], solve->is_adjoint, 0, self->links, solve->y);
        return;
    }
    const int *links = self->borders + tile->border[ENTERING].first;
    for (int i = 0; i < tile->border[ENTERING].count; i++) {
        if (solve->is_adjoint) {
            add_number(self->parts, solve->y, self->rows[links[i]], self->links, links[i]);
        } else {
            add_number(self->parts, self->links, links[i], solve->y, self->rows[links[i]]);
        }
    }
}

/* ---- Boxes of two halves ---- */

/* Replaces r_u and r_v, which lie one after the other, by u and v. */
static void cross(const struct solve *solve, const struct box *box, double *u, double *scratch) {
    const struct dissection *self = solve->self;
    const struct divisor divisor = box_divisor(self, box);
    const bool is_adjoint = solve->is_adjoint;
    double *v = number_at(self, u, (size_t)box->own[0].count);
    memcpy(scratch, u, (size_t)(v - u) * sizeof *u);
    block_apply(box_reflection(self, box, is_adjoint), is_adjoint, v, scratch);
    divisor_apply(&divisor, is_adjoint, scratch, u);
    block_apply(box_reflection(self, box, !is_adjoint), is_adjoint, u, v);
}

/* Adds to the r of the links that go out what u and v give them while nothing comes in. */
static void send_out(const struct solve *solve, const struct box *box, double *scratch) {
    const struct dissection *self = solve->self;
    const size_t count = (size_t)box->own[0].count + (size_t)box->own[1].count;
    double *crossing[2] = {scratch, number_at(self, scratch, (size_t)box->own[0].count)};
    double *out = number_at(self, scratch, count);
    memcpy(scratch, number_at(self, self->links, (size_t)box->own[0].first),
           count * (size_t)self->parts * sizeof *scratch);
    cross(solve, box, scratch, out);
    for (int half = 0; half < 2; half++) {
        const struct range outer = outer_links(self, box, half, solve->outward);
        clear(self, outer.count, out);
        block_apply(box_coupling(self, box, half, solve->outward), false,
                    crossing[coupled_side(half, solve->outward)], out);
        for (int i = 0; i < outer.count; i++) {
            add_number(self->parts, out, i, self->links, self->borders[outer.first + i]);
        }
    }
}

/* Finds u and v, now that the links that come in are known. */
static void take_in(const struct solve *solve, const struct box *box, double *scratch) {
    const struct dissection *self = solve->self;
    for (int half = 0; half < 2; half++) {
        const struct range outer = outer_links(self, box, half, solve->inward);
        const struct range own = box->own[coupled_side(half, solve->inward)];
        clear(self, outer.count, scratch);
        for (int i = 0; i < outer.count; i++) {
            add_number(self->parts, self->links, self->borders[outer.first + i], scratch, i);
        }
        block_apply(box_coupling(self, box, half, solve->inward), true, scratch,
                    number_at(self, self->links, (size_t)own.first));
    }
    cross(solve, box, number_at(self, self->links, (size_t)box->own[0].first), scratch);
}

/* ---- The tree ---- */

static double *own_scratch(const struct dissection *self) {
    const size_t each = SOLVE_VECTORS * (size_t)self->widest;
    return number_at(self, self->scratch, (size_t)omp_get_thread_num() * each);
}

static void rise_through(const struct solve *solve, const struct box *box, double *scratch) {
    if (box->border[solve->outward].count == 0) {
        return;
    }
    if (box_is_tile(box)) {
        load_tile(solve, box);
        settle_tile(solve, box, scratch);
        pass_border(solve, box, solve->outward);
    } else {
        send_out(solve, box, scratch);
    }
}

static void descend_through(const struct solve *solve, const struct box *box, double *scratch) {
    if (box_is_tile(box)) {
        load_tile(solve, box);
        pass_border(solve, box, solve->inward);
        settle_tile(solve, box, scratch);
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

void dissection_solve(const struct dissection *self, bool is_adjoint, const double *b, double *y) {
    const double complex shift = is_adjoint ? conj(self->shift) : self->shift;
    struct solve solve = {.self = self, .is_adjoint = is_adjoint, .scale = -1 / shift, .b = b};
    solve.inward = is_adjoint ? LEAVING : ENTERING;
    solve.outward = is_adjoint ? ENTERING : LEAVING;
    solve.y = y;
    clear(self, self->link_count, self->links);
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

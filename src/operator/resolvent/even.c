/* The resolvent of the whole domain for states that are even in some mirrors. It factors only the
 * part of the box that those leave, which takes a quarter of the time or less. */
#include "operator/resolvent/resolvent.h"

struct even {
    struct linop_base base;
    const struct sector *whole;
    struct sector part;
    struct linop resolvent; /* of the part */
    size_t *origin;         /* [part.nodes] the node of the whole that each is */
    size_t *source;         /* [whole->order] the unknown of the part that stands for each */
    double *vectors;        /* [2][part.order] */
};

static lbeig_status solve(void *context, const double *b, double *y, lbeig_error *error) {
    const struct even *self = context;
    const size_t q = (size_t)self->part.model->lattice.q;
    double *solution = self->vectors + self->part.order;
    for (size_t node = 0; node < self->part.nodes; node++) {
        memcpy(self->vectors + node * q, b + self->origin[node] * q, q * sizeof *b);
    }
    TRY(linop_apply(&self->resolvent, self->vectors, solution, error));
    for (size_t i = 0; i < self->whole->order; i++) {
        y[i] = solution[self->source[i]];
    }
    return LBEIG_OK;
}

static void match_unknowns(const struct even *self) {
    const struct sector *whole = self->whole, *part = &self->part;
    for (struct walk at = sector_walk(part); at.is_valid; sector_advance(part, &at)) {
        self->origin[at.node] = sector_node(whole, box_cell(whole->size, at.x));
    }
    for (struct row_walk at = {0}; sector_next_row(whole, &at);) {
        int x[3] = {at.node.x[0], at.node.x[1], at.node.x[2]}, j = at.j;
        (void)sector_fold(part, x, &j);
        const size_t node = sector_node(part, box_cell(part->size, x));
        self->source[at.index] = node * (size_t)part->model->lattice.q + (size_t)j;
    }
}

static void release(void *context) {
    struct even *self = context;
    linop_release(&self->resolvent);
    sector_release(&self->part);
}

static lbeig_status build(struct even *self, struct resolvent_request request, const int parity[3],
                          lbeig_error *error) {
    struct arena *arena = &self->base.arena;
    self->base.release = release;
    self->whole = request.sector;
    TRY(sector_init(&self->part, self->whole->model, parity, error));
    self->origin = arena_allocate(arena, self->part.nodes, sizeof *self->origin);
    self->source = arena_allocate(arena, self->whole->order, sizeof *self->source);
    self->vectors = arena_allocate(arena, 2 * self->part.order, sizeof *self->vectors);
    TRY(arena_status(arena, error));
    match_unknowns(self);
    request.sector = &self->part;
    return resolvent_create(&request, &self->resolvent, error);
}

lbeig_status resolvent_create_even(const struct resolvent_request *request, const int parity[3],
                                   struct linop *op, lbeig_error *error) {
    if (!parity[0] && !parity[1] && !parity[2]) {
        return resolvent_create(request, op, error);
    }
    struct even *self = linop_create(op, request->sector->order, false, sizeof *self, NULL);
    TRY_ALLOCATED(self, error);
    TRY(linop_conclude(op, build(self, *request, parity, error)));
    op->apply = solve;
    op->sign = self->resolvent.sign;
    op->is_rough = self->resolvent.is_rough;
    return LBEIG_OK;
}

#include "study/steady/pockets.h"

/* Gives the number `count` to the nodes that links join to `seed`. */
static void flood(const struct model *model, size_t seed, int count, int *number, size_t *stack) {
    const struct domain *domain = &model->domain;
    size_t pending = 0;
    stack[pending++] = seed;
    number[seed] = count;
    while (pending > 0) {
        int x[3];
        box_position(domain->size, stack[--pending], x);
        for (int j = 1; j < model->lattice.q; j++) {
            const int *c = model->lattice.c[j];
            int y[3] = {x[0] + c[0], x[1] + c[1], x[2] + c[2]};
            if (domain_locate(domain, y) && number[box_cell(domain->size, y)] == 0) {
                stack[pending] = box_cell(domain->size, y);
                number[stack[pending++]] = count;
            }
        }
    }
}

static bool meets_density(const struct model *model, const int x[3], const int c[3]) {
    return !domain_has_node(&model->domain, x, c, 1) &&
           boundary_hold(&model->boundary, domain_cut(&model->domain, x, c).side) == HOLDS_DENSITY;
}

/* A population that a wall delays belongs to the node that sent it. */
static void assign(struct pockets *pockets, const struct sector *sector, const int *number) {
    const struct model *model = sector->model;
    const struct domain *domain = &model->domain;
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        const int *x = at.node.x;
        const int *c = model->lattice.c[at.j];
        const unsigned char cell = domain->cell[at.node.cell];
        if (!cell_is_fluid(cell)) {
            int y[3] = {x[0] - c[0], x[1] - c[1], x[2] - c[2]};
            pockets->of[at.index] =
                domain_locate(domain, y) ? number[box_cell(domain->size, y)] - 1 : 0;
            continue;
        }
        pockets->of[at.index] = number[at.node.cell] - 1;
        pockets->is_in_fluid[at.index] = true;
        struct pocket *pocket = &pockets->pocket[pockets->of[at.index]];
        pocket->nodes += at.j == 0;
        pocket->is_open = pocket->is_open || (cell == CELL_EDGE && meets_density(model, x, c));
    }
}

lbeig_status pockets_init(struct pockets *pockets, const struct sector *sector, struct arena *arena,
                          lbeig_error *error) {
    const struct domain *domain = &sector->model->domain;
    *pockets = (struct pockets){0};
    int *number = arena_allocate(arena, domain->cells, sizeof *number); /* from 1 */
    size_t *stack = arena_allocate(arena, domain->nodes, sizeof *stack);
    TRY(arena_status(arena, error));
    for (size_t cell = 0; cell < domain->cells; cell++) {
        if (cell_is_fluid(domain->cell[cell]) && number[cell] == 0) {
            flood(sector->model, cell, ++pockets->count, number, stack);
        }
    }
    pockets->pocket = arena_allocate(arena, (size_t)pockets->count, sizeof *pockets->pocket);
    pockets->of = arena_allocate(arena, sector->order, sizeof *pockets->of);
    pockets->is_in_fluid = arena_allocate(arena, sector->order, sizeof *pockets->is_in_fluid);
    TRY(arena_status(arena, error));
    assign(pockets, sector, number);
    return LBEIG_OK;
}

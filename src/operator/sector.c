#include "operator/sector.h"

#include "base/memory.h"

static bool holds_fluid(const struct sector *sector, const int x[3]) {
    const struct domain *domain = &sector->model->domain;
    return domain->cell[box_cell(domain->size, x)] != CELL_SOLID;
}

static lbeig_status divide(struct sector *sector, const struct lbeig_team *team,
                           lbeig_error *error) {
    const size_t runs = (size_t)team->size;
    sector->run_start = allocate(runs + 1, sizeof *sector->run_start);
    TRY_ALLOCATED(sector->run_start, error);
    size_t nodes = 0;
    int x[3] = {0};
    do {
        nodes += holds_fluid(sector, x);
    } while (box_next(sector->size, x));
    sector->team_order = nodes * (size_t)sector->model->lattice.q;
    size_t passed = 0;
    for (size_t cell = 0, run = 1; cell < sector->cells; cell++, box_next(sector->size, x)) {
        for (; run < runs && passed * runs >= run * nodes; run++) {
            sector->run_start[run] = cell;
        }
        passed += holds_fluid(sector, x);
    }
    sector->run_start[runs] = sector->cells;
    sector->first = sector->run_start[team->rank];
    sector->end = sector->run_start[team->rank + 1];
    return LBEIG_OK;
}

static lbeig_status number_nodes(struct sector *sector, lbeig_error *error) {
    sector->node = allocate(sector->end - sector->first, sizeof *sector->node);
    TRY_ALLOCATED(sector->node, error);
    int count = 0;
    int x[3];
    box_position(sector->size, sector->first, x);
    for (size_t i = 0; i < sector->end - sector->first; i++, box_next(sector->size, x)) {
        sector->node[i] = holds_fluid(sector, x) ? count++ : -1;
    }
    sector->nodes = (size_t)count;
    return LBEIG_OK;
}

lbeig_status sector_init(struct sector *sector, const struct model *model, const int parity[3],
                         lbeig_error *error) {
    const struct domain *domain = &model->domain;
    *sector = (struct sector){.model = model};
    for (int axis = 0; axis < 3; axis++) {
        const int size = domain->size[axis];
        sector->parity[axis] = parity ? parity[axis] : 0;
        sector->size[axis] = sector->parity[axis] ? (size + 1) / 2 : size;
    }
    sector->cells = box_cells(sector->size);
    sector->end = sector->cells;
    if (model->team) {
        TRY_OR_UNDO(divide(sector, model->team, error), sector_release(sector));
    }
    sector->nodes = sector->end - sector->first;
    if (domain->nodes < domain->cells) {
        TRY_OR_UNDO(number_nodes(sector, error), sector_release(sector));
    }
    sector->order = sector->nodes * (size_t)model->lattice.q;
    return LBEIG_OK;
}

void sector_release(struct sector *sector) {
    free(sector->node);
    free(sector->run_start);
    *sector = (struct sector){0};
}

int sector_owner(const struct sector *sector, size_t cell) {
    int owner = 0;
    while (sector->run_start && cell >= sector->run_start[owner + 1]) {
        owner++;
    }
    return owner;
}

int sector_reflect(const struct sector *sector, int axis, int x[3], int *j) {
    x[axis] = sector->model->domain.size[axis] - 1 - x[axis];
    *j = sector->model->lattice.mirror[axis][*j];
    return sector->parity[axis];
}

/* Brings population *j of the node x into the part of the box that is kept. */
static int bring_inside(const struct sector *sector, int x[3], int *j) {
    int factor = 1;
    for (int axis = 0; axis < 3; axis++) {
        if (x[axis] >= sector->size[axis]) {
            factor *= sector_reflect(sector, axis, x, j);
        }
    }
    return factor;
}

int sector_fold(const struct sector *sector, int x[3], int *j) {
    int factor = bring_inside(sector, x, j);
    for (int axis = 0; axis < 3; axis++) {
        if (!sector_on_mirror(sector, x, axis)) {
            continue;
        }
        /* On the mirror, the population that arrives from the kept half stands for both. */
        const int normal = sector->model->lattice.c[*j][axis];
        if (normal < 0) {
            factor *= sector_reflect(sector, axis, x, j);
        } else if (normal == 0 && sector->parity[axis] < 0) {
            factor = 0;
        }
    }
    return factor;
}

bool sector_is_free(const struct sector *sector, const int x[3], int j) {
    int node[3] = {x[0], x[1], x[2]};
    int representative = j;
    return sector_fold(sector, node, &representative) != 0 && representative == j;
}

/* Gives a term of the node x its cell, and takes its mirror image if it lies past a mirror. */
static void place_term(const struct sector *sector, const int x[3], struct term *term) {
    const struct model *model = sector->model;
    const int first = term->quantity == TAP ? model->lattice.q : 0;
    int y[3];
    for (int axis = 0; axis < 3; axis++) {
        y[axis] = wrap(x[axis] + term->offset[axis], model->domain.size[axis]);
        if (y[axis] >= sector->size[axis]) {
            const struct images *images = &model->images[axis];
            const struct image image = term->quantity == FIELD
                                           ? images->field[term->index]
                                           : images->column[first + term->index];
            y[axis] = model->domain.size[axis] - 1 - y[axis];
            term->index = image.index - first;
            term->weight *= sector->parity[axis] * image.sign;
        }
    }
    term->cell = box_cell(sector->size, y);
}

void sector_row(const struct sector *sector, enum quantity quantity, const int x[3], int index,
                struct row *row) {
    const int factor = quantity == TAP ? 1 : sector_fold(sector, (int[]){x[0], x[1], x[2]}, &index);
    model_row(sector->model, quantity, x, index, row);
    row->count = factor == 0 ? 0 : row->count;
    for (struct term *term = row->terms; term < row->terms + row->count; term++) {
        term->weight *= factor;
        place_term(sector, x, term);
    }
}

void sector_populations(const struct sector *sector, const double *state, const int x[3],
                        double f[MAX_Q]) {
    const int q = sector->model->lattice.q;
    for (int j = 0; j < q; j++) {
        int y[3] = {x[0], x[1], x[2]};
        int k = j;
        const int factor = sector_fold(sector, y, &k);
        const size_t cell = box_cell(sector->size, y);
        f[j] = 0;
        if (sector_owns(sector, cell)) {
            f[j] = factor * state[sector_node(sector, cell) * (size_t)q + (size_t)k];
        }
    }
}

/* Which cells hold fluid, and where the walls are. */
#include "domain/domain.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

double domain_level(const struct domain *domain, const double from_centre[3]) {
    double point[3] = {0};
    for (int axis = 0; axis < domain->dimension; axis++) {
        const double period = domain->periodic[axis] ? domain->size[axis] : HUGE_VAL;
        point[axis] = remainder(from_centre[axis], period) / domain->unit;
    }
    return domain->level(domain->level_context, point);
}

/* The level function at x + t c. */
static double level_at(const struct domain *domain, const int x[3], const int c[3], double t) {
    double from_centre[3] = {0};
    for (int axis = 0; axis < domain->dimension; axis++) {
        from_centre[axis] = (x[axis] - domain->centre[axis]) + t * c[axis];
    }
    return domain_level(domain, from_centre);
}

static lbeig_status mark_fluid(struct domain *domain, lbeig_error *error) {
    const size_t *stride = domain->mask_stride;
    unsigned char *cell = domain->cell;
    int x[3] = {0};
    do {
        if (domain->mask) {
            const size_t at = (size_t)x[0] + stride[1] * (size_t)x[1] + stride[2] * (size_t)x[2];
            *cell = domain->mask[at] ? CELL_INTERIOR : CELL_SOLID;
        } else {
            const double level = level_at(domain, x, x, 0);
            if (isnan(level)) {
                return REFUSE(error, "shape", "the shape is not a number at (%g, %g, %g)",
                              (x[0] - domain->centre[0]) / domain->unit,
                              (x[1] - domain->centre[1]) / domain->unit,
                              (x[2] - domain->centre[2]) / domain->unit);
            }
            *cell = level < 0 ? CELL_INTERIOR : CELL_SOLID;
        }
        domain->nodes += *cell++ != CELL_SOLID;
    } while (box_next(domain->size, x));
    return LBEIG_OK;
}

static bool is_on_side(const struct domain *domain, const int x[3]) {
    for (int axis = 0; axis < domain->dimension; axis++) {
        if (x[axis] == 0 || x[axis] == domain->size[axis] - 1) {
            return true;
        }
    }
    return false;
}

static bool touches_solid(const struct domain *domain, const int x[3]) {
    const int block[3] = {3, domain->dimension > 1 ? 3 : 1, domain->dimension > 2 ? 3 : 1};
    int at[3] = {0};
    do {
        const int y[3] = {x[0] + at[0] - 1, x[1] + at[1] - block[1] / 2,
                          x[2] + at[2] - block[2] / 2};
        if (domain->cell[box_cell(domain->size, y)] == CELL_SOLID) {
            return true;
        }
    } while (box_next(block, at));
    return false;
}

static void mark_edges(struct domain *domain) {
    const bool has_solid = domain->nodes < domain->cells;
    unsigned char *cell = domain->cell;
    int x[3] = {0};
    do {
        if (*cell && (is_on_side(domain, x) || (has_solid && touches_solid(domain, x)))) {
            *cell = CELL_EDGE;
        }
        cell++;
    } while (box_next(domain->size, x));
}

lbeig_status domain_fill(struct domain *domain, lbeig_error *error) {
    domain->cells = box_cells(domain->size);
    domain->cell = allocate(domain->cells, sizeof *domain->cell);
    if (!domain->cell) {
        return OUT_OF_MEMORY(error);
    }
    if (domain->mask || domain->level) {
        TRY(mark_fluid(domain, error));
    } else {
        memset(domain->cell, CELL_INTERIOR, domain->cells);
        domain->nodes = domain->cells;
    }
    if (domain->nodes == 0) {
        return REFUSE(error, "shape",
                      "the shape is negative at no node, so there is no fluid (x spans [-1, 1])");
    }
    mark_edges(domain);
    return LBEIG_OK;
}

void domain_release(struct domain *domain) {
    free(domain->cell);
    domain->cell = NULL;
}

bool domain_locate(const struct domain *domain, int x[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (x[axis] < 0 || x[axis] >= domain->size[axis]) {
            if (!domain->periodic[axis]) {
                return false;
            }
            x[axis] = wrap(x[axis], domain->size[axis]);
        }
    }
    return domain->cell[box_cell(domain->size, x)] != CELL_SOLID;
}

bool domain_has_node(const struct domain *domain, const int x[3], const int c[3], int steps) {
    int y[3] = {x[0] + steps * c[0], x[1] + steps * c[1], x[2] + steps * c[2]};
    return domain_locate(domain, y);
}

/* Where the level function first stops being negative on (0, outside], by bisection. */
static double find_crossing(const struct domain *domain, const int x[3], const int c[3],
                            double outside) {
    if (level_at(domain, x, c, outside) < 0) {
        return outside;
    }
    double inside = 0;
    while (outside - inside > 0x1p-50) {
        const double middle = (inside + outside) / 2;
        if (level_at(domain, x, c, middle) < 0) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    return outside;
}

double domain_cut(const struct domain *domain, const int x[3], const int c[3]) {
    double xi = domain->level ? 1 : 0.5;
    bool leaves_box = false;
    for (int axis = 0; axis < domain->dimension; axis++) {
        const int next = x[axis] + c[axis];
        if (!domain->periodic[axis] && (next < 0 || next >= domain->size[axis])) {
            const double side = domain->side_xi[axis][next > 0];
            xi = leaves_box ? fmin(xi, side) : side;
            leaves_box = true;
        }
    }
    return domain->level ? find_crossing(domain, x, c, xi) : xi;
}

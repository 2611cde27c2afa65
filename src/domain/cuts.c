/* Where the walls cut the links. */
#include "domain/domain.h"

#include "base/memory.h"

#include <stdint.h>

struct known_cut {
    uint64_t link;
    struct cut cut;
};

/* Where the level function first stops being negative on (0, outside], by bisection. */
static double find_crossing(const struct domain *domain, const int x[3], const int c[3],
                            double outside) {
    double inside = 0;
    while (outside - inside > WALL_ROUNDING) {
        const double middle = (inside + outside) / 2;
        if (domain_level_at(domain, x, c, middle) < 0) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    return outside;
}

/* A link takes the first wall that it meets. Through a corner, the axes go by `corner_order`. */
static struct cut find_cut(const struct domain *domain, const int x[3], const int c[3]) {
    static const int corner_order[3] = {1, 0, 2};
    struct cut cut = {domain->level ? 1 : 0.5, LBEIG_SIDE_BODY};
    for (int i = 0; i < 3; i++) {
        const int axis = corner_order[i];
        const bool is_high = c[axis] > 0;
        const int room =
            (is_high ? domain->size[axis] - 1 - x[axis] : x[axis]) - domain->padding[axis][is_high];
        if (!domain->periodic[axis] && abs(c[axis]) > room) {
            const double xi = (room + domain->side_xi[axis][is_high]) / abs(c[axis]);
            if (cut.side == LBEIG_SIDE_BODY || xi < cut.xi) {
                cut = (struct cut){xi, (lbeig_side)(2 * axis + is_high)};
            }
        }
    }
    if (domain->level && !(domain_level_at(domain, x, c, cut.xi) < 0)) {
        cut = (struct cut){find_crossing(domain, x, c, cut.xi), LBEIG_SIDE_BODY};
    }
    return cut;
}

static uint64_t link_number(const struct domain *domain, const int x[3], const int c[3]) {
    uint64_t number = box_cell(domain->size, x);
    for (int axis = 0; axis < 3; axis++) {
        number = number * (2 * MAX_REACH + 1) + (uint64_t)(c[axis] + MAX_REACH);
    }
    return number;
}

static int by_link(const void *first, const void *second) {
    const struct known_cut *a = first;
    const struct known_cut *b = second;
    return (a->link > b->link) - (a->link < b->link);
}

lbeig_status domain_store_cuts(struct domain *domain, const struct lattice *lattice,
                               lbeig_error *error) {
    size_t capacity = 0;
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        for (int j = 0; domain->cell[cell] == CELL_EDGE && j < lattice->q; j++) {
            const int *c = lattice->c[j];
            if (domain_has_node(domain, x, c, 1)) {
                continue;
            }
            TRY_ALLOCATED(
                reserve(&domain->cuts, &capacity, domain->cut_count + 1, sizeof *domain->cuts),
                error);
            domain->cuts[domain->cut_count++] =
                (struct known_cut){link_number(domain, x, c), find_cut(domain, x, c)};
        }
    }
    if (domain->cuts) {
        qsort(domain->cuts, domain->cut_count, sizeof *domain->cuts, by_link);
    }
    return LBEIG_OK;
}

struct cut domain_cut(const struct domain *domain, const int x[3], const int c[3]) {
    const struct known_cut *known = NULL;
    if (domain->cuts) {
        const struct known_cut wanted = {.link = link_number(domain, x, c)};
        known = bsearch(&wanted, domain->cuts, domain->cut_count, sizeof wanted, by_link);
    }
    return known ? known->cut : find_cut(domain, x, c);
}

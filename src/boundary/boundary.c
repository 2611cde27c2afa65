#include "boundary/boundary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

lbeig_status boundary_init(struct boundary *boundary, const lbeig_problem *problem,
                           const struct lattice *lattice, const struct domain *domain,
                           lbeig_error *error) {
    if (!problem->wall) {
        return REFUSE(error, "wall",
                      "there is no closure; try bb, bfl1, bfl2, cli, mr1, yli or dl");
    }
    for (int side = LBEIG_SIDE_BODY; side >= 0; side--) {
        const lbeig_closure *own = problem->side_wall[side];
        boundary->closure[side] = own ? own : problem->wall;
        const bool is_curved = side == LBEIG_SIDE_BODY && domain->curved;
        TRY(closure_check(boundary->closure[side], lattice, is_curved, error));
    }
    return LBEIG_OK;
}

/* The row of a closure's coefficients. False if it has none, or one that is not 0 lacks its node.
 */
static bool add_coefficients(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int *inward = lattice->c[link->entering];
    double k[TERM_COUNT] = {0};
    if (!link->closure->coefficients) {
        return false;
    }
    link->closure->coefficients(link, k);
    row->count = 0;
    int depth = 0; /* of the nodes that are known to be fluid */
    for (int t = 0; t < TERM_COUNT; t++) {
        if (k[t] == 0) {
            continue;
        }
        const struct term_meaning *term = &closure_terms[t];
        while (depth < term->depth) {
            if (!domain_has_node(link->domain, link->x, inward, ++depth)) {
                return false;
            }
        }
        const int offset[3] = {term->depth * inward[0], term->depth * inward[1],
                               term->depth * inward[2]};
        row_add(row, offset, lattice->opposite[link->entering], term->quantity,
                k[t] * term->outgoing);
        row_add(row, offset, link->entering, term->quantity, k[t] * term->incoming);
    }
    return true;
}

void boundary_row(const struct boundary *boundary, const struct collision *collision,
                  const struct domain *domain, const int x[3], int j, struct row *row) {
    const int *backward = collision->lattice->c[collision->lattice->opposite[j]];
    memset(row, 0, offsetof(struct row, terms));
    if (domain_has_node(domain, x, backward, 1)) {
        row_add(row, backward, j, AFTER_COLLISION, 1);
        return;
    }
    row->cut = domain_cut(domain, x, backward);
    struct cut_link link = {
        boundary->closure[row->cut.side], row->cut.xi, &collision->rates, collision, domain, x, j};
    while (!(link.closure->rule && link.closure->rule(&link, row)) &&
           !add_coefficients(&link, row)) {
        link.closure = link.closure->fallback ? link.closure->fallback : lbeig_closure_find("bb");
        row->fell_back = true;
        row->count = 0;
    }
}

static bool is_in_reach(const struct lattice *lattice, const int offset[3]) {
    const int reach = MAX_DEPTH * lattice->reach;
    return abs(offset[0]) <= reach && abs(offset[1]) <= reach && abs(offset[2]) <= reach;
}

lbeig_status boundary_check_row(const struct boundary *boundary, const struct lattice *lattice,
                                const struct domain *domain, const int x[3], const struct row *row,
                                lbeig_error *error) {
    const char *name = boundary->closure[row->cut.side]->name;
    bool fits = !row->overflowed;
    int nodes = 0;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        if (!isfinite(term->weight)) {
            return REFUSE(error, "wall", "a coefficient of %s is not finite at xi = %.10g", name,
                          row->cut.xi);
        }
        const struct term *first = row->terms;
        while (memcmp(first->offset, term->offset, sizeof term->offset) != 0) {
            first++;
        }
        if (first == term) {
            fits = fits && ++nodes <= MAX_ROW_NODES && is_in_reach(lattice, term->offset) &&
                   domain_has_node(domain, x, term->offset, 1);
        }
    }
    if (!fits) {
        return REFUSE(error, "wall", "%s may read %d terms at %d fluid nodes within %d links", name,
                      MAX_TERMS - 1, MAX_ROW_NODES, MAX_DEPTH);
    }
    return LBEIG_OK;
}

/* The rows of the gathers. */
#include "boundary/boundary.h"

#include "base/vector.h"

/* What rounding may leave of the sum of a closure's coefficients. */
#define COEFFICIENT_ROUNDING (1000 * DBL_EPSILON)

static const int here[3];

enum hold boundary_hold(const struct boundary *boundary, lbeig_side side) {
    const lbeig_closure *closure = boundary->closure[side];
    bool gives_density = closure->node && boundary->flow[side].density != 0;
    if (!boundary->is_posed[side] && closure->node && (closure->reads & READS_FLUID)) {
        const struct scheme_formula *values = boundary->values[side];
        gives_density = formula_is_given(&values[0]);
        for (int axis = 0; axis < boundary->domain->dimension; axis++) {
            gives_density = gives_density && !formula_is_given(&values[1 + axis]);
        }
    }
    const bool is_anti = boundary->rule[side]->is_anti;
    return is_anti || (closure->hold == HOLDS_VELOCITY && gives_density) ? HOLDS_DENSITY
                                                                         : closure->hold;
}

bool boundary_has_node_rule(const struct boundary *boundary, lbeig_side side) {
    bool has = false;
    for (int set = 0; set < MAX_SETS && boundary->rule[side][set].closure; set++) {
        has = has || boundary->rule[side][set].closure->node;
    }
    return has;
}

const lbeig_scheme *boundary_formulas(const struct boundary *boundary, int index) {
    const lbeig_side side = (lbeig_side)(index / MAX_SETS);
    const lbeig_closure *closure = boundary->rule[side][index % MAX_SETS].closure;
    return closure && closure->node && domain_has_side(boundary->domain, side) ? closure->context
                                                                               : NULL;
}

unsigned boundary_sides_with(const struct boundary *boundary, struct scheme_rule rule, int set) {
    unsigned sides = 0;
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        const struct scheme_rule own = boundary->rule[side][set];
        sides |= own.closure == rule.closure && own.is_anti == rule.is_anti ? 1U << side : 0;
    }
    return sides;
}

void boundary_tap_row(const struct boundary *boundary, const int x[3], int tap, struct row *row) {
    const struct tap *read = &boundary->collision->taps[tap];
    const int *offset = read->offset;
    row_clear(row);
    if (domain_has_node(boundary->domain, x, offset, 1)) {
        row_add(row, offset, read->field, FIELD, 1);
    } else if (domain_has_node(boundary->domain, x, offset, 0)) {
        const bool has_line = domain_has_node(boundary->domain, x, offset, -1);
        row_add(row, here, read->field, FIELD, 1 + has_line);
        row_add(row, (int[]){-offset[0], -offset[1], -offset[2]}, read->field, FIELD, -has_line);
    }
}

/* The row of a closure's coefficients. False if it has none for this link, or one that is not 0
 * lacks its node. */
static bool add_coefficients(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int *inward = lattice->c[link->entering];
    double k[TERM_COUNT] = {0};
    if (!link->closure->coefficients ||
        (link->closure->declines && link->closure->declines(link))) {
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

void boundary_row(const struct boundary *boundary, const int x[3], int j, struct row *row) {
    const struct collision *collision = boundary->collision;
    const struct domain *domain = boundary->domain;
    const int *c = collision->lattice->c[j], set = collision->lattice->set[j];
    const int backward[3] = {-c[0], -c[1], -c[2]};
    row_clear(row);
    if (domain_has_node(domain, x, backward, 1)) {
        row_add(row, backward, j, AFTER_COLLISION, 1);
        return;
    }
    if (domain->cell[box_cell(domain->size, x)] == CELL_DELAY) {
        return;
    }
    row->cut = domain_cut(domain, x, backward);
    const struct scheme_rule rule = boundary->rule[row->cut.side][set];
    /* Beside another set's node rule, the wall of a link rule lies half a link out. */
    row->cut.xi = rule.closure->node ? 0 : row->cut.xi == 0 ? 0.5 : row->cut.xi;
    struct cut_link link = {rule.closure,
                            row->cut.xi,
                            &collision->rates,
                            collision,
                            domain,
                            x,
                            j,
                            rule.closure->rule ? boundary_sides_with(boundary, rule, set) : 0};
    while (!(link.closure->rule && link.closure->rule(&link, row)) &&
           !add_coefficients(&link, row)) {
        link.closure = closure_fallback(link.closure);
        row->fell_back = true;
        row->count = 0;
    }
    for (int t = 0; rule.is_anti && t < row->count; t++) {
        row->terms[t].weight *= row->terms[t].index == j ? 1 : -1;
    }
}

/* What the row lacks of population j in a uniform equilibrium f is lack . f. */
static void find_lack(const struct lattice *lattice, int j, const struct row *row, double *lack) {
    memset(lack, 0, (size_t)lattice->q * sizeof *lack);
    lack[j] = 1;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        for (int k = 0; term->quantity == MOMENTUM && k < lattice->fluid_q; k++) {
            lack[k] -= term->weight * dot_int(lattice->c[term->index], lattice->c[k]);
        }
        if (term->quantity != MOMENTUM && term->quantity != COLLISION_CHANGE) {
            lack[term->index] -= term->weight;
        }
    }
}

/* The wall of a flow adds its motion alone, so a closure that leaks at rest leaks as it is written.
 * A slip wall, or a link that only awaits a node rule, adds nothing. */
double boundary_impose(const struct boundary *boundary, int j, struct row *row) {
    const struct collision *collision = boundary->collision;
    const struct lattice *lattice = collision->lattice;
    const lbeig_side side = row->cut.side;
    const enum hold hold = boundary_hold(boundary, side);
    const bool is_link = row->cut.xi > 0, is_posed = boundary->is_posed[side];
    const bool moves = side_flow_drives(&boundary->flow[side]) ||
                       (!is_zero_vector(collision->velocity) && !boundary->is_plain);
    const bool imposes = boundary->has_values[side] ||
                         (is_posed && (hold == HOLDS_DENSITY || (hold == HOLDS_VELOCITY && moves)));
    double lack[MAX_Q];
    find_lack(lattice, j, row, lack);
    for (int k = 0; is_link && imposes && k < lattice->q; k++) {
        row_add(row, here, k, AT_WALL, lack[k]);
    }
    if (is_link && (!is_posed || boundary->is_plain || j >= lattice->fluid_q ||
                    hold == HOLDS_DENSITY || boundary->keeps_rest)) {
        return 0;
    }
    const double leak =
        is_link && hold == HOLDS_VELOCITY
            ? collision->conserved[0] * short_dot(lattice->q, lack, lattice->carrier[0])
            : short_dot(lattice->q, lack, collision->base);
    return fabs(leak) > COEFFICIENT_ROUNDING * fabs(collision->base[j]) ? -leak : 0;
}

int boundary_body_links(const struct boundary *boundary, const int x[3],
                        struct body_link links[MAX_Q]) {
    const struct domain *domain = boundary->domain;
    const struct lattice *lattice = boundary->collision->lattice;
    const unsigned mirrors =
        boundary_sides_with(boundary, (struct scheme_rule){.closure = &slip_closure}, 0);
    int count = 0;
    for (int j = 0; j < lattice->fluid_q && !boundary->closure[LBEIG_SIDE_BODY]->node; j++) {
        const int *c = lattice->c[j];
        int step[3] = {c[0], c[1], c[2]};
        if (domain_has_node(domain, x, c, 1)) {
            continue;
        }
        if (domain_cut(domain, x, c).side == LBEIG_SIDE_BODY ||
            (link_reflect(domain, mirrors, x, step) && !domain_has_node(domain, x, step, 1))) {
            links[count++] =
                (struct body_link){j, {2 * step[0] - c[0], 2 * step[1] - c[1], 2 * step[2] - c[2]}};
        }
    }
    return count;
}

double body_link_carried(const struct collision *collision, int direction) {
    const struct lattice *lattice = collision->lattice;
    return collision->base[direction] + collision->base[lattice->opposite[direction]] -
           2 * collision->conserved[0] * lattice->carrier[0][direction];
}

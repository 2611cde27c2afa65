#include "boundary/boundary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum hold boundary_hold(const struct boundary *boundary, lbeig_side side) {
    const lbeig_closure *closure = boundary->closure[side];
    if (boundary->rule[side]->is_anti) {
        return HOLDS_DENSITY;
    }
    const bool gives_density = closure->node && boundary->flow[side].density != 0;
    return closure->hold == HOLDS_VELOCITY && gives_density ? HOLDS_DENSITY : closure->hold;
}

lbeig_status boundary_check_body(const lbeig_closure *closure, lbeig_error *error) {
    if (closure->node || closure->hold == HOLDS_NORMAL_VELOCITY) {
        return REFUSE(
            error, "wall",
            "%s needs a flat side of the box, so the walls inside it need a rule of their "
            "own, such as bb",
            closure->name);
    }
    return LBEIG_OK;
}

static lbeig_status check_side(const struct boundary *boundary, lbeig_side side,
                               const struct domain *domain, lbeig_error *error) {
    const lbeig_closure *closure = boundary->closure[side];
    const lbeig_side_flow *flow = &boundary->flow[side];
    if (!domain_has_side(domain, side)) {
        return side_flow_drives(flow)
                   ? REFUSE(error, NULL, "this domain has no %s side to move", side_name(side))
                   : LBEIG_OK;
    }
    TRY(side == LBEIG_SIDE_BODY ? boundary_check_body(closure, error) : LBEIG_OK);
    if (closure->node && domain->size[side / 2] < 3) {
        return REFUSE(error, "N", "%s on the %s side needs at least 3 nodes across the domain",
                      closure->name, side_name(side));
    }
    const enum hold hold = boundary_hold(boundary, side);
    if (!is_zero_vector(flow->velocity) && hold != HOLDS_VELOCITY) {
        return REFUSE(error, NULL, "the %s side has a velocity, which %s%s does not impose",
                      side_name(side), closure->name,
                      closure->hold == HOLDS_VELOCITY ? " with a density" : "");
    }
    if (flow->density != 0 && hold != HOLDS_DENSITY) {
        return REFUSE(
            error, NULL,
            "the %s side has a density, which %s does not impose; try anti-bounce-back or "
            "zou-he",
            side_name(side), closure->name);
    }
    return LBEIG_OK;
}

lbeig_status boundary_init(struct boundary *boundary, const lbeig_problem *problem,
                           const struct lattice *lattice, struct domain *domain,
                           lbeig_error *error) {
    if (!problem->wall) {
        return REFUSE(error, "wall",
                      "there is no closure; try bb, bfl1, bfl2, cli, mr1, yli, dl or quartic");
    }
    *boundary = (struct boundary){.is_plain = true, .strength = 1};
    memcpy(boundary->frame, problem->velocity, sizeof boundary->frame);
    enum placement placement[LBEIG_SIDE_COUNT];
    for (int index = LBEIG_SIDE_BODY; index >= 0; index--) {
        const lbeig_side side = (lbeig_side)index;
        boundary->closure[side] =
            problem->side_wall[side] ? problem->side_wall[side] : problem->wall;
        boundary->flow[side] = problem->side_flow[side];
        const bool is_curved = side == LBEIG_SIDE_BODY && domain->curved;
        if (problem->scheme) {
            boundary_take_rules(boundary, problem->scheme, side);
        } else {
            TRY(closure_check(boundary->closure[side], lattice, is_curved, error));
        }
        const lbeig_closure *closure = boundary->closure[side];
        TRY(check_side(boundary, side, domain, error));
        placement[side] = domain_has_side(domain, side) ? closure->placement : SIDE_ON_LINKS;
        if (domain_has_side(domain, side) &&
            (placement[side] != SIDE_ON_LINKS || closure->hold != HOLDS_VELOCITY ||
             side_flow_drives(&boundary->flow[side]))) {
            boundary->is_plain = false;
        }
    }
    domain_place_sides(domain, placement);
    return LBEIG_OK;
}

struct side_value boundary_value(const struct boundary *boundary, const struct domain *domain,
                                 struct cut cut, const int x[3], const int c[3]) {
    struct side_value value = side_flow_at(&boundary->flow[cut.side], domain, cut, x, c);
    for (int axis = 0; axis < 3; axis++) {
        value.velocity[axis] = boundary->frame[axis] + boundary->strength * value.velocity[axis];
    }
    value.density = 1 + boundary->strength * (value.density - 1);
    return value;
}

/* Adds to `node` what one of the node's sides gives. A side at rest overrules one that moves. */
static void impose(const struct boundary *boundary, const struct domain *domain, lbeig_side side,
                   const int x[3], struct side_node *node) {
    if (boundary->moments && !node->values) {
        node->values = boundary->moments->scheme->side[side].value;
        domain_position(domain, x, (int[3]){0}, 0, node->position);
    }
    const enum hold hold = boundary_hold(boundary, side);
    const struct side_value value =
        boundary_value(boundary, domain, (struct cut){0, side}, x, (int[3]){0});
    if (hold == HOLDS_DENSITY && !node->has_density) {
        node->has_density = true;
        node->density = value.density;
    }
    if (hold == HOLDS_VELOCITY &&
        (!node->has_velocity || !side_flow_drives(&boundary->flow[side]))) {
        node->has_velocity = true;
        memcpy(node->velocity, value.velocity, sizeof node->velocity);
    }
}

/* Whether fluid is to cross just one of the sides that meet at x. If so, the inner node becomes the
 * next one on that side. */
static bool find_inlet(const struct boundary *boundary, const struct domain *domain, const int x[3],
                       struct side_node *node) {
    struct side_node found = *node;
    int inlets = 0;
    for (int axis = 0; axis < 3; axis++) {
        const struct cut cut = {0, (lbeig_side)(2 * axis + (node->normal[axis] < 0))};
        int along[3] = {node->normal[0], node->normal[1], node->normal[2]};
        along[axis] = 0;
        const int y[3] = {x[0] + along[0], x[1] + along[1], x[2] + along[2]};
        if (node->normal[axis] != 0 && domain_has_node(domain, x, along, 1) &&
            side_flow_at(&boundary->flow[cut.side], domain, cut, y, (int[3]){0}).velocity[axis] !=
                0) {
            const struct side_value value = boundary_value(boundary, domain, cut, y, (int[3]){0});
            memcpy(found.to_inner, along, sizeof along);
            found.inner_inflow = node->normal[axis] * value.velocity[axis];
            inlets++;
        }
    }
    *node = inlets == 1 ? found : *node;
    return inlets == 1;
}

/* Where two sides with node rules meet, the node is extrapolated from its diagonal neighbour. Only
 * Zou and He have a rule of their own, for the ends of a channel's walls. */
node_rule *boundary_node_rule(const struct boundary *boundary, const struct collision *collision,
                              const struct domain *domain, const scalar force[3], const int x[3],
                              struct side_node *node) {
    static const lbeig_side order[] = {LBEIG_SIDE_TOP,   LBEIG_SIDE_BOTTOM, LBEIG_SIDE_LEFT,
                                       LBEIG_SIDE_RIGHT, LBEIG_SIDE_BACK,   LBEIG_SIDE_FRONT};
    *node = (struct side_node){collision, .force = force};
    node_rule *rule = NULL;
    int sides = 0;
    bool is_zou_he = true;
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        const lbeig_side side = order[i];
        const int axis = (int)side / 2;
        const int last = side % 2 ? domain->size[axis] - 1 : 0;
        if (domain->placement[side] == SIDE_ON_NODES && x[axis] == last &&
            cell_is_fluid(domain->cell[box_cell(domain->size, x)])) {
            rule = boundary->closure[side]->node;
            is_zou_he = is_zou_he && rule == zou_he_closure.node;
            sides++;
            node->normal[axis] = side % 2 ? -1 : 1;
            impose(boundary, domain, side, x, node);
        }
    }
    if (rule && domain_has_node(domain, x, node->normal, 1)) {
        memcpy(node->to_inner, node->normal, sizeof node->normal);
    }
    if (sides < 2) {
        return rule;
    }
    const bool ends_a_wall = is_zou_he && node->has_velocity &&
                             (node->has_density || find_inlet(boundary, domain, x, node));
    return ends_a_wall ? zou_he_corner : extrapolation_closure.node;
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

/* What a row lacks of population j in the uniform flow of density 1 and this velocity. */
static double lack_in_uniform_flow(const struct collision *collision, const double velocity[3],
                                   const struct row *row, int j) {
    scalar f[MAX_Q];
    struct readings uniform;
    collision_equilibrium(collision, 1, (scalar[]){velocity[0], velocity[1], velocity[2]}, f);
    collision_apply(collision, f, (scalar[3]){0}, &uniform);
    scalar lack = f[j];
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        lack -= term->weight * uniform.of[term->quantity][term->direction];
    }
    return creal(lack);
}

/* A wall that moves adds what makes a uniform flow at its velocity exact, at the node's density. */
static void add_motion(const struct collision *collision, const double velocity[3], int j,
                       struct row *row) {
    if (!is_zero_vector(velocity)) {
        const double at_rest = lack_in_uniform_flow(collision, (double[3]){0}, row, j);
        row_add(row, (int[3]){0}, j, DENSITY,
                lack_in_uniform_flow(collision, velocity, row, j) - at_rest);
    }
}

static struct scheme_rule rule_of(const struct boundary *boundary, lbeig_side side, int set) {
    return boundary->moments ? boundary->rule[side][set]
                             : (struct scheme_rule){.closure = boundary->closure[side]};
}

unsigned boundary_sides_with(const struct boundary *boundary, struct scheme_rule rule, int set) {
    unsigned sides = 0;
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        const struct scheme_rule own = rule_of(boundary, side, set);
        sides |= own.closure == rule.closure && own.is_anti == rule.is_anti ? 1U << side : 0;
    }
    return sides;
}

void boundary_row(const struct boundary *boundary, const struct collision *collision,
                  const struct domain *domain, const int x[3], int j, struct row *row) {
    const int *c = collision->lattice->c[j];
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
    const struct side_value value = boundary->is_plain
                                        ? (struct side_value){0}
                                        : boundary_value(boundary, domain, row->cut, x, backward);
    const struct scheme_rule rule = rule_of(boundary, row->cut.side, collision->lattice->set[j]);
    const lbeig_closure *closure = rule.closure;
    struct cut_link link = {
        closure,
        row->cut.xi,
        &collision->rates,
        collision,
        domain,
        x,
        j,
        row->cut.side,
        value.density,
        closure->rule ? boundary_sides_with(boundary, rule, collision->lattice->set[j]) : 0};
    while (!(link.closure->rule && link.closure->rule(&link, row)) &&
           !add_coefficients(&link, row)) {
        link.closure = closure_fallback(link.closure);
        row->fell_back = true;
        row->count = 0;
    }
    for (int t = 0; rule.is_anti && t < row->count; t++) {
        row->terms[t].weight *= row->terms[t].direction == j ? 1 : -1;
    }
    if (closure->hold == HOLDS_VELOCITY && !closure->node) {
        add_motion(collision, value.velocity, j, row);
    }
}

static bool is_in_reach(const struct lattice *lattice, const int offset[3]) {
    const int reach = MAX_DEPTH * lattice->reach;
    return abs(offset[0]) <= reach && abs(offset[1]) <= reach && abs(offset[2]) <= reach;
}

lbeig_status boundary_check_row(const struct boundary *boundary, const struct lattice *lattice,
                                const struct domain *domain, const int x[3], int j,
                                const struct row *row, lbeig_error *error) {
    const char *name = rule_of(boundary, row->cut.side, lattice->set[j]).closure->name;
    bool fits = row->count <= MAX_LINK_TERMS;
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
            int y[3] = {x[0] + term->offset[0], x[1] + term->offset[1], x[2] + term->offset[2]};
            const unsigned char *cell = domain_cell_at(domain, y);
            fits = fits && ++nodes <= MAX_ROW_NODES && is_in_reach(lattice, term->offset) && cell &&
                   *cell != CELL_SOLID;
        }
    }
    if (!fits) {
        return REFUSE(error, "wall", "%s may read %d terms at %d fluid nodes within %d links", name,
                      MAX_LINK_TERMS, MAX_ROW_NODES, MAX_DEPTH);
    }
    return LBEIG_OK;
}

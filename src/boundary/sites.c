/* What the sides impose at each place, and the kernels that impose it. */
#include "base/vector.h"
#include "boundary/boundary.h"
#include "scheme/methods.h"

static const int here[3];

/* ---- The flow of a side ---- */

bool side_flow_drives(const lbeig_side_flow *flow) {
    const bool has_pressure = flow->density != 0 && flow->density != 1;
    return !is_zero_vector(flow->velocity) || has_pressure || flow->profile;
}

/* How far it is from the node x to the wall in the direction c, which is along an axis. Infinite if
 * the fluid wraps round. */
static double distance_to_wall(const struct domain *domain, const int x[3], const int c[3],
                               int most_steps) {
    int steps = 0;
    while (domain_has_node(domain, x, c, steps + 1)) {
        if (++steps > most_steps) {
            return INFINITY;
        }
    }
    int last[3] = {x[0] + steps * c[0], x[1] + steps * c[1], x[2] + steps * c[2]};
    (void)domain_locate(domain, last);
    return steps + domain_cut(domain, last, c).xi;
}

/* The parabola that is 0 at the two walls that bound x along an axis and 1 between them, at `shift`
 * from x. */
static double parabola(const struct domain *domain, const int x[3], int axis, double shift) {
    int c[3] = {0};
    c[axis] = 1;
    const double above = distance_to_wall(domain, x, c, domain->size[axis]) - shift;
    c[axis] = -1;
    const double below = distance_to_wall(domain, x, c, domain->size[axis]) + shift;
    return isinf(above) ? 1 : fmax(4 * above * below / ((above + below) * (above + below)), 0);
}

struct side_value boundary_value(const struct boundary *boundary, struct cut cut, const int x[3],
                                 const int c[3]) {
    const struct domain *domain = boundary->domain;
    const lbeig_side_flow *flow = &boundary->flow[cut.side];
    double share = 1;
    for (int axis = 0; flow->is_parabolic && axis < domain->dimension; axis++) {
        if (axis != (int)cut.side / 2) {
            share *= parabola(domain, x, axis, cut.xi * c[axis]);
        }
    }
    struct side_value value = {.density = flow->density != 0 ? flow->density
                                                             : boundary->collision->conserved[0]};
    for (int axis = 0; axis < 3; axis++) {
        value.velocity[axis] = share * flow->velocity[axis];
    }
    if (flow->profile) {
        double point[3];
        domain_point(domain, x, c, cut.xi, point);
        flow->profile(flow->profile_context, point, value.velocity, &value.density);
    }
    return value;
}

/* ---- Sites ---- */

static void give_velocity(const struct side_value *value, double *given) {
    memcpy(given + GIVEN_VELOCITY, value->velocity, sizeof value->velocity);
}

void boundary_give_node(const struct boundary *boundary, const int x[3],
                        double given[GIVEN_AT_NODES]) {
    double point[3];
    domain_position(boundary->domain, x, here, 0, given + GIVEN_POSITION);
    memset(given + GIVEN_FIELD, 0, 3 * sizeof *given);
    if (boundary->force_field) {
        domain_point(boundary->domain, x, here, 0, point);
        boundary->force_field(boundary->force_context, point, given + GIVEN_FIELD);
    }
}

void boundary_link_site(const struct boundary *boundary, const int x[3], int j, struct cut cut,
                        struct site *site, double given[GIVEN_COUNT]) {
    const int *c = boundary->collision->lattice->c[j];
    const int backward[3] = {-c[0], -c[1], -c[2]};
    const struct side_value value = boundary_value(boundary, cut, x, backward);
    *site = (struct site){boundary, .side = cut.side};
    given[GIVEN_DENSITY] = value.density - boundary->collision->conserved[0];
    give_velocity(&value, given);
    boundary_give_node(boundary, x, given);
    domain_position(boundary->domain, x, backward, cut.xi, given + GIVEN_POSITION);
}

/* Adds what one of the node's sides gives. A side at rest overrules one that moves. */
static void add_side(lbeig_side side, const int x[3], struct site *site, double *given) {
    const struct boundary *boundary = site->boundary;
    const enum hold hold = boundary_hold(boundary, side);
    const struct side_value value = boundary_value(boundary, (struct cut){0, side}, x, here);
    const bool moves = boundary->is_posed[side] ? side_flow_drives(&boundary->flow[side])
                                                : boundary->has_values[side];
    site->side = site->sides ? site->side : side;
    site->sides |= 1U << side;
    if (hold == HOLDS_DENSITY && site->density_side == LBEIG_SIDE_COUNT) {
        site->density_side = side;
        given[GIVEN_DENSITY] = value.density - boundary->collision->conserved[0];
    }
    if ((hold == HOLDS_VELOCITY || boundary->flow[side].holds_both) &&
        (site->velocity_side == LBEIG_SIDE_COUNT || !moves)) {
        site->velocity_side = side;
        give_velocity(&value, given);
    }
}

/* Whether fluid is to cross just one of the sides that meet at x. If so, the inner node becomes the
 * next one on that side. */
static bool find_inlet(const int x[3], struct site *site, double *given) {
    const int *normal = site->normal;
    struct site found = *site;
    int inlets = 0;
    for (int axis = 0; axis < 3; axis++) {
        const struct cut cut = {0, (lbeig_side)(2 * axis + (normal[axis] < 0))};
        int along[3] = {normal[0], normal[1], normal[2]};
        along[axis] = 0;
        const int y[3] = {x[0] + along[0], x[1] + along[1], x[2] + along[2]};
        const bool has_next =
            normal[axis] != 0 && domain_has_node(site->boundary->domain, x, along, 1);
        const double across =
            has_next ? boundary_value(site->boundary, cut, y, here).velocity[axis] : 0;
        if (across != 0) {
            memcpy(found.to_inner, along, sizeof along);
            given[GIVEN_INFLOW] = normal[axis] * across;
            inlets++;
        }
    }
    *site = inlets == 1 ? found : *site;
    return inlets == 1;
}

/* Whether a population enters through any of the sides that this normal sums. */
static bool enters(const int c[3], const int n[3]) {
    return c[0] * n[0] > 0 || c[1] * n[1] > 0 || c[2] * n[2] > 0;
}

static void add_sides_of_box(const int x[3], struct site *site, double *given) {
    static const lbeig_side order[] = {LBEIG_SIDE_TOP,   LBEIG_SIDE_BOTTOM, LBEIG_SIDE_LEFT,
                                       LBEIG_SIDE_RIGHT, LBEIG_SIDE_BACK,   LBEIG_SIDE_FRONT};
    const struct domain *domain = site->boundary->domain;
    const struct lattice *lattice = site->boundary->collision->lattice;
    for (const lbeig_side *side = order; side < order + LBEIG_SIDE_BODY; side++) {
        const int axis = (int)*side / 2, last = *side % 2 ? domain->size[axis] - 1 : 0;
        if (domain->placement[*side] == SIDE_ON_NODES && x[axis] == last) {
            add_side(*side, x, site, given);
            site->normal[axis] = *side % 2 ? -1 : 1;
        }
    }
    for (int j = 0; site->sides && j < lattice->q; j++) {
        site->is_unknown[j] = enters(lattice->c[j], site->normal);
    }
    site->is_flat = dot_int(site->normal, site->normal) == 1;
}

/* The unknowns are those whose links the body cuts. The normal is the nearest direction of the
 * lattice's box to their mean velocity. */
static void add_body(const int x[3], struct site *site, double *given) {
    const struct domain *domain = site->boundary->domain;
    const struct lattice *lattice = site->boundary->collision->lattice;
    double mean[3] = {0};
    bool touches = false;
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        site->is_unknown[j] =
            !domain_has_node(domain, x, c, -1) &&
            domain_cut(domain, x, (int[]){-c[0], -c[1], -c[2]}).side == LBEIG_SIDE_BODY;
        touches = touches || site->is_unknown[j];
        short_add(3, site->is_unknown[j], (double[]){c[0], c[1], c[2]}, mean);
    }
    for (int axis = 0; axis < 3; axis++) {
        site->normal[axis] = 2 * fabs(mean[axis]) <= vector_largest(3, mean) ? 0
                             : mean[axis] > 0                                ? 1
                                                                             : -1;
    }
    site->is_flat = dot_int(site->normal, site->normal) == 1;
    for (int j = 0; j < lattice->q; j++) {
        site->is_flat = site->is_flat && site->is_unknown[j] == enters(lattice->c[j], site->normal);
    }
    if (touches) {
        add_side(LBEIG_SIDE_BODY, x, site, given);
    }
}

/* What a node of this side is given. At its rim, another side of the box may overrule it. */
static struct side_value value_on_side(const struct boundary *boundary, lbeig_side side,
                                       const int x[3]) {
    struct site site = {boundary, .velocity_side = LBEIG_SIDE_COUNT,
                        .density_side = LBEIG_SIDE_COUNT};
    add_sides_of_box(x, &site, (double[GIVEN_COUNT]){0});
    const bool is_on_side = site.sides & 1U << side;
    return boundary_value(boundary, (struct cut){0, is_on_side ? site.velocity_side : side}, x,
                          here);
}

/* Differences of the side's velocity between the nodes on either hand, or else with its own. */
static void give_slopes(const struct boundary *boundary, lbeig_side side, const int x[3],
                        double *given) {
    for (int axis = 0; axis < boundary->domain->dimension; axis++) {
        int c[3] = {0};
        c[axis] = 1;
        const int ahead = domain_has_node(boundary->domain, x, c, 1);
        const int behind = domain_has_node(boundary->domain, x, c, -1);
        double *slope = memset(given + GIVEN_SLOPES + 3 * axis, 0, 3 * sizeof *given);
        for (int sign = -1; sign <= 1 && ahead + behind > 0; sign += 2) {
            const int links = sign > 0 ? ahead : -behind;
            int y[3] = {x[0] + links * c[0], x[1] + links * c[1], x[2] + links * c[2]};
            (void)domain_locate(boundary->domain, y);
            const struct side_value value = value_on_side(boundary, side, y);
            short_add(3, (double)sign / (ahead + behind), value.velocity, slope);
        }
    }
}

static bool all_are_zou_he(const struct site *site) {
    return (boundary_sides_with(site->boundary, (struct scheme_rule){.closure = &zou_he_closure},
                                0) &
            site->sides) == site->sides;
}

/* Where two sides with node rules meet, the node is extrapolated from its diagonal neighbour. Only
 * Zou and He have a rule of their own, for the ends of a channel's walls. */
bool boundary_node_site(const struct boundary *boundary, const int x[3], struct site *site,
                        double given[GIVEN_COUNT]) {
    const struct domain *domain = boundary->domain;
    *site = (struct site){boundary, .velocity_side = LBEIG_SIDE_COUNT,
                          .density_side = LBEIG_SIDE_COUNT};
    if (domain_has_node(domain, x, here, 0)) {
        add_sides_of_box(x, site, given);
        if (!site->sides && boundary_has_node_rule(boundary, LBEIG_SIDE_BODY) &&
            domain_has_side(domain, LBEIG_SIDE_BODY)) {
            add_body(x, site, given);
        }
    }
    if (!site->sides) {
        return false;
    }
    boundary_give_node(boundary, x, given);
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        if ((site->sides & 1U << side) && (boundary->closure[side]->reads & READS_SLOPES) &&
            boundary_hold(boundary, side) == HOLDS_VELOCITY) {
            give_slopes(boundary, side, x, given);
        }
    }
    if (domain_has_node(domain, x, site->normal, 1)) {
        memcpy(site->to_inner, site->normal, sizeof site->normal);
    }
    if (site->sides & (site->sides - 1)) {
        const bool ends_a_wall =
            all_are_zou_he(site) && site->velocity_side != LBEIG_SIDE_COUNT &&
            (site->density_side != LBEIG_SIDE_COUNT || find_inlet(x, site, given));
        site->stand_in = ends_a_wall ? zou_he_corner : extrapolation_closure.node;
    }
    return true;
}

struct node_reads boundary_resolve_reads(const struct boundary *boundary, const int x[3],
                                         struct node_reads reads) {
    for (int i = 0; i < reads.count; i++) {
        int *offset = reads.read[i].offset;
        while (!domain_has_node(boundary->domain, x, offset, 1)) {
            for (int axis = 0; axis < 3; axis++) {
                offset[axis] -= (offset[axis] > 0) - (offset[axis] < 0);
            }
        }
    }
    return reads;
}

/* ---- Their kernels ---- */

/* The conserved moments that the file imposes at a side, beside a node that has `own`. */
static void impose_values(const struct boundary *boundary, lbeig_side side, const scalar *given,
                          const scalar *own, scalar *conserved) {
    const struct collision *collision = boundary->collision;
    for (int m = 0; m < collision->lattice->conserved; m++) {
        conserved[m] = scalar_of(collision->conserved[m]);
    }
    if (boundary->values[side]) {
        moment_scheme_impose(collision, boundary->values[side], given, own, conserved);
    }
}

/* The density and the velocity that a side imposes on the fluid there. */
static struct flow imposed_flow(const struct boundary *boundary, lbeig_side side,
                                const scalar *given, const scalar *own) {
    const struct collision *collision = boundary->collision;
    scalar conserved[MAX_CONSERVED] = {{0}};
    impose_values(boundary, side, given, own, conserved);
    struct flow flow = flow_of(collision, conserved[0], conserved + 1, own[0]);
    if (boundary->is_posed[side]) {
        const scalar strength = given[GIVEN_STRENGTH];
        flow.density = plus(collision->conserved[0], times(strength, given[GIVEN_DENSITY]));
        for (int axis = 0; axis < collision->lattice->dimension; axis++) {
            flow.velocity[axis] =
                plus(collision->velocity[axis], times(strength, given[GIVEN_VELOCITY + axis]));
        }
    }
    return flow;
}

/* Takes from the equilibrium f of a moving wall what the node's density alone adds to it. */
static void keep_motion(const struct collision *collision, scalar *conserved, scalar *f) {
    const scalar densities[] = {conserved[0], scalar_of(collision->conserved[0])};
    scalar at_rest[2][MAX_Q];
    for (int i = 0; i < 2; i++) {
        set_fluid(collision, (struct flow){.density = densities[i]}, conserved);
        find_equilibrium(collision, conserved, NULL, at_rest[i]);
    }
    for (int j = 0; j < collision->lattice->fluid_q; j++) {
        f[j] = minus(f[j], minus(at_rest[0][j], at_rest[1][j]));
    }
}

/* A side that holds the velocity has the node's density, and one that holds the density has the
 * node's velocity. */
static void at_wall(const struct site *site, const scalar *given, const scalar *f,
                    scalar *results) {
    const struct boundary *boundary = site->boundary;
    const struct collision *collision = boundary->collision;
    const enum hold hold = boundary_hold(boundary, site->side);
    const bool holds_density = boundary->is_posed[site->side] && hold == HOLDS_DENSITY;
    const bool holds_velocity = boundary->is_posed[site->side] && hold == HOLDS_VELOCITY;
    scalar own[MAX_CONSERVED], conserved[MAX_CONSERVED], force[3];
    find_conserved(collision, given, f, own, NULL);
    impose_values(boundary, site->side, given, own, conserved);
    if (holds_density || holds_velocity) {
        const struct flow imposed = imposed_flow(boundary, site->side, given, own);
        struct flow flow = holds_density ? flow_of(collision, own[0], own + 1, own[0]) : imposed;
        flow.density = holds_density ? imposed.density : inertia_of(collision, own[0]);
        set_fluid(collision, flow, conserved);
    }
    given_force(collision, given, force);
    find_equilibrium(collision, conserved, holds_density ? force : NULL, results);
    if (holds_velocity) {
        keep_motion(collision, conserved, results);
    }
}

/* The slopes of the velocity along the side. A file's values give theirs through the position. */
static void find_slopes(const struct site *site, const scalar *given, struct side_node *node) {
    for (int axis = 0; axis < node->collision->lattice->dimension; axis++) {
        for (int sign = -1; site->normal[axis] == 0 && sign <= 1; sign += 2) {
            scalar moved[GIVEN_COUNT];
            memcpy(moved, given, sizeof moved);
            moved[GIVEN_POSITION + axis] = plus(given[GIVEN_POSITION + axis], sign);
            for (int b = 0; b < 3; b++) {
                moved[GIVEN_VELOCITY + b] = times(sign, given[GIVEN_SLOPES + 3 * axis + b]);
            }
            const struct flow flow =
                imposed_flow(site->boundary, site->velocity_side, moved, node->inner_conserved);
            for (int b = 0; b < 3; b++) {
                add_product(&node->slope[axis][b], sign / 2., flow.velocity[b]);
            }
        }
    }
}

/* Poinsot and Lele's sigma c / L, at their sigma of 1/4. */
static double usual_characteristic_rate(const struct site *site) {
    const struct collision *collision = site->boundary->collision;
    const int axis = site->normal[0] ? 0 : site->normal[1] ? 1 : 2;
    const struct domain *domain = site->boundary->domain;
    return domain->kind == LBEIG_HALF_SPACE
               ? 0
               : collision->lattice->sound_speed / (4 * domain_extent(domain, axis));
}

/* All of a node but its populations, from the conserved moments of its inner node. */
static void describe_node(const struct site *site, const scalar *given, struct side_node *node) {
    const struct boundary *boundary = site->boundary;
    const scalar *inner = node->inner_conserved;
    const double sound_speed = fmin(node->collision->lattice->sound_speed, 1);
    memcpy(node->normal, site->normal, sizeof node->normal);
    memcpy(node->to_inner, site->to_inner, sizeof node->to_inner);
    impose_values(boundary, site->side, given, inner, node->values);
    node->gives_flow =
        boundary->is_posed[site->side] || (boundary->closure[site->side]->reads & READS_FLUID);
    node->has_velocity = node->gives_flow && site->velocity_side != LBEIG_SIDE_COUNT;
    node->has_density = node->gives_flow && site->density_side != LBEIG_SIDE_COUNT;
    if (node->has_velocity) {
        node->flow = imposed_flow(boundary, site->velocity_side, given, inner);
        find_slopes(site, given, node);
    }
    if (node->has_density) {
        node->flow.density = imposed_flow(boundary, site->density_side, given, inner).density;
    }
    node->inner_inflow = times(given[GIVEN_STRENGTH], given[GIVEN_INFLOW]);
    node->convective_speed =
        boundary->convective_speed > 0 ? boundary->convective_speed : sound_speed;
    node->characteristic_rate = boundary->characteristic_rate > 0 ? boundary->characteristic_rate
                                                                  : usual_characteristic_rate(site);
}

/* The node rule that a set has at any of the sides, or NULL. The built-in rules of a fluid need a
 * flat side. */
static node_rule *rule_of_set(const struct site *site, struct side_node *node) {
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        node->closure = site->boundary->rule[side][node->set].closure;
        if ((site->sides & 1U << side) && node->closure->node) {
            const bool needs_flat = (node->closure->reads & READS_FLUID) && !node->closure->context;
            return site->stand_in                 ? site->stand_in
                   : needs_flat && !site->is_flat ? extrapolation_closure.node
                                                  : node->closure->node;
        }
    }
    return NULL;
}

/* A rule sees the populations with half of the force added, so that their momentum is the
 * fluid's, j + F/2. */
static void apply_rules(struct site_kernel *self, const scalar *given, const scalar *f,
                        scalar *results) {
    const struct site *site = &self->site;
    const struct collision *collision = site->boundary->collision;
    const struct lattice *lattice = collision->lattice;
    const int q = lattice->q;
    scalar half_force[MAX_Q] = {{0}}, seen[2 * MAX_Q], ruled[MAX_Q];
    struct side_node node = {collision,        given,        .is_unknown = site->is_unknown,
                             site->is_flat,    &self->reads, seen,
                             .inner = seen + q};
    given_force(collision, given, node.force);
    for (int i = 0; i < self->reads.most * q; i++) {
        half_force[i % q] = times(0.5, force_term(lattice, i % q, node.force));
        seen[i] = plus(f[i], half_force[i % q]);
    }
    find_conserved(collision, given, node.inner, node.inner_conserved, NULL);
    describe_node(site, given, &node);
    memcpy(results, f, (size_t)q * sizeof *f);
    for (; node.set <= lattice->set[q - 1]; node.set++) {
        node_rule *rule = rule_of_set(site, &node);
        if (rule) {
            rule(&node, memcpy(ruled, seen, (size_t)q * sizeof *seen));
        }
        for (int j = 0; rule && j < q; j++) {
            results[j] = lattice->set[j] == node.set ? minus(ruled[j], half_force[j]) : results[j];
        }
    }
}

/* It lists the nodes that it reads, as it goes. */
static void site_body(const void *context, const scalar *given, const scalar *f, scalar *results) {
    struct site_kernel *self = (struct site_kernel *)context;
    if (self->site.sides) {
        apply_rules(self, given, f, results);
    } else {
        at_wall(&self->site, given, f, results);
    }
}

static bool is_same_site(const struct site *a, const struct site *b) {
    return a->sides == b->sides && a->stand_in == b->stand_in && a->side == b->side &&
           a->velocity_side == b->velocity_side && a->density_side == b->density_side &&
           memcmp(a->normal, b->normal, sizeof a->normal) == 0 &&
           memcmp(a->to_inner, b->to_inner, sizeof a->to_inner) == 0 &&
           memcmp(a->is_unknown, b->is_unknown, sizeof a->is_unknown) == 0;
}

/* A run on numbers finds the nodes that the rules read. */
static lbeig_status find_reads(struct site_kernel *self, lbeig_error *error) {
    static const scalar zeros[GIVEN_COUNT + 2 * MAX_Q];
    const int *way = self->site.to_inner, q = self->site.boundary->collision->lattice->q;
    const int most = 2 * MAX_Q / q < MOST_READS ? 2 * MAX_Q / q : MOST_READS;
    self->reads = (struct node_reads){1, 1, .read[1].offset = {way[0], way[1], way[2]}};
    if (!self->site.sides) {
        return LBEIG_OK;
    }
    self->reads.count = 2;
    self->reads.most = most;
    site_body(self, zeros, zeros + GIVEN_COUNT, (scalar[MAX_Q]){{0}});
    if (self->reads.count > most) {
        return REFUSE(error, side_name(self->site.side),
                      "the rule reads too many nodes; with %d populations the limit is %d", q,
                      most);
    }
    self->reads.most = self->reads.count;
    return LBEIG_OK;
}

lbeig_status site_kernels_find(struct site_kernels *self, const struct site *site, size_t *index,
                               lbeig_error *error) {
    for (*index = 0; *index < self->count; ++*index) {
        if (is_same_site(&self->items[*index].site, site)) {
            return LBEIG_OK;
        }
    }
    (void)arena_reserve(&self->arena, &self->items, &self->capacity, self->count + 1,
                        sizeof *self->items);
    TRY(arena_status(&self->arena, error));
    struct site_kernel *made = &self->items[self->count];
    made->site = *site;
    TRY(find_reads(made, error));
    TRY(kernel_create(site->boundary->collision, site_body, made, made->reads.count, &self->arena,
                      &made->kernel, error));
    self->count++;
    return LBEIG_OK;
}

void site_kernels_release(struct site_kernels *self) {
    arena_release(&self->arena);
    *self = (struct site_kernels){0};
}

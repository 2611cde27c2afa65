/* The rules of a side that runs through its last nodes. With n the inward normal, the populations
 * with c.n > 0 are unknown after streaming. The side gives either the velocity or the density. */
#include "boundary/closure.h"
#include "scheme/methods.h"

#include <string.h>

static bool is_unknown(const struct side_node *node, int j) {
    return node->is_unknown[j];
}

const scalar *side_read(const struct side_node *node, const int offset[3], bool is_before) {
    struct node_reads *reads = node->reads;
    int i = 0;
    while (i < reads->count && i < reads->most &&
           (reads->read[i].is_before != is_before ||
            memcmp(reads->read[i].offset, offset, sizeof reads->read[i].offset) != 0)) {
        i++;
    }
    reads->count += i == reads->count;
    if (i == reads->most) {
        return node->populations;
    }
    reads->read[i] = (struct node_read){{offset[0], offset[1], offset[2]}, is_before};
    return node->populations + i * node->collision->lattice->q;
}

/* So many nodes along the normal. */
static const scalar *read_inward(const struct side_node *node, int depth, bool is_before) {
    const int *n = node->normal;
    return side_read(node, (int[]){depth * n[0], depth * n[1], depth * n[2]}, is_before);
}

/* The inner node's density, less the hydrostatic rise on the way to it. */
static scalar density_from_inner(const struct side_node *node, scalar inner_density) {
    return minus(inner_density,
                 over(along(node->to_inner, node->force), node->collision->lattice->cs2));
}

/* What the side gives, in place of the same in `flow`. */
static struct flow imposed_on(const struct side_node *node, struct flow flow) {
    const scalar density = node->has_density ? node->flow.density : flow.density;
    flow = node->has_velocity ? node->flow : flow;
    flow.density = density;
    return flow;
}

void side_equilibrium(const struct side_node *node, struct flow flow, scalar *f) {
    scalar conserved[MAX_CONSERVED];
    memcpy(conserved, node->values, sizeof conserved);
    if (node->gives_flow) {
        set_fluid(node->collision, flow, conserved);
    }
    find_equilibrium(node->collision, conserved, NULL, f);
}

/* What the side gives, and the inner node's flow for what it does not. */
static struct flow flow_from_inner(const struct side_node *node) {
    const scalar *inner = node->inner_conserved;
    struct flow flow = {0};
    if (node->gives_flow) {
        flow = flow_of(node->collision, density_from_inner(node, inner[0]), inner + 1, inner[0]);
    }
    return imposed_on(node, flow);
}

static void equilibrium(const struct side_node *node, scalar f[]) {
    side_equilibrium(node, flow_from_inner(node), f);
}

/* Guo, Zheng and Shi, Chinese Physics 11, 366 (2002): that, plus the inner node's departure from
 * its own equilibrium. */
static void extrapolation(const struct side_node *node, scalar f[]) {
    scalar own[MAX_Q];
    find_equilibrium(node->collision, node->inner_conserved, NULL, own);
    equilibrium(node, f);
    for (int j = 0; j < node->collision->lattice->q; j++) {
        f[j] = plus(f[j], minus(node->inner[j], own[j]));
    }
}

/* An outflow with no gradient in the unknowns. It anchors no pressure. */
static void copy(const struct side_node *node, scalar f[]) {
    for (int j = 0; j < node->collision->lattice->q; j++) {
        f[j] = is_unknown(node, j) ? node->inner[j] : f[j];
    }
}

/* The unknowns are carried out of the side at a constant speed, by an upwind difference in space
 * and a forward one in time. It anchors no pressure either. */
static void convective(const struct side_node *node, scalar f[]) {
    const scalar *own = read_inward(node, 0, true), *inner = read_inward(node, 1, true);
    for (int j = 0; j < node->collision->lattice->q; j++) {
        const scalar carried = times(node->convective_speed, minus(inner[j], own[j]));
        f[j] = is_unknown(node, j) ? plus(own[j], carried) : f[j];
    }
}

/* ---- The rules of a fluid ---- */

/* The known populations fix rho - j.n, which gives the one of rho and u.n that the side does
 * not. A side that gives the density has no flow along it. */
static struct flow flow_from_known(const struct side_node *node, const scalar *f) {
    const struct collision *collision = node->collision;
    scalar known = {0};
    for (int j = 0; j < collision->lattice->fluid_q; j++) {
        const int inward = dot_int(collision->lattice->c[j], node->normal);
        add_product(&known, inward > 0 ? 0 : 1 - inward, f[j]);
    }
    struct flow flow = imposed_on(node, (struct flow){0});
    if (node->has_velocity) {
        const scalar inflow = along(node->normal, flow.velocity);
        flow.density = collision->is_incompressible
                           ? plus(known, times(collision->conserved[0], inflow))
                           : over(known, minus(1, inflow));
        return flow;
    }
    const scalar inflow = over(minus(flow.density, known), inertia_of(collision, flow.density));
    for (int axis = 0; axis < 3; axis++) {
        flow.velocity[axis] = times(node->normal[axis], inflow);
    }
    return flow;
}

struct flow side_flow(const struct side_node *node, const scalar *f) {
    const bool is_open = node->has_velocity != node->has_density && node->is_flat;
    return is_open ? flow_from_known(node, f) : flow_from_inner(node);
}

/* Each unknown gets the part of its opposite that is out of equilibrium. At a corner the opposite
 * may be unknown too, and then both get none. */
static void bounce_non_equilibrium(const struct side_node *node, struct flow flow, scalar *f,
                                   scalar *equilibrium) {
    const struct lattice *lattice = node->collision->lattice;
    side_equilibrium(node, flow, equilibrium);
    for (int j = 0; j < lattice->fluid_q; j++) {
        const int back = lattice->opposite[j];
        if (is_unknown(node, j)) {
            f[j] = is_unknown(node, back) ? equilibrium[j]
                                          : plus(equilibrium[j], minus(f[back], equilibrium[back]));
        }
    }
}

/* Takes the momentum that is in excess along the side from the unknowns, in proportion to w c. */
static void correct_momentum(const struct side_node *node, struct flow flow, scalar *f) {
    const struct lattice *lattice = node->collision->lattice;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        const scalar excess =
            minus(weighted_sum(lattice->q, lattice->invariant[1 + axis], f),
                  times(inertia_of(node->collision, flow.density), flow.velocity[axis]));
        double share[MAX_Q], norm = 0;
        for (int j = 0; j < lattice->fluid_q; j++) {
            share[j] = is_unknown(node, j) * lattice->w[j] * lattice->c[j][axis];
            norm += share[j] * lattice->c[j][axis];
        }
        for (int j = 0; j < lattice->fluid_q && node->normal[axis] == 0; j++) {
            add_product(&f[j], -share[j] / norm, excess);
        }
    }
}

static void neq_bounce_back_fluid(const struct side_node *node, scalar f[]) {
    bounce_non_equilibrium(node, flow_from_known(node, f), f, (scalar[MAX_Q]){{0}});
}

/* Zou and He, Phys. Fluids 9, 1591 (1997). */
static void zou_he_fluid(const struct side_node *node, scalar f[]) {
    const struct flow flow = flow_from_known(node, f);
    bounce_non_equilibrium(node, flow, f, (scalar[MAX_Q]){{0}});
    correct_momentum(node, flow, f);
}

/* The density that the inlet's rule finds at the inner node, which lies on it. */
static scalar inlet_density(const struct side_node *node) {
    struct side_node inlet = {node->collision, .has_velocity = true};
    for (int axis = 0; axis < 3; axis++) {
        inlet.normal[axis] = node->normal[axis] - node->to_inner[axis];
        inlet.flow.velocity[axis] = times(inlet.normal[axis], node->inner_inflow);
    }
    return flow_from_known(&inlet, node->inner).density;
}

/* The known populations do not fix the density here, so it is the side's or the inlet's. The pairs
 * in which both are unknown never enter the fluid, and make up the mass in proportion to w. */
static void corner_fluid(const struct side_node *node, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    struct flow flow = node->flow;
    if (!node->has_density) {
        flow.density = density_from_inner(node, inlet_density(node));
    }
    bounce_non_equilibrium(node, flow, f, (scalar[MAX_Q]){{0}});
    correct_momentum(node, flow, f);
    const scalar lack = minus(flow.density, weighted_sum(lattice->q, lattice->invariant[0], f));
    double share[MAX_Q], shares = 0;
    for (int j = 0; j < lattice->fluid_q; j++) {
        share[j] = is_unknown(node, j) * is_unknown(node, lattice->opposite[j]) * lattice->w[j];
        shares += share[j];
    }
    for (int j = 0; j < lattice->fluid_q; j++) {
        add_product(&f[j], share[j] / shares, lack);
    }
}

/* Latt, Chopard, Malaspinas, Deville and Michler, Phys. Rev. E 77, 056703 (2008). All populations
 * are rebuilt from their equilibrium and the stress of their departure from it. */
static void regularise(const struct side_node *node, struct flow flow, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    scalar equilibrium[MAX_Q], stress[3][3];
    bounce_non_equilibrium(node, flow, f, equilibrium);
    for (int j = 0; j < lattice->fluid_q; j++) {
        f[j] = minus(f[j], equilibrium[j]);
    }
    find_stress(lattice, f, stress);
    for (int j = 0; j < lattice->fluid_q; j++) {
        f[j] = plus(equilibrium[j], stress_population(lattice, j, stress));
    }
}

static void regularised_fluid(const struct side_node *node, scalar f[]) {
    regularise(node, flow_from_known(node, f), f);
}

static struct flow flow_inward(const struct side_node *node, int depth, bool is_before) {
    scalar conserved[MAX_CONSERVED];
    find_conserved(node->collision, node->given, read_inward(node, depth, is_before), conserved,
                   NULL);
    return flow_of(node->collision, conserved[0], conserved + 1, conserved[0]);
}

/* The derivative along the normal of the last step's flow, to second order. */
static struct flow inward_slope(const struct side_node *node, struct flow own) {
    const struct flow next = flow_inward(node, 1, true), far = flow_inward(node, 2, true);
    const double weights[] = {-1.5, 2, -0.5};
    struct flow slope = {
        .density = weighted_sum(3, weights, (scalar[]){own.density, next.density, far.density})};
    for (int b = 0; b < 3; b++) {
        slope.velocity[b] = weighted_sum(
            3, weights, (scalar[]){own.velocity[b], next.velocity[b], far.velocity[b]});
    }
    return slope;
}

/* The central difference of the velocity along an axis of the side. */
static void slope_along(const struct side_node *node, int axis, scalar slope[3]) {
    memcpy(slope, node->slope[axis], sizeof node->slope[axis]);
    for (int sign = -1; !node->has_velocity && sign <= 1; sign += 2) {
        int offset[3] = {0};
        offset[axis] = sign;
        const struct flow beside = flow_from_known(node, side_read(node, offset, false));
        for (int b = 0; b < 3; b++) {
            add_product(&slope[b], sign / 2., beside.velocity[b]);
        }
    }
}

/* Skordos, Phys. Rev. E 48, 4823 (1993), as Palabos has it. All populations are rebuilt from their
 * equilibrium and the stress that differences of the velocity give. That across the side reads only
 * the next node. */
static void finite_difference_fluid(const struct side_node *node, scalar f[]) {
    const struct collision *collision = node->collision;
    const struct flow flow = flow_from_known(node, f), next = flow_inward(node, 1, false);
    scalar equilibrium[MAX_Q], gradient[3][3] = {{{0}}}, stress[3][3];
    for (int a = 0; a < collision->lattice->dimension; a++) {
        if (node->normal[a] == 0) {
            slope_along(node, a, gradient[a]);
        }
        for (int b = 0; b < 3; b++) {
            add_product(&gradient[a][b], node->normal[a],
                        minus(next.velocity[b], flow.velocity[b]));
        }
    }
    viscous_stress(collision, flow.density, scalar_of(collision->rates.s_nu), gradient, stress);
    side_equilibrium(node, flow, equilibrium);
    for (int j = 0; j < collision->lattice->fluid_q; j++) {
        f[j] = plus(equilibrium[j], stress_population(collision->lattice, j, stress));
    }
}

/* The one-dimensional waves of Poinsot and Lele, J. Comput. Phys. 101, 104 (1992), advance the flow
 * of the last step. With v the outward velocity and ' the outward derivative, sound leaves at the
 * rate (v + c) (rho' / rho + v' / c), and the flow along the side is carried out with v. The sound
 * that enters only pulls the density towards the side's. The populations are then regularised. */
static void characteristic_fluid(const struct side_node *node, scalar f[]) {
    const double c = node->collision->lattice->sound_speed;
    struct flow flow = flow_inward(node, 0, true);
    const struct flow inward = inward_slope(node, flow);
    const scalar inertia = inertia_of(node->collision, flow.density);
    const scalar outflow = minus(0, along(node->normal, flow.velocity));
    const scalar stretching = along(node->normal, inward.velocity);
    const scalar leaving =
        times(plus(outflow, c), minus(over(stretching, c), over(inward.density, inertia)));
    const scalar entering =
        times(node->characteristic_rate, over(minus(flow.density, node->flow.density), inertia));
    flow.density = minus(flow.density, times(times(0.5, inertia), plus(leaving, entering)));
    for (int b = 0; b < 3; b++) {
        const scalar change = node->normal[b]
                                  ? times(node->normal[b] * c / 2, minus(leaving, entering))
                                  : times(outflow, inward.velocity[b]);
        flow.velocity[b] = plus(flow.velocity[b], change);
    }
    regularise(node, flow, f);
}

/* Extrapolates the other sets of a file, and then applies a rule to the fluid. That sees half of
 * the file's sources, as it does half of the force. */
static void apply_to_fluid(node_rule *rule, const struct side_node *node, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    scalar others[MAX_Q], half[MAX_Q] = {{0}}, conserved[MAX_CONSERVED];
    extrapolation(node, others);
    memcpy(f + lattice->fluid_q, others + lattice->fluid_q,
           (size_t)(lattice->q - lattice->fluid_q) * sizeof *f);
    find_conserved(node->collision, node->given, others, conserved, half);
    for (int j = 0; j < lattice->fluid_q; j++) {
        f[j] = plus(f[j], half[j]);
    }
    rule(node, f);
    for (int j = 0; j < lattice->fluid_q; j++) {
        f[j] = minus(f[j], half[j]);
    }
}

static void zou_he(const struct side_node *node, scalar f[]) {
    apply_to_fluid(zou_he_fluid, node, f);
}

void zou_he_corner(const struct side_node *node, scalar f[]) {
    apply_to_fluid(corner_fluid, node, f);
}

static void regularised(const struct side_node *node, scalar f[]) {
    apply_to_fluid(regularised_fluid, node, f);
}

static void neq_bounce_back(const struct side_node *node, scalar f[]) {
    apply_to_fluid(neq_bounce_back_fluid, node, f);
}

static void finite_difference(const struct side_node *node, scalar f[]) {
    apply_to_fluid(finite_difference_fluid, node, f);
}

static void characteristic(const struct side_node *node, scalar f[]) {
    apply_to_fluid(characteristic_fluid, node, f);
}

/* The links of such a side are bounced back, until the rule replaces what that gives. */
static bool bounce(const struct cut_link *link, struct row *row) {
    row_add(row, (int[3]){0}, link->collision->lattice->opposite[link->entering], AFTER_COLLISION,
            1);
    return true;
}

#define NODE_CLOSURE(name, function)                                                               \
    name, .rule = bounce, .placement = SIDE_ON_NODES, .node = function

const lbeig_closure zou_he_closure = {NODE_CLOSURE("zou-he", zou_he), .reads = READS_FLUID};
const lbeig_closure regularised_closure = {NODE_CLOSURE("regularised", regularised),
                                           .reads = READS_FLUID};
const lbeig_closure extrapolation_closure = {NODE_CLOSURE("extrapolation", extrapolation)};
const lbeig_closure equilibrium_closure = {NODE_CLOSURE("equilibrium", equilibrium)};
const lbeig_closure copy_closure = {NODE_CLOSURE("copy", copy), .hold = HOLDS_NOTHING};
const lbeig_closure convective_closure = {NODE_CLOSURE("convective", convective),
                                          .hold = HOLDS_NOTHING};
const lbeig_closure neq_bounce_back_closure = {NODE_CLOSURE("neq-bounce-back", neq_bounce_back),
                                               .reads = READS_FLUID};
const lbeig_closure finite_difference_closure = {
    NODE_CLOSURE("finite-difference", finite_difference), .reads = READS_FLUID | READS_SLOPES};
const lbeig_closure characteristic_closure = {NODE_CLOSURE("characteristic", characteristic),
                                              .hold = HOLDS_DENSITY, .reads = READS_FLUID};

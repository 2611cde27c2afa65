/* The rules of a side that runs through its last nodes. With n the inward normal, the populations
 * with c.n > 0 are unknown after streaming. The side gives either the velocity or the density. */
#include "boundary/closure.h"
#include "scheme/methods.h"

/* At a corner, a population is unknown if it enters through any of the sides. */
static bool is_unknown(const struct side_node *node, int j) {
    const int *c = node->collision->lattice->c[j], *n = node->normal;
    return c[0] * n[0] > 0 || c[1] * n[1] > 0 || c[2] * n[2] > 0;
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

/* The equilibrium of the side's values, with this flow. */
static void flow_equilibrium(const struct side_node *node, struct flow flow, scalar *f) {
    scalar conserved[MAX_CONSERVED];
    memcpy(conserved, node->values, sizeof conserved);
    if (node->gives_flow) {
        set_fluid(node->collision, flow, conserved);
    }
    find_equilibrium(node->collision, conserved, NULL, f);
}

/* The equilibrium of what the side gives, and of the inner node's flow for what it does not. */
static void equilibrium(const struct side_node *node, scalar f[]) {
    const scalar *inner = node->inner_conserved;
    struct flow flow = {0};
    if (node->gives_flow) {
        flow = flow_of(node->collision, density_from_inner(node, inner[0]), inner + 1, inner[0]);
    }
    flow_equilibrium(node, imposed_on(node, flow), f);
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

/* Each unknown gets the part of its opposite that is out of equilibrium. At a corner the opposite
 * may be unknown too, and then both get none. */
static void bounce_non_equilibrium(const struct side_node *node, struct flow flow, scalar *f,
                                   scalar *equilibrium) {
    const struct lattice *lattice = node->collision->lattice;
    flow_equilibrium(node, flow, equilibrium);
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
static void regularised_fluid(const struct side_node *node, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    scalar equilibrium[MAX_Q], stress[3][3];
    bounce_non_equilibrium(node, flow_from_known(node, f), f, equilibrium);
    for (int j = 0; j < lattice->fluid_q; j++) {
        f[j] = minus(f[j], equilibrium[j]);
    }
    find_stress(lattice, f, stress);
    for (int j = 0; j < lattice->fluid_q; j++) {
        f[j] = plus(equilibrium[j], stress_population(lattice, j, stress));
    }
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

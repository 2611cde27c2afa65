/* The rules of a side that runs through its last nodes. With n the inward normal, the populations
 * with c.n > 0 are unknown after streaming. The side gives either the velocity or the density. */
#include "boundary/closure.h"
#include "scheme/methods.h"
#include "scheme/moments.h"

struct moments {
    scalar density, velocity[3];
};

void node_rule_apply(node_rule *rule, struct side_node node, const scalar *inner, scalar f[]) {
    const struct lattice *lattice = node.collision->lattice;
    const bool is_fluid = !node.collision->moments; /* a user's scheme has no force or weights */
    scalar half_force[MAX_Q], forced_inner[MAX_Q];
    for (int j = 0; j < lattice->q; j++) {
        half_force[j] = is_fluid ? force_term(lattice, j, node.force) / 2 : 0;
        forced_inner[j] = inner[j] + half_force[j];
        f[j] += half_force[j];
    }
    node.inner = forced_inner;
    rule(&node, f);
    for (int j = 0; j < lattice->q; j++) {
        f[j] -= half_force[j];
    }
}

/* At a corner, a population is unknown if it enters through any of the sides. */
static bool is_unknown(const struct side_node *node, int j) {
    const int *c = node->collision->lattice->c[j], *n = node->normal;
    return c[0] * n[0] > 0 || c[1] * n[1] > 0 || c[2] * n[2] > 0;
}

/* The inner node's density, less the hydrostatic rise on the way to it. */
static scalar density_from_inner(const struct side_node *node, scalar inner_density) {
    return inner_density - along(node->to_inner, node->force) / node->collision->lattice->cs2;
}

static struct moments moments_of(const struct collision *collision, const scalar *f) {
    const struct lattice *lattice = collision->lattice;
    struct moments moments = {0};
    for (int j = 0; j < lattice->q; j++) {
        moments.density += f[j];
        for (int axis = 0; axis < 3; axis++) {
            moments.velocity[axis] += lattice->c[j][axis] * f[j];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        moments.velocity[axis] /= collision_inertia(collision, moments.density);
    }
    return moments;
}

/* What the side gives, in place of the same in `moments`. */
static struct moments imposed_on(const struct side_node *node, struct moments moments) {
    moments.density = node->has_density ? node->density : moments.density;
    for (int axis = 0; axis < 3 && node->has_velocity; axis++) {
        moments.velocity[axis] = node->velocity[axis];
    }
    return moments;
}

/* The known populations fix rho - j.n, which gives the one of rho and u.n that the side does
 * not. A side that gives the density has no flow along it. */
static struct moments moments_from_known(const struct side_node *node, const scalar *f) {
    const struct lattice *lattice = node->collision->lattice;
    scalar known = 0;
    for (int j = 0; j < lattice->q; j++) {
        const int inward = dot_int(lattice->c[j], node->normal);
        known += inward > 0 ? 0 : (1 - inward) * f[j];
    }
    struct moments moments = imposed_on(node, (struct moments){0});
    if (node->has_velocity) {
        const scalar inflow = along(node->normal, moments.velocity);
        moments.density =
            node->collision->is_incompressible ? known + inflow : known / (1 - inflow);
        return moments;
    }
    const scalar inertia = collision_inertia(node->collision, moments.density);
    for (int axis = 0; axis < 3; axis++) {
        moments.velocity[axis] = node->normal[axis] * (moments.density - known) / inertia;
    }
    return moments;
}

/* Each unknown gets the part of its opposite that is out of equilibrium. At a corner the opposite
 * may be unknown too, and then both get none. */
static void bounce_non_equilibrium(const struct side_node *node, struct moments moments, scalar *f,
                                   scalar *equilibrium) {
    const struct lattice *lattice = node->collision->lattice;
    collision_equilibrium(node->collision, moments.density, moments.velocity, equilibrium);
    for (int j = 0; j < lattice->q; j++) {
        const int opposite = lattice->opposite[j];
        if (is_unknown(node, j)) {
            f[j] = equilibrium[j] +
                   (is_unknown(node, opposite) ? 0 : f[opposite] - equilibrium[opposite]);
        }
    }
}

/* Takes the momentum that is in excess along the side from the unknowns, in proportion to w c. */
static void correct_momentum(const struct side_node *node, struct moments moments, scalar *f) {
    const struct lattice *lattice = node->collision->lattice;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        scalar excess =
            -collision_inertia(node->collision, moments.density) * moments.velocity[axis];
        double norm = 0;
        for (int j = 0; j < lattice->q; j++) {
            const int c = lattice->c[j][axis];
            excess += c * f[j];
            norm += is_unknown(node, j) * lattice->w[j] * c * c;
        }
        for (int j = 0; j < lattice->q && node->normal[axis] == 0; j++) {
            f[j] -= is_unknown(node, j) * lattice->w[j] * lattice->c[j][axis] / norm * excess;
        }
    }
}

/* Zou and He, Phys. Fluids 9, 1591 (1997). */
static void zou_he(const struct side_node *node, scalar f[]) {
    scalar equilibrium[MAX_Q];
    const struct moments moments = moments_from_known(node, f);
    bounce_non_equilibrium(node, moments, f, equilibrium);
    correct_momentum(node, moments, f);
}

/* The density that the inlet's rule finds at the inner node, which lies on it. */
static scalar inlet_density(const struct side_node *node) {
    struct side_node inlet = {node->collision, .has_velocity = true};
    for (int axis = 0; axis < 3; axis++) {
        inlet.normal[axis] = node->normal[axis] - node->to_inner[axis];
        inlet.velocity[axis] = inlet.normal[axis] * node->inner_inflow;
    }
    return moments_from_known(&inlet, node->inner).density;
}

/* The known populations do not fix the density here, so it is the side's or the inlet's. The pairs
 * in which both are unknown never enter the fluid, and make up the mass in proportion to w. */
void zou_he_corner(const struct side_node *node, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    struct moments moments = imposed_on(node, (struct moments){0});
    if (!node->has_density) {
        moments.density = density_from_inner(node, inlet_density(node));
    }
    scalar equilibrium[MAX_Q];
    bounce_non_equilibrium(node, moments, f, equilibrium);
    correct_momentum(node, moments, f);
    scalar lack = moments.density;
    double share[MAX_Q], shares = 0;
    for (int j = 0; j < lattice->q; j++) {
        lack -= f[j];
        share[j] =
            is_unknown(node, j) && is_unknown(node, lattice->opposite[j]) ? lattice->w[j] : 0;
        shares += share[j];
    }
    for (int j = 0; j < lattice->q; j++) {
        f[j] += share[j] / shares * lack;
    }
}

/* Latt, Chopard, Malaspinas, Deville and Michler, Phys. Rev. E 77, 056703 (2008). All populations
 * are rebuilt as f_eq + w Q:Pi / (2 c_s^4), where Pi is the stress and Q = c c - c_s^2 I. */
static void regularised(const struct side_node *node, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    scalar equilibrium[MAX_Q];
    scalar f_neq[MAX_Q];
    bounce_non_equilibrium(node, moments_from_known(node, f), f, equilibrium);
    for (int j = 0; j < lattice->q; j++) {
        f_neq[j] = f[j] - equilibrium[j];
    }
    for (int j = 0; j < lattice->q; j++) {
        scalar contraction = 0;
        for (int k = 0; k < lattice->q; k++) {
            const int *c = lattice->c[k];
            const int alignment = dot_int(lattice->c[j], c);
            contraction += (alignment * alignment - lattice->cs2 * dot_int(c, c)) * f_neq[k];
        }
        f[j] = equilibrium[j] + lattice->w[j] / (2 * lattice->cs2 * lattice->cs2) * contraction;
    }
}

/* The equilibrium of the inner node; or if `imposes`, of what the side gives in place of that. */
static void inner_equilibrium(const struct side_node *node, bool imposes, scalar f[]) {
    const struct moment_scheme *scheme = node->collision->moments;
    if (!scheme) {
        struct moments moments = moments_of(node->collision, node->inner);
        if (imposes) {
            moments.density = density_from_inner(node, moments.density);
            moments = imposed_on(node, moments);
        }
        collision_equilibrium(node->collision, moments.density, moments.velocity, f);
        return;
    }
    scalar conserved[MAX_CONSERVED];
    moment_scheme_conserved(scheme, node->inner, conserved);
    if (imposes) {
        moment_scheme_impose(scheme, node->values, conserved, node->position, f);
    } else {
        moment_scheme_equilibrium(scheme, conserved, f);
    }
}

/* The equilibrium of what the side gives, and of the inner node's value for what it does not. */
static void equilibrium(const struct side_node *node, scalar f[]) {
    inner_equilibrium(node, true, f);
}

/* Guo, Zheng and Shi, Chinese Physics 11, 366 (2002): that, plus the inner node's departure from
 * its own equilibrium. */
static void extrapolation(const struct side_node *node, scalar f[]) {
    scalar own[MAX_Q];
    inner_equilibrium(node, false, own);
    equilibrium(node, f);
    for (int j = 0; j < node->collision->lattice->q; j++) {
        f[j] += node->inner[j] - own[j];
    }
}

/* An outflow with no gradient in the unknowns. It anchors no pressure. */
static void copy(const struct side_node *node, scalar f[]) {
    for (int j = 0; j < node->collision->lattice->q; j++) {
        f[j] = is_unknown(node, j) ? node->inner[j] : f[j];
    }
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

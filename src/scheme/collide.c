#include "scheme/methods.h"

#include <math.h>
#include <string.h>

/* The entries of a Jacobian are of order 1, so a smaller difference between two is rounding. */
#define SAME_ENTRY 1e-14

double longitudinal_viscosity(const struct collision *collision, int dimension) {
    const double shear = (dimension - 1) * sigma_of(collision->rates.s_nu);
    return 2 * collision->lattice->cs2 * (shear + sigma_of(collision->rates.s_e)) / dimension;
}

static scalar conserved_sum(const struct lattice *lattice, int m, const scalar *f) {
    scalar sum = 0;
    for (int j = 0; j < lattice->q; j++) {
        sum += lattice->invariant[m][j] * f[j];
    }
    return sum;
}

/* Adds an amount of conserved quantity m, and none of the others. */
static void add_conserved(const struct lattice *lattice, int m, scalar amount, scalar *f) {
    for (int j = 0; j < lattice->q; j++) {
        f[j] += lattice->carrier[m][j] * amount;
    }
}

/* Rounding leaves some mass and momentum in the change, of the order of epsilon f. A flow answers
 * such a force with a gain of N^2 / nu. */
void collision_conserve(const struct lattice *lattice, scalar *change) {
    for (int m = 0; m < lattice->conserved; m++) {
        add_conserved(lattice, m, -conserved_sum(lattice, m, change), change);
    }
}

void collision_apply(const struct collision *collision, const scalar *f, const scalar force[3],
                     struct readings *readings) {
    if (collision->apply) {
        collision->apply(collision, f, readings);
        return;
    }
    const struct lattice *lattice = collision->lattice;
    struct node_state node;
    node.f = f;
    node.force = force;
    node.density = conserved_sum(lattice, 0, f);
    const scalar per_inertia = 1 / collision_inertia(collision, node.density);
    scalar halfway[3];
    for (int axis = 0; axis < 3; axis++) {
        node.momentum[axis] = axis < lattice->dimension ? conserved_sum(lattice, 1 + axis, f) : 0;
        node.velocity[axis] = node.momentum[axis] * per_inertia;
        halfway[axis] = node.momentum[axis] + force[axis] / 2;
    }
    collision->equilibrium(collision, &node, node.equilibrium);
    for (int j = 0; j < lattice->q; j++) {
        node.f_neq[j] = f[j] - node.equilibrium[j];
    }
    find_node_rates(collision, &node);
    scalar *change = readings->of[COLLISION_CHANGE];
    collision->collide(collision, &node, change);
    collision_conserve(lattice, change);
    for (int j = 0; j < lattice->q; j++) {
        readings->gain[j] = change[j] + force_term(lattice, j, force);
        readings->of[AFTER_COLLISION][j] = f[j] + readings->gain[j];
        readings->of[BEFORE_COLLISION][j] = f[j];
        readings->of[EQUILIBRIUM][j] = node.equilibrium[j];
        readings->of[MOMENTUM][j] = along(lattice->c[j], halfway);
        readings->of[DENSITY][j] = collision_inertia(collision, node.density);
        readings->of[UNIT_EQUILIBRIUM][j] =
            collision->is_incompressible ? node.equilibrium[j] + lattice->w[j] * (1 - node.density)
                                         : node.equilibrium[j] * per_inertia;
    }
}

void collision_differentiate(const struct collision *collision, const scalar *f,
                             const scalar force[3], struct jacobians *jacobians) {
    const int q = collision->lattice->q;
    scalar moved[MAX_Q];
    memcpy(moved, f, (size_t)q * sizeof *f);
    for (int k = 0; k < q; k++) {
        struct readings readings;
        moved[k] += I * COMPLEX_STEP;
        collision_apply(collision, moved, force, &readings);
        moved[k] = f[k];
        for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
            for (int j = 0; j < q; j++) {
                jacobians->of[quantity][j][k] = cimag(readings.of[quantity][j]) / COMPLEX_STEP;
            }
        }
    }
}

static const scalar no_force[3];

void collision_equilibrium(const struct collision *collision, scalar density,
                           const scalar velocity[3], scalar *f) {
    struct node_state node = {.force = no_force, .density = density};
    for (int axis = 0; axis < 3; axis++) {
        node.momentum[axis] = collision_inertia(collision, density) * velocity[axis];
        node.velocity[axis] = velocity[axis];
    }
    collision->equilibrium(collision, &node, f);
}

void collision_matrix_about(const struct collision *collision, const double velocity[3],
                            double matrix[MAX_Q][MAX_Q]) {
    scalar f[MAX_Q];
    struct jacobians jacobians;
    collision_equilibrium(collision, 1, (scalar[]){velocity[0], velocity[1], velocity[2]}, f);
    collision_differentiate(collision, f, no_force, &jacobians);
    memcpy(matrix, jacobians.of[AFTER_COLLISION], (size_t)collision->lattice->q * sizeof *matrix);
}

bool collision_is_image(const struct lattice *lattice, const struct isometry *map,
                        const double original[MAX_Q][MAX_Q], const double matrix[MAX_Q][MAX_Q]) {
    int image[MAX_Q];
    for (int j = 0, turned[3]; j < lattice->q; j++) {
        isometry_turn(map, lattice->c[j], turned);
        image[j] = lattice_image(lattice, j, turned);
    }
    for (int j = 0; j < lattice->q; j++) {
        for (int k = 0; k < lattice->q; k++) {
            if (image[j] < 0 || image[k] < 0 ||
                !(fabs(matrix[image[j]][image[k]] - original[j][k]) <= SAME_ENTRY)) {
                return false;
            }
        }
    }
    return true;
}

void collision_set_uniform(struct collision *collision, const scalar *f) {
    for (int j = 0; j < collision->lattice->q; j++) {
        collision->base[j] = creal(f[j]);
    }
    collision_differentiate(collision, f, no_force, &collision->uniform);
}

void collision_init(struct collision *collision, const struct lattice *lattice,
                    const lbeig_collision *settings, const double velocity[3]) {
    const struct collision_method *method = collision_method(settings->kind);
    collision->lattice = lattice;
    collision->moments = NULL;
    collision->apply = NULL;
    collision->has_sources = false;
    set_rates(collision, settings);
    const struct equilibrium *chosen = equilibrium_of(settings->equilibrium);
    collision->equilibrium = method->equilibrium ? method->equilibrium : chosen->find;
    collision->is_incompressible = chosen->is_incompressible;
    collision->eps_j2 = USUAL_EPS_J2;
    collision->collide = method->collide;
    if (method->prepare) {
        memset(collision->table, 0, sizeof collision->table);
        method->prepare(collision);
    }
    scalar f[MAX_Q];
    collision_equilibrium(collision, 1, (scalar[]){velocity[0], velocity[1], velocity[2]}, f);
    collision_set_uniform(collision, f);
    collision->is_even = is_zero_vector(velocity);
}

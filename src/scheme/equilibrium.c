#include "scheme/methods.h"

#include <stddef.h>

/* w (rho + c.j / c_s^2 + scale ((c.u)^2 / c_s^2 - u^2) / (2 c_s^2)). */
static void second_order(const struct lattice *lattice, const struct node_state *node, scalar scale,
                         const scalar u[3], scalar *f) {
    const double inverse = 1 / lattice->cs2;
    const scalar factor = times(inverse * inverse / 2, scale);
    const scalar isotropic =
        minus(node->density, times(times(inverse / 2, scale), squared_norm(3, u)));
    for (int j = 0; j < lattice->q; j++) {
        const scalar cu = along(lattice->c[j], u);
        const scalar even = plus(isotropic, times(factor, times(cu, cu)));
        f[j] =
            times(lattice->w[j], plus(even, times(inverse, along(lattice->c[j], node->momentum))));
    }
}

void usual_equilibrium(const struct collision *self, const struct node_state *node, scalar f[]) {
    second_order(self->lattice, node, node->density, node->velocity, f);
}

static void halfway_momentum(const struct node_state *node, scalar u[3]) {
    for (int axis = 0; axis < 3; axis++) {
        u[axis] = plus(node->momentum[axis], times(0.5, node->force[axis]));
    }
}

/* He and Luo, J. Stat. Phys. 88, 927 (1997). What eps_j2 adds lies along the moment eps of D2Q9,
 * whose squared norm is 36. */
void incompressible_equilibrium(const struct collision *self, const struct node_state *node,
                                scalar f[]) {
    scalar u[3];
    halfway_momentum(node, u);
    second_order(self->lattice, node, scalar_of(1), u, f);
    const scalar excess = times((self->eps_j2 - USUAL_EPS_J2) / 36, squared_norm(2, u));
    for (int j = 0; j < self->lattice->q; j++) {
        const int c2 = dot_int(self->lattice->c[j], self->lattice->c[j]);
        add_product(&f[j], 4 - 10.5 * c2 + 4.5 * c2 * c2, excess);
    }
}

/* rho times the equilibrium of D1Q3 along each axis. Its central moments are a Maxwellian's. */
void product_equilibrium(const struct collision *self, const struct node_state *node, scalar f[]) {
    const struct lattice *lattice = self->lattice;
    scalar factor[3][3];
    for (int axis = 0; axis < lattice->dimension; axis++) {
        const scalar u = node->velocity[axis];
        const scalar second = plus(lattice->cs2, times(u, u));
        factor[axis][0] = times(0.5, minus(second, u));
        factor[axis][1] = minus(1, second);
        factor[axis][2] = times(0.5, plus(second, u));
    }
    for (int j = 0; j < lattice->q; j++) {
        f[j] = node->density;
        for (int axis = 0; axis < lattice->dimension; axis++) {
            f[j] = times(f[j], factor[axis][1 + lattice->c[j][axis]]);
        }
    }
}

/* On D3Q19 the moment x^2 y^2 of second_order() is scale u_z^2 / 6 short of a Maxwellian's, and
 * likewise for the other axes: Bauer and Ruede, arXiv:1803.04937. The
 * populations with that moment alone are the second differences along x and y, over 4. */
static void add_fourth_moments(const struct lattice *lattice, scalar scale, const scalar u[3],
                               scalar *f) {
    static const double difference[] = {1, -2, 1};
    for (int axis = 0; axis < 3; axis++) {
        const scalar missing = times(over(scale, 6), times(u[axis], u[axis]));
        for (int j = 0; j < lattice->q; j++) {
            const int *c = lattice->c[j];
            if (c[axis] == 0) {
                const double share =
                    difference[1 + c[(axis + 1) % 3]] * difference[1 + c[(axis + 2) % 3]];
                add_product(&f[j], share / 4, missing);
            }
        }
    }
}

static void maxwellian(const struct collision *self, const struct node_state *node, scalar f[]) {
    usual_equilibrium(self, node, f);
    add_fourth_moments(self->lattice, node->density, node->velocity, f);
}

static void incompressible_maxwellian(const struct collision *self, const struct node_state *node,
                                      scalar f[]) {
    scalar u[3];
    halfway_momentum(node, u);
    second_order(self->lattice, node, scalar_of(1), u, f);
    add_fourth_moments(self->lattice, scalar_of(1), u, f);
}

/* d'Humieres et al. (2002) give the moment eps of D3Q19 the equilibrium w_eps rho + w_epsj j.u, and
 * each pi that of its stress times w_xx. What those lack of BGK's is added along each moment, over
 * its squared norm. */
void weighted_equilibrium(const struct collision *self, const struct node_state *node, scalar f[]) {
    const lbeig_collision *weights = &self->rates;
    scalar flux[3];
    self->unweighted(self, node, f);
    for (int axis = 0; axis < 3; axis++) {
        flux[axis] = times(node->momentum[axis], node->velocity[axis]);
    }
    const scalar eps = plus(times(weights->w_eps - 3, node->density),
                            times(weights->w_epsj + 5.5, along((int[]){1, 1, 1}, flux)));
    const scalar pi_xx = times(weights->w_xx + 0.5, along((int[]){2, -1, -1}, flux));
    const scalar pi_ww = times(weights->w_xx + 0.5, along((int[]){0, 1, -1}, flux));
    for (int j = 0; j < self->lattice->q; j++) {
        const int *c = self->lattice->c[j], c2 = dot_int(c, c);
        add_product(&f[j], (21 * c2 * c2 - 53 * c2 + 24) / 2. / 252, eps);
        add_product(&f[j], (3 * c2 - 5) * (3 * c[0] * c[0] - c2) / 72., pi_xx);
        add_product(&f[j], (3 * c2 - 5) * (c[1] * c[1] - c[2] * c[2]) / 24., pi_ww);
    }
}

static const struct equilibrium equilibria[] = {
    [LBEIG_EQUILIBRIUM_DEFAULT] = {usual_equilibrium, false},
    [LBEIG_EQUILIBRIUM_SECOND_ORDER] = {usual_equilibrium, false},
    [LBEIG_EQUILIBRIUM_INCOMPRESSIBLE] = {incompressible_equilibrium, true},
    [LBEIG_EQUILIBRIUM_PRODUCT] = {product_equilibrium, false},
    [LBEIG_EQUILIBRIUM_MAXWELLIAN] = {maxwellian, false},
    [LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN] = {incompressible_maxwellian, true},
};

const struct equilibrium *equilibrium_of(lbeig_equilibrium_kind kind) {
    return (size_t)kind < sizeof equilibria / sizeof *equilibria ? &equilibria[kind] : NULL;
}

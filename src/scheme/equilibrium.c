#include "scheme/methods.h"

/* w (rho + c.j / c_s^2 + scale ((c.u)^2 / c_s^2 - u^2) / (2 c_s^2)). */
static void second_order(const struct lattice *lattice, const struct node_state *node, scalar scale,
                         const scalar u[3], scalar *f) {
    const double inverse = 1 / lattice->cs2;
    const scalar squared = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
    for (int j = 0; j < lattice->q; j++) {
        const scalar cu = along(lattice->c[j], u);
        const scalar quadratic = scale * (inverse * cu * cu - squared) / 2;
        f[j] = lattice->w[j] *
               (node->density + inverse * (along(lattice->c[j], node->momentum) + quadratic));
    }
}

void usual_equilibrium(const struct collision *self, const struct node_state *node, scalar f[]) {
    second_order(self->lattice, node, node->density, node->velocity, f);
}

/* He and Luo, J. Stat. Phys. 88, 927 (1997). What eps_j2 adds lies along the moment eps of D2Q9,
 * whose squared norm is 36. */
void incompressible_equilibrium(const struct collision *self, const struct node_state *node,
                                scalar f[]) {
    scalar u[3];
    for (int axis = 0; axis < 3; axis++) {
        u[axis] = node->momentum[axis] + node->force[axis] / 2;
    }
    second_order(self->lattice, node, 1, u, f);
    const scalar excess = (self->eps_j2 - USUAL_EPS_J2) * (u[0] * u[0] + u[1] * u[1]) / 36;
    for (int j = 0; j < self->lattice->q; j++) {
        const int c2 = dot_int(self->lattice->c[j], self->lattice->c[j]);
        f[j] += (4 - 10.5 * c2 + 4.5 * c2 * c2) * excess;
    }
}

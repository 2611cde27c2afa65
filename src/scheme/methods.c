/* The collisions that relax moments, and the table of all kinds. */
#include "scheme/methods.h"

#include <stddef.h>

/* Ginzburg, Verhaeghe and d'Humieres, Commun. Comput. Phys. 3, 427 (2008); here s_eps is s_nu. With
 * one rate it is the BGK of Qian, d'Humieres and Lallemand, Europhys. Lett. 17, 479 (1992). */
static void trt(const struct collision *self, const struct node_state *node, scalar change[]) {
    for (int j = 0; j < self->lattice->q; j++) {
        const scalar even = (node->away[j] + node->away[self->lattice->opposite[j]]) / 2;
        change[j] = -self->rates.s_eps * even - self->rates.s_q * (node->away[j] - even);
    }
}

/* Lallemand and Luo, Phys. Rev. E 61, 6546 (2000). Row 0 of the table is the energy, and the next
 * ones are the stresses. They are orthogonal, so each is corrected from s_eps to its own rate. */
static void mrt(const struct collision *self, const struct node_state *node, scalar change[]) {
    const int dimension = self->lattice->dimension;
    trt(self, node, change);
    for (int m = 0; m < dimension * (dimension + 1) / 2; m++) {
        scalar moment = 0;
        double norm = 0;
        for (int j = 0; j < self->lattice->q; j++) {
            moment += self->table[m][j] * node->away[j];
            norm += self->table[m][j] * self->table[m][j];
        }
        moment *= ((m == 0 ? self->rates.s_e : self->rates.s_nu) - self->rates.s_eps) / norm;
        for (int j = 0; j < self->lattice->q; j++) {
            change[j] -= self->table[m][j] * moment;
        }
    }
}

/* q |c|^2 less its mean; then c_x c_y, c_x^2 - c_y^2, c_x c_z, c_y c_z, c_x^2 + c_y^2 - 2 c_z^2. */
static void mrt_prepare(struct collision *self) {
    const struct lattice *lattice = self->lattice;
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        for (int k = 0; k < lattice->q; k++) {
            self->table[0][j] += dot_int(c, c) - dot_int(lattice->c[k], lattice->c[k]);
        }
        self->table[1][j] = c[0] * c[1];
        self->table[2][j] = c[0] * c[0] - c[1] * c[1];
        self->table[3][j] = c[0] * c[2];
        self->table[4][j] = c[1] * c[2];
        self->table[5][j] = dot_int(c, c) - 3 * c[2] * c[2];
    }
}

static const struct collision_method methods[] = {
    [LBEIG_BGK] = {usual_equilibrium, trt, RATE_SHEAR, RATE_SHEAR, RATE_SHEAR, NULL},
    [LBEIG_TRT] = {usual_equilibrium, trt, RATE_GIVEN, RATE_SHEAR, RATE_SHEAR, NULL},
    [LBEIG_MRT] = {usual_equilibrium, mrt, RATE_GIVEN, RATE_GIVEN, RATE_GIVEN, mrt_prepare},
    [LBEIG_REGULARISED] = {usual_equilibrium, regularised_collide, RATE_ONE, RATE_SHEAR, RATE_ONE,
                           NULL},
    [LBEIG_RECURSIVE] = {recursive_equilibrium, recursive_collide, RATE_ONE, RATE_SHEAR, RATE_ONE,
                         recursive_prepare},
};

const struct collision_method *collision_method(lbeig_collision_kind kind) {
    return (size_t)kind < sizeof methods / sizeof *methods ? &methods[kind] : NULL;
}

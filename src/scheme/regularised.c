/* The regularised collisions rebuild f - f_eq from its second moments P alone. The projected kind
 * is that of Latt and Chopard, Math. Comput. Simul. 72, 165 (2006). The recursive kind, of
 * Malaspinas, arXiv:1505.06900, also gives each higher Hermite moment, of multi-index n, the value
 * that it has in a Gaussian of mean u whose covariance is perturbed by P:
 *
 *     rho u^n  +  (1/2) P_ab d^2(u^n)/du_a du_b. */
#include "scheme/methods.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* The singular values of the Hermite moments are either above 0.1 or rounding errors. */
#define RANK_TOLERANCE 1e-10

/* D2Q9 and D3Q27 carry every n with entries up to 2; D3Q15 and D3Q19 only those of order 3. */
static int list_higher_moments(const struct lattice *lattice, int n[TABLE_ROWS][3]) {
    const int candidates = product_size(lattice->dimension);
    int count = 0;
    for (int code = 0; code < candidates; code++) {
        n[count][0] = code % 3;
        n[count][1] = code / 3 % 3;
        n[count][2] = code / 9;
        const int order = n[count][0] + n[count][1] + n[count][2];
        count += order == 3 || (order > 3 && lattice->q == candidates);
    }
    return count;
}

/* Row m of the table gets the populations whose higher moment m is 1 and whose others are 0. They
 * are found by least squares, because some moments vanish on D3Q19 and some coincide on D3Q15. */
void recursive_prepare(struct collision *self) {
    const struct lattice *lattice = self->lattice;
    const int q = lattice->q;
    int n[TABLE_ROWS][3];
    const int count = list_higher_moments(lattice, n);
    double moments[q][TABLE_ROWS];
    for (int m = 0; m < count; m++) {
        self->table[m * q + m] = 1;
        for (int j = 0; j < q; j++) {
            moments[j][m] = sqrt(lattice->w[j]);
            for (int axis = 0; axis < 3; axis++) {
                const int c = lattice->c[j][axis];
                const double hermite[] = {1, c, c * c - lattice->cs2};
                moments[j][m] *= hermite[n[m][axis]];
            }
        }
    }
    double singular[MAX_Q], work[8 * MAX_Q];
    lapack_int rank = 0;
    LAPACKE_dgelss_work(LAPACK_COL_MAJOR, count, q, count, moments[0], TABLE_ROWS, self->table, q,
                        singular, RANK_TOLERANCE, &rank, work, 8 * MAX_Q);
    for (int i = 0; i < count * q; i++) {
        self->table[i] *= fabs(self->table[i]) > RANK_TOLERANCE ? sqrt(lattice->w[i % q]) : 0;
    }
}

/* Adds the higher moments of the formula above. Each factor u_a of u^n updates the product, P
 * times its gradient, and half of P times its second derivative. */
static void add_higher_moments(const struct collision *self, scalar density, const scalar u[3],
                               scalar stress[3][3], scalar *f) {
    int n[TABLE_ROWS][3];
    const int count = list_higher_moments(self->lattice, n);
    for (int m = 0; m < count; m++) {
        scalar product = scalar_of(1), first[3] = {{0}}, second = {0};
        for (int factor = 0; factor < n[m][0] + n[m][1] + n[m][2]; factor++) {
            const int a = (factor >= n[m][0]) + (factor >= n[m][0] + n[m][1]);
            second = plus(times(second, u[a]), first[a]);
            for (int b = a; b < 3; b++) {
                first[b] = plus(times(first[b], u[a]), times(product, stress[a][b]));
            }
            product = times(product, u[a]);
        }
        const scalar moment = plus(times(density, product), second);
        for (int j = 0; j < self->lattice->q; j++) {
            add_product(&f[j], self->table[m * self->lattice->q + j], moment);
        }
    }
}

void find_stress(const struct lattice *lattice, const scalar *f, scalar stress[3][3]) {
    memset(stress, 0, 3 * sizeof *stress);
    for (int j = 0; j < lattice->fluid_q; j++) {
        for (int a = 0; a < lattice->dimension; a++) {
            for (int b = 0; b < lattice->dimension; b++) {
                add_product(&stress[a][b], lattice->c[j][a] * lattice->c[j][b], f[j]);
            }
        }
    }
}

scalar stress_population(const struct lattice *lattice, int j, scalar stress[3][3]) {
    const int *c = lattice->c[j];
    const scalar trace = plus(plus(stress[0][0], stress[1][1]), stress[2][2]);
    const scalar traction[3] = {along(c, stress[0]), along(c, stress[1]), along(c, stress[2])};
    return times(lattice->w[j] / (2 * lattice->cs2 * lattice->cs2),
                 minus(along(c, traction), times(lattice->cs2, trace)));
}

void viscous_stress(const struct collision *collision, scalar density, scalar s_nu,
                    scalar gradient[3][3], scalar stress[3][3]) {
    const scalar factor =
        over(times(-collision->lattice->cs2, inertia_of(collision, density)), s_nu);
    for (int i = 0; i < 9; i++) {
        stress[i / 3][i % 3] = times(factor, plus(gradient[i / 3][i % 3], gradient[i % 3][i / 3]));
    }
}

/* Relaxes the stress, and replaces f - f_eq by its populations. */
static void project(const struct collision *self, const struct node_state *node,
                    scalar stress[3][3], scalar *change) {
    for (int i = 0; i < 9; i++) {
        stress[i / 3][i % 3] = times(minus(1, node->rates.s_nu), stress[i / 3][i % 3]);
    }
    for (int j = 0; j < self->lattice->q; j++) {
        change[j] = minus(stress_population(self->lattice, j, stress), node->f_neq[j]);
    }
}

void regularised_collide(const struct collision *self, const struct node_state *node,
                         scalar change[]) {
    scalar stress[3][3];
    find_stress(self->lattice, node->f_neq, stress);
    project(self, node, stress, change);
}

void recursive_equilibrium(const struct collision *self, const struct node_state *node,
                           scalar f[]) {
    usual_equilibrium(self, node, f);
    add_higher_moments(self, node->density, node->velocity, (scalar[3][3]){{{0}}}, f);
}

void recursive_collide(const struct collision *self, const struct node_state *node,
                       scalar change[]) {
    scalar stress[3][3];
    find_stress(self->lattice, node->f_neq, stress);
    project(self, node, stress, change);
    add_higher_moments(self, scalar_of(0), node->velocity, stress, change);
}

/* Jacob, Malaspinas and Sagaut, J. Turbul. 19, 1051 (2018): the recursive collision, with a share
 * 1 - blend of its stress from central differences of the velocity. */
void hybrid_collide(const struct collision *self, const struct node_state *node, scalar change[]) {
    const double blend = self->rates.blend;
    scalar gradient[3][3] = {{{0}}}, stress[3][3], viscous[3][3];
    for (int a = 0; a < self->lattice->dimension && blend < 1; a++) {
        int ahead[3] = {0}, behind[3] = {0};
        ahead[a] = 1;
        behind[a] = -1;
        for (int b = 0; b < self->lattice->dimension; b++) {
            gradient[a][b] = times(0.5, minus(scalar_neighbour(node->velocity[b], ahead),
                                              scalar_neighbour(node->velocity[b], behind)));
        }
    }
    viscous_stress(self, node->density, node->rates.s_nu, gradient, viscous);
    find_stress(self->lattice, node->f_neq, stress);
    for (int i = 0; i < 9; i++) {
        scalar *entry = &stress[i / 3][i % 3];
        *entry = plus(times(blend, *entry), times(1 - blend, viscous[i / 3][i % 3]));
    }
    project(self, node, stress, change);
    add_higher_moments(self, scalar_of(0), node->velocity, stress, change);
}

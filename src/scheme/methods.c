/* The collisions that relax moments, and the table of all kinds. */
#include "scheme/methods.h"

#include "base/vector.h"

#include <stddef.h>

/* Ginzburg, Verhaeghe and d'Humieres, Commun. Comput. Phys. 3, 427 (2008); here s_eps is s_nu. With
 * one rate it is the BGK of Qian, d'Humieres and Lallemand, Europhys. Lett. 17, 479 (1992). */
static void trt(const struct collision *self, const struct node_state *node, scalar change[]) {
    for (int j = 0; j < self->lattice->q; j++) {
        const scalar sum = plus(node->f_neq[j], node->f_neq[self->lattice->opposite[j]]);
        const scalar of_even = times(times(0.5, minus(node->rates.s_q, node->rates.s_eps)), sum);
        change[j] = minus(of_even, times(node->rates.s_q, node->f_neq[j]));
    }
}

/* The moments of MRT, in groups that share a rate. Each starts at this row of its table. From the
 * third order on, a group has the rate omega_n of the same moments in central.c. */
enum {
    ROW_ENERGY = 4, /* after the conserved moments */
    ROW_STRESS,
    ROW_Q = ROW_STRESS + 5,
    ROW_M = ROW_Q + 3,
    ROW_XYZ = ROW_M + 3,
    ROW_PI,
    ROW_EPS = ROW_PI + 2,
    ROW_CROSSED_PI,
    ROW_FIFTH = ROW_CROSSED_PI + 3,
    ROW_SIXTH = ROW_FIFTH + 3,
    ROW_COUNT
};
static const int first_row[LBEIG_LAST_OMEGA + 2] = {
    [FIRST_OMEGA] = ROW_Q, ROW_M,     ROW_XYZ,   ROW_PI,   ROW_EPS,
    ROW_CROSSED_PI,        ROW_FIFTH, ROW_SIXTH, ROW_COUNT};

/* Raises the rate of the moments in the rows from `first` up to `end`. */
static void relax_further(const struct collision *self, const struct node_state *node, int first,
                          int end, scalar extra_rate, scalar *change) {
    const int q = self->lattice->q;
    for (const double *row = self->table + first * q; row < self->table + end * q; row += q) {
        const scalar moment = times(extra_rate, moment_of(self->lattice, row, node->f_neq));
        for (int j = 0; j < q; j++) {
            add_product(&change[j], -row[j], moment);
        }
    }
}

/* Lallemand and Luo, Phys. Rev. E 61, 6546 (2000), and d'Humieres, Ginzburg, Krafczyk, Lallemand
 * and Luo, Phil. Trans. R. Soc. A 360, 437 (2002). The rows of the table are orthonormal, so each
 * is corrected from s_eps or s_q to its own rate. */
static void mrt(const struct collision *self, const struct node_state *node, scalar change[]) {
    const struct node_rates *s = &node->rates;
    trt(self, node, change);
    relax_further(self, node, ROW_ENERGY, ROW_STRESS, minus(s->s_e, s->s_eps), change);
    relax_further(self, node, ROW_STRESS, ROW_Q, minus(s->s_nu, s->s_eps), change);
    for (int n = FIRST_OMEGA; n <= LBEIG_LAST_OMEGA; n++) {
        if (self->own_rate[n] != 0) {
            const scalar usual = omega_is_odd(n) ? s->s_q : s->s_eps;
            relax_further(self, node, first_row[n], first_row[n + 1],
                          minus(self->own_rate[n], usual), change);
        }
    }
}

/* The polynomials of a velocity, before they are made orthogonal. */
static void mrt_polynomials(const int c[3], double p[ROW_COUNT]) {
    const double square = dot_int(c, c);
    p[0] = 1;
    p[ROW_ENERGY] = square;
    p[ROW_STRESS] = c[0] * c[0] - c[1] * c[1];
    p[ROW_STRESS + 1] = square - 3 * c[2] * c[2];
    p[ROW_XYZ] = c[0] * c[1] * c[2];
    p[ROW_PI] = square * p[ROW_STRESS];
    p[ROW_PI + 1] = square * p[ROW_STRESS + 1];
    p[ROW_EPS] = square * square;
    p[ROW_SIXTH] = square * square * square;
    for (int axis = 0; axis < 3; axis++) {
        const int next = c[(axis + 1) % 3], last = c[(axis + 2) % 3];
        p[1 + axis] = c[axis];
        p[ROW_STRESS + 2 + axis] = next * last;
        p[ROW_Q + axis] = square * c[axis];
        p[ROW_M + axis] = c[axis] * (next * next - last * last);
        p[ROW_CROSSED_PI + axis] = square * next * last;
        p[ROW_FIFTH + axis] = square * square * c[axis];
    }
}

/* The entries are small integers, so one that is left smaller than this is rounding. */
#define LEAST_ENTRY 1e-8

/* By Gram and Schmidt. A moment that the lattice does not have becomes 0. */
static void mrt_prepare(struct collision *self) {
    _Static_assert(ROW_COUNT <= TABLE_ROWS, "the table holds all moments");
    const int q = self->lattice->q;
    for (int j = 0; j < q; j++) {
        double p[ROW_COUNT];
        mrt_polynomials(self->lattice->c[j], p);
        for (int m = 0; m < ROW_COUNT; m++) {
            self->table[m * q + j] = p[m];
        }
    }
    for (double *row = self->table; row < self->table + ROW_COUNT * q; row += q) {
        for (const double *earlier = self->table; earlier < row; earlier += q) {
            short_add(q, -short_dot(q, earlier, row), earlier, row);
        }
        const double length = sqrt(short_dot(q, row, row));
        for (int j = 0; j < q; j++) {
            row[j] = fabs(row[j]) > LEAST_ENTRY ? row[j] / length : 0;
        }
    }
}

/* The populations that have this stress, and no other natural moment. Its diagonal lies on the
 * axes, and the rest on the shortest diagonals of the lattice. */
static scalar natural_stress(const struct lattice *lattice, int j, scalar stress[3][3]) {
    const int *c = lattice->c[j], square = dot_int(c, c), diagonal = lattice->q == 15 ? 3 : 2;
    scalar sum = {0};
    for (int a = 0; a < 3; a++) {
        add_product(&sum, square == 0 ? -1 : square == 1 ? c[a] * c[a] / 2. : 0, stress[a][a]);
        add_product(&sum, square == diagonal ? c[a] * c[(a + 1) % 3] / (double)(1 << diagonal) : 0,
                    stress[a][(a + 1) % 3]);
    }
    return sum;
}

/* Karlin, Boesch and Chikatamarla, Phys. Rev. E 90, 031302 (2014). The stress s, with its trace,
 * relaxes at s_nu, and the rest h of f - f_eq at the rate that leaves most entropy, which is
 * 1 + (1 - s_nu) <s, h> / <h, h> in the product sum a b / f_eq. Where h is rounding it is BGK. */
static void kbc(const struct collision *self, const struct node_state *node, scalar change[]) {
    const struct lattice *lattice = self->lattice;
    const scalar s_nu = node->rates.s_nu;
    scalar stress[3][3], s[MAX_Q], h[MAX_Q], mixed = {0}, squared = {0};
    find_stress(lattice, node->f_neq, stress);
    for (int j = 0; j < lattice->q; j++) {
        s[j] = natural_stress(lattice, j, stress);
        h[j] = minus(node->f_neq[j], s[j]);
        const scalar weighted = over(h[j], node->equilibrium[j]);
        add_product(&mixed, s[j], weighted);
        add_product(&squared, h[j], weighted);
    }
    const scalar is_rounding =
        scalar_apply(OP_LESS, squared, scalar_of(STRESS_ROUNDING * STRESS_ROUNDING));
    const scalar rate =
        scalar_choose(is_rounding, s_nu, plus(1, times(minus(1, s_nu), over(mixed, squared))));
    for (int j = 0; j < lattice->q; j++) {
        change[j] = minus(0, plus(times(s_nu, s[j]), times(rate, h[j])));
    }
}

static const struct collision_method methods[] = {
    [LBEIG_BGK] = {trt, RATE_SHEAR, RATE_SHEAR, RATE_SHEAR, .prepare = NULL},
    [LBEIG_TRT] = {trt, RATE_GIVEN, RATE_SHEAR, RATE_SHEAR, .prepare = NULL},
    [LBEIG_MRT] = {mrt, RATE_GIVEN, RATE_GIVEN_OR_SHEAR, RATE_GIVEN_OR_SHEAR,
                   .prepare = mrt_prepare},
    [LBEIG_REGULARISED] = {regularised_collide, RATE_ONE, RATE_SHEAR, RATE_ONE, .prepare = NULL},
    [LBEIG_RECURSIVE] = {recursive_collide, RATE_ONE, RATE_SHEAR, RATE_ONE,
                         .prepare = recursive_prepare, .equilibrium = recursive_equilibrium},
    [LBEIG_CENTRAL] = {central_collide, RATE_GIVEN_OR_ONE, RATE_GIVEN_OR_ONE, RATE_GIVEN_OR_ONE,
                       .equilibrium = product_equilibrium, .has_omegas = true},
    [LBEIG_CUMULANT] = {cumulant_collide, RATE_GIVEN_OR_ONE, RATE_GIVEN_OR_ONE, RATE_GIVEN_OR_ONE,
                        .equilibrium = product_equilibrium, .has_omegas = true},
    [LBEIG_HRR] = {hybrid_collide, RATE_ONE, RATE_SHEAR, RATE_ONE, .prepare = recursive_prepare,
                   .equilibrium = recursive_equilibrium},
    [LBEIG_KBC] = {kbc, RATE_SHEAR, RATE_SHEAR, RATE_SHEAR, .prepare = NULL},
};

const struct collision_method *collision_method(lbeig_collision_kind kind) {
    return (size_t)kind < sizeof methods / sizeof *methods ? &methods[kind] : NULL;
}

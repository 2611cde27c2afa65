/* Whether the first set of a file's populations is a fluid, and which.
 *
 * A fluid conserves a mass and its momentum, and at rest it obeys the Navier-Stokes equations to
 * second order. That is read off the Jacobian there. With e_a the carrier of the momentum j_a, a
 * stress p(c) that relaxes at the rate s has the viscosity (1/s - 1/2) sum e_a c_b p, for a flow
 * along a that varies along b. So the test is that the pressure and the viscosities are the same
 * in all directions, and that the flux of momentum has the term j j / rho, j j / rho_0 or none. */
#include "base/vector.h"
#include "scheme/moments.h"

#include <string.h>

/* Two properties are the same if they differ by less than this share. Rates typed to ten digits
 * then still make a fluid. */
#define SAME_PROPERTY 1e-9

/* The flux of momentum is tried at this speed, and at this multiple of the uniform density. */
#define TRIAL_SPEED 0.125
#define TRIAL_COMPRESSION 1.25

struct at_rest {
    const struct lattice *lattice;
    const double *matrix; /* of the collision, by rows */
    int columns;
};

static bool is_same(double a, double b) {
    return fabs(a - b) <= SAME_PROPERTY * fmax(fabs(a), fabs(b));
}

/* Takes from a moment what it has in the equilibrium. */
static void keep_kinetic_part(const struct lattice *lattice, double *moment) {
    for (int m = 0; m < lattice->conserved; m++) {
        const double share = short_dot(lattice->q, moment, lattice->carrier[m]);
        short_add(lattice->q, -share, lattice->invariant[m], moment);
    }
}

/* The rate of a moment; NaN unless it relaxes at one rate. */
static double rate_of(const struct at_rest *self, const double *moment) {
    const int q = self->lattice->q;
    double before[MAX_Q], after[MAX_Q] = {0};
    memcpy(before, moment, (size_t)q * sizeof *moment);
    for (int j = 0; j < q; j++) {
        short_add(q, moment[j], self->matrix + j * self->columns, after);
    }
    keep_kinetic_part(self->lattice, before);
    keep_kinetic_part(self->lattice, after);
    const double squares = short_dot(q, before, before);
    const double kept = short_dot(q, before, after) / squares;
    short_add(q, -kept, before, after);
    const bool is_kinetic = squares > SAME_PROPERTY * short_dot(q, moment, moment);
    return is_kinetic && sqrt(short_dot(q, after, after) / squares) <= SAME_PROPERTY ? 1 - kept
                                                                                     : NAN;
}

/* The stress (c_a c_b + weights . c^2) of the fluid, with no first term if a = b. */
static void fill_stress(const struct lattice *lattice, int a, int b, const double weights[3],
                        double stress[MAX_Q]) {
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        const int squares[3] = {c[0] * c[0], c[1] * c[1], c[2] * c[2]};
        stress[j] = j < lattice->fluid_q ? (a != b) * c[a] * c[b] + dot_mixed(squares, weights) : 0;
    }
}

/* That of a stress, for a flow along a that varies along b. *rate is the stress's. */
static double viscosity_of(const struct at_rest *self, double *stress, int a, int b, double *rate) {
    const struct lattice *lattice = self->lattice;
    *rate = rate_of(self, stress);
    keep_kinetic_part(lattice, stress);
    double response = 0;
    for (int j = 0; j < lattice->q; j++) {
        response += lattice->carrier[1 + a][j] * lattice->c[j][b] * stress[j];
    }
    return sigma_of(*rate) * response;
}

/* The viscosity of every shear, and the rate of the last; NaN if they differ. */
static double find_shear(const struct at_rest *self, double *rate) {
    const int d = self->lattice->dimension;
    double found = NAN, stress[MAX_Q] = {0};
    bool is_isotropic = true;
    for (int a = 0; a < d; a++) {
        for (int b = (a + 1) % d; b != a; b = (b + 1) % d) {
            double halves[3] = {0};
            halves[a] = 0.5;
            halves[b] = -0.5;
            fill_stress(self->lattice, a, a, halves, stress);
            const double normal = viscosity_of(self, stress, a, a, rate);
            fill_stress(self->lattice, a, b, (double[3]){0}, stress);
            is_isotropic = is_isotropic && (isnan(found) || is_same(found, normal));
            found = viscosity_of(self, stress, a, b, rate);
            is_isotropic = is_isotropic && is_same(found, normal);
        }
    }
    return is_isotropic ? found : NAN;
}

/* c_s^2; NaN unless the pressure is the same in all directions. */
static double find_pressure(const struct lattice *lattice) {
    double tensor[3][3] = {{0}};
    bool is_isotropic = true;
    for (int a = 0; a < lattice->dimension; a++) {
        for (int b = 0; b <= a; b++) {
            for (int j = 0; j < lattice->fluid_q; j++) {
                tensor[a][b] += lattice->carrier[0][j] * lattice->c[j][a] * lattice->c[j][b];
            }
            is_isotropic = is_isotropic && is_same(tensor[a][b] + (a != b) * **tensor, **tensor);
        }
    }
    return is_isotropic && **tensor > 0 ? **tensor : NAN;
}

/* What a momentum along x adds to its own flux, at some density. */
static double advected(const struct collision *self, double density, double momentum) {
    double conserved[MAX_CONSERVED], f[2][MAX_Q], flux = 0;
    memcpy(conserved, self->conserved, sizeof conserved);
    memset(conserved + 1, 0, (size_t)self->lattice->dimension * sizeof *conserved);
    conserved[0] = density;
    collision_equilibrium_of(self, conserved, f[0]);
    conserved[1] = momentum;
    collision_equilibrium_of(self, conserved, f[1]);
    for (int j = 0; j < self->lattice->fluid_q; j++) {
        flux += self->lattice->c[j][0] * self->lattice->c[j][0] * (f[1][j] - f[0][j]);
    }
    return flux;
}

/* False unless the flux of momentum is one of a fluid's. */
static bool find_inertia(const struct collision *self, bool *is_incompressible) {
    const double density = self->conserved[0], momentum = TRIAL_SPEED * density;
    const double own = advected(self, density, momentum) / (momentum * TRIAL_SPEED);
    const double dense =
        advected(self, TRIAL_COMPRESSION * density, momentum) / (momentum * TRIAL_SPEED);
    *is_incompressible = is_same(1 + own, 1 + dense);
    return *is_incompressible ? is_same(own, 1) || is_same(1 + own, 1)
                              : is_same(own, 1) && is_same(TRIAL_COMPRESSION * dense, 1);
}

/* The momentum is then carried by 3 w c, and a stress relaxes with the viscosity sigma / 3. */
static bool has_usual_weights(const struct collision *self, const struct lattice *lattice) {
    bool is_usual = lattice->reach == 1 && is_same(3 * lattice->cs2, 1) &&
                    is_same(3 * self->viscosity, sigma_of(self->rates.s_nu));
    for (int j = 0; j < lattice->fluid_q; j++) {
        for (int axis = 0; axis < lattice->dimension; axis++) {
            const double usual = 3 * lattice->w[j] * lattice->c[j][axis];
            is_usual = is_usual && is_same(1 + lattice->carrier[1 + axis][j], 1 + usual);
        }
    }
    return is_usual;
}

/* A rate that the file names is left as it is. */
static void take_rate(double *rate, double found) {
    *rate = isnan(*rate) ? found : *rate;
}

bool collision_find_fluid(struct collision *self, struct lattice *lattice,
                          const double *jacobians) {
    const int d = lattice->dimension;
    const struct stage *last = collision_last(self);
    const struct at_rest at_rest = {lattice, jacobians + last->start, last->kernel.columns};
    double s_e = NAN, s_nu = NAN, trace[MAX_Q] = {0}, heat_flux[MAX_Q] = {0};
    fill_stress(lattice, 0, 0, (double[]){1. / d, 1. / d, 1. / d}, trace);
    for (int j = 0; j < lattice->q; j++) {
        heat_flux[j] = trace[j] * lattice->c[j][0];
    }
    const double bulk = viscosity_of(&at_rest, trace, 0, 0, &s_e);
    const double shear = d > 1 ? find_shear(&at_rest, &s_nu) : bulk / 2;
    const double cs2 = find_pressure(lattice), longitudinal = bulk + 2. * (d - 1) / d * shear;
    bool is_incompressible = false;
    if (!(shear > 0 && longitudinal > 0 && cs2 > 0 && find_inertia(self, &is_incompressible))) {
        return false;
    }
    lattice->cs2 = cs2;
    lattice->sound_speed = sqrt(cs2);
    self->viscosity = shear;
    self->longitudinal_viscosity = longitudinal;
    self->is_incompressible = is_incompressible;
    self->is_fluid = lattice->fluid_q == lattice->q && lattice->conserved == 1 + d &&
                     !self->sources_vary && !(self->depends & (ON_POSITION | ON_TIME)) &&
                     is_same(lattice->w[0], lattice->carrier[0][0]);
    for (int axis = 0; axis < d; axis++) {
        self->velocity[axis] = self->conserved[1 + axis] / self->conserved[0];
    }
    take_rate(&self->rates.s_nu, d > 1 ? s_nu : s_e);
    take_rate(&self->rates.s_e, s_e);
    take_rate(&self->rates.s_q, rate_of(&at_rest, heat_flux));
    self->has_usual_weights = has_usual_weights(self, lattice);
    return true;
}

#include "scheme/methods.h"

#include <string.h>

static lbeig_status check_rate(double rate, const char *setting, lbeig_error *error) {
    if (!(rate > 0 && rate < 2)) {
        return REFUSE(error, setting, "a relaxation rate must lie in (0, 2), and %.10g does not",
                      rate);
    }
    return LBEIG_OK;
}

lbeig_status collision_check(const lbeig_collision *settings, lbeig_error *error) {
    if (!collision_method(settings->kind)) {
        return REFUSE(error, "collision", "%d is not a kind of collision", (int)settings->kind);
    }
    const lbeig_collision rates = collision_rates(settings);
    TRY(check_rate(rates.s_nu, "s-nu", error));
    TRY(check_rate(rates.s_q, "s-q", error));
    TRY(check_rate(rates.s_e, "s-e", error));
    return check_rate(rates.s_eps, "s-eps", error);
}

static double rate_from(enum rate_source source, double given, double s_nu) {
    return (double[]){[RATE_GIVEN] = given, [RATE_SHEAR] = s_nu, [RATE_ONE] = 1}[source];
}

lbeig_collision collision_rates(const lbeig_collision *settings) {
    const struct collision_method *method = collision_method(settings->kind);
    lbeig_collision rates = *settings;
    rates.s_q = rate_from(method->s_q, rates.s_q, rates.s_nu);
    rates.s_e = rate_from(method->s_e, rates.s_e != 0 ? rates.s_e : rates.s_nu, rates.s_nu);
    rates.s_eps = rate_from(method->s_eps, rates.s_eps != 0 ? rates.s_eps : rates.s_nu, rates.s_nu);
    return rates;
}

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
 * such a force with a gain of N^2 / nu, so it is taken out again. */
void collision_apply(const struct collision *collision, const scalar *f, const scalar force[3],
                     struct readings *readings) {
    const struct lattice *lattice = collision->lattice;
    struct node_state node;
    node.f = f;
    node.force = force;
    node.density = conserved_sum(lattice, 0, f);
    const scalar volume = 1 / node.density;
    scalar halfway[3];
    for (int axis = 0; axis < 3; axis++) {
        node.momentum[axis] = axis < lattice->dimension ? conserved_sum(lattice, 1 + axis, f) : 0;
        node.velocity[axis] = node.momentum[axis] * volume;
        halfway[axis] = node.momentum[axis] + force[axis] / 2;
    }
    collision->equilibrium(collision, &node, node.equilibrium);
    for (int j = 0; j < lattice->q; j++) {
        node.away[j] = f[j] - node.equilibrium[j];
    }
    scalar *change = readings->of[COLLISION_CHANGE];
    collision->collide(collision, &node, change);
    for (int m = 0; m < lattice->conserved; m++) {
        add_conserved(lattice, m, -conserved_sum(lattice, m, change), change);
    }
    for (int j = 0; j < lattice->q; j++) {
        readings->gain[j] = change[j] + lattice->w[j] / lattice->cs2 * along(lattice->c[j], force);
        readings->of[AFTER_COLLISION][j] = f[j] + readings->gain[j];
        readings->of[BEFORE_COLLISION][j] = f[j];
        readings->of[EQUILIBRIUM][j] = node.equilibrium[j];
        readings->of[MOMENTUM][j] = along(lattice->c[j], halfway);
        readings->of[DENSITY][j] = node.density;
        readings->of[UNIT_EQUILIBRIUM][j] = node.equilibrium[j] * volume;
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
        node.momentum[axis] = density * velocity[axis];
        node.velocity[axis] = velocity[axis];
    }
    collision->equilibrium(collision, &node, f);
}

void collision_init(struct collision *collision, const struct lattice *lattice,
                    const lbeig_collision *settings, const double velocity[3]) {
    const struct collision_method *method = collision_method(settings->kind);
    collision->lattice = lattice;
    collision->rates = collision_rates(settings);
    collision->equilibrium = method->equilibrium;
    collision->collide = method->collide;
    if (lattice->dimension == 1) {
        collision->rates.s_e = settings->s_nu; /* D1Q3 has one moment to relax */
        collision->rates.s_eps = settings->s_nu;
    }
    if (method->prepare) {
        memset(collision->table, 0, sizeof collision->table);
        method->prepare(collision);
    }
    scalar f[MAX_Q];
    collision_equilibrium(collision, 1, (scalar[]){velocity[0], velocity[1], velocity[2]}, f);
    collision_differentiate(collision, f, no_force, &collision->uniform);
}

/* The settings of a collision: their check, the rates that they imply, and the rates at a node. */
#include "scheme/methods.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const struct {
    const char *setting;
    bool is_odd;
} omegas[LBEIG_LAST_OMEGA + 1] = {
    [3] = {"omega3", true},  [4] = {"omega4", true},    [5] = {"omega5", true},
    [6] = {"omega6", false}, [7] = {"omega7", false},   [8] = {"omega8", false},
    [9] = {"omega9", true},  [10] = {"omega10", false},
};

const char *omega_setting(int n) {
    return omegas[n].setting;
}

bool omega_is_odd(int n) {
    return omegas[n].is_odd;
}

static bool means_shear(enum rate_source source, double given) {
    return source == RATE_SHEAR || (source == RATE_GIVEN_OR_SHEAR && given == 0);
}

static double rate_from(enum rate_source source, double given, double s_nu) {
    if (means_shear(source, given)) {
        return s_nu;
    }
    return source == RATE_ONE || (source == RATE_GIVEN_OR_ONE && given == 0) ? 1 : given;
}

static double given_or(bool is_used, double given, double otherwise) {
    return is_used && given != 0 ? given : otherwise;
}

lbeig_collision collision_rates(const lbeig_collision *settings) {
    const struct collision_method *method = collision_method(settings->kind);
    lbeig_collision rates = *settings;
    rates.s_q = rate_from(method->s_q, rates.s_q, rates.s_nu);
    rates.s_e = rate_from(method->s_e, rates.s_e, rates.s_nu);
    rates.s_eps = rate_from(method->s_eps, rates.s_eps, rates.s_nu);
    rates.s_pi = given_or(rates.kind == LBEIG_MRT, rates.s_pi, rates.s_eps);
    rates.s_m = given_or(rates.kind == LBEIG_MRT, rates.s_m, rates.s_q);
    for (int n = FIRST_OMEGA; n <= LBEIG_LAST_OMEGA; n++) {
        rates.omega[n] = given_or(method->has_omegas || rates.kind == LBEIG_MRT, rates.omega[n],
                                  omegas[n].is_odd ? rates.s_q : rates.s_eps);
    }
    return rates;
}

/* Lallemand and Luo (2000) on D2Q9, d'Humieres et al. (2002) on D3Q15 and D3Q19, and on D3Q27 Suga,
 * Kuwata, Takashima and Chikasue, Comput. Math. Appl. 69, 518 (2015). */
lbeig_collision collision_published_rates(const char *lattice) {
    static const struct {
        const char *lattice;
        lbeig_collision rates;
    } published[] = {
        {"D2Q9", {.s_e = 1.64, .s_eps = 1.54, .s_q = 1.9}},
        {"D3Q15", {.s_e = 1.6, .s_eps = 1.2, .s_q = 1.6, .s_m = 1.2}},
        {"D3Q19", {.s_e = 1.19, .s_eps = 1.4, .s_q = 1.2, .s_pi = 1.4, .s_m = 1.98}},
        {"D3Q27",
         {.s_e = 1.54,
          .s_eps = 1.4,
          .s_q = 1.5,
          .omega = {[4] = 1.74, [5] = 1.74, [6] = 1.98, [8] = 1.98, [9] = 1.83, [10] = 1.61}}},
    };
    for (size_t i = 0; i < sizeof published / sizeof *published; i++) {
        if (strcmp(lattice, published[i].lattice) == 0) {
            return published[i].rates;
        }
    }
    return (lbeig_collision){0};
}

/* D3Q27 names every group by its omega. The m of D3Q19 are group 4, and the m of D3Q15 is xyz. */
static void set_own_rates(struct collision *self, const lbeig_collision *settings) {
    const int q = self->lattice->q;
    for (int n = 0; n <= LBEIG_LAST_OMEGA; n++) {
        self->own_rate[n] = q == 27 ? settings->omega[n] : 0;
    }
    if (q == 19) {
        self->own_rate[4] = settings->s_m;
        self->own_rate[6] = settings->s_pi;
    } else if (q == 15) {
        self->own_rate[5] = settings->s_m;
    }
}

static void find_extreme_rates(struct collision *self) {
    const lbeig_collision *rates = &self->rates;
    const double named[] = {rates->s_q, rates->s_e, rates->s_eps, rates->s_pi, rates->s_m};
    const int count = sizeof named / sizeof *named;
    self->least_rate = self->most_rate = rates->s_nu;
    for (int i = 0; i < count + LBEIG_LAST_OMEGA + 1 - FIRST_OMEGA; i++) {
        const double rate = i < count ? named[i] : rates->omega[FIRST_OMEGA + i - count];
        self->least_rate = fmin(self->least_rate, rate);
        self->most_rate = fmax(self->most_rate, rate);
    }
}

static void set_rates(struct collision *self, const lbeig_collision *settings) {
    const struct collision_method *method = collision_method(settings->kind);
    const bool has_one_rate = self->lattice->dimension == 1; /* D1Q3 has one moment to relax */
    self->rates = collision_rates(settings);
    self->is_shear.s_q = means_shear(method->s_q, settings->s_q);
    self->is_shear.s_e = has_one_rate || means_shear(method->s_e, settings->s_e);
    self->is_shear.s_eps = has_one_rate || means_shear(method->s_eps, settings->s_eps);
    set_own_rates(self, settings);
    if (method->has_omegas) {
        /* These two were only defaults. A wall needs the rates that act, as it reads them. */
        self->rates.s_q = self->rates.omega[3];
        self->rates.s_eps = self->rates.omega[7];
    }
    if (has_one_rate) {
        self->rates.s_e = settings->s_nu;
        self->rates.s_eps = settings->s_nu;
    }
    find_extreme_rates(self);
}

/* Smagorinsky, Mon. Weather Rev. 91, 99 (1963), with the strain taken from the stress P as in Hou,
 * Sterling, Chen and Doolen, Fields Inst. Commun. 6, 151 (1996): S = -P / (2 rho c_s^2 tau), so
 * tau = tau_0 + C^2 sqrt(2 S:S) / c_s^2 is the root of a quadratic.
 *
 * The square root has no derivative at P = 0. There the rate is constant: P |P| has the derivative
 * 0, and so has |P| in the mean of its two sides. */
static scalar eddy_rate(const struct collision *self, const struct node_state *node) {
    const struct function *root = function_find("sqrt");
    const double tau = 1 / self->rates.s_nu;
    const double ratio = self->rates.smagorinsky / self->lattice->cs2;
    scalar stress[3][3];
    find_stress(self->lattice, node->f_neq, stress);
    const scalar squared = squared_norm(9, (scalar *)stress);
    const scalar strain =
        over(scalar_function(root, times(2, squared)), inertia_of(self, node->density));
    const scalar discriminant = plus(tau * tau, times(2 * ratio * ratio, strain));
    const scalar is_rounding =
        scalar_apply(OP_LESS, squared, scalar_of(STRESS_ROUNDING * STRESS_ROUNDING));
    return scalar_choose(is_rounding, scalar_of(self->rates.s_nu),
                         over(2, plus(tau, scalar_function(root, discriminant))));
}

struct node_rates rates_at_shear(const struct collision *self, scalar s_nu) {
    const lbeig_collision *rates = &self->rates;
    return (struct node_rates){
        .s_nu = s_nu,
        .s_q = self->is_shear.s_q ? s_nu : scalar_of(rates->s_q),
        .s_e = self->is_shear.s_e ? s_nu : scalar_of(rates->s_e),
        .s_eps = self->is_shear.s_eps ? s_nu : scalar_of(rates->s_eps),
    };
}

void find_node_rates(const struct collision *self, struct node_state *node) {
    const bool has_eddies = self->rates.smagorinsky > 0;
    node->rates =
        rates_at_shear(self, has_eddies ? eddy_rate(self, node) : scalar_of(self->rates.s_nu));
}

static lbeig_status check_rate(double rate, const char *setting, lbeig_error *error) {
    if (!(rate > 0 && rate < 2)) {
        return REFUSE(error, setting, "a relaxation rate must lie in (0, 2), and %.10g does not",
                      rate);
    }
    return LBEIG_OK;
}

static lbeig_status check_rates(const lbeig_collision *settings, lbeig_error *error) {
    const lbeig_collision rates = collision_rates(settings);
    TRY(check_rate(rates.s_nu, "s-nu", error));
    TRY(check_rate(rates.s_q, "s-q", error));
    TRY(check_rate(rates.s_e, "s-e", error));
    TRY(check_rate(rates.s_eps, "s-eps", error));
    TRY(check_rate(rates.s_pi, "s-pi", error));
    TRY(check_rate(rates.s_m, "s-m", error));
    for (int n = FIRST_OMEGA; n <= LBEIG_LAST_OMEGA; n++) {
        TRY(check_rate(rates.omega[n], omegas[n].setting, error));
    }
    if (!(rates.smagorinsky >= 0 && isfinite(rates.smagorinsky))) {
        return REFUSE(error, "smagorinsky", "the constant must be 0 or positive, and %.10g is not",
                      rates.smagorinsky);
    }
    if (rates.kind == LBEIG_HRR && !(rates.blend >= 0 && rates.blend <= 1)) {
        return REFUSE(error, "blend", "must lie in [0, 1], and %.10g does not", rates.blend);
    }
    if (rates.has_weights && !isfinite(rates.w_eps + rates.w_epsj + rates.w_xx)) {
        return REFUSE(error, "w-eps", "the free weights must be finite");
    }
    return LBEIG_OK;
}

static lbeig_status check_product(const struct lattice *lattice, const char *setting,
                                  const char *subject, lbeig_error *error) {
    if (lattice->q != product_size(lattice->dimension)) {
        return REFUSE(error, setting,
                      "%s all 27 velocities with components -1, 0 and 1, and %s has %d; use D3Q27",
                      subject, lattice->name, lattice->q);
    }
    return LBEIG_OK;
}

static lbeig_status check_equilibrium(const lbeig_collision *settings,
                                      const struct lattice *lattice, lbeig_error *error) {
    const lbeig_equilibrium_kind kind = settings->equilibrium;
    if (!equilibrium_of(kind)) {
        return REFUSE(error, "equilibrium", "%d is not a kind of equilibrium", (int)kind);
    }
    if (kind == LBEIG_EQUILIBRIUM_PRODUCT) {
        return check_product(lattice, "equilibrium", "the product form needs", error);
    }
    if (kind != LBEIG_EQUILIBRIUM_DEFAULT && collision_method(settings->kind)->equilibrium) {
        return REFUSE(
            error, "equilibrium",
            "the recursive, hrr, central and cumulant collisions relax to their own "
            "equilibrium, the product form; this one is for bgk, trt, mrt, regularised and kbc");
    }
    const bool is_maxwellian =
        kind == LBEIG_EQUILIBRIUM_MAXWELLIAN || kind == LBEIG_EQUILIBRIUM_INCOMPRESSIBLE_MAXWELLIAN;
    if (is_maxwellian && lattice->q != 19) {
        return REFUSE(error, "equilibrium", "the Maxwellian equilibrium is for D3Q19, not %s%s",
                      lattice->name,
                      lattice->q == 15 ? "" : ", where the second-order one has those moments");
    }
    return LBEIG_OK;
}

static lbeig_status check_settings(const lbeig_collision *settings, const struct lattice *lattice,
                                   lbeig_error *error) {
    const struct collision_method *method = collision_method(settings->kind);
    if (!method) {
        return REFUSE(error, "collision", "%d is not a kind of collision", (int)settings->kind);
    }
    if (method->has_omegas) {
        TRY(check_product(lattice, "lattice", "central moments and cumulants need", error));
    }
    TRY(check_rates(settings, error));
    return check_equilibrium(settings, lattice, error);
}

/* They change the shares of the populations at rest. */
static void take_weights(struct collision *self, struct lattice *lattice) {
    self->unweighted = self->equilibrium;
    self->equilibrium = weighted_equilibrium;
    collision_equilibrium_of(self, (double[MAX_CONSERVED]){1}, lattice->carrier[0]);
}

lbeig_status method_plan(struct collision *self, struct lattice *lattice,
                         const lbeig_problem *problem, lbeig_error *error) {
    TRY(check_settings(&problem->collision, lattice, error));
    const struct collision_method *method = collision_method(problem->collision.kind);
    const struct equilibrium *chosen = equilibrium_of(problem->collision.equilibrium);
    self->collide = method->collide;
    self->equilibrium = method->equilibrium ? method->equilibrium : chosen->find;
    self->is_incompressible = chosen->is_incompressible;
    self->is_fluid = self->has_usual_weights = true;
    self->conserved[0] = 1;
    memcpy(self->conserved + 1, problem->velocity, sizeof self->velocity);
    memcpy(self->velocity, problem->velocity, sizeof self->velocity);
    set_rates(self, &problem->collision);
    if (self->rates.has_weights && self->rates.kind == LBEIG_MRT && lattice->q == 19) {
        take_weights(self, lattice);
    }
    const int d = lattice->dimension;
    const double sigma_nu = sigma_of(self->rates.s_nu), sigma_e = sigma_of(self->rates.s_e);
    self->viscosity = lattice->cs2 * sigma_nu;
    self->longitudinal_viscosity = 2 * lattice->cs2 * ((d - 1) * sigma_nu + sigma_e) / d;
    return LBEIG_OK;
}

lbeig_status method_prepare(struct collision *self, lbeig_error *error) {
    const struct collision_method *method = collision_method(self->rates.kind);
    if (method->prepare) {
        self->table = arena_allocate(&self->arena, TABLE_ROWS * (size_t)self->lattice->q,
                                     sizeof *self->table);
        TRY(arena_status(&self->arena, error));
        method->prepare(self);
    }
    return LBEIG_OK;
}

/* What a kind of collision implements. methods.c holds the table of them. */
#ifndef SCHEME_METHODS_H
#define SCHEME_METHODS_H

#include "scheme/collision.h"

/* The rates at a node, which an eddy viscosity makes depend on its state. */
struct node_rates {
    scalar s_nu, s_q, s_e, s_eps;
};

struct node_state {
    const scalar *f;
    const scalar *force; /* [3] the caller adds its effect to what a collision returns */
    scalar density, momentum[3], velocity[3];
    /* f_eq, f - f_eq and the rates. An equilibrium cannot read these, nor f. */
    scalar equilibrium[MAX_Q], f_neq[MAX_Q];
    struct node_rates rates;
};

enum rate_source {
    RATE_GIVEN,
    RATE_GIVEN_OR_SHEAR, /* s_nu where 0 is given */
    RATE_GIVEN_OR_ONE,
    RATE_SHEAR,
    RATE_ONE
};

static inline bool rate_is_free(enum rate_source source) {
    return source != RATE_SHEAR && source != RATE_ONE;
}

struct collision_method {
    node_function *collide; /* the change f* - f, which keeps more digits than f* would */
    enum rate_source s_q, s_e, s_eps;
    bool has_omegas; /* it works axis by axis, and reads omega[3] to omega[10] */
    void (*prepare)(struct collision *self); /* optional: fills self->table */
    node_function *equilibrium;              /* its own, or NULL if any will do */
};

/* omega_1 and omega_2 go by the names s_nu and s_e. The later ones have these settings. */
#define FIRST_OMEGA 3
const char *omega_setting(int n);
bool omega_is_odd(int n); /* in the velocities */

/* The method of a kind, or NULL. */
const struct collision_method *collision_method(lbeig_collision_kind kind);

struct equilibrium {
    node_function *find;
    bool is_incompressible;
};

/* The equilibrium of a kind, or NULL. */
const struct equilibrium *equilibrium_of(lbeig_equilibrium_kind kind);

node_function usual_equilibrium, product_equilibrium, recursive_equilibrium;
node_function regularised_collide, recursive_collide, central_collide, cumulant_collide;
void recursive_prepare(struct collision *self);

/* The second moments of f - f_eq. */
void find_stress(const struct lattice *lattice, const struct node_state *node, scalar stress[3][3]);

/* Sets node->rates from the rest of its state. */
void find_node_rates(const struct collision *self, struct node_state *node);

/* Sets self->rates, their extremes, self->is_shear and self->own_rate. */
void set_rates(struct collision *self, const lbeig_collision *settings);

/* 3^d: how many velocities have components in {-1, 0, 1}, and monomials powers in {0, 1, 2}. */
static inline int product_size(int dimension) {
    return dimension == 3 ? 27 : dimension == 2 ? 9 : 3;
}

static inline scalar along(const int c[3], const scalar u[3]) {
    return c[0] * u[0] + c[1] * u[1] + c[2] * u[2];
}

/* What a body force adds to population j in a step: w c.F / c_s^2. */
static inline scalar force_term(const struct lattice *lattice, int j, const scalar force[3]) {
    return lattice->w[j] / lattice->cs2 * along(lattice->c[j], force);
}

#endif

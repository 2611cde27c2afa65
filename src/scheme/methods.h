/* What collisions and the rules of nodes are written with. methods.c has the table of collisions.
 */
#ifndef SCHEME_METHODS_H
#define SCHEME_METHODS_H

#include "scheme/collision.h"

/* ---- Arithmetic, on scalars and numbers alike ---- */

static inline scalar same_scalar(scalar a) {
    return a;
}

#define SCALAR(a) _Generic(a, scalar : same_scalar, default : scalar_of)(a)
#define plus(a, b) scalar_apply(OP_ADD, SCALAR(a), SCALAR(b))
#define minus(a, b) scalar_apply(OP_SUBTRACT, SCALAR(a), SCALAR(b))
#define times(a, b) scalar_apply(OP_MULTIPLY, SCALAR(a), SCALAR(b))
#define over(a, b) scalar_apply(OP_DIVIDE, SCALAR(a), SCALAR(b))

/* *sum += a b. */
#define add_product(sum, a, b) (*(sum) = plus(*(sum), times(a, b)))

static inline scalar weighted_sum(int count, const double *weights, const scalar *x) {
    scalar sum = {0};
    for (int i = 0; i < count; i++) {
        add_product(&sum, weights[i], x[i]);
    }
    return sum;
}

/* The same over the populations of a lattice, in fewer and shorter chains of operations. */
scalar moment_of(const struct lattice *lattice, const double *weights, const scalar *f);

static inline scalar along(const int c[3], const scalar u[3]) {
    return weighted_sum(3, (double[]){c[0], c[1], c[2]}, u);
}

static inline scalar squared_norm(int count, const scalar *u) {
    scalar sum = {0};
    for (int i = 0; i < count; i++) {
        add_product(&sum, u[i], u[i]);
    }
    return sum;
}

/* ---- The state of a node ---- */

/* The rates at a node, which an eddy viscosity makes depend on its state. */
struct node_rates {
    scalar s_nu, s_q, s_e, s_eps;
};

struct node_state {
    /* With half of a file's sources. Only Guo's forcing has put half of the force in too. */
    scalar conserved[MAX_CONSERVED];
    scalar density, momentum[3], velocity[3];
    scalar force[3];     /* that the simple forcing will add to what a collision returns */
    const scalar *given; /* NULL outside a collision, where a node has no neighbours */
    /* An equilibrium cannot read the rest. */
    scalar *added; /* gets what a formula adds besides the collision */
    const scalar *f;
    scalar equilibrium[MAX_Q], f_neq[MAX_Q];
    struct node_rates rates;
};

static inline scalar inertia_of(const struct collision *collision, scalar density) {
    return collision->is_incompressible ? scalar_of(collision->conserved[0]) : density;
}

/* The problem's body force, and what a force adds to population j in a step: w c.F / c_s^2, as a
 * rule. */
void given_force(const struct collision *collision, const scalar *given, scalar force[3]);
scalar force_term(const struct lattice *lattice, int j, const scalar force[3]);

/* The `conserved` of a node. The populations that the half of the sources makes are added to
 * `added`, unless that is NULL. */
void find_conserved(const struct collision *collision, const scalar *given, const scalar *f,
                    scalar *conserved, scalar *added);

/* Those that a user sees, with half of the uniform force too, from a departure from the uniform
 * state. */
void find_observed(const struct collision *collision, const scalar *given, const scalar *departure,
                   scalar *conserved);

/* The flow of this density, with the velocity that a momentum has at the density `carrying`. */
struct flow flow_of(const struct collision *collision, scalar density, const scalar *momentum,
                    scalar carrying);

/* Sets the conserved moments of the fluid. */
void set_fluid(const struct collision *collision, struct flow flow, scalar *conserved);

/* Sets all that an equilibrium may read. `force` may be NULL, here and in the next. */
void describe_state(const struct collision *collision, const scalar *conserved,
                    const scalar force[3], struct node_state *node);

void find_equilibrium(const struct collision *collision, const scalar *conserved,
                      const scalar force[3], scalar *f);

/* A kernel_body of a collision. It gives what that adds to each population, then the readings, and
 * then the force of the fields. */
kernel_body collide_node;

/* ---- The built-in collisions ---- */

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

#define TABLE_ROWS 27

struct collision_method {
    node_function *collide; /* the change f* - f, which keeps more digits than f* would */
    enum rate_source s_q, s_e, s_eps;
    bool has_omegas; /* it works axis by axis, and reads omega[3] to omega[10] */
    void (*prepare)(struct collision *self); /* optional: fills [TABLE_ROWS][q] of self->table */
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
node_function weighted_equilibrium, hybrid_collide;
node_function regularised_collide, recursive_collide, central_collide, cumulant_collide;
void recursive_prepare(struct collision *self);

/* A stress is a sum of up to 27 differences of populations, so one below this is rounding. */
#define STRESS_ROUNDING (40 * DBL_EPSILON)

/* The second moments P of a fluid's populations, and w (c.P c - c_s^2 tr P) / (2 c_s^4). */
void find_stress(const struct lattice *lattice, const scalar *f, scalar stress[3][3]);
scalar stress_population(const struct lattice *lattice, int j, scalar stress[3][3]);

/* The stress that a viscous fluid has at the velocity gradient du_b/dx_a, given as [a][b]. */
void viscous_stress(const struct collision *collision, scalar density, scalar s_nu,
                    scalar gradient[3][3], scalar stress[3][3]);

/* The rates that follow from this one of the shear stress. */
struct node_rates rates_at_shear(const struct collision *self, scalar s_nu);

/* Sets node->rates from the rest of its state. */
void find_node_rates(const struct collision *self, struct node_state *node);

/* For collision_plan() and collision_compile(). */
lbeig_status method_plan(struct collision *self, struct lattice *lattice,
                         const lbeig_problem *problem, lbeig_error *error);
lbeig_status method_prepare(struct collision *self, lbeig_error *error);

/* 3^d: how many velocities have components in {-1, 0, 1}, and monomials powers in {0, 1, 2}. */
static inline int product_size(int dimension) {
    return dimension == 3 ? 27 : dimension == 2 ? 9 : 3;
}

#endif

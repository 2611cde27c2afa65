/* A collision is a function of a node's populations, and is stated nowhere else. It is written for
 * complex numbers, so that its derivative along d is Im g(f + i h d) / h for a tiny h. Unlike a
 * finite difference, this complex step cancels nothing and is exact to rounding. */
#ifndef SCHEME_COLLISION_H
#define SCHEME_COLLISION_H

#include "base/error.h"
#include "scheme/lattice.h"

#include <complex.h>

typedef double complex scalar;

/* The h: its square is far below rounding, and a flow of 1e-100 times it does not underflow. */
#define COMPLEX_STEP 0x1p-150

/* What a rule may read at a node, for each direction c. */
enum quantity {
    AFTER_COLLISION, /* with the body force F, which adds w c.F / c_s^2 */
    BEFORE_COLLISION,
    COLLISION_CHANGE, /* without the body force */
    EQUILIBRIUM,
    MOMENTUM,         /* c . (j + F/2) */
    DENSITY,          /* that carries the momentum, so 1 if incompressible; alike for all c */
    UNIT_EQUILIBRIUM, /* that of density 1 at the node's velocity */
    QUANTITY_COUNT
};

struct readings {
    scalar of[QUANTITY_COUNT][MAX_Q];
    scalar gain[MAX_Q]; /* after less before, without the rounding of a subtraction */
};

/* Entry [quantity][j][k] is the derivative of the reading of direction j by population k. */
struct jacobians {
    double of[QUANTITY_COUNT][MAX_Q][MAX_Q];
};

struct collision;
struct moment_scheme;
struct node_state;

/* Finds q numbers from the state of a node. It must be analytic: no abs, conj or comparison. */
typedef void node_function(const struct collision *self, const struct node_state *node,
                           scalar result[]);

struct collision {
    const struct lattice *lattice;
    lbeig_collision rates; /* all as they act at zero strain, whatever the kind */
    struct {
        bool s_q, s_e, s_eps;
    } is_shear; /* the rates that are s_nu, and so follow an eddy viscosity */
    /* The rates of MRT's groups of moments, numbered as omegas; 0 where s_q or s_eps acts. */
    double own_rate[LBEIG_LAST_OMEGA + 1];
    bool is_incompressible; /* the momentum is the velocity, whatever the density */
    node_function *equilibrium, *collide;
    double least_rate, most_rate; /* of any moment that relaxes */
    /* A user's scheme, with the function that then gives every reading; or both are NULL. */
    const struct moment_scheme *moments;
    void (*apply)(const struct collision *self, const scalar *f, struct readings *readings);
    bool has_sources;           /* it changes its conserved moments by amounts that they decide */
    double base[MAX_Q];         /* the populations of the uniform state */
    bool is_even;               /* there, it commutes with the reversal of all velocities */
    double eps_j2;              /* of incompressible_equilibrium() */
    double table[MAX_Q][MAX_Q]; /* what the method has prepared for itself */
    union {
        struct jacobians uniform;    /* at the uniform state */
        double matrix[MAX_Q][MAX_Q]; /* C, the first of those */
    };
};

/* He and Luo's equilibrium, in the momentum j + F/2. On D2Q9 its moment eps, of fourth order, is
 * rho + eps_j2 |j|^2. The usual equilibrium has eps_j2 = -3, and the channel flows may vary it. */
node_function incompressible_equilibrium;
#define USUAL_EPS_J2 (-3)

lbeig_status collision_check(const lbeig_collision *settings, const struct lattice *lattice,
                             lbeig_error *error);

/* The rates that `settings` imply for every moment. */
lbeig_collision collision_rates(const lbeig_collision *settings);

/* The rate that has this option, such as "s-q" or "omega5"; NaN for any other name. */
double collision_rate_named(const lbeig_collision *rates, const char *name);

/* The published rates of MRT on the lattice of this name, without s_nu; all 0 if it has none. */
lbeig_collision collision_published_rates(const char *lattice);

/* `settings` must have passed collision_check(). The collision borrows the lattice. */
void collision_init(struct collision *collision, const struct lattice *lattice,
                    const lbeig_collision *settings, const double velocity[3]);

/* Makes f the uniform state, and differentiates the collision there. */
void collision_set_uniform(struct collision *collision, const scalar *f);

/* Whether the map takes one Jacobian of the collision to another. It does not if a velocity has no
 * image. */
bool collision_is_image(const struct lattice *lattice, const struct isometry *map,
                        const double original[MAX_Q][MAX_Q], const double matrix[MAX_Q][MAX_Q]);

/* Takes out of a change the conserved moments that rounding has left in it. */
void collision_conserve(const struct lattice *lattice, scalar *change);

/* The equilibrium of any density and velocity. */
void collision_equilibrium(const struct collision *collision, scalar density,
                           const scalar velocity[3], scalar *f);

void collision_apply(const struct collision *collision, const scalar *f, const scalar force[3],
                     struct readings *readings);

/* At populations and a force that are real. */
void collision_differentiate(const struct collision *collision, const scalar *f,
                             const scalar force[3], struct jacobians *jacobians);

/* The matrix C that a built-in collision would have about another uniform flow. */
void collision_matrix_about(const struct collision *collision, const double velocity[3],
                            double matrix[MAX_Q][MAX_Q]);

/* What the velocity is multiplied by to give the momentum. */
static inline scalar collision_inertia(const struct collision *collision, scalar density) {
    return collision->is_incompressible ? 1 : density;
}

/* Henon's parameter of a rate. */
static inline double sigma_of(double rate) {
    return 1 / rate - 0.5;
}

static inline double shear_viscosity(const struct collision *collision) {
    return collision->lattice->cs2 * sigma_of(collision->rates.s_nu);
}

/* nu_l, with which sound of wave number k decays as nu_l k^2 / 2. */
double longitudinal_viscosity(const struct collision *collision, int dimension);

#endif

/* The collisions that formulas state: that of a scheme file once its parameters have values, and
 * one by name, which changes a built-in one.
 *
 * With m = M f the moments of each set of a file, it is
 *
 *     m <- m + S(m) / 2,    m <- m + s (m_eq(m) - m),    m <- m + S(m) / 2,
 *
 * where the sources S act on conserved moments alone. That splitting is pylbm's. A set that has
 * `feq` relaxes its populations in place of moments. `after` replaces what a relaxation gives, and
 * `add` adds to that. */
#ifndef SCHEME_MOMENTS_H
#define SCHEME_MOMENTS_H

#include "scheme/formulas.h"

struct moment_scheme {
    const lbeig_scheme *scheme; /* borrowed */
    scalar slots[MAX_SLOTS];    /* numbers: the constants, and the base state */
    /* S at that state. Continuation raises its share from 0, where the state is steady. */
    double base_source[MAX_CONSERVED];
    /* A bit for each set whose equilibrium sees all other sets at their uniform state. There are
     * none except during continuation. */
    unsigned uncarried;
    double *inverse;
    double matrix[]; /* [q][q] M and then its inverse, with a block for each set */
};

/* The velocities of a scheme's lattice, which moment_scheme_plan() completes. */
void scheme_lattice(const lbeig_scheme *scheme, struct lattice *lattice);

/* For collision_plan(). It refuses a scheme that cannot be right with the problem's parameters, and
 * compiles the collision to see whether it has a fluid. */
lbeig_status moment_scheme_plan(struct collision *collision, struct lattice *lattice,
                                const lbeig_problem *problem, lbeig_error *error);

/* Likewise for a collision by name. It adds the stored values to the lattice. */
lbeig_status named_collision_plan(struct collision *collision, struct lattice *lattice,
                                  const lbeig_problem *problem, lbeig_error *error);

/* For both of those, once all else is planned. It compiles the collision, and refuses formulas that
 * read too far, lose what is conserved or do not keep the equilibrium. */
lbeig_status formulas_compile(struct collision *collision, lbeig_error *error);

/* The formulas of a collision, or NULL; and the constants of those. */
static inline const lbeig_scheme *collision_formulas(const struct collision *collision) {
    return collision->moments ? collision->moments->scheme : collision->rates.formulas;
}

static inline const scalar *collision_constants(const struct collision *collision) {
    return collision->moments ? collision->moments->slots : NULL;
}

/* The scope of those formulas at a node. With `equilibrium_only` they can read no more of it than
 * an equilibrium can. */
void node_scope(const struct collision *collision, const struct node_state *node,
                bool equilibrium_only, struct scope *scope);

/* Applies `after` and `add` to the change that a relaxation gives, and finds the stored values. */
void apply_formulas(struct scope *scope, const struct node_state *node, scalar change[]);

/* Completes an equilibrium with the values that a node stores in it. */
void find_stored_equilibrium(const struct collision *collision, const struct node_state *node,
                             scalar f[]);

/* Adds the force that a formula gives, if there is one. */
void add_formula_force(const struct collision *collision, const scalar *given, const scalar *f,
                       const scalar *conserved, scalar force[3]);

/* Gives both the properties of their fluid, if there is one. The carriers of the lattice and the
 * Jacobians are those at rest. */
bool collision_find_fluid(struct collision *self, struct lattice *lattice, const double *jacobians);

/* Whether all that formulas add vanishes at the uniform state. */
bool collision_base_is_steady(const struct collision *collision);

/* Adds S / 2 of any file's sources to the conserved moments, and the same as populations to `added`
 * unless that is NULL. */
void add_half_sources(const struct collision *collision, scalar strength, scalar *conserved,
                      scalar *added);

/* The conserved moments that some formulas give, one for each, at the given position and strength.
 * Those that are absent give their uniform value, and the others may read the state `own`. */
void moment_scheme_impose(const struct collision *collision, const struct scheme_formula *values,
                          const scalar *given, const scalar *own, scalar *conserved);

/* Those at full strength, in the uniform state. */
void moment_scheme_values_at(const struct collision *collision, const struct scheme_formula *values,
                             const double position[3], double *conserved);

/* Their equilibrium. If it is not finite, this
 * returns the line of the first formula that is not, or else of the first that is given; otherwise
 * 0. */
int moment_scheme_equilibrium_at(const struct collision *collision,
                                 const struct scheme_formula *values, const double position[3],
                                 double *f);

/* For moments_init.c: the collision, and the scope of a file where its moments have these values,
 * or for NULL their uniform ones. */
node_function moment_equilibrium, moment_collide;
void moment_scope(const struct collision *collision, const scalar *conserved, const scalar *given,
                  struct scope *scope);

/* The rate of the shear stress that a file names as s_nu, omega, tau or nu; NaN if it has none. */
double moment_scheme_named_rate(const struct moment_scheme *self);

/* A problem, with room for the parameters that make it differ from another. */
struct scaled_problem {
    lbeig_problem problem;
    lbeig_parameter parameters[MAX_SLOTS];
};

/* The problem that has this collision, but with its viscosity times `factor`. In a file that sets
 * the first constant named s_nu, omega, tau or nu. False if there is none, or no fluid. */
bool problem_scale_viscosity(const lbeig_problem *problem, const struct collision *collision,
                             double factor, struct scaled_problem *scaled);

#endif

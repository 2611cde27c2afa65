/* The collision of a scheme file, once its parameters have values.
 *
 * With m = M f the moments of each set, it is
 *
 *     m <- m + S(m) / 2,    m <- m + s (m_eq(m) - m),    m <- m + S(m) / 2,
 *
 * where the sources S act on conserved moments alone. That splitting is pylbm's. */
#ifndef SCHEME_MOMENTS_H
#define SCHEME_MOMENTS_H

#include "scheme/collision.h"
#include "scheme/scheme.h"

struct moment_scheme {
    const lbeig_scheme *scheme; /* borrowed */
    scalar slots[MAX_SLOTS];    /* numbers, at the uniform state */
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
                                const lbeig_problem *problem, const double extent[3],
                                lbeig_error *error);

/* Gives both the properties of their fluid, if there is one. The carriers of the lattice and the
 * Jacobians are those at rest. */
bool collision_find_fluid(struct collision *self, struct lattice *lattice, const double *jacobians);

/* Whether the sources vanish at the uniform state. True for NULL. */
bool moment_scheme_base_is_steady(const struct moment_scheme *self);

/* Adds S / 2 to the conserved moments, and the same as populations to `added` unless that is NULL.
 * Accepts NULL. */
void moment_scheme_add_half_sources(const struct moment_scheme *self, scalar strength,
                                    scalar *conserved, scalar *added);

/* The conserved moments that some formulas give, one for each, at the given position and strength.
 * Those that are absent give their uniform value, and the others may read the state `own`. */
void moment_scheme_impose(const struct moment_scheme *self, const struct scheme_formula *values,
                          const scalar *given, const scalar *own, scalar *conserved);

/* Those at full strength, in the uniform state. */
void moment_scheme_values_at(const struct moment_scheme *self, const struct scheme_formula *values,
                             const double position[3], double *conserved);

/* Their equilibrium. If it is not finite, this
 * returns the line of the first formula that is not, or else of the first that is given; otherwise
 * 0. */
int moment_scheme_equilibrium_at(const struct collision *collision,
                                 const struct scheme_formula *values, const double position[3],
                                 double *f);

scalar formula_evaluate(const struct scheme_formula *formula, const scalar *slots);

/* For moments_init.c: the collision, and the slots at some conserved moments and, unless that is
 * NULL, at a position. */
node_function moment_equilibrium, moment_collide;
void moment_scheme_slots(const struct moment_scheme *self, const scalar *conserved,
                         const scalar *position, scalar slots[MAX_SLOTS]);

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

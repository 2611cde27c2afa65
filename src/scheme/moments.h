/* The collision of a user's scheme, once its parameters have values.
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
    const lbeig_scheme *scheme; /* borrowed; NULL for a built-in one */
    scalar slots[MAX_SLOTS];    /* at the base state */
    /* M and its inverse, whose only entries are in a block for each set. */
    double matrix[MAX_Q][MAX_Q], inverse[MAX_Q][MAX_Q];
    double base_source[MAX_CONSERVED]; /* S at the base state */
    bool has_sources;
    /* The share of S at the base state that acts, and of each side's departure from that state. It
     * is 1 except during continuation, and at 0 the base state is steady. */
    double strength;
    /* A bit for each set whose equilibrium sees all other sets at their base state. There are none
     * except during continuation. */
    unsigned uncarried;
};

/* The velocities of a scheme's lattice, which moment_scheme_init() completes. */
void scheme_lattice(const lbeig_scheme *scheme, struct lattice *lattice);

/* Fixes the problem's parameters, and refuses a scheme that cannot be right with them. `extent` is
 * that of the box, or NaN along an axis that it lacks or that is unbounded. */
lbeig_status moment_scheme_init(struct moment_scheme *self, const lbeig_problem *problem,
                                const double extent[3], struct lattice *lattice,
                                lbeig_error *error);

/* The collision borrows both. */
void collision_init_moments(struct collision *collision, const struct lattice *lattice,
                            const struct moment_scheme *moments);

/* Whether the sources vanish at the base state. */
bool moment_scheme_base_is_steady(const struct moment_scheme *self);

/* The value of the constant of this name, or NaN. */
double moment_scheme_constant(const struct moment_scheme *self, const char *name);

/* Fills `slots` for a state of the conserved moments, and for a position unless that is NULL. */
void moment_scheme_slots(const struct moment_scheme *self, const scalar *conserved,
                         const double position[3], scalar slots[MAX_SLOTS]);

/* The conserved moments that the equilibrium of a node sees: with half of their sources. */
void moment_scheme_conserved(const struct moment_scheme *self, const scalar *f, scalar *conserved);

/* The populations at equilibrium with a state of the conserved moments. */
void moment_scheme_equilibrium(const struct moment_scheme *self, const scalar *conserved,
                               scalar *f);

/* The equilibrium of the state that some formulas give at a position, one for each conserved
 * moment. Those that are absent give its base value, and the others may read the state `own`. */
void moment_scheme_impose(const struct moment_scheme *self, const struct scheme_formula *values,
                          const scalar *own, const double position[3], scalar *f);

/* Of such formulas, the line of the first that is not finite at a position in the base state, or
 * else of the first that is given. */
int moment_scheme_faulty_line(const struct moment_scheme *self, const struct scheme_formula *values,
                              const double position[3]);

#endif

/* The analysis of a time step of your own; see docs/your-code.md and docs/examples/own_step.c.
 *
 * As the `step` of a problem that is otherwise zeroed, it serves lbeig_assess(), lbeig_spectrum(),
 * lbeig_transient_growth(), lbeig_steady_solve() and lbeig_march_run(). */
#ifndef LBEIG_CALLBACK_H
#define LBEIG_CALLBACK_H

#include <lbeig/stability.h>

/* Writes to `after` the state one step after `before`; they do not overlap. It must give the same
 * result whenever it gets the same state, and is called from the caller's thread alone. It may work
 * in floats. Return 0; anything else ends the analysis with LBEIG_STOPPED. */
typedef int (*lbeig_step_function)(void *context, const double *before, double *after);

typedef struct lbeig_step {
    size_t size; /* doubles in a state */
    lbeig_step_function function;
    void *context;
    /* [size] A state at which the step is smooth, with entries of like size. NULL if the step is
     * linear. The step is linearised by central differences, so residuals reach about 1e-8. */
    const double *state;

    /* A letter for each axis of the array, from the slowest to the fastest: x, y, z, and j for the
     * populations. So f[NY][NX][Q] has "yxj" and the shape {NY, NX, Q}. A few hundred calls then
     * give the Jacobian, and Newton's method makes the state steady.
     *
     * If it is NULL, or the step reads further than four nodes, every product takes two calls, the
     * state must be steady, and modes have no kind, place or left vector. */
    const char *axes;
    size_t shape[4];
} lbeig_step;

/* In these two `solver` may be NULL for the defaults, and eigenvectors are stored, unless the
 * pointer is NULL, as `size` real parts followed by `size` imaginary parts, with norm 1. They are 0
 * in entries that have no effect on the fluid. */

/* Writes the `count` modes of largest modulus to modes[count], repeated according to their
 * multiplicity, and their eigenvectors to vectors[count][2][size]. */
LBEIG_API lbeig_status lbeig_step_modes(const lbeig_step *step, const lbeig_solver *solver,
                                        int count, lbeig_mode *modes, double *vectors,
                                        lbeig_error *error);

/* As lbeig_assess(), with the leading mode's eigenvector in vector[2][size]. Without a Jacobian the
 * verdict is unknown if one step changes `state` by over 1e-6 of its largest entry, or would change
 * it by over 1e-4 within the lifetime of the slowest mode. */
LBEIG_API lbeig_status lbeig_step_assess(const lbeig_step *step, const lbeig_solver *solver,
                                         lbeig_stability *stability, double *vector,
                                         lbeig_error *error);

/* Something that a step does at one node. It need not be a fault: an inlet leaks mass. */
typedef struct lbeig_finding {
    const char *what; /* static: "leaks mass", "breaks the mirror of x", "differs", ... */
    char place[40];   /* "everywhere", "top side", "top left corner", "body" or "interior" */
    int node[3];      /* its indices in the array; for "everywhere", those of one node */
    int direction;    /* the index of the population, in the array */
    double size;
} lbeig_finding;

/* A number that the step does not define is NaN. */
typedef struct lbeig_inspection {
    const char *lattice; /* static; "own" if lbeig has none with so many velocities */
    int dimension, q;
    int velocities[LBEIG_MAX_Q][3];
    bool streams_first; /* so its state is that after the collision */
    bool is_single;     /* it rounds as floats do */
    bool periodic[3];
    int reach; /* in nodes */
    size_t fluid_nodes, solid_nodes;

    /* Of the bulk at rest. */
    bool conserves_mass, conserves_momentum;
    int conserved;             /* how many moments in all */
    double rates[LBEIG_MAX_Q]; /* 1 - z for each eigenvalue of the collision, increasing */
    double s_nu, s_q, s_e;
    double nu; /* or the diffusivity of the first set, if that is no fluid */
    double sound_speed;

    size_t finding_count;
    lbeig_finding *findings;
} lbeig_inspection;

/* Reads the scheme off a step that has axes. Its findings are whatever leaks mass or momentum,
 * breaks a mirror or an exchange of axes, or does not keep a fluid at rest. *inspection is the
 * caller's to destroy (NULL on failure). */
LBEIG_API lbeig_status lbeig_step_inspect(const lbeig_step *step, lbeig_inspection **inspection,
                                          lbeig_error *error);

/* The same, but its findings are the populations in which the step differs from that of a problem,
 * from random states. There are none if the two are one scheme, in whatever order of populations
 * and of sub-steps. */
LBEIG_API lbeig_status lbeig_step_compare(const lbeig_step *step, const lbeig_problem *problem,
                                          lbeig_inspection **inspection, lbeig_error *error);

/* Accepts NULL. */
LBEIG_API void lbeig_inspection_destroy(lbeig_inspection *inspection);

#endif

/* A collision, built in or from a file. It is stated once, as functions of scalars, and traced into
 * the kernels of a few stages.
 *
 * A stage gathers some values from neighbouring nodes, and then runs a kernel at each node. The
 * kernel reads the node's populations and all that has been gathered so far. That of the last stage
 * gives what the collision adds to each population, and any other gives fields for the next stage
 * to gather. So a collision that reads no neighbour has one stage, and one that reads the density
 * of its neighbours has two.
 *
 * Kernels read and write departures from the uniform state, so that a weak flow keeps its digits.
 */
#ifndef SCHEME_COLLISION_H
#define SCHEME_COLLISION_H

#include "base/memory.h"
#include "scheme/lattice.h"
#include "scheme/program.h"

#include <complex.h>
#include <float.h>
#include <stdint.h>

/* The first inputs of every kernel. The uniform state is steady where the first two are 0. */
enum given {
    GIVEN_FORCE, /* the body force that acts */
    GIVEN_STRENGTH =
        GIVEN_FORCE + 3, /* the share of the uniform sources and of the sides' values */
    GIVEN_TIME,
    GIVEN_EVERYWHERE,
    /* At each node: its position, or that of the wall on its link, and the force field there. */
    GIVEN_POSITION = GIVEN_EVERYWHERE,
    GIVEN_FIELD = GIVEN_POSITION + 3,
    GIVEN_AT_NODES = GIVEN_FIELD + 3,
    /* Only at a side: how its density and velocity depart from the uniform state's, */
    GIVEN_DENSITY = GIVEN_AT_NODES,
    GIVEN_VELOCITY,
    /* the inward velocity of an inlet at the next node, and the velocity's slope along each axis.
     */
    GIVEN_INFLOW = GIVEN_VELOCITY + 3,
    GIVEN_SLOPES,
    GIVEN_COUNT = GIVEN_SLOPES + 3 * 3
};

#define NODE_GIVENS (GIVEN_AT_NODES - GIVEN_EVERYWHERE)

/* A pointwise function of what is given and of so many `columns`, with its derivative by those. */
struct kernel {
    int rows, columns;
    const struct program *value;
    const struct program *tangent; /* whose last inputs are a slope for each column */
};

/* A value that is gathered: a field at the node that lies `offset` away. */
struct tap {
    int field, offset[3];
};

struct stage {
    int first_tap; /* its own taps run from this to the end of its kernel's columns */
    int first_field;
    struct kernel kernel;
    size_t start; /* of its matrix among those of all stages */
};

/* What the rule of a link may read at a node besides populations, for each direction c. */
enum reading {
    READ_CHANGE, /* of the collision, without forces and sources */
    READ_EQUILIBRIUM,
    READ_MOMENTUM, /* c . (j + F/2) */
    READINGS
};

struct flow {
    scalar density, velocity[3];
};

struct collision;
struct moment_scheme;
struct node_state;

/* Finds q scalars from the state of a node. */
typedef void node_function(const struct collision *self, const struct node_state *node,
                           scalar result[]);

struct collision {
    const struct lattice *lattice;
    node_function *equilibrium, *collide;
    struct moment_scheme *moments; /* a file's formulas, which those two then follow; or NULL */
    /* Or a collision by name changes these two of a built-in one, on a lattice that stores nothing.
     */
    struct collision *built_in;
    double extent[3]; /* of the box, or NaN along an axis that has no ends */
    double low[3];    /* the position of its first cell */

    double force[3];
    unsigned depends; /* what its formulas read, as a set of `dependence` */
    lbeig_forcing forcing;
    bool force_varies;    /* in time, so that a component which is 0 now need not stay so */
    bool has_force_field; /* the problem's */
    bool has_node_force;  /* that, or one of a formula */
    bool has_sources;     /* anything that its formulas add, a force too */
    bool sources_vary;    /* with the state */
    bool moves_base;      /* a formula's force or term does not vanish in the uniform state */
    bool is_marched;      /* its kernels conserve only to rounding */
    bool is_linear;       /* its kernels, and those of the sides, keep their terms of first order */

    /* The uniform state. */
    double conserved[MAX_CONSERVED], base[MAX_Q];
    double least_rate, most_rate; /* of any moment that relaxes */

    /* The first set of populations may be a fluid, as fluid.c has it. If not, these are NaN. */
    double viscosity;
    double longitudinal_viscosity; /* sound of wave number k decays as this times k^2 / 2 */
    bool is_fluid;                 /* that is all there is, and no source depends on the state */
    bool is_incompressible;        /* its velocity is its momentum over the uniform density */
    bool has_usual_weights;        /* those of D1Q3 and its like, with c_s^2 = 1/3 */
    double velocity[3];            /* of the uniform state */
    lbeig_collision rates;         /* as they act at zero strain; NaN where a file has none */

    /* What a built-in method reads. */
    struct {
        bool s_q, s_e, s_eps;
    } is_shear; /* the rates that are s_nu, and so follow an eddy viscosity */
    /* The rates of MRT's groups of moments, numbered as omegas; 0 where s_q or s_eps acts. */
    double own_rate[LBEIG_LAST_OMEGA + 1];
    double eps_j2;             /* of incompressible_equilibrium() */
    double *table;             /* [][q] what the method has prepared for itself */
    node_function *unweighted; /* the equilibrium that the free weights of MRT change */

    /* Set by collision_compile(). */
    int stage_count, field_count, tap_count;
    struct stage *stages;     /* and one more, whose kernel gives the [READINGS][q] */
    struct kernel node_force; /* the force of the fields, with the columns of the last stage */
    struct tap *taps;
    int reach;            /* how far the stages read, all in all */
    double *uniform;      /* the Jacobian of each stage at the uniform state, without the force */
    size_t uniform_size;  /* their entries, but for the readings' */
    const double *matrix; /* the last stage's, plus the identity: C, if there are no taps */
    bool is_even;         /* that commutes with the reversal of all velocities */
    struct arena arena;
};

/* Checks the problem's scheme, and finds all that needs no kernel. It completes the lattice of a
 * file, and borrows it. `low` and `extent` are as in the collision. */
lbeig_status collision_plan(struct collision *self, struct lattice *lattice,
                            const lbeig_problem *problem, const double low[3],
                            const double extent[3], lbeig_error *error);

/* Traces the stages, in place of any that it has. */
lbeig_status collision_compile(struct collision *self, lbeig_error *error);

void collision_release(struct collision *self);

static inline const struct stage *collision_last(const struct collision *self) {
    return &self->stages[self->stage_count - 1];
}

/* The stage whose kernel gives a field. */
const struct stage *collision_stage_of(const struct collision *self, int field);

static inline bool collision_has_fluid(const struct collision *self) {
    return !isnan(self->viscosity);
}

/* A random position in the box. */
double collision_draw_position(const struct collision *self, int axis, uint64_t *seed);

/* Trial states lie this share of their size away from the uniform one. */
#define TRIAL_SPREAD 0.1

/* Whether its kernels read what is given at each node. */
bool collision_varies_by_node(const struct collision *self);

/* Whether all that it adds besides its relaxation is the same in every state. */
static inline bool collision_adds_constants(const struct collision *self) {
    return !self->sources_vary && self->forcing == LBEIG_FORCING_SIMPLE;
}

/* Whether a side that leaks adds a fluid at rest to the state, and does not multiply it. */
static inline bool collision_adds_drift(const struct collision *self) {
    return self->is_fluid && self->is_incompressible;
}

/* ---- Kernels ---- */

/* Finds its results from what is given, and from the populations of one node after another. */
typedef void kernel_body(const void *context, const scalar *given, const scalar *f,
                         scalar *results);

/* The kernel that gives q populations from those of so many nodes. */
lbeig_status kernel_create(const struct collision *collision, kernel_body *body,
                           const void *context, int nodes, struct arena *arena,
                           struct kernel *kernel, lbeig_error *error);

/* Sets what is given everywhere at time 0, when this share of all that drives the flow acts. */
void collision_give(const struct collision *self, double strength, double given[GIVEN_EVERYWHERE]);

/* At one node. `inputs` starts with what is given. The matrix is [rows][columns]. */
void kernel_apply(const struct kernel *kernel, const double *inputs, double *results);
void kernel_jacobian(const struct kernel *kernel, const double *inputs, double *matrix);

/* ---- States that are uniform ---- */

/* The populations at equilibrium; and the conserved moments of a departure from the uniform state,
 * with half of what a step adds. */
void collision_equilibrium_of(const struct collision *self, const double *conserved, double *f);
void collision_conserved_of(const struct collision *self, const double *departure,
                            double *conserved);

/* The equilibrium as a program of the conserved moments, which is the caller's to free; and the
 * derivative of that by one of them. */
lbeig_status collision_trace_equilibrium(const struct collision *self, struct program **program,
                                         lbeig_error *error);
void equilibrium_slopes(const struct program *program, const double conserved[MAX_CONSERVED],
                        int moment, double *slopes);

/* What the velocity is multiplied by to give the momentum. */
static inline double collision_inertia(const struct collision *self, double density) {
    return self->is_incompressible ? self->conserved[0] : density;
}

/* The equilibrium of the uniform state, but with this density and velocity. */
void collision_flow_equilibrium(const struct collision *self, double density,
                                const double velocity[3], double *f);

/* Whether the kernels have a derivative at the uniform state, or at a node with these inputs. A
 * limiter need not, nor a ratio that is 0 / 0 there, although each of its branches has one. */
bool collision_is_smooth(const struct collision *self);
bool collision_is_smooth_at(const struct collision *self, const double *inputs);

/* As `uniform`, but where every node has the populations f. */
void collision_jacobians(const struct collision *self, const double *f, double *jacobians);

/* The step without walls that has these Jacobians, on waves exp((i k + x n) . position), where k
 * is `wave` and n is `direction`. It gives the first terms of its series in x, as [terms][q][q]. */
void collision_symbol(const struct collision *self, const double *jacobians, const double wave[3],
                      const double direction[3], int terms, double complex *symbol);

/* ---- Symmetries ---- */

/* Where a mirror or an exchange of axes takes each column of the kernels, and each field. */
struct images {
    struct image {
        short index, sign;
    } column[2 * MAX_Q], field[MAX_Q];
};

/* False unless the map commutes with every stage at the uniform state. */
bool collision_find_images(const struct collision *self, const struct isometry *map,
                           struct images *images);

/* Whether the map takes a row of a Jacobian to another one times `sign`, within a tolerance. */
bool images_map_row(const struct images *images, int columns, const double *from, int sign,
                    const double *to, double tolerance);

/* The entries of a Jacobian are of order 1, so a smaller difference between two is rounding. */
#define SAME_ENTRY (48 * DBL_EPSILON)

/* ---- Rates ---- */

/* He and Luo's equilibrium, in the momentum j + F/2. On D2Q9 its moment eps, of fourth order, is
 * rho + eps_j2 |j|^2. The usual equilibrium has eps_j2 = -3, and the channel flows may vary it. */
node_function incompressible_equilibrium;
#define USUAL_EPS_J2 (-3)

/* The rates that `settings` imply for every moment. */
lbeig_collision collision_rates(const lbeig_collision *settings);

/* The published rates of MRT on the lattice of this name, without s_nu; all 0 if it has none. */
lbeig_collision collision_published_rates(const char *lattice);

/* Henon's parameter of a rate. */
static inline double sigma_of(double rate) {
    return 1 / rate - 0.5;
}

#endif

/* A problem made concrete. Its step is a list of stages, each a gather and a kernel:
 *
 *     stage           gathers                                    kernel
 *     collision's     its taps, if it has any                    fields, or f* at the last
 *     streaming       f* from upstream, or by a link's rule      none
 *     nodes' rules    f at a node and at some others             the rule, on those nodes alone
 *
 * In the bulk a gather reads one neighbour. At an edge it has a row, which boundary.h states. The
 * nonlinear step (simulation.h), its Jacobian (step.h), the matrix and the resolvents all follow
 * this list. */
#ifndef OPERATOR_MODEL_H
#define OPERATOR_MODEL_H

#include "base/team.h"
#include "boundary/boundary.h"
#include "operator/own/own_step.h"

/* So many cells of a domain in a row, of which the last may be followed by the first. */
struct cell_range {
    size_t first, count, period;
};

/* The place of a cell in the range; `count` or more if it is outside. */
static inline size_t range_place(struct cell_range range, size_t cell) {
    return cell >= range.first ? cell - range.first : cell + range.period - range.first;
}

static inline size_t range_cell(struct cell_range range, size_t place) {
    return (range.first + place) % range.period;
}

/* The Jacobian of a stage's kernel differs from node to node, but only within a few directions:
 *
 *     C(x) = C_0 + U H(x) V^T,
 *
 * where C_0 is that of the uniform state. With a second-order equilibrium on D2Q9, V reads the
 * three conserved quantities and U holds the three stresses, so a node needs 9 numbers and not 81.
 */
struct variation {
    int inputs, outputs;
    double *input;  /* [inputs][columns] V^T, with orthonormal rows */
    double *output; /* [outputs][rows] U^T, likewise */
    double *core;   /* [cells][outputs][inputs] H */
};

enum node_role {
    HAS_RULE = 1,
    IS_READ_BY_RULE = 2,
    HAS_OWN_ROWS = 4 /* not even those of its links that no wall cuts are plain streaming */
};

/* A flow that is not uniform, with the Jacobian of the step there. */
struct base {
    /* The cells that it knows: all, or those of this process and some layers round them. Of those
     * layers it has only the state. */
    struct cell_range range;
    double *state; /* [cells][q] departures from the uniform state; 0 in solid cells */
    double
        *forces; /* [cells][3] beside the uniform one; NULL unless the collision has a node force */
    /* Once it is steady, the step multiplies it by 1 + d. These are the d that is largest in size,
     * of any pocket and set, and that of the first set in the largest pocket. */
    double drift, main_drift;
    double residual;
    double fold;          /* as in lbeig_steady */
    double speed, length; /* its U and L */
    /* If not 0, it is time 0 of an orbit of so many steps, and has none of the rest. Its problem
     * lapses when the study returns. */
    int period;
    const lbeig_problem *driven;

    struct variation *stages; /* one for each of the collision's */
    /* Interior nodes stream plainly. Any other has q rows AFTER_STREAMING, linearised, and if it
     * has a rule then q more AFTER_STEP. */
    unsigned char *role; /* [cells] a set of node_role */
    size_t *first_row;   /* [cells] */
    size_t row_count, row_capacity, term_capacity;
    size_t *row_start;  /* [row_count + 1] */
    struct term *terms; /* [row_start[row_count]] */
    struct arena arena;
};

/* Its parts point at each other, so it must not be moved. */
struct model {
    struct lattice lattice;
    struct collision collision;
    struct domain domain;
    struct boundary boundary;
    struct base *base;       /* owned: the flow that operators are the Jacobian at; or NULL */
    struct own_step *own;    /* owned: the caller's step that it stands for; or NULL */
    bool mirror[3];          /* the step commutes with the reflection of this axis */
    bool is_reversible[3];   /* the uniform collision commutes with it, with walls or without */
    struct images images[3]; /* under it, if so */
    bool swap[3][3];         /* the step commutes with the exchange of these two axes */
    size_t wall_links, fallback_links;
    int link_reach,
        link_nodes; /* the farthest, and the most nodes, that a row of streaming reads */
    const struct lbeig_team *team; /* that shares out each sector, or NULL */
};

/* Checks the problem, and lays out all but the cells and the kernels. The model borrows the
 * problem's closures and functions. It must fit in the memory of the team, which may be NULL. */
lbeig_status model_plan(const struct lbeig_team *team, const lbeig_problem *problem,
                        struct model *model, lbeig_error *error);
void model_release(struct model *model);

/* The whole model, with no base yet. A grid that is not worth sharing is left to each process. */
lbeig_status model_create(const struct lbeig_team *team, const lbeig_problem *problem,
                          struct model **model, lbeig_error *error);

/* The same for a half-space, which that refuses, since a study would take its strip for it. */
lbeig_status model_create_strip(const lbeig_problem *problem, struct model **model,
                                lbeig_error *error);

/* Fails unless the step has a Jacobian at the uniform state. The second always does. */
lbeig_status model_check_smooth(const struct model *model, lbeig_error *error);
lbeig_status model_refuse_kink(const char *where, lbeig_error *error);

/* model_create() in one process. It refuses a problem that needs a base, or has no Jacobian. */
lbeig_status model_create_plain(const lbeig_problem *problem, struct model **model,
                                lbeig_error *error);

void model_destroy(struct model *model);

static inline void model_destroy_at(struct model **model) {
    model_destroy(*model);
}

/* lbeig_problem_check() for a problem that need only fit in the team's memory. */
lbeig_status problem_check(const struct lbeig_team *team, const lbeig_problem *problem,
                           lbeig_error *error);

/* For a study that needs the scheme itself, and cannot take a caller's step. */
lbeig_status problem_refuse_step(const lbeig_problem *problem, lbeig_error *error);

/* The lattice that the problem names, or the usual one for its domain. */
lbeig_status problem_lattice(const lbeig_problem *problem, struct lattice *lattice,
                             lbeig_error *error);

/* Gives the model the collision of a problem that differs from its own in the rates alone. */
lbeig_status model_set_collision(struct model *model, const lbeig_problem *problem,
                                 lbeig_error *error);

/* Whether each process would get the fewest useful nodes of a symmetry class, and `more`. */
bool model_is_worth_sharing(const struct model *model, double more);

void model_drop_base(struct model *model);

/* Finds the mirrors and the swaps of the problem, and of its base if it has one. */
void model_find_symmetries(struct model *model);

/* Whether the scheme is one fluid, to which no file adds sources or values of its own. */
bool model_is_posed_fluid(const struct model *model);

/* Refuses any other scheme, for a `study` that needs that. */
lbeig_status model_require_fluid(const struct model *model, const char *study, lbeig_error *error);

/* How far a whole step reads, in nodes along any axis. */
int model_reach(const struct model *model);

/* Through the problem's clock, or through formulas. The second is a fixed random sum of those. */
bool model_depends_on_time(const struct model *model, const lbeig_problem *problem);
double model_drive_at(const struct model *model, double time);

/* Whether a force or a side sets the fluid in motion. */
bool model_is_driven(const struct model *model);

/* The typical width of a pore: the links of the fluid for each one that a wall cuts. */
double model_pore_width(const struct model *model);

/* Whether it is a fluid with no uniform flow, and all its sides are bb or slip at rest. Each
 * population then has one source, and would return to it if it were reversed. */
bool model_reflects(const struct model *model);

/* Whether it stands for a caller's step that has no matrix. */
static inline bool model_is_opaque(const struct model *model) {
    return model->own && !model->own->is_local;
}

/* If not, the step has the same Jacobian at every node, and linear rules at its walls. */
static inline bool model_needs_base(const struct model *model) {
    return !model->boundary.is_plain;
}

static inline double *base_state(const struct model *model, size_t cell) {
    return model->base->state + range_place(model->base->range, cell) * (size_t)model->lattice.q;
}

static inline double *base_core(const struct base *base, int stage, size_t cell) {
    const struct variation *variation = &base->stages[stage];
    return variation->core +
           range_place(base->range, cell) * (size_t)(variation->outputs * variation->inputs);
}

static inline bool model_has_role(const struct model *model, const int x[3], enum node_role role) {
    const struct base *base = model->base;
    return base && base->role &&
           (base->role[range_place(base->range, box_cell(model->domain.size, x))] & role);
}

/* The derivatives of a FIELD or of a population AFTER_COLLISION at the node x, by the *columns of
 * its kernel. They may be put in `room`. */
const double *model_slopes(const struct model *model, enum quantity quantity, const int x[3],
                           int index, double room[2 * MAX_Q], int *columns);

/* The linearised row that gathers a TAP, or a population AFTER_STREAMING or AFTER_STEP. */
void model_row(const struct model *model, enum quantity quantity, const int x[3], int index,
               struct row *row);

/* The derivatives of what a term reads, by the columns of a kernel at its node. */
typedef const double *slopes_function(void *context, const struct term *term, int *columns);

/* Rewrites the terms of a row that are not linear. */
void row_linearise(struct row *row, const struct collision *collision, slopes_function *slopes_of,
                   void *context);

/* The conserved moments of the base in a cell, with half of all that a step adds to them. */
void base_conserved(const struct model *model, size_t cell, double *conserved);

/* The velocity of the flow that the model is linearised about, at the node x. It is 0 if there is
 * no fluid, and that of the uniform state far from this process's nodes. */
void model_velocity_at(const struct model *model, const int x[3], double velocity[3]);

/* Walls that leak multiply the mass by 1 + d in each step. That gives an eigenvalue z = 1 + d which
 * is no instability, and this is d. It is 0 if a side holds nothing, since mass that builds up
 * there is true growth, and with an incompressible equilibrium, whose drift is added and not
 * multiplied. */
double model_mass_drift(const struct model *model);

/* The |z| of a disturbance that keeps its size beside the flow, which drifts too. */
static inline double model_neutral_radius(const struct model *model) {
    return model_mass_drift(model) != 0 ? 1 + model->base->main_drift : 1;
}

/* 0 unless its base is a periodic orbit. */
static inline int model_period(const struct model *model) {
    return model->base ? model->base->period : 0;
}

/* Whether it is a flow with a U and an L. Those of a caller's step would be guesses. */
static inline bool model_has_scales(const struct model *model) {
    return model->base && model->base->speed > 0 && !model->own;
}

/* The steps in a unit of time: L / U if it has those, and otherwise 1. */
static inline double model_time_unit(const struct model *model) {
    return model_has_scales(model) ? model->base->length / model->base->speed : 1;
}

/* Whether the uniform flow is at rest. */
static inline bool model_is_at_rest(const struct model *model) {
    return is_zero_vector(model->collision.velocity);
}

/* An axis that is periodic and one node long stands for an unbounded one. */
static inline bool axis_is_unbounded(const struct model *model, int axis) {
    return model->domain.periodic[axis] && model->domain.size[axis] == 1;
}

static inline bool model_is_unbounded(const struct model *model) {
    return axis_is_unbounded(model, 0) || axis_is_unbounded(model, 1) ||
           axis_is_unbounded(model, 2);
}

#endif

/* A problem made concrete: its lattice, collision, domain and boundary. */
#ifndef OPERATOR_MODEL_H
#define OPERATOR_MODEL_H

#include "base/team.h"
#include "boundary/boundary.h"
#include "operator/linearisation.h"

/* What sets the fluid in motion. */
struct drive {
    scalar force[3];
    scalar wall_velocity[LBEIG_SIDE_COUNT][3];
};

struct model {
    struct lattice lattice;
    struct moment_scheme moments; /* if the problem has a scheme */
    struct collision collision;
    struct domain domain;
    struct boundary boundary;
    double velocity[3]; /* of the uniform flow */
    struct drive drive; /* at first no force, and walls that move with that flow */
    /* Owned. The flow that operators are the Jacobian at; NULL for the uniform one. */
    struct linearisation *base;
    bool mirror[3];        /* the step commutes with the reflection of this axis, which has walls */
    bool is_reversible[3]; /* the uniform collision commutes with it, with walls or without */
    bool swap[3][3];       /* the step commutes with the exchange of these two axes */
    size_t wall_links, fallback_links;
    const struct team *team; /* that shares out each sector, or NULL */
};

/* Checks the problem, and refuses one that needs a base. The model borrows its closures and
 * functions to build rows. */
lbeig_status model_create(const lbeig_problem *problem, struct model **model, lbeig_error *error);

/* The same for any problem that fits in the team's memory. The model has no base yet. */
lbeig_status model_create_in_team(const struct team *team, const lbeig_problem *problem,
                                  struct model **model, lbeig_error *error);

/* lbeig_problem_check() for a problem that need only fit in the team's memory. */
lbeig_status problem_check_in_team(const struct team *team, const lbeig_problem *problem,
                                   lbeig_error *error);

/* Whether each process would get the fewest useful nodes of a symmetry class, and `more`. */
bool model_is_worth_sharing(const struct model *model, double more);

/* model_create_in_team(), but a grid that is not worth sharing is left whole to each process. */
lbeig_status model_create_shared(const struct team *team, const lbeig_problem *problem,
                                 struct model **model, lbeig_error *error);

/* Checks the problem, and lays out its lattice, its boundary and its domain's box. The model needs
 * no release. */
lbeig_status model_plan(const lbeig_problem *problem, struct model *model, lbeig_error *error);

/* The lattice that the problem names, or the usual one for its domain. */
lbeig_status problem_lattice(const lbeig_problem *problem, struct lattice *lattice,
                             lbeig_error *error);

void model_destroy(struct model *model);

void model_drop_base(struct model *model);

/* Replaces the drive, and finds the mirrors and the swaps that the whole problem then has. */
void model_set_drive(struct model *model, const struct drive *drive);

/* Whether a force or a side sets the fluid in motion. */
bool model_is_driven(const struct model *model);

/* The typical width of a pore: the links of the fluid for each one that a wall cuts. */
double model_pore_width(const struct model *model);

/* Whether it is a fluid with no uniform flow, and all its sides are bb or slip at rest. Each
 * population then has one source, and would return to it if it were reversed. */
bool model_reflects(const struct model *model);

/* If not, the step has the same Jacobian at every node, and linear rules at its walls. */
static inline bool model_needs_base(const struct model *model) {
    return !model->boundary.is_plain;
}

/* The Jacobian of the collision at the node x, and its row j. */
void model_collision_at(const struct model *model, const int x[3], double matrix[MAX_Q][MAX_Q]);
void model_collision_row(const struct model *model, const int x[3], int j, double row[MAX_Q]);

/* The velocity of the flow that the model is linearised about, at the node x. It is 0
 * in a user's scheme, and far from this process's nodes. */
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

/* The steps in a unit of time: L / U about a flow, and otherwise 1. */
static inline double model_time_unit(const struct model *model) {
    return model->base && model->base->speed > 0 ? model->base->length / model->base->speed : 1;
}

/* Whether the uniform flow is at rest. */
static inline bool model_is_at_rest(const struct model *model) {
    return is_zero_vector(model->velocity);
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

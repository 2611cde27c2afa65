/* A step that is only a function, as a model like any other.
 *
 * If a step reaches r nodes, then disturbing one population at nodes 2 r + 1 apart shows many
 * columns of its Jacobian at once, as in Curtis, Powell and Reid, IMA J. Appl. Math. 13, 117
 * (1974). The pattern of that matrix gives the velocities, the periodic axes and the solid cells.
 * Its rows are then factored into a collision at each node and streaming, and any that do not fit
 * that form are kept as they are, like the rows at a wall. So the fast step, its adjoint and the
 * resolvents serve it unchanged.
 *
 * An entry is a number of the caller's array, and a slot is q cell + j in the model. A step that
 * streams before it collides has each entry in the slot that it is about to stream to. That is a
 * permutation, which changes no eigenvalue and gives the step the usual order.
 *
 * A step without axes, or one that is not local, has no matrix. Its model is a row of nodes with
 * one entry each, and its Jacobian is applied by central differences. */
#ifndef OWN_OWN_STEP_H
#define OWN_OWN_STEP_H

#include "base/linop.h"
#include "domain/domain.h"

#include <lbeig/callback.h>

struct model;
struct sector;

/* The axis of the populations, after x, y and z. */
#define POPULATION_AXIS 3

/* The farthest that a local step reads, in nodes. */
#define MOST_OWN_REACH 4

enum entry_role {
    ENTRY_IDLE,  /* it has no effect on the fluid */
    ENTRY_FIXED, /* the step only moves it round a loop, or leaves it: a constant of the problem */
    ENTRY_LIVE
};

/* The bulk as one node far from the walls shows it, with the rows that read that node as a stencil.
 */
struct bulk {
    int x[3];
    double *sums; /* [3][q][q] of the weights, times 1, the offset along x, and its square */
};

struct own_step {
    lbeig_step given;
    int dimension, size[4]; /* along x, y, z and the populations */
    size_t stride[4];
    int order[4];                 /* those axes, from the slowest of the array to its fastest */
    double *state;                /* [given.size] that it is linearised about */
    double *input, *plus, *minus; /* as many each, for calls */

    double scale;    /* of the entries */
    double rounding; /* of an entry after a step */
    double probe;    /* the largest entry of a disturbance */
    double accuracy; /* of an entry of the Jacobian */
    double drift;    /* how far a step moves the given state, over the scale */
    bool is_single;

    bool is_local; /* if not, it has none of the rest */
    int reach[3];
    bool wraps[3]; /* some entry reads across the ends of the axis */
    struct {
        size_t *start;
        uint32_t *column;
        double *value;
    } jacobian;        /* by rows, between entries */
    double *probed_at; /* [given.size] the state of that matrix */

    int c[MAX_Q][3];
    bool streams_first;
    bool periodic[3];             /* the fluid streams across those ends */
    unsigned char *role;          /* [given.size] an entry_role each */
    uint32_t *slot_of, *entry_of; /* [given.size] each */
    double shift[MAX_Q];          /* a population less its entry: w, for a code that stores f - w */
    unsigned *open;               /* [pockets] as in a pocket of the steady equations */
    bool leaks_mass;              /* through the sides or anywhere else */
    double pushes[LBEIG_SIDE_BODY][3]; /* the momentum that each side gives a node at rest */
    struct bulk bulk;
    struct arena arena;
};

/* ---- Calls ---- */

/* Checks the array, and lays it out without a call. */
lbeig_status own_step_plan(struct own_step *self, const lbeig_step *given, lbeig_error *error);

/* Refuses a step that does not repeat itself or is not smooth, and measures its precision. */
lbeig_status own_step_examine(struct own_step *self, lbeig_error *error);

void own_step_destroy(struct own_step *self);

lbeig_status own_step_call(const struct own_step *self, const double *before, double *after,
                           lbeig_error *error);

/* y = J x at the state, in two calls. x may be y. */
lbeig_status own_step_differentiate(const struct own_step *self, const double *x, double *y,
                                    lbeig_error *error);

/* The same as an operator, which borrows the step and has no adjoint. */
void own_step_operator(const struct own_step *self, struct linop *op);

/* Sets `input` to a state near the given one that has no symmetry and no accident. */
void own_step_stir(const struct own_step *self, uint64_t seed);

/* The least growth in a step that differences can tell from none, or 0 if they are exact; and the
 * least residual that they can reach. */
double own_step_band(const struct own_step *self);
double own_step_tolerance(const struct own_step *self);

static inline size_t own_step_entry(const struct own_step *self, const int x[3], int j) {
    return (size_t)x[0] * self->stride[0] + (size_t)x[1] * self->stride[1] +
           (size_t)x[2] * self->stride[2] + (size_t)j * self->stride[POPULATION_AXIS];
}

/* The node of an entry in the array. Returns its population. */
static inline int own_step_locate(const struct own_step *self, size_t entry, int x[3]) {
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = (int)(entry / self->stride[axis] % (size_t)self->size[axis]);
    }
    return (int)(entry / self->stride[POPULATION_AXIS] % (size_t)self->size[POPULATION_AXIS]);
}

/* y - x along an axis, the short way round. */
static inline int own_step_offset(const struct own_step *self, int axis, int x, int y) {
    const int size = self->size[axis], apart = y - x;
    return !self->wraps[axis] || 2 * abs(apart) <= size ? apart
           : apart > 0                                  ? apart - size
                                                        : apart + size;
}

static inline bool own_step_is_live(const struct own_step *self, size_t slot) {
    return self->role[self->entry_of[slot]] == ENTRY_LIVE;
}

/* ---- Its matrix ---- */

/* Finds the reach and the Jacobian at the state, and sets `is_local` if that is the whole of it. */
lbeig_status own_step_discover(struct own_step *self, lbeig_error *error);

/* Finds the Jacobian again, unless the state has hardly moved. */
lbeig_status own_step_probe(struct own_step *self, lbeig_error *error);

/* Gives each entry its role. The lattice has the step's velocities, in pairs. */
lbeig_status own_step_find_roles(struct own_step *self, const struct lattice *lattice,
                                 lbeig_error *error);

/* Finds the velocities, the roles and the slots, and from them the model's lattice and domain. */
lbeig_status own_step_lay_out(struct model *model, lbeig_error *error);

/* Whether so many velocities are those of a fluid that lbeig knows. */
const char *own_step_usual_lattice(int dimension, int q);

/* ---- Its bulk ---- */

/* Sums the stencil of the present Jacobian, at a node that it chooses when it is first called. */
lbeig_status own_step_find_bulk(const struct model *model, lbeig_error *error);

/* The most that the bulk's collision changes a moment, for a unit of any population. */
double bulk_leak(const struct model *model, const double *moment);

/* What long waves along x make of the bulk. A number that it does not define is NaN. */
struct transport {
    double equilibrium[MAX_CONSERVED][MAX_Q]; /* the populations of a unit of each moment */
    double viscosity;                         /* or the diffusivity, if there is no fluid */
    double cs2;
    double s_nu, s_q, s_e; /* what the stress, the flux of energy and the energy lose in a step */
};

/* False if the bulk conserves more than the lattice says. */
bool bulk_transport(const struct model *model, struct transport *found);

/* ---- Its model ---- */

/* For model_plan() and model_create(). */
lbeig_status own_model_plan(struct model *model, const lbeig_problem *problem, lbeig_error *error);
lbeig_status own_model_fill(struct model *model, lbeig_error *error);

/* Refuses a model that has no matrix, for a `study` that needs one. */
lbeig_status own_model_require_matrix(const struct model *model, const char *study,
                                      lbeig_error *error);

/* The name of a conserved moment, which is static. */
const char *own_model_moment_name(const struct model *model, int moment);

/* Gives the uniform state the masses of the given one, and its momentum where that is sealed in. */
lbeig_status own_model_find_uniform(struct model *model, lbeig_error *error);

/* What the entry of population j holds in that state. */
double own_model_uniform_entry(const struct model *model, int j);

/* Between a vector of the whole domain and the live entries of an array. A state departs from the
 * uniform one, and a disturbance is 0 in all other entries. */
void own_model_read(const struct sector *sector, const double *array, bool is_state,
                    double *vector);
void own_model_write(const struct sector *sector, const double *vector, bool is_state,
                     double *array);

/* A step that starts with the rules of its sides leaves their populations idle. For the sake of
 * moments, population j of the node y stands in for that of x. It is x itself where that is live.
 */
void own_model_stand_in(const struct model *model, const int x[3], int j, int y[3]);

/* Gives the idle slots of a vector the values of those that stand in. */
void own_model_complete(const struct sector *sector, double *vector);

/* after = F(before), for such states. They may be one. */
lbeig_status own_model_advance(const struct sector *sector, const double *before, double *after,
                               lbeig_error *error);

/* What a step adds to the total of a moment, for a unit in each live slot. */
void own_model_leaks(const struct model *model, const double *moment, double *leaks);

/* The array of the base's state, with idle entries as the step leaves them. It is the caller's. */
lbeig_status own_model_array(const struct model *model, double **array, lbeig_error *error);

/* For linearise(): gives a base that has this state its Jacobians and its rows. */
lbeig_status own_model_linearise(struct model *model, const struct sector *sector,
                                 const double *state, lbeig_error *error);

/* ---- Its sides, which only name the places of modes ---- */

/* They start as walls at rest. */
void own_model_plan_sides(struct model *model);

/* Sets `pushes`, from the array that a step makes of the uniform state. */
void own_model_find_pushes(const struct model *model, const double *stepped);

/* Makes them lids, inlets and outlets, by those pushes and by the base's flow. */
void own_model_name_sides(struct model *model);

#endif

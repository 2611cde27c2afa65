/* The equations of a steady state, F(f) = f, whichever way they are solved.
 *
 * Where no side holds a density, the unknowns are f and the drift d of F(f) = (1 + d) f, and the
 * last equation is that the mean density is 1. With J the Jacobian of the step F and
 * M = J - (1 + d) I, Newton's correction is then x = -M^-1 (F(f) - (1 + d) f) + e M^-1 f, where e,
 * the change of d, makes its mass right. Each sealed pocket has its own d and e. One M serves them
 * all, with the d that is largest. In a user's scheme the same holds of each conserved moment that
 * the walls seal in.
 *
 * With an incompressible equilibrium the step commutes with adding a fluid at rest, w, and not with
 * scaling. Then F(f) = f + d w, M = J - I, and the response is M^-1 w.
 *
 * The equations have a parameter, the strength s, which leads from a known solution at 0 to the
 * problem at 1. First the sides and the force are raised from rest, in a fluid that may have been
 * thickened. Then its viscosity falls geometrically, as in a sweep of the Reynolds number. Or else
 * the problem stands as it is, and the share 1 - s of the defect of some state is taken off, so
 * that this state is the solution at 0.
 *
 * Under a team, every function here that can fail is collective. */
#ifndef STEADY_EQUATIONS_H
#define STEADY_EQUATIONS_H

#include "base/memory.h"
#include "operator/model.h"
#include "operator/sector.h"
#include "operator/simulation.h"

#include <lbeig/steady.h>

/* The bodies of fluid that no link joins. Each has a mass of its own.
 *
 * Where the walls let a conserved moment neither in nor out, the steady equations do not fix its
 * total, and it keeps that of the uniform state. In a fluid that is asked of the mass alone. */

/* Two totals of a moment in a pocket: what a vector lacks, and what a second one holds, along whose
 * direction the first is corrected. */
enum pocket_sum {
    POCKET_DEFICIT,
    POCKET_DIRECTION,
    POCKET_SUMS
};

struct pocket {
    unsigned open; /* a bit for each conserved moment that a side holds, or lets through */
    double nodes;  /* of this process, like the sums */
    long double sums[POCKET_SUMS];
};

/* Unknowns in a row that belong to one pocket. */
struct pocket_run {
    size_t begin, end;
    int pocket;
    bool is_in_fluid; /* and not on their way back from a wall */
};

struct pockets {
    const struct sector *sector; /* of the whole domain */
    int count;
    int largest;           /* the pocket with most nodes */
    struct pocket *pocket; /* [count] */
    double *multiple;      /* [count] of the direction, and as many again for work */
    size_t run_count;
    struct pocket_run *runs; /* [run_count] */
    unsigned sealed;         /* the conserved moments that are not open in some pocket */
    /* Those that are the mass of a set. It is positive, so a leak of it counts as a drift. */
    unsigned masses;
};

lbeig_status pockets_init(struct pockets *pockets, const struct sector *sector, struct arena *arena,
                          lbeig_error *error);

/* The sum of a state and of the same populations at every node. Either may be NULL. */
struct split_state {
    const double *varying, *uniform;
};

/* These four, in turn, make up the deficit of a vector in each pocket with a multiple of a
 * direction. */
void pockets_clear(const struct pockets *pockets);

/* Adds `sign` times the total of a moment in x to one sum of each pocket. */
void pockets_add_total(const struct pockets *pockets, int moment, struct split_state x,
                       bool only_fluid, enum pocket_sum sum, int sign);

/* Each is the ratio of the two sums, or 0 where the moment is open. It is collective. */
lbeig_status pockets_find_multiples(const struct pockets *pockets, int moment, lbeig_error *error);

/* x += multiple direction, in the populations j where `where[j]` is not 0, or in all for NULL. */
void pockets_add_multiples(const struct pockets *pockets, struct split_state direction,
                           const double *where, double *x);

/* The residual that rounding alone leaves at populations of order 1. */
#define ROUNDING_RESIDUAL 2e-15

/* A rule with large weights can leave this many times as much. */
#define ROUNDING_MARGIN 10

/* Its parts point at each other, so it must not be moved. */
struct equations {
    struct model *model;
    /* Once it is measured, its `change` is the defect, F(f) - (1 + d) f. */
    struct simulation flow;
    struct pockets pockets;
    const lbeig_problem *problem;
    double thickening; /* the ratio of the first viscosity to the problem's; 1 or more */
    double factor;     /* that of the present viscosity */
    double strength;
    double *offset; /* [order] the defect of the solution at s = 0; NULL if that is rest */

    /* As last measured. */
    double drift;      /* the largest in size, of any pocket */
    double main_drift; /* that of the first conserved moment, in the largest pocket */
    double residual;   /* the largest entry of the defect */
    double rounding;   /* the residual of rounding, at populations as large as the state's */
    bool has_density;  /* that of the fluid, if there is one, is positive at every node */
};

/* Borrows the problem and its model, and starts from the uniform state at full strength. */
lbeig_status equations_init(struct equations *self, const lbeig_problem *problem,
                            struct model *model, lbeig_error *error);
void equations_release(struct equations *self);

lbeig_status equations_set_strength(struct equations *self, double strength, lbeig_error *error);

/* The share of the problem's Reynolds number that a strength gives, and the reverse. */
double equations_share_at(const struct equations *self, double strength);
double equations_strength_for(const struct equations *self, double share);

/* Finds the defect of the state, and leaves the step collided at it. */
lbeig_status equations_measure(struct equations *self, lbeig_error *error);

static inline bool equations_hold_to_rounding(const struct equations *self) {
    return self->residual <= ROUNDING_MARGIN * self->rounding;
}

/* The 1 + d of M. */
static inline double equations_shift(const struct equations *self) {
    return 1 + (collision_adds_drift(&self->model->collision) ? 0 : self->drift);
}

static inline bool equations_is_sealed(const struct equations *self, int moment) {
    return self->pockets.sealed & 1U << moment;
}

/* Takes from a change of the state the drifts that account for all its sealed masses. */
lbeig_status equations_take_out_drift(const struct equations *self, double *change,
                                      lbeig_error *error);

/* What a drift of a sealed moment adds to the state. */
void equations_drift_direction(const struct equations *self, int moment, double *direction);

/* Adds a multiple of `response` to x, in each pocket that seals the moment in. If x `corrects` the
 * state, their sum then has the uniform state's mean of the moment. If not, x has a mean of 0. */
lbeig_status equations_restore(const struct equations *self, int moment, const double *response,
                               bool corrects, double *x, lbeig_error *error);

/* What a moment's constraints add to the determinant of M: a factor for each pocket that seals it
 * in, which is minus the total of the response there. This is the sign of their product. */
int equations_constraint_sign(const struct equations *self, int moment, const double *response);

/* How far the state is from the uniform one. */
lbeig_status equations_flow_size(const struct equations *self, double *size, lbeig_error *error);

/* ---- First guesses at a steady state ---- */

/* Refuses a guess that has no cells or is not finite. */
lbeig_status guess_check(const lbeig_state *guess, lbeig_error *error);

/* Whether the guess has populations for the model's own grid. */
bool guess_has_populations(const lbeig_state *guess, const struct model *model);

/* Sets a state of the whole domain: to the guess's populations, or to the equilibrium of its flow
 * stretched over the domain's box, or for NULL to the uniform flow. */
void guess_apply(const lbeig_state *guess, const struct sector *sector, double *state);

/* Whether there is a guess that the model can use. A scheme that is no fluid needs its populations.
 */
bool guess_serves(const lbeig_state *guess, const struct model *model);

/* The state at equilibrium with the initial values of a user's scheme. */
void guess_from_scheme(const struct sector *sector, double *state);

/* The density and the velocity j / rho of a state, as a guess for another grid. *storage is the
 * caller's to free. It is collective. */
lbeig_status guess_from_state(const struct sector *sector, const double *state, lbeig_state *guess,
                              double **storage, lbeig_error *error);

/* The same flow with half as many nodes along each axis, at the same speed and Reynolds number.
 * False if the grid is too small for that to pay, or is a mask, or a file drives the flow. */
bool guess_coarsen(const lbeig_problem *problem, const struct model *model,
                   struct scaled_problem *scaled);

/* ---- Whether the sides of a flow leave it a steady state to have ---- */

/* Refuses fluid that comes in with no way out, or the reverse, and a force that no wall resists.
 * *speed is the largest that a side imposes. */
lbeig_status openings_check(const struct model *model, double *speed, lbeig_error *error);

/* What is added up over a steady state: the force on a body, and the flow through a sample. */

/* The state must have been measured, and be the model's base. It is collective. */
lbeig_status totals_measure(const struct equations *equations, lbeig_steady *steady,
                            lbeig_error *error);

#endif

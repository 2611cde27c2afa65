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

#include "operator/simulation.h"
#include "study/steady/pockets.h"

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

#endif

/* A state of the whole domain, with the nonlinear step F that a simulation would run. Every linear
 * operator of this folder is a Jacobian of it.
 *
 * A state holds departures from the uniform one. Under a team each process holds its own nodes, and
 * then a halo of those that its step reads. The functions that can fail are collective. */
#ifndef OPERATOR_SIMULATION_H
#define OPERATOR_SIMULATION_H

#include "operator/sector.h"

struct simulation {
    const struct model *model;
    struct sector sector;
    double strength; /* the share of the force, the sources and the sides' values that acts */
    double time;

    struct cell_range range; /* this process's cells, and those of the halo */
    size_t nodes;            /* in them */
    int *node;               /* [range.count] the number of each; NULL without a team */
    struct halo halo;

    double *state;  /* [nodes][q] */
    double *change; /* [order] F(state) - state */
    /* What the stages of the last step gave: [nodes][] each. The gain is f* - f. */
    double *fields, *taps, *gain;
    double *placed; /* [nodes][NODE_GIVENS] what is given at each; NULL if no kernel reads that */
    struct arena arena;
    struct site_kernels sites; /* to be released when the model's equilibrium has changed */
};

/* Borrows the model, and starts from its uniform state at full strength. */
lbeig_status simulation_init(struct simulation *self, const struct model *model,
                             lbeig_error *error);
void simulation_release(struct simulation *self);

/* Sets `change`, with errors that are small beside the change itself. */
lbeig_status simulation_find_change(struct simulation *self, lbeig_error *error);

/* The populations of the node x after that step has streamed, and before any rule of the node. */
lbeig_status simulation_streamed(struct simulation *self, const int x[3], double *f,
                                 lbeig_error *error);

/* Takes step number `count`. If the state blows up, the status is LBEIG_NOT_CONVERGED. */
lbeig_status simulation_advance(struct simulation *self, int count, lbeig_error *error);

/* The number of the node in a cell of the range. */
static inline size_t simulation_node(const struct simulation *self, size_t cell) {
    return self->node ? (size_t)self->node[range_place(self->range, cell)]
                      : sector_node(&self->sector, cell);
}

/* ---- Its Jacobian, at a state whose change has been found ---- */

/* Replaces the base of the model by the state, with its Jacobians if it is `for_operators`. On
 * failure the model has no base. */
lbeig_status linearise(struct model *model, struct simulation *flow, bool for_operators,
                       lbeig_error *error);

/* Gives a base that holds every cell its `forces`, as they act at this time and strength. */
lbeig_status linearise_forces(const struct model *model, double time, double strength,
                              lbeig_error *error);

/* Fails unless the collision has a derivative at every node. */
lbeig_status simulation_check_smooth(const struct simulation *self, lbeig_error *error);

/* Makes a base without Jacobians hold the state of every cell, in every process. */
lbeig_status linearise_gather_state(struct model *model, const struct sector *sector,
                                    lbeig_error *error);

/* Roughly what a base takes of each process. */
double linearise_bytes(const struct model *model);

/* Gives an orthonormal basis of the finite vectors, which are overwritten, and returns its size. It
 * leaves out what is shorter than `least`. */
int basis_of(int length, double *vectors, int count, double least, double *basis);

/* Makes every row and every column a direction. */
void variation_take_all(struct variation *variation, int rows, int columns);

lbeig_status base_keep_row(struct base *base, const struct row *row, lbeig_error *error);

/* For linearise(): a kernel at one node, with its inputs there. */
struct evaluation {
    const struct kernel *kernel;
    struct node_reads reads; /* of a rule */
    double inputs[GIVEN_COUNT + 2 * MAX_Q];
};

/* The inputs of the collision's kernels, from some node on. */
enum {
    VIEW_POPULATIONS = 3,
    VIEW_TAPS,
    VIEWS
};
void simulation_views(const struct simulation *self, size_t node, double given[GIVEN_COUNT],
                      struct view views[VIEWS]);

/* The readings at x + offset, the side that cuts the link of population j, and the node's rule. For
 * a node that has none, the kernel is NULL. */
void simulation_readings(const struct simulation *self, const int x[3], const int offset[3],
                         struct evaluation *found);
lbeig_status simulation_wall(struct simulation *self, const int x[3], int j, struct cut cut,
                             struct evaluation *found, lbeig_error *error);
lbeig_status simulation_rule(struct simulation *self, const int x[3], struct evaluation *found,
                             lbeig_error *error);

#endif

/* The Jacobian of the step at a flow that is not uniform, in the form that every operator reads.
 *
 * The collision's Jacobian differs from node to node, but only within a few fixed directions:
 *
 *     C(x) = C_0 + U H(x) V^T,
 *
 * where C_0 is that of the uniform flow. With a second-order equilibrium on D2Q9, V reads the three
 * conserved quantities and U holds the three stresses, so a node needs 9 numbers and not 81.
 * Interior nodes stream plainly. The rows of all others are kept, with their rules linearised. */
#ifndef OPERATOR_LINEARISATION_H
#define OPERATOR_LINEARISATION_H

#include "boundary/row.h"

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

struct linearisation {
    /* The cells that it knows: all, or those of this process and a fringe round them. Of the fringe
     * it has only the state. */
    struct cell_range range;
    double *state; /* [cells][q] the flow; 0 in solid cells */
    /* Once it is steady, the step multiplies it by 1 + d. These are the d that is largest in size,
     * of any pocket and set, and that of the first set in the largest pocket. */
    double drift, main_drift;
    double residual;
    double fold;          /* as in lbeig_steady */
    double speed, length; /* its U and L */

    int q, inputs, outputs;
    double input[MAX_Q][MAX_Q];  /* [inputs][q] V^T, with orthonormal rows */
    double output[MAX_Q][MAX_Q]; /* [outputs][q] U^T, likewise */
    double *core;                /* [cells][outputs][inputs] H */

    size_t *first_row; /* [cells] of the q rows of a node that is not interior */
    size_t *row_start; /* [rows + 1] */
    size_t term_count, term_capacity;
    struct term *terms; /* [term_count] */
};

/* Accepts NULL. */
void linearisation_destroy(struct linearisation *self);

static inline double *linearisation_state(const struct linearisation *self, size_t cell) {
    return self->state + range_place(self->range, cell) * (size_t)self->q;
}

static inline double *linearisation_core(const struct linearisation *self, size_t cell) {
    return self->core + range_place(self->range, cell) * (size_t)(self->outputs * self->inputs);
}

/* Adds row j of U H(x) V^T to `row`. */
void linearisation_add_collision(const struct linearisation *self, size_t cell, int j, double *row);

/* The terms of population j of a node that is not interior. */
void linearisation_row(const struct linearisation *self, size_t cell, int j, struct row *row);

#endif

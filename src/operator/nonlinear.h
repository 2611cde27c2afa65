/* The step that a simulation would run, F = node rules . link rules . stream . collide, with its
 * body force and its moving walls. Every linear operator of this folder is a Jacobian of it. */
#ifndef OPERATOR_NONLINEAR_H
#define OPERATOR_NONLINEAR_H

#include "operator/fringe.h"

/* One step from the state f of the whole domain. The drive may be complex if f is. The vectors are
 * as in vector.h, and hold the fringe too if there is one. */
struct nonlinear_step {
    const struct sector *sector;
    const struct drive *drive;
    const double *f;
    double *gain; /* what the collision adds, once nonlinear_change() has found it */
    bool is_complex;
    const struct fringe *fringe; /* or NULL */
};

/* The populations of the node in a cell, before the step. */
void nonlinear_populations(const struct nonlinear_step *step, size_t cell, scalar f[MAX_Q]);

/* The populations of the node x after the collision, streaming and the link rules. */
void nonlinear_stream(const struct nonlinear_step *step, const int x[3], scalar f[MAX_Q]);

/* All stages: change = F(f) - f, with errors that are small beside the change itself. */
void nonlinear_change(const struct nonlinear_step *step, double *change);

#endif

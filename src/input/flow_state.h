/* A flow that owns its numbers, and the files that hold one. docs/flows.md gives the formats. */
#ifndef INPUT_FLOW_STATE_H
#define INPUT_FLOW_STATE_H

#include "input/source.h"

#include <lbeig/problem.h>
#include <stdio.h>

/* Zeroed, it is empty. */
struct flow_state {
    lbeig_state state; /* it points into `values` */
    size_t cells;
    double
        *values; /* [3][cells] the velocity, and then [cells][q] the populations or the density */
};

/* A fluid at rest, with room for q populations in each cell. If q is 0 there is room for a
 * density, which it has once a reader sets state.density. */
lbeig_status flow_state_init(struct flow_state *flow, const int size[3], int q, lbeig_error *error);
void flow_state_release(struct flow_state *flow);

/* Copies the velocity and the populations. */
lbeig_status flow_state_copy(struct flow_state *flow, const lbeig_state *from, lbeig_error *error);

/* Interpolates the velocity from these increasing positions along an axis to evenly spaced ones. */
lbeig_status flow_state_even_out(struct flow_state *flow, int axis, const double *positions,
                                 lbeig_error *error);

/* Reads a saved state, or a velocity field as CSV, legacy VTK or .npy. The content tells which.
 * `order` is the text of --order for the axes of a .npy, or NULL. */
lbeig_status flow_state_read(const char *path, const char *order, struct flow_state *flow,
                             lbeig_error *error);
lbeig_status flow_state_parse(const struct source *source, const char *order,
                              struct flow_state *flow, lbeig_error *error);

/* Saves a state that has populations. Errors are left on the stream. */
void flow_state_write(const lbeig_state *state, FILE *stream);

#endif

/* The two walls of a quarter rectangle, as a correction of low rank.
 *
 * Let P be the step without walls, which standing waves split into one block for each wave vector.
 * Then A = P + U V, where U picks the populations that enter from a wall, each with its mirror
 * images, and V holds their rows in A less their rows in P. With G = (P - shift I)^-1, Woodbury's
 * identity is
 *
 *     (A - shift I)^-1 = G - G U (I + V G U)^-1 V G,
 *
 * and only the capacitance matrix I + V G U is dense. Only the few lines of nodes next to a wall
 * are ever transformed. */
#ifndef RESOLVENT_CAPACITANCE_H
#define RESOLVENT_CAPACITANCE_H

#include "operator/resolvent/standing.h"

#include <lapacke.h>

/* A column of U lies on the line of nodes next to its wall. A row of V reads the lines from one
 * node outside its wall to two nodes inside. */
#define TRACE_LINES (NODES_OUTSIDE + 1 + NODES_PAST)

/* The nodes that a wall's rule may read. */
#define RULE_NODES 3

/* A population that enters from a wall. It has a column of U and a row of V. */
struct wall_slot {
    int x[3], j;
};

struct wall_row {
    int wall; /* the axis across it */
    int count;
    struct wall_node {
        int x[2];
        double weight[COMPONENTS];
    } nodes[RULE_NODES + 1];
};

/* V or U^T: a row for each slot, which reads so many lines from the first. */
struct wall_rows {
    int first, lines;
    struct wall_row *row; /* [slots] */
};

struct capacitance {
    const struct standing_waves *waves;
    size_t slot_count;
    struct wall_slot *slots;
    struct wall_rows u, v;
    double *factors;    /* [slots][slots] */
    lapack_int *pivots; /* [slots] */
    double *strength;   /* [slots] */
    double *lines;      /* [2][COMPONENTS][TRACE_LINES][longest] scratch */
    double *traces;     /* the same */
    size_t longest;     /* positions along the longer axis */
};

lbeig_status capacitance_init(struct capacitance *self, const struct standing_waves *waves,
                              double shift, struct arena *arena, lbeig_error *error);

/* Finds the sources U (I + V G U)^-1 V y, or those of the transpose. They lie along the walls. */
void capacitance_solve(const struct capacitance *self, bool is_transposed, const double *y);

/* The amplitudes of those sources at one ky, as [m][kx] with `stride` between components. */
void capacitance_sources(const struct capacitance *self, bool is_transposed, int ky, double *line,
                         size_t stride);

#endif

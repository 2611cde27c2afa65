/* The memory layout in which the step streams without moving anything.
 *
 * Each direction has one array over the cells of the box, so that a neighbour is a fixed offset
 * away. A collision writes f*_j where it read the opposite population. The slot of (cell, j) then
 * alternates between two phases,
 *
 *     phase 0: array j, at cell;        phase 1: array -j, at cell - offset_j,
 *
 * and in either the value just written for (cell, j) sits in the other phase's slot for
 * (cell + offset_j, j). So one array is read and written once a step. This is the AA pattern, on
 * a helical grid. What it gets wrong, at walls, mirrors and periodic sides, is
 * overwritten by the boundary rows. */
#ifndef OPERATOR_GRID_H
#define OPERATOR_GRID_H

#include "base/memory.h"
#include "operator/sector.h"

struct grid {
    const struct sector *sector;
    size_t cells;           /* of this process, which are numbered from 0 here */
    size_t slots;           /* in all the arrays, with their margins */
    size_t start[2][MAX_Q]; /* slot of (cell 0, j) in each phase */
    size_t span_count;
    struct span {
        size_t begin, end;
    } * spans; /* [span_count] short runs of cells that cover the fluid */
};

void grid_init(struct grid *grid, const struct sector *sector, struct arena *arena);

/* Where a step that leaves `phase` finds a term of this process, before or after collision. */
static inline size_t grid_slot(const struct grid *grid, int phase, const struct term *term) {
    const int *opposite = grid->sector->model->lattice.opposite;
    const int j = term->quantity == BEFORE_COLLISION ? term->direction : opposite[term->direction];
    return grid->start[phase][j] + (term->cell - grid->sector->first);
}

/* Copies a state, in the sector's numbering, into the slots of a phase, or else out of them. */
void grid_copy(const struct grid *grid, int phase, bool into_slots, const double *from, double *to);

#endif

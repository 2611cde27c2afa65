/* Runs the passes of many steps over a ring of cells, so that each cell is fetched from memory once
 * for several steps, and threads seldom meet.
 *
 * A pass may work on a cell once the pass before has done all cells within its `lag`. So the passes
 * of a block follow each other along a thread's arc of the ring, each that far behind the one
 * before, and each stops that much shorter of both ends. They cover a trapezium in space and time.
 * The threads then meet, and fill in the triangles that are left where two arcs join:
 *
 *     pass ^    \  /         \  /
 *          |     \/    arc    \/
 *          +---------------------> cell                                                          */
#ifndef OPERATOR_WAVEFRONT_H
#define OPERATOR_WAVEFRONT_H

#include <stddef.h>
#include <stdint.h>

/* The lags of a pass that waits for all before it, and of one that the first thread then runs
 * alone. */
#define AFTER_ALL (SIZE_MAX - 1)
#define ALONE SIZE_MAX

struct wavefront {
    int arc_count;
    const size_t *arcs; /* [arc_count + 1] where each starts; the last is the length of the ring */
    int pass_count;     /* in a step */
    const size_t *lags; /* [pass_count] */
    size_t cell_bytes;
    /* Runs a pass on some cells. Their bounds are sums of arcs, lags and multiples of 64. */
    void (*run)(void *context, int step, int pass, size_t begin, size_t end);
    void *context;
    /* Zeroed at first. The seconds that threads have lately lost against one, and how long one then
     * works alone. */
    double lost, alone_until;
};

/* One for each arc. But on a busy machine they wait for each other longer than one alone would
 * take, and then it is one for a while. */
int wavefront_threads(const struct wavefront *self);

/* Numbers too small to be normal count as 0 meanwhile, since a flow that starts from rest has them
 * ahead of its sound. */
void wavefront_run(struct wavefront *self, int steps);

#endif

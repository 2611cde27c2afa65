/* The memory of a fast step, linearised or not, and the gathers that move numbers about in it.
 *
 * Each population, field and tap has one array over the cells of the box, so that a neighbour is a
 * fixed distance away. A gather shifts whole arrays. What that gets wrong, at walls, mirrors,
 * periodic sides and other processes' cells, its rows then overwrite.
 *
 * Streaming moves nothing, since a collision writes f*_j where it read the opposite population.
 * The slot of (cell, j) alternates between two phases,
 *
 *     phase 0: array j, at cell;        phase 1: array -j, at cell - c_j,
 *
 * and in either the value just written for (cell, j) sits in the other phase's slot for
 * (cell + c_j, j). This is the AA pattern, on a helical grid. Only a direction that has no opposite
 * is copied, between two arrays of its own. */
#ifndef OPERATOR_GATHER_H
#define OPERATOR_GATHER_H

#include "operator/sector.h"

/* Ranges of cells begin and end at multiples of this. */
#define KERNEL_BLOCK 8
typedef double kernel_block[KERNEL_BLOCK];

/* Spans are the units in which threads share the work. */
#define MAX_SPAN 512

struct span {
    size_t begin, end;
};

struct grid {
    const struct sector *sector;
    size_t parts;           /* copies of the slots: 1, or 2 for a wave */
    size_t cells;           /* of this process, which are numbered from 0 here */
    size_t margin, stride;  /* slots before the first cell of an array, and in all of it */
    size_t start[2][MAX_Q]; /* slot of (cell 0, j) in each phase */
    size_t first_field;     /* the arrays of the fields and the taps follow the populations */
    size_t slots;           /* with those that gathers have taken since */
    size_t span_count;
    struct span *spans; /* short runs of cells that cover the fluid */

    /* If not NULL, it gives the rows of streaming in place of sector_row(). */
    lbeig_status (*streaming_row)(void *context, const struct walk *at, int j, struct row *row,
                                  lbeig_error *error);
    void *context;
};

void grid_init(struct grid *grid, const struct sector *sector, size_t parts, struct arena *arena);

/* The cells, rounded up to whole blocks. */
static inline size_t grid_ring(const struct grid *grid) {
    return (grid->cells + KERNEL_BLOCK - 1) / KERNEL_BLOCK * KERNEL_BLOCK;
}

/* The slots, likewise. */
static inline size_t grid_copy_size(const struct grid *grid) {
    return (grid->slots / KERNEL_BLOCK + 1) * KERNEL_BLOCK;
}

/* The array that f*_j goes to: that of -j, or its own if it has no opposite. */
static inline int kernel_partner(const struct lattice *lattice, int j) {
    return lattice->opposite[j] < 0 ? j : lattice->opposite[j];
}

/* Where a step that leaves `phase` keeps a value of cell 0. */
size_t grid_slot(const struct grid *grid, int phase, enum quantity quantity, int index);

/* Slots come in pairs, for a step that leaves each phase. */
struct gather {
    enum quantity quantity; /* that it gives; BEFORE_COLLISION if it saves values for later */
    int first, end;         /* of the indices that it gives */

    size_t shift_count;
    struct shift {
        size_t from[2], to[2]; /* of the value at cell 0 */
        int offset[3];
        double complex factor;
    } * shifts;

    size_t row_count, row_capacity, term_count, term_capacity, phase_capacity;
    struct gather_row {
        uint32_t target[2], end; /* its terms follow those of the row before */
        uint32_t cell;           /* that it belongs to; these never decrease */
    } * rows;
    struct gather_term {
        uint32_t slot[2];
        double weight;
    } * terms;
    struct gather_phase {
        int offset[3];
        double complex factor; /* the weight times the phase */
    } * phases;                /* of each term, for a wave */

    size_t reach; /* the most cells from a row to a term of this process, round the ring of them */

    struct halo halo;
    size_t first_ghost;
    size_t (*offers)[2];

    /* Set by gather_transpose(). A dead end is a slot past the fluid that a shift writes to. */
    size_t dead_end_count;
    uint32_t (*dead_ends)[2];
    struct transposed_term {
        uint32_t slot[2], row, term;
        double weight;
    } * transposed; /* by increasing slot */
};

static inline size_t gather_first_term(const struct gather *gather, size_t row) {
    return row > 0 ? gather->rows[row - 1].end : 0;
}

/* A gather in the making. */
struct listing {
    struct gather *gather;
    struct grid *grid;
    struct arena *arena;
    size_t cell; /* of the row in hand, in the sector */
    size_t remote_count, remote_capacity;
    struct remote {
        size_t name, term;
    } * remotes; /* the terms that other processes hold */
};

/* A row is some terms, with their cells, and then the value that it gives. */
void listing_add(struct listing *list, const struct term *term);
void listing_end_row(struct listing *list, const struct term *target);

/* Connects it to other processes. It is collective. */
lbeig_status listing_conclude(const struct listing *list, lbeig_error *error);

/* The first of so many new slots, for terms that are KEPT. */
static inline struct term grid_keep(struct grid *grid, int count) {
    grid->slots += (size_t)count;
    return (struct term){.quantity = KEPT, .weight = 1, .cell = grid->slots - (size_t)count};
}

/* The gather of some taps, or of all populations AFTER_STREAMING or AFTER_STEP. What streaming
 * reads before the collision is left to the gather `saved`. It is collective. */
lbeig_status gather_init(struct gather *self, struct gather *saved, struct grid *grid,
                         enum quantity quantity, int first, int end, struct arena *arena,
                         lbeig_error *error);

void gather_set_wave(const struct gather *self, const double wave[3]);

/* Makes it ready for the adjoint, unless it is. */
lbeig_status gather_transpose(struct gather *self, const struct grid *grid, struct arena *arena,
                              lbeig_error *error);

#endif

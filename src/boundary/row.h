/* A row of a gather: one value, as a weighted sum of what can be read at nodes nearby. */
#ifndef BOUNDARY_ROW_H
#define BOUNDARY_ROW_H

#include "domain/domain.h"
#include "scheme/collision.h"

#include <string.h>

/* The values at a node, in the order in which a step finds them. */
enum quantity {
    BEFORE_COLLISION, /* the state */
    FIELD,            /* what a stage gives for the next to gather */
    TAP,              /* such a field, gathered */
    AFTER_COLLISION,  /* with the body force F, which adds w c.F / c_s^2 */
    AFTER_STREAMING,  /* and after the rules of links */
    AFTER_STEP,       /* after the rule of the node, if it has one */
    /* Only rows that are not yet linearised read the rest: the collision's readings, */
    COLLISION_CHANGE,
    EQUILIBRIUM = COLLISION_CHANGE + READ_EQUILIBRIUM,
    MOMENTUM = COLLISION_CHANGE + READ_MOMENTUM,
    /* and the equilibrium of what the side imposes where it cuts the row's link. */
    AT_WALL,
    KEPT, /* in a gather: a slot of its own, whose number is the term's `cell` */
    QUANTITY_COUNT
};

/* Room for all the populations and taps of four nodes, on the largest lattice. */
#define MAX_TERMS (8 * MAX_Q)

struct term {
    int offset[3]; /* of its node from the row's node */
    int index;     /* a direction, a field or a tap */
    enum quantity quantity;
    double weight;
    size_t cell; /* of its node in a sector; set by sector_row() */
};

struct row {
    int count;
    struct cut cut; /* all 0 if no wall cuts the link */
    bool fell_back; /* the closure lacked a node */
    struct term terms[MAX_TERMS];
};

/* The result of the readings' kernel that a term reads. */
static inline int reading_of(const struct collision *collision, const struct term *term) {
    return (int)(term->quantity - COLLISION_CHANGE) * collision->lattice->q + term->index;
}

/* Such terms come last. */
static inline bool row_reads_wall(const struct row *row) {
    return row->count > 0 && row->terms[row->count - 1].quantity == AT_WALL;
}

/* Leaves the terms alone, as they are too many to zero for every link. */
static inline void row_clear(struct row *row) {
    memset(row, 0, offsetof(struct row, terms));
}

/* Adds a term, or its weight to the like term that the row already has. A full row stays full. */
static inline void row_add(struct row *row, const int offset[3], int index, enum quantity quantity,
                           double weight) {
    struct term *term = row->terms;
    for (; term < row->terms + row->count; term++) {
        if (term->index == index && term->quantity == quantity &&
            memcmp(term->offset, offset, sizeof term->offset) == 0) {
            term->weight += weight;
            return;
        }
    }
    if (weight != 0 && row->count < MAX_TERMS) {
        *term = (struct term){{offset[0], offset[1], offset[2]}, index, quantity, weight, 0};
        row->count++;
    }
}

#endif

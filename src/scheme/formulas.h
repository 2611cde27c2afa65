/* The values of a user's formulas at one node.
 *
 * A formula is a program of slots: what the node gives, the conserved moments and the lets. One
 * that reads the velocity or a population has a value for each direction j. Each use of an operator
 * such as sum() or at() is a let without a name, whose formula gives the arguments. A slot is found
 * when it is first read, so that a trace holds no neighbour which nothing needs. */
#ifndef SCHEME_FORMULAS_H
#define SCHEME_FORMULAS_H

#include "scheme/collision.h"
#include "scheme/scheme.h"

struct scope {
    const lbeig_scheme *scheme;
    const struct collision *collision;
    const scalar *constants; /* [slots] of those that do not vary; NULL to find them too */
    int set;                 /* that a collision or a rule by name acts on */

    /* What is left out is 0. */
    scalar given[SLOT_CONSERVED]; /* those that are the same in all directions */
    const scalar *conserved, *f, *equilibrium, *relaxed, *at_wall;
    const bool *is_unknown;

    /* A collision has neighbours, which later stages gather. A rule has `visit`, which gives a copy
     * of its scope the state of another node, or of an earlier time. With neither, all nodes are
     * alike. */
    bool has_neighbours;
    void (*visit)(struct scope *scope);
    const void *context;
    int offset[3];
    bool is_before;
    scalar own_equilibrium[MAX_Q], own_conserved[MAX_CONSERVED]; /* for `visit` */

    /* A slot keeps its value for two directions, so that opposite() costs no more than a let. */
    struct {
        scalar value;
        int direction; /* 1 + j, or 0 */
    } known[MAX_SLOTS][2];
};

/* `given` may be NULL. */
void scope_init(struct scope *self, const lbeig_scheme *scheme, const struct collision *collision,
                const scalar *constants, const scalar *given);

void scope_give_flow(struct scope *self, enum slot first, struct flow flow);

/* In the direction j, which only matters if it depends on that. */
scalar formula_value(struct scope *scope, const struct scheme_formula *formula, int j);

/* The same for a let, whatever the constants are. */
scalar scope_slot(struct scope *scope, int slot);

/* Refuses an at() whose offset is no whole number of nodes within reach, in some direction. */
lbeig_status scope_check_offsets(struct scope *scope, lbeig_error *error);

/* A fixed random sum of the formulas that read the time, at some places and in some state. */
double scheme_drive_at(const lbeig_scheme *scheme, const struct collision *collision,
                       const scalar *constants, double time);

#endif

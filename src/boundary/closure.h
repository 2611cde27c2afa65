/* Wall closures: the rules for the links that a wall cuts.
 *
 * A link leaves the fluid node x in direction c and meets the wall at the fraction xi. The closure
 * gives the population that enters x in direction -c, usually as a sum of the terms below. */
#ifndef BOUNDARY_CLOSURE_H
#define BOUNDARY_CLOSURE_H

#include "boundary/row.h"

enum closure_term {
    /* After collision, direction c, at x, x - c and x - 2c. */
    TERM_OUT0,
    TERM_OUT1,
    TERM_OUT2,
    /* After collision, direction -c, at the same nodes. */
    TERM_IN0,
    TERM_IN1,
    TERM_IN2,
    /* The same six before collision. */
    TERM_PRE_OUT0,
    TERM_PRE_OUT1,
    TERM_PRE_OUT2,
    TERM_PRE_IN0,
    TERM_PRE_IN1,
    TERM_PRE_IN2,
    /* Half the collision's change of direction c at x, minus (odd) or plus (even) half that of -c.
     * A body force is no part of these changes. */
    TERM_ODD,
    TERM_EVEN,
    /* The equilibrium of direction c at x and at x - c, split into its part that is odd in c,
     * 3 w c.j, and its even part, w rho at rest. */
    TERM_EQ_ODD0,
    TERM_EQ_ODD1,
    TERM_EQ_EVEN0,
    TERM_EQ_EVEN1,
    TERM_COUNT
};

/* A term reads `quantity` at x - depth c, with these weights for the directions c and -c. */
extern const struct term_meaning {
    const char *name;
    enum quantity quantity;
    int depth;
    double outgoing, incoming;
} closure_terms[TERM_COUNT];

struct cut_link {
    const lbeig_closure *closure;
    double xi;
    const lbeig_collision *rates; /* as they act, whatever the kind of collision */
    /* Only a closure's `rule` and `declines` may read the rest. */
    const struct collision *collision;
    const struct domain *domain;
    const int *x;
    int entering;   /* the direction -c */
    unsigned alike; /* a bit for each side that has the same rule */
};

/* Turns the link c from x into the step along the mirrors that it meets, which are the sides that
 * have a bit in `mirrors`. False if it leaves the box through any other. */
bool link_reflect(const struct domain *domain, unsigned mirrors, const int x[3], int c[3]);

/* Adds the terms of the entering population to an empty row, or returns false to pass it on. */
typedef bool closure_rule(const struct cut_link *link, struct row *row);
/* Refuses a lattice or a curved wall that the closure does not suit. */
typedef lbeig_status closure_test(const lbeig_closure *closure, const struct lattice *lattice,
                                  bool is_curved, lbeig_error *error);

/* The nodes whose populations a rule reads: after streaming, or as the last step left them. The
 * first is its own, and the second the inner one. */
#define MOST_READS 28

struct node_reads {
    int count, most; /* the count passes the most if it reads too many */
    struct node_read {
        int offset[3];
        bool is_before;
    } read[MOST_READS];
};

/* A node on a side that runs through its nodes, after streaming and the rules of its links. */
struct side_node {
    const struct collision *collision;
    const scalar *given;
    const lbeig_closure *closure;
    int set; /* that the rule is applied to; any other keeps what it has */
    scalar force[3];
    int normal[3]; /* inward; at a corner, the sum of those of its sides */
    const bool *is_unknown;
    bool is_flat;
    struct node_reads *reads;
    const scalar *populations; /* [reads->most][q], with half of the force */
    /* The way to the inner node, its q populations and its conserved moments. It lies along the
     * normal, but on the inlet at Zou and He's corner of an inlet. If it is not fluid, the node
     * stands in for it. */
    int to_inner[3];
    const scalar *inner;
    scalar inner_conserved[MAX_CONSERVED];
    scalar inner_inflow; /* the velocity across that inlet, there */
    /* The side's value of each conserved moment. If it gives a flow, then it has a part of that in
     * place of the fluid's values. */
    scalar values[MAX_CONSERVED];
    bool gives_flow, has_velocity, has_density;
    struct flow flow;
    scalar slope[3][3]; /* of that velocity along the side, du_b/dx_a as [a][b] */
    double convective_speed, characteristic_rate;
};

/* The populations of another node. If that is not fluid, the nearest on the way stands in for it.
 */
const scalar *side_read(const struct side_node *node, const int offset[3], bool is_before);

/* What the side gives, and the rest of the flow from the known populations f. Where the side is not
 * flat, that is from the inner node. */
struct flow side_flow(const struct side_node *node, const scalar *f);

/* The equilibrium of the side's values, with this flow. */
void side_equilibrium(const struct side_node *node, struct flow flow, scalar *f);

/* Rewrites the node's populations. Like a collision, it is traced. */
typedef void node_rule(const struct side_node *node, scalar f[]);

/* Where a zou-he wall meets a zou-he side that has a density, or an inflow. */
node_rule zou_he_corner;

/* What a closure holds at its side. */
enum hold {
    HOLDS_VELOCITY, /* a node rule holds the density instead, if its side gives one */
    HOLDS_NORMAL_VELOCITY,
    HOLDS_DENSITY,
    HOLDS_NOTHING
};

/* What a closure reads besides populations, which a user's scheme may lack. */
enum closure_input {
    READS_S_NU = 1 << 0,
    READS_S_Q = 1 << 1,
    READS_S_E = 1 << 2,
    READS_S_EPS = 1 << 3,
    READS_FLUID = 1 << 4, /* the usual weights, a momentum or the speed of sound */
    READS_SLOPES = 1 << 5 /* of the velocity that its side imposes */
};

/* A link tries `rule`, then `coefficients`, then `fallback`. Any of them may be NULL, and several
 * threads may call them at once. They must treat all axes and both of their senses alike. */
struct lbeig_closure {
    const char *name;
    /* Sets those that are not 0. They are passed over if a term of theirs has no fluid node. */
    void (*coefficients)(const struct cut_link *link, double coefficient[TERM_COUNT]);
    const lbeig_closure *fallback; /* NULL means `bb` */
    closure_rule *rule;            /* for terms off the line of the link */
    closure_test *check;           /* NULL if it suits every wall, as a fallback must */
    const char *alias;             /* a second name, or NULL */
    void *context;
    enum hold hold;
    enum placement placement;
    node_rule *node; /* for a side that runs through its nodes */
    unsigned reads;  /* a set of closure_input */
    /* Optional. Whether `coefficients` pass over a link although it has their nodes. */
    bool (*declines)(const struct cut_link *link);
};

closure_rule flux_balance_rule;
closure_test flux_balance_check;
extern const lbeig_closure bounce_back_closure, quartic_closure, slip_closure, fullway_closure,
    anti_bounce_back_closure;
extern const lbeig_closure neumann_closure; /* which only a scheme file names */
extern const lbeig_closure zou_he_closure, neq_bounce_back_closure, regularised_closure,
    finite_difference_closure, extrapolation_closure, equilibrium_closure, copy_closure,
    convective_closure, characteristic_closure;

/* The node rule of a section [rule NAME], whose formulas it borrows as its context. */
lbeig_closure formula_rule(lbeig_scheme *formulas);

/* Refuses such a rule if it reads too far. Any other closure passes. */
lbeig_status formula_rule_check(const lbeig_closure *closure, const struct collision *collision,
                                lbeig_error *error);

/* The built-in closures of a wall at any xi, and the other rules that a side may have. Each from
 * index 0; NULL past the end. */
const lbeig_closure *closure_builtin(int index);
const lbeig_closure *closure_other(int index);

/* The closure that takes over where this one lacks a node. */
const lbeig_closure *closure_fallback(const lbeig_closure *closure);

#endif

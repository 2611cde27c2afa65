/* What the sides of a domain do to each stage of the step.
 *
 * Each set of populations has a rule at each side. A closure returns the odd part of the
 * populations with the opposite sign, and so holds the odd part of the equilibrium at the wall: a
 * momentum or a flux. With the sign of the outgoing populations changed, the two parts change
 * places, and the same closure holds the even part to the same order: a density or a temperature.
 * That is its anti form.
 *
 * A side imposes values of the conserved moments. To the row of a link it adds what makes their
 * equilibrium steady there, which is all that a moving wall, an inlet or a hot wall is. */
#ifndef BOUNDARY_BOUNDARY_H
#define BOUNDARY_BOUNDARY_H

#include "boundary/closure.h"
#include "scheme/moments.h"

struct boundary {
    const struct collision *collision;
    const struct domain *domain;
    struct scheme_rule rule[LBEIG_SIDE_COUNT][MAX_SETS];
    const lbeig_closure *closure[LBEIG_SIDE_COUNT];        /* those of the first set */
    lbeig_side_flow flow[LBEIG_SIDE_COUNT];                /* beside that of the uniform state */
    const struct scheme_formula *values[LBEIG_SIDE_COUNT]; /* a file's, or NULL */
    bool is_posed[LBEIG_SIDE_COUNT]; /* the flow says what it imposes on the fluid, not the file */
    bool has_values[LBEIG_SIDE_COUNT]; /* a file's differ from the uniform state */
    /* Nothing drives a flow, and every side is a wall with a linear rule. The step then has one
     * Jacobian at all nodes, and what the sides impose is no part of it. */
    bool is_plain;
    /* A closure that would not keep a fluid at rest is made to, as a file's always is. */
    bool keeps_rest;
    /* As in the problem. The first is called only while the problem lasts. */
    lbeig_force_function force_field;
    void *force_context;
    double convective_speed, characteristic_rate;
};

/* Fills in the table, and places the sides of the planned domain, which it borrows. */
lbeig_status boundary_place(struct boundary *boundary, const lbeig_problem *problem,
                            const struct lattice *lattice, struct domain *domain,
                            lbeig_error *error);

/* Borrows the collision, and refuses a rule that does not suit its side or its set. */
lbeig_status boundary_bind(struct boundary *boundary, const lbeig_problem *problem,
                           const struct collision *collision, lbeig_error *error);

/* Whether the problem has a force, a uniform velocity, or a flow at some side. */
bool problem_poses_flow(const lbeig_problem *problem);

static inline bool rule_is_anti(struct scheme_rule rule) {
    return rule.is_anti || rule.closure->hold == HOLDS_DENSITY;
}

/* Whether any set has a node rule there. */
bool boundary_has_node_rule(const struct boundary *boundary, lbeig_side side);

/* The formulas of each rule that has some, from index 0, with NULL for any other. */
#define BOUNDARY_RULES (LBEIG_SIDE_COUNT * MAX_SETS)
const lbeig_scheme *boundary_formulas(const struct boundary *boundary, int index);

/* What a side holds of the first set. */
enum hold boundary_hold(const struct boundary *boundary, lbeig_side side);

/* Whether the side lets the pressure adjust, so that fluid may pass as it needs to. */
static inline bool boundary_is_open(const struct boundary *boundary, lbeig_side side) {
    const enum hold hold = boundary_hold(boundary, side);
    return hold == HOLDS_DENSITY || hold == HOLDS_NOTHING;
}

/* Whether the flow is anything but a wall at rest or a side at density 1. */
bool side_flow_drives(const lbeig_side_flow *flow);

struct side_value {
    double velocity[3], density;
};

/* The side's own flow, where it cuts the link from the fluid node x along c. */
struct side_value boundary_value(const struct boundary *boundary, struct cut cut, const int x[3],
                                 const int c[3]);

/* A bit for each side of the box that has this rule for a set of populations. */
unsigned boundary_sides_with(const struct boundary *boundary, struct scheme_rule rule, int set);

/* Whether two sides treat a disturbance alike, in a state that is alike at both. */
bool boundary_sides_agree(const struct boundary *boundary, lbeig_side a, lbeig_side b);

/* Whether a file's value at this side depends on the node beside it. */
bool boundary_reads_state(const struct boundary *boundary, lbeig_side side);

/* Whether a file gives a conserved moment a value at this side that has no effect on any of its
 * rules. It is false where that is unknown, as with a user's closure. */
bool boundary_ignores_value(const struct boundary *boundary, lbeig_side side, int moment);

/* Whether a rule reads the `let` of this name as a rate. */
bool boundary_reads_rate(const struct boundary *boundary, const char *name);

/* ---- The gathers: every operator reads these statements of them, and no other ---- */

/* A tap at the node x. Where a wall is in its way, the field is continued along a straight line, so
 * that a central difference becomes a one-sided one. */
void boundary_tap_row(const struct boundary *boundary, const int x[3], int tap, struct row *row);

/* Population j of the node x after streaming, from a neighbour or from the rule of the side that
 * its link crosses. It leaves out what the side imposes. */
void boundary_row(const struct boundary *boundary, const int x[3], int j, struct row *row);

/* Adds that to such a row, as terms AT_WALL. Returns the constant that the row then lacks, if it is
 * to act on departures from the uniform state. */
double boundary_impose(const struct boundary *boundary, int j, struct row *row);

/* ---- The force on the body, by the exchange of momentum ---- */

/* A link of this direction meets the body along c. It hands over c times what leaves along it and
 * what comes back. */
struct body_link {
    int direction, c[3];
};

/* The links from the node x that end on the body, directly or after a reflection in a slip side.
 * A node rule rewrites more than its links, so a body that has one has none. */
int boundary_body_links(const struct boundary *boundary, const int x[3],
                        struct body_link links[MAX_Q]);

/* What the uniform state has of those two populations, beyond a fluid at rest. */
double body_link_carried(const struct collision *collision, int direction);

/* ---- The kernels of the sides ---- */

/* All that such a kernel depends on, but for what it is given. It reads the populations of a node
 * before collision, and gives those AT_WALL. Or it applies node rules, and reads what those do. */
struct site {
    const struct boundary *boundary;
    unsigned sides;      /* a bit for each whose node rules meet here; none at a link */
    node_rule *stand_in; /* for the rules of those, at a corner; or NULL */
    lbeig_side side;
    /* Those that give a node its velocity and its density; or LBEIG_SIDE_COUNT, if none does. */
    lbeig_side velocity_side, density_side;
    int normal[3], to_inner[3]; /* as in a side_node */
    bool is_unknown[MAX_Q], is_flat;
};

/* Sets what is given at each node. */
void boundary_give_node(const struct boundary *boundary, const int x[3],
                        double given[GIVEN_AT_NODES]);

/* Each sets what is given too, but for what is the same everywhere. The second is false if the node
 * has no rule. */
void boundary_link_site(const struct boundary *boundary, const int x[3], int j, struct cut cut,
                        struct site *site, double given[GIVEN_COUNT]);
bool boundary_node_site(const struct boundary *boundary, const int x[3], struct site *site,
                        double given[GIVEN_COUNT]);

/* What the rule of the node x reads: each node that it asks for, or the nearest on the way there.
 */
struct node_reads boundary_resolve_reads(const struct boundary *boundary, const int x[3],
                                         struct node_reads reads);

/* The kernels of the sites that a step has met. Zeroed or released, there are none. */
struct site_kernels {
    size_t count, capacity;
    struct site_kernel {
        struct site site;
        struct kernel kernel;
        struct node_reads reads;
    } * items;
    struct arena arena;
};

/* A kernel is traced when it is first needed. */
lbeig_status site_kernels_find(struct site_kernels *self, const struct site *site, size_t *index,
                               lbeig_error *error);
void site_kernels_release(struct site_kernels *self);

#endif

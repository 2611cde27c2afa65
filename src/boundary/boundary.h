/* A table from the sides of a domain to their rules. */
#ifndef BOUNDARY_BOUNDARY_H
#define BOUNDARY_BOUNDARY_H

#include "boundary/closure.h"
#include "boundary/side_flow.h"
#include "scheme/moments.h"

struct boundary {
    const lbeig_closure *closure[LBEIG_SIDE_COUNT];
    lbeig_side_flow flow[LBEIG_SIDE_COUNT];
    /* There is no force, and every side is a wall with a linear rule, at rest in the uniform flow.
     * That flow is then steady, and `frame` and `strength` do not enter the step. */
    bool is_plain;
    double frame[3]; /* the velocity of the uniform flow, which every side adds to its own */
    double strength; /* the share of its flow that each side imposes: 1 outside continuation */

    /* A user's scheme, or NULL, and its rules. `closure` repeats those of its first set. */
    const struct moment_scheme *moments;
    struct scheme_rule rule[LBEIG_SIDE_COUNT][MAX_SETS];
};

/* Fills in the table, asks each closure whether it suits its side, and places the sides of the
 * planned domain. */
lbeig_status boundary_init(struct boundary *boundary, const lbeig_problem *problem,
                           const struct lattice *lattice, struct domain *domain,
                           lbeig_error *error);

/* For boundary_init(): the rule of each set at a side, from the scheme or else from `closure`. */
void boundary_take_rules(struct boundary *boundary, const lbeig_scheme *scheme, lbeig_side side);

/* Refuses a closure that cannot serve the walls inside the box. */
lbeig_status boundary_check_body(const lbeig_closure *closure, lbeig_error *error);

/* Completes the boundary of a user's scheme, and refuses a rule that cannot apply to its set. */
lbeig_status boundary_bind_scheme(struct boundary *boundary, const lbeig_problem *problem,
                                  const struct moment_scheme *moments,
                                  const struct lattice *lattice, const struct domain *domain,
                                  lbeig_error *error);

/* Whether two sides treat a disturbance alike, in a state that is alike at both. */
bool boundary_sides_agree(const struct boundary *boundary, lbeig_side a, lbeig_side b);

/* Whether a value of a user's scheme at this side depends on the node beside it. */
bool boundary_reads_state(const struct boundary *boundary, lbeig_side side);

/* Whether a side of a user's scheme gives a conserved moment a value of its own that has no
 * effect on any of its rules. It is false where that is unknown, as with a user's closure. */
bool boundary_ignores_value(const struct boundary *boundary, const struct lattice *lattice,
                            lbeig_side side, int moment);

/* Whether a rule of a user's scheme reads the `let` of this name as a rate. */
bool boundary_reads_rate(const struct boundary *boundary, const char *name);

/* What a side of a user's scheme adds to the row of a cut link, so that the equilibrium of its
 * values is steady there. It is analytic in the populations f of the node x. */
scalar boundary_scheme_term(const struct boundary *boundary, const struct domain *domain,
                            const int x[3], int j, const struct row *row, const scalar *f);

/* A bit for each side of the box that has this rule for a set of populations. */
unsigned boundary_sides_with(const struct boundary *boundary, struct scheme_rule rule, int set);

/* What a side holds, given its closure and its flow. */
enum hold boundary_hold(const struct boundary *boundary, lbeig_side side);

/* Whether the side lets the pressure adjust, so that fluid may pass as it needs to. */
static inline bool boundary_is_open(const struct boundary *boundary, lbeig_side side) {
    const enum hold hold = boundary_hold(boundary, side);
    return hold == HOLDS_DENSITY || hold == HOLDS_NOTHING;
}

/* What the side imposes where it cuts the link from x along c. */
struct side_value boundary_value(const struct boundary *boundary, const struct domain *domain,
                                 struct cut cut, const int x[3], const int c[3]);

/* The node rule that follows streaming at x, with all that it needs but `inner`; or NULL. */
node_rule *boundary_node_rule(const struct boundary *boundary, const struct collision *collision,
                              const struct domain *domain, const scalar force[3], const int x[3],
                              struct side_node *node);

/* Population j of the node x after streaming, from a neighbour or from the rule of the side that
 * its link crosses. This is the one statement of streaming, which every operator reads. */
void boundary_row(const struct boundary *boundary, const struct collision *collision,
                  const struct domain *domain, const int x[3], int j, struct row *row);

/* Refuses the row of a cut link if it is not finite or exceeds the limits of row.h. */
lbeig_status boundary_check_row(const struct boundary *boundary, const struct lattice *lattice,
                                const struct domain *domain, const int x[3], int j,
                                const struct row *row, lbeig_error *error);

#endif

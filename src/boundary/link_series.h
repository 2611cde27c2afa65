/* The Taylor series of a closure's terms along their link.
 *
 * With D = c.grad along the outgoing direction c, and T the derivative in time, two relaxation
 * times tie the populations f of c and g of -c to the even and the odd equilibrium, p and u:
 *
 *     f exp(T + D) = f - s_nu (even - p) - s_q (odd - u),      even = (f + g) / 2,
 *     g exp(T - D) = g - s_nu (even - p) + s_q (odd - u),      odd  = (f - g) / 2.
 *
 * In units of w / c_s^2, u is the velocity along c, and p the pressure with the terms of inertia.
 * Solved as power series, these make every term of a closure a sum of derivatives of u and p. */
#ifndef BOUNDARY_LINK_SERIES_H
#define BOUNDARY_LINK_SERIES_H

#include "boundary/closure.h"

enum link_field {
    LINK_VELOCITY,
    LINK_PRESSURE
};

/* On a grid of spacing h, D is of order h, T of order h^2, and p varies by h u. */
enum link_derivative {
    LINK_U,
    LINK_P,
    LINK_DU,
    LINK_DDU,
    LINK_TU,
    LINK_DP,
    LINK_DDDU,
    LINK_DTU,
    LINK_DDP,
    LINK_TP,
    LINK_DDDDU,
    LINK_DDTU,
    LINK_TTU,
    LINK_DDDP,
    LINK_DTP,
    LINK_DERIVATIVES
};

/* D^along T^in_time of a field, by increasing order in h. The pressure itself has order 0, since
 * only its variation is small. */
extern const struct derivative_meaning {
    const char *name;
    enum link_field field;
    int along, in_time, order;
} link_derivatives[LINK_DERIVATIVES];

/* The velocity and its derivatives in time alone are the wall's own, and so are no error. */
static inline bool is_given_by_wall(const struct derivative_meaning *derivative) {
    return derivative->field == LINK_VELOCITY && derivative->along == 0;
}

struct link_series {
    double of[LINK_DERIVATIVES];
    double force; /* of c.F, for a body force F that is uniform and steady */
};

/* About the node x: each term, and the population that would enter x if the fluid went on. */
struct link_expansion {
    struct link_series term[TERM_COUNT], entering;
};

void link_expand(const lbeig_collision *rates, struct link_expansion *expansion);

/* The same series about a point that lies `distance` links further along c. */
struct link_series link_series_about(const struct link_series *series, double distance);

/* What a closure with these coefficients gives, less what should enter, about x. */
struct link_series link_defect(const struct link_expansion *expansion, const double k[TERM_COUNT]);

/* A closure of a given order, solved from its conditions at any rates and any xi.
 *
 * Its defect must vanish at the wall in every derivative below that order, but for those that the
 * wall gives. About the node, that is
 *
 *     defect = (a + b T) exp(xi D) u + higher orders,      for some a and b.
 *
 * The left side is linear in the coefficients k and knows no xi, so it is factored once for the
 * rates. Of all solutions, the rule is that of least sum of ((k - centre) / weight)^2, which leaves
 * a link only the least squares in a and b. */

enum {
    MATCHED_TERMS = TERM_PRE_IN2 + 1, /* the populations, before and after collision */
    MAX_MATCHED_ORDER = 4
};

/* A term of weight 0 stays at its centre. */
struct preference {
    double centre[MATCHED_TERMS], weight[MATCHED_TERMS];
};

struct matched_rule {
    int conditions; /* the first so many of the link's derivatives */
    struct preference preference;
    /* The least (k - centre) / weight that leaves no defect about the node, and the least that adds
     * 1 to its term in one derivative alone. */
    double exact[MATCHED_TERMS], unit[LINK_DERIVATIVES][MATCHED_TERMS];
    /* What a unit force adds to each term, and to the entering population, in a fluid at rest. */
    double imbalance[MATCHED_TERMS], entering_imbalance;
};

/* The order is from 2 to MAX_MATCHED_ORDER, and needs the terms of one node fewer than that. */
void matched_rule_factor(struct matched_rule *rule, int order, const lbeig_collision *rates,
                         const struct preference *preference);

/* Sets the coefficients, which must be 0 before. Under a body force they keep their order, and hold
 * a fluid at rest exactly. A rule of fourth order imposes u + third D^3 u at the wall, and so keeps
 * that order only if `third` is 0. */
void matched_rule_solve(const struct matched_rule *rule, double xi, double third,
                        double k[TERM_COUNT]);

#endif

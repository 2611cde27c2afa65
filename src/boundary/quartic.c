/* The closure of fourth order, and its fallbacks of third and second order for links that have only
 * two fluid nodes or one.
 *
 * The conditions leave four, four and two coefficients free, and these tables choose them. Any
 * values give the same order. These were fitted by an evolution strategy (CMA-ES) for the least
 * growth of a random state in small boxes, channels, disks, balls and porous domains, at all xi and
 * for nu from 0.002 to 0.5, with a penalty on the terms of fourth order. docs/quartic.md has the
 * outcome. */
#include "boundary/link_series.h"

#include <math.h>

/* A term's weight is weight exp(by_s_nu s_nu + by_s_q s_q). */
struct tuning {
    double centre, weight, by_s_nu, by_s_q;
};

static const struct tuning three_nodes[MATCHED_TERMS] = {
    [TERM_OUT0] = {-0.071, 1, 0.000, 0.000},
    [TERM_OUT1] = {-0.048, 0.00229, 3.226, 0.411},
    [TERM_OUT2] = {0.153, 0.000283, 3.660, 0.761},
    [TERM_IN0] = {-0.043, 0.00153, 3.005, 1.299},
    [TERM_IN1] = {-0.199, 0.0115, 2.021, 0.368},
    [TERM_IN2] = {0.178, 0.000222, 3.893, 1.544},
    [TERM_PRE_OUT0] = {-0.420, 0.00205, 2.099, 1.190},
    [TERM_PRE_OUT1] = {0.148, 0.0311, 2.282, 1.081},
    [TERM_PRE_OUT2] = {0.061, 0.00123, 3.332, -0.104},
    [TERM_PRE_IN0] = {-0.407, 0.00958, 2.739, -0.013},
    [TERM_PRE_IN1] = {-0.004, 0.00155, 2.171, 1.950},
    [TERM_PRE_IN2] = {0.063, 0.000252, 4.200, 1.228},
};

static const struct tuning two_nodes[MATCHED_TERMS] = {
    [TERM_OUT0] = {0.681, 1, 0.000, 0.000},
    [TERM_OUT1] = {0.306, 0.017, 1.880, 1.053},
    [TERM_IN0] = {-0.014, 0.498, 0.226, -0.899},
    [TERM_IN1] = {-0.133, 0.191, -0.179, 0.133},
    [TERM_PRE_OUT0] = {0.142, 0.564, 0.374, 0.822},
    [TERM_PRE_OUT1] = {-0.003, 0.439, -0.182, 0.846},
    [TERM_PRE_IN0] = {-0.319, 1.02, 1.595, -1.679},
    [TERM_PRE_IN1] = {0.247, 1.85, -1.029, -0.021},
};

static const struct tuning one_node[MATCHED_TERMS] = {
    [TERM_OUT0] = {0.206, 1, 0.000, 0.000},
    [TERM_IN0] = {-0.289, 0.901, -0.405, 0.714},
    [TERM_PRE_OUT0] = {0.380, 35, -0.848, 0.011},
    [TERM_PRE_IN0] = {0.262, 0.0436, 0.952, 0.960},
};

static struct preference preference_at(const struct tuning tuning[MATCHED_TERMS],
                                       const lbeig_collision *rates) {
    struct preference preference;
    for (int t = 0; t < MATCHED_TERMS; t++) {
        const double exponent = tuning[t].by_s_nu * rates->s_nu + tuning[t].by_s_q * rates->s_q;
        preference.centre[t] = tuning[t].centre;
        preference.weight[t] = tuning[t].weight * exp(exponent);
    }
    return preference;
}

/* Where the magic parameter is small and the wall is far, the rule of fourth order lets a standing
 * wave a few nodes long grow, in a narrow channel or a small disk. Its real eigenvalue passes
 * through 1, which only one of the free coefficients can move, and not far enough. A term in D^3 u
 * holds it back, at the cost of one order. That term grows from 0 at
 * xi = SAFE_XI + SAFE_XI_PER_MAGIC magic, a little before the instability sets in. */
#define SAFE_XI 0.46
#define SAFE_XI_PER_MAGIC 7
#define DAMPING_PER_XI (-1.68)

static double damping_term(const struct cut_link *link) {
    const double magic = sigma_of(link->rates->s_nu) * sigma_of(link->rates->s_q);
    return DAMPING_PER_XI * fmax(0, link->xi - (SAFE_XI + SAFE_XI_PER_MAGIC * magic));
}

/* Each thread keeps the factors of the last rates that it met, for each number of nodes. */
static void solve_on(int nodes, const struct cut_link *link, double k[TERM_COUNT]) {
    static const struct tuning *const tunings[MAX_MATCHED_ORDER - 1] = {one_node, two_nodes,
                                                                        three_nodes};
    static _Thread_local struct factored {
        double s_nu, s_q;
        struct matched_rule rule;
    } kept[MAX_MATCHED_ORDER - 1];
    struct factored *last = &kept[nodes - 1];
    if (last->s_nu != link->rates->s_nu || last->s_q != link->rates->s_q) {
        const struct preference preference = preference_at(tunings[nodes - 1], link->rates);
        matched_rule_factor(&last->rule, nodes + 1, link->rates, &preference);
        last->s_nu = link->rates->s_nu;
        last->s_q = link->rates->s_q;
    }
    matched_rule_solve(&last->rule, link->xi, damping_term(link), k);
}

static void second_order(const struct cut_link *link, double k[TERM_COUNT]) {
    solve_on(1, link, k);
}

static void third_order(const struct cut_link *link, double k[TERM_COUNT]) {
    solve_on(2, link, k);
}

static void fourth_order(const struct cut_link *link, double k[TERM_COUNT]) {
    solve_on(3, link, k);
}

/* Whether any link that a wall cuts at this node lacks one of its three nodes, as in a corner or
 * along an edge. Extrapolating to two far walls at once is unstable there in 3D. Such nodes are
 * few, and the flow is slow in a corner, so the order that they lose does not show. */
static bool is_cornered(const struct cut_link *link) {
    const struct lattice *lattice = link->collision->lattice;
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        if (!domain_has_node(link->domain, link->x, c, 1) &&
            !(domain_has_node(link->domain, link->x, c, -1) &&
              domain_has_node(link->domain, link->x, c, -2))) {
            return true;
        }
    }
    return false;
}

static const lbeig_closure on_one_node = {"quartic on one node", second_order,
                                          .reads = READS_S_NU | READS_S_Q};
static const lbeig_closure on_two_nodes = {
    "quartic on two nodes", third_order, .fallback = &on_one_node, .reads = READS_S_NU | READS_S_Q};
const lbeig_closure quartic_closure = {"quartic", fourth_order, .fallback = &on_two_nodes,
                                       .declines = is_cornered, .reads = READS_S_NU | READS_S_Q};

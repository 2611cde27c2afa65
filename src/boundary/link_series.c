#include "boundary/link_series.h"

#include "base/vector.h"

#include <assert.h>
#include <string.h>

const struct derivative_meaning link_derivatives[LINK_DERIVATIVES] = {
    [LINK_U] = {"u", LINK_VELOCITY, 0, 0, 0},       [LINK_P] = {"p", LINK_PRESSURE, 0, 0, 0},
    [LINK_DU] = {"Du", LINK_VELOCITY, 1, 0, 1},     [LINK_DDU] = {"D2u", LINK_VELOCITY, 2, 0, 2},
    [LINK_TU] = {"Tu", LINK_VELOCITY, 0, 1, 2},     [LINK_DP] = {"Dp", LINK_PRESSURE, 1, 0, 2},
    [LINK_DDDU] = {"D3u", LINK_VELOCITY, 3, 0, 3},  [LINK_DTU] = {"DTu", LINK_VELOCITY, 1, 1, 3},
    [LINK_DDP] = {"D2p", LINK_PRESSURE, 2, 0, 3},   [LINK_TP] = {"Tp", LINK_PRESSURE, 0, 1, 3},
    [LINK_DDDDU] = {"D4u", LINK_VELOCITY, 4, 0, 4}, [LINK_DDTU] = {"D2Tu", LINK_VELOCITY, 2, 1, 4},
    [LINK_TTU] = {"T2u", LINK_VELOCITY, 0, 2, 4},   [LINK_DDDP] = {"D3p", LINK_PRESSURE, 3, 0, 4},
    [LINK_DTP] = {"DTp", LINK_PRESSURE, 1, 1, 4},
};

enum {
    MOST_DERIVATIVES = 4 /* in any one of those */
};

/* The coefficient of x^n in exp(a x). */
static double exponential_term(double a, int n) {
    double term = 1;
    for (int i = 1; i <= n; i++) {
        term *= a / i;
    }
    return term;
}

/* The series times exp(links D + steps T): its value so far along the link, and so much later. */
static struct link_series shifted(const struct link_series *series, double links, double steps) {
    struct link_series result = {.force = series->force};
    for (int i = 0; i < LINK_DERIVATIVES; i++) {
        const struct derivative_meaning *to = &link_derivatives[i];
        for (int j = 0; j <= i; j++) {
            const struct derivative_meaning *from = &link_derivatives[j];
            if (from->field == to->field && from->along <= to->along &&
                from->in_time <= to->in_time) {
                result.of[i] += series->of[j] * exponential_term(links, to->along - from->along) *
                                exponential_term(steps, to->in_time - from->in_time);
            }
        }
    }
    return result;
}

static void add(struct link_series *sum, double factor, const struct link_series *series) {
    for (int i = 0; i < LINK_DERIVATIVES; i++) {
        sum->of[i] += factor * series->of[i];
    }
    sum->force += factor * series->force;
}

/* A quantity at x, for the directions c and -c. */
struct pair {
    struct link_series outgoing, incoming;
};

static struct pair streamed(const struct pair *before) {
    return (struct pair){shifted(&before->outgoing, 1, 1), shifted(&before->incoming, -1, 1)};
}

static struct pair difference(struct pair a, const struct pair *b) {
    add(&a.outgoing, -1, &b->outgoing);
    add(&a.incoming, -1, &b->incoming);
    return a;
}

/* The populations that a collision changes by so much. */
static struct pair populations_with(const struct pair *change, struct pair equilibrium,
                                    const lbeig_collision *rates) {
    const double same = (1 / rates->s_nu + 1 / rates->s_q) / 2;
    const double opposite = (1 / rates->s_nu - 1 / rates->s_q) / 2;
    add(&equilibrium.outgoing, -same, &change->outgoing);
    add(&equilibrium.outgoing, -opposite, &change->incoming);
    add(&equilibrium.incoming, -opposite, &change->outgoing);
    add(&equilibrium.incoming, -same, &change->incoming);
    return equilibrium;
}

/* The velocity u includes half of the force, and the collision's own equilibrium does not. The
 * collision's change is that of streaming, less the force. Each pass gains one derivative. */
static void solve_link(const lbeig_collision *rates, struct pair readings[QUANTITY_COUNT]) {
    const struct pair force = {{.force = 1}, {.force = -1}};
    const struct pair equilibrium = {{{[LINK_U] = 1, [LINK_P] = 1}, -0.5},
                                     {{[LINK_U] = -1, [LINK_P] = 1}, 0.5}};
    struct pair *before = &readings[BEFORE_COLLISION], *change = &readings[COLLISION_CHANGE];
    readings[EQUILIBRIUM] = *before = equilibrium;
    for (int pass = 0; pass < MOST_DERIVATIVES; pass++) {
        *change = difference(difference(streamed(before), before), &force);
        *before = populations_with(change, equilibrium, rates);
    }
    readings[AFTER_COLLISION] = streamed(before);
}

void link_expand(const lbeig_collision *rates, struct link_expansion *expansion) {
    struct pair readings[QUANTITY_COUNT];
    solve_link(rates, readings);
    for (int t = 0; t < TERM_COUNT; t++) {
        const struct term_meaning *term = &closure_terms[t];
        struct link_series at_x = {0};
        add(&at_x, term->outgoing, &readings[term->quantity].outgoing);
        add(&at_x, term->incoming, &readings[term->quantity].incoming);
        expansion->term[t] = shifted(&at_x, -term->depth, 0);
    }
    expansion->entering = shifted(&readings[BEFORE_COLLISION].incoming, 0, 1);
}

struct link_series link_series_about(const struct link_series *series, double distance) {
    return shifted(series, -distance, 0);
}

struct link_series link_defect(const struct link_expansion *expansion, const double k[TERM_COUNT]) {
    struct link_series defect = {0};
    add(&defect, -1, &expansion->entering);
    for (int t = 0; t < TERM_COUNT; t++) {
        add(&defect, k[t], &expansion->term[t]);
    }
    return defect;
}

/* Any thread that builds a row may come here, so the small solves do without LAPACK, whose buffers
 * are claimed for some threads only. */

enum {
    FREE_FACTORS = 2 /* a and b */
};

static double dot(const double x[MATCHED_TERMS], const double y[MATCHED_TERMS]) {
    return short_dot(MATCHED_TERMS, x, y);
}

/* Takes from y its part along x, which is not 0. */
static void project_out(const double x[MATCHED_TERMS], double y[MATCHED_TERMS]) {
    short_add(MATCHED_TERMS, -dot(x, y) / dot(x, x), x, y);
}

/* The pseudoinverse by Greville's recursion: unit[i] is the shortest vector whose product is 1 with
 * row i and 0 with the others. A row's new part is orthogonalised twice, which is enough. */
static void invert(int count, double rows[][MATCHED_TERMS], double unit[][MATCHED_TERMS]) {
    double fresh[LINK_DERIVATIVES][MATCHED_TERMS];
    for (int i = 0; i < count; i++) {
        memcpy(fresh[i], rows[i], sizeof fresh[i]);
        for (int j = 0; j < 2 * i; j++) {
            project_out(fresh[j % i], fresh[i]);
        }
        short_add(MATCHED_TERMS, 1 / dot(fresh[i], fresh[i]), fresh[i], unit[i]);
        for (int j = 0; j < i; j++) {
            short_add(MATCHED_TERMS, -dot(rows[i], unit[j]), unit[i], unit[j]);
        }
    }
}

/* In a fluid at rest, the gradient of the pressure equals the force. */
static double imbalance_of(const struct link_series *series) {
    return series->of[LINK_DP] + series->force;
}

void matched_rule_factor(struct matched_rule *rule, int order, const lbeig_collision *rates,
                         const struct preference *preference) {
    assert(order >= 2 && order <= MAX_MATCHED_ORDER);
    struct link_expansion expansion;
    link_expand(rates, &expansion);
    *rule = (struct matched_rule){.preference = *preference,
                                  .entering_imbalance = imbalance_of(&expansion.entering)};
    while (link_derivatives[rule->conditions].order < order) {
        rule->conditions++;
    }
    double rows[LINK_DERIVATIVES][MATCHED_TERMS], centre[TERM_COUNT] = {0};
    for (int t = 0; t < MATCHED_TERMS; t++) {
        for (int i = 0; i < rule->conditions; i++) {
            rows[i][t] = expansion.term[t].of[i] * preference->weight[t];
        }
        centre[t] = preference->centre[t];
        rule->imbalance[t] = imbalance_of(&expansion.term[t]);
    }
    invert(rule->conditions, rows, rule->unit);
    const struct link_series defect = link_defect(&expansion, centre);
    for (int i = 0; i < rule->conditions; i++) {
        short_add(MATCHED_TERMS, -defect.of[i], rule->unit[i], rule->exact);
    }
}

/* What a and b each add to the solution: the series of exp(xi D) u and of T exp(xi D) u. */
static void find_free_directions(const struct matched_rule *rule, double xi, double third,
                                 double directions[FREE_FACTORS][MATCHED_TERMS]) {
    const double taylor[MAX_MATCHED_ORDER] = {1, xi, xi * xi / 2, xi * xi * xi / 6 + third};
    for (int i = 0; i < rule->conditions; i++) {
        const struct derivative_meaning *derivative = &link_derivatives[i];
        if (derivative->field == LINK_VELOCITY) {
            short_add(MATCHED_TERMS, taylor[derivative->along], rule->unit[i],
                      directions[derivative->in_time]);
        }
    }
}

/* The force along c is the odd part of all that a collision adds, less that of its own change. So
 * these coefficients cancel where there is no force. */
static void add_force(double factor, double k[TERM_COUNT]) {
    k[TERM_OUT0] += factor / 2;
    k[TERM_PRE_OUT0] -= factor / 2;
    k[TERM_IN0] -= factor / 2;
    k[TERM_PRE_IN0] += factor / 2;
    k[TERM_ODD] -= factor;
}

void matched_rule_solve(const struct matched_rule *rule, double xi, double third,
                        double k[TERM_COUNT]) {
    double directions[FREE_FACTORS][MATCHED_TERMS] = {{0}}, least[MATCHED_TERMS];
    find_free_directions(rule, xi, third, directions);
    memcpy(least, rule->exact, sizeof least);
    project_out(directions[0], least);
    if (rule->conditions > LINK_TU) {
        project_out(directions[0], directions[1]);
        project_out(directions[1], least);
    }
    for (int t = 0; t < MATCHED_TERMS; t++) {
        k[t] = rule->preference.centre[t] + rule->preference.weight[t] * least[t];
    }
    add_force(rule->entering_imbalance - dot(rule->imbalance, k), k);
}

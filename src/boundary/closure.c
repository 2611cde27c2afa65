/* The built-in closures, and the table of them. */
#include "boundary/closure.h"

#include <stddef.h>
#include <strings.h>

const struct term_meaning closure_terms[TERM_COUNT] = {
    [TERM_OUT0] = {"out0", AFTER_COLLISION, 0, 1, 0},
    [TERM_OUT1] = {"out1", AFTER_COLLISION, 1, 1, 0},
    [TERM_OUT2] = {"out2", AFTER_COLLISION, 2, 1, 0},
    [TERM_IN0] = {"in0", AFTER_COLLISION, 0, 0, 1},
    [TERM_IN1] = {"in1", AFTER_COLLISION, 1, 0, 1},
    [TERM_IN2] = {"in2", AFTER_COLLISION, 2, 0, 1},
    [TERM_PRE_OUT0] = {"pre_out0", BEFORE_COLLISION, 0, 1, 0},
    [TERM_PRE_OUT1] = {"pre_out1", BEFORE_COLLISION, 1, 1, 0},
    [TERM_PRE_OUT2] = {"pre_out2", BEFORE_COLLISION, 2, 1, 0},
    [TERM_PRE_IN0] = {"pre_in0", BEFORE_COLLISION, 0, 0, 1},
    [TERM_PRE_IN1] = {"pre_in1", BEFORE_COLLISION, 1, 0, 1},
    [TERM_PRE_IN2] = {"pre_in2", BEFORE_COLLISION, 2, 0, 1},
    [TERM_ODD] = {"odd", COLLISION_CHANGE, 0, .5, -.5},
    [TERM_EVEN] = {"even", COLLISION_CHANGE, 0, .5, .5},
    [TERM_EQ_ODD0] = {"eq_odd0", EQUILIBRIUM, 0, .5, -.5},
    [TERM_EQ_ODD1] = {"eq_odd1", EQUILIBRIUM, 1, .5, -.5},
    [TERM_EQ_EVEN0] = {"eq_even0", EQUILIBRIUM, 0, .5, .5},
    [TERM_EQ_EVEN1] = {"eq_even1", EQUILIBRIUM, 1, .5, .5},
};

/* Half-way, as in Ladd, J. Fluid Mech. 271, 285 (1994). */
static void bounce_back(const struct cut_link *link, double k[TERM_COUNT]) {
    (void)link;
    k[TERM_OUT0] = 1;
}

/* This and the next: Bouzidi, Firdaouss and Lallemand, Phys. Fluids 13, 3452 (2001). */
static void bouzidi_linear(const struct cut_link *link, double k[TERM_COUNT]) {
    const double xi = link->xi;
    if (xi < 0.5) {
        k[TERM_OUT0] = 2 * xi;
        k[TERM_OUT1] = 1 - 2 * xi;
    } else {
        k[TERM_OUT0] = 1 / (2 * xi);
        k[TERM_IN0] = (2 * xi - 1) / (2 * xi);
    }
}

static void bouzidi_quadratic(const struct cut_link *link, double k[TERM_COUNT]) {
    const double xi = link->xi;
    if (xi < 0.5) {
        k[TERM_OUT0] = xi * (1 + 2 * xi);
        k[TERM_OUT1] = 1 - 4 * xi * xi;
        k[TERM_OUT2] = -xi * (1 - 2 * xi);
    } else {
        k[TERM_OUT0] = 1 / (xi * (2 * xi + 1));
        k[TERM_IN0] = (2 * xi - 1) / xi;
        k[TERM_IN1] = (1 - 2 * xi) / (1 + 2 * xi);
    }
}

/* Ginzburg, Verhaeghe and d'Humieres, Commun. Comput. Phys. 3, 427 (2008). It is also Scheme 1 of
 * Dubois and Lallemand, in which the mass flux falls linearly to 0 at the wall. */
static void central_linear(const struct cut_link *link, double k[TERM_COUNT]) {
    const double xi = link->xi;
    k[TERM_OUT0] = 1;
    k[TERM_OUT1] = (1 - 2 * xi) / (1 + 2 * xi);
    k[TERM_IN0] = -k[TERM_OUT1];
}

/* Ginzburg and d'Humieres, Phys. Rev. E 68, 066614 (2003). */
static void multireflection(const struct cut_link *link, double k[TERM_COUNT]) {
    const double xi = link->xi;
    const double denominator = (1 + xi) * (1 + xi);
    k[TERM_OUT0] = 1;
    k[TERM_OUT1] = (1 - 2 * xi - 2 * xi * xi) / denominator;
    k[TERM_IN0] = -k[TERM_OUT1];
    k[TERM_OUT2] = xi * xi / denominator;
    k[TERM_IN1] = -k[TERM_OUT2];
    k[TERM_ODD] = 4 * sigma_of(link->rates->s_q) / denominator;
}

/* Yu, Mei and Shyy, AIAA paper 2003-953. */
static void yu_linear(const struct cut_link *link, double k[TERM_COUNT]) {
    const double xi = link->xi;
    k[TERM_OUT0] = xi / (1 + xi);
    k[TERM_OUT1] = (1 - xi) / (1 + xi);
    k[TERM_IN0] = xi / (1 + xi);
}

const lbeig_closure bounce_back_closure = {"bb", bounce_back, .alias = "bounce-back"};
static const lbeig_closure bfl1 = {"bfl1", bouzidi_linear, .fallback = &bounce_back_closure};
static const lbeig_closure bfl2 = {"bfl2", bouzidi_quadratic, .fallback = &bfl1};
static const lbeig_closure cli = {"cli", central_linear, .fallback = &bfl1, .alias = "dh"};
static const lbeig_closure mr1 = {"mr1", multireflection, .fallback = &bfl1, .alias = "igdh",
                                  .reads = READS_S_Q};
static const lbeig_closure yli = {"yli", yu_linear, .fallback = &bfl1};
static const lbeig_closure dl = {"dl",
                                 central_linear,
                                 .fallback = &bfl1,
                                 .rule = flux_balance_rule,
                                 .check = flux_balance_check,
                                 .reads = READS_FLUID};

static const lbeig_closure *const builtins[] = {
    &bounce_back_closure, &bfl1, &bfl2, &cli, &mr1, &yli, &dl, &quartic_closure};

const lbeig_closure *closure_builtin(int index) {
    return (size_t)index < sizeof builtins / sizeof(lbeig_closure *) ? builtins[index] : NULL;
}

const lbeig_closure *closure_other(int index) {
    static const lbeig_closure *const others[] = {
        &slip_closure,        &fullway_closure,       &anti_bounce_back_closure, &zou_he_closure,
        &regularised_closure, &extrapolation_closure, &equilibrium_closure,      &copy_closure};
    return (size_t)index < sizeof others / sizeof(lbeig_closure *) ? others[index] : NULL;
}

static bool is_named(const lbeig_closure *closure, const char *name) {
    return closure && (strcasecmp(name, closure->name) == 0 ||
                       (closure->alias && strcasecmp(name, closure->alias) == 0));
}

const lbeig_closure *lbeig_closure_find(const char *name) {
    for (int i = 0; name && (closure_builtin(i) || closure_other(i)); i++) {
        if (is_named(closure_builtin(i), name) || is_named(closure_other(i), name)) {
            return is_named(closure_builtin(i), name) ? closure_builtin(i) : closure_other(i);
        }
    }
    return NULL;
}

const lbeig_closure *closure_fallback(const lbeig_closure *closure) {
    return closure->fallback ? closure->fallback : &bounce_back_closure;
}

const char *lbeig_closure_name(const lbeig_closure *closure) {
    return closure ? closure->name : "";
}

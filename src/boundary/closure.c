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
    static const lbeig_closure *const others[] = {&slip_closure,
                                                  &fullway_closure,
                                                  &anti_bounce_back_closure,
                                                  &zou_he_closure,
                                                  &regularised_closure,
                                                  &extrapolation_closure,
                                                  &equilibrium_closure,
                                                  &copy_closure,
                                                  &neq_bounce_back_closure,
                                                  &finite_difference_closure,
                                                  &convective_closure,
                                                  &characteristic_closure};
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

/* The link rules that are no interpolation of bounce-back. Kruger et al., The Lattice Boltzmann
 * Method (Springer, 2017), describe the first three in chapters 5 and 11. */

static const int here[3] = {0};

bool link_reflect(const struct domain *domain, unsigned mirrors, const int x[3], int c[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const int *padding = domain->padding[axis];
        const int end = x[axis] + c[axis];
        if (!domain->periodic[axis] &&
            (end < padding[0] || end >= domain->size[axis] - padding[1])) {
            if (!(mirrors >> (2 * axis + (c[axis] > 0)) & 1)) {
                return false;
            }
            c[axis] = 0;
        }
    }
    return true;
}

/* Specular reflection: the population left the node behind x along the wall, in the mirror image of
 * its direction. Along an edge it is reflected in both sides. If another wall or a body is in its
 * way, it is bounced back. */
static bool slip(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int *c = lattice->c[link->entering];
    int behind[3] = {-c[0], -c[1], -c[2]};
    if (!link_reflect(link->domain, link->alike, link->x, behind) ||
        !domain_has_node(link->domain, link->x, behind, 1)) {
        row_add(row, here, lattice->opposite[link->entering], AFTER_COLLISION, 1);
        return true;
    }
    int image = link->entering;
    for (int axis = 0; axis < 3; axis++) {
        image = behind[axis] == -c[axis] ? image : lattice->mirror[axis][image];
    }
    row_add(row, behind, image, AFTER_COLLISION, 1);
    return true;
}

/* The population that entered the solid cell in the last step comes back in this one. */
static bool fullway(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int outgoing = lattice->opposite[link->entering];
    const int *c = lattice->c[outgoing];
    int solid[3] = {link->x[0] + c[0], link->x[1] + c[1], link->x[2] + c[2]};
    if (!domain_cell_at(link->domain, solid)) {
        return false; /* past a corner, whose other side has no such cells */
    }
    row_add(row, c, outgoing, BEFORE_COLLISION, 1);
    return true;
}

/* What the side imposes then adds twice the even part of its equilibrium. */
static void anti_bounce_back(const struct cut_link *link, double k[TERM_COUNT]) {
    (void)link;
    k[TERM_OUT0] = -1;
}

/* No gradient along the link: what enters is what the node itself sends the same way. */
static void neumann(const struct cut_link *link, double k[TERM_COUNT]) {
    (void)link;
    k[TERM_IN0] = 1;
}

const lbeig_closure neumann_closure = {"neumann", neumann, .fallback = NULL};
const lbeig_closure slip_closure = {"slip", .rule = slip, .hold = HOLDS_NORMAL_VELOCITY};
const lbeig_closure fullway_closure = {"fullway", .rule = fullway, .placement = SIDE_DELAYED,
                                       .reads = READS_FLUID};
const lbeig_closure anti_bounce_back_closure = {"anti-bounce-back", anti_bounce_back,
                                                .hold = HOLDS_DENSITY};

/* Scheme 2 of Dubois and Lallemand, Prog. Comput. Fluid Dyn. 8, 11 (2008), on a diagonal link that
 * a flat wall cuts. With s the specular image of the entering direction e, and t their common part
 * along the wall,
 *
 *     Phi_e = f*_s(x) + (1 - xi)/(1 + xi) (f*_s(x - s) - f*_e(x)) - nu t.j / (xi (1 + xi)). */

lbeig_status flux_balance_check(const lbeig_closure *closure, const struct lattice *lattice,
                                bool is_curved, lbeig_error *error) {
    if (is_curved) {
        return REFUSE(error, "wall",
                      "%s balances fluxes over control volumes cut by a flat wall along an axis, "
                      "so it is not defined on a curved one; cli is its link-wise counterpart",
                      closure->name);
    }
    if (lattice->reach > 1 || lattice_direction(lattice, (int[]){1, 1, 1}) >= 0) {
        return REFUSE(error, "wall",
                      "%s is defined for links in the planes of the axes, as on D2Q9 and D3Q19, "
                      "and %s has others",
                      closure->name, lattice->name);
    }
    return LBEIG_OK;
}

/* The axis of the one flat wall that the node touches, or -1: then the cut links are exactly those
 * with one sign of that component. */
static int flat_wall_axis(const struct cut_link *link, const int inward[3]) {
    const struct lattice *lattice = link->collision->lattice;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        bool flat = inward[axis] != 0;
        for (int j = 0; flat && j < lattice->q; j++) {
            const bool faces_wall = lattice->c[j][axis] == -inward[axis];
            flat = faces_wall != domain_has_node(link->domain, link->x, lattice->c[j], 1);
        }
        if (flat) {
            return axis;
        }
    }
    return -1;
}

bool flux_balance_rule(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int *inward = lattice->c[link->entering];
    const int normal = dot_int(inward, inward) == 2 ? flat_wall_axis(link, inward) : -1;
    if (normal < 0) {
        return false;
    }
    const int specular = lattice->mirror[normal][link->entering];
    int tangent[3] = {inward[0], inward[1], inward[2]};
    tangent[normal] = 0;
    const double ratio = (1 - link->xi) / (1 + link->xi);
    const double friction = link->collision->viscosity / (link->xi * (1 + link->xi));
    row_add(row, here, specular, AFTER_COLLISION, 1);
    row_add(row, lattice->c[lattice->opposite[specular]], specular, AFTER_COLLISION, ratio);
    row_add(row, here, link->entering, AFTER_COLLISION, -ratio);
    row_add(row, here, lattice_direction(lattice, tangent), MOMENTUM, -friction);
    return true;
}

/* The table of the sides' rules, and whether each suits its side and its set of populations. */
#include "boundary/boundary.h"

#include <strings.h>

/* The conserved moments are raised by multiples of this, to a state where no term vanishes by
 * chance. There a part of the equilibrium below the share NEGLIGIBLE of the whole is rounding. */
#define GENERAL_OFFSET 0.013
#define NEGLIGIBLE 1e-12

/* The rates of a closure's formulas, in the order of their READS_ bits. */
static const char *const rate_names[] = {"s_nu", "s_q", "s_e", "s_eps"};

static unsigned reads_with_fallbacks(const lbeig_closure *closure) {
    return closure ? closure->reads | reads_with_fallbacks(closure->fallback) : 0;
}

static double rate_at(const lbeig_collision *rates, size_t i) {
    return (const double[]){rates->s_nu, rates->s_q, rates->s_e, rates->s_eps}[i];
}

/* The rules of a fluid's nodes extrapolate any other set. */
static lbeig_status check_reads(const struct collision *collision, struct scheme_rule rule, int set,
                                lbeig_error *error) {
    const char *name = rule.closure->name;
    const unsigned reads = reads_with_fallbacks(rule.closure);
    const bool serves_all = rule.closure->placement != SIDE_ON_LINKS;
    if ((reads & READS_FLUID) && !(collision->has_usual_weights && (set == 0 || serves_all))) {
        return REFUSE(error, NULL,
                      "%s is written for a fluid with the usual weights, such as those of D2Q9, "
                      "and this set is none; try bb, bfl1, cli or extrapolation",
                      name);
    }
    if (rule.is_anti && (reads || rule.closure->node)) {
        return REFUSE(error, NULL, "%s %s", name,
                      rule.closure->node ? "is a node rule, which has no anti form"
                                         : "has no anti form, since its coefficients depend on the "
                                           "rates; try anti-bfl2");
    }
    for (size_t i = 0; i < sizeof rate_names / sizeof *rate_names; i++) {
        if ((reads & 1U << i) && isnan(rate_at(&collision->rates, i))) {
            return REFUSE(error, NULL,
                          "%s reads the rate %s, so the scheme must name it, as in 'let %s = 1.2'",
                          name, rate_names[i], rate_names[i]);
        }
    }
    return LBEIG_OK;
}

static lbeig_status check_velocities(const struct lattice *lattice, int set,
                                     const lbeig_closure *closure, lbeig_side side,
                                     lbeig_error *error) {
    const bool reflects = closure == &slip_closure && side != LBEIG_SIDE_BODY;
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        const char *lack = NULL;
        if (lattice->opposite[j] < 0) {
            lack = "has no opposite, so the scheme can have no wall; use --domain bulk or periodic";
        } else if (reflects && lattice->mirror[side / 2][j] < 0) {
            lack = "has no mirror image in the side, which slip needs";
        } else if ((reflects || closure->node) &&
                   (side == LBEIG_SIDE_BODY ? largest_component(c) : abs(c[side / 2])) > 1) {
            lack = "crosses more than one layer of nodes, and this rule mends only the last; try "
                   "bfl1";
        }
        if (lack && lattice->set[j] == set) {
            return REFUSE(error, NULL, "%s at the %s side: the velocity (%d, %d, %d) %s",
                          closure->name, side_name(side), c[0], c[1], c[2], lack);
        }
    }
    return LBEIG_OK;
}

static lbeig_status check_rule(const struct boundary *boundary, lbeig_side side, int set,
                               lbeig_error *error) {
    const struct scheme_rule rule = boundary->rule[side][set];
    const lbeig_closure *closure = rule.closure, *first = boundary->closure[side];
    TRY(check_reads(boundary->collision, rule, set, error));
    TRY(check_velocities(boundary->collision->lattice, set, closure, side, error));
    if (closure != first && (closure == &fullway_closure || first == &fullway_closure)) {
        return REFUSE(
            error, NULL,
            "the %s side has %s for one set and %s for another, but fullway adds nodes to "
            "the side, so every set must have it",
            side_name(side), first->name, closure->name);
    }
    if (side == LBEIG_SIDE_BODY && closure->hold == HOLDS_NORMAL_VELOCITY) {
        return REFUSE(
            error, NULL,
            "%s needs a flat side of the box; the walls inside it need a closure, such as bfl1",
            closure->name);
    }
    TRY(formula_rule_check(closure, boundary->collision, error));
    return LBEIG_OK;
}

/* A fault gets the line of the rule, or else the option that gave its closure. */
static lbeig_status check_rules(const struct boundary *boundary, const lbeig_problem *problem,
                                lbeig_side side, lbeig_error *error) {
    const struct lattice *lattice = boundary->collision->lattice;
    for (int set = 0; set <= lattice->set[lattice->q - lattice->stored - 1]; set++) {
        const int line = boundary->rule[side][set].line;
        const lbeig_status status = check_rule(boundary, side, set, error);
        if (status != LBEIG_OK && error) {
            error->setting = problem->side_wall[side] ? side_name(side) : "wall";
        }
        TRY(line > 0 ? scheme_blame(problem->scheme, line, status, error) : status);
    }
    return LBEIG_OK;
}

static lbeig_status check_side(const struct boundary *boundary, const lbeig_problem *problem,
                               lbeig_side side, lbeig_error *error) {
    const struct domain *domain = boundary->domain;
    const bool is_curved = side == LBEIG_SIDE_BODY && domain->curved;
    const lbeig_closure *closure = boundary->closure[side];
    const lbeig_side_flow *flow = &boundary->flow[side];
    TRY(closure->check ? closure->check(closure, boundary->collision->lattice, is_curved, error)
                       : LBEIG_OK);
    if (!domain_has_side(domain, side)) {
        return side_flow_drives(flow)
                   ? REFUSE(error, NULL, "this domain has no %s side to move", side_name(side))
                   : LBEIG_OK;
    }
    TRY(check_rules(boundary, problem, side, error));
    if (closure->node && side != LBEIG_SIDE_BODY && domain->size[side / 2] < 3) {
        return REFUSE(error, "N", "%s on the %s side needs at least 3 nodes across the domain",
                      closure->name, side_name(side));
    }
    const enum hold hold = boundary_hold(boundary, side);
    const char *setting = problem->side_wall[side] ? side_name(side) : "wall";
    if (flow->density != 0 && hold != HOLDS_DENSITY) {
        return REFUSE(error, setting,
                      "%s cannot hold the density of the %s side; choose from anti-bounce-back, "
                      "zou-he, regularised, extrapolation, equilibrium",
                      closure->name, side_name(side));
    }
    if (flow->holds_both && closure != &equilibrium_closure && closure != &extrapolation_closure &&
        !(closure->node && closure->context)) {
        return REFUSE(error, setting,
                      "%s holds the velocity of the %s side or its density, but not both; "
                      "equilibrium and extrapolation do",
                      closure->name, side_name(side));
    }
    if (flow->density != 0 && !is_zero_vector(flow->velocity) && !flow->holds_both) {
        return REFUSE(error, setting,
                      "the %s side has a velocity, which %s with a density does not impose",
                      side_name(side), closure->name);
    }
    if (flow->density == 0 && side_flow_drives(flow) && hold != HOLDS_VELOCITY) {
        return REFUSE(error, setting,
                      "%s cannot impose the velocity of the %s side; give that side a closure such "
                      "as bb, or a node rule such as zou-he, with --%s",
                      closure->name, side_name(side), side_name(side));
    }
    return LBEIG_OK;
}

static bool has_own_value(const struct boundary *boundary, lbeig_side side, int moment) {
    const struct collision *collision = boundary->collision;
    const bool is_replaced = boundary->is_posed[side] && moment <= collision->lattice->dimension;
    const struct scheme_formula *value =
        boundary->values[side] ? &boundary->values[side][moment] : NULL;
    if (!value || !formula_is_given(value) || is_replaced) {
        return false;
    }
    struct scope scope;
    moment_scope(collision, NULL, NULL, &scope);
    return (value->depends & VARIES) ||
           !scalar_is(formula_value(&scope, value, 0), collision->conserved[moment]);
}

static bool gives_flow(const lbeig_side_flow *flow) {
    return side_flow_drives(flow) || flow->density != 0;
}

bool problem_poses_flow(const lbeig_problem *problem) {
    bool poses = !is_zero_vector(problem->force) || !is_zero_vector(problem->velocity) ||
                 problem->clock || problem->force_field;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        poses = poses || gives_flow(&problem->side_flow[side]);
    }
    return poses;
}

/* The problem's own closure wins on a side that it poses: for the fluid, and for other sets too if
 * it moves the side off the links, unless they have a node rule to suit that. */
static struct scheme_rule rule_of_set(const lbeig_problem *problem, lbeig_side side, bool is_posed,
                                      int set) {
    const lbeig_closure *own = problem->side_wall[side];
    struct scheme_rule rule =
        problem->scheme ? problem->scheme->side[side].rule[set] : (struct scheme_rule){0};
    const bool suits = own && (own->placement == SIDE_ON_LINKS ||
                               (own->node && rule.closure && rule.closure->node));
    if (is_posed && own && (set == 0 || !suits)) {
        rule = (struct scheme_rule){0};
    }
    rule.closure = rule.closure ? rule.closure : own ? own : problem->wall;
    if (rule.closure == &anti_bounce_back_closure ||
        (rule.is_anti && rule.closure == &bounce_back_closure)) {
        return (struct scheme_rule){&anti_bounce_back_closure, false, rule.line};
    }
    return rule;
}

/* In a problem that poses a flow, a file's fluid meets a side as a built-in one does, unless the
 * file gives it values there and the problem is silent. */
static void take_side(struct boundary *boundary, const lbeig_problem *problem,
                      const struct lattice *lattice, lbeig_side side) {
    const struct scheme_side *stated = problem->scheme ? &problem->scheme->side[side] : NULL;
    const lbeig_closure *own = problem->side_wall[side];
    bool is_left_open = true;
    for (int m = 0; stated && m <= lattice->dimension; m++) {
        is_left_open = is_left_open && !formula_is_given(&stated->value[m]);
    }
    boundary->flow[side] = problem->side_flow[side];
    boundary->values[side] = stated ? stated->value : NULL;
    boundary->is_posed[side] =
        !stated ||
        (problem_poses_flow(problem) && (is_left_open || own || gives_flow(&boundary->flow[side])));
    for (int set = 0; set <= lattice->set[lattice->q - 1]; set++) {
        boundary->rule[side][set] = rule_of_set(problem, side, boundary->is_posed[side], set);
    }
    if (lattice->stored > 0 || (!stated && problem->collision.formulas)) {
        /* Stored values meet no side. */
        boundary->rule[side][stated ? lattice->set[lattice->q - 1] : 1] =
            (struct scheme_rule){.closure = &bounce_back_closure};
    }
    boundary->closure[side] = boundary->rule[side]->closure;
}

static bool is_plain_side(const struct boundary *boundary, lbeig_side side) {
    const enum hold hold = boundary_hold(boundary, side);
    return boundary->closure[side]->placement == SIDE_ON_LINKS &&
           !boundary_has_node_rule(boundary, side) &&
           (hold == HOLDS_VELOCITY || (hold == HOLDS_DENSITY && !boundary->is_posed[side])) &&
           !side_flow_drives(&boundary->flow[side]) && !boundary->has_values[side] &&
           collision_base_is_steady(boundary->collision);
}

lbeig_status boundary_place(struct boundary *boundary, const lbeig_problem *problem,
                            const struct lattice *lattice, struct domain *domain,
                            lbeig_error *error) {
    if (!problem->wall) {
        return REFUSE(error, "wall",
                      "there is no closure; try bb, bfl1, bfl2, cli, mr1, yli, dl or quartic");
    }
    if (!(problem->convective_speed >= 0 && problem->convective_speed <= 1)) {
        return REFUSE(error, "convective-speed", "must lie in (0, 1], and %.10g does not",
                      problem->convective_speed);
    }
    if (!(problem->characteristic_rate >= 0 && problem->characteristic_rate <= 2)) {
        return REFUSE(error, "characteristic-rate", "must lie in (0, 2], and %.10g does not",
                      problem->characteristic_rate);
    }
    *boundary = (struct boundary){.domain = domain,
                                  .force_field = problem->force_field,
                                  problem->force_context,
                                  problem->convective_speed,
                                  problem->characteristic_rate};
    enum placement placement[LBEIG_SIDE_COUNT];
    for (lbeig_side side = 0; side < LBEIG_SIDE_COUNT; side++) {
        take_side(boundary, problem, lattice, side);
        placement[side] = !domain_has_side(domain, side) ? SIDE_ON_LINKS
                          : boundary_has_node_rule(boundary, side)
                              ? SIDE_ON_NODES
                              : boundary->closure[side]->placement;
    }
    domain_place_sides(domain, placement);
    return LBEIG_OK;
}

lbeig_status boundary_bind(struct boundary *boundary, const lbeig_problem *problem,
                           const struct collision *collision, lbeig_error *error) {
    const struct domain *domain = boundary->domain;
    const bool is_uniform = !scheme_has_initial_values(problem->scheme) && !collision->moves_base &&
                            !(collision->depends & ON_POSITION);
    boundary->collision = collision;
    boundary->is_plain = (is_uniform || box_cells(domain->size) == 1) &&
                         is_zero_vector(problem->force) && !problem->force_field &&
                         !problem->clock && !(collision->depends & ON_TIME);
    for (int index = LBEIG_SIDE_BODY; index >= 0; index--) {
        const lbeig_side side = (lbeig_side)index;
        for (int m = 0; m < collision->lattice->conserved; m++) {
            boundary->has_values[side] |= has_own_value(boundary, side, m);
        }
        TRY(check_side(boundary, problem, side, error));
        boundary->is_plain &= !domain_has_side(domain, side) || is_plain_side(boundary, side);
    }
    return LBEIG_OK;
}

/* ---- Questions about the table ---- */

/* A rule's formulas may tell one axis or sense from another. */
bool boundary_sides_agree(const struct boundary *boundary, lbeig_side a, lbeig_side b) {
    bool agree = boundary_hold(boundary, a) == boundary_hold(boundary, b) &&
                 boundary->is_posed[a] == boundary->is_posed[b] &&
                 boundary->flow[a].holds_both == boundary->flow[b].holds_both;
    for (int set = 0; set < MAX_SETS; set++) {
        agree = agree && boundary->rule[a][set].closure == boundary->rule[b][set].closure &&
                boundary->rule[a][set].is_anti == boundary->rule[b][set].is_anti &&
                !boundary_formulas(boundary, (int)a * MAX_SETS + set);
    }
    return agree && !boundary_reads_state(boundary, a) && !boundary_reads_state(boundary, b);
}

bool boundary_reads_state(const struct boundary *boundary, lbeig_side side) {
    bool reads = false;
    for (int m = 0; boundary->has_values[side] && m < MAX_CONSERVED; m++) {
        reads = reads || (boundary->values[side][m].depends & ON_STATE);
    }
    return reads;
}

/* The part of the equilibrium f at the wall that the rule of population j holds. It is NaN unless
 * the rule is slip, neumann or a built-in interpolation of bounce-back. */
static double held_part(struct scheme_rule rule, const struct lattice *lattice, lbeig_side side,
                        const double *f, int j) {
    int partner = lattice->opposite[j];
    if (rule.closure == &slip_closure) {
        partner = lattice->mirror[side / 2][j];
    } else if (rule.closure == &neumann_closure && !rule.is_anti) {
        partner = j;
    } else if (rule.closure == &neumann_closure || rule.closure->rule || rule.closure->context) {
        return NAN;
    }
    return rule_is_anti(rule) ? f[j] + f[partner] : f[j] - f[partner];
}

bool boundary_ignores_value(const struct boundary *boundary, lbeig_side side, int moment) {
    const struct lattice *lattice = boundary->collision->lattice;
    double state[MAX_CONSERVED] = {0}, f[MAX_Q];
    struct program *equilibrium = NULL;
    for (int i = 0; i < lattice->conserved; i++) {
        state[i] = boundary->collision->conserved[i] + GENERAL_OFFSET * (i + 1);
    }
    if (!has_own_value(boundary, side, moment) ||
        collision_trace_equilibrium(boundary->collision, &equilibrium, NULL) != LBEIG_OK) {
        return false;
    }
    equilibrium_slopes(equilibrium, state, moment, f);
    free(equilibrium);
    double whole = 0, held = 0;
    for (int j = 0; j < lattice->q; j++) {
        whole += fabs(f[j]);
        if (side == LBEIG_SIDE_BODY || lattice->c[j][side / 2] != 0) {
            held += fabs(held_part(boundary->rule[side][lattice->set[j]], lattice, side, f, j));
        }
    }
    return held <= NEGLIGIBLE * whole;
}

bool boundary_reads_rate(const struct boundary *boundary, const char *name) {
    unsigned reads = 0;
    for (int side = 0; side < LBEIG_SIDE_COUNT; side++) {
        for (int set = 0; set < MAX_SETS; set++) {
            reads |= reads_with_fallbacks(boundary->rule[side][set].closure);
        }
    }
    for (size_t i = 0; i < sizeof rate_names / sizeof *rate_names; i++) {
        if (strcasecmp(name, rate_names[i]) == 0) {
            return reads & 1U << i;
        }
    }
    return false;
}

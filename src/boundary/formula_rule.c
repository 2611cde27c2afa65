/* A node rule that a user's formulas state. */
#include "boundary/closure.h"
#include "scheme/formulas.h"
#include "scheme/methods.h"

#include <string.h>

/* Gives a scope the state of the node that it is at. */
static void visit(struct scope *scope) {
    const struct side_node *node = scope->context;
    const struct collision *collision = node->collision;
    scope->f = side_read(node, scope->offset, scope->is_before);
    find_conserved(collision, node->given, scope->f, scope->own_conserved, NULL);
    find_equilibrium(collision, scope->own_conserved, NULL, scope->own_equilibrium);
    scope->conserved = scope->own_conserved;
    scope->equilibrium = scope->own_equilibrium;
    if (collision_has_fluid(collision)) {
        const scalar *conserved = scope->conserved;
        scope_give_flow(scope, SLOT_FLOW,
                        flow_of(collision, conserved[0], conserved + 1, conserved[0]));
    }
}

static void open_scope(const struct side_node *node, struct scope *scope) {
    scope_init(scope, node->closure->context, node->collision, NULL, node->given);
    for (int axis = 0; axis < 3; axis++) {
        scope->given[SLOT_NORMAL + axis] = scalar_of(node->normal[axis]);
    }
}

static void apply_formulas(const struct side_node *node, scalar f[]) {
    const struct lattice *lattice = node->collision->lattice;
    const lbeig_scheme *formulas = node->closure->context;
    const struct flow flow = node->gives_flow ? side_flow(node, f) : (struct flow){0};
    scalar at_wall[MAX_Q];
    struct scope scope;
    side_equilibrium(node, flow, at_wall);
    open_scope(node, &scope);
    scope_give_flow(&scope, SLOT_WALL_FLOW, flow);
    scope.set = node->set;
    scope.at_wall = at_wall;
    scope.is_unknown = node->is_unknown;
    scope.visit = visit;
    scope.context = node;
    visit(&scope);
    for (int j = 0; j < lattice->q; j++) {
        f[j] = lattice->set[j] == node->set ? formula_value(&scope, &formulas->moment->after, j)
                                            : f[j];
    }
}

lbeig_closure formula_rule(lbeig_scheme *formulas) {
    static const unsigned of_rates[] = {READS_S_NU,  READS_S_Q,  READS_S_E,
                                        READS_S_EPS, READS_S_NU, READS_FLUID};
    bool is_read[MAX_SLOTS] = {false};
    scheme_mark_populations(formulas, 0, 1, is_read);
    scheme_mark_lets(formulas, NULL, is_read);
    lbeig_closure closure = copy_closure;
    closure.name = formulas->name;
    closure.context = formulas;
    closure.node = apply_formulas;
    closure.hold = formulas->holds_values ? HOLDS_VELOCITY : HOLDS_NOTHING;
    closure.reads = formulas->depends & ON_FLUID ? READS_FLUID : 0;
    for (size_t i = 0; i < sizeof of_rates / sizeof *of_rates; i++) {
        closure.reads |= is_read[SLOT_RATES + i] ? of_rates[i] : 0;
    }
    return closure;
}

lbeig_status formula_rule_check(const lbeig_closure *closure, const struct collision *collision,
                                lbeig_error *error) {
    for (int side = 0; closure->node == apply_formulas && side < LBEIG_SIDE_BODY; side++) {
        struct side_node node = {collision, .closure = closure};
        struct scope scope;
        node.normal[side / 2] = side % 2 ? -1 : 1;
        open_scope(&node, &scope);
        TRY(scope_check_offsets(&scope, error));
    }
    return LBEIG_OK;
}

/* What formulas change in a collision, and the collision by name that is no more than that. */
#include "scheme/methods.h"
#include "scheme/moments.h"

#include <string.h>

/* Rounding a rate near 2 moves a viscosity by less than this share. */
#define SAME_VISCOSITY 1e-6

/* ---- In any collision that has formulas ---- */

void node_scope(const struct collision *collision, const struct node_state *node,
                bool equilibrium_only, struct scope *scope) {
    scope_init(scope, collision_formulas(collision), collision, collision_constants(collision),
               node->given);
    scope->has_neighbours = node->given != NULL;
    scope->conserved = node->conserved;
    scope->given[SLOT_FLOW] = node->density;
    memcpy(scope->given + SLOT_FLOW + 1, node->velocity, sizeof node->velocity);
    scope->f = equilibrium_only ? NULL : node->f;
    scope->equilibrium = equilibrium_only ? NULL : node->equilibrium;
}

void apply_formulas(struct scope *scope, const struct node_state *node, scalar change[]) {
    const lbeig_scheme *scheme = scope->scheme;
    const struct lattice *lattice = scope->collision->lattice;
    const int moving = lattice->q - lattice->stored;
    scalar relaxed[MAX_Q];
    for (int j = 0; j < lattice->q; j++) {
        relaxed[j] = j < moving ? plus(node->f[j], change[j]) : node->f[j];
    }
    scope->relaxed = relaxed;
    for (int j = 0; j < moving; j++) {
        const struct population_formulas *own = &scheme->moment[scheme->sets > 0 ? j : 0];
        if (formula_is_given(&own->after)) {
            change[j] = minus(formula_value(scope, &own->after, j), node->f[j]);
        }
        node->added[j] = plus(node->added[j], formula_value(scope, &own->add, j));
    }
    for (int k = 0; k < lattice->stored; k++) {
        change[moving + k] = minus(formula_value(scope, &scheme->store[k], 0), node->f[moving + k]);
    }
    scope->relaxed = NULL;
}

/* Without a base of its own, a value is what its formula gives there while none is stored. */
void find_stored_equilibrium(const struct collision *collision, const struct node_state *node,
                             scalar f[]) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    const int moving = collision->lattice->q - scheme->stored;
    scalar stored[MAX_STORED];
    struct scope scope;
    node_scope(collision, node, true, &scope);
    scope.has_neighbours = false;
    scope.f = scope.equilibrium = scope.relaxed = f;
    memset(scope.given + SLOT_POSITION, 0, 3 * sizeof *scope.given);
    scope.given[SLOT_TIME] = scalar_of(0);
    memset(f + moving, 0, (size_t)scheme->stored * sizeof *f);
    for (int k = 0; k < scheme->stored; k++) {
        const struct scheme_formula *base = &scheme->store_base[k];
        stored[k] = formula_value(&scope, formula_is_given(base) ? base : &scheme->store[k], 0);
    }
    memcpy(f + moving, stored, (size_t)scheme->stored * sizeof *f);
}

void add_formula_force(const struct collision *collision, const scalar *given, const scalar *f,
                       const scalar *conserved, scalar force[3]) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    if (!scheme || !formula_is_given(scheme->force)) {
        return;
    }
    struct node_state node;
    struct scope scope;
    describe_state(collision, conserved, NULL, &node);
    node.given = given;
    node_scope(collision, &node, true, &scope);
    scope.f = f;
    for (int axis = 0; axis < collision->lattice->dimension; axis++) {
        force[axis] = plus(force[axis], formula_value(&scope, &scheme->force[axis], 0));
    }
}

/* ---- A collision by name ---- */

static void named_equilibrium(const struct collision *self, const struct node_state *node,
                              scalar f[]) {
    const struct scheme_formula *feq = &self->rates.formulas->moment->feq;
    struct scope scope;
    self->built_in->equilibrium(self->built_in, node, f);
    node_scope(self, node, true, &scope);
    for (int j = 0; formula_is_given(feq) && j < self->lattice->fluid_q; j++) {
        f[j] = formula_value(&scope, feq, j);
    }
    find_stored_equilibrium(self, node, f);
}

static void named_collide(const struct collision *self, const struct node_state *node,
                          scalar change[]) {
    const struct scheme_formula *rate = self->rates.formulas->rate;
    struct node_state own = *node;
    struct scope scope;
    node_scope(self, node, false, &scope);
    if (formula_is_given(rate)) {
        own.rates = rates_at_shear(self, formula_value(&scope, rate, 0));
    }
    scalar *others[] = {&own.rates.s_q, &own.rates.s_e, &own.rates.s_eps};
    for (int i = 0; i < 3; i++) {
        *others[i] =
            formula_is_given(&rate[1 + i]) ? formula_value(&scope, &rate[1 + i], 0) : *others[i];
    }
    self->built_in->collide(self->built_in, &own, change);
    apply_formulas(&scope, node, change);
}

/* The options give the viscosity, and so Re. Only a rate that varies may depart from that. */
static lbeig_status check_viscosity(struct collision *self, lbeig_error *error) {
    const lbeig_scheme *formulas = self->rates.formulas;
    double rest[MAX_Q], jacobians[self->uniform_size];
    struct collision found = *self;
    struct lattice lattice = *self->lattice;
    collision_equilibrium_of(self, (double[MAX_CONSERVED]){1}, rest);
    collision_jacobians(self, rest, jacobians);
    const bool is_fluid = collision_find_fluid(&found, &lattice, jacobians);
    const bool is_same = is_fluid && fabs(found.viscosity / self->viscosity - 1) <= SAME_VISCOSITY;
    self->is_fluid = is_same && found.is_fluid;
    self->longitudinal_viscosity = found.longitudinal_viscosity;
    if (is_fluid && !is_same && !(formulas->rate->depends & VARIES & ~(unsigned)ON_RATES) &&
        !self->has_sources && !(self->depends & (ON_NEIGHBOURS | ON_POSITION | ON_TIME)) &&
        !self->lattice->stored) {
        const struct population_formulas *own = formulas->moment;
        const int line = formulas->rate->line ? formulas->rate->line
                         : own->after.line    ? own->after.line
                                              : own->feq.line;
        return REFUSE_IN(formulas, line, error,
                         "this gives the viscosity %.6g, where the options ask for %.6g; let the "
                         "stress relax at the s_nu that --tau or --Re gives",
                         found.viscosity, self->viscosity);
    }
    return LBEIG_OK;
}

/* The built-in collision, with the lattice that it had before values were stored. */
struct built_in {
    struct collision collision;
    struct lattice lattice;
};

lbeig_status named_collision_plan(struct collision *collision, struct lattice *lattice,
                                  const lbeig_problem *problem, lbeig_error *error) {
    const lbeig_scheme *formulas = problem->collision.formulas;
    if (formulas->kind != IN_COLLISION) {
        return REFUSE(error, "collision", "%s is a whole scheme, and no collision", formulas->file);
    }
    struct built_in *built_in = allocate(1, sizeof *built_in);
    TRY_ALLOCATED(built_in, error);
    (void)lattice_init(lattice, lattice->name);
    built_in->collision = *collision;
    collision->built_in = &built_in->collision;
    TRY(method_plan(&built_in->collision, lattice, problem, error));
    *collision = built_in->collision;
    collision->built_in = &built_in->collision;
    built_in->lattice = *lattice;
    built_in->collision.lattice = &built_in->lattice;
    TRY(method_prepare(&built_in->collision, error));
    lattice_add_stored(lattice, formulas->stored);
    collision->equilibrium = named_equilibrium;
    collision->collide = named_collide;
    if (formula_is_given(&formulas->moment->feq)) {
        collision_equilibrium_of(collision, (double[MAX_CONSERVED]){1}, lattice->carrier[0]);
    }
    TRY(formulas_compile(collision, error));
    return check_viscosity(collision, error);
}

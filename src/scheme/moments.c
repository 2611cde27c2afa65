/* The collision of moments.h, as functions of scalars. moments_init.c prepares it. */
#include "scheme/moments.h"

#include "base/vector.h"
#include "scheme/methods.h"

#include <string.h>
#include <strings.h>

bool collision_base_is_steady(const struct collision *collision) {
    return !collision->moves_base &&
           (!collision->moments ||
            vector_largest(MAX_CONSERVED, collision->moments->base_source) == 0);
}

void moment_scope(const struct collision *collision, const scalar *conserved, const scalar *given,
                  struct scope *scope) {
    const struct moment_scheme *self = collision->moments;
    scope_init(scope, self->scheme, collision, self->slots, given);
    scope->conserved = conserved ? conserved : self->slots + SLOT_CONSERVED;
}

/* y = matrix x, for one set. */
static void multiply(int q, const struct population_set *set, const double *matrix, const scalar *x,
                     scalar *y) {
    for (int i = set->first; i < set->first + set->q; i++) {
        y[i] = weighted_sum(set->q, matrix + i * q + set->first, x + set->first);
    }
}

void add_half_sources(const struct collision *collision, scalar strength, scalar *conserved,
                      scalar *added) {
    const struct moment_scheme *self = collision->moments;
    if (!self || !scheme_gives_any(self->scheme->source)) {
        return;
    }
    const lbeig_scheme *scheme = self->scheme;
    scalar before[MAX_CONSERVED];
    struct scope scope;
    moment_scope(collision, memcpy(before, conserved, (size_t)scheme->conserved * sizeof *before),
                 NULL, &scope);
    for (int i = 0; i < scheme->conserved; i++) {
        const scalar varying =
            minus(formula_value(&scope, &scheme->source[i], 0), self->base_source[i]);
        const scalar half = times(0.5, plus(varying, times(strength, self->base_source[i])));
        conserved[i] = plus(conserved[i], half);
        for (int j = 0; added && j < scheme->q; j++) {
            add_product(&added[j], self->inverse[j * scheme->q + scheme->quantity[i].moment], half);
        }
    }
}

/* The equilibrium of each moment, or of each population in a set that has `feq`. */
static void find_equilibria(const struct collision *collision, const struct node_state *node,
                            scalar *equilibria) {
    const struct moment_scheme *self = collision->moments;
    const lbeig_scheme *scheme = self->scheme;
    struct scope scope;
    scalar still[MAX_CONSERVED];
    for (int i = 0; i < scheme->conserved; i++) {
        const bool is_own = self->uncarried & 1U << scheme->quantity[i].set;
        still[i] = is_own ? node->conserved[i] : self->slots[SLOT_CONSERVED + i];
    }
    for (int k = 0; k < scheme->sets; k++) {
        const struct population_set *set = &scheme->set[k];
        node_scope(collision, node, true, &scope);
        scope.conserved = self->uncarried & 1U << k ? still : node->conserved;
        for (int m = set->first; m < set->first + set->q; m++) {
            const struct population_formulas *own = &scheme->moment[m];
            equilibria[m] = formula_value(
                &scope, set_has_moments(scheme, set) ? &own->equilibrium : &own->feq, m);
        }
    }
    for (int i = 0; i < scheme->conserved; i++) {
        if (set_has_moments(scheme, &scheme->set[scheme->quantity[i].set])) {
            equilibria[scheme->quantity[i].moment] = node->conserved[i];
        }
    }
}

void moment_equilibrium(const struct collision *self, const struct node_state *node, scalar f[]) {
    const lbeig_scheme *scheme = self->moments->scheme;
    scalar equilibria[MAX_Q];
    find_equilibria(self, node, equilibria);
    memcpy(f, equilibria, (size_t)scheme->q * sizeof *f);
    for (const struct population_set *set = scheme->set; set < scheme->set + scheme->sets; set++) {
        if (set_has_moments(scheme, set)) {
            multiply(scheme->q, set, self->moments->inverse, equilibria, f);
        }
    }
    find_stored_equilibrium(self, node, f);
}

static void relax_moments(struct scope *scope, const struct population_set *set, const scalar *f,
                          const scalar *equilibria, scalar *change) {
    const struct moment_scheme *self = scope->collision->moments;
    const lbeig_scheme *scheme = self->scheme;
    scalar relaxed[MAX_Q] = {{0}};
    for (int m = set->first; m < set->first + set->q; m++) {
        const scalar moment = moment_of(scope->collision->lattice, self->matrix + m * scheme->q, f);
        if (!scheme_conserves(scheme, m)) {
            relaxed[m] = times(formula_value(scope, &scheme->moment[m].rate, m),
                               minus(equilibria[m], moment));
        }
    }
    multiply(scheme->q, set, self->inverse, relaxed, change);
}

void moment_collide(const struct collision *self, const struct node_state *node, scalar change[]) {
    const lbeig_scheme *scheme = self->moments->scheme;
    scalar equilibria[MAX_Q] = {{0}};
    struct scope scope;
    find_equilibria(self, node, equilibria);
    node_scope(self, node, false, &scope);
    for (const struct population_set *set = scheme->set; set < scheme->set + scheme->sets; set++) {
        if (set_has_moments(scheme, set)) {
            relax_moments(&scope, set, node->f, equilibria, change);
            continue;
        }
        for (int j = set->first; j < set->first + set->q; j++) {
            change[j] = times(formula_value(&scope, &scheme->moment[j].rate, j),
                              minus(equilibria[j], node->f[j]));
        }
    }
    apply_formulas(&scope, node, change);
}

void moment_scheme_impose(const struct collision *collision, const struct scheme_formula *values,
                          const scalar *given, const scalar *own, scalar *conserved) {
    const struct moment_scheme *self = collision->moments;
    struct scope scope;
    moment_scope(collision, own, given, &scope);
    for (int i = 0; i < self->scheme->conserved; i++) {
        conserved[i] = self->slots[SLOT_CONSERVED + i];
        if (formula_is_given(&values[i])) {
            const scalar departure = minus(formula_value(&scope, &values[i], 0), conserved[i]);
            add_product(&conserved[i], given[GIVEN_STRENGTH], departure);
        }
    }
}

void moment_scheme_values_at(const struct collision *collision, const struct scheme_formula *values,
                             const double position[3], double *conserved) {
    scalar given[GIVEN_COUNT] = {[GIVEN_STRENGTH] = scalar_of(1)}, imposed[MAX_CONSERVED] = {{0}};
    for (int axis = 0; axis < 3; axis++) {
        given[GIVEN_POSITION + axis] = scalar_of(position[axis]);
    }
    moment_scheme_impose(collision, values, given, NULL, imposed);
    for (int i = 0; i < collision->lattice->conserved; i++) {
        conserved[i] = imposed[i].number;
    }
}

int moment_scheme_equilibrium_at(const struct collision *collision,
                                 const struct scheme_formula *values, const double position[3],
                                 double *f) {
    const struct moment_scheme *self = collision->moments;
    double conserved[MAX_CONSERVED] = {0};
    moment_scheme_values_at(collision, values, position, conserved);
    int first = 0, faulty = 0;
    for (int i = self->scheme->conserved - 1; i >= 0; i--) {
        first = values[i].line ? values[i].line : first;
        faulty = isfinite(conserved[i]) ? faulty : values[i].line;
    }
    collision_equilibrium_of(collision, conserved, f);
    return isfinite(vector_largest((size_t)self->scheme->q, f)) ? 0 : faulty ? faulty : first;
}

double moment_scheme_named_rate(const struct moment_scheme *self) {
    static const char *const names[] = {"s_nu", "omega", "tau", "nu"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const int slot = scheme_find_parameter(self->scheme, names[i]);
        if (slot >= scheme_first_let(self->scheme)) {
            const double value = self->slots[slot].number;
            return (double[]){value, value, 1 / value, 1 / (3 * value + 0.5)}[i];
        }
    }
    return NAN;
}

/* What a name for the viscosity becomes as that is scaled; NaN for any other name. */
static double scaled_value(const char *name, double value, double factor) {
    if (strcasecmp(name, "s_nu") == 0 || strcasecmp(name, "omega") == 0) {
        return 1 / (0.5 + factor * sigma_of(value));
    }
    if (strcasecmp(name, "tau") == 0) {
        return 0.5 + factor * (value - 0.5);
    }
    return strcasecmp(name, "nu") == 0 ? factor * value : NAN;
}

bool problem_scale_viscosity(const lbeig_problem *problem, const struct collision *collision,
                             double factor, struct scaled_problem *scaled) {
    const lbeig_scheme *scheme = problem->scheme;
    scaled->problem = *problem;
    if (!scheme) {
        scaled->problem.collision.s_nu = scaled_value("s_nu", problem->collision.s_nu, factor);
        return true;
    }
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        const char *name = scheme->slot[slot].name;
        const double value = scaled_value(name, collision->moments->slots[slot].number, factor);
        if (isnan(value) || scheme_find_parameter(scheme, name) < 0) {
            continue;
        }
        int count = 0;
        scaled->parameters[count++] = (lbeig_parameter){name, value};
        for (int i = 0; problem->parameters && i < problem->parameter_count; i++) {
            scaled->parameters[count] = problem->parameters[i];
            count += strcasecmp(problem->parameters[i].name, name) != 0;
        }
        scaled->problem.parameters = scaled->parameters;
        scaled->problem.parameter_count = count;
        return collision_has_fluid(collision);
    }
    return false;
}

/* The collision of moments.h, as functions of scalars. moments_init.c prepares it. */
#include "scheme/moments.h"

#include "base/vector.h"
#include "scheme/methods.h"

#include <string.h>
#include <strings.h>

scalar formula_evaluate(const struct scheme_formula *formula, const scalar *slots) {
    scalar value = {0};
    if (formula_is_given(formula)) {
        program_call(formula->program, slots, &value);
    }
    return value;
}

bool moment_scheme_base_is_steady(const struct moment_scheme *self) {
    return !self || vector_largest(MAX_CONSERVED, self->base_source) == 0;
}

void moment_scheme_slots(const struct moment_scheme *self, const scalar *conserved,
                         const scalar *position, scalar slots[MAX_SLOTS]) {
    const lbeig_scheme *scheme = self->scheme;
    memcpy(slots, self->slots, (size_t)scheme->slots * sizeof *slots);
    memcpy(slots + SLOT_CONSERVED, conserved, (size_t)scheme->conserved * sizeof *slots);
    for (int axis = 0; position && axis < 3; axis++) {
        slots[SLOT_POSITION + axis] = position[axis];
    }
    const unsigned changed = ON_STATE | (position ? ON_POSITION : 0U);
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        if (scheme->let[slot].depends & changed) {
            slots[slot] = formula_evaluate(&scheme->let[slot], slots);
        }
    }
}

/* y = matrix x. */
static void multiply(int q, const double *matrix, const scalar *x, scalar *y) {
    for (int i = 0; i < q; i++) {
        y[i] = weighted_sum(q, matrix + i * q, x);
    }
}

void moment_scheme_add_half_sources(const struct moment_scheme *self, scalar strength,
                                    scalar *conserved, scalar *added) {
    if (!self || !scheme_gives_any(self->scheme->source)) {
        return;
    }
    const lbeig_scheme *scheme = self->scheme;
    scalar slots[MAX_SLOTS];
    moment_scheme_slots(self, conserved, NULL, slots);
    for (int i = 0; i < scheme->conserved; i++) {
        const scalar varying =
            minus(formula_evaluate(&scheme->source[i], slots), self->base_source[i]);
        const scalar half = times(0.5, plus(varying, times(strength, self->base_source[i])));
        conserved[i] = plus(conserved[i], half);
        for (int j = 0; added && j < scheme->q; j++) {
            add_product(&added[j], self->inverse[j * scheme->q + scheme->quantity[i].moment], half);
        }
    }
}

static void hold_carriers_still(const struct moment_scheme *self, const scalar *slots,
                                scalar still[MAX_SLOTS]) {
    scalar conserved[MAX_CONSERVED];
    for (int i = 0; i < self->scheme->conserved; i++) {
        const bool is_own = self->uncarried & 1U << self->scheme->quantity[i].set;
        conserved[i] = (is_own ? slots : self->slots)[SLOT_CONSERVED + i];
    }
    moment_scheme_slots(self, conserved, NULL, still);
}

/* It leaves the slots of the node in `slots`. */
static void equilibrium_moments(const struct moment_scheme *self, const struct node_state *node,
                                scalar slots[MAX_SLOTS], scalar *moments) {
    const lbeig_scheme *scheme = self->scheme;
    scalar still[MAX_SLOTS];
    moment_scheme_slots(self, node->conserved, NULL, slots);
    if (self->uncarried) {
        hold_carriers_still(self, slots, still);
    }
    for (int k = 0; k < scheme->sets; k++) {
        const struct population_set *set = &scheme->set[k];
        const scalar *seen = self->uncarried & 1U << k ? still : slots;
        for (int m = set->first; m < set->first + set->q; m++) {
            moments[m] = formula_evaluate(&scheme->moment[m].equilibrium, seen);
        }
    }
    for (int i = 0; i < scheme->conserved; i++) {
        moments[scheme->quantity[i].moment] = node->conserved[i];
    }
}

void moment_equilibrium(const struct collision *self, const struct node_state *node, scalar f[]) {
    scalar slots[MAX_SLOTS], moments[MAX_Q];
    equilibrium_moments(self->moments, node, slots, moments);
    multiply(self->lattice->q, self->moments->inverse, moments, f);
}

void moment_collide(const struct collision *self, const struct node_state *node, scalar change[]) {
    const lbeig_scheme *scheme = self->moments->scheme;
    scalar slots[MAX_SLOTS], moments[MAX_Q] = {{0}}, equilibria[MAX_Q] = {{0}}, relaxed[MAX_Q];
    for (int m = 0; m < scheme->q; m++) {
        moments[m] = moment_of(self->lattice, self->moments->matrix + m * scheme->q, node->f);
    }
    equilibrium_moments(self->moments, node, slots, equilibria);
    for (int m = 0; m < scheme->q; m++) {
        const scalar rate = formula_evaluate(&scheme->moment[m].rate, slots);
        relaxed[m] = scheme_conserves(scheme, m) ? scalar_of(0)
                                                 : times(rate, minus(equilibria[m], moments[m]));
    }
    multiply(scheme->q, self->moments->inverse, relaxed, change);
}

void moment_scheme_impose(const struct moment_scheme *self, const struct scheme_formula *values,
                          const scalar *given, const scalar *own, scalar *conserved) {
    scalar slots[MAX_SLOTS];
    moment_scheme_slots(self, own, given + GIVEN_POSITION, slots);
    for (int i = 0; i < self->scheme->conserved; i++) {
        conserved[i] = self->slots[SLOT_CONSERVED + i];
        if (formula_is_given(&values[i])) {
            const scalar departure = minus(formula_evaluate(&values[i], slots), conserved[i]);
            add_product(&conserved[i], given[GIVEN_STRENGTH], departure);
        }
    }
}

void moment_scheme_values_at(const struct moment_scheme *self, const struct scheme_formula *values,
                             const double position[3], double *conserved) {
    scalar given[GIVEN_COUNT] = {[GIVEN_STRENGTH] = scalar_of(1)}, imposed[MAX_CONSERVED] = {{0}};
    for (int axis = 0; axis < 3; axis++) {
        given[GIVEN_POSITION + axis] = scalar_of(position[axis]);
    }
    moment_scheme_impose(self, values, given, self->slots + SLOT_CONSERVED, imposed);
    for (int i = 0; i < self->scheme->conserved; i++) {
        conserved[i] = imposed[i].number;
    }
}

int moment_scheme_equilibrium_at(const struct collision *collision,
                                 const struct scheme_formula *values, const double position[3],
                                 double *f) {
    const struct moment_scheme *self = collision->moments;
    double conserved[MAX_CONSERVED] = {0};
    moment_scheme_values_at(self, values, position, conserved);
    int first = 0, faulty = 0;
    for (int i = self->scheme->conserved - 1; i >= 0; i--) {
        first = values[i].line ? values[i].line : first;
        faulty = isfinite(conserved[i]) ? faulty : values[i].line;
    }
    collision_equilibrium_of(collision, conserved, f);
    return isfinite(vector_largest((size_t)self->scheme->q, f)) ? 0 : faulty ? faulty : first;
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
        const char *name = scheme->slot_name[slot];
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

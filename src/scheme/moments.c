/* The collision of moments.h. moments_init.c prepares it. */
#include "scheme/moments.h"

#include <math.h>
#include <string.h>

static scalar evaluate(const struct scheme_formula *formula, const scalar *slots) {
    return expression_evaluate(formula->expression, slots);
}

bool moment_scheme_base_is_steady(const struct moment_scheme *self) {
    for (int i = 0; i < self->scheme->conserved; i++) {
        if (self->base_source[i] != 0) {
            return false;
        }
    }
    return true;
}

double moment_scheme_constant(const struct moment_scheme *self, const char *name) {
    const int slot = scheme_find_parameter(self->scheme, name);
    return slot >= scheme_first_let(self->scheme) ? creal(self->slots[slot]) : NAN;
}

void moment_scheme_slots(const struct moment_scheme *self, const scalar *conserved,
                         const double position[3], scalar slots[MAX_SLOTS]) {
    const lbeig_scheme *scheme = self->scheme;
    memcpy(slots, self->slots, (size_t)scheme->slots * sizeof *slots);
    memcpy(slots + SLOT_CONSERVED, conserved, (size_t)scheme->conserved * sizeof *slots);
    for (int axis = 0; position && axis < 3; axis++) {
        slots[SLOT_POSITION + axis] = position[axis];
    }
    const unsigned changed = ON_STATE | (position ? ON_POSITION : 0U);
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        if (scheme->let[slot].depends & changed) {
            slots[slot] = evaluate(&scheme->let[slot], slots);
        }
    }
}

/* y = matrix x, block by block. */
static void multiply(const lbeig_scheme *scheme, const double matrix[MAX_Q][MAX_Q], const scalar *x,
                     scalar *y) {
    for (const struct population_set *set = scheme->set; set < scheme->set + scheme->sets; set++) {
        for (int i = set->first; i < set->first + set->q; i++) {
            y[i] = 0;
            for (int k = set->first; k < set->first + set->q; k++) {
                y[i] += matrix[i][k] * x[k];
            }
        }
    }
}

/* Adds S / 2 to the conserved moments, and the same to `added`. */
static void add_half_sources(const struct moment_scheme *self, scalar *conserved, scalar *added) {
    const lbeig_scheme *scheme = self->scheme;
    if (!self->has_sources) {
        return;
    }
    scalar slots[MAX_SLOTS];
    moment_scheme_slots(self, conserved, NULL, slots);
    for (int i = 0; i < scheme->conserved; i++) {
        const double withheld = (1 - self->strength) * self->base_source[i];
        const scalar half = (evaluate(&scheme->source[i], slots) - withheld) / 2;
        conserved[i] += half;
        added[scheme->quantity[i].moment] += half;
    }
}

/* The moments of f and its conserved ones, which get the first half of the sources. */
static void take_moments(const struct moment_scheme *self, const scalar *f, scalar *moments,
                         scalar *conserved, scalar *added) {
    const lbeig_scheme *scheme = self->scheme;
    multiply(scheme, self->matrix, f, moments);
    for (int i = 0; i < scheme->conserved; i++) {
        conserved[i] = moments[scheme->quantity[i].moment];
    }
    add_half_sources(self, conserved, added);
}

void moment_scheme_conserved(const struct moment_scheme *self, const scalar *f, scalar *conserved) {
    take_moments(self, f, (scalar[MAX_Q]){0}, conserved, (scalar[MAX_Q]){0});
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

static void equilibrium_moments(const struct moment_scheme *self, const scalar *slots,
                                scalar *moments) {
    const lbeig_scheme *scheme = self->scheme;
    scalar still[MAX_SLOTS];
    if (self->uncarried) {
        hold_carriers_still(self, slots, still);
    }
    for (int k = 0; k < scheme->sets; k++) {
        const struct population_set *set = &scheme->set[k];
        const scalar *seen = self->uncarried & 1U << k ? still : slots;
        for (int m = set->first; m < set->first + set->q; m++) {
            moments[m] = evaluate(&scheme->moment[m].equilibrium, seen);
        }
    }
    for (int i = 0; i < scheme->conserved; i++) {
        moments[scheme->quantity[i].moment] = slots[SLOT_CONSERVED + i];
    }
}

void moment_scheme_equilibrium(const struct moment_scheme *self, const scalar *conserved,
                               scalar *f) {
    scalar slots[MAX_SLOTS];
    scalar moments[MAX_Q];
    moment_scheme_slots(self, conserved, NULL, slots);
    equilibrium_moments(self, slots, moments);
    multiply(self->scheme, self->inverse, moments, f);
}

void moment_scheme_impose(const struct moment_scheme *self, const struct scheme_formula *values,
                          const scalar *own, const double position[3], scalar *f) {
    scalar slots[MAX_SLOTS];
    scalar state[MAX_CONSERVED];
    moment_scheme_slots(self, own, position, slots);
    for (int i = 0; i < self->scheme->conserved; i++) {
        state[i] = self->slots[SLOT_CONSERVED + i];
        if (formula_is_given(&values[i])) {
            state[i] =
                (1 - self->strength) * state[i] + self->strength * evaluate(&values[i], slots);
        }
    }
    moment_scheme_equilibrium(self, state, f);
}

int moment_scheme_faulty_line(const struct moment_scheme *self, const struct scheme_formula *values,
                              const double position[3]) {
    scalar slots[MAX_SLOTS];
    moment_scheme_slots(self, self->slots + SLOT_CONSERVED, position, slots);
    int line = 0;
    for (int i = 0; i < self->scheme->conserved; i++) {
        if (!isfinite(creal(evaluate(&values[i], slots)))) {
            return values[i].line;
        }
        line = line ? line : values[i].line;
    }
    return line;
}

/* It gives all readings but those of a built-in fluid, which no rule of a scheme reads. */
static void apply(const struct collision *collision, const scalar *f, struct readings *readings) {
    const struct moment_scheme *self = collision->moments;
    const lbeig_scheme *scheme = self->scheme;
    scalar moments[MAX_Q], equilibria[MAX_Q], conserved[MAX_CONSERVED], slots[MAX_SLOTS];
    scalar added[MAX_Q] = {0};
    take_moments(self, f, moments, conserved, added);
    moment_scheme_slots(self, conserved, NULL, slots);
    equilibrium_moments(self, slots, equilibria);
    add_half_sources(self, conserved, added);

    scalar relaxed[MAX_Q];
    for (int m = 0; m < scheme->q; m++) {
        relaxed[m] = evaluate(&scheme->moment[m].rate, slots) * (equilibria[m] - moments[m]);
    }
    for (int i = 0; i < scheme->conserved; i++) {
        relaxed[scheme->quantity[i].moment] = 0;
    }
    memset(readings, 0, sizeof *readings);
    scalar *change = readings->of[COLLISION_CHANGE];
    multiply(scheme, self->inverse, relaxed, change);
    collision_conserve(collision->lattice, change);
    multiply(scheme, self->inverse, equilibria, readings->of[EQUILIBRIUM]);
    multiply(scheme, self->inverse, added, readings->gain);
    for (int j = 0; j < scheme->q; j++) {
        readings->gain[j] += change[j];
        readings->of[AFTER_COLLISION][j] = f[j] + readings->gain[j];
        readings->of[BEFORE_COLLISION][j] = f[j];
    }
}

void collision_init_moments(struct collision *collision, const struct lattice *lattice,
                            const struct moment_scheme *moments) {
    const lbeig_scheme *scheme = moments->scheme;
    collision->lattice = lattice;
    collision->moments = moments;
    collision->apply = apply;
    collision->has_sources = moments->has_sources;
    collision->rates = (lbeig_collision){.s_nu = moment_scheme_constant(moments, "s_nu"),
                                         .s_q = moment_scheme_constant(moments, "s_q"),
                                         .s_e = moment_scheme_constant(moments, "s_e"),
                                         .s_eps = moment_scheme_constant(moments, "s_eps")};
    collision->least_rate = INFINITY;
    collision->most_rate = 0;
    for (int m = 0; m < scheme->q; m++) {
        if (!scheme_conserves(scheme, m)) {
            const double rate = creal(evaluate(&scheme->moment[m].rate, moments->slots));
            collision->least_rate = fmin(collision->least_rate, rate);
            collision->most_rate = fmax(collision->most_rate, rate);
        }
    }
    scalar f[MAX_Q];
    moment_scheme_equilibrium(moments, moments->slots + SLOT_CONSERVED, f);
    collision_set_uniform(collision, f);
    const struct collision *done = collision; /* C11 does not add const to a pointer to arrays */
    static const struct isometry reversal = {{0, 1, 2}, {-1, -1, -1}};
    collision->is_even = collision_is_image(lattice, &reversal, done->matrix, done->matrix);
}

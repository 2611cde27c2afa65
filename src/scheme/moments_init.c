/* From a scheme and the values of its parameters to its matrices, with every check that needs
 * numbers. */
#include "scheme/moments.h"

#include "base/vector.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A moment that has less than this share of its length outside the span of those before it would
 * leave the inverse of M with fewer than half its digits. */
#define LEAST_INDEPENDENCE 1e-8

/* An equilibrium is compared with its conserved moment at the base and at other states, which are
 * this share of their size away from it. The two must agree but for the rounding of a formula. */
#define TRIAL_STATES 4
#define TRIAL_SPREAD 0.1
#define CONSERVATION_ROUNDING 1e-12

/* What rounding leaves of a 0 in the inverse of M, as a share of the largest in its column. */
#define INVERSE_ROUNDING (16 * DBL_EPSILON)

/* An entry of the collision's Jacobian is a product of up to six of these numbers, and its square
 * must not overflow. */
#define LARGEST_NUMBER 1e24

/* A smaller share of a population in the equilibrium is no use as its weight in a norm. */
#define LEAST_WEIGHT 1e-6

void scheme_lattice(const lbeig_scheme *scheme, struct lattice *lattice) {
    *lattice = (struct lattice){.name = scheme->lattice_name,
                                .dimension = scheme->dimension,
                                .q = scheme->q,
                                .c = scheme->c,
                                .cs2 = NAN,
                                .sound_speed = NAN,
                                .conserved = scheme->conserved};
    for (int s = 0; s < scheme->sets; s++) {
        for (int j = 0; j < scheme->set[s].q; j++) {
            lattice->set[scheme->set[s].first + j] = s;
        }
    }
    lattice_pair_up(lattice);
}

static double value_at(const struct scheme_formula *formula, const scalar *slots) {
    return formula_evaluate(formula, slots).number;
}

/* `problem` says what is wrong, as in "is not finite". */
static lbeig_status refuse_value(const struct moment_scheme *self,
                                 const struct scheme_formula *formula, const char *problem,
                                 lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    char state[256] = "";
    for (int slot = SLOT_CONSERVED; slot < scheme_first_let(scheme); slot++) {
        const size_t length = strlen(state);
        (void)snprintf(state + length, sizeof state - length, "%s%s = %g", length ? ", " : "",
                       scheme->slot_name[slot], self->slots[slot].number);
    }
    if (formula->depends & ON_STATE) {
        return REFUSE_IN(scheme, formula->line, error, "'%s' %s at the base state, %s",
                         formula->excerpt, problem, state);
    }
    return REFUSE_IN(scheme, formula->line, error, "'%s' %s%s", formula->excerpt, problem,
                     formula->depends & ON_EXTENT
                         ? "; lx, ly and lz have no value along an axis that is unbounded, so set "
                           "what depends on them"
                         : "");
}

/* Gives a slot the value of its formula, unless a parameter has set it. */
static lbeig_status fill_slot(struct moment_scheme *self, int slot,
                              const struct scheme_formula *formula, const bool *is_set,
                              lbeig_error *error) {
    if (!is_set[slot]) {
        self->slots[slot] = formula_evaluate(formula, self->slots);
    }
    return isfinite(self->slots[slot].number) ? LBEIG_OK
                                              : refuse_value(self, formula, "is not finite", error);
}

static lbeig_status take_parameters(struct moment_scheme *self, const lbeig_problem *problem,
                                    bool *is_set, lbeig_error *error) {
    for (int i = 0; problem->parameters && i < problem->parameter_count; i++) {
        const lbeig_parameter *parameter = &problem->parameters[i];
        const int slot = scheme_find_parameter(self->scheme, parameter->name);
        if (slot < 0) {
            return scheme_refuse_parameter(self->scheme, parameter->name, error);
        }
        if (!isfinite(parameter->value) || is_set[slot]) {
            return REFUSE(error, NULL, "the parameter '%s' needs one finite value",
                          parameter->name);
        }
        self->slots[slot] = scalar_of(parameter->value);
        is_set[slot] = true;
    }
    return LBEIG_OK;
}

/* The constants come first, then the base state, and then the lets that depend on that. Only a
 * fluid may have a velocity, which adds to its momentum. */
static lbeig_status fill_slots(struct moment_scheme *self, const lbeig_problem *problem,
                               lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    bool is_set[MAX_SLOTS] = {false};
    TRY(take_parameters(self, problem, is_set, error));
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        if (!(scheme->let[slot].depends & VARIES)) {
            TRY(fill_slot(self, slot, &scheme->let[slot], is_set, error));
        }
    }
    for (int i = 0; i < scheme->conserved; i++) {
        TRY(fill_slot(self, SLOT_CONSERVED + i, &scheme->base[i], is_set, error));
    }
    for (int axis = 0; axis < scheme->dimension && 1 + axis < scheme->conserved; axis++) {
        self->slots[SLOT_CONSERVED + 1 + axis].number +=
            self->slots[SLOT_CONSERVED].number * problem->velocity[axis];
    }
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        if ((scheme->let[slot].depends & VARIES) == ON_STATE) {
            TRY(fill_slot(self, slot, &scheme->let[slot], is_set, error));
        }
    }
    return LBEIG_OK;
}

/* Column j of M holds the polynomials of its set at its velocity. */
static lbeig_status fill_column(struct moment_scheme *self, const struct population_set *set, int j,
                                lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    const int *c = scheme->c[j];
    scalar slots[MAX_SLOTS];
    memcpy(slots, self->slots, sizeof slots);
    for (int axis = 0; axis < 3; axis++) {
        slots[SLOT_VELOCITY + axis] = scalar_of(c[axis]);
    }
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        if (scheme->let[slot].depends & ON_VELOCITY) {
            slots[slot] = formula_evaluate(&scheme->let[slot], slots);
        }
    }
    for (int m = set->first; m < set->first + set->q; m++) {
        const struct scheme_formula *polynomial = &scheme->moment[m].polynomial;
        self->matrix[m * scheme->q + j] = value_at(polynomial, slots);
        if (!isfinite(self->matrix[m * scheme->q + j])) {
            return REFUSE_IN(scheme, polynomial->line, error,
                             "the moment '%s' is not finite at the velocity (%d, %d, %d)",
                             polynomial->excerpt, c[0], c[1], c[2]);
        }
    }
    return LBEIG_OK;
}

/* In the factors Q R of the transposed block, the diagonal of R holds how much of each moment lies
 * outside the span of those before it. */
static lbeig_status check_independent(const struct moment_scheme *self,
                                      const struct population_set *set, lbeig_error *error) {
    double factors[set->q][set->q], reflectors[MAX_Q], work[MAX_Q];
    for (int m = 0; m < set->q; m++) {
        memcpy(factors[m], self->matrix + (set->first + m) * self->scheme->q + set->first,
               (size_t)set->q * sizeof(double));
    }
    LAPACKE_dgeqr2_work(LAPACK_COL_MAJOR, set->q, set->q, factors[0], set->q, reflectors, work);
    for (int m = 0; m < set->q; m++) {
        const struct scheme_formula *polynomial = &self->scheme->moment[set->first + m].polynomial;
        double length = 0;
        for (int k = 0; k <= m; k++) {
            length = hypot(length, factors[m][k]);
        }
        if (!(fabs(factors[m][m]) > LEAST_INDEPENDENCE * length)) {
            return REFUSE_IN(self->scheme, polynomial->line, error,
                             "the moments are not independent: on these velocities, moment %d, "
                             "'%s', is %s",
                             m + 1, polynomial->excerpt,
                             length == 0 ? "0" : "a combination of those before it");
        }
        if (fmax(length, 1 / fabs(factors[m][m])) > LARGEST_NUMBER) {
            return refuse_value(self, polynomial, "is too large or too small", error);
        }
    }
    return LBEIG_OK;
}

/* LAPACK sees the transposes of both. An entry that is only rounding would cost an instruction. */
static void invert(struct moment_scheme *self) {
    const int q = self->scheme->q;
    double factors[q * q];
    lapack_int pivots[MAX_Q];
    memcpy(factors, self->matrix, sizeof factors);
    LAPACKE_dgesv_work(LAPACK_COL_MAJOR, q, q, factors, q, pivots, self->inverse, q);
    for (double *column = self->inverse; column < self->inverse + q; column++) {
        double largest = 0;
        for (int j = 0; j < q; j++) {
            largest = fmax(largest, fabs(column[j * q]));
        }
        for (int j = 0; j < q; j++) {
            column[j * q] = fabs(column[j * q]) > INVERSE_ROUNDING * largest ? column[j * q] : 0;
        }
    }
}

static lbeig_status fill_matrices(struct moment_scheme *self, lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    for (const struct population_set *set = scheme->set; set < scheme->set + scheme->sets; set++) {
        for (int j = set->first; j < set->first + set->q; j++) {
            TRY(fill_column(self, set, j, error));
            self->inverse[j * scheme->q + j] = 1;
        }
        TRY(check_independent(self, set, error));
    }
    invert(self);
    return LBEIG_OK;
}

/* The slots at some state, and their derivatives by one conserved moment. */
struct moved_slots {
    scalar value[MAX_SLOTS], slope[MAX_SLOTS];
};

static scalar slope_of(const struct scheme_formula *formula, const struct moved_slots *slots) {
    scalar slope = {0};
    if (formula_is_given(formula)) {
        program_differentiate(formula->program, slots->value, slots->slope, &slope);
    }
    return slope;
}

/* Refuses a formula whose value or whose derivative is of no use. */
static lbeig_status check_finite(const struct moment_scheme *self,
                                 const struct scheme_formula *formula,
                                 const struct moved_slots *slots, lbeig_error *error) {
    const double value = value_at(formula, slots->value), slope = slope_of(formula, slots).number;
    if (!isfinite(value) || !isfinite(slope)) {
        return refuse_value(self, formula,
                            isfinite(value) ? "has no finite derivative" : "is not finite", error);
    }
    return fmax(fabs(value), fabs(slope)) <= LARGEST_NUMBER
               ? LBEIG_OK
               : refuse_value(self, formula, "is too large", error);
}

/* At the base state with half of its sources added, as far as those are known. */
static lbeig_status check_formulas(const struct moment_scheme *self, lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    scalar state[MAX_CONSERVED];
    for (int i = 0; i < scheme->conserved; i++) {
        state[i] = scalar_of(self->slots[SLOT_CONSERVED + i].number + self->base_source[i] / 2);
    }
    struct moved_slots slots = {0};
    moment_scheme_slots(self, state, NULL, slots.value);
    for (int moved = SLOT_CONSERVED; moved < scheme_first_let(scheme); moved++) {
        for (int slot = SLOT_CONSERVED; slot < scheme->slots; slot++) {
            slots.slope[slot] = slot < scheme_first_let(scheme)
                                    ? scalar_of(slot == moved)
                                    : slope_of(&scheme->let[slot], &slots);
        }
        for (int m = 0; m < scheme->q; m++) {
            TRY(check_finite(self, &scheme->moment[m].equilibrium, &slots, error));
            TRY(check_finite(self, &scheme->moment[m].rate, &slots, error));
        }
        for (int i = 0; i < scheme->conserved; i++) {
            TRY(check_finite(self, &scheme->source[i], &slots, error));
        }
    }
    return LBEIG_OK;
}

/* A trial state at which a formula is not finite lies outside its range, and shows nothing. */
static lbeig_status check_conservation(const struct moment_scheme *self, lbeig_error *error) {
    const lbeig_scheme *scheme = self->scheme;
    uint64_t seed = 1;
    for (int trial = 0; trial <= TRIAL_STATES; trial++) {
        scalar state[MAX_CONSERVED], slots[MAX_SLOTS];
        double size = 0;
        for (int i = 0; i < scheme->conserved; i++) {
            const double base = self->slots[SLOT_CONSERVED + i].number;
            const double spread = trial ? TRIAL_SPREAD * (base != 0 ? fabs(base) : 1) : 0;
            state[i] = scalar_of(base + spread * random_uniform(&seed));
            size = fmax(size, fabs(state[i].number));
        }
        moment_scheme_slots(self, state, NULL, slots);
        for (int i = 0; i < scheme->conserved; i++) {
            const struct scheme_formula *formula =
                &scheme->moment[scheme->quantity[i].moment].equilibrium;
            const char *name = scheme->slot_name[SLOT_CONSERVED + i];
            if (fabs(value_at(formula, slots) - state[i].number) > CONSERVATION_ROUNDING * size) {
                return REFUSE_IN(scheme, formula->line, error,
                                 "%s is conserved, so its equilibrium must be %s, and it is '%s'; "
                                 "to make it change, give it a source",
                                 name, name, formula->excerpt);
            }
        }
    }
    return LBEIG_OK;
}

/* A source whose terms cancel but for rounding is 0, as program_depart() finds it. */
static void find_base_sources(struct moment_scheme *self) {
    const lbeig_scheme *scheme = self->scheme;
    const scalar unmoved[MAX_SLOTS] = {{0}};
    double slots[MAX_SLOTS];
    for (int slot = 0; slot < scheme->slots; slot++) {
        slots[slot] = self->slots[slot].number;
        if ((scheme->let[slot].depends & VARIES) == ON_STATE) {
            program_depart(scheme->let[slot].program, slots, unmoved, &slots[slot], &(scalar){0});
        }
    }
    for (int i = 0; i < scheme->conserved; i++) {
        if (formula_is_given(&scheme->source[i])) {
            program_depart(scheme->source[i].program, slots, unmoved, &self->base_source[i],
                           &(scalar){0});
        }
    }
}

/* The weights of a set are the shares of its populations in the equilibrium of its first conserved
 * moment, as those of a fluid are, if all of them are positive. Otherwise they are equal. */
static void set_weights(const lbeig_scheme *scheme, int s, struct lattice *lattice) {
    const struct population_set *set = &scheme->set[s];
    int first = 0;
    while (first < scheme->conserved && scheme->quantity[first].set != s) {
        first++;
    }
    bool has_shares = first < scheme->conserved;
    for (int j = set->first; has_shares && j < set->first + set->q; j++) {
        has_shares = lattice->carrier[first][j] > LEAST_WEIGHT;
    }
    for (int j = set->first; j < set->first + set->q; j++) {
        lattice->w[j] = has_shares ? lattice->carrier[first][j] : 1. / set->q;
    }
}

/* Whether the first set conserves a positive mass and its momentum, in that order. */
static bool starts_with_fluid(const struct moment_scheme *self, const struct lattice *lattice) {
    const lbeig_scheme *scheme = self->scheme;
    bool is_fluid = self->slots[SLOT_CONSERVED].number > 0 && scheme->conserved > scheme->dimension;
    for (int i = 0; is_fluid && i <= scheme->dimension; i++) {
        for (int j = 0; j < scheme->set->q; j++) {
            is_fluid = is_fluid && lattice->invariant[i][j] == (i ? scheme->c[j][i - 1] : 1);
        }
    }
    return is_fluid;
}

/* A conserved moment is carried by the derivative of the equilibrium by it, here at some state. */
static lbeig_status find_carriers(const struct collision *collision, const double *conserved,
                                  struct lattice *lattice, lbeig_error *error) {
    const lbeig_scheme *scheme = collision->moments->scheme;
    struct program *equilibrium = NULL;
    TRY(collision_trace_equilibrium(collision, &equilibrium, error));
    for (int i = 0; i < scheme->conserved; i++) {
        equilibrium_slopes(equilibrium, conserved, i, lattice->carrier[i]);
    }
    free(equilibrium);
    for (int s = 0; s < scheme->sets; s++) {
        set_weights(scheme, s, lattice);
    }
    return LBEIG_OK;
}

/* The lattice of a fluid has the carriers at rest, as a built-in one does. */
static lbeig_status look_for_fluid(struct collision *collision, struct lattice *lattice,
                                   lbeig_error *error) {
    double conserved[MAX_CONSERVED], rest[MAX_Q], jacobians[collision->uniform_size];
    memcpy(conserved, collision->conserved, sizeof conserved);
    memset(conserved + 1, 0, (size_t)lattice->dimension * sizeof *conserved);
    collision_equilibrium_of(collision, conserved, rest);
    collision_jacobians(collision, rest, jacobians);
    struct lattice at_rest = *lattice;
    TRY(find_carriers(collision, conserved, &at_rest, error));
    if (!collision_find_fluid(collision, &at_rest, jacobians)) {
        return LBEIG_OK;
    }
    *lattice = at_rest;
    return is_zero_vector(collision->velocity) ? LBEIG_OK : collision_compile(collision, error);
}

/* The value of the constant of this name, or NaN. */
static double constant_named(const struct moment_scheme *self, const char *name) {
    const int slot = scheme_find_parameter(self->scheme, name);
    return slot >= scheme_first_let(self->scheme) ? self->slots[slot].number : NAN;
}

static void describe(struct collision *collision, struct lattice *lattice) {
    const struct moment_scheme *self = collision->moments;
    const lbeig_scheme *scheme = self->scheme;
    collision->equilibrium = moment_equilibrium;
    collision->collide = moment_collide;
    collision->has_sources = scheme_gives_any(scheme->source);
    collision->viscosity = collision->longitudinal_viscosity = NAN;
    collision->rates = (lbeig_collision){.s_nu = constant_named(self, "s_nu"),
                                         .s_q = constant_named(self, "s_q"),
                                         .s_e = constant_named(self, "s_e"),
                                         .s_eps = constant_named(self, "s_eps")};
    collision->least_rate = INFINITY;
    for (int m = 0; m < scheme->q; m++) {
        if (!scheme_conserves(scheme, m)) {
            const double rate = value_at(&scheme->moment[m].rate, self->slots);
            collision->least_rate = fmin(collision->least_rate, rate);
            collision->most_rate = fmax(collision->most_rate, rate);
        }
    }
    for (int i = 0; i < scheme->conserved; i++) {
        collision->conserved[i] = self->slots[SLOT_CONSERVED + i].number;
        collision->sources_vary |= (scheme->source[i].depends & ON_STATE) != 0;
        memcpy(lattice->invariant[i], self->matrix + scheme->quantity[i].moment * scheme->q,
               (size_t)scheme->q * sizeof(double));
    }
    lattice->fluid_q = starts_with_fluid(self, lattice) ? scheme->set->q : 0;
}

lbeig_status moment_scheme_plan(struct collision *collision, struct lattice *lattice,
                                const lbeig_problem *problem, const double extent[3],
                                lbeig_error *error) {
    const size_t entries = (size_t)lattice->q * (size_t)lattice->q;
    struct moment_scheme *self = allocate(1, sizeof *self + 2 * entries * sizeof *self->matrix);
    TRY_ALLOCATED(self, error);
    collision->moments = self;
    self->scheme = problem->scheme;
    self->inverse = self->matrix + entries;
    for (int axis = 0; axis < 3; axis++) {
        self->slots[SLOT_EXTENT + axis] = scalar_of(extent[axis]);
    }
    TRY(fill_slots(self, problem, error));
    TRY(fill_matrices(self, error));
    TRY(check_formulas(self, error));
    TRY(check_conservation(self, error));
    find_base_sources(self);
    TRY(moment_scheme_base_is_steady(self) ? LBEIG_OK : check_formulas(self, error));
    describe(collision, lattice);
    TRY(find_carriers(collision, collision->conserved, lattice, error));
    TRY(collision_compile(collision, error));
    return lattice->fluid_q > 0 ? look_for_fluid(collision, lattice, error) : LBEIG_OK;
}

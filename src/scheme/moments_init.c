/* From a scheme and the values of its parameters to its matrices, with every check that needs
 * numbers. */
#include "scheme/moments.h"

#include "base/vector.h"
#include "scheme/methods.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A moment that has less than this share of its length outside the span of those before it would
 * leave the inverse of M with fewer than half its digits. */
#define LEAST_INDEPENDENCE 1e-8

/* An equilibrium is compared with its conserved moment at the base and at so many other states. The
 * two must agree but for the rounding of a formula. */
#define TRIAL_STATES 4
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
                                .stored = scheme->stored,
                                .conserved = scheme->conserved};
    for (int s = 0; s < scheme->sets; s++) {
        for (int j = 0; j < scheme->set[s].q; j++) {
            lattice->set[scheme->set[s].first + j] = s;
        }
    }
    lattice_pair_up(lattice);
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
                       scheme->slot[slot].name, self->slots[slot].number);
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

/* Gives a slot this value of its formula, unless a parameter has set it. */
static lbeig_status fill_slot(struct moment_scheme *self, int slot,
                              const struct scheme_formula *formula, scalar value,
                              const bool *is_set, lbeig_error *error) {
    self->slots[slot] = is_set[slot] ? self->slots[slot] : value;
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

/* The constants come first, and then the base state. Only a fluid may have a velocity, which adds
 * to its momentum. */
static lbeig_status fill_slots(const struct collision *collision, const lbeig_problem *problem,
                               lbeig_error *error) {
    struct moment_scheme *self = collision->moments;
    const lbeig_scheme *scheme = self->scheme;
    bool is_set[MAX_SLOTS] = {false};
    struct scope scope;
    moment_scope(collision, NULL, NULL, &scope);
    TRY(take_parameters(self, problem, is_set, error));
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        const struct definition *let = &scheme->slot[slot];
        TRY(let->depends & VARIES
                ? LBEIG_OK
                : fill_slot(self, slot, &let->formula, scope_slot(&scope, slot), is_set, error));
    }
    for (int i = 0; i < scheme->conserved; i++) {
        const struct scheme_formula *base = &scheme->base[i];
        TRY(fill_slot(self, SLOT_CONSERVED + i, base, formula_value(&scope, base, 0), is_set,
                      error));
    }
    for (int axis = 0; axis < scheme->dimension && 1 + axis < scheme->conserved; axis++) {
        self->slots[SLOT_CONSERVED + 1 + axis].number +=
            self->slots[SLOT_CONSERVED].number * problem->velocity[axis];
    }
    for (int slot = scheme_first_let(scheme); slot < scheme->slots; slot++) {
        const struct definition *let = &scheme->slot[slot];
        TRY((let->depends & VARIES) != ON_STATE || isfinite(scope_slot(&scope, slot).number)
                ? LBEIG_OK
                : refuse_value(self, &let->formula, "is not finite", error));
    }
    return LBEIG_OK;
}

/* The moments that a set states, which are its first. */
static int count_moments(const lbeig_scheme *scheme, const struct population_set *set) {
    int count = 0;
    while (count < set->q && formula_is_given(&scheme->moment[set->first + count].polynomial)) {
        count++;
    }
    return count;
}

/* Column j of M holds the polynomials of its set at its velocity. */
static lbeig_status fill_column(struct scope *scope, const struct population_set *set, int j,
                                lbeig_error *error) {
    const lbeig_scheme *scheme = scope->scheme;
    const int *c = scheme->c[j];
    for (int m = set->first; m < set->first + set->q; m++) {
        const struct scheme_formula *polynomial = &scheme->moment[m].polynomial;
        double *entry = &scope->collision->moments->matrix[m * scheme->q + j];
        *entry = formula_value(scope, polynomial, j).number;
        if (!isfinite(*entry)) {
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
    for (int m = 0; m < count_moments(self->scheme, set); m++) {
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

/* LAPACK sees the transposes of both. An entry that is only rounding would cost an instruction. A
 * set that has `feq` is left with the identity. */
static void invert(struct moment_scheme *self) {
    const int q = self->scheme->q;
    double factors[q * q];
    lapack_int pivots[MAX_Q];
    memcpy(factors, self->inverse, sizeof factors);
    for (const struct population_set *set = self->scheme->set;
         set < self->scheme->set + self->scheme->sets; set++) {
        if (set_has_moments(self->scheme, set)) {
            memcpy(factors + set->first * q, self->matrix + set->first * q,
                   (size_t)(set->q * q) * sizeof *factors);
        }
    }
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

static lbeig_status fill_matrices(const struct collision *collision, struct lattice *lattice,
                                  lbeig_error *error) {
    struct moment_scheme *self = collision->moments;
    const lbeig_scheme *scheme = self->scheme;
    struct scope scope;
    moment_scope(collision, NULL, NULL, &scope);
    for (const struct population_set *set = scheme->set; set < scheme->set + scheme->sets; set++) {
        for (int j = set->first; j < set->first + set->q; j++) {
            TRY(fill_column(&scope, set, j, error));
            self->inverse[j * scheme->q + j] = 1;
        }
        TRY(check_independent(self, set, error));
    }
    invert(self);
    for (int i = 0; i < scheme->conserved; i++) {
        memcpy(lattice->invariant[i], self->matrix + scheme->quantity[i].moment * scheme->q,
               (size_t)scheme->q * sizeof(double));
    }
    return LBEIG_OK;
}

/* The formulas that depend on the conserved moments alone, as one program of those. The sources
 * come first. */
struct of_state {
    int count;
    const struct scheme_formula *formulas[MAX_CONSERVED + 3 * MAX_Q];
    struct program *program;
};

static lbeig_status trace_of_state(const struct collision *collision, struct of_state *traced,
                                   lbeig_error *error) {
    const lbeig_scheme *scheme = collision->moments->scheme;
    SCOPED(trace_release) struct trace trace = {0};
    scalar conserved[MAX_CONSERVED], values[MAX_CONSERVED + 3 * MAX_Q];
    struct scope scope;
    trace_inputs(&trace, 0, scheme->conserved, conserved);
    moment_scope(collision, conserved, NULL, &scope);
    for (int i = -scheme->conserved; i < 3 * scheme->q; i++) {
        const struct population_formulas *own = &scheme->moment[i < 0 ? 0 : i / 3];
        const struct scheme_formula *formula =
            i < 0 ? &scheme->source[scheme->conserved + i]
                  : (const struct scheme_formula *[]){&own->equilibrium, &own->rate,
                                                      &own->feq}[i % 3];
        if (!(formula->depends & (ON_POPULATIONS | ON_EQUILIBRIUM | ON_POSITION | ON_TIME))) {
            values[traced->count] = formula_value(&scope, formula, i < 0 ? 0 : i / 3);
            traced->formulas[traced->count++] = formula;
        }
    }
    return trace_compile(&trace, traced->count, values, &traced->program, error);
}

/* Refuses a formula whose value or whose derivative is of no use. */
static lbeig_status check_finite(const struct moment_scheme *self,
                                 const struct scheme_formula *formula, double value, double slope,
                                 lbeig_error *error) {
    if (!isfinite(value) || !isfinite(slope)) {
        return refuse_value(self, formula,
                            isfinite(value) ? "has no finite derivative" : "is not finite", error);
    }
    return fmax(fabs(value), fabs(slope)) <= LARGEST_NUMBER
               ? LBEIG_OK
               : refuse_value(self, formula, "is too large", error);
}

/* At the base state with half of its sources added, as far as those are known. */
static lbeig_status check_formulas(const struct moment_scheme *self, const struct of_state *traced,
                                   lbeig_error *error) {
    scalar state[MAX_CONSERVED], values[traced->count], slopes[traced->count];
    for (int i = 0; i < self->scheme->conserved; i++) {
        state[i] = scalar_of(self->slots[SLOT_CONSERVED + i].number + self->base_source[i] / 2);
    }
    program_call(traced->program, state, values);
    for (int moved = 0; moved < self->scheme->conserved; moved++) {
        scalar unit[MAX_CONSERVED] = {{0}};
        unit[moved] = scalar_of(1);
        program_differentiate(traced->program, state, unit, slopes);
        for (int i = 0; i < traced->count; i++) {
            TRY(check_finite(self, traced->formulas[i], values[i].number, slopes[i].number, error));
        }
    }
    return LBEIG_OK;
}

/* A source whose terms cancel but for rounding is 0, as program_depart() finds it. */
static lbeig_status find_base_sources(const struct collision *collision, lbeig_error *error) {
    struct moment_scheme *self = collision->moments;
    struct of_state traced = {0};
    TRY(trace_of_state(collision, &traced, error));
    SCOPED(free_at) struct program *program = traced.program;
    TRY(check_formulas(self, &traced, error));
    double values[traced.count];
    scalar departures[traced.count];
    program_depart(program, collision->conserved, (scalar[MAX_CONSERVED]){{0}}, values, departures);
    memcpy(self->base_source, values, (size_t)self->scheme->conserved * sizeof *values);
    return collision_base_is_steady(collision) ? LBEIG_OK : check_formulas(self, &traced, error);
}

/* What the equilibrium of its set holds of a conserved moment. */
static double held_by_equilibrium(struct scope *scope, int i) {
    const lbeig_scheme *scheme = scope->scheme;
    const struct population_set *set = &scheme->set[scheme->quantity[i].set];
    if (set_has_moments(scheme, set)) {
        return formula_value(scope, &scheme->moment[scheme->quantity[i].moment].equilibrium, 0)
            .number;
    }
    double sum = 0;
    for (int j = set->first; j < set->first + set->q; j++) {
        sum += scope->collision->lattice->invariant[i][j] *
               formula_value(scope, &scheme->moment[j].feq, j).number;
    }
    return sum;
}

static lbeig_status refuse_loss(const lbeig_scheme *scheme, int i, lbeig_error *error) {
    const struct population_formulas *own = &scheme->moment[scheme->quantity[i].moment];
    const char *name = scheme->slot[SLOT_CONSERVED + i].name;
    if (formula_is_given(&own->feq)) {
        return REFUSE_IN(scheme, own->feq.line, error,
                         "%s is conserved, so the sum of %s times feq must be %s, and it is not",
                         name, own->polynomial.excerpt, name);
    }
    return REFUSE_IN(scheme, own->equilibrium.line, error,
                     "%s is conserved, so its equilibrium must be %s, and it is '%s'; "
                     "to make it change, give it a source",
                     name, name, own->equilibrium.excerpt);
}

/* A trial state at which a formula is not finite lies outside its range, and shows nothing. */
static lbeig_status check_conservation(const struct collision *collision, lbeig_error *error) {
    const lbeig_scheme *scheme = collision->moments->scheme;
    uint64_t seed = 1;
    for (int trial = 0; trial <= TRIAL_STATES; trial++) {
        scalar state[MAX_CONSERVED];
        double size = 0;
        for (int i = 0; i < scheme->conserved; i++) {
            const double base = collision->conserved[i];
            const double spread = trial ? TRIAL_SPREAD * (base != 0 ? fabs(base) : 1) : 0;
            state[i] = scalar_of(base + spread * random_uniform(&seed));
            size = fmax(size, fabs(state[i].number));
        }
        struct scope scope;
        moment_scope(collision, state, NULL, &scope);
        for (int i = 0; i < scheme->conserved; i++) {
            const double lost = held_by_equilibrium(&scope, i) - state[i].number;
            TRY(fabs(lost) > CONSERVATION_ROUNDING * size ? refuse_loss(scheme, i, error)
                                                          : LBEIG_OK);
        }
    }
    return LBEIG_OK;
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

/* A conserved moment is carried by the derivative of the equilibrium by it, here at some state. In
 * a set that has `feq`, so is its source. */
static lbeig_status find_carriers(const struct collision *collision, const double *conserved,
                                  struct lattice *lattice, lbeig_error *error) {
    const lbeig_scheme *scheme = collision->moments->scheme;
    struct program *equilibrium = NULL;
    TRY(collision_trace_equilibrium(collision, &equilibrium, error));
    for (int i = 0; i < scheme->conserved; i++) {
        equilibrium_slopes(equilibrium, conserved, i, lattice->carrier[i]);
        const struct population_set *set = &scheme->set[scheme->quantity[i].set];
        for (int j = set->first; !set_has_moments(scheme, set) && j < set->first + set->q; j++) {
            collision->moments->inverse[j * scheme->q + scheme->quantity[i].moment] =
                lattice->carrier[i][j];
        }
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
    const bool is_same = is_zero_vector(collision->velocity) && !collision->is_incompressible;
    return is_same ? LBEIG_OK : collision_compile(collision, error);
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
    collision->has_sources |= scheme_gives_any(scheme->source);
    collision->viscosity = collision->longitudinal_viscosity = NAN;
    collision->rates = (lbeig_collision){.s_nu = constant_named(self, "s_nu"),
                                         .s_q = constant_named(self, "s_q"),
                                         .s_e = constant_named(self, "s_e"),
                                         .s_eps = constant_named(self, "s_eps")};
    for (int i = 0; i < scheme->conserved; i++) {
        collision->sources_vary |= (scheme->source[i].depends & ON_STATE) != 0;
    }
    lattice->fluid_q = starts_with_fluid(self, lattice) ? scheme->set->q : 0;
}

/* A set that has only `after` shows no rate, and is taken to have that which the file names. */
static void find_extreme_rates(struct collision *collision) {
    const lbeig_scheme *scheme = collision->moments->scheme;
    scalar f[MAX_Q];
    struct scope scope;
    moment_scope(collision, NULL, NULL, &scope);
    find_equilibrium(collision, scope.conserved, NULL, f);
    scope.f = scope.equilibrium = f;
    collision->least_rate = INFINITY;
    for (int m = 0; m < scheme->q - scheme->stored; m++) {
        const struct population_formulas *own = &scheme->moment[m];
        const double named = moment_scheme_named_rate(collision->moments);
        const double rate = formula_is_given(&own->rate)
                                ? formula_value(&scope, &own->rate, m).number
                            : isnan(named) ? 1
                                           : named;
        if (!scheme_conserves(scheme, m) || formula_is_given(&own->feq)) {
            collision->least_rate = fmin(collision->least_rate, rate);
            collision->most_rate = fmax(collision->most_rate, rate);
        }
    }
}

static lbeig_status check_force(const struct collision *collision, lbeig_error *error) {
    const lbeig_scheme *scheme = collision->moments->scheme;
    if (formula_is_given(scheme->force) && collision->lattice->fluid_q == 0) {
        return REFUSE_IN(scheme, scheme->force->line, error,
                         "a force needs a first set that conserves a positive density and then its "
                         "momentum; 'add' gives a set any other term");
    }
    if (collision->forcing == LBEIG_FORCING_SHIFT &&
        isnan(moment_scheme_named_rate(collision->moments))) {
        return REFUSE(error, "forcing", "shift needs a constant named s_nu, omega, tau or nu");
    }
    return LBEIG_OK;
}

lbeig_status moment_scheme_plan(struct collision *collision, struct lattice *lattice,
                                const lbeig_problem *problem, lbeig_error *error) {
    const size_t entries = (size_t)lattice->q * (size_t)lattice->q;
    struct moment_scheme *self = allocate(1, sizeof *self + 2 * entries * sizeof *self->matrix);
    TRY_ALLOCATED(self, error);
    collision->moments = self;
    self->scheme = problem->scheme;
    self->inverse = self->matrix + entries;
    TRY(fill_slots(collision, problem, error));
    for (int i = 0; i < lattice->conserved; i++) {
        collision->conserved[i] = self->slots[SLOT_CONSERVED + i].number;
    }
    TRY(fill_matrices(collision, lattice, error));
    TRY(find_base_sources(collision, error));
    TRY(check_conservation(collision, error));
    describe(collision, lattice);
    find_extreme_rates(collision);
    TRY(check_force(collision, error));
    TRY(find_carriers(collision, collision->conserved, lattice, error));
    TRY(formulas_compile(collision, error));
    return lattice->fluid_q > 0 ? look_for_fluid(collision, lattice, error) : LBEIG_OK;
}

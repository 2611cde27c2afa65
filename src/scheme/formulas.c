#include "scheme/formulas.h"

#include "base/vector.h"
#include "scheme/methods.h"

#include <stddef.h>
#include <string.h>

/* The places at which a drive is sampled. */
#define DRIVE_PLACES 8

static void forget(struct scope *self) {
    memset(self->known, 0, (size_t)self->scheme->slots * sizeof *self->known);
}

void scope_init(struct scope *self, const lbeig_scheme *scheme, const struct collision *collision,
                const scalar *constants, const scalar *given) {
    memset(self, 0, offsetof(struct scope, own_equilibrium));
    self->scheme = scheme;
    self->collision = collision;
    self->constants = constants;
    forget(self);
    const lbeig_collision *rates = &collision->rates;
    const double of_fluid[] = {rates->s_nu,  rates->s_q,      rates->s_e,
                               rates->s_eps, 1 / rates->s_nu, collision->viscosity};
    for (size_t i = 0; i < sizeof of_fluid / sizeof *of_fluid; i++) {
        self->given[SLOT_RATES + i] = scalar_of(of_fluid[i]);
    }
    for (int axis = 0; axis < 3; axis++) {
        self->given[SLOT_EXTENT + axis] = scalar_of(collision->extent[axis]);
        self->given[SLOT_POSITION + axis] = given ? given[GIVEN_POSITION + axis] : scalar_of(0);
    }
    self->given[SLOT_TIME] = given ? given[GIVEN_TIME] : scalar_of(0);
}

void scope_give_flow(struct scope *self, enum slot first, struct flow flow) {
    self->given[first] = flow.density;
    memcpy(self->given + first + 1, flow.velocity, sizeof flow.velocity);
}

static scalar entry_of(const scalar *values, int index) {
    return values ? values[index] : scalar_of(0);
}

static scalar given_value(const struct scope *self, int slot, int j) {
    const struct lattice *lattice = self->collision->lattice;
    switch (slot) {
    case SLOT_TIME + 1:
        return self->given[SLOT_TIME];
    case SLOT_WEIGHT:
        return scalar_of(lattice_usual_weight(lattice, j));
    case SLOT_F:
        return entry_of(self->f, j);
    case SLOT_EQUILIBRIUM:
        return entry_of(self->equilibrium, j);
    case SLOT_RELAXED:
        return entry_of(self->relaxed, j);
    case SLOT_AT_WALL:
        return entry_of(self->at_wall, j);
    case SLOT_UNKNOWN:
        return scalar_of(self->is_unknown && self->is_unknown[j]);
    default:
        return slot < SLOT_POSITION    ? scalar_of(lattice->c[j][slot])
               : slot < SLOT_CONSERVED ? self->given[slot]
                                       : entry_of(self->conserved, slot - SLOT_CONSERVED);
    }
}

/* ---- Operators. They and the slots call each other, as deep as the lets go. ---- */

// NOLINTBEGIN(misc-no-recursion)
static scalar slot_value(struct scope *self, int slot, int j);

static void formula_values(struct scope *self, const struct scheme_formula *formula, int j,
                           scalar *results) {
    scalar inputs[formula->read_count + 1];
    for (int i = 0; i < formula->read_count; i++) {
        inputs[i] = slot_value(self, formula->reads[i], j);
    }
    program_call(formula->program, inputs, results);
}

scalar formula_value(struct scope *scope, const struct scheme_formula *formula, int j) {
    scalar results[MOST_ARGUMENTS] = {{0}};
    if (formula_is_given(formula)) {
        formula_values(scope, formula, j, results);
    }
    return results[0];
}

/* It is not inlined, since its copy would then weigh on every level of the recursion. */
__attribute__((noinline)) static scalar visited_value(const struct scope *self,
                                                      const struct scheme_formula *formula, int j,
                                                      const int offset[3], bool is_before) {
    struct scope other;
    memcpy(&other, self, offsetof(struct scope, own_equilibrium));
    forget(&other);
    for (int axis = 0; axis < 3; axis++) {
        other.offset[axis] += offset[axis];
        other.given[SLOT_POSITION + axis] = plus(other.given[SLOT_POSITION + axis], offset[axis]);
    }
    other.is_before |= is_before;
    self->visit(&other);
    return formula_value(&other, formula, j);
}

/* Along an axis that the lattice lacks, every node is the same. */
static scalar value_beside(struct scope *self, const struct scheme_formula *formula, int j,
                           const int asked[3]) {
    int offset[3] = {0};
    memcpy(offset, asked, (size_t)self->collision->lattice->dimension * sizeof *offset);
    if (self->visit) {
        return visited_value(self, formula, j, offset, false);
    }
    const scalar own = formula_value(self, formula, j);
    return self->has_neighbours ? scalar_neighbour(own, offset) : own;
}

/* False unless the offset of an at() is within reach. */
static bool find_offset(struct scope *self, const struct definition *let, int j, int offset[3]) {
    scalar numbers[MOST_ARGUMENTS] = {{0}};
    bool is_within = true;
    formula_values(self, &let->offset, j, numbers);
    for (int axis = 0; axis < 3; axis++) {
        const double number = numbers[axis].number;
        is_within = is_within && number == round(number) && fabs(number) <= MAX_REACH;
        offset[axis] = is_within ? (int)number : 0;
    }
    return is_within;
}

/* The value one node ahead along an axis, plus `sign` times that one behind. */
static scalar pair_along(struct scope *self, const struct scheme_formula *formula, int j, int axis,
                         int sign) {
    int ahead[3] = {0}, behind[3] = {0};
    ahead[axis] = 1;
    behind[axis] = -1;
    return axis < self->collision->lattice->dimension
               ? plus(value_beside(self, formula, j, ahead),
                      times(sign, value_beside(self, formula, j, behind)))
               : scalar_of(0);
}

static scalar laplacian(struct scope *self, const struct scheme_formula *formula, int j) {
    scalar sum = times(-2 * self->collision->lattice->dimension, formula_value(self, formula, j));
    for (int axis = 0; axis < 3; axis++) {
        sum = plus(sum, pair_along(self, formula, j, axis, 1));
    }
    return sum;
}

static scalar sum_over_set(struct scope *self, const struct definition *let) {
    const struct lattice *lattice = self->collision->lattice;
    const int set = self->scheme->sets > 0 ? let->index : self->set;
    scalar sum = {0};
    for (int j = 0; j < lattice->q; j++) {
        sum = lattice->set[j] == set ? plus(sum, formula_value(self, &let->formula, j)) : sum;
    }
    return sum;
}

/* The other conserved moments are those of the node. */
__attribute__((noinline)) static scalar flow_equilibrium(struct scope *self,
                                                         const struct definition *let, int j) {
    scalar flow[MOST_ARGUMENTS] = {{0}}, conserved[MAX_CONSERVED], f[MAX_Q];
    formula_values(self, &let->formula, j, flow);
    for (int m = 0; m < self->collision->lattice->conserved; m++) {
        conserved[m] = entry_of(self->conserved, m);
    }
    set_fluid(self->collision, (struct flow){flow[0], {flow[1], flow[2], flow[3]}}, conserved);
    find_equilibrium(self->collision, conserved, NULL, f);
    return f[j];
}

static scalar defined_value(struct scope *self, const struct definition *let, int j) {
    const struct lattice *lattice = self->collision->lattice;
    const struct scheme_formula *formula = &let->formula;
    int offset[3] = {0};
    switch (let->kind) {
    case DEFINED_POPULATION:
        return entry_of(self->f, let->index);
    case DEFINED_STORED:
        return entry_of(self->f, lattice->q - lattice->stored + let->index);
    case DEFINED_SUM:
        return sum_over_set(self, let);
    case DEFINED_OPPOSITE:
        return lattice->opposite[j] < 0 ? scalar_of(NAN)
                                        : formula_value(self, formula, lattice->opposite[j]);
    case DEFINED_AT:
        (void)find_offset(self, let, j, offset);
        return value_beside(self, formula, j, offset);
    case DEFINED_BEFORE:
        return self->visit ? visited_value(self, formula, j, offset, true)
                           : formula_value(self, formula, j);
    case DEFINED_DDX:
    case DEFINED_DDY:
    case DEFINED_DDZ:
        return times(0.5, pair_along(self, formula, j, (int)let->kind - DEFINED_DDX, -1));
    case DEFINED_LAPLACIAN:
        return laplacian(self, formula, j);
    case DEFINED_EQUILIBRIUM:
        return flow_equilibrium(self, let, j);
    default:
        return let->is_set ? scalar_of(let->value) : formula_value(self, formula, j);
    }
}

static scalar slot_value(struct scope *self, int slot, int j) {
    const struct definition *let = &self->scheme->slot[slot];
    if (slot < scheme_first_let(self->scheme)) {
        return given_value(self, slot, j);
    }
    if (self->constants && !(let->depends & VARIES)) {
        return self->constants[slot];
    }
    j = let->depends & ON_VELOCITY ? j : 0;
    const int half = j > self->collision->lattice->opposite[j];
    if (self->known[slot][half].direction != 1 + j) {
        const scalar value = defined_value(self, let, j);
        self->known[slot][half].value = value;
        self->known[slot][half].direction = 1 + j;
    }
    return self->known[slot][half].value;
}
// NOLINTEND(misc-no-recursion)

scalar scope_slot(struct scope *scope, int slot) {
    return defined_value(scope, &scope->scheme->slot[slot], 0);
}

/* ---- Checks ---- */

lbeig_status scope_check_offsets(struct scope *scope, lbeig_error *error) {
    const lbeig_scheme *scheme = scope->scheme;
    for (const struct definition *let = scheme->slot; let < scheme->slot + scheme->slots; let++) {
        for (int j = 0; let->kind == DEFINED_AT && j < scope->collision->lattice->q; j++) {
            if (!find_offset(scope, let, j, (int[3]){0})) {
                return REFUSE_IN(scheme, let->formula.line, error,
                                 "in '%s': a neighbour is out of reach; at() goes a whole number "
                                 "of nodes along each axis, from -%d to %d",
                                 let->formula.excerpt, MAX_REACH, MAX_REACH);
            }
        }
    }
    return LBEIG_OK;
}

static double sum_timed(struct scope *scope, uint64_t *seed) {
    double sum = 0;
    for (size_t i = 0; i < scope->scheme->timed_count; i++) {
        const struct scheme_formula *formula = &scope->scheme->timed[i];
        for (int j = formula->depends & ON_VELOCITY ? scope->collision->lattice->q : 1; j-- > 0;) {
            const double value = formula_value(scope, formula, j).number;
            sum += random_uniform(seed) * (isfinite(value) ? value : 0);
        }
    }
    return sum;
}

double scheme_drive_at(const lbeig_scheme *scheme, const struct collision *collision,
                       const scalar *constants, double time) {
    if (!scheme || scheme->timed_count == 0) {
        return 0;
    }
    scalar f[MAX_Q], conserved[MAX_CONSERVED];
    uint64_t seed = 1;
    double sum = 0;
    for (int j = 0; j < collision->lattice->q; j++) {
        f[j] = scalar_of(collision->base[j] +
                         TRIAL_SPREAD * random_uniform(&seed) * collision->lattice->w[j]);
    }
    for (int m = 0; m < collision->lattice->conserved; m++) {
        conserved[m] = moment_of(collision->lattice, collision->lattice->invariant[m], f);
    }
    const int places = scheme->depends & ON_POSITION ? DRIVE_PLACES : 1;
    for (int place = 0; place < places; place++) {
        struct scope scope;
        scalar given[GIVEN_COUNT] = {[GIVEN_TIME] = scalar_of(time)};
        for (int axis = 0; axis < 3; axis++) {
            given[GIVEN_POSITION + axis] =
                scalar_of(collision_draw_position(collision, axis, &seed));
        }
        scope_init(&scope, scheme, collision, constants, given);
        scope.f = scope.equilibrium = scope.at_wall = scope.relaxed = f;
        scope.conserved = conserved;
        scope.given[SLOT_FLOW] = scope.given[SLOT_WALL_FLOW] = conserved[0];
        bool is_unknown[MAX_Q];
        scope.is_unknown = memset(is_unknown, true, sizeof is_unknown);
        sum += sum_timed(&scope, &seed);
    }
    return sum;
}

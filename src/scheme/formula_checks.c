/* What a collision with formulas must pass, and what follows from the values that they read. */
#include "base/vector.h"
#include "scheme/methods.h"
#include "scheme/moments.h"

#include <string.h>

/* A collision is tried at the uniform state and at so many others, each at another place. */
#define TRIALS 8

/* What rounding may leave in a sum of long formulas, as a share of the largest population. */
#define FORMULA_ROUNDING 1e-11

/* The formula that answers for the change of population j. */
static const struct scheme_formula *author_of(const lbeig_scheme *scheme, int j) {
    const struct population_formulas *own = &scheme->moment[scheme->sets > 0 ? j : 0];
    const struct scheme_formula *candidates[] = {&own->after,  &own->rate, &own->feq,
                                                 scheme->rate, &own->add,  NULL};
    size_t i = 0;
    while (candidates[i + 1] && !formula_is_given(candidates[i])) {
        i++;
    }
    return candidates[i];
}

/* The change of the populations, without forces, at a random place and time. The populations and
 * the taps depart from the uniform state by up to this share. */
static void try_collision(const struct collision *collision, double spread, uint64_t *seed,
                          double change[READINGS * MAX_Q]) {
    const struct kernel *readings = &collision->stages[collision->stage_count].kernel;
    const double size = spread * vector_largest((size_t)collision->lattice->q, collision->base);
    double inputs[GIVEN_COUNT + 2 * MAX_Q] = {0};
    for (int axis = 0; axis < 3; axis++) {
        inputs[GIVEN_POSITION + axis] = collision_draw_position(collision, axis, seed);
    }
    inputs[GIVEN_TIME] = 1 + random_uniform(seed);
    for (int k = 0; k < readings->columns; k++) {
        const double scale = size > 0 ? size : spread;
        inputs[GIVEN_COUNT + k] = scale / collision->lattice->q * random_uniform(seed);
    }
    kernel_apply(readings, inputs, change);
}

static const char *conserved_name(const struct collision *collision, int m) {
    return collision->moments ? collision->moments->scheme->slot[SLOT_CONSERVED + m].name
           : m == 0           ? "mass"
                              : "momentum";
}

/* A trial state at which a formula is not finite lies outside its range, and shows nothing. */
static lbeig_status check_conserves(const struct collision *collision, double rounding,
                                    lbeig_error *error) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    const struct lattice *lattice = collision->lattice;
    uint64_t seed = 1;
    for (int trial = 0; trial < TRIALS; trial++) {
        double change[READINGS * MAX_Q];
        try_collision(collision, TRIAL_SPREAD, &seed, change);
        for (int m = 0; m < lattice->conserved; m++) {
            const double largest = vector_largest((size_t)lattice->q, lattice->invariant[m]);
            if (fabs(short_dot(lattice->q, lattice->invariant[m], change)) > largest * rounding) {
                const struct scheme_formula *author =
                    author_of(scheme, scheme->sets > 0 ? scheme->quantity[m].moment : 0);
                return REFUSE_IN(scheme, author->line, error,
                                 "'%s' does not conserve %s; a term that is meant to change it "
                                 "belongs in 'add' or in 'force'",
                                 author->excerpt, conserved_name(collision, m));
            }
        }
    }
    return LBEIG_OK;
}

static lbeig_status check_keeps_base(const struct collision *collision, double rounding,
                                     lbeig_error *error) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    double change[READINGS * MAX_Q];
    try_collision(collision, 0, &(uint64_t){1}, change);
    for (int j = 0; j < collision->lattice->q - collision->lattice->stored; j++) {
        const struct scheme_formula *author = author_of(scheme, j);
        if (!isfinite(change[j])) {
            return REFUSE_IN(scheme, author->line, error,
                             "'%s' is not finite at equilibrium; give 0/0 a value with a "
                             "condition, as in b > 1e-28 ? a/b : 0",
                             author->excerpt);
        }
        if (fabs(change[j]) > rounding) {
            return REFUSE_IN(scheme, author->line, error,
                             "'%s' changes the equilibrium by %.1e; 'feq' must be the state that "
                             "the collision keeps, and a source belongs in 'add'",
                             author->excerpt, fabs(change[j]));
        }
    }
    return LBEIG_OK;
}

/* Nothing then takes the rounding out of a change, nor any other loss. The exact difference
 * leaves the state that relaxes as it is, whatever the force. */
static lbeig_status check_relaxation(struct collision *collision, lbeig_error *error) {
    const bool is_marched = collision->is_marched;
    const lbeig_forcing forcing = collision->forcing;
    collision->is_marched = true;
    collision->forcing = LBEIG_FORCING_EDM;
    TRY(collision_compile(collision, error));
    collision->is_marched = is_marched;
    collision->forcing = forcing;
    const double rounding =
        FORMULA_ROUNDING * fmax(vector_largest((size_t)collision->lattice->q, collision->base), 1);
    TRY(check_conserves(collision, rounding, error));
    return check_keeps_base(collision, rounding, error);
}

/* Whether the uniform state changes, with the problem's own drive left out. */
static lbeig_status find_base_motion(struct collision *collision, lbeig_error *error) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    const int q = collision->lattice->q;
    scalar given[GIVEN_COUNT] = {{0}}, f[MAX_Q], results[(1 + READINGS) * MAX_Q + 3];
    collision_equilibrium_of(collision, collision->conserved, collision->base);
    for (int j = 0; j < q; j++) {
        f[j] = scalar_of(collision->base[j]);
    }
    collide_node(collision, given, f, results);
    const double rounding = SAME_ENTRY * vector_largest((size_t)q, collision->base);
    for (int j = 0; j < q; j++) {
        const bool is_stored = j >= q - scheme->stored;
        const struct scheme_formula *add = &scheme->moment[scheme->sets > 0 ? j : 0].add;
        const struct scheme_formula *author = is_stored ? &scheme->store[j - q + scheme->stored]
                                              : formula_is_given(add) ? add
                                                                      : scheme->force;
        const double added = results[j].number - (is_stored ? 0 : results[q + j].number);
        if (formula_is_given(author) && !isfinite(added) &&
            isfinite(results[q + j].number * !is_stored)) {
            return REFUSE_IN(scheme, author->line, error, "'%s' is not finite at the base state%s",
                             author->excerpt,
                             author->depends & ON_POSITION ? ", at x = y = z = 0" : "");
        }
        collision->moves_base |=
            fabs(added) > rounding || (author->depends & (ON_POSITION | ON_TIME));
    }
    return LBEIG_OK;
}

/* A wave stands for nodes that are all alike. */
static lbeig_status check_position(const struct collision *collision, lbeig_error *error) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    for (int axis = 0; axis < collision->lattice->dimension; axis++) {
        for (int s = 0; isnan(collision->extent[axis]) && s < collision->stage_count; s++) {
            if (program_uses(collision->stages[s].kernel.value, GIVEN_POSITION + axis)) {
                return REFUSE(error, "domain",
                              "the collision of %s depends on %c, so the domain needs a length "
                              "along that axis",
                              scheme->file, 'x' + axis);
            }
        }
    }
    return LBEIG_OK;
}

/* A file's extents are checked with its parameters. */
static lbeig_status check_extents(const struct collision *collision, lbeig_error *error) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    bool is_read[MAX_SLOTS] = {false};
    scheme_mark_populations(scheme, 0, 1, is_read);
    formula_mark_slots(scheme->rate, is_read);
    scheme_mark_lets(scheme, NULL, is_read);
    for (int axis = 0; !collision->moments && axis < collision->lattice->dimension; axis++) {
        if (is_read[SLOT_EXTENT + axis] && isnan(collision->extent[axis])) {
            return REFUSE(
                error, "domain",
                "the collision of %s reads l%c, so the domain needs a length along that axis",
                scheme->file, 'x' + axis);
        }
    }
    return LBEIG_OK;
}

lbeig_status formulas_compile(struct collision *collision, lbeig_error *error) {
    const lbeig_scheme *scheme = collision_formulas(collision);
    unsigned sources =
        scheme->force[0].depends | scheme->force[1].depends | scheme->force[2].depends;
    bool is_free = scheme->sets == 0;
    for (const struct population_formulas *own = scheme->moment; own < scheme->moment + MAX_Q;
         own++) {
        sources |= own->add.depends;
        collision->has_sources |= formula_is_given(&own->add);
        is_free |= formula_is_given(&own->after) || formula_is_given(&own->feq) ||
                   (own->rate.depends & VARIES & ~(unsigned)ON_STATE);
    }
    collision->sources_vary |=
        (sources & (ON_STATE | ON_POPULATIONS | ON_EQUILIBRIUM | ON_RELAXED)) != 0;
    collision->depends = scheme->depends;
    struct scope scope;
    scope_init(&scope, scheme, collision, collision_constants(collision), NULL);
    TRY(scope_check_offsets(&scope, error));
    TRY(check_extents(collision, error));
    TRY(find_base_motion(collision, error));
    TRY(is_free ? check_relaxation(collision, error) : LBEIG_OK);
    TRY(collision_compile(collision, error));
    return check_position(collision, error);
}

/* The collision at one node, with its forces and sources, on scalars and on numbers. */
#include "base/vector.h"
#include "scheme/methods.h"
#include "scheme/moments.h"

#include <string.h>

static scalar uniform_force(const struct collision *collision, const scalar *given, int axis) {
    const bool acts = collision->force[axis] != 0 || collision->force_varies;
    return acts ? given[GIVEN_FORCE + axis] : scalar_of(0);
}

void given_force(const struct collision *collision, const scalar *given, scalar force[3]) {
    for (int axis = 0; axis < 3; axis++) {
        force[axis] = uniform_force(collision, given, axis);
        if (collision->has_force_field && axis < collision->lattice->dimension) {
            add_product(&force[axis], given[GIVEN_STRENGTH], given[GIVEN_FIELD + axis]);
        }
    }
}

void collision_give(const struct collision *self, double strength, double given[GIVEN_EVERYWHERE]) {
    for (int axis = 0; axis < 3; axis++) {
        given[GIVEN_FORCE + axis] = strength * self->force[axis];
    }
    given[GIVEN_STRENGTH] = strength;
    given[GIVEN_TIME] = 0;
}

/* In pairs, then pairs of those, and so on, which a processor can add side by side. */
static scalar add_up(int count, const scalar *terms) {
    const int half = count / 2;
    return count > 1 ? plus(add_up(half, terms), add_up(count - half, terms + half))
           : count   ? terms[0]
                     : scalar_of(0);
}

/* Most moments are even or odd, and so share the sums or the differences of opposite populations.
 */
scalar moment_of(const struct lattice *lattice, const double *weights, const scalar *f) {
    scalar terms[MAX_Q];
    int count = 0;
    for (int j = 0; j < lattice->q; j++) {
        const int other = lattice->opposite[j];
        const bool is_paired = other >= 0 && other != j && fabs(weights[other]) == fabs(weights[j]);
        if (weights[j] != 0 && !(is_paired && other < j)) {
            const scalar partner =
                is_paired ? times(weights[other] / weights[j], f[other]) : scalar_of(0);
            terms[count++] = times(weights[j], plus(f[j], partner));
        }
    }
    return add_up(count, terms);
}

scalar force_term(const struct lattice *lattice, int j, const scalar force[3]) {
    scalar term = {0};
    for (int axis = 0; axis < lattice->dimension && j < lattice->fluid_q; axis++) {
        add_product(&term, lattice->carrier[1 + axis][j], force[axis]);
    }
    return term;
}

void find_conserved(const struct collision *collision, const scalar *given, const scalar *f,
                    scalar *conserved, scalar *added) {
    const struct lattice *lattice = collision->lattice;
    for (int m = 0; m < lattice->conserved; m++) {
        conserved[m] = moment_of(lattice, lattice->invariant[m], f);
    }
    add_half_sources(collision, given[GIVEN_STRENGTH], conserved, added);
}

struct flow flow_of(const struct collision *collision, scalar density, const scalar *momentum,
                    scalar carrying) {
    const scalar per_inertia = over(1, inertia_of(collision, carrying));
    struct flow flow = {.density = density};
    for (int axis = 0; axis < collision->lattice->dimension; axis++) {
        flow.velocity[axis] = times(momentum[axis], per_inertia);
    }
    return flow;
}

void set_fluid(const struct collision *collision, struct flow flow, scalar *conserved) {
    conserved[0] = flow.density;
    for (int axis = 0; axis < collision->lattice->dimension; axis++) {
        conserved[1 + axis] = times(inertia_of(collision, flow.density), flow.velocity[axis]);
    }
}

void describe_state(const struct collision *collision, const scalar *conserved,
                    const scalar force[3], struct node_state *node) {
    const struct lattice *lattice = collision->lattice;
    memcpy(node->conserved, conserved, (size_t)lattice->conserved * sizeof *conserved);
    node->density = conserved[0];
    node->given = NULL;
    const scalar per_inertia = over(1, inertia_of(collision, node->density));
    for (int axis = 0; axis < 3; axis++) {
        const bool flows = lattice->fluid_q > 0 && axis < lattice->dimension;
        node->momentum[axis] = flows ? conserved[1 + axis] : scalar_of(0);
        node->velocity[axis] = times(node->momentum[axis], per_inertia);
        node->force[axis] = force ? force[axis] : scalar_of(0);
    }
}

void find_equilibrium(const struct collision *collision, const scalar *conserved,
                      const scalar force[3], scalar *f) {
    struct node_state node;
    describe_state(collision, conserved, force, &node);
    collision->equilibrium(collision, &node, f);
}

/* Rounding leaves some mass and momentum in a change. A flow answers such a force with a gain of
 * N^2 / nu, so it is taken out. A march needs no last digits, and is faster without this. */
static void conserve(const struct lattice *lattice, scalar *change) {
    for (int m = 0; m < lattice->conserved; m++) {
        const scalar excess = moment_of(lattice, lattice->invariant[m], change);
        for (int j = 0; j < lattice->q; j++) {
            add_product(&change[j], -lattice->carrier[m][j], excess);
        }
    }
}

/* ---- Forcings ---- */

/* G / 2 of Guo, Zheng and Shi, Phys. Rev. E 65, 046308 (2002), where
 * G = w ((c - u) / c_s^2 + (c.u) c / c_s^4) . F. With f + G/2 in place of f, any collision relaxes
 * about the velocity u = (j + F/2) / rho, and then lacks only the other half. */
static void find_half_guo(const struct collision *collision, const scalar *conserved,
                          const scalar force[3], scalar *half) {
    const struct lattice *lattice = collision->lattice;
    scalar halfway[3] = {{0}}, power = {0};
    double cs2 = 0;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        halfway[axis] = plus(conserved[1 + axis], times(0.5, force[axis]));
    }
    const struct flow flow = flow_of(collision, conserved[0], halfway, conserved[0]);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        add_product(&power, flow.velocity[axis], force[axis]);
    }
    for (int j = 0; j < lattice->fluid_q; j++) {
        cs2 += lattice->w[j] * lattice->c[j][0] * lattice->c[j][0];
    }
    for (int j = 0; j < lattice->fluid_q; j++) {
        const scalar even = times(along(lattice->c[j], flow.velocity), along(lattice->c[j], force));
        half[j] = times(0.5, force_term(lattice, j, force));
        add_product(&half[j], lattice->w[j] / (2 * cs2 * cs2), minus(even, times(cs2, power)));
    }
}

/* Adds rate (f_eq(j + F / rate) - f_eq(j)). At the rate 1 that is Kupershtokh's exact difference,
 * and at s_nu it shifts the equilibrium of BGK as Shan and Chen do. */
static void add_difference(const struct collision *collision, const struct node_state *node,
                           const scalar force[3], scalar rate, scalar *added) {
    const struct lattice *lattice = collision->lattice;
    scalar conserved[MAX_CONSERVED], shifted[MAX_Q];
    struct node_state moved;
    memcpy(conserved, node->conserved, sizeof conserved);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        conserved[1 + axis] = plus(conserved[1 + axis], over(force[axis], rate));
    }
    describe_state(collision, conserved, NULL, &moved);
    moved.given = node->given;
    collision->equilibrium(collision, &moved, shifted);
    for (int j = 0; j < lattice->fluid_q; j++) {
        add_product(&added[j], rate, minus(shifted[j], node->equilibrium[j]));
    }
}

/* ---- The collision ---- */

/* The state that relaxes. Of Guo's forcing it leaves one half in `added`, and puts one in `seen`.
 */
static void prepare_node(const struct collision *collision, const scalar *given, const scalar *f,
                         scalar force[3], scalar *seen, struct node_state *node) {
    const struct lattice *lattice = collision->lattice;
    scalar conserved[MAX_CONSERVED] = {{0}}, half[MAX_Q] = {{0}};
    find_conserved(collision, given, f, conserved, node->added);
    given_force(collision, given, force);
    add_formula_force(collision, given, f, conserved, force);
    if (collision->forcing == LBEIG_FORCING_GUO) {
        find_half_guo(collision, conserved, force, half);
        for (int axis = 0; axis < lattice->dimension; axis++) {
            add_product(&conserved[1 + axis], 0.5, force[axis]);
        }
    }
    describe_state(collision, conserved, collision->forcing == LBEIG_FORCING_SIMPLE ? force : NULL,
                   node);
    node->given = given;
    node->f = seen;
    add_half_sources(collision, given[GIVEN_STRENGTH], conserved, node->added);
    collision->equilibrium(collision, node, node->equilibrium);
    for (int j = 0; j < lattice->q; j++) {
        seen[j] = plus(f[j], half[j]);
        node->f_neq[j] = minus(seen[j], node->equilibrium[j]);
        add_product(&node->added[j], 2, half[j]);
    }
    find_node_rates(collision, node);
}

static void collide(const struct collision *collision, const scalar *given, const scalar *f,
                    scalar *results) {
    const struct lattice *lattice = collision->lattice;
    const lbeig_forcing forcing = collision->forcing;
    const int q = lattice->q;
    scalar *readings = results + q, *change = readings + READ_CHANGE * q;
    scalar force[3], halfway[3], seen[MAX_Q], added[MAX_Q] = {{0}};
    struct node_state node = {.added = added};
    prepare_node(collision, given, f, force, seen, &node);
    collision->collide(collision, &node, change);
    if (!collision->is_marched) {
        conserve(lattice, change);
    }
    if (forcing == LBEIG_FORCING_EDM || forcing == LBEIG_FORCING_SHIFT) {
        const scalar s_nu = collision->moments
                                ? scalar_of(moment_scheme_named_rate(collision->moments))
                                : node.rates.s_nu;
        add_difference(collision, &node, force, forcing == LBEIG_FORCING_EDM ? scalar_of(1) : s_nu,
                       added);
    }
    for (int axis = 0; axis < 3; axis++) {
        halfway[axis] =
            plus(node.momentum[axis], times(forcing == LBEIG_FORCING_GUO ? 0 : 0.5, force[axis]));
        readings[READINGS * q + axis] = minus(force[axis], uniform_force(collision, given, axis));
    }
    for (int j = 0; j < q; j++) {
        results[j] = plus(change[j], plus(added[j], force_term(lattice, j, node.force)));
        readings[READ_EQUILIBRIUM * q + j] = minus(node.equilibrium[j], minus(seen[j], f[j]));
        readings[READ_MOMENTUM * q + j] = along(lattice->c[j], halfway);
    }
}

/* What a formula does to the uniform state is raised with the strength, as the sides are. */
void collide_node(const void *context, const scalar *given, const scalar *f, scalar *results) {
    const struct collision *collision = context;
    const int q = collision->lattice->q;
    collide(collision, given, f, results);
    if (!collision->moves_base) {
        return;
    }
    scalar idle[GIVEN_COUNT] = {{0}}, uniform[MAX_Q], moved[(1 + READINGS) * MAX_Q + 3];
    memcpy(idle + GIVEN_TIME, given + GIVEN_TIME, (GIVEN_FIELD - GIVEN_TIME) * sizeof *idle);
    for (int j = 0; j < q; j++) {
        uniform[j] = scalar_of(collision->base[j]);
    }
    collide(collision, idle, uniform, moved);
    for (int j = 0; j < q; j++) {
        add_product(&results[j], minus(given[GIVEN_STRENGTH], 1), moved[j]);
    }
}

/* ---- The same functions on numbers ---- */

static void to_scalars(int count, const double *numbers, scalar *scalars) {
    for (int i = 0; i < count; i++) {
        scalars[i] = scalar_of(numbers[i]);
    }
}

static void to_numbers(int count, const scalar *scalars, double *numbers) {
    for (int i = 0; i < count; i++) {
        numbers[i] = scalars[i].number;
    }
}

void collision_equilibrium_of(const struct collision *self, const double *conserved, double *f) {
    scalar moments[MAX_CONSERVED], populations[MAX_Q];
    to_scalars(self->lattice->conserved, conserved, moments);
    find_equilibrium(self, moments, NULL, populations);
    to_numbers(self->lattice->q, populations, f);
}

void collision_flow_equilibrium(const struct collision *self, double density,
                                const double velocity[3], double *f) {
    double conserved[MAX_CONSERVED];
    memcpy(conserved, self->conserved, sizeof conserved);
    conserved[0] = density;
    for (int axis = 0; axis < self->lattice->dimension; axis++) {
        conserved[1 + axis] = collision_inertia(self, density) * velocity[axis];
    }
    collision_equilibrium_of(self, conserved, f);
}

static void add_half_drives(const struct collision *collision, const scalar *given,
                            scalar *conserved) {
    const struct lattice *lattice = collision->lattice;
    add_half_sources(collision, given[GIVEN_STRENGTH], conserved, NULL);
    for (int axis = 0; lattice->fluid_q > 0 && axis < lattice->dimension; axis++) {
        add_product(&conserved[1 + axis], 0.5, uniform_force(collision, given, axis));
    }
}

void find_observed(const struct collision *collision, const scalar *given, const scalar *departure,
                   scalar *conserved) {
    const struct lattice *lattice = collision->lattice;
    for (int m = 0; m < lattice->conserved; m++) {
        conserved[m] =
            plus(collision->conserved[m], moment_of(lattice, lattice->invariant[m], departure));
    }
    add_half_drives(collision, given, conserved);
}

void collision_conserved_of(const struct collision *self, const double *departure,
                            double *conserved) {
    const struct lattice *lattice = self->lattice;
    double numbers[GIVEN_EVERYWHERE];
    scalar given[GIVEN_EVERYWHERE], moments[MAX_CONSERVED];
    collision_give(self, 1, numbers);
    to_scalars(GIVEN_EVERYWHERE, numbers, given);
    for (int m = 0; m < lattice->conserved; m++) {
        moments[m] =
            scalar_of(self->conserved[m] + short_dot(lattice->q, lattice->invariant[m], departure));
    }
    add_half_drives(self, given, moments);
    to_numbers(self->lattice->conserved, moments, conserved);
}

lbeig_status collision_trace_equilibrium(const struct collision *self, struct program **program,
                                         lbeig_error *error) {
    SCOPED(trace_release) struct trace trace = {0};
    scalar moments[MAX_CONSERVED], f[MAX_Q];
    trace_inputs(&trace, 0, self->lattice->conserved, moments);
    find_equilibrium(self, moments, NULL, f);
    return trace_compile(&trace, self->lattice->q, f, program, error);
}

void equilibrium_slopes(const struct program *program, const double conserved[MAX_CONSERVED],
                        int moment, double *slopes) {
    scalar moments[MAX_CONSERVED], unit[MAX_CONSERVED] = {{0}}, f[MAX_Q];
    to_scalars(MAX_CONSERVED, conserved, moments);
    unit[moment] = scalar_of(1);
    program_differentiate(program, moments, unit, f);
    to_numbers(program->outputs, f, slopes);
}

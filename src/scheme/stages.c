/* From the functions of a collision to the kernels of its stages. */
#include "base/vector.h"
#include "scheme/methods.h"
#include "scheme/moments.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* ---- One node ---- */

void given_force(const struct collision *collision, const scalar *given, scalar force[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const bool acts = collision->force[axis] != 0 || collision->force_varies;
        force[axis] = acts ? given[GIVEN_FORCE + axis] : scalar_of(0);
    }
}

void collision_give(const struct collision *self, double strength, double given[GIVEN_EVERYWHERE]) {
    for (int axis = 0; axis < 3; axis++) {
        given[GIVEN_FORCE + axis] = strength * self->force[axis];
    }
    given[GIVEN_STRENGTH] = strength;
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
    moment_scheme_add_half_sources(collision->moments, given[GIVEN_STRENGTH], conserved, added);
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

/* Sets all that an equilibrium may read. */
static void describe_node(const struct collision *collision, const scalar *conserved,
                          const scalar force[3], struct node_state *node) {
    const struct lattice *lattice = collision->lattice;
    memcpy(node->conserved, conserved, (size_t)lattice->conserved * sizeof *conserved);
    node->density = conserved[0];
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
    describe_node(collision, conserved, force, &node);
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

/* Gives what the collision adds to each population, and then the readings. */
static void collide(const void *context, const scalar *given, const scalar *f, scalar *results) {
    const struct collision *collision = context;
    const struct lattice *lattice = collision->lattice;
    const int q = lattice->q;
    scalar *readings = results + q, *change = readings + READ_CHANGE * q;
    scalar conserved[MAX_CONSERVED], force[3], halfway[3], added[MAX_Q] = {{0}};
    struct node_state node = {.f = f};
    find_conserved(collision, given, f, conserved, added);
    given_force(collision, given, force);
    describe_node(collision, conserved, force, &node);
    moment_scheme_add_half_sources(collision->moments, given[GIVEN_STRENGTH], conserved, added);
    collision->equilibrium(collision, &node, node.equilibrium);
    for (int j = 0; j < q; j++) {
        node.f_neq[j] = minus(f[j], node.equilibrium[j]);
    }
    find_node_rates(collision, &node);
    collision->collide(collision, &node, change);
    if (!collision->is_marched) {
        conserve(lattice, change);
    }
    for (int axis = 0; axis < 3; axis++) {
        halfway[axis] = plus(node.momentum[axis], times(0.5, force[axis]));
    }
    for (int j = 0; j < q; j++) {
        results[j] = plus(change[j], plus(added[j], force_term(lattice, j, force)));
        readings[READ_EQUILIBRIUM * q + j] = node.equilibrium[j];
        readings[READ_MOMENTUM * q + j] = along(lattice->c[j], halfway);
    }
}

/* ---- Kernels ---- */

/* What a function gives at the uniform state, and what it should, may differ by so many roundings
 * of the largest population. */
#define STEADY_ROUNDINGS 64

/* Traces `body` on the populations of so many nodes. Its results then become their departures from
 * `expected`, in `trace`. */
static lbeig_status trace_departures(const struct collision *collision, kernel_body *body,
                                     const void *context, int nodes, int rows,
                                     const double *expected, struct trace *trace, scalar *results,
                                     lbeig_error *error) {
    const int q = collision->lattice->q, count = GIVEN_COUNT + nodes * q;
    scalar inputs[count], uniform[count];
    double base[count], at_base[rows], largest = 0;
    for (int i = 0; i < count; i++) {
        base[i] = i < GIVEN_COUNT ? 0 : collision->base[(i - GIVEN_COUNT) % q];
        uniform[i] = scalar_of(base[i]);
        largest = fmax(largest, fabs(base[i]));
    }
    struct trace plain = {0};
    SCOPED(free_at) struct program *program = NULL;
    trace_inputs(&plain, 0, count, inputs);
    body(context, inputs, inputs + GIVEN_COUNT, results);
    const lbeig_status status = trace_compile(&plain, rows, results, &program, error);
    trace_release(&plain);
    TRY(status);
    trace_inputs(trace, 0, count, inputs);
    if (collision->is_linear) {
        uniform[GIVEN_STRENGTH] = inputs[GIVEN_STRENGTH]; /* a factor, and no departure */
        inputs[GIVEN_STRENGTH] = scalar_of(0);
        program_differentiate(program, uniform, inputs, results);
    } else {
        program_depart(program, base, inputs, at_base, results);
    }
    for (int i = 0; i < rows && !collision->is_linear; i++) {
        const double offset = at_base[i] - expected[i];
        const bool is_rounding = fabs(offset) <= STEADY_ROUNDINGS * DBL_EPSILON * largest;
        results[i] = plus(results[i], is_rounding ? 0 : offset);
    }
    return LBEIG_OK;
}

static lbeig_status compile_into(struct arena *arena, const struct trace *trace, int count,
                                 const scalar *results, const struct program **program,
                                 lbeig_error *error) {
    struct program *made = NULL;
    TRY(trace_compile(trace, count, results, &made, error));
    *program = arena_adopt(arena, made);
    return arena_status(arena, error);
}

/* The kernel has its sizes already. */
static lbeig_status compile_kernel(const struct trace *trace, const scalar *results,
                                   struct arena *arena, struct kernel *kernel, lbeig_error *error) {
    TRY(compile_into(arena, trace, kernel->rows, results, &kernel->value, error));
    assert(kernel->rows > 0);
    const int count = GIVEN_COUNT + kernel->columns;
    scalar inputs[count], slopes[count], derivatives[kernel->rows];
    SCOPED(trace_release) struct trace tangent = {0};
    memset(slopes, 0, sizeof slopes);
    trace_inputs(&tangent, 0, count, inputs);
    trace_inputs(&tangent, count, kernel->columns, slopes + GIVEN_COUNT);
    program_differentiate(kernel->value, inputs, slopes, derivatives);
    return compile_into(arena, &tangent, kernel->rows, derivatives, &kernel->tangent, error);
}

lbeig_status kernel_create(const struct collision *collision, kernel_body *body,
                           const void *context, int nodes, struct arena *arena,
                           struct kernel *kernel, lbeig_error *error) {
    const int q = collision->lattice->q;
    SCOPED(trace_release) struct trace trace = {0};
    scalar results[MAX_Q];
    *kernel = (struct kernel){.rows = q, .columns = nodes * q};
    TRY(trace_departures(collision, body, context, nodes, q, collision->base, &trace, results,
                         error));
    return compile_kernel(&trace, results, arena, kernel, error);
}

void kernel_apply(const struct kernel *kernel, const double *inputs, double *results) {
    const struct view in = {(double *)inputs, GIVEN_COUNT + kernel->columns, 0, 1};
    program_run(kernel->value, 1, &in, (struct view){results, kernel->rows, 0, 1});
}

/* Each column is a node of a block, whose slopes are a window on a row that has one 1. */
void kernel_jacobian(const struct kernel *kernel, const double *inputs, double *matrix) {
    const int columns = kernel->columns;
    double unit[2 * columns];
    memset(unit, 0, sizeof unit);
    unit[columns] = 1;
    const struct view in[] = {{(double *)inputs, GIVEN_COUNT + columns, 0, 1},
                              {unit + columns, columns, -1, 1}};
    program_run(kernel->tangent, (size_t)columns, in,
                (struct view){matrix, kernel->rows, 1, columns});
}

/* ---- Stages ---- */

/* The index of a value among the fields, which it joins if it is new. */
static int field_of(struct collision *self, scalar *fields, scalar value) {
    int field = 0;
    while (field < self->field_count && fields[field].index != value.index) {
        field++;
    }
    fields[field] = value;
    self->field_count += field == self->field_count;
    return field;
}

/* Makes taps of the neighbours that the next stage reads, and fields of what those read. */
static lbeig_status find_taps(struct collision *self, struct trace *trace, scalar *fields,
                              lbeig_error *error) {
    const int first_input = GIVEN_COUNT + self->lattice->q;
    struct tap tap;
    scalar value;
    int reach = 0;
    while (trace_cut(trace, self->stage_count, first_input + self->tap_count, &value, tap.offset)) {
        if (self->tap_count == MAX_Q) {
            return REFUSE(error, NULL, "a collision may read %d values at its neighbours", MAX_Q);
        }
        tap.field = field_of(self, fields, value);
        self->taps[self->tap_count++] = tap;
        reach = largest_component(tap.offset) > reach ? largest_component(tap.offset) : reach;
    }
    self->reach += reach;
    return LBEIG_OK;
}

/* Cuts the trace at its neighbours. The stage that leaves none is the last. */
static lbeig_status find_stages(struct collision *self, struct trace *trace, const scalar *results,
                                lbeig_error *error) {
    const int q = self->lattice->q;
    scalar fields[MAX_Q] = {{0}};
    size_t capacity = 0;
    self->taps = arena_allocate(&self->arena, MAX_Q, sizeof *self->taps);
    for (int first_tap = 0, is_last = false; !is_last;) {
        (void)arena_reserve(&self->arena, &self->stages, &capacity, (size_t)self->stage_count + 2,
                            sizeof *self->stages);
        TRY(arena_status(&self->arena, error));
        struct stage *stage = &self->stages[self->stage_count++];
        *stage = (struct stage){
            first_tap, self->field_count, {.columns = q + self->tap_count}, self->uniform_size};
        first_tap = self->tap_count;
        TRY(find_taps(self, trace, fields, error));
        is_last = self->tap_count == first_tap;
        stage->kernel.rows = is_last ? q : self->field_count - stage->first_field;
        self->uniform_size += (size_t)(stage->kernel.rows * stage->kernel.columns);
        TRY(compile_kernel(trace, is_last ? results : fields + stage->first_field, &self->arena,
                           &stage->kernel, error));
    }
    struct stage *readings = &self->stages[self->stage_count];
    *readings = (struct stage){.kernel = {READINGS * q, .columns = q + self->tap_count},
                               self->uniform_size};
    return compile_kernel(trace, results + q, &self->arena, &readings->kernel, error);
}

static lbeig_status trace_stages(struct collision *self, struct trace *trace, lbeig_error *error) {
    const struct lattice *lattice = self->lattice;
    const int q = lattice->q, rows = (1 + READINGS) * q;
    double expected[rows];
    scalar results[rows];
    memset(expected, 0, sizeof expected);
    for (int j = 0; j < q; j++) {
        expected[(1 + READ_EQUILIBRIUM) * q + j] = self->base[j];
        for (int axis = 0; axis < lattice->dimension && lattice->fluid_q > 0; axis++) {
            expected[(1 + READ_MOMENTUM) * q + j] +=
                lattice->c[j][axis] * self->conserved[1 + axis];
        }
    }
    TRY(trace_departures(self, collide, self, 1, rows, expected, trace, results, error));
    return find_stages(self, trace, results, error);
}

/* Sets the inputs of the kernels where every node has the populations f. */
static void gather_uniform(const struct collision *self, const double *f, double *inputs) {
    const int q = self->lattice->q;
    double fields[MAX_Q];
    memset(inputs, 0, GIVEN_COUNT * sizeof *inputs);
    inputs[GIVEN_STRENGTH] = 1;
    for (int j = 0; j < q; j++) {
        inputs[GIVEN_COUNT + j] = f[j] - self->base[j];
    }
    for (const struct stage *stage = self->stages; stage < collision_last(self); stage++) {
        kernel_apply(&stage->kernel, inputs, fields + stage->first_field);
        for (int t = stage[1].first_tap; q + t < stage[1].kernel.columns; t++) {
            inputs[GIVEN_COUNT + q + t] = fields[self->taps[t].field];
        }
    }
}

void collision_jacobians(const struct collision *self, const double *f, double *jacobians) {
    double inputs[GIVEN_COUNT + 2 * MAX_Q];
    gather_uniform(self, f, inputs);
    for (const struct stage *stage = self->stages; stage <= collision_last(self); stage++) {
        kernel_jacobian(&stage->kernel, inputs, jacobians + stage->start);
    }
    const struct stage *last = collision_last(self);
    for (int j = 0; j < last->kernel.rows; j++) {
        jacobians[last->start + (size_t)(j * last->kernel.columns + j)] += 1;
    }
}

/* A step of the cube root of rounding leaves an error of about as much in a difference. Where there
 * is no derivative the error does not shrink, so the root of the step lies far from both. */
bool collision_is_smooth(const struct collision *self) {
    const double step = cbrt(DBL_EPSILON);
    double inputs[GIVEN_COUNT + 4 * MAX_Q], results[3][MAX_Q];
    bool is_smooth = true;
    for (const struct stage *stage = self->stages; stage <= collision_last(self); stage++) {
        const struct kernel *kernel = &stage->kernel;
        double *slopes = inputs + GIVEN_COUNT + kernel->columns;
        gather_uniform(self, self->base, inputs);
        random_fill(&(uint64_t){1}, (size_t)kernel->columns, slopes);
        program_run(kernel->tangent, 1,
                    &(struct view){inputs, GIVEN_COUNT + 2 * kernel->columns, 0, 1},
                    (struct view){results[0], kernel->rows, 0, 1});
        kernel_apply(kernel, inputs, results[1]);
        short_add(kernel->columns, step, slopes, inputs + GIVEN_COUNT);
        kernel_apply(kernel, inputs, results[2]);
        for (int i = 0; i < kernel->rows; i++) {
            const double miss = (results[2][i] - results[1][i]) / step - results[0][i];
            is_smooth = is_smooth && fabs(miss) <= sqrt(step);
        }
    }
    return is_smooth;
}

static lbeig_status find_uniform(struct collision *self, lbeig_error *error) {
    const struct kernel *readings = &self->stages[self->stage_count].kernel;
    const size_t size = self->uniform_size + (size_t)(readings->rows * readings->columns);
    self->uniform = arena_allocate(&self->arena, size, sizeof *self->uniform);
    TRY(arena_status(&self->arena, error));
    collision_jacobians(self, self->base, self->uniform);
    double inputs[GIVEN_COUNT + 2 * MAX_Q];
    gather_uniform(self, self->base, inputs);
    kernel_jacobian(readings, inputs, self->uniform + self->uniform_size);
    self->matrix = self->uniform + collision_last(self)->start;
    static const struct isometry reversal = {{0, 1, 2}, {-1, -1, -1}};
    self->is_even = collision_find_images(self, &reversal, &(struct images){0});
    return LBEIG_OK;
}

lbeig_status collision_compile(struct collision *self, lbeig_error *error) {
    arena_release(&self->arena);
    self->stages = NULL;
    self->stage_count = self->field_count = self->tap_count = self->reach = 0;
    self->uniform_size = 0;
    TRY(self->moments ? LBEIG_OK : method_prepare(self, error));
    collision_equilibrium_of(self, self->conserved, self->base);
    SCOPED(trace_release) struct trace trace = {0};
    const lbeig_status status = trace_stages(self, &trace, error);
    return status == LBEIG_OK ? find_uniform(self, error) : status;
}

lbeig_status collision_plan(struct collision *self, struct lattice *lattice,
                            const lbeig_problem *problem, const double extent[3],
                            lbeig_error *error) {
    *self = (struct collision){lattice, .force_varies = problem->clock, .eps_j2 = USUAL_EPS_J2};
    memcpy(self->force, problem->force, sizeof self->force);
    TRY_OR_UNDO(problem->scheme ? moment_scheme_plan(self, lattice, problem, extent, error)
                                : method_plan(self, problem, error),
                collision_release(self));
    return LBEIG_OK;
}

void collision_release(struct collision *self) {
    arena_release(&self->arena);
    free(self->moments);
    *self = (struct collision){0};
}

const struct stage *collision_stage_of(const struct collision *self, int field) {
    const struct stage *stage = self->stages;
    while (stage[1].first_field <= field) {
        stage++;
    }
    return stage;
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
    scalar force[3];
    moment_scheme_add_half_sources(collision->moments, given[GIVEN_STRENGTH], conserved, NULL);
    given_force(collision, given, force);
    for (int axis = 0; lattice->fluid_q > 0 && axis < lattice->dimension; axis++) {
        add_product(&conserved[1 + axis], 0.5, force[axis]);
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

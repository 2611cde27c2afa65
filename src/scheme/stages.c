/* From the functions of a collision to the kernels of its stages. */
#include "base/vector.h"
#include "scheme/methods.h"
#include "scheme/moments.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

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
    self->node_force = (struct kernel){3, .columns = q + self->tap_count};
    TRY(self->has_node_force ? compile_into(&self->arena, trace, 3, results + (1 + READINGS) * q,
                                            &self->node_force.value, error)
                             : LBEIG_OK);
    return compile_kernel(trace, results + q, &self->arena, &readings->kernel, error);
}

static lbeig_status trace_stages(struct collision *self, struct trace *trace, lbeig_error *error) {
    const struct lattice *lattice = self->lattice;
    const int q = lattice->q, rows = (1 + READINGS) * q + 3;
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
    TRY(trace_departures(self, collide_node, self, 1, rows, expected, trace, results, error));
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

/* Where there is a derivative, a difference tends to it as its step shrinks, until rounding takes
 * over. So one of these steps must come within the tolerance, both ways. */
static const double trial_steps[] = {1e-6, 1e-9, 1e-12};
#define SLOPE_TOLERANCE 1e-3

static bool meets_slope(const struct kernel *kernel, const double *given, double step) {
    const int count = GIVEN_COUNT + kernel->columns;
    double inputs[GIVEN_COUNT + 4 * MAX_Q], results[3][MAX_Q];
    memcpy(inputs, given, (size_t)count * sizeof *inputs);
    random_fill(&(uint64_t){1}, (size_t)kernel->columns, inputs + count);
    program_run(kernel->tangent, 1, &(struct view){inputs, count + kernel->columns, 0, 1},
                (struct view){results[0], kernel->rows, 0, 1});
    kernel_apply(kernel, inputs, results[1]);
    short_add(kernel->columns, step, inputs + count, inputs + GIVEN_COUNT);
    kernel_apply(kernel, inputs, results[2]);
    const double allowed =
        SLOPE_TOLERANCE * fmax(vector_largest((size_t)kernel->rows, results[0]), 1);
    bool meets = isfinite(allowed);
    for (int i = 0; i < kernel->rows; i++) {
        meets = meets && fabs((results[2][i] - results[1][i]) / step - results[0][i]) <= allowed;
    }
    return meets;
}

bool collision_is_smooth_at(const struct collision *self, const double *inputs) {
    for (const struct stage *stage = self->stages; stage <= collision_last(self); stage++) {
        bool meets = false;
        for (size_t i = 0; i < sizeof trial_steps / sizeof *trial_steps && !meets; i++) {
            meets = meets_slope(&stage->kernel, inputs, trial_steps[i]) &&
                    meets_slope(&stage->kernel, inputs, -trial_steps[i]);
        }
        if (!meets) {
            return false;
        }
    }
    return true;
}

bool collision_is_smooth(const struct collision *self) {
    if (!self->collide) {
        return true; /* It is known only by its Jacobian. */
    }
    double inputs[GIVEN_COUNT + 2 * MAX_Q];
    gather_uniform(self, self->base, inputs);
    return collision_is_smooth_at(self, inputs);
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
    TRY(self->moments || self->built_in ? LBEIG_OK : method_prepare(self, error));
    collision_equilibrium_of(self, self->conserved, self->base);
    SCOPED(trace_release) struct trace trace = {0};
    const lbeig_status status = trace_stages(self, &trace, error);
    return status == LBEIG_OK ? find_uniform(self, error) : status;
}

static lbeig_status plan(struct collision *self, struct lattice *lattice,
                         const lbeig_problem *problem, lbeig_error *error) {
    const lbeig_scheme *formulas = problem->scheme ? problem->scheme : problem->collision.formulas;
    if ((unsigned)problem->forcing > LBEIG_FORCING_SHIFT) {
        return REFUSE(error, "forcing", "%d is not a kind of forcing", (int)problem->forcing);
    }
    self->forcing = problem->forcing || !formulas ? problem->forcing : formulas->forcing;
    self->has_sources = formulas && formula_is_given(formulas->force);
    self->has_node_force = self->has_force_field || self->has_sources;
    if (self->forcing == LBEIG_FORCING_SHIFT && !problem->scheme &&
        problem->collision.kind != LBEIG_BGK) {
        return REFUSE(error, "forcing", "shift is defined for bgk alone; edm is much like it");
    }
    const bool has_force =
        self->has_node_force || self->force_varies || !is_zero_vector(self->force);
    self->forcing = has_force && self->forcing ? self->forcing : LBEIG_FORCING_SIMPLE;
    return (problem->scheme ? moment_scheme_plan
            : formulas      ? named_collision_plan
                            : method_plan)(self, lattice, problem, error);
}

lbeig_status collision_plan(struct collision *self, struct lattice *lattice,
                            const lbeig_problem *problem, const double low[3],
                            const double extent[3], lbeig_error *error) {
    *self = (struct collision){lattice, .force_varies = problem->clock,
                               .has_force_field = problem->force_field, .eps_j2 = USUAL_EPS_J2};
    memcpy(self->force, problem->force, sizeof self->force);
    memcpy(self->low, low, sizeof self->low);
    memcpy(self->extent, extent, sizeof self->extent);
    TRY_OR_UNDO(plan(self, lattice, problem, error), collision_release(self));
    return LBEIG_OK;
}

void collision_release(struct collision *self) {
    arena_release(&self->arena);
    if (self->built_in) {
        arena_release(&self->built_in->arena);
    }
    free(self->built_in);
    free(self->moments);
    *self = (struct collision){0};
}

bool collision_varies_by_node(const struct collision *self) {
    return self->has_force_field || (self->depends & ON_POSITION);
}

double collision_draw_position(const struct collision *self, int axis, uint64_t *seed) {
    const double share = (1 + random_uniform(seed)) / 2;
    return isnan(self->extent[axis]) ? 0 : self->low[axis] + share * self->extent[axis];
}

const struct stage *collision_stage_of(const struct collision *self, int field) {
    const struct stage *stage = self->stages;
    while (stage[1].first_field <= field) {
        stage++;
    }
    return stage;
}

/* Calling a step, and what a few calls tell about it. */
#include "base/threads.h"
#include "operator/own/own_step.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <string.h>

/* The largest entry of a disturbance over that of the state. Near the cube root of the rounding
 * unit, it balances rounding against the error of a central difference. A power of 2 is added to a
 * float exactly. */
#define DOUBLE_PROBE 4e-6
#define SINGLE_PROBE 0x1p-8

/* Populations are of this size even where a code stores only their departures from rest. */
#define LEAST_POPULATION_SCALE 0.25

/* A stirred state has risen by up to this share of the scale. */
#define STIR 0.01

/* Second differences over the first share of the scale exceed the second only by the rounding of a
 * float. They do so in about half of the entries, and a kink does in far fewer than the third. */
#define NOISE_PROBE 1e-6
#define LEAST_NOISE 1e-10
#define NOISY_SHARE 0.05

/* Threads may add up in any order, which changes a result by so many roundings. */
#define REPEAT_ROUNDINGS 16

/* The differences of a smooth step agree to about the probe, and so within this many probes. */
#define DOUBLE_ROUGHNESS 250
#define SINGLE_ROUGHNESS 12

/* A linear step departs from linearity by no more than this, relative to its result. */
#define NONLINEARITY 1e-10

/* A vector of zeros is probed as one of this size, which keeps the difference finite. */
#define LEAST_ENTRY 1e-200

/* The least growth that shows, with a matrix, without one, and in single precision. The errors of
 * the entries mostly cancel in a mode that spans many nodes. */
#define MATRIX_BAND 1e-8
#define DIFFERENCE_BAND 1e-7
#define SINGLE_BAND 1e-5
#define SMALL_GRID_BAND 6 /* times the error of an entry, over the root of the nodes */

/* The residual that differences can reach, in units of their accuracy. */
#define DOUBLE_RESIDUALS 90
#define SINGLE_RESIDUALS 20

/* ---- The array ---- */

static lbeig_status read_axes(struct own_step *self, lbeig_error *error) {
    static const char letters[] = "xyzj";
    const char *axes = self->given.axes;
    const int count = (int)strlen(axes);
    unsigned seen = 0;
    double size = 1;
    for (int i = count - 1; i >= 0; i--) {
        const char *letter = strchr(letters, tolower((unsigned char)axes[i]));
        const int axis = letter ? (int)(letter - letters) : 0;
        if (!letter || count > 4 || (seen & 1U << axis)) {
            return REFUSE(error, NULL,
                          "axes '%.20s' must have a letter for each axis of the array, none twice: "
                          "x, y, z, and j for the populations, as in 'jxy'",
                          axes);
        }
        seen |= 1U << axis;
        self->order[4 - count + i] = axis;
        self->stride[axis] = (size_t)fmax(size, 1);
        size *= (double)self->given.shape[i];
        self->size[axis] = (int)fmin((double)self->given.shape[i], INT_MAX);
    }
    for (int axis = 0, unused = 0; axis < 4; axis++) {
        self->order[unused] = seen & 1U << axis ? self->order[unused] : axis;
        unused += !(seen & 1U << axis) && unused < 3;
    }
    self->dimension = __builtin_popcount(seen & 7);
    if ((seen & 7) != (1U << self->dimension) - 1 || self->dimension == 0) {
        return REFUSE(error, NULL, "axes '%s' must have x, and y if it has z", axes);
    }
    if (size != (double)self->given.size) {
        return REFUSE(error, NULL, "the shape has %.0f entries, and the size is %zu", size,
                      self->given.size);
    }
    return self->size[POPULATION_AXIS] <= MAX_Q
               ? LBEIG_OK
               : REFUSE(error, NULL, "axes '%s' gives a node %d populations, and the most is %d",
                        axes, self->size[POPULATION_AXIS], MAX_Q);
}

lbeig_status own_step_plan(struct own_step *self, const lbeig_step *given, lbeig_error *error) {
    if (!given->function || given->size == 0 || given->size > INT_MAX) {
        return REFUSE(error, NULL, "a step needs a function, and a size from 1 to %d", INT_MAX);
    }
    *self = (struct own_step){*given, 1, {1, 1, 1, 1}, .stride = {1, 1, 1, 1}};
    if (given->axes) {
        return read_axes(self, error);
    }
    self->size[0] = (int)given->size;
    return LBEIG_OK;
}

void own_step_destroy(struct own_step *self) {
    if (self) {
        free(self->jacobian.start);
        free(self->jacobian.column);
        free(self->jacobian.value);
        arena_release(&self->arena);
        free(self);
    }
}

/* ---- Calls ---- */

lbeig_status own_step_call(const struct own_step *self, const double *before, double *after,
                           lbeig_error *error) {
    /* The caller's step gets all its threads, even while an iteration does without. */
    const bool withheld = threads_are_withheld();
    threads_release(withheld);
    const int code = self->given.function(self->given.context, before, after);
    if (withheld) {
        threads_withhold(0);
    }
    return code ? FAIL(error, LBEIG_STOPPED, "the step function returned %d", code) : LBEIG_OK;
}

/* result = F(from + h x). */
static lbeig_status call_along(const struct own_step *self, const double *from, double h,
                               const double *x, double *result, lbeig_error *error) {
    for (size_t i = 0; i < self->given.size; i++) {
        self->input[i] = from[i] + h * x[i];
    }
    return own_step_call(self, self->input, result, error);
}

lbeig_status own_step_differentiate(const struct own_step *self, const double *x, double *y,
                                    lbeig_error *error) {
    const double h = self->probe / fmax(vector_largest(self->given.size, x), LEAST_ENTRY);
    TRY(call_along(self, self->state, h, x, self->plus, error));
    TRY(call_along(self, self->state, -h, x, self->minus, error));
    for (size_t i = 0; i < self->given.size; i++) {
        y[i] = (self->plus[i] - self->minus[i]) * (0.5 / h);
    }
    return LBEIG_OK;
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    const struct own_step *self = context;
    return (self->given.state ? own_step_differentiate : own_step_call)(self, x, y, error);
}

void own_step_operator(const struct own_step *self, struct linop *op) {
    *op = (struct linop){self->given.size, .context = (void *)self, apply};
}

/* Entries only rise, so that no population turns negative and no sum cancels. */
void own_step_stir(const struct own_step *self, uint64_t seed) {
    for (size_t i = 0; i < self->given.size; i++) {
        self->input[i] = self->state[i] + STIR * self->scale * (1 + random_uniform(&seed)) / 2;
    }
}

double own_step_band(const struct own_step *self) {
    const double nodes = (double)box_cells(self->size);
    return self->is_single      ? fmax(SINGLE_BAND, SMALL_GRID_BAND * self->accuracy / sqrt(nodes))
           : !self->given.state ? 0
           : self->is_local     ? MATRIX_BAND
                                : DIFFERENCE_BAND;
}

double own_step_tolerance(const struct own_step *self) {
    return (self->is_single ? SINGLE_RESIDUALS : DOUBLE_RESIDUALS) * self->accuracy;
}

/* ---- The examination ---- */

struct words {
    char text[96];
};

static struct words name_entry(const struct own_step *self, size_t entry) {
    struct words name;
    int x[3];
    const int j = own_step_locate(self, entry, x);
    if (self->given.axes) {
        (void)snprintf(name.text, sizeof name.text, "population %d of the node (%d, %d, %d)", j,
                       x[0], x[1], x[2]);
    } else {
        (void)snprintf(name.text, sizeof name.text, "entry %zu", entry);
    }
    return name;
}

/* Vectors of the size of a state. */
struct examination {
    struct own_step *step;
    size_t size;
    double *at_state, *random, *work;
};

static lbeig_status measure_drift(const struct examination *self, lbeig_error *error) {
    struct own_step *step = self->step;
    TRY(own_step_call(step, step->state, self->at_state, error));
    for (size_t i = 0; i < self->size; i++) {
        if (!isfinite(step->state[i]) || !isfinite(self->at_state[i])) {
            return REFUSE(error, NULL, "the state, or the step from it, is not finite in %s",
                          name_entry(step, i).text);
        }
        step->drift = fmax(step->drift, fabs(self->at_state[i] - step->state[i]) / step->scale);
    }
    return LBEIG_OK;
}

/* What a step remembers of another state shows in the first of these calls, and a clock or a random
 * number in both. */
static lbeig_status check_repeats(const struct examination *self, lbeig_error *error) {
    const struct own_step *step = self->step;
    const double allowed = REPEAT_ROUNDINGS * DBL_EPSILON * step->scale;
    own_step_stir(step, 1);
    TRY(own_step_call(step, step->input, self->work, error));
    for (int repeat = 0; repeat < 2; repeat++) {
        TRY(own_step_call(step, step->state, self->work, error));
        for (size_t i = 0; i < self->size; i++) {
            if (!(fabs(self->work[i] - self->at_state[i]) <= allowed)) {
                return REFUSE(error, NULL,
                              "the step gives two results for one state, %.1e apart in %s, so it "
                              "is random, counts time or keeps a hidden state; switch off any "
                              "noise and ramp, and put all that it remembers into the array",
                              fabs(self->work[i] - self->at_state[i]), name_entry(step, i).text);
            }
        }
    }
    return LBEIG_OK;
}

static lbeig_status measure_precision(const struct examination *self, lbeig_error *error) {
    struct own_step *step = self->step;
    const double h = NOISE_PROBE * step->scale;
    own_step_stir(step, 1);
    memcpy(self->work, step->input, self->size * sizeof *self->work);
    TRY(call_along(step, self->work, h, self->random, step->plus, error));
    TRY(call_along(step, self->work, -h, self->random, step->minus, error));
    vector_add(self->size, 1, step->minus, step->plus);
    TRY(own_step_call(step, self->work, step->minus, error));
    double noisy = 0;
    for (size_t i = 0; i < self->size; i++) {
        noisy += fabs(step->plus[i] - 2 * step->minus[i]) > LEAST_NOISE * step->scale;
    }
    step->is_single = noisy > NOISY_SHARE * (double)self->size;
    step->rounding = 2 * (step->is_single ? FLT_EPSILON : DBL_EPSILON) * step->scale;
    step->probe = !step->given.state ? step->scale
                  : step->is_single  ? SINGLE_PROBE * exp2(round(log2(step->scale)))
                                     : DOUBLE_PROBE * step->scale;
    step->accuracy = step->rounding / step->probe;
    return LBEIG_OK;
}

/* Compares the central difference along a random vector with a shorter one to one side. They differ
 * at a kink, and where the probe is too large for some entries or too small for rounding. */
static lbeig_status check_smoothness(const struct examination *self, lbeig_error *error) {
    const struct own_step *step = self->step;
    const double h = step->probe / 4;
    TRY(own_step_differentiate(step, self->random, self->work, error));
    TRY(call_along(step, step->state, h, self->random, step->plus, error));
    const double allowed = (step->is_single ? SINGLE_ROUGHNESS : DOUBLE_ROUGHNESS) * step->probe /
                           step->scale * fmax(vector_largest(self->size, self->work), 1);
    for (size_t i = 0; i < self->size; i++) {
        if (!(fabs((step->plus[i] - self->at_state[i]) / h - self->work[i]) <= allowed)) {
            return REFUSE(error, NULL,
                          "the step is not smooth: differences find no derivative of %s at this "
                          "state; remove any limiter or clipping, and scale all entries to about 1",
                          name_entry(step, i).text);
        }
    }
    return LBEIG_OK;
}

/* F(-2 x) = -2 F(x) fails for a constant term, as for any power but the first. */
static lbeig_status check_linearity(const struct examination *self, lbeig_error *error) {
    const struct own_step *step = self->step;
    TRY(call_along(step, step->state, 1, self->random, step->plus, error));
    TRY(call_along(step, step->state, -2, self->random, step->minus, error));
    const double allowed = NONLINEARITY * vector_largest(self->size, step->minus);
    for (size_t i = 0; i < self->size; i++) {
        if (!(fabs(step->minus[i] + 2 * step->plus[i]) <= allowed)) {
            return REFUSE(error, NULL,
                          "the step is not linear in %s; give it a state to be linearised about",
                          name_entry(step, i).text);
        }
    }
    return LBEIG_OK;
}

lbeig_status own_step_examine(struct own_step *self, lbeig_error *error) {
    const size_t size = self->given.size;
    self->state = arena_allocate(&self->arena, 4 * size, sizeof *self->state);
    SCOPED(free_at) double *vectors = allocate(3 * size, sizeof *vectors);
    TRY_ALLOCATED(self->state && vectors, error);
    self->input = self->state + size;
    self->plus = self->input + size;
    self->minus = self->plus + size;
    if (self->given.state) {
        memcpy(self->state, self->given.state, size * sizeof *self->state);
    }
    const double largest = vector_largest(size, self->state);
    const double least = self->size[POPULATION_AXIS] > 1 ? LEAST_POPULATION_SCALE : 0;
    self->scale = largest > 0 ? fmax(largest, least) : 1;
    const struct examination examination = {self, size, vectors, vectors + size,
                                            vectors + 2 * size};
    random_fill(&(uint64_t){1}, size, examination.random);
    TRY(measure_drift(&examination, error));
    TRY(check_repeats(&examination, error));
    TRY(measure_precision(&examination, error));
    return (self->given.state ? check_smoothness : check_linearity)(&examination, error);
}

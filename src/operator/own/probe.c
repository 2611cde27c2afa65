/* The reach of a step and its sparse Jacobian, from a few hundred calls. */
#include "boundary/row.h"
#include "operator/own/own_step.h"

/* To find the reach, planes are raised by this share of the scale. A result has changed if it moves
 * by so many roundings. */
#define REACH_PROBE 0.01
#define CHANGE_ROUNDINGS 8

/* The matrix is whole if its product with a random vector has so many times the error of an entry,
 * or of the differences that it is compared with. */
#define PRODUCT_ERRORS 300
#define PRODUCT_SPREADS 10

/* A matrix serves any state that lies within so many times its accuracy. */
#define SAME_STATE_ERRORS 30

/* The planes across an axis, coloured so that no node reads two of one colour. */
struct colouring {
    int size, reach;
    int blocks; /* that a ring is cut into, in each of which the colours count from 0; or 0 */
    int colours;
};

static struct colouring colour_axis(int size, int reach, bool wraps) {
    const int period = 2 * reach + 1 < size ? 2 * reach + 1 : size;
    const int blocks = wraps ? size / period : 0;
    return (struct colouring){size, reach, blocks, wraps ? (size + blocks - 1) / blocks : period};
}

static int colour_of(struct colouring axis, int x) {
    if (axis.blocks == 0) {
        return x % axis.colours;
    }
    const long block = (((long)x + 1) * axis.blocks - 1) / axis.size;
    return x - (int)(block * axis.size / axis.blocks);
}

/* How far the nearest plane of a colour lies from x. It is past the reach if there is none. */
static int offset_to(struct colouring axis, int x, int colour) {
    for (int i = 0; i <= 2 * axis.reach; i++) {
        const int offset = i % 2 ? (i + 1) / 2 : -i / 2;
        const bool is_inside = x + offset >= 0 && x + offset < axis.size;
        if ((is_inside || (axis.blocks > 0 && 2 * abs(offset) < axis.size)) &&
            colour_of(axis, wrap(x + offset, axis.size)) == colour) {
            return offset;
        }
    }
    return axis.reach + 1;
}

/* ---- The reach ---- */

/* An array as [outer][planes][inner] about one axis. */
struct planes {
    size_t outer, count, inner;
};

static void raise_planes(const struct own_step *self, struct planes planes, struct colouring axis,
                         int colour, double *state) {
    uint64_t seed = 1 + (uint64_t)colour;
    for (size_t line = 0; line < planes.outer * planes.count; line++) {
        const bool is_raised = colour_of(axis, (int)(line % planes.count)) == colour;
        for (size_t i = 0; is_raised && i < planes.inner; i++) {
            state[line * planes.inner + i] +=
                REACH_PROBE * self->scale * (2 + random_uniform(&seed)) / 3;
        }
    }
}

static bool has_changed(const struct own_step *self, struct planes planes, size_t plane) {
    bool differs = false;
    for (size_t outer = 0; outer < planes.outer && !differs; outer++) {
        const size_t first = (outer * planes.count + plane) * planes.inner;
        for (size_t i = first; i < first + planes.inner; i++) {
            differs |= fabs(self->plus[i] - self->minus[i]) > CHANGE_ROUNDINGS * self->rounding;
        }
    }
    return differs;
}

/* `minus` is the step from the stirred state in `input`. */
static lbeig_status find_reach(struct own_step *self, int along, double *raised,
                               lbeig_error *error) {
    const size_t size = self->given.size, count = (size_t)self->size[along];
    const struct planes planes = {size / count / self->stride[along], count, self->stride[along]};
    const struct colouring axis = colour_axis(self->size[along], MOST_OWN_REACH + 1, true);
    for (int colour = 0; colour < axis.colours && self->reach[along] <= MOST_OWN_REACH; colour++) {
        memcpy(raised, self->input, size * sizeof *raised);
        raise_planes(self, planes, axis, colour, raised);
        TRY(own_step_call(self, raised, self->plus, error));
        for (int x = 0; x < axis.size; x++) {
            if (has_changed(self, planes, (size_t)x)) {
                const int offset = offset_to(axis, x, colour);
                self->reach[along] = (int)fmax(self->reach[along], abs(offset));
                self->wraps[along] |= x + offset < 0 || x + offset >= axis.size;
            }
        }
    }
    return LBEIG_OK;
}

/* ---- The Jacobian ---- */

struct probing {
    struct own_step *step;
    struct colouring axes[4];
    /* For the colour in hand and each place on each axis: what the disturbed place that it reads
     * adds to the number of an entry, or -1 if it reads none. */
    ptrdiff_t *source[4];
    size_t count, capacity;
    struct triplet {
        uint32_t row, column;
        double value;
    } * triplets;
    struct arena arena;
};

static void probing_release(struct probing *self) {
    free(self->triplets);
    arena_release(&self->arena);
}

static void find_sources(const struct probing *self, const int colour[4]) {
    for (int axis = 0; axis < 4; axis++) {
        const struct colouring colouring = self->axes[axis];
        for (int x = 0; x < colouring.size; x++) {
            const int offset = offset_to(colouring, x, colour[axis]);
            self->source[axis][x] =
                abs(offset) > colouring.reach
                    ? -1
                    : wrap(x + offset, colouring.size) * (ptrdiff_t)self->step->stride[axis];
        }
    }
}

/* Moves the entries of the colour in hand this far from the state. They are their own sources. */
static void disturb(const struct probing *self, int j, double by) {
    const struct own_step *step = self->step;
    int x[3] = {0};
    do {
        const size_t entry = own_step_entry(step, x, j);
        const bool is_coloured = self->source[0][x[0]] == x[0] * (ptrdiff_t)step->stride[0] &&
                                 self->source[1][x[1]] == x[1] * (ptrdiff_t)step->stride[1] &&
                                 self->source[2][x[2]] == x[2] * (ptrdiff_t)step->stride[2];
        if (is_coloured) {
            step->input[entry] = step->state[entry] + by;
        }
    } while (box_next(step->size, x));
}

/* Lists the differences along the fastest axis of the array, from one entry on. */
static bool collect_line(struct probing *self, size_t first, ptrdiff_t column) {
    const struct own_step *step = self->step;
    const int axis = step->order[3], count = step->size[axis];
    if (!reserve(&self->triplets, &self->capacity, self->count + (size_t)count,
                 sizeof *self->triplets)) {
        return false;
    }
    for (int x = 0; x < count; x++) {
        const size_t row = first + (size_t)x;
        const double difference = step->plus[row] - step->minus[row];
        if (!(fabs(difference) <= step->rounding) && self->source[axis][x] >= 0) {
            self->triplets[self->count++] =
                (struct triplet){(uint32_t)row, (uint32_t)(column + self->source[axis][x]),
                                 difference * (0.5 / step->probe)};
        }
    }
    return true;
}

static lbeig_status collect(struct probing *self, lbeig_error *error) {
    const int *order = self->step->order, *size = self->step->size;
    const int lines[3] = {size[order[2]], size[order[1]], size[order[0]]};
    int at[3] = {0};
    size_t first = 0;
    do {
        const ptrdiff_t a = self->source[order[2]][at[0]], b = self->source[order[1]][at[1]],
                        c = self->source[order[0]][at[2]];
        TRY_ALLOCATED(a < 0 || b < 0 || c < 0 || collect_line(self, first, a + b + c), error);
        first += (size_t)size[order[3]];
    } while (box_next(lines, at));
    return LBEIG_OK;
}

static lbeig_status probe_colour(struct probing *self, const int colour[4], lbeig_error *error) {
    const struct own_step *step = self->step;
    const int j = colour[POPULATION_AXIS];
    find_sources(self, colour);
    disturb(self, j, step->probe);
    TRY(own_step_call(step, step->input, step->plus, error));
    disturb(self, j, -step->probe);
    TRY(own_step_call(step, step->input, step->minus, error));
    disturb(self, j, 0);
    return collect(self, error);
}

static lbeig_status sort_by_rows(const struct probing *self, lbeig_error *error) {
    struct own_step *step = self->step;
    size_t *start = step->jacobian.start = allocate(step->given.size + 2, sizeof *start);
    step->jacobian.column = allocate(self->count, sizeof *step->jacobian.column);
    step->jacobian.value = allocate(self->count, sizeof *step->jacobian.value);
    TRY_ALLOCATED(start && step->jacobian.column && step->jacobian.value, error);
    for (size_t i = 0; i < self->count; i++) {
        start[self->triplets[i].row + 2]++;
    }
    for (size_t row = 0; row < step->given.size; row++) {
        start[row + 2] += start[row + 1];
    }
    for (size_t i = 0; i < self->count; i++) {
        const size_t place = start[self->triplets[i].row + 1]++;
        step->jacobian.column[place] = self->triplets[i].column;
        step->jacobian.value[place] = self->triplets[i].value;
    }
    return LBEIG_OK;
}

static lbeig_status find_jacobian(struct own_step *step, lbeig_error *error) {
    const size_t size = step->given.size;
    const int q = step->size[POPULATION_AXIS];
    free(step->jacobian.start);
    free(step->jacobian.column);
    free(step->jacobian.value);
    memset(&step->jacobian, 0, sizeof step->jacobian);
    TRY(memory_check(2. * (double)size * q * sizeof(struct triplet), NULL, "the step's matrix",
                     error));
    SCOPED(probing_release) struct probing self = {step, .count = 0};
    for (int axis = 0; axis < 4; axis++) {
        self.axes[axis] = axis == POPULATION_AXIS
                              ? colour_axis(q, q, false)
                              : colour_axis(step->size[axis], step->reach[axis], step->wraps[axis]);
        self.source[axis] =
            arena_allocate(&self.arena, (size_t)step->size[axis], sizeof *self.source[axis]);
    }
    TRY(arena_status(&self.arena, error));
    memcpy(step->input, step->state, size * sizeof *step->input);
    const int colours[3] = {self.axes[0].colours, self.axes[1].colours, self.axes[2].colours};
    int colour[4] = {0};
    do {
        for (colour[POPULATION_AXIS] = 0; colour[POPULATION_AXIS] < q; colour[POPULATION_AXIS]++) {
            TRY(probe_colour(&self, colour, error));
        }
    } while (box_next(colours, colour));
    memcpy(step->probed_at, step->state, size * sizeof *step->state);
    return sort_by_rows(&self, error);
}

lbeig_status own_step_probe(struct own_step *self, lbeig_error *error) {
    bool is_same = self->jacobian.value != NULL;
    for (size_t i = 0; i < self->given.size && is_same; i++) {
        const double moved = fabs(self->state[i] - self->probed_at[i]);
        is_same = moved <= (self->is_single ? self->rounding
                                            : SAME_STATE_ERRORS * self->accuracy * self->scale);
    }
    return is_same ? LBEIG_OK : find_jacobian(self, error);
}

/* Sets `plus` to the product with a random vector, and `spread` to the most that halving the probe
 * changes it by. That is far above rounding where a norm is near 0, as in an eddy viscosity. */
static lbeig_status differentiate_twice(struct own_step *self, const double *random, double *spread,
                                        lbeig_error *error) {
    const size_t size = self->given.size;
    SCOPED(free_at) double *finer = allocate(size, sizeof *finer);
    TRY_ALLOCATED(finer, error);
    struct own_step halved = *self;
    halved.probe /= 2;
    TRY(own_step_differentiate(&halved, random, finer, error));
    TRY(own_step_differentiate(self, random, self->plus, error));
    vector_add(size, -1, self->plus, finer);
    *spread = vector_largest(size, finer);
    return LBEIG_OK;
}

/* A far entry that a probe has taken for a near one shows in a product with a random vector. */
static lbeig_status check_product(struct own_step *self, double *random, lbeig_error *error) {
    const size_t *start = self->jacobian.start;
    double spread = 0;
    random_fill(&(uint64_t){2}, self->given.size, random);
    TRY(differentiate_twice(self, random, &spread, error));
    self->is_local = true;
    for (size_t row = 0; row < self->given.size && self->is_local; row++) {
        double product = 0, size = 1;
        for (size_t i = start[row]; i < start[row + 1]; i++) {
            product += self->jacobian.value[i] * random[self->jacobian.column[i]];
            size = fmax(size, fabs(self->jacobian.value[i]));
        }
        const double allowed =
            fmax(PRODUCT_ERRORS * self->accuracy * size, PRODUCT_SPREADS * spread);
        self->is_local =
            fabs(product - self->plus[row]) <= allowed && start[row + 1] - start[row] < MAX_TERMS;
    }
    return LBEIG_OK;
}

lbeig_status own_step_discover(struct own_step *self, lbeig_error *error) {
    SCOPED(free_at) double *work = allocate(self->given.size, sizeof *work);
    self->probed_at = arena_allocate(&self->arena, self->given.size, sizeof *self->probed_at);
    TRY_ALLOCATED(work && self->probed_at, error);
    own_step_stir(self, 1);
    TRY(own_step_call(self, self->input, self->minus, error));
    for (int axis = 0; axis < self->dimension; axis++) {
        TRY(find_reach(self, axis, work, error));
        if (self->reach[axis] > MOST_OWN_REACH) {
            return LBEIG_OK;
        }
    }
    TRY(find_jacobian(self, error));
    return check_product(self, work, error);
}

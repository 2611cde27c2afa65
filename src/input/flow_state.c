#include "input/flow_state.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* Of a spacing: positions that were printed with few digits are no stretched grid. */
#define EVEN_ENOUGH 0.05

lbeig_status flow_state_init(struct flow_state *flow, const int size[3], int q,
                             lbeig_error *error) {
    *flow = (struct flow_state){0};
    const double count = (double)size[0] * size[1] * size[2] * (3 + fmax(q, 1));
    TRY(memory_check(count * sizeof *flow->values, NULL, "a flow of this size", error));
    double *values = allocate((size_t)count, sizeof *values);
    TRY_ALLOCATED(values, error);
    const size_t cells = (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
    *flow = (struct flow_state){.cells = cells, .values = values};
    flow->state = (lbeig_state){.size = {size[0], size[1], size[2]},
                                .velocity = {values, values + cells, values + 2 * cells},
                                .populations = q > 0 ? values + 3 * cells : NULL,
                                .q = q};
    return LBEIG_OK;
}

void flow_state_release(struct flow_state *flow) {
    free(flow->values);
    *flow = (struct flow_state){0};
}

lbeig_status flow_state_copy(struct flow_state *flow, const lbeig_state *from, lbeig_error *error) {
    TRY(flow_state_init(flow, from->size, from->populations ? from->q : 0, error));
    const size_t bytes = flow->cells * sizeof *flow->values;
    for (size_t axis = 0; axis < 3; axis++) {
        if (from->velocity[axis]) {
            memcpy(flow->values + axis * flow->cells, from->velocity[axis], bytes);
        }
    }
    if (from->populations) {
        memcpy(flow->values + 3 * flow->cells, from->populations, (size_t)from->q * bytes);
    }
    return LBEIG_OK;
}

/* `line` has `count` values, `stride` apart, and `copy` has room for them. */
static void even_out_line(double *line, size_t count, size_t stride, const double *positions,
                          double *copy) {
    for (size_t i = 0; i < count; i++) {
        copy[i] = line[i * stride];
    }
    size_t high = 1;
    for (size_t i = 1; i + 1 < count; i++) {
        const double share = (double)i / (double)(count - 1);
        const double at = (1 - share) * positions[0] + share * positions[count - 1];
        while (high + 1 < count && positions[high] < at) {
            high++;
        }
        const double weight = (positions[high] - at) / (positions[high] - positions[high - 1]);
        line[i * stride] = weight * copy[high - 1] + (1 - weight) * copy[high];
    }
}

static bool is_even(const double *positions, size_t count) {
    const double step = (positions[count - 1] - positions[0]) / fmax((double)count - 1, 1);
    for (size_t i = 0; i < count; i++) {
        if (fabs(positions[i] - positions[0] - (double)i * step) > EVEN_ENOUGH * step) {
            return false;
        }
    }
    return true;
}

lbeig_status flow_state_even_out(struct flow_state *flow, int axis, const double *positions,
                                 lbeig_error *error) {
    const size_t count = (size_t)flow->state.size[axis];
    if (is_even(positions, count)) {
        return LBEIG_OK;
    }
    size_t stride = 1;
    for (int lower = 0; lower < axis; lower++) {
        stride *= (size_t)flow->state.size[lower];
    }
    SCOPED(free_at) double *copy = allocate(count, sizeof *copy);
    TRY_ALLOCATED(copy, error);
    for (size_t block = 0; block < 4 * flow->cells; block += count * stride) {
        for (size_t first = block; first < block + stride; first++) {
            even_out_line(flow->values + first, count, stride, positions, copy);
        }
    }
    return LBEIG_OK;
}

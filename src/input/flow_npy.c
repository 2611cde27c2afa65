/* A velocity field as one array of NumPy, with its components along the first or the last axis.
 *
 * Nothing in the file says whether the other axes run y, x as in a picture, or x, y as in many
 * codes. The field does: only the right order leaves it nearly free of divergence. */
#include "input/flow_formats.h"
#include "input/npy.h"

#include <math.h>

/* One way to read an array as a field. */
struct view {
    int size[3], components;
    size_t stride[3], component_stride;
};

static lbeig_status read_array(const struct source *source, struct npy_array *array,
                               lbeig_error *error) {
    TRY(npy_read_header(source, array, error));
    if (array->type.kind != 'f' || !binary_is_known(array->type)) {
        return REFUSE(error, NULL, "the array must hold float32 or float64; save u.astype(float)");
    }
    if (array->axes < 3) {
        return REFUSE(error, NULL,
                      "the array must have three axes, or four in 3D, one of them for the "
                      "components; save np.stack([ux, uy], axis=-1)");
    }
    return npy_check_data(source, array, error);
}

static bool can_be_components(const struct npy_array *array, int axis) {
    return array->shape[axis] == 3 || (array->shape[axis] == 2 && array->axes == 3);
}

static struct view view_of(const struct npy_array *array, bool has_components_first,
                           bool is_x_first) {
    const int dimension = array->axes - 1, along = has_components_first ? 0 : dimension;
    struct view view = {{1, 1, 1}, array->shape[along], {0}, array->stride[along]};
    for (int axis = 0; axis < dimension; axis++) {
        const int own = has_components_first + (is_x_first ? axis : dimension - 1 - axis);
        view.size[axis] = array->shape[own];
        view.stride[axis] = array->stride[own];
    }
    return view;
}

static void copy_view(const struct npy_array *array, const struct view *view,
                      struct flow_state *flow) {
    for (size_t cell = 0; cell < flow->cells; cell++) {
        size_t rest = cell, index = 0;
        for (int axis = 0; axis < 3; axis++) {
            index += rest % (size_t)view->size[axis] * view->stride[axis];
            rest /= (size_t)view->size[axis];
        }
        for (size_t c = 0; c < (size_t)view->components; c++, index += view->component_stride) {
            flow->values[c * flow->cells + cell] =
                binary_number(array->data + index * array->type.width, array->type);
        }
    }
}

/* The sum of |div u| over the cells, by central differences, or none across an axis too short. */
static double total_divergence(const struct flow_state *flow) {
    double total = 0;
    for (size_t cell = 0; cell < flow->cells; cell++) {
        double divergence = 0;
        size_t stride = 1;
        for (int axis = 0; axis < 3; axis++) {
            const size_t size = (size_t)flow->state.size[axis], at = cell / stride % size;
            const double *u = flow->state.velocity[axis] + cell;
            if (size > 2) {
                divergence += at > 0 && at + 1 < size ? u[stride] - *(u - stride) : NAN;
            }
            stride *= size;
        }
        total += isnan(divergence) ? 0 : fabs(divergence);
    }
    return total;
}

static lbeig_status take_view(const struct npy_array *array, struct view view,
                              struct flow_state *flow, lbeig_error *error) {
    TRY(flow_state_init(flow, view.size, 0, error));
    copy_view(array, &view, flow);
    return LBEIG_OK;
}

lbeig_status flow_parse_npy(const struct source *source, struct flow_state *flow,
                            lbeig_error *error) {
    struct npy_array array = {0};
    TRY(place_blame((struct place){source->name, 0}, read_array(source, &array, error), error));
    const bool is_first = can_be_components(&array, 0);
    if (is_first == can_be_components(&array, array.axes - 1)) {
        return REFUSE_FILE(error, source,
                           "the first axis has %d entries and the last %d, so %s could be the "
                           "components of the velocity; %s",
                           array.shape[0], array.shape[array.axes - 1],
                           is_first ? "either" : "neither",
                           is_first ? "save it as CSV" : "save np.stack([ux, uy], axis=-1)");
    }
    SCOPED(flow_state_release) struct flow_state other = {0};
    TRY(take_view(&array, view_of(&array, is_first, false), flow, error));
    TRY(take_view(&array, view_of(&array, is_first, true), &other, error));
    if (total_divergence(&other) < total_divergence(flow)) {
        const struct flow_state worse = *flow;
        *flow = other;
        other = worse;
    }
    return LBEIG_OK;
}

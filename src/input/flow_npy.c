/* A velocity field as one array of NumPy, with its components along the first or the last axis.
 * The other axes are z, y, x as in a mask, unless --order says otherwise. */
#include "input/flow_formats.h"
#include "input/geometry/request.h"
#include "input/npy.h"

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

/* `axes` has the axis that each of the array's own stands for, from the last. */
static lbeig_status copy_array(const struct npy_array *array, bool has_components_first,
                               const int axes[3], struct flow_state *flow, lbeig_error *error) {
    const int dimension = array->axes - 1, along = has_components_first ? 0 : dimension;
    int size[3] = {1, 1, 1};
    size_t stride[3] = {0};
    for (int i = 0; i < dimension; i++) {
        size[axes[i]] = array->shape[has_components_first + dimension - 1 - i];
        stride[axes[i]] = array->stride[has_components_first + dimension - 1 - i];
    }
    TRY(flow_state_init(flow, size, 0, error));
    for (size_t cell = 0; cell < flow->cells; cell++) {
        size_t rest = cell, index = 0;
        for (int axis = 0; axis < 3; axis++) {
            index += rest % (size_t)size[axis] * stride[axis];
            rest /= (size_t)size[axis];
        }
        for (size_t c = 0; c < (size_t)array->shape[along]; c++, index += array->stride[along]) {
            flow->values[c * flow->cells + cell] =
                binary_number(array->data + index * array->type.width, array->type);
        }
    }
    return LBEIG_OK;
}

lbeig_status flow_parse_npy(const struct source *source, const char *order, struct flow_state *flow,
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
    struct request request = {0};
    int axes[3];
    TRY(order ? request_parse_order(&request, order, error) : LBEIG_OK);
    if (request.is_reversed[0] || request.is_reversed[1] || request.is_reversed[2]) {
        return REFUSE(error, "order",
                      "cannot reverse an axis of a velocity field, since that leaves the sign of "
                      "its component open; flip the array itself");
    }
    request_axes(&request, array.axes > 3, axes);
    return copy_array(&array, is_first, axes, flow, error);
}

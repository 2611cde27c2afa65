/* A velocity field as one array of NumPy, with its components along the first or the last axis.
 *
 * Nothing in the file says whether the other axes run y, x as in a picture, or x, y as in many
 * codes. The field does: only the right order leaves it nearly free of divergence. */
#include "input/flow_formats.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum {
    MAX_AXES = 4,
    LONGEST_HEADER = 1024, /* of an array of plain numbers */
    VERSION_AT = 6,
    LENGTH_AT = 8
};

struct array {
    const unsigned char *data;
    size_t width;
    bool is_big_endian;
    int axes, shape[MAX_AXES];
    size_t stride[MAX_AXES]; /* in numbers */
};

/* One way to read an array as a field. */
struct view {
    int size[3], components;
    size_t stride[3], component_stride;
};

/* What follows the key and its colon, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool read_shape(const char *text, struct array *array) {
    if (*text++ != '(') {
        return false;
    }
    for (text += strspn(text, " "); *text != ')'; text += strspn(text, "L, ")) {
        int size = 0;
        for (; *text >= '0' && *text <= '9' && size < INT_MAX / 10; text++) {
            size = 10 * size + (*text - '0');
        }
        if (size == 0 || array->axes == MAX_AXES) {
            return false;
        }
        array->shape[array->axes++] = size;
    }
    return array->axes >= 3;
}

static lbeig_status read_header(const struct source *source, char header[LONGEST_HEADER + 1],
                                struct array *array, lbeig_error *error) {
    const size_t width = source->size > VERSION_AT && source->bytes[VERSION_AT] > 1 ? 4 : 2;
    size_t length = 0;
    for (size_t i = 0; i < width && LENGTH_AT + i < source->size; i++) {
        length |= (size_t)source->bytes[LENGTH_AT + i] << CHAR_BIT * i;
    }
    if (length > LONGEST_HEADER || LENGTH_AT + width + length > source->size) {
        return REFUSE_FILE(error, source,
                           "the header is cut short, or is not that of a plain array");
    }
    memcpy(header, source->bytes + LENGTH_AT + width, length);
    header[length] = '\0';
    array->data = source->bytes + LENGTH_AT + width + length;
    return LBEIG_OK;
}

static lbeig_status read_array(const struct source *source, struct array *array,
                               lbeig_error *error) {
    char header[LONGEST_HEADER + 1];
    TRY(read_header(source, header, array, error));
    const char *type = value_of(header, "descr"), *shape = value_of(header, "shape");
    if (strlen(type) < strlen("'<f8'") || !strchr("<>", type[1]) || type[2] != 'f' ||
        !strchr("48", type[3]) || type[4] != type[0]) {
        return REFUSE_FILE(error, source,
                           "the array must hold float32 or float64; save u.astype(float)");
    }
    array->is_big_endian = type[1] == '>';
    array->width = (size_t)(type[3] - '0');
    if (!read_shape(shape, array)) {
        return REFUSE_FILE(error, source,
                           "the array must have three axes, or four in 3D, one of them for the "
                           "components; save np.stack([ux, uy], axis=-1)");
    }
    const bool is_fortran = value_of(header, "fortran_order")[0] == 'T';
    const size_t bytes = source->size - (size_t)(array->data - source->bytes);
    double needed = (double)array->width;
    size_t stride = 1;
    for (int i = 0; i < array->axes; i++) {
        const int axis = is_fortran ? i : array->axes - 1 - i;
        array->stride[axis] = stride;
        stride *= (size_t)array->shape[axis];
        needed *= array->shape[axis];
    }
    if (needed != (double)bytes) {
        return REFUSE_FILE(error, source, "the array should have %.0f bytes, and has %zu", needed,
                           bytes);
    }
    return LBEIG_OK;
}

static bool can_be_components(const struct array *array, int axis) {
    return array->shape[axis] == 3 || (array->shape[axis] == 2 && array->axes == 3);
}

static struct view view_of(const struct array *array, bool has_components_first, bool is_x_first) {
    const int dimension = array->axes - 1, along = has_components_first ? 0 : dimension;
    struct view view = {{1, 1, 1}, array->shape[along], {0}, array->stride[along]};
    for (int axis = 0; axis < dimension; axis++) {
        const int own = has_components_first + (is_x_first ? axis : dimension - 1 - axis);
        view.size[axis] = array->shape[own];
        view.stride[axis] = array->stride[own];
    }
    return view;
}

static void copy_view(const struct array *array, const struct view *view, struct flow_state *flow) {
    for (size_t cell = 0; cell < flow->cells; cell++) {
        size_t rest = cell, index = 0;
        for (int axis = 0; axis < 3; axis++) {
            index += rest % (size_t)view->size[axis] * view->stride[axis];
            rest /= (size_t)view->size[axis];
        }
        for (size_t c = 0; c < (size_t)view->components; c++, index += view->component_stride) {
            flow->values[c * flow->cells + cell] = flow_decode_real(
                array->data + index * array->width, array->width, array->is_big_endian);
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

static lbeig_status take_view(const struct array *array, struct view view, struct flow_state *flow,
                              lbeig_error *error) {
    TRY(flow_state_init(flow, view.size, 0, error));
    copy_view(array, &view, flow);
    return LBEIG_OK;
}

lbeig_status flow_parse_npy(const struct source *source, struct flow_state *flow,
                            lbeig_error *error) {
    struct array array = {0};
    TRY(read_array(source, &array, error));
    const bool is_first = can_be_components(&array, 0);
    if (is_first == can_be_components(&array, array.axes - 1)) {
        return REFUSE_FILE(error, source,
                           "the first axis has %d entries and the last %d, so %s could be the "
                           "components of the velocity; %s",
                           array.shape[0], array.shape[array.axes - 1],
                           is_first ? "either" : "neither",
                           is_first ? "save it as CSV" : "save np.stack([ux, uy], axis=-1)");
    }
    struct flow_state other;
    TRY(take_view(&array, view_of(&array, is_first, false), flow, error));
    TRY(take_view(&array, view_of(&array, is_first, true), &other, error));
    if (total_divergence(&other) < total_divergence(flow)) {
        const struct flow_state worse = *flow;
        *flow = other;
        other = worse;
    }
    flow_state_release(&other);
    return LBEIG_OK;
}

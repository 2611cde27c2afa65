#include "input/npy.h"

#include "input/text.h"

#include <limits.h>
#include <string.h>

enum {
    LONGEST_HEADER = 1024, /* of an array of plain numbers */
    VERSION_AT = 6,
    LENGTH_AT = 8
};

/* What follows the key and its colon, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

/* From a quoted word like '<f8'. */
static struct binary_type read_type(const char *text) {
    if (strlen(text) < strlen("'<f8'") || !strchr("<>|", text[1]) || text[4] != text[0]) {
        return (struct binary_type){0};
    }
    return (struct binary_type){text[2], (size_t)(text[3] - '0'), text[1] == '>'};
}

/* Returns the number of axes. */
static int read_shape(const char *text, int shape[NPY_MAX_AXES]) {
    if (*text++ != '(') {
        return 0;
    }
    int axes = 0;
    for (text += strspn(text, " "); *text != ')'; text += strspn(text, "L, ")) {
        int size = 0;
        for (; text_is_digit(*text) && size < INT_MAX / 10; text++) {
            size = 10 * size + (*text - '0');
        }
        if (size == 0 || axes == NPY_MAX_AXES) {
            return 0;
        }
        shape[axes++] = size;
    }
    return axes;
}

lbeig_status npy_read_header(const struct source *source, struct npy_array *array,
                             lbeig_error *error) {
    const size_t width = source->size > VERSION_AT && source->bytes[VERSION_AT] > 1 ? 4 : 2;
    size_t length = 0;
    for (size_t i = 0; i < width && LENGTH_AT + i < source->size; i++) {
        length |= (size_t)source->bytes[LENGTH_AT + i] << CHAR_BIT * i;
    }
    if (length > LONGEST_HEADER || LENGTH_AT + width + length > source->size) {
        return REFUSE(error, NULL, "the header is cut short, or is not that of a plain array");
    }
    char header[LONGEST_HEADER + 1];
    memcpy(header, source->bytes + LENGTH_AT + width, length);
    header[length] = '\0';
    *array = (struct npy_array){.data = source->bytes + LENGTH_AT + width + length,
                                .type = read_type(value_of(header, "descr")),
                                .is_fortran = value_of(header, "fortran_order")[0] == 'T'};
    array->axes = read_shape(value_of(header, "shape"), array->shape);
    size_t stride = 1;
    for (int i = 0; i < array->axes; i++) {
        const int axis = array->is_fortran ? i : array->axes - 1 - i;
        array->stride[axis] = stride;
        stride *= (size_t)array->shape[axis];
    }
    return LBEIG_OK;
}

lbeig_status npy_check_data(const struct source *source, const struct npy_array *array,
                            lbeig_error *error) {
    const size_t bytes = source->size - (size_t)(array->data - source->bytes);
    double needed = (double)array->type.width;
    for (int axis = 0; axis < array->axes; axis++) {
        needed *= array->shape[axis];
    }
    if (needed != (double)bytes) {
        return REFUSE(error, NULL, "the array should have %.0f bytes, and has %zu", needed, bytes);
    }
    return LBEIG_OK;
}

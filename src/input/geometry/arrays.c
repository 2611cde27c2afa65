/* Raw voxels, and the arrays of NumPy. */
#include "input/geometry/decoders.h"
#include "input/geometry/pixels.h"
#include "input/npy.h"

#include <math.h>

/* `nesting` lists the axes of `size` as they run in `data`, from the fastest. */
static void put_array(struct samples *samples, const unsigned char *data, struct binary_type type,
                      const size_t size[3], const int nesting[3]) {
    const struct pixel_format format = {.type = type, .channels = 1, .white = NAN};
    struct run run = {.axis = nesting[0], .step = 1, .count = size[nesting[0]]};
    for (size_t outer = 0; outer < size[nesting[2]]; outer++) {
        for (size_t inner = 0; inner < size[nesting[1]]; inner++) {
            run.start[nesting[1]] = inner;
            run.start[nesting[2]] = outer;
            pixels_put(samples, &format, data, run);
            data += run.count * type.width;
        }
    }
}

static lbeig_status read_list(struct samples *samples, const unsigned char *data,
                              struct binary_type type, const size_t size[3], lbeig_error *error) {
    TRY(samples_begin(samples, SAMPLES_LIST, size, error));
    put_array(samples, data, type, size, (const int[]){0, 1, 2});
    return LBEIG_OK;
}

static lbeig_status refuse_raw_size(size_t bytes, size_t cells, size_t width, lbeig_error *error) {
    static const char *const types[] = {
        [1] = "uint8", [2] = "uint16", [4] = "int32 or float32", [8] = "int64 or float64"};
    const size_t each = bytes % cells == 0 ? bytes / cells : 0;
    if (each < sizeof types / sizeof *types && types[each]) {
        return REFUSE(error, "size",
                      "the file has %zu bytes, which is %zu for each of the %zu cells and not %zu; "
                      "if the size is right, give --dtype %s",
                      bytes, each, cells, width, types[each]);
    }
    return REFUSE(error, "size",
                  "the file has %zu bytes, and %zu raw voxels need %zu; check --size and --dtype",
                  bytes, cells, cells * width);
}

lbeig_status decode_raw(const struct source *source, struct samples *samples, lbeig_error *error) {
    const struct request *request = samples->request;
    if (!request->size_axes) {
        return REFUSE(error, NULL,
                      "this is neither text nor PNG, TIFF, BMP, JPEG, PBM, PGM or .npy, so convert "
                      "or unpack it; if its %zu "
                      "bytes are raw voxels, give --size NXxNYxNZ, and --dtype unless it is uint8",
                      source->size);
    }
    const struct binary_type type =
        request->dtype.width ? request->dtype : (struct binary_type){'u', 1, false};
    size_t size[3];
    samples_list_size(samples, size);
    const size_t cells = size[0] * size[1] * size[2];
    if (source->size != cells * type.width) {
        return refuse_raw_size(source->size, cells, type.width, error);
    }
    return read_list(samples, source->bytes, type, size, error);
}

static lbeig_status read_flat_npy(const struct npy_array *array, struct samples *samples,
                                  lbeig_error *error) {
    size_t size[3];
    samples_list_size(samples, size);
    if (size[0] * size[1] * size[2] != (size_t)array->shape[0]) {
        return REFUSE(error, NULL,
                      "the array is a flat list of %d numbers, so it needs a --size with as many "
                      "cells",
                      array->shape[0]);
    }
    return read_list(samples, array->data, array->type, size, error);
}

/* The last index counts as the fastest, also in Fortran's order, since NumPy hides that order. */
lbeig_status decode_npy(const struct source *source, struct samples *samples, lbeig_error *error) {
    struct npy_array array;
    TRY(npy_read_header(source, &array, error));
    if (!binary_is_known(array.type)) {
        return REFUSE(error, NULL,
                      "the array must hold bool, integers, float32 or float64; save "
                      "a.astype(np.uint8)");
    }
    if (array.axes < 1 || array.axes > 3) {
        return REFUSE(error, NULL, "the array must have two or three axes, and none may be empty");
    }
    TRY(npy_check_data(source, &array, error));
    if (array.axes == 1) {
        return read_flat_npy(&array, samples, error);
    }
    size_t size[3] = {1, 1, 1};
    int nesting[3] = {0, 1, 2};
    for (int i = 0; i < array.axes; i++) {
        size[i] = (size_t)array.shape[array.axes - 1 - i];
        nesting[i] = array.is_fortran ? array.axes - 1 - i : i;
    }
    TRY(samples_begin(samples, SAMPLES_ARRAY, size, error));
    put_array(samples, array.data, array.type, size, nesting);
    return LBEIG_OK;
}

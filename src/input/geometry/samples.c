#include "input/geometry/samples.h"

#include "base/memory.h"
#include "input/text.h"

#include <math.h>

enum {
    SIZE_TEXT = 80
};

static const char *describe_size(const size_t size[3], char text[SIZE_TEXT]) {
    snprintf(text, SIZE_TEXT, "%zu x %zu", size[0], size[1]);
    if (size[2] != 1) {
        text_append(text, SIZE_TEXT, " x %zu", size[2]);
    }
    return text;
}

static lbeig_status check_limits(const size_t size[3], lbeig_error *error) {
    const double slice = (double)size[0] * (double)size[1], cells = slice * (double)size[2];
    char text[SIZE_TEXT];
    if (cells == 0) {
        return REFUSE(error, NULL, "the mask has no cells");
    }
    if (size[0] > MASK_MAX_SIDE || size[1] > MASK_MAX_SIDE || size[2] > MASK_MAX_SIDE ||
        slice > MASK_MAX_SLICE || cells > MASK_MAX_FILE) {
        return REFUSE(error, NULL,
                      "%s cells are past the limit of %d a side, %.0f^2 in a slice and %.0f^3 in "
                      "a file",
                      describe_size(size, text), MASK_MAX_SIDE, sqrt(MASK_MAX_SLICE),
                      cbrt(MASK_MAX_FILE));
    }
    return LBEIG_OK;
}

/* The size of a stack may be given as that of one slice. */
static lbeig_status check_given_size(const struct samples *samples, lbeig_error *error) {
    const struct request *request = samples->request;
    const int *size = samples->size;
    const int axes = samples->slices || !request->size_axes ? request->size_axes : 3;
    if (memcmp(size, request->size, (size_t)axes * sizeof *size) == 0) {
        return LBEIG_OK;
    }
    char text[SIZE_TEXT];
    const size_t own[3] = {(size_t)size[0], (size_t)size[1], (size_t)size[2]};
    return REFUSE(error, "size",
                  "it has %s cells and says so itself; leave out --size, or turn it with --order",
                  describe_size(own, text));
}

static lbeig_status find_window(struct samples *samples, int first[3], lbeig_error *error) {
    const struct request *request = samples->request;
    int singles = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int end = samples->size[axis] - 1;
        const struct value_range range =
            axis < request->crop_axes ? request->crop[axis] : (struct value_range){.last = end};
        const double low = fmax(range.first, 0), high = isinf(range.last) ? end : range.last;
        if (low > end || high > end) {
            return REFUSE(error, "crop",
                          "%c runs from 0 to %d, so there is no cell %.0f; a range includes both "
                          "its ends",
                          'x' + axis, end, fmax(low, high));
        }
        first[axis] = (int)low;
        samples->kept[axis] = (int)(high - low) + 1;
        singles += range.is_single;
    }
    if (singles > 1) {
        return REFUSE(error, "crop",
                      "one number takes a slice, and only one axis can have that; give the others "
                      "as FIRST:LAST, such as 0:63");
    }
    return LBEIG_OK;
}

static lbeig_status allocate_cells(struct samples *samples, lbeig_error *error) {
    const size_t kept[3] = {(size_t)samples->kept[0], (size_t)samples->kept[1],
                            (size_t)samples->kept[2]};
    const size_t cells = kept[0] * kept[1] * kept[2];
    char text[SIZE_TEXT];
    if ((double)cells > MASK_MAX_CELLS) {
        return REFUSE(error, NULL, "%s cells are past the limit of %.0f^3; take a part with --crop",
                      describe_size(kept, text), cbrt(MASK_MAX_CELLS));
    }
    samples->cells = allocate(cells, 1);
    return samples->cells ? LBEIG_OK : OUT_OF_MEMORY(error);
}

static lbeig_status lay_out(struct samples *samples, const size_t size[3], lbeig_error *error) {
    const struct request *request = samples->request;
    int axes[3], first[3];
    request_axes(request, size[2] > 1 || request->size[2] > 1, axes);
    for (int i = 0; i < 3; i++) {
        samples->size[axes[i]] = (int)size[i];
    }
    TRY(check_given_size(samples, error));
    TRY(find_window(samples, first, error));
    const int *kept = samples->kept;
    const ptrdiff_t strides[3] = {1, kept[0], (ptrdiff_t)kept[0] * kept[1]};
    for (int i = 0; i < 3; i++) {
        const int axis = axes[i], end = samples->size[axis] - 1;
        const bool is_reversed = request->has_order
                                     ? request->is_reversed[axis]
                                     : axis == 1 && samples->histogram.kind >= SAMPLES_GRID;
        const int low = is_reversed ? end - (first[axis] + kept[axis] - 1) : first[axis];
        samples->axes[i] = (struct file_axis){size[i], (size_t)low, (size_t)(low + kept[axis] - 1),
                                              is_reversed ? -strides[axis] : strides[axis]};
        samples->origin += ((is_reversed ? end : 0) - first[axis]) * strides[axis];
    }
    return allocate_cells(samples, error);
}

static lbeig_status check_later_slice(const struct samples *samples, enum samples_kind kind,
                                      const size_t size[3], lbeig_error *error) {
    if (kind != samples->histogram.kind) {
        return REFUSE(error, NULL, "this slice has another format than the first");
    }
    if (size[0] != samples->axes[0].size || size[1] != samples->axes[1].size) {
        return REFUSE(error, NULL, "this slice has %zu x %zu cells, and the first has %zu x %zu",
                      size[0], size[1], samples->axes[0].size, samples->axes[1].size);
    }
    return LBEIG_OK;
}

lbeig_status samples_begin(struct samples *samples, enum samples_kind kind, const size_t size[3],
                           lbeig_error *error) {
    if (samples->slices && size[2] != 1) {
        return REFUSE(error, NULL,
                      "this file is 3D itself, so it cannot be a slice; name it alone");
    }
    if (samples->cells) {
        return check_later_slice(samples, kind, size, error);
    }
    const size_t whole[3] = {size[0], size[1], samples->slices ? samples->slices : size[2]};
    TRY(check_limits(whole, error));
    samples->histogram.kind = kind;
    samples->histogram.is_stack = whole[2] > 1;
    return lay_out(samples, whole, error);
}

void samples_list_size(const struct samples *samples, size_t size[3]) {
    const struct request *request = samples->request;
    int axes[3];
    request_axes(request, samples->slices > 1 || request->size[2] > 1, axes);
    for (int i = 0; i < 3; i++) {
        size[i] = i == 2 && samples->slices ? 1 : (size_t)request->size[axes[i]];
    }
}

static size_t index_along(const struct samples *samples, const struct run *run, int axis) {
    return run->start[axis] + (axis == 2 ? samples->slice : 0);
}

static bool is_kept(const struct file_axis *axis, size_t index) {
    return index >= axis->first && index <= axis->last;
}

static bool misses_window(const struct samples *samples, const struct run *run) {
    for (int axis = 0; axis < 3; axis++) {
        if (axis != run->axis && !is_kept(&samples->axes[axis], index_along(samples, run, axis))) {
            return true;
        }
    }
    return false;
}

static bool needs_every_value(const struct samples *samples) {
    return samples->request->fluid_count == 0 || samples->histogram.kind == SAMPLES_LOSSY;
}

bool samples_skip_run(const struct samples *samples, const struct run *run) {
    return !needs_every_value(samples) && misses_window(samples, run);
}

bool samples_skip_page(const struct samples *samples, size_t page) {
    return !needs_every_value(samples) && !is_kept(&samples->axes[2], page + samples->slice);
}

void samples_put(struct samples *samples, const struct run *run, struct tone tone) {
    const unsigned char code = census_add(&samples->histogram, samples->request, tone, run->count);
    if (misses_window(samples, run)) {
        return;
    }
    ptrdiff_t cell = samples->origin;
    for (int axis = 0; axis < 3; axis++) {
        cell += (ptrdiff_t)index_along(samples, run, axis) * samples->axes[axis].stride;
    }
    const struct file_axis along = samples->axes[run->axis];
    const size_t step = run->step, count = run->count;
    unsigned char *cells = samples->cells;
    size_t index = index_along(samples, run, run->axis);
    for (size_t i = 0; i < count; i++, index += step, cell += (ptrdiff_t)step * along.stride) {
        if (is_kept(&along, index)) {
            cells[cell] = code;
        }
    }
}

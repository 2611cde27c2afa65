#include "input/sections.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* The cells as an array [blocks][sections][run], whose middle index is that along the axis. */
struct layout {
    size_t blocks, sections, run;
};

static struct layout layout_of(const struct mask *mask, int axis) {
    struct layout layout = {1, (size_t)mask->size[axis], 1};
    for (int other = 0; other < 3; other++) {
        layout.run *= other < axis ? (size_t)mask->size[other] : 1;
        layout.blocks *= other > axis ? (size_t)mask->size[other] : 1;
    }
    return layout;
}

static const unsigned char *run_at(const struct mask *mask, struct layout layout, size_t block,
                                   size_t section) {
    return mask->cells + (block * layout.sections + section) * layout.run;
}

/* The cells that are fluid in both sections. */
static size_t common_area(const struct mask *mask, int axis, int first, int second) {
    const struct layout layout = layout_of(mask, axis);
    size_t area = 0;
    for (size_t block = 0; block < layout.blocks; block++) {
        const unsigned char *a = run_at(mask, layout, block, (size_t)first);
        const unsigned char *b = run_at(mask, layout, block, (size_t)second);
        for (size_t i = 0; i < layout.run; i++) {
            area += a[i] & b[i];
        }
    }
    return area;
}

size_t section_area(const struct mask *mask, int axis, int index) {
    return common_area(mask, axis, index, index);
}

int section_narrowest(const struct mask *mask, int axis) {
    int narrowest = 0;
    size_t least = section_area(mask, axis, 0);
    for (int index = 1; index < mask->size[axis]; index++) {
        const size_t area = section_area(mask, axis, index);
        if (area < least) {
            least = area;
            narrowest = index;
        }
    }
    return narrowest;
}

/* The cells that are fluid in only one of two sections. */
static double difference(const struct mask *mask, int axis, int first, int second) {
    return (double)(section_area(mask, axis, first) + section_area(mask, axis, second) -
                    2 * common_area(mask, axis, first, second));
}

bool sections_have_seam(const struct mask *mask, int axis) {
    const int last = mask->size[axis] - 1;
    return section_area(mask, axis, 0) > 0 && section_area(mask, axis, last) > 0 &&
           difference(mask, axis, last, 0) > 0;
}

/* In a medium that repeats, the two ends are neighbours like any others. Those of a scan differ
 * more than all neighbours do, and are more like sections that lie far apart. */
bool sections_join(const struct mask *mask, int axis) {
    if (!sections_have_seam(mask, axis)) {
        return true;
    }
    const int count = mask->size[axis], last = count - 1;
    double most = 0, near = 0, far = 0;
    for (int index = 0; index < last; index++) {
        const double step = difference(mask, axis, index, index + 1);
        most = fmax(most, step);
        near += step / last;
        far += difference(mask, axis, index, (index + count / 2) % count) / last;
    }
    return difference(mask, axis, last, 0) <= fmax(most, (near + far) / 2);
}

lbeig_status sections_mirror(struct mask *mask, int axis, lbeig_error *error) {
    const struct layout layout = layout_of(mask, axis);
    unsigned char *cells = allocate(2, mask_cells(mask));
    TRY_ALLOCATED(cells, error);
    unsigned char *next = cells;
    for (size_t block = 0; block < layout.blocks; block++) {
        for (size_t i = 0; i < 2 * layout.sections; i++, next += layout.run) {
            const size_t section = i < layout.sections ? i : 2 * layout.sections - 1 - i;
            memcpy(next, run_at(mask, layout, block, section), layout.run);
        }
    }
    free(mask->cells);
    mask->cells = cells;
    mask->size[axis] *= 2;
    return LBEIG_OK;
}

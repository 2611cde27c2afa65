/* Where every decoder puts what it reads. A decoder counts along the axes of its file, from the one
 * that runs fastest. Here they become x, y and z, the crop is taken, and each sample that is kept
 * shrinks to a byte. */
#ifndef GEOMETRY_SAMPLES_H
#define GEOMETRY_SAMPLES_H

#include "input/geometry/phases.h"

#define MASK_MAX_SLICE 0x1p26 /* cells in a picture, 8192^2 */
#define MASK_MAX_CELLS 0x1p30 /* that are kept, 1024^3 */
#define MASK_MAX_FILE 0x1p36  /* cells before the crop, 4096^3 */

/* Start from {.request = ...}. The owner frees `cells`. */
struct samples {
    const struct request *request;
    size_t slices, slice; /* how many files form the stack, or 0; and the one in hand */

    bool may_be_list;  /* a text was taken for a single row or column */
    double spacing[3]; /* of the cells along the axes of the file, in any one unit; 0 if unknown */

    /* Set by samples_begin(). */
    struct histogram histogram;
    int size[3], kept[3]; /* along x, y and z, before and after the crop */
    unsigned char *cells; /* [kept] the codes of the histogram */
    struct file_axis {
        size_t size, first, last; /* the indices that are kept */
        ptrdiff_t stride;         /* in `cells` */
    } axes[3];
    ptrdiff_t origin; /* the cell of the index (0, 0, 0), were it kept */
};

/* Checks the size against the limits and the request, and makes room. Each file calls it once. */
lbeig_status samples_begin(struct samples *samples, enum samples_kind kind, const size_t size[3],
                           lbeig_error *error);

/* What --size says of a file that has no shape of its own, along the axes of that file. */
void samples_list_size(const struct samples *samples, size_t size[3]);

/* Samples in a line: at `start`, and then at every `step` along `axis`. */
struct run {
    size_t start[3];
    int axis;
    size_t step, count;
};

static inline struct run run_of_row(size_t width, size_t row, size_t page) {
    return (struct run){{0, row, page}, 0, 1, width};
}

/* Whether a decoder may leave out a run, or a page. Without --fluid even what is cropped away has
 * a say in which value is fluid. */
bool samples_skip_run(const struct samples *samples, const struct run *run);
bool samples_skip_page(const struct samples *samples, size_t page);

/* Gives one tone to all of a run. */
void samples_put(struct samples *samples, const struct run *run, struct tone tone);

#endif

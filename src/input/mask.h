/* Geometry files, with a pixel, a voxel or a number for each node: pictures and stacks of them,
 * arrays, and text. docs/geometry.md says what is read, and how.
 *
 * The work is in geometry/. A decoder for each format hands values to `samples`, which turns and
 * crops them as they come, and `phases` then decides which of them are fluid. */
#ifndef INPUT_MASK_H
#define INPUT_MASK_H

#include "input/source.h"

#include <stdbool.h>

/* The texts of the options of these names, or NULL. An error about one has it as its setting. */
struct mask_options {
    const char *fluid, *size, *dtype, *order, *crop;
    bool has_cubes; /* whatever spacing the file states */
};

struct mask {
    int size[3];          /* cells along x, y and z; 1 along z in 2D */
    unsigned char *cells; /* as lbeig_domain.mask: 1 in the fluid, x fastest, y upwards */
    int read_size[3];     /* `size` before any mirror image was appended */
    bool is_mirrored[3];  /* its mirror image, and not itself, lies beyond its ends */
    double porosity;      /* the share of the cells that are fluid */
    char fluid[128];      /* the values that were taken for fluid, as --fluid would give them */
    char caution[384];    /* what was guessed and should be checked, or "" */
    size_t slice_count;   /* of a stack of numbered files */
    char **slice_paths;
};

/* `path` names a file, or numbered slices by their folder or by a pattern. `options` may be NULL.
 * *mask is the caller's to destroy, and NULL on failure. */
lbeig_status mask_read(const char *path, const struct mask_options *options, struct mask **mask,
                       lbeig_error *error);
lbeig_status mask_parse(const struct source *source, const struct mask_options *options,
                        struct mask **mask, lbeig_error *error);

void mask_destroy(struct mask *mask);

static inline int mask_dimension(const struct mask *mask) {
    return mask->size[2] > 1 ? 3 : 2;
}

static inline size_t mask_cells(const struct mask *mask) {
    return (size_t)mask->size[0] * (size_t)mask->size[1] * (size_t)mask->size[2];
}

#endif

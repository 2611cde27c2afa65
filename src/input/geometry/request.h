/* What the user says of a geometry file: --fluid, --size, --dtype, --order, --crop and
 * --voxels. Zeroed, a request says nothing. */
#ifndef GEOMETRY_REQUEST_H
#define GEOMETRY_REQUEST_H

#include "base/error.h"
#include "input/binary.h"

enum {
    MASK_MAX_SIDE = 1 << 16,
    REQUEST_MAX_RANGES = 32,
    REQUEST_LONGEST_TEXT = 127
};

/* Both ends belong to it. One that was left out is infinite. */
struct value_range {
    double first, last;
    bool is_single; /* written as one number */
};

struct request {
    char fluid_text[REQUEST_LONGEST_TEXT + 1];
    int fluid_count;
    struct value_range fluid[REQUEST_MAX_RANGES];

    int size_axes; /* how many numbers were given */
    int size[3];   /* along x, y and z; 1 if not given */

    struct binary_type dtype; /* of width 0 if not given */

    bool has_order;
    int order[3];        /* the axes, from the one that runs fastest in the file */
    bool is_reversed[3]; /* whether the file runs down along x, y, z */

    int crop_axes;
    struct value_range crop[3]; /* of cells along x, y and z, counted from 0 */

    bool has_cubes;
};

lbeig_status request_parse_fluid(struct request *request, const char *text, lbeig_error *error);
lbeig_status request_parse_size(struct request *request, const char *text, lbeig_error *error);
lbeig_status request_parse_dtype(struct request *request, const char *text, lbeig_error *error);
lbeig_status request_parse_order(struct request *request, const char *text, lbeig_error *error);
lbeig_status request_parse_crop(struct request *request, const char *text, lbeig_error *error);

/* Whether --fluid names this value. */
bool request_is_fluid(const struct request *request, double value);

/* The axis that each axis of a file stands for, from the fastest. In 2D, z is last. */
void request_axes(const struct request *request, bool is_3d, int axes[3]);

#endif

/* Rows of pixels or voxels as binary formats lay them out, and their tones.
 *
 * The value of a grey pixel is its stored number, and that of a palette's pixel its index. A colour
 * or a pixel with alpha is laid over white, and its value is then its luma, 0.299 R + 0.587 G +
 * 0.114 B, rounded if the channels are integers. */
#ifndef GEOMETRY_PIXELS_H
#define GEOMETRY_PIXELS_H

#include "input/geometry/samples.h"

struct pixel_format {
    struct binary_type type; /* of a channel */
    int packed_bits;         /* or its bits, highest first, if they are not whole bytes; else 0 */
    size_t channels;         /* grey or red, green and blue; then perhaps one more */
    bool has_alpha;          /* that last one is the opacity */
    size_t plane_bytes;      /* from a channel to the next, if each has a plane; else 0 */
    double white;            /* the value of full brightness; NaN outside pictures */
    bool is_inverted;        /* 0 is white instead */
    const double *palette;   /* the brightness of every possible value, or NULL */
    bool has_luma;           /* the value of a palette's pixel is its luma out of 255 */
};

/* Channels of unsigned integers, with the high byte first. An even count of them ends with alpha.
 */
struct pixel_format pixels_unsigned(int bits, size_t channels);

/* From 0 to 1, for red, green, blue and alpha from 0 to `white`. */
double pixels_brightness(const double rgba[4], double white);

void pixels_put(struct samples *samples, const struct pixel_format *format,
                const unsigned char *row, struct run run);

#endif

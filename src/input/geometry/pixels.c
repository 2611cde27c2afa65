#include "input/geometry/pixels.h"

#include <limits.h>
#include <math.h>
#include <string.h>

struct pixel_format pixels_unsigned(int bits, size_t channels) {
    return (struct pixel_format){.type = {'u', (size_t)bits / CHAR_BIT, true},
                                 .packed_bits = bits % CHAR_BIT ? bits : 0,
                                 .channels = channels,
                                 .has_alpha = channels % 2 == 0,
                                 .white = ldexp(1, bits) - 1};
}

/* The weights are whole, so that white, black and mid-grey come out exactly. */
double pixels_brightness(const double rgba[4], double white) {
    const double luma = 299 * rgba[0] + 587 * rgba[1] + 114 * rgba[2], full = 1000 * white;
    return (rgba[3] * luma + (white - rgba[3]) * full) / (white * full);
}

static double read_channel(const struct pixel_format *format, const unsigned char *row,
                           size_t pixel, size_t channel) {
    const size_t index = format->plane_bytes ? pixel : pixel * format->channels + channel;
    const unsigned char *plane = row + channel * format->plane_bytes;
    if (!format->packed_bits) {
        return binary_number(plane + index * format->type.width, format->type);
    }
    const size_t bits = (size_t)format->packed_bits;
    unsigned value = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; bit++) {
        value = 2 * value + (plane[bit / CHAR_BIT] >> (CHAR_BIT - 1 - bit % CHAR_BIT) & 1);
    }
    return value;
}

static struct tone read_tone(const struct pixel_format *format, const unsigned char *row,
                             size_t pixel) {
    const double first = read_channel(format, row, pixel, 0), white = format->white;
    const double grey = format->is_inverted ? white - first : first;
    if (format->palette) {
        const double brightness = format->palette[(size_t)first];
        return (struct tone){format->has_luma ? round(brightness * UCHAR_MAX) : first, brightness};
    }
    if (format->channels == 1) {
        return (struct tone){first, grey / white};
    }
    double rgba[4] = {grey, grey, grey, white};
    for (size_t channel = 1; format->channels >= 3 && channel < 3; channel++) {
        rgba[channel] = read_channel(format, row, pixel, channel);
    }
    if (format->has_alpha) {
        rgba[3] = read_channel(format, row, pixel, format->channels - 1);
    }
    const double brightness = pixels_brightness(rgba, white);
    return (struct tone){format->type.kind == 'f' ? brightness * white : round(brightness * white),
                         brightness};
}

/* How many pixels from `first` on have the same bytes. Most of a segmented sample lies in such
 * stretches, and each is decoded and counted once. */
static size_t count_alike(const struct pixel_format *format, const unsigned char *row, size_t first,
                          size_t count) {
    if (format->packed_bits || format->plane_bytes) {
        return 1;
    }
    const size_t bytes = format->channels * format->type.width;
    size_t at = (first + 1) * bytes;
    while (at < count * bytes && row[at] == row[at - bytes]) {
        at++;
    }
    return at / bytes - first;
}

void pixels_put(struct samples *samples, const struct pixel_format *format,
                const unsigned char *row, struct run run) {
    const size_t count = samples_skip_run(samples, &run) ? 0 : run.count;
    for (size_t pixel = 0; pixel < count; pixel += run.count) {
        run.count = count_alike(format, row, pixel, count);
        samples_put(samples, &run, read_tone(format, row, pixel));
        run.start[run.axis] += run.count * run.step;
    }
}

#include "input/geometry/tiff_stack.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_ARRAY_AXES = 8,
    MOST_COLOURS = 4
};

/* The number that follows the first `key`, such as "\nimages=". */
static double number_after(const char *text, const char *key, double otherwise) {
    const char *found = strstr(text, key);
    return found ? fabs(strtod(found + strlen(key), NULL)) : otherwise;
}

/* Programs that are not told the axes of an array often label its z as time or channel. So any one
 * axis will do, but for as few channels as a picture has colours. */
static bool has_channels(double slices, double times, double channels) {
    return (slices > 1) + (times > 1) + (channels > 1) > 1 ||
           (channels > 1 && channels <= MOST_COLOURS);
}

static struct tiff_stack imagej_stack(const char *text) {
    return (struct tiff_stack){.pages = (size_t)fmin(number_after(text, "\nimages=", 1), INT_MAX),
                               .has_channels = has_channels(number_after(text, "\nslices=", 1),
                                                            number_after(text, "\nframes=", 1),
                                                            number_after(text, "\nchannels=", 1)),
                               .spacing[2] = number_after(text, "\nspacing=", 0)};
}

/* OME counts the colours of a pixel among the channels. It promises no pages, since they may lie in
 * several files. */
static struct tiff_stack ome_stack(const char *text, size_t colours) {
    const char *pixels = strstr(text, " SizeZ=");
    return (struct tiff_stack){
        .has_channels =
            has_channels(number_after(text, " SizeZ=\"", 1), number_after(text, " SizeT=\"", 1),
                         number_after(text, " SizeC=\"", 1) / (double)colours),
        .has_series = pixels && strstr(pixels + 1, " SizeZ="),
        .spacing = {number_after(text, " PhysicalSizeX=\"", 0),
                    number_after(text, " PhysicalSizeY=\"", 0),
                    number_after(text, " PhysicalSizeZ=\"", 0)}};
}

/* Python's tifffile gives the shape of its array. The last axes of that fill a page, unless another
 * program has changed the picture since. */
static struct tiff_stack tifffile_stack(const char *shape, double page_samples) {
    double samples = 1;
    size_t sizes[MOST_ARRAY_AXES], count = 0;
    for (char *end = NULL; count < MOST_ARRAY_AXES && *shape >= '1' && *shape <= '9';
         shape = end + strspn(end, ", ")) {
        sizes[count] = strtoul(shape, &end, 10);
        samples *= (double)sizes[count++];
    }
    struct tiff_stack stack = {.pages = 1};
    for (size_t i = 0; i < count && samples > page_samples; i++) {
        stack.has_channels = stack.has_channels || (stack.pages > 1 && sizes[i] > 1);
        stack.pages *= sizes[i];
        samples /= (double)sizes[i];
    }
    return samples == page_samples ? stack : (struct tiff_stack){0};
}

struct tiff_stack tiff_stack_parse(const char *description, double page_samples, size_t channels) {
    static const char imagej[] = "ImageJ=", shape_key[] = "\"shape\": [";
    const char *shape = description[0] == '{' ? strstr(description, shape_key) : NULL;
    if (shape) {
        return tifffile_stack(shape + strlen(shape_key), page_samples);
    }
    if (strstr(description, "openmicroscopy.org/Schemas/OME")) {
        return ome_stack(description, channels);
    }
    const bool is_imagej = strncmp(description, imagej, strlen(imagej)) == 0;
    return is_imagej ? imagej_stack(description) : (struct tiff_stack){0};
}

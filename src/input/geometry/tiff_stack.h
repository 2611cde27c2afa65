/* What ImageJ, OME or tifffile says of a stack, in the description of a page. */
#ifndef GEOMETRY_TIFF_STACK_H
#define GEOMETRY_TIFF_STACK_H

#include <stdbool.h>
#include <stddef.h>

/* Zeroed, it says nothing. */
struct tiff_stack {
    size_t pages;      /* that it promises in this file */
    bool has_channels; /* its pages are arranged by channel or time, and not along z alone */
    bool has_series;   /* it describes several images */
    double spacing[3]; /* of the voxels in any one unit; 0 if unknown */
};

/* `page_samples` is the pixels of a page times `channels`, the samples of each. */
struct tiff_stack tiff_stack_parse(const char *description, double page_samples, size_t channels);

#endif

/* 2D geometries drawn as a picture or typed as a grid, one pixel or cell for each node. The format
 * is told by the content, and the first row is the top, so the domain looks as it is drawn.
 *
 * Pictures: PNG of any colour type and depth, and PBM or PGM, plain or raw. White is fluid and
 * black is solid. Any other pixel is laid over white, so that transparent is fluid, and is then
 * fluid if its luma (0.299 R + 0.587 G + 0.114 B, as stored) is at least half of white's.
 *
 * Grids: text in any encoding that decode.h reads. Either '0' is fluid and '1' solid, as in PBM, or
 * '.' is fluid and '#' solid. The cells of a row are side by side, or separated by blanks, tabs,
 * commas or semicolons; separated cells may be quoted, or spelled like 1.0e+00. Separators at the
 * end of a row are padding. A comment is a line that starts with "//", or with "# " or ';' and goes
 * on with words. Empty lines may come before and after the rows, but not between them.
 *
 * Ragged rows, empty cells, a file that is cut short or runs on, and a mask without fluid are
 * errors. */
#ifndef INPUT_MASK_H
#define INPUT_MASK_H

#include "input/source.h"

enum {
    MASK_MAX_BYTES = 1 << 28,
    MASK_MAX_SIDE = 1 << 16,
    MASK_MAX_CELLS = 1 << 26 /* 8192 x 8192 */
};

struct mask {
    int size[2];          /* cells along x and y */
    unsigned char *cells; /* as lbeig_domain.mask: 1 in the fluid, x fastest, y upwards */
    size_t greys;         /* pixels that were neither black nor white, and were rounded */
};

/* *mask is the caller's to destroy, and NULL on failure. */
lbeig_status mask_read(const char *path, struct mask **mask, lbeig_error *error);
lbeig_status mask_parse(const struct source *source, struct mask **mask, lbeig_error *error);

void mask_destroy(struct mask *mask);

/* The readers of each format, for mask_parse(). They fill in its mask, with the top row first. */
lbeig_status mask_from_png(const struct source *source, struct mask *mask, lbeig_error *error);

/* For a source that starts with P1, P2, P4 or P5. */
lbeig_status mask_from_netpbm(const struct source *source, struct mask *mask, lbeig_error *error);

/* Overwrites `text`. */
lbeig_status mask_from_grid(const char *name, char *text, struct mask *mask, lbeig_error *error);

/* For the readers. Refuses a size past the limits. */
lbeig_status mask_check_size(size_t width, size_t height, lbeig_error *error);

/* Checks the size, sets it and allocates the cells. */
lbeig_status mask_allocate(struct mask *mask, size_t width, size_t height, lbeig_error *error);

/* Sets a cell from a pixel's brightness, which runs from 0 to `white`. */
void mask_set_pixel(struct mask *mask, size_t cell, size_t brightness, size_t white);

#endif

/* A TIFF in memory, opened so that libtiff prints nothing. */
#ifndef GEOMETRY_TIFF_FILE_H
#define GEOMETRY_TIFF_FILE_H

#include "input/source.h"

#include <stdarg.h>
#include <stdbool.h>
#include <tiffio.h>

enum {
    TIFF_MAX_BUFFER = 1 << 29 /* bytes; the largest picture in one strip of float64 */
};

struct tiff_file {
    TIFF *tiff;
    const struct source *source;
    uint64_t offset;
    char complaint[160]; /* the first error of libtiff, or "" */
};

/* The file must stay where it is until it is closed, by the same thread. */
lbeig_status tiff_file_open(struct tiff_file *file, const struct source *source,
                            lbeig_error *error);
void tiff_file_close(struct tiff_file *file);

/* Passes on the result of a call that turns to a page. If libtiff got there, it has complained only
 * of tags that it can do without, such as a resolution, and that is forgotten. */
bool tiff_file_turned(struct tiff_file *file, bool has_succeeded);

/* Refuses the file if a call has failed, or libtiff has complained. */
lbeig_status tiff_file_check(const struct tiff_file *file, bool has_succeeded, lbeig_error *error);

struct tiff_access {
    TIFFReadWriteProc read, write;
    TIFFSeekProc seek;
    TIFFCloseProc close;
    TIFFSizeProc size;
};

/* Sets file->tiff. If libtiff refuses the file, that is NULL and needs no closing. */
lbeig_status tiff_open(struct tiff_file *file, struct tiff_access access, lbeig_error *error);

/* Where the handlers send each message. */
void tiff_file_hear(struct tiff_file *file, bool is_error, const char *module, const char *format,
                    va_list arguments) __attribute__((format(printf, 4, 0)));

#endif

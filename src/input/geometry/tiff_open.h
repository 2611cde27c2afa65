/* Opens a TIFF so that the messages of libtiff reach its owner alone. tiff_open.c does so with the
 * handlers that each file has from libtiff 4.5 on, and tiff_open_shared.c with those of the
 * process.
 */
#ifndef GEOMETRY_TIFF_OPEN_H
#define GEOMETRY_TIFF_OPEN_H

#include "input/geometry/tiff_file.h"

#include <stdarg.h>

struct tiff_access {
    TIFFReadWriteProc read, write;
    TIFFSeekProc seek;
    TIFFCloseProc close;
    TIFFSizeProc size;
};

/* Sets file->tiff, which is NULL if libtiff refuses the file. Then it needs no tiff_file_close().
 */
lbeig_status tiff_open(struct tiff_file *file, struct tiff_access access, lbeig_error *error);

/* Where the handlers send each message. */
void tiff_file_hear(struct tiff_file *file, bool is_error, const char *module, const char *format,
                    va_list arguments) __attribute__((format(printf, 4, 0)));

#endif

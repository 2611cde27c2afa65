/* From libtiff 4.5 on, each file has its own handlers and its own limit on memory. So a host that
 * sets handlers meanwhile, as Pillow does, cannot silence the report of corrupt data. */
#include "input/geometry/tiff_file.h"

/* A handler that returns 1 keeps the message from those of the process, which print. */
__attribute__((format(printf, 4, 0))) static int
on_error(TIFF *tiff, void *file, const char *module, const char *format, va_list arguments) {
    (void)tiff;
    tiff_file_hear(file, true, module, format, arguments);
    return 1;
}

__attribute__((format(printf, 4, 0))) static int
on_warning(TIFF *tiff, void *file, const char *module, const char *format, va_list arguments) {
    (void)tiff;
    tiff_file_hear(file, false, module, format, arguments);
    return 1;
}

lbeig_status tiff_open(struct tiff_file *file, struct tiff_access access, lbeig_error *error) {
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TRY_ALLOCATED(options, error);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, file);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, file);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, TIFF_MAX_BUFFER);
    file->tiff = TIFFClientOpenExt("TIFF", "rm", file, access.read, access.write, access.seek,
                                   access.close, access.size, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return LBEIG_OK;
}

void tiff_file_close(struct tiff_file *file) {
    TIFFClose(file->tiff);
}

/* Before 4.5, libtiff has one set of handlers for the whole process. We borrow them while a file is
 * open, and pass the messages of the host's other threads on to the host's own. */
#include "input/geometry/tiff_file.h"

#include <pthread.h>

#define HANDLER(format_at) __attribute__((format(printf, format_at, 0))) static void

/* libtiff calls the plain handler and then the extended one. */
static struct {
    TIFFErrorHandler error, warning;
    TIFFErrorHandlerExt extended_error, extended_warning;
} host;

/* Held from opening a file to closing it, so that one file borrows at a time. */
static pthread_mutex_t borrowing = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local struct tiff_file *open_file;

HANDLER(2) on_error(const char *module, const char *format, va_list arguments) {
    if (open_file) {
        tiff_file_hear(open_file, true, module, format, arguments);
    } else if (host.error) {
        host.error(module, format, arguments);
    }
}

HANDLER(2) on_warning(const char *module, const char *format, va_list arguments) {
    if (open_file) {
        tiff_file_hear(open_file, false, module, format, arguments);
    } else if (host.warning) {
        host.warning(module, format, arguments);
    }
}

HANDLER(3)
on_extended_error(thandle_t handle, const char *module, const char *format, va_list arguments) {
    if (!open_file && host.extended_error) {
        host.extended_error(handle, module, format, arguments);
    }
}

HANDLER(3)
on_extended_warning(thandle_t handle, const char *module, const char *format, va_list arguments) {
    if (!open_file && host.extended_warning) {
        host.extended_warning(handle, module, format, arguments);
    }
}

static void borrow_handlers(struct tiff_file *file) {
    pthread_mutex_lock(&borrowing);
    open_file = file;
    host.error = TIFFSetErrorHandler(on_error);
    host.warning = TIFFSetWarningHandler(on_warning);
    host.extended_error = TIFFSetErrorHandlerExt(on_extended_error);
    host.extended_warning = TIFFSetWarningHandlerExt(on_extended_warning);
}

static void return_handlers(void) {
    TIFFSetErrorHandler(host.error);
    TIFFSetWarningHandler(host.warning);
    TIFFSetErrorHandlerExt(host.extended_error);
    TIFFSetWarningHandlerExt(host.extended_warning);
    open_file = NULL;
    pthread_mutex_unlock(&borrowing);
}

lbeig_status tiff_open(struct tiff_file *file, struct tiff_access access, lbeig_error *error) {
    (void)error;
    borrow_handlers(file);
    file->tiff = TIFFClientOpen("TIFF", "rm", file, access.read, access.write, access.seek,
                                access.close, access.size, NULL, NULL);
    if (!file->tiff) {
        return_handlers();
    }
    return LBEIG_OK;
}

void tiff_file_close(struct tiff_file *file) {
    TIFFClose(file->tiff);
    return_handlers();
}

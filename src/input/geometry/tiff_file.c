#include "input/geometry/tiff_file.h"

#include <stdio.h>
#include <string.h>

/* Most warnings are about private tags. Those of the codecs of faxes and JPEG are about corrupt
 * data, for which they make up pixels. */
void tiff_file_hear(struct tiff_file *file, bool is_error, const char *module, const char *format,
                    va_list arguments) {
    const bool is_of_data =
        module && (strncmp(module, "Fax", 3) == 0 || strcmp(module, "JPEGLib") == 0);
    if ((is_error || is_of_data) && !file->complaint[0]) {
        vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
    }
}

static tmsize_t on_read(thandle_t handle, void *bytes, tmsize_t wanted) {
    struct tiff_file *file = handle;
    if (file->offset >= file->source->size) {
        return 0;
    }
    const size_t left = file->source->size - file->offset;
    const size_t count = (size_t)wanted < left ? (size_t)wanted : left;
    memcpy(bytes, file->source->bytes + file->offset, count);
    file->offset += count;
    return (tmsize_t)count;
}

static tmsize_t on_write(thandle_t handle, void *bytes, tmsize_t count) {
    (void)handle;
    (void)bytes;
    (void)count;
    return -1;
}

static toff_t on_size(thandle_t handle) {
    const struct tiff_file *file = handle;
    return file->source->size;
}

static toff_t on_seek(thandle_t handle, toff_t offset, int whence) {
    struct tiff_file *file = handle;
    const toff_t base = whence == SEEK_END ? on_size(handle) : file->offset;
    file->offset = whence == SEEK_SET ? offset : base + offset;
    return file->offset;
}

static int on_close(thandle_t handle) {
    (void)handle;
    return 0;
}

lbeig_status tiff_file_check(const struct tiff_file *file, bool has_succeeded, lbeig_error *error) {
    if (has_succeeded && !file->complaint[0]) {
        return LBEIG_OK;
    }
    return REFUSE(error, NULL, "the TIFF is damaged or cut short%s%s",
                  file->complaint[0] ? ": " : "", file->complaint);
}

bool tiff_file_turned(struct tiff_file *file, bool has_succeeded) {
    if (has_succeeded) {
        file->complaint[0] = '\0';
    }
    return has_succeeded;
}

lbeig_status tiff_file_open(struct tiff_file *file, const struct source *source,
                            lbeig_error *error) {
    *file = (struct tiff_file){.source = source};
    TRY(tiff_open(file, (struct tiff_access){on_read, on_write, on_seek, on_close, on_size},
                  error));
    return tiff_file_check(file, tiff_file_turned(file, file->tiff), error);
}

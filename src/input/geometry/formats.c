#include "input/geometry/formats.h"

#include "input/geometry/decoders.h"
#include "input/npy.h"
#include "input/source.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_COPIED_BYTES = 1 << 30, /* of text, and of a pipe */
    HEAD_BYTES = 4096,          /* enough to tell text from voxels */
    STRAY_SHARE = 20            /* in text, at most one byte in so many is not printable */
};

struct format {
    const char *name;
    const char *signature; /* '?' stands for any byte */
    size_t length;
    lbeig_status (*decode)(const struct source *source, struct samples *samples,
                           lbeig_error *error);
};

#define SIGNATURE(literal) .signature = (literal), .length = sizeof(literal) - 1

static const struct format formats[] = {
    {"PNG", SIGNATURE("\x89PNG"), .decode = decode_png},
    {"TIFF", SIGNATURE("II*\0"), .decode = decode_tiff},
    {"TIFF", SIGNATURE("MM\0*"), .decode = decode_tiff},
    {"TIFF", SIGNATURE("II+\0"), .decode = decode_tiff},
    {"TIFF", SIGNATURE("MM\0+"), .decode = decode_tiff},
    {"JPEG", SIGNATURE("\xFF\xD8\xFF"), .decode = decode_jpeg},
    {"BMP", SIGNATURE("BM?????????????\0\0\0"), .decode = decode_bmp},
    {".npy", SIGNATURE(NPY_MAGIC), .decode = decode_npy},
};

static bool has_signature(const struct source *source, const struct format *format) {
    bool matches = source->size >= format->length;
    for (size_t i = 0; matches && i < format->length; i++) {
        const unsigned char wanted = (unsigned char)format->signature[i];
        matches = wanted == '?' || wanted == source->bytes[i];
    }
    return matches;
}

static const struct format *find_format(const struct source *source) {
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (has_signature(source, &formats[i])) {
            return &formats[i];
        }
    }
    return NULL;
}

static bool is_netpbm(const struct source *source, const char *types) {
    return source->size >= 2 && source->bytes[0] == 'P' && source->bytes[1] &&
           strchr(types, source->bytes[1]);
}

/* A text with a stray control character is better refused as text, with its line. */
static bool is_nearly_ascii(const struct source *head) {
    size_t others = 0;
    for (size_t i = 0; i < head->size; i++) {
        const unsigned char byte = head->bytes[i];
        others += byte > '~' || (byte < ' ' && (byte < '\t' || byte > '\r'));
    }
    return others <= head->size / STRAY_SHARE;
}

/* Most voxels have control characters among them. A file that has none is taken for voxels all the
 * same if it has a byte for each cell, and these do not spell numbers. */
static lbeig_status tell_if_text(const struct source *source, const struct samples *samples,
                                 bool *is_text, lbeig_error *error) {
    const struct source head = {source->name, source->bytes,
                                source->size < HEAD_BYTES ? source->size : HEAD_BYTES};
    SCOPED(free_at) char *text = NULL;
    const lbeig_status status = decode_text(&head, &text, NULL);
    size_t size[3];
    samples_list_size(samples, size);
    const bool fits_size = source->size == size[0] * size[1] * size[2];
    *is_text = text ? !(fits_size && text[strspn(text, "0123456789.#, \n")])
                    : !samples->request->size_axes && is_nearly_ascii(&head);
    return status == LBEIG_NO_MEMORY ? OUT_OF_MEMORY(error) : LBEIG_OK;
}

/* Plain PBM and PGM are text too, and an editor may have given them a mark or another encoding. */
static lbeig_status read_text(const struct source *source, struct samples *samples,
                              lbeig_error *error) {
    SCOPED(free_at) char *text = NULL;
    TRY(source_check_size(source, MAX_COPIED_BYTES, error));
    TRY(decode_text(source, &text, error));
    const struct source decoded = {source->name, (const unsigned char *)text, strlen(text)};
    int line = 0;
    const lbeig_status status = is_netpbm(&decoded, "12")
                                    ? decode_netpbm(&decoded, samples, &line, error)
                                    : decode_grid(text, samples, &line, error);
    return place_blame((struct place){source->name, line}, status, error);
}

lbeig_status formats_decode(const struct source *source, struct samples *samples,
                            lbeig_error *error) {
    const struct format *format = find_format(source);
    const bool has_dtype = samples->request->dtype.width > 0;
    struct place place = {source->name, 0};
    lbeig_status status = LBEIG_OK;
    if (has_dtype && format) {
        status = REFUSE(error, "dtype", "has no effect on %s; it is for raw voxels", format->name);
    } else if (format) {
        status = format->decode(source, samples, error);
    } else if (!has_dtype && is_netpbm(source, "456")) {
        status = decode_netpbm(source, samples, &place.line, error);
    } else {
        bool is_text = false;
        TRY(has_dtype ? LBEIG_OK : tell_if_text(source, samples, &is_text, error));
        if (is_text) {
            return read_text(source, samples, error);
        }
        status = decode_raw(source, samples, error);
    }
    return place_blame(place, status, error);
}

/* A regular file is mapped, so that one larger than the memory can be cropped. */
static bool map_file(const char *path, struct source *source) {
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        return false;
    }
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    void *bytes = mmap(NULL, (size_t)facts.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    *source = (struct source){path, bytes, (size_t)facts.st_size};
    return bytes != MAP_FAILED;
}

lbeig_status formats_read(const char *path, struct samples *samples, lbeig_error *error) {
    struct source source;
    const bool is_mapped = map_file(path, &source);
    TRY(is_mapped ? LBEIG_OK : source_read(path, MAX_COPIED_BYTES, &source, error));
    const lbeig_status status = formats_decode(&source, samples, error);
    if (is_mapped) {
        munmap((void *)source.bytes, source.size);
    } else {
        source_release(&source);
    }
    return status;
}

/* BMP. The value of a pixel is its luma. stb_image decodes colours, but it reads past a palette
 * that is short or is of OS/2, so indices are looked up here. */
#include "input/geometry/decoders.h"
#include "input/geometry/pixels.h"

/* A private copy, because the shared library has settings that another user in the process could
 * change, and assertions that abort. */
#ifndef __clang_analyzer__ /* which is to judge this file, and not that header */
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
#endif
#define STBI_ONLY_BMP
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_ASSERT(condition) ((void)0)
/* It declares more than it defines for BMP alone, which GCC finds at the end of this file. */
#pragma GCC diagnostic ignored "-Wunused-function"
#include <stb_image.h>

#include <limits.h>
#include <math.h>
#include <string.h>

/* Where the header has its fields, which are narrower in the one of OS/2. */
enum {
    PIXELS_AT = 10,
    HEADER_SIZE_AT = 14,
    WIDTH_AT = 18,
    COMPRESSION_AT = 30,
    OS2_HEADER_SIZE = 12,
    RLE8 = 1,
    RLE4 = 2,
    BIT_FIELDS = 3,
    CHANNELS = 4
};

static double field(const struct source *source, size_t at, size_t width) {
    const bool is_inside = at + width <= source->size;
    return is_inside ? binary_number(source->bytes + at, (struct binary_type){'i', width, false})
                     : 0;
}

struct header {
    size_t size[3];
    int bits;
    bool is_os2, is_top_down, has_bit_fields;
    size_t palette_at, pixels_at, row_bytes;
};

/* stb_image would read zeros past the end of the file, which are black and so solid. */
static lbeig_status read_header(const struct source *source, struct header *header,
                                lbeig_error *error) {
    const double palette_at = HEADER_SIZE_AT + field(source, HEADER_SIZE_AT, 4);
    const bool is_os2 = palette_at == HEADER_SIZE_AT + OS2_HEADER_SIZE;
    const size_t width = is_os2 ? 2 : 4;
    const double compression = palette_at > COMPRESSION_AT ? field(source, COMPRESSION_AT, 4) : 0;
    if (compression == RLE8 || compression == RLE4) {
        return REFUSE(error, NULL,
                      "a BMP with run-length compression is not read; save it uncompressed, or as "
                      "PNG");
    }
    const double columns = field(source, WIDTH_AT, width);
    const double rows = field(source, WIDTH_AT + width, width);
    const double bits = field(source, WIDTH_AT + 2 * width + 2, 2);
    const double start = field(source, PIXELS_AT, 4), row_bytes = 4 * ceil(columns * bits / 32);
    if (columns < 1 || bits < 1 || start < palette_at ||
        start + fabs(rows) * row_bytes > (double)source->size ||
        (bits <= CHAR_BIT && compression != 0)) {
        return REFUSE(error, NULL, "the BMP is damaged or cut short");
    }
    *header = (struct header){.size = {(size_t)columns, (size_t)fabs(rows), 1},
                              .bits = (int)bits,
                              .is_os2 = is_os2,
                              .is_top_down = rows < 0,
                              .has_bit_fields = compression == BIT_FIELDS,
                              .palette_at = (size_t)palette_at,
                              .pixels_at = (size_t)start,
                              .row_bytes = (size_t)row_bytes};
    return LBEIG_OK;
}

/* An index past the palette is black, as viewers show it. */
static void put_indices(const struct source *source, const struct header *header,
                        struct samples *samples) {
    double palette[UCHAR_MAX + 1] = {0};
    const size_t entry_bytes = header->is_os2 ? 3 : 4, rows = header->size[1];
    const size_t entries = (header->pixels_at - header->palette_at) / entry_bytes;
    for (size_t i = 0; i < entries && i <= UCHAR_MAX; i++) {
        const unsigned char *bgr = source->bytes + header->palette_at + i * entry_bytes;
        palette[i] = pixels_brightness((double[]){bgr[2], bgr[1], bgr[0], UCHAR_MAX}, UCHAR_MAX);
    }
    struct pixel_format format = pixels_unsigned(header->bits, 1);
    format.palette = palette;
    format.has_luma = true;
    for (size_t y = 0; y < rows; y++) {
        const size_t row = header->is_top_down ? y : rows - 1 - y;
        pixels_put(samples, &format, source->bytes + header->pixels_at + row * header->row_bytes,
                   run_of_row(header->size[0], y, 0));
    }
}

/* Only bit fields can declare an alpha. Without them the fourth byte of a pixel is unused. */
static lbeig_status put_colours(const struct source *source, const struct header *header,
                                struct samples *samples, lbeig_error *error) {
    const size_t *size = header->size;
    const int bytes = source->size < INT_MAX ? (int)source->size : INT_MAX;
    int width = 0, height = 0, stored = 0;
    unsigned char *rgba =
        stbi_load_from_memory(source->bytes, bytes, &width, &height, &stored, CHANNELS);
    if (!rgba) {
        const char *reason = stbi_failure_reason();
        return strcmp(reason, "outofmem") == 0
                   ? OUT_OF_MEMORY(error)
                   : REFUSE(error, NULL, "the BMP is damaged, or of a rare kind: %s", reason);
    }
    const bool is_as_announced = (size_t)width == size[0] && (size_t)height == size[1];
    struct pixel_format format = pixels_unsigned(CHAR_BIT, CHANNELS);
    format.has_alpha = header->has_bit_fields;
    for (size_t y = 0; is_as_announced && y < size[1]; y++) {
        pixels_put(samples, &format, rgba + y * size[0] * CHANNELS, run_of_row(size[0], y, 0));
    }
    stbi_image_free(rgba);
    return is_as_announced ? LBEIG_OK : REFUSE(error, NULL, "the BMP's header is damaged");
}

lbeig_status decode_bmp(const struct source *source, struct samples *samples, lbeig_error *error) {
    struct header header;
    TRY(read_header(source, &header, error));
    TRY(samples_begin(samples, SAMPLES_PICTURE, header.size, error));
    if (header.bits > CHAR_BIT) {
        return put_colours(source, &header, samples, error);
    }
    put_indices(source, &header, samples);
    return LBEIG_OK;
}

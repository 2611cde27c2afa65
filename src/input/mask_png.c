#include "base/memory.h"
#include "input/mask.h"

#include <png.h>
#include <string.h>

enum {
    CHANNELS = 4, /* every picture is expanded to 8-bit RGBA */
    FULL = 255
};

struct reader {
    const struct source *source;
    size_t offset;
    png_structp png;
    png_infop info;
    unsigned char *row;
    bool out_of_memory;
    lbeig_error *error;
};

static void on_error(png_structp png, png_const_charp message) {
    const struct reader *reader = png_get_error_ptr(png);
    (void)REFUSE(reader->error, NULL, "the PNG is damaged: %s", message);
    png_longjmp(png, 1);
}

/* Warnings are about colour profiles and the like, on which a mask does not depend. */
static void on_warning(png_structp png, png_const_charp message) {
    (void)png;
    (void)message;
}

static png_voidp on_allocate(png_structp png, png_alloc_size_t size) {
    struct reader *reader = png_get_mem_ptr(png);
    void *block = allocate(size, 1);
    reader->out_of_memory = reader->out_of_memory || !block;
    return block;
}

static void on_read(png_structp png, png_bytep bytes, size_t count) {
    struct reader *reader = png_get_io_ptr(png);
    if (count > reader->source->size - reader->offset) {
        png_error(png, "the file is cut short");
    }
    memcpy(bytes, reader->source->bytes + reader->offset, count);
    reader->offset += count;
}

/* The luma of the pixel laid over white. */
static void set_pixel(struct mask *mask, size_t cell, const unsigned char *rgba) {
    const size_t white = (size_t)1000 * FULL;
    const size_t luma = 299U * rgba[0] + 587U * rgba[1] + 114U * rgba[2];
    const size_t alpha = rgba[3];
    mask_set_pixel(mask, cell, alpha * luma + (FULL - alpha) * white, FULL * white);
}

/* An interlaced picture comes in seven passes, each with some pixels of some rows. */
static void read_pass(const struct reader *reader, int pass, bool interlaced, struct mask *mask) {
    const size_t width = (size_t)mask->size[0];
    const size_t first = interlaced ? (size_t)PNG_PASS_START_COL(pass) : 0;
    const size_t step = interlaced ? (size_t)PNG_PASS_COL_OFFSET(pass) : 1;
    for (int y = 0; y < mask->size[1]; y++) {
        png_read_row(reader->png, reader->row, NULL);
        if (interlaced && !PNG_ROW_IN_INTERLACE_PASS(y, pass)) {
            continue;
        }
        for (size_t x = first; x < width; x += step) {
            set_pixel(mask, (size_t)y * width + x, reader->row + CHANNELS * x);
        }
    }
}

static lbeig_status read_picture(struct reader *reader, struct mask *mask) {
    png_structp png = reader->png;
    png_set_read_fn(png, reader, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* mask_allocate has the say */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); /* skips all metadata */
    png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
    png_read_info(png, reader->info);
    const size_t width = png_get_image_width(png, reader->info);
    TRY(mask_allocate(mask, width, png_get_image_height(png, reader->info), reader->error));
    reader->row = allocate(width, CHANNELS);
    if (!reader->row) {
        return OUT_OF_MEMORY(reader->error);
    }
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, reader->info);
    for (int pass = 0; pass < passes; pass++) {
        read_pass(reader, pass, passes > 1, mask);
    }
    png_read_end(png, NULL);
    return LBEIG_OK;
}

/* libpng reports an error by jumping back here. */
static lbeig_status read_guarded(struct reader *reader, struct mask *mask) {
    if (!reader->info) {
        return OUT_OF_MEMORY(reader->error);
    }
    if (setjmp(png_jmpbuf(reader->png))) {
        return reader->out_of_memory ? OUT_OF_MEMORY(reader->error) : LBEIG_BAD_INPUT;
    }
    return read_picture(reader, mask);
}

lbeig_status mask_from_png(const struct source *source, struct mask *mask, lbeig_error *error) {
    struct reader reader = {.source = source, .error = error};
    reader.png = png_create_read_struct_2(PNG_LIBPNG_VER_STRING, &reader, on_error, on_warning,
                                          &reader, on_allocate, NULL);
    reader.info = png_create_info_struct(reader.png);
    const lbeig_status status = read_guarded(&reader, mask);
    png_destroy_read_struct(&reader.png, &reader.info, NULL);
    free(reader.row);
    return place_blame((struct place){source->name, 0}, status, error);
}

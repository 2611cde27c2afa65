#include "input/mask.h"

#include "base/memory.h"
#include "input/decode.h"

#include <string.h>

lbeig_status mask_check_size(size_t width, size_t height, lbeig_error *error) {
    if (width > MASK_MAX_SIDE || height > MASK_MAX_SIDE ||
        (double)width * (double)height > MASK_MAX_CELLS) {
        return REFUSE(error, NULL, "%zu x %zu cells are past the limit of %d a side and %d in all",
                      width, height, MASK_MAX_SIDE, MASK_MAX_CELLS);
    }
    return LBEIG_OK;
}

lbeig_status mask_allocate(struct mask *mask, size_t width, size_t height, lbeig_error *error) {
    TRY(mask_check_size(width, height, error));
    mask->size[0] = (int)width;
    mask->size[1] = (int)height;
    mask->cells = allocate(width * height, 1);
    return mask->cells ? LBEIG_OK : OUT_OF_MEMORY(error);
}

void mask_set_pixel(struct mask *mask, size_t cell, size_t brightness, size_t white) {
    mask->cells[cell] = 2 * brightness >= white;
    mask->greys += brightness != 0 && brightness != white;
}

static bool starts_with(const struct source *source, const char *signature) {
    const size_t length = strlen(signature);
    return source->size >= length && memcmp(source->bytes, signature, length) == 0;
}

static lbeig_status refuse_other_pictures(const struct source *source, lbeig_error *error) {
    static const struct {
        const char *signature, *format;
    } others[] = {{"\xFF\xD8\xFF", "JPEG"},
                  {"GIF8", "GIF"},
                  {"BM", "BMP"},
                  {"II*", "TIFF"},
                  {"MM", "TIFF"},
                  {"P3", "PPM"},
                  {"P6", "PPM"},
                  {"%PDF", "PDF"},
                  {"PK\3\4", "a workbook or an archive"}};
    const struct place file = {source->name, 0};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (starts_with(source, others[i].signature)) {
            return REFUSE_AT(error, file,
                             "this looks like %s; save the mask as PNG, PBM, PGM or "
                             "a text grid",
                             others[i].format);
        }
    }
    return LBEIG_OK;
}

/* Plain PBM and PGM are text too, and an editor may have given them a mark or another encoding. */
static lbeig_status read_text(const struct source *source, struct mask *mask, lbeig_error *error) {
    char *text = NULL;
    TRY(decode_text(source, &text, error));
    const struct source decoded = {source->name, (const unsigned char *)text, strlen(text)};
    const bool is_netpbm = starts_with(&decoded, "P1") || starts_with(&decoded, "P2");
    const lbeig_status status = is_netpbm ? mask_from_netpbm(&decoded, mask, error)
                                          : mask_from_grid(source->name, text, mask, error);
    free(text);
    return status;
}

static lbeig_status read_format(const struct source *source, struct mask *mask,
                                lbeig_error *error) {
    if (starts_with(source, "\x89PNG")) {
        return mask_from_png(source, mask, error);
    }
    if (starts_with(source, "P4") || starts_with(source, "P5")) {
        return mask_from_netpbm(source, mask, error);
    }
    TRY(refuse_other_pictures(source, error));
    return read_text(source, mask, error);
}

static void turn_upwards(struct mask *mask) {
    const size_t width = (size_t)mask->size[0];
    const size_t height = (size_t)mask->size[1];
    for (size_t y = 0; y < height / 2; y++) {
        unsigned char *low = mask->cells + y * width;
        unsigned char *high = mask->cells + (height - 1 - y) * width;
        for (size_t x = 0; x < width; x++) {
            const unsigned char kept = low[x];
            low[x] = high[x];
            high[x] = kept;
        }
    }
}

static lbeig_status fill(const struct source *source, struct mask *mask, lbeig_error *error) {
    const struct place file = {source->name, 0};
    TRY(source_check_size(source, MASK_MAX_BYTES, error));
    TRY(read_format(source, mask, error));
    const size_t cells = (size_t)mask->size[0] * (size_t)mask->size[1];
    if (cells == 0) {
        return REFUSE_AT(error, file, "the mask has no cells");
    }
    if (!memchr(mask->cells, 1, cells)) {
        return REFUSE_AT(error, file,
                         "the mask has no fluid, which is white in a picture, "
                         "and 0 or '.' in a grid");
    }
    turn_upwards(mask);
    return LBEIG_OK;
}

lbeig_status mask_parse(const struct source *source, struct mask **mask, lbeig_error *error) {
    *mask = allocate(1, sizeof **mask);
    if (!*mask) {
        return OUT_OF_MEMORY(error);
    }
    const lbeig_status status = fill(source, *mask, error);
    if (status != LBEIG_OK) {
        mask_destroy(*mask);
        *mask = NULL;
    }
    return status;
}

lbeig_status mask_read(const char *path, struct mask **mask, lbeig_error *error) {
    *mask = NULL;
    struct source source;
    TRY(source_read(path, MASK_MAX_BYTES, &source, error));
    const lbeig_status status = mask_parse(&source, mask, error);
    source_release(&source);
    return status;
}

void mask_destroy(struct mask *mask) {
    if (mask) {
        free(mask->cells);
        free(mask);
    }
}

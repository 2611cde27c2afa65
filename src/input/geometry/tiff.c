/* TIFF, by libtiff. The pages of a stack follow each other along z. */
#include "base/memory.h"
#include "input/geometry/decoders.h"
#include "input/geometry/pixels.h"
#include "input/geometry/tiff_file.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

/* ---- What ImageJ, OME or tifffile says of a stack, in the description of a page ---- */

/* Zeroed, it says nothing. */
struct tiff_stack {
    size_t pages;      /* that it promises in this file */
    bool has_channels; /* its pages are arranged by channel or time, and not along z alone */
    bool has_series;   /* it describes several images */
    double spacing[3]; /* of the voxels in any one unit; 0 if unknown */
};

enum {
    MOST_ARRAY_AXES = 8,
    MOST_COLOURS = 4
};

/* The number that follows the first `key`, such as "\nimages=". */
static double number_after(const char *text, const char *key, double otherwise) {
    const char *found = strstr(text, key);
    return found ? fabs(strtod(found + strlen(key), NULL)) : otherwise;
}

/* Programs that are not told the axes of an array often label its z as time or channel. So any one
 * axis will do, but for as few channels as a picture has colours. */
static bool has_channels(double slices, double times, double channels) {
    return (slices > 1) + (times > 1) + (channels > 1) > 1 ||
           (channels > 1 && channels <= MOST_COLOURS);
}

static struct tiff_stack imagej_stack(const char *text) {
    return (struct tiff_stack){.pages = (size_t)fmin(number_after(text, "\nimages=", 1), INT_MAX),
                               .has_channels = has_channels(number_after(text, "\nslices=", 1),
                                                            number_after(text, "\nframes=", 1),
                                                            number_after(text, "\nchannels=", 1)),
                               .spacing[2] = number_after(text, "\nspacing=", 0)};
}

/* OME counts the colours of a pixel among the channels. It promises no pages, since they may lie in
 * several files. */
static struct tiff_stack ome_stack(const char *text, size_t colours) {
    const char *pixels = strstr(text, " SizeZ=");
    return (struct tiff_stack){
        .has_channels =
            has_channels(number_after(text, " SizeZ=\"", 1), number_after(text, " SizeT=\"", 1),
                         number_after(text, " SizeC=\"", 1) / (double)colours),
        .has_series = pixels && strstr(pixels + 1, " SizeZ="),
        .spacing = {number_after(text, " PhysicalSizeX=\"", 0),
                    number_after(text, " PhysicalSizeY=\"", 0),
                    number_after(text, " PhysicalSizeZ=\"", 0)}};
}

/* Python's tifffile gives the shape of its array. The last axes of that fill a page, unless another
 * program has changed the picture since. */
static struct tiff_stack tifffile_stack(const char *shape, double page_samples) {
    double samples = 1;
    size_t sizes[MOST_ARRAY_AXES], count = 0;
    for (char *end = NULL; count < MOST_ARRAY_AXES && *shape >= '1' && *shape <= '9';
         shape = end + strspn(end, ", ")) {
        sizes[count] = strtoul(shape, &end, 10);
        samples *= (double)sizes[count++];
    }
    struct tiff_stack stack = {.pages = 1};
    for (size_t i = 0; i < count && samples > page_samples; i++) {
        stack.has_channels = stack.has_channels || (stack.pages > 1 && sizes[i] > 1);
        stack.pages *= sizes[i];
        samples /= (double)sizes[i];
    }
    return samples == page_samples ? stack : (struct tiff_stack){0};
}

/* `page_samples` is the pixels of a page times `channels`, the samples of each. */
static struct tiff_stack tiff_stack_parse(const char *description, double page_samples,
                                          size_t channels) {
    static const char imagej[] = "ImageJ=", shape_key[] = "\"shape\": [";
    const char *shape = description[0] == '{' ? strstr(description, shape_key) : NULL;
    if (shape) {
        return tifffile_stack(shape + strlen(shape_key), page_samples);
    }
    if (strstr(description, "openmicroscopy.org/Schemas/OME")) {
        return ome_stack(description, channels);
    }
    const bool is_imagej = strncmp(description, imagej, strlen(imagej)) == 0;
    return is_imagej ? imagej_stack(description) : (struct tiff_stack){0};
}

/* ---- The pages ---- */

enum {
    MOST_PACKED_BITS = 16,
    MOST_CHANNELS = 4
};

/* A page is stored in blocks, which are tiles or strips. */
struct page {
    uint32_t width, height, block_width, block_height;
    bool is_tiled, is_bottom_up, is_lossy;
    size_t row_bytes, block_bytes, planes;
    int bits, photometric;
    struct pixel_format format;
    struct tiff_stack stack; /* that it describes */
};

static int short_tag(TIFF *tiff, uint32_t tag, int otherwise) {
    uint16_t value = 0;
    return TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

static uint32_t long_tag(TIFF *tiff, uint32_t tag, uint32_t otherwise) {
    uint32_t value = 0;
    return TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

static bool is_thumbnail(TIFF *tiff) {
    return long_tag(tiff, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE;
}

/* To the next page that is no thumbnail. */
static lbeig_status turn_page(struct tiff_file *file, lbeig_error *error) {
    do {
        TRY(tiff_file_check(file, tiff_file_turned(file, TIFFReadDirectory(file->tiff)), error));
    } while (is_thumbnail(file->tiff));
    return LBEIG_OK;
}

/* libtiff gives numbers in the byte order of this machine. */
static lbeig_status read_number_type(TIFF *tiff, struct page *page, lbeig_error *error) {
    struct pixel_format *format = &page->format;
    const int sample = short_tag(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    format->type.is_big_endian = !TIFFIsBigEndian(tiff) != !TIFFIsByteSwapped(tiff);
    if (sample == SAMPLEFORMAT_IEEEFP) {
        format->type.kind = 'f';
        format->white = 1;
    } else if (sample == SAMPLEFORMAT_INT) {
        format->type.kind = 'i';
        format->white = floor(format->white / 2);
    }
    const bool is_known = format->packed_bits
                              ? format->type.kind == 'u' && page->bits < MOST_PACKED_BITS
                              : binary_is_known(format->type);
    if (!is_known || sample > SAMPLEFORMAT_VOID) {
        return REFUSE(error, NULL,
                      "this kind of %d-bit TIFF is not read; save it with integers, or as "
                      "float32",
                      page->bits);
    }
    return LBEIG_OK;
}

static bool has_alpha(TIFF *tiff) {
    uint16_t count = 0, *kinds = NULL;
    return TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds) && count == 1 &&
           kinds[0] != EXTRASAMPLE_UNSPECIFIED;
}

static lbeig_status read_colours(TIFF *tiff, struct page *page, lbeig_error *error) {
    struct pixel_format *format = &page->format;
    page->is_lossy = short_tag(tiff, TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG;
    page->photometric = short_tag(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (page->is_lossy && page->photometric == PHOTOMETRIC_YCBCR) {
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        page->photometric = PHOTOMETRIC_RGB;
    }
    format->is_inverted = page->photometric == PHOTOMETRIC_MINISWHITE;
    format->has_alpha = format->has_alpha && has_alpha(tiff);
    const bool is_grey = format->is_inverted || page->photometric == PHOTOMETRIC_MINISBLACK;
    const bool is_known = (is_grey && format->channels == 1U + format->has_alpha) ||
                          (page->photometric == PHOTOMETRIC_RGB && format->channels >= 3 &&
                           format->channels <= MOST_CHANNELS) ||
                          (page->photometric == PHOTOMETRIC_PALETTE && format->channels == 1 &&
                           format->type.kind == 'u' && page->bits <= MOST_PACKED_BITS);
    const bool has_256_greys = format->white == UCHAR_MAX && !format->is_inverted;
    if (!is_known || (page->is_lossy && !has_256_greys)) {
        return REFUSE(error, NULL,
                      "a TIFF of %zu channels in this colour space is not read; save it in grey, "
                      "in RGB or with a palette",
                      format->channels);
    }
    return LBEIG_OK;
}

static lbeig_status read_blocks(const struct tiff_file *file, struct page *page,
                                lbeig_error *error) {
    TIFF *tiff = file->tiff;
    page->is_tiled = TIFFIsTiled(tiff);
    page->block_width = page->is_tiled ? long_tag(tiff, TIFFTAG_TILEWIDTH, 0) : page->width;
    page->block_height =
        long_tag(tiff, page->is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, page->height);
    page->row_bytes = (size_t)(page->is_tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff));
    page->block_bytes = (size_t)(page->is_tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff));
    const bool has_planes = short_tag(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE;
    page->planes = has_planes ? page->format.channels : 1;
    page->format.plane_bytes = page->planes > 1 ? page->block_bytes : 0;
    TRY(tiff_file_check(file, page->block_width && page->block_height && page->block_bytes, error));
    if (page->block_bytes > TIFF_MAX_BUFFER / page->planes) {
        return REFUSE(error, NULL, "a strip or a tile of the TIFF is past the limit of %d MiB",
                      TIFF_MAX_BUFFER >> 20);
    }
    return LBEIG_OK;
}

static struct tiff_stack described_stack(TIFF *tiff, const struct page *page) {
    const char *text = NULL;
    if (!TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) || !text) {
        return (struct tiff_stack){0};
    }
    const double pixels = (double)page->width * page->height;
    return tiff_stack_parse(text, pixels * (double)page->format.channels, page->format.channels);
}

static lbeig_status describe_page(const struct tiff_file *file, struct page *page,
                                  lbeig_error *error) {
    TIFF *tiff = file->tiff;
    const int orientation = short_tag(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    *page = (struct page){.width = long_tag(tiff, TIFFTAG_IMAGEWIDTH, 0),
                          .height = long_tag(tiff, TIFFTAG_IMAGELENGTH, 0),
                          .is_bottom_up = orientation == ORIENTATION_BOTLEFT,
                          .bits = short_tag(tiff, TIFFTAG_BITSPERSAMPLE, 1)};
    if ((orientation != ORIENTATION_TOPLEFT && !page->is_bottom_up) ||
        long_tag(tiff, TIFFTAG_IMAGEDEPTH, 1) != 1) {
        return REFUSE(error, NULL,
                      "a TIFF whose tags turn it or give a page depth is not read; save it as "
                      "plain pages");
    }
    page->format = pixels_unsigned(page->bits, (size_t)short_tag(tiff, TIFFTAG_SAMPLESPERPIXEL, 1));
    TRY(read_number_type(tiff, page, error));
    TRY(read_colours(tiff, page, error));
    page->stack = described_stack(tiff, page);
    return read_blocks(file, page, error);
}

/* A colour map has 16 bits, though some programs fill only the low 8, or as ImageJ the high 8. */
static lbeig_status read_palette(const struct tiff_file *file, struct page *page,
                                 struct arena *arena, lbeig_error *error) {
    uint16_t *red = NULL, *green = NULL, *blue = NULL;
    TRY(tiff_file_check(file, TIFFGetField(file->tiff, TIFFTAG_COLORMAP, &red, &green, &blue),
                        error));
    const size_t count = (size_t)1 << page->bits;
    double *palette = arena_allocate(arena, count, sizeof *palette);
    TRY(arena_status(arena, error));
    int shift = 0;
    for (size_t i = 0; i < count; i++) {
        shift = (red[i] | green[i] | blue[i]) > UCHAR_MAX ? CHAR_BIT : shift;
    }
    for (size_t i = 0; i < count; i++) {
        const double rgba[4] = {red[i] >> shift, green[i] >> shift, blue[i] >> shift, UCHAR_MAX};
        palette[i] = pixels_brightness(rgba, UCHAR_MAX);
    }
    page->format.palette = palette;
    return LBEIG_OK;
}

/* A block of a page: its first column and row, the page's index, and the rows that it has. */
struct block {
    uint32_t x, y;
    size_t z, rows;
};

static lbeig_status read_block(const struct tiff_file *file, const struct page *page,
                               struct block block, unsigned char *bytes, lbeig_error *error) {
    TIFF *tiff = file->tiff;
    for (size_t i = 0; i < page->planes; i++, bytes += page->block_bytes) {
        const uint16_t plane = (uint16_t)i;
        const tmsize_t count =
            page->is_tiled ? TIFFReadTile(tiff, bytes, block.x, block.y, 0, plane)
                           : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, block.y, plane),
                                                  bytes, (tmsize_t)page->block_bytes);
        TRY(tiff_file_check(file, count >= (tmsize_t)(block.rows * page->row_bytes), error));
    }
    return LBEIG_OK;
}

static void put_block(const struct page *page, struct block block, const unsigned char *bytes,
                      struct samples *samples) {
    const size_t left = page->width - block.x;
    for (size_t row = 0; row < block.rows; row++) {
        const size_t y = page->is_bottom_up ? page->height - 1 - (block.y + row) : block.y + row;
        struct run run =
            run_of_row(left < page->block_width ? left : page->block_width, y, block.z);
        run.start[0] = block.x;
        pixels_put(samples, &page->format, bytes + row * page->row_bytes, run);
    }
}

static lbeig_status read_pixels(const struct tiff_file *file, const struct page *page, size_t z,
                                struct arena *arena, struct samples *samples, lbeig_error *error) {
    unsigned char *bytes = arena_allocate(arena, page->planes, page->block_bytes);
    TRY(arena_status(arena, error));
    for (size_t y = 0; y < page->height; y += page->block_height) {
        const size_t left = page->height - y;
        for (size_t x = 0; x < page->width; x += page->block_width) {
            const struct block block = {(uint32_t)x, (uint32_t)y, z,
                                        left < page->block_height ? left : page->block_height};
            TRY(read_block(file, page, block, bytes, error));
            put_block(page, block, bytes, samples);
        }
    }
    return LBEIG_OK;
}

/* Of a stack past 4 GB, ImageJ describes only the first page. The others follow its pixels. */
static lbeig_status read_run_on_pages(const struct tiff_file *file, struct page *page, size_t pages,
                                      struct samples *samples, lbeig_error *error) {
    const uint64_t start = TIFFGetStrileOffset(file->tiff, 0);
    const size_t page_bytes = page->row_bytes * page->height;
    const bool is_plain = !page->is_tiled && page->planes == 1 &&
                          short_tag(file->tiff, TIFFTAG_COMPRESSION, 1) == COMPRESSION_NONE;
    if (!is_plain || start > file->source->size ||
        pages * page_bytes > file->source->size - start) {
        return REFUSE(error, NULL, "the TIFF is cut short: its description promises %zu pages",
                      pages);
    }
    page->format.type.is_big_endian = TIFFIsBigEndian(file->tiff);
    for (size_t z = 0; z < pages; z++) {
        const struct block whole = {.z = z, .rows = page->height};
        put_block(page, whole, file->source->bytes + start + z * page_bytes, samples);
    }
    return LBEIG_OK;
}

/* Refuses pages that are not the slices of one sample. A description of a single page says nothing
 * against that, since programs that append slices write such. */
static lbeig_status check_stack(const struct tiff_stack *stack, size_t pages, lbeig_error *error) {
    if (pages > 1 && stack->has_channels) {
        return REFUSE(error, NULL,
                      "this is a hyperstack, with several channels or times; save one of them as "
                      "a stack");
    }
    if (pages > 1 && (stack->has_series || (stack->pages > 1 && stack->pages < pages))) {
        return REFUSE(error, NULL,
                      "its %zu pages belong to several series; save one of them as a stack", pages);
    }
    return LBEIG_OK;
}

/* Reads the present page as slice z, or as so many slices from there on. */
static lbeig_status read_page(const struct tiff_file *file, size_t z, size_t pages,
                              struct samples *samples, lbeig_error *error) {
    struct page page;
    TRY(describe_page(file, &page, error));
    TRY(check_stack(&page.stack, samples->slices ? 1 : samples->axes[2].size, error));
    if (page.width != samples->axes[0].size || page.height != samples->axes[1].size) {
        return REFUSE(error, NULL, "page %zu has %u x %u pixels, and the first has %zu x %zu",
                      z + 1, page.width, page.height, samples->axes[0].size, samples->axes[1].size);
    }
    if (page.is_lossy != (samples->histogram.kind == SAMPLES_LOSSY)) {
        return REFUSE(error, NULL, "page %zu is compressed in another way than the first", z + 1);
    }
    SCOPED(arena_release) struct arena arena = {0};
    lbeig_status status = page.photometric == PHOTOMETRIC_PALETTE
                              ? read_palette(file, &page, &arena, error)
                              : LBEIG_OK;
    if (status == LBEIG_OK && pages > 1) {
        status = read_run_on_pages(file, &page, pages, samples, error);
    } else if (status == LBEIG_OK && !samples_skip_page(samples, z)) {
        status = read_pixels(file, &page, z, &arena, samples, error);
    }
    return status;
}

/* Leaves the file at its first page. It stops counting past the limit. */
static lbeig_status count_pages(struct tiff_file *file, size_t *pages, lbeig_error *error) {
    do {
        *pages += !is_thumbnail(file->tiff);
    } while (*pages <= MASK_MAX_SIDE && tiff_file_turned(file, TIFFReadDirectory(file->tiff)));
    TRY(tiff_file_check(file, true, error));
    TRY(tiff_file_check(file, tiff_file_turned(file, TIFFSetDirectory(file->tiff, 0)), error));
    return is_thumbnail(file->tiff) ? turn_page(file, error) : LBEIG_OK;
}

/* ImageJ gives the spacing of the pages in the unit of the tags of resolution, which default to 1.
 */
static void note_spacing(TIFF *tiff, const struct tiff_stack *described, double spacing[3]) {
    static const uint32_t tags[] = {TIFFTAG_XRESOLUTION, TIFFTAG_YRESOLUTION};
    memcpy(spacing, described->spacing, sizeof described->spacing);
    for (int axis = 0; axis < 2 && described->spacing[0] == 0; axis++) {
        float resolution = 0;
        TIFFGetField(tiff, tags[axis], &resolution);
        const double usual = described->spacing[2] > 0 ? 1 : 0;
        spacing[axis] = resolution > 0 ? 1 / (double)resolution : usual;
    }
}

static lbeig_status read_stack(struct tiff_file *file, struct samples *samples,
                               lbeig_error *error) {
    size_t pages = 0;
    struct page first;
    TRY(count_pages(file, &pages, error));
    TRY(describe_page(file, &first, error));
    const struct tiff_stack described = first.stack;
    note_spacing(file->tiff, &described, samples->spacing);
    if (pages > 1 && described.pages > pages) {
        return REFUSE(error, NULL, "the TIFF has %zu of its %zu pages", pages, described.pages);
    }
    const size_t size[3] = {first.width, first.height,
                            described.pages > pages ? described.pages : pages};
    TRY(samples_begin(samples, first.is_lossy ? SAMPLES_LOSSY : SAMPLES_PICTURE, size, error));
    TRY(read_page(file, 0, pages == 1 ? size[2] : 1, samples, error));
    for (size_t z = 1; z < pages; z++) {
        TRY(turn_page(file, error));
        TRY(read_page(file, z, 1, samples, error));
    }
    return LBEIG_OK;
}

lbeig_status decode_tiff(const struct source *source, struct samples *samples, lbeig_error *error) {
    struct tiff_file file;
    TRY(tiff_file_open(&file, source, error));
    const lbeig_status status = read_stack(&file, samples, error);
    tiff_file_close(&file);
    return status;
}

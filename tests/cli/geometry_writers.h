/* One asymmetric geometry, written in every format that is read. */
#ifndef CLI_GEOMETRY_WRITERS_H
#define CLI_GEOMETRY_WRITERS_H

#include "cli/program.h"
#include "support/binary_files.h"

#include <stdio.h>
#include <string.h>

#include <jpeglib.h>
#include <png.h>
#include <tiffio.h>

enum {
    NX = 18, /* more than a tile */
    NY = 7,
    NZ = 4,
    TILE = 16
};

/* With y upwards. No mirror or exchange of axes maps it to itself. */
static inline bool is_fluid(int x, int y, int z) {
    const bool in_step = x < 5 + z && y < 2;
    const bool in_post = x >= 11 && x < 14 && y >= 3 && y < 5 && z < 3;
    return !in_step && !in_post;
}

/* A picture counts its rows from the top. */
static inline bool is_fluid_pixel(int x, int row, int z) {
    return is_fluid(x, NY - 1 - row, z);
}

static inline FILE *create(const char *path) {
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    return file;
}

/* A type as NumPy writes it, such as "<u2", and the two values. */
struct voxels {
    const char *type;
    double fluid, solid;
};

/* The cell of this index in a list with x fastest, or else with x slowest. */
static inline bool is_fluid_entry(int index, int nz, bool is_x_fastest) {
    return is_x_fastest ? is_fluid(index % NX, index / NX % NY, index / (NX * NY))
                        : is_fluid(index / (nz * NY), index / nz % NY, index % nz);
}

static inline void put_voxels(FILE *file, struct voxels voxels, int nz, bool is_x_fastest) {
    for (int i = 0; i < NX * NY * nz; i++) {
        put_number(file, voxels.type,
                   is_fluid_entry(i, nz, is_x_fastest) ? voxels.fluid : voxels.solid);
    }
    fclose(file);
}

static inline FILE *create_npy(const char *path, const char *type, bool is_fortran,
                               const char *shape) {
    FILE *file = create(path);
    put_npy_header(file, type, is_fortran, shape);
    return file;
}

/* As a[y, x] or a[z, y, x]. */
static inline void write_npy(const char *path, struct voxels voxels, int nz, bool is_fortran) {
    char shape[32];
    snprintf(shape, sizeof shape, "%d, %d, %d", nz, NY, NX);
    const char *axes = nz > 1 ? shape : shape + strlen("1, ");
    put_voxels(create_npy(path, voxels.type, is_fortran, axes), voxels, nz, !is_fortran);
}

static inline void write_list(const char *path, int nz, bool is_x_fastest, int per_line,
                              const char *solid) {
    FILE *file = create(path);
    for (int i = 0; i < NX * NY * nz; i++) {
        fprintf(file, "%s%c", is_fluid_entry(i, nz, is_x_fastest) ? "0" : solid,
                (i + 1) % per_line ? ' ' : '\n');
    }
    fclose(file);
}

static inline void write_grid(const char *path, int z) {
    FILE *file = create(path);
    for (int i = 0; i < NX * NY; i++) {
        putc(is_fluid_pixel(i % NX, i / NX, z) ? '.' : '#', file);
        fputs((i + 1) % NX ? "" : "\n", file);
    }
    fclose(file);
}

static inline void fill_greys(unsigned char greys[NY][NX], int z, int fluid, int solid) {
    for (int row = 0; row < NY; row++) {
        for (int x = 0; x < NX; x++) {
            greys[row][x] = (unsigned char)(is_fluid_pixel(x, row, z) ? fluid : solid);
        }
    }
}

static inline void write_png(const char *path, int z, int fluid, int solid) {
    unsigned char greys[NY][NX];
    fill_greys(greys, z, fluid, solid);
    png_image image = {.version = PNG_IMAGE_VERSION, .width = NX, .height = NY};
    assert_true(png_image_write_to_file(&image, path, 0, greys, 0, NULL));
}

static inline void write_jpeg(const char *path, unsigned char greys[NY][NX]) {
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr handlers;
    FILE *file = create(path);
    jpeg.err = jpeg_std_error(&handlers);
    jpeg_create_compress(&jpeg);
    jpeg_stdio_dest(&jpeg, file);
    jpeg.image_width = NX;
    jpeg.image_height = NY;
    jpeg.input_components = 1;
    jpeg.in_color_space = JCS_GRAYSCALE;
    jpeg_set_defaults(&jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    for (int row = 0; row < NY; row++) {
        jpeg_write_scanlines(&jpeg, (JSAMPROW[]){greys[row]}, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    fclose(file);
}

struct bmp_kind {
    int bits;   /* up to 8 with a palette of white and black; or 24; or 32 with a byte to spare */
    int height; /* the rows run upwards, unless it is negative */
    bool is_os2;
    bool lacks_black; /* the palette ends before it */
};

static inline void put_bmp_header(FILE *file, struct bmp_kind kind, int row_bytes) {
    const int header = kind.is_os2 ? 12 : 40, entry = kind.is_os2 ? 3 : 4;
    const int palette = kind.bits > 8 ? 0 : entry * (kind.lacks_black ? 1 : 2);
    const int start = 14 + header + palette;
    const int fields[] = {start + row_bytes * NY, 0, start, header, NX, kind.height};
    fputs("BM", file);
    for (size_t i = 0; i < COUNT(fields); i++) {
        put_number(file, kind.is_os2 && i >= 4 ? "<i2" : "<i4", fields[i]);
    }
    put_number(file, "<i4", 1 + (kind.bits << 16));
    for (long at = ftell(file) - (14 + header); at < palette; at++) {
        putc(at >= 0 && at < 3 ? 255 : 0, file);
    }
}

static inline void write_bmp(const char *path, struct bmp_kind kind) {
    const int row_bytes = (NX * kind.bits + 31) / 32 * 4;
    FILE *file = create(path);
    put_bmp_header(file, kind, row_bytes);
    for (int row = 0; row < NY; row++) {
        unsigned char bytes[4 * NX] = {0};
        for (int x = 0; x < NX; x++) {
            const bool fluid = kind.height < 0 ? is_fluid_pixel(x, row, 0) : is_fluid(x, row, 0);
            const int last_bit = (x + 1) * kind.bits - 1;
            if (kind.bits > 8) {
                memset(bytes + x * kind.bits / 8, 255 * fluid, (size_t)kind.bits / 8);
            } else {
                bytes[last_bit / 8] |= (unsigned char)(!fluid << (7 - last_bit % 8));
            }
        }
        fwrite(bytes, 1, (size_t)row_bytes, file);
    }
    fclose(file);
}

struct tiff_kind {
    int bits, photometric;
    double fluid, solid;
    int sample_format, compression; /* 0 for unsigned integers, and for none */
    bool is_tiled, has_planes, is_bottom_up;
    const char *mode; /* of TIFFOpen(), or NULL */
    const char *description;
    double resolution[2];
};

/* In the byte order of the machine, or packed from the highest bit. */
static inline void set_tiff_sample(unsigned char *row, int index, const struct tiff_kind *kind,
                                   double value) {
    const char number = kind->sample_format == SAMPLEFORMAT_IEEEFP ? 'f' : 'i';
    const uint64_t bits = bits_of(value, number, kind->bits / 8);
    if (kind->bits == 16) {
        memcpy(row + 2 * index, &(uint16_t){(uint16_t)bits}, 2);
    } else if (kind->bits == 32) {
        memcpy(row + 4 * index, &(uint32_t){(uint32_t)bits}, 4);
    } else if (kind->bits == 64) {
        memcpy(row + 8 * index, &bits, 8);
    } else {
        for (int i = 0, at = index * kind->bits; i < kind->bits; i++, at++) {
            row[at / 8] |= (unsigned char)((bits >> (kind->bits - 1 - i) & 1) << (7 - at % 8));
        }
    }
}

/* The palette runs from white to black. */
static inline void set_tiff_tags(TIFF *tiff, const struct tiff_kind *kind, int channels) {
    const int tags[][2] = {
        {TIFFTAG_IMAGEWIDTH, NX},
        {TIFFTAG_IMAGELENGTH, NY},
        {TIFFTAG_BITSPERSAMPLE, kind->bits},
        {TIFFTAG_SAMPLESPERPIXEL, channels},
        {TIFFTAG_PHOTOMETRIC, kind->photometric},
        {TIFFTAG_SAMPLEFORMAT, kind->sample_format ? kind->sample_format : SAMPLEFORMAT_UINT},
        {TIFFTAG_COMPRESSION, kind->compression ? kind->compression : COMPRESSION_NONE},
        {TIFFTAG_PLANARCONFIG, kind->has_planes ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG},
        {TIFFTAG_ORIENTATION, kind->is_bottom_up ? ORIENTATION_BOTLEFT : ORIENTATION_TOPLEFT},
        {kind->is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, kind->is_tiled ? TILE : 3}};
    for (size_t i = 0; i < COUNT(tags); i++) {
        assert_true(TIFFSetField(tiff, (uint32_t)tags[i][0], tags[i][1]));
    }
    uint16_t map[256];
    for (int i = 0; i < 256; i++) {
        map[i] = (uint16_t)(257 * (255 - i));
    }
    assert_true(!kind->is_tiled || TIFFSetField(tiff, TIFFTAG_TILEWIDTH, TILE));
    assert_true(kind->photometric != PHOTOMETRIC_PALETTE ||
                TIFFSetField(tiff, TIFFTAG_COLORMAP, map, map, map));
    assert_true(!kind->description ||
                TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, kind->description));
    for (uint32_t axis = 0; axis < 2 && kind->resolution[0] > 0; axis++) {
        assert_true(TIFFSetField(tiff, TIFFTAG_XRESOLUTION + axis, kind->resolution[axis]));
    }
}

/* So many pixels of a row from `first` on, each with so many equal channels. */
static inline void fill_tiff_row(unsigned char *bytes, const struct tiff_kind *kind,
                                 const int first[3], int pixels, int channels) {
    const int row = kind->is_bottom_up ? NY - 1 - first[1] : first[1];
    for (int i = 0; i < pixels * channels; i++) {
        const bool fluid = is_fluid_pixel(first[0] + i / channels, row, first[2]);
        set_tiff_sample(bytes, i, kind, fluid ? kind->fluid : kind->solid);
    }
}

static inline void write_tiff_plane(TIFF *tiff, const struct tiff_kind *kind, int z, uint16_t plane,
                                    int channels) {
    for (int row = 0; !kind->is_tiled && row < NY; row++) {
        unsigned char bytes[NX * 3 * 8] = {0};
        fill_tiff_row(bytes, kind, (const int[]){0, row, z}, NX, channels);
        assert_int_equal(TIFFWriteScanline(tiff, bytes, (uint32_t)row, plane), 1);
    }
    for (int x = 0; kind->is_tiled && x < NX; x += TILE) {
        unsigned char bytes[TILE * TILE * 3 * 8] = {0};
        for (int row = 0; row < TILE; row++) {
            fill_tiff_row(bytes + row * TIFFTileRowSize(tiff), kind, (const int[]){x, row, z}, TILE,
                          channels);
        }
        assert_true(TIFFWriteTile(tiff, bytes, (uint32_t)x, 0, 0, plane) > 0);
    }
}

static inline void write_tiff(const char *path, const struct tiff_kind *kind, int nz) {
    TIFF *tiff = TIFFOpen(path, kind->mode ? kind->mode : "w");
    assert_non_null(tiff);
    const int channels = kind->photometric == PHOTOMETRIC_RGB ? 3 : 1;
    const int planes = kind->has_planes ? channels : 1;
    for (int z = 0; z < nz; z++) {
        set_tiff_tags(tiff, kind, channels);
        for (int plane = 0; plane < planes; plane++) {
            write_tiff_plane(tiff, kind, z, (uint16_t)plane, channels / planes);
        }
        assert_true(TIFFWriteDirectory(tiff));
    }
    TIFFClose(tiff);
}

/* As ImageJ writes a stack past 4 GB: big-endian, one directory, and then the pixels of all pages.
 */
static inline void write_run_on_tiff(const char *path) {
    static const char description[] = "ImageJ=1.53\nimages=4\nslices=4\n";
    enum {
        TAGS = 8,
        TEXT_AT = 8 + 2 + 12 * TAGS + 4
    };
    const int tags[TAGS][4] = {{TIFFTAG_IMAGEWIDTH, TIFF_LONG, 1, NX},
                               {TIFFTAG_IMAGELENGTH, TIFF_LONG, 1, NY},
                               {TIFFTAG_BITSPERSAMPLE, TIFF_LONG, 1, 16},
                               {TIFFTAG_PHOTOMETRIC, TIFF_LONG, 1, PHOTOMETRIC_MINISBLACK},
                               {TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, sizeof description, TEXT_AT},
                               {TIFFTAG_STRIPOFFSETS, TIFF_LONG, 1, TEXT_AT + sizeof description},
                               {TIFFTAG_ROWSPERSTRIP, TIFF_LONG, 1, NY},
                               {TIFFTAG_STRIPBYTECOUNTS, TIFF_LONG, 1, 2 * NX * NY}};
    FILE *file = create(path);
    fwrite("MM\0*\0\0\0\b", 1, 8, file);
    put_number(file, ">u2", TAGS);
    for (int i = 0; i < 4 * TAGS; i++) {
        const int field = tags[i / 4][i % 4];
        put_number(file, i % 4 < 2 ? ">u2" : ">u4", field);
    }
    put_number(file, ">u4", 0);
    fwrite(description, 1, sizeof description, file);
    for (int i = 0; i < NX * NY * NZ; i++) {
        const bool fluid = is_fluid_pixel(i % NX, i / NX % NY, i / (NX * NY));
        put_number(file, ">u2", fluid ? 4095 : 0);
    }
    fclose(file);
}

#endif

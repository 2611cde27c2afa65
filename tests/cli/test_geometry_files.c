/* The same geometry from every format, and the options that say how to read it. */
#include "cli/geometry_writers.h"
#include "input/mask.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define SIZE_2D "18x7"
#define SIZE_3D "18x7x4"

static const struct voxels bytes = {"|u1", 0, 1};
static const struct tiff_kind plain_tiff = {8, PHOTOMETRIC_MINISBLACK, .fluid = 255};

static struct mask *load(const char *path, struct mask_options options) {
    lbeig_error error;
    struct mask *mask = NULL;
    assert_ok(mask_read(path, &options, &mask, &error), error);
    return mask;
}

static void assert_unread(const char *path, struct mask_options options, const char *words) {
    lbeig_error error;
    struct mask *mask = NULL;
    assert_refused(mask_read(path, &options, &mask, &error), error, words);
    assert_null(mask);
}

/* `fluid` is what the mask must report as its fluid, or NULL. */
static void assert_geometry(const char *path, struct mask_options options, int nz,
                            const char *fluid) {
    struct mask *mask = load(path, options);
    assert_memory_equal(mask->size, ((int[]){NX, NY, nz}), sizeof mask->size);
    double count = 0;
    for (int i = 0; i < NX * NY * nz; i++) {
        assert_int_equal(mask->cells[i], is_fluid_entry(i, nz, true));
        count += mask->cells[i];
    }
    assert_near(mask->porosity, count / (NX * NY * nz), 0);
    assert_string_equal(mask->fluid, fluid ? fluid : mask->fluid);
    mask_destroy(mask);
}

static void assert_caution(const char *path, struct mask_options options, const char *words) {
    struct mask *mask = load(path, options);
    assert_contains(mask->caution, words);
    assert_int_equal(mask->caution[0] == '\0', words[0] == '\0');
    mask_destroy(mask);
}

#define AS_IS ((struct mask_options){0})
#define WITH(...) ((struct mask_options){__VA_ARGS__})

TEST(every_kind_of_tiff_is_read_alone_and_as_a_stack) {
    const struct tiff_kind kinds[] = {
        {1, PHOTOMETRIC_MINISBLACK, .fluid = 1},
        {1, PHOTOMETRIC_MINISWHITE, .solid = 1, .compression = COMPRESSION_CCITTFAX4},
        {1, PHOTOMETRIC_MINISBLACK, .fluid = 1, .is_tiled = true},
        {4, PHOTOMETRIC_MINISBLACK, .fluid = 9, .solid = 2},
        {8, PHOTOMETRIC_MINISBLACK, .fluid = 1, .compression = COMPRESSION_LZW},
        {8, PHOTOMETRIC_MINISWHITE, .solid = 255, .compression = COMPRESSION_PACKBITS},
        {8, PHOTOMETRIC_MINISBLACK, .fluid = 255, .is_bottom_up = true},
        {8, PHOTOMETRIC_PALETTE, .fluid = 3, .solid = 200},
        {8, PHOTOMETRIC_RGB, .fluid = 255},
        {8, PHOTOMETRIC_RGB, .fluid = 200, .has_planes = true},
        {12, PHOTOMETRIC_MINISBLACK, .fluid = 4095},
        {16, PHOTOMETRIC_MINISBLACK, .fluid = 4095, .mode = "wb"},
        {16, PHOTOMETRIC_MINISBLACK, .fluid = 4095, .is_tiled = true, .mode = "w8"},
        {16, PHOTOMETRIC_MINISBLACK, .fluid = -3, .solid = -1000,
         .sample_format = SAMPLEFORMAT_INT},
        {16, PHOTOMETRIC_RGB, .fluid = 65535, .is_tiled = true, .has_planes = true},
        {32, PHOTOMETRIC_MINISBLACK, .fluid = 70000, .compression = COMPRESSION_ADOBE_DEFLATE},
        {32, PHOTOMETRIC_MINISBLACK, .fluid = 255, .sample_format = SAMPLEFORMAT_IEEEFP,
         .mode = "wb"},
        {64, PHOTOMETRIC_MINISBLACK, .fluid = 0.25, .sample_format = SAMPLEFORMAT_IEEEFP},
    };
    for (size_t i = 0; i < 2 * COUNT(kinds); i++) {
        const int nz = i % 2 ? NZ : 1;
        char fluid[16];
        snprintf(fluid, sizeof fluid, "%g", kinds[i / 2].fluid);
        write_tiff("a.tif", &kinds[i / 2], nz);
        assert_geometry("a.tif", AS_IS, nz, fluid);
        assert_geometry("a.tif", WITH(.fluid = fluid), nz, fluid);
    }
    struct tiff_kind lossy = plain_tiff;
    lossy.compression = COMPRESSION_JPEG;
    lossy.is_tiled = true;
    write_tiff("a.tif", &lossy, NZ);
    assert_geometry("a.tif", AS_IS, NZ, NULL);
}

TEST(described_stacks_are_read_unless_they_have_more_axes) {
    write_run_on_tiff("big.tif");
    assert_geometry("big.tif", AS_IS, NZ, "4095");
    struct tiff_kind kind = plain_tiff;
    kind.description = "ImageJ=1.53\nimages=4\nslices=4\n";
    write_tiff("a.tif", &kind, NZ);
    assert_geometry("a.tif", AS_IS, NZ, "255");
    write_tiff("a.tif", &kind, NZ - 1);
    assert_unread("a.tif", AS_IS, "has 3 of its 4 pages");
    kind.description = "ImageJ=1.53\nimages=4\nchannels=2\nslices=2\n";
    write_tiff("a.tif", &kind, NZ);
    assert_unread("a.tif", AS_IS, "hyperstack");
    kind.description = "{\"shape\": [2, 2, 7, 18]}";
    write_tiff("a.tif", &kind, NZ);
    assert_unread("a.tif", AS_IS, "hyperstack");
    kind.description = "{\"shape\": [1, 4, 7, 18, 1]}";
    write_tiff("a.tif", &kind, NZ);
    assert_geometry("a.tif", AS_IS, NZ, "255");
}

#define OME(images) "<OME xmlns=\"http://www.openmicroscopy.org/Schemas/OME/2016-06\">" images
#define PIXELS(z, c, more) "<Image><Pixels SizeZ=\"" #z "\" SizeC=\"" #c "\"" more "/></Image>"
#define SIZES(z) " PhysicalSizeX=\"0.5\" PhysicalSizeY=\"0.5\" PhysicalSizeZ=\"" #z "\""

TEST(pages_must_be_the_slices_of_one_sample_of_cubes) {
    static const struct {
        const char *description, *refusal;
        double resolution[2];
    } stacks[] = {
        {OME(PIXELS(4, 1, SIZES(0.5))), .refusal = NULL},
        {OME(PIXELS(2, 2, "")), .refusal = "hyperstack"},
        {OME(PIXELS(2, 1, "") PIXELS(2, 1, "")), .refusal = "several series"},
        {OME(PIXELS(4, 1, SIZES(2))), .refusal = "measures 0.5 x 0.5 x 2"},
        {"{\"shape\": [7, 18]}", .refusal = NULL},
        {"{\"shape\": [2, 7, 18]}", .refusal = "several series"},
        {"ImageJ=1.53\nimages=4\nchannels=4\n", .refusal = "hyperstack"},
        {"ImageJ=1.53\nimages=4\nslices=4\nspacing=0.333\n", NULL, {3, 3}},
        {"ImageJ=1.53\nimages=4\nslices=4\nspacing=4.0\n", .refusal = "measures 1 x 1 x 4"},
        {NULL, "measures 0.5 x 1,", {2, 1}},
    };
    for (size_t i = 0; i < COUNT(stacks); i++) {
        struct tiff_kind kind = plain_tiff;
        kind.description = stacks[i].description;
        memcpy(kind.resolution, stacks[i].resolution, sizeof kind.resolution);
        write_tiff("a.tif", &kind, NZ);
        const char *refusal = stacks[i].refusal;
        if (refusal) {
            assert_unread("a.tif", AS_IS, refusal);
        }
        if (!refusal || strstr(refusal, "measures")) {
            assert_geometry("a.tif", WITH(.has_cubes = refusal), NZ, "255");
        }
    }
    assert_fails("stokes --mask a.tif", 2, "--voxels cubic");
    assert_string_equal(csv_text(lbeig_csv("stokes --mask a.tif --voxels cubic"), 0, "mask_size"),
                        SIZE_3D);
    mask_destroy(load("a.tif", WITH(.crop = ":,2,:")));
}

TEST(arrays_of_every_type_and_order_are_read) {
    const struct voxels kinds[] = {{"|u1", 0, 255},  {"|i1", 0, -1},    {"<u2", 0, 4095},
                                   {">i2", -7, 300}, {">u4", 1, 2},     {"<i8", -5, -4},
                                   {"<f4", 0, 0.1},  {">f8", 0.5, 1e10}};
    for (size_t i = 0; i < 4 * COUNT(kinds); i++) {
        const struct voxels kind = kinds[i / 4];
        const int nz = i & 1 ? NZ : 1;
        const bool is_x_fastest = i & 2;
        char fluid[16];
        snprintf(fluid, sizeof fluid, "%g", kind.fluid);
        write_npy("a.npy", kind, nz, !is_x_fastest);
        assert_geometry("a.npy", AS_IS, nz, fluid);
        put_voxels(create("a.raw"), kind, nz, is_x_fastest);
        assert_geometry("a.raw",
                        WITH(.size = nz > 1 ? SIZE_3D : SIZE_2D, .dtype = kind.type,
                             .order = is_x_fastest ? NULL : "zyx"),
                        nz, fluid);
    }
    for (int truth = 1; truth <= 255; truth += 254) {
        write_npy("a.npy", (struct voxels){"|b1", truth, 0}, NZ, false);
        assert_geometry("a.npy", WITH(.fluid = "1"), NZ, "1");
    }
    put_voxels(create_npy("a.npy", "|u1", false, "18, 7, 4"), bytes, NZ, false);
    assert_geometry("a.npy", WITH(.order = "zyx"), NZ, "0");
    put_voxels(create_npy("a.npy", "|u1", false, "504,"), bytes, NZ, true);
    assert_geometry("a.npy", WITH(.size = SIZE_3D), NZ, "0");
    assert_unread("a.npy", AS_IS, "flat list of 504 numbers");
    put_voxels(create("a.raw"), (struct voxels){">f4", 0.1, 0.3}, NZ, true);
    assert_geometry("a.raw",
                    WITH(.size = "18 \u00D7 7 \u00D7 4", .dtype = "Float32BE", .fluid = "0.1"), NZ,
                    "0.1");
    put_voxels(create("a.raw"), (struct voxels){"|u1", 100, 200}, NZ, true);
    assert_geometry("a.raw", WITH(.size = SIZE_3D), NZ, "100");
}

TEST(a_list_is_read_in_any_layout) {
    const int per_line[] = {1, 5, NX, NX * NY, NX * NY * NZ};
    for (size_t i = 0; i < 2 * COUNT(per_line); i++) {
        write_list("a.dat", NZ, true, per_line[i / 2], i % 2 ? "100" : "1");
        assert_geometry("a.dat", WITH(.size = SIZE_3D), NZ, "0");
    }
    write_list("a.dat", 1, false, NY, "2.5");
    assert_geometry("a.dat", WITH(.size = SIZE_2D, .order = "yx"), 1, "0");
    assert_unread("a.dat", WITH(.size = SIZE_2D), "give --order yx");
    assert_unread("a.dat", WITH(.size = "18x8"), "has 126 numbers, and this size has 144 cells");
    write_list("a.dat", 1, true, NX * NY, "1");
    assert_caution("a.dat", AS_IS, "126 x 1 cells; if it is a flat list, give its --size");
    write_list("a.dat", 1, true, NX * NY, "2");
    assert_unread("a.dat", AS_IS, "flat list of 126 numbers; give its --size");
    write_list("a.dat", 1, true, 1, "255");
    assert_unread("a.dat", AS_IS, "flat list of 126 numbers; give its --size");
    write_list("a.dat", 1, true, NX, "1");
    assert_geometry("a.dat", WITH(.order = "xy"), 1, "0");
    write_grid("a.txt", 0);
    assert_geometry("a.txt", WITH(.size = SIZE_2D), 1, "0");
}

/* A ball in a box of these sizes, from the fastest. */
static void write_ball(const char *path, int fast, int middle, int slow) {
    FILE *file = create(path);
    for (int i = 0; i < fast * middle * slow; i++) {
        const int a = i % fast - fast / 2, b = i / fast % middle - middle / 2;
        const int c = i / (fast * middle) - slow / 2;
        putc(a * a + b * b + c * c < 26, file);
    }
    fclose(file);
}

TEST(a_list_in_the_wrong_order_gets_a_warning) {
    write_ball("a.raw", 31, 14, 1);
    assert_caution("a.raw", WITH(.size = "31x14"), "");
    assert_caution("a.raw", WITH(.size = "14x31"),
                   "scrambled with x running fastest; try --order yx");
    write_ball("a.raw", 14, 20, 31);
    assert_caution("a.raw", WITH(.size = "14x20x31"), "");
    assert_caution("a.raw", WITH(.size = "31x20x14"), "try --order zyx");
    assert_caution("a.raw", WITH(.size = "31x20x14", .order = "xyz"), "");
    write_file("channel.dat", "1 1 1 1 1 1 1 1 1 0 0 0 0 0 0 0 0 0 1 1 1 1 1 1 1 1 1");
    assert_caution("channel.dat", WITH(.size = "9x3"), "");
}

TEST(a_picture_of_two_values_is_read_whatever_they_are) {
    const int pairs[][2] = {{255, 0}, {253, 20}, {1, 0}, {100, 30}, {255, 200}};
    for (size_t i = 0; i < COUNT(pairs); i++) {
        write_png("a.png", 0, pairs[i][0], pairs[i][1]);
        assert_geometry("a.png", AS_IS, 1, NULL);
        assert_caution("a.png", AS_IS, i < 2 ? "" : "as the lighter of its two values");
    }
    write_png("a.png", 0, 0, 1);
    assert_geometry("a.png", WITH(.fluid = "0"), 1, "0");
    assert_caution("a.png", WITH(.fluid = "0"), "");
}

TEST(every_kind_of_bmp_is_read) {
    const int depths[] = {1, 4, 8, 24, 32};
    for (size_t i = 0; i < COUNT(depths); i++) {
        const struct bmp_kind kinds[] = {{depths[i], .height = NY},
                                         {depths[i], .height = -NY},
                                         {depths[i], NY, .is_os2 = depths[i] < 32},
                                         {depths[i], NY, .lacks_black = true}};
        for (size_t k = 0; k < COUNT(kinds); k++) {
            write_bmp("a.bmp", kinds[k]);
            assert_geometry("a.bmp", AS_IS, 1, "255");
        }
    }
}

/* Puts an Exif marker with one tag, the orientation, after the first marker of a.jpg. */
static void write_turned(const char *path, unsigned char orientation) {
    static const char head[] = "\xFF\xD8\xFF\xE1\0\x22"
                               "Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
    unsigned char picture[4096];
    FILE *file = fopen("a.jpg", "rb");
    assert_non_null(file);
    const size_t size = fread(picture, 1, sizeof picture, file);
    assert_int_equal(fclose(file), 0);
    file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(head, sizeof head - 1, 1, file), 1);
    assert_int_equal(fwrite((unsigned char[7]){orientation}, 7, 1, file), 1);
    assert_int_equal(fwrite(picture + 2, size - 2, 1, file), 1);
    assert_int_equal(fclose(file), 0);
}

TEST(what_may_be_shown_otherwise_is_not_read_in_silence) {
    unsigned char greys[NY][NX];
    for (int i = 0; i < NX * NY; i++) {
        greys[NY - 1 - i / NX][i % NX] = is_fluid_entry(i, 1, true) ? 255 : 0;
    }
    write_jpeg("a.jpg", greys);
    write_turned("upright.jpg", 1);
    assert_geometry("upright.jpg", AS_IS, 1, NULL);
    write_turned("turned.jpg", 6);
    assert_unread("turned.jpg", AS_IS, "an Exif tag that turns");
    assert_geometry("turned.jpg", WITH(.order = "x-yz"), 1, NULL);

    put_voxels(create_npy("a.npy", "|u1", false, "7, 18, 4"), bytes, NZ, true);
    assert_caution("a.npy", AS_IS, "the channels of a picture");
    assert_caution("a.npy", WITH(.order = "xyz"), "");
}

TEST(a_jpeg_needs_two_clear_levels) {
    unsigned char greys[NY][NX];
    fill_greys(greys, 0, 110, 10);
    write_jpeg("a.jpg", greys);
    assert_geometry("a.jpg", AS_IS, 1, NULL);
    fill_greys(greys, 0, 0, 255);
    write_jpeg("a.jpg", greys);
    assert_geometry("a.jpg", WITH(.fluid = "0"), 1, NULL);
    assert_geometry("a.jpg", WITH(.fluid = ":100"), 1, ":100");
    for (int i = 0; i < NX * NY; i++) {
        greys[i / NX][i % NX] = (unsigned char)(15 * (i % NX));
    }
    write_jpeg("a.jpg", greys);
    assert_unread("a.jpg", AS_IS, "do not form two clear levels");
}

TEST(three_labels_need_a_choice) {
    write_file("labels.txt", "0 1 2\n2 2 0\n");
    assert_unread("labels.txt", AS_IS,
                  "the 3 values 0, 1 and 2; say which are fluid, as in --fluid");
    assert_unread("labels.txt", WITH(.fluid = "7"), "none of it is 7");
    struct mask *mask = load("labels.txt", WITH(.fluid = "0, 2:"));
    assert_memory_equal(mask->cells, "\1\1\1\1\0\1", 6);
    mask_destroy(mask);
    write_file("labels.pgm", "P2 3 1 255 0 1 2");
    assert_unread("labels.pgm", AS_IS, "the 3 values 0, 1 and 2");
    write_file("labels.pgm", "P2 3 1 255 0 128 255");
    assert_caution("labels.pgm", AS_IS, "--fluid chooses among the 3 values 0, 128 and 255");
    write_file("scan.txt", "1 2 3 4 5\n6 7 8 9 11\n");
    assert_unread("scan.txt", AS_IS, "many values from 1 to 11");
    put_voxels(create("a.raw"), (struct voxels){"<f4", 0, NAN}, 1, true);
    assert_unread("a.raw", WITH(.size = SIZE_2D, .dtype = "float32"), "NaN");
}

/* Numbered from 8, so that the order of the names is not that of the numbers. */
static void write_slices(void) {
    (void)mkdir("rock", 0700);
    for (int z = 0; z < NZ; z++) {
        char path[32];
        snprintf(path, sizeof path, "rock/scan2_%d.png", 8 + z);
        write_png(path, z, 255, 0);
        snprintf(path, sizeof path, "rock/%02d.txt", 8 + z);
        write_grid(path, z);
    }
}

TEST(numbered_slices_form_a_stack) {
    write_slices();
    const char *const names[] = {"rock", "rock/", "rock/scan*", "rock/??.txt"};
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_geometry(names[i], AS_IS, NZ, NULL);
    }
    assert_fails("stokes --mask rock --plot rock/scan2_9.png", 2, "which is an input");
    assert_unread("rock/*.bmp", AS_IS, "no file matches");
    assert_unread("rock/*", AS_IS, "differ in more than one number");
    write_grid("rock/9.txt", 0);
    assert_unread("rock/*.txt", AS_IS, "have the same number");
    assert_int_equal(rename("rock/9.txt", "rock/13.txt"), 0);
    assert_unread("rock/*.txt", AS_IS, "slice 12 is missing between '11.txt' and '13.txt'");
    write_file("rock/12.txt", "..\n..\n");
    assert_unread("rock/*.txt", AS_IS,
                  "12.txt: this slice has 2 x 2 cells, and the first has 18 x 7");
    write_file("depth1.pgm", "P2 2 1 1 0 1");
    write_file("depth2.pgm", "P2 2 1 255 0 255");
    assert_unread("depth?.pgm", WITH(.fluid = "1"), "differ in depth or palette");
}

static void assert_crops(const char *path, struct mask_options options) {
    static const struct {
        const char *text;
        int first[3], kept[3], size[3];
    } crops[] = {{"3:12,1:4,1:3", {3, 1, 1}, {10, 4, 3}, {10, 4, 3}},
                 {"10:,:3", {10, 0, 0}, {8, 4, NZ}, {8, 4, NZ}},
                 {":,:,3", {0, 0, 3}, {NX, NY, 1}, {NX, NY, 1}},
                 {":,1,:", {0, 1, 0}, {NX, 1, NZ}, {NX, NZ, 1}},
                 {"6,0:2,:", {6, 0, 0}, {1, 3, NZ}, {3, NZ, 1}}};
    for (size_t i = 0; i < COUNT(crops); i++) {
        options.crop = crops[i].text;
        struct mask *mask = load(path, options);
        const int *first = crops[i].first, *kept = crops[i].kept;
        assert_memory_equal(mask->size, crops[i].size, sizeof mask->size);
        for (int cell = 0; cell < kept[0] * kept[1] * kept[2]; cell++) {
            const int line = cell / kept[0];
            assert_int_equal(mask->cells[cell],
                             is_fluid(first[0] + cell % kept[0], first[1] + line % kept[1],
                                      first[2] + line / kept[1]));
        }
        mask_destroy(mask);
    }
}

TEST(a_crop_means_the_same_in_every_format) {
    write_slices();
    write_tiff("a.tif", &plain_tiff, NZ);
    write_npy("a.npy", bytes, NZ, true);
    put_voxels(create("a.raw"), bytes, NZ, false);
    for (int named = 0; named < 2; named++) {
        assert_crops("rock", WITH(.fluid = named ? "255" : NULL));
        assert_crops("a.tif", WITH(.fluid = named ? "255" : NULL));
        assert_crops("a.npy", WITH(.fluid = named ? "0" : NULL));
        assert_crops("a.raw", WITH(.fluid = named ? "0" : NULL, .size = SIZE_3D, .order = "zyx"));
    }
    assert_unread("a.tif", WITH(.crop = "0:18,:"), "x runs from 0 to 17");
    assert_unread("a.tif", WITH(.crop = "0:3,0:1"), "the part that --crop keeps has no fluid");
    assert_unread("a.tif", WITH(.crop = "4,4"), "only one axis");
}

/* The lid of a cavity tells the top from the bottom, and the left from the right. */
static void assert_same_flow(const char *const *masks, size_t count, const char *size) {
    const char *first = NULL;
    for (size_t i = 0; i < count; i++) {
        const char *csv = lbeig_csv("steady --flow cavity --Re 2 --mask %s", masks[i]);
        first = first ? first : csv;
        assert_string_equal(csv_text(csv, 0, "mask_size"), size);
        assert_near(csv_number(csv, 0, "porosity"), csv_number(first, 0, "porosity"), 0);
        assert_near(csv_number(csv, 0, "drag") / csv_number(first, 0, "drag"), 1, 1e-9);
    }
    const char *mirrored = lbeig_csv("steady --flow cavity --Re 2 --mask %s --order xy", masks[0]);
    assert_true(fabs(csv_number(mirrored, 0, "drag") / csv_number(first, 0, "drag") - 1) > 0.01);
}

static void write_arrays(int nz) {
    write_tiff("a.tif", &plain_tiff, nz);
    write_npy("a.npy", bytes, nz, false);
    put_voxels(create("a.raw"), (struct voxels){">u2", 7, 3}, nz, true);
    write_list("a.dat", nz, false, 1, "1");
}

TEST(every_format_gives_the_same_flow) {
    unsigned char greys[NY][NX];
    fill_greys(greys, 0, 255, 0);
    write_jpeg("a.jpg", greys);
    write_png("a.png", 0, 255, 0);
    write_bmp("a.bmp", (struct bmp_kind){8, .height = NY});
    write_grid("a.txt", 0);
    write_slices();
    write_arrays(1);
    const char *const flat[] = {"a.png",
                                "a.tif",
                                "a.bmp",
                                "a.jpg",
                                "a.txt",
                                "a.npy",
                                "a.raw --size " SIZE_2D " --dtype uint16be --fluid 7",
                                "a.dat --size " SIZE_2D " --order yx",
                                "rock --crop :,:,0"};
    assert_same_flow(flat, COUNT(flat), SIZE_2D);
    write_arrays(NZ);
    const char *const solid[] = {"a.tif", "rock", "a.npy",
                                 "a.raw --size " SIZE_3D " --dtype uint16be --fluid 7",
                                 "a.dat --size " SIZE_3D " --order zyx"};
    assert_same_flow(solid, COUNT(solid), SIZE_3D);
}

TEST(a_3d_mask_of_a_box_is_the_box) {
    static const char zeros[4 * 5 * 6] = {0};
    FILE *file = create("box.raw");
    fwrite(zeros, 1, sizeof zeros, file);
    fclose(file);
    const char *const others[] = {"--wall cli", "--periodic z --lattice D3Q27"};
    for (size_t i = 0; i < COUNT(others); i++) {
        const char *mask = lbeig_csv("stokes --mask box.raw --size 4x5x6 %s", others[i]);
        const char *box = lbeig_csv("stokes --Nx 4 --Ny 5 --Nz 6 %s", others[i]);
        assert_near(csv_number(mask, 0, "gamma"), csv_number(box, 0, "gamma"), 1e-8);
        assert_string_equal(csv_text(mask, 0, "lattice"), csv_text(box, 0, "lattice"));
        assert_string_equal(csv_text(mask, 0, "symmetry"), csv_text(box, 0, "symmetry"));
    }
}

/* With this magic number the nodes of a slit of width H have the speeds of Poiseuille flow, which
 * sum to (H^3 / 12 + H / 24) F / nu. */
TEST(a_solid_frame_counts_in_porosity_and_permeability) {
    write_file("slit.txt", "###\n###\n###\n...\n...\n...\n...\n###\n");
    const char *const sides[] = {"x", "x,y"};
    for (size_t i = 0; i < COUNT(sides); i++) {
        const char *csv =
            lbeig_csv("steady --flow forced --mask slit.txt --magic 3/16 --periodic %s", sides[i]);
        assert_near(csv_number(csv, 0, "porosity"), 0.5, 1e-15);
        assert_near(csv_number(csv, 0, "permeability"), (64.0 / 12 + 4.0 / 24) / 8, 1e-7);
    }
}

TEST(a_saved_case_keeps_how_to_read_its_mask) {
    write_arrays(NZ);
    write_slices();
    assert_int_equal(mkdir("cases", 0700), 0);
    const char *const masks[] = {"a.raw --size " SIZE_3D
                                 " --dtype >u2 --fluid 7,8 --order x-yz --crop 2:9,:,1",
                                 "rock/scan*.png --crop 2:9,:,1", "rock --crop 2:9,:,1"};
    for (size_t i = 0; i < COUNT(masks); i++) {
        const char *csv = lbeig_csv("stokes --mask %s --save-case cases/a.ini", masks[i]);
        assert_string_equal(lbeig("run cases/a.ini").out, csv);
    }
}

/* A TIFF ends with the place of a further page, which libtiff can do without. */
TEST(a_file_cut_short_is_refused_and_nothing_is_printed) {
    unsigned char greys[NY][NX];
    fill_greys(greys, 0, 255, 0);
    write_jpeg("a.jpg", greys);
    write_bmp("a.bmp", (struct bmp_kind){24, .height = NY});
    write_run_on_tiff("big.tif");
    write_arrays(NZ);
    const char *const paths[] = {"a.jpg", "a.bmp", "big.tif", "a.tif", "a.npy"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        struct stat facts;
        assert_int_equal(stat(paths[i], &facts), 0);
        const off_t half = facts.st_size / 2;
        for (off_t size = facts.st_size - 5; size > 0; size--) {
            assert_int_equal(truncate(paths[i], size), 0);
            assert_unread(paths[i], AS_IS, paths[i]);
            const char *said = size == half ? lbeig("stokes --mask %s", paths[i]).err : "lbeig: \n";
            assert_true(strncmp(said, "lbeig: ", 7) == 0 && strchr(said, '\n')[1] == '\0');
        }
    }
}

TEST(mistakes_name_the_cause_and_the_option) {
    static const char *const mistakes[][2] = {
        {"stokes --mask a.raw", "if its 1008 bytes are raw voxels, give --size"},
        {"stokes --mask a.raw --size 18x7x4", "give --dtype uint16"},
        {"stokes --mask a.raw --size 18x7x5", "--size: a.raw: the file has 1008 bytes, and 630"},
        {"stokes --mask a.raw --size 504", "--size: '504' is not NXxNY"},
        {"stokes --mask a.raw --size 70000x2", "past the limit"},
        {"stokes --mask a.raw --dtype char", "--dtype: 'char' is not one of uint8"},
        {"stokes --mask a.tif --dtype uint8", "has no effect on TIFF"},
        {"stokes --mask a.tif --size 7x18x4", "--size: a.tif: it has 18 x 7 x 4 cells"},
        {"stokes --mask a.tif --order xx", "--order: 'xx' does not name the axes"},
        {"stokes --mask a.tif --crop 5:2,:", "--crop: '5:2,:' is not FIRST:LAST"},
        {"stokes --mask a.tif --fluid pore", "--fluid: 'pore' is not a list"},
        {"stokes --mask a.tif --lattice D2Q9", "whose file is 3D; --crop"},
        {"stokes --mask a.tif --crop :,:,0 --periodic z", "has no z axis"},
        {"stokes --N 8 --fluid 0", "--fluid: has no effect on --domain square; it is for mask"},
        {"stokes --mask a.webp", "neither text nor PNG"},
        {"stokes --mask a.vtk", "a.vtk:2: "},
    };
    write_arrays(NZ);
    write_file("a.webp", "RIFF\x12\x03\x01\x02WEBPVP8 ");
    write_file("a.vtk", "# vtk DataFile Version 3.0\ntitle\nASCII\n");
    for (size_t i = 0; i < COUNT(mistakes); i++) {
        assert_fails(mistakes[i][0], 2, mistakes[i][1]);
    }
}

TEST(a_sample_past_the_limit_can_be_cropped) {
    write_file("huge.raw", "");
    assert_int_equal(truncate("huge.raw", (off_t)1024 * 1024 * 1025), 0);
    assert_unread("huge.raw", WITH(.size = "1024x1024x1025"), "take a part with --crop");
    struct mask *mask =
        load("huge.raw", WITH(.size = "1024x1024x1025", .crop = "5:8,5:8,1021:", .fluid = "0"));
    assert_memory_equal(mask->size, ((int[]){4, 4, 4}), sizeof mask->size);
    mask_destroy(mask);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_tiff_is_read_alone_and_as_a_stack),
        cmocka_unit_test(described_stacks_are_read_unless_they_have_more_axes),
        cmocka_unit_test(pages_must_be_the_slices_of_one_sample_of_cubes),
        cmocka_unit_test(every_kind_of_bmp_is_read),
        cmocka_unit_test(arrays_of_every_type_and_order_are_read),
        cmocka_unit_test(a_list_is_read_in_any_layout),
        cmocka_unit_test(a_list_in_the_wrong_order_gets_a_warning),
        cmocka_unit_test(a_picture_of_two_values_is_read_whatever_they_are),
        cmocka_unit_test(what_may_be_shown_otherwise_is_not_read_in_silence),
        cmocka_unit_test(a_jpeg_needs_two_clear_levels),
        cmocka_unit_test(three_labels_need_a_choice),
        cmocka_unit_test(numbered_slices_form_a_stack),
        cmocka_unit_test(a_crop_means_the_same_in_every_format),
        cmocka_unit_test(every_format_gives_the_same_flow),
        cmocka_unit_test(a_3d_mask_of_a_box_is_the_box),
        cmocka_unit_test(a_solid_frame_counts_in_porosity_and_permeability),
        cmocka_unit_test(a_saved_case_keeps_how_to_read_its_mask),
        cmocka_unit_test(a_file_cut_short_is_refused_and_nothing_is_printed),
        cmocka_unit_test(mistakes_name_the_cause_and_the_option),
        cmocka_unit_test(a_sample_past_the_limit_can_be_cropped),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

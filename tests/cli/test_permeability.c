/* steady --flow forced, as a tool for permeabilities. */
#include "domain/domain.h"
#include "input/sections.h"
#include "program.h"

#include <stdio.h>

#define FORCED "steady --flow forced "

/* Sangani and Acrivos give F / (mu U), which is N^2 over the permeability. */
TEST(square_arrays_of_cylinders_converge) {
    static const struct {
        double solid, drag;
    } arrays[] = {{0.1, 24.83}, {0.3, 102.90}, {0.5, 532.55}};
    for (size_t i = 0; i < COUNT(arrays); i++) {
        const char *csv = lbeig_csv(FORCED "--shape sqrt(4*%g/pi)-hypot(x,y) --wall mr1 --N 32,64",
                                    arrays[i].solid);
        const double coarse = 32 * 32 / csv_number(csv, 0, "permeability") / arrays[i].drag - 1;
        const double fine = 64 * 64 / csv_number(csv, 1, "permeability") / arrays[i].drag - 1;
        assert_near(fine, 0, 1.2e-3);
        assert_true(fabs(coarse) > 4 * fabs(fine));
    }
}

/* Zick and Homsy give F / (6 pi mu a U). The error is of second order, so two grids extrapolate. */
TEST(cubic_arrays_of_spheres_converge) {
    static const struct { double solid, drag; } arrays[] = {{0.125, 4.292}, {0.216, 7.442}};
    for (size_t i = 0; i < COUNT(arrays); i++) {
        const double diameter = cbrt(6 * arrays[i].solid / M_PI); /* over the spacing */
        const char *csv = lbeig_csv(FORCED "--shape %.15g-sqrt(x^2+y^2+z^2) --wall mr1 --N 10,20 "
                                           "--solver krylov --tol 1e-5",
                                    diameter);
        const double unit = 3 * M_PI * diameter * arrays[i].drag;
        const double coarse = 10 * 10 / csv_number(csv, 0, "permeability") / unit;
        const double fine = 20 * 20 / csv_number(csv, 1, "permeability") / unit;
        assert_near(fine, 1, 6e-3);
        assert_near((4 * fine - coarse) / 3, 1, 1e-3);
    }
}

TEST(bounce_back_at_fixed_lambda_is_independent_of_tau) {
    const char *csv =
        lbeig_csv(FORCED "--shape 0.6-hypot(x,y) --N 24 --wall bb,bfl1 --tau 0.6,1,2 --magic 3/16");
    for (size_t row = 1; row < 3; row++) {
        assert_near(csv_number(csv, row, "permeability") / csv_number(csv, 0, "permeability"), 1,
                    1e-7);
    }
    assert_true(csv_number(csv, 5, "permeability") > 1.02 * csv_number(csv, 3, "permeability"));
    const char *bgk = lbeig_csv(FORCED "--shape 0.6-hypot(x,y) --N 24 --collision bgk --tau 0.6,2");
    assert_true(csv_number(bgk, 1, "permeability") > 1.2 * csv_number(bgk, 0, "permeability"));
}

#define ARRAY FORCED "--shape 0.6-hypot(x,y) --N 12 "

static void assert_same_permeability(const char *csv, size_t row, const char *other, size_t at) {
    assert_near(csv_number(csv, row, "permeability") / csv_number(other, at, "permeability"), 1,
                1e-6);
}

TEST(rates_that_are_not_given_keep_the_permeability_of_the_default_viscosity) {
    static const char *const collisions[] = {"trt", "mrt", "central", "cumulant",
                                             "mrt --Nz 1 --lattice D3Q19"};
    for (size_t i = 0; i < COUNT(collisions); i++) {
        /* A force without the named flow leaves the rates alone. */
        const char *usual = lbeig_csv("steady --shape 0.6-hypot(x,y) --N 12 --periodic x,y%s "
                                      "--force 1e-8 --collision %s",
                                      strstr(collisions[i], "Nz") ? ",z" : "", collisions[i]);
        const char *named = lbeig_csv(ARRAY "--collision %s", collisions[i]);
        assert_near(csv_number(named, 0, "u_max"), csv_number(usual, 0, "u_max"), 1e-15);
        const char *swept = lbeig_csv(ARRAY "--collision %s --tau 0.55,1,5", collisions[i]);
        for (size_t row = 0; row < 3; row++) {
            assert_same_permeability(swept, row, named, 0);
        }
    }
    const char *d3q27 = lbeig_csv(
        FORCED "--shape 0.8-sqrt(x^2+y^2+z^2) --N 5 --lattice D3Q27 --collision mrt --tau 0.6,2");
    assert_same_permeability(d3q27, 0, d3q27, 1);
    const char *magic = lbeig_csv(ARRAY "--magic 1/6 --tau 0.9");
    const char *csv = lbeig_csv(ARRAY "--speed 0.01 --Re 0.5,5 --save-case array.ini");
    assert_same_permeability(csv, 0, magic, 0);
    assert_same_permeability(csv, 1, magic, 0);
    assert_string_equal(lbeig("run array.ini").out, csv);
    const char *given = lbeig_csv(ARRAY "--collision cumulant --s-q 1.5 --s-e 0.7 --tau 2");
    assert_near(csv_number(given, 0, "s_q"), 1.5, 0);
    assert_near(csv_number(given, 0, "s_e"), 0.7, 0);
}

/* Balls at seeded places in a medium of this period along each axis. */
struct medium {
    unsigned seed;
    int period[3];
    double radius;
};

static bool is_pore(const struct medium *medium, const int x[3]) {
    const int *period = medium->period;
    const double ball = pow(2 * medium->radius, period[2] > 1 ? 3 : 2);
    unsigned seed = medium->seed;
    for (int i = 0; i < 0.45 * period[0] * period[1] * period[2] / ball; i++) {
        double squared = 0;
        for (int axis = 0; axis < 3; axis++) {
            seed = 1664525 * seed + 1013904223;
            const double centre = period[axis] * ldexp(seed, -32);
            squared += pow(remainder(x[axis] - centre, period[axis]), 2);
        }
        if (squared < medium->radius * medium->radius) {
            return false;
        }
    }
    return true;
}

/* The cells of `size` as raw voxels. Past `scan` they are its mirror image. */
static void write_sample(const char *path, const struct medium *medium, const int scan[3],
                         const int size[3]) {
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    int x[3] = {0};
    do {
        int source[3];
        for (int axis = 0; axis < 3; axis++) {
            source[axis] = x[axis] < scan[axis] ? x[axis] : 2 * scan[axis] - 1 - x[axis];
        }
        putc(!is_pore(medium, source), file);
    } while (box_next(size, x));
    assert_int_equal(fclose(file), 0);
}

TEST(the_ends_of_a_period_join_and_those_of_a_scan_do_not) {
    for (unsigned seed = 1; seed <= 12; seed++) {
        const struct medium medium = {seed, {128, 128, 1}, 2.5 + 0.2 * seed};
        const int sizes[][3] = {{128, 128, 1}, {100, 128, 1}, {128, 100, 1}};
        const int *size = sizes[seed % COUNT(sizes)];
        char text[32];
        snprintf(text, sizeof text, "%dx%d", size[0], size[1]);
        write_sample("a.raw", &medium, size, size);
        struct mask *mask = NULL;
        lbeig_error error;
        assert_ok(mask_read("a.raw", &(struct mask_options){.size = text}, &mask, &error), error);
        for (int axis = 0; axis < 2; axis++) {
            assert_int_equal(sections_join(mask, axis), size[axis] == medium.period[axis]);
        }
        mask_destroy(mask);
    }
}

#define SCAN FORCED "--mask scan.raw --size "

TEST(a_scan_has_the_permeability_of_its_mirror_images) {
    const struct medium medium = {3, {128, 128, 1}, 3};
    write_sample("scan.raw", &medium, (int[]){50, 60, 1}, (int[]){50, 60, 1});
    write_sample("whole.raw", &medium, (int[]){50, 60, 1}, (int[]){100, 120, 1});
    const char *whole = lbeig_csv(FORCED "--mask whole.raw --size 100x120");
    assert_string_equal(csv_text(whole, 0, "mirrored"), "none");
    static const char *const others[] = {"--ends auto", "--periodic x,y",
                                         "--force 1e-8 --force-y 1e-8"};
    for (size_t i = 0; i < COUNT(others); i++) {
        const char *csv = lbeig_csv(SCAN "50x60 %s --save-case scan.ini", others[i]);
        assert_same_permeability(csv, 0, whole, 0);
        assert_near(csv_number(csv, 0, "porosity"), csv_number(whole, 0, "porosity"), 1e-15);
        assert_near(csv_number(csv, 0, "length"), 60, 0);
        assert_string_equal(csv_text(csv, 0, "mask_size"), "50x60");
        assert_contains(csv, "\"x,y\"");
        assert_string_equal(lbeig("run scan.ini").out, csv);
    }
    assert_contains(lbeig(SCAN "50x60").out, "mirrored along x,y");
    const char *wrapped = lbeig_csv(SCAN "50x60 --ends periodic");
    assert_string_equal(csv_text(wrapped, 0, "mirrored"), "none");
    assert_near(4 * csv_number(wrapped, 0, "nodes"), csv_number(whole, 0, "nodes"), 0);
    assert_string_equal(csv_text(lbeig_csv(SCAN "50x60 --periodic x"), 0, "mirrored"), "x");
    assert_fails(ARRAY "--ends mirror", 2, "--ends: has no effect");
    assert_fails("steady --flow cavity --mask scan.raw --size 50x60 --ends mirror", 2, "no effect");
}

TEST(mirrors_are_exact_in_3d_and_beside_a_solid_end) {
    const struct medium medium = {5, {16, 16, 16}, 1.6};
    write_sample("scan.raw", &medium, (int[]){5, 4, 3}, (int[]){5, 4, 3});
    write_sample("whole.raw", &medium, (int[]){5, 4, 3}, (int[]){10, 8, 6});
    const char *whole = lbeig_csv(FORCED "--mask whole.raw --size 10x8x6 --ends periodic");
    assert_true(csv_number(whole, 0, "porosity") < 0.95);
    assert_same_permeability(lbeig_csv(SCAN "5x4x3 --ends mirror"), 0, whole, 0);
    /* A slit of height H = 4 in 6 rows, where k = (2 H^3 + H) / (24 * 6). */
    write_file("half.txt", "...\n...\n###\n");
    const char *slit = lbeig_csv(FORCED "--mask half.txt --ends mirror --magic 3/16");
    assert_near(csv_number(slit, 0, "permeability"), 132. / 144, 1e-7);
    write_file("floor.txt", "......\n......\n..##..\n.####.\n######\n");
    assert_string_equal(csv_text(lbeig_csv(FORCED "--mask floor.txt"), 0, "mirrored"), "none");
}

/* Some links of D3Q15 and D3Q27 meet two slip sides at once. The drag balances the force. */
TEST(slip_sides_are_mirrors_on_every_lattice) {
    const struct medium medium = {5, {16, 16, 16}, 1.6};
    write_sample("scan.raw", &medium, (int[]){7, 6, 5}, (int[]){7, 6, 5});
    const char *scan = SCAN "7x6x5 --ends mirror --lattice D3Q15,D3Q19,D3Q27";
    const char *slipping = lbeig_csv("%s", scan);
    const char *whole = lbeig_csv("%s --periodic x,y,z", scan);
    for (size_t row = 0; row < 3; row++) {
        assert_same_permeability(slipping, row, whole, row);
        assert_near(csv_number(slipping, row, "drag") / csv_number(slipping, row, "nodes"), 1e-8,
                    1e-14);
    }
}

/* The ends along x join by chance, and are mirrored since those along y do not. */
TEST(the_command_in_an_exported_matrix_has_the_same_mirrors) {
    write_file("ramp.txt", ".......\n.#.....\n.##....\n.###...\n.####..\n######.\n");
    const char *first = lbeig("export --flow forced --mask ramp.txt").out;
    assert_contains(lbeig(FORCED "--mask ramp.txt").out, "mirrored along x,y");
    assert_string_equal(csv_text(lbeig_csv(FORCED "--mask ramp.txt --periodic x"), 0, "mirrored"),
                        "none");
    const char *command = strstr(first, "export");
    assert_string_equal(lbeig("%.*s", (int)strcspn(command, "\n"), command).out, first);
}

TEST(a_section_that_decides_the_result_is_named) {
    write_file("framed.txt", "########\n#......#\n#......#\n#......#\n#......#\n#......#\n"
                             "#...#..#\n#......#\n#......#\n........\n########\n");
    assert_contains(lbeig(FORCED "--mask framed.txt").err, "section, x = 0, throttles the flow");
    assert_contains(lbeig(FORCED "--mask framed.txt --crop 1:,2:").err, "x = 6, closes the sample");
    assert_string_equal(lbeig(FORCED "--mask framed.txt --crop 1:6,:").err, "");
}

/* At Lambda = 3/16 the nodes of a slit of height H lie on the exact parabola, and their velocities
 * add up to F (2 H^3 + H) / (24 nu). Two pockets lie beside it, one across the periodic side. */
TEST(sealed_pockets_are_counted_and_carry_no_flow) {
    write_file("slit.txt", "1 1 1 1 1 1 1\n1 1 1 1 1 1 1\n1 1 1 1 1 1 1\n0 0 0 0 0 0 0\n"
                           "1 0 1 1 0 0 1\n1 0 1 0 0 0 1\n0 0 0 0 0 0 0\n");
    const char *command = FORCED "--mask slit.txt --fluid 1 --tau 0.9 --magic 3/16";
    const char *csv = lbeig_csv("%s", command);
    assert_near(csv_number(csv, 0, "sealed_pockets"), 2, 0);
    assert_near(csv_number(csv, 0, "porosity"), 28. / 49, 1e-15);
    assert_near(csv_number(csv, 0, "connected_porosity"), 21. / 49, 1e-15);
    assert_near(csv_number(csv, 0, "permeability"), (2 * 27 + 3) / 24. / 7, 1e-7);
    assert_contains(lbeig("%s", command).out, "Nothing flows through 2 sealed pockets");
}

/* The fluid reaches both ends, and wraps round the other axes, but not round x. */
TEST(a_sample_that_nothing_can_pass_has_no_permeability) {
    static const char *const shapes[] = {"0.4-abs(x-0.3*y^2)", "0.4-abs(x-0.3*z^2)"};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        const char *csv = lbeig_csv(FORCED "--shape %s --N 8 --wall bb,bfl1", shapes[i]);
        for (size_t row = 0; row < 2; row++) {
            assert_string_equal(csv_text(csv, row, "status"), "ok");
            assert_string_equal(csv_text(csv, row, "permeability"), "0");
            assert_near(csv_number(csv, row, "sealed_pockets"), 1, 0);
        }
    }
    assert_contains(lbeig(FORCED "--shape %s --N 8", shapes[0]).out, "No path leads through");
}

/* The slit's height is 3 of 4, so k = (2 H^3 + H) / (24 * 4). */
TEST(a_weak_force_keeps_its_digits) {
    write_file("narrow.txt", "1 1 1 1\n1 1 1 1\n1 1 1 1\n0 0 0 0\n");
    const char *command = FORCED "--mask narrow.txt --fluid 1 --magic 3/16 --force";
    const char *csv = lbeig_csv("%s 1e-12,1e-18,1e-20 --tau 0.6,50 --solver direct", command);
    for (int row = 0; row < 6; row++) {
        assert_near(csv_number(csv, row, "permeability"), 57. / 96, 1e-9);
    }
    csv = lbeig_csv("%s 1e-20 --solver krylov", command);
    assert_near(csv_number(csv, 0, "permeability"), 57. / 96, 1e-8);
    csv = lbeig_csv("steady --flow cavity --N 8 --speed 1e-10,1e-20 --tau 0.8");
    assert_near(csv_number(csv, 1, "psi_min"), csv_number(csv, 0, "psi_min"), 1e-9);
    assert_fails("steady --domain channel --N 12 --force 1e-60", 2, "under the limit");
}

TEST(a_problem_that_fits_no_solver_is_refused) {
    assert_fails("steady --flow cavity --domain cube --N 128 --solver direct", 2, "direct solver");
    assert_fails("steady --flow cavity --domain cube --N 1200", 2, "GB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(square_arrays_of_cylinders_converge),
        cmocka_unit_test(cubic_arrays_of_spheres_converge),
        cmocka_unit_test(bounce_back_at_fixed_lambda_is_independent_of_tau),
        cmocka_unit_test(rates_that_are_not_given_keep_the_permeability_of_the_default_viscosity),
        cmocka_unit_test(the_ends_of_a_period_join_and_those_of_a_scan_do_not),
        cmocka_unit_test(a_scan_has_the_permeability_of_its_mirror_images),
        cmocka_unit_test(mirrors_are_exact_in_3d_and_beside_a_solid_end),
        cmocka_unit_test(slip_sides_are_mirrors_on_every_lattice),
        cmocka_unit_test(the_command_in_an_exported_matrix_has_the_same_mirrors),
        cmocka_unit_test(a_section_that_decides_the_result_is_named),
        cmocka_unit_test(sealed_pockets_are_counted_and_carry_no_flow),
        cmocka_unit_test(a_sample_that_nothing_can_pass_has_no_permeability),
        cmocka_unit_test(a_weak_force_keeps_its_digits),
        cmocka_unit_test(a_problem_that_fits_no_solver_is_refused),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

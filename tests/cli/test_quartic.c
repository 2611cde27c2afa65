/* The closure quartic: where it is stable, what it gains, and its place among the others. */
#include "program.h"

#include <stdlib.h>

static void assert_stable(const char *problem) {
    const char *csv = lbeig_csv("stability --wall quartic %s", problem);
    assert_true(csv_rows(csv) > 0);
    for (size_t row = 0; row < csv_rows(csv); row++) {
        if (strcmp(csv_text(csv, row, "verdict"), "stable") != 0) {
            fail_msg("row %zu of %s has the radius %s", row, problem, csv_text(csv, row, "radius"));
        }
    }
}

TEST(it_is_stable_at_the_ends_of_its_range) {
    assert_stable("--N 8 --xi 0.001,0.45,0.8,1 --nu 0.002,0.015,0.5");
    assert_stable("--N 8 --xi 0.02,0.5,1 --tau 0.55 --magic 3/16");
    assert_stable("--N 7 --xi 1 --xi-left 0.01 --xi-top 0.4 --nu 0.002,0.5");
    assert_stable("--domain disk --radius 4.99,5.01,6.12 --nu 0.002,0.03,0.5");
    assert_stable("--domain channel --N 4 --xi 0.001,0.2 --nu 0.002,0.5");
}

/* Without its damping term the first is unstable, and without its care for corners the second. */
TEST(it_is_stable_in_a_narrow_channel_and_along_the_edges_of_a_cube) {
    assert_stable("--domain channel --N 4 --xi 0.8,1 --nu 0.002,0.006");
    assert_stable("--domain cube --N 6 --xi 1 --nu 0.015,0.045");
}

TEST(it_holds_a_fluid_at_rest_under_a_force_on_curved_walls) {
    const char *csv = lbeig_csv("steady --wall quartic,bfl1 --domain disk --radius 4.97 "
                                "--force 1e-4 --equilibrium incompressible");
    assert_true(csv_number(csv, 0, "u_max") < 1e-14);
    assert_true(csv_number(csv, 1, "u_max") > 1e-7);
}

TEST(it_is_exact_for_a_parabola_between_moving_walls_on_every_lattice) {
    const char *csv = lbeig_csv("poiseuille --wall quartic --lattice D2Q9,D3Q15,D3Q19,D3Q27 --N 5 "
                                "--xi 0.1,1 --u-top 0.02 --collision trt,mrt --s-e 1.2");
    for (size_t row = 0; row < csv_rows(csv); row++) {
        assert_near(csv_number(csv, row, "profile_error"), 0, 1e-12);
    }
}

TEST(it_gains_on_a_ball) {
    const char *csv = lbeig_csv("stokes --domain ball --radius 6.3 --wall mr1,quartic");
    assert_true(fabs(csv_number(csv, 1, "rel_error")) < fabs(csv_number(csv, 0, "rel_error")) / 5);
}

/* What is left in a square is no error of the wall: it is the share of the mode's energy that
 * compresses the fluid. */
TEST(its_error_in_a_square_is_that_of_compressibility) {
    const char *csv = lbeig_csv("stokes --wall quartic --N 81 --xi 0.3 --fields mode.csv");
    const char *line = strchr(read_file("mode.csv"), '\n');
    double elastic = 0, kinetic = 0;
    for (; line[1]; line = strchr(line + 1, '\n')) {
        double cell[5]; /* x, y, density, ux, uy */
        char *next = (char *)line;
        for (size_t i = 0; i < COUNT(cell); i++) {
            cell[i] = strtod(next + 1, &next);
        }
        elastic += cell[2] * cell[2] / 3;
        kinetic += cell[3] * cell[3] + cell[4] * cell[4];
    }
    assert_near(csv_number(csv, 0, "rel_error") * kinetic / elastic, 1, 0.02);
}

TEST(it_is_in_all_and_gives_way_to_a_users_closure_of_its_name) {
    write_file("mine.ini", "[closure mine]\nout1 = 1\nfallback = quartic\n");
    const char *csv = lbeig_csv("order --closures mine.ini --nodes 1");
    assert_int_equal(csv_rows(csv), 9);
    assert_string_equal(csv_text(csv, 8, "wall"), "mine");
    assert_string_equal(csv_text(csv, 8, "rule"), "quartic on one node");
    assert_string_equal(csv_text(csv, 7, "wall"), "quartic");

    write_file("taken.ini", "[closure Quartic]\nout0 = 1\n");
    assert_int_equal(csv_rows(lbeig_csv("order --closures taken.ini")), 8);
    assert_near(csv_number(lbeig_csv("order --closures taken.ini --wall quartic"), 0, "order"), 1,
                0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_stable_at_the_ends_of_its_range),
        cmocka_unit_test(it_is_stable_in_a_narrow_channel_and_along_the_edges_of_a_cube),
        cmocka_unit_test(it_holds_a_fluid_at_rest_under_a_force_on_curved_walls),
        cmocka_unit_test(it_is_exact_for_a_parabola_between_moving_walls_on_every_lattice),
        cmocka_unit_test(it_gains_on_a_ball),
        cmocka_unit_test(its_error_in_a_square_is_that_of_compressibility),
        cmocka_unit_test(it_is_in_all_and_gives_way_to_a_users_closure_of_its_name),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

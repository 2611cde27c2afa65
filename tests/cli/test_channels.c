/* lbeig couette and lbeig poiseuille, as a user runs them. */
#include "program.h"

#include <stdlib.h>

TEST(poiseuille_shows_the_tables_at_their_settings_only) {
    const struct run run = lbeig("poiseuille --wall cli,dl");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "Table 3.");
    assert_contains(run.out, "2.753968e-02  2.75397e-2");
    assert_contains(run.out, "8.319584e-02  8.31958e-2");
    assert_contains(lbeig("poiseuille --wall cli --nu 0.02").out, "published");
    const char *const others[] = {"--nu 0.03", "--collision bgk", "--u-top 0.01",
                                  "--xi 0.5,1 --summary", "--equilibrium nonlinear"};
    for (size_t i = 0; i < COUNT(others); i++) {
        const struct run other = lbeig("poiseuille --wall cli %s", others[i]);
        assert_contains(other.out, "Peak velocity");
        assert_null(strstr(other.out, "published"));
    }
}

TEST(couette_finds_the_wall) {
    assert_contains(lbeig("couette --wall bb --N 11,21").out,
                    "No order where the error does not fall: bb.");
    const char *csv = lbeig_csv("couette --xi 0.3");
    assert_int_equal(csv_rows(csv), 8);
    for (size_t row = 0; row < 8; row++) {
        assert_near(csv_number(csv, row, "wall_offset"), row == 0 ? -0.2 : 0, 1e-9);
    }
}

TEST(the_profile_has_a_row_for_each_node) {
    const char *csv = lbeig_csv("poiseuille --N 5,6 --xi 0.75 --wall dl --u-top 0.01 --profile");
    assert_int_equal(csv_rows(csv), 11);
    for (size_t row = 0; row < 11; row++) {
        const double y = csv_number(csv, row, "y"), length = csv_number(csv, row, "N") + 0.5;
        const double exact = 1e-5 * y * (length - y) / (2 * 0.02) + 0.01 * y / length;
        assert_near(y, 0.75 + (double)(row < 5 ? row : row - 5), 1e-15);
        assert_near(csv_number(csv, row, "u"), exact, 1e-15);
        assert_near(csv_number(csv, row, "u_exact"), exact, 1e-15);
    }
}

TEST(galilean_invariance_needs_minus_six) {
    const char *csv =
        lbeig_csv("poiseuille --wall dl --xi 0.8 --ux 0.1 --equilibrium nonlinear --eps-j2 -6,-3");
    assert_near(csv_number(csv, 0, "u_max_rel"), 1, 1e-12);
    assert_near(csv_number(csv, 1, "u_max_rel"), 1.02, 0.005);
}

/* At the rates of `stokes`, dl is unstable below a xi of about 0.54. */
TEST(an_unstable_closure_gets_one_warning) {
    const struct run run =
        lbeig("couette --wall bb,dl --N 12,16 --xi 0.1:1:0.1 --s-nu 1.26795 --s-q 0.9282");
    assert_int_equal(run.status, 0);
    assert_contains(run.err, "dl is unstable at xi = 0.1 to 0.5:");
    assert_string_equal(strchr(run.err, '\n'), "\n");
    assert_string_equal(lbeig("poiseuille --wall dl --xi 0.8").err, "");
}

TEST(the_warning_ends_in_the_command_that_shows_the_growth) {
    write_file("own.ini", "[closure upwind]\nout0 = 2*xi\nout1 = 1 - 2*xi\n");
    const char *const commands[] = {
        "couette --wall dl --N 5,6 --xi 0.1,0.15,0.9",
        "poiseuille --wall mr1 --lattice D3Q19 --collision mrt --xi 0.01",
        "stokes --closures own.ini --wall upwind --N 8 --xi 0.8"};
    for (size_t i = 0; i < COUNT(commands); i++) {
        const char *warning = lbeig("%s", commands[i]).err;
        assert_contains(warning, "run: lbeig stability ");
        const char *figure = strstr(warning, "disturbance by ");
        const double growth = strtod(figure + strcspn(figure, "0123456789"), NULL);
        const char *pasted = strstr(warning, "stability ");
        const char *csv = lbeig_csv("%.*s", (int)strcspn(pasted, "\n"), pasted);
        assert_string_equal(csv_text(csv, 0, "verdict"), "unstable");
        assert_near(csv_number(csv, 0, "radius"), growth, 0.02);
    }
}

TEST(the_default_walls_are_those_defined_on_the_lattice) {
    assert_int_equal(csv_rows(lbeig_csv("poiseuille --xi 0.5 --N 5 --lattice D3Q15")), 4);
}

TEST(a_point_that_fails_is_marked_and_the_rest_are_kept) {
    const struct run run = lbeig("poiseuille --wall dl --xi 0.9,1e-300 --format csv");
    assert_int_equal(run.status, 1);
    assert_string_equal(csv_text(run.out, 0, "status"), "ok");
    assert_contains(csv_text(run.out, 1, "message"), "no steady flow");
}

TEST(each_kind_of_sweep_has_its_plot) {
    const char *const cases[][2] = {{"poiseuille --xi 0.8 --wall cli", "from the lower wall"},
                                    {"couette --xi 0.8 --profile", "from the lower wall"},
                                    {"couette --xi 0.7,0.8 --wall bb", "nominal wall position"},
                                    {"poiseuille --xi 0.8 --N 5,9", "Exact to rounding: mr1, dl"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(lbeig("%s --plot flow.svg", cases[i][0]).status, 0);
        assert_contains(read_file("flow.svg"), cases[i][1]);
    }
}

TEST(bad_input_names_its_option) {
    assert_fails("poiseuille --force 0", 2, "--force");
    assert_fails("poiseuille --eps-j2 -6", 2, "--equilibrium");
    assert_fails("poiseuille --equilibrium nonlinear --N 1000", 2, "lower the force");
    assert_fails("poiseuille --profile --summary", 2, "contradicts");
    assert_fails("poiseuille --lattice D3Q27 --wall dl", 2, "--wall");
    assert_fails("poiseuille --N 200000", 2, "--N");
    assert_fails("couette --u-top -0.05", 2, "nothing shears");
    assert_fails("couette --u-top 0.5 --ux 0.6", 2, "--u-top");
    assert_fails("couette --xi 0.5 --profile -o absent/profile.csv", 1, "absent");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poiseuille_shows_the_tables_at_their_settings_only),
        cmocka_unit_test(couette_finds_the_wall),
        cmocka_unit_test(the_profile_has_a_row_for_each_node),
        cmocka_unit_test(galilean_invariance_needs_minus_six),
        cmocka_unit_test(an_unstable_closure_gets_one_warning),
        cmocka_unit_test(the_warning_ends_in_the_command_that_shows_the_growth),
        cmocka_unit_test(the_default_walls_are_those_defined_on_the_lattice),
        cmocka_unit_test(a_point_that_fails_is_marked_and_the_rest_are_kept),
        cmocka_unit_test(each_kind_of_sweep_has_its_plot),
        cmocka_unit_test(bad_input_names_its_option),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

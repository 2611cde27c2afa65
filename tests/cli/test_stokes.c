#include "program.h"

#include <stdio.h>
#include <stdlib.h>

/* The first eigenvalue of the unit square, by Legendre-Galerkin. */
#define SQUARE 52.3446911684

/* The values come from a separate NumPy model, and are good to the last digit but one. */
TEST(matches_an_independent_model) {
    static const struct {
        const char *wall;
        double gamma[2];
    } checks[] = {
        {"bb", {50.3569223, 55.3646095}},   {"bfl1", {52.2166296, 52.3868265}},
        {"bfl2", {52.2901168, 52.1909902}}, {"cli", {52.2631819, 52.4652202}},
        {"yli", {52.1493597, 52.3359390}},  {"mr1", {52.3457011, 52.2460338}},
        {"dl", {52.3547749, 52.4223102}},
    };
    for (size_t i = 0; i < COUNT(checks); i++) {
        const char *csv = lbeig_csv("stokes --N 21 --xi 0.3,0.8 --wall %s", checks[i].wall);
        for (size_t row = 0; row < 2; row++) {
            assert_near(csv_number(csv, row, "gamma"), checks[i].gamma[row], 1e-6);
            assert_near(csv_number(csv, row, "rel_error"), checks[i].gamma[row] / SQUARE - 1, 1e-7);
            assert_true(csv_number(csv, row, "residual") <= 1e-10);
        }
    }
}

TEST(a_list_of_sizes_adds_the_order_and_the_limit) {
    const char *csv = lbeig_csv("stokes --N 48,16,32 --xi 0.3 --wall bb");
    assert_true(isnan(csv_number(csv, 1, "order")));
    assert_near(csv_number(csv, 0, "order"), 1, 0.1);
    assert_near(csv_number(csv, 2, "richardson_order"), 1, 0);
    assert_near(csv_number(csv, 2, "richardson"), SQUARE, 0.1);
    assert_near(csv_number(csv, 0, "richardson_order"), 1, 0.2);
    assert_true(fabs(csv_number(csv, 0, "richardson") - SQUARE) <
                fabs(csv_number(csv, 0, "gamma") - SQUARE) / 5);
}

/* bfl2 falls back at the corners, on more links for xi < 1/2 than for xi = 1/2. */
TEST(a_summary_states_only_what_holds_for_every_xi) {
    const char *rows = lbeig_csv("stokes --N 8 --xi 0.2,0.5 --wall bfl2");
    const char *summary = lbeig_csv("stokes --N 8 --xi 0.2,0.5 --wall bfl2 --summary");
    assert_true(csv_number(rows, 0, "fallback_links") > csv_number(rows, 1, "fallback_links"));
    assert_string_equal(csv_text(summary, 0, "fallback_links"), "");
    assert_near(
        csv_number(summary, 0, "gamma_error"),
        fmax(fabs(csv_number(rows, 0, "rel_error")), fabs(csv_number(rows, 1, "rel_error"))), 0);
}

/* At the default rates dl is unstable below a xi of about 0.54, and cli nowhere. */
TEST(an_unstable_closure_gets_one_warning) {
    const struct run run = lbeig("stokes --N 10,12 --xi 0.1:0.4:0.1,0.8 --wall cli,dl --modes 2");
    assert_int_equal(run.status, 0);
    assert_contains(run.err, "dl is unstable at xi = 0.1 to 0.4:");
    assert_string_equal(strchr(run.err, '\n'), "\n");
    assert_string_equal(lbeig("stokes --N 12 --xi 0.8 --wall dl").err, "");
}

TEST(the_filter_and_the_work_of_the_solver_are_reported) {
    const char *filtered = lbeig_csv("stokes --N 16 --solver arnoldi");
    assert_true(csv_number(filtered, 0, "filter_samples") > 1);
    assert_true(csv_number(filtered, 0, "filter_stride") >= 1);
    assert_true(csv_number(filtered, 0, "applications") > 1);
    assert_string_equal(csv_text(lbeig_csv("stokes --N 6 --solver dense"), 0, "filter_stride"), "");
}

TEST(the_ways_to_give_a_rate_agree) {
    static const char *const ways[] = {"--tau 0.8 --s-q 1", "--nu 0.1 --magic 0.15",
                                       "--s_nu=5/4 --S-Q 1 --s-e 1.25",
                                       "--collision MRT --s-nu 1.25 --s-q 1"};
    const double gamma = csv_number(lbeig_csv("stokes --N 9 --s-nu 1.25 --s-q 1"), 0, "gamma");
    for (size_t i = 0; i < COUNT(ways); i++) {
        const char *csv = lbeig_csv("stokes --N 9 %s", ways[i]);
        assert_near(csv_number(csv, 0, "gamma"), gamma, 1e-8);
        assert_near(csv_number(csv, 0, "s_nu"), 1.25, 1e-15);
        assert_string_equal(csv_text(csv, 0, "collision"), i < 2 ? "trt" : "mrt");
    }
}

TEST(a_rate_goes_to_the_collisions_that_use_it) {
    const char *csv = lbeig_csv("stokes --N 9 --collision bgk,trt --tau 1 --magic 0.25");
    assert_string_equal(csv_text(csv, 0, "magic"), "");
    assert_string_equal(csv_text(csv, 0, "s_q"), "");
    assert_near(csv_number(csv, 1, "s_q"), 1, 1e-15);
    assert_near(csv_number(csv, 0, "gamma"), csv_number(csv, 1, "gamma"), 1e-8);
}

TEST(a_rectangle_turned_on_its_side_has_the_same_mode) {
    const char *wide =
        lbeig_csv("stokes --domain rectangle --Nx 12 --Ny 8 --xi-left 0.2 --wall cli");
    const char *tall = lbeig_csv("stokes --domain rectangle --Nx 8 --Ny 12 --xi-top 0.2 --wall DH");
    assert_near(csv_number(wide, 0, "z_re"), csv_number(tall, 0, "z_re"), 1e-10);
    assert_string_equal(csv_text(tall, 0, "wall"), "cli");
    assert_string_equal(csv_text(tall, 0, "N"), "");
}

TEST(fields_hold_a_vortex) {
    lbeig_csv("stokes --N 9 --fields mode.csv");
    const char *csv = read_file("mode.csv");
    assert_int_equal(csv_rows(csv), 81);
    assert_near(csv_number(csv, 40, "x"), 4.5, 1e-12);
    assert_near(hypot(csv_number(csv, 40, "ux"), csv_number(csv, 40, "uy")), 0, 1e-8);
    assert_true(fabs(csv_number(csv, 40, "vorticity")) > 0.1);
    assert_near(csv_number(csv, 42, "uy"), -csv_number(csv, 38, "uy"), 1e-8);
    assert_int_equal(csv_rows(lbeig_csv("stokes --N 9 --mode 2 --fields mode.vtk")), 2);
    assert_contains(read_file("mode.vtk"), "DIMENSIONS 9 9 1\n");
}

/* Bounce-back conserves mass, so each column of its matrix sums to 1. */
TEST(the_exported_step_conserves_mass) {
    const struct run run = lbeig("export --N 5");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "%%MatrixMarket matrix coordinate real general\n");
    char *next = strchr(strrchr(run.out, '%'), '\n');
    assert_int_equal(strtol(next, &next, 10), 225);
    assert_int_equal(strtol(next, &next, 10), 225);
    double sums[225] = {0};
    for (long left = strtol(next, &next, 10); left > 0; left--) {
        const long row = strtol(next, &next, 10), column = strtol(next, &next, 10);
        assert_in_range(row, 1, 225);
        assert_in_range(column, 1, 225);
        sums[column - 1] += strtod(next, &next);
    }
    assert_string_equal(next, "\n");
    for (size_t column = 0; column < COUNT(sums); column++) {
        assert_near(sums[column], 1, 1e-14);
    }
}

TEST(a_periodic_box_has_the_modes_that_a_search_finds) {
    static const char *const boxes[] = {"--N 12 --modes 14", "--Nx 20 --Ny 5 --modes 9 --tau 0.51",
                                        "--N 6 --lattice D3Q19 --modes 14 --collision mrt"};
    for (size_t i = 0; i < COUNT(boxes); i++) {
        const char *waves = lbeig_csv("stokes --domain periodic %s", boxes[i]);
        const char *found =
            lbeig_csv("stokes --domain periodic %s --solver shift-invert", boxes[i]);
        assert_string_equal(csv_text(waves, 0, "solver"), "dense");
        for (size_t row = 0; row < csv_rows(found); row++) {
            assert_near(csv_number(waves, row, "z_re"), csv_number(found, row, "z_re"), 1e-12);
            assert_true(csv_number(waves, row, "error_bound") < 1e-12);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_an_independent_model),
        cmocka_unit_test(a_list_of_sizes_adds_the_order_and_the_limit),
        cmocka_unit_test(a_summary_states_only_what_holds_for_every_xi),
        cmocka_unit_test(an_unstable_closure_gets_one_warning),
        cmocka_unit_test(the_filter_and_the_work_of_the_solver_are_reported),
        cmocka_unit_test(the_ways_to_give_a_rate_agree),
        cmocka_unit_test(a_rate_goes_to_the_collisions_that_use_it),
        cmocka_unit_test(a_rectangle_turned_on_its_side_has_the_same_mode),
        cmocka_unit_test(fields_hold_a_vortex),
        cmocka_unit_test(the_exported_step_conserves_mass),
        cmocka_unit_test(a_periodic_box_has_the_modes_that_a_search_finds),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

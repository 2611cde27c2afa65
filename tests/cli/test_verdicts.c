/* What a verdict of real size adds: numerical modes behind physical ones, stability that a march
 * proves alone, and advice from a smaller problem. */
#include "program.h"

#include <math.h>

#define WAKE "--flow cylinder --collision bgk --Re 150 --diameter 12"
#define CHANNEL "--flow poiseuille --alpha 1 --speed 0.1 --collision bgk --N 96"

static double rate_of(const char *modes, size_t row) {
    return -csv_number(modes, row, "gamma_r");
}

TEST(a_numerical_verdict_passes_over_the_physical_mode_of_lapack) {
    const char *modes = lbeig_csv("modes " CHANNEL " --Re 10000 --modes 2 --solver dense");
    const char *verdict = lbeig_csv("stability " CHANNEL " --Re 10000 --numerical");
    assert_string_equal(csv_text(verdict, 0, "verdict"), "stable");
    assert_near(csv_number(verdict, 0, "physical_rate"), rate_of(modes, 0), 1e-12);
    assert_near(log(csv_number(verdict, 0, "radius")), rate_of(modes, 1), 1e-12);
}

TEST(an_unresolved_mode_leaves_it_unknown) {
    const struct run run = lbeig("stability " CHANNEL " --Re 30000 --numerical --format csv");
    assert_int_equal(run.status, 1);
    assert_contains(csv_text(run.out, 0, "message"), "does not resolve");
    assert_fails("stability --N 8 --numerical", 2, "--numerical");
    assert_fails("stability --flow cavity --N 8 --Re 10 --numerical --physical", 2, "contradicts");
}

/* An outlet that holds no density lets mass build up, more slowly than the wake grows. */
TEST(it_finds_a_numerical_mode_behind_a_physical_one) {
    const char *all = lbeig_csv("stability " WAKE " --outlet copy");
    const char *behind = lbeig_csv("stability " WAKE " --outlet copy --numerical");
    assert_string_equal(csv_text(all, 0, "origin"), "physical");
    assert_string_equal(csv_text(behind, 0, "verdict"), "unstable");
    assert_string_equal(csv_text(behind, 0, "origin"), "numerical");
    const double rate = csv_number(behind, 0, "growth_rate");
    assert_near(csv_number(behind, 0, "physical_rate"), csv_number(all, 0, "growth_rate"), 1e-10);
    assert_true(rate <= csv_number(all, 0, "others_bound"));
    const char *near = lbeig_csv("modes " WAKE " --outlet copy --modes 1 --near %.9f%+.9fi",
                                 csv_number(behind, 0, "z_re"), csv_number(behind, 0, "z_im"));
    assert_near(rate_of(near, 0), rate, 1e-10);
    assert_contains(lbeig("stability " WAKE " --advice=no").out, "No numerical mode doubles");
}

TEST(no_second_mode_of_lapack_passes_the_bound_on_the_others) {
    for (int reynolds = 8000; reynolds <= 16000; reynolds += 4000) {
        const char *modes =
            lbeig_csv("modes " CHANNEL " --Re %d --modes 2 --solver dense", reynolds);
        const char *verdict = lbeig_csv("stability " CHANNEL " --Re %d", reynolds);
        assert_true(csv_number(verdict, 0, "others_bound") >= rate_of(modes, 1));
    }
}

/* The power takes several steps at a time through a part of the grid, on two threads, and the
 * resolvent takes none. */
TEST(a_power_and_a_resolvent_find_one_mode_of_a_large_flow) {
    static const char *const flows[] = {
        "--flow cavity --N 72 --Re 2500 --collision bgk",
        "--flow cylinder --diameter 18 --Re 300 --collision bgk --inlet zou-he --wall bfl2"};
    for (size_t i = 0; i < sizeof flows / sizeof *flows; i++) {
        const char *power = lbeig_csv("stability %s --solver arnoldi --threads 2", flows[i]);
        const char *inverse = lbeig_csv("stability %s --solver shift-invert", flows[i]);
        assert_string_equal(csv_text(power, 0, "verdict"), "unstable");
        assert_near(csv_number(power, 0, "radius"), csv_number(inverse, 0, "radius"), 1e-9);
    }
}

/* Advection at a Peclet number of 8 in a cell, whose eigenvalues rounding moves far. */
TEST(a_march_proves_stability_where_no_mode_can_be_found) {
    write_file("heat.ini",
               "[scheme]\nlet s = 1/0.504\n[populations heat]\nvelocities = D3Q7\n"
               "moments = 1, cx, cy, cz, cx^2, cy^2, cz^2\nconserved = T\n"
               "equilibria = T, T/125, 0, 0, T/4, T/4, T/4\nrates = 0, s, s, s, s, s, s\n"
               "[side left, bottom, top, back, front]\nrule = equilibrium\nvalue T = 1\n"
               "[side right]\nrule = copy\n");
    const char *box = "--scheme heat.ini --Nx 64 --Ny 12 --Nz 12";
    const char *verdict = lbeig_csv("stability %s", box);
    assert_string_equal(csv_text(verdict, 0, "verdict"), "stable");
    assert_string_equal(csv_text(verdict, 0, "radius"), "");
    assert_contains(csv_text(verdict, 0, "message"), "halve within");
    assert_string_equal(csv_text(lbeig_csv("march %s --steps 100000", box), 0, "outcome"),
                        "steady");
}

TEST(threads_do_not_change_the_search_of_waves) {
    const char *flow = "stability --flow couette --N 24 --Re 600 --collision bgk --speed 0.2";
    const char *one = lbeig_csv("%s --threads 1", flow), *two = lbeig_csv("%s --threads 2", flow);
    assert_string_equal(csv_text(one, 0, "wave_vectors"), csv_text(two, 0, "wave_vectors"));
    assert_near(csv_number(one, 0, "radius"), csv_number(two, 0, "radius"), 1e-12);
}

/* How far the advice gets depends on the machine, but its first step is quick. */
TEST(advice_is_sought_on_a_smaller_problem) {
    const struct run run = lbeig("stability --N 80 --wall dl --xi 0.2");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "on 676 nodes that have the same mode");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_numerical_verdict_passes_over_the_physical_mode_of_lapack),
        cmocka_unit_test(an_unresolved_mode_leaves_it_unknown),
        cmocka_unit_test(it_finds_a_numerical_mode_behind_a_physical_one),
        cmocka_unit_test(no_second_mode_of_lapack_passes_the_bound_on_the_others),
        cmocka_unit_test(a_power_and_a_resolvent_find_one_mode_of_a_large_flow),
        cmocka_unit_test(a_march_proves_stability_where_no_mode_can_be_found),
        cmocka_unit_test(threads_do_not_change_the_search_of_waves),
        cmocka_unit_test(advice_is_sought_on_a_smaller_problem),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

/* lbeig growth, and what --adjoint and --pseudospectrum add to lbeig modes. */
#include "program.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define POISEUILLE "--flow poiseuille --Re 1000"

TEST(poiseuille_flow_has_the_gain_of_a_separate_model) {
    const char *csv = lbeig_csv("growth " POISEUILLE " --N 64 --speed 0.05 --alpha 1 --time 10.5");
    assert_near(csv_number(csv, 0, "gain"), 6.60516, 1e-5);
    assert_near(csv_number(csv, 0, "time"), 10.5, 0);
    assert_near(csv_number(csv, 0, "steps"), 6720, 0);
}

/* The error is of second order, so extrapolation leaves a small part of it. */
static void converges(const char *flow, const char *sizes, double gain, double time) {
    const char *csv = lbeig_csv("growth --Re 1000 %s --N %s --threads 1", flow, sizes);
    const double coarse = csv_number(csv, 0, "gain"), fine = csv_number(csv, 1, "gain");
    assert_near((coarse - gain) / (fine - gain), 4, 0.6);
    assert_near((4 * fine - coarse) / 3 / gain, 1, 3e-3);
    assert_near((4 * csv_number(csv, 1, "time") - csv_number(csv, 0, "time")) / 3 / time, 1, 0.01);
}

TEST(peaks_converge_to_those_of_the_continuum) {
    converges("--flow poiseuille --alpha 1", "32,64", 6.83234, 10.63);
    converges("--flow poiseuille --beta 2.04 --equilibrium maxwellian", "16,32", 196.17, 75.8);
    converges("--flow couette --alpha 0.035 --beta 1.6 --equilibrium maxwellian", "16,32", 1184.57,
              116.9);
}

/* Schmid and Henningson have 196.17. */
TEST(streaks_have_their_gain_by_default) {
    const struct run run =
        lbeig("growth --flow poiseuille --N 32 --Re 1000 --alpha 0 --beta 2.044 --format csv");
    assert_string_equal(run.err, "");
    assert_near(csv_number(run.out, 0, "gain") / 196.17, 1, 0.02);
    assert_fails("growth " POISEUILLE " --N 8 --beta 2 --time 1 --equilibrium second-order", 0,
                 "not a real fluid's");
}

TEST(a_scheme_file_observes_its_fluid_or_its_moments) {
    write_file("fluid.ini", "[populations fluid]\nvelocities = D1Q3\nmoments = 1, cx, cx^2\n"
                            "conserved = rho, j\nequilibria = rho, j, rho/3 + j^2/rho\n"
                            "rates = 0, 0, 1.6\n[scheme]\nbase rho = 1\n");
    const char *own = lbeig_csv("growth --scheme fluid.ini --domain tube --N 9 --time 7,30");
    const char *built_in = lbeig_csv("growth --domain tube --N 9 --s-nu 1.6 --time 7,30");
    for (size_t row = 0; row < 2; row++) {
        assert_near(csv_number(own, row, "gain"), csv_number(built_in, row, "gain"), 1e-9);
    }
    /* A long wave of a scalar loses its energy at the rate 2 D k^2, with D = 1/24. */
    const char *wave = lbeig_csv("growth --scheme %s/schemes/d2q5.ini --set Vx=0 --set Vy=0 "
                                 "--domain bulk --kx 0.01 --time 1e5",
                                 getenv("LBEIG_CASES"));
    assert_near(log(csv_number(wave, 0, "gain")), -2e5 * 1e-4 / 24, 1e-3);
}

TEST(the_optimal_disturbance_is_drawn_and_written) {
    assert_int_equal(lbeig("growth --flow cavity --N 8 --Re 50 --plot g.svg --fields g.csv").status,
                     0);
    assert_contains(read_file("g.svg"), "Optimal disturbance");
    const char *fields = read_file("g.csv");
    assert_int_equal(csv_rows(fields), 64);
    assert_near(csv_number(fields, 20, "density"), 0, 1e-12);
    assert_true(csv_number(fields, 20, "response_amplitude") > 0);
    assert_int_equal(lbeig("growth " POISEUILLE " --N 8 --alpha 1,2 --time 1 --plot s.svg").status,
                     0);
}

TEST(what_has_no_answer_says_so) {
    assert_fails("growth --time 0", 2, "--time");
    assert_fails("growth --time 0.1", 2, "steps");
    assert_fails("growth --domain bulk", 2, "wave vector");
    assert_fails("growth --kx 1", 2, "periodic");
    assert_fails("growth --flow cavity --physical", 2, "physical");
    assert_fails("growth --N 6 --wall dl --xi 0.2", 1, "still rising");
    assert_fails("growth --N 6 --wall dl --xi 0.2 --time 1e5", 1, "overflows");
    assert_fails("growth --N 4,5 --fields g.csv", 2, "the fields of one problem");
    assert_fails("modes --N 4,5 --pseudospectrum", 2, "one problem");
}

TEST(an_interrupt_keeps_the_gains_that_are_done) {
    const pid_t process =
        lbeig_start("growth --N 80 --wall bfl1 --xi 0.7 --time 1,1e9 --tol 0.01 -o kept.csv", -1);
    sleep(3);
    kill(process, SIGINT);
    assert_int_equal(lbeig_wait(process).status, 128 + SIGINT);
    assert_int_equal(csv_rows(read_file("kept.csv")), 1);
}

TEST(a_wake_is_most_sensitive_in_two_lobes_behind_its_cylinder) {
    const char *csv =
        lbeig_csv("modes --flow cylinder --diameter 6 --blockage 0.25 --Re 40 --collision "
                  "regularised --near 0.9985+0.009i --modes 1 --adjoint --fields a.csv");
    assert_true(csv_number(csv, 0, "condition") > 2);
    assert_near(csv_number(csv, 0, "adjoint_residual"), 0, 1e-10);
    const char *fields = read_file("a.csv");
    size_t peak = 0;
    double largest = 0;
    for (size_t row = 0, rows = csv_rows(fields); row < rows; row += 5) {
        const double sensitivity = csv_number(fields, row, "sensitivity");
        peak = sensitivity > largest ? row : peak;
        largest = fmax(largest, sensitivity);
    }
    /* In diameters from the centre, which is at x = -18. */
    assert_near((csv_number(fields, peak, "x") + 18) / 6, 1.75, 0.75);
    assert_near(fabs(csv_number(fields, peak, "y")) / 6, 0.4, 0.2);
}

/* The mass has the weights as its right vector and ones as its left, with nodes on a mirror or not.
 */
TEST(the_condition_number_is_that_of_the_whole_domain) {
    const char *csv = lbeig_csv("modes --N 6,7 --near 1 --modes 1 --adjoint");
    assert_near(csv_number(csv, 0, "condition"), 1.5, 1e-8);
    assert_near(csv_number(csv, 1, "condition"), 1.5, 1e-8);
}

TEST(a_pseudospectrum_bounds_the_gain_from_below) {
    const struct run run =
        lbeig("modes " POISEUILLE " --N 32 --alpha 1 --near 1 --pseudospectrum --plot p.svg");
    assert_int_equal(run.status, 0);
    assert_contains(read_file("p.svg"), "Pseudospectrum");
    assert_contains(run.out, "at least ");
    const double bound = strtod(strstr(run.out, "at least ") + strlen("at least "), NULL);
    const char *csv = lbeig_csv("growth " POISEUILLE " --N 32 --alpha 1");
    assert_true(bound > 1.5 && bound < csv_number(csv, 0, "gain"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poiseuille_flow_has_the_gain_of_a_separate_model),
        cmocka_unit_test(peaks_converge_to_those_of_the_continuum),
        cmocka_unit_test(streaks_have_their_gain_by_default),
        cmocka_unit_test(a_scheme_file_observes_its_fluid_or_its_moments),
        cmocka_unit_test(the_optimal_disturbance_is_drawn_and_written),
        cmocka_unit_test(what_has_no_answer_says_so),
        cmocka_unit_test(an_interrupt_keeps_the_gains_that_are_done),
        cmocka_unit_test(a_wake_is_most_sensitive_in_two_lobes_behind_its_cylinder),
        cmocka_unit_test(the_condition_number_is_that_of_the_whole_domain),
        cmocka_unit_test(a_pseudospectrum_bounds_the_gain_from_below),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

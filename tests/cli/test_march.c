/* `lbeig march`, and the orbits of --period. The steps of blow-ups, the speed of the shear layer
 * and the multipliers are those of a separate NumPy model. */
#include "program.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#define CAVITY "--flow cavity --collision bgk "
#define SHEAR_LAYER "march --flow shear-layer --N 48 --speed 0.08 --Re 8000 "
#define SHAKEN "--N 10 --tau 0.56 --collision bgk --top-velocity 0.1*cos(2*pi*t/120) "
#define WAKE "--flow cylinder --diameter 8 --speed 0.08 --wall bfl1 --collision regularised "

TEST(runs_blow_up_at_the_steps_of_the_model) {
    static const struct {
        const char *flags;
        int step;
    } runs[] = {{"march " CAVITY "--N 24 --Re 1000", 228},
                {"march " CAVITY "--N 48 --Re 3000", 212},
                {"march " CAVITY "--N 128 --Re 3000", 396},
                {"march " CAVITY "--N 256 --Re 5000", 748},
                {SHEAR_LAYER "--collision bgk", 602},
                {"march --flow shear-layer --collision bgk --N 128 --speed 0.04 --Re 30000", 2216}};
    for (size_t i = 0; i < COUNT(runs); i++) {
        const char *csv = lbeig_csv("%s --explain none", runs[i].flags);
        assert_string_equal(csv_text(csv, 0, "outcome"), "blows up");
        assert_near(csv_number(csv, 0, "steps"), runs[i].step, 0);
    }
    assert_near(csv_number(lbeig_csv(SHEAR_LAYER "--collision bgk --steps 300"), 0, "u_max"),
                0.1065893831, 1e-10);
    const char *csv = lbeig_csv(SHEAR_LAYER "--collision recursive --time 1.5");
    assert_string_equal(csv_text(csv, 0, "outcome"), "unsteady");
    assert_near(csv_number(csv, 0, "steps"), 900, 0);
}

TEST(a_blow_up_is_explained_and_its_cure_is_real) {
    const char *csv = lbeig_csv(
        "march " CAVITY "--N 24 --Re 1000 --time 20 --history h.csv --fields f.csv --plot p.svg");
    assert_string_equal(csv_text(csv, 0, "place"), "at the lid");
    assert_string_equal(csv_text(csv, 0, "origin"), "numerical");
    assert_in_range(csv_number(csv, 0, "onset"), 1, 200);
    assert_true(csv_number(csv, 0, "onset_y") > 21);
    const char *history = read_file("h.csv");
    assert_near(csv_number(history, csv_rows(history) - 1, "step"), 227, 0);
    assert_true(csv_number(history, csv_rows(history) - 1, "disturbance") > 100);
    assert_int_equal(csv_rows(read_file("f.csv")), 24 * 24);
    assert_contains(read_file("p.svg"), "The flow at step 227");
    const char *cure = csv_text(csv, 0, "cure") + strlen("with ");
    const char *cured = lbeig_csv("march --flow cavity --N 24 --Re 1000 --time 20 %s%s", cure,
                                  strstr(cure, "collision") ? "" : " --collision bgk");
    assert_string_not_equal(csv_text(cured, 0, "outcome"), "blows up");
    assert_near(csv_number(cured, 0, "steps"), csv_number(csv, 0, "cure_steps"), 0);
}

TEST(a_steady_run_stops_early_at_the_steady_state) {
    static const char *const flows[] = {"--flow cavity --N 20 --Re 50",
                                        "--flow cavity --N 17 --Re 30 --wall zou-he",
                                        "--flow cavity --N 16 --Re 30 --wall bfl1 --xi 0.3",
                                        (WAKE "--Re 20"),
                                        "--flow forced --N 12 --shape 0.5-hypot(x,y) --force 1e-14",
                                        "--flow cavity --domain cube --N 8 --Re 10"};
    for (size_t i = 0; i < COUNT(flows); i++) {
        const char *run = lbeig_csv("march %s --steps 1000000", flows[i]);
        const char *state = lbeig_csv("steady %s", flows[i]);
        assert_string_equal(csv_text(run, 0, "outcome"), "steady");
        assert_true(csv_number(run, 0, "steps") < 100000);
        assert_near(csv_number(run, 0, "u_max") / csv_number(state, 0, "u_max"), 1, 2e-3);
        if (!isnan(csv_number(state, 0, "drag"))) {
            assert_near(csv_number(run, 0, "drag") / csv_number(state, 0, "drag"), 1, 2e-3);
        }
    }
    assert_null(strstr(lbeig("march --flow cavity --N 12 --Re 10").out, "stable"));
}

TEST(a_wake_sheds_near_the_frequency_of_its_mode) {
    const char *wake = "--flow cylinder --diameter 10 --Re 160 --wall bfl1";
    const char *run = lbeig_csv("march %s", wake);
    const char *mode = lbeig_csv("modes %s --near 1+0.01i --modes 1", wake);
    assert_string_equal(csv_text(run, 0, "outcome"), "periodic");
    assert_near(csv_number(run, 0, "strouhal"), csv_number(mode, 0, "lambda_im") / (2 * M_PI),
                0.01);
    assert_near(csv_number(run, 0, "lift_coefficient"), 0, 1e-3);
    assert_true(csv_number(run, 0, "lift_coefficient_swing") > 0.1);
}

/* This wake first settles on a symmetric orbit, which arithmetic alone would never leave. */
TEST(a_symmetry_does_not_keep_a_wake_from_shedding) {
    const char *csv = lbeig_csv("march " WAKE "--Re 150 --time 400");
    assert_true(csv_number(csv, 0, "lift_coefficient_swing") > 0.1);
}

/* Exactly at rest, nothing would ever move. */
TEST(an_unstable_state_is_not_called_steady) {
    const char *csv = lbeig_csv("march --N 8 --wall dl --xi 0.2");
    assert_string_equal(csv_text(csv, 0, "outcome"), "blows up");
    assert_true(csv_number(csv, 0, "nudged_at") > 0);
    const double doubling =
        csv_number(lbeig_csv("stability --N 8 --wall dl --xi 0.2"), 0, "doubling_time");
    assert_near(csv_number(csv, 0, "doubling_time") / doubling, 1, 0.3);
    csv = lbeig_csv("march --N 8 --top-velocity t<5000?0:0.05 --steps 6000");
    assert_true(csv_number(csv, 0, "u_max") > 0.01);
}

TEST(vortices_decay_at_the_rate_of_the_continuum) {
    const char *csv = lbeig_csv(
        "march --flow taylor-green --N 64 --speed 0.01 --nu 0.05 --steps 1000 --history h.csv");
    const char *history = read_file("h.csv");
    const double k = 2 * M_PI / 64, energy = csv_number(history, csv_rows(history) - 1, "energy");
    assert_near(csv_number(history, 0, "energy"), 1e-4 / 4, 1e-12);
    assert_near(energy / (1e-4 / 4) / exp(-4 * 0.05 * k * k * 1000), 1, 5e-3);
    const char *typed =
        lbeig_csv("march --domain periodic --N 64 --nu 0.05 --steps 1000 --initial "
                  "0.01*sin(pi*x)*cos(pi*y),-0.01*cos(pi*x)*sin(pi*y) --initial-density "
                  "1+0.000075*(cos(2*pi*x)+cos(2*pi*y))");
    assert_near(csv_number(typed, 0, "u_max"), csv_number(csv, 0, "u_max"), 1e-14);
}

/* A uniform fluid gains the force of each step, and shows half of the next. */
TEST(a_force_follows_its_formula_and_its_ramp) {
    const char *csv =
        lbeig_csv("march --domain periodic --lattice D1Q3 --N 4 --force 1e-6*t --steps 10");
    assert_near(csv_number(csv, 0, "u_max"), 1e-6 * (45 + 5), 1e-18);
    csv = lbeig_csv("march --domain periodic --N 4 --force-y 1e-6 --ramp 10 --steps 20");
    assert_near(csv_number(csv, 0, "u_max"), 1e-6 * (4.5 + 10 + 0.5), 1e-18);
}

TEST(a_run_goes_on_from_its_state_or_from_a_field) {
    const char *whole = lbeig_csv("march " SHAKEN "--ramp 90 --steps 101");
    lbeig_csv("march " SHAKEN "--ramp 90 --steps 45 --save-state a.state");
    const char *rest = lbeig_csv("march " SHAKEN "--ramp 90 --steps 56 --base a.state");
    assert_near(csv_number(rest, 0, "u_max"), csv_number(whole, 0, "u_max"), 1e-14);
    /* At tau = 1 a step leaves the equilibrium, so a density and a velocity are the whole state. */
    static const char *const names[] = {"f.csv", "f.vtk"};
    whole = lbeig_csv("march " CAVITY "--N 9 --tau 1 --steps 12");
    for (size_t i = 0; i < COUNT(names); i++) {
        lbeig_csv("march " CAVITY "--N 9 --tau 1 --steps 7 --fields %s", names[i]);
        rest = lbeig_csv("march " CAVITY "--N 9 --tau 1 --steps 5 --base %s", names[i]);
        assert_near(csv_number(rest, 0, "u_max"), csv_number(whole, 0, "u_max"), 1e-9);
    }
    assert_fails("march " CAVITY "--N 12 --base a.state", 2, "its own grid");
}

TEST(the_multipliers_are_those_of_the_model) {
    static const double moduli[] = {1, 1, 0.985124, 0.787671, 0.769515};
    const char *modes = lbeig_csv("modes " SHAKEN "--period 120 --modes 5");
    const char *run = lbeig_csv("march " SHAKEN "--lyapunov --modes 4 --steps 40000");
    for (size_t i = 0; i < COUNT(moduli); i++) {
        assert_near(hypot(csv_number(modes, i, "z_re"), csv_number(modes, i, "z_im")), moduli[i],
                    1e-6);
        if (i < csv_rows(run)) {
            assert_near(exp(120 * csv_number(run, i, "lyapunov")), moduli[i], 1e-3);
        }
    }
    assert_string_equal(csv_text(run, 0, "outcome"), "periodic");
    assert_near(csv_number(run, 0, "period"), 120, 1e-3);
    assert_string_equal(csv_text(lbeig_csv("stability " SHAKEN "--period 120"), 0, "verdict"),
                        "stable");
}

/* The walls leak, the axis is unbounded, or the scheme is unstable. */
TEST(a_drive_that_does_not_change_has_powers_of_the_step_as_multipliers) {
    static const char *const problems[] = {"--N 8 --wall bfl1 --xi 0.3",
                                           "--domain channel --N 8 --alpha 3",
                                           "--N 8 --wall dl --xi 0.35"};
    for (size_t i = 0; i < COUNT(problems); i++) {
        const char *step = lbeig_csv("stability %s --top-velocity 0.05", problems[i]);
        const char *orbit =
            lbeig_csv("stability %s --top-velocity 0.05+(t<0) --period 7", problems[i]);
        assert_string_equal(csv_text(orbit, 0, "verdict"), csv_text(step, 0, "verdict"));
        assert_near(csv_number(orbit, 0, "radius"), pow(csv_number(step, 0, "radius"), 7), 1e-7);
        assert_near(csv_number(orbit, 0, "growth_rate"), csv_number(step, 0, "growth_rate"), 1e-8);
    }
}

TEST(the_leading_rate_is_that_of_the_spectrum) {
    static const char *const problems[] = {
        "--N 8 --wall dl --xi 0.2",
        "--flow through --Nx 12 --Ny 6 --Re 5 --outlet anti-bounce-back",
        "--flow cavity --N 12 --Re 20 --beta 2", "--flow couette --N 10 --Re 20 --alpha 1"};
    for (size_t i = 0; i < COUNT(problems); i++) {
        const char *run = lbeig_csv("march %s --lyapunov --steps 30000", problems[i]);
        const char *mode = lbeig_csv("modes %s --modes 1", problems[i]);
        assert_near(csv_number(run, 0, "lyapunov") / -csv_number(mode, 0, "gamma_r"), 1, 5e-3);
        assert_string_equal(csv_text(run, 0, "origin"), csv_text(mode, 0, "origin"));
    }
}

/* The flux 1.5 |u| outruns the lattice, but the derivative of its branch at u = 0 is 0. */
TEST(a_scheme_without_a_jacobian_gets_a_small_disturbance) {
    write_file("kink.ini", "[populations a]\nvelocities = D1Q2\nmoments = 1, cx\nconserved = u\n"
                           "equilibria = u, 1.5*abs(u)\nrates = 0, 1\n");
    const struct run run =
        lbeig("march --scheme kink.ini --domain periodic --N 16 --lyapunov --steps 3000");
    assert_contains(run.out, "no Jacobian");
    assert_contains(run.out, "doubles");
}

TEST(a_threshold_lies_between_runs_that_differ) {
    const char *csv = lbeig_csv("march --flow cavity --N 16 --collision bgk,regularised --time 10 "
                                "--critical Re --Re 100:3000");
    for (size_t row = 0; row < 2; row++) {
        const double critical = csv_number(csv, row, "critical");
        const char *pair =
            lbeig_csv("march --flow cavity --N 16 --collision %s --time 10 --Re %.17g,%.17g",
                      csv_text(csv, row, "collision"), critical, csv_number(csv, row, "Re"));
        assert_string_equal(csv_text(csv, row, "survives"), "below");
        assert_near(csv_number(csv, row, "Re"), critical, 3);
        assert_string_not_equal(csv_text(pair, 0, "outcome"), "blows up");
        assert_string_equal(csv_text(pair, 1, "outcome"), "blows up");
    }
    assert_string_equal(
        csv_text(lbeig_csv("march --flow cavity --N 8 --time 5 --critical Re --Re 1:9"), 0,
                 "survives"),
        "all");
    lbeig_csv("march " CAVITY "--N 8,12 --Re 10,2000 --time 5 --plot map.svg");
    assert_contains(read_file("map.svg"), "steps to the blow-up");
}

TEST(a_verdict_tells_of_a_run_that_blows_up) {
    const struct run run = lbeig("stability " CAVITY "--N 24 --Re 1000 --format csv");
    assert_contains(run.err, "blows up at step 228");
    assert_near(csv_number(run.out, 0, "blows_up_at"), 228, 0);
    assert_true(
        isnan(csv_number(lbeig_csv("stability " CAVITY "--N 8 --Re 10"), 0, "blows_up_at")));
}

TEST(bad_input_is_refused_with_its_cause) {
    static const char *const cases[][2] = {
        {"march --flow cavity --time 0", "--time: "},
        {"march --flow cavity --steps 0", "--steps: "},
        {"march --flow cavity --time 1e-9", "less than a step"},
        {"march --flow cavity --time 1 --steps 5", "contradicts"},
        {"march --initial sqrt(x)/10", "--initial: the speed must be a number"},
        {"march --initial-density x", "--initial-density: the density must be a positive"},
        {"march --initial 0,0,0.1", "more axes"},
        {"march --top-velocity 0.1*sqrt(50-t)/8", "at t = 51 the top side"},
        {"march --wall zou-he --top-velocity t/100", "at t = 100 the top side"},
        {"march --force 1e-6/(t-7)", "at t = 7"},
        {"march --force 1e-6*q", "unknown name"},
        {"march --flow cavity --beta 1", "without --lyapunov"},
        {"march --flow cavity --N 8,9 --history h.csv", "one problem"},
        {"stability --flow shear-layer", "use 'lbeig march'"},
        {"stability " SHAKEN, "its --period"},
        {"stability " SHAKEN "--period 100", "do not repeat after 100 steps"},
        {"modes --flow cavity --period 10", "depends on t"},
        {"modes " SHAKEN "--period 120 --near 1", "no matrix"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_fails(cases[i][0], 2, cases[i][1]);
    }
}

TEST(an_interrupt_keeps_the_history_and_the_state) {
    const pid_t process =
        lbeig_start("march --flow cavity --N 200 --Re 3000 --collision cumulant --steps 1e9 "
                    "--history kept.csv --save-state kept.state -o row.csv",
                    -1);
    sleep(2);
    kill(process, SIGINT);
    assert_int_equal(lbeig_wait(process).status, 128 + SIGINT);
    const char *history = read_file("kept.csv");
    const double steps = csv_number(read_file("row.csv"), 0, "steps");
    assert_near(csv_number(history, csv_rows(history) - 1, "step"), steps, 0);
    lbeig_csv("march --flow cavity --N 200 --Re 3000 --collision cumulant --steps 2 --base "
              "kept.state --history on.csv");
    assert_near(csv_number(read_file("on.csv"), 0, "step"), steps, 0);
}

TEST(a_run_waits_for_its_drive_to_change) {
    const char *jet = lbeig_csv("march --N 16 --tau 0.6 --collision bgk --steps 40000 --explain "
                                "none --top-velocity 0.05+0.45*(1+tanh((t-20000)/100))*x^4");
    assert_string_equal(csv_text(jet, 0, "outcome"), "blows up");
    static const char *const lids[] = {"cos(2*pi*t/100)*(t<20000?1:0)", "cos(2*pi*t/(100+t/5000))",
                                       "cos(2*pi*t/100)*(1-t/1e6)"};
    for (size_t i = 0; i < COUNT(lids); i++) {
        const char *csv =
            lbeig_csv("march --N 10 --tau 0.6 --steps 40000 --top-velocity 0.1*%s", lids[i]);
        assert_true(csv_number(csv, 0, "steps") > 20000);
    }
    assert_true(csv_number(lbeig_csv("march " SHAKEN), 0, "steps") < 100000);
    assert_fails("modes --N 10 --period 100 --top-velocity 0.05*cos(2*pi*t/100)+0.05*x^4*cos(t/7)",
                 2, "do not repeat");
}

TEST(a_uniform_flow_has_the_rounding_of_any_code) {
    const char *flow = "march --domain periodic --N 16 --tau 0.51 --collision bgk --ux 0.45";
    assert_string_equal(csv_text(lbeig_csv("%s --lyapunov", flow), 0, "outcome"), "blows up");
    assert_string_equal(csv_text(lbeig_csv("%s --steps 380", flow), 0, "outcome"), "blows up");
}

TEST(a_cure_does_more_than_put_a_blow_up_off) {
    const char *csv = lbeig_csv("march " CAVITY "--N 24 --Re 1000 --steps 300");
    assert_null(strstr(csv_text(csv, 0, "cure"), "ramp"));
    csv = lbeig_csv("march " CAVITY "--N 24 --Re 1000 --equilibrium incompressible");
    assert_string_equal(csv_text(csv, 0, "cure"), "with --collision cumulant and no --equilibrium");
    csv = lbeig_csv("march --N 16 --tau 0.5135 --collision bgk --top-velocity 0.1 --steps 20000");
    assert_string_equal(csv_text(csv, 0, "cure"), "with --ramp 320");
}

TEST(one_step_has_the_whole_force) {
    const char *settled = lbeig_csv("march " WAKE "--Re 10 --save-state s.state");
    const char *next = lbeig_csv("march " WAKE "--Re 10 --base s.state --steps 1");
    assert_near(csv_number(next, 0, "drag") / csv_number(settled, 0, "drag"), 1, 1e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_blow_up_at_the_steps_of_the_model),
        cmocka_unit_test(a_blow_up_is_explained_and_its_cure_is_real),
        cmocka_unit_test(a_steady_run_stops_early_at_the_steady_state),
        cmocka_unit_test(a_wake_sheds_near_the_frequency_of_its_mode),
        cmocka_unit_test(a_symmetry_does_not_keep_a_wake_from_shedding),
        cmocka_unit_test(an_unstable_state_is_not_called_steady),
        cmocka_unit_test(vortices_decay_at_the_rate_of_the_continuum),
        cmocka_unit_test(a_force_follows_its_formula_and_its_ramp),
        cmocka_unit_test(a_run_goes_on_from_its_state_or_from_a_field),
        cmocka_unit_test(the_multipliers_are_those_of_the_model),
        cmocka_unit_test(a_drive_that_does_not_change_has_powers_of_the_step_as_multipliers),
        cmocka_unit_test(the_leading_rate_is_that_of_the_spectrum),
        cmocka_unit_test(a_scheme_without_a_jacobian_gets_a_small_disturbance),
        cmocka_unit_test(a_threshold_lies_between_runs_that_differ),
        cmocka_unit_test(a_verdict_tells_of_a_run_that_blows_up),
        cmocka_unit_test(bad_input_is_refused_with_its_cause),
        cmocka_unit_test(an_interrupt_keeps_the_history_and_the_state),
        cmocka_unit_test(a_run_waits_for_its_drive_to_change),
        cmocka_unit_test(a_uniform_flow_has_the_rounding_of_any_code),
        cmocka_unit_test(a_cure_does_more_than_put_a_blow_up_off),
        cmocka_unit_test(one_step_has_the_whole_force),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

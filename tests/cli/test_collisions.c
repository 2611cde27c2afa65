/* The options of collisions, of the worst direction and of the series, as a user gives them. */
#include "cli/program.h"

#define WAVE "modes --domain bulk --kx 0.7 --ky 0.3 --ux 0.1 --uy 0.05 --modes 1"

/* The eigenvalues are those of lbmpy 1.3.7. */
TEST(every_rate_reaches_its_cumulants) {
    const char *csv =
        lbeig_csv(WAVE " --lattice D3Q27 --kz 0.5 --uz -0.03 --collision cumulant --s-nu 1.8 --s-e "
                       "1.2 --omega3 1.4 --omega4 1.3 --omega5 1.5 --omega6 1.1 --omega7 0.9 "
                       "--omega8 1.25 --omega9 1.35 --omega10 0.8");
    assert_near(csv_number(csv, 0, "z_re"), 0.982330464773, 1e-11);
    csv =
        lbeig_csv(WAVE " --collision central,cumulant --s-nu 1.8 --s-e 1.2 --s-q 1.4 --s-eps 1.1");
    assert_near(csv_number(csv, 0, "z_re"), 0.985679362748, 1e-11);
    assert_near(csv_number(csv, 1, "z_re"), 0.98568606015, 1e-11);
}

TEST(rates_default_to_one_and_go_to_the_collisions_that_have_them) {
    const char *csv = lbeig_csv(WAVE " --collision trt,cumulant --omega3 1,1.5");
    assert_true(isnan(csv_number(csv, 0, "omega3")));
    assert_near(csv_number(csv, 2, "s_q"), 1, 0);
    assert_near(csv_number(csv, 2, "s_e"), 1, 0);
    assert_near(csv_number(csv, 3, "omega3"), 1.5, 0);
    assert_near(csv_number(csv, 2, "z_re"),
                csv_number(lbeig_csv(WAVE " --collision cumulant"), 0, "z_re"), 0);
}

/* In 2D omega3 is the only odd rate, so both commands have the same collision. */
TEST(a_wall_reads_the_rate_that_acts) {
    const char *wall = "stokes --N 8 --xi 0.3 --wall mr1 --collision cumulant";
    assert_near(csv_number(lbeig_csv("%s --omega3 1.2", wall), 0, "z_re"),
                csv_number(lbeig_csv("%s --s-q 1.2", wall), 0, "z_re"), 1e-13);
}

TEST(the_lattice_and_the_collision_are_implied_and_saved) {
    const char *csv = lbeig_csv(
        "stokes --domain cube --N 4 --collision cumulant --omega5 1.2 --save-case cube.ini");
    assert_string_equal(csv_text(csv, 0, "lattice"), "D3Q27");
    assert_string_equal(lbeig_csv("run cube.ini"), csv);
    csv = lbeig_csv(
        WAVE
        " --lattice D3Q19 --s-m 1.2,1.9 --s-pi 1.4 --equilibrium maxwellian --save-case wave.ini");
    assert_string_equal(csv_text(csv, 0, "collision"), "mrt");
    assert_true(fabs(csv_number(csv, 0, "z_re") - csv_number(csv, 1, "z_re")) > 1e-9);
    assert_string_equal(lbeig_csv("run wave.ini"), csv);
}

TEST(mrt_alone_has_the_published_rates_of_its_lattice) {
    static const char *const published[] = {
        "D2Q9 --s-e 1.64 --s-eps 1.54 --s-q 1.9", "D3Q15 --s-e 1.6 --s-eps 1.2 --s-q 1.6 --s-m 1.2",
        "D3Q19 --s-e 1.19 --s-eps 1.4 --s-q 1.2 --s-pi 1.4 --s-m 1.98",
        ("D3Q27 --s-e 1.54 --omega3 1.5 --omega9 1.83 --omega7 1.4 --omega10 1.61 --omega6 1.98 "
         "--omega8 1.98 --omega4 1.74 --omega5 1.74")};
    const char *all = lbeig_csv(WAVE " --collision mrt --tau 0.6 --lattice D2Q9,D3Q15,D3Q19,D3Q27");
    for (size_t i = 0; i < COUNT(published); i++) {
        const char *csv = lbeig_csv(WAVE " --tau 0.6 --lattice %s", published[i]);
        assert_near(csv_number(all, i, "z_re"), csv_number(csv, 0, "z_re"), 1e-14);
    }
    assert_near(csv_number(all, 0, "s_e"), 1.64, 0);
    const char *channel = lbeig_csv("couette --collision trt,mrt --wall cli --xi 0.5");
    assert_near(csv_number(channel, 0, "s_q"), 28. / 17, 1e-15);
    assert_near(csv_number(channel, 1, "s_q"), 1.9, 0);
}

TEST(the_search_for_one_rate_of_mrt_keeps_the_published_others) {
    const char *search = "stability --domain bulk --s-nu 1.99 --collision mrt --ux 0.15 --critical "
                         "s-q --range 1:1.9:0.9";
    const char *held = lbeig_csv("%s", search);
    const char *named = lbeig_csv("%s --s-e 1.64 --s-eps 1.54", search);
    assert_near(csv_number(held, 0, "critical"), csv_number(named, 0, "critical"), 0);
}

TEST(with_one_of_its_rates_mrt_takes_the_others_from_trt) {
    const char *csv = lbeig_csv(WAVE " --lattice D3Q19 --collision trt,mrt --s-q 1.3");
    assert_near(csv_number(csv, 1, "z_re"), csv_number(csv, 0, "z_re"), 1e-14);
}

/* One rate alone would end the published values of the others, so their flags are given too. */
TEST(advice_and_tune_keep_the_published_rates_that_they_do_not_vary) {
    const char *verdict = "stability --N 6 --wall dl --collision mrt --advice";
    const char *alone = lbeig_csv("%s", verdict);
    const char *named = lbeig_csv("%s --s-e 1.64 --s-eps 1.54 --s-q 1.9", verdict);
    assert_near(csv_number(alone, 0, "d_s_q"), csv_number(named, 0, "d_s_q"), 1e-9);
    assert_near(csv_number(alone, 0, "d_s_e"), csv_number(named, 0, "d_s_e"), 1e-9);
    const struct run run = lbeig("tune --domain bulk --collision mrt --tau 0.503 --angle 0 --vary "
                                 "s-e,magic --budget 60 --save-best best.ini");
    assert_contains(run.out, " --s-eps 1.54\n");
    assert_null(strstr(run.out, "--s-q"));
    assert_near(csv_number(lbeig_csv("run best.ini"), 0, "s_eps"), 1.54, 0);
}

/* The eigenvalue is that of NumPy, for the matrix of Suga et al. orthogonalised by QR. */
TEST(the_published_rates_of_d3q27_are_for_small_viscosities) {
    const char *csv = lbeig_csv("modes --domain bulk --lattice D3Q27 --collision mrt --tau 0.7887 "
                                "--kx 1.9147406793 --ky 1.8791212825 --kz 1.8791199506 --modes 1");
    assert_near(hypot(csv_number(csv, 0, "z_re"), csv_number(csv, 0, "z_im")), 1.0550357235, 1e-9);
}

TEST(what_cannot_act_is_refused) {
    static const char *const cases[][2] = {
        {"stokes --omega3 1.2", "it is for central and cumulant"},
        {"dispersion --collision cumulant --omega4 1.2", "three dimensions"},
        {"stokes --collision cumulant --omega7 2", "omega7"},
        {"stokes --s-pi 1.2", "mrt and --lattice D3Q19"},
        {"stokes --lattice D3Q19 --collision central", "use D3Q27"},
        {"stokes --lattice D3Q15 --equilibrium product", "use D3Q27"},
        {"stokes --equilibrium maxwellian", "is for D3Q19"},
        {"stokes --collision cumulant --equilibrium incompressible", "their own equilibrium"},
        {"stokes --smagorinsky -0.1", "smagorinsky"},
        {"poiseuille --smagorinsky 0.1", "lbeig steady"},
        {"couette --collision central --equilibrium nonlinear", "their own equilibrium"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_fails(cases[i][0], 2, cases[i][1]);
    }
}

TEST(the_user_is_told_what_a_uniform_flow_does_not_feel) {
    assert_contains(lbeig(WAVE " --smagorinsky 0.17").err,
                    "leaves the spectrum of a uniform flow as it is");
    assert_contains(lbeig("stokes --N 6 --equilibrium product").err, "a fluid at rest");
    assert_string_equal(lbeig(WAVE " --equilibrium product").err, "");
    assert_string_equal(
        lbeig("steady --flow cavity --N 6 --smagorinsky 0.17 --equilibrium incompressible").err,
        "");
}

#define BULK "stability --domain bulk --collision bgk --tau 0.6"

TEST(a_speed_in_the_bulk_has_its_worst_direction_unless_one_is_given) {
    const char *worst = lbeig_csv(BULK " --speed 0,0.45 --verify --save-case worst.ini");
    assert_string_equal(csv_text(worst, 0, "verdict"), "stable");
    assert_true(isnan(csv_number(worst, 0, "worst_angle")));
    assert_near(csv_number(worst, 1, "measured"), csv_number(worst, 1, "radius"), 1e-4);
    assert_string_equal(lbeig_csv("run worst.ini"), worst);
    const char *fixed =
        lbeig_csv(BULK " --speed 0.45 --angle %.10f", csv_number(worst, 1, "worst_angle"));
    assert_near(csv_number(fixed, 0, "radius"), csv_number(worst, 1, "radius"), 1e-9);
    assert_near(csv_number(lbeig_csv(BULK " --speed 0.45 --direction 4,3"), 0, "radius"),
                csv_number(lbeig_csv(BULK " --ux 0.36 --uy 0.27"), 0, "radius"), 1e-9);
    const double limit = csv_number(lbeig_csv(BULK " --critical speed"), 0, "critical");
    assert_true(limit > 0.2 &&
                limit <= csv_number(lbeig_csv(BULK " --critical ux"), 0, "critical"));
    assert_fails(BULK " --speed 0.1 --ux 0.1", 2, "contradicts --speed");
    assert_fails(BULK " --angle 10", 2, "without --speed");
    assert_fails(BULK " --speed 0.1 --direction 1,1,1", 2, "no z axis");
    assert_fails("stability --flow cavity --speed 0", 2, "(0, 1)");
    assert_fails("stability --flow cavity --critical speed --speed 0:0.2", 2, "(0, 1)");
}

TEST(the_series_has_a_row_for_each_branch_and_order) {
    const char *csv = lbeig_csv("dispersion --series 4 --angle 0,30 --save-case series.ini");
    assert_int_equal(csv_rows(csv), 2 * 3 * 4);
    assert_string_equal(csv_text(csv, 21, "branch"), "shear");
    assert_near(csv_number(csv, 21, "order"), 2, 0);
    assert_near(csv_number(csv, 21, "coefficient"), sqrt(3) / 18, 1e-14);
    assert_near(csv_number(csv, 23, "coefficient"), 0, 0);
    assert_string_equal(lbeig_csv("run series.ini"), csv);
    assert_fails("dispersion --series 17", 2, "series");
    assert_fails("dispersion --series 4 --k 1", 2, "no effect with --series");
    assert_fails("dispersion --series 6 --collision bgk --s-nu 1e-6", 1, "fewer than ten digits");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rate_reaches_its_cumulants),
        cmocka_unit_test(rates_default_to_one_and_go_to_the_collisions_that_have_them),
        cmocka_unit_test(a_wall_reads_the_rate_that_acts),
        cmocka_unit_test(the_lattice_and_the_collision_are_implied_and_saved),
        cmocka_unit_test(mrt_alone_has_the_published_rates_of_its_lattice),
        cmocka_unit_test(the_search_for_one_rate_of_mrt_keeps_the_published_others),
        cmocka_unit_test(with_one_of_its_rates_mrt_takes_the_others_from_trt),
        cmocka_unit_test(advice_and_tune_keep_the_published_rates_that_they_do_not_vary),
        cmocka_unit_test(the_published_rates_of_d3q27_are_for_small_viscosities),
        cmocka_unit_test(what_cannot_act_is_refused),
        cmocka_unit_test(the_user_is_told_what_a_uniform_flow_does_not_feel),
        cmocka_unit_test(a_speed_in_the_bulk_has_its_worst_direction_unless_one_is_given),
        cmocka_unit_test(the_series_has_a_row_for_each_branch_and_order),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

/* --scheme and --set: columns, sweeps, thresholds, saved cases and what is refused. */
#include "program.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define LINE "--scheme cases/schemes/d1q2.ini"

TEST(parameters_sweep_and_have_columns) {
    const char *csv =
        lbeig_csv("stability " LINE " --domain bulk --set s=1,1.5 --set=v=0.5:1.5:0.5");
    assert_int_equal(csv_rows(csv), 6);
    assert_string_equal(csv_text(csv, 0, "scheme"), "d1q2.ini");
    assert_string_equal(csv_text(csv, 0, "lattice"), "D1Q2");
    assert_null(strstr(csv, "s_nu"));
    for (size_t row = 0; row < 6; row++) {
        assert_near(csv_number(csv, row, "s"), row < 3 ? 1 : 1.5, 0);
        assert_string_equal(csv_text(csv, row, "verdict"),
                            csv_number(csv, row, "V") > 1 ? "unstable" : "stable");
    }
    assert_near(csv_number(csv, 2, "radius"), 1.5, 1e-12); /* of Lax and Friedrichs's scheme */
}

TEST(a_parameter_may_be_named_like_an_option_or_a_result) {
    write_file("named.ini",
               "[scheme]\nlet gamma = 1\nlet N = 1\nlet tau = 1\nlet mode = 1\n"
               "[populations]\nvelocities = D1Q2\nmoments = 1, cx\nconserved = amplitude\n"
               "equilibria = amplitude, 0\nrates = 0, 1/tau\n");
    const char *csv = lbeig_csv(
        "modes --scheme named.ini --N 3 --set gamma=1.4 --set N=7 --set tau=0.6 --set mode=9");
    assert_int_equal(csv_rows(csv), 6);
    assert_near(csv_number(csv, 0, "gamma"), 1.4, 0);
    assert_near(csv_number(csv, 0, "N"), 3, 0);
    assert_near(csv_number(csv, 0, "given_N"), 7, 0);
    assert_near(csv_number(csv, 0, "given_mode"), 9, 0);
    assert_int_equal(lbeig("modes --scheme named.ini --N 3 --fields mode.csv").status, 0);
    assert_contains(read_file("mode.csv"), "x,amplitude_moment,amplitude\r\n");
    csv = lbeig_csv("stability --scheme named.ini --domain bulk --critical tau --set tau=0.3:1");
    assert_near(csv_number(csv, 0, "critical"), 0.5, 1e-4);
}

TEST(a_threshold_is_that_of_the_fastest_wave) {
    const char *csv = lbeig_csv("run cases/schemes/shallow-water-1d.ini --set g=0.09,0.25");
    assert_near(csv_number(csv, 0, "critical"), 0.7, 1e-4);
    assert_near(csv_number(csv, 1, "critical"), 0.5, 1e-4);
}

TEST(the_convection_case_finds_its_onset) {
    const char *csv = lbeig_csv("run cases/schemes/rayleigh-benard.ini");
    assert_int_equal(csv_rows(csv), 1);
    assert_near(csv_number(csv, 0, "critical") / 1707.76, 1, 0.005);
}

TEST(a_saved_case_holds_the_whole_scheme) {
    write_file("own.ini", "[populations]\nvelocities = D1Q2\nmoments = 1, cx\nconserved = u\n"
                          "equilibria = u, 0\nrates = 0, 1.2\n[side left]\nrule = anti-mine\n"
                          "value u = 2\n[closure mine]\nout0 = xi\nout1 = 1 - xi\n");
    const char *first = lbeig_csv("modes --scheme own.ini --N 4 --set u=1,2 --save-case saved.ini");
    assert_int_equal(unlink("own.ini"), 0);
    const struct run again = lbeig("run saved.ini");
    assert_string_equal(again.err, "");
    assert_string_equal(again.out, first);
    assert_contains(read_file("saved.ini"), "set u = 1, 2\n");
}

/* All points share one closure object, whose constants each of them sets. */
TEST(each_point_of_a_sweep_has_its_own_constant_of_a_closure) {
    write_file("mine.ini", "[closure mine]\nlet a = 1\nlet b = 1 - a\nout0 = a\nin0 = b\n");
    const char *command = "modes --closures mine.ini --wall mine --N 4 --near 0.7 --modes 1";
    const char *const alone[] = {"--set a=0.5", "", "--set a=0.75"};
    for (int threads = 1; threads <= 2; threads++) {
        const char *swept = lbeig_csv("%s --set a=0.5,1,0.75 --threads %d", command, threads);
        assert_true(fabs(csv_number(swept, 0, "z_re") - csv_number(swept, 1, "z_re")) > 1e-4);
        for (size_t row = 0; row < COUNT(alone); row++) {
            assert_near(csv_number(swept, row, "z_re"),
                        csv_number(lbeig_csv("%s %s", command, alone[row]), 0, "z_re"), 1e-12);
        }
    }
}

TEST(an_exported_matrix_names_a_command_that_makes_it_again) {
    write_file("mine.ini", "[closure mine]\nlet a = 1\nout0 = a\nin0 = 1 - a\n");
    write_file("own.ini",
               "[scheme]\nlet s = 1\n[populations]\nvelocities = D1Q2\nmoments = 1, cx\n"
               "conserved = u\nequilibria = u, 0\nrates = 0, s\n[side left]\nrule = mine\n");
    static const char *const problems[] = {"--wall mine", "--scheme own.ini --set s=1.5"};
    for (size_t i = 0; i < COUNT(problems); i++) {
        const char *first =
            lbeig("export --N 3 --closures mine.ini --set a=0.75 %s", problems[i]).out;
        assert_contains(first, "Made by: lbeig export");
        const char *command = strstr(first, "export");
        const struct run again = lbeig("%.*s", (int)strcspn(command, "\n"), command);
        assert_string_equal(again.out, first);
        assert_contains(first, "--set a=0.75");
    }
}

TEST(a_steady_state_has_its_moments_by_name) {
    const char *csv =
        lbeig_csv("steady --scheme cases/schemes/rayleigh-benard.ini --domain channel "
                  "--N 8 --fields state.csv --plot state.svg --save-state saved.state");
    assert_near(csv_number(csv, 0, "max_T"), 7. / 16, 1e-12);
    assert_near(csv_number(csv, 0, "mean_rho"), 1, 1e-12);
    assert_near(csv_number(read_file("state.csv"), 1, "T"), 5. / 16, 1e-12);
    assert_int_equal(csv_rows(lbeig_csv("modes --scheme cases/schemes/rayleigh-benard.ini --domain "
                                        "channel --N 8 --base saved.state --modes 2")),
                     2);
    assert_fails("modes --scheme cases/schemes/rayleigh-benard.ini --N 8 --base saved.state", 2,
                 "on the same grid");
}

TEST(what_has_no_meaning_is_refused) {
    assert_fails("stability " LINE " --tau 0.6", 2, "--tau: has no effect on a scheme");
    assert_fails("stability " LINE " --lattice D1Q3", 2, "has its own velocities");
    assert_fails("stability " LINE " --domain bulk --ux 0.1", 2, "first set is a fluid");
    assert_fails("steady " LINE " --force 1e-6", 2, "first set is a fluid");
    assert_fails("stability " LINE " --wall bfl1", 2, "--wall: has no effect, since the scheme");
    assert_fails("stability " LINE " --domain square", 2, "the scheme, which is 1D");
    assert_fails("stability " LINE " --set W=1", 2,
                 "--set W: cases/schemes/d1q2.ini has no parameter 'W'");
    assert_fails("stability " LINE " --set V", 2, "is not NAME=VALUES");
    assert_fails("stability " LINE " --set V=1 --set v=2", 2, "given twice");
    assert_fails("stability " LINE " --critical tau", 2, "unknown parameter 'tau'");
    assert_fails("stability --set V=1", 2, "has no effect without --scheme");
    assert_fails("acoustic " LINE, 2, "is one fluid");
    write_file("stokes.ini", "[case]\ncommand = order\n[scheme]\nlet a = 1\n");
    assert_fails("run stokes.ini", 2, "order takes no scheme");
    assert_fails("modes --scheme cases/schemes/d2q13.ini --set rho=1,0", 2,
                 "d2q13.ini:18: 'qx/rho' is not finite at the base state, rho = 0, qx = 0.1, qy = "
                 "0.05 (at rho = 0)");
}

TEST(what_may_not_be_meant_gets_a_warning) {
    const struct run disk = lbeig("modes --scheme cases/schemes/d2q5.ini --domain disk --radius 2");
    assert_contains(disk.err, "no [side] of the scheme applies, since this domain has only: body");
    const struct run heated = lbeig("dispersion --scheme cases/schemes/rayleigh-benard.ini --k 0.1 "
                                    "--set buoyancy=1e-4 --set T=1");
    assert_contains(heated.err, "the sources do not vanish at the base state");
    assert_int_equal(disk.status + heated.status, 0);
}

#define SCALAR                                                                                     \
    "[populations]\nvelocities = D1Q3\nmoments = 1, cx, cx^2\nconserved = u\n"                     \
    "equilibria = u, 0, u/3\nrates = 0, 1, 1\n"

TEST(a_parameter_that_nothing_reads_gets_a_warning) {
    const char *lid = "modes --scheme cases/schemes/d2q9.ini --set U=0.01 --set s_q=1 --modes 1";
    assert_contains(lbeig("%s --domain bulk", lid).err, "setting U has no effect");
    assert_string_equal(lbeig("%s --N 4", lid).err, "");
    const char *heat = "modes --scheme cases/schemes/rayleigh-benard.ini --domain channel --N 4";
    assert_contains(lbeig("%s --set Ra=9 --set buoyancy=0", heat).err, "setting Ra has no effect");
    assert_string_equal(lbeig("%s --set Ra=9 --set Pr=2", heat).err, "");
    write_file("rate.ini", SCALAR "[scheme]\nlet s_q = 1\nlet s_nu = 1\n");
    assert_contains(lbeig("modes --scheme rate.ini --N 4 --set s_q=1").err, "has no effect");
    assert_string_equal(lbeig("modes --scheme rate.ini --N 4 --set s_q=1 --wall mr1").err, "");
}

TEST(a_value_that_no_rule_holds_gets_a_warning) {
    static const struct {
        const char *rule;
        bool holds;
    } rules[] = {{"bounce-back", false}, {"bfl1", false},     {"slip", false},
                 {"neumann", false},     {"anti-bfl1", true}, {"anti-slip", true},
                 {"equilibrium", true}};
    for (size_t i = 0; i < COUNT(rules); i++) {
        char text[256];
        (void)snprintf(text, sizeof text, SCALAR "[side left]\nvalue u = 1\nrule = %s\n",
                       rules[i].rule);
        write_file("hot.ini", text);
        const struct run run = lbeig("steady --scheme hot.ini --N 4 --format csv");
        assert_near(csv_number(run.out, 0, "mean_u"), rules[i].holds, 1e-12);
        assert_int_equal(!strstr(run.err, "hot.ini:8: the value of u has no effect at the left"),
                         rules[i].holds);
    }
}

TEST(a_source_may_vanish_but_for_rounding) {
    write_file("balanced.ini", SCALAR "[scheme]\nbase u = 0.1\nsource u = 0.3 - 3*u\n");
    assert_string_equal(lbeig("modes --scheme balanced.ini --domain bulk").err, "");
    assert_contains(lbeig("modes --scheme balanced.ini --domain bulk --set u=0.1000000001").err,
                    "do not vanish");
}

/* The temperature drives the shear wave, so the two meet in a Jordan block at k = 0. */
TEST(waves_have_the_names_of_their_series) {
    const char *scheme = "dispersion --scheme cases/schemes/rayleigh-benard.ini --angle 30 "
                         "--set buoyancy=1e-3,1e-2,0.1 --set Pr=0.5,1.05";
    const char *series = lbeig_csv("%s --series 2", scheme);
    const char *waves = lbeig_csv("%s --k 0.01", scheme);
    assert_int_equal(csv_rows(waves), 6 * 4);
    for (size_t row = 0; row < csv_rows(waves); row++) {
        assert_near(csv_number(waves, row, "attenuation") / (0.01 * 0.01),
                    csv_number(series, 2 * row + 1, "coefficient"), 1e-3);
    }
}

/* Advection presses the modes against a wall. Each set has a link across it, or a long one. */
TEST(a_flat_wall_is_no_corner) {
    write_file("sets.ini", "[populations a]\nvelocities = D1Q2\nmoments = 1, cx\nconserved = u\n"
                           "equilibria = u, u/2\nrates = 0, 1\n"
                           "[populations b]\nvelocities = D1Q2\nmoments = 1, cx\nconserved = v\n"
                           "equilibria = v, -v/2\nrates = 0, 1\n");
    const char *csv = lbeig_csv("modes --scheme sets.ini");
    assert_contains(csv, ",wall,");
    assert_null(strstr(csv, "corner"));
    write_file("long.ini", "[populations]\nvelocities = 0, 1, -1, 2, -2\nconserved = u\n"
                           "moments = 1, cx, cx^2, cx^3, cx^4\nrates = 0, 1, 1, 1, 1\n"
                           "equilibria = u, 0.3*u, u, 0.9*u, 3*u\n");
    csv = lbeig_csv("modes --scheme long.ini");
    assert_contains(csv, ",wall,");
    assert_null(strstr(csv, "corner"));
}

TEST(a_fluid_from_a_file_takes_what_a_builtin_one_does) {
    static const char *const rows[][2] = {
        {"stokes --N 10 --wall dl --xi 0.8", "gamma"},
        {"stokes --N 10 --wall zou-he", "gamma"},
        {"steady --flow cavity --N 10 --Re 50 --wall fullway", "psi_min"},
        {"steady --flow cylinder --diameter 4 --Re 5 --inlet zou-he --outlet regularised",
         "drag_coefficient"},
        {"steady --flow cavity --N 8 --wall mr1 --xi 0.3", "Re"},
        {"stability --flow cavity --N 10 --Re 50 --physical", "lambda_re"},
        {"stability --flow poiseuille --N 12 --Re 100 --alpha 1", "radius"},
        {"stability --domain bulk --speed 0.3 --angle 20", "radius"},
        {"growth --flow couette --N 8 --Re 100 --alpha 1 --time 2", "gain"},
        {"dispersion --k 0.5 --ux 0.1", "reference_attenuation"},
        {"tune --domain bulk --vary s_q=1:1.5 --angle 0 --budget 60", "start_critical"}};
    const char *mrt = read_file("cases/schemes/d2q9.ini");
    FILE *file = fopen("fluid.ini", "w");
    fwrite(mrt, 1, (size_t)(strstr(mrt, "# Here rho") - mrt), file);
    fclose(file);
    for (size_t i = 0; i < COUNT(rows); i++) {
        const char *own = lbeig_csv("%s --scheme fluid.ini", rows[i][0]);
        const char *builtin = lbeig_csv("%s --s-q 1.2 --s-e 1.4 --s-eps 1.1%s", rows[i][0],
                                        strstr(rows[i][0], "--Re") ? "" : " --s-nu 1.8");
        const double expected = csv_number(builtin, 0, rows[i][1]);
        assert_near(csv_number(own, 0, rows[i][1]), expected, 1e-8 * fabs(expected));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parameters_sweep_and_have_columns),
        cmocka_unit_test(a_parameter_may_be_named_like_an_option_or_a_result),
        cmocka_unit_test(a_threshold_is_that_of_the_fastest_wave),
        cmocka_unit_test(the_convection_case_finds_its_onset),
        cmocka_unit_test(a_saved_case_holds_the_whole_scheme),
        cmocka_unit_test(each_point_of_a_sweep_has_its_own_constant_of_a_closure),
        cmocka_unit_test(an_exported_matrix_names_a_command_that_makes_it_again),
        cmocka_unit_test(a_steady_state_has_its_moments_by_name),
        cmocka_unit_test(what_has_no_meaning_is_refused),
        cmocka_unit_test(what_may_not_be_meant_gets_a_warning),
        cmocka_unit_test(a_parameter_that_nothing_reads_gets_a_warning),
        cmocka_unit_test(a_value_that_no_rule_holds_gets_a_warning),
        cmocka_unit_test(a_source_may_vanish_but_for_rounding),
        cmocka_unit_test(waves_have_the_names_of_their_series),
        cmocka_unit_test(a_flat_wall_is_no_corner),
        cmocka_unit_test(a_fluid_from_a_file_takes_what_a_builtin_one_does),
    };
    return cmocka_run_group_tests(tests, enter_with_cases, scratch_leave);
}

/* Which steady state is found where there are several, and what a threshold is called. */
#include "base/vector.h"
#include "program.h"

#include <stdio.h>

/* Its symmetric flow turns unstable near Re = 130. A faster top breaks the symmetry, which leaves
 * a stable branch that bends sharply there, and an unstable one straight ahead. */
#define FOUR_LIDS                                                                                  \
    "--speed 0.1 --bottom-velocity -U --left-velocity 0,-U --right-velocity 0,U --wall bfl1 "      \
    "--collision cumulant "
#define UNEVEN_LIDS FOUR_LIDS "--N 24 --top-velocity 1.02*U "

TEST(a_sharp_bend_is_followed) {
    const char *csv = lbeig_csv("stability " UNEVEN_LIDS "--Re 100:200:25");
    for (size_t row = 0; row < 5; row++) {
        assert_string_equal(csv_text(csv, row, "verdict"), "stable");
    }
    assert_near(csv_number(lbeig_csv("steady " UNEVEN_LIDS "--Re 200"), 0, "psi_min"), -0.08561,
                5e-6);
    csv = lbeig_csv("stability " UNEVEN_LIDS "--critical Re --range 100:200:50");
    assert_string_equal(csv_text(csv, 0, "stable_side"), "all");
}

TEST(gmres_follows_the_bend_too) {
    const char *flow = "steady " FOUR_LIDS "--N 12,16 --top-velocity 1.02*U --Re 250";
    const char *direct = lbeig_csv("%s --solver direct", flow);
    const char *krylov = lbeig_csv("%s --solver krylov", flow);
    for (size_t row = 0; row < 2; row++) {
        assert_near(csv_number(krylov, row, "psi_min"), csv_number(direct, row, "psi_min"), 1e-6);
    }
}

TEST(a_point_depends_neither_on_its_sweep_nor_on_the_threads) {
    const char *alone = lbeig_csv("steady " UNEVEN_LIDS "--Re 200");
    for (int threads = 1; threads <= 2; threads++) {
        const char *swept =
            lbeig_csv("steady " UNEVEN_LIDS "--Re 100:200:50 --threads %d", threads);
        assert_near(csv_number(swept, 2, "psi_min"), csv_number(alone, 0, "psi_min"), 1e-12);
        assert_near(csv_number(swept, 2, "iterations"), csv_number(alone, 0, "iterations"), 0);
    }
}

/* The other way creeps up in steps of 4 %, each from the saved state of the last. */
TEST(long_steps_end_where_short_ones_do) {
    uint64_t seed = 21;
    for (int trial = 0; trial < 3; trial++) {
        char flow[256];
        snprintf(flow, sizeof flow, "steady " FOUR_LIDS "--N %d --top-velocity %.4f*U",
                 12 + (int)(2 * random_uniform(&seed)), 1.04 + 0.02 * random_uniform(&seed));
        const char *crept = lbeig_csv("%s --Re 100 --save-state last.state", flow);
        for (int step = 1; step <= 25; step++) {
            crept = lbeig_csv("%s --Re %.9g --base last.state --save-state next.state", flow,
                              100 * pow(1.04, step));
            assert_int_equal(rename("next.state", "last.state"), 0);
        }
        const char *direct = lbeig_csv("%s --Re %.9g", flow, 100 * pow(1.04, 25));
        assert_near(csv_number(direct, 0, "psi_min"), csv_number(crept, 0, "psi_min"), 1e-10);
    }
}

TEST(a_body_on_a_coarse_grid_has_its_stable_state) {
    const char *flow =
        "--flow through --Nx 8 --Ny 4 --inlet bfl1 --shape 0.2-hypot(x+0.2,y-0.07) --tau 0.5071";
    assert_near(csv_number(lbeig_csv("steady %s", flow), 0, "u_max"), 0.0730699, 5e-8);
    assert_string_equal(csv_text(lbeig_csv("stability %s", flow), 0, "verdict"), "stable");
}

/* Bratu's problem, T'' + heat exp(T) = 0, has no solution past heat = 3.513831. */
TEST(a_fold_is_named) {
    write_file("bratu.ini", "[scheme]\nlet heat = 1\nsource T = heat*exp(T)/6/lx^2\n"
                            "[populations]\nvelocities = D1Q3\nmoments = 1, cx, cx^2\n"
                            "conserved = T\nequilibria = T, 0, T/3\nrates = 0, 1, 1\n"
                            "[side all]\nrule = anti-bb\nvalue T = 0\n");
    const char *csv = lbeig_csv("stability --scheme bratu.ini --N 80 --critical heat --range 1:5");
    assert_near(csv_number(csv, 0, "critical"), 3.513831, 5e-4);
    assert_string_equal(csv_text(csv, 0, "transition"), "fold");
    assert_fails("steady --scheme bratu.ini --N 20 --set heat=4", 1, "turns back at a fold");
}

/* A mode of the outlet resonates near Re = 190, and breaks the branch of Poiseuille flow. */
TEST(a_state_beyond_a_fold_is_marked) {
    const char *flow = "--flow through --Nx 25 --Ny 10 --inlet bfl1 --collision bgk";
    const char *csv = lbeig_csv("steady %s --Re 150,320", flow);
    assert_true(isnan(csv_number(csv, 0, "fold")));
    assert_near(csv_number(csv, 1, "u_max"), 0.05, 0.006);
    const double fold = 320 * csv_number(csv, 1, "fold");
    assert_near(fold, 190, 2);
    assert_near(300 * csv_number(lbeig_csv("stability %s --Re 300", flow), 0, "fold"), fold, 1);
}

/* It is stable at 0.5 and below, and unstable above. */
TEST(a_radius_that_jumps_is_no_onset) {
    write_file("switch.ini", "[scheme]\nlet p = 0\n[populations]\nvelocities = D1Q2\n"
                             "moments = 1, cx\nconserved = u\nequilibria = u, 0\n"
                             "rates = 0, p > 0.5 ? 2.5 : 1.5\n");
    const char *csv =
        lbeig_csv("stability --scheme switch.ini --domain bulk --critical p --range 0.1:1");
    assert_near(csv_number(csv, 0, "critical"), 0.5, 1e-5);
    assert_string_equal(csv_text(csv, 0, "transition"), "jump");
}

TEST(failed_trials_do_not_end_a_search) {
    const char *search =
        "stability --flow cavity --N 8 --wall zou-he --collision bgk --critical Re";
    assert_fails("steady --flow cavity --N 8 --wall zou-he --collision bgk --Re 400", 1,
                 "unstable even at rest");
    const char *narrow = lbeig_csv("%s --range 5:40", search);
    const char *wide = lbeig_csv("%s --range 5:400", search);
    assert_near(csv_number(wide, 0, "critical"), csv_number(narrow, 0, "critical"), 5e-3);
    assert_string_equal(csv_text(wide, 0, "transition"), "onset");
}

/* The flow shrinks faster than its leading mode, which therefore takes over. */
TEST(growth_counts_against_the_drift) {
    const char *csv = lbeig_csv(
        "stability --flow cavity --N 8 --top equilibrium --collision bgk --Re 91,91.5 --verify");
    assert_string_equal(csv_text(csv, 0, "verdict"), "stable");
    assert_string_equal(csv_text(csv, 1, "verdict"), "unstable");
    const double modulus = hypot(csv_number(csv, 1, "z_re"), csv_number(csv, 1, "z_im"));
    assert_true(modulus < 1);
    assert_near(csv_number(csv, 1, "radius"), modulus / (1 + csv_number(csv, 1, "mass_drift")),
                1e-12);
    assert_near(csv_number(csv, 1, "measured"), csv_number(csv, 1, "radius"), 1e-6);
}

/* The flow does not feel the scalar, so it is the same at any diffusivity. */
TEST(a_passive_scalar_does_not_hinder_its_flow) {
    write_file("dye.ini",
               "[scheme]\nlet s = 1\nbase rho = 1\nbase T = 1\n"
               "[populations fluid]\nvelocities = D2Q9\n"
               "moments = 1, cx, cy, cx^2, cy^2, cx*cy, cx*cy^2, cx^2*cy, cx^2*cy^2\n"
               "conserved = rho, qx, qy\n"
               "equilibria = rho, qx, qy, rho/3 + qx^2/rho, rho/3 + qy^2/rho, qx*qy/rho, qx/3, "
               "qy/3, rho/9 + (qx^2 + qy^2)/rho/3\nrates = 0, 0, 0, 1.7, 1.7, 1.7, 1, 1, 1\n"
               "[populations dye]\nvelocities = D2Q5\nmoments = 1, cx, cy, cx^2, cy^2\n"
               "conserved = T\nequilibria = T, T*qx/rho, T*qy/rho, T/3, T/3\n"
               "rates = 0, s, s, 1, 1\n"
               "[side left]\nrule dye = anti-bounce-back\nvalue qx = 0.2*y*(ly - y)/ly^2\n"
               "value T = 1 + y/ly\n"
               "[side right]\nrule = anti-bounce-back\n");
    const char *csv = lbeig_csv(
        "steady --scheme dye.ini --Nx 32 --Ny 12 --shape 0.1-hypot(x+0.5,y-0.03) --set s=1,1.99");
    assert_near(csv_number(csv, 1, "u_max"), csv_number(csv, 0, "u_max"), 1e-12);
    assert_near(csv_number(csv, 1, "residual"), 0, 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sharp_bend_is_followed),
        cmocka_unit_test(gmres_follows_the_bend_too),
        cmocka_unit_test(a_point_depends_neither_on_its_sweep_nor_on_the_threads),
        cmocka_unit_test(long_steps_end_where_short_ones_do),
        cmocka_unit_test(a_body_on_a_coarse_grid_has_its_stable_state),
        cmocka_unit_test(a_fold_is_named),
        cmocka_unit_test(a_state_beyond_a_fold_is_marked),
        cmocka_unit_test(a_radius_that_jumps_is_no_onset),
        cmocka_unit_test(failed_trials_do_not_end_a_search),
        cmocka_unit_test(growth_counts_against_the_drift),
        cmocka_unit_test(a_passive_scalar_does_not_hinder_its_flow),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

/* Whether a growing mode is the flow's, and where it lives. */
#include "base/vector.h"
#include "program.h"

#include <string.h>

static void assert_leading(const char *flow, const char *column, const char *text) {
    const char *csv = lbeig_csv("modes %s --modes 1", flow);
    assert_true(csv_number(csv, 0, "lambda_re") > 0);
    assert_string_equal(csv_text(csv, 0, column), text);
}

#define COARSE_COUETTE                                                                             \
    "--flow couette --N 16 --wall bfl2 --Re 3000 --alpha 0.5 --collision regularised"

TEST(a_coarse_grid_does_not_make_a_stable_flow_unstable) {
    assert_leading("--flow poiseuille --domain pipe --N 16 --Re 500 --alpha 0.5", "origin",
                   "unresolved");
    assert_leading("--flow poiseuille --domain duct --N 16 --Re 500 --alpha 0.5", "origin",
                   "unresolved");
    assert_leading(COARSE_COUETTE, "origin", "unresolved");
    assert_null(strstr(lbeig("stability " COARSE_COUETTE).out, "The flow itself is unstable"));
    assert_fails("stability --physical " COARSE_COUETTE, 1, "does not resolve it");
}

/* Plane Couette flow is stable at every Re, as Romanov proved. */
TEST(no_mode_of_couette_flow_grows_physically) {
    static const char *const schemes[] = {"bgk", "trt --wall bfl2", "regularised --wall mr1",
                                          "mrt --wall cli", "cumulant --wall bfl1"};
    uint64_t seed = 170;
    int growing = 0;
    for (size_t trial = 0; trial < 60; trial++) {
        const int nodes = 20 + (int)(14 * random_uniform(&seed));
        const double reynolds = pow(10, 3.2 + random_uniform(&seed));
        const double alpha = fmax(0.5 + random_uniform(&seed), 0);
        const double beta = 2 + 1.5 * random_uniform(&seed);
        const char *csv =
            lbeig_csv("modes --flow couette --N %d --Re %g --alpha %g --beta %g --collision %s "
                      "--near 1.001 --modes 6",
                      nodes, reynolds, alpha, beta, schemes[trial % COUNT(schemes)]);
        for (size_t row = 0; row < csv_rows(csv); row++) {
            if (csv_number(csv, row, "lambda_re") > 0) {
                assert_string_not_equal(csv_text(csv, row, "origin"), "physical");
                growing++;
            }
        }
    }
    assert_true(growing >= 5);
}

TEST(couette_flow_has_no_onset) {
    const char *csv =
        lbeig_csv("stability --flow couette --N 16 --beta 1.5 --physical --critical Re --range "
                  "100:1000");
    assert_string_equal(csv_text(csv, 0, "stable_side"), "all");
    assert_string_equal(csv_text(csv, 0, "equilibrium"), "maxwellian");
}

TEST(a_resolved_instability_is_physical) {
    static const char *const flows[] = {
        "--flow poiseuille --N 128 --Re 10000 --alpha 1 --collision bgk",
        "--flow cylinder --diameter 6 --blockage 0.25 --Re 95 --collision regularised",
        ("--N 24 --speed 0.1 --top-velocity U --bottom-velocity -U --left-velocity 0,-U "
         "--right-velocity 0,U --Re 250")};
    for (size_t i = 0; i < COUNT(flows); i++) {
        const char *csv = lbeig_csv("stability --physical %s", flows[i]);
        assert_string_equal(csv_text(csv, 0, "verdict"), "unstable");
        assert_string_equal(csv_text(csv, 0, "origin"), "physical");
    }
}

/* This wake is stable with twice the nodes. */
TEST(a_wake_behind_too_few_nodes_is_unresolved) {
    assert_fails("stability --physical --flow cylinder --diameter 4 --blockage 0.25 --Re 71 --wall "
                 "mr1 --collision regularised",
                 1, "does not resolve it");
}

TEST(a_place_is_one_that_the_flow_has) {
    assert_leading("--flow cavity --N 8 --top regularised --collision bgk --Re 300", "place",
                   "at the left wall");
    assert_leading("--flow cylinder --diameter 6 --blockage 0.25 --Re 95 --collision regularised",
                   "place", "behind the body");
    assert_leading("--flow poiseuille --N 32 --wall zou-he --collision bgk --tau 0.52 --alpha 30",
                   "place", "at the bottom and top walls");
}

TEST(an_eigenvalue_without_a_digit_is_not_ok) {
    write_file("upwind.ini", "[scheme]\n[populations]\nvelocities = D1Q2\nmoments = 1, cx\n"
                             "conserved = u\nequilibria = u, 1.05*u\nrates = 0, 1\n");
    const struct run run = lbeig("modes --scheme upwind.ini --N 200 --modes 4 --format csv");
    assert_int_equal(run.status, 1);
    assert_true(csv_number(run.out, 3, "error_bound") > 1);
    assert_string_equal(csv_text(run.out, 3, "status"), "ill-conditioned");
}

TEST(a_verdict_says_that_the_fluid_was_at_rest) {
    assert_contains(lbeig("stability --N 8").out, "at rest");
    assert_null(strstr(lbeig("stability --N 8 --flow cavity --Re 10").out, "at rest"));
    assert_null(strstr(lbeig("stability --domain bulk --ux 0.05").out, "at rest"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_coarse_grid_does_not_make_a_stable_flow_unstable),
        cmocka_unit_test(no_mode_of_couette_flow_grows_physically),
        cmocka_unit_test(couette_flow_has_no_onset),
        cmocka_unit_test(a_resolved_instability_is_physical),
        cmocka_unit_test(a_wake_behind_too_few_nodes_is_unresolved),
        cmocka_unit_test(a_place_is_one_that_the_flow_has),
        cmocka_unit_test(an_eigenvalue_without_a_digit_is_not_ok),
        cmocka_unit_test(a_verdict_says_that_the_fluid_was_at_rest),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

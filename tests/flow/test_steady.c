/* Steady channel flows against the paper and against closed forms. */
#include "base/vector.h"
#include "flow/channels.h"

#include <lbeig/closure.h>

static const lbeig_drive couette = {.wall_speed = {-0.05, 0.05}};

/* Tables 3 and 4 of the paper: each entry with one unit of its last printed digit. */
static const struct {
    const char *wall;
    int n;
    double peak, peak_unit, offset, offset_unit;
} tables[] = {
    {"cli", 11, 2.75397e-2, 1e-7, 8.31958e-2, 1e-7},
    {"cli", 21, 8.1936e-3, 1e-7, 4.51576e-2, 1e-7},
    {"cli", 31, 3.8728e-3, 1e-7, 3.10122e-2, 1e-7},
    {"bfl1", 11, 2.5873e-2, 1e-6, 7.81277e-2, 1e-7},
    {"bfl1", 21, 7.6978e-3, 1e-7, 4.24195e-2, 1e-7},
    {"bfl1", 31, 3.6384e-3, 1e-7, 2.91337e-2, 1e-7},
    {"bfl2", 11, 7.9811e-3, 1e-7, 2.19920e-2, 1e-7},
    {"bfl2", 21, 2.1898e-3, 1e-7, 1.15029e-2, 1e-7},
    {"bfl2", 31, 1.0049e-3, 1e-7, 7.79e-3, 1e-5},
    {"mr1", 11, 0, 1e-10, 0, 1e-10},
    {"mr1", 21, 0, 1e-10, 0, 1e-10},
    {"mr1", 31, 0, 1e-10, 0, 1e-10},
    {"dl", 11, 0, 1e-10, 0, 1e-10},
    {"dl", 21, 0, 1e-10, 0, 1e-10},
    {"dl", 31, 0, 1e-10, 0, 1e-10},
};

TEST(tables_3_and_4_are_reproduced) {
    for (size_t i = 0; i < COUNT(tables); i++) {
        double peak = 0;
        double offset = 0;
        for (int k = 1; k <= 100; k++) {
            const lbeig_problem problem = paper_channel(tables[i].wall, tables[i].n, k / 100.);
            const lbeig_flow flow = measure(problem, lbeig_drive_defaults());
            assert_true(isfinite(flow.u_max_rel) && isfinite(flow.wall_offset));
            peak = fmax(peak, fabs(flow.u_max_rel - 1));
            offset = fmax(offset, fabs(flow.wall_offset));
        }
        assert_near(peak, tables[i].peak, tables[i].peak_unit);
        assert_near(offset, tables[i].offset, tables[i].offset_unit);
    }
}

TEST(couette_flow_finds_the_wall_but_for_bounce_back) {
    for (size_t i = 0; i < COUNT(walls); i++) {
        for (int k = 1; k <= 100; k += 3) {
            const double xi = k / 100.;
            const lbeig_flow flow = measure(paper_channel(walls[i], 11, xi), couette);
            assert_near(flow.wall_offset, i == 0 ? xi - 0.5 : 0, 1e-9);
            assert_true(isnan(flow.u_max_rel));
        }
    }
}

/* Bounce-back gives the exact parabola between walls H apart, H^2 = N^2 + 16 magic / 3 - 1. */
TEST(bounce_back_has_its_closed_form_on_every_lattice) {
    const char *const lattices[] = {"D2Q9", "D3Q15", "D3Q19", "D3Q27"};
    uint64_t seed = 3;
    for (int trial = 0; trial < 20; trial++) {
        const int n = 3 + trial;
        const double sigma_nu = 0.51 + 0.5 * random_uniform(&seed);
        const double sigma_q = 0.51 + 0.5 * random_uniform(&seed);
        lbeig_problem problem = paper_channel("bb", n, 0.5);
        problem.lattice = lattices[trial % 4];
        problem.collision.s_nu = 1 / (sigma_nu + 0.5);
        problem.collision.s_q = 1 / (sigma_q + 0.5);
        const lbeig_flow flow = measure(problem, lbeig_drive_defaults());
        const double width = sqrt(n * n + 16 * sigma_nu * sigma_q / 3 - 1);
        assert_near(flow.wall_offset, (n - width) / 2, 1e-11);
        assert_near(flow.u_max_rel, width * width / (n * n), 1e-11);
    }
}

TEST(scheme_2_is_exact_on_d3q19_and_between_unlike_walls) {
    uint64_t seed = 5;
    for (int trial = 0; trial < 24; trial++) {
        lbeig_problem problem =
            paper_channel("dl", 3 + trial, 0.505 + 0.49 * random_uniform(&seed));
        problem.lattice = trial % 3 ? "D3Q19" : "D2Q9";
        problem.domain.side_xi[1][1] = 0.505 + 0.49 * random_uniform(&seed);
        problem.collision.s_nu = 1.2 + 0.7 * random_uniform(&seed);
        problem.collision.s_q = 1.2 + 0.7 * random_uniform(&seed);
        const lbeig_drive drive = {.force = 1e-3 * random_uniform(&seed),
                                   .wall_speed = {trial % 2 * 0.01, trial % 2 * -0.02}};
        const lbeig_flow flow = measure(problem, drive);
        assert_near(flow.profile_error, 0, 1e-11);
        assert_near(flow.u_max_rel, 1, 1e-10);
        assert_near(flow.wall_offset, 0, 1e-10);
    }
}

TEST(a_wide_channel_keeps_its_digits) {
    const lbeig_flow flow = measure(paper_channel("dl", 3000, 0.8), lbeig_drive_defaults());
    assert_near(flow.u_max_rel, 1, 1e-11);
    assert_near(flow.wall_offset, 0, 1e-8);
}

TEST(a_tiny_viscosity_keeps_the_digits_that_its_rate_has) {
    lbeig_problem problem = paper_channel("mr1", 27, 0.7);
    problem.collision.s_nu = 1 / (0.5 + 1e-8);
    assert_near(measure(problem, lbeig_drive_defaults()).profile_error, 0, 1e-7);
}

TEST(a_weak_flow_between_fast_walls_keeps_its_digits) {
    const lbeig_drive drive = {
        .force = 1e-100, .wall_speed = {0.1, 0.1}, .nonlinear = true, .eps_j2 = -6};
    assert_near(measure(paper_channel("dl", 11, 0.8), drive).u_max_rel, 1, 1e-13);
}

/* There the mass that the step conserves gives no weight to the middle node. */
TEST(three_nodes_at_xi_one_are_solved) {
    for (int digits = 4; digits <= 18; digits += 2) {
        const double xi = 1 - pow(10, -digits);
        const lbeig_flow flow = measure(paper_channel("mr1", 3, xi), lbeig_drive_defaults());
        assert_near(flow.profile_error, 0, 1e-13);
        assert_near(measure(paper_channel("bfl2", 3, xi), couette).profile_error, 0, 1e-13);
    }
}

TEST(galilean_invariance_needs_minus_six) {
    const lbeig_problem problem = paper_channel("dl", 11, 0.8);
    lbeig_drive drive = {.force = 1e-5, .wall_speed = {0.1, 0.1}, .nonlinear = true, .eps_j2 = -6};
    assert_near(measure(problem, drive).profile_error, 0, 1e-12);
    drive.eps_j2 = -3;
    assert_near(measure(problem, drive).profile_error, 0.02, 0.005);
}

static lbeig_status solve_with(const lbeig_term *terms, int count, lbeig_drive drive,
                               lbeig_flow *numbers, lbeig_error *error) {
    lbeig_closure *closure = NULL;
    assert_ok(lbeig_closure_create("mine", terms, count, NULL, &closure, error), *error);
    lbeig_problem problem = paper_channel("bb", 11, 0.3);
    problem.wall = closure;
    lbeig_flow *flow = NULL;
    const lbeig_status status = lbeig_channel_flow(&problem, &drive, &flow, error);
    *numbers = flow ? *flow : (lbeig_flow){0};
    lbeig_flow_destroy(flow);
    lbeig_closure_destroy(closure);
    return status;
}

TEST(a_closure_that_reads_equilibria_is_exact_for_couette_flow) {
    const lbeig_term filippova_haenel[] = {{"let chi", "(2*xi - 1) / (tau - 1)"},
                                           {"out0", "1 - chi"},
                                           {"eq_even0", "chi"},
                                           {"eq_odd0", "chi"}};
    lbeig_error error;
    lbeig_flow flow;
    assert_ok(solve_with(filippova_haenel, 4, couette, &flow, &error), error);
    assert_near(flow.profile_error, 0, 1e-12);
}

TEST(a_wall_without_friction_has_no_steady_flow) {
    const lbeig_term slip[] = {{"in0", "1"}};
    lbeig_error error;
    lbeig_flow flow;
    assert_int_equal(solve_with(slip, 1, lbeig_drive_defaults(), &flow, &error),
                     LBEIG_NOT_CONVERGED);
    assert_non_null(strstr(error.message, "no steady flow"));
}

TEST(a_wall_that_sets_the_density_leaves_no_drift) {
    const lbeig_term absorbing[] = {{"out0", "0.9"}};
    const lbeig_drive drive = {.force = 1e-4, .nonlinear = true, .eps_j2 = -3};
    lbeig_error error;
    lbeig_flow flow;
    assert_ok(solve_with(absorbing, 1, drive, &flow, &error), error);
    assert_true(flow.mass_drift == 0);
    assert_near(flow.residual, 0, 1e-14);
}

static void expect_refusal(lbeig_problem problem, lbeig_drive drive, const char *setting) {
    lbeig_error error;
    lbeig_flow *flow = NULL;
    assert_int_equal(lbeig_channel_flow(&problem, &drive, &flow, &error), LBEIG_BAD_INPUT);
    assert_string_equal(error.setting ? error.setting : "", setting);
    assert_null(flow);
}

TEST(bad_settings_are_refused) {
    lbeig_problem problem = paper_channel("bb", 11, 0.5);
    expect_refusal(lbeig_problem_defaults(), couette, "domain");
    expect_refusal(paper_channel("bb", 100001, 0.5), couette, "N");
    expect_refusal(problem, (lbeig_drive){.wall_speed = {0.1, 0.1}}, "");
    expect_refusal(problem, (lbeig_drive){.force = NAN}, "force");
    expect_refusal(problem, (lbeig_drive){.wall_speed = {0, 1}}, "u-top");
    expect_refusal(problem, (lbeig_drive){.force = 0.1, .nonlinear = true}, "force");
    problem.lattice = "D3Q19";
    expect_refusal(problem, (lbeig_drive){.force = 1e-5, .nonlinear = true}, "eps-j2");
    problem.velocity[0] = 0.1;
    expect_refusal(problem, couette, "ux");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_3_and_4_are_reproduced),
        cmocka_unit_test(couette_flow_finds_the_wall_but_for_bounce_back),
        cmocka_unit_test(bounce_back_has_its_closed_form_on_every_lattice),
        cmocka_unit_test(scheme_2_is_exact_on_d3q19_and_between_unlike_walls),
        cmocka_unit_test(a_wide_channel_keeps_its_digits),
        cmocka_unit_test(a_tiny_viscosity_keeps_the_digits_that_its_rate_has),
        cmocka_unit_test(a_weak_flow_between_fast_walls_keeps_its_digits),
        cmocka_unit_test(three_nodes_at_xi_one_are_solved),
        cmocka_unit_test(galilean_invariance_needs_minus_six),
        cmocka_unit_test(a_closure_that_reads_equilibria_is_exact_for_couette_flow),
        cmocka_unit_test(a_wall_without_friction_has_no_steady_flow),
        cmocka_unit_test(a_wall_that_sets_the_density_leaves_no_drift),
        cmocka_unit_test(bad_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "base/vector.h"
#include "study/stability/verdict.h"
#include "support/problems.h"

#include <lbeig/stability.h>

static lbeig_stability assess_by(lbeig_problem problem, lbeig_route route) {
    lbeig_solver solver = lbeig_solver_defaults();
    solver.route = route;
    lbeig_stability stability;
    lbeig_error error;
    assert_ok(lbeig_assess(&problem, &solver, &stability, NULL, &error), error);
    return stability;
}

static lbeig_stability assess(lbeig_problem problem) {
    return assess_by(problem, LBEIG_AUTO);
}

/* The values are those of an independent NumPy model. */
TEST(radii_match_the_reference) {
    const struct {
        lbeig_problem problem;
        double radius;
    } rows[] = {
        {problem_of(LBEIG_SQUARE, 12, 0.2, "dl"), 1.3385643},
        {problem_of(LBEIG_SQUARE, 12, 0.5, "dl"), 1.0029226},
        {problem_of(LBEIG_SQUARE, 12, 0.8, "dl"), 1},
        {problem_of(LBEIG_CHANNEL, 16, 0.2, "dl"), 1.3597909},
        {with_trt(problem_of(LBEIG_CHANNEL, 16, 0.8, "bfl2"), 1.9, 1.2), 1.0158236},
        {with_trt(problem_of(LBEIG_CHANNEL, 16, 0.8, "bfl1"), 1.9, 1.2), 1},
        {bulk_bgk(0.501, 0.1), 1.0037488},
        {bulk_bgk(0.51, 0.2), 1.0038852},
        {bulk_bgk(0.501, 0.2), 1.0246236},
        {bulk_bgk(0.6, 0.2), 1},
        {bulk_bgk(0.6, 0.4), 1.0950348},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        const lbeig_stability found = assess(rows[i].problem);
        assert_near(found.radius, rows[i].radius, 1e-7);
        assert_int_equal(found.verdict, rows[i].radius > 1 ? LBEIG_UNSTABLE : LBEIG_STABLE);
        assert_true(found.leading.converged);
    }
}

/* Growth starts at a speed that goes as the root of tau - 1/2, and is 0.0611 at 0.501. */
TEST(a_band_thinner_than_the_grid_is_found) {
    for (int digits = 4; digits <= 6; digits++) {
        const double excess = pow(10, -digits);
        const double onset = 0.0611 * sqrt(excess / 1e-3);
        const lbeig_stability found = assess(bulk_bgk(0.5 + excess, 1.08 * onset));
        assert_int_equal(found.verdict, LBEIG_UNSTABLE);
        assert_near(found.wave[1], 2 * M_PI / 3, 0.01);
    }
}

TEST(growth_is_explained) {
    const lbeig_stability found = assess(problem_of(LBEIG_CHANNEL, 10, 0.2, "dl"));
    assert_int_equal(found.leading.kind, LBEIG_KIND_WALL);
    assert_near(found.wave[0], M_PI, 1e-4);
    assert_true(isnan(found.wave[1]));
    assert_near(pow(found.radius, found.doubling_time), 2, 1e-12);
}

TEST(neutral_modes_are_named_and_the_slowest_is_sound) {
    const lbeig_stability found = assess(problem_of(LBEIG_TUBE, 101, 0.5, "bb"));
    assert_int_equal(found.verdict, LBEIG_STABLE);
    assert_string_equal(found.neutral, "conserved at +1; staggered at -1");
    assert_int_equal(found.leading.kind, LBEIG_KIND_CONSERVED);
    const double k = M_PI / 101;
    assert_near(found.slowest.gamma_r / (sqrt(3) / 9 * k * k / 2), 1, 1e-3);
}

TEST(arpack_agrees_with_lapack_on_random_schemes) {
    const char *walls[] = {"bb", "bfl1", "bfl2", "cli", "mr1", "yli", "dl"};
    const lbeig_domain_kind kinds[] = {LBEIG_SQUARE, LBEIG_TUBE, LBEIG_LSHAPE, LBEIG_CUBE};
    const int sizes[] = {7, 60, 5, 3};
    uint64_t seed = 3;
    for (int i = 0; i < 28; i++) {
        const double xi = 0.52 + 0.48 * random_uniform(&seed);
        const double s_nu = 1.3 + 0.68 * random_uniform(&seed);
        const lbeig_problem problem =
            with_trt(problem_of(kinds[i % 4], sizes[i % 4] + i / 4 % 2, xi, walls[i % 7]), s_nu,
                     1.2 + 0.7 * random_uniform(&seed));
        const lbeig_stability dense = assess_by(problem, LBEIG_DENSE);
        const lbeig_stability arnoldi = assess_by(problem, LBEIG_ARNOLDI);
        assert_int_equal(arnoldi.verdict, dense.verdict);
        assert_near(arnoldi.radius, dense.radius, 1e-9);
        if (dense.verdict == LBEIG_STABLE) {
            assert_near(arnoldi.slowest.gamma_r, dense.slowest.gamma_r, 1e-9);
        }
    }
}

/* A wave with no z component sees D3Q19 as D2Q9, so 3D grows at least as fast. */
TEST(three_dimensions_contain_two) {
    lbeig_problem bulk = bulk_bgk(0.6, 0.4);
    bulk.lattice = "D3Q19";
    assert_true(assess(bulk).radius > 1.0950348 - 1e-7);
    lbeig_problem channel = problem_of(LBEIG_CHANNEL, 4, 0.2, "dl");
    const double flat = assess(channel).radius;
    channel.lattice = "D3Q19";
    assert_true(flat > 1.1 && assess(channel).radius > flat - 1e-7);
    assert_int_equal(assess(problem_of(LBEIG_DUCT, 4, 0.5, "bb")).verdict, LBEIG_STABLE);
}

TEST(the_direction_of_the_flow_does_not_matter_up_to_symmetry) {
    lbeig_problem problem = bulk_bgk(0.55, 0.27);
    problem.velocity[1] = 0.12;
    const double radius = assess(problem).radius;
    problem.velocity[0] = -0.12;
    problem.velocity[1] = 0.27;
    assert_true(radius > 1.001);
    assert_near(assess(problem).radius, radius, 1e-9);
}

/* A periodic strip holds the wave numbers 2 pi m / 24 of the channel, and uses another kernel. */
TEST(a_moving_channel_bounds_a_strip_of_it) {
    lbeig_problem problem = with_bgk(problem_of(LBEIG_CHANNEL, 8, 0.3, "bfl1"), 0.6);
    problem.velocity[0] = 0.4;
    const double unbounded = assess(problem).radius;
    problem.domain.size[0] = 24;
    const double strip = assess(problem).radius;
    assert_true(strip > 1.001 && strip <= unbounded + 1e-9);
    assert_near(strip, unbounded, 0.01);
}

TEST(an_error_bound_that_cannot_decide_gives_unknown) {
    const struct {
        double modulus, error_bound;
        lbeig_verdict verdict;
    } rows[] = {{1 + 1e-6, 1e-8, LBEIG_UNSTABLE}, {1 + 1e-6, 2e-6, LBEIG_UNKNOWN},
                {1 - 1e-6, 2e-6, LBEIG_UNKNOWN},  {1 - 1e-6, 1e-8, LBEIG_STABLE},
                {1 + 1e-13, 1e-12, LBEIG_STABLE}, {1, 1e-6, LBEIG_UNKNOWN}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        lbeig_stability found = verdict_start();
        const lbeig_mode mode = {.z_re = -rows[i].modulus, .error_bound = rows[i].error_bound};
        verdict_note(&found, &mode, (struct band){.width = NEUTRAL_BAND});
        assert_int_equal(found.verdict, rows[i].verdict);
        assert_int_equal(found.verdict == LBEIG_UNKNOWN, found.reason[0] != '\0');
    }
}

TEST(a_crowded_circle_gives_unknown_unless_lapack_may_step_in) {
    lbeig_problem problem = with_bgk(problem_of(LBEIG_SQUARE, 22, 0.5, "bb"), 0.5000002);
    const lbeig_stability found = assess_by(problem, LBEIG_ARNOLDI);
    assert_int_equal(found.verdict, LBEIG_UNKNOWN);
    assert_non_null(strstr(found.reason, "use the dense solver"));
    problem.domain.n = 8;
    assert_int_equal(assess(problem).verdict, LBEIG_STABLE);
}

TEST(marching_confirms_the_radius) {
    const lbeig_problem problems[] = {problem_of(LBEIG_SQUARE, 12, 0.2, "dl"), bulk_bgk(0.6, 0.4),
                                      with_trt(problem_of(LBEIG_CHANNEL, 6, 0.9, "bfl2"), 1.9, 1.2),
                                      problem_of(LBEIG_TUBE, 10, 0.3, "mr1")};
    for (size_t i = 0; i < COUNT(problems); i++) {
        const lbeig_stability found = assess(problems[i]);
        double growth = 0;
        lbeig_error error;
        assert_ok(lbeig_measure_growth(&problems[i], NULL, found.wave, &growth, &error), error);
        assert_near(growth, found.radius, 1e-4);
    }
}

static lbeig_status moving_line(void *context, double speed, lbeig_problem *problem,
                                lbeig_error *error) {
    (void)context;
    (void)error;
    *problem = bulk_bgk(0.7, speed);
    problem->lattice = "D1Q3";
    return LBEIG_OK;
}

/* Sound that runs with the flow at u + c_s cannot outrun the lattice. */
TEST(bisection_finds_the_greatest_speed_of_d1q3) {
    lbeig_threshold threshold = {.stable = 0, .unstable = 0.6};
    lbeig_error error;
    assert_ok(lbeig_bisect(moving_line, NULL, NULL, 1e-6, &threshold, &error), error);
    assert_near(threshold.stable, 1 - 1 / sqrt(3), 2e-6);
    assert_int_equal(threshold.onset.verdict, LBEIG_UNSTABLE);
    threshold = (lbeig_threshold){.stable = 0, .unstable = 0.1};
    assert_refused(lbeig_bisect(moving_line, NULL, NULL, 1e-6, &threshold, &error), error,
                   "stable at 0.1");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(radii_match_the_reference),
        cmocka_unit_test(a_band_thinner_than_the_grid_is_found),
        cmocka_unit_test(growth_is_explained),
        cmocka_unit_test(neutral_modes_are_named_and_the_slowest_is_sound),
        cmocka_unit_test(arpack_agrees_with_lapack_on_random_schemes),
        cmocka_unit_test(three_dimensions_contain_two),
        cmocka_unit_test(the_direction_of_the_flow_does_not_matter_up_to_symmetry),
        cmocka_unit_test(a_moving_channel_bounds_a_strip_of_it),
        cmocka_unit_test(an_error_bound_that_cannot_decide_gives_unknown),
        cmocka_unit_test(a_crowded_circle_gives_unknown_unless_lapack_may_step_in),
        cmocka_unit_test(marching_confirms_the_radius),
        cmocka_unit_test(bisection_finds_the_greatest_speed_of_d1q3),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

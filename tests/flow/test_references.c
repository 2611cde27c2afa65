/* The values of a separate NumPy model of the same schemes, good to the last digit but one. */
#include "support/flows.h"

TEST(a_cavity_has_the_steady_state_and_the_slowest_mode_of_the_model) {
    static const struct {
        const char *wall;
        double xi, u_max, drift, lambda;
    } rows[] = {{"bb", 0.5, 0.0856282619, 0, -0.30825382},
                {"bfl1", 0.3, 0.0911225956, -5.44020e-08, -0.31576446},
                {"mr1", 0.7, 0.0790345189, -1.01015e-06, -0.30520892}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const lbeig_problem problem = cavity(24, 0.1, 200, rows[i].wall, rows[i].xi);
        lbeig_steady *steady = steady_of(problem);
        assert_near(steady->u_max, rows[i].u_max, 1e-9);
        assert_near(steady->mass_drift, rows[i].drift, 1e-15 + 1e-4 * fabs(rows[i].drift));
        lbeig_steady_destroy(steady);
        const lbeig_mode mode = mode_near(problem, 0.9987, 0, 0);
        assert_near(mode.lambda_re, rows[i].lambda, 1e-7);
        assert_int_equal(mode.origin, LBEIG_PHYSICAL);
    }
    lbeig_problem problem = cavity(24, 0.1, 200, "bb", 0.5);
    problem.collision =
        (lbeig_collision){LBEIG_MRT, problem.collision.s_nu, 1.92, 1.63, .s_eps = 1.14};
    assert_near(mode_near(problem, 0.9987, 0, 0).lambda_re, -0.31659238, 1e-7);
}

TEST(a_coarse_cavity_blows_up_by_the_scheme) {
    static const double rows[][2] = {{400, 1.005088053}, {1000, 1.010116212}, {2000, 1.011235782}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        lbeig_problem problem = cavity(12, 0.1, rows[i][0], "bb", 0.5);
        problem.collision.kind = LBEIG_BGK;
        const lbeig_stability found = verdict_of(problem, NULL);
        assert_int_equal(found.verdict, LBEIG_UNSTABLE);
        assert_near(found.radius, rows[i][1], 1e-8);
        assert_int_equal(found.leading.origin, LBEIG_NUMERICAL);
    }
}

/* Behind `copy` the radius is 1 + d exactly, since the step is homogeneous in f and so has the
 * state itself as an eigenvector. */
TEST(open_channels_have_the_radii_of_the_model) {
    static const struct {
        double tau;
        const char *inlet, *outlet;
        double radius;
    } rows[] = {{0.56, "bb", "anti-bounce-back", 0.996495808},
                {0.8, "zou-he", "zou-he", 0.999154121},
                {0.52, "zou-he", "zou-he", 1.041370164},
                {0.52, "extrapolation", "extrapolation", 0.997459938},
                {0.505, "equilibrium", "equilibrium", 1.001062059},
                {0.8, "zou-he", "copy", 1.000503548}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const lbeig_stability found =
            verdict_of(through(rows[i].tau, rows[i].inlet, rows[i].outlet), NULL);
        assert_near(found.radius, rows[i].radius, 1e-8);
        assert_int_equal(found.verdict, rows[i].radius > 1 ? LBEIG_UNSTABLE : LBEIG_STABLE);
        assert_true(rows[i].radius < 1 || found.leading.origin == LBEIG_NUMERICAL);
    }
}

TEST(poiseuille_flow_has_its_growing_wave) {
    const lbeig_problem problem = poiseuille(256, 0.05, 1e4);
    const lbeig_mode mode = mode_near(problem, 0.999997, -0.0001, 1. / 128);
    assert_near(mode.lambda_re, 0.00375158, 1e-7);
    assert_near(mode.lambda_im, -0.23787713, 1e-7);
    const lbeig_stability found =
        verdict_of(problem, &(lbeig_question){true, {1. / 128}, .is_physical = true});
    assert_int_equal(found.verdict, LBEIG_UNSTABLE);
    assert_int_equal(found.leading.origin, LBEIG_PHYSICAL);
    assert_near(found.leading.lambda_re, 0.00375158, 1e-7);
}

static lbeig_status poiseuille_at(void *context, double reynolds, lbeig_problem *problem,
                                  lbeig_error *error) {
    (void)context;
    (void)error;
    *problem = poiseuille(256, 0.05, reynolds);
    return LBEIG_OK;
}

TEST(poiseuille_flow_has_its_onset) {
    const lbeig_question question = {true, {1.02056 / 128}, .is_physical = true};
    lbeig_threshold threshold = {.stable = 4000, .unstable = 8000};
    lbeig_error error;
    assert_ok(lbeig_bisect_with(poiseuille_at, NULL, NULL, &question, 0.04, &threshold, &error),
              error);
    assert_near(threshold.stable, 5783, 3);
    assert_near(threshold.unstable, threshold.stable, 0.04);
    assert_near(threshold.onset.leading.lambda_im, -0.2694, 1e-3);
}

/* The search sees an arc of the circle alone, and LAPACK every mode. */
TEST(the_physical_search_finds_the_leading_physical_mode_of_the_whole_spectrum) {
    const lbeig_problem problems[] = {cavity(11, 0.1, 30, "bb", 0.5),
                                      cavity(11, 0.1, 150, "bb", 0.5),
                                      through(0.52, "zou-he", "zou-he")};
    for (size_t i = 0; i < COUNT(problems); i++) {
        lbeig_modes *all = NULL;
        lbeig_error error;
        assert_ok(lbeig_spectrum(&problems[i], NULL, &(lbeig_selection){0}, &all, &error), error);
        const lbeig_mode *mode = lbeig_modes_get(all, 0);
        for (int m = 1; mode->origin != LBEIG_PHYSICAL || mode->kind != LBEIG_KIND_SHEAR; m++) {
            mode = lbeig_modes_get(all, m);
            assert_non_null(mode);
        }
        const lbeig_stability found =
            verdict_of(problems[i], &(lbeig_question){.is_physical = true});
        assert_int_equal(found.verdict, LBEIG_STABLE);
        assert_near(found.radius, hypot(mode->z_re, mode->z_im), 1e-10);
        lbeig_modes_destroy(all);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cavity_has_the_steady_state_and_the_slowest_mode_of_the_model),
        cmocka_unit_test(a_coarse_cavity_blows_up_by_the_scheme),
        cmocka_unit_test(open_channels_have_the_radii_of_the_model),
        cmocka_unit_test(poiseuille_flow_has_its_growing_wave),
        cmocka_unit_test(poiseuille_flow_has_its_onset),
        cmocka_unit_test(the_physical_search_finds_the_leading_physical_mode_of_the_whole_spectrum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

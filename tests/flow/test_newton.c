/* How steady states are found, and what is said when they are not. */
#include "support/flows.h"

#include <stdlib.h>

static void assert_same_state(const lbeig_steady *a, const lbeig_steady *b) {
    const int *size = a->state.size;
    for (int i = 0; i < size[0] * size[1] * size[2] * a->state.q; i++) {
        assert_near(a->state.populations[i], b->state.populations[i], 1e-11);
    }
}

/* Anti-bounce-back fixes the mass, so the two need not start with the same. */
TEST(newton_ends_where_marching_does) {
    const lbeig_problem problem = through(0.7, "bb", "anti-bounce-back");
    lbeig_steady *steady = steady_of(problem);
    double marched[16 * 8 * 9];
    for (size_t i = 0; i < COUNT(marched); i++) {
        marched[i] = 1. / 9;
    }
    lbeig_error error;
    assert_ok(lbeig_march(&problem, 6000, marched, &error), error);
    for (size_t i = 0; i < COUNT(marched); i++) {
        assert_near(marched[i], steady->state.populations[i], 1e-9);
    }
    lbeig_steady_destroy(steady);
}

TEST(a_saved_state_needs_no_iteration) {
    lbeig_problem problem = cavity(16, 0.1, 100, "mr1", 0.7);
    lbeig_steady *first = steady_of(problem);
    problem.guess = &first->state;
    lbeig_steady *again = steady_of(problem);
    assert_int_equal(again->iterations, 0);
    assert_near(again->mass_drift, first->mass_drift, 1e-18);
    assert_same_state(first, again);
    lbeig_steady_destroy(first);
    lbeig_steady_destroy(again);
}

TEST(a_guess_changes_the_work_and_not_the_answer) {
    lbeig_problem problem = cavity(20, 0.1, 400, "bb", 0.5);
    lbeig_steady *unaided = steady_of(problem);
    const lbeig_problem others[] = {cavity(13, 0.1, 300, "bb", 0.5),
                                    cavity(20, 0.1, 380, "bb", 0.5)};
    for (size_t i = 0; i < COUNT(others); i++) {
        lbeig_steady *other = steady_of(others[i]);
        problem.guess = &other->state;
        lbeig_steady *aided = steady_of(problem);
        assert_true(aided->factorisations < unaided->factorisations);
        assert_same_state(aided, unaided);
        lbeig_steady_destroy(aided);
        lbeig_steady_destroy(other);
    }
    problem.guess = &(lbeig_state){{1, 1, 1}, .velocity = {(double[]){5}, (double[]){-3}}};
    lbeig_steady *misled = steady_of(problem);
    assert_same_state(misled, unaided);
    lbeig_steady_destroy(misled);
    lbeig_steady_destroy(unaided);
}

TEST(a_guess_that_is_not_finite_is_refused) {
    lbeig_problem problem = cavity(8, 0.1, 10, "bb", 0.5);
    problem.guess = &(lbeig_state){{1, 1, 1}, .velocity = {(double[]){NAN}}};
    lbeig_steady *steady = NULL;
    lbeig_error error;
    assert_int_equal(lbeig_steady_solve(&problem, NULL, &steady, &error), LBEIG_BAD_INPUT);
    assert_string_equal(error.setting, "base");
}

/* Botella and Peyret (1998) have -0.1189366. Both grids are reached through coarser ones. */
TEST(the_vortex_of_a_cavity_tends_to_that_of_the_continuum) {
    lbeig_steady *coarse = steady_of(cavity(48, 0.1, 1000, "bb", 0.5));
    lbeig_steady *fine = steady_of(cavity(96, 0.05, 1000, "bb", 0.5));
    const double error = fine->psi_min / -0.1189366 - 1;
    assert_near(error, 0, 0.05);
    assert_true(fabs(error) < 0.6 * fabs(coarse->psi_min / -0.1189366 - 1));
    lbeig_steady_destroy(coarse);
    lbeig_steady_destroy(fine);
}

TEST(a_failure_says_how_far_it_got_and_gives_no_verdict) {
    lbeig_problem problem = cavity(8, 0.1, 1e6, "zou-he", 0.5);
    problem.collision.kind = LBEIG_BGK;
    lbeig_steady *steady = NULL;
    lbeig_error error;
    assert_int_equal(lbeig_steady_solve(&problem, NULL, &steady, &error), LBEIG_NOT_CONVERGED);
    assert_null(steady);
    const char *words = "the last Re reached was ";
    assert_non_null(strstr(error.message, words));
    const double reached = strtod(strstr(error.message, words) + strlen(words), NULL);
    assert_true(reached >= 0 && reached < 1e6);
    lbeig_stability stability;
    assert_int_equal(lbeig_assess(&problem, NULL, &stability, NULL, &error), LBEIG_NOT_CONVERGED);
    assert_non_null(strstr(error.message, words));
}

static double two_channels(void *context, const double p[3]) {
    (void)context;
    return fmax(0.12 - fabs(p[1]), 0.26 - hypot(p[0], p[1] - 0.55));
}

static double round_body(void *context, const double p[3]) {
    (void)context;
    return 0.4 - hypot(p[0], p[1]);
}

static lbeig_problem forced(lbeig_level_function level, int n, const char *wall, double force) {
    lbeig_problem problem = problem_of(LBEIG_SHAPE, n, 0.5, wall);
    problem.domain.level = level;
    problem.domain.size[0] = problem.domain.size[1] = n;
    problem.domain.periodic[0] = true;
    problem.force[0] = force;
    return problem;
}

/* Each leaks at a rate of its own. The plain one has the parabola of a channel 8.8 links wide. */
TEST(pockets_that_leak_have_a_steady_state_each) {
    lbeig_problem problem = with_bgk(forced(two_channels, 20, "mr1", 1e-5), 1);
    lbeig_steady *steady = steady_of(problem);
    assert_true(fabs(steady->mass_drift) > 1e-12);
    for (int y = 0; y < 9; y++) {
        const double parabola = 3e-5 * (y + 0.5) * (8.8 - (y + 0.5));
        assert_near(steady->fields->re.velocity[0][20 * y], parabola, 1e-9);
    }
    lbeig_steady_destroy(steady);
}

/* A denser fluid is slower under the same force, so the mass mode lies at 1 - d, while the flow
 * itself is multiplied by 1 + d. */
TEST(the_mass_of_a_forced_flow_is_not_growth) {
    lbeig_problem problem = forced(round_body, 16, "bfl1", 1e-4);
    problem.domain.periodic[1] = true;
    const lbeig_stability found = verdict_of(problem, NULL);
    assert_true(found.mass_drift < -1e-8);
    assert_near(found.radius, (1 - found.mass_drift) / (1 + found.mass_drift), 1e-9);
    assert_int_equal(found.leading.kind, LBEIG_KIND_CONSERVED);
    assert_int_equal(found.verdict, LBEIG_STABLE);
}

/* The eddies in the corners have about 1e-5 in the continuum. */
TEST(the_lid_is_not_taken_for_a_vortex) {
    static const char *const walls[] = {"bb", "zou-he", "regularised"};
    for (size_t i = 0; i < COUNT(walls); i++) {
        lbeig_steady *steady = steady_of(cavity(32, 0.1, 100, walls[i], 0.5));
        assert_near(steady->psi_max, 0, 2e-4);
        lbeig_steady_destroy(steady);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(newton_ends_where_marching_does),
        cmocka_unit_test(a_saved_state_needs_no_iteration),
        cmocka_unit_test(a_guess_changes_the_work_and_not_the_answer),
        cmocka_unit_test(a_guess_that_is_not_finite_is_refused),
        cmocka_unit_test(the_vortex_of_a_cavity_tends_to_that_of_the_continuum),
        cmocka_unit_test(a_failure_says_how_far_it_got_and_gives_no_verdict),
        cmocka_unit_test(pockets_that_leak_have_a_steady_state_each),
        cmocka_unit_test(the_mass_of_a_forced_flow_is_not_growth),
        cmocka_unit_test(the_lid_is_not_taken_for_a_vortex),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

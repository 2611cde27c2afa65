/* Problems at the edge of what a grid resolves or a route can do, with the answers of LAPACK on the
 * whole matrix. */
#include "support/studies.h"

#include <lbeig/stability.h>

static lbeig_problem with_magic(lbeig_problem problem, double tau, double magic) {
    return with_trt(problem, 1 / tau, 1 / (0.5 + magic / (tau - 0.5)));
}

static void assert_resolves_only(lbeig_problem problem, lbeig_route route, int count,
                                 const char *words) {
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_refused(run_study(&problem, route, count, &modes, &error), error, words);
}

/* Nodes on a mirror add eigenvalues 0 to a class, and tau = 1 has true ones. */
TEST(zero_is_no_stokes_mode) {
    const lbeig_problem cube = problem_of(LBEIG_CUBE, 5, 0.5, "bb");
    for (lbeig_route route = LBEIG_AUTO; route <= LBEIG_DENSE; route++) {
        assert_resolves_only(with_bgk(cube, 0.51), route, 1, "resolves 0 Stokes modes, not 1");
        assert_resolves_only(with_bgk(cube, 0.55), route, 4, "resolves 3 Stokes modes, not 4");
    }
    const lbeig_problem square = with_bgk(problem_of(LBEIG_SQUARE, 5, 0.5, "bb"), 1);
    assert_resolves_only(square, LBEIG_AUTO, 12, "Stokes modes, not 12");
}

TEST(a_mode_bound_to_the_wall_is_no_stokes_mode) {
    const lbeig_problem disk = with_bgk(problem_of(LBEIG_DISK, 20.1, 0.5, "mr1"), 2);
    for (lbeig_route route = LBEIG_ARNOLDI; route <= LBEIG_SHIFT_INVERT; route++) {
        lbeig_modes *modes = modes_of(disk, route, 3);
        assert_near(lbeig_modes_get(modes, 0)->z_re, 0.9820522990, 1e-10);
        assert_near(lbeig_modes_get(modes, 2)->z_re, 0.9674516243, 1e-10);
        assert_true(lbeig_modes_summary(modes)->wall_modes >= 14);
        lbeig_modes_destroy(modes);
    }
    assert_near(first_mode(disk).gamma, 14.634, 1e-3);
}

/* A random state gains norm here for a while, though the scheme is stable. */
TEST(a_transient_is_not_taken_for_instability) {
    const lbeig_problem ball = with_magic(problem_of(LBEIG_BALL, 3.3, 0.5, "bfl1"), 0.501, 0.1875);
    assert_near(first_mode(ball).gamma, 19.4868, 1e-4);
}

static double cylinder(void *context, const double p[3]) {
    (void)context;
    return 0.4 - hypot(p[0], p[1]);
}

TEST(lapack_gives_the_verdict_where_too_many_modes_survive) {
    lbeig_problem array = with_magic(problem_of(LBEIG_SHAPE, 20, 0.5, "bfl2"), 0.501, 0.1875);
    array.domain.level = cylinder;
    array.domain.periodic[0] = true;
    array.domain.periodic[1] = true;
    lbeig_stability found;
    lbeig_error error;
    assert_ok(lbeig_assess(&array, NULL, &found, NULL, &error), error);
    assert_int_equal(found.verdict, LBEIG_STABLE);
}

TEST(lapack_gives_the_refusal_where_too_many_modes_are_slow) {
    lbeig_problem lshape = problem_of(LBEIG_LSHAPE, 20, 0.5, "bfl1");
    lshape.collision.s_nu = 0.5;
    assert_resolves_only(lshape, LBEIG_AUTO, 1, "resolves 0 Stokes modes, not 1");
}

/* Reciprocity is exact with bounce-back, and close with other closures and collisions. */
TEST(reciprocity_gives_the_condition_numbers_of_the_left_vectors) {
    const lbeig_solver two_sided = {.tolerance = 1e-10, .left_vectors = true};
    for (int i = 0; closure_builtin(i); i++) {
        lbeig_problem problem = problem_of(LBEIG_SQUARE, 24, 0.7, "bb");
        problem.wall = closure_builtin(i);
        problem.collision.kind = i ? (lbeig_collision_kind)(i % 5) : LBEIG_TRT;
        problem.collision.s_e = 1.1;
        lbeig_modes *estimated = modes_of(problem, LBEIG_AUTO, 4);
        lbeig_modes *exact = NULL;
        lbeig_error error;
        assert_ok(lbeig_stokes(&problem, &two_sided, 4, &exact, &error), error);
        for (int k = 0; k < 4; k++) {
            assert_near(lbeig_modes_get(estimated, k)->condition /
                            lbeig_modes_get(exact, k)->condition,
                        1, i ? 0.1 : 1e-7);
        }
        lbeig_modes_destroy(estimated);
        lbeig_modes_destroy(exact);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zero_is_no_stokes_mode),
        cmocka_unit_test(a_mode_bound_to_the_wall_is_no_stokes_mode),
        cmocka_unit_test(a_transient_is_not_taken_for_instability),
        cmocka_unit_test(lapack_gives_the_verdict_where_too_many_modes_survive),
        cmocka_unit_test(lapack_gives_the_refusal_where_too_many_modes_are_slow),
        cmocka_unit_test(reciprocity_gives_the_condition_numbers_of_the_left_vectors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

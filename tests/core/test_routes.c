/* The three routes must agree with each other, from run to run and from thread to thread. */
#include "core/random_problems.h"
#include "study/class_search.h"
#include "support/faults.h"
#include "support/studies.h"

#include <pthread.h>

static void assert_routes_agree(lbeig_problem problem, int count) {
    lbeig_modes *dense = modes_of(problem, LBEIG_DENSE, count);
    for (lbeig_route route = LBEIG_AUTO; route < LBEIG_DENSE; route++) {
        lbeig_modes *modes = modes_of(problem, route, count);
        assert_true(route == LBEIG_AUTO || lbeig_modes_summary(modes)->route == route);
        assert_same_eigenvalues(modes, dense);
        lbeig_modes_destroy(modes);
    }
    lbeig_modes_destroy(dense);
}

TEST(routes_agree_on_sound) {
    for (int i = 0; closure_builtin(i); i++) {
        lbeig_problem problem = problem_of(LBEIG_TUBE, 40 + i, 0.15 + 0.1 * i, "bb");
        problem.wall = closure_builtin(i);
        problem.collision.s_nu = 1.9;
        problem.domain.side_xi[0][0] = i == 2 ? 0.8 : 0;
        assert_routes_agree(problem, 5);
    }
}

/* Bounce-back does not know where the walls are, so its modes must not move with them. */
TEST(high_sound_modes_keep_their_numbers_between_misplaced_walls) {
    lbeig_problem problem = with_bgk(problem_of(LBEIG_TUBE, 30, 0.5, "bb"), 0.52);
    lbeig_modes *expected = modes_of(problem, LBEIG_AUTO, 24);
    for (int i = 0; i < 2; i++) {
        problem.domain.xi = i ? 1 : 0.02;
        problem.domain.side_xi[0][0] = i ? 0.95 : 0.05;
        lbeig_modes *modes = modes_of(problem, LBEIG_AUTO, 24);
        assert_same_eigenvalues(modes, expected);
        lbeig_modes_destroy(modes);
    }
    lbeig_modes_destroy(expected);
}

/* dl is unstable here, which the filter must withstand. */
TEST(routes_agree_on_stokes_modes_for_every_closure_and_collision) {
    for (int i = 0; closure_builtin(i); i++) {
        lbeig_problem problem = problem_of(LBEIG_SQUARE, 9 + i % 2, 0.9 - 0.1 * i, "bb");
        problem.wall = closure_builtin(i);
        problem.collision.kind = (lbeig_collision_kind)(i % 5);
        problem.collision.s_e = 1.1;
        assert_routes_agree(problem, 6);
    }
}

TEST(routes_agree_on_other_domains) {
    lbeig_problem offset = problem_of(LBEIG_DISK, 4.3, 0.5, "bfl2");
    offset.domain.offset[0] = 0.3;
    assert_routes_agree(offset, 4);
    assert_routes_agree(problem_of(LBEIG_LSHAPE, 7, 0.7, "dl"), 2);
    assert_routes_agree(problem_of(LBEIG_CUBE, 4, 0.6, "cli"), 5);
    assert_routes_agree(problem_of(LBEIG_CHANNEL, 24, 0.6, "mr1"), 3);
}

/* Its one inner node has neither divergence nor curl, which rounding must not decide between. */
TEST(a_channel_of_three_nodes_keeps_its_plug_flows) {
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, 3, 0.8, "bfl1");
    problem.lattice = "D3Q19";
    problem.domain.size[2] = 4;
    for (lbeig_route route = LBEIG_AUTO; route <= LBEIG_DENSE; route++) {
        lbeig_modes *modes = modes_of(problem, route, 2);
        assert_near(lbeig_modes_get(modes, 0)->gamma, M_PI * M_PI, 0.5);
        assert_near(lbeig_modes_get(modes, 1)->gamma, lbeig_modes_get(modes, 0)->gamma, 1e-9);
        lbeig_modes_destroy(modes);
    }
}

/* One mode is sought in one class near its continuum value, and several are sought everywhere. */
TEST(the_short_cut_to_the_first_mode_finds_the_first_mode) {
    uint64_t seed = 10;
    for (int trial = 0; trial < 20; trial++) {
        lbeig_problem problem = problem_of(trial % 4 ? LBEIG_SQUARE : LBEIG_DISK,
                                           between(&seed, 8, 16), between(&seed, 0.1, 1), "bb");
        problem.collision = random_collision(&seed);
        problem.collision.s_nu = between(&seed, 0.9, 1.9);
        problem.wall = closure_builtin(trial % 6);
        lbeig_modes *several = modes_of(problem, LBEIG_AUTO, 3);
        assert_near(first_mode(problem).z_re, lbeig_modes_get(several, 0)->z_re, 1e-11);
        lbeig_modes_destroy(several);
    }
}

static lbeig_route route_taken(lbeig_problem problem, lbeig_route asked) {
    struct model *model = model_of(&problem);
    const lbeig_solver solver = {.route = asked, .tolerance = 1e-10};
    const struct strategy strategy = {.count = 1,
                                      .searches = 1,
                                      .filter = WINDOW_FILTER,
                                      .window = {.duration = 4, .stride = 1},
                                      .shift = 0.99};
    struct class_search search;
    lbeig_error error;
    assert_ok(class_search_init(&search, model, &whole_class, NULL, &solver, &error), error);
    const lbeig_route route = route_first(class_search_prepare(&search, strategy, true).routed);
    class_search_release(&search);
    model_destroy(model);
    return route;
}

/* The cube's dense matrix would have 48,000 rows. */
TEST(shift_invert_gives_way_to_the_filter_at_a_long_wall) {
    assert_int_equal(route_taken(problem_of(LBEIG_SQUARE, 40, 0.5, "bb"), LBEIG_SHIFT_INVERT),
                     LBEIG_SHIFT_INVERT);
    assert_int_equal(route_taken(problem_of(LBEIG_CUBE, 40, 0.5, "bb"), LBEIG_SHIFT_INVERT),
                     LBEIG_ARNOLDI);
}

struct job {
    lbeig_route route;
    double z;
};

static void *run_job(void *context) {
    struct job *job = context;
    const lbeig_problem problem = problem_of(LBEIG_DISK, 7.3, 0.5, "bfl1");
    lbeig_modes *modes = NULL;
    job->z = NAN;
    if (run_study(&problem, job->route, 4, &modes, NULL) == LBEIG_OK) {
        job->z = lbeig_modes_get(modes, 3)->z_re;
    }
    lbeig_modes_destroy(modes);
    return NULL;
}

TEST(runs_repeat_exactly_even_from_several_threads) {
    struct job alone[2] = {{.route = LBEIG_ARNOLDI}, {.route = LBEIG_SHIFT_INVERT}};
    run_job(&alone[0]);
    run_job(&alone[1]);
    struct job jobs[6];
    pthread_t threads[COUNT(jobs)];
    for (size_t i = 0; i < COUNT(jobs); i++) {
        jobs[i].route = alone[i % 2].route;
        assert_int_equal(pthread_create(&threads[i], NULL, run_job, &jobs[i]), 0);
    }
    for (size_t i = 0; i < COUNT(jobs); i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
        assert_near(jobs[i].z, alone[i % 2].z, 0);
    }
}

static int stop_at_third_call(void *calls, double fraction) {
    (void)fraction;
    return ++*(int *)calls == 3;
}

TEST(the_progress_function_can_stop_a_study) {
    int calls = 0;
    const lbeig_problem problem = lbeig_problem_defaults();
    const lbeig_solver solver = {LBEIG_AUTO, 1e-10, stop_at_third_call, .progress_context = &calls};
    lbeig_modes *modes = NULL;
    assert_int_equal(lbeig_stokes(&problem, &solver, 4, &modes, NULL), LBEIG_STOPPED);
    assert_int_equal(calls, 3);
    assert_null(modes);
}

struct attempt {
    lbeig_problem problem;
    lbeig_route route;
    int count;
};

static lbeig_status study_and_draw(const void *context, lbeig_error *error) {
    const struct attempt *attempt = context;
    lbeig_modes *modes = NULL;
    lbeig_fields *fields = NULL;
    TRY(run_study(&attempt->problem, attempt->route, attempt->count, &modes, error));
    const lbeig_status status = lbeig_modes_fields(modes, 0, &fields, error);
    lbeig_fields_destroy(fields);
    lbeig_modes_destroy(modes);
    return status;
}

TEST(any_allocation_may_fail) {
    const struct attempt attempts[] = {
        {problem_of(LBEIG_TUBE, 20, 0.3, "bfl2"), LBEIG_SHIFT_INVERT, 2},
        {problem_of(LBEIG_TUBE, 20, 0.3, "bfl2"), LBEIG_ARNOLDI, 1},
        {problem_of(LBEIG_SQUARE, 6, 0.3, "mr1"), LBEIG_SHIFT_INVERT, 2},
        {problem_of(LBEIG_DISK, 4.5, 0.3, "cli"), LBEIG_SHIFT_INVERT, 1},
        {problem_of(LBEIG_CHANNEL, 4, 0.5, "bb"), LBEIG_DENSE, 1},
    };
    for (size_t i = 0; i < COUNT(attempts); i++) {
        fail_each_allocation(study_and_draw, &attempts[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(routes_agree_on_sound),
        cmocka_unit_test(high_sound_modes_keep_their_numbers_between_misplaced_walls),
        cmocka_unit_test(routes_agree_on_stokes_modes_for_every_closure_and_collision),
        cmocka_unit_test(routes_agree_on_other_domains),
        cmocka_unit_test(a_channel_of_three_nodes_keeps_its_plug_flows),
        cmocka_unit_test(the_short_cut_to_the_first_mode_finds_the_first_mode),
        cmocka_unit_test(shift_invert_gives_way_to_the_filter_at_a_long_wall),
        cmocka_unit_test(runs_repeat_exactly_even_from_several_threads),
        cmocka_unit_test(the_progress_function_can_stop_a_study),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Run under mpirun: a team must find what one process finds, and fail as one. */
#include "ranks/ranks.h"
#include "study/mode_list.h"
#include "support/faults.h"
#include "support/flows.h"
#include "support/studies.h"

#include <stdio.h>

static void assert_fields_agree(const lbeig_modes *shared, const lbeig_modes *alone) {
    lbeig_fields *fields[2] = {NULL};
    lbeig_error error;
    assert_ok(lbeig_modes_fields(shared, 0, &fields[0], &error), error);
    assert_ok(lbeig_modes_fields(alone, 0, &fields[1], &error), error);
    const size_t cells = fields[0]->cells;
    assert_near(largest_difference(cells, fields[0]->amplitude, fields[1]->amplitude), 0, 1e-7);
    assert_near(largest_difference(cells, fields[0]->re.velocity[0], fields[1]->re.velocity[0]), 0,
                1e-7);
    lbeig_fields_destroy(fields[0]);
    lbeig_fields_destroy(fields[1]);
}

static lbeig_solver shared_solver(void) {
    lbeig_solver solver = lbeig_solver_defaults();
    solver.team = ranks_team();
    return solver;
}

static void assert_agrees_with_one_process(lbeig_problem problem, int count, bool is_divided) {
    lbeig_modes *alone = modes_of(problem, LBEIG_AUTO, count);
    lbeig_modes *shared = NULL;
    lbeig_error error;
    const lbeig_solver solver = shared_solver();
    assert_ok(lbeig_stokes(&problem, &solver, count, &shared, &error), error);
    assert_int_equal(shared->model->team != NULL, is_divided);
    for (int i = 0; i < count; i++) {
        assert_true(lbeig_modes_get(shared, i)->converged);
        assert_near(lbeig_modes_get(shared, i)->z_re, lbeig_modes_get(alone, i)->z_re, 1e-12);
    }
    assert_fields_agree(shared, alone);
    lbeig_modes_destroy(alone);
    lbeig_modes_destroy(shared);
}

/* A class has 7^3 nodes, which neither two nor three divides. mr1 reads across two of them, before
 * and after collision. */
TEST(a_cube_that_does_not_divide_evenly) {
    assert_agrees_with_one_process(problem_of(LBEIG_CUBE, 13, 0.3, "mr1"), 5, true);
}

TEST(curved_periodic_and_unstable_walls) {
    lbeig_problem ball = problem_of(LBEIG_BALL, 5.3, 0.5, "bfl2");
    ball.domain.offset[2] = 0.2;
    assert_agrees_with_one_process(ball, 1, true);
    lbeig_problem ring = problem_of(LBEIG_RECTANGLE, 17, 0.7, "cli");
    ring.domain.periodic[1] = true;
    assert_agrees_with_one_process(ring, 1, true);
    assert_agrees_with_one_process(problem_of(LBEIG_SQUARE, 17, 0.3, "dl"), 1, true);
}

TEST(a_tiny_grid_is_not_divided) {
    assert_agrees_with_one_process(problem_of(LBEIG_SQUARE, 5, 0.5, "bb"), 1, false);
}

TEST(a_failure_on_the_last_process_reaches_all) {
    const struct lbeig_team *team = ranks_team();
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 15, 0.3, "mr1");
    for (long spared = 0;; spared++) {
        lbeig_modes *modes = NULL;
        lbeig_error error;
        fail_allocation_after(team->rank == team->size - 1 ? spared : -1);
        const lbeig_solver solver = shared_solver();
        const lbeig_status status = lbeig_stokes(&problem, &solver, 1, &modes, &error);
        fail_allocation_after(-1);
        lbeig_modes_destroy(modes);
        if (status == LBEIG_OK) {
            assert_true(spared > 20);
            return;
        }
        check_status(status, LBEIG_NO_MEMORY, &error, "out of memory", __FILE__, __LINE__);
    }
}

/* Condition numbers come from the adjoint, whose halo runs backwards. */
TEST(a_team_finds_the_condition_numbers_of_a_flow) {
    const lbeig_problem problem = cavity(15, 0.1, 30, "mr1", 0.3);
    const lbeig_selection selection = {.count = 3};
    lbeig_solver solver = shared_solver();
    solver.left_vectors = true;
    lbeig_modes *shared = NULL, *alone = NULL;
    lbeig_error error;
    assert_ok(lbeig_spectrum(&problem, &solver, &selection, &shared, &error), error);
    solver.team = NULL;
    assert_ok(lbeig_spectrum(&problem, &solver, &selection, &alone, &error), error);
    assert_non_null(shared->model->team);
    for (int i = 0; i < selection.count; i++) {
        assert_near(lbeig_modes_get(shared, i)->z_re, lbeig_modes_get(alone, i)->z_re, 1e-11);
        assert_near(lbeig_modes_get(shared, i)->condition, lbeig_modes_get(alone, i)->condition,
                    1e-6);
    }
    lbeig_modes_destroy(shared);
    lbeig_modes_destroy(alone);
}

TEST(a_failure_in_newtons_method_reaches_all) {
    const struct lbeig_team *team = ranks_team();
    const lbeig_problem problem = cavity(12, 0.001, 0.1, "fullway", 0.5);
    const lbeig_solver solver = {LBEIG_AUTO, .tolerance = 1e-2, .team = team};
    for (long spared = 0;; spared++) {
        lbeig_steady *steady = NULL;
        lbeig_error error;
        fail_allocation_after(team->rank == team->size - 1 ? spared : -1);
        const lbeig_status status = lbeig_steady_solve(&problem, &solver, &steady, &error);
        fail_allocation_after(-1);
        lbeig_steady_destroy(steady);
        if (status == LBEIG_OK) {
            assert_true(spared > 40);
            return;
        }
        check_status(status, LBEIG_NO_MEMORY, &error, "out of memory", __FILE__, __LINE__);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cube_that_does_not_divide_evenly),
        cmocka_unit_test(curved_periodic_and_unstable_walls),
        cmocka_unit_test(a_tiny_grid_is_not_divided),
        cmocka_unit_test(a_failure_on_the_last_process_reaches_all),
        cmocka_unit_test(a_team_finds_the_condition_numbers_of_a_flow),
        cmocka_unit_test(a_failure_in_newtons_method_reaches_all),
    };
    if (ranks_start(NULL) != LBEIG_OK || !ranks_team() ||
        (!ranks_is_first() && !freopen("/dev/null", "w", stdout))) {
        return 1;
    }
    lbeig_set_threads(1);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    ranks_stop();
    return failures;
}

/* The rule and the option that docs/architecture.md adds, each in one place. Its collision is in
 * test_stages.c, and the row of the option is in additions/. */
#include "core/random_problems.h"

#include <lbeig/job.h>

static void upwind_terms(const struct cut_link *link, double k[TERM_COUNT]) {
    k[TERM_OUT0] = 2 * link->xi;
    k[TERM_OUT1] = 1 - 2 * link->xi;
}

static const lbeig_closure upwind = {"upwind", .coefficients = upwind_terms};

static double first_stokes_mode(const lbeig_problem *problem, lbeig_route route) {
    lbeig_solver solver = lbeig_solver_defaults();
    solver.route = route;
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_stokes(problem, &solver, 1, &modes, &error), error);
    const double z = lbeig_modes_get(modes, 0)->z_re;
    lbeig_modes_destroy(modes);
    return z;
}

/* Below xi = 1/2 it is the linear rule of Bouzidi, Firdaouss and Lallemand. */
TEST(a_new_rule_serves_every_solver) {
    lbeig_problem problem = problem_of(LBEIG_SQUARE, 10, 0.3, "bfl1");
    const double expected = first_stokes_mode(&problem, LBEIG_DENSE);
    problem.wall = &upwind;
    assert_near(first_stokes_mode(&problem, LBEIG_DENSE), expected, 1e-13);
    assert_near(first_stokes_mode(&problem, LBEIG_ARNOLDI), expected, 1e-11);
    assert_near(first_stokes_mode(&problem, LBEIG_SHIFT_INVERT), expected, 1e-11);
}

static lbeig_job *run_waves(const char *option, const char *values, lbeig_status expected) {
    lbeig_job *job = NULL;
    lbeig_error error;
    assert_ok(lbeig_job_create("dispersion", &job, &error), error);
    assert_ok(lbeig_job_set(job, "k", "0.5", &error), error);
    assert_ok(lbeig_job_set(job, option, values, &error), error);
    assert_int_equal(lbeig_job_run(job, NULL, &error), expected);
    return job;
}

TEST(a_new_option_is_swept_placed_shown_and_saved) {
    lbeig_job *added = run_waves("drift", "0:0.2:0.1", LBEIG_OK);
    lbeig_job *usual = run_waves("ux", "0:0.2:0.1", LBEIG_OK);
    const lbeig_table *rows = lbeig_job_rows(added), *expected = lbeig_job_rows(usual);
    assert_int_equal(lbeig_table_row_count(rows), 9);
    for (size_t row = 0; row < 9; row++) {
        assert_near(lbeig_table_number(rows, row, "drift"), lbeig_table_number(expected, row, "ux"),
                    0);
        assert_near(lbeig_table_number(rows, row, "speed"),
                    lbeig_table_number(expected, row, "speed"), 0);
    }
    const char *text = NULL;
    lbeig_error error;
    assert_ok(lbeig_job_text(added, LBEIG_CASE, &text, &error), error);
    assert_non_null(strstr(text, "drift = 0:0.2:0.1"));
    lbeig_job_destroy(added);
    lbeig_job_destroy(usual);
}

TEST(a_new_option_has_its_help_and_its_bounds) {
    lbeig_option option = {.name = ""};
    for (size_t i = 0; strcmp(option.name, "drift") != 0; i++) {
        assert_true(lbeig_command_option("stability", i, &option));
    }
    assert_string_equal(option.help, "a uniform flow along x, in (-1, 1)");
    lbeig_job_destroy(run_waves("drift", "2", LBEIG_BAD_INPUT));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_rule_serves_every_solver),
        cmocka_unit_test(a_new_option_is_swept_placed_shown_and_saved),
        cmocka_unit_test(a_new_option_has_its_help_and_its_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

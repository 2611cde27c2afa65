/* The referee is LAPACK on the plain kernel of the whole domain, with no use of symmetry. */
#include "core/plain_step.h"
#include "eigen/dense.h"
#include "support/problems.h"

#include <lbeig/stability.h>
#include <stdlib.h>

struct referee {
    size_t count;
    double complex z[1000];
};

static void consult(const lbeig_problem *problem, const double wave[3], struct referee *referee) {
    lbeig_error error;
    struct model *model = model_of(problem);
    struct sector sector;
    assert_ok(sector_init(&sector, model, NULL, &error), error);
    const size_t n = sector.order;
    double *matrix = calloc(2 * n * n, sizeof *matrix);
    assert_true(matrix && n <= COUNT(referee->z));
    plain_matrix(&sector, wave, wave != NULL, matrix);
    struct dense_solution solution;
    assert_ok(dense_solve(n, wave != NULL, matrix, NO_VECTORS, &solution, &error), error);
    referee->count = n;
    for (size_t i = 0; i < n; i++) {
        referee->z[i] = solution.right[i].z;
    }
    dense_solution_release(&solution);
    free(matrix);
    sector_release(&sector);
    model_destroy(model);
}

static double rank_of(const lbeig_selection *selection, double complex z) {
    return selection->is_near ? cabs(z - (selection->near_re + I * selection->near_im)) : -cabs(z);
}

/* Each mode uses up one of the referee's, and none that is left over comes before the last. */
static void expect(const lbeig_problem *problem, struct referee referee, lbeig_route route,
                   lbeig_selection selection, double tolerance) {
    const lbeig_solver solver = {.route = route, .tolerance = 1e-10};
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_spectrum(problem, &solver, &selection, &modes, &error), error);
    assert_int_equal(lbeig_modes_count(modes),
                     selection.count ? (size_t)selection.count : referee.count);
    double last = -INFINITY;
    for (int i = 0; i < lbeig_modes_count(modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        const double complex z = mode->z_re + I * mode->z_im;
        size_t nearest = 0;
        for (size_t j = 0; j < referee.count; j++) {
            nearest = cabs(referee.z[j] - z) < cabs(referee.z[nearest] - z) ? j : nearest;
        }
        assert_true(mode->converged && rank_of(&selection, z) > last - 1e-10);
        assert_near(cabs(referee.z[nearest] - z), 0, tolerance);
        referee.z[nearest] = referee.z[--referee.count];
        last = rank_of(&selection, z);
    }
    for (size_t j = 0; j < referee.count; j++) {
        assert_true(rank_of(&selection, referee.z[j]) > last - tolerance);
    }
    lbeig_modes_destroy(modes);
}

static lbeig_selection near(double complex z, int count) {
    return (lbeig_selection){count, true, creal(z), cimag(z), {0}};
}

static void expect_parts(const lbeig_problem *problem, const struct referee *referee) {
    expect(problem, *referee, LBEIG_AUTO, (lbeig_selection){.count = 9}, 1e-9);
    expect(problem, *referee, LBEIG_ARNOLDI, (lbeig_selection){.count = 6}, 1e-9);
    expect(problem, *referee, LBEIG_SHIFT_INVERT, near(1, 7), 1e-9);
    expect(problem, *referee, LBEIG_SHIFT_INVERT, near(-1, 4), 1e-9);
    expect(problem, *referee, LBEIG_SHIFT_INVERT, near(0.8 + 0.4 * I, 5), 1e-9);
}

TEST(a_bounce_back_box_at_awkward_rates) {
    const double taus[] = {0.8, 0.5001, 1};
    for (size_t i = 0; i < COUNT(taus); i++) {
        const lbeig_problem problem = with_bgk(problem_of(LBEIG_SQUARE, 8, 0.5, "bb"), taus[i]);
        struct referee referee;
        consult(&problem, NULL, &referee);
        expect(&problem, referee, LBEIG_AUTO, (lbeig_selection){0}, 1e-7);
        expect_parts(&problem, &referee);
    }
}

TEST(a_periodic_box_has_three_modes_at_one) {
    const lbeig_problem problem = with_bgk(problem_of(LBEIG_BULK, 9, 0.5, "bb"), 0.8);
    struct referee referee;
    consult(&problem, NULL, &referee);
    expect_parts(&problem, &referee);
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_ok(lbeig_spectrum(&problem, NULL, &(lbeig_selection){.count = 4}, &modes, &error),
              error);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(lbeig_modes_get(modes, i)->kind == LBEIG_KIND_CONSERVED, i < 3);
    }
    lbeig_modes_destroy(modes);
}

TEST(a_count_may_split_a_conjugate_pair) {
    const lbeig_problem problem = problem_of(LBEIG_TUBE, 50, 0.3, "bfl2");
    struct referee referee;
    consult(&problem, NULL, &referee);
    for (int count = 1; count <= 7; count++) {
        expect(&problem, referee, LBEIG_ARNOLDI, (lbeig_selection){.count = count}, 1e-9);
        expect(&problem, referee, LBEIG_SHIFT_INVERT, near(1, count), 1e-9);
    }
}

TEST(a_grid_smaller_than_the_subspace) {
    const lbeig_problem problem = problem_of(LBEIG_TUBE, 3, 0.3, "bfl1");
    struct referee referee;
    consult(&problem, NULL, &referee);
    for (int count = 1; count <= 9; count++) {
        expect(&problem, referee, LBEIG_ARNOLDI, (lbeig_selection){.count = count}, 1e-9);
        expect(&problem, referee, LBEIG_SHIFT_INVERT, near(1, count), 1e-9);
    }
}

TEST(nodes_on_a_mirror_add_no_zeros) {
    const lbeig_problem problem = with_bgk(problem_of(LBEIG_SQUARE, 7, 0.3, "cli"), 0.7);
    struct referee referee;
    consult(&problem, NULL, &referee);
    expect(&problem, referee, LBEIG_AUTO, (lbeig_selection){0}, 1e-7);
    expect(&problem, referee, LBEIG_SHIFT_INVERT, near(0, 3), 1e-7);
}

TEST(a_moving_channel_at_one_wave_number) {
    lbeig_problem problem = problem_of(LBEIG_CHANNEL, 21, 0.4, "dl");
    problem.velocity[0] = 0.1;
    lbeig_selection selection = near(1, 4);
    selection.wave[0] = 0.7;
    struct referee referee;
    consult(&problem, selection.wave, &referee);
    expect(&problem, referee, LBEIG_SHIFT_INVERT, selection, 1e-9);
    selection.is_near = false;
    expect(&problem, referee, LBEIG_ARNOLDI, selection, 1e-9);
}

TEST(bad_selections_are_refused) {
    const lbeig_problem problem = problem_of(LBEIG_TUBE, 5, 0.5, "bb");
    const lbeig_selection bad[] = {{.count = 16}, {.count = -1}, near(NAN, 1), {.wave = {1}}};
    const char *words[] = {"has 15 modes", "has 15 modes", "within", "periodic"};
    for (size_t i = 0; i < COUNT(bad); i++) {
        lbeig_modes *modes = NULL;
        lbeig_error error;
        assert_refused(lbeig_spectrum(&problem, NULL, &bad[i], &modes, &error), error, words[i]);
        assert_null(modes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bounce_back_box_at_awkward_rates),
        cmocka_unit_test(a_periodic_box_has_three_modes_at_one),
        cmocka_unit_test(a_count_may_split_a_conjugate_pair),
        cmocka_unit_test(a_grid_smaller_than_the_subspace),
        cmocka_unit_test(nodes_on_a_mirror_add_no_zeros),
        cmocka_unit_test(a_moving_channel_at_one_wave_number),
        cmocka_unit_test(bad_selections_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

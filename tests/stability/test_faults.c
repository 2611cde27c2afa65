#include "study/stability/stability.h"
#include "support/faults.h"
#include "support/problems.h"

#include <lbeig/callback.h>
#include <lbeig/dispersion.h>
#include <lbeig/growth.h>
#include <lbeig/reflection.h>

static lbeig_status assess(const void *problem, lbeig_error *error) {
    lbeig_stability stability;
    return lbeig_assess(problem, NULL, &stability, NULL, error);
}

static lbeig_status list_modes(const void *selection, lbeig_error *error) {
    const lbeig_problem problem = problem_of(LBEIG_CHANNEL, 11, 0.3, "bfl1");
    const lbeig_solver solver = {.route = LBEIG_ARNOLDI, .tolerance = 1e-10};
    lbeig_modes *modes = NULL;
    const lbeig_status status = lbeig_spectrum(&problem, &solver, selection, &modes, error);
    lbeig_modes_destroy(modes);
    return status;
}

static lbeig_status march(const void *problem, lbeig_error *error) {
    double growth = 0;
    const lbeig_status status = growth_probe(problem, &growth, error);
    return status != LBEIG_OK ? status
                              : lbeig_measure_growth(problem, NULL, (double[3]){3}, &growth, error);
}

static lbeig_status disperse(const void *problem, lbeig_error *error) {
    lbeig_branches branches;
    return lbeig_dispersion(problem, (double[3]){1}, (double[]){1e-3}, 1, &branches, error);
}

static lbeig_status expand(const void *problem, lbeig_error *error) {
    lbeig_series series;
    return lbeig_dispersion_series(problem, (double[3]){1}, 2, &series, error);
}

static lbeig_status assess_any_direction(const void *problem, lbeig_error *error) {
    lbeig_stability stability;
    const lbeig_question question = {.is_any_direction = true};
    return lbeig_assess_with(problem, NULL, &question, &stability, NULL, error);
}

static lbeig_status grow(const void *problem, lbeig_error *error) {
    const lbeig_growth_request request = {2, .times = (double[]){3, 1000}};
    lbeig_growth *growth = NULL;
    const lbeig_status status = lbeig_transient_growth(problem, NULL, &request, &growth, error);
    lbeig_growth_destroy(growth);
    return status;
}

static lbeig_status take_adjoint(const void *problem, lbeig_error *error) {
    const lbeig_solver solver = {.tolerance = 1e-10, .left_vectors = true};
    lbeig_modes *modes = NULL;
    lbeig_fields *fields = NULL;
    TRY(lbeig_spectrum(problem, &solver, &(lbeig_selection){.count = 1}, &modes, error));
    const lbeig_status status = lbeig_modes_fields(modes, 0, &fields, error);
    lbeig_fields_destroy(fields);
    lbeig_modes_destroy(modes);
    return status;
}

static int swap(void *context, const double *before, double *after) {
    (void)context;
    after[0] = before[1];
    after[1] = before[0] / 2;
    return 0;
}

static lbeig_status call_back(const void *step, lbeig_error *error) {
    lbeig_mode mode;
    lbeig_stability stability;
    const lbeig_status status = lbeig_step_modes(step, NULL, 1, &mode, NULL, error);
    return status != LBEIG_OK ? status : lbeig_step_assess(step, NULL, &stability, NULL, error);
}

enum {
    TUBE_NODES = 12
};

/* BGK on D1Q3 between two walls, on f[x][j] with the velocities 0, 1 and -1. */
static int step_tube(void *context, const double *before, double *after) {
    (void)context;
    for (size_t x = 0; x < TUBE_NODES; x++) {
        const double *f = before + 3 * x, rho = f[0] + f[1] + f[2], j = f[1] - f[2];
        const double gain = 1.25 * (rho / 3 + j * j / rho - f[1] - f[2]);
        after[3 * x] = f[0] - gain;
        after[x + 1 < TUBE_NODES ? 3 * x + 4 : 3 * x + 2] = f[1] + gain / 2;
        after[x > 0 ? 3 * x - 1 : 1] = f[2] + gain / 2;
    }
    return 0;
}

static lbeig_status study_own_step(const void *step, lbeig_error *error) {
    const lbeig_problem own = {.step = step},
                        model = with_bgk(problem_of(LBEIG_TUBE, TUBE_NODES, 0.5, "bb"), 0.8);
    lbeig_inspection *found = NULL;
    TRY(assess(&own, error));
    TRY(lbeig_step_inspect(step, &found, error));
    assert_near(found->nu, 0.1, 1e-8);
    lbeig_inspection_destroy(found);
    TRY(lbeig_step_compare(step, &model, &found, error));
    assert_int_equal(found->finding_count, 0);
    lbeig_inspection_destroy(found);
    return LBEIG_OK;
}

static lbeig_status study_side(const void *problem, lbeig_error *error) {
    lbeig_stability stability;
    TRY(lbeig_assess_with(problem, NULL, &(lbeig_question){true, .wave = {0, 3}}, &stability, NULL,
                          error));
    assert_int_equal(stability.verdict, LBEIG_UNSTABLE);
    return lbeig_reflection(problem, &(lbeig_sound){0.1, 0}, 1, &(lbeig_reflected){0}, error);
}

TEST(any_allocation_may_fail) {
    lbeig_problem line = bulk_bgk(0.7, 0.5);
    line.lattice = "D1Q3";
    const lbeig_problem tube = problem_of(LBEIG_TUBE, 90, 0.3, "bfl1");
    const lbeig_problem channel = problem_of(LBEIG_CHANNEL, 3, 0.1, "dl");
    fail_each_allocation(assess, &line);
    fail_each_allocation(assess, &tube);
    fail_each_allocation(list_modes, &(lbeig_selection){.count = 1, .wave = {2}});
    fail_each_allocation(list_modes, &(lbeig_selection){1, true, 1, 0, {0}});
    fail_each_allocation(march, &channel);
    fail_each_allocation(grow, &channel);
    fail_each_allocation(take_adjoint, &channel);
    fail_each_allocation(disperse, &line);
    fail_each_allocation(expand, &line);
    fail_each_allocation(assess_any_direction, &line);
    const lbeig_problem half = problem_of(LBEIG_HALF_SPACE, 0, 0.1, "dl");
    fail_each_allocation(study_side, &half);
    double rest[3 * TUBE_NODES];
    for (size_t i = 0; i < COUNT(rest); i++) {
        rest[i] = i % 3 ? 1. / 6 : 2. / 3;
    }
    fail_each_allocation(study_own_step,
                         &(lbeig_step){COUNT(rest), step_tube, NULL, rest, "xj", {TUBE_NODES, 3}});
    fail_each_allocation(call_back, &(lbeig_step){.size = 2, .function = swap});
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_allocation_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Newton's method with GMRES, against the direct solver. */
#include "base/vector.h"
#include "operator/step.h"
#include "study/steady/newton.h"
#include "support/faults.h"
#include "support/flows.h"

#include <string.h>

static lbeig_steady *solved_by(lbeig_problem problem, lbeig_route route, double tolerance) {
    const lbeig_solver solver = {route, .tolerance = tolerance};
    lbeig_steady *steady = NULL;
    lbeig_error error;
    assert_ok(lbeig_steady_solve(&problem, &solver, &steady, &error), error);
    assert_int_equal(steady->route, route);
    return steady;
}

static void assert_solvers_agree(lbeig_problem problem) {
    lbeig_steady *direct = solved_by(problem, LBEIG_SHIFT_INVERT, 1e-15);
    lbeig_steady *krylov = solved_by(problem, LBEIG_ARNOLDI, 1e-15);
    assert_int_equal(krylov->factorisations, 0);
    assert_near(krylov->residual, 0, 2e-14);
    assert_near(krylov->mass_drift, direct->mass_drift, 1e-15);
    for (size_t i = 0; i < direct->fields->cells * (size_t)direct->state.q; i++) {
        assert_near(krylov->state.populations[i], direct->state.populations[i], 1e-12);
    }
    lbeig_steady_destroy(direct);
    lbeig_steady_destroy(krylov);
}

/* A hollow ball, off the centre. What it encloses is a sealed pocket. */
static double outside_shell(void *context, const double p[3]) {
    (void)context;
    return 0.25 - fabs(hypot(hypot(p[0] - 0.05, p[1] + 0.1), p[2]) - 0.5);
}

static lbeig_problem medium(const char *lattice, int n, const char *wall, double force) {
    lbeig_problem problem = problem_of(LBEIG_SHAPE, n, 0.5, wall);
    problem.lattice = lattice;
    problem.domain.level = outside_shell;
    problem.domain.periodic[0] = problem.domain.periodic[1] = true;
    problem.domain.periodic[2] = lattice[1] == '3';
    problem.force[0] = force;
    return problem;
}

TEST(both_solvers_find_the_same_closed_flows) {
    assert_solvers_agree(cavity(16, 0.1, 100, "bb", 0.5));
    assert_solvers_agree(cavity(12, 0.1, 10, "mr1", 0.3));
    assert_solvers_agree(cavity(10, 0.1, 30, "fullway", 0.5));
    lbeig_problem incompressible = cavity(12, 0.1, 30, "bfl1", 0.3);
    incompressible.collision.equilibrium = LBEIG_EQUILIBRIUM_INCOMPRESSIBLE;
    assert_solvers_agree(incompressible);
}

/* With node rules at this viscosity the state is unstable, so no march would find it. */
TEST(both_solvers_find_the_same_open_flows) {
    assert_solvers_agree(through(0.8, "bb", "anti-bounce-back"));
    assert_solvers_agree(through(0.52, "zou-he", "zou-he"));
}

/* The strong force leaves the Jacobian at rest of no use after the first correction. */
TEST(both_solvers_find_the_same_flow_past_a_sealed_pocket) {
    assert_solvers_agree(medium("D2Q9", 20, "bb", 1e-6));
    assert_solvers_agree(medium("D2Q9", 20, "bfl1", 1e-6));
    assert_solvers_agree(medium("D2Q9", 20, "bb", 1e-3));
    assert_solvers_agree(medium("D3Q19", 7, "bb", 1e-6));
}

/* Here mr1 has a Jordan block at z = 1, through which rounding can change the direct solver's flux
 * by 0.5 %. The true one is in proportion to the force. */
TEST(a_neutral_mode_is_not_left_to_rounding) {
    const lbeig_problem problem = medium("D2Q9", 20, "mr1", 1e-8);
    lbeig_steady *weak = steady_of(problem);
    lbeig_steady *strong = solved_by(medium("D2Q9", 20, "mr1", 1e-7), LBEIG_ARNOLDI, 1e-10);
    assert_near(strong->through_flow / weak->through_flow, 10, 1e-6);
    lbeig_steady_destroy(weak);
    lbeig_steady_destroy(strong);
}

/* On the way there, a correction raises the defect above any before it. */
TEST(a_rise_of_the_defect_is_not_taken_for_divergence) {
    lbeig_problem problem = cavity(12, 0.1, 2000, "bb", 0.5);
    problem.collision.kind = LBEIG_BGK;
    lbeig_steady *direct = solved_by(problem, LBEIG_SHIFT_INVERT, 1e-10);
    lbeig_steady *krylov = solved_by(problem, LBEIG_ARNOLDI, 1e-10);
    assert_near(krylov->psi_min, direct->psi_min, 1e-6);
    lbeig_steady_destroy(direct);
    lbeig_steady_destroy(krylov);
}

/* This scheme is stable at rest, but barely damped. */
TEST(a_stall_is_reported_and_gives_no_state) {
    lbeig_problem problem = cavity(10, 0.1, 1e5, "bb", 0.5);
    problem.collision.kind = LBEIG_BGK;
    const lbeig_solver solver = {LBEIG_ARNOLDI, .tolerance = 1e-10};
    lbeig_steady *steady = NULL;
    lbeig_error error;
    assert_int_equal(lbeig_steady_solve(&problem, &solver, &steady, &error), LBEIG_NOT_CONVERGED);
    assert_null(steady);
    assert_non_null(strstr(error.message, "GMRES stalled"));
}

static double flux_error_at(lbeig_problem problem, double tolerance) {
    lbeig_steady *exact = solved_by(problem, LBEIG_SHIFT_INVERT, 1e-10);
    lbeig_steady *steady = solved_by(problem, LBEIG_ARNOLDI, tolerance);
    const double error = steady->through_flow / exact->through_flow - 1;
    assert_true(steady->residual > 10 * exact->residual);
    lbeig_steady_destroy(steady);
    lbeig_steady_destroy(exact);
    return error;
}

TEST(the_error_of_a_flux_is_the_tolerance_and_with_bb_its_square) {
    for (int digits = 2; digits <= 4; digits++) {
        const double tolerance = pow(10, -digits);
        assert_near(flux_error_at(medium("D2Q9", 40, "bfl1", 1e-8), tolerance), 0, tolerance);
        assert_near(flux_error_at(medium("D2Q9", 40, "bb", 1e-8), tolerance), 0,
                    tolerance * tolerance);
    }
}

/* Random discs in a long box, which takes the coarse grid. Valid until the next call. */
static lbeig_problem long_sample(uint64_t seed, const char *sides) {
    enum {
        LENGTH = 270,
        WIDTH = 20
    };
    static unsigned char mask[WIDTH][LENGTH];
    memset(mask, 1, sizeof mask);
    for (int disc = 0; disc < 40; disc++) {
        const double x = LENGTH * (0.5 + random_uniform(&seed) / 2);
        const double y = WIDTH * (0.5 + random_uniform(&seed) / 2);
        for (int row = 0; row < WIDTH; row++) {
            for (int column = 0; column < LENGTH; column++) {
                mask[row][column] &= hypot(column - x, row - y) > 3;
            }
        }
    }
    lbeig_problem problem = problem_of(LBEIG_MASK, 0, 0.5, "bb");
    problem.domain = (lbeig_domain){LBEIG_MASK, .size = {LENGTH, WIDTH}, .xi = 0.5,
                                    .periodic = {true}, .mask = *mask};
    problem.side_wall[LBEIG_SIDE_BOTTOM] = lbeig_closure_find(sides);
    problem.side_wall[LBEIG_SIDE_TOP] = lbeig_closure_find(sides);
    problem.force[0] = 1e-8;
    return problem;
}

TEST(the_coarse_grid_and_mirrors_change_no_result) {
    assert_solvers_agree(long_sample(1, "bb"));
    assert_solvers_agree(long_sample(2, "slip"));
    assert_near(flux_error_at(long_sample(3, "slip"), 1e-3), 0, 1e-5);
}

static void assert_packed_power(const struct linop *packed, const struct linop *step, int steps) {
    const struct polynomial power = polynomial_power(0, 0.99, steps);
    double *x = allocate(3 * step->order, sizeof *x);
    assert_non_null(x);
    double *ours = x + step->order, *theirs = ours + step->order;
    lbeig_error error;
    random_fill(&(uint64_t){1}, step->order, x);
    assert_ok(linop_polynomial(packed, &power, x, ours, &error), error);
    assert_ok(linop_polynomial(step, &power, x, theirs, &error), error);
    for (size_t i = 0; i < step->order; i++) {
        assert_near(ours[i], theirs[i], 2e-6);
    }
    free(x);
}

TEST(the_packed_step_is_the_step_in_single_precision) {
    static const char *const lattices[] = {"D2Q9", "D3Q15", "D3Q19", "D3Q27"};
    for (size_t i = 0; i < sizeof lattices / sizeof *lattices; i++) {
        lbeig_problem problem = medium(lattices[i], 11, "bb", 0);
        problem.domain.periodic[1] = false;
        struct model *model = NULL;
        struct sector sector;
        struct linop packed, step;
        lbeig_error error;
        assert_ok(model_create(NULL, &problem, &model, &error), error);
        assert_true(packed_step_suits(model));
        assert_ok(sector_init(&sector, model, NULL, &error), error);
        assert_ok(packed_step_create(&sector, &packed, &error), error);
        assert_ok(step_create(&sector, NULL, &step, &error), error);
        assert_packed_power(&packed, &step, 2);
        assert_packed_power(&packed, &step, 5);
        linop_release(&packed);
        linop_release(&step);
        sector_release(&sector);
        model_destroy(model);
    }
}

TEST(auto_takes_gmres_in_3d_and_the_direct_solver_in_2d) {
    const lbeig_problem problems[] = {medium("D2Q9", 64, "bb", 1e-8),
                                      medium("D3Q19", 20, "bb", 1e-8)};
    for (int i = 0; i < 2; i++) {
        lbeig_steady *steady = steady_of(problems[i]);
        assert_int_equal(steady->route, i ? LBEIG_ARNOLDI : LBEIG_SHIFT_INVERT);
        lbeig_steady_destroy(steady);
    }
}

static int stop_soon(void *calls, double fraction) {
    (void)fraction;
    return ++*(int *)calls > 3;
}

/* Factors would be quicker here, and would take over 4 GB. */
TEST(auto_takes_gmres_for_a_large_picture) {
    enum {
        SIDE = 1500,
        GRAIN = 100
    };
    static unsigned char mask[SIDE * SIDE];
    for (int cell = 0; cell < SIDE * SIDE; cell++) {
        mask[cell] = cell % GRAIN < 20 || cell / SIDE % GRAIN < 20;
    }
    lbeig_problem problem = problem_of(LBEIG_MASK, 0, 0.5, "bb");
    problem.domain = (lbeig_domain){LBEIG_MASK, .size = {SIDE, SIDE}, .xi = 0.5,
                                    .periodic = {true, true}, .mask = mask};
    problem.force[0] = 1e-8;
    const lbeig_solver solver = lbeig_solver_defaults();
    struct model *model = NULL;
    struct newton newton;
    lbeig_error error;
    assert_ok(model_create(NULL, &problem, &model, &error), error);
    assert_ok(
        newton_init(&newton, &problem, model, &solver, true, &(struct newton_tally){0}, &error),
        error);
    assert_true(newton_is_matrix_free(&newton));
    assert_true(krylov_solver.cost(model, true).bytes < 1500 * (double)model->domain.nodes);
    newton_release(&newton);
    model_destroy(model);
}

TEST(the_progress_function_stops_gmres) {
    const lbeig_problem problem = cavity(12, 0.1, 10, "bb", 0.5);
    int calls = 0;
    const lbeig_solver solver = {LBEIG_ARNOLDI, 1e-10, stop_soon, .progress_context = &calls};
    lbeig_steady *steady = NULL;
    assert_int_equal(lbeig_steady_solve(&problem, &solver, &steady, NULL), LBEIG_STOPPED);
    assert_int_equal(calls, 4);
}

static lbeig_status find_steady(const void *problem, lbeig_error *error) {
    const lbeig_solver solver = {LBEIG_ARNOLDI, .tolerance = 1e-3};
    lbeig_steady *steady = NULL;
    const lbeig_status status = lbeig_steady_solve(problem, &solver, &steady, error);
    assert_true((steady != NULL) == (status == LBEIG_OK));
    lbeig_steady_destroy(steady);
    return status;
}

TEST(every_allocation_may_fail) {
    const lbeig_problem problems[] = {medium("D2Q9", 8, "bb", 1e-6),
                                      cavity(4, 0.05, 1, "zou-he", 0.5)};
    fail_each_allocation(find_steady, &problems[0]);
    fail_each_allocation(find_steady, &problems[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_solvers_find_the_same_closed_flows),
        cmocka_unit_test(both_solvers_find_the_same_open_flows),
        cmocka_unit_test(both_solvers_find_the_same_flow_past_a_sealed_pocket),
        cmocka_unit_test(a_neutral_mode_is_not_left_to_rounding),
        cmocka_unit_test(a_rise_of_the_defect_is_not_taken_for_divergence),
        cmocka_unit_test(a_stall_is_reported_and_gives_no_state),
        cmocka_unit_test(the_error_of_a_flux_is_the_tolerance_and_with_bb_its_square),
        cmocka_unit_test(the_coarse_grid_and_mirrors_change_no_result),
        cmocka_unit_test(the_packed_step_is_the_step_in_single_precision),
        cmocka_unit_test(auto_takes_gmres_in_3d_and_the_direct_solver_in_2d),
        cmocka_unit_test(auto_takes_gmres_for_a_large_picture),
        cmocka_unit_test(the_progress_function_stops_gmres),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

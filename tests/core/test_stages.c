/* A collision that reads its neighbours is one function. Every operator must follow from it. */
#include "core/blended.h"
#include "core/plain_step.h"
#include "core/random_problems.h"
#include "operator/resolvent/resolvent.h"
#include "operator/step.h"
#include "study/steady/steady.h"

static struct model *blended_model(const lbeig_problem *problem) {
    struct model *model = NULL;
    lbeig_error error;
    assert_ok(model_create(NULL, problem, &model, &error), error);
    model->collision.collide = blended;
    assert_ok(collision_compile(&model->collision, &error), error);
    assert_int_equal(model->collision.stage_count, 3);
    model_find_symmetries(model);
    if (model_needs_base(model)) {
        const lbeig_solver solver = {.route = LBEIG_SHIFT_INVERT};
        assert_ok(model_find_base(model, problem, &solver, NULL, &(struct newton_tally){0}, &error),
                  error);
    }
    return model;
}

/* The step, its adjoint and its resolvents against the rows of its matrix. */
static void check_operators(const struct sector *sector, const double *wave, uint64_t *seed) {
    struct linop step, plain = plain_step(sector, wave);
    lbeig_error error;
    assert_ok(step_create(sector, wave, &step, &error), error);
    const size_t n = linop_length(&step);
    double *x = random_vectors(seed, 3, n), *y = x + n, *z = y + n;
    const struct polynomial cube = polynomial_power(0.2, 0.7, 3);
    for (int is_adjoint = 0; is_adjoint < 2; is_adjoint++) {
        const struct linop fast = is_adjoint ? linop_adjoint(&step) : step;
        const struct linop slow = is_adjoint ? linop_adjoint(&plain) : plain;
        linop_polynomial(&fast, &cube, x, y, NULL);
        linop_polynomial(&slow, &cube, x, z, NULL);
        assert_near(largest_difference(n, y, z), 0, 1e-13 * fmax(vector_largest(n, z), 1));
        for (int is_band = 0; is_band < 1 + (sector->order < 500); is_band++) {
            struct linop inverse;
            const struct resolvent_request request = {sector, wave, .shift = 1.5};
            assert_ok((is_band ? banded_resolvent : dissection_resolvent)
                          .create(&request, &inverse, &error),
                      error);
            const struct linop applied = is_adjoint ? linop_adjoint(&inverse) : inverse;
            linop_apply(&applied, x, y, NULL);
            linop_apply(&fast, y, z, NULL);
            vector_add(n, -1.5, y, z);
            assert_near(largest_difference(n, x, z), 0, 1e-11 * fmax(vector_largest(n, y), 1));
            linop_release(&inverse);
        }
    }
    free(x);
    linop_release(&step);
    linop_release(&plain);
}

/* The step of a sector against differences of the nonlinear step on the whole domain. */
static void check_jacobian(const struct sector *sector, uint64_t *seed) {
    const struct model *model = sector->model;
    const size_t q = (size_t)model->lattice.q, n = sector->order;
    struct simulation flow;
    lbeig_error error;
    assert_ok(simulation_init(&flow, model, &error), error);
    double *x = random_vectors(seed, 3, n), *once = x + n, *twice = once + n, f[MAX_Q];
    multiply_by_rows(sector, NULL, false, x, once);
    multiply_by_rows(sector, NULL, false, once, twice);
    for (int sign = -1; sign <= 1; sign += 2) {
        for (struct walk at = sector_walk(&flow.sector); at.is_valid;
             sector_advance(&flow.sector, &at)) {
            sector_populations(sector, once, at.x, f);
            for (size_t j = 0; j < q; j++) {
                flow.state[at.node * q + j] =
                    (model->base ? base_state(model, at.cell)[j] : 0) + sign * 1e-6 * f[j];
            }
        }
        assert_ok(simulation_advance(&flow, 1, &error), error);
        for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
            const size_t node = sector_node(&flow.sector, box_cell(model->domain.size, at.node.x));
            twice[at.index] -= sign * flow.state[node * q + (size_t)at.j] / 2e-6;
        }
    }
    assert_near(vector_largest(n, twice), 0, 1e-7);

    free(x);
    simulation_release(&flow);
}

static void check_problem(const lbeig_problem *problem, uint64_t *seed) {
    struct model *model = blended_model(problem);
    struct sector sector = random_sector(seed, model);
    check_operators(&sector, NULL, seed);
    check_operators(&sector, (double[]){0.3 * model->domain.periodic[0], 0, 0}, seed);
    check_jacobian(&sector, seed);
    sector_release(&sector);
    model_destroy(model);
}

TEST(every_operator_follows_the_stages_at_a_uniform_state) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 60; trial++) {
        const lbeig_problem problem = with_bgk(random_problem(&seed), between(&seed, 0.55, 2));
        if (domain_dimension(&problem.domain) < 3 || trial % 10 == 0) {
            check_problem(&problem, &seed);
        }
    }
}

TEST(every_operator_follows_the_stages_about_a_flow) {
    static const char *const walls[] = {"bb",      "mr1",        "zou-he", "extrapolation",
                                        "fullway", "regularised"};
    uint64_t seed = 2;
    for (size_t i = 0; i < 2 * COUNT(walls); i++) {
        lbeig_problem problem = with_bgk(
            problem_of(i % 2 ? LBEIG_SQUARE : LBEIG_CHANNEL, 7 + (int)i % 3, 0.4, walls[i / 2]),
            0.9);
        problem.side_flow[LBEIG_SIDE_TOP].velocity[0] = 0.05;
        problem.side_flow[LBEIG_SIDE_BOTTOM].velocity[0] = 0.05;
        problem.force[0] = 1e-3;
        check_problem(&problem, &seed);
    }
}

TEST(the_stages_keep_the_mirrors_and_give_the_symbol_of_a_wave) {
    const lbeig_problem square = problem_of(LBEIG_SQUARE, 9, 0.5, "bb");
    struct model *model = blended_model(&square);
    assert_true(model->mirror[0] && model->mirror[1] && model->swap[0][1]);
    model_destroy(model);
    lbeig_problem node = bulk_bgk(0.7, 0.1);
    node.domain.n = 1;
    model = blended_model(&node);
    struct sector sector;
    lbeig_error error;
    assert_ok(sector_init(&sector, model, NULL, &error), error);
    const double wave[3] = {0.7, -1.9};
    double complex symbol[9][9], matrix[9][9] = {{0}};
    bulk_matrix(model, wave, *symbol);
    plain_matrix(&sector, wave, true, (double *)matrix);
    for (int i = 0; i < 81; i++) {
        assert_near(cabs(symbol[i / 9][i % 9] - matrix[i % 9][i / 9]), 0, 1e-14);
    }
    sector_release(&sector);
    model_destroy(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_operator_follows_the_stages_at_a_uniform_state),
        cmocka_unit_test(every_operator_follows_the_stages_about_a_flow),
        cmocka_unit_test(the_stages_keep_the_mirrors_and_give_the_symbol_of_a_wave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Nested dissection where it is most at risk: waves, awkward shifts, threads and lack of memory. */
#include "core/undoing.h"
#include "support/faults.h"
#include "support/referee.h"

#include <lbeig/solver.h>
#include <omp.h>

struct setting {
    struct model *model;
    struct sector sector;
    struct resolvent_request request;
};

static void set_up(struct setting *setting, const lbeig_problem *problem, double complex shift) {
    lbeig_error error;
    setting->model = model_of(problem);
    assert_ok(sector_init(&setting->sector, setting->model, NULL, &error), error);
    setting->request = (struct resolvent_request){.sector = &setting->sector, .shift = shift};
}

static void tear_down(struct setting *setting) {
    sector_release(&setting->sector);
    model_destroy(setting->model);
}

/* A third of the cells are solid, which seals many pockets. Valid until the next call. */
static lbeig_problem porous(uint64_t *seed, int side, const char *wall) {
    static unsigned char mask[100 * 100];
    for (int i = 0; i < side * side; i++) {
        mask[i] = one_of(seed, 3) > 0;
    }
    lbeig_problem problem = problem_of(LBEIG_MASK, side, 0.5, wall);
    problem.domain = (lbeig_domain){.kind = LBEIG_MASK, .size = {side, side}, .mask = mask};
    return problem;
}

static lbeig_problem random_duct(uint64_t *seed) {
    lbeig_problem problem = problem_of(LBEIG_BOX, 1, between(seed, 0.05, 1), "bb");
    problem.lattice = lattice_name(2 + one_of(seed, 3));
    problem.collision = random_collision(seed);
    problem.wall = random_closure(seed, false);
    for (int axis = 0; axis < 3; axis++) {
        problem.domain.size[axis] = 2 + one_of(seed, 6);
    }
    const int along = one_of(seed, 3);
    problem.domain.size[along] = 1 + one_of(seed, 3) / 2 * 2;
    problem.domain.periodic[along] = true;
    problem.velocity[along] = 0.1;
    return problem;
}

TEST(it_inverts_the_step_of_a_wave_along_a_duct) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 40; trial++) {
        const lbeig_problem problem = random_duct(&seed);
        struct model *model = model_of(&problem);
        struct sector sector = random_sector(&seed, model);
        double wave[3];
        for (int axis = 0; axis < 3; axis++) {
            wave[axis] = problem.domain.periodic[axis] ? between(&seed, -3, 3) : 0;
        }
        const struct resolvent_request request = {
            &sector,
            wave,
            .shift = cexp(I * between(&seed, -3, 3)),
        };
        check_resolvent(&dissection_resolvent, &request, &seed);
        sector_release(&sector);
        model_destroy(model);
    }
}

/* A solve for the image of a state, which has no part along a neutral mode to hide behind. */
static void check_image_restored(const struct linop *resolvent, const struct linop *step,
                                 double shift, uint64_t *seed) {
    const int n = (int)step->order;
    double *x = random_vectors(seed, 3, step->order);
    double *b = x + n, *residual = b + n;
    linop_apply(step, x, b, NULL);
    cblas_daxpy(n, -shift, x, 1, b, 1);
    linop_apply(resolvent, b, x, NULL);
    linop_apply(step, x, residual, NULL);
    cblas_daxpy(n, -shift, x, 1, residual, 1);
    assert_near(largest_difference(step->order, residual, b), 0, 1e-11);
    free(x);
}

static void check_real_shift(const lbeig_problem *problem, double shift, uint64_t *seed) {
    struct setting setting;
    struct linop resolvent, step;
    lbeig_error error;
    set_up(&setting, problem, shift);
    assert_ok(dissection_resolvent.create(&setting.request, &resolvent, &error), error);
    step = plain_step(&setting.sector, NULL);
    check_image_restored(&resolvent, &step, shift, seed);
    const struct linop adjoints[] = {linop_adjoint(&resolvent), linop_adjoint(&step)};
    check_image_restored(&adjoints[0], &adjoints[1], shift, seed);
    linop_release(&resolvent);
    linop_release(&step);
    tear_down(&setting);
}

TEST(a_shift_beside_neutral_modes_costs_no_accuracy) {
    uint64_t seed = 2;
    for (int side = 3; side < 30; side += 2) {
        const lbeig_problem square = with_bgk(problem_of(LBEIG_SQUARE, side, 0.5, "bb"), 0.51);
        const lbeig_problem pockets = porous(&seed, side, "bb");
        check_real_shift(&square, 1 + 1e-9, &seed);
        check_real_shift(&pockets, 1 + 1e-9, &seed);
        check_real_shift(&pockets, -1 - 1e-9, &seed);
    }
}

/* It changes with each real eigenvalue that lies beyond the shift. */
TEST(the_sign_of_the_determinant_is_that_of_the_spectrum) {
    static struct referee referee;
    const struct resolvent_method *methods[] = {&dissection_resolvent, &banded_resolvent};
    uint64_t seed = 5;
    for (int trial = 0; trial < 12; trial++) {
        const lbeig_problem problem = porous(&seed, 9, "bb");
        const double shift = between(&seed, 0.7, 1);
        referee_consult(&referee, &problem);
        int sign = 1;
        for (size_t i = 0; i < referee.count; i++) {
            sign *= cimag(referee.z[i]) == 0 && creal(referee.z[i]) > shift ? -1 : 1;
        }
        struct setting setting;
        struct linop resolvent;
        lbeig_error error;
        set_up(&setting, &problem, shift);
        assert_ok(methods[trial % 2]->create(&setting.request, &resolvent, &error), error);
        assert_int_equal(resolvent.sign, sign);
        linop_release(&resolvent);
        tear_down(&setting);
        referee_release(&referee);
    }
}

TEST(the_step_may_be_unstable) {
    uint64_t seed = 3;
    lbeig_problem problem = with_bgk(problem_of(LBEIG_RECTANGLE, 1, 0.5, "bb"), 0.501);
    problem.domain.size[0] = problem.domain.size[1] = 24;
    problem.domain.periodic[0] = true;
    problem.velocity[0] = 0.5;
    check_real_shift(&problem, 1 + 1e-9, &seed);
}

/* Unrefined, the residuals at these shifts are far above what is allowed. */
TEST(refinement_mends_a_shift_well_inside_the_unit_circle) {
    uint64_t seed = 4;
    const lbeig_problem problem = with_bgk(problem_of(LBEIG_SQUARE, 24, 0.5, "bb"), 0.6);
    check_real_shift(&problem, 0.3, &seed);
    check_real_shift(&problem, -0.25, &seed);
}

TEST(a_breakdown_is_reported) {
    static const double shifts[] = {0, 1e-300, 1e-9, 0.05};
    const lbeig_problem problem = with_bgk(problem_of(LBEIG_DISK, 12, 0.5, "bb"), 0.6);
    for (size_t i = 0; i < COUNT(shifts); i++) {
        struct setting setting;
        struct linop resolvent;
        lbeig_error error;
        set_up(&setting, &problem, shifts[i]);
        check_status(dissection_resolvent.create(&setting.request, &resolvent, &error),
                     LBEIG_NOT_CONVERGED, &error, "singular", __FILE__, __LINE__);
        tear_down(&setting);
    }
}

TEST(after_a_breakdown_another_method_takes_over) {
    uint64_t seed = 5;
    const lbeig_problem problem = with_bgk(problem_of(LBEIG_DISK, 12, 0.5, "bb"), 0.6);
    struct setting setting;
    struct linop resolvent, step;
    lbeig_error error;
    set_up(&setting, &problem, 0.05);
    assert_ptr_equal(resolvent_method_for(&setting.request), &dissection_resolvent);
    assert_ok(resolvent_create(&setting.request, &resolvent, &error), error);
    step = plain_step(&setting.sector, NULL);
    check_undone(&resolvent, &step, setting.request.shift, &seed);
    linop_release(&resolvent);
    linop_release(&step);
    tear_down(&setting);
}

/* The solution for x, and after it that of the adjoint. */
static lbeig_status solve_both_ways(const struct resolvent_request *request, const double *x,
                                    double *y) {
    struct linop resolvent;
    TRY(resolvent_create(request, &resolvent, NULL));
    const struct linop adjoint = linop_adjoint(&resolvent);
    linop_apply(&resolvent, x, y, NULL);
    linop_apply(&adjoint, x, y + linop_length(&resolvent), NULL);
    linop_release(&resolvent);
    return LBEIG_OK;
}

TEST(threads_change_nothing_but_rounding) {
    uint64_t seed = 6;
    const lbeig_problem problem = porous(&seed, 100, "bfl1");
    struct setting setting;
    set_up(&setting, &problem, 1.05);
    const size_t order = setting.sector.order;
    double *x = random_vectors(&seed, 5, order);
    double *alone = x + order, *shared = alone + 2 * order;
    const int allowed = omp_get_max_threads();
    lbeig_set_threads(1);
    assert_int_equal(solve_both_ways(&setting.request, x, alone), LBEIG_OK);
    lbeig_set_threads(3);
    assert_int_equal(solve_both_ways(&setting.request, x, shared), LBEIG_OK);
    assert_near(largest_difference(2 * order, alone, shared), 0, 1e-12);

    lbeig_status status = LBEIG_OK;
#pragma omp parallel num_threads(3)
    if (omp_get_thread_num() == omp_get_num_threads() - 1) {
        status = solve_both_ways(&setting.request, x, shared);
    }
    assert_int_equal(status, LBEIG_OK);
    assert_near(largest_difference(2 * order, alone, shared), 0, 1e-12);
    lbeig_set_threads(allowed);
    free(x);
    tear_down(&setting);
}

static lbeig_status create_and_release(const void *request, lbeig_error *error) {
    struct linop resolvent;
    TRY(dissection_resolvent.create(request, &resolvent, error));
    linop_release(&resolvent);
    return LBEIG_OK;
}

/* The larger is shared among threads, which allocate for themselves. */
TEST(every_allocation_may_fail) {
    uint64_t seed = 7;
    const int allowed = omp_get_max_threads();
    lbeig_set_threads(2);
    for (int side = 8; side <= 100; side += 92) {
        const lbeig_problem problem = porous(&seed, side, "bb");
        struct setting setting;
        set_up(&setting, &problem, 1.05);
        fail_each_allocation(create_and_release, &setting.request);
        tear_down(&setting);
    }
    lbeig_set_threads(allowed);
}

static const struct resolvent_method *method_of(lbeig_problem problem, const int parity[3],
                                                const double *wave) {
    struct model *model = model_of(&problem);
    struct sector sector;
    lbeig_error error;
    assert_ok(sector_init(&sector, model, parity, &error), error);
    const struct resolvent_method *method =
        resolvent_method_for(&(struct resolvent_request){&sector, wave, .shift = 1.01});
    sector_release(&sector);
    model_destroy(model);
    return method;
}

TEST(each_method_is_chosen_where_it_is_fastest) {
    uint64_t seed = 8;
    const int quarter[3] = {1, 1, 0};
    const double wave[3] = {0.1, 0, 0};
    lbeig_problem torus = problem_of(LBEIG_RECTANGLE, 1, 0.5, "bb");
    torus.domain.size[0] = torus.domain.size[1] = 256;
    torus.domain.periodic[0] = torus.domain.periodic[1] = true;
    assert_ptr_equal(method_of(torus, NULL, NULL), &dissection_resolvent);
    assert_ptr_equal(method_of(torus, NULL, wave), &dissection_resolvent);
    assert_ptr_equal(method_of(porous(&seed, 100, "bb"), NULL, NULL), &dissection_resolvent);
    assert_ptr_equal(method_of(problem_of(LBEIG_SQUARE, 64, 0.5, "bb"), quarter, NULL),
                     &cosine_resolvent);
    assert_ptr_equal(method_of(problem_of(LBEIG_CHANNEL, 64, 0.5, "bb"), NULL, wave),
                     &banded_resolvent);
}

TEST(standing_waves_are_never_chosen_for_a_flow_that_is_not_uniform) {
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 64, 0.5, "bb");
    struct model *model = model_of(&problem);
    struct sector sector;
    lbeig_error error;
    model->base = allocate(1, sizeof *model->base);
    assert_ok(sector_init(&sector, model, (int[]){1, 1, 0}, &error), error);
    const struct resolvent_request request = {.sector = &sector, .shift = 1.01};
    assert_ptr_equal(resolvent_method_for(&request), &dissection_resolvent);
    sector_release(&sector);
    model_destroy(model);
}

TEST(a_block_is_solved_as_its_vectors_are) {
    for (int trial = 0; trial < 4; trial++) {
        const lbeig_problem problem = problem_of(LBEIG_DISK, 34.3, 0.5, "mr1");
        struct setting setting;
        struct linop resolvent;
        lbeig_error error;
        set_up(&setting, &problem, trial & 1 ? cexp(0.1 * I) : 1.001);
        assert_ok(dissection_resolvent.create(&setting.request, &resolvent, &error), error);
        const struct linop op = trial & 2 ? linop_adjoint(&resolvent) : resolvent;
        assert_non_null(op.apply_block);
        const size_t length = linop_length(&op), all = LINOP_BLOCK * length;
        uint64_t seed = 8;
        double *x = random_vectors(&seed, 3, all);
        linop_apply_many(&op, LINOP_BLOCK, x, x + all, NULL);
        for (size_t first = 0; first < all; first += length) {
            linop_apply(&op, x + first, x + 2 * all + first, NULL);
        }
        assert_near(largest_difference(all, x + all, x + 2 * all), 0, 1e-10);
        free(x);
        linop_release(&resolvent);
        tear_down(&setting);
    }
}

TEST(rough_factors_have_the_errors_of_single_precision_at_any_scale) {
    for (int trial = 0; trial < 4; trial++) {
        const lbeig_problem problem = problem_of(LBEIG_DISK, 18.3, 0.5, "bfl2");
        struct setting setting;
        struct linop ops[2];
        lbeig_error error;
        set_up(&setting, &problem, trial & 1 ? 1.01 * cexp(0.1 * I) : 1.01);
        uint64_t seed = 9;
        const size_t length = (1 + (trial & 1)) * setting.sector.order;
        double *x = random_vectors(&seed, 3, length);
        vector_scale(length, trial & 2 ? 1e-60 : 1, x);
        for (size_t is_rough = 0; is_rough < 2; is_rough++) {
            setting.request.may_be_rough = is_rough;
            assert_ok(dissection_resolvent.create(&setting.request, &ops[is_rough], &error), error);
            assert_int_equal(ops[is_rough].is_rough, is_rough);
            const struct linop op = trial & 2 ? linop_adjoint(&ops[is_rough]) : ops[is_rough];
            linop_apply(&op, x, x + (1 + is_rough) * length, NULL);
        }
        assert_int_equal(ops[0].sign, ops[1].sign);
        assert_near(largest_difference(length, x + length, x + 2 * length) /
                        vector_largest(length, x + length),
                    0, 1e-4);
        free(x);
        linop_release(&ops[0]);
        linop_release(&ops[1]);
        tear_down(&setting);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_inverts_the_step_of_a_wave_along_a_duct),
        cmocka_unit_test(a_shift_beside_neutral_modes_costs_no_accuracy),
        cmocka_unit_test(the_sign_of_the_determinant_is_that_of_the_spectrum),
        cmocka_unit_test(the_step_may_be_unstable),
        cmocka_unit_test(refinement_mends_a_shift_well_inside_the_unit_circle),
        cmocka_unit_test(a_breakdown_is_reported),
        cmocka_unit_test(after_a_breakdown_another_method_takes_over),
        cmocka_unit_test(threads_change_nothing_but_rounding),
        cmocka_unit_test(every_allocation_may_fail),
        cmocka_unit_test(each_method_is_chosen_where_it_is_fastest),
        cmocka_unit_test(standing_waves_are_never_chosen_for_a_flow_that_is_not_uniform),
        cmocka_unit_test(a_block_is_solved_as_its_vectors_are),
        cmocka_unit_test(rough_factors_have_the_errors_of_single_precision_at_any_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

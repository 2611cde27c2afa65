/* Plane waves in the bulk: their radius, and their branches. */
#include "base/vector.h"
#include "eigen/dense.h"
#include "operator/sector.h"
#include "study/waves/waves.h"
#include "support/problems.h"

#include <lbeig/dispersion.h>

static double lapack_radius(const struct model *model, const double wave[3]) {
    double complex matrix[MAX_Q * MAX_Q];
    bulk_matrix(model, wave, matrix);
    struct dense_solution solution;
    lbeig_error error;
    assert_ok(dense_solve((size_t)model->lattice.q, true, (double *)matrix, NO_VECTORS, &solution,
                          &error),
              error);
    double radius = 0;
    for (size_t i = 0; i < solution.order; i++) {
        radius = fmax(radius, cabs(solution.right[i].z));
    }
    dense_solution_release(&solution);
    return radius;
}

/* Half the wave vectors are multiples of pi / 2, where eigenvalues are multiple. */
TEST(the_quick_radius_is_that_of_lapack) {
    uint64_t seed = 1;
    for (int i = 0; i < 50; i++) {
        lbeig_problem problem = bulk_bgk(0.6, i < 25 ? 0 : 0.3 * random_uniform(&seed));
        problem.lattice = lattice_name(i % 5);
        problem.domain.n = 1;
        problem.collision = (lbeig_collision){i / 5 % 5, 1.4 + 0.59 * random_uniform(&seed),
                                              1 + 0.9 * random_uniform(&seed), 1.6, .s_eps = 1.5};
        struct model *model = model_of(&problem);
        double waves[30];
        double radii[10];
        for (int j = 0; j < 30; j++) {
            const double turns = 2 * random_uniform(&seed);
            waves[j] = (j / 3 % 2 ? turns : round(turns)) * M_PI / 2;
        }
        lbeig_error error;
        assert_ok(bulk_radii(&problem, 10, waves, radii, &error), error);
        for (int j = 0; j < 10; j++) {
            assert_near(radii[j], lapack_radius(model, waves + 3 * j), 1e-12);
        }
        model_destroy(model);
    }
}

TEST(the_quick_radius_survives_a_cycle_and_zero) {
    static const double complex cycle_and_zero[2][4][4] = {{{0, 2}, {0, 0, 2}, {0, 0, 0, 2}, {2}}};
    struct small_batch batch;
    if (!small_batch_init(&batch, 4, 2, false)) {
        abort();
    }
    memcpy(batch.matrices, cycle_and_zero, sizeof cycle_and_zero);
    assert_true(small_eigen_portable(&batch));
    for (int i = 0; i < 4; i++) {
        assert_near(cabs(cpow(batch.values[i], 4) - 16), 0, 1e-13);
        assert_near(cabs(batch.values[4 + i]), 0, 1e-14);
    }
    free(batch.work);
}

TEST(every_instruction_set_finds_left_and_right_vectors) {
    uint64_t seed = 2;
    for (int n = 1; n <= 40; n++) {
        struct small_batch batch;
        if (!small_batch_init(&batch, n, 2, true)) {
            abort();
        }
        random_fill(&seed, (size_t)4 * n * n, (double *)batch.matrices);
        assert_true((n % 2 ? small_eigen : small_eigen_portable)(&batch));
        for (int i = 0; i < n * n; i++) {
            double complex entry = 0;
            for (int a = n; a < 2 * n; a++) {
                entry += batch.right[a * n + i / n] * batch.values[a] * batch.left[a * n + i % n];
            }
            assert_near(cabs(entry - batch.matrices[n * n + i]), 0, 1e-12);
        }
        free(batch.work);
    }
}

TEST(long_waves_obey_navier_stokes) {
    for (int i = 0; i < 5; i++) {
        lbeig_problem problem = bulk_bgk(0.7, 0.02);
        problem.lattice = lattice_name(i);
        const int dimension = problem.lattice[1] - '0';
        const double direction[3] = {3, dimension > 1, dimension > 2 ? -2 : 0};
        lbeig_branches branches;
        lbeig_error error;
        assert_ok(lbeig_dispersion(&problem, direction, (double[]){0.01}, 1, &branches, &error),
                  error);
        for (int b = 0; b <= dimension; b++) {
            const lbeig_wave *wave = &branches.waves[b];
            assert_int_equal(wave->kind, b < 2 ? LBEIG_KIND_ACOUSTIC : LBEIG_KIND_SHEAR);
            assert_near(wave->speed, wave->reference_speed, 1e-5);
            assert_near(wave->attenuation / wave->reference_attenuation, 1, 0.06);
            assert_true(wave->residual < 1e-13);
        }
        assert_int_equal(branches.waves[dimension + 1].kind, LBEIG_KIND_KINETIC);
    }
}

/* At tau = 1 the shear wave along an axis has z = (2 + cos k) / 3, which crosses sound in modulus.
 */
TEST(a_branch_is_followed_however_coarse_the_list) {
    const lbeig_problem problem = bulk_bgk(1, 0);
    const double k[] = {3, 0.5, 2};
    lbeig_branches branches[3];
    lbeig_error error;
    assert_ok(lbeig_dispersion(&problem, (double[]){1, 0, 0}, k, 3, branches, &error), error);
    for (int i = 0; i < 3; i++) {
        assert_near(branches[i].waves[2].z_re, (2 + cos(k[i])) / 3, 1e-13);
    }
    assert_refused(lbeig_dispersion(&problem, (double[3]){0}, k, 3, branches, &error), error,
                   "direction");
    assert_refused(lbeig_dispersion(&problem, (double[3]){1}, (double[]){0}, 1, branches, &error),
                   error, "wave number");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_quick_radius_is_that_of_lapack),
        cmocka_unit_test(the_quick_radius_survives_a_cycle_and_zero),
        cmocka_unit_test(every_instruction_set_finds_left_and_right_vectors),
        cmocka_unit_test(long_waves_obey_navier_stokes),
        cmocka_unit_test(a_branch_is_followed_however_coarse_the_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

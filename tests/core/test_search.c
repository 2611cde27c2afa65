/* The eigensolvers on an operator whose spectrum is written down. */
#include "eigen/arnoldi.h"
#include "eigen/dense.h"
#include "eigen/search.h"
#include "support/testing.h"

#define ORDER 200

/* Block upper triangular, and not normal: 1 three times, 0.9 exp(+-i) twice, then values up to
 * 0.8. The complex version is turned by exp(i / 2). */
struct model_matrix {
    bool is_complex;
    double poison;
    lbeig_status (*hook)(lbeig_error *error);
};

static lbeig_status multiply(void *context, const double *x, double *y, lbeig_error *error) {
    const struct model_matrix *self = context;
    const bool is_complex = self->is_complex;
    for (size_t i = 0; i < ORDER; i++) {
        const double complex own = vector_get(x, is_complex, i);
        double complex value = i < 3 ? own : 0.8 * (double)i / ORDER * own;
        if (i >= 4 && i < 8) {
            const double complex partner = (i % 2 ? 1 : -1) * vector_get(x, is_complex, i ^ 1);
            value = 0.9 * (cos(1) * own + sin(1) * partner);
        }
        value += i < 8 ? vector_get(x, is_complex, i + 100) : 0;
        vector_set(y, is_complex, i, value * (is_complex ? cexp(0.5 * I) : 1) + self->poison);
    }
    return self->hook ? self->hook(error) : LBEIG_OK;
}

static lbeig_status search_down_to(struct model_matrix matrix, double modulus, int at_a_time,
                                   struct spectrum *found, lbeig_error *error) {
    const struct linop op = {ORDER, matrix.is_complex, &matrix, .apply = multiply};
    const lbeig_solver solver = lbeig_solver_defaults();
    struct search search = {.op = &op,
                            .solver = &solver,
                            .transform.filter = polynomial_power(0, 1, 3),
                            .tolerance = solver.tolerance,
                            .spare = USUAL_SPARE,
                            .most_applications = INFINITY};
    lbeig_status status = LBEIG_OK;
    while (status == LBEIG_OK && !search_covers(&search, pow(modulus, 3))) {
        search.is_whole = !search_has_room(&search, at_a_time);
        if (search.is_whole) {
            spectrum_release(&search.spectrum);
            status = dense_spectrum(&op, false, &search.spectrum, error);
        } else {
            status = search_extend(&search, at_a_time, error);
        }
    }
    if (found) {
        *found = search.spectrum;
        search.spectrum = (struct spectrum){0};
    }
    search_release(&search);
    return status;
}

static int multiplicity(const struct spectrum *spectrum, double complex z) {
    int count = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        count += cabs(spectrum->pairs[i].z - z) < 1e-9 && spectrum->pairs[i].residual < 1e-10;
    }
    return count;
}

/* The last size is more than ARPACK could be asked for. */
TEST(every_copy_of_a_multiple_eigenvalue_is_found) {
    static const int at_a_time[] = {1, 2, 4, 7, ORDER};
    for (size_t i = 0; i < 2 * COUNT(at_a_time); i++) {
        const struct model_matrix matrix = {.is_complex = i % 2};
        const double complex turn = matrix.is_complex ? cexp(0.5 * I) : 1;
        struct spectrum found;
        lbeig_error error;
        assert_ok(search_down_to(matrix, 0.85, at_a_time[i / 2], &found, &error), error);
        assert_int_equal(multiplicity(&found, turn), 3);
        assert_int_equal(multiplicity(&found, turn * 0.9 * cexp(I)), 2);
        assert_int_equal(multiplicity(&found, turn * 0.9 * cexp(-I)), 2);
        spectrum_release(&found);
    }
}

TEST(a_false_pair_shows_in_its_residual) {
    struct model_matrix matrix = {0};
    const struct linop op = {ORDER, false, &matrix, .apply = multiply};
    double vector[ORDER] = {5};
    struct spectrum spectrum = {0};
    lbeig_error error;
    assert_ok(spectrum_add(&spectrum, &op, &(struct eigenpair){.z = 0.75, .re = vector}, &error),
              error);
    assert_near(spectrum.pairs[0].residual, 0.25, 1e-15);
    spectrum_release(&spectrum);
}

TEST(a_nan_never_reaches_arpack_or_lapack) {
    const struct model_matrix matrix = {.poison = NAN};
    assert_int_equal(search_down_to(matrix, 0.85, 2, NULL, NULL), LBEIG_NOT_CONVERGED);
    assert_int_equal(search_down_to(matrix, 0.85, ORDER, NULL, NULL), LBEIG_NOT_CONVERGED);
}

static lbeig_status search_again(lbeig_error *error) {
    return search_down_to((struct model_matrix){0}, 0.85, 2, NULL, error);
}

TEST(a_nested_iteration_is_refused_and_harms_no_later_one) {
    lbeig_error error;
    const struct model_matrix nesting = {.hook = search_again};
    assert_refused(search_down_to(nesting, 0.85, 2, NULL, &error), error, "inside a callback");
    assert_ok(search_again(&error), error);
}

TEST(sizes_past_32_bits_are_refused) {
    lbeig_error error;
    assert_ok(arnoldi_check_size(7e8, 20, "N", &error), error);
    assert_refused(arnoldi_check_size(8e8, 20, "N", &error), error, "32-bit");
    assert_refused(arnoldi_check_size(1e6, 3e4, "N", &error), error, "32-bit");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_copy_of_a_multiple_eigenvalue_is_found),
        cmocka_unit_test(a_false_pair_shows_in_its_residual),
        cmocka_unit_test(a_nan_never_reaches_arpack_or_lapack),
        cmocka_unit_test(a_nested_iteration_is_refused_and_harms_no_later_one),
        cmocka_unit_test(sizes_past_32_bits_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

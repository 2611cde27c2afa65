/* Withholding threads from the pthread variant of OpenBLAS, whose thread count is mocked here. */
#include "base/threads.h"
#include "support/testing.h"

#include <cblas.h>
#include <lbeig/lbeig.h>
#include <pthread.h>

#define ORDER 400

static int blas_threads = 4;

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
int __wrap_openblas_get_parallel(void) {
    return OPENBLAS_THREAD;
}

int __wrap_openblas_get_num_threads(void) {
    return blas_threads;
}

void __wrap_openblas_set_num_threads(int count) {
    blas_threads = count;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

TEST(small_work_is_confined_and_large_work_is_not) {
    assert_false(threads_withhold(1e9));
    assert_int_equal(blas_threads, 4);
    const bool withheld = threads_withhold(10);
    assert_int_equal(blas_threads, 1);
    threads_release(withheld);
    assert_int_equal(blas_threads, 4);
}

static void *withhold_briefly(void *unused) {
    threads_release(threads_withhold(10));
    return unused;
}

TEST(the_last_caller_to_release_restores_the_count) {
    const bool withheld = threads_withhold(10);
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, withhold_briefly, NULL), 0);
    assert_int_equal(pthread_join(other, NULL), 0);
    assert_int_equal(blas_threads, 1);
    threads_release(withheld);
    assert_int_equal(blas_threads, 4);
}

static int decay(void *confined_calls, const double *x, double *y) {
    *(int *)confined_calls += blas_threads != 4;
    for (int i = 0; i < ORDER; i++) {
        y[i] = x[i] / (i + 2);
    }
    return 0;
}

TEST(a_step_of_the_user_keeps_its_threads) {
    int confined_calls = 0;
    const lbeig_step step = {.size = ORDER, .function = decay, .context = &confined_calls};
    const lbeig_solver solver = {.route = LBEIG_ARNOLDI, .tolerance = 1e-10};
    lbeig_mode mode;
    lbeig_error error;
    assert_ok(lbeig_step_modes(&step, &solver, 1, &mode, NULL, &error), error);
    assert_int_equal(confined_calls, 0);
    assert_int_equal(blas_threads, 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_work_is_confined_and_large_work_is_not),
        cmocka_unit_test(the_last_caller_to_release_restores_the_count),
        cmocka_unit_test(a_step_of_the_user_keeps_its_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

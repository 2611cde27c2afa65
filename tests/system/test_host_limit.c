/* The library in a host program whose address space is limited. OpenBLAS starts with one thread. */
#include "base/memory.h"
#include "support/studies.h"

#include <omp.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

static void leave_room(double bytes) {
    FILE *file = fopen("/proc/self/statm", "r");
    char line[128] = "";
    assert_true(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_AS, &limit), 0);
    limit.rlim_cur = (rlim_t)(strtod(line, NULL) * (double)sysconf(_SC_PAGESIZE) + bytes);
    assert_int_equal(setrlimit(RLIMIT_AS, &limit), 0);
}

TEST(a_study_is_refused_without_room_for_a_buffer) {
    leave_room(60e6);
    const lbeig_problem problem = problem_of(LBEIG_SQUARE, 32, 0.5, "bb");
    lbeig_modes *modes = NULL;
    lbeig_error error;
    assert_refused(run_study(&problem, LBEIG_AUTO, 1, &modes, &error), error, "ulimit -v or -d");
}

TEST(threads_without_room_are_given_up) {
    leave_room(200e6);
    omp_set_num_threads(8);
    assert_near(first_mode(problem_of(LBEIG_SQUARE, 32, 0.5, "bb")).gamma, 52.34, 0.5);
    assert_int_equal(omp_get_max_threads(), 1);
    lbeig_set_threads(8);
    assert_int_equal(omp_get_max_threads(), 1);
}

TEST(the_buffers_do_not_count_as_available) {
    leave_room(200e6);
    lbeig_set_threads(1);
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_AS, &limit), 0);
    assert_true(memory_limit() < (double)limit.rlim_cur - 128e6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_study_is_refused_without_room_for_a_buffer),
        cmocka_unit_test(threads_without_room_are_given_up),
        cmocka_unit_test(the_buffers_do_not_count_as_available),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

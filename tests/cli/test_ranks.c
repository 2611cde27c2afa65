/* The program under mpirun, which is what LBEIG names here; LBEIG_PROGRAM is the program. */
#include "program.h"

#include <stdlib.h>

#define UNEVEN "stokes --domain cube --N 13,14 --xi 0.3 --wall mr1 --modes 4"

static const char *program(void) {
    return getenv("LBEIG_PROGRAM");
}

static int occurrences(const char *text, const char *words) {
    int count = 0;
    for (text = strstr(text, words); text; text = strstr(text + 1, words)) {
        count++;
    }
    return count;
}

TEST(two_and_three_ranks_print_the_serial_result_once) {
    const char *serial = lbeig_csv("-n 1 %s " UNEVEN, program());
    for (int ranks = 2; ranks <= 3; ranks++) {
        const char *shared = lbeig_csv("-n %d %s " UNEVEN, ranks, program());
        assert_int_equal(csv_rows(shared), 8);
        for (size_t row = 0; row < 8; row++) {
            assert_near(csv_number(shared, row, "z_re"), csv_number(serial, row, "z_re"), 1e-12);
            assert_string_equal(csv_text(shared, row, "status"), "ok");
        }
    }
}

TEST(one_rank_writes_the_files) {
    const struct run run = lbeig("-n 2 %s stokes --N 17 -o rows.csv --fields flow.csv", program());
    assert_int_equal(run.status, 0);
    assert_int_equal(csv_rows(read_file("rows.csv")), 1);
    assert_int_equal(csv_rows(read_file("flow.csv")), 17 * 17);
    assert_int_equal(count_files(), 2);
}

static void assert_one_message(struct run run, int status, const char *words) {
    assert_int_equal(run.status, status);
    assert_int_equal(occurrences(run.err, "lbeig: "), 1);
    assert_contains(run.err, words);
}

TEST(an_error_ends_every_rank_with_one_message) {
    assert_one_message(lbeig("-n 3 %s stokes --xi 2", program()), 2, "--xi");
    assert_one_message(lbeig("-n 2 %s stokes -o missing/rows.csv", program()), 1, "cannot write");
    assert_one_message(lbeig("-n 2 %s acoustic", program()), 2, "without mpirun");
    assert_one_message(lbeig("-n 2 %s stokes --solver dense", program()), 2, "arnoldi");
}

/* A script gives one rank other arguments, since `mpirun A : B` can crash in Open MPI 5. */
TEST(an_error_of_the_last_rank_alone_is_reported) {
    write_file("last.sh", "[ $OMPI_COMM_WORLD_RANK = 2 ] && set -- \"$@\" --mask missing.png\n"
                          "exec \"$@\"\n");
    assert_one_message(lbeig("-n 3 sh last.sh %s stokes", program()), 2, "missing.png");
}

/* Without the variables that only mpirun sets, the ranks are started as by `srun --mpi=pmix`. */
TEST(ranks_that_know_only_their_pmix_rank_work_together) {
    const char *launch = "env -u OMPI_COMM_WORLD_RANK -u OMPI_COMM_WORLD_SIZE";
    const char *rows = lbeig_csv("-n 2 %s %s stokes --N 17", launch, program());
    assert_int_equal(csv_rows(rows), 1);
    assert_one_message(lbeig("-n 2 %s %s acoustic", launch, program()), 2, "without mpirun");
    assert_int_equal(csv_rows(lbeig_csv("-n 1 %s %s acoustic --N 20,30 --wall bb --xi 0.5 --s-nu 1",
                                        launch, program())),
                     2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_and_three_ranks_print_the_serial_result_once),
        cmocka_unit_test(one_rank_writes_the_files),
        cmocka_unit_test(an_error_ends_every_rank_with_one_message),
        cmocka_unit_test(an_error_of_the_last_rank_alone_is_reported),
        cmocka_unit_test(ranks_that_know_only_their_pmix_rank_work_together),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

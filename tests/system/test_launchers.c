/* What the variables of each launcher say about this process. */
#include "ranks/ranks.h"
#include "support/testing.h"

#include <stdlib.h>

static void expect_launcher(const char *rank, const char *size) {
    setenv(rank, "0", 1);
    assert_int_equal(ranks_read_launcher(), 0);
    assert_true(ranks_is_first());
    setenv(rank, "2", 1);
    assert_int_equal(ranks_read_launcher(), 0);
    setenv(rank, "0", 1); /* as MPI does when it starts alone */
    assert_false(ranks_is_first());
    setenv(rank, "2", 1);
    setenv(size, "3", 1);
    assert_int_equal(ranks_read_launcher(), 3);
    assert_false(ranks_is_first());
    unsetenv(rank);
    unsetenv(size);
}

TEST(only_rank_0_is_first_with_or_without_a_size) {
    expect_launcher("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
    expect_launcher("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE");
    expect_launcher("PMI_RANK", "PMI_SIZE");
    expect_launcher("PMI_ID", "PMI_SIZE");
    expect_launcher("PMIX_RANK", "SLURM_STEP_NUM_TASKS");
}

TEST(a_slurm_task_without_mpi_is_alone) {
    setenv("SLURM_PROCID", "1", 1);
    setenv("SLURM_STEP_NUM_TASKS", "4", 1);
    assert_int_equal(ranks_read_launcher(), 1);
    assert_true(ranks_is_first());
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_rank_0_is_first_with_or_without_a_size),
        cmocka_unit_test(a_slurm_task_without_mpi_is_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

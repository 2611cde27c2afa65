/* The program under mpirun, which is what LBEIG names here; LBEIG_PROGRAM is the program. */
#include "program.h"

#include <stdio.h>
#include <stdlib.h>

#define UNEVEN "stokes --domain cube --N 13,14 --xi 0.3 --wall mr1 --modes 4"

static const char *program(void) {
    return getenv("LBEIG_PROGRAM");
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

/* Runs on 2 and 3 ranks. The numbers of the first columns, and the texts of the second, must be
 * those of one process. */
static void assert_as_serial(const char *arguments, const char *const *numbers, double tolerance,
                             const char *const *texts) {
    const char *serial = lbeig_csv("-n 1 %s %s", program(), arguments);
    for (int ranks = 2; ranks <= 3; ranks++) {
        const char *shared = lbeig_csv("-n %d %s %s", ranks, program(), arguments);
        assert_int_equal(csv_rows(shared), csv_rows(serial));
        for (size_t row = 0; row < csv_rows(serial); row++) {
            for (const char *const *name = numbers; *name; name++) {
                assert_near(csv_number(shared, row, *name), csv_number(serial, row, *name),
                            tolerance);
            }
            for (const char *const *name = texts; *name; name++) {
                assert_string_equal(csv_text(shared, row, *name), csv_text(serial, row, *name));
            }
        }
    }
}

#define COLUMNS(...) ((const char *const[]){__VA_ARGS__, NULL})

TEST(ranks_find_the_modes_and_the_verdict_at_rest) {
    assert_as_serial("modes --N 19,20 --wall mr1 --xi 0.3 --modes 4",
                     COLUMNS("z_re", "z_im", "error_bound"), 1e-12, COLUMNS("kind", "status"));
    assert_as_serial("stability --N 20 --wall bfl2,dl --xi 0.5", COLUMNS("radius", "error_bound"),
                     1e-10, COLUMNS("verdict", "kind", "neutral", "place"));
}

TEST(ranks_find_the_steady_state) {
    assert_as_serial("steady --flow cavity --N 16 --Re 60 --wall mr1,fullway,zou-he --tol 1e-13",
                     COLUMNS("u_max", "psi_min", "mass_drift"), 1e-11, COLUMNS("status"));
    assert_as_serial("steady --flow forced --N 12 --shape 0.2-abs(sqrt(x^2+y^2+z^2)-0.6) "
                     "--wall bb,bfl2 --force 1e-5 --solver krylov",
                     COLUMNS("permeability", "porosity", "drag", "u_max"), 1e-8,
                     COLUMNS("sealed_pockets", "status"));
}

TEST(ranks_gather_a_state_that_one_process_takes_as_it_is) {
    const char *flow = "steady --flow cavity --domain box --Nx 6 --Ny 6 --Nz 24 --Re 10";
    assert_int_equal(lbeig("-n 3 %s %s --tol 1e-13 --save-state a.state", program(), flow).status,
                     0);
    const char *csv = lbeig_csv("-n 1 %s %s --solver krylov --base a.state", program(), flow);
    assert_near(csv_number(csv, 0, "iterations"), 0, 0);
    assert_int_equal(remove("a.state"), 0);
}

TEST(ranks_find_the_modes_and_the_verdict_of_a_flow) {
    assert_as_serial("modes --flow cavity --N 16 --Re 30 --wall bfl2 --xi 0.3 --modes 4",
                     COLUMNS("z_re", "z_im", "mass_drift"), 1e-10, COLUMNS("kind", "origin"));
    assert_as_serial("stability --flow through --Nx 16 --Ny 14 --inlet zou-he --outlet zou-he "
                     "--collision bgk --tau 0.52",
                     COLUMNS("radius", "error_bound"), 1e-10,
                     COLUMNS("verdict", "origin", "place"));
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

TEST(what_needs_one_process_is_refused_with_the_reason) {
    assert_one_message(lbeig("-n 2 %s modes --near -1", program()), 2, "shift-invert");
    assert_one_message(lbeig("-n 2 %s modes", program()), 2, "dense solver");
    assert_one_message(lbeig("-n 2 %s stability --domain channel", program()), 2, "waves");
    assert_one_message(lbeig("-n 2 %s steady --flow cavity --solver direct", program()), 2,
                       "only the krylov solver");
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

TEST(ranks_march_as_one_process_does) {
    assert_as_serial(
        "march --flow cavity --collision bgk --N 24 --Re 1000,50 --wall bb,mr1,zou-he --steps 700",
        COLUMNS("steps", "u_max"), 1e-12, COLUMNS("outcome", "place", "kind"));
    assert_as_serial("march --flow cylinder --diameter 6 --Re 30 --wall fullway --outlet copy "
                     "--steps 300 --lyapunov --modes 2",
                     COLUMNS("drag", "lift_swing", "u_max", "lyapunov"), 1e-12,
                     COLUMNS("outcome", "origin"));
    assert_as_serial("march --flow taylor-green --lattice D3Q19 --N 12 --Re 20 --force-z "
                     "1e-5*sin(t/9) --steps 99",
                     COLUMNS("u_max"), 1e-15, COLUMNS("outcome"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_and_three_ranks_print_the_serial_result_once),
        cmocka_unit_test(ranks_find_the_modes_and_the_verdict_at_rest),
        cmocka_unit_test(ranks_find_the_steady_state),
        cmocka_unit_test(ranks_gather_a_state_that_one_process_takes_as_it_is),
        cmocka_unit_test(ranks_find_the_modes_and_the_verdict_of_a_flow),
        cmocka_unit_test(what_needs_one_process_is_refused_with_the_reason),
        cmocka_unit_test(one_rank_writes_the_files),
        cmocka_unit_test(an_error_ends_every_rank_with_one_message),
        cmocka_unit_test(an_error_of_the_last_rank_alone_is_reported),
        cmocka_unit_test(ranks_that_know_only_their_pmix_rank_work_together),
        cmocka_unit_test(ranks_march_as_one_process_does),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

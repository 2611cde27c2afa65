#include "program.h"

#include "cli/cli.h"
#include "job/results/results.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

/* A command whose point i has the result i / 7, unless it is told to go wrong there. */
static struct {
    double fails, crashes, interrupts;
    double stamp; /* put in every row, to tell which run computed it */
} fate;

static const struct column toy_columns[] = {{.name = "result"}, {.name = "stamp"}, {.name = ""}};

static lbeig_status toy_compute(const struct point *point, struct results *results,
                                lbeig_error *error) {
    const double i = point_number(point, OPT(modes), 0);
    if (i == fate.fails) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "gave up");
    }
    if (i == fate.crashes) {
        raise(SIGKILL);
    }
    if (i == fate.interrupts) {
        usleep(200000);
        kill(getppid(), SIGINT);
        pause();
    }
    const size_t row = rows_add(&results->rows, point);
    table_set(&results->rows, row, "result", i / 7);
    table_set(&results->rows, row, "stamp", fate.stamp);
    host_warn(point->settings->host, "the same at every point");
    return LBEIG_OK;
}

static const struct command toy = {.name = "toy",
                                   .groups = {COUNT_OPTIONS, THREAD_OPTIONS, OUTPUT_OPTIONS},
                                   .columns = toy_columns,
                                   .compute = toy_compute};

/* The linker sends here the jobs that look for their command. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
lbeig_status __real_command_find(const char *name, const struct command **command,
                                 lbeig_error *error);

lbeig_status __wrap_command_find(const char *name, const struct command **command,
                                 lbeig_error *error) {
    *command = &toy;
    return strcmp(name, toy.name) == 0 ? LBEIG_OK : __real_command_find(name, command, error);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static lbeig_status run_toy(const char *const *flags, lbeig_error *error) {
    lbeig_job *job = NULL;
    TRY(lbeig_job_create("toy", &job, error));
    TRY(arguments_read(job, flags, error));
    signals_watch(job);
    const lbeig_status status =
        lbeig_job_run(job, &(lbeig_host){.message = console_say, .may_fork = true}, error);
    signals_watch(NULL);
    return status;
}

/* In a process of its own, with standard error in errors.txt. Returns the status or 128 + signal,
 * and checks that no process is left. */
static int toy_sweep(const char *points, const char *flag) {
    fflush(NULL);
    const pid_t process = fork();
    if (process == 0) {
        lbeig_error error = {0};
        setpgid(0, 0);
        if (!freopen("errors.txt", "w", stderr) || setvbuf(stderr, NULL, _IONBF, 0) != 0) {
            _exit(127);
        }
        _exit(
            (int)run_toy((const char *[]){"--modes", points, "-o", "toy.csv", flag, NULL}, &error));
    }
    int ending = 0;
    assert_int_equal(waitpid(process, &ending, 0), process);
    assert_int_equal(kill(-process, 0), -1);
    return WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending);
}

TEST(failed_and_crashed_points_are_marked_and_the_rest_kept) {
    fate.fails = 3;
    fate.crashes = 5;
    fate.interrupts = 0;
    static const char *const threads[] = {"--threads=1", "--threads=3"};
    for (size_t t = 0; t < COUNT(threads); t++) {
        assert_int_equal(toy_sweep("1:500", threads[t]), LBEIG_NOT_CONVERGED);
        const char *csv = read_file("toy.csv");
        assert_int_equal(csv_rows(csv), 500);
        assert_string_equal(csv_text(csv, 2, "status"), "not converged");
        assert_string_equal(csv_text(csv, 2, "message"), "gave up");
        assert_string_equal(csv_text(csv, 4, "status"), "crashed");
        for (size_t row = 5; row < 500; row += 13) {
            assert_near(csv_number(csv, row, "result"), (double)(row + 1) / 7, 0);
        }
        const char *warning = strstr(read_file("errors.txt"), "every point");
        assert_true(warning && !strstr(warning + 1, "every point"));
    }
}

TEST(an_interrupted_sweep_resumes_where_it_stopped) {
    write_file("toy.csv", "old");
    fate.fails = 1;
    fate.crashes = 0;
    fate.interrupts = 6;
    fate.stamp = 1;
    assert_int_equal(toy_sweep("1:9", "--threads=1"), 128 + SIGINT);
    assert_string_equal(read_file("toy.csv"), "old");
    assert_int_equal(csv_rows(read_file("toy.csv.partial")), 4);

    fate.fails = fate.interrupts = 0;
    fate.stamp = 2;
    const char *saved = read_file("toy.csv.partial");
    assert_int_equal(toy_sweep("2:10", "--resume"), LBEIG_BAD_INPUT);
    assert_int_equal(toy_sweep("1:9", "--threads=1"), LBEIG_BAD_INPUT);
    assert_fails("acoustic --N 10 -o toy.csv", 2, "add --resume");
    assert_string_equal(read_file("toy.csv.partial"), saved);
    assert_int_equal(toy_sweep("1:9", "--resume"), LBEIG_OK);
    const char *csv = read_file("toy.csv");
    for (size_t row = 0; row < 9; row++) {
        assert_near(csv_number(csv, row, "result"), (double)(row + 1) / 7, 0);
        assert_near(csv_number(csv, row, "stamp"), row >= 1 && row < 5 ? 1 : 2, 0);
    }
    assert_null(read_file("toy.csv.partial"));

    write_file("toy.csv.partial", "i,result\n1,\"cut sho");
    assert_int_equal(toy_sweep("1:9", "--resume"), LBEIG_BAD_INPUT);
    assert_int_equal(unlink("toy.csv.partial"), 0);
}

TEST(a_signal_to_the_program_leaves_no_process) {
    static const int signals[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < COUNT(signals); i++) {
        const pid_t process = lbeig_start("acoustic --N 2000:2400 -o long.csv --threads 2", -1);
        usleep(400000);
        kill(signals[i] == SIGINT ? -process : process, signals[i]);
        assert_int_equal(lbeig_wait(process).status, 128 + signals[i]);
        assert_int_equal(kill(-process, 0), -1);
        assert_null(read_file("long.csv"));
        unlink("long.csv.partial");
    }
}

TEST(rows_do_not_depend_on_threads_or_on_the_order_of_flags) {
    const char *one =
        lbeig_csv("acoustic --wall all --N 30,10 --xi 0.2:1:0.2 --modes 2 --threads 1");
    assert_int_equal(csv_rows(one), 8 * 2 * 5 * 2);
    assert_string_equal(
        one, lbeig_csv("acoustic --threads 3 --xi 0.2:1:0.2 --modes 2 --N 30,10 --wall all"));
}

TEST(a_missed_tolerance_is_marked_with_a_remedy) {
    const struct run run = lbeig("stokes --N 16 --solver dense --tol 1e-15,1e-9 --format csv");
    assert_int_equal(run.status, 1);
    assert_string_equal(csv_text(run.out, 0, "status"), "not converged");
    assert_string_equal(csv_text(run.out, 1, "status"), "ok");
    assert_contains(run.err, "larger --tol");
}

/* The first job leaves OpenMP threads in this process, and the second forks. */
TEST(workers_can_follow_threads) {
    static const char *const calls[][5] = {{"--N", "40", "--threads", "2", NULL},
                                           {"--N", "40,41", "--threads", "4", NULL}};
    for (size_t i = 0; i < COUNT(calls); i++) {
        lbeig_job *job = NULL;
        lbeig_error error;
        assert_ok(lbeig_job_create("stokes", &job, &error), error);
        assert_ok(arguments_read(job, calls[i], &error), error);
        assert_ok(lbeig_job_run(job, &(lbeig_host){.may_fork = true}, &error), error);
        assert_int_equal(lbeig_table_row_count(lbeig_job_table(job)), i + 1);
        assert_near(lbeig_table_number(lbeig_job_table(job), i, "rel_error"), 0, 0.01);
        lbeig_job_destroy(job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failed_and_crashed_points_are_marked_and_the_rest_kept),
        cmocka_unit_test(an_interrupted_sweep_resumes_where_it_stopped),
        cmocka_unit_test(a_signal_to_the_program_leaves_no_process),
        cmocka_unit_test(rows_do_not_depend_on_threads_or_on_the_order_of_flags),
        cmocka_unit_test(a_missed_tolerance_is_marked_with_a_remedy),
        cmocka_unit_test(workers_can_follow_threads),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

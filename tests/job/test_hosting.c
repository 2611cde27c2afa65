/* A job as a guest in another program: progress, cancelling, threads, silence and misuse. */
#include "cli/program.h"
#include "jobs.h"

#include <errno.h>
#include <fcntl.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define SWEEP "acoustic N=20 wall=bb xi=0.1:1:0.1"
#define UNSTABLE "stokes N=8 wall=dl xi=0.1,0.8"

struct watcher {
    lbeig_job *job;
    double act_at; /* the fraction from which `act` is called */
    int (*act)(struct watcher *watcher);
    int ends, messages;
};

static int watch(void *context, double fraction) {
    struct watcher *watcher = context;
    assert_int_equal(watcher->ends, 0);
    watcher->ends += fraction == 1;
    return watcher->act && fraction >= watcher->act_at ? watcher->act(watcher) : 0;
}

static void count_message(void *context, const char *text) {
    struct watcher *watcher = context;
    watcher->messages += strstr(text, "warning: dl is unstable") == text;
}

static lbeig_status run_watched(struct watcher *watcher, bool may_fork) {
    const lbeig_host host = {watch, count_message, watcher, .may_fork = may_fork};
    return lbeig_job_run(watcher->job, &host, NULL);
}

TEST(progress_ends_at_one_and_messages_arrive_once) {
    for (int may_fork = 0; may_fork <= 1; may_fork++) {
        struct watcher watcher = {.job = new_job(UNSTABLE)};
        assert_int_equal(run_watched(&watcher, may_fork), LBEIG_OK);
        assert_int_equal(watcher.ends, 1);
        assert_int_equal(watcher.messages, 1);
        assert_contains(lbeig_job_message(watcher.job, 0), "dl is unstable at xi = 0.1");
        assert_null(lbeig_job_message(watcher.job, 1));
        lbeig_job_destroy(watcher.job);
    }
}

static int stop_by_returning(struct watcher *watcher) {
    (void)watcher;
    return 1;
}

static void *cancel(void *job) {
    lbeig_job_cancel(job);
    return NULL;
}

static int stop_from_a_thread(struct watcher *watcher) {
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, cancel, watcher->job), 0);
    return pthread_join(thread, NULL);
}

static _Atomic(lbeig_job *) signalled_job;

static void on_signal(int number) {
    (void)number;
    lbeig_job_cancel(signalled_job);
}

static int stop_by_a_signal(struct watcher *watcher) {
    signalled_job = watcher->job;
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
    return raise(SIGUSR1);
}

TEST(a_cancelled_sweep_keeps_its_finished_rows) {
    int (*const ways[])(struct watcher *) = {stop_by_returning, stop_from_a_thread,
                                             stop_by_a_signal};
    lbeig_job *whole = finished_job(SWEEP, NULL);
    for (size_t i = 0; i < COUNT(ways); i++) {
        struct watcher watcher = {new_job(SWEEP), 0.4, .act = ways[i]};
        assert_int_equal(run_watched(&watcher, false), LBEIG_STOPPED);
        assert_in_range(rows_of(watcher.job), 3, 4);
        const char *csv = text_of(watcher.job, LBEIG_CSV);
        for (size_t row = 0; row < rows_of(watcher.job); row++) {
            assert_near(csv_number(csv, row, "c_rel"), number_of(whole, row, "c_rel"), 0);
        }
        assert_contains(lbeig_job_message(watcher.job, 0), "of 10 points");
        lbeig_error error;
        assert_refused(lbeig_job_write(watcher.job, LBEIG_PLOT, "a.svg", &error), error, "finish");
        lbeig_job_destroy(watcher.job);
    }
    lbeig_job_destroy(whole);
}

static int stop_at_the_second_report(struct watcher *watcher) {
    watcher->act = stop_by_returning;
    return 0;
}

/* The first report comes before the point is begun, so the second is the solver's. */
TEST(a_single_problem_stops_midway_and_gives_no_verdict) {
    static const char *const lines[] = {
        "stokes N=40 solver=arnoldi", "stability domain=channel N=8", "stability N=24",
        "stability domain=tube N=8 wall=dl critical=xi", "fluxes N=4 wall=bb steps=1000"};
    for (size_t i = 0; i < COUNT(lines); i++) {
        struct watcher watcher = {new_job(lines[i]), -1, .act = stop_at_the_second_report};
        assert_int_equal(run_watched(&watcher, false), LBEIG_STOPPED);
        const bool is_verdict = strstr(lines[i], "stability") && !strstr(lines[i], "critical");
        assert_int_equal(rows_of(watcher.job), is_verdict);
        if (is_verdict) {
            assert_string_equal(csv_text(text_of(watcher.job, LBEIG_CSV), 0, "verdict"), "unknown");
        }
        lbeig_job_destroy(watcher.job);
    }
}

TEST(a_job_that_is_cancelled_beforehand_writes_nothing) {
    static const char *const lines[] = {SWEEP " output=a.csv save-case=a.ini",
                                        "export N=4 output=a.mtx", "reproduce folder=."};
    const int files = count_files();
    for (size_t i = 0; i < COUNT(lines); i++) {
        lbeig_job *job = new_job(lines[i]);
        lbeig_job_cancel(job);
        assert_int_equal(lbeig_job_run(job, &(lbeig_host){.may_fork = true}, NULL), LBEIG_STOPPED);
        lbeig_job_destroy(job);
    }
    assert_int_equal(count_files(), files);
}

TEST(cancelled_workers_leave_no_process) {
    struct watcher watcher = {new_job("acoustic N=100:2000 threads=2"), 1e-5,
                              .act = stop_by_returning};
    assert_int_equal(run_watched(&watcher, true), LBEIG_STOPPED);
    assert_true(rows_of(watcher.job) > 0);
    assert_true(waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD);
    lbeig_job_destroy(watcher.job);
}

static const char *const busy_lines[] = {UNSTABLE, "stokes shape=x^2+y^2-0.9 N=10 wall=bb,cli",
                                         "poiseuille xi=0.3,0.6", SWEEP,
                                         "stability domain=channel N=4 wall=dl xi=0.2 threads=1"};

struct guest {
    size_t first;
    char path[16];
    char *csv[COUNT(busy_lines)]; /* NULL after a failure */
};

/* cmocka cannot assert in another thread. */
static void *run_all(void *context) {
    struct guest *guest = context;
    for (size_t k = 0; k < COUNT(busy_lines); k++) {
        const size_t i = (guest->first + k) % COUNT(busy_lines);
        lbeig_job *job = NULL;
        const char *text = NULL;
        if (!job_from(busy_lines[i], &job, NULL) && !lbeig_job_run(job, NULL, NULL) &&
            !lbeig_job_write(job, LBEIG_CSV, guest->path, NULL) &&
            !lbeig_job_text(job, LBEIG_CSV, &text, NULL)) {
            guest->csv[i] = strdup(text);
        }
        lbeig_job_destroy(job);
    }
    return NULL;
}

TEST(jobs_in_several_threads_give_what_each_gives_alone) {
    struct guest alone = {.path = "alone.csv"};
    struct guest guests[] = {{0, .path = "0.csv"}, {0, .path = "1.csv"}, {2, .path = "2.csv"}};
    pthread_t threads[COUNT(guests)];
    run_all(&alone);
    for (size_t t = 0; t < COUNT(guests); t++) {
        assert_int_equal(pthread_create(&threads[t], NULL, run_all, &guests[t]), 0);
    }
    for (size_t t = 0; t < COUNT(guests); t++) {
        assert_int_equal(pthread_join(threads[t], NULL), 0);
    }
    for (size_t i = 0; i < COUNT(busy_lines); i++) {
        for (size_t t = 0; t < COUNT(guests); t++) {
            assert_true(alone.csv[i] && guests[t].csv[i]);
            assert_string_equal(guests[t].csv[i], alone.csv[i]);
            free(guests[t].csv[i]);
        }
        free(alone.csv[i]);
    }
}

static atomic_int children_ended;

static void on_child(int number) {
    (void)number;
    children_ended++;
}

static void run_noisy_jobs(void) {
    static const char *const lines[] = {UNSTABLE " threads=2", SWEEP " output=- save-case=-",
                                        "export N=3", "stokes xi=2", "stokes N=6 modes=1,500"};
    for (size_t i = 0; i < COUNT(lines); i++) {
        lbeig_job *job = NULL;
        (void)job_from(lines[i], &job, NULL);
        (void)lbeig_job_run(job, NULL, NULL);
        lbeig_job_destroy(job);
    }
}

TEST(a_job_prints_nothing_and_leaves_the_process_as_it_was) {
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = on_child}, NULL);
    const int threads = omp_get_max_threads(), saved[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
    const int log = open("log", O_WRONLY | O_CREAT, 0600);
    fflush(NULL);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    close(log);
    run_noisy_jobs();
    fflush(NULL);
    for (int i = 0; i < 2; i++) {
        dup2(saved[i], STDOUT_FILENO + i);
        close(saved[i]);
    }
    assert_string_equal(read_file("log"), "");
    assert_int_equal(children_ended, 0);
    assert_int_equal(omp_get_max_threads(), threads);
    assert_true(signal(SIGTERM, SIG_DFL) == SIG_DFL);

    lbeig_job_destroy(finished_job(SWEEP " threads=2", &(lbeig_host){.may_fork = true}));
    assert_true(children_ended > 0);
    signal(SIGCHLD, SIG_DFL);
}

TEST(the_host_can_have_the_output_of_the_program) {
    FILE *stream = fopen("shown", "w");
    lbeig_job_destroy(finished_job("dispersion k=1 format=json", &(lbeig_host){.output = stream}));
    fclose(stream);
    assert_string_equal(read_file("shown"), lbeig("dispersion --k 1 --format json").out);
}

static void on_alarm(int number) {
    (void)number;
}

/* A handler without SA_RESTART, such as Python's, interrupts every wait. */
TEST(workers_and_plots_survive_the_signals_of_the_host) {
    lbeig_job *quiet = finished_job(SWEEP, NULL);
    const char *plot = text_of(quiet, LBEIG_PLOT);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
    lbeig_job *job = finished_job(SWEEP, &(lbeig_host){.may_fork = true});
    assert_string_equal(text_of(job, LBEIG_PLOT), plot);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    lbeig_job_destroy(quiet);
    lbeig_job_destroy(job);
}

TEST(a_new_file_has_the_permissions_of_the_umask) {
    const mode_t before = umask(027);
    lbeig_job_destroy(finished_job("dispersion k=1 output=masked.csv", NULL));
    umask(before);
    struct stat file;
    assert_true(stat("masked.csv", &file) == 0 && (file.st_mode & 0777) == 0640);
}

TEST(errors_have_the_words_of_the_program) {
    lbeig_job *job = NULL;
    lbeig_error error;
    assert_refused(lbeig_job_create("stoks", &job, &error), error, "did you mean 'stokes'");
    assert_refused(lbeig_job_open("absent.ini", &job, &error), error, "absent.ini: cannot read");
    assert_null(job);
    write_file("bad.ini", "[case]\ncommand = stokes\nN = 8\nwal = bb\n");
    write_file("far.ini", "[case]\ncommand = stokes\nxi = 2\n");
    job = new_job("run");
    assert_refused(lbeig_job_set(job, "N", "8", &error), error, "a case file must come first");
    assert_refused(lbeig_job_set(job, "case", "bad.ini", &error), error, "bad.ini:4: unknown key");
    assert_ok(lbeig_job_set(job, "case", "far.ini", &error), error);
    assert_refused(lbeig_job_set(job, "wal", "bb", &error), error, "did you mean '--wall'");
    assert_ok(lbeig_job_set(job, "N", "8", &error), error);
    assert_refused(lbeig_job_set(job, "N", "9", &error), error, "--N: is given twice");
    assert_refused(lbeig_job_write(job, LBEIG_CSV, "a.csv", &error), error, "has not run");
    assert_refused(lbeig_job_run(job, NULL, &error), error, "far.ini:3: xi: '2' is not a number");
    assert_string_equal(error.setting, "xi");
    assert_int_equal(rows_of(job), 0);
    assert_refused(lbeig_job_run(job, NULL, &error), error, "has run already");
    assert_refused(lbeig_job_set(job, "xi", "1", &error), error, "has run already");
    lbeig_job_destroy(job);
}

TEST(null_is_bad_input_or_gives_nothing) {
    lbeig_job *fresh = new_job("stokes"), *job = finished_job("stokes N=5", NULL), *made = NULL;
    const lbeig_table *table = lbeig_job_table(job);
    const lbeig_fields *fields = NULL;
    const char *text = NULL;
    lbeig_command command;
    lbeig_option option;
    double number = 0;
    const lbeig_status statuses[] = {
        lbeig_job_create(NULL, &made, NULL),
        lbeig_job_create("stokes", NULL, NULL),
        lbeig_job_open(NULL, &made, NULL),
        lbeig_job_open("a.ini", NULL, NULL),
        lbeig_job_set(NULL, "N", "8", NULL),
        lbeig_job_set(fresh, NULL, "8", NULL),
        lbeig_job_set(fresh, "N", NULL, NULL),
        lbeig_job_set(fresh, "summary", NULL, NULL),
        lbeig_job_run(NULL, NULL, NULL),
        lbeig_job_fields(NULL, &fields, NULL),
        lbeig_job_fields(job, NULL, NULL),
        lbeig_job_fields(fresh, &fields, NULL),
        lbeig_job_write(NULL, LBEIG_CSV, "a.csv", NULL),
        lbeig_job_write(job, LBEIG_CSV, NULL, NULL),
        lbeig_job_text(NULL, LBEIG_CSV, &text, NULL),
        lbeig_job_text(job, LBEIG_CSV, NULL, NULL),
        lbeig_command_describe(NULL, &command, NULL),
        lbeig_command_describe("stokes", NULL, NULL),
    };
    for (size_t i = 0; i < COUNT(statuses); i++) {
        assert_int_equal(statuses[i], LBEIG_BAD_INPUT);
    }
    assert_false(made || fields || text || lbeig_job_table(NULL) || lbeig_job_rows(NULL));
    assert_false(lbeig_job_message(NULL, 0) || lbeig_job_modes(NULL) || *lbeig_job_notes(NULL));
    assert_false(lbeig_job_matrix(NULL).order || *lbeig_job_command(NULL));
    assert_false(lbeig_table_row_count(NULL) || lbeig_table_column(NULL, 0));
    assert_false(*lbeig_table_text(NULL, 0, "wall") || *lbeig_table_text(table, 0, NULL));
    assert_true(isnan(lbeig_table_number(NULL, 0, "N")) && isnan(number_of(job, 0, NULL)));
    assert_false(lbeig_table_numbers(NULL, "N", &number) || lbeig_table_numbers(table, "N", NULL));
    assert_false(lbeig_command_option(NULL, 0, &option) || lbeig_command_option("run", 0, NULL));
    assert_true(lbeig_job_abandon(NULL));
    lbeig_job_cancel(NULL);
    lbeig_job_destroy(NULL);
    lbeig_job_destroy(fresh);
    lbeig_job_destroy(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(progress_ends_at_one_and_messages_arrive_once),
        cmocka_unit_test(a_cancelled_sweep_keeps_its_finished_rows),
        cmocka_unit_test(a_single_problem_stops_midway_and_gives_no_verdict),
        cmocka_unit_test(a_job_that_is_cancelled_beforehand_writes_nothing),
        cmocka_unit_test(cancelled_workers_leave_no_process),
        cmocka_unit_test(jobs_in_several_threads_give_what_each_gives_alone),
        cmocka_unit_test(a_job_prints_nothing_and_leaves_the_process_as_it_was),
        cmocka_unit_test(the_host_can_have_the_output_of_the_program),
        cmocka_unit_test(workers_and_plots_survive_the_signals_of_the_host),
        cmocka_unit_test(a_new_file_has_the_permissions_of_the_umask),
        cmocka_unit_test(errors_have_the_words_of_the_program),
        cmocka_unit_test(null_is_bad_input_or_gives_nothing),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

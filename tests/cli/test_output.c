#include "program.h"

#include <fcntl.h>
#include <glob.h>
#include <lbeig/job.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define SMALL "acoustic --N 12 --xi 0.3,0.6 --wall bb"

TEST(the_extension_picks_the_format) {
    assert_string_equal(lbeig(SMALL " -o a.csv").out, "");
    assert_string_equal(read_file("a.csv"), lbeig_csv(SMALL));
    assert_string_equal(lbeig_csv(SMALL " -o a.JSON"), read_file("a.csv"));
    assert_string_equal(read_file("a.JSON"), lbeig(SMALL " --format json").out);
    assert_contains(read_file("a.JSON"), "\"format_version\": 1");
    assert_contains(read_file("a.JSON"), "\"wall\": \"bb\", \"N\": 12, \"xi\": 0.6");
    assert_string_equal(lbeig(SMALL " -o /dev/stdout").out, read_file("a.csv"));
}

TEST(an_unwritable_file_is_found_before_the_work) {
    assert_fails("acoustic --N 1000:1100 -o missing/a.csv", 1, "missing/a.csv: No such file");
    assert_fails("acoustic --N 1000:1100 --plot missing/a.png", 1, "missing/a.png");
    assert_int_equal(mkdir("folder.csv", 0777), 0);
    assert_fails(SMALL " -o folder.csv", 1, "Is a directory");
}

TEST(a_full_device_is_a_failure) {
    assert_fails(SMALL " -o /dev/full", 1, "No space left");
    assert_fails("export --N 8 -o /dev/full", 1, "No space left");
    const int full = open("/dev/full", O_WRONLY);
    assert_int_equal(lbeig_wait(lbeig_start(SMALL, full)).status, 1);
    close(full);
}

/* As on a disk that has room for so many bytes in each file. */
static struct run with_room_for(rlim_t bytes, const char *arguments, int output) {
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, limit.rlim_max}), 0);
    const pid_t process = lbeig_start(arguments, output);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
    return lbeig_wait(process);
}

TEST(a_failed_write_leaves_the_old_file) {
    write_file("old.mtx", "old");
    const int files = count_files();
    assert_int_equal(with_room_for(4096, "export --N 8 -o old.mtx", -1).status, 1);
    assert_string_equal(read_file("old.mtx"), "old");
    assert_int_equal(count_files(), files);
}

/* What a run prints to a pipe, which needs no room on a disk. */
static const char *printed_with_room_for(rlim_t bytes, const char *arguments) {
    static char text[4096];
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(with_room_for(bytes, arguments, ends[1]).status, 1);
    close(ends[1]);
    const ssize_t length = read(ends[0], text, sizeof text - 1);
    close(ends[0]);
    assert_true(length >= 0);
    text[length] = '\0';
    return text;
}

TEST(a_full_disk_is_found_before_the_work_or_else_the_rows_are_printed) {
    assert_string_equal(printed_with_room_for(0, SMALL " -o full.csv"), "");
    assert_string_equal(printed_with_room_for(200, SMALL " -o full.csv"), lbeig_csv(SMALL));
    assert_null(read_file("full.csv"));
}

static int remove_folder(void *context, double fraction) {
    (void)fraction;
    rmdir(context);
    return 0;
}

TEST(files_whose_folder_has_gone_are_kept_elsewhere) {
    static const char *const files[][2] = {{"output", "rows.csv"},
                                           {"fields", "flow.vtk"},
                                           {"save-state", "flow.state"},
                                           {"plot", "flow.svg"},
                                           {"save-case", "flow.ini"}};
    char folder[] = "gone", path[64];
    lbeig_job *job = NULL;
    lbeig_error error;
    assert_int_equal(mkdir(folder, 0777), 0);
    assert_ok(lbeig_job_create("steady", &job, &error), error);
    assert_ok(lbeig_job_set(job, "flow", "cavity", &error), error);
    assert_ok(lbeig_job_set(job, "N", "6", &error), error);
    for (size_t i = 0; i < COUNT(files); i++) {
        snprintf(path, sizeof path, "gone/%s", files[i][1]);
        assert_ok(lbeig_job_set(job, files[i][0], path, &error), error);
    }
    const lbeig_host host = {.progress = remove_folder, .context = folder};
    assert_int_equal(lbeig_job_run(job, &host, &error), LBEIG_IO_ERROR);
    for (size_t i = 0; i < COUNT(files); i++) {
        glob_t found;
        snprintf(path, sizeof path, "./lbeig-*/%s", files[i][1]);
        assert_int_equal(glob(path, 0, NULL, &found), 0);
        bool is_told = strstr(error.message, found.gl_pathv[0]);
        for (size_t k = 0; lbeig_job_message(job, k); k++) {
            is_told = is_told || strstr(lbeig_job_message(job, k), found.gl_pathv[0]);
        }
        assert_true(is_told);
        assert_true(strlen(read_file(found.gl_pathv[0])) > 0);
        globfree(&found);
    }
    lbeig_job_destroy(job);
}

TEST(a_closed_pipe_ends_the_program_quietly) {
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    close(ends[0]);
    const struct run run = lbeig_wait(lbeig_start(SMALL, ends[1]));
    close(ends[1]);
    assert_int_equal(run.status, 1);
    assert_string_equal(run.err, "");
}

TEST(links_fifos_and_permissions_survive) {
    struct stat file;
    assert_int_equal(symlink("target.csv", "link.csv"), 0);
    assert_int_equal(lbeig(SMALL " -o link.csv").status, 0);
    assert_int_equal(chmod("target.csv", 0640), 0);
    assert_int_equal(lbeig(SMALL " -o link.csv").status, 0);
    assert_true(lstat("link.csv", &file) == 0 && S_ISLNK(file.st_mode));
    assert_true(stat("target.csv", &file) == 0 && (file.st_mode & 0777) == 0640);

    char received[4096] = "";
    assert_int_equal(mkfifo("fifo.csv", 0600), 0);
    const int fifo = open("fifo.csv", O_RDONLY | O_NONBLOCK);
    assert_int_equal(lbeig(SMALL " -o fifo.csv").status, 0);
    assert_true(read(fifo, received, sizeof received - 1) > 0);
    assert_string_equal(received, read_file("target.csv"));
    close(fifo);
}

TEST(plots_come_in_three_formats_under_any_name) {
    const int files = count_files();
    lbeig_csv(SMALL " --plot it's`a`\"\n$x.png");
    assert_contains(read_file("it's`a`\"\n$x.png"), "PNG");
    lbeig_csv("stokes --N 9 --plot |mode.pdf");
    assert_contains(read_file("|mode.pdf"), "%PDF");
    lbeig_csv("acoustic --N 10,20 --xi 0.3 --plot order.svg");
    assert_contains(read_file("order.svg"), "bfl2: slope");
    assert_int_equal(count_files(), files + 3);
}

TEST(no_axis_of_a_plot_spans_a_single_value) {
    lbeig_csv("stokes --N 8 --wall bb,cli --plot walls.svg");
    assert_contains(read_file("walls.svg"), ">cli<");
    assert_null(strstr(read_file("walls.svg"), ">mode<"));
    lbeig_csv("stokes --domain duct --N 5 --plot duct.svg");
    assert_contains(read_file("duct.svg"), "slice x =");
}

TEST(without_gnuplot_the_numbers_still_come) {
    const char *usual = getenv("PATH");
    char *path = strdup(usual ? usual : "");
    setenv("PATH", ".", 1);
    const struct run run = lbeig(SMALL " --format csv --plot none.png");
    setenv("PATH", path, 1);
    free(path);
    assert_int_equal(run.status, 1);
    assert_int_equal(csv_rows(run.out), 2);
    assert_contains(run.err, "gnuplot-nox");
    assert_null(read_file("none.png"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_extension_picks_the_format),
        cmocka_unit_test(an_unwritable_file_is_found_before_the_work),
        cmocka_unit_test(a_full_device_is_a_failure),
        cmocka_unit_test(a_failed_write_leaves_the_old_file),
        cmocka_unit_test(a_full_disk_is_found_before_the_work_or_else_the_rows_are_printed),
        cmocka_unit_test(files_whose_folder_has_gone_are_kept_elsewhere),
        cmocka_unit_test(a_closed_pipe_ends_the_program_quietly),
        cmocka_unit_test(links_fifos_and_permissions_survive),
        cmocka_unit_test(plots_come_in_three_formats_under_any_name),
        cmocka_unit_test(no_axis_of_a_plot_spans_a_single_value),
        cmocka_unit_test(without_gnuplot_the_numbers_still_come),
    };
    setenv("TMPDIR", ".", 1); /* for the copies of files that cannot be written */
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

/* --save-case, and how --resume knows that a definition has changed. */
#include "program.h"

#include <lbeig/job.h>
#include <stdio.h>
#include <sys/stat.h>

static void write_inputs(void) {
    write_file("own.ini", "[closure 'a, b] ; c']\nlet k = xi/9\nout0 = 1 - k\nin0 = k\n"
                          "fallback = plain\n[closure plain]\nout0 = 1\n");
    write_file("#1.txt", ".....\n.....\n.....\n....#\n");
}

TEST(a_saved_case_repeats_its_command) {
    static const char *const commands[] = {
        "acoustic --N 10,12 --wall bb",
        "stokes --N 6 --tau 1,2 --periodic x --xi-top 1/3 --format json",
        "stokes --N 6 --xi 0.2:0.8:0.3 --summary",
        "stokes --closures own.ini --wall all --mask #1.txt --format csv",
        "stokes --shape x^2+y^2+z^2-1 --N 5 --format csv",
        "export --shape x*y-0.5 --N 4 --periodic x,y",
        "poiseuille --xi 0.3 --closures own.ini --wall plain --profile",
        "stability --domain tube --N 8 --closures own.ini --wall plain --verify",
        "stability --domain channel --N 6 --wall dl --critical xi --xi 0.2:1 --format csv",
        "modes --mask #1.txt --near 0.9+0.2i --modes 3",
        "dispersion --direction 1,1 --k 1,2 --format csv",
        "fluxes --N 5 --steps 1,2 --format csv",
    };
    write_inputs();
    assert_int_equal(mkdir("saved", 0777), 0);
    for (size_t i = 0; i < COUNT(commands); i++) {
        const struct run first = lbeig("%s --save-case saved/first.ini", commands[i]);
        const struct run second = lbeig("run saved/first.ini --save-case saved/second.ini");
        if (first.status != 0 || second.status != 0) {
            fail_msg("%s: %s%s", commands[i], first.err, second.err);
        }
        assert_string_equal(first.out, second.out);
        assert_string_equal(first.err, second.err);
        assert_string_equal(read_file("saved/first.ini"), read_file("saved/second.ini"));
    }
}

TEST(a_failure_leaves_an_earlier_case_as_it_was) {
    write_file("old.ini", "old");
    assert_fails("stokes --N 2 --save-case old.ini", 2, "--N");
    assert_fails("stokes --N 6 -o a\nb.csv --save-case old.ini", 2, "cannot stand on one line");
    assert_fails("stokes --N 6 -o old.ini --save-case ./old.ini", 2, "the same file as --output");
    assert_string_equal(read_file("old.ini"), "old");
    assert_fails("stokes --N 6 --save-case nowhere/new.ini", 1, "nowhere");
}

static int stop_at_second_point(void *unused, double fraction) {
    (void)unused;
    return fraction >= 0.5;
}

/* What a sweep leaves if it is interrupted after its first point. */
static void write_checkpoint(void) {
    static const char *const settings[][2] = {
        {"closures", "own.ini"}, {"wall", "plain,bb"}, {"mask", "#1.txt"}, {"output", "rows.csv"}};
    lbeig_job *job = NULL;
    lbeig_error error;
    write_inputs();
    assert_ok(lbeig_job_create("stokes", &job, &error), error);
    for (size_t i = 0; i < COUNT(settings); i++) {
        assert_ok(lbeig_job_set(job, settings[i][0], settings[i][1], &error), error);
    }
    const lbeig_host host = {.progress = stop_at_second_point};
    assert_int_equal(lbeig_job_run(job, &host, &error), LBEIG_STOPPED);
    lbeig_job_destroy(job);
}

TEST(a_sweep_is_not_resumed_with_another_formula_or_mask) {
    const char *resume =
        "stokes --closures own.ini --wall plain,bb --mask #1.txt -o rows.csv --resume";
    write_checkpoint();
    write_file("#1.txt", ".....\n.....\n.....\n#....\n");
    assert_fails(resume, 2, "rows.csv.partial");
    write_inputs();
    write_file("own.ini", "[closure 'a, b] ; c']\nlet k = xi/9\nout0 = 1 - k\nin0 = k\n"
                          "fallback = plain\n[closure plain]\npre_out0 = 1\n");
    assert_fails(resume, 2, "rows.csv.partial");
    write_inputs();
    const struct run run = lbeig("%s", resume);
    assert_int_equal(run.status, 0);
    assert_contains(run.err, "resuming after 1 of 2 points");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_saved_case_repeats_its_command),
        cmocka_unit_test(a_failure_leaves_an_earlier_case_as_it_was),
        cmocka_unit_test(a_sweep_is_not_resumed_with_another_formula_or_mask),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

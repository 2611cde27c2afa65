/* Each allocation of a job fails in turn. The sanitizers watch for leaks meanwhile. */
#include "cli/program.h"
#include "jobs.h"
#include "support/faults.h"

/* Sets *csv, which is the caller's to free, if all goes well. */
static lbeig_status attempt(const char *line, char **csv, lbeig_error *error) {
    lbeig_job *job = NULL;
    const char *text = NULL;
    lbeig_status status = job_from(line, &job, error);
    status = status == LBEIG_OK ? lbeig_job_run(job, NULL, error) : status;
    status = status == LBEIG_OK ? lbeig_job_text(job, LBEIG_CSV, &text, error) : status;
    *csv = text ? strdup(text) : NULL;
    /* A point that runs out of memory is a marked row, whose message is passed on. */
    for (size_t i = 0; status == LBEIG_NOT_CONVERGED && lbeig_job_message(job, i); i++) {
        status = strstr(lbeig_job_message(job, i), "out of memory") ? LBEIG_NO_MEMORY : status;
    }
    lbeig_job_destroy(job);
    return status;
}

/* A job may get by without an allocation, but then its table must be right. */
static void fail_each(const char *line) {
    char *right = NULL;
    lbeig_error error;
    assert_ok(attempt(line, &right, &error), error);
    const int files = count_files();
    long failures = 0;
    for (long spared = 0, left = -1; left < 0; spared++) {
        char *csv = NULL;
        fail_allocation_after(spared);
        const lbeig_status status = attempt(line, &csv, &error);
        left = fail_allocation_after(-1);
        if (status == LBEIG_OK) {
            assert_string_equal(csv, right);
        } else if (status != LBEIG_NO_MEMORY) {
            fail_msg("%s, allocation %ld: %s", line, spared, error.message);
        }
        failures += status != LBEIG_OK;
        free(csv);
    }
    assert_true(failures > 10);
    assert_int_equal(count_files(), files);
    free(right);
}

TEST(every_command_fails_cleanly) {
    static const char *const lines[] = {
        "acoustic N=6,8 xi=0.3 wall=bb summary=yes output=a.csv",
        "stokes N=4 fields=a.vtk",
        "couette N=4 xi=0.3 wall=bb profile=yes",
        "poiseuille N=4,6 xi=0.3 wall=bb summary=yes",
        "fluxes N=3 wall=bb steps=1 per=node",
        "stability domain=tube N=4 xi=0.3,0.6 summary=yes",
        "modes domain=tube N=3",
        "dispersion k=1",
        "export N=3 output=a.mtx",
    };
    for (size_t i = 0; i < COUNT(lines); i++) {
        fail_each(lines[i]);
    }
}

TEST(case_files_fail_cleanly) {
    write_file("mask.txt", "...\n...\n..#\n");
    write_file("own.ini", "[closure idle]\nout0 = 1\n");
    write_file("a.ini", "[case]\ncommand = export\nmask = mask.txt\nclosures = own.ini\n"
                        "wall = mine\n[closure mine]\nout0 = 1\n");
    fail_each("run case=a.ini save-case=b.ini");
}

TEST(flows_fail_cleanly) {
    write_file("guess.csv", "y,ux\n0,-1\n1,0\n3,1\n");
    fail_each("steady flow=couette N=3 top-velocity=U*y/ymax length=ly base=guess.csv "
              "save-state=a.state");
    fail_each("stability flow=couette N=3 alpha=1 base=a.state");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_command_fails_cleanly),
        cmocka_unit_test(case_files_fail_cleanly),
        cmocka_unit_test(flows_fail_cleanly),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

/* Every file in cases/ runs. */
#include "program.h"

#include <ftw.h>
#include <stdlib.h>
#include <unistd.h>

static size_t case_count;

static bool line_has(const char *line, const char *words) {
    const char *found = strstr(line, words);
    return found && found < line + strcspn(line, "\n");
}

/* The only warnings allowed are those of an unstable scheme, which some cases are there to show. */
static void assert_quiet(const char *path, const char *messages) {
    for (const char *line = messages; *line; line += strcspn(line, "\n") + 1) {
        if (!line_has(line, " is unstable") && !line_has(line, "the run blows up")) {
            fail_msg("%s: %s", path, messages);
        }
    }
}

/* The tests of `reproduce` take the paper's hundred values of xi; here two will do. The wake of
 * mode A takes minutes, and so do some runs of other codes. */
static const char *shortcut(const char *path) {
    if (strstr(path, "/codes/")) {
        return "--steps 100";
    }
    const bool sweeps_xi = strstr(path, "/paper/") && !strstr(read_file(path), "\nxi =");
    return sweeps_xi ? "--xi 0.3,0.8 --summary" : strstr(path, "mode-a") ? "--time 0.5" : "";
}

static int run_case(const char *path, const struct stat *file, int type, struct FTW *place) {
    (void)file;
    (void)place;
    const char *extension = strrchr(path, '.');
    if (type == FTW_F && extension && strcmp(extension, ".ini") == 0) {
        const struct run run = lbeig("run %s %s", path, shortcut(path));
        assert_quiet(path, run.err);
        assert_int_equal(run.status, 0);
        assert_int_equal(read_file(path)[0], '#');
        case_count++;
    }
    return 0;
}

TEST(every_case_runs_and_starts_with_a_comment) {
    const char *cases = getenv("LBEIG_CASES");
    assert_true(cases && symlink(cases, "cases") == 0);
    assert_int_equal(nftw("cases", run_case, 16, 0), 0);
    assert_true(case_count >= 30);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_case_runs_and_starts_with_a_comment),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

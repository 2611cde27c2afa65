/* The progress bar, on a pseudo-terminal. */
#include "cli/cli.h"
#include "program.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* A child starts a bar, and then reports nothing until the bar has been seen. */
TEST(the_bar_moves_through_work_that_reports_nothing) {
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    const int screen = open(ptsname(terminal), O_RDWR | O_NOCTTY);
    assert_true(screen >= 0);
    const pid_t child = fork();
    if (child == 0) {
        char key = 0;
        dup2(screen, STDERR_FILENO);
        console_start_bar("outer");
        console_show_progress(NULL, 0.25);
        const bool released = read(screen, &key, 1) == 1;
        console_show_progress(NULL, 1);
        _exit(!released);
    }
    close(screen);
    char shown[256] = "";
    assert_true(read(terminal, shown, sizeof shown - 1) > 0);
    assert_int_equal(write(terminal, "\n", 1), 1);
    int ending = -1;
    assert_int_equal(waitpid(child, &ending, 0), child);
    assert_int_equal(ending, 0);
    close(terminal);
    assert_contains(shown, "outer [#######.......................]  25%");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bar_moves_through_work_that_reports_nothing),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}

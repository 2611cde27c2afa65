/* The program: picks the command, and turns its outcome into a message and an exit status. */
#include "base/blas_buffers.h"
#include "cli/help.h"
#include "input/text.h"
#include "job/cases/case_file.h"
#include "job/console.h"
#include "job/settings/command.h"
#include "ranks/ranks.h"
#include "report/interrupt.h"

#include <string.h>
#include <unistd.h>

enum {
    EXIT_DONE,
    EXIT_FAILED,
    EXIT_BAD_INPUT
};

#ifdef __linux__
extern char **environ;

/* The loader calls this before it initialises any library, even the one that sets `environ`. */
static void check_room_to_start(int count, char **arguments, char **environment) {
    (void)count;
    (void)arguments;
    environ = environment;
    if (!blas_buffers_fit_at_start()) {
        lbeig_error error;
        blas_buffers_refuse(&error);
        console_say("%s", error.message);
        _exit(EXIT_BAD_INPUT);
    }
}

__attribute__((used, section(".preinit_array"))) static void (*const before_libraries)(
    int, char **, char **) = check_room_to_start;
#endif

static bool asks_for_help(const char *const *arguments) {
    for (; *arguments; arguments++) {
        if (text_same_name(*arguments, "--help") || strcmp(*arguments, "-h") == 0) {
            return true;
        }
    }
    return false;
}

static lbeig_status dispatch(const char *const *arguments, struct settings *settings,
                             lbeig_error *error) {
    if (!arguments[0]) {
        if (ranks_is_first()) {
            help_overview(NULL, stderr, error);
        }
        return REFUSE(error, NULL, "a command is missing");
    }
    if (text_same_name(arguments[0], "--version") || strcmp(arguments[0], "-V") == 0) {
        return file_write(NULL, help_version, NULL, error);
    }
    const bool help_first = text_same_name(arguments[0], "help");
    const char *name = arguments[help_first];
    if (!name || (name[0] == '-' && asks_for_help(arguments))) {
        return file_write(NULL, help_overview, NULL, error);
    }
    if (text_same_name(file_extension(name), "ini")) {
        return REFUSE(error, NULL, "to run a case file, type 'lbeig run %.200s'", name);
    }
    TRY(command_find(name, &settings->command, error));
    if (help_first || asks_for_help(arguments)) {
        return file_write(NULL, help_command, settings->command, error);
    }
    TRY(settings->command == &run_command ? run_put_arguments(settings, arguments + 1, error)
                                          : settings_put_flags(settings, arguments + 1, error));
    TRY(settings_resolve(settings, error));
    if (ranks_team() && !settings->command->runs_on_ranks) {
        return REFUSE(error, NULL, "only stokes runs on several ranks; start %s without mpirun",
                      settings->command->name);
    }
    return command_execute(settings, error);
}

int main(int count, char **arguments) {
    struct settings settings = {0};
    lbeig_error error = {0};
    interrupt_install();
    lbeig_status status = ranks_start(&error);
    if (status == LBEIG_OK) {
        status = dispatch((const char *const *)arguments + (count > 0), &settings, &error);
        status = team_conclude(ranks_team(), status, &error);
    }
    /* A reader that has had enough, like `head`, needs no message. */
    if (status != LBEIG_OK && status != LBEIG_STOPPED && error.message[0]) {
        char text[1024] = "";
        console_describe(&settings, &error, text, sizeof text);
        console_say("%s", text);
    }
    settings_release(&settings);
    ranks_stop();
    /* The launcher reports the first rank's status, and would kill it if another failed sooner. */
    if (status == LBEIG_OK || !ranks_is_first()) {
        return EXIT_DONE;
    }
    return status == LBEIG_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}

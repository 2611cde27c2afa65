/* The program: picks the command, and turns its outcome into a message and an exit status. */
#include "base/blas_buffers.h"
#include "cli/cli.h"
#include "input/text.h"
#include "job/job.h"
#include "ranks/ranks.h"
#include "report/file.h"
#include "report/paths.h"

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
        console_say(NULL, error.message);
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

/* Prints the help or the version if that is asked for. Otherwise it gives *job the arguments. */
static lbeig_status read_request(const char *const *arguments, lbeig_job **job,
                                 lbeig_error *error) {
    if (!arguments[0]) {
        if (ranks_is_first()) {
            help_overview(stderr);
        }
        return REFUSE(error, NULL, "a command is missing");
    }
    const bool is_version =
        text_same_name(arguments[0], "--version") || strcmp(arguments[0], "-V") == 0;
    const bool help_first = text_same_name(arguments[0], "help");
    const char *name = arguments[help_first];
    const bool is_general = is_version || !name || (name[0] == '-' && asks_for_help(arguments));
    if (!is_general && path_has_extension(name, "ini")) {
        return REFUSE(error, NULL, "to run a case file, type 'lbeig run %.200s'", name);
    }
    if (!is_general && !help_first && !asks_for_help(arguments)) {
        TRY(lbeig_job_create(name, job, error));
        return arguments_read(*job, arguments + 1, error);
    }
    lbeig_command command;
    TRY(is_general ? LBEIG_OK : lbeig_command_describe(name, &command, error));
    if (ranks_is_first() && is_general) {
        (is_version ? help_version : help_overview)(stdout);
    } else if (ranks_is_first()) {
        help_command(&command, stdout);
    }
    return file_close(&(struct file){stdout, .is_borrowed = true}, LBEIG_OK, error);
}

static lbeig_status run(lbeig_job *job, lbeig_error *error) {
    const lbeig_host host = {console_show_progress, console_say, .output = stdout, .may_fork = true,
                             .status = console_show_status};
    job_join(job, ranks_team(), ranks_is_first());
    console_start_bar(lbeig_job_command(job));
    signals_watch(job);
    const lbeig_status status = lbeig_job_run(job, &host, error);
    signals_watch(NULL);
    return status;
}

/* Says nothing if a pipe's reader such as `head` has left, or a row has said the same already. */
static void report(const lbeig_job *job, lbeig_error *error) {
    text_mend(error->message);
    bool is_new = error->status != LBEIG_STOPPED;
    for (size_t i = 0; is_new && lbeig_job_message(job, i); i++) {
        is_new = strcmp(lbeig_job_message(job, i), error->message) != 0;
    }
    if (is_new) {
        console_say(NULL, error->message);
    }
}

int main(int count, char **arguments) {
    lbeig_job *job = NULL;
    lbeig_error error = {0};
    signals_watch(NULL);
    lbeig_status status = ranks_start(&error);
    if (status == LBEIG_OK) {
        status = read_request((const char *const *)arguments + (count > 0), &job, &error);
        status = team_conclude(ranks_team(), status, &error);
    }
    if (status == LBEIG_OK && job) {
        status = run(job, &error);
    }
    if (status != LBEIG_OK) {
        report(job, &error);
    }
    lbeig_job_destroy(job);
    ranks_stop();
    /* The launcher reports the first rank's status, and would kill it if another failed sooner. */
    if (status == LBEIG_OK || !ranks_is_first()) {
        return EXIT_DONE;
    }
    return status == LBEIG_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}

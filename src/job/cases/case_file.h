/* Case files: a command and its options in [case], and the user's closures. See docs/cases.md. */
#ifndef JOB_CASE_FILE_H
#define JOB_CASE_FILE_H

#include "job/settings/settings.h"

enum {
    CASE_FORMAT_VERSION = 1
};

/* Gives zeroed settings the command and the values of settings->definitions.case_file. */
lbeig_status case_file_apply(struct settings *settings, lbeig_error *error);

/* Whether a comma in this value could be part of a number, so that a case file may not hold it. */
bool case_file_misreads(const struct option *option, const char *value);

/* The text of the file that repeats resolved settings, once it is saved as `path`. *text is the
 * caller's to free, after a failure too. */
lbeig_status case_file_compose(const struct settings *settings, const char *path, char **text,
                               lbeig_error *error);

/* `lbeig run`. It never runs itself: the file's command takes its place in `settings`. */
extern const struct command run_command;

/* Puts the arguments after "run": a case file, then flags that override it. */
lbeig_status run_put_arguments(struct settings *settings, const char *const *arguments,
                               lbeig_error *error);

#endif

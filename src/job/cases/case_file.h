/* Case files: a command and its options in [case], and the user's closures. See docs/cases.md. */
#ifndef JOB_CASE_FILE_H
#define JOB_CASE_FILE_H

#include "job/settings/settings.h"

enum {
    CASE_FORMAT_VERSION = 1
};

/* Gives settings that have no values yet the command and the values of a case file, which they
 * then own. A failure leaves them empty, with the command `run`. */
lbeig_status case_file_read(struct settings *settings, const char *path, lbeig_error *error);
lbeig_status case_file_apply(struct settings *settings, struct ini_file *file, lbeig_error *error);

/* Whether a comma in this value could be part of a number, so that a case file may not hold it. */
bool case_file_misreads(const struct option *option, const char *value);

/* The file that repeats resolved settings, once it is saved as `path`. */
lbeig_status case_file_write(const struct settings *settings, const char *path, FILE *stream,
                             lbeig_error *error);

/* `lbeig run`. It never runs itself: the file's command takes its place in `settings`. */
extern const struct command run_command;

#endif

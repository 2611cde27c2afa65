/* The parts of the program, which is a host of one job. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include <lbeig/job.h>

/* Gives the job the arguments that follow the command's name, and end with NULL. */
lbeig_status arguments_read(lbeig_job *job, const char *const *arguments, lbeig_error *error);

void help_overview(FILE *stream);
void help_command(const lbeig_command *command, FILE *stream);
void help_version(FILE *stream);

/* Continues a line that has reached column `indent`, and ends it. */
void help_write_wrapped(const char *text, int indent, FILE *stream);

/* The functions of an lbeig_host, for standard error: a line after "lbeig: ", the bar, and what
 * stands beside that. */
void console_say(void *unused, const char *text);
int console_show_progress(void *unused, double fraction);
void console_show_status(void *unused, const char *text);

/* Starts the bar, which ends at the fraction 1. It appears only on a terminal, and only once the
 * work has taken a while. */
void console_start_bar(const char *label);

/* From now on Ctrl-C, SIGTERM and SIGHUP end the process and leave nothing behind. A `job` that has
 * rows to save is only cancelled, and the process ends at the next call. `job` may be NULL. */
void signals_watch(lbeig_job *job);

#endif

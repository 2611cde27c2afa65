/* Where results go: standard output, -o, --plot and --fields. */
#ifndef JOB_OUTPUT_H
#define JOB_OUTPUT_H

#include "job/results/results.h"

/* Refuses a file that would replace an input or another output. */
lbeig_status output_check_clashes(const struct settings *settings, lbeig_error *error);

/* Refuses unknown extensions and finds unwritable files, before the work is done. */
lbeig_status output_check(const struct settings *settings, lbeig_error *error);

/* Writes everything, going on past a failure, and returns the last failure or else the verdict
 * on the rows. */
lbeig_status output_write(const struct settings *settings, const struct results *results,
                          lbeig_error *error);

/* The table alone, to -o and standard output. */
lbeig_status output_rows(const struct settings *settings, const struct results *results,
                         lbeig_error *error);

/* The table alone, to one file. */
lbeig_status output_table(const char *path, enum output_format format, const char *command,
                          const struct results *results, lbeig_error *error);

/* The format in which the table is written, to -o if that is given. */
enum output_format output_format(const struct settings *settings);

#endif

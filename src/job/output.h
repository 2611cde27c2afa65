/* Where results go: the host's output, and the files of -o, --plot, --fields and --save-case. */
#ifndef JOB_OUTPUT_H
#define JOB_OUTPUT_H

#include "job/results/results.h"

/* Refuses a file that would replace an input or another output. */
lbeig_status output_check_clashes(const struct settings *settings, lbeig_error *error);

/* Before the work is done, these refuse unknown extensions and find files that are unwritable. */
lbeig_status output_check(const struct settings *settings, lbeig_error *error);
lbeig_status output_check_file(const struct settings *settings, const char *path,
                               lbeig_error *error);

/* A path of NULL or "-" is the host's output, if it has one. */
lbeig_status output_write(const struct settings *settings, struct results *results,
                          lbeig_document document, const char *path, lbeig_error *error);

/* Writes what `path` could not take to a new folder in $TMPDIR, and adds to the failure where. */
void output_rescue(const struct settings *settings, struct results *results,
                   lbeig_document document, const char *path, lbeig_error *failure);

/* Writes a result that would be lost with the job, and rescues it if that fails. */
lbeig_status output_deliver(const struct settings *settings, struct results *results,
                            lbeig_document document, const char *path, lbeig_error *error);

/* Replaces *text, which is the caller's to free, by what `path` would hold; on failure, by NULL. */
lbeig_status output_text(const struct settings *settings, struct results *results,
                         lbeig_document document, const char *path, char **text,
                         lbeig_error *error);

/* The table, as -o and --format ask. */
lbeig_status output_write_table(const struct settings *settings, struct results *results,
                                lbeig_error *error);

/* That, the fields and the plot, going on past a failure. Returns the last failure, or else the
 * verdict on the results. */
lbeig_status output_write_all(const struct settings *settings, struct results *results,
                              lbeig_error *error);

/* Whether the results will be written for people, and not as CSV or JSON alone. */
bool output_has_screen(const struct settings *settings);

#endif

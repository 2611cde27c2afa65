/* What a command has found, ready to be written. Zeroed results are empty. */
#ifndef JOB_RESULTS_H
#define JOB_RESULTS_H

#include "domain/domain.h"
#include "job/settings/point.h"
#include "report/figure.h"
#include "report/table.h"

#include <lbeig/modes.h>

enum {
    MAX_VIEWS = 4
};

struct results {
    struct table rows;     /* the settings, the command's columns, `status` and `message` */
    struct table messages; /* warnings and errors that are yet to be shown; one column, `text` */

    struct table summary; /* written in place of the rows if `summarised` */
    bool summarised;
    struct table signed_summary;   /* the same before its errors lose their signs, for fits */
    struct table views[MAX_VIEWS]; /* if there are any, the screen shows them instead of either */
    size_t view_count;
    char notes[1024]; /* lines for the screen, under the tables */

    struct figure figure;
    lbeig_fields *fields; /* for --fields and --plot */
    struct domain domain; /* where the walls of those fields are; it has no cells */

    size_t failed_rows; /* those whose status is not "ok" */
    bool refused;       /* a point turned out to be bad input */
};

/* Adds the columns of these settings and their command. */
lbeig_status results_prepare(struct results *results, const struct settings *settings,
                             lbeig_error *error);

void results_release(struct results *results);

/* Appends a row that holds the point's settings and the status "ok", and returns its index. */
size_t results_add_row(struct results *results, const struct point *point);

/* Keeps the fields of a mode, and its domain. */
lbeig_status results_keep_mode(struct results *results, const lbeig_modes *modes, int index,
                               lbeig_error *error);

/* Marks a row that is not to be trusted, so that the exit status is 1. */
void results_mark(struct results *results, size_t row, const char *status, const char *message);

/* For standard error, where the same text appears only once. */
void results_warn(struct results *results, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For the screen, under the tables. A line break is added. */
void results_note(struct results *results, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The column that holds an option: "s_nu" for s-nu. */
struct column results_column(const struct settings *settings, const struct option *option);

/* The name of the column of the last numeric option but `skipped` that has several values, or
 * NULL: the natural x axis. It lasts as long as `table`. */
const char *results_swept_column(const struct settings *settings, const struct table *table,
                                 const char *skipped);

#endif

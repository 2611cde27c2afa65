/* What a command has found, ready to be written. Zeroed results are empty. */
#ifndef JOB_RESULTS_H
#define JOB_RESULTS_H

#include "job/settings/point.h"
#include "report/plots.h"
#include "study/export.h"

#include <lbeig/growth.h>
#include <lbeig/stability.h>
#include <lbeig/steady.h>

enum {
    MAX_VIEWS = 4
};

struct results {
    struct table rows;    /* the settings, the command's columns, `status` and `message` */
    bool is_complete;     /* every point has its rows, and the command has presented them */
    bool was_interrupted; /* a single problem has kept what it had found by then */
    lbeig_error outcome;  /* what the run returns after writing them */

    struct table summary; /* written in place of the rows if `summarised` */
    bool summarised;
    struct table signed_summary;   /* the same before its errors lose their signs, for fits */
    struct table views[MAX_VIEWS]; /* if there are any, the screen shows them instead of either */
    size_t view_count;
    char notes[2048]; /* lines for the screen, under the tables */

    struct point point;      /* the last to be computed, into which its modes' domain may point */
    struct flow_state guess; /* the field of --base, scaled to its speed */

    /* These are kept for a single problem only. */
    lbeig_steady *steady;
    lbeig_marched *marched;
    struct table history; /* of that */
    lbeig_modes *modes;
    int shown_mode;              /* the index of that for --fields and --plot */
    lbeig_fields *fields;        /* of that mode, once results_find_fields() has been called */
    const struct domain *domain; /* where their walls are */
    lbeig_stability stability;
    lbeig_growth *growth; /* whose fields are those above */
    struct pseudospectrum *pseudospectrum;
    struct exported_step matrix;
    struct exported_operator *matrix_free; /* once the host has applied the step */
};

void results_release(struct results *results);

/* The summary, if it stands in place of the rows, or else the rows. */
const struct table *results_table(const struct results *results);

/* Table `index` of the screen: a view, or if there is none the one above. NULL past the end. */
const struct table *results_screen_table(const struct results *results, size_t index);

/* Takes over `modes`, and keeps them if the problem is a single one. */
lbeig_status results_keep_modes(struct results *results, const struct settings *settings,
                                lbeig_modes *modes, int shown, lbeig_error *error);

/* Refuses results that have no modes. */
lbeig_status results_find_fields(struct results *results, lbeig_error *error);

/* The steady state or the last of a march; NULL if neither was kept. */
const lbeig_state *results_state(const struct results *results);

/* Those of that state, or else of the mode that is shown. */
lbeig_status results_fields(struct results *results, const lbeig_fields **fields,
                            lbeig_error *error);

/* For the screen, under the tables. A line break is added. */
void results_note(struct results *results, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Every sweep has these two: behind the command's own, unless it lists them among those. */
/* clang-format off */
#define STATUS_COLUMNS {"status", .role = COLUMN_STATUS}, {"message", .role = COLUMN_DETAIL}
/* clang-format on */

/* Gives a table the columns of the settings, and then `columns`, which end with an empty name. */
void rows_prepare(struct table *rows, const struct settings *settings,
                  const struct column *columns);

/* Adds the last columns, which say how a mask was read and which equilibrium was chosen. */
void rows_complete(struct table *rows, const struct settings *settings);

/* Appends a row that holds the point's settings and the status "ok", and returns its index. */
size_t rows_add(struct table *rows, const struct point *point);

/* Marks a row that is not to be trusted, so that the run fails. */
void rows_mark(struct table *rows, size_t row, const char *status, const char *message);

/* The option that --critical has searched, and what follows from it, no longer tell points apart.
 */
void rows_hide_critical(const struct settings *settings, struct table *rows);

/* The column that holds an option: "s_nu" for s-nu. */
struct column rows_column(const struct settings *settings, const struct option *option);

/* The name of the column of settings_axis(), or NULL. It lasts as long as `table`. */
const char *rows_axis(const struct settings *settings, const struct table *table, int axis);

/* Fills the empty `table` with the settings and `columns`, by computing every point again in this
 * process. One that fails has no rows here, and is marked in the sweep's. */
typedef lbeig_status (*detail_function)(const struct point *point, struct table *rows,
                                        lbeig_error *error);
lbeig_status detail_build(const struct settings *settings, const struct column *columns,
                          detail_function fill, struct table *table, lbeig_error *error);

/* Refuses `option` if every point of the sweep cannot have this many rows in memory. */
lbeig_status detail_check(const struct point *point, double rows, const char *option,
                          lbeig_error *error);

/* After work that was stopped. A single problem goes on to write what it has, even if the job was
 * cancelled, and so does one that was only out of time. */
lbeig_status results_keep_partial(struct results *results, const struct settings *settings,
                                  lbeig_error *error);

#endif

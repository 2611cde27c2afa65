/* The parts of `lbeig reproduce`: the tables and the computed figures of the paper. */
#ifndef JOB_PAPER_H
#define JOB_PAPER_H

#include "job/results/results.h"

/* Fills the empty `table` with a row for each entry of Table `number`, from the rows of `acoustic`
 * or `poiseuille` at the paper's settings. Its columns are table, wall, N, computed, compared (the
 * same with the paper's single-precision pi), published, tolerance and agrees ("yes" or "no"). */
lbeig_status paper_table_compare(int number, const struct table *rows, struct table *table,
                                 lbeig_error *error);

/* A section of a Markdown page. */
void paper_table_write(int number, const struct table *table, FILE *stream);

#define MOST_ARGUMENTS 16

struct paper_figure {
    const char *name; /* of its files */
    const char *title, *caption;
    const char *arguments[MOST_ARGUMENTS]; /* as they follow "lbeig"; a switch must come last */
    /* Adds panels to an empty figure. NULL keeps the command's own. */
    void (*draw)(struct figure *figure, struct table *rows);
};

/* Ends with {0}. */
extern const struct paper_figure paper_figures[];

#endif

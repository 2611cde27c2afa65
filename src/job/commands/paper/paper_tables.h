/* The entries of Tables 1-4, computed beside published. */
#ifndef JOB_PAPER_TABLES_H
#define JOB_PAPER_TABLES_H

#include "report/table.h"

#include <stdio.h>

/* Fills the empty `table` with a row for each entry of Table `number`, from the rows of `acoustic`
 * or `poiseuille` at the paper's settings. Its columns are table, wall, N, computed, compared (the
 * same with the paper's single-precision pi), published, tolerance and agrees ("yes" or "no"). */
lbeig_status paper_table_compare(int number, const struct table *rows, struct table *table,
                                 lbeig_error *error);

/* A section of a Markdown page. */
void paper_table_write(int number, const struct table *table, FILE *stream);

#endif

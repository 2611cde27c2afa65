/* The observed order and the Richardson limit of a decay rate, over a list of sizes. */
#ifndef JOB_CONVERGENCE_H
#define JOB_CONVERGENCE_H

#include "job/results/results.h"
#include "report/fit.h"

/* Adds three columns to the rows, from the setting `size` and the columns `gamma`, `reference`,
 * `length` and `z_re`. Each row is compared with the next smaller sizes.
 *   order             that of the error from two sizes; without a reference, that of three sizes
 *   richardson        the limit of the last two sizes at richardson_order
 *   richardson_order  fitted to three sizes without the reference; or else 1 if `order` is nearer
 *                     to that than to 2, and otherwise 2
 * Where they would mean nothing they are empty, and the message says why. The status stays. */
lbeig_status convergence_add(struct results *results, const char *size, lbeig_error *error);

/* Adds to a row's message that `column` is empty for this doubt, if there is one. */
void convergence_explain(struct table *table, size_t row, const char *column, enum fit_doubt doubt);

/* Repeats those explanations for the screen, which shows no messages: a line for each doubt. */
void convergence_note(struct results *results, const struct table *table);

#endif

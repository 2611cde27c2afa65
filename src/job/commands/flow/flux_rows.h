/* The rows of the finite-volume reading: for a whole domain, for each node, or for each link. */
#ifndef JOB_FLUX_ROWS_H
#define JOB_FLUX_ROWS_H

#include "job/results/results.h"

#include <lbeig/fluxes.h>

/* Each list ends with {0}. */
extern const struct column flux_balance_columns[], flux_node_columns[], flux_link_columns[];

/* A march, just after one of its steps. */
struct flux_step {
    const lbeig_fluxes *fluxes;
    lbeig_balance first; /* as the first step left it */
    int number;          /* from 1 */
};

typedef void (*flux_reporter)(const struct point *point, const struct flux_step *step,
                              struct table *rows);

/* Reporters, for the three lists of columns. */
void flux_rows_balance(const struct point *point, const struct flux_step *step, struct table *rows);
void flux_rows_nodes(const struct point *point, const struct flux_step *step, struct table *rows);
void flux_rows_links(const struct point *point, const struct flux_step *step, struct table *rows);

#endif

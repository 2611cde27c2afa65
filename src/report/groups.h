/* Rows that agree in all their settings but some: the curves of a plot, the cases of a summary. */
#ifndef REPORT_GROUPS_H
#define REPORT_GROUPS_H

#include "report/table.h"

struct group {
    size_t count;
    const size_t *rows; /* [count], increasing */
};

struct groups {
    size_t count;
    struct group *items; /* [count], in the order of their first rows */
    size_t *storage;
};

/* Groups rows that agree in every setting and index column but `first` and `second`, either of
 * which may be NULL. */
lbeig_status groups_find(const struct table *table, const char *first, const char *second,
                         struct groups *groups, lbeig_error *error);

void groups_release(struct groups *groups);

/* What tells this row's group from the others, such as "bfl2, N = 100". It always has the wall. */
void group_label(const struct table *table, size_t row, const char *first, const char *second,
                 char *label, size_t size);

/* The same for a figure, with "ξ" for xi. */
void group_legend(const struct table *table, size_t row, const char *first, const char *second,
                  char *label, size_t size);

/* The settings that all rows share, as a figure names them: "wall = dl, N = 41, ξ = 0.8, ...". */
void group_caption(const struct table *table, char *caption, size_t size);

#endif

/* Rows that agree in all their settings but some: the curves of a plot, the cases of a summary. */
#ifndef REPORT_GROUPS_H
#define REPORT_GROUPS_H

#include "report/table.h"

#define LABEL_SIZE 128

struct group {
    size_t count;
    const size_t *rows; /* [count], increasing */
};

struct groups {
    size_t count;
    struct group *items; /* [count], in the order of their first rows */
    size_t *storage;
};

/* The columns in which the rows of a group agree: every setting and index but `first` and `second`,
 * either of which may be NULL; or else the column `only`. */
struct key {
    const char *first, *second, *only;
};

lbeig_status groups_find(const struct table *table, struct key key, struct groups *groups,
                         lbeig_error *error);

void groups_release(struct groups *groups);

/* A typeset label for a column: "ξ" for xi, "c_{rel}" for c_rel, or else `column` itself. */
const char *plot_label(const char *column);

/* What tells this row's group from the others, such as "bfl2, N = 100". It has the wall, if that is
 * in the key. With `symbols`, which suit a figure, it has "ξ" for xi. */
void group_label(const struct table *table, size_t row, struct key key, bool symbols,
                 char label[LABEL_SIZE]);

/* The settings that all rows share, as a figure names them: "wall = dl, N = 41, ξ = 0.8, ...". */
void group_caption(const struct table *table, char *caption, size_t size);

#endif

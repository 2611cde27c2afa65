/* A table of results, which the writers of formats.h turn into a screen, CSV or JSON.
 *
 * Like a stream, a table remembers that an allocation failed and ignores what it cannot store, so
 * it is filled without checks and table_check() is asked once. A zeroed table is empty. */
#ifndef REPORT_TABLE_H
#define REPORT_TABLE_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/* CSV and JSON hold every column. The screen leaves out empty ones, and more according to role. */
enum column_role {
    COLUMN_RESULT,
    COLUMN_INDEX,   /* tells apart the rows of one point, like `mode` */
    COLUMN_SETTING, /* tells points apart; shown once, above the table, if it never changes */
    COLUMN_CONTEXT, /* follows from the settings, and is shown like one */
    COLUMN_STATUS,  /* shown unless it is "ok" on every row */
    COLUMN_DETAIL   /* never shown */
};

/* The member of a struct that a column shows. */
struct member_source {
    const char *record; /* the name of the struct's type, or NULL */
    size_t offset;
    enum member_type {
        MEMBER_DOUBLE,
        MEMBER_INT,
        MEMBER_SIZE,
        MEMBER_TEXT /* an array of char */
    } type;
};

/* In a column's row, names that member. The compiler refuses one that has no such type. */
#define OF(record, member)                                                                         \
    .source = {#record, offsetof(record, member), _Generic(((record *)0)->member, double: MEMBER_DOUBLE, int: MEMBER_INT, size_t: MEMBER_SIZE, char *: MEMBER_TEXT)}

struct column {
    char name[32]; /* the screen cuts it at a '|', so that two columns can look alike */
    enum column_role role;
    char style; /* on the screen: 'f', 'e' or 'g' as in printf, or 0 for up to 10 digits */
    int digits;
    struct member_source source;
};

#define DECIMALS(n) .style = 'f', .digits = (n)
#define SCIENTIFIC(n) .style = 'e', .digits = (n)
#define SIGNIFICANT(n) .style = 'g', .digits = (n)

/* Text, or else a number, or else (NaN) empty. */
struct cell {
    char *text;
    double number;
};

struct table {
    char title[160];
    size_t column_count, column_capacity;
    struct column *columns;
    size_t row_count, row_capacity;
    struct cell **rows; /* [row_count][column_count] */
    bool failed;
};

void table_release(struct table *table);
void table_truncate(struct table *table, size_t count); /* keeps the first rows */
lbeig_status table_check(const struct table *table, lbeig_error *error);

/* Does nothing if there is a column of that name already. */
void table_add_column(struct table *table, struct column column);

/* Keeps a column, if there is one of that name, off the screen. */
void table_hide(struct table *table, const char *name);

/* The index of a column, or -1. */
int table_find(const struct table *table, const char *name);

/* Appends an empty row and returns its index. */
size_t table_add_row(struct table *table);

/* Setting a cell that does not exist does nothing, and reading one gives NaN or "". */
void table_put(struct table *table, size_t row, int column, struct cell cell);
void table_set(struct table *table, size_t row, const char *column, double number);
void table_set_text(struct table *table, size_t row, const char *column, const char *text);
double table_number(const struct table *table, size_t row, const char *column);
const char *table_text(const struct table *table, size_t row, const char *column);
bool table_text_is(const struct table *table, size_t row, const char *column, const char *text);

/* Fills the cells of all columns that are OF() this type of record. */
#define TABLE_FILL(table, row, record, data) table_fill(table, row, #record, (const record *){data})
void table_fill(struct table *table, size_t row, const char *record, const void *data);

/* The rows that have this text in this column. */
size_t table_count(const struct table *table, const char *column, const char *text);

/* Both add the columns of `from`, and the second its rows too. */
void table_copy_columns(struct table *table, const struct table *from);
void table_append(struct table *table, const struct table *from);

/* Appends a row with those cells of `from`'s row for which `table` has a column. */
size_t table_copy_row(struct table *table, const struct table *from, size_t row);

bool cell_is_empty(struct cell cell);

/* Orders cells: empty ones, then numbers, then text. */
int cell_compare(struct cell a, struct cell b);

/* Whether any row has a number in this column. */
bool table_has_numbers(const struct table *table, const char *column);
/* Whether two rows differ in this column. */
bool table_varies(const struct table *table, int column);

#endif

#include "report/table.h"

#include "base/memory.h"
#include "input/text.h"

#include <assert.h>
#include <lbeig/job.h>
#include <math.h>

static const struct cell empty_cell = {NULL, NAN};

void table_truncate(struct table *table, size_t count) {
    assert(count <= table->row_count);
    for (size_t row = count; row < table->row_count; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            free(table->rows[row][column].text);
        }
        free(table->rows[row]);
    }
    table->row_count = count;
}

void table_release(struct table *table) {
    table_truncate(table, 0);
    free(table->rows);
    free(table->columns);
    *table = (struct table){0};
}

lbeig_status table_check(const struct table *table, lbeig_error *error) {
    return table->failed ? OUT_OF_MEMORY(error) : LBEIG_OK;
}

void table_add_column(struct table *table, struct column column) {
    const size_t count = table->column_count;
    if (table_find(table, column.name) >= 0) {
        return;
    }
    if (!reserve(&table->columns, &table->column_capacity, count + 1, sizeof column)) {
        table->failed = true;
        return;
    }
    for (size_t row = 0; row < table->row_count; row++) {
        struct cell *longer = realloc(table->rows[row], (count + 1) * sizeof *longer);
        if (!longer) {
            table->failed = true;
            return;
        }
        longer[count] = empty_cell;
        table->rows[row] = longer;
    }
    table->columns[table->column_count++] = column;
}

void table_hide(struct table *table, const char *name) {
    const int column = table_find(table, name);
    if (column >= 0) {
        table->columns[column].role = COLUMN_DETAIL;
    }
}

int table_find(const struct table *table, const char *name) {
    for (size_t column = 0; column < table->column_count; column++) {
        const char *candidate = table->columns[column].name;
        if (candidate[0] == name[0] && strcmp(candidate, name) == 0) {
            return (int)column;
        }
    }
    return -1;
}

size_t table_add_row(struct table *table) {
    struct cell *cells = allocate(table->column_count, sizeof *cells);
    if (!cells ||
        !reserve(&table->rows, &table->row_capacity, table->row_count + 1, sizeof(struct cell *))) {
        free(cells);
        table->failed = true;
        return table->row_count;
    }
    for (size_t column = 0; column < table->column_count; column++) {
        cells[column] = empty_cell;
    }
    table->rows[table->row_count] = cells;
    return table->row_count++;
}

void table_put(struct table *table, size_t row, int column, struct cell cell) {
    if (row >= table->row_count || (size_t)column >= table->column_count) {
        return;
    }
    if (cell.text && cell.text[0]) {
        cell = (struct cell){text_copy(cell.text), NAN};
        table->failed = table->failed || !cell.text;
        if (cell.text) {
            text_mend(cell.text); /* JSON must be UTF-8, whatever a file is called. */
        }
    } else if (cell.text) {
        cell = empty_cell;
    }
    free(table->rows[row][column].text);
    table->rows[row][column] = cell;
}

void table_set(struct table *table, size_t row, const char *column, double number) {
    table_put(table, row, table_find(table, column), (struct cell){NULL, number});
}

void table_set_text(struct table *table, size_t row, const char *column, const char *text) {
    table_put(table, row, table_find(table, column), (struct cell){(char *)text, NAN});
}

static struct cell cell_of(const void *member, enum member_type type) {
    switch (type) {
    case MEMBER_DOUBLE:
        return (struct cell){NULL, *(const double *)member + 0.0}; /* The sum turns -0 into 0. */
    case MEMBER_INT:
        return (struct cell){NULL, *(const int *)member};
    case MEMBER_SIZE:
        return (struct cell){NULL, (double)*(const size_t *)member};
    default:
        return (struct cell){(char *)member, NAN};
    }
}

void table_fill(struct table *table, size_t row, const char *record, const void *data) {
    for (size_t column = 0; column < table->column_count; column++) {
        const struct member_source *source = &table->columns[column].source;
        if (source->record && strcmp(source->record, record) == 0) {
            table_put(table, row, (int)column,
                      cell_of((const char *)data + source->offset, source->type));
        }
    }
}

static struct cell cell_at(const struct table *table, size_t row, const char *name) {
    const int column = table && name ? table_find(table, name) : -1;
    return column >= 0 && row < table->row_count ? table->rows[row][column] : empty_cell;
}

double table_number(const struct table *table, size_t row, const char *column) {
    return cell_at(table, row, column).number;
}

const char *table_text(const struct table *table, size_t row, const char *column) {
    const char *text = cell_at(table, row, column).text;
    return text ? text : "";
}

bool table_text_is(const struct table *table, size_t row, const char *column, const char *text) {
    return strcmp(text, table_text(table, row, column)) == 0;
}

size_t table_count(const struct table *table, const char *column, const char *text) {
    size_t count = 0;
    for (size_t row = 0; row < table->row_count; row++) {
        count += table_text_is(table, row, column, text);
    }
    return count;
}

void table_copy_columns(struct table *table, const struct table *from) {
    for (size_t column = 0; column < from->column_count; column++) {
        table_add_column(table, from->columns[column]);
    }
}

size_t table_copy_row(struct table *table, const struct table *from, size_t row) {
    const size_t added = table_add_row(table);
    for (size_t column = 0; column < table->column_count; column++) {
        table_put(table, added, (int)column, cell_at(from, row, table->columns[column].name));
    }
    return added;
}

void table_append(struct table *table, const struct table *from) {
    table_copy_columns(table, from);
    for (size_t row = 0; row < from->row_count; row++) {
        table_copy_row(table, from, row);
    }
}

bool cell_is_empty(struct cell cell) {
    return !cell.text && isnan(cell.number);
}

int cell_compare(struct cell a, struct cell b) {
    if (a.text && b.text) {
        return strcmp(a.text, b.text);
    }
    if (a.text || b.text) {
        return a.text ? 1 : -1;
    }
    if (isnan(a.number) || isnan(b.number)) {
        return !isnan(a.number) - !isnan(b.number);
    }
    return (a.number > b.number) - (a.number < b.number);
}

bool table_has_numbers(const struct table *table, const char *column) {
    for (size_t row = 0; row < table->row_count; row++) {
        if (!isnan(table_number(table, row, column))) {
            return true;
        }
    }
    return false;
}

bool table_varies(const struct table *table, int column) {
    for (size_t row = 1; column >= 0 && row < table->row_count; row++) {
        if (cell_compare(table->rows[row][column], table->rows[0][column]) != 0) {
            return true;
        }
    }
    return false;
}

/* An lbeig_table is a struct table, whose members the public cannot see. */

const char *lbeig_table_title(const lbeig_table *table) {
    return table ? ((const struct table *)table)->title : "";
}

size_t lbeig_table_row_count(const lbeig_table *table) {
    return table ? ((const struct table *)table)->row_count : 0;
}

const char *lbeig_table_column(const lbeig_table *table, size_t index) {
    const struct table *own = (const struct table *)table;
    return own && index < own->column_count ? own->columns[index].name : NULL;
}

double lbeig_table_number(const lbeig_table *table, size_t row, const char *column) {
    return table_number((const struct table *)table, row, column);
}

const char *lbeig_table_text(const lbeig_table *table, size_t row, const char *column) {
    return table_text((const struct table *)table, row, column);
}

bool lbeig_table_numbers(const lbeig_table *table, const char *column, double *numbers) {
    const struct table *own = (const struct table *)table;
    const int index = own && column && numbers ? table_find(own, column) : -1;
    bool is_numeric = index >= 0;
    for (size_t row = 0; is_numeric && row < own->row_count; row++) {
        numbers[row] = own->rows[row][index].number;
        is_numeric = !own->rows[row][index].text;
    }
    return is_numeric;
}

size_t lbeig_table_texts(const lbeig_table *table, const char *column, char *texts, size_t width) {
    const struct table *own = (const struct table *)table;
    const int index = own && column ? table_find(own, column) : -1;
    size_t longest = 0;
    for (size_t row = 0; index >= 0 && row < own->row_count; row++) {
        const char *text = own->rows[row][index].text ? own->rows[row][index].text : "";
        const size_t length = strlen(text);
        longest = length > longest ? length : longest;
        if (texts) {
            strncpy(texts + row * width, text, width);
        }
    }
    return longest;
}

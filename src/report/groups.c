#include "report/groups.h"

#include "base/memory.h"
#include "input/text.h"

#include <string.h>

enum {
    LONGEST_VALUE = 56 /* in a caption, so that it fits on a line above one panel */
};

/* qsort passes no context, so each item carries it. */
struct keyed_row {
    const struct table *table;
    const bool *is_key; /* [column_count] */
    size_t row;
};

static bool is_key(const struct column *column, struct key key) {
    if (key.only) {
        return strcmp(column->name, key.only) == 0;
    }
    return (column->role == COLUMN_SETTING || column->role == COLUMN_INDEX) &&
           !(key.first && strcmp(column->name, key.first) == 0) &&
           !(key.second && strcmp(column->name, key.second) == 0);
}

static int compare_keys(const struct keyed_row *a, const struct keyed_row *b) {
    struct cell *const *rows = a->table->rows;
    int order = 0;
    for (size_t column = 0; order == 0 && column < a->table->column_count; column++) {
        order = a->is_key[column] ? cell_compare(rows[a->row][column], rows[b->row][column]) : 0;
    }
    return order;
}

static int by_key_then_row(const void *left, const void *right) {
    const struct keyed_row *a = left, *b = right;
    const int order = compare_keys(a, b);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

static int by_first_row(const void *left, const void *right) {
    const struct group *a = left, *b = right;
    return (a->rows[0] > b->rows[0]) - (a->rows[0] < b->rows[0]);
}

static void collect(struct keyed_row *keyed, size_t count, struct groups *groups) {
    qsort(keyed, count, sizeof *keyed, by_key_then_row);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_keys(&keyed[i - 1], &keyed[i]) != 0) {
            groups->items[groups->count++].rows = &groups->storage[i];
        }
        groups->storage[i] = keyed[i].row;
        groups->items[groups->count - 1].count++;
    }
    qsort(groups->items, groups->count, sizeof *groups->items, by_first_row);
}

lbeig_status groups_find(const struct table *table, struct key key, struct groups *groups,
                         lbeig_error *error) {
    const size_t count = table->row_count;
    SCOPED(free_at) struct keyed_row *keyed = allocate(count, sizeof *keyed);
    SCOPED(free_at) bool *keys = allocate(table->column_count, sizeof *keys);
    *groups = (struct groups){.items = allocate(count, sizeof *groups->items),
                              .storage = allocate(count, sizeof *groups->storage)};
    const bool allocated = keyed && keys && groups->items && groups->storage;
    if (allocated) {
        for (size_t column = 0; column < table->column_count; column++) {
            keys[column] = is_key(&table->columns[column], key);
        }
        for (size_t row = 0; row < count; row++) {
            keyed[row] = (struct keyed_row){table, keys, row};
        }
        collect(keyed, count, groups);
    } else {
        groups_release(groups);
    }
    return allocated ? LBEIG_OK : OUT_OF_MEMORY(error);
}

void groups_release(struct groups *groups) {
    free(groups->items);
    free(groups->storage);
    *groups = (struct groups){0};
}

/* A legend has no markup, since it may hold a user's names. */
static const char *symbol_of(const char *column) {
    return strchr(plot_label(column), '{') ? column : plot_label(column);
}

/* Adds "bfl2" or "N = 100" to a list. */
static void list_cell(const char *name, struct cell cell, char *label, size_t size) {
    if (cell.text) {
        text_list(label, size, cell.text);
    } else if (!cell_is_empty(cell)) {
        text_list(label, size, name);
        text_append(label, size, " = %.7g", cell.number);
    }
}

void group_label(const struct table *table, size_t row, struct key key, bool symbols,
                 char label[LABEL_SIZE]) {
    label[0] = '\0';
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = table->columns[i].name;
        if (is_key(&table->columns[i], key) &&
            (strcmp(name, "wall") == 0 || table_varies(table, (int)i))) {
            list_cell(symbols ? symbol_of(name) : name, table->rows[row][i], label, LABEL_SIZE);
        }
    }
}

/* Of what follows from the settings, only the lattice and the rates belong to the scheme. */
static bool names_scheme(const struct column *column) {
    const bool is_rate = strncmp(column->name, "s_", 2) == 0;
    return column->role == COLUMN_SETTING ||
           (column->role == COLUMN_CONTEXT && (is_rate || strcmp(column->name, "lattice") == 0));
}

void group_caption(const struct table *table, char *caption, size_t size) {
    caption[0] = '\0';
    for (size_t i = 0; table->row_count > 0 && i < table->column_count; i++) {
        const char *name = symbol_of(table->columns[i].name);
        const struct cell cell = table->rows[0][i];
        if (!names_scheme(&table->columns[i]) || table_varies(table, (int)i)) {
            continue;
        }
        if (cell.text) {
            text_list(caption, size, name);
            text_append(caption, size, " = %.*s%s", LONGEST_VALUE, cell.text,
                        strlen(cell.text) > LONGEST_VALUE ? "…" : "");
        } else {
            list_cell(name, cell, caption, size);
        }
    }
}

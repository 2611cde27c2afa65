#include "job/sweep/transfer.h"

#include "base/memory.h"

#include <string.h>

/* A table is its number of rows, then for each cell a number and a string, which may be empty. */

static bool put(struct bytes *bytes, const void *data, size_t size) {
    if (!reserve(&bytes->data, &bytes->capacity, bytes->count + size, 1)) {
        return false;
    }
    memcpy(bytes->data + bytes->count, data, size);
    bytes->count += size;
    return true;
}

static bool put_table(struct bytes *bytes, const struct table *table) {
    bool stored = !table->failed && put(bytes, &table->row_count, sizeof table->row_count);
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t column = 0; stored && column < table->column_count; column++) {
            const struct cell *cell = &table->rows[row][column];
            const char *text = cell->text ? cell->text : "";
            stored = put(bytes, &cell->number, sizeof cell->number) &&
                     put(bytes, text, strlen(text) + 1);
        }
    }
    return stored;
}

bool parcel_pack(struct bytes *bytes, size_t point, const struct results *results) {
    struct parcel_header header = {.point = point};
    bytes->count = 0;
    if (!put(bytes, &header, sizeof header) || !put_table(bytes, &results->rows) ||
        !put_table(bytes, &results->messages)) {
        return false;
    }
    header.size = bytes->count;
    memcpy(bytes->data, &header, sizeof header);
    return true;
}

static const char *take_table(const char *next, struct table *table) {
    size_t count = 0;
    memcpy(&count, next, sizeof count);
    next += sizeof count;
    for (size_t i = 0; i < count; i++) {
        const size_t row = table_add_row(table);
        for (size_t column = 0; column < table->column_count; column++) {
            struct cell cell;
            memcpy(&cell.number, next, sizeof cell.number);
            next += sizeof cell.number;
            cell.text = *next ? (char *)next : NULL;
            next += strlen(next) + 1;
            table_put(table, row, (int)column, cell);
        }
    }
    return next;
}

void parcel_unpack(const char *parcel, struct results *results) {
    const char *messages = take_table(parcel + sizeof(struct parcel_header), &results->rows);
    take_table(messages, &results->messages);
}

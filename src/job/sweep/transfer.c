#include "job/sweep/transfer.h"

#include "base/memory.h"

#include <stdint.h>
#include <string.h>

/* What follows a header is the text of a message, or else for each cell of a point's rows a number
 * and a string, which may be empty. */
struct header {
    size_t size;  /* with what follows */
    size_t point; /* SIZE_MAX for a message */
};

static void put(struct bytes *bytes, const void *data, size_t size) {
    bytes->failed =
        bytes->failed || !reserve(&bytes->data, &bytes->capacity, bytes->count + size, 1);
    if (!bytes->failed) {
        memcpy(bytes->data + bytes->count, data, size);
        bytes->count += size;
    }
}

void transfer_put_message(void *outbox, const char *text) {
    const struct header header = {sizeof header + strlen(text) + 1, SIZE_MAX};
    put(outbox, &header, sizeof header);
    put(outbox, text, strlen(text) + 1);
}

void transfer_put_rows(struct bytes *outbox, size_t point, const struct table *rows) {
    const size_t start = outbox->count;
    put(outbox, &(struct header){0}, sizeof(struct header));
    for (size_t row = 0; row < rows->row_count; row++) {
        for (size_t column = 0; column < rows->column_count; column++) {
            const struct cell *cell = &rows->rows[row][column];
            const char *text = cell->text ? cell->text : "";
            put(outbox, &cell->number, sizeof cell->number);
            put(outbox, text, strlen(text) + 1);
        }
    }
    outbox->failed = outbox->failed || rows->failed;
    if (!outbox->failed) {
        memcpy(outbox->data + start, &(struct header){outbox->count - start, point},
               sizeof(struct header));
    }
}

static void take_rows(char *next, const char *end, size_t point, struct sweep *sweep) {
    struct table *rows = &sweep->results->rows;
    const size_t first = rows->row_count;
    while (next < end) {
        const size_t row = table_add_row(rows);
        for (size_t column = 0; column < rows->column_count; column++) {
            struct cell cell;
            memcpy(&cell.number, next, sizeof cell.number);
            next += sizeof cell.number;
            cell.text = *next ? next : NULL;
            next += strlen(next) + 1;
            table_put(rows, row, (int)column, cell);
        }
    }
    sweep_finish_point(sweep, point, first);
}

void transfer_take(struct bytes *inbox, struct sweep *sweep) {
    size_t used = 0;
    for (struct header header; inbox->count - used >= sizeof header; used += header.size) {
        char *start = inbox->data + used;
        memcpy(&header, start, sizeof header);
        if (header.size > inbox->count - used) {
            break;
        }
        if (header.point == SIZE_MAX) {
            host_say_once(sweep->settings->host, start + sizeof header);
        } else {
            take_rows(start + sizeof header, start + header.size, header.point, sweep);
        }
    }
    inbox->count -= used;
    memmove(inbox->data, inbox->data + used, inbox->count);
}

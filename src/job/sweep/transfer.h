/* Rows and messages as bytes, on their way from a worker to its parent. */
#ifndef JOB_TRANSFER_H
#define JOB_TRANSFER_H

#include "job/sweep/sweep.h"

/* Like a table, it remembers that an allocation failed. */
struct bytes {
    size_t count, capacity;
    char *data;
    bool failed;
};

/* Appends to the struct bytes at `outbox`. This is the message function of a worker's host. */
void transfer_put_message(void *outbox, const char *text);

void transfer_put_rows(struct bytes *outbox, size_t point, const struct table *rows);

/* Gives the sweep all that has arrived whole, and leaves the rest in `inbox`. */
void transfer_take(struct bytes *inbox, struct sweep *sweep);

#endif

/* The rows and messages of a point as bytes, on their way from a worker to its parent. */
#ifndef JOB_TRANSFER_H
#define JOB_TRANSFER_H

#include "job/results/results.h"

struct bytes {
    size_t count, capacity;
    char *data;
};

struct parcel_header {
    size_t size; /* of the whole parcel */
    size_t point;
};

/* Replaces the contents of `bytes`. False if memory ran out, now or while `results` were made. */
bool parcel_pack(struct bytes *bytes, size_t point, const struct results *results);

/* Appends the rows and messages of a whole parcel to results with the same columns. */
void parcel_unpack(const char *parcel, struct results *results);

#endif

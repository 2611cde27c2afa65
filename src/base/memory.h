/* Allocation, and how much of it this machine can take. Everything is released with free(). */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

/* `count` zeroed items, or NULL. A count of 0 succeeds. */
void *allocate(size_t count, size_t size);

/* Has the allocator keep freed blocks of some megabytes for reuse. */
void memory_keep_freed_blocks(void);

/* Makes room for `needed` items in the array that `items` points to, doubling its capacity as it
 * goes. On failure the array is left as it was. */
bool reserve(void *items, size_t *capacity, size_t needed, size_t size);

/* Arrays that are checked and freed together. Zeroed, it is empty. A part of an object that takes
 * its arrays from the object's arena has nothing to release. */
struct arena {
    bool failed; /* an allocation has returned NULL, as all later ones will */
    size_t count, capacity;
    void **blocks;
};

/* Takes over a block, and returns it; or fails and returns NULL, as it does if given that. */
void *arena_adopt(struct arena *arena, void *block);
void *arena_allocate(struct arena *arena, size_t count, size_t size);
/* The same, starting on a line of cache. */
void *arena_allocate_aligned(struct arena *arena, size_t count, size_t size);
/* reserve() for an array of the arena, which starts as NULL. */
bool arena_reserve(struct arena *arena, void *items, size_t *capacity, size_t needed, size_t size);
void arena_release(struct arena *arena);

static inline lbeig_status arena_status(const struct arena *arena, lbeig_error *error) {
    return arena->failed ? OUT_OF_MEMORY(error) : LBEIG_OK;
}

/* Divides the memory that is free among so many processes. Call it before any thread starts. */
void memory_share(int processes);

/* Bytes that this process may still take: what is free, within the limits that are set on it. */
double memory_limit(void);

/* Refuses `setting` if `what` needs more than memory_limit(). It also calls threads_fit(), so a
 * study that checks its memory before its first BLAS call cannot hang in that call. */
lbeig_status memory_check(double bytes, const char *setting, const char *what, lbeig_error *error);

static inline bool memory_fits(double bytes) {
    return memory_check(bytes, NULL, "", NULL) == LBEIG_OK;
}

#endif

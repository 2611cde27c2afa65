#include "base/memory.h"

#include "base/blas_buffers.h"
#include "base/quota.h"
#include "base/threads.h"

#include <math.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

#define CACHE_LINE 64
#define HUGE_PAGE ((size_t)2 << 20)

/* Smaller problems come by the thousand, and are not worth the system calls of a check. */
#define UNCHECKED_BYTES 16e6

/* Larger than the arrays of the problems that come by the hundred. */
#define KEPT_BLOCK ((size_t)16 << 20)

static double share = INFINITY; /* the bytes that are left to this process by its fellows */

void *allocate(size_t count, size_t size) {
    char *block = calloc(count ? count : 1, size);
#ifdef MADV_HUGEPAGE
    /* Faulting a large array in 4 kB at a time costs more than most of the work done on it. */
    const size_t bytes = count * size;
    const size_t skipped = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    if (block && bytes >= skipped + HUGE_PAGE) {
        (void)madvise(block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
#endif
    return block;
}

/* glibc hands freed memory back to the system, unless it has seen a larger block freed before. Each
 * point of a sweep would then fault its arrays in anew, which can take longer than its solve. */
void memory_keep_freed_blocks(void) {
    void *volatile block = malloc(KEPT_BLOCK);
    free(block);
}

void *arena_adopt(struct arena *arena, void *block) {
    arena->failed = arena->failed || !block ||
                    !reserve(&arena->blocks, &arena->capacity, arena->count + 1, sizeof block);
    if (arena->failed) {
        free(block);
        return NULL;
    }
    return arena->blocks[arena->count++] = block;
}

void *arena_allocate(struct arena *arena, size_t count, size_t size) {
    return arena_adopt(arena, arena->failed ? NULL : allocate(count, size));
}

void *arena_allocate_aligned(struct arena *arena, size_t count, size_t size) {
    char *block = arena_allocate(arena, count + CACHE_LINE, size);
    return block ? block + (CACHE_LINE - (uintptr_t)block % CACHE_LINE) : NULL;
}

bool arena_reserve(struct arena *arena, void *items, size_t *capacity, size_t needed, size_t size) {
    if (needed > *capacity && !arena->failed) {
        void *block = NULL;
        memcpy(&block, items, sizeof block);
        block = block ? block : arena_allocate(arena, 1, size);
        size_t i = 0;
        while (block && arena->blocks[i] != block) {
            i++;
        }
        arena->failed = !block || !reserve(&arena->blocks[i], capacity, needed, size);
        memcpy(items, block ? &arena->blocks[i] : &block, sizeof block);
    }
    return !arena->failed;
}

void arena_release(struct arena *arena) {
    while (arena->count > 0) {
        free(arena->blocks[--arena->count]);
    }
    free(arena->blocks);
    *arena = (struct arena){0};
}

bool reserve(void *items, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) {
        return true;
    }
    const size_t larger = needed > 2 * *capacity ? needed : 2 * *capacity;
    if (larger > SIZE_MAX / size) {
        return false;
    }
    void *block = NULL;
    memcpy(&block, items, sizeof block);
    block = realloc(block, larger * size);
    if (!block) {
        return false;
    }
    memcpy(items, &block, sizeof block);
    *capacity = larger;
    return true;
}

static double whole_quota(void) {
    return fmin(quota_of_machine(""), quota_of_control_groups(""));
}

void memory_share(int processes) {
    share = processes > 1 ? whole_quota() / processes : INFINITY;
}

double memory_limit(void) {
    const double total =
        fmin(fmin(whole_quota(), share), quota_of_mappings() - blas_buffers_bytes());
    return fmax(total - quota_held(""), 0);
}

/* Significant digits: three, or as many as write a number of thousands without an exponent. */
static int digits_for(double number) {
    return number >= 999 && number < 1e6 ? (int)log10(number + 1) + 1 : 3;
}

lbeig_status memory_check(double bytes, const char *setting, const char *what, lbeig_error *error) {
    TRY(threads_fit(error));
    if (bytes < UNCHECKED_BYTES || bytes <= memory_limit()) {
        return LBEIG_OK;
    }
    const double needed = bytes / 1e9;
    const double available = memory_limit() / 1e9;
    return REFUSE(error, setting, "%s would need %.*g GB of memory, and %.*g GB are available",
                  what, digits_for(needed), needed, digits_for(available), available);
}

/* Keeping threads from costing more than they give. On a busy machine one OpenMP barrier can take
 * milliseconds, and a Krylov iteration would meet thousands. */
#ifndef BASE_THREADS_H
#define BASE_THREADS_H

#include "base/error.h"

#include <stdatomic.h>
#include <stdbool.h>

/* Gives up the threads for which a limit on memory has no room. Refuses if it has room for none. */
lbeig_status threads_fit(lbeig_error *error);

/* If the work is on fewer `numbers` than repay threads, confines the calling thread's BLAS and
 * OpenMP loops to one. Pass what it returns to threads_release(). */
bool threads_withhold(double numbers);
void threads_release(bool withheld);
bool threads_are_withheld(void);

/* The threads that the caller has allowed, whether or not they are withheld. */
int threads_allowed(void);

/* A barrier that gives way when its partners are not running. Zeroed, it is ready. */
struct barrier {
    atomic_uint arrived, round;
};

void barrier_wait(struct barrier *barrier, unsigned threads);

/* Between these two, this thread counts numbers too small to be normal as 0. They are slow on many
 * processors. */
unsigned tiny_numbers_flush(void);
void tiny_numbers_restore(unsigned mode);

#endif

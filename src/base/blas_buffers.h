/* OpenBLAS maps a large work buffer for each thread of its pool and for each thread that calls it,
 * and never unmaps one. If `ulimit -v` or `ulimit -d` denies the mapping, it tries again for ever.
 * So under such a limit all the buffers are mapped in advance, once they are known to fit. */
#ifndef BASE_BLAS_BUFFERS_H
#define BASE_BLAS_BUFFERS_H

#include "base/error.h"

#include <stdbool.h>

/* Maps the buffers for as many of `threads` as the limit allows, and returns that number, or 0. */
int blas_buffers_claim(int threads);

/* The bytes of the buffers that are known to be mapped. */
double blas_buffers_bytes(void);

/* Whether OpenBLAS has the room to start and to serve one thread. It maps its pool's buffers while
 * it is loaded, so a program must ask this before the libraries are initialised. */
bool blas_buffers_fit_at_start(void);

/* Fills in the refusal for a limit that the buffers exceed. */
lbeig_status blas_buffers_refuse(lbeig_error *error);

#endif

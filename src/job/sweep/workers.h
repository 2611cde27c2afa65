/* Points computed side by side. ARPACK keeps static state, so each worker is a process, which also
 * means that a crash costs one point and that Ctrl-C need not wait for a solver. */
#ifndef JOB_WORKERS_H
#define JOB_WORKERS_H

#include "job/sweep/sweep.h"

/* Computes the sweep's unfinished points in `count` processes of `threads` threads each, until
 * the job is cancelled. No process outlives the call. Points are left unfinished if the system
 * refuses processes or memory. */
void workers_run(struct sweep *sweep, int count, int threads);

#endif

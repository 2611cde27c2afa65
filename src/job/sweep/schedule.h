/* Computes a command at every point of the product of its lists. */
#ifndef JOB_SCHEDULE_H
#define JOB_SCHEDULE_H

#include "job/results/results.h"

/* Refuses the sweep if any of its points is invalid. */
lbeig_status sweep_check(const struct settings *settings, lbeig_error *error);

/* Fills empty `results`, which are the caller's to release, with the rows in the order of their
 * points and with the command's presentation. A point that fails is a marked row, not an error:
 * see sweep_verdict(). On a signal it saves the finished rows and ends the process. */
lbeig_status sweep_run(const struct settings *settings, struct results *results,
                       lbeig_error *error);

/* An error if any row is marked. */
lbeig_status sweep_verdict(const struct results *results, lbeig_error *error);

/* For a command that builds on another: the results of `arguments`, such as {"stokes", "--N", "8",
 * NULL}, with the figure drawn and no file written. A marked row is an error here. */
lbeig_status sweep_call(const char *const *arguments, struct results *results, lbeig_error *error);

/* --threads, or what OpenMP would use; under mpirun 1, unless OMP_NUM_THREADS is set. */
int sweep_threads(const struct settings *settings);

#endif

/* The progress bar. It appears only on a terminal, and only once the work has taken a while. */
#ifndef JOB_PROGRESS_H
#define JOB_PROGRESS_H

#include <stddef.h>

/* Within another start and end, these two leave the outer bar in place. */
void progress_start(const char *label);
void progress_end(void);

/* Keeps the bar moving until the next progress_end(), through work that reports nothing, such as
 * one call of LAPACK. That takes a thread, so the process must not fork meanwhile. */
void progress_keep_moving(void);

/* Fractions are from now on those of stage `index`, out of `count`. */
void progress_stage(size_t index, size_t count);

void progress_show(double fraction); /* negative if unknown */

/* Clears the line for a message. */
void progress_erase(void);

/* Of a clock that never goes back. */
double seconds_now(void);

#endif

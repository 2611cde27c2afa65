/* The finished rows of a sweep that writes to -o FILE, kept in FILE.partial until FILE is whole.
 * That is CSV, with a column `point` and a column `sweep` that identifies the settings. */
#ifndef JOB_CHECKPOINT_H
#define JOB_CHECKPOINT_H

#include "job/sweep/sweep.h"

#include <limits.h>

/* False if this run has no output file to keep a checkpoint beside. */
bool checkpoint_path(const struct settings *settings, char path[PATH_MAX]);

/* With --resume, enters the saved points, and refuses those of another sweep. Without it, refuses
 * to run over any. */
lbeig_status checkpoint_load(struct sweep *sweep, lbeig_error *error);

/* Failed points are left out, to be tried again. */
lbeig_status checkpoint_save(const struct sweep *sweep, lbeig_error *error);

/* Saves now and then, so that little is lost even if the process is killed outright. */
void checkpoint_tick(struct sweep *sweep);

void checkpoint_remove(const struct settings *settings);

#endif

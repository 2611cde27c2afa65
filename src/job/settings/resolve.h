/* From settings as they were given to those of a sweep. */
#ifndef JOB_RESOLVE_H
#define JOB_RESOLVE_H

#include "job/settings/settings.h"

/* Reads the files and formulas that are named, adds defaults, parses all values, and refuses
 * options that have no effect. */
lbeig_status settings_resolve(struct settings *settings, lbeig_error *error);

#endif

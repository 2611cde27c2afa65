/* What users define themselves: closures, a shape or a mask, and flows. */
#ifndef JOB_DEFINITIONS_H
#define JOB_DEFINITIONS_H

#include "job/settings/settings.h"

/* Reads the closures, which it offers to --wall, and the scheme. */
lbeig_status definitions_load_scheme(struct settings *settings, lbeig_error *error);

/* Then reads the other files and formulas of the settings. */
lbeig_status definitions_load(struct settings *settings, lbeig_error *error);

/* Whether resolved settings use this closure, on any side or as the fallback of one. */
bool definitions_use(const struct settings *settings, const lbeig_closure *closure);
bool definitions_use_formulas(const struct settings *settings, const lbeig_scheme *formulas);

/* Warns of what is valid but may not be what was meant: closures that are unused or disturb a fluid
 * at rest, and what was guessed of a mask. */
void definitions_warn(const struct settings *settings);

/* Refuses any section but [case], [closure NAME] and those of a scheme. */
lbeig_status definitions_check_sections(const struct ini_file *file, lbeig_error *error);

/* The file of this name that the host holds in memory, or NULL. */
const struct source *definitions_provided(const struct settings *settings, const char *path);

/* Whether `path` is one of the files that were read. */
bool definitions_come_from(const struct definitions *definitions, const char *path);

#endif

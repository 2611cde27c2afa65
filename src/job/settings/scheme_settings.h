/* A user's scheme among the settings: its parameters, and the options that it rules out.
 *
 * --set NAME=VALUES makes an option of its own, called "set NAME". So a parameter is parsed, swept,
 * saved and searched like any other number. */
#ifndef JOB_SCHEME_SETTINGS_H
#define JOB_SCHEME_SETTINGS_H

#include "job/settings/point.h"

/* Once the scheme is read: refuses parameters that it lacks, and options that only a built-in
 * fluid has. */
lbeig_status scheme_settings_check(struct settings *settings, lbeig_error *error);

/* Whether the option has no meaning for the settings' scheme. */
bool scheme_rules_out(const struct settings *settings, const struct option *option);

/* Whether --set can take this name: the scheme has such a parameter, or a closure such a constant.
 */
bool settings_have_constant(const struct settings *settings, const char *name);

/* False if its scheme leaves no side to --wall. */
bool point_uses_wall(const struct point *point);

/* Refuses a rule among the options that the scheme's own rules leave no use for, and a --base that
 * does not fit. Warns of parts of the scheme that have no effect. */
lbeig_status point_check_scheme(const struct point *point, lbeig_error *error);

/* For a collision by name, whose terms may move the uniform state. */
void point_warn_of_bulk_sources(const struct point *point);

#endif

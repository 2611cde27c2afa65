/* What the options of a flow imply, and which of them go together. */
#ifndef JOB_FLOW_SETTINGS_H
#define JOB_FLOW_SETTINGS_H

#include "job/settings/settings.h"

#define NO_XI_ON_NODES "has no effect, since a node rule puts its side on the last nodes"

/* FLOW_NONE unless --flow is given. */
enum flow_choice flow_named(const struct settings *settings);

/* Whether it is no more than the start of a run, and decays. */
bool flow_is_a_start(enum flow_choice flow);

/* Whether --flow, a side, a force or the start of a run sets the fluid in motion, or --speed says
 * that a scheme file does. */
bool flow_is_posed(const struct settings *settings);

/* Whether there are formulas of a scheme, a collision or a rule, which need no option to move it.
 */
bool flow_may_drive_itself(const struct settings *settings);

#define NO_FLOW_AT_REST "must lie in (0, 1), unless it is that of a uniform flow in the bulk"

/* Whether --speed, given or not, is that of a uniform flow. This can be asked at any stage. */
bool flow_speed_is_uniform(const struct settings *settings);

/* The setting that gives a side its own rule, or NULL. */
const struct setting *flow_rule_setting(const struct settings *settings, lbeig_side side);

/* Once the given values are parsed: refuses those that the flow has no use for, and adds its
 * domain, lattice, speed and rules. */
lbeig_status flow_settings_imply(struct settings *settings, lbeig_error *error);

/* Once all are: refuses a domain that does not suit the flow. */
lbeig_status flow_settings_check(struct settings *settings, lbeig_error *error);

#endif

/* What each choice of --domain stands for. A `domain` is an enum domain_choice. */
#ifndef JOB_DOMAINS_H
#define JOB_DOMAINS_H

#include "job/settings/settings.h"

lbeig_domain_kind domains_kind(int domain);

/* The lattice of a domain for which none is given. */
const char *domains_lattice(int domain);

/* Its features for this command on a lattice of so many dimensions, whatever the other options. */
unsigned domains_features(const struct command *command, int domain, int dimension);

/* Lists the command's domains that can have these features. */
void domains_list(const struct command *command, unsigned needs, struct names *names);

/* Whether the option has an effect on any of the command's domains. */
bool domains_can_use(const struct command *command, const struct option *option);

/* Whether it is a 2D geometry that --beta puts on a 3D lattice. */
bool domains_is_extruded(const struct settings *settings, int domain);

/* The fewest dimensions of any --lattice, or else the domain's own; 2 if it is extruded. */
int domains_dimension(const struct settings *settings, int domain);

/* Refuses a domain that does not suit the command, the lattice or the other options. */
lbeig_status domains_check(const struct settings *settings, int domain, lbeig_error *error);

/* It may be asked before the settings are resolved. */
bool domains_is_half_space(const struct settings *settings);

bool domains_has_3d_mask(const struct settings *settings);

#endif

/* Options that follow from others. */
#ifndef JOB_IMPLIED_H
#define JOB_IMPLIED_H

#include "job/settings/settings.h"

/* Of --domain, --shape and --mask, keeps the one that counts, and sets --domain to match. */
lbeig_status implied_geometry(struct settings *settings, lbeig_error *error);

/* Adds the collision, lattice and domain that the given values, once parsed, ask for. */
lbeig_status implied_defaults(struct settings *settings, lbeig_error *error);

#endif

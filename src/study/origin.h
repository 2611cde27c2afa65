/* Whether a mode belongs to the flow or to the scheme, and where it lives. */
#ifndef STUDY_ORIGIN_H
#define STUDY_ORIGIN_H

#include "study/mode_shape.h"

/* Whether the step is so far from normal that the error bound of z leaves nothing to rely on. */
bool eigenvalue_is_lost(const struct eigenpair *pair);

/* Both are collective under a team. */
lbeig_status mode_origin(const struct mode_shape *shape, lbeig_origin *origin, lbeig_error *error);

/* Writes a phrase such as "at the outlet". */
lbeig_status mode_place(const struct mode_shape *shape, char *place, size_t size,
                        lbeig_error *error);

#endif

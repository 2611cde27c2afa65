/* A mask as a sample of a medium: its sections across an axis, and how its ends meet. */
#ifndef INPUT_SECTIONS_H
#define INPUT_SECTIONS_H

#include "input/mask.h"

/* The fluid cells of the section at this index of an axis. */
size_t section_area(const struct mask *mask, int axis, int index);

/* The index of the first section with the least fluid. */
int section_narrowest(const struct mask *mask, int axis);

/* False if wrapping can do no harm: the two end sections are the same, or one is a solid wall. */
bool sections_have_seam(const struct mask *mask, int axis);

/* Whether the first section continues the last one, as in a medium that repeats. */
bool sections_join(const struct mask *mask, int axis);

/* Appends the sections in reverse, after which they join. */
lbeig_status sections_mirror(struct mask *mask, int axis, lbeig_error *error);

#endif

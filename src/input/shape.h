/* A domain given by a formula in x, y and z that is negative in the fluid.
 *
 *     domain.kind = LBEIG_SHAPE;
 *     domain.level = shape_level;
 *     domain.level_context = shape;
 */
#ifndef INPUT_SHAPE_H
#define INPUT_SHAPE_H

#include "input/formula.h"

/* *shape is the caller's to free, and NULL on failure. */
lbeig_status shape_create(const char *text, struct program **shape, lbeig_error *error);

/* An lbeig_level_function. */
double shape_level(void *shape, const double point[3]);

/* If so, the shape is meant for a 3D lattice. */
bool shape_uses_z(const struct program *shape);

#endif

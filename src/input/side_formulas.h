/* What a side imposes, as formulas in x, y, z and t, the speed, and the extent of the box. The
 * start of a run and a force are given likewise. */
#ifndef INPUT_SIDE_FORMULAS_H
#define INPUT_SIDE_FORMULAS_H

#include "input/formula.h"

#include <lbeig/problem.h>

/* Any may be NULL. Zeroed, a side has none. */
struct side_formulas {
    struct program *velocity[3], *density;
};

/* The formulas with the values of their constants. */
struct side_profile {
    const struct side_formulas *formulas;
    double speed, ymax, zmax, time;
};

/* The components of a velocity are separated by commas, and those that are left out are 0. */
lbeig_status side_formulas_read_velocity(struct side_formulas *formulas, const char *text,
                                         lbeig_error *error);
lbeig_status side_formulas_read_component(struct side_formulas *formulas, int axis,
                                          const char *text, lbeig_error *error);
lbeig_status side_formulas_read_density(struct side_formulas *formulas, const char *text,
                                        lbeig_error *error);
void side_formulas_release(struct side_formulas *formulas);

bool side_formulas_use_speed(const struct side_formulas *formulas);
bool side_formulas_use_z(const struct side_formulas *formulas);
bool side_formulas_use_position(const struct side_formulas *formulas);
bool side_formulas_use_time(const struct side_formulas *formulas);

/* An lbeig_profile_function of a side_profile. It leaves what has no formula as it is. */
void side_profile_evaluate(void *context, const double point[3], double velocity[3],
                           double *density);

/* The side's flow, which borrows `profile` unless it is the same everywhere and always. */
lbeig_side_flow side_profile_flow(struct side_profile *profile);

#endif

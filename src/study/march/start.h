/* The state that a run starts from, and what drives it from then on. */
#ifndef MARCH_START_H
#define MARCH_START_H

#include "operator/stepper.h"

#include <lbeig/march.h>

/* Gives a new stepper its state, its time and its ramp. It refuses a start on another grid, and one
 * that is not sound. */
lbeig_status start_run(struct stepper *stepper, const lbeig_run *run, lbeig_error *error);

/* One number that changes whenever the force or what a side imposes does. It moves the problem's
 * clock, if there is one. */
double drive_at(const struct model *model, const lbeig_problem *problem, double time);

/* Replaces the model's base by the stepper's state, in every process and without Jacobians. */
lbeig_status base_from_stepper(const struct stepper *stepper, lbeig_error *error);

#endif

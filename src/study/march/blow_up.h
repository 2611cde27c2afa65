/* What grew before a run blew up.
 *
 * The run is repeated with a random disturbance, which the tangent carries. Its second differences
 * show its part at the scale of the grid. That part decays while the scheme is stable about the
 * flow, and its last minimum is the onset. A disturbance that has become smooth says nothing of
 * that scale, and gets new noise. */
#ifndef MARCH_BLOW_UP_H
#define MARCH_BLOW_UP_H

#include "study/march/monitor.h"

/* The stepper has one disturbance, and is at the start of the run that `marched` describes. This
 * sets the cause, a finer history, and the last speed. The model's base becomes the last sound
 * state. `nudge` is the size of the run's noise. */
lbeig_status blow_up_explain(struct stepper *stepper, const lbeig_run *run, double nudge,
                             const lbeig_solver *solver, lbeig_marched *marched,
                             lbeig_error *error);

/* The samples that a history has room for. */
#define MOST_HISTORY 8192

/* The seed of the noise that tests a steady state. */
#define NUDGE_SEED 0

#endif

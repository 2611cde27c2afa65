/* The derivative of the growth rate log |z| of an unstable problem with respect to a variable p.
 *
 * A simple eigenvalue with the right and left vectors v and w has
 *
 *     dz/dp = w^H (dA/dp) v / w^H v.
 *
 * dA/dp is a difference of the steps of two neighbouring members, each about its own steady state,
 * so that state's change is included. Where z is a maximum over wave vectors or directions, those
 * stay fixed, since their change is of second order.
 *
 * A variable that breaks a symmetry may split a multiple eigenvalue, or favour one of two equal
 * maxima. The growth rate then has a corner, as it has where modes tie and move apart. There the
 * slope on each side is a difference of full verdicts. */
#ifndef TUNING_SLOPE_H
#define TUNING_SLOPE_H

#include "study/tuning/assessor.h"

/* The two are equal unless there is a corner, and NaN if they were not found. */
struct slope {
    double below, above;
};

/* The assessor's family has one variable. `stability` and `modes` are the verdict at its start,
 * found with left vectors. */
lbeig_status slope_find(struct assessor *assessor, const lbeig_stability *stability,
                        const lbeig_modes *modes, struct slope *slope, lbeig_error *error);

/* ---- The stable value of one variable that is nearest to an unstable start ---- */

/* The change after which the growth rate would be 0 if it kept its steeper slope downhill; infinite
 * if neither side leads down. */
double predicted_change(double growth, struct slope slope);

/* The value at this distance from the start, within the range, and with no more digits than a
 * search needs. */
double variable_moved(const struct variable *variable, double change);

/* Steps downhill from the start, each time twice as far, and then uphill. It bisects once a value
 * is stable. Sets *stable to one that a full verdict has confirmed, or to NaN if it finds none
 * within the assessor's budget. A stable window between two steps is missed. */
lbeig_status nearest_stable(struct assessor *assessor, double growth, struct slope slope,
                            double *stable, lbeig_error *error);

#endif

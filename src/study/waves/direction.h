/* The direction in which a uniform flow of given speed makes the bulk grow fastest.
 *
 * Growth varies sharply with the wave vector, but each of its maxima moves smoothly as the flow
 * turns. So all wave vectors are searched at a few directions, and the highest maxima of them all,
 * whether they grow or not, are then followed in the wave vector and the direction together. */
#ifndef WAVES_DIRECTION_H
#define WAVES_DIRECTION_H

#include "study/waves/waves.h"

/* Takes the speed from the velocity of a problem in the bulk. Sets `found`,
 * and in `stability` the count of wave vectors and the velocity, with ux >= uy >= uz >= 0. If
 * nothing grows, that is along x.
 *
 * Unless `near` is NULL, only the neighbourhood of its wave vector and its direction is searched,
 * which takes a tenth of the time or so. Growth that is found so is real, but other growth is
 * missed. */
lbeig_status direction_search(const lbeig_problem *problem, const lbeig_solver *solver,
                              const lbeig_stability *near, struct decisive_waves *found,
                              lbeig_stability *stability, lbeig_error *error);

#endif

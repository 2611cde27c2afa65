/* First guesses at a steady state. */
#ifndef STEADY_GUESS_H
#define STEADY_GUESS_H

#include "operator/sector.h"

/* Refuses a guess that has no cells or is not finite. */
lbeig_status guess_check(const lbeig_state *guess, lbeig_error *error);

/* Whether the guess has populations for the model's own grid. */
bool guess_has_populations(const lbeig_state *guess, const struct model *model);

/* Sets a state of the whole domain: to the guess's populations, or to the equilibrium of its flow
 * stretched over the domain's box, or for NULL to the uniform flow. */
void guess_apply(const lbeig_state *guess, const struct sector *sector, double *state);

/* Whether there is a guess that the model can use. A scheme that is no fluid needs its populations.
 */
bool guess_serves(const lbeig_state *guess, const struct model *model);

/* The state at equilibrium with the initial values of a user's scheme. */
void guess_from_scheme(const struct sector *sector, double *state);

/* The density and the velocity j / rho of a state, as a guess for another grid. *storage is the
 * caller's to free. It is collective. */
lbeig_status guess_from_state(const struct sector *sector, const double *state, lbeig_state *guess,
                              double **storage, lbeig_error *error);

/* The same flow with half as many nodes along each axis, at the same speed and Reynolds number.
 * False if the grid is too small for that to pay, or is a mask, or a file drives the flow. */
bool guess_coarsen(const lbeig_problem *problem, const struct model *model,
                   struct scaled_problem *scaled);

#endif

/* The energy budget of a mode of a flow U, as the Navier-Stokes equations have it.
 *
 * For each component u_i of the mode's velocity, summed over the fluid, they give
 *
 *     growth |u_i|^2 = -Re conj(u_i) (u . grad) U_i     production by the flow's shear
 *                      -Re conj(u_i) d_i p              work of the pressure
 *                      -nu |grad u_i|^2                 dissipation
 *                      -U . n |u_i|^2 / 2               outflow, through open sides
 *
 * The sum over i is the equation of Reynolds and Orr. It is not enough. Streaks hold nearly all the
 * energy of their mode and balance it, even if a fault of the scheme feeds the rolls that make
 * them. Only the rolls' own components show that. */
#ifndef STUDY_BUDGET_H
#define STUDY_BUDGET_H

#include "study/mode_shape.h"

/* A surplus is what the equations supply less what the mode spends, on dissipation, outflow and
 * growth, as a share of what it spends. It is 0 in the continuum. */
struct budget {
    double production;    /* the growth per step that it alone would give */
    double surplus;       /* of the whole velocity */
    double least_surplus; /* of any component */
    double roughness;     /* of the velocity's gradient: 1 - cos k for a wave */
};

/* For a mode that grows. Collective under a team. */
lbeig_status budget_find(const struct mode_shape *shape, struct budget *budget, lbeig_error *error);

#endif

/* The steady state of a flow, whether it is stable or not.
 *
 * Newton's method solves F(f) = f for the nonlinear step F. Where no side holds a density, nothing
 * fixes the mass and a moving wall may leak it. It then solves F(f) = (1 + d) f at mean density 1,
 * and d is the mass drift. With an incompressible equilibrium that is F(f) = f + d w. */
#ifndef LBEIG_STEADY_H
#define LBEIG_STEADY_H

#include <lbeig/modes.h>

typedef struct lbeig_steady {
    lbeig_state state;    /* with its populations: as a problem's `guess`, it needs no more work */
    lbeig_fields *fields; /* with the velocity (j + F/2) / rho, or j + F/2 if incompressible */
    const char *lattice;  /* static */
    size_t nodes, fallback_links;

    double residual;      /* the largest entry of F(f) - (1 + d) f, recomputed with the step */
    double mass_drift;    /* d */
    double u_max;         /* the largest speed at a node */
    double speed, length; /* the problem's U and L, or what stands for them */
    /* The extrema of the stream function over U L, interpolated between nodes. NaN but in 2D. */
    double psi_min, psi_max;
    double body_force[3]; /* on LBEIG_SIDE_BODY, by momentum exchange; NaN if there is none */
    size_t fluid_nodes;   /* `nodes` also counts those that delay a population at a wall */
    /* Bodies of fluid that no link joins; and those of them through which links lead right round a
     * periodic x, with their nodes. */
    size_t pockets, through_pockets, through_nodes;
    /* u_x, added up over those nodes. With bb and a force along x, it is corrected for the residual
     * and has an error of second order in the tolerance. */
    double through_flow;

    int iterations, factorisations; /* of Newton's method, on all grids */
    size_t steps;                   /* that GMRES took */
    lbeig_route route; /* LBEIG_ARNOLDI if GMRES found the state, or else LBEIG_SHIFT_INVERT */
    /* The share of the Reynolds number at which the branch first turned back on the way, or NaN. */
    double fold;
} lbeig_steady;

/* Finds the state near the problem's guess, or else follows the branch of states that is joined to
 * rest. If it fails, the status is LBEIG_NOT_CONVERGED, and the message gives the last Reynolds
 * number reached or that of a fold. *steady is the caller's to destroy (NULL on failure).
 *
 * `solver` may be NULL. Its route LBEIG_ARNOLDI asks for GMRES, which needs only the step, and
 * LBEIG_SHIFT_INVERT or LBEIG_DENSE for the direct solver. The direct solver goes on to rounding.
 * GMRES stops once the norm of F(f) - (1 + d) f is `tolerance` times that of the fluid at rest. */
LBEIG_API lbeig_status lbeig_steady_solve(const lbeig_problem *problem, const lbeig_solver *solver,
                                          lbeig_steady **steady, lbeig_error *error);

/* Accepts NULL. */
LBEIG_API void lbeig_steady_destroy(lbeig_steady *steady);

/* Advances populations[cells][q], laid out as in a steady state's, by `steps` nonlinear steps. This
 * is the plain step, for checking a verdict: it is far slower than a simulation code. */
LBEIG_API lbeig_status lbeig_march(const lbeig_problem *problem, int steps, double *populations,
                                   lbeig_error *error);

#endif

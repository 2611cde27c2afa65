/* How eigenvalues are found.
 *
 * Any lbeig function may be called from several threads at once. ARPACK keeps static state, so
 * its iterations take turns. */
#ifndef LBEIG_SOLVER_H
#define LBEIG_SOLVER_H

#include <lbeig/error.h>
#include <stdbool.h>

typedef enum lbeig_route {
    LBEIG_AUTO,         /* the fastest route that fits in memory, and the others if it fails */
    LBEIG_ARNOLDI,      /* ARPACK on a polynomial of the step */
    LBEIG_SHIFT_INVERT, /* ARPACK on the resolvent of the step */
    LBEIG_DENSE         /* LAPACK on the whole matrix */
} lbeig_route;

/* Called now and then during long work, with the fraction done, or a negative number where that
 * is unknown. Return 0 to go on; anything else ends the analysis with LBEIG_STOPPED. */
typedef int (*lbeig_progress_function)(void *context, double fraction);

/* How a verdict stands while it is sought. A number that is not known is NaN. */
typedef struct lbeig_outlook {
    const char *phase;   /* "marching a random disturbance" */
    double growth_bound; /* so far, as in lbeig_stability */
    double seconds_left; /* a rough guess */
} lbeig_outlook;

typedef struct lbeig_solver {
    lbeig_route route;
    double tolerance;                 /* a pair has converged when |A v - z v| <= tolerance |v| */
    lbeig_progress_function progress; /* or NULL */
    void *progress_context;
    bool left_vectors; /* keep each mode's left eigenvector too, for lbeig_modes_vector() */
    const struct lbeig_team *team; /* NULL; the program `lbeig` puts its MPI processes here */
    /* Or NULL. A verdict on one wave vector, or on a bounded domain, calls it before `progress`. */
    void (*outlook)(void *progress_context, const lbeig_outlook *outlook);
} lbeig_solver;

/* LBEIG_AUTO, a tolerance of 1e-10 and no progress function. */
LBEIG_API lbeig_solver lbeig_solver_defaults(void);

/* Sets the number of threads of the kernels that the calling thread starts, and of OpenBLAS.
 * Under `ulimit -v` or `ulimit -d` it is lowered until their work buffers fit. */
LBEIG_API void lbeig_set_threads(int count);

#endif

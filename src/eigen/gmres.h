/* Restarted GMRES, for a real linop that a team may share.
 *
 * It holds its vectors in single precision, which halves their memory and allows a residual to
 * fall by some five digits. A caller that needs more solves again for what is left. */
#ifndef EIGEN_GMRES_H
#define EIGEN_GMRES_H

#include "base/linop.h"

struct gmres;

/* The basis has one vector more than a cycle has steps. The others are b and x. */
#define GMRES_OTHER_VECTORS 3

static inline double gmres_bytes(double order, int vectors) {
    return (vectors + GMRES_OTHER_VECTORS) * order * sizeof(float);
}

/* It restarts after so many `vectors`. *gmres is the caller's to destroy (NULL on failure). */
lbeig_status gmres_create(const struct lbeig_team *team, size_t order, int vectors,
                          struct gmres **gmres, lbeig_error *error);

/* Accepts NULL. */
void gmres_destroy(struct gmres *gmres);

/* b is not 0, and its size is within the range of a float. */
void gmres_set_right_side(struct gmres *gmres, const double *b);

/* Lowers |b - A x| from x = 0 by the factor *reduction, or as far as a few restarts get, and sets
 * *reduction to the factor reached. A is applied from `in`, which then has length 1, to `out`. */
lbeig_status gmres_solve(struct gmres *gmres, const struct linop *op, double *in, double *out,
                         double *reduction, lbeig_error *error);

void gmres_solution(const struct gmres *gmres, double *x);

/* The sign of det(-A) on the Krylov space of the last solve. It changes with each positive
 * eigenvalue whose mode had a share of b above the reduction. 0 if the solve had to restart. */
int gmres_sign(const struct gmres *gmres);

#endif

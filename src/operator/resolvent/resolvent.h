/* (A - shift I)^-1 for the step A of a sector, without ever forming a bulk matrix. */
#ifndef RESOLVENT_RESOLVENT_H
#define RESOLVENT_RESOLVENT_H

#include "base/linop.h"
#include "operator/sector.h"

/* Fewer unknowns gain little from single precision. */
#define LEAST_ROUGH_ORDER 8000

struct resolvent_request {
    const struct sector *sector; /* borrowed by the resolvent */
    const double *wave;          /* a wave vector as for step_create(); or NULL */
    double complex shift;
    bool may_be_rough; /* errors of single precision will do, */
    bool needs_double; /* but it is known to amplify those too much */
};

/* The operator has an adjoint. It is real if the shift is and there is no wave vector. */
struct resolvent_method {
    bool (*suits)(const struct resolvent_request *request);
    struct linop_cost (*cost)(const struct resolvent_request *request);
    lbeig_status (*create)(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error);
};

extern const struct resolvent_method banded_resolvent; /* any step, but quick only on a line */
extern const struct resolvent_method cosine_resolvent; /* a quarter of a rectangle, real shift */
extern const struct resolvent_method dissection_resolvent; /* any step of a model */

/* Of the methods that suit and fit in memory, the fastest for a typical search. */
const struct resolvent_method *resolvent_method_for(const struct resolvent_request *request);

/* By that method. Where dissection breaks down, as it does for a shift near 0, by the band, if
 * that takes at most minutes. */
lbeig_status resolvent_create(const struct resolvent_request *request, struct linop *op,
                              lbeig_error *error);

/* For the whole domain and a real shift, but only for states that are even where `parity` is 1. Its
 * sign is that of those states, and it has no adjoint. */
lbeig_status resolvent_create_even(const struct resolvent_request *request, const int parity[3],
                                   struct linop *op, lbeig_error *error);

static inline bool resolvent_is_complex(const struct resolvent_request *request) {
    return request->wave || cimag(request->shift) != 0;
}

/* With nodes on a mirror, a resolvent may invert the step on the symmetric states alone. Its left
 * eigenvector x then holds on all states only as y = A^T x. Without such nodes, y = x. */
void resolvent_extend_left(const struct sector *sector, const double *x, double *y);

/* The error for a factorisation that broke down. */
lbeig_status resolvent_singular(double complex shift, lbeig_error *error);

#endif

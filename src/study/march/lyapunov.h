/* Growth rates along a run, by the method of Benettin, Galgani, Giorgilli and Strelcyn, Meccanica
 * 15, 9 (1980). The tangent carries some disturbances, which are made orthonormal again and again.
 * The logs of the factors that this takes out grow at the Lyapunov exponents. */
#ifndef MARCH_LYAPUNOV_H
#define MARCH_LYAPUNOV_H

#include "operator/stepper.h"

#include <lbeig/march.h>

/* In so many steps no disturbance overflows, or swallows the others. */
#define RENORMALISED_STEPS 32

struct lyapunov {
    struct stepper *stepper;
    int count;
    double logs[LBEIG_MAX_RATES]; /* of the growth of each so far */
    size_t records, calls, stride;
    double *record; /* [records][1 + count] a time and those logs, at every stride'th call */
};

/* Gives the stepper's disturbances random values. */
lbeig_status lyapunov_init(struct lyapunov *self, struct stepper *stepper, lbeig_error *error);
void lyapunov_release(struct lyapunov *self);

lbeig_status lyapunov_renormalise(struct lyapunov *self, lbeig_error *error);

/* Adds as much noise to the first disturbance as it has. */
void lyapunov_reseed(const struct lyapunov *self);

/* The rate of a disturbance and its error. True if more steps would hardly change them. */
bool lyapunov_rate(const struct lyapunov *self, int index, lbeig_disturbance *found);

/* Labels the disturbances, which takes one more step. Their rates are given. The model's base
 * becomes the state before that step. `fields` gets those of the first, unless it is NULL. */
lbeig_status lyapunov_describe(const struct lyapunov *self, lbeig_disturbance *found,
                               lbeig_fields **fields, lbeig_error *error);

#endif

/* The gain of one symmetry class: the largest eigenvalue of M^H M, where M = O A^steps L with the
 * lift and the observer below. */
#ifndef TRANSIENT_CLASS_GAIN_H
#define TRANSIENT_CLASS_GAIN_H

#include "base/memory.h"
#include "eigen/powers.h"
#include "operator/sector.h"
#include "study/class_search.h"

#include <lbeig/modes.h>

/* The disturbances whose energy is measured, and their populations.
 *
 * A disturbance has a few components at each node: the velocity of a fluid, and any further moments
 * that a user's scheme conserves. The lift L gives it the populations of its equilibrium, and the
 * observer O reads it from any state, so that O L = I. Both are scaled on a sector's mirrors, so
 * that the Euclidean norm of a disturbance is in proportion to that over the whole domain. */

struct observer {
    size_t nodes, components, q;
    size_t parts;           /* of a number: 2 if it is complex */
    double *lift, *observe; /* [nodes][components][q] L^T and O */
};

/* A scheme file's sector must have no mirror. */
void observer_init(struct observer *self, const struct sector *sector, bool is_complex,
                   struct arena *arena);

/* With `lift` for `rows` these apply L and L^T, and with `observe` O^T and O. */
void observer_spread(const struct observer *self, const double *rows, const double *disturbance,
                     double *state);
void observer_gather(const struct observer *self, const double *rows, const double *state,
                     double *disturbance);

/* Its parts point at each other, so it must not be moved. */
struct class_gain {
    struct class_search class;
    struct powers powers;
    struct observer observer;
    struct arena arena;
    int steps;               /* of the last gain */
    double *optimal;         /* its disturbance, which is the guess at the next */
    double *image;           /* another disturbance */
    double *state, *scratch; /* of the step */
    double *response;        /* A^steps L optimal, after class_gain_verify() */
};

/* `wave` is as in class_search_init(). Dense powers of the step may take `most_bytes`. */
lbeig_status class_gain_init(struct class_gain *self, const struct model *model,
                             const struct symmetry_class *symmetry, const double wave[3],
                             const lbeig_solver *solver, double most_bytes, lbeig_error *error);

/* Accepts a zeroed one. */
void class_gain_release(struct class_gain *self);

lbeig_status class_gain_find(struct class_gain *self, int steps, double tolerance, double *gain,
                             lbeig_error *error);

/* Finds the last gain again from its disturbance, and its residual, with the step alone. */
lbeig_status class_gain_verify(struct class_gain *self, double *gain, double *residual,
                               lbeig_error *error);

/* Those of the disturbance that was verified, with its response. */
lbeig_status class_gain_fields(struct class_gain *self, lbeig_fields **fields, lbeig_error *error);

#endif

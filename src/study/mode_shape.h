/* A mode as a field of density and velocity. */
#ifndef STUDY_MODE_SHAPE_H
#define STUDY_MODE_SHAPE_H

#include "eigen/spectrum.h"
#include "operator/sector.h"

#include <lbeig/modes.h>

/* A mode at one node. */
struct node_moments {
    double complex value[4]; /* rho and u / c_s, so that each one's square is an energy */
    double energy;
};

/* What is known of a mode once its kind has been judged. */
struct mode_shape {
    const struct sector *sector;
    const double *wave;               /* or NULL */
    const struct node_moments *field; /* [nodes] */
    const struct eigenpair *pair;
    lbeig_kind nature; /* its kind, wherever it lives */
    double roughness;  /* 1 - cos k, along the axis where that is largest */
};

/* Its growth in a step beside the flow, and its frequency. */
static inline double complex mode_exponent(const struct mode_shape *shape) {
    return clog(shape->pair->z / model_neutral_radius(shape->sector->model));
}

#endif

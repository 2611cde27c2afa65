/* What kind of mode an eigenvector is. Its energy is sum |f_j|^2 / w_j, of which the density
 * carries |rho|^2 and the flow |u / c_s|^2. */
#ifndef STUDY_KIND_H
#define STUDY_KIND_H

#include "eigen/spectrum.h"
#include "operator/sector.h"

#include <lbeig/modes.h>

struct mode_labels {
    lbeig_kind nature; /* conserved, kinetic, staggered, acoustic or shear */
    lbeig_kind kind;   /* wall or corner if the mode is bound to one, and otherwise its nature */
    lbeig_origin origin;
    char place[sizeof((lbeig_mode *)0)->place];
};

/* `wave` is as for step_create(), or NULL. The place is left empty unless `with_place`. */
lbeig_status mode_classify(const struct sector *sector, const double wave[3],
                           const struct eigenpair *pair, bool with_place,
                           struct mode_labels *labels, lbeig_error *error);

/* ---- A mode as a field of density and velocity ---- */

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
    const struct model *model = shape->sector->model;
    return clog(shape->pair->z / model_neutral_radius(model)) / fmax(model_period(model), 1);
}

/* ---- Whether a mode belongs to the flow or to the scheme, and where it lives ---- */

/* Whether the step is so far from normal that the error bound of z leaves nothing to rely on. */
bool eigenvalue_is_lost(const struct eigenpair *pair);

/* Both are collective under a team. */
lbeig_status mode_origin(const struct mode_shape *shape, lbeig_origin *origin, lbeig_error *error);

/* Writes a phrase such as "at the outlet". */
lbeig_status mode_place(const struct mode_shape *shape, char *place, size_t size,
                        lbeig_error *error);

/* ---- Distances within a domain, in links ---- */

/* Sets distance[cells] to the city-block distance of each cell from the nearest node at a
 * `feature`, which is a wall or a corner. It is very large if the domain has none. */
void measure_distances(const struct sector *sector, lbeig_kind feature, double *distance);

/* The most steps along the axes that any node lies from a wall, plus 1: about the radius of the
 * largest pore. It is very large if there is no wall. */
lbeig_status largest_pore_radius(const struct sector *sector, double *radius, lbeig_error *error);

#endif

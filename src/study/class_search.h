/* The step of one symmetry class, and the search for its modes. */
#ifndef STUDY_CLASS_SEARCH_H
#define STUDY_CLASS_SEARCH_H

#include "eigen/selection.h"
#include "operator/sector.h"
#include "study/symmetry.h"

/* Its parts point at each other, so it must not be moved. */
struct class_search {
    struct symmetry_class symmetry;
    double wave[3]; /* 0 unless the step is complex */
    struct sector sector;
    struct linop step;
    struct routed_search routed;
};

/* With a `wave` vector k the step is complex, and acts on the states f(x) exp(i k.x); with NULL it
 * is real. */
lbeig_status class_search_init(struct class_search *self, const struct model *model,
                               const struct symmetry_class *symmetry, const double wave[3],
                               const lbeig_solver *solver, lbeig_error *error);

void class_search_release(struct class_search *self);

/* Refuses a wave vector that is not finite, or has a component along a bounded axis. */
lbeig_status wave_check(const struct model *model, const double wave[3], lbeig_error *error);

/* The `wave` for class_search_init() that keeps the step real at k = 0. */
static inline const double *wave_unless_zero(const double wave[3]) {
    return is_zero_vector(wave) ? NULL : wave;
}

/* Sets `along` to the components of `wave` along unbounded axes, and returns it. In a bounded
 * domain it returns NULL. */
const double *wave_along_unbounded(const struct model *model, const double wave[3],
                                   double along[3]);

/* Moves a complex step to another wave vector. */
void class_search_set_wave(struct class_search *self, const double wave[3]);

/* NULL if the step is real. */
static inline const double *class_search_wave(const struct class_search *self) {
    return self->step.is_complex ? self->wave : NULL;
}

/* Gives the search its aim, with the class's resolvent at aim.shift if `may_invert` and there is
 * one. Returns it as a pool for a selection, with the class as its owner. */
struct pool class_search_aim(struct class_search *self, struct aim aim, bool may_invert);

#endif

/* The step of one symmetry class, and the search for its modes. */
#ifndef STUDY_CLASS_SEARCH_H
#define STUDY_CLASS_SEARCH_H

#include "eigen/selection.h"
#include "operator/model.h"
#include "operator/sector.h"

/* ---- The symmetry classes into which the mirrors of a model split its modes ---- */

#define MAX_CLASSES 8

/* Classes that an exchange of axes maps onto each other have the same eigenvalues, and are solved
 * once. Copy i has along axis a what the solved class has along axes[i][a]; copy 0 is itself. */
struct symmetry_class {
    int parity[3];
    int copies;
    int axes[6][3];
};

/* The one class of a model that is left whole. */
extern const struct symmetry_class whole_class;

/* The like parts into which the mirrors cut the domain: also the classes, with their copies. */
static inline int symmetry_parts(const struct model *model) {
    return 1 << (model->mirror[0] + model->mirror[1] + model->mirror[2]);
}

/* As in the `symmetry` of a mode. */
static inline char parity_symbol(int parity) {
    return "-.+"[parity + 1];
}

/* Returns how many there are. */
int symmetry_classes(const struct model *model, struct symmetry_class classes[MAX_CLASSES]);

/* Whether no symmetry is left that could make an eigenvalue of the class multiple. */
bool class_is_simple(const struct model *model, const struct symmetry_class *symmetry);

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

/* Gives the search its strategy, with the class's resolvent at strategy.shift if `may_invert` and
 * there is one. Returns it as a subspace for a selection, with the class as its owner. */
struct subspace class_search_prepare(struct class_search *self, struct strategy strategy,
                                     bool may_invert);

/* Error bounds for the slow modes of a fluid at rest, with no second search.
 *
 * Let R reverse the directions and W hold the weights. At rest, streaming has S^T = R S R, and a
 * BGK or TRT collision has C^T = W^-1 C W. So if v is an eigenvector of A = S C, then W^-1 R C v is
 * one of A^T. That is exact with bounce-back. Other closures and collisions change only the walls
 * or the kinetic moments, where a mode of the fluid has little of its energy. */

/* Bounds the errors of the modes that a selection of class searches has picked. If the solver asks
 * for left vectors, they are found as for any other mode. */
lbeig_status bound_by_reciprocity(struct selection *selection, lbeig_error *error);

#endif

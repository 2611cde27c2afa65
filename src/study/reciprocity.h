/* Error bounds for the slow modes of a fluid at rest, with no second search.
 *
 * Let R reverse the directions and W hold the weights. At rest, streaming has S^T = R S R, and a
 * BGK or TRT collision has C^T = W^-1 C W. So if v is an eigenvector of A = S C, then W^-1 R C v is
 * one of A^T. That is exact with bounce-back. Other closures and collisions change only the walls
 * or the kinetic moments, where a mode of the fluid has little of its energy. */
#ifndef STUDY_RECIPROCITY_H
#define STUDY_RECIPROCITY_H

#include "study/class_search.h"

/* Bounds the errors of the modes that a selection of class searches has picked. If the solver asks
 * for left vectors, they are found as for any other mode. */
lbeig_status bound_by_reciprocity(struct selection *selection, lbeig_error *error);

#endif

/* The step on the states f(x) exp(i k.x) of a wave vector k, which runs along periodic axes. */
#ifndef OPERATOR_BLOCH_H
#define OPERATOR_BLOCH_H

#include "base/linop.h"
#include "operator/sector.h"

/* A complex operator with an adjoint, which borrows the sector. Its wave vector starts as 0. */
lbeig_status bloch_step_create(const struct sector *sector, struct linop *op, lbeig_error *error);

void bloch_step_set_wave(const struct linop *step, const double wave[3]);

#endif

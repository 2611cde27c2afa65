/* The Jacobian A of the step of simulation.h, about the model's base or its uniform state. */
#ifndef OPERATOR_STEP_H
#define OPERATOR_STEP_H

#include "base/linop.h"
#include "operator/sector.h"

/* A on a sector, which it borrows: matrix-free, vectorised and threaded, with a fast `polynomial`.
 * Results do not depend on the number of threads. Its adjoint is as fast.
 *
 * It is real if `wave` is NULL. Otherwise it acts on the states f(x) exp(i k.x) of that wave
 * vector, which runs along periodic axes and may be changed later. */
lbeig_status step_create(const struct sector *sector, const double wave[3], struct linop *op,
                         lbeig_error *error);
void step_set_wave(const struct linop *step, const double wave[3]);

/* The same at rest on the fluid nodes alone, in single precision, for walls that bounce back.
 *
 * In a porous medium the other step collides many solid cells, and spends as long again on its
 * rows. Here the nodes are packed, and a table says where each population comes from, be that a
 * neighbour or a wall. It streams in place in two phases as in gather.h, of which only the second
 * needs the table. Its errors of 1e-7 suit the Jacobian of Newton's method, and no eigenvalue.
 *
 * It takes the whole domain of a model with no base. Its polynomials must be plain powers. */
bool packed_step_suits(const struct model *model);
lbeig_status packed_step_create(const struct sector *sector, struct linop *op, lbeig_error *error);

#endif

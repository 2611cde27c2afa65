/* One time step A = closure . stream . collide, matrix-free, vectorised and threaded. Results do
 * not depend on the number of threads. */
#ifndef OPERATOR_STEP_H
#define OPERATOR_STEP_H

#include "base/linop.h"
#include "operator/kernel.h"
#include "operator/sector.h"

/* The step of a sector, which it borrows, as a real operator with a fast `polynomial`. Its adjoint
 * is as fast, and exists unless a team shares the sector. */
lbeig_status step_create(const struct sector *sector, struct linop *op, lbeig_error *error);

/* Replaces the fastest kernel by another, in an operator made by step_create(). */
void step_use_kernel(const struct linop *op, const struct kernel *kernel);

#endif

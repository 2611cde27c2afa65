/* The matrix of the step's Jacobian, with all its stages multiplied out, a row at a time.
 *
 * With a wave vector k, which runs along periodic axes, a state stands for f(x) exp(i k.x). */
#ifndef OPERATOR_MATRIX_H
#define OPERATOR_MATRIX_H

#include "operator/sector.h"

/* Takes `weight` times so many entries of a row, from some column on. Entries add up. */
typedef void matrix_sink(void *context, size_t row, size_t column, int count, double complex weight,
                         const double *entries);

/* Hands out all rows in order. `wave` may be NULL. */
void matrix_assemble(const struct sector *sector, const double wave[3], matrix_sink *sink,
                     void *context);

#endif

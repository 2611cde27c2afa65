/* The referee of the fast operators: a product with the rows of the assembled matrix. */
#ifndef CORE_PLAIN_STEP_H
#define CORE_PLAIN_STEP_H

#include "base/linop.h"
#include "operator/matrix.h"
#include "support/testing.h"

struct plain_step {
    struct linop_base base;
    const struct sector *sector;
    const double *wave;
};

static inline void multiply_plainly(const void *context, bool is_adjoint, const double *x,
                                    double *y) {
    const struct plain_step *step = context;
    const bool is_complex = step->wave != NULL;
    memset(y, 0, (1 + is_complex) * step->sector->order * sizeof *y);
    for (struct matrix_walk at = {.sector = step->sector, .wave = step->wave};
         matrix_next_row(&at);) {
        for (int i = 0; i < at.count; i++) {
            const size_t from = is_adjoint ? at.row.index : at.column[i];
            const size_t to = is_adjoint ? at.column[i] : at.row.index;
            const double complex entry = is_adjoint ? conj(at.value[i]) : at.value[i];
            vector_set(y, is_complex, to,
                       vector_get(y, is_complex, to) + entry * vector_get(x, is_complex, from));
        }
    }
}

/* It borrows the sector and the wave vector, and is real if that is NULL. */
static inline struct linop plain_step(const struct sector *sector, const double *wave) {
    struct linop op;
    struct plain_step *step =
        linop_create(&op, sector->order, wave != NULL, sizeof *step, multiply_plainly);
    assert_non_null(step);
    step->sector = sector;
    step->wave = wave;
    return op;
}

#endif

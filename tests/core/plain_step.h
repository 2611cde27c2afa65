/* The referee of the fast operators: a product with the rows of the assembled matrix. */
#ifndef CORE_PLAIN_STEP_H
#define CORE_PLAIN_STEP_H

#include "base/linop.h"
#include "operator/sector.h"
#include "support/testing.h"

struct plain_step {
    struct linop_base base;
    const struct sector *sector;
    const double *wave;
};

struct plain_product {
    bool is_complex, is_adjoint;
    const double *x;
    double *y;
};

static inline void add_products(void *context, size_t row, size_t column, int count,
                                double complex weight, const double *entries) {
    const struct plain_product *p = context;
    for (int k = 0; k < count; k++) {
        const size_t from = p->is_adjoint ? row : column + k, to = p->is_adjoint ? column + k : row;
        const double complex entry = (p->is_adjoint ? conj(weight) : weight) * entries[k];
        vector_set(p->y, p->is_complex, to,
                   vector_get(p->y, p->is_complex, to) +
                       entry * vector_get(p->x, p->is_complex, from));
    }
}

static inline void multiply_by_rows(const struct sector *sector, const double *wave,
                                    bool is_adjoint, const double *x, double *y) {
    memset(y, 0, (wave ? 2 : 1) * sector->order * sizeof *y);
    matrix_assemble(sector, wave, add_products,
                    &(struct plain_product){wave != NULL, is_adjoint, x, y});
}

static inline void multiply_plainly(const void *context, bool is_adjoint, const double *x,
                                    double *y) {
    const struct plain_step *step = context;
    multiply_by_rows(step->sector, step->wave, is_adjoint, x, y);
}

struct plain_matrix {
    size_t order;
    bool is_complex;
    double *entries;
};

static inline void add_to_matrix(void *context, size_t row, size_t column, int count,
                                 double complex weight, const double *entries) {
    const struct plain_matrix *a = context;
    for (int k = 0; k < count; k++) {
        const size_t i = (column + k) * a->order + row;
        vector_set(a->entries, a->is_complex, i,
                   vector_get(a->entries, a->is_complex, i) + weight * entries[k]);
    }
}

/* Adds the step to a matrix that is stored by columns. */
static inline void plain_matrix(const struct sector *sector, const double *wave, bool is_complex,
                                double *matrix) {
    matrix_assemble(sector, wave, add_to_matrix,
                    &(struct plain_matrix){sector->order, is_complex, matrix});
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

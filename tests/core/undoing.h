/* Whether a resolvent undoes A - shift I, as the plain step applies it. */
#ifndef CORE_UNDOING_H
#define CORE_UNDOING_H

#include "core/plain_step.h"
#include "core/random_problems.h"
#include "operator/resolvent/resolvent.h"

#include <cblas.h>

static const double no_wave[3] = {0};

/* restore() on each part of a vector in turn. */
static inline void restore_parts(const struct linop *op, const double *x, double *y) {
    const int n = (int)op->order;
    const int parts = op->is_complex ? 2 : 1;
    double *part = allocate(2 * op->order, sizeof *part);
    assert_non_null(part);
    memcpy(y, x, linop_length(op) * sizeof *y);
    for (int p = 0; op->restore && p < parts; p++) {
        cblas_dcopy(n, x + p, parts, part, 1);
        op->restore(op->context, part, part + n);
        cblas_dcopy(n, part + n, 1, y + p, parts);
    }
    free(part);
}

/* With T the restoring map, (A - shift I) T R = T, which also says that T takes the eigenvectors
 * of R to those of A. */
static inline void check_undone(const struct linop *resolvent, const struct linop *step,
                                double complex shift, uint64_t *seed) {
    const size_t length = linop_length(step);
    double *x = random_vectors(seed, 4, length);
    double *y = x + length;
    double *given = y + length;
    double *image = given + length;
    linop_apply(resolvent, x, given, NULL); /* symmetric on the mirrors */
    linop_apply(resolvent, given, image, NULL);
    restore_parts(resolvent, given, x);
    restore_parts(resolvent, image, y);
    linop_apply(step, y, image, NULL);
    for (size_t i = 0; i < step->order; i++) {
        const double complex shifted = shift * vector_get(y, step->is_complex, i);
        vector_set(image, step->is_complex, i, vector_get(image, step->is_complex, i) - shifted);
    }
    assert_true(cblas_dnrm2((int)length, x, 1) > 0.01);
    assert_near(largest_difference(length, image, x), 0,
                1e-12 * (1 + cblas_dnrm2((int)length, y, 1)));
    free(x);
}

static inline void check_resolvent(const struct resolvent_method *method,
                                   const struct resolvent_request *request, uint64_t *seed) {
    struct linop resolvent;
    lbeig_error error;
    assert_ok(method->create(request, &resolvent, &error), error);
    const double *wave = request->wave ? request->wave : no_wave;
    struct linop step = plain_step(request->sector, resolvent.is_complex ? wave : NULL);
    check_undone(&resolvent, &step, request->shift, seed);
    check_adjoint(&resolvent, seed, 1e-12);
    const struct linop adjoints[] = {linop_adjoint(&resolvent), linop_adjoint(&step)};
    check_undone(&adjoints[0], &adjoints[1], conj(request->shift), seed);
    linop_release(&resolvent);
    linop_release(&step);
}

#endif

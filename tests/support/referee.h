/* The referee: LAPACK on the exported matrix of the whole domain, with no use of symmetry, of the
 * tuned step or of lbeig's own eigensolvers. */
#ifndef SUPPORT_REFEREE_H
#define SUPPORT_REFEREE_H

#include "base/threads.h"
#include "study/export.h"
#include "support/testing.h"

#include <complex.h>
#include <lapacke.h>
#include <lbeig/modes.h>
#include <stdlib.h>

#define REFEREE_ORDER 800

struct referee {
    struct exported_step matrix;
    size_t count;
    double complex z[REFEREE_ORDER];
    double condition[REFEREE_ORDER];
};

static inline void referee_consult(struct referee *referee, const lbeig_problem *problem) {
    lbeig_error error;
    assert_ok(export_step(problem, &referee->matrix, &error), error);
    const struct exported_step *matrix = &referee->matrix;
    const size_t n = matrix->order;
    assert_true(n <= REFEREE_ORDER);
    double *a = calloc(3 * n * n + 5 * n, sizeof *a);
    assert_non_null(a);
    for (size_t row = 0; row < n; row++) {
        for (size_t i = matrix->row_start[row]; i < matrix->row_start[row + 1]; i++) {
            a[matrix->column[i] * n + row] = matrix->value[i];
        }
    }
    double *re = a + 3 * n * n;
    double *im = re + n;
    double *reciprocal = im + n;
    lapack_int low = 0;
    lapack_int high = 0;
    double norm = 0;
    const int order = (int)n;
    const bool withheld = threads_withhold(0); /* they would wait on other tests for a core */
    assert_int_equal(LAPACKE_dgeevx(LAPACK_COL_MAJOR, 'P', 'V', 'V', 'E', order, a, order, re, im,
                                    a + n * n, order, a + 2 * n * n, order, &low, &high,
                                    reciprocal + n, &norm, reciprocal, reciprocal + 2 * n),
                     0);
    threads_release(withheld);
    referee->count = n;
    for (size_t i = 0; i < n; i++) {
        referee->z[i] = re[i] + I * im[i];
        referee->condition[i] = 1 / reciprocal[i];
    }
    free(a);
}

static inline void referee_release(struct referee *referee) {
    exported_step_release(&referee->matrix);
}

static inline double complex eigenvalue_of(const lbeig_mode *mode) {
    return mode->z_re + I * mode->z_im;
}

static inline size_t referee_nearest(const struct referee *referee, double complex z) {
    size_t nearest = 0;
    for (size_t i = 0; i < referee->count; i++) {
        nearest = cabs(referee->z[i] - z) < cabs(referee->z[nearest] - z) ? i : nearest;
    }
    return nearest;
}

/* |A v - z v| for a mode's right vector, or |A^H w - conj(z) w| for its left one. */
static inline double referee_residual(const struct referee *referee, const lbeig_modes *modes,
                                      int index, lbeig_vector_side side) {
    const struct exported_step *matrix = &referee->matrix;
    const size_t n = matrix->order;
    static double vector[2 * REFEREE_ORDER];
    static double complex defect[REFEREE_ORDER];
    lbeig_error error;
    assert_int_equal(lbeig_modes_order(modes), n);
    assert_ok(lbeig_modes_vector(modes, index, side, vector, &error), error);
    const double complex z = eigenvalue_of(lbeig_modes_get(modes, index));
    double length = 0;
    for (size_t i = 0; i < n; i++) {
        defect[i] = -(side == LBEIG_LEFT ? conj(z) : z) * (vector[i] + I * vector[n + i]);
        length = hypot(length, hypot(vector[i], vector[n + i]));
    }
    assert_near(length, 1, 1e-12);
    for (size_t row = 0; row < n; row++) {
        for (size_t i = matrix->row_start[row]; i < matrix->row_start[row + 1]; i++) {
            const size_t from = side == LBEIG_LEFT ? row : matrix->column[i];
            const size_t to = side == LBEIG_LEFT ? matrix->column[i] : row;
            defect[to] += matrix->value[i] * (vector[from] + I * vector[n + from]);
        }
    }
    double residual = 0;
    for (size_t i = 0; i < n; i++) {
        residual = hypot(residual, cabs(defect[i]));
    }
    return residual;
}

#endif

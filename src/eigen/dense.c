/* The matrices are permuted but not scaled: scaling magnifies the rounding in entries that should
 * be 0, and spoils the vectors. */
#include "eigen/dense.h"

#include "base/memory.h"
#include "eigen/conditioning.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* A conjugate pair this close to the real axis, relative to its size, is a double real eigenvalue
 * that rounding has split. */
#define SPLIT_BY_ROUNDING 1e-13

/* Enough for LAPACK's blocked code, which small matrices do not reach. */
static size_t work_length(size_t order) {
    return 140 * order + (order > 32 ? 4200 : 0);
}

/* The arrays of one call. The vectors of each side start as LAPACK leaves them in the first half
 * of their 2 order^2 doubles, or in all of them if they are complex. */
struct call {
    int n;
    double *matrix;
    double *right, *left; /* or NULL */
    double *values;       /* [2][n], interleaved if complex */
    double *work;         /* [3 n + 2 work_length] */
};

static lapack_int call_real(const struct call *call) {
    const int n = call->n;
    lapack_int low = 0;
    lapack_int high = 0;
    double norm = 0;
    return LAPACKE_dgeevx_work(
        LAPACK_COL_MAJOR, 'P', call->left ? 'V' : 'N', call->right ? 'V' : 'N', 'N', n,
        call->matrix, n, call->values, call->values + n, call->left, n, call->right, n, &low, &high,
        call->work, &norm, NULL, NULL, call->work + n, (int)work_length((size_t)n), NULL);
}

static lapack_int call_complex(const struct call *call) {
    const int n = call->n;
    lapack_int low = 0;
    lapack_int high = 0;
    double norm = 0;
    return LAPACKE_zgeevx_work(LAPACK_COL_MAJOR, 'P', call->left ? 'V' : 'N',
                               call->right ? 'V' : 'N', 'N', n, (double complex *)call->matrix, n,
                               (double complex *)call->values, (double complex *)call->left, n,
                               (double complex *)call->right, n, &low, &high, call->work, &norm,
                               NULL, NULL, (double complex *)(call->work + 3 * n),
                               (int)work_length((size_t)n), call->work + n);
}

/* Columns i and i + 1 hold the real and the imaginary part of the first of a conjugate pair. If
 * that is a double real eigenvalue, both parts are real eigenvectors. */
static void unpack_real(const struct call *call, double *vectors, struct eigenpair *pairs) {
    const size_t n = (size_t)call->n;
    for (size_t i = 0; i < n; i++) {
        const double re = call->values[i];
        const double im = call->values[n + i];
        const bool is_real = fabs(im) <= SPLIT_BY_ROUNDING * fabs(re);
        pairs[i].z = is_real ? re : re + I * im;
        if (vectors && is_real) {
            pairs[i].re = vectors + i * n;
            cblas_dscal(call->n, 1 / cblas_dnrm2(call->n, pairs[i].re, 1), pairs[i].re, 1);
        } else if (vectors && im > 0) {
            pairs[i].re = vectors + i * n;
            pairs[i].im = vectors + (i + 1) * n;
        } else if (vectors) {
            pairs[i].re = pairs[i - 1].re;
            pairs[i].im = vectors + (n + i) * n;
            cblas_daxpy(call->n, -1, pairs[i - 1].im, 1, pairs[i].im, 1);
        }
    }
}

/* Each column of interleaved numbers becomes its real parts followed by its imaginary parts. */
static void unpack_complex(const struct call *call, double *vectors, struct eigenpair *pairs) {
    const size_t n = (size_t)call->n;
    for (size_t i = 0; i < n; i++) {
        pairs[i].z = vector_get(call->values, true, i);
        if (vectors) {
            pairs[i].re = vectors + 2 * i * n;
            pairs[i].im = pairs[i].re + n;
            memcpy(call->work, pairs[i].re, 2 * n * sizeof *vectors);
            cblas_dcopy(call->n, call->work, 2, pairs[i].re, 1);
            cblas_dcopy(call->n, call->work + 1, 2, pairs[i].im, 1);
        }
    }
}

static lbeig_status solve(const struct call *call, bool is_complex, struct dense_solution *solution,
                          lbeig_error *error) {
    if ((is_complex ? call_complex(call) : call_real(call)) != 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "LAPACK's QR iteration did not converge; try another solver");
    }
    (is_complex ? unpack_complex : unpack_real)(call, call->right, solution->right);
    (is_complex ? unpack_complex : unpack_real)(call, call->left, solution->left);
    for (size_t i = 0; i < solution->order; i++) {
        solution->left[i].z = conj(solution->left[i].z);
    }
    return LBEIG_OK;
}

lbeig_status dense_solve(size_t order, bool is_complex, double *matrix, enum dense_vectors vectors,
                         struct dense_solution *solution, lbeig_error *error) {
    *solution = (struct dense_solution){0};
    if (isinf(vector_largest((is_complex ? 2 : 1) * order * order, matrix))) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "the step returned a number that is not finite");
    }
    const size_t side = 2 * order * order;
    const size_t scratch = 5 * order + 2 * work_length(order);
    double *storage = allocate(scratch + vectors * side, sizeof *storage);
    struct eigenpair *pairs = allocate(2 * order, sizeof *pairs);
    *solution = (struct dense_solution){.order = order, .right = pairs, .storage = storage};
    lbeig_status status = storage && pairs ? LBEIG_OK : OUT_OF_MEMORY(error);
    if (status == LBEIG_OK) {
        solution->left = pairs + order;
        const struct call call = {.n = (int)order,
                                  .matrix = matrix,
                                  .right = vectors >= RIGHT_VECTORS ? storage + scratch : NULL,
                                  .left = vectors == BOTH_VECTORS ? storage + scratch + side : NULL,
                                  .values = storage,
                                  .work = storage + 2 * order};
        status = solve(&call, is_complex, solution, error);
    }
    if (status != LBEIG_OK) {
        dense_solution_release(solution);
    }
    return status;
}

void dense_solution_release(struct dense_solution *solution) {
    free(solution->right);
    free(solution->storage);
    *solution = (struct dense_solution){0};
}

static lbeig_status solve_operator(const struct linop *op, enum dense_vectors vectors,
                                   struct dense_solution *solution, lbeig_error *error) {
    const size_t length = linop_length(op);
    SCOPED(free_at) double *matrix = allocate((op->order + 1) * length, sizeof *matrix);
    TRY_ALLOCATED(matrix, error);
    TRY(linop_matrix(op, matrix + op->order * length, matrix, error));
    return dense_solve(op->order, op->is_complex, matrix, vectors, solution, error);
}

lbeig_status dense_radius(const struct linop *op, double *radius, lbeig_error *error) {
    SCOPED(dense_solution_release) struct dense_solution solution = {0};
    const lbeig_status status = solve_operator(op, NO_VECTORS, &solution, error);
    *radius = 0;
    for (size_t i = 0; status == LBEIG_OK && i < op->order; i++) {
        *radius = fmax(*radius, cabs(solution.right[i].z));
    }
    return status;
}

/* The eigenvectors of both sides as LAPACK leaves them, and as they are kept. */
double dense_bytes(const struct linop *op) {
    return (op->is_complex ? 8 : 7) * (double)op->order * (double)op->order * sizeof(double);
}

lbeig_status dense_spectrum(const struct linop *op, bool keeps_left, struct spectrum *spectrum,
                            lbeig_error *error) {
    const size_t n = op->order;
    if (n > MAX_DENSE_ORDER) {
        return REFUSE(error, "solver",
                      "the dense solver takes up to %d unknowns, and this problem has %zu; ask for "
                      "fewer modes with another solver",
                      MAX_DENSE_ORDER, n);
    }
    TRY(memory_check(dense_bytes(op), "solver", "the dense solver", error));
    struct dense_solution solution = {0};
    lbeig_status status = solve_operator(op, BOTH_VECTORS, &solution, error);
    for (size_t i = 0; status == LBEIG_OK && i < n; i++) {
        status = spectrum_add(spectrum, op, &solution.right[i], error);
    }
    const struct spectrum left = {.count = n, .pairs = solution.left};
    for (size_t i = 0; status == LBEIG_OK && i < n; i++) {
        status = condition_from_left(&spectrum->pairs[i], &left, op, keeps_left, error);
    }
    dense_solution_release(&solution);
    TRY(status);
    bound_errors(spectrum, n);
    return LBEIG_OK;
}

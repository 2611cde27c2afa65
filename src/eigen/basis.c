#include "eigen/basis.h"

#include "base/threads.h"

#include <cblas.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Vectors are mixed in pieces of so many numbers, which stay in the cache. A thread needs so many
 * pieces. */
#define PIECE 512
#define PIECES_PER_THREAD 16

static const double complex zero = 0;
static const double complex one = 1;
static const double complex minus_one = -1;

lbeig_status basis_project(const struct basis *basis, const double *x, int columns,
                           double *coefficients, lbeig_error *error) {
    const int n = (int)basis->order;
    const int k = basis->count;
    if (basis->is_complex && columns == 1) {
        cblas_zgemv(CblasColMajor, CblasConjTrans, n, k, &one, basis->vectors, n, x, 1, &zero,
                    coefficients, 1);
    } else if (basis->is_complex) {
        cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, k, columns, n, &one,
                    basis->vectors, n, x, n, &zero, coefficients, k);
    } else if (columns == 1) {
        cblas_dgemv(CblasColMajor, CblasTrans, n, k, 1, basis->vectors, n, x, 1, 0, coefficients,
                    1);
    } else {
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, k, columns, n, 1, basis->vectors, n, x,
                    n, 0, coefficients, k);
    }
    const int numbers = (basis->is_complex ? 2 : 1) * k * columns;
    return team_sum(basis->team, coefficients, (size_t)numbers, error);
}

lbeig_status basis_subtract(const struct basis *basis, double *x, double *coefficients,
                            lbeig_error *error) {
    const int n = (int)basis->order;
    const int k = basis->count;
    TRY(basis_project(basis, x, 1, coefficients, error));
    if (basis->is_complex) {
        cblas_zgemv(CblasColMajor, CblasNoTrans, n, k, &minus_one, basis->vectors, n, coefficients,
                    1, &one, x, 1);
    } else {
        cblas_dgemv(CblasColMajor, CblasNoTrans, n, k, -1, basis->vectors, n, coefficients, 1, 1, x,
                    1);
    }
    return LBEIG_OK;
}

/* Where less is left than was taken away, rounding needs a second pass (Daniel, Gragg, Kaufman and
 * Stewart, 1976). */
lbeig_status basis_deflate(const struct basis *basis, double *x, double *coefficients,
                           lbeig_error *error) {
    if (basis->count == 0) {
        return LBEIG_OK;
    }
    TRY(basis_subtract(basis, x, coefficients, error));
    const double taken = cblas_dnrm2((1 + basis->is_complex) * basis->count, coefficients, 1);
    double left = 0;
    TRY(vector_norm(basis->team, basis_length(basis), x, &left, error));
    return left < taken ? basis_subtract(basis, x, coefficients, error) : LBEIG_OK;
}

lbeig_status basis_orthonormalise(const struct basis *basis, double *x, double *coefficients,
                                  lbeig_error *error) {
    TRY(basis_deflate(basis, x, coefficients, error));
    double norm = 0;
    TRY(vector_norm(basis->team, basis_length(basis), x, &norm, error));
    vector_scale(basis_length(basis), 1 / norm, x);
    return LBEIG_OK;
}

/* y = a b, where the m rows of a lie `stride` apart. */
static void multiply(bool is_complex, int m, int k, int n, const double *a, int stride,
                     const double *b, double *y) {
    if (is_complex && n == 1) {
        cblas_zgemv(CblasColMajor, CblasNoTrans, m, k, &one, a, stride, b, 1, &zero, y, 1);
    } else if (is_complex) {
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, m, n, k, &one, a, stride, b, k,
                    &zero, y, m);
    } else if (n == 1) {
        cblas_dgemv(CblasColMajor, CblasNoTrans, m, k, 1, a, stride, b, 1, 0, y, 1);
    } else {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, m, n, k, 1, a, stride, b, k, 0, y,
                    m);
    }
}

lbeig_status basis_mix(const struct basis *basis, int rows, const double *matrix, int columns,
                       int first, lbeig_error *error) {
    const size_t parts = basis->is_complex ? 2 : 1, each = parts * PIECE * (size_t)columns;
    const size_t most = basis->order / PIECE / PIECES_PER_THREAD + 1;
    const int threads = most < (size_t)threads_allowed() ? (int)most : threads_allowed();
    SCOPED(free_at) double *scratch = allocate((size_t)threads * each, sizeof *scratch);
    TRY_ALLOCATED(scratch, error);
#pragma omp parallel num_threads(threads) if (threads > 1)
    {
        const bool withheld = threads_withhold(0);
        double *mixed = scratch + (size_t)omp_get_thread_num() * each;
#pragma omp for
        for (size_t begin = 0; begin < basis->order; begin += PIECE) {
            const size_t count = basis->order - begin < PIECE ? basis->order - begin : PIECE;
            multiply(basis->is_complex, (int)count, rows, columns, basis->vectors + parts * begin,
                     (int)basis->order, matrix, mixed);
            for (int j = 0; j < columns; j++) {
                memcpy(basis_vector(basis, first + j) + parts * begin,
                       mixed + (size_t)j * parts * count, parts * count * sizeof *mixed);
            }
        }
        threads_release(withheld);
    }
    return LBEIG_OK;
}

/* Not grown in place: a new block is on huge pages, and the unused part is never touched. */
lbeig_status basis_make_room(struct basis *basis, size_t vectors, lbeig_error *error) {
    double *storage = allocate(vectors * basis_length(basis), sizeof *storage);
    TRY_ALLOCATED(storage, error);
    if (basis->count > 0) {
        memcpy(storage, basis->vectors,
               (size_t)basis->count * basis_length(basis) * sizeof *storage);
    }
    free(basis->vectors);
    basis->vectors = storage;
    return LBEIG_OK;
}

lbeig_status basis_trim(struct basis *basis, lbeig_error *error) {
    const size_t length = (size_t)basis->count * basis_length(basis) + 1;
    double *storage = realloc(basis->vectors, length * sizeof *storage);
    TRY_ALLOCATED(storage, error);
    basis->vectors = storage;
    return LBEIG_OK;
}

void basis_empty(struct basis *basis) {
    free(basis->vectors);
    basis->vectors = NULL;
    basis->count = 0;
}

static void combine_complex(const struct basis *basis, const double *weights_re,
                            const double *weights_im, double *re, double *im) {
    for (size_t i = 0; i < basis->order; i++) {
        double complex sum = 0;
        for (int k = 0; k < basis->count; k++) {
            sum +=
                (weights_re[k] + I * weights_im[k]) * vector_get(basis_vector(basis, k), true, i);
        }
        re[i] = creal(sum);
        im[i] = cimag(sum);
    }
}

void basis_combine(const struct basis *basis, const double *weights_re, const double *weights_im,
                   double *re, double *im) {
    if (basis->is_complex) {
        combine_complex(basis, weights_re, weights_im, re, im);
        return;
    }
    const int n = (int)basis->order;
    const int k = basis->count;
    cblas_dgemv(CblasColMajor, CblasNoTrans, n, k, 1, basis->vectors, n, weights_re, 1, 0, re, 1);
    if (weights_im) {
        cblas_dgemv(CblasColMajor, CblasNoTrans, n, k, 1, basis->vectors, n, weights_im, 1, 0, im,
                    1);
    }
}

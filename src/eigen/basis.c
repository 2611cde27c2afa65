#include "eigen/basis.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

static const double complex zero = 0;
static const double complex one = 1;
static const double complex minus_one = -1;

lbeig_status basis_project(const struct basis *basis, const double *x, int columns,
                           double *coefficients, lbeig_error *error) {
    const int n = (int)basis->order;
    const int k = basis->count;
    if (basis->is_complex) {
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

static lbeig_status subtract_projection(const struct basis *basis, double *x, double *coefficients,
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
    TRY(subtract_projection(basis, x, coefficients, error));
    const double taken = cblas_dnrm2((1 + basis->is_complex) * basis->count, coefficients, 1);
    double left = 0;
    TRY(vector_norm(basis->team, basis_length(basis), x, &left, error));
    return left < taken ? subtract_projection(basis, x, coefficients, error) : LBEIG_OK;
}

lbeig_status basis_orthonormalise(const struct basis *basis, double *x, double *coefficients,
                                  lbeig_error *error) {
    TRY(basis_deflate(basis, x, coefficients, error));
    double norm = 0;
    TRY(vector_norm(basis->team, basis_length(basis), x, &norm, error));
    vector_scale(basis_length(basis), 1 / norm, x);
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

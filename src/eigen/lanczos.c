#include "eigen/lanczos.h"

#include "base/vector.h"
#include "eigen/basis.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#define MOST_RESTARTS 100

/* A guess may be an eigenvector of a lesser eigenvalue, as where two branches cross. So much of a
 * random vector is added to it. */
#define RANDOM_SHARE 0.1

struct lanczos {
    const struct linop *op;
    struct basis basis;
    double diagonal[LANCZOS_VECTORS], beside[LANCZOS_VECTORS]; /* of the projected operator */
    double value, weights[LANCZOS_VECTORS];                    /* its largest eigenpair */
    bool is_done;
};

static void normalise(size_t length, double norm, double *x) {
    vector_scale(length, norm / cblas_dnrm2((int)length, x, 1), x);
}

static lbeig_status solve_projected(struct lanczos *self, lbeig_error *error) {
    const int n = self->basis.count;
    double diagonal[LANCZOS_VECTORS], beside[LANCZOS_VECTORS], values[LANCZOS_VECTORS];
    double work[5 * LANCZOS_VECTORS];
    lapack_int found = 0, integers[5 * LANCZOS_VECTORS], failures[LANCZOS_VECTORS];
    memcpy(diagonal, self->diagonal, sizeof diagonal);
    memcpy(beside, self->beside, sizeof beside);
    if (LAPACKE_dstevx_work(LAPACK_COL_MAJOR, 'V', 'I', n, diagonal, beside, 0, 0, n, n, 0, &found,
                            values, self->weights, n, work, integers, failures) != 0) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "LAPACK failed on the matrix of a Lanczos iteration");
    }
    self->value = fmax(values[0], 0);
    return LBEIG_OK;
}

/* Takes the next vector into the basis, and makes the one after it. */
static lbeig_status advance(struct lanczos *self, double tolerance, lbeig_error *error) {
    struct basis *basis = &self->basis;
    const size_t length = basis_length(basis);
    const int last = basis->count++;
    double *next = basis_vector(basis, last + 1);
    TRY(linop_apply(self->op, basis_vector(basis, last), next, error));
    self->diagonal[last] = vector_dot(length, basis_vector(basis, last), next);
    if (!isfinite(self->diagonal[last])) {
        self->value = INFINITY;
        self->is_done = true;
        return LBEIG_OK;
    }
    double coefficients[2 * LANCZOS_VECTORS];
    TRY(basis_deflate(basis, next, coefficients, error));
    self->beside[last] = cblas_dnrm2((int)length, next, 1);
    TRY(solve_projected(self, error));
    const double residual = self->beside[last] * fabs(self->weights[last]);
    self->is_done = residual <= tolerance * self->value || !isnormal(self->beside[last]) ||
                    (size_t)basis->count == basis->order;
    if (!self->is_done) {
        vector_scale(length, 1 / self->beside[last], next);
    }
    return LBEIG_OK;
}

/* Fills the basis from `vector`, and replaces that by the Ritz vector. */
static lbeig_status cycle(struct lanczos *self, double tolerance, double *vector,
                          lbeig_error *error) {
    struct basis *basis = &self->basis;
    const size_t length = basis_length(basis);
    memcpy(basis->vectors, vector, length * sizeof *vector);
    normalise(length, 1, basis->vectors);
    for (basis->count = 0; basis->count < LANCZOS_VECTORS && !self->is_done;) {
        TRY(advance(self, tolerance, error));
    }
    memset(vector, 0, length * sizeof *vector);
    for (int i = 0; i < basis->count && isfinite(self->value); i++) {
        vector_add(length, self->weights[i], basis_vector(basis, i), vector);
    }
    return LBEIG_OK;
}

lbeig_status lanczos_largest(const struct linop *op, double tolerance, double *vector,
                             double *value, lbeig_error *error) {
    struct lanczos self = {op, .basis = {op->order, .is_complex = op->is_complex}};
    TRY(basis_make_room(&self.basis, LANCZOS_VECTORS + 1, error));
    const size_t length = linop_length(op);
    uint64_t seed = 1;
    random_fill(&seed, length, self.basis.vectors);
    normalise(length, RANDOM_SHARE, self.basis.vectors);
    vector_add(length, 1, self.basis.vectors, vector);
    lbeig_status status = LBEIG_OK;
    for (int run = 0; status == LBEIG_OK && run <= MOST_RESTARTS && !self.is_done; run++) {
        status = cycle(&self, tolerance, vector, error);
    }
    basis_empty(&self.basis);
    *value = self.value;
    return status;
}

#include "eigen/powers.h"

#include "base/threads.h"
#include "eigen/route.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* What one core does in a second, in a product of matrices and in one with a vector. */
#define FLOPS 4e10
#define BYTES_READ 4e10

/* A march reports its progress this often. */
#define REPORT_SECONDS 0.05

/* A squaring cannot be interrupted, so none is started that would take longer. */
#define LONGEST_SQUARING 4

static double matrix_bytes(const struct linop *op) {
    return (double)op->order * (double)linop_length(op) * sizeof(double);
}

static double squaring_seconds(const struct linop *op) {
    return (op->is_complex ? 8 : 2) * pow((double)op->order, 3) / FLOPS;
}

/* The first matrix is marched column by column, until squaring would double its power sooner. */
static int first_digit(const struct linop *op) {
    const double steps = squaring_seconds(op) / ((double)op->order * linop_seconds(op));
    return (int)fmin(fmax(ceil(log2(steps)), 0), MAX_SQUARES - 1);
}

lbeig_status powers_march(const struct powers *self, int steps, bool is_adjoint, double *x,
                          double *scratch, lbeig_error *error) {
    const struct linop op = is_adjoint ? linop_adjoint(self->op) : *self->op;
    const double stretch = ceil(REPORT_SECONDS / linop_seconds(&op));
    while (steps > 0) {
        const struct polynomial power = polynomial_power(0, 1, (int)fmin(steps, stretch));
        TRY(solver_report(self->solver, self->progress, error));
        TRY(linop_polynomial(&op, &power, x, scratch, error));
        memcpy(x, scratch, linop_length(&op) * sizeof *x);
        steps -= power.first;
    }
    return LBEIG_OK;
}

static lbeig_status march_columns(const struct powers *self, int steps, double *matrix,
                                  lbeig_error *error) {
    const struct linop *op = self->op;
    SCOPED(free_at) double *scratch = allocate(linop_length(op), sizeof *scratch);
    lbeig_status status = scratch ? LBEIG_OK : OUT_OF_MEMORY(error);
    for (size_t i = 0; status == LBEIG_OK && i < op->order; i++) {
        double *column = matrix + i * linop_length(op);
        vector_set(column, op->is_complex, i, 1);
        status = powers_march(self, steps, false, column, scratch, error);
    }
    return status;
}

static void square(const struct linop *op, const double *a, double *result) {
    const int n = (int)op->order;
    const double complex one = 1, zero = 0;
    if (op->is_complex) {
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, &one, a, n, a, n, &zero,
                    result, n);
    } else {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, a, n, 0, result,
                    n);
    }
}

static lbeig_status add_matrix(struct powers *self, int digit, lbeig_error *error) {
    const struct linop *op = self->op;
    TRY(solver_report(self->solver, self->progress, error));
    double *matrix = allocate(op->order * linop_length(op), sizeof *matrix);
    TRY_ALLOCATED(matrix, error);
    if (self->end == 0) {
        TRY_OR_UNDO(march_columns(self, 1 << digit, matrix, error), free(matrix));
        self->first = digit;
    } else {
        const bool withheld = threads_withhold((double)op->order * (double)op->order);
        square(op, self->squares[digit - 1], matrix);
        threads_release(withheld);
    }
    self->squares[digit] = matrix;
    self->end = digit + 1;
    return LBEIG_OK;
}

lbeig_status powers_prepare(struct powers *self, int steps, double products, lbeig_error *error) {
    const struct linop *op = self->op;
    if (squaring_seconds(op) > LONGEST_SQUARING) {
        return LBEIG_OK;
    }
    const int first = first_digit(op);
    /* The last square would save fewer products with a vector than it costs. */
    const double saving = products * matrix_bytes(op) / BYTES_READ;
    const double highest = steps * fmin(saving / squaring_seconds(op) / 2, 1);
    const int end = (int)floor(log2(highest)) + 1;
    const double building = (end - first + 1) * squaring_seconds(op);
    if (self->end == 0 && products * steps * linop_seconds(op) < 2 * building) {
        return LBEIG_OK;
    }
    for (int digit = self->end ? self->end : first;
         digit < end && (digit - first + 1) * matrix_bytes(op) <= self->most_bytes; digit++) {
        TRY(add_matrix(self, digit, error));
    }
    return LBEIG_OK;
}

static void multiply(const struct linop *op, const double *a, bool is_adjoint, const double *x,
                     double *y) {
    const int n = (int)op->order;
    const double complex one = 1, zero = 0;
    if (op->is_complex) {
        cblas_zgemv(CblasColMajor, is_adjoint ? CblasConjTrans : CblasNoTrans, n, n, &one, a, n, x,
                    1, &zero, y, 1);
    } else {
        cblas_dgemv(CblasColMajor, is_adjoint ? CblasTrans : CblasNoTrans, n, n, 1, a, n, x, 1, 0,
                    y, 1);
    }
}

lbeig_status powers_apply(const struct powers *self, int steps, bool is_adjoint, double *x,
                          double *scratch, lbeig_error *error) {
    const struct linop *op = self->op;
    const double fewest_steps = matrix_bytes(op) / BYTES_READ / linop_seconds(op);
    for (int digit = self->end - 1; digit >= self->first && 1 << digit >= fewest_steps; digit--) {
        for (; steps >= 1 << digit; steps -= 1 << digit) {
            TRY(solver_report(self->solver, self->progress, error));
            multiply(op, self->squares[digit], is_adjoint, x, scratch);
            memcpy(x, scratch, linop_length(op) * sizeof *x);
        }
    }
    return powers_march(self, steps, is_adjoint, x, scratch, error);
}

void powers_release(struct powers *self) {
    for (int digit = self->first; digit < self->end; digit++) {
        free(self->squares[digit]);
    }
    *self = (struct powers){0};
}

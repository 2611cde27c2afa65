#include "base/linop.h"

#include <assert.h>
#include <string.h>

struct polynomial polynomial_power(double identity, double step, int steps) {
    static const double one = 1;
    return (struct polynomial){identity, step, .first = steps, .count = 1, .weights = &one};
}

lbeig_status linop_apply(const struct linop *op, const double *x, double *y, lbeig_error *error) {
    assert(op->apply || op->polynomial);
    const struct polynomial once = polynomial_power(0, 1, 1);
    return op->apply ? op->apply(op->context, x, y, error)
                     : op->polynomial(op->context, &once, x, y, error);
}

lbeig_status linop_apply_many(const struct linop *op, int count, const double *x, double *y,
                              lbeig_error *error) {
    for (int done = 0; done < count;) {
        const bool is_block = op->apply_block && count - done >= LINOP_BLOCK;
        const size_t first = (size_t)done * linop_length(op);
        TRY(is_block ? op->apply_block(op->context, x + first, y + first, error)
                     : linop_apply(op, x + first, y + first, error));
        done += is_block ? LINOP_BLOCK : 1;
    }
    return LBEIG_OK;
}

lbeig_status linop_polynomial(const struct linop *op, const struct polynomial *p, const double *x,
                              double *y, lbeig_error *error) {
    if (op->polynomial) {
        return op->polynomial(op->context, p, x, y, error);
    }
    const size_t length = linop_length(op);
    SCOPED(free_at) double *power = allocate(2 * length, sizeof *power);
    TRY_ALLOCATED(power, error);
    memcpy(power, x, length * sizeof *x);
    memset(y, 0, length * sizeof *y);
    double *image = power + length;
    for (int term = 0; term < p->count; term++) {
        for (int t = 0; t < (term ? p->stride : p->first); t++) {
            TRY(linop_apply(op, power, image, error));
            for (size_t i = 0; i < length; i++) {
                power[i] = p->identity * power[i] + p->step * image[i];
            }
        }
        for (size_t i = 0; i < length; i++) {
            y[i] += p->weights[term] * power[i];
        }
    }
    return LBEIG_OK;
}

lbeig_status linop_matrix(const struct linop *op, double *unit, double *matrix,
                          lbeig_error *error) {
    lbeig_status status = LBEIG_OK;
    for (size_t i = 0; status == LBEIG_OK && i < op->order; i++) {
        vector_set(unit, op->is_complex, i, 1);
        status = linop_apply(op, unit, matrix + i * linop_length(op), error);
        vector_set(unit, op->is_complex, i, 0);
    }
    return status;
}

struct linop linop_adjoint(const struct linop *op) {
    assert(linop_has_adjoint(op));
    struct linop view = *op;
    view.apply = op->adjoint.apply;
    view.polynomial = op->adjoint.polynomial;
    view.apply_block = op->adjoint.apply_block;
    view.restore = op->adjoint.restore;
    view.adjoint =
        (struct linop_functions){op->apply, op->polynomial, op->apply_block, op->restore};
    view.destroy = NULL;
    return view;
}

void linop_release(struct linop *op) {
    if (op->destroy) {
        op->destroy(op->context);
    }
    *op = (struct linop){0};
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    ((struct linop_base *)context)->multiply(context, false, x, y);
    return LBEIG_OK;
}

static lbeig_status apply_adjoint(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    ((struct linop_base *)context)->multiply(context, true, x, y);
    return LBEIG_OK;
}

static void destroy(void *context) {
    struct linop_base *base = context;
    if (base->release) {
        base->release(context);
    }
    arena_release(&base->arena);
    free(base);
}

void *linop_create(struct linop *op, size_t order, bool is_complex, size_t size,
                   linop_multiply *multiply) {
    struct linop_base *base = allocate(1, size);
    *op = (struct linop){0};
    if (base) {
        base->multiply = multiply;
        *op = (struct linop){order, is_complex, base, .destroy = destroy};
        op->apply = multiply ? apply : NULL;
        op->adjoint.apply = multiply ? apply_adjoint : NULL;
    }
    return base;
}

lbeig_status linop_conclude(struct linop *op, lbeig_status status) {
    if (status != LBEIG_OK) {
        linop_release(op);
    }
    return status;
}

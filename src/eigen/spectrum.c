#include "eigen/spectrum.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

static double *duplicate(const double *values, size_t count) {
    double *copy = values ? allocate(count, sizeof *copy) : NULL;
    return copy ? memcpy(copy, values, count * sizeof *copy) : NULL;
}

static bool copy_vector(struct eigenpair *copy, const struct eigenpair *pair, size_t order) {
    *copy = *pair;
    copy->left = NULL;
    copy->re = duplicate(pair->re, order);
    copy->im = duplicate(pair->im, order);
    return copy->re && (copy->im || !pair->im);
}

lbeig_status eigenpair_copy(struct eigenpair *copy, const struct eigenpair *pair, size_t order,
                            lbeig_error *error) {
    bool is_copied = copy_vector(copy, pair, order);
    if (is_copied && pair->left) {
        copy->left = allocate(1, sizeof *copy->left);
        is_copied = copy->left && copy_vector(copy->left, pair->left, order);
    }
    if (!is_copied) {
        eigenpair_release(copy);
        return OUT_OF_MEMORY(error);
    }
    return LBEIG_OK;
}

static lbeig_status normalise(struct eigenpair *pair, const struct linop *op, lbeig_error *error) {
    double real = 0;
    double imaginary = 0;
    TRY(vector_norm(op->team, op->order, pair->re, &real, error));
    if (pair->im) {
        TRY(vector_norm(op->team, op->order, pair->im, &imaginary, error));
        vector_scale(op->order, 1 / hypot(real, imaginary), pair->im);
    }
    vector_scale(op->order, 1 / hypot(real, imaginary), pair->re);
    return LBEIG_OK;
}

/* A v, as [re][im] from a real operator and interleaved from a complex one. `image` has room for
 * twice that. */
static lbeig_status apply_to_pair(const struct linop *op, const struct eigenpair *pair,
                                  double *image, lbeig_error *error) {
    if (op->is_complex) {
        double *interleaved = image + 2 * op->order;
        for (size_t i = 0; i < op->order; i++) {
            vector_set(interleaved, true, i, eigenpair_entry(pair, i));
        }
        return linop_apply(op, interleaved, image, error);
    }
    TRY(linop_apply(op, pair->re, image, error));
    return pair->im ? linop_apply(op, pair->im, image + op->order, error) : LBEIG_OK;
}

static lbeig_status measure_residual(struct eigenpair *pair, const struct linop *op,
                                     lbeig_error *error) {
    double *image = allocate(2 * linop_length(op), sizeof *image);
    const lbeig_status status =
        image ? apply_to_pair(op, pair, image, error) : OUT_OF_MEMORY(error);
    double squares = 0;
    for (size_t i = 0; status == LBEIG_OK && i < op->order; i++) {
        double complex mapped = vector_get(image, op->is_complex, i);
        if (pair->im && !op->is_complex) {
            mapped += I * image[op->order + i];
        }
        squares += squared_modulus(mapped - pair->z * eigenpair_entry(pair, i));
    }
    free(image);
    TRY(status);
    TRY(team_sum(op->team, &squares, 1, error));
    pair->residual = sqrt(squares);
    return LBEIG_OK;
}

lbeig_status spectrum_append(struct spectrum *spectrum, const struct eigenpair *pair, size_t order,
                             lbeig_error *error) {
    TRY_ALLOCATED(reserve(&spectrum->pairs, &spectrum->capacity, spectrum->count + 1,
                          sizeof *spectrum->pairs),
                  error);
    return eigenpair_copy(&spectrum->pairs[spectrum->count++], pair, order, error);
}

lbeig_status spectrum_add(struct spectrum *spectrum, const struct linop *op,
                          const struct eigenpair *found, lbeig_error *error) {
    TRY(spectrum_append(spectrum, found, op->order, error));
    struct eigenpair *pair = &spectrum->pairs[spectrum->count - 1];
    pair->condition = NAN;
    pair->error_bound = NAN;
    TRY(normalise(pair, op, error));
    return measure_residual(pair, op, error);
}

void eigenpair_release(struct eigenpair *pair) {
    if (pair->left) {
        free(pair->left->re);
        free(pair->left->im);
        free(pair->left);
    }
    free(pair->re);
    free(pair->im);
    *pair = (struct eigenpair){0};
}

void spectrum_release(struct spectrum *spectrum) {
    for (size_t i = 0; i < spectrum->count; i++) {
        eigenpair_release(&spectrum->pairs[i]);
    }
    free(spectrum->pairs);
    *spectrum = (struct spectrum){0};
}

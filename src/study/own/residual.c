#include "study/own/residual.h"

/* r = J v - z v, with the caller's step itself. Its real part comes first, and then its imaginary
 * one. */
static lbeig_status find_residual(const struct sector *sector, const struct eigenpair *pair,
                                  double *residual, lbeig_error *error) {
    const struct own_step *own = sector->model->own;
    const size_t order = sector->order;
    SCOPED(free_at) double *array = allocate(own->given.size, sizeof *array);
    TRY_ALLOCATED(array, error);
    for (size_t part = 0; part < (pair->im ? 2 : 1); part++) {
        own_model_write(sector, part ? pair->im : pair->re, false, array);
        TRY(own_step_differentiate(own, array, array, error));
        own_model_read(sector, array, false, residual + part * order);
    }
    for (size_t i = 0; i < order; i++) {
        residual[i] -= creal(pair->z * eigenpair_entry(pair, i));
        residual[order + i] -= cimag(pair->z * eigenpair_entry(pair, i));
    }
    return LBEIG_OK;
}

lbeig_status own_pair_check(const struct sector *sector, struct eigenpair *pair, double *tolerance,
                            lbeig_error *error) {
    const size_t order = sector->order;
    SCOPED(free_at) double *r = allocate(2 * order, sizeof *r);
    TRY_ALLOCATED(r, error);
    TRY(find_residual(sector, pair, r, error));
    const double residual = sqrt(vector_dot(2 * order, r, r));
    double complex product = 0;
    double peak = 0;
    for (size_t i = 0; i < order; i++) {
        product +=
            pair->left ? conj(eigenpair_entry(pair->left, i)) * (r[i] + I * r[order + i]) : 0;
        peak = fmax(peak, squared_modulus(eigenpair_entry(pair, i)));
    }
    const double noise = sector->model->own->accuracy * sqrt(peak);
    const double reached =
        fmax(own_step_tolerance(sector->model->own), noise * sqrt((double)order));
    *tolerance = fmax(*tolerance, pair->residual <= *tolerance ? reached : 0);
    pair->error_bound += pair->condition * (pair->left ? 2 * cabs(product) + noise : residual);
    pair->residual = fmax(pair->residual, residual);
    return LBEIG_OK;
}

#include "study/stability/linearised.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/threads.h"
#include "eigen/arnoldi.h"

#include <math.h>

/* The largest entry of a perturbation over that of the state. Near the cube root of the rounding
 * unit, it balances rounding against the error of a central difference. */
#define PERTURBATION 4e-6

/* A linear step departs from linearity by no more than this, relative to its result. */
#define NONLINEARITY 1e-10

struct linearised {
    const lbeig_step *step;
    double scale;      /* the largest entry of the state, or 1 if that is 0 */
    double *perturbed; /* [size] */
    double *image;     /* [2][size] */
};

static lbeig_status call(const lbeig_step *step, const double *x, double *y, lbeig_error *error) {
    /* The caller's step gets all its threads, even while the iteration does without. */
    const bool withheld = threads_are_withheld();
    threads_release(withheld);
    const int code = step->function(step->context, x, y);
    if (withheld) {
        threads_withhold(0);
    }
    if (code != 0) {
        return FAIL(error, LBEIG_STOPPED, "the step function returned %d", code);
    }
    return LBEIG_OK;
}

/* y = F(state + h x). */
static lbeig_status call_beside(const struct linearised *self, double h, const double *x, double *y,
                                lbeig_error *error) {
    for (size_t i = 0; i < self->step->size; i++) {
        self->perturbed[i] = self->step->state[i] + h * x[i];
    }
    return call(self->step, self->perturbed, y, error);
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    const struct linearised *self = context;
    const lbeig_step *step = self->step;
    if (!step->state) {
        return call(step, x, y, error);
    }
    const double h = PERTURBATION * self->scale / fmax(vector_largest(step->size, x), 1e-200);
    TRY(call_beside(self, h, x, y, error));
    TRY(call_beside(self, -h, x, self->image, error));
    for (size_t i = 0; i < step->size; i++) {
        y[i] = (y[i] - self->image[i]) * (0.5 / h);
    }
    return LBEIG_OK;
}

static void destroy(void *context) {
    struct linearised *self = context;
    free(self->perturbed);
    free(self);
}

static lbeig_status measure_drift(struct linearised *self, double *drift, lbeig_error *error) {
    const lbeig_step *step = self->step;
    TRY(call(step, step->state, self->image, error));
    const double largest = vector_largest(step->size, step->state);
    if (isinf(largest) || isinf(vector_largest(step->size, self->image))) {
        return REFUSE(error, NULL, "the state, or the step from it, is not finite");
    }
    self->scale = largest > 0 ? largest : 1;
    for (size_t i = 0; i < step->size; i++) {
        *drift = fmax(*drift, fabs(self->image[i] - step->state[i]) / self->scale);
    }
    return LBEIG_OK;
}

/* F(-2 x) = -2 F(x) fails for a constant term, as for any power but the first. */
static lbeig_status check_linearity(const struct linearised *self, lbeig_error *error) {
    const size_t size = self->step->size;
    double *x = self->perturbed;
    double *doubled = self->image + size;
    uint64_t seed = 1;
    random_fill(&seed, size, x);
    TRY(call(self->step, x, self->image, error));
    for (size_t i = 0; i < size; i++) {
        x[i] *= -2;
    }
    TRY(call(self->step, x, doubled, error));
    const double allowed = NONLINEARITY * vector_largest(size, doubled);
    for (size_t i = 0; i < size; i++) {
        if (!(fabs(doubled[i] + 2 * self->image[i]) <= allowed)) {
            return REFUSE(error, NULL,
                          "the step is not linear in entry %zu; give it a steady state to be "
                          "linearised about",
                          i);
        }
    }
    return LBEIG_OK;
}

lbeig_status linearised_create(const lbeig_step *step, struct linop *op, double *drift,
                               lbeig_error *error) {
    *op = (struct linop){0};
    *drift = 0;
    if (!step || !step->function || step->size == 0) {
        return REFUSE(error, NULL, "a step needs a function, and a size of 1 or more");
    }
    TRY(arnoldi_check_size((double)step->size, 1, NULL, error));
    struct linearised *self = allocate(1, sizeof *self);
    if (!self) {
        return OUT_OF_MEMORY(error);
    }
    *op = (struct linop){.order = step->size, .context = self, .apply = apply, .destroy = destroy};
    self->step = step;
    self->perturbed = allocate(3 * step->size, sizeof *self->perturbed);
    lbeig_status status = self->perturbed ? LBEIG_OK : OUT_OF_MEMORY(error);
    if (status == LBEIG_OK) {
        self->image = self->perturbed + step->size;
        status = step->state ? measure_drift(self, drift, error) : check_linearity(self, error);
    }
    return linop_conclude(op, status);
}

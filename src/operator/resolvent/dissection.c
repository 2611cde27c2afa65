/* The resolvent by nested dissection: its construction, and the trial that it must pass. */
#include "operator/resolvent/dissection.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/threads.h"

#include <cblas.h>
#include <limits.h>
#include <string.h>

/* The residual that a solve may leave, relative to the norms of its two sides. A sound
 * factorisation leaves some 1e-15. */
#define BACKWARD_ERROR 1e-13
#define MOST_REFINEMENTS 4

/* A solve for fewer unknowns takes under a millisecond, which waking a thread may cost. */
#define THREADED_ORDER 30000

struct refined {
    struct dissection dissection;
    int refinements;               /* of every solve, so that the operator stays linear */
    double *residual, *correction; /* NULL if there are none */
};

static size_t length_of(const struct dissection *dissection) {
    return dissection->order * (size_t)dissection->parts;
}

static void find_residual(const struct refined *self, bool is_adjoint, const double *b,
                          const double *y) {
    memcpy(self->residual, b, length_of(&self->dissection) * sizeof *b);
    dissection_subtract_image(&self->dissection, is_adjoint, y, self->residual);
}

static void correct(const struct refined *self, bool is_adjoint, double *y) {
    dissection_solve(&self->dissection, is_adjoint, self->residual, self->correction);
    for (size_t i = 0; i < length_of(&self->dissection); i++) {
        y[i] += self->correction[i];
    }
}

static lbeig_status solve(const struct refined *self, bool is_adjoint, const double *b, double *y) {
    dissection_solve(&self->dissection, is_adjoint, b, y);
    for (int i = 0; i < self->refinements; i++) {
        find_residual(self, is_adjoint, b, y);
        correct(self, is_adjoint, y);
    }
    return LBEIG_OK;
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    return solve(context, false, x, y);
}

static lbeig_status apply_adjoint(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    return solve(context, true, x, y);
}

/* Counts the refinements that a solve needs, and tells whether they are few enough. The right side
 * is the image of a random state. A random one would, beside an eigenvalue, have a solution so
 * large as to hide any residual. */
static bool passes_trial(struct refined *self, double *b, double *y) {
    const struct dissection *dissection = &self->dissection;
    const int length = (int)length_of(dissection);
    uint64_t seed = 1;
    random_fill(&seed, (size_t)length, y);
    dissection_subtract_image(dissection, false, y, b);
    const double allowed = BACKWARD_ERROR * (cblas_dnrm2(length, b, 1) + cblas_dnrm2(length, y, 1));
    dissection_solve(dissection, false, b, y);
    for (;; self->refinements++) {
        find_residual(self, false, b, y);
        if (cblas_dnrm2(length, self->residual, 1) <= allowed) {
            return true;
        }
        if (self->refinements == MOST_REFINEMENTS) {
            return false;
        }
        correct(self, false, y);
    }
}

static lbeig_status try_out(struct refined *self, lbeig_error *error) {
    struct dissection *dissection = &self->dissection;
    const size_t number = (size_t)dissection->parts * sizeof(double);
    const size_t scratch = (size_t)dissection->threads * SOLVE_VECTORS * (size_t)dissection->widest;
    dissection->links = allocate((size_t)dissection->link_count, number);
    dissection->scratch = allocate(scratch, number);
    self->residual = allocate(2 * dissection->order, number);
    double *trial = allocate(2 * dissection->order, number);
    if (!dissection->links || !dissection->scratch || !self->residual || !trial) {
        free(trial);
        return OUT_OF_MEMORY(error);
    }
    self->correction = self->residual + length_of(dissection);
    const bool passes = passes_trial(self, trial, trial + length_of(dissection));
    free(trial);
    if (self->refinements == 0) {
        free(self->residual);
        self->residual = self->correction = NULL;
    }
    return passes ? LBEIG_OK : resolvent_singular(dissection->shift, error);
}

static lbeig_status build(struct refined *self, const struct resolvent_request *request,
                          lbeig_error *error) {
    const struct sector *sector = request->sector;
    const char *size_setting = domain_size_setting(&sector->model->domain);
    if (sector->order > INT_MAX / 2) {
        return REFUSE(error, size_setting, "the direct solver takes at most %d unknowns",
                      INT_MAX / 2);
    }
    if (request->shift == 0) {
        return resolvent_singular(request->shift, error);
    }
    TRY(threads_fit(error));
    self->dissection =
        (struct dissection){.q = sector->model->lattice.q,
                            .parts = resolvent_is_complex(request) ? 2 : 1,
                            .order = sector->order,
                            .shift = request->shift,
                            .threads = sector->order < THREADED_ORDER ? 1 : threads_allowed()};
    TRY(dissection_cut(&self->dissection, sector, error));
    TRY(dissection_link(&self->dissection, request, error));
    TRY(dissection_factor(&self->dissection, size_setting, error));
    return try_out(self, error);
}

static void destroy(void *context) {
    struct refined *self = context;
    const struct dissection *d = &self->dissection;
    void *const arrays[] = {d->boxes,   d->nodes,      d->rows,       d->borders,    d->pieces,
                            d->weights, d->factors[0], d->factors[1], d->factors[2], d->pivots,
                            d->links,   d->scratch,    self->residual};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        free(arrays[i]);
    }
    free(self);
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct refined *self = allocate(1, sizeof *self);
    if (!self) {
        return OUT_OF_MEMORY(error);
    }
    *op = (struct linop){.order = request->sector->order,
                         .is_complex = resolvent_is_complex(request),
                         .context = self,
                         .apply = apply,
                         .adjoint.apply = apply_adjoint,
                         .destroy = destroy};
    return linop_conclude(op, build(self, request, error));
}

static bool suits(const struct resolvent_request *request) {
    return !request->sector->model->team && request->sector->nodes > 0;
}

const struct resolvent_method dissection_resolvent = {suits, dissection_cost, create};

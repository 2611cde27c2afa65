/* The resolvent by nested dissection: its construction, and the trial that it must pass. */
#include "operator/resolvent/dissection.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/threads.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* The residual that a solve may leave, relative to the norms of its two sides. A sound
 * factorisation leaves 1e-16 to 1e-15. */
#define BACKWARD_ERROR 1e-14
#define MOST_REFINEMENTS 4

/* A thread's share of a solve must take some milliseconds, which waking it may cost. */
#define ORDER_PER_THREAD 25000

struct refined {
    struct linop_base base;
    struct dissection dissection;
    int refinements;  /* of every solve, so that the operator stays linear */
    double *residual; /* [2][order] numbers, with its correction; NULL if there are none */
    size_t length;    /* of the vectors that the operator takes */
    double *padded;   /* [2][order] numbers, if there are further unknowns; or NULL */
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
    const size_t length = length_of(&self->dissection);
    double *correction = self->residual + length;
    dissection_solve(&self->dissection, is_adjoint, self->residual, correction);
    vector_add(length, 1, correction, y);
}

static void solve_and_refine(const struct refined *self, bool is_adjoint, const double *b,
                             double *y) {
    dissection_solve(&self->dissection, is_adjoint, b, y);
    for (int i = 0; i < self->refinements; i++) {
        find_residual(self, is_adjoint, b, y);
        correct(self, is_adjoint, y);
    }
}

static void solve(const void *context, bool is_adjoint, const double *b, double *y) {
    const struct refined *self = context;
    if (!self->padded) {
        solve_and_refine(self, is_adjoint, b, y);
        return;
    }
    double *solution = self->padded + length_of(&self->dissection);
    solve_and_refine(self, is_adjoint, memcpy(self->padded, b, self->length * sizeof *b), solution);
    memcpy(y, solution, self->length * sizeof *y);
}

/* The refinements that a solve needs, or one more than the most. The right side is the image of a
 * random state. A random one would, beside an eigenvalue, have a solution so large as to hide any
 * residual. */
static int count_refinements(const struct refined *self, bool is_adjoint, double *b, double *y) {
    const struct dissection *dissection = &self->dissection;
    const int length = (int)length_of(dissection);
    uint64_t seed = 1;
    random_fill(&seed, (size_t)length, y);
    memset(b, 0, (size_t)length * sizeof *b);
    dissection_subtract_image(dissection, is_adjoint, y, b);
    const double allowed = BACKWARD_ERROR * (cblas_dnrm2(length, b, 1) + cblas_dnrm2(length, y, 1));
    dissection_solve(dissection, is_adjoint, b, y);
    for (int count = 0; count <= MOST_REFINEMENTS; count++) {
        find_residual(self, is_adjoint, b, y);
        if (cblas_dnrm2(length, self->residual, 1) <= allowed) {
            return count;
        }
        correct(self, is_adjoint, y);
    }
    return MOST_REFINEMENTS + 1;
}

/* Sound factors serve both ways. Where they have lost accuracy, the adjoint may need more. */
static bool passes_trial(struct refined *self, double *b, double *y) {
    self->refinements = count_refinements(self, false, b, y);
    if (self->refinements > 0 && self->refinements <= MOST_REFINEMENTS) {
        self->refinements = (int)fmax(self->refinements, count_refinements(self, true, b, y));
    }
    return self->refinements <= MOST_REFINEMENTS;
}

static lbeig_status try_out(struct refined *self, lbeig_error *error) {
    struct dissection *dissection = &self->dissection;
    const size_t number = (size_t)dissection->parts * sizeof(double);
    const size_t scratch = (size_t)dissection->threads * SOLVE_VECTORS * (size_t)dissection->widest;
    dissection->links = arena_allocate(dissection->arena, (size_t)dissection->link_count, number);
    dissection->scratch = arena_allocate(dissection->arena, scratch, number);
    TRY(arena_status(dissection->arena, error));
    const size_t length = length_of(dissection);
    double *trial = allocate(4 * length, sizeof *trial);
    if (!trial) {
        return OUT_OF_MEMORY(error);
    }
    self->residual = trial + 2 * length;
    const bool passes = passes_trial(self, trial, trial + length);
    free(trial);
    self->residual = NULL;
    if (!passes) {
        return resolvent_singular(dissection->shift, error);
    }
    if (self->refinements > 0) {
        self->residual = arena_allocate(dissection->arena, 2 * dissection->order, number);
    }
    if (length > self->length) {
        self->padded = arena_allocate(dissection->arena, 2 * dissection->order, number);
    }
    return arena_status(dissection->arena, error);
}

static int threads_for(size_t order) {
    return (int)fmax(1, fmin(threads_allowed(), (double)order / ORDER_PER_THREAD));
}

static lbeig_status build(struct refined *self, const struct resolvent_request *request,
                          lbeig_error *error) {
    const struct sector *sector = request->sector;
    const char *size_setting = domain_size_setting(&sector->model->domain);
    if (sector->order * (size_t)(1 + tap_nodes(sector->model)) > INT_MAX / 2) {
        return REFUSE(error, size_setting, "the direct solver takes at most %d unknowns",
                      INT_MAX / 2);
    }
    if (request->shift == 0) {
        return resolvent_singular(request->shift, error);
    }
    TRY(threads_fit(error));
    self->dissection = (struct dissection){.arena = &self->base.arena,
                                           .q = sector->model->lattice.q,
                                           .parts = resolvent_is_complex(request) ? 2 : 1,
                                           .order = sector->order,
                                           .shift = request->shift,
                                           .threads = threads_for(sector->order)};
    self->length = length_of(&self->dissection);
    TRY(dissection_cut(&self->dissection, sector, error));
    TRY(dissection_link(&self->dissection, request, error));
    TRY(dissection_factor(&self->dissection, size_setting, error));
    return try_out(self, error);
}

/* det(I - A / shift) = det(I - G E), which is the product of the determinants of the divisors. */
static int sign_of(const struct dissection *dissection) {
    int sign = 1;
    for (int b = 0; b < dissection->box_count; b++) {
        sign *= dissection->boxes[b].sign;
    }
    return sign;
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct refined *self = linop_create(op, request->sector->order, resolvent_is_complex(request),
                                        sizeof *self, solve);
    TRY(linop_conclude(op, self ? build(self, request, error) : OUT_OF_MEMORY(error)));
    op->sign = sign_of(&self->dissection);
    return LBEIG_OK;
}

static bool suits(const struct resolvent_request *request) {
    return !request->sector->model->team && request->sector->nodes > 0;
}

const struct resolvent_method dissection_resolvent = {suits, dissection_cost, create};

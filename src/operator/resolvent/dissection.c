/* The resolvent by nested dissection: its construction, and the trial that it must pass. */
#include "operator/resolvent/dissection.h"

#include "base/memory.h"
#include "base/threads.h"
#include "base/vector.h"

#include <cblas.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* The residual that a solve may leave, relative to the norms of its two sides. A sound
 * factorisation leaves one rounding or a few. */
#define BACKWARD_ERROR (45 * DBL_EPSILON)
#define MOST_REFINEMENTS 4

/* What it may leave instead where rough solves will do. They are not refined. */
#define ROUGH_BACKWARD_ERROR (500 * FLT_EPSILON)

/* A thread's share of a solve must take about a millisecond, which waking it may cost. */
#define ORDER_PER_THREAD 12000

/* The factors of fewer unknowns stay in the cache, and gain nothing from blocks. */
#define LEAST_BLOCKED_ORDER 30000

struct refined {
    struct linop_base base;
    struct dissection dissection;
    bool may_be_rough;
    int refinements; /* of every solve, so that the operator stays linear */
    double *
        residual; /* [2][LINOP_BLOCK][order] numbers, with its correction; NULL if there are none */
    size_t length;  /* of the vectors that the operator takes */
    double *padded; /* [2][LINOP_BLOCK][order] numbers, if there are further unknowns; or NULL */
};

static size_t length_of(const struct dissection *dissection) {
    return dissection->order * (size_t)dissection->parts;
}

static void find_residual(const struct refined *self, bool is_adjoint, int width, const double *b,
                          const double *y) {
    const size_t length = length_of(&self->dissection), end = (size_t)width * length;
    memcpy(self->residual, b, end * sizeof *b);
    for (size_t first = 0; first < end; first += length) {
        dissection_subtract_image(&self->dissection, is_adjoint, y + first, self->residual + first);
    }
}

static void correct(const struct refined *self, bool is_adjoint, int width, double *y) {
    const size_t length = (size_t)width * length_of(&self->dissection);
    double *correction = self->residual + length;
    dissection_solve(&self->dissection, is_adjoint, width, self->residual, correction);
    vector_add(length, 1, correction, y);
}

static void solve_and_refine(const struct refined *self, bool is_adjoint, int width,
                             const double *b, double *y) {
    dissection_solve(&self->dissection, is_adjoint, width, b, y);
    for (int i = 0; i < self->refinements; i++) {
        find_residual(self, is_adjoint, width, b, y);
        correct(self, is_adjoint, width, y);
    }
}

static void solve_padded(const struct refined *self, bool is_adjoint, int width, const double *b,
                         double *y) {
    const size_t length = length_of(&self->dissection), bytes = self->length * sizeof *b;
    if (!self->padded) {
        solve_and_refine(self, is_adjoint, width, b, y);
        return;
    }
    double *solution = self->padded + LINOP_BLOCK * length;
    for (size_t i = 0; i < (size_t)width; i++) {
        memcpy(self->padded + i * length, b + i * self->length, bytes);
    }
    solve_and_refine(self, is_adjoint, width, self->padded, solution);
    for (size_t i = 0; i < (size_t)width; i++) {
        memcpy(y + i * self->length, solution + i * length, bytes);
    }
}

static void solve(const void *context, bool is_adjoint, const double *b, double *y) {
    solve_padded(context, is_adjoint, 1, b, y);
}

static lbeig_status solve_block(void *context, const double *b, double *y, lbeig_error *error) {
    (void)error;
    solve_padded(context, false, LINOP_BLOCK, b, y);
    return LBEIG_OK;
}

static lbeig_status solve_adjoint_block(void *context, const double *b, double *y,
                                        lbeig_error *error) {
    (void)error;
    solve_padded(context, true, LINOP_BLOCK, b, y);
    return LBEIG_OK;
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
    const double allowed = (self->may_be_rough ? ROUGH_BACKWARD_ERROR : BACKWARD_ERROR) *
                           (cblas_dnrm2(length, b, 1) + cblas_dnrm2(length, y, 1));
    dissection_solve(dissection, is_adjoint, 1, b, y);
    for (int count = 0; count <= MOST_REFINEMENTS; count++) {
        find_residual(self, is_adjoint, 1, b, y);
        if (cblas_dnrm2(length, self->residual, 1) <= allowed) {
            return count;
        }
        if (sizeof(real) < sizeof(double)) {
            break;
        }
        correct(self, is_adjoint, 1, y);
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
    const size_t number = (size_t)dissection->parts * LINOP_BLOCK * sizeof(real);
    const size_t scratch = (size_t)dissection->threads * SOLVE_VECTORS * (size_t)dissection->widest;
    dissection->links = arena_allocate(dissection->arena, (size_t)dissection->link_count, number);

    dissection->scratch = arena_allocate(dissection->arena, scratch, number);
    TRY(arena_status(dissection->arena, error));
    const size_t length = length_of(dissection);
    double *trial = allocate(4 * length, sizeof *trial);
    TRY_ALLOCATED(trial, error);
    self->residual = trial + 2 * length;
    const bool passes = passes_trial(self, trial, trial + length);
    free(trial);
    self->residual = NULL;
    if (!passes) {
        return resolvent_singular(dissection->shift, error);
    }
    if (self->refinements > 0) {
        self->residual =
            arena_allocate(dissection->arena, 2 * LINOP_BLOCK * length, sizeof(double));
    }
    if (length > self->length) {
        self->padded = arena_allocate(dissection->arena, 2 * LINOP_BLOCK * length, sizeof(double));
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
    self->may_be_rough = request->may_be_rough;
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

lbeig_status dissection_create(const struct resolvent_request *request, struct linop *op,
                               lbeig_error *error) {
    struct refined *self = linop_create(op, request->sector->order, resolvent_is_complex(request),
                                        sizeof *self, solve);
    TRY(linop_conclude(op, self ? build(self, request, error) : OUT_OF_MEMORY(error)));
    if (op->order >= LEAST_BLOCKED_ORDER) {
        op->apply_block = solve_block;
        op->adjoint.apply_block = solve_adjoint_block;
    }
    op->sign = sign_of(&self->dissection);
    op->is_rough = sizeof(real) < sizeof(double);
    return LBEIG_OK;
}

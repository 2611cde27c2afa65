#include "eigen/search.h"

#include "base/memory.h"
#include "base/threads.h"
#include "eigen/arnoldi.h"
#include "eigen/ritz.h"

#include <assert.h>
#include <float.h>
#include <math.h>

/* A search that needs more restarts than this has the wrong transform, and seldom ends well. */
#define MOST_RESTARTS 100

/* With a looser tolerance ARPACK would stop before a mode had emerged, and so prove nothing. */
#define LOOSEST_TOLERANCE 1e-8

/* No route can be counted on to reach a smaller residual than this. */
#define ATTAINABLE_RESIDUAL 1e-13

/* Gains this close are taken to be equal. */
#define SAME_GAIN 1e-6

/* (I - Q Q^H) t(A). As Q spans an invariant subspace, this keeps the other eigenvalues of t(A). */
struct deflated {
    struct search *search;
    double *coefficients; /* [locked.count] */
};

static lbeig_status apply_deflated(void *context, const double *x, double *y, lbeig_error *error) {
    const struct deflated *self = context;
    struct search *search = self->search;
    const struct transform *transform = &search->transform;
    TRY(solver_report(search->solver, -1, error));
    if ((double)search->applications > search->most_applications) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "ARPACK took too long; use the dense solver");
    }
    if (transform_inverts(transform)) {
        TRY(linop_apply(&transform->resolvent, x, y, error));
    } else {
        TRY(linop_polynomial(search->op, &transform->filter, x, y, error));
    }
    search->applications++;
    return basis_deflate(&search->locked, y, self->coefficients, error);
}

static struct arnoldi_request make_request(const struct search *search, int count) {
    /* The residual under A can exceed that under a filter by a little. */
    const double margin = transform_inverts(&search->transform) ? 1 : 0.1;
    return (struct arnoldi_request){.wanted = count,
                                    .subspace = 2 * count + search->spare,
                                    .max_restarts = search->is_brief ? 1 : MOST_RESTARTS,
                                    .tolerance = fmax(margin * search->tolerance, DBL_EPSILON),
                                    .seed = 1 + (uint64_t)search->locked.count};
}

/* Appends the new Schur vectors, cleared of the rounding that lies along the old ones. */
static lbeig_status lock(struct search *search, int count, double *coefficients,
                         lbeig_error *error) {
    struct basis *locked = &search->locked;
    const bool is_first_run = locked->count == 0;
    for (int i = 0; i < count; i++) {
        if (!is_first_run) {
            TRY(basis_orthonormalise(locked, basis_vector(locked, locked->count), coefficients,
                                     error));
        }
        locked->count++;
    }
    return LBEIG_OK;
}

static void lower_floor(struct search *search, const struct arnoldi_result *result, int wanted) {
    if (result->found < wanted) {
        return; /* those that failed to converge may be the largest */
    }
    double floor = result->largest * (1 + SAME_GAIN);
    if (search->is_simple) {
        floor = fmin(floor, fmax(result->smallest * (1 - SAME_GAIN), search->multiple_gain));
    }
    search->floor = search->floor > 0 ? fmin(search->floor, floor) : floor;
}

static lbeig_status run_arpack(struct search *search, const struct arnoldi_request *request,
                               lbeig_error *error) {
    struct basis *locked = &search->locked;
    const size_t vectors = (size_t)locked->count + (size_t)request->subspace;
    const double held = (double)vectors + 2. * (locked->count + request->wanted);
    TRY(memory_check(held * (double)(basis_length(locked) * sizeof(double)), "modes",
                     "the search for so many modes", error));
    TRY(basis_make_room(locked, vectors, error));
    struct deflated deflated = {search, allocate(2 * vectors, sizeof(double))};
    TRY_ALLOCATED(deflated.coefficients, error);
    const struct linop op = {.order = locked->order,
                             .is_complex = locked->is_complex,
                             .context = &deflated,
                             .apply = apply_deflated,
                             .team = locked->team};
    struct arnoldi_result result = {0};
    lbeig_status status =
        arnoldi_solve(&op, request, basis_vector(locked, locked->count), &result, error);
    if (status == LBEIG_OK && result.found == 0 && !search->is_brief) {
        status = FAIL(error, LBEIG_NOT_CONVERGED,
                      "ARPACK found no eigenvalue in %d restarts; try another solver or a larger "
                      "tolerance",
                      request->max_restarts);
    }
    if (status == LBEIG_OK) {
        status = lock(search, result.found, deflated.coefficients, error);
        lower_floor(search, &result, request->wanted);
    }
    free(deflated.coefficients);
    return status;
}

static const struct linop *iterated(const struct search *search) {
    return transform_inverts(&search->transform) ? &search->transform.resolvent : search->op;
}

bool search_has_room(const struct search *search, int count) {
    const size_t vectors = (size_t)search->locked.count + (size_t)(2 * count + search->spare);
    /* A search that has had to go on is likely to go on again, and pays for each run. */
    const size_t unknowns_per_vector = search->locked.count > 0 ? 5 : 2;
    return unknowns_per_vector * vectors <= linop_mean_order(iterated(search));
}

static lbeig_status extend(struct search *search, const double *start, int count,
                           lbeig_error *error) {
    struct arnoldi_request request = make_request(search, count);
    request.start = start;
    spectrum_release(&search->spectrum);
    if (search->locked.count == 0) {
        const struct linop *op = iterated(search);
        basis_empty(&search->locked);
        search->locked = (struct basis){op->order, op->is_complex, .team = op->team};
        search->images = search->locked;
    }
    TRY(run_arpack(search, &request, error));
    if (search->locked.count == 0) {
        return LBEIG_OK;
    }
    const lbeig_status status = ritz_pairs(search->op, &search->transform, &search->locked,
                                           &search->images, &search->spectrum, error);
    if (!transform_inverts(&search->transform)) {
        basis_empty(&search->images);
    }
    return status;
}

lbeig_status search_extend_from(struct search *search, const double *start, int count,
                                lbeig_error *error) {
    assert(!search->is_whole && search_has_room(search, count));
    const bool withheld = threads_withhold((double)search->op->order);
    const lbeig_status status = extend(search, start, count, error);
    threads_release(withheld);
    return status;
}

lbeig_status search_extend(struct search *search, int count, lbeig_error *error) {
    return search_extend_from(search, NULL, count, error);
}

double search_tolerance(const lbeig_solver *solver) {
    return fmin(solver->tolerance, LOOSEST_TOLERANCE);
}

double search_least_gain(const struct search *search) {
    double least = INFINITY;
    for (size_t i = 0; i < search->spectrum.count; i++) {
        least = fmin(least, transform_gain(&search->transform, search->spectrum.pairs[i].z));
    }
    return least;
}

bool search_is_accurate(const struct search *search, const struct eigenpair *pair) {
    return pair->residual <= fmax(search->solver->tolerance, ATTAINABLE_RESIDUAL);
}

void search_release(struct search *search) {
    transform_release(&search->transform);
    spectrum_release(&search->spectrum);
    basis_empty(&search->locked);
    basis_empty(&search->images);
    search->floor = 0;
    search->is_whole = false;
}

#include "eigen/search.h"

#include "base/memory.h"
#include "base/threads.h"
#include "eigen/arnoldi.h"
#include "eigen/basis.h"
#include "eigen/dense.h"
#include "eigen/spectrum.h"
#include "eigen/transform.h"

#include <assert.h>
#include <float.h>
#include <math.h>

/* A search that needs more restarts than this has the wrong transform, and seldom ends well. */
#define MOST_RESTARTS 100

/* So many pairs are found sooner by blocks, whose subspace has so many blocks more. */
#define FEWEST_FOR_BLOCKS 3
#define SPARE_BLOCKS 4

/* Blocks that need more restarts are in a crowd, which takes the higher powers of single vectors.
 */
#define BLOCK_RESTARTS 8

/* A search for more pairs than this has longer passes over its basis, which repay threads sooner.
 */
#define PAIRS_PER_PASS 3

/* With a looser tolerance ARPACK would stop before a mode had emerged, and so prove nothing. */
#define LOOSEST_TOLERANCE 1e-8

/* No route can be counted on to reach a smaller residual than this. */
#define ATTAINABLE_RESIDUAL 1e-13

/* Gains this close are taken to be equal. */
#define SAME_GAIN 1e-6

/* ---- From an invariant subspace of t(A) to eigenpairs of A ---- */

/* A filter cannot be inverted, so A itself is projected on the subspace. A resolvent can, and is
 * projected instead: z = shift + 1/theta is then accurate relative to z - shift, which a decay rate
 * of 1e-7 needs. Its images also make better eigenvectors than the basis, by one more iteration. */

struct projection {
    const struct linop *op;
    const struct transform *transform;
    const struct basis *basis;
    struct basis *images;
    double *matrix; /* [count][count] */
    struct dense_solution solution;
    double *scratch; /* [4][order] */
};

static lbeig_status project(struct projection *self, lbeig_error *error) {
    const struct basis *basis = self->basis;
    const bool inverts = transform_inverts(self->transform);
    const struct linop *projected = inverts ? &self->transform->resolvent : self->op;
    struct basis *images = self->images;
    TRY(linop_apply_many(projected, basis->count - images->count,
                         basis_vector(basis, images->count), basis_vector(images, images->count),
                         error));
    images->count = basis->count;
    TRY(basis_project(basis, images->vectors, basis->count, self->matrix, error));
    return dense_solve((size_t)basis->count, basis->is_complex, self->matrix, RIGHT_VECTORS,
                       &self->solution, error);
}

static lbeig_status add_pair(const struct projection *self, size_t index, struct spectrum *spectrum,
                             lbeig_error *error) {
    const struct eigenpair *small = &self->solution.right[index];
    const struct linop *resolvent = &self->transform->resolvent;
    const bool inverts = transform_inverts(self->transform);
    const bool is_real = !small->im;
    const size_t order = self->op->order;
    double *vector = self->scratch;
    basis_combine(inverts ? self->images : self->basis, small->re, small->im, vector,
                  vector + order);
    if (resolvent->restore) {
        resolvent->restore(resolvent->context, vector, vector + 2 * order);
        if (!is_real) {
            resolvent->restore(resolvent->context, vector + order, vector + 3 * order);
        }
        vector += 2 * order;
    }
    const struct eigenpair pair = {.z = inverts ? self->transform->shift + 1 / small->z : small->z,
                                   .re = vector,
                                   .im = is_real ? NULL : vector + order};
    return spectrum_add(spectrum, self->op, &pair, error);
}

/* Appends as many pairs as the basis has vectors. `images` holds those of its first vectors, and
 * gains the rest. */
static lbeig_status ritz_pairs(const struct linop *op, const struct transform *transform,
                               const struct basis *basis, struct basis *images,
                               struct spectrum *spectrum, lbeig_error *error) {
    const size_t count = (size_t)basis->count;
    struct projection self = {.op = op, .transform = transform, .basis = basis, .images = images};
    TRY(basis_make_room(images, count, error));
    self.matrix = allocate(2 * count * count, sizeof *self.matrix);
    self.scratch = allocate(4 * op->order, sizeof *self.scratch);
    const bool allocated = self.matrix && self.scratch;
    lbeig_status status = allocated ? project(&self, error) : OUT_OF_MEMORY(error);
    for (size_t i = 0; status == LBEIG_OK && i < count; i++) {
        status = add_pair(&self, i, spectrum, error);
    }
    free(self.matrix);
    free(self.scratch);
    dense_solution_release(&self.solution);
    return status;
}

/* ---- The search ---- */

/* (I - Q Q^H) t(A). As Q spans an invariant subspace, this keeps the other eigenvalues of t(A). */
struct deflated {
    struct search *search;
    double *coefficients; /* [locked.count] */
};

static lbeig_status deflate_images(const struct deflated *self, int count, const double *x,
                                   double *y, lbeig_error *error) {
    struct search *search = self->search;
    const struct transform *transform = &search->transform;
    TRY(solver_report(search->solver, -1, error));
    if ((double)search->applications > search->most_applications) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "ARPACK took too long; use the dense solver");
    }
    TRY(transform_inverts(transform)
            ? linop_apply_many(&transform->resolvent, count, x, y, error)
            : linop_polynomial(search->op, &transform->filter, x, y, error));
    search->applications += (size_t)count;
    for (size_t i = 0; i < (size_t)count; i++) {
        TRY(basis_deflate(&search->locked, y + i * basis_length(&search->locked),
                          self->coefficients, error));
    }
    return LBEIG_OK;
}

static lbeig_status apply_deflated(void *context, const double *x, double *y, lbeig_error *error) {
    return deflate_images(context, 1, x, y, error);
}

static lbeig_status apply_deflated_block(void *context, const double *x, double *y,
                                         lbeig_error *error) {
    return deflate_images(context, LINOP_BLOCK, x, y, error);
}

/* A resolvent that solves blocks reads its factors once for each. */
static int width_for(const struct search *search, int count) {
    const bool has_blocks =
        search->transform.resolvent.apply_block && search->iteration == BY_BLOCKS;
    return has_blocks && count >= FEWEST_FOR_BLOCKS ? LINOP_BLOCK : 1;
}

static bool needs_arpack(const struct search *search, int width) {
    const bool is_by_vectors =
        search->iteration == BY_VECTORS && transform_inverts(&search->transform);
    return width == 1 && search->brief_restarts == 0 && !is_by_vectors;
}

static int subspace_for(const struct search *search, int count) {
    const int width = width_for(search, count);
    return 2 * count + search->spare +
           (width > 1 ? SPARE_BLOCKS * width : 2 * !needs_arpack(search, width));
}

static struct arnoldi_request make_request(const struct search *search, int count) {
    const bool inverts = transform_inverts(&search->transform);
    /* The residual under A can exceed that under a filter by a little, and a brief search stops as
     * soon as it may. */
    const double margin = inverts ? 1 : search->brief_restarts > 0 ? 0.02 : 0.1;
    return (struct arnoldi_request){.wanted = count,
                                    .subspace = subspace_for(search, count),
                                    .max_restarts = search->brief_restarts > 0
                                                        ? search->brief_restarts
                                                    : width_for(search, count) > 1 ? BLOCK_RESTARTS
                                                                                   : MOST_RESTARTS,
                                    .tolerance = fmax(margin * search->tolerance, DBL_EPSILON),
                                    .width = width_for(search, count),
                                    .also = search->wanted,
                                    .keeps_all = search->brief_restarts > 0};
}

/* The first vector is the sum of the starts, and the others are random mixtures of them. */
static void fill_start(const struct basis *locked, const struct basis *starts, int width) {
    const size_t length = basis_length(locked);
    const int mixed = starts ? starts->count : 0;
    uint64_t seed = team_seed(locked->team, 1 + (uint64_t)locked->count);
    for (int j = 0; j < width; j++) {
        double *start = basis_vector(locked, locked->count + j);
        if (j >= mixed) {
            random_fill(&seed, length, start);
        }
        for (int i = 0; j < mixed && i < mixed; i++) {
            vector_add(length, j > 0 ? random_uniform(&seed) : 1, basis_vector(starts, i), start);
        }
    }
}

/* Appends the new Schur vectors, made orthonormal unless they are. */
static lbeig_status lock(struct search *search, int count, bool are_orthonormal,
                         double *coefficients, lbeig_error *error) {
    struct basis *locked = &search->locked;
    for (int i = 0; i < count; i++) {
        if (!are_orthonormal) {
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

static lbeig_status run_arnoldi(struct search *search, const struct arnoldi_request *request,
                                const struct basis *starts, lbeig_error *error) {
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
                             .apply_block = apply_deflated_block,
                             .seconds = transform_inverts(&search->transform)
                                            ? ITERATION_SECONDS * (double)basis_length(locked)
                                            : polynomial_degree(&search->transform.filter) *
                                                  linop_seconds(search->op),
                             .team = locked->team,
                             .team_order = search->op->team_order};
    const bool by_arpack = needs_arpack(search, request->width);
    struct arnoldi_result result = {0};
    fill_start(locked, starts, request->width);
    lbeig_status status = (by_arpack ? arnoldi_solve : krylov_schur_solve)(
        &op, request, basis_vector(locked, locked->count), &result, error);
    if (status == LBEIG_OK && result.found == 0 && search->brief_restarts == 0 &&
        request->width == 1) {
        status = FAIL(error, LBEIG_NOT_CONVERGED,
                      "ARPACK found no eigenvalue in %d restarts; try another solver or a larger "
                      "tolerance",
                      request->max_restarts);
    }
    if (status == LBEIG_OK) {
        status = lock(search, result.found, by_arpack && locked->count == 0, deflated.coefficients,
                      error);
        lower_floor(search, &result, request->wanted);
    }
    free(deflated.coefficients);
    return status == LBEIG_OK ? basis_trim(locked, error) : status;
}

bool search_has_room(const struct search *search, int count) {
    const size_t vectors = (size_t)search->locked.count + (size_t)subspace_for(search, count);
    /* A search that has had to go on is likely to go on again, and pays for each run. */
    const size_t unknowns_per_vector = search->locked.count > 0 ? 5 : 2;
    return unknowns_per_vector * vectors <= linop_mean_order(search_iterated(search));
}

static lbeig_status extend(struct search *search, const struct basis *starts, int count,
                           lbeig_error *error) {
    struct arnoldi_request request = make_request(search, count);
    spectrum_release(&search->spectrum);
    if (search->locked.count == 0) {
        const struct linop *op = search_iterated(search);
        basis_empty(&search->locked);
        search->locked = (struct basis){op->order, op->is_complex, .team = op->team};
        search->images = search->locked;
    }
    const int wanted = search->locked.count + count;
    TRY(run_arnoldi(search, &request, starts, error));
    if (request.width > 1 && search->brief_restarts == 0 && search->locked.count < wanted) {
        search->iteration = BY_VECTORS;
        request = make_request(search, wanted - search->locked.count);
        TRY(run_arnoldi(search, &request, starts, error));
    }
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

lbeig_status search_extend_from(struct search *search, const struct basis *starts, int count,
                                lbeig_error *error) {
    assert(!search->is_whole && search_has_room(search, count));
    const bool withheld =
        threads_withhold((double)search->op->order * fmax((double)count / PAIRS_PER_PASS, 1));
    const lbeig_status status = extend(search, starts, count, error);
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
    return pair->residual <=
           fmax(fmax(search->solver->tolerance, search->tolerance), ATTAINABLE_RESIDUAL);
}

void search_release(struct search *search) {
    transform_release(&search->transform);
    spectrum_release(&search->spectrum);
    basis_empty(&search->locked);
    basis_empty(&search->images);
    search->floor = 0;
    search->is_whole = false;
}

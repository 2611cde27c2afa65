#include "eigen/arnoldi.h"

#include "base/memory.h"
#include "base/vector.h"
#include "eigen/arpack_call.h"

#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

/* Places in `iparam`. Its mode 1 is the standard eigenproblem. */
enum {
    EXACT_SHIFTS = 0,
    RESTARTS = 2,
    BLOCK_SIZE = 3,
    CONVERGED = 4,
    MODE = 6
};

/* ARPACK keeps the state of an iteration in static variables. */
static pthread_mutex_t arpack_turn = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool is_iterating;

static double workl_length(double subspace) {
    return 3 * subspace * subspace + 6 * subspace;
}

lbeig_status arnoldi_check_size(double order, double subspace, const char *setting,
                                lbeig_error *error) {
    if (3 * order > INT_MAX) {
        return REFUSE(error, setting,
                      "ARPACK's 32-bit integers allow %d unknowns, and this problem has %.3g",
                      INT_MAX / 3, order);
    }
    if (workl_length(subspace) > INT_MAX) {
        return REFUSE(error, "modes", "ARPACK's 32-bit integers allow no subspace of %.0f vectors",
                      subspace);
    }
    return LBEIG_OK;
}

static void allocate_state(struct arpack_state *state, const struct linop *op,
                           struct arena *arena) {
    const size_t number = (op->is_complex ? 2 : 1) * sizeof(double);
    const size_t ncv = (size_t)state->ncv;
    state->resid = arena_allocate(arena, op->order, number);
    state->workd = arena_allocate(arena, 3 * op->order, number);
    state->workl = arena_allocate(arena, (size_t)state->lworkl, number);
    state->workev = arena_allocate(arena, 3 * ncv, number);
    state->rwork = arena_allocate(arena, ncv, sizeof *state->rwork);
    state->values = arena_allocate(arena, 2 * ncv, sizeof *state->values);
    state->select = arena_allocate(arena, ncv, sizeof *state->select);
}

/* A NaN would make LAPACK stop the process from inside ARPACK, as would squares that overflow. */
static lbeig_status multiply(const struct linop *op, struct arpack_state *state,
                             lbeig_error *error) {
    const size_t width = op->is_complex ? 2 : 1;
    const double *x = state->workd + width * (size_t)(state->ipntr[0] - 1);
    double *y = state->workd + width * (size_t)(state->ipntr[1] - 1);
    TRY(linop_apply(op, x, y, error));
    double norm = 0;
    TRY(vector_norm(op->team, linop_length(op), y, &norm, error));
    return isfinite(norm) ? LBEIG_OK : arnoldi_overflowed(error);
}

static lbeig_status iterate(const struct linop *op, struct arpack_state *state,
                            lbeig_error *error) {
    const struct arpack_routines *alone = op->is_complex ? &arpack_complex : &arpack_real;
    const struct arpack_routines *arpack = op->team ? op->team->arpack : alone;
    TRY(team_agree(op->team, error));
    for (arpack->iterate(state); state->ido == 1 || state->ido == -1; arpack->iterate(state)) {
        TRY(multiply(op, state, error));
    }
    /* 1 and 3 mean that it ran out of restarts or of shifts; what converged is still good. */
    if (state->info >= 0 && state->iparam[CONVERGED] > 0) {
        arpack->extract(state);
    }
    if (state->info == 0 || (state->info > 0 && state->iparam[CONVERGED] == 0)) {
        return LBEIG_OK;
    }
    return FAIL(error, LBEIG_NOT_CONVERGED, "ARPACK stopped with code %d; try another solver",
                state->info);
}

static lbeig_status iterate_in_turn(const struct linop *op, struct arpack_state *state,
                                    lbeig_error *error) {
    if (is_iterating) {
        return REFUSE(error, NULL, "ARPACK cannot be run from inside a callback of its own");
    }
    pthread_mutex_lock(&arpack_turn);
    is_iterating = true;
    const lbeig_status status = iterate(op, state, error);
    is_iterating = false;
    pthread_mutex_unlock(&arpack_turn);
    return status;
}

static struct arnoldi_result summarise(const struct arpack_state *state, bool is_complex) {
    struct arnoldi_result result = {.found = state->iparam[CONVERGED], .smallest = INFINITY};
    for (int i = 0; i < result.found; i++) {
        const double modulus = is_complex ? cabs(vector_get(state->values, true, (size_t)i))
                                          : hypot(state->values[i], state->values[state->ncv + i]);
        result.largest = fmax(result.largest, modulus);
        result.smallest = fmin(result.smallest, modulus);
    }
    return result;
}

lbeig_status arnoldi_solve(const struct linop *op, const struct arnoldi_request *request,
                           double *basis, struct arnoldi_result *result, lbeig_error *error) {
    TRY(arnoldi_check_size((double)op->order, request->subspace, NULL, error));
    struct arpack_state state = {
        .info = 1, /* start from resid, since ARPACK's own seed carries over between solves */
        .n = (int)op->order,
        .nev = request->wanted,
        .ncv = request->subspace,
        .lworkl = (int)workl_length(request->subspace),
        .tol = request->tolerance,
        .iparam =
            {[EXACT_SHIFTS] = 1, [RESTARTS] = request->max_restarts, [BLOCK_SIZE] = 1, [MODE] = 1},
    };
    state.v = basis;
    SCOPED(arena_release) struct arena arena = {0};
    allocate_state(&state, op, &arena);
    TRY(arena_status(&arena, error));
    memcpy(state.resid, basis, linop_length(op) * sizeof *state.resid);
    TRY(iterate_in_turn(op, &state, error));
    *result = summarise(&state, op->is_complex);
    return LBEIG_OK;
}

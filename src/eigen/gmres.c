/* Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 856 (1986).
 *
 * Arnoldi's process gives an orthonormal basis V of the residual r, A r, A^2 r and so on, with
 * A V_k = V_k+1 H. The x = V_k y of least residual then minimises | |r| e_0 - H y |. Givens
 * rotations Q keep Q H triangular, and the last entry of Q |r| e_0 is that residual.
 *
 * It is not taken from SUNDIALS or PETSc, because Debian 13 links both to MPI. */
#include "eigen/gmres.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* After so many restarts, the caller does better to change the operator. */
#define MOST_RESTARTS 3

/* A pass over fewer numbers is too short to repay threads, which take so many at a time. */
#define THREADED_ORDER 200000
#define PIECE 8192

struct gmres {
    const struct lbeig_team *team;
    size_t order;
    int vectors;
    float *right_side, *solution; /* [order] */
    float *basis;                 /* [vectors + 1][order] V */
    double *triangle;             /* [vectors][vectors + 1] the columns of Q H */
    double *cosine, *sine;        /* [vectors] of Q */
    double *rotated;              /* [vectors + 1] Q |r| e_0 */
    int sign;
    struct arena arena;
};

static float *basis_vector(const struct gmres *self, int k) {
    return self->basis + (size_t)k * self->order;
}

static size_t piece_at(const struct gmres *self, size_t first) {
    return self->order - first < PIECE ? self->order - first : PIECE;
}

VECTORISED static void combine_piece(size_t count, float a, const float *x, float b, float *y) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        y[i] = a * x[i] + b * y[i];
    }
}

/* y = a x + b y. */
static void combine(const struct gmres *self, double a, const float *x, double b, float *y) {
#pragma omp parallel for if (self->order > THREADED_ORDER)
    for (size_t first = 0; first < self->order; first += PIECE) {
        combine_piece(piece_at(self, first), (float)a, x + first, (float)b, y + first);
    }
}

static void scale(const struct gmres *self, double factor, float *x) {
    combine(self, 0, x, factor, x);
}

VECTORISED static double dot_piece(size_t count, const float *x, const float *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (size_t i = 0; i < count; i++) {
        sum += (double)x[i] * y[i];
    }
    return sum;
}

/* The caller has agreed with the team. */
static double dot(const struct gmres *self, const float *x, const float *y) {
    double sum = 0;
#pragma omp parallel for reduction(+ : sum) if (self->order > THREADED_ORDER)
    for (size_t first = 0; first < self->order; first += PIECE) {
        sum += dot_piece(piece_at(self, first), x + first, y + first);
    }
    if (self->team) {
        self->team->sum(&sum, 1);
    }
    return sum;
}

/* Gives x the length 1 unless it is 0, and returns the length that it had. */
static double normalise(const struct gmres *self, float *x) {
    const double length = sqrt(dot(self, x, x));
    scale(self, length > 0 ? 1 / length : 1, x);
    return length;
}

static void widen(size_t order, const float *from, double *to) {
#pragma omp parallel for simd if (parallel : order > THREADED_ORDER)
    for (size_t i = 0; i < order; i++) {
        to[i] = from[i];
    }
}

static void narrow(size_t order, const double *from, float *to) {
#pragma omp parallel for simd if (parallel : order > THREADED_ORDER)
    for (size_t i = 0; i < order; i++) {
        to[i] = (float)from[i];
    }
}

lbeig_status gmres_create(const struct lbeig_team *team, size_t order, int vectors,
                          struct gmres **gmres, lbeig_error *error) {
    struct gmres *self = *gmres = allocate(1, sizeof **gmres);
    TRY_ALLOCATED(self, error);
    const size_t rows = (size_t)vectors + 1;
    *self = (struct gmres){team, order, .vectors = vectors};
    self->right_side = arena_allocate(&self->arena, order, sizeof(float));
    self->solution = arena_allocate(&self->arena, order, sizeof(float));
    self->basis = arena_allocate(&self->arena, rows * order, sizeof(float));
    self->triangle = arena_allocate(&self->arena, rows * rows, sizeof(double));
    self->cosine = arena_allocate(&self->arena, rows, sizeof(double));
    self->sine = arena_allocate(&self->arena, rows, sizeof(double));
    self->rotated = arena_allocate(&self->arena, rows, sizeof(double));
    TRY_OR_UNDO(arena_status(&self->arena, error), (gmres_destroy(self), *gmres = NULL));
    return LBEIG_OK;
}

void gmres_destroy(struct gmres *gmres) {
    if (gmres) {
        arena_release(&gmres->arena);
        free(gmres);
    }
}

void gmres_set_right_side(struct gmres *gmres, const double *b) {
    narrow(gmres->order, b, gmres->right_side);
}

/* Applies rotation k to the entries k and k + 1 of x; with a `sense` of -1, its inverse. */
static void rotate(const struct gmres *self, int k, double sense, double *x) {
    cblas_drot(1, &x[k], 1, &x[k + 1], 1, self->cosine[k], sense * self->sine[k]);
}

/* Vector k + 1 holds A times vector k. Modified Gram-Schmidt turns it into the next of the basis,
 * and gives column k of H, whose last entry a new rotation takes away. */
static void extend(const struct gmres *self, int k) {
    double *column = self->triangle + (size_t)k * ((size_t)self->vectors + 1);
    float *next = basis_vector(self, k + 1);
    for (int i = 0; i <= k; i++) {
        column[i] = dot(self, basis_vector(self, i), next);
        combine(self, -column[i], basis_vector(self, i), 1, next);
    }
    column[k + 1] = normalise(self, next);
    for (int i = 0; i < k; i++) {
        rotate(self, i, 1, column);
    }
    const double length = hypot(column[k], column[k + 1]);
    self->cosine[k] = column[k] / length;
    self->sine[k] = column[k + 1] / length;
    column[k] = length;
    self->rotated[k + 1] = 0;
    rotate(self, k, 1, self->rotated);
}

/* Adds V_k y to the solution, and leaves its residual V_k+1 Q^T (0, ..., 0, last) in vector 0. */
static void conclude_cycle(const struct gmres *self, int k) {
    double *y = self->rotated;
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, k, self->triangle,
                self->vectors + 1, y, 1);
    for (int i = k - 1; i >= 0; i--) {
        combine(self, y[i], basis_vector(self, i), 1, self->solution);
        y[i] = 0;
        rotate(self, i, -1, y);
    }
    for (int i = 1; i <= k; i++) {
        combine(self, y[i], basis_vector(self, i), i == 1 ? y[0] : 1, self->basis);
    }
}

lbeig_status gmres_solve(struct gmres *gmres, const struct linop *op, double *in, double *out,
                         double *reduction, lbeig_error *error) {
    const size_t order = gmres->order;
    TRY(team_agree(gmres->team, error));
    memset(gmres->solution, 0, order * sizeof(float));
    memcpy(gmres->basis, gmres->right_side, order * sizeof(float));
    const double start = sqrt(dot(gmres, gmres->basis, gmres->basis));
    const double goal = *reduction * start;
    double residual = start;
    gmres->sign = 0;
    for (int cycle = 0; cycle <= MOST_RESTARTS && residual > goal; cycle++) {
        gmres->rotated[0] = normalise(gmres, gmres->basis);
        int k = 0;
        for (; k < gmres->vectors && residual > goal; k++) {
            widen(order, basis_vector(gmres, k), in);
            TRY(linop_apply(op, in, out, error));
            TRY(team_agree(gmres->team, error));
            narrow(order, out, basis_vector(gmres, k + 1));
            extend(gmres, k);
            residual = fabs(gmres->rotated[k + 1]);
        }
        /* The rotations before the last have made H triangular, with a positive diagonal but for
         * its last entry, which has the sign of the last cosine. */
        if (cycle == 0 && residual <= goal) {
            gmres->sign = (gmres->cosine[k - 1] > 0) == (k % 2 == 0) ? 1 : -1;
        }
        conclude_cycle(gmres, k);
    }
    /* A singular H has left NaN. */
    if (!(residual < start || residual <= goal)) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "GMRES could not lower the residual");
    }
    *reduction = residual / start;
    return LBEIG_OK;
}

void gmres_solution(const struct gmres *gmres, double *x) {
    widen(gmres->order, gmres->solution, x);
}

int gmres_sign(const struct gmres *gmres) {
    return gmres->sign;
}

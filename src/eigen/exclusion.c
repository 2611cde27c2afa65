#include "eigen/exclusion.h"

#include "eigen/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* The e of exclusion.h. */
#define EXCLUDING_BOUND 1e-5

/* What rounding adds to a snapshot, relative to its norm. A coefficient is charged for it, which
 * also keeps the factorisation regular. */
#define SNAPSHOT_NOISE 1e-13

/* A found vector is orthogonal to w only up to its residual, over the gap between their
 * eigenvalues. So its coefficient is charged too. That leaves room for the large ones which copies
 * of a multiple eigenvalue need, since their vectors may be all but parallel. */
#define NOISE_PER_RESIDUAL 100

/* Points of the grid for each snapshot. */
#define GRID_DENSITY 2

/* Its residual places a candidate if it is below this share of the distance between the m roots of
 * z^m. */
#define PLACING_SHARE 0.25

/* The ceiling is sought from this growth over the whole march, in steps of this factor. Below the
 * circle its steps double. */
#define LEAST_CEILING 0.5
#define CEILING_STEP 1.05

/* Numbers of work space for each column, which lets LAPACK take its blocked path. */
#define WORK_PER_COLUMN 64

static const double complex zero = 0;
static const double complex one = 1;

/* The least-squares problem. Its columns are the sketches of the found vectors and then of the
 * snapshots, each above a row of its own that holds its noise. */
struct fit {
    const struct record *record;
    struct arena arena;
    int known, columns, stride; /* `known` columns come before the snapshots */
    double complex *factors;    /* [columns][stride] Q and R */
    double complex *reflectors; /* [columns] the scalars of Q */
    double complex *prediction; /* [count - 1] of the last snapshot from the others */
    double complex *roots;      /* [count - 1] the Ritz values of A^m, outermost first */
    double complex *scratch;    /* [3][stride] */
    double complex *work;       /* [columns][WORK_PER_COLUMN] */
};

static bool has_conjugate(const struct record *record, const struct eigenpair *pair) {
    return pair->im && !record->op->is_complex;
}

static double complex *column_of(const struct fit *self, int index) {
    return self->factors + (ptrdiff_t)index * self->stride;
}

static lbeig_status add_found(const struct fit *self, const struct eigenpair *const found[],
                              lbeig_error *error) {
    const int rows = self->record->sketch.rows;
    for (int index = 0; index < self->known; found++) {
        const struct eigenpair *pair = *found;
        const double noise = fmax(NOISE_PER_RESIDUAL * pair->residual, SNAPSHOT_NOISE);
        double complex *sketch = column_of(self, index);
        TRY(record_sketch(self->record, pair, sketch, error));
        sketch[rows + index++] = noise;
        if (has_conjugate(self->record, pair)) {
            double complex *conjugate = column_of(self, index);
            for (int i = 0; i < rows; i++) {
                conjugate[i] = conj(sketch[i]);
            }
            conjugate[rows + index++] = noise;
        }
    }
    return LBEIG_OK;
}

static void add_snapshots(const struct fit *self) {
    const int rows = self->record->sketch.rows;
    const double complex *snapshot = self->record->snapshots;
    for (int index = self->known; index < self->columns; index++, snapshot += rows) {
        double complex *column = column_of(self, index);
        memcpy(column, snapshot, (size_t)rows * sizeof *column);
        column[rows + index] = SNAPSHOT_NOISE * cblas_dznrm2(rows, snapshot, 1);
    }
}

/* The block of R that belongs to the snapshots. */
static const double complex *snapshot_factor(const struct fit *self) {
    return column_of(self, self->known) + self->known;
}

static int by_modulus(const void *first, const void *second) {
    const double a = cabs(*(const double complex *)first);
    const double b = cabs(*(const double complex *)second);
    return (a < b) - (a > b);
}

/* The roots of the polynomial that best predicts the last snapshot from the others. They are found
 * in units of the decay, since a companion matrix gives only those near the unit circle well. */
static lbeig_status find_roots(struct fit *self, lbeig_error *error) {
    const size_t degree = (size_t)self->record->count - 1;
    const bool is_complex = self->record->op->is_complex;
    const double complex *factor = snapshot_factor(self);
    double complex *coefficients = self->prediction;
    memcpy(coefficients, factor + degree * (size_t)self->stride, degree * sizeof *factor);
    cblas_ztrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)degree, factor,
                self->stride, coefficients, 1);
    double *companion = arena_allocate(&self->arena, degree * degree, sizeof *factor);
    TRY(arena_status(&self->arena, error));
    const double unit = exp(self->record->rate * self->record->stride);
    for (size_t i = 0; i < degree; i++) {
        vector_set(companion, is_complex, (degree - 1) * degree + i,
                   coefficients[i] / pow(unit, (double)(degree - i)));
        if (i > 0) {
            vector_set(companion, is_complex, (i - 1) * degree + i, 1);
        }
    }
    struct dense_solution solution;
    TRY(dense_solve(degree, is_complex, companion, NO_VECTORS, &solution, error));
    for (size_t i = 0; i < degree; i++) {
        self->roots[i] = unit * solution.right[i].z;
    }
    dense_solution_release(&solution);
    qsort(self->roots, degree, sizeof *self->roots, by_modulus);
    return LBEIG_OK;
}

/* Whether the bound at z^m = `point` exceeds e. It is 1 / |u|, where R^H u holds the conjugate
 * powers of z. A point whose powers overflow is excluded, since the march has not. */
static bool may_hold_eigenvalue(const struct fit *self, double complex point) {
    const struct record *record = self->record;
    double complex *u = self->scratch;
    u[0] = pow(cabs(point), (double)record->first / record->stride);
    for (int j = 1; j < record->count; j++) {
        u[j] = finite_product(u[j - 1], conj(point));
    }
    cblas_ztrsv(CblasColMajor, CblasUpper, CblasConjTrans, CblasNonUnit, record->count,
                snapshot_factor(self), self->stride, u, 1);
    return cblas_dznrm2(record->count, u, 1) < 1 / EXCLUDING_BOUND;
}

/* A Ritz vector, and its image one step later, both apart from the found vectors. */
struct ritz_vector {
    int length;
    double complex *vector, *image;
};

/* Its coefficients are those of the predicting polynomial, with its own root divided out. */
static struct ritz_vector ritz_vector(const struct fit *self, double complex root) {
    const struct record *record = self->record;
    const int rows = record->sketch.rows, degree = record->count - 1;
    double complex *coefficients = self->scratch;
    coefficients[degree - 1] = 1;
    for (int j = degree - 1; j > 0; j--) {
        coefficients[j - 1] = root * coefficients[j] - self->prediction[j];
    }
    double complex *vector = self->scratch + self->stride, *image = vector + self->stride;
    memset(vector, 0, 2 * (size_t)self->stride * sizeof *vector);
    cblas_zgemv(CblasColMajor, CblasNoTrans, rows, degree, &one, record->snapshots, rows,
                coefficients, 1, &zero, vector, 1);
    cblas_zgemv(CblasColMajor, CblasNoTrans, rows, degree, &one, record->images, rows, coefficients,
                1, &zero, image, 1);
    LAPACKE_zunmqr_work(LAPACK_COL_MAJOR, 'L', 'C', self->stride, 2, self->known, self->factors,
                        self->stride, self->reflectors, vector, self->stride, self->work, 2);
    return (struct ritz_vector){self->stride - self->known, vector + self->known,
                                image + self->known};
}

/* Roots that stand for no mode, and that the bound excludes, do not count. */
static int count_cluster(const struct fit *self, double complex root) {
    const struct record *record = self->record;
    const double reach = cabs(root) * CLUSTER_WIDTH * record->stride / record->steps;
    int count = 0;
    for (const double complex *other = self->roots; other < self->roots + record->count - 1;
         other++) {
        count += cabs(*other - root) < reach && may_hold_eigenvalue(self, *other);
    }
    return count;
}

/* The image of a Ritz vector tells which m-th root of the Ritz value is the eigenvalue. Its
 * residual under A^m is the error of the prediction, which is the last entry of R. */
static struct candidate place(const struct fit *self, double complex root) {
    const int m = self->record->stride;
    const struct ritz_vector ritz = ritz_vector(self, root);
    double complex product = 0;
    cblas_zdotc_sub(ritz.length, ritz.vector, 1, ritz.image, 1, &product);
    const double turns = round((m * carg(product) - carg(root)) / (2 * M_PI));
    const double complex z = cexp((clog(root) + 2 * M_PI * I * turns) / m);
    cblas_zaxpy(ritz.length, &(double complex){-z}, ritz.vector, 1, ritz.image, 1);
    const double norm = cblas_dznrm2(ritz.length, ritz.vector, 1);
    if (!(cblas_dznrm2(ritz.length, ritz.image, 1) < PLACING_SHARE * 2 * M_PI / m * norm)) {
        return (struct candidate){.kind = UNPLACED};
    }
    const double misfit = cabs(column_of(self, self->columns - 1)[self->columns - 1]);
    const bool is_mirrored = cimag(z) < 0 && !self->record->op->is_complex;
    return (struct candidate){PLACED, is_mirrored ? conj(z) : z, misfit / (norm * m * cabs(root)),
                              .count = count_cluster(self, root)};
}

/* The outermost root on whose ray the bound leaves room at |z^m| = `circle` or beyond, or NULL. */
static const double complex *open_root(const struct fit *self, double circle) {
    for (const double complex *root = self->roots; root < self->roots + self->record->count - 1;
         root++) {
        if (may_hold_eigenvalue(self, fmax(cabs(*root), circle) * cexp(I * carg(*root)))) {
            return root;
        }
    }
    return NULL;
}

static bool grid_is_open(const struct fit *self, double circle) {
    const int points = GRID_DENSITY * self->record->count;
    for (int i = 0; i < points; i++) {
        if (may_hold_eigenvalue(self, circle * cexp(2 * M_PI * I * i / points))) {
            return true;
        }
    }
    return false;
}

static struct candidate outermost_candidate(const struct fit *self, double radius) {
    const double circle = pow(radius, self->record->stride);
    const double complex *root = open_root(self, circle);
    if (root) {
        return place(self, *root);
    }
    return (struct candidate){.kind = grid_is_open(self, circle) ? UNPLACED : NO_CANDIDATE};
}

static bool is_excluded(const struct fit *self, double growth) {
    const double circle = exp(growth * self->record->stride);
    return !open_root(self, circle) && !grid_is_open(self, circle);
}

/* Each circle that is open is refuted at once, by one of the outermost roots. */
static double find_ceiling(const struct fit *self) {
    const double least = LEAST_CEILING / self->record->steps;
    double growth = least;
    while (growth < 1 && !is_excluded(self, growth)) {
        growth *= CEILING_STEP;
    }
    double decay = least;
    while (growth <= least && decay < -self->record->rate && is_excluded(self, -decay)) {
        growth = -decay;
        decay *= 2;
    }
    return growth < 1 ? exp(growth) : INFINITY;
}

static lbeig_status fit_init(struct fit *self, const struct eigenpair *const found[],
                             int found_count, lbeig_error *error) {
    const struct record *record = self->record;
    for (int i = 0; i < found_count; i++) {
        self->known += 1 + has_conjugate(record, found[i]);
    }
    self->columns = self->known + record->count;
    self->stride = record->sketch.rows + self->columns;
    const size_t columns = (size_t)self->columns, number = sizeof(double complex);
    self->factors = arena_allocate(&self->arena, columns * (size_t)self->stride, number);
    self->reflectors = arena_allocate(&self->arena, columns, number);
    self->work = arena_allocate(&self->arena, WORK_PER_COLUMN * columns, number);
    self->prediction = arena_allocate(&self->arena, (size_t)record->count, number);
    self->roots = arena_allocate(&self->arena, (size_t)record->count, number);
    self->scratch = arena_allocate(&self->arena, 3 * (size_t)self->stride, number);
    TRY(arena_status(&self->arena, error));
    TRY(add_found(self, found, error));
    add_snapshots(self);
    LAPACKE_zgeqrf_work(LAPACK_COL_MAJOR, self->stride, self->columns, self->factors, self->stride,
                        self->reflectors, self->work, WORK_PER_COLUMN * self->columns);
    return find_roots(self, error);
}

lbeig_status exclusion_find_candidate(const struct record *record,
                                      const struct eigenpair *const found[], int found_count,
                                      double radius, struct candidate *candidate,
                                      lbeig_error *error) {
    struct fit fit = {.record = record};
    const lbeig_status status = fit_init(&fit, found, found_count, error);
    if (status == LBEIG_OK) {
        *candidate = outermost_candidate(&fit, radius);
        candidate->ceiling = find_ceiling(&fit);
    }
    arena_release(&fit.arena);
    return status;
}

/* The linear equivalent equation. Along the direction n, and with x = i k, the bulk step is the
 * power series of real matrices, exp(-x n.c) C if there are no taps. Its branches are those of its
 * eigenvalues that belong to the conserved moments, and their logarithms are the series that is
 * sought. */
#include "base/random.h"
#include "study/waves/perturbation.h"
#include "study/waves/waves.h"

#include <float.h>

/* Each entry of C in a copy is off by up to this share of the largest, which is several times what
 * forming C and expanding it can do. */
#define DISTURBANCE (8 * DBL_EPSILON)

/* The terms are transposed, which changes no eigenvalue. */
static void fill_step(const struct model *model, const double direction[3], double disturbance,
                      uint64_t *seed, struct matrix_series *step) {
    const struct collision *collision = &model->collision;
    const double largest = fmax(vector_largest(collision->uniform_size, collision->uniform), 1);
    double jacobians[collision->uniform_size];
    for (size_t i = 0; i < collision->uniform_size; i++) {
        jacobians[i] = collision->uniform[i] + disturbance * largest * random_uniform(seed);
    }
    collision_symbol(collision, jacobians, (double[3]){0}, direction, step->terms, step->entries);
}

/* The eigenvalues of the step at k = 0 on the conserved moments. They are 1, but for sources. */
static lbeig_status find_starts(const struct lattice *lattice, const double complex *step,
                                double complex *starts) {
    const int count = lattice->conserved, q = lattice->q;
    double complex entries[MAX_CONSERVED * MAX_CONSERVED] = {0},
                                           room[2 * MAX_CONSERVED * MAX_CONSERVED];
    for (int i = 0; i < count * count; i++) {
        for (int j = 0; j < q * q; j++) {
            entries[i] +=
                lattice->invariant[i % count][j / q] * step[j] * lattice->carrier[i / count][j % q];
        }
    }
    struct small_schur form;
    TRY(series_schur(&(struct matrix_series){count, 1, entries}, room, &form));
    memcpy(starts, form.values, (size_t)count * sizeof *starts);
    return LBEIG_OK;
}

/* a = log z, from z' = z a'. */
static void take_logarithm(int last, const double complex *z, double complex *a) {
    a[0] = clog(z[0]);
    for (int n = 1; n <= last; n++) {
        a[n] = z[n];
        for (int j = 1; j < n; j++) {
            a[n] -= a[j] * z[n - j] * j / n;
        }
        a[n] /= z[0];
    }
}

static double unless_within(double number, double bound) {
    return fabs(number) <= bound ? 0 : number;
}

static lbeig_status describe(const struct eigenvalue_series *found, lbeig_branch_series *branch) {
    double complex a[COPIES][LBEIG_MAX_SERIES_ORDER + 1];
    for (int c = 0; c < COPIES; c++) {
        take_logarithm(found->last, found->z[c], a[c]);
    }
    branch->last_order = found->last;
    for (int n = 0; n <= LBEIG_MAX_SERIES_ORDER; n++) {
        branch->re[n] = branch->im[n] = branch->error_bound[n] = NAN;
    }
    for (int n = 0; n <= found->last; n++) {
        double bound = found->neglected[n] + DISTURBANCE * cabs(found->z[0][n]);
        for (int c = 1; c < COPIES; c++) {
            bound += cabs(a[c][n] - a[0][n]) / 2;
        }
        if (!isfinite(bound)) {
            return LBEIG_NOT_CONVERGED;
        }
        branch->error_bound[n] = bound;
        branch->re[n] = unless_within(creal(a[0][n]), bound);
        branch->im[n] = unless_within(cimag(a[0][n]), bound);
    }
    return LBEIG_OK;
}

/* By the first coefficient that differs, from the speed on. */
static bool comes_before(const lbeig_branch_series *a, const lbeig_branch_series *b) {
    for (int n = 1; n <= a->last_order && n <= b->last_order; n++) {
        const double bound = a->error_bound[n] + b->error_bound[n];
        const double real_gap = unless_within(a->re[n] - b->re[n], bound);
        const double gap = real_gap != 0 ? real_gap : unless_within(a->im[n] - b->im[n], bound);
        if (gap != 0) {
            return gap < 0;
        }
    }
    return a->re[0] > b->re[0];
}

static void move_back(lbeig_series *series, int from, int to) {
    const lbeig_branch_series moved = series->branches[from];
    for (int i = from; i > to; i--) {
        series->branches[i] = series->branches[i - 1];
    }
    series->branches[to] = moved;
}

/* In a fluid the fastest and the slowest are sound. */
static void put_in_order(const struct model *model, lbeig_series *series) {
    for (int i = 1; i < series->count; i++) {
        int place = i;
        while (place > 0 && comes_before(&series->branches[i], &series->branches[place - 1])) {
            place--;
        }
        move_back(series, i, place);
    }
    const bool is_fluid = model->collision.is_fluid;
    if (is_fluid) {
        move_back(series, series->count - 1, 1);
    }
    for (int i = 0; i < series->count; i++) {
        const lbeig_kind of_fluid = i < 2 ? LBEIG_KIND_ACOUSTIC : LBEIG_KIND_SHEAR;
        series->branches[i].kind = is_fluid ? of_fluid : LBEIG_KIND_MACROSCOPIC;
    }
}

static lbeig_status expand(struct arena *arena, const struct model *model,
                           const double direction[3], int order, lbeig_series *series,
                           lbeig_error *error) {
    const int count = model->lattice.conserved;
    struct matrix_series copies[COPIES];
    uint64_t seed = 1;
    for (int c = 0; c < COPIES; c++) {
        TRY(series_create(arena, model->lattice.q, perturbation_terms(order, count), &copies[c],
                          error));
        fill_step(model, direction, c == 0 ? 0 : DISTURBANCE, &seed, &copies[c]);
    }
    double complex starts[MAX_CONSERVED];
    struct eigenvalue_series found[MAX_CONSERVED];
    TRY(find_starts(&model->lattice, copies->entries, starts));
    TRY(perturbation_expand(copies, starts, count, order, found, error));
    for (int i = 0; i < count; i++) {
        TRY(describe(&found[i], &series->branches[i]));
    }
    series->count = count;
    put_in_order(model, series);
    return LBEIG_OK;
}

lbeig_status lbeig_dispersion_series(const lbeig_problem *problem, const double direction[3],
                                     int order, lbeig_series *series, lbeig_error *error) {
    REQUIRE(error, problem);
    REQUIRE(error, direction);
    REQUIRE(error, series);
    series->count = 0;
    if (order < 1 || order > LBEIG_MAX_SERIES_ORDER) {
        return REFUSE(error, "series", "the order must lie between 1 and %d, and %d does not",
                      LBEIG_MAX_SERIES_ORDER, order);
    }
    struct model *model = NULL;
    double unit[3];
    TRY(ray_create(problem, direction, &model, unit, error));
    struct arena arena = {0};
    const lbeig_status status = expand(&arena, model, unit, order, series, error);
    arena_release(&arena);
    model_destroy(model);
    if (status == LBEIG_NOT_CONVERGED) {
        return FAIL(error, status,
                    "rounding hides the branches, as it does if a rate is nearly 0; raise the "
                    "smallest rate, or lower the order");
    }
    return status;
}

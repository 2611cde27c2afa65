/* The linear equivalent equation. Along the direction n, and with x = i k, the bulk step is the
 * power series of real matrices, exp(-x n.c) C if there are no taps. Its branches are those of its
 * eigenvalues that belong to the conserved moments, and their logarithms are the series that is
 * sought. */
#include "base/vector.h"
#include "study/waves/matrix_series.h"
#include "study/waves/waves.h"

#include <float.h>
#include <lbeig/dispersion.h>
#include <math.h>
#include <string.h>

/* Each entry of C in a copy is off by up to this share of the largest, which is several times what
 * forming C and expanding it can do. */
#define DISTURBANCE (8 * DBL_EPSILON)

/* The eigenvalues of a power series of matrices M(x), as power series in x.
 *
 * The eigenvalues of M_0 fall into clusters of equal ones. On the invariant subspace of a cluster,
 * M(x) = z_0 I + N + x M_1 + ... with N nilpotent. If N = 0, the same is done with (M - z_0 I) / x,
 * which gives z_1 and may split the cluster. Otherwise shears, as in Moser's reduction of a
 * singular differential equation, make N vanish within size - 1 steps, unless some eigenvalues go
 * as a fractional power of x.
 *
 * Whether numbers are equal cannot be told from a fixed tolerance, since terms grow at any rate. So
 * the work is repeated on copies whose input has been disturbed by more than its rounding. What
 * varies among them about as much as it is large counts as 0, and their spread bounds the errors.
 */

/* The first is the true one. */
#define COPIES 5

struct eigenvalue_series {
    int last; /* the order asked for, or the last before a fractional power */
    double complex z[COPIES][LBEIG_MAX_SERIES_ORDER + 1];
    /* The size of what was taken for 0 at each order. */
    double neglected[LBEIG_MAX_SERIES_ORDER + 1];
};

/* Each shear costs a term. So many allow for a Jordan block of all `count` at two orders. */
static inline int perturbation_terms(int order, int count) {
    return order + 1 + 2 * count;
}

/* A number counts as 0 unless it is this many times its spread among the copies. */
#define SIGNIFICANT 4

/* Eigenvalues that agree below the order `reached`, and what is left of their matrix. */
struct cluster {
    struct matrix_series copies[COPIES];
    int reached;
    struct eigenvalue_series *members; /* [size] */
};

/* How far each eigenvalue of the true M_0 is from the nearest of a copy, at most. */
static lbeig_status find_values(const struct cluster *self, double complex *values,
                                double *spread) {
    const int size = self->copies->size;
    for (int c = 0; c < COPIES; c++) {
        struct small_schur form;
        double complex room[2 * size * size];
        TRY(series_schur(&self->copies[c], room, &form));
        for (int i = 0; i < size; i++) {
            values[i] = c == 0 ? form.values[i] : values[i];
            double nearest = INFINITY;
            for (int j = 0; j < size; j++) {
                nearest = fmin(nearest, cabs(form.values[j] - values[i]));
            }
            spread[i] = fmax(spread[i], nearest);
        }
    }
    return LBEIG_OK;
}

/* Eigenvalues that cannot be told apart, directly or through others, get the same label. */
static void label_equal(int size, const double complex *values, const double *spread, int *label) {
    for (int i = 0; i < size; i++) {
        label[i] = i;
        for (int j = 0; j < i; j++) {
            const int joined = label[j];
            const bool is_equal =
                cabs(values[i] - values[j]) <= SIGNIFICANT * (spread[i] + spread[j]);
            for (int k = 0; k < i && is_equal; k++) {
                label[k] = label[k] == joined ? i : label[k];
            }
        }
    }
}

/* The mean of a cluster's eigenvalues keeps its digits even where they themselves lose half. */
static void take_out_mean(struct cluster *self) {
    const int size = self->copies->size;
    for (int c = 0; c < COPIES; c++) {
        double complex *first = self->copies[c].entries;
        double complex mean = 0;
        for (int i = 0; i < size; i++) {
            mean += first[i * size + i] / size;
        }
        for (int i = 0; i < size; i++) {
            first[i * size + i] -= mean;
            self->members[i].z[c][self->reached] = mean;
            self->members[i].last = self->reached;
        }
    }
}

/* Aligns each copy with its singular vectors, and counts the singular values that are not 0. */
static lbeig_status find_rank(struct cluster *self, int *rank) {
    const int size = self->copies->size;
    double singular[COPIES][MAX_Q];
    for (int c = 0; c < COPIES; c++) {
        TRY(series_align(&self->copies[c], singular[c]));
    }
    for (*rank = 0; *rank < size; ++*rank) {
        double spread = 0;
        for (int c = 1; c < COPIES; c++) {
            spread = fmax(spread, fabs(singular[c][*rank] - singular[0][*rank]));
        }
        if (singular[0][*rank] <= SIGNIFICANT * spread) {
            break;
        }
    }
    for (int i = 0; i < size && *rank < size; i++) {
        self->members[i].neglected[self->reached] += singular[0][*rank];
    }
    return LBEIG_OK;
}

/* Makes M_0 vanish and divides by x, if that can be done. */
static lbeig_status advance(struct cluster *self, bool *has_advanced) {
    int rank = 0;
    TRY(find_rank(self, &rank));
    for (int shears = 1; rank > 0 && shears < self->copies->size; shears++) {
        for (int c = 0; c < COPIES; c++) {
            series_shear(&self->copies[c], rank);
        }
        TRY(find_rank(self, &rank));
    }
    *has_advanced = rank == 0;
    for (int c = 0; c < COPIES; c++) {
        self->copies[c].entries = series_term(&self->copies[c], 1);
        self->copies[c].terms--;
    }
    self->reached++;
    return LBEIG_OK;
}

static lbeig_status split(const struct cluster *self, int order, lbeig_error *error);

/* Goes on with the `count` eigenvalues that are nearest to the targets. If they are known to be
 * equal they get their next term, and otherwise they are split first. */
// NOLINTNEXTLINE(misc-no-recursion)
static lbeig_status follow(const struct cluster *whole, const double complex *targets, int count,
                           bool are_equal, int order, lbeig_error *error) {
    SCOPED(arena_release) struct arena arena = {0};
    struct cluster part = *whole;
    lbeig_status status = LBEIG_OK;
    for (int c = 0; c < COPIES && status == LBEIG_OK; c++) {
        status = series_restrict(&arena, &whole->copies[c], targets, count, &part.copies[c], error);
    }
    bool goes_on = true;
    if (status == LBEIG_OK && are_equal) {
        take_out_mean(&part);
        status = advance(&part, &goes_on);
    }
    if (status == LBEIG_OK && goes_on && part.reached <= order) {
        status = split(&part, order, error);
    }
    return status;
}

// NOLINTNEXTLINE(misc-no-recursion)
static lbeig_status split(const struct cluster *self, int order, lbeig_error *error) {
    const int size = self->copies->size;
    double complex values[MAX_Q];
    double spread[MAX_Q] = {0};
    int label[MAX_Q];
    TRY(find_values(self, values, spread));
    label_equal(size, values, spread, label);
    struct cluster rest = *self;
    for (int wanted = 0; wanted < size; wanted++) {
        double complex targets[MAX_Q];
        int count = 0;
        for (int i = 0; i < size; i++) {
            targets[count] = values[i];
            count += label[i] == wanted;
        }
        TRY(count > 0 ? follow(&rest, targets, count, true, order, error) : LBEIG_OK);
        rest.members += count;
    }
    return LBEIG_OK;
}

/* Sets found[count] to the eigenvalues that start nearest to the targets, in no order. The copies
 * are overwritten. A status of LBEIG_NOT_CONVERGED comes without a message. */
static lbeig_status perturbation_expand(struct matrix_series copies[COPIES],
                                        const double complex *targets, int count, int order,
                                        struct eigenvalue_series *found, lbeig_error *error) {
    struct cluster all = {.members = found};
    memcpy(all.copies, copies, sizeof all.copies);
    memset(found, 0, (size_t)count * sizeof *found);
    return follow(&all, targets, count, false, order, error);
}

/* ---- The branches ---- */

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

/* A - shift I is a band matrix, which LAPACK factors with pivots sought in whole columns. The band
 * is a few layers of nodes wide, so it is narrow only on a line. If the last axis is periodic, the
 * nodes are taken from both ends in turn, which doubles the band and brings the ends together. */
#include "operator/resolvent/resolvent.h"

#include "operator/resolvent/block.h"

#include <assert.h>
#include <lapacke.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* Up to this many diagonals below the main one, calls of BLAS cost more than their arithmetic. */
#define NARROW_BAND 32

/* One column of the factors. Pivoting fills few of the diagonals that it might. */
struct column_summary {
    int first, last;           /* rows outside these hold 0 */
    double complex reciprocal; /* of the diagonal entry */
};

struct band {
    struct linop_base base;
    int order;
    int below, above; /* diagonals on either side of the main one */
    int stride;       /* all of them, and `below` more for pivoting */
    bool is_complex, is_folded;
    int q;
    double *folded;                 /* [order] a vector in the order of a folded band */
    double *entries;                /* [order][stride] by columns, real or complex */
    struct column_summary *columns; /* [order] of a complex band */
    lapack_int *pivots;             /* [order] */
};

static bool suits(const struct resolvent_request *request) {
    return !request->sector->model->team;
}

/* A wall's row may read further than streaming does, and a half of a line has a wall at its low end
 * only. */
static void measure_band(struct band *band, const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const struct model *model = sector->model;
    const int last = sector->size[2] > 1 ? 2 : sector->size[1] > 1;
    const size_t layer = sector->cells / (size_t)sector->size[last];
    const bool is_half = layer == 1 && sector->cells < model->domain.cells && !sector->node;
    band->is_folded = sector_wraps(sector, last) && sector->size[last] > 1;
    const double nodes = (1 + band->is_folded) * (double)layer;
    const double widest = (double)sector->order;
    const int q = model->lattice.q, reach = model_reach(model);
    band->above = (int)fmin(nodes * q * (reach + 1) - 1, widest);
    band->below =
        is_half ? q * (reach - model->link_reach + model->lattice.reach + 1) - 1 : band->above;
    band->stride = (int)fmin(2. * band->below + band->above + 1, INT_MAX);
    band->order = (int)sector->order;
    band->q = q;
    band->is_complex = resolvent_is_complex(request);
}

/* A narrow band is bound by the loops over it, and a wide one by arithmetic. */
static struct linop_cost cost(const struct resolvent_request *request) {
    struct band band;
    measure_band(&band, request);
    const double entries = (double)request->sector->order * band.stride;
    const double parts = 1 + band.is_complex;
    return (struct linop_cost){.setup_seconds =
                                   entries * (3e-8 + 5e-11 * parts * parts * band.below),
                               .apply_seconds = 2e-9 * entries,
                               .bytes = entries * parts * sizeof(double)};
}

/* Where an unknown stands in the band. */
static int position_of(const struct band *band, size_t unknown) {
    if (!band->is_folded) {
        return (int)unknown;
    }
    const int node = (int)unknown / band->q, from_end = band->order / band->q - 1 - node;
    return (node <= from_end ? 2 * node : 2 * from_end + 1) * band->q + (int)unknown % band->q;
}

static size_t place_of(const struct band *band, int row, int column) {
    assert(row - column <= band->below + 1 && column - row <= band->below + band->above);
    return (size_t)column * (size_t)band->stride +
           (size_t)(band->below + band->above + row - column);
}

static double complex *entry(const struct band *band, int row, int column) {
    return (double complex *)band->entries + place_of(band, row, column);
}

static void add_entries(void *context, size_t row, size_t column, int count, double complex weight,
                        const double *entries) {
    const struct band *band = context;
    const size_t first = place_of(band, position_of(band, row), position_of(band, column));
    for (int k = 0; k < count; k++) {
        const size_t place = first + (size_t)k * (size_t)(band->stride - 1);
        vector_set(band->entries, band->is_complex, place,
                   vector_get(band->entries, band->is_complex, place) + weight * entries[k]);
    }
}

/* y <- y - factor x. */
static void subtract_multiple(int count, double complex factor, const double complex *x,
                              double complex *y) {
    for (int i = 0; i < count; i++) {
        y[i] -= finite_product(factor, x[i]);
    }
}

/* Gaussian elimination with partial pivoting, which leaves the factors as LAPACK's zgbtrf does.
 * False if the matrix is singular. */
static bool eliminate(const struct band *band) {
    for (int column = 0, last_filled = 0; column < band->order; column++) {
        double complex *own = entry(band, column, column);
        const int rows =
            column + band->below < band->order ? band->below : band->order - 1 - column;
        int pivot = 0;
        for (int i = 1; i <= rows; i++) {
            pivot = squared_modulus(own[i]) > squared_modulus(own[pivot]) ? i : pivot;
        }
        if (own[pivot] == 0) {
            return false;
        }
        band->pivots[column] = column + pivot + 1;
        const int reached = column + pivot + band->above;
        last_filled = reached > last_filled ? reached : last_filled;
        const double complex reciprocal = conj(own[pivot]) / squared_modulus(own[pivot]);
        for (int next = column; next <= last_filled && next < band->order; next++) {
            double complex *other = entry(band, column, next);
            const double complex lead = other[pivot];
            other[pivot] = other[0];
            other[0] = lead;
            for (int i = 1; next == column && i <= rows; i++) {
                own[i] = finite_product(reciprocal, own[i]);
            }
            subtract_multiple(next > column && lead != 0 ? rows : 0, lead, own + 1, other + 1);
        }
    }
    return true;
}

static bool decompose(const struct band *band) {
    const int n = band->order;
    if (!band->is_complex) {
        return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, n, n, band->below, band->above, band->entries,
                                   band->stride, band->pivots) == 0;
    }
    return band->below <= NARROW_BAND
               ? eliminate(band)
               : LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, n, n, band->below, band->above,
                                     (double complex *)band->entries, band->stride,
                                     band->pivots) == 0;
}

/* x <- U^-1 L^-1 x. */
static void substitute(const struct band *band, double complex *x) {
    for (int column = 0; column < band->order; column++) {
        const double complex pivot = x[band->pivots[column] - 1];
        x[band->pivots[column] - 1] = x[column];
        x[column] = pivot;
        subtract_multiple(band->columns[column].last - column, pivot,
                          entry(band, column + 1, column), x + column + 1);
    }
    for (int column = band->order - 1; column >= 0; column--) {
        const int first = band->columns[column].first;
        x[column] *= band->columns[column].reciprocal;
        subtract_multiple(column - first, x[column], entry(band, first, column), x + first);
    }
}

/* The sum of conj(a_i) x_i. */
static double complex inner_product(int count, const double complex *a, const double complex *x) {
    double complex sum = 0;
    for (int i = 0; i < count; i++) {
        sum += finite_product(conj(a[i]), x[i]);
    }
    return sum;
}

/* x <- L^-H U^-H x. */
static void substitute_adjoint(const struct band *band, double complex *x) {
    for (int column = 0; column < band->order; column++) {
        const int first = band->columns[column].first;
        x[column] -= inner_product(column - first, entry(band, first, column), x + first);
        x[column] *= conj(band->columns[column].reciprocal);
    }
    for (int column = band->order - 1; column >= 0; column--) {
        const double complex pivot =
            x[column] - inner_product(band->columns[column].last - column,
                                      entry(band, column + 1, column), x + column + 1);
        x[column] = x[band->pivots[column] - 1];
        x[band->pivots[column] - 1] = pivot;
    }
}

static void solve_in_place(const struct band *band, bool is_adjoint, double *y) {
    if (band->is_complex) {
        (is_adjoint ? substitute_adjoint : substitute)(band, (double complex *)y);
    } else {
        LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, is_adjoint ? 'T' : 'N', band->order, band->below,
                            band->above, 1, band->entries, band->stride, band->pivots, y,
                            band->order);
    }
}

static void solve(const void *context, bool is_adjoint, const double *x, double *y) {
    const struct band *band = context;
    const size_t order = (size_t)band->order;
    const bool is_complex = band->is_complex;
    if (!band->is_folded) {
        memcpy(y, x, order * (1U + is_complex) * sizeof *y);
        solve_in_place(band, is_adjoint, y);
        return;
    }
    for (size_t i = 0; i < order; i++) {
        vector_set(band->folded, is_complex, (size_t)position_of(band, i),
                   vector_get(x, is_complex, i));
    }
    solve_in_place(band, is_adjoint, band->folded);
    for (size_t i = 0; i < order; i++) {
        vector_set(y, is_complex, i,
                   vector_get(band->folded, is_complex, (size_t)position_of(band, i)));
    }
}

static struct column_summary summarise(const struct band *band, int column) {
    const int reach = band->below + band->above;
    const double complex diagonal = *entry(band, column, column);
    struct column_summary summary = {
        .first = column > reach ? column - reach : 0,
        .last = column + band->below < band->order ? column + band->below : band->order - 1,
        .reciprocal = conj(diagonal) / squared_modulus(diagonal)};
    while (*entry(band, summary.first, column) == 0) {
        summary.first++;
    }
    while (*entry(band, summary.last, column) == 0) {
        summary.last--;
    }
    return summary;
}

static lbeig_status factor(struct band *band, const struct resolvent_request *request,
                           lbeig_error *error) {
    const size_t order = request->sector->order;
    measure_band(band, request);
    struct arena *arena = &band->base.arena;
    band->entries = arena_allocate(arena, order * (size_t)band->stride,
                                   (1U + band->is_complex) * sizeof *band->entries);
    band->folded = arena_allocate(arena, order * band->is_folded, sizeof(double complex));
    band->pivots = arena_allocate(arena, order, sizeof *band->pivots);
    band->columns = arena_allocate(arena, order * band->is_complex, sizeof *band->columns);
    TRY(arena_status(arena, error));
    matrix_assemble(request->sector, request->wave, add_entries, band);
    for (size_t i = 0; i < order; i++) {
        add_entries(band, i, i, 1, -request->shift, &(double){1});
    }
    if (!decompose(band)) {
        return resolvent_singular(request->shift, error);
    }
    for (int i = 0; i < band->order && band->is_complex; i++) {
        band->columns[i] = summarise(band, i);
    }
    return LBEIG_OK;
}

/* The factors are those of A - shift I, and each row is to be divided by -shift. */
static int sign_of(const struct band *band, double shift) {
    const int sign = determinant_sign(band->order, band->entries + place_of(band, 0, 0),
                                      (size_t)band->stride, band->pivots);
    return band->order % 2 && shift > 0 ? -sign : sign;
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct band *band = linop_create(op, request->sector->order, resolvent_is_complex(request),
                                     sizeof *band, solve);
    TRY(linop_conclude(op, band ? factor(band, request, error) : OUT_OF_MEMORY(error)));
    op->sign = band->is_complex ? 0 : sign_of(band, creal(request->shift));
    return LBEIG_OK;
}

const struct resolvent_method banded_resolvent = {suits, cost, create};

/* On a line of nodes A - shift I is a band matrix, which LAPACK factors. */
#include "base/memory.h"
#include "operator/matrix.h"
#include "operator/resolvent/resolvent.h"

#include <assert.h>
#include <lapacke.h>

/* One column of the factors. Pivoting fills few of the diagonals that it might. */
struct column_summary {
    int first, last;           /* rows outside these hold 0 */
    double complex reciprocal; /* of the diagonal entry */
};

struct band {
    int order;
    int below, above; /* diagonals on either side of the main one */
    int stride;       /* all of them, and `below` more for pivoting */
    bool is_complex;
    double complex *entries;        /* [order][stride] by columns */
    double complex *work;           /* [order] */
    struct column_summary *columns; /* [order] */
    lapack_int *pivots;             /* [order] */
};

static bool suits(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    for (int axis = 0; axis < 3; axis++) {
        const bool wraps = sector->model->domain.periodic[axis] && sector->size[axis] > 1;
        if ((size_t)sector->size[axis] == sector->cells && !wraps) {
            return true;
        }
    }
    return false;
}

static struct resolvent_cost cost(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const double width = 3. * sector->model->lattice.q;
    const double entries = (double)sector->order * 3 * width;
    return (struct resolvent_cost){.setup_seconds = 1e-9 * entries * width,
                                   .apply_seconds = 4e-9 * entries,
                                   .bytes = entries * sizeof(double complex)};
}

/* Streaming reads the next node either way. A wall's row may read one node further, and a half
 * of the line has a wall at its low end only. */
static void measure_band(struct band *band, const struct sector *sector) {
    const struct model *model = sector->model;
    const bool is_half = sector->cells < model->domain.cells && !sector->node;
    band->above = matrix_half_width(&model->lattice, MAX_DEPTH);
    band->below = is_half ? matrix_half_width(&model->lattice, 1) : band->above;
    band->stride = 2 * band->below + band->above + 1;
}

static double complex *entry(const struct band *band, int row, int column) {
    assert(row - column <= band->below + 1 && column - row <= band->below + band->above);
    return &band->entries[(size_t)column * (size_t)band->stride +
                          (size_t)(band->below + band->above + row - column)];
}

static void assemble(const struct band *band, const struct resolvent_request *request) {
    for (struct matrix_walk at = {.sector = request->sector, .wave = request->wave};
         matrix_next_row(&at);) {
        const int row = (int)at.row.index;
        for (int i = 0; i < at.count; i++) {
            *entry(band, row, (int)at.column[i]) = at.value[i];
        }
        *entry(band, row, row) -= request->shift;
    }
}

/* y <- y - factor x, spelled out to spare the checks for infinities of a complex product. */
static void subtract_multiple(int count, double complex factor, const double complex *x,
                              double complex *y) {
    for (int i = 0; i < count; i++) {
        y[i] -= creal(factor) * x[i] + cimag(factor) * __builtin_complex(-cimag(x[i]), creal(x[i]));
    }
}

/* x <- U^-1 L^-1 x. LAPACK's own routine calls BLAS twice for every column, which on so narrow a
 * band costs more than the arithmetic. */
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

/* The sum of conj(a_i) x_i, spelled out likewise. */
static double complex inner_product(int count, const double complex *a, const double complex *x) {
    double complex sum = 0;
    for (int i = 0; i < count; i++) {
        sum += creal(a[i]) * x[i] + cimag(a[i]) * __builtin_complex(cimag(x[i]), -creal(x[i]));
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

static lbeig_status solve(const struct band *band, bool is_adjoint, const double *x, double *y) {
    for (size_t i = 0; i < (size_t)band->order; i++) {
        band->work[i] = vector_get(x, band->is_complex, i);
    }
    (is_adjoint ? substitute_adjoint : substitute)(band, band->work);
    for (size_t i = 0; i < (size_t)band->order; i++) {
        vector_set(y, band->is_complex, i, band->work[i]);
    }
    return LBEIG_OK;
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    return solve(context, false, x, y);
}

static lbeig_status apply_adjoint(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    return solve(context, true, x, y);
}

static void destroy(void *context) {
    struct band *band = context;
    free(band->entries);
    free(band->work);
    free(band->columns);
    free(band->pivots);
    free(band);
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
    band->order = (int)order;
    measure_band(band, request->sector);
    band->is_complex = resolvent_is_complex(request);
    band->entries = allocate(order * (size_t)band->stride, sizeof *band->entries);
    band->work = allocate(order, sizeof *band->work);
    band->pivots = allocate(order, sizeof *band->pivots);
    band->columns = allocate(order, sizeof *band->columns);
    if (!band->entries || !band->work || !band->columns || !band->pivots) {
        return OUT_OF_MEMORY(error);
    }
    assemble(band, request);
    if (LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, band->order, band->order, band->below, band->above,
                            band->entries, band->stride, band->pivots) != 0) {
        return resolvent_singular(request->shift, error);
    }
    for (int i = 0; i < band->order; i++) {
        band->columns[i] = summarise(band, i);
    }
    return LBEIG_OK;
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct band *band = allocate(1, sizeof *band);
    if (!band) {
        return OUT_OF_MEMORY(error);
    }
    *op = (struct linop){.order = request->sector->order,
                         .is_complex = resolvent_is_complex(request),
                         .context = band,
                         .apply = apply,
                         .adjoint.apply = apply_adjoint,
                         .destroy = destroy};
    return linop_conclude(op, factor(band, request, error));
}

const struct resolvent_method banded_resolvent = {suits, cost, create};

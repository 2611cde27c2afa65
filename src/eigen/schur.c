#include "eigen/schur.h"

#include <lapacke.h>
#include <math.h>

/* Doubles of work space for each row: the eigenvalues, LAPACK's real work, and its other work. */
#define VALUE_WORK 2
#define REAL_WORK 2
#define OTHER_WORK 16

lbeig_status schur_init(struct schur *self, int most, bool is_complex, struct arena *arena,
                        lbeig_error *error) {
    const size_t rows = (size_t)most, number = sizeof(double complex);
    *self = (struct schur){
        0, is_complex, arena_allocate(arena, rows * rows, number),
        arena_allocate(arena, rows * rows, number),
        arena_allocate(arena, (VALUE_WORK + REAL_WORK + OTHER_WORK) * rows, sizeof(double))};
    return arena_status(arena, error);
}

static double complex entry(const struct schur *self, int row, int column) {
    return schur_entry(self, self->t, row, column);
}

int schur_block(const struct schur *self, int place) {
    return !self->is_complex && place + 1 < self->order && entry(self, place + 1, place) != 0 ? 2
                                                                                              : 1;
}

/* LAPACK leaves equal entries on the diagonal of a block, and opposite signs off it. */
double schur_modulus(const struct schur *self, int place) {
    const double imaginary =
        schur_block(self, place) == 2
            ? sqrt(cabs(entry(self, place + 1, place))) * sqrt(cabs(entry(self, place, place + 1)))
            : 0;
    return hypot(cabs(entry(self, place, place)), imaginary);
}

static bool decompose(const struct schur *self) {
    const int n = self->order;
    double *values = self->work, *real = values + VALUE_WORK * n, *work = real + REAL_WORK * n;
    lapack_int sorted = 0;
    if (self->is_complex) {
        return LAPACKE_zgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, n, (double complex *)self->t, n,
                                  &sorted, (double complex *)values, (double complex *)self->z, n,
                                  (double complex *)work, OTHER_WORK / 2 * n, real, NULL) == 0;
    }
    return LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, n, self->t, n, &sorted, values,
                              values + n, self->z, n, work, OTHER_WORK * n, NULL) == 0;
}

void schur_move(const struct schur *self, int from, int to) {
    const int n = self->order;
    if (self->is_complex) {
        LAPACKE_ztrexc_work(LAPACK_COL_MAJOR, 'V', n, (double complex *)self->t, n,
                            (double complex *)self->z, n, from + 1, to + 1);
    } else {
        LAPACKE_dtrexc_work(LAPACK_COL_MAJOR, 'V', n, self->t, n, self->z, n,
                            &(lapack_int){from + 1}, &(lapack_int){to + 1}, self->work);
    }
}

lbeig_status schur_find(struct schur *self, lbeig_error *error) {
    if (!decompose(self)) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "LAPACK's QR iteration did not converge; try another solver");
    }
    for (int place = 0; place < self->order; place += schur_block(self, place)) {
        int largest = place;
        for (int other = place; other < self->order; other += schur_block(self, other)) {
            largest = schur_modulus(self, other) > schur_modulus(self, largest) ? other : largest;
        }
        schur_move(self, largest, place);
    }
    return LBEIG_OK;
}

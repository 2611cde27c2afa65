/* Power series M(x) = M_0 + x M_1 + ... of small complex matrices, and the similarities that take
 * them apart. A status of LBEIG_NOT_CONVERGED comes without a message. */
#ifndef WAVES_MATRIX_SERIES_H
#define WAVES_MATRIX_SERIES_H

#include "base/memory.h"
#include "scheme/lattice.h"

#include <complex.h>

struct matrix_series {
    int size, terms;         /* the size is MAX_Q at most */
    double complex *entries; /* [terms] matrices, each by columns */
};

static inline double complex *series_term(const struct matrix_series *series, int n) {
    return series->entries + n * series->size * series->size;
}

/* A series of zeros, which lasts as long as the arena. */
lbeig_status series_create(struct arena *arena, int size, int terms, struct matrix_series *series,
                           lbeig_error *error);

/* M_0 = Q T Q^H, with T triangular. */
struct small_schur {
    double complex *triangle, *basis, values[MAX_Q];
};

/* `room` is for the two matrices. */
lbeig_status series_schur(const struct matrix_series *series, double complex *room,
                          struct small_schur *form);

/* The series that M(x) is on the invariant subspace of the `count` eigenvalues of M_0 that are
 * nearest to the targets. They must differ from all the others. If there are no others, it shares
 * its entries with `series`; otherwise it takes them from the arena. */
lbeig_status series_restrict(struct arena *arena, const struct matrix_series *series,
                             const double complex *targets, int count, struct matrix_series *part,
                             lbeig_error *error);

/* Turns the basis into the left singular vectors of M_0, whose singular values fall. */
lbeig_status series_align(struct matrix_series *series, double singular[MAX_Q]);

/* For an M_0 whose rows past the first `rank` vanish: the similarity diag(x I, I) M diag(I / x, I),
 * which is again a power series, but of one term less. */
void series_shear(struct matrix_series *series, int rank);

#endif

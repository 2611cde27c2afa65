#include "base/vector.h"

#include <cblas.h>
#include <math.h>

/* BLAS counts in ints. */
#define LONGEST_PIECE (1 << 30)

static int piece(size_t left) {
    return left < LONGEST_PIECE ? (int)left : LONGEST_PIECE;
}

double vector_dot(size_t length, const double *x, const double *y) {
    double sum = 0;
    for (size_t done = 0; done < length; done += LONGEST_PIECE) {
        sum += cblas_ddot(piece(length - done), x + done, 1, y + done, 1);
    }
    return sum;
}

void vector_add(size_t length, double factor, const double *x, double *y) {
    for (size_t done = 0; done < length; done += LONGEST_PIECE) {
        cblas_daxpy(piece(length - done), factor, x + done, 1, y + done, 1);
    }
}

void vector_scale(size_t length, double factor, double *x) {
    for (size_t done = 0; done < length; done += LONGEST_PIECE) {
        cblas_dscal(piece(length - done), factor, x + done, 1);
    }
}

lbeig_status vector_norm(const struct lbeig_team *team, size_t length, const double *x,
                         double *norm, lbeig_error *error) {
    double squares = vector_dot(length, x, x);
    TRY(team_sum(team, &squares, 1, error));
    *norm = sqrt(squares);
    return LBEIG_OK;
}

double vector_largest(size_t length, const double *x) {
    double largest = 0;
    for (size_t i = 0; i < length; i++) {
        if (!(fabs(x[i]) <= largest)) {
            largest = isnan(x[i]) ? INFINITY : fabs(x[i]);
        }
    }
    return largest;
}

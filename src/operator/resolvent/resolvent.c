#include "operator/resolvent/resolvent.h"

#include "base/threads.h"

#include <string.h>

/* In the leanest method. One that holds more has more to do, and takes threads sooner. */
#define BYTES_PER_UNKNOWN 150

const struct resolvent_method *resolvent_method_for(const struct resolvent_request *request) {
    if (banded_resolvent.suits(request)) {
        return &banded_resolvent;
    }
    if (!fourier_resolvent.suits(request)) {
        return &dissection_resolvent;
    }
    return cosine_resolvent.suits(request) ? &cosine_resolvent : &fourier_resolvent;
}

lbeig_status resolvent_create(const struct resolvent_request *request, struct linop *op,
                              lbeig_error *error) {
    const struct resolvent_method *method = resolvent_method_for(request);
    const bool withheld = threads_withhold(method->cost(request).bytes / BYTES_PER_UNKNOWN);
    const lbeig_status status = method->create(request, op, error);
    threads_release(withheld);
    return status;
}

void resolvent_extend_left(const struct sector *sector, const double *x, double *y) {
    const int last[3] = {sector->size[0] - 1, sector->size[1] - 1, sector->size[2] - 1};
    if (!sector_on_mirror(sector, last, 0) && !sector_on_mirror(sector, last, 1) &&
        !sector_on_mirror(sector, last, 2)) {
        memcpy(y, x, sector->order * sizeof *y);
        return;
    }
    memset(y, 0, sector->order * sizeof *y);
    for (struct matrix_walk at = {.sector = sector}; matrix_next_row(&at);) {
        for (int i = 0; i < at.count; i++) {
            y[at.column[i]] += creal(at.value[i]) * x[at.row.index];
        }
    }
}

lbeig_status resolvent_singular(double complex shift, lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED,
                "the shift %.10g%+.10gi makes the system singular; move it, or use another solver",
                creal(shift), cimag(shift));
}

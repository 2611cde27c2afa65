#include "operator/resolvent/resolvent.h"

#include "base/memory.h"
#include "base/threads.h"

#include <string.h>

/* In the leanest method. One that holds more has more to do, and takes threads sooner. */
#define BYTES_PER_UNKNOWN 150

/* That a search asks of one factorisation. */
#define TYPICAL_SOLVES 50

static bool fits(struct resolvent_cost cost) {
    return memory_check(cost.bytes, NULL, "", NULL) == LBEIG_OK;
}

/* Faster, or leaner where either does not fit. */
static bool is_better(struct resolvent_cost a, struct resolvent_cost b) {
    if (!fits(a) || !fits(b)) {
        return a.bytes < b.bytes;
    }
    return a.setup_seconds + TYPICAL_SOLVES * a.apply_seconds <
           b.setup_seconds + TYPICAL_SOLVES * b.apply_seconds;
}

/* Of the methods that rely on the step's structure, each beats the next wherever it suits. */
static const struct resolvent_method *special_method(const struct resolvent_request *request) {
    if (banded_resolvent.suits(request)) {
        return &banded_resolvent;
    }
    if (cosine_resolvent.suits(request)) {
        return &cosine_resolvent;
    }
    return fourier_resolvent.suits(request) ? &fourier_resolvent : NULL;
}

/* The band pivots along the whole line, and its solve is the faster. */
const struct resolvent_method *resolvent_method_for(const struct resolvent_request *request) {
    const struct resolvent_method *special = special_method(request);
    if (!special) {
        return &dissection_resolvent;
    }
    const bool has_rival = special != &banded_resolvent && dissection_resolvent.suits(request);
    return has_rival && is_better(dissection_resolvent.cost(request), special->cost(request))
               ? &dissection_resolvent
               : special;
}

static lbeig_status create_by(const struct resolvent_method *method,
                              const struct resolvent_request *request, struct linop *op,
                              lbeig_error *error) {
    const bool withheld = threads_withhold(method->cost(request).bytes / BYTES_PER_UNKNOWN);
    const lbeig_status status = method->create(request, op, error);
    threads_release(withheld);
    return status;
}

lbeig_status resolvent_create(const struct resolvent_request *request, struct linop *op,
                              lbeig_error *error) {
    const struct resolvent_method *method = resolvent_method_for(request);
    const struct resolvent_method *special = special_method(request);
    const lbeig_status status = create_by(method, request, op, error);
    if (status == LBEIG_NOT_CONVERGED && special && special != method &&
        fits(special->cost(request))) {
        return create_by(special, request, op, error);
    }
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

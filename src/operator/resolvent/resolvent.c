#include "operator/resolvent/resolvent.h"

#include "base/memory.h"
#include "base/threads.h"

#include <string.h>

/* What the leanest method holds. A method that holds more has more to do for each unknown, so it
 * is given threads on a smaller problem. */
#define BYTES_PER_UNKNOWN 150

/* The solves that a search asks of one factorisation. */
#define TYPICAL_SOLVES 50

/* The longest that another method may take, where dissection has broken down. */
#define LAST_RESORT_SECONDS 300

/* Faster, or leaner where either does not fit. */
static bool is_better(struct linop_cost a, struct linop_cost b) {
    if (!memory_fits(a.bytes) || !memory_fits(b.bytes)) {
        return a.bytes < b.bytes;
    }
    return a.setup_seconds + TYPICAL_SOLVES * a.apply_seconds <
           b.setup_seconds + TYPICAL_SOLVES * b.apply_seconds;
}

static bool is_line(const struct sector *sector) {
    const int *size = sector->size;
    return (size[0] > 1) + (size[1] > 1) + (size[2] > 1) <= 1;
}

const struct resolvent_method *resolvent_method_for(const struct resolvent_request *request) {
    if (is_line(request->sector)) {
        return &banded_resolvent;
    }
    const bool prefers_waves =
        cosine_resolvent.suits(request) &&
        !is_better(dissection_resolvent.cost(request), cosine_resolvent.cost(request));
    return prefers_waves ? &cosine_resolvent : &dissection_resolvent;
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
    const lbeig_status status = create_by(method, request, op, error);
    if (status != LBEIG_NOT_CONVERGED || method != &dissection_resolvent) {
        return status;
    }
    const struct resolvent_method *other =
        cosine_resolvent.suits(request) ? &cosine_resolvent : &banded_resolvent;
    const struct linop_cost cost = other->cost(request);
    return memory_fits(cost.bytes) && cost.setup_seconds < LAST_RESORT_SECONDS
               ? create_by(other, request, op, error)
               : status;
}

struct product {
    const double *x;
    double *y;
};

static void add_transposed(void *context, size_t row, size_t column, int count,
                           double complex weight, const double *entries) {
    const struct product *product = context;
    short_add(count, creal(weight) * product->x[row], entries, product->y + column);
}

void resolvent_extend_left(const struct sector *sector, const double *x, double *y) {
    const int last[3] = {sector->size[0] - 1, sector->size[1] - 1, sector->size[2] - 1};
    if (!sector_on_mirror(sector, last, 0) && !sector_on_mirror(sector, last, 1) &&
        !sector_on_mirror(sector, last, 2)) {
        memcpy(y, x, sector->order * sizeof *y);
        return;
    }
    memset(y, 0, sector->order * sizeof *y);
    matrix_assemble(sector, NULL, add_transposed, &(struct product){x, y});
}

lbeig_status resolvent_singular(double complex shift, lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED,
                "the shift %.10g%+.10gi makes the system singular; move it, or use another solver",
                creal(shift), cimag(shift));
}

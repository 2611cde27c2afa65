#include "input/rest.h"

#include "boundary/closure.h"

#include <float.h>
#include <math.h>

#define SAMPLES 1000
/* What a coefficient's formula may lose to rounding, as a fraction of its size. */
#define ROUNDING (1000 * DBL_EPSILON)

/* The sum, or exactly 1 where rounding explains the difference. */
static double sum_at_rest(const lbeig_closure *closure, double xi, const lbeig_collision *rates) {
    double k[TERM_COUNT] = {0};
    closure->coefficients(&(struct cut_link){closure, xi, .rates = rates}, k);
    double sum = k[TERM_EQ_EVEN0] + k[TERM_EQ_EVEN1];
    double size = fabs(k[TERM_EQ_EVEN0]) + fabs(k[TERM_EQ_EVEN1]);
    for (int term = TERM_OUT0; term <= TERM_PRE_IN2; term++) {
        sum += k[term];
        size += fabs(k[term]);
    }
    return isfinite(size) && fabs(sum - 1) > ROUNDING * size ? sum : 1;
}

bool closure_keeps_rest(const lbeig_closure *closure, const lbeig_collision *collision,
                        struct rest_defect *defect) {
    const lbeig_collision rates = collision_rates(collision);
    *defect = (struct rest_defect){.sum = 1};
    for (; closure; closure = closure->fallback) {
        for (int sample = 1; closure->coefficients && sample <= SAMPLES; sample++) {
            const double xi = (double)sample / SAMPLES;
            const double sum = sum_at_rest(closure, xi, &rates);
            if (fabs(sum - 1) > fabs(defect->sum - 1)) {
                *defect = (struct rest_defect){closure, xi, sum};
            }
        }
    }
    return !defect->closure;
}

/* Where a family of problems loses its stability. */
#include "base/error.h"

#include <lbeig/stability.h>
#include <math.h>

struct family {
    lbeig_family_function member;
    void *context;
    const lbeig_solver *solver;
};

static lbeig_status assess_member(const struct family *family, double value,
                                  lbeig_stability *stability, lbeig_error *error) {
    lbeig_problem problem = lbeig_problem_defaults();
    TRY(family->member(family->context, value, &problem, error));
    TRY(lbeig_assess(&problem, family->solver, stability, NULL, error));
    if (stability->verdict == LBEIG_UNKNOWN) {
        return FAIL(error, LBEIG_NOT_CONVERGED, "the verdict at %.10g is unknown: %s", value,
                    stability->reason);
    }
    return LBEIG_OK;
}

lbeig_status lbeig_bisect(lbeig_family_function family, void *context, const lbeig_solver *solver,
                          double precision, lbeig_threshold *threshold, lbeig_error *error) {
    REQUIRE(error, family);
    REQUIRE(error, threshold);
    if (!(precision > 0) || !isfinite(threshold->stable - threshold->unstable)) {
        return REFUSE(error, "critical",
                      "a bisection needs a finite bracket and a positive precision");
    }
    const struct family members = {family, context, solver};
    lbeig_stability stability;
    TRY(assess_member(&members, threshold->stable, &stability, error));
    TRY(assess_member(&members, threshold->unstable, &threshold->onset, error));
    if (stability.verdict != LBEIG_STABLE || threshold->onset.verdict != LBEIG_UNSTABLE) {
        return REFUSE(error, "critical", "the scheme is %s at %.10g and %s at %.10g",
                      lbeig_verdict_name(stability.verdict), threshold->stable,
                      lbeig_verdict_name(threshold->onset.verdict), threshold->unstable);
    }
    while (fabs(threshold->stable - threshold->unstable) > precision) {
        const double middle = (threshold->stable + threshold->unstable) / 2;
        if (middle == threshold->stable || middle == threshold->unstable) {
            break;
        }
        TRY(assess_member(&members, middle, &stability, error));
        if (stability.verdict == LBEIG_STABLE) {
            threshold->stable = middle;
        } else {
            threshold->unstable = middle;
            threshold->onset = stability;
        }
    }
    return LBEIG_OK;
}

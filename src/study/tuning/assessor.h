/* Verdicts on many members of a family, for less than a full search of each.
 *
 * Along an unbounded axis, few waves ever limit a family. So the assessor watches each wave that a
 * full search has found growing, and tries those first. In the bulk it follows each to its local
 * maximum in the wave vector and the direction, and between walls it keeps its wave vector. Growth
 * that is found so is real. Only a full search can call a member stable, and one that does not adds
 * its wave to the watch: this is the exchange method of semi-infinite programming. */
#ifndef TUNING_ASSESSOR_H
#define TUNING_ASSESSOR_H

#include "study/tuning/family.h"
#include "study/waves/waves.h"

#define MOST_WATCHED (2 * LANES)

/* Stands for the growth rate of a member that is invalid or has no steady state. It exceeds that of
 * any step, so a search moves away. */
#define NO_VERDICT 1e3

/* It must not be moved. */
struct assessor {
    const struct problem_family *family;
    lbeig_solver solver; /* its progress is the share of the budget that is spent */
    /* In full verdicts. A look at the watched waves counts by its share of the wave vectors. */
    double work, budget;
    size_t verdicts;   /* the full ones */
    double full_waves; /* the wave vectors of the last of those, or 0 if it was no search */
    bool is_bulk;
    char doubt[256]; /* why the last member was neither stable nor unstable, or "" */
    size_t watched_count;
    struct wave_sample watched[MOST_WATCHED]; /* those that grew last come first */
};

void assessor_init(struct assessor *assessor, const struct problem_family *family, double budget);

/* Takes note of a verdict that the caller has found. */
void assessor_watch(struct assessor *assessor, const lbeig_problem *problem,
                    const lbeig_stability *stability, const lbeig_modes *modes);

/* Whether assess_quickly() can miss growth. If not, it is assess_fully(). */
static inline bool assessor_has_shortcut(const struct assessor *assessor) {
    return assessor->full_waves > 0;
}

/* Each gives a growth rate, which is positive unless the member is stable, and then 0. The first
 * makes the full search. The second looks at the watched waves alone. The third does that, and then
 * the full search if none of them grows. */
typedef lbeig_status assess_function(struct assessor *assessor, const double *values,
                                     double *growth, lbeig_error *error);
assess_function assess_fully, assess_quickly, assess_surely;

#endif

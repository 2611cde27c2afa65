/* From eigenpairs to a verdict. */
#ifndef STABILITY_VERDICT_H
#define STABILITY_VERDICT_H

#include "eigen/outermost.h"
#include "eigen/selection.h"
#include "eigen/spectrum.h"
#include "study/neutral.h"

#include <lbeig/stability.h>

enum standing {
    DECAYING,
    NEUTRAL,
    GROWING,
    UNDECIDED /* its error bound reaches across the unit circle, or out of the neutral band */
};

enum standing standing_of(double complex z, double error_bound, struct band band);

/* A verdict that is stable until something is noted against it. */
lbeig_stability verdict_start(void);

/* Takes a mode into account. Returns true if it is now the leading one. */
bool verdict_note(lbeig_stability *stability, const lbeig_mode *mode, struct band band);

/* The modulus below which a further mode would change nothing. */
double verdict_least_radius(const lbeig_stability *stability);

/* Makes the verdict unknown, unless it is unstable. The first reason is kept. */
void verdict_doubt(lbeig_stability *stability, const char *reason);

/* The same, because of an UNDECIDED mode. */
void verdict_doubt_mode(lbeig_stability *stability, const lbeig_mode *mode, struct band band);

/* Some modes that were not found lie within this ceiling, which is inside the circle. A stable
 * verdict drops the modes that they may outrank. */
void verdict_note_unfound(lbeig_stability *stability, double ceiling);

/* Clears what the final verdict does not define. */
void verdict_finish(lbeig_stability *stability);

/* The eigenvalues of largest modulus of any operator, and the verdict that they give. */

/* The strategy of one of `shares` like searches for the `wanted` outermost of `total` modes. It has
 * no filter if they are so many that only LAPACK will do. */
struct strategy outermost_strategy(size_t wanted, size_t total, int shares);

/* A selection of the `wanted` modes of largest modulus, with no subspace yet. */
struct selection selection_of_first(const struct subspace *subspaces, size_t wanted);

/* The strategy of a search for a verdict. */
extern const struct strategy verdict_strategy;

struct decision {
    struct band band;
    double least_radius; /* modes further in cannot matter, and may be left out */
    bool with_bounds;    /* if not, residuals stand for error bounds */
    bool is_numerical;   /* other modes that grow are passed over; the owner is a class_search */
    bool may_clear;      /* a march may stand for the verdict, and then sets that in the band */
    /* Of the subspace. It is released, and a search that succeeds lowers its ceiling to the modes
     * that it has found. */
    struct outermost *outermost;
    bool may_slide;  /* an interface that slides is passed over; the owner is a class_search */
    bool is_unfound; /* the march has cleared it, and the search has failed */
};

/* Searches a subspace down to its outermost mode that counts, and labels as DECISIVE the pairs that
 * a verdict needs. Any other search that fails labels none, and is entered in the verdict. */
lbeig_status find_decisive(const struct subspace *subspace, struct decision *decision,
                           lbeig_stability *stability, lbeig_error *error);

enum {
    DECISIVE = 1,
    PASSED_OVER,
    UNRESOLVED
};

#endif

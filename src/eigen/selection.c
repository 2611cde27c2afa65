#include "eigen/selection.h"

#include "base/memory.h"
#include "eigen/conditioning.h"
#include "eigen/second_search.h"

#include <math.h>

/* A search is given up after so many extensions, or so many that leave a residual too large. */
#define MOST_ROUNDS 60
#define MOST_REFINING_ROUNDS 3

/* A blend of eigenvectors can have an eigenvalue this many times its residual from theirs. */
#define BLEND_MARGIN 10

/* Pairs to ask for, to confirm that no copy of a multiple eigenvalue was missed. */
#define CONFIRMING_PAIRS 2

/* The pairs of a search foretell no more than this many times their number. */
#define MOST_EXTRAPOLATION 6

/* A gain this many times another is plainly larger, whatever their errors. */
#define PLAINLY_MORE 1.001

/* Ranks this close are a tie, so that rounding does not decide the order. */
#define TIE 1e-11

/* An eigenvalue this small may be one of a subspace's spurious zeros. */
#define NEARLY_ZERO 1e-4

static int compare(double a, double b) {
    return (a > b) - (a < b);
}

/* Copies keep the order of their pools. */
static int by_origin(const struct pick *a, const struct pick *b) {
    if (a->subspace != b->subspace) {
        return a->subspace < b->subspace ? -1 : 1;
    }
    return a->copy != b->copy ? a->copy - b->copy : (a->pair > b->pair) - (a->pair < b->pair);
}

/* The upper one of a conjugate pair comes first, whichever the route found first. */
static int by_rank(const void *first, const void *second) {
    const struct pick *a = first;
    const struct pick *b = second;
    if (a->rank != b->rank) {
        return compare(a->rank, b->rank);
    }
    const int by_height = compare(cimag(b->pair->z), cimag(a->pair->z));
    return by_height != 0 ? by_height : by_origin(a, b);
}

/* From z = 1 round to z = -1, the upper one of a conjugate pair first. */
static int by_angle(const void *first, const void *second) {
    const struct pick *a = first;
    const struct pick *b = second;
    const double complex gap = b->pair->z - a->pair->z;
    if (cabs(gap) > TIE) {
        return compare(fabs(creal(gap)) > TIE ? creal(gap) : cimag(gap), 0);
    }
    return by_origin(a, b);
}

/* Modes along a line have no ties to break, and the slowest may be closer than TIE. */
static void sort(const struct selection *self) {
    struct pick *picks = self->picks;
    qsort(picks, self->count, sizeof *picks, by_rank);
    for (size_t first = 0, end = 0; first < self->count && !self->is_aligned; first = end) {
        while (end < self->count && picks[end].rank - picks[first].rank <= TIE) {
            end++;
        }
        qsort(picks + first, end - first, sizeof *picks, by_angle);
    }
}

static double rank_of(const struct selection *self, double complex z) {
    return self->is_near ? cabs(z - self->target) : -cabs(z);
}

static int by_modulus(const void *first, const void *second) {
    return compare(cabs(((const struct eigenpair *)second)->z),
                   cabs(((const struct eigenpair *)first)->z));
}

static lbeig_status collect_subspace(struct selection *self, const struct subspace *subspace,
                                     lbeig_error *error) {
    const struct search *search = &subspace->routed->search;
    const struct spectrum *spectrum = &search->spectrum;
    TRY_ALLOCATED(reserve(&self->picks, &self->capacity,
                          self->count + spectrum->count * (size_t)subspace->copies + 1,
                          sizeof *self->picks),
                  error);
    for (size_t i = 0; i < spectrum->count; i++) {
        struct eigenpair *pair = &spectrum->pairs[i];
        bool accepted = true;
        if (self->accepts) {
            TRY(self->accepts(self->context, subspace, pair, &accepted, error));
        }
        for (int copy = 0; accepted && copy < subspace->copies; copy++) {
            self->picks[self->count++] =
                (struct pick){subspace, copy, pair, rank_of(self, pair->z)};
        }
    }
    return LBEIG_OK;
}

static lbeig_status collect(struct selection *self, lbeig_error *error) {
    self->count = 0;
    for (int i = 0; i < self->subspace_count; i++) {
        TRY(collect_subspace(self, &self->subspaces[i], error));
    }
    sort(self);
    return LBEIG_OK;
}

/* Extends a search. Spurious zeros can only be counted off in a whole spectrum, where they are its
 * smallest eigenvalues. */
static lbeig_status extend(const struct subspace *subspace, int count, lbeig_error *error) {
    const struct search *search = &subspace->routed->search;
    struct spectrum *spectrum = &subspace->routed->search.spectrum;
    TRY(route_extend(subspace->routed, count, error));
    if (subspace->spurious == 0 || search->op->team) {
        return LBEIG_OK;
    }
    if (!search->is_whole && cabs(spectrum_nearest(spectrum, 0)->z) < NEARLY_ZERO) {
        TRY(route_solve_whole(subspace->routed, error));
    }
    if (search->is_whole) {
        qsort(spectrum->pairs, spectrum->count, sizeof *spectrum->pairs, by_modulus);
        for (size_t i = 0; i < subspace->spurious; i++) {
            eigenpair_release(&spectrum->pairs[--spectrum->count]);
        }
    }
    return LBEIG_OK;
}

static const struct pick *last_wanted(const struct selection *self) {
    return self->count >= self->wanted ? &self->picks[self->wanted - 1] : NULL;
}

/* The least gain, in a search, of any point that would come before the last mode wanted. */
static double least_gain(const struct selection *self, const struct transform *transform) {
    const struct pick *last = last_wanted(self);
    if (self->is_aligned) {
        return fmin(transform_gain(transform, last ? last->pair->z : self->limit),
                    transform_gain(transform, self->target));
    }
    if (!last) {
        return 0;
    }
    /* Shift-invert sees a disc round its shift, which must hold the one round the target. */
    return self->is_near ? 1 / (last->rank + cabs(transform->shift - self->target))
                         : transform_gain(transform, last->pair->z);
}

/* Whether a mode that is wanted, or might be, misses the tolerance. That happens where a transform
 * gives two eigenvalues one gain and a search has found only a blend of them. */
static bool misses_tolerance(const struct selection *self, const struct subspace *subspace) {
    const struct pick *last = last_wanted(self);
    for (const struct pick *pick = self->picks; pick < self->picks + self->count; pick++) {
        const double residual = pick->pair->residual;
        if (pick->subspace == subspace &&
            !search_is_accurate(&subspace->routed->search, pick->pair) &&
            !(last && pick->rank - BLEND_MARGIN * residual > last->rank)) {
            return true;
        }
    }
    return false;
}

/* Half as many again, so that the work on earlier pairs stays in proportion. */
static int more_pairs(const struct search *search) {
    return 2 + (int)search->spectrum.count / 2;
}

/* Modes along a line are about evenly spaced, so those found tell how many more lie as far from the
 * shift as the target does. Each new run of ARPACK starts afresh, so they are best found in one. */
static double pairs_to_reach_target(const struct selection *self, const struct search *search) {
    if (!self->is_aligned || !transform_inverts(&search->transform)) {
        return 0;
    }
    const double ratio =
        search_least_gain(search) / transform_gain(&search->transform, self->target);
    return (double)search->spectrum.count * fmin(ratio - 1, MOST_EXTRAPOLATION);
}

/* Nothing comes before the target, so further copies of an eigenvalue there are not sought. */
static bool has_enough(const struct selection *self) {
    const struct pick *last = last_wanted(self);
    return last && (self->is_unique || (self->is_near && last->rank <= TIE));
}

/* How many more pairs to ask of a search. One that has already found a pair past those needed can
 * only have missed a copy of a multiple eigenvalue. */
static int pairs_lacking(const struct selection *self, const struct search *search) {
    const double needed = least_gain(self, &search->transform);
    if (search_covers(search, needed) || has_enough(self)) {
        return 0;
    }
    for (size_t i = 0; i < search->spectrum.count; i++) {
        const double gain = transform_gain(&search->transform, search->spectrum.pairs[i].z);
        if (PLAINLY_MORE * gain < needed) {
            return CONFIRMING_PAIRS;
        }
    }
    return (int)fmax(more_pairs(search), pairs_to_reach_target(self, search));
}

/* Takes one pool a round further, if it needs that. */
static lbeig_status improve(struct selection *self, const struct subspace *subspace, bool *is_done,
                            lbeig_error *error) {
    struct routed_search *routed = subspace->routed;
    const struct search *search = &routed->search;
    if (search->is_whole) {
        return LBEIG_OK;
    }
    int lacking = pairs_lacking(self, search);
    const size_t most_pairs = self->most_others + 4 * (size_t)routed->strategy.count;
    if (lacking > 0 && (routed->rounds > MOST_ROUNDS || search->spectrum.count > most_pairs)) {
        if (!route_fall_back(routed)) {
            return FAIL(error, LBEIG_NOT_CONVERGED, "%s", self->crowding);
        }
        lacking = routed->strategy.count;
    } else if (lacking == 0 && misses_tolerance(self, subspace)) {
        if (routed->refining_rounds++ < MOST_REFINING_ROUNDS) {
            lacking = more_pairs(search);
        } else if (route_fall_back(routed)) {
            lacking = routed->strategy.count;
        }
    }
    if (lacking == 0) {
        return LBEIG_OK;
    }
    *is_done = false;
    TRY(extend(subspace, lacking, error));
    return collect(self, error);
}

lbeig_status selection_start(struct selection *selection, lbeig_error *error) {
    for (int i = 0; i < selection->subspace_count; i++) {
        const struct subspace *subspace = &selection->subspaces[i];
        if (selection->subspace_count > 1) {
            TRY(solver_report(subspace->routed->search.solver,
                              (double)i / selection->subspace_count, error));
        }
        if (subspace->routed->search.spectrum.count == 0) {
            TRY(extend(subspace, subspace->routed->strategy.count, error));
        }
    }
    return collect(selection, error);
}

lbeig_status selection_complete(struct selection *selection, lbeig_error *error) {
    TRY(selection_start(selection, error));
    for (bool is_done = false; !is_done;) {
        is_done = true;
        for (int i = 0; i < selection->subspace_count; i++) {
            TRY(improve(selection, &selection->subspaces[i], &is_done, error));
        }
    }
    return LBEIG_OK;
}

static lbeig_status bound_subspace(const struct selection *self, const struct subspace *subspace,
                                   lbeig_error *error) {
    struct search *search = &subspace->routed->search;
    const struct pick *last = last_wanted(self);
    double least = INFINITY;
    for (size_t i = 0; i < search->spectrum.count && !search->is_whole; i++) {
        const struct eigenpair *pair = &search->spectrum.pairs[i];
        if (isnan(pair->condition) && (!last || rank_of(self, pair->z) <= last->rank + TIE)) {
            least = fmin(least, transform_gain(&search->transform, pair->z));
        }
    }
    return search_bound_errors(search, least, error);
}

lbeig_status selection_bound_errors(struct selection *selection, lbeig_error *error) {
    for (int i = 0; i < selection->subspace_count;) {
        const struct subspace *subspace = &selection->subspaces[i++];
        const lbeig_status status = bound_subspace(selection, subspace, error);
        if (status == LBEIG_NOT_CONVERGED && route_fall_back(subspace->routed)) {
            TRY(selection_complete(selection, error));
            i = 0; /* any pool may have been extended */
        } else {
            TRY(status);
        }
    }
    return LBEIG_OK;
}

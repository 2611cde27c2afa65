/* The outermost eigenvalues of a large operator, from a march and brief searches together.
 *
 * The slowest modes crowd the unit circle, and a power of the step parts them only in a time like
 * their lifetime. Shift-invert parts them at once, but sees only a small disc. So a far shorter
 * march shows where on the circle slow modes may be (exclusion.h), and a brief search finds those
 * (discs.h): by shift-invert, or by a power if the march has all but parted them. The march and the
 * searches grow in turn, at equal cost, until the march rules out any other eigenvalue as far out
 * as the one wanted.
 *
 * A search starts from the marched state. One vector then removes a multiple eigenvalue from that
 * state, however many copies it has. Copies are therefore not counted. */
#ifndef EIGEN_OUTERMOST_H
#define EIGEN_OUTERMOST_H

#include "eigen/discs.h"
#include "eigen/exclusion.h"

struct outermost_request {
    /* The search ends at the outermost pair that counts, or else at `least_radius`. */
    lbeig_status (*counts)(void *context, const struct eigenpair *pair, bool *counts,
                           lbeig_error *error);
    void *context;
    double least_radius;
    double tie;    /* it goes so much further in */
    double circle; /* with a ceiling below this, a search that finds nothing is given up at once */
    bool with_bounds;
};

struct outermost {
    struct routed_search *routed;
    bool is_open;    /* the march can go on */
    bool can_invert; /* if not, all its searches take powers */
    struct outermost_request request;
    double radius; /* outside which all eigenvalues are wanted */
    struct record record;
    int other_vectors; /* that the record's sketches have room for */
    struct discs discs;
    struct candidate candidate; /* the latest */

    /* These outlast its release. No eigenvalue lies further out than the first, be it found or not,
     * and none but the outermost than the second. They are infinite at first. */
    double ceiling, second_ceiling;
    double rate;                                            /* of the marched state's growth */
    double march_seconds, disc_seconds, usual_disc_seconds; /* by the model of costs */
};

/* Borrows a search that has its strategy, and nothing found. It is left closed where another route
 * should be quicker. */
lbeig_status outermost_init(struct outermost *self, struct routed_search *routed,
                            lbeig_error *error);
void outermost_release(struct outermost *self);

/* Whether the march is still shorter than any search would want it. */
bool outermost_is_scouting(const struct outermost *self);

/* Doubles the march, and finds its outermost candidate. */
lbeig_status outermost_scout(struct outermost *self, lbeig_error *error);

/* Whether that candidate plainly grows, and is well placed. */
bool outermost_shows_growth(const struct outermost *self);

/* Whether it is still scouting, and the candidate seems to grow, however badly it is placed. */
bool outermost_hints_at_growth(const struct outermost *self);

/* The modulus of a candidate that plainly grows and is roughly placed; or 0. */
double outermost_seeming_growth(const struct outermost *self);

/* Fills the search's spectrum, and sets *is_found. It does neither if it is closed or gives up. */
lbeig_status outermost_find(struct outermost *self, const struct outermost_request *request,
                            bool *is_found, lbeig_error *error);

/* The modelled seconds that the search has taken on any route, and a guess at those to come. */
struct effort {
    double spent, left;
};

struct effort outermost_effort(const struct outermost *self);

#endif

/* The first modes of several searches taken together, by modulus or by distance from a point. This
 * is the one loop that extends searches, until none can hold a mode that would come earlier. */
#ifndef EIGEN_SELECTION_H
#define EIGEN_SELECTION_H

#include "eigen/route.h"

/* One of the searches, such as that of a symmetry class. */
struct subspace {
    struct routed_search *routed; /* with its strategy, and not extended yet */
    void *owner;                  /* for the caller */
    int copies;                   /* each of its eigenvalues counts so many times */
    size_t spurious;              /* zeros among them that are not modes */
};

/* A mode that a subspace has given. The lowest rank comes first. */
struct pick {
    const struct subspace *subspace;
    int copy;
    struct eigenpair *pair; /* in the spectrum of that subspace's search */
    double rank;
};

struct selection {
    /* Set by the caller in a zeroed selection. */
    const struct subspace *subspaces; /* [subspace_count] */
    int subspace_count;
    size_t wanted;
    bool is_near; /* ranked by distance from the target, and not by modulus */
    double complex target;

    /* Optional: whether a pair is a mode of the sort wanted. */
    lbeig_status (*accepts)(void *context, const struct subspace *subspace, struct eigenpair *pair,
                            bool *accepted, lbeig_error *error);
    void *context;
    bool is_unique; /* no more are accepted than are wanted, so having them is proof enough */

    /* If `is_aligned`, the modes accepted lie about the line from the target to `limit`. Only that
     * line is then searched, and it may hold fewer modes than are wanted. */
    bool is_aligned;
    double complex limit;

    size_t most_others;   /* pairs beyond those expected, after which a search is given up */
    const char *crowding; /* the message then, with its remedy */

    size_t count, capacity;
    struct pick *picks; /* [count] the wanted ones first; the caller's to free */
};

/* Extends each search once, and ranks what that brings. */
lbeig_status selection_start(struct selection *selection, lbeig_error *error);

/* The same, and on until the selection is sure. */
lbeig_status selection_complete(struct selection *selection, lbeig_error *error);

/* Bounds the errors of the modes that it has picked, and of any pair that comes before them. */
lbeig_status selection_bound_errors(struct selection *selection, lbeig_error *error);

#endif

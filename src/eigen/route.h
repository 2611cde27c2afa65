/* The one policy for routes: which of shift-invert, a polynomial filter and LAPACK a search takes
 * first, and which it falls back on.
 *
 * LBEIG_AUTO takes the fastest route that fits in memory, by a rough model of their costs. If that
 * fails, it tries each other route that fits and would end within minutes. A route that the user
 * has named gives way only where it cannot answer, or to LAPACK if that takes about a second. */
#ifndef EIGEN_ROUTE_H
#define EIGEN_ROUTE_H

#include "eigen/search.h"

/* The longest that a route may be expected to take, if it is not the fastest. */
#define PATIENCE_SECONDS 120

/* A way to make (A - shift I)^-1, and what that costs. Zeroed, there is none. */
struct inverter {
    lbeig_status (*create)(void *context, double complex shift, struct linop *resolvent,
                           lbeig_error *error);
    struct linop_cost (*cost)(void *context, double complex shift);
    void *context;
};

/* How each route would reach the modes that a study wants. */
struct strategy {
    int count;    /* of pairs wanted at first */
    int searches; /* like this one, that are held in memory at once */
    int spare;    /* Arnoldi vectors, if the modes cluster; 0 for the usual */
    enum {
        NO_FILTER,
        POWER_FILTER,
        WINDOW_FILTER
    } filter;
    struct window window;
    struct inverter inverter;
    double complex shift;
    enum iteration_kind iteration;
    double tolerance; /* or 0: for pairs that are only a step on the way, in place of the user's */
    bool is_pinpointed;       /* the shift lies next to the one eigenvalue that is wanted */
    const char *size_setting; /* the setting to blame if nothing fits */
};

/* A search, and the routes that it has tried. It starts zeroed but for the search's operator,
 * solver and what is known to be simple, and is released with search_release(). */
struct routed_search {
    struct search search;
    struct strategy strategy;
    lbeig_route route; /* the present one; LBEIG_AUTO before the first */
    bool is_tried[LBEIG_DENSE + 1];
    double seconds;      /* that the present route has cost, by the model */
    int rounds;          /* of extension on that route */
    int refining_rounds; /* those of them that were meant to lower a residual */
};

/* Finds about `count` more pairs, or all of them by LAPACK. Where a route fails, or has cost more
 * than LAPACK would, the search starts again on the next. */
lbeig_status route_extend(struct routed_search *self, int count, lbeig_error *error);

/* Finds all pairs by LAPACK, whatever the route so far. */
lbeig_status route_solve_whole(struct routed_search *self, lbeig_error *error);

/* The route that the first route_extend() will try. */
lbeig_route route_first(const struct routed_search *self);

/* For a search that is stuck: drops what it has found and moves on to the next route, which
 * route_extend() then takes. False, with nothing dropped, if there is none. */
bool route_fall_back(struct routed_search *self);

/* Drops what a search has found and the routes that it has tried, as its operator has changed. */
void route_reset(struct routed_search *self);

/* The modelled cost of all pairs by LAPACK, and of a search with A^steps. */
double route_dense_seconds(const struct linop *op);
double route_power_seconds(const struct routed_search *self, double steps);

#endif

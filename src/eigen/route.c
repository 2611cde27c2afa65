#include "eigen/route.h"

#include "base/memory.h"
#include "base/threads.h"
#include "eigen/arnoldi.h"
#include "eigen/dense.h"

#include <math.h>

/* The longest that LAPACK may take in place of the user's choice. */
#define BRIEF_DENSE_SECONDS 1.3

/* Spare Arnoldi vectors next to a known eigenvalue. */
#define PINPOINTED_SPARE 2

/* The length of a power is known only after a march. This one is typical of a small domain. */
#define USUAL_POWER 800

/* A power is applied about so many times for each vector of the subspace, left vectors included. */
#define POWERS_PER_VECTOR 3

struct cost {
    double seconds; /* infinite if the route cannot answer */
    double bytes;
};

/* Forming the matrix and the residuals, and the QR iteration. */
double route_dense_seconds(const struct linop *op) {
    const double order = (double)op->order;
    return order * order * (3e-7 + 1e-9 * order);
}

/* Of its transform, in a typical search. */
static double expected_applications(const struct routed_search *self) {
    return 12 + 4 * fmax(self->strategy.count, (double)self->search.spectrum.count);
}

/* No one shift sees the outermost modes, which a power is for. */
static bool has_shift(const struct strategy *strategy) {
    return strategy->inverter.create && strategy->filter != POWER_FILTER;
}

static int spare_for(const struct routed_search *self, lbeig_route route) {
    const struct strategy *strategy = &self->strategy;
    if (route == LBEIG_SHIFT_INVERT && strategy->is_pinpointed) {
        return PINPOINTED_SPARE;
    }
    if (route == LBEIG_ARNOLDI && strategy->filter == POWER_FILTER) {
        return power_spare(self->search.op);
    }
    return strategy->spare ? strategy->spare : USUAL_SPARE;
}

/* Each application is orthogonalised twice, against half the subspace on average. */
double route_power_seconds(const struct routed_search *self, double steps) {
    const double subspace = 2 * self->strategy.count + power_spare(self->search.op);
    return POWERS_PER_VECTOR * subspace * (steps + subspace) * linop_seconds(self->search.op);
}

/* One search at work holds ARPACK's subspace, the images of what it finds, the pairs, and scratch.
 * Each search keeps its basis, its pairs and the three states of its step. */
static double krylov_vectors(const struct routed_search *self, lbeig_route route) {
    const struct strategy *strategy = &self->strategy;
    return (4. * strategy->count + spare_for(self, route) + 6) +
           strategy->searches * (2. * strategy->count + 3);
}

static struct cost cost_of(const struct routed_search *self, lbeig_route route) {
    const struct linop *op = self->search.op;
    const struct strategy *strategy = &self->strategy;
    const double applications = expected_applications(self);
    const double vectors = krylov_vectors(self, route) * (double)(op->order * sizeof(double));
    if (route == LBEIG_ARNOLDI && strategy->filter != NO_FILTER) {
        const double steps =
            strategy->filter == POWER_FILTER ? USUAL_POWER : strategy->window.duration;
        return (struct cost){applications * steps * linop_seconds(op),
                             (1 + op->is_complex) * vectors};
    }
    if (route == LBEIG_SHIFT_INVERT && has_shift(strategy) && !op->team) {
        const struct linop_cost inverse =
            strategy->inverter.cost(strategy->inverter.context, strategy->shift);
        const bool is_complex = op->is_complex || cimag(strategy->shift) != 0;
        return (struct cost){inverse.setup_seconds + applications * inverse.apply_seconds,
                             strategy->searches * inverse.bytes + (1 + is_complex) * vectors};
    }
    if (route == LBEIG_DENSE && op->order <= MAX_DENSE_ORDER && !op->team) {
        return (struct cost){route_dense_seconds(op), dense_bytes(op)};
    }
    return (struct cost){INFINITY, 0};
}

/* The expected seconds of a route that has not been tried and fits; infinite for any other. */
static double seconds_if_open(const struct routed_search *self, lbeig_route route) {
    const struct cost cost = cost_of(self, route);
    const bool is_too_long =
        route == LBEIG_ARNOLDI && self->strategy.window.duration > LONGEST_WINDOW;
    const bool fits = memory_fits(cost.bytes);
    return !self->is_tried[route] && fits && !is_too_long ? cost.seconds : INFINITY;
}

/* LBEIG_AUTO if no route is open that takes under `most_seconds`. */
static lbeig_route fastest_open(const struct routed_search *self, double most_seconds) {
    lbeig_route fastest = LBEIG_AUTO;
    for (lbeig_route route = LBEIG_ARNOLDI; route <= LBEIG_DENSE; route++) {
        const double seconds = seconds_if_open(self, route);
        fastest = seconds < most_seconds ? route : fastest;
        most_seconds = fmin(most_seconds, seconds);
    }
    return fastest;
}

/* Where nothing fits, this is the leanest route, whose start then says how much is lacking. */
lbeig_route route_first(const struct routed_search *self) {
    const lbeig_route asked = self->search.solver->route;
    const bool has_filter = self->strategy.filter != NO_FILTER;
    if (asked == LBEIG_DENSE || (!has_filter && !has_shift(&self->strategy))) {
        return LBEIG_DENSE;
    }
    const lbeig_route leanest = has_filter ? LBEIG_ARNOLDI : LBEIG_SHIFT_INVERT;
    if (asked == LBEIG_SHIFT_INVERT) {
        const double bearable = fmax(PATIENCE_SECONDS, cost_of(self, leanest).seconds);
        return seconds_if_open(self, asked) <= bearable ? asked : leanest;
    }
    const lbeig_route fastest = asked == LBEIG_AUTO ? fastest_open(self, INFINITY) : LBEIG_AUTO;
    return fastest == LBEIG_AUTO ? leanest : fastest;
}

static lbeig_route next_route(const struct routed_search *self) {
    if (self->route == LBEIG_DENSE) {
        return LBEIG_AUTO;
    }
    if (self->search.solver->route == LBEIG_AUTO) {
        return fastest_open(self, PATIENCE_SECONDS);
    }
    return seconds_if_open(self, LBEIG_DENSE) < BRIEF_DENSE_SECONDS ? LBEIG_DENSE : LBEIG_AUTO;
}

static void switch_to(struct routed_search *self, lbeig_route route) {
    search_release(&self->search);
    self->route = route;
    self->is_tried[route] = true;
    self->seconds = 0;
    self->rounds = 0;
    self->refining_rounds = 0;
    self->search.spare = spare_for(self, route);
    self->search.iteration = self->strategy.iteration;
    self->search.tolerance = fmax(search_tolerance(self->search.solver), self->strategy.tolerance);
}

bool route_fall_back(struct routed_search *self) {
    const lbeig_route next = next_route(self);
    if (next != LBEIG_AUTO) {
        switch_to(self, next);
    }
    return next != LBEIG_AUTO;
}

void route_reset(struct routed_search *self) {
    search_release(&self->search);
    *self = (struct routed_search){self->search, .strategy = self->strategy};
}

/* What an iterative route may cost before it gives way to LAPACK. Under LBEIG_AUTO that is what
 * LAPACK would cost, so the two together take at most twice as long as the better. */
static double budget_seconds(const struct routed_search *self) {
    const double seconds = seconds_if_open(self, LBEIG_DENSE);
    if (self->search.solver->route == LBEIG_AUTO) {
        return seconds < PATIENCE_SECONDS ? seconds : INFINITY;
    }
    return seconds < BRIEF_DENSE_SECONDS ? BRIEF_DENSE_SECONDS : INFINITY;
}

static lbeig_status make_transform(struct routed_search *self, lbeig_error *error) {
    const struct strategy *strategy = &self->strategy;
    const struct linop *op = self->search.op;
    struct transform *transform = &self->search.transform;
    const bool inverts = self->route == LBEIG_SHIFT_INVERT;
    TRY(arnoldi_check_size((double)op->order, 2. * strategy->count + self->search.spare,
                           strategy->size_setting, error));
    TRY(memory_check(cost_of(self, self->route).bytes, strategy->size_setting,
                     inverts ? "shift-invert" : "the leanest solver for so many modes", error));
    if (inverts) {
        transform->shift = strategy->shift;
        return strategy->inverter.create(strategy->inverter.context, strategy->shift,
                                         &transform->resolvent, error);
    }
    if (strategy->filter == WINDOW_FILTER) {
        return transform_window(transform, op, &strategy->window, error);
    }
    const double affordable =
        budget_seconds(self) / (expected_applications(self) * linop_seconds(op));
    return transform_power(transform, op, self->search.solver, strategy->count,
                           fmin(affordable, LONGEST_POWER), error);
}

lbeig_status route_solve_whole(struct routed_search *self, lbeig_error *error) {
    struct search *search = &self->search;
    if (search->op->team) {
        return REFUSE(error, "modes",
                      "so many modes of so small a grid need the dense solver, "
                      "which runs on one process");
    }
    switch_to(self, LBEIG_DENSE);
    TRY(solver_report(search->solver, -1, error));
    const bool withheld = threads_withhold((double)search->op->order);
    const lbeig_status status =
        dense_spectrum(search->op, search->solver->left_vectors, &search->spectrum, error);
    threads_release(withheld);
    search->is_whole = status == LBEIG_OK;
    return status;
}

/* The transform, and its orthogonalisation against a subspace of so many vectors. */
static double application_seconds(const struct routed_search *self, int vectors) {
    const double steps = polynomial_degree(&self->search.transform.filter);
    const struct inverter *inverter = &self->strategy.inverter;
    const bool inverts = self->route == LBEIG_SHIFT_INVERT;
    return (inverts ? inverter->cost(inverter->context, self->strategy.shift).apply_seconds : 0) +
           (steps + vectors) * linop_seconds(self->search.op);
}

static lbeig_status attempt(struct routed_search *self, int count, lbeig_error *error) {
    struct search *search = &self->search;
    if (self->route == LBEIG_DENSE) {
        return route_solve_whole(self, error);
    }
    if (search->locked.count == 0) {
        TRY(make_transform(self, error));
        /* Where a mode plainly grows, it leaves the others too faint to find with it. */
        const bool grows =
            self->strategy.filter == POWER_FILTER && search->transform.filter.step < 1;
        count = grows ? (count + 1) / 2 : count;
    }
    if (!search_has_room(search, count)) {
        return route_solve_whole(self, error);
    }
    const size_t before = search->applications;
    const double each = application_seconds(self, search->locked.count + 2 * count + search->spare);
    search->most_applications = (double)before + (budget_seconds(self) - self->seconds) / each;
    const lbeig_status status = search_extend(search, count, error);
    if ((double)search->applications > search->most_applications && status == LBEIG_NOT_CONVERGED) {
        return route_solve_whole(self, error);
    }
    self->rounds++;
    self->seconds += (double)(search->applications - before) * each;
    return status;
}

lbeig_status route_extend(struct routed_search *self, int count, lbeig_error *error) {
    if (self->route == LBEIG_AUTO) {
        switch_to(self, route_first(self));
    }
    lbeig_status status = attempt(self, count, error);
    while (status == LBEIG_NOT_CONVERGED && route_fall_back(self)) {
        status = attempt(self, self->strategy.count, error);
    }
    return status;
}

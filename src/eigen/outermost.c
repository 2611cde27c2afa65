#include "eigen/outermost.h"

#include "base/threads.h"
#include "eigen/discs.h"
#include "eigen/exclusion.h"

#include <math.h>

/* A smaller operator has no room for the subspaces of the discs. */
#define LEAST_ORDER 300

/* ARPACK is asked for twice as many pairs as there are candidates, and two more. It takes about
 * three solves for each, of which half converge. A cluster usually has about four candidates. */
#define SOLVES_PER_PAIR 3
#define USUAL_CANDIDATES 4

/* What ARPACK adds to a solve, for each number of a vector. */
#define ARNOLDI_SECONDS 3e-8

/* Lengths in the plane, in units of 1 / steps, which is what the march resolves. A candidate is
 * sought only once its error is below the first. A shift lies inside it by the second, and is real
 * if it lies within the third of the axis. */
#define RESOLVED_ERROR 1.5
#define SHIFT_DEPTH 0.4
#define NEAR_AXIS 2

/* Finding so many candidates helps the bound about as much as doubling the march does. */
#define CANDIDATES_PER_DOUBLING 6

/* There are usually clusters at 1 and at -1, and the march costs as much as their discs. */
#define USUAL_DISCS 2

/* The fits of exclusion.h to n snapshots take about FIT_SECONDS n^3. Within its bounds, n is chosen
 * so that this is a share of the time that marching them takes. */
#define FIT_SECONDS 3e-8
#define FIT_SHARE 0.3
#define FEWEST_SNAPSHOTS 40
#define MOST_SNAPSHOTS 240

/* The search may cost as much as a power would, or so many discs. */
#define BUDGET_IN_DISCS 30
#define MOST_STEPS 1e8

struct outermost {
    struct routed_search *routed;
    const struct outermost_request *request;
    struct record record;
    int other_vectors; /* that the record's sketches have room for */
    struct discs discs;
    double march_seconds, disc_seconds, most_seconds; /* by the model of costs */
};

static lbeig_status give_up(lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED, "the march has not ruled out other modes in time");
}

static double radius_wanted(const struct outermost *self) {
    const struct outermost_request *request = self->request;
    double radius = request->least_radius;
    for (int i = 0; i < self->discs.found_count; i++) {
        if (!request->passes_over(request->context, self->discs.found[i])) {
            radius = fmax(radius, cabs(self->discs.found[i]->z));
        }
    }
    return fmax(radius - request->tie, 0);
}

static struct linop_cost cost_at(const struct routed_search *routed, double complex shift) {
    struct linop_cost cost =
        routed->strategy.inverter.cost(routed->strategy.inverter.context, shift);
    cost.apply_seconds += ARNOLDI_SECONDS * (double)linop_length(routed->search.op);
    return cost;
}

static int pairs_for(int candidates) {
    return 2 * candidates + 2;
}

static double usual_disc_seconds(const struct routed_search *routed) {
    const struct linop_cost cost = cost_at(routed, 1);
    return cost.setup_seconds + SOLVES_PER_PAIR * pairs_for(USUAL_CANDIDATES) * cost.apply_seconds;
}

/* Doubles the march. An odd stride keeps z = 1 and z = -1 apart. */
static lbeig_status march_on(struct outermost *self, lbeig_error *error) {
    const struct search *search = &self->routed->search;
    const double seconds =
        fmax(self->march_seconds, USUAL_DISCS * usual_disc_seconds(self->routed));
    const double steps = seconds / route_step_seconds(search->op);
    if (self->record.steps + steps > MOST_STEPS) {
        return give_up(error);
    }
    const double affordable = cbrt(FIT_SHARE * seconds / FIT_SECONDS);
    const int count = (int)fmin(fmax(affordable, FEWEST_SNAPSHOTS), MOST_SNAPSHOTS);
    self->march_seconds += seconds;
    self->other_vectors = 2 * self->discs.found_count + count / 2;
    return record_take(&self->record, search->solver, count, (int)(steps / count) | 1,
                       self->other_vectors, error);
}

/* A search by shift-invert round a candidate, and what it will cost. */
struct local_search {
    struct search *disc; /* that serves it; NULL for a new one */
    double complex shift;
    int pairs;
    double seconds;
};

static struct local_search plan_local_search(struct outermost *self, struct candidate candidate) {
    const double resolution = 1. / self->record.steps;
    double complex z = candidate.z;
    if (!self->routed->search.op->is_complex && cimag(z) < NEAR_AXIS * resolution) {
        z = creal(z);
    }
    struct search *disc = discs_nearest(&self->discs, z, CLUSTER_WIDTH * resolution);
    struct local_search local = {disc, z * (1 - SHIFT_DEPTH * resolution),
                                 .pairs = pairs_for(candidate.count)};
    if (disc) {
        /* It adds at least half to the work done there, or a dense cluster would never yield. */
        local.pairs = (int)fmax(local.pairs, (double)disc->applications / (2 * SOLVES_PER_PAIR));
        local.shift = disc->transform.shift;
    }
    const struct linop_cost cost = cost_at(self->routed, local.shift);
    local.seconds =
        SOLVES_PER_PAIR * local.pairs * cost.apply_seconds + (disc ? 0 : cost.setup_seconds);
    return local;
}

static lbeig_status run_local_search(struct outermost *self, struct local_search local,
                                     lbeig_error *error) {
    self->disc_seconds += local.seconds;
    if (!local.disc) {
        TRY(discs_open(&self->discs, local.shift, &local.disc, error));
    }
    TRY(discs_extend(&self->discs, local.disc, self->record.state, local.pairs, error));
    const bool sketches_are_full = self->discs.found_count > self->other_vectors;
    return sketches_are_full ? march_on(self, error) : LBEIG_OK;
}

/* A candidate is sought by shift-invert if it plainly lies outside the radius, where no march could
 * rule it out, or if that costs less than marching on. */
static lbeig_status search_or_march(struct outermost *self, struct candidate candidate,
                                    lbeig_error *error) {
    if (self->march_seconds + self->disc_seconds > self->most_seconds) {
        return give_up(error);
    }
    if (candidate.kind == UNPLACED || candidate.error * self->record.steps > RESOLVED_ERROR) {
        return march_on(self, error);
    }
    const struct local_search local = plan_local_search(self, candidate);
    const bool is_unavoidable = cabs(candidate.z) - candidate.error >= radius_wanted(self);
    const bool pays =
        self->disc_seconds + local.seconds / 2 <= self->march_seconds &&
        CANDIDATES_PER_DOUBLING * local.seconds <= candidate.count * self->march_seconds;
    return is_unavoidable || pays ? run_local_search(self, local, error) : march_on(self, error);
}

static lbeig_status find_candidate(const struct outermost *self, struct candidate *candidate,
                                   lbeig_error *error) {
    const bool withheld = threads_withhold(0);
    const lbeig_status status =
        exclusion_find_candidate(&self->record, self->discs.found, self->discs.found_count,
                                 radius_wanted(self), candidate, error);
    threads_release(withheld);
    return status;
}

static lbeig_status run(struct outermost *self, lbeig_error *error) {
    const struct linop *op = self->routed->search.op;
    TRY(record_init(&self->record, op, error));
    TRY(march_on(self, error));
    const double power = power_expected(op, self->routed->strategy.count, self->record.steps,
                                        record_survivors(&self->record));
    self->most_seconds = fmax(route_power_seconds(self->routed, power),
                              BUDGET_IN_DISCS * usual_disc_seconds(self->routed));
    for (;;) {
        struct candidate candidate;
        TRY(find_candidate(self, &candidate, error));
        if (candidate.kind == NO_CANDIDATE) {
            break;
        }
        TRY(search_or_march(self, candidate, error));
    }
    return discs_hand_over(&self->discs, radius_wanted(self), self->request->with_bounds, error);
}

/* A short march shows whether a power would be short enough to be the quicker. */
static lbeig_status is_worthwhile(const struct routed_search *routed, bool *worthwhile,
                                  lbeig_error *error) {
    const struct search *search = &routed->search;
    const lbeig_route asked = search->solver->route;
    const double bytes = USUAL_DISCS * cost_at(routed, 1).bytes;
    const double seconds =
        2 * USUAL_DISCS * usual_disc_seconds(routed) + FIT_SECONDS * pow(FEWEST_SNAPSHOTS, 3);
    *worthwhile = (asked == LBEIG_AUTO || asked == LBEIG_SHIFT_INVERT) && memory_fits(bytes) &&
                  (asked == LBEIG_AUTO ? seconds < route_dense_seconds(search->op)
                                       : seconds < PATIENCE_SECONDS);
    if (!*worthwhile || asked == LBEIG_SHIFT_INVERT) {
        return LBEIG_OK;
    }
    const double fixed = route_power_seconds(routed, 0);
    const double break_even = (seconds - fixed) / (route_power_seconds(routed, 1) - fixed);
    bool is_short = false;
    if (break_even > 0) {
        TRY(power_is_short(search->op, search->solver, routed->strategy.count,
                           fmin(break_even, LONGEST_POWER), &is_short, error));
    }
    *worthwhile = !is_short;
    return LBEIG_OK;
}

lbeig_status outermost_find(struct routed_search *routed, const struct outermost_request *request,
                            bool *is_found, lbeig_error *error) {
    *is_found = false;
    bool worthwhile = false;
    if (routed->strategy.inverter.create && !routed->search.op->team &&
        routed->search.op->order >= LEAST_ORDER) {
        TRY(is_worthwhile(routed, &worthwhile, error));
    }
    if (!worthwhile) {
        return LBEIG_OK;
    }
    struct outermost self = {.routed = routed, .request = request, .discs.routed = routed};
    const lbeig_status status = run(&self, error);
    discs_release(&self.discs);
    record_release(&self.record);
    *is_found = status == LBEIG_OK;
    if (*is_found) {
        routed->route = LBEIG_SHIFT_INVERT;
        return LBEIG_OK;
    }
    search_release(&routed->search);
    return status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status;
}

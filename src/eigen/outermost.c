#include "eigen/outermost.h"

#include "base/threads.h"

#include <float.h>
#include <math.h>

/* A smaller operator has no room for the subspaces of the discs. */
#define LEAST_ORDER 300

/* ARPACK is asked for twice as many pairs as there are candidates, and two more. It takes about
 * three solves for each, of which half converge. A cluster usually has about four candidates. */
#define SOLVES_PER_PAIR 3
#define USUAL_CANDIDATES 4

/* Lengths in the plane, in units of 1 / steps, which is what the march resolves. A candidate is
 * sought only once its error is below the first, or twice that on the real axis. A shift lies
 * inside it by the second, and is real if it lies within the third of the axis. */
#define RESOLVED_ERROR 1.5
#define SHIFT_DEPTH 0.4
#define NEAR_AXIS 2

/* A mode that grows is sought early once it is placed within this error, and no mode is sought by a
 * power before. If it is alone, its shift lies as near. */
#define PINPOINTED_ERROR 0.02

/* A power is this share of the march, its subspace has so many spare vectors, and its overhead is
 * so many marches. */
#define POWERS_PER_MARCH 12
#define POWER_SPARE 24
#define POWER_OVERHEAD 1.5

/* Finding so many candidates helps the bound about as much as doubling the march does. */
#define CANDIDATES_PER_DOUBLING 6

/* What has faded by more factors e than this is hidden by the errors of the neutral modes' vectors.
 */
#define MOST_FADING 20

/* There are usually clusters at 1 and at -1, and the march costs as much as their discs. */
#define USUAL_DISCS 2

/* The fits of exclusion.h to n snapshots take about FIT_SECONDS n^3. Within its bounds, n is chosen
 * so that this is a share of the time that marching them takes. */
#define FIT_SECONDS 3e-8
#define FIT_SHARE 0.3
#define FEWEST_SNAPSHOTS 40
#define MOST_SNAPSHOTS 240

/* Taking a snapshot costs about so many steps. */
#define SNAPSHOT_STEPS 20

/* The search may cost as much as ARPACK would with a power, or so many discs. */
#define BUDGET_IN_DISCS 30
#define MOST_STEPS 1e8

/* The march starts with this share of its usual length, so that quick growth is seen early. From
 * the second share on it takes the rest at once if it has seen nothing, since a long stretch rules
 * out most. */
#define FIRST_SHARE (1. / 32)
#define LAST_SHARE 0.2

/* Before a power, the march usually takes this share of the time that ARPACK would. Without
 * shift-invert it is left out if a short power costs less than so many fits. */
#define POWER_SHARE 0.03
#define FEWEST_FITS 100
#define SHORT_POWER 200

/* Snapshots are slid along until the march is so many times as long as they span. */
#define LONGEST_SLIDE 3.4

/* A candidate plainly grows if the march has amplified it by so many factors e. */
#define PLAIN_GROWTH 2

static lbeig_status give_up(lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED, "the march has not ruled out other modes in time");
}

/* ---- Costs ---- */

static struct linop_cost cost_at(const struct routed_search *routed, double complex shift) {
    struct linop_cost cost =
        routed->strategy.inverter.cost(routed->strategy.inverter.context, shift);
    cost.apply_seconds += ITERATION_SECONDS * (double)linop_length(routed->search.op);
    return cost;
}

static int pairs_for(int candidates) {
    return 2 * candidates + 2;
}

static double usual_disc_seconds(const struct routed_search *routed) {
    const struct linop_cost cost = cost_at(routed, 1);
    return cost.setup_seconds + SOLVES_PER_PAIR * pairs_for(USUAL_CANDIDATES) * cost.apply_seconds;
}

static double least_fit_seconds(void) {
    return FIT_SECONDS * pow(FEWEST_SNAPSHOTS, 3);
}

/* By the modes that survive the march so far, unless it has grown. */
static double power_seconds(const struct outermost *self) {
    const struct linop *op = self->routed->search.op;
    if (self->record.steps == 0) {
        return route_power_seconds(self->routed, SHORT_POWER);
    }
    const double survivors = fmin(self->record.survivors, (double)linop_whole_order(op));
    return route_power_seconds(self->routed, power_expected(op, self->routed->strategy.count,
                                                            self->record.steps, survivors));
}

/* Before shift-invert, and before any search. */
static double inverse_march_seconds(const struct outermost *self) {
    return self->can_invert ? USUAL_DISCS * self->usual_disc_seconds : INFINITY;
}

static double usual_march_seconds(const struct outermost *self) {
    return fmin(inverse_march_seconds(self), POWER_SHARE * power_seconds(self));
}

/* ---- The march ---- */

static bool is_placed_within(const struct outermost *self, double error) {
    return self->candidate.kind == PLACED && self->candidate.error * self->record.steps <= error;
}

static bool seems_to_grow(const struct outermost *self) {
    return self->candidate.kind == PLACED &&
           (cabs(self->candidate.z) - 1) * self->record.steps >= PLAIN_GROWTH;
}

bool outermost_shows_growth(const struct outermost *self) {
    return self->is_open && is_placed_within(self, PINPOINTED_ERROR) && seems_to_grow(self);
}

double outermost_seeming_growth(const struct outermost *self) {
    const bool seems =
        self->is_open && seems_to_grow(self) && is_placed_within(self, RESOLVED_ERROR);
    return seems ? cabs(self->candidate.z) : 0;
}

bool outermost_hints_at_growth(const struct outermost *self) {
    return outermost_is_scouting(self) && seems_to_grow(self);
}

bool outermost_is_scouting(const struct outermost *self) {
    return self->is_open && M_SQRT2 * self->march_seconds < usual_march_seconds(self);
}

static double next_stretch(const struct outermost *self) {
    const double usual = usual_march_seconds(self), done = self->march_seconds;
    const double least =
        fmax(least_fit_seconds() / FIT_SHARE,
             FEWEST_SNAPSHOTS * SNAPSHOT_STEPS * linop_seconds(self->routed->search.op));
    const double rest = inverse_march_seconds(self) - done;
    const bool is_blind =
        self->radius == 0 && !is_placed_within(self, RESOLVED_ERROR) && !seems_to_grow(self);
    const bool is_last = is_blind && done >= LAST_SHARE * inverse_march_seconds(self);
    return fmax(done, is_last ? rest : fmin(fmax(FIRST_SHARE * usual, least), usual));
}

/* Growth parts a mode from the others exponentially, so a little more of the same march will do. */
static bool may_slide(const struct outermost *self) {
    const struct record *record = &self->record;
    const bool is_near = outermost_seeming_growth(self) > 0 ||
                         (self->radius - 1) * record->steps >= 2 * PLAIN_GROWTH;
    return is_near && record->steps < LONGEST_SLIDE * record->count * record->stride &&
           self->discs.found_count <= self->other_vectors;
}

/* Doubles the march, as a rule. An odd stride keeps z = 1 and z = -1 apart. */
static lbeig_status march_on(struct outermost *self, lbeig_error *error) {
    const struct search *search = &self->routed->search;
    if (may_slide(self)) {
        const int count = self->record.count / 2;
        self->march_seconds += count * self->record.stride * linop_seconds(search->op);
        return record_slide(&self->record, search->solver, count, error);
    }
    const double seconds = next_stretch(self);
    const double steps = seconds / linop_seconds(search->op);
    if (self->record.steps + steps > MOST_STEPS) {
        return give_up(error);
    }
    const double affordable = fmin(cbrt(FIT_SHARE * seconds / FIT_SECONDS), steps / SNAPSHOT_STEPS);
    const int count = (int)fmin(fmax(affordable, FEWEST_SNAPSHOTS), MOST_SNAPSHOTS);
    self->march_seconds += seconds;
    self->other_vectors = 2 * self->discs.found_count + count / 2;
    return record_take(&self->record, search->solver, count, (int)(steps / count) | 1,
                       self->other_vectors, error);
}

static lbeig_status find_candidate(struct outermost *self, lbeig_error *error) {
    const struct discs *discs = &self->discs;
    const bool withheld = threads_withhold(0);
    const lbeig_status status = exclusion_find_candidate(
        &self->record, discs->found, discs->found_count, self->radius, &self->candidate, error);
    threads_release(withheld);
    TRY(status);
    double outermost = 0, ceiling = self->candidate.ceiling, second = ceiling;
    for (int i = 0; i < discs->found_count; i++) {
        outermost = fmax(outermost, cabs(discs->found[i]->z));
    }
    for (int i = 0; i < discs->found_count; i++) {
        const double modulus = cabs(discs->found[i]->z);
        ceiling = fmax(ceiling, modulus + discs->found[i]->residual);
        second = fmax(second, modulus < outermost - self->request.tie ? modulus : 0);
    }
    self->ceiling = fmin(self->ceiling, ceiling);
    self->second_ceiling = fmin(self->second_ceiling, second);
    self->rate = self->record.rate;
    return LBEIG_OK;
}

static lbeig_status scout(struct outermost *self, lbeig_error *error) {
    TRY(march_on(self, error));
    return find_candidate(self, error);
}

/* ---- Brief searches ---- */

/* One round the candidate, and what it will cost. */
struct local_search {
    struct search *disc; /* that serves it; NULL for a new one */
    struct transform transform;
    int pairs, spare;
    struct wanted_gain wanted;
    double seconds;
};

static struct local_search plan_inverse(struct outermost *self) {
    const struct candidate candidate = self->candidate;
    const double resolution = 1. / self->record.steps;
    double complex z = candidate.z;
    if (!self->routed->search.op->is_complex && cimag(z) < NEAR_AXIS * resolution) {
        z = creal(z);
    }
    struct search *disc = discs_nearest(&self->discs, z, CLUSTER_WIDTH * resolution);
    struct local_search local = {disc, .transform.shift = z * (1 - SHIFT_DEPTH * resolution),
                                 .pairs = pairs_for(candidate.count), USUAL_SPARE};
    if (!disc && outermost_shows_growth(self) && candidate.count == 1) {
        local.transform.shift = z * (1 + PINPOINTED_ERROR * resolution);
        local.pairs = 1;
    }
    if (disc) {
        /* It adds at least half to the work done there, or a dense cluster would never yield. */
        local.pairs = (int)fmax(local.pairs, (double)disc->applications / (2 * SOLVES_PER_PAIR));
        local.transform.shift = disc->transform.shift;
    }
    const struct linop_cost cost = cost_at(self->routed, local.transform.shift);
    local.seconds =
        SOLVES_PER_PAIR * (local.pairs + 1) * cost.apply_seconds + (disc ? 0 : cost.setup_seconds);
    return local;
}

/* The march has brought the candidate's residual from about 1 to its error, in units of the
 * resolution. A power goes on at that rate, and takes longer for its margin and its left vectors.
 * It also seeks all modes that the march cannot tell from the candidate by their moduli, and the
 * next if those may be neutral. */
static struct local_search plan_power(const struct outermost *self) {
    const double steps = self->record.steps, error = self->candidate.error * steps;
    const double modulus = cabs(self->candidate.z);
    const int power = (int)(steps / POWERS_PER_MARCH) | 1;
    const double marches =
        fmax(log(search_tolerance(self->routed->search.solver) * steps) / log(error), 1) +
        POWER_OVERHEAD;
    const bool may_be_neutral =
        self->radius == 0 && fabs(modulus - 1) <= self->candidate.error + self->request.tie;
    return (struct local_search){.transform.filter = polynomial_power(0, 1 / modulus, power),
                                 .pairs = self->discs.found_count + 1,
                                 POWER_SPARE,
                                 {exp(-power / steps), may_be_neutral},
                                 marches * self->march_seconds};
}

/* Its time is infinite if the march has not placed the candidate well enough for any. */
static struct local_search plan_local_search(struct outermost *self) {
    const struct search *search = &self->routed->search;
    const bool is_real =
        cimag(self->candidate.z) * self->record.steps < NEAR_AXIS && !search->op->is_complex;
    const bool is_due = M_SQRT2 * self->march_seconds >= inverse_march_seconds(self) &&
                        is_placed_within(self, is_real ? 2 * RESOLVED_ERROR : RESOLVED_ERROR);
    const struct local_search none = {.seconds = INFINITY};
    const struct local_search inverse =
        self->can_invert && (is_due || outermost_shows_growth(self)) ? plan_inverse(self) : none;
    const struct local_search power =
        is_placed_within(self, PINPOINTED_ERROR) && search->solver->route != LBEIG_SHIFT_INVERT
            ? plan_power(self)
            : none;
    return inverse.seconds < power.seconds ? inverse : power;
}

/* A mode that grows and does not count would drown the others in rounding, and is kept out of the
 * marched state. */
static lbeig_status take_in_found(struct outermost *self, lbeig_error *error) {
    const struct outermost_request *request = &self->request;
    double radius = request->least_radius;
    for (int i = 0; i < self->discs.found_count; i++) {
        const struct eigenpair *pair = self->discs.found[i];
        bool counts = false;
        TRY(cabs(pair->z) > radius ? request->counts(request->context, pair, &counts, error)
                                   : LBEIG_OK);
        radius = counts ? cabs(pair->z) : radius;
        if (cabs(pair->z) > fmax(radius, 1 + PINPOINTED_ERROR / self->record.steps)) {
            TRY(record_deflate(&self->record, pair, error));
        }
    }
    self->radius = fmax(radius - request->tie, 0);
    return LBEIG_OK;
}

static lbeig_status run_local_search(struct outermost *self, struct local_search local,
                                     lbeig_error *error) {
    self->disc_seconds += local.seconds;

    if (!local.disc) {
        TRY(discs_open(&self->discs, local.transform, &local.disc, error));
    }
    local.disc->spare = local.spare;
    local.disc->wanted = local.wanted;
    const int before = self->discs.found_count;
    TRY(discs_extend(&self->discs, local.disc, self->record.state, local.pairs, error));
    TRY(take_in_found(self, error));
    const bool is_fruitless = self->discs.found_count == before;
    if (is_fruitless && self->ceiling < self->request.circle) {
        return give_up(error);
    }
    const bool sketches_are_full = self->discs.found_count > self->other_vectors;
    const bool is_stuck = is_fruitless && self->disc_seconds > self->march_seconds / 2;
    return sketches_are_full || is_stuck ? march_on(self, error) : LBEIG_OK;
}

/* ---- Both in turn ---- */

/* By how many factors e the modes at the radius have faded beside the marched state, after so many
 * steps. */
static double fading_after(const struct outermost *self, double steps) {
    return self->radius > 0 ? (self->record.rate - log(self->radius)) * steps : 0;
}

/* A candidate is sought if no march could rule it out, or if that costs less than marching on. */
static lbeig_status search_or_march(struct outermost *self, lbeig_error *error) {
    const struct candidate candidate = self->candidate;
    const struct local_search local = plan_local_search(self);
    const bool is_unavoidable = cabs(candidate.z) - candidate.error >= self->radius ||
                                fading_after(self, self->record.steps) > MOST_FADING;
    const bool pays =
        self->disc_seconds + local.seconds / 2 <= self->march_seconds &&
        CANDIDATES_PER_DOUBLING * local.seconds <= candidate.count * self->march_seconds;
    return isfinite(local.seconds) && (is_unavoidable || pays)
               ? run_local_search(self, local, error)
               : march_on(self, error);
}

/* Modes at the radius have faded into the rounding of the neutral ones, and no march will show
 * them. */
static bool has_lost_sight(const struct outermost *self) {
    return self->candidate.kind == UNPLACED &&
           fading_after(self, self->record.first) > -log(DBL_EPSILON);
}

static lbeig_status run(struct outermost *self, lbeig_error *error) {
    TRY(take_in_found(self, error));
    if (self->record.steps == 0) {
        TRY(scout(self, error));
    } else if (self->radius > 0) {
        TRY(find_candidate(self, error));
    }
    const double most_seconds =
        fmax(power_seconds(self), BUDGET_IN_DISCS * self->usual_disc_seconds);
    while (self->candidate.kind != NO_CANDIDATE) {
        TRY(self->march_seconds + self->disc_seconds > most_seconds || has_lost_sight(self)
                ? give_up(error)
                : search_or_march(self, error));
        TRY(find_candidate(self, error));
    }
    self->routed->route = self->can_invert ? LBEIG_SHIFT_INVERT : LBEIG_ARNOLDI;
    return discs_hand_over(&self->discs, self->radius, self->request.with_bounds, error);
}

static bool inverts_in_time(const struct routed_search *routed) {
    const lbeig_route asked = routed->search.solver->route;
    if (!routed->strategy.inverter.create || routed->search.op->team ||
        (asked != LBEIG_AUTO && asked != LBEIG_SHIFT_INVERT)) {
        return false;
    }
    const double seconds = 2 * USUAL_DISCS * usual_disc_seconds(routed) + least_fit_seconds();
    return memory_fits(USUAL_DISCS * cost_at(routed, 1).bytes) &&
           seconds <
               (asked == LBEIG_AUTO ? route_dense_seconds(routed->search.op) : PATIENCE_SECONDS);
}

lbeig_status outermost_init(struct outermost *self, struct routed_search *routed,
                            lbeig_error *error) {
    const struct linop *op = routed->search.op;
    *self = (struct outermost){routed, .discs.routed = routed, .ceiling = INFINITY, INFINITY};
    if (linop_mean_order(op) < LEAST_ORDER) {
        return LBEIG_OK;
    }
    self->can_invert = inverts_in_time(routed);
    self->usual_disc_seconds = self->can_invert ? usual_disc_seconds(routed) : 0;
    self->is_open = self->can_invert || (route_first(routed) == LBEIG_ARNOLDI &&
                                         power_seconds(self) > FEWEST_FITS * least_fit_seconds());
    return self->is_open ? record_init(&self->record, op, error) : LBEIG_OK;
}

void outermost_release(struct outermost *self) {
    discs_release(&self->discs);
    record_release(&self->record);
    self->is_open = false;
}

/* Giving up is no failure. */
static lbeig_status close_unless_ok(struct outermost *self, lbeig_status status) {
    if (status != LBEIG_OK) {
        outermost_release(self);
        search_release(&self->routed->search);
    }
    return status == LBEIG_NOT_CONVERGED ? LBEIG_OK : status;
}

lbeig_status outermost_scout(struct outermost *self, lbeig_error *error) {
    return close_unless_ok(self, scout(self, error));
}

lbeig_status outermost_find(struct outermost *self, const struct outermost_request *request,
                            bool *is_found, lbeig_error *error) {
    self->request = *request;
    TRY(self->is_open ? close_unless_ok(self, run(self, error)) : LBEIG_OK);
    *is_found = self->is_open;
    outermost_release(self);
    return LBEIG_OK;
}

/* A search that has outlasted its plan is taken to need half as much again. */
struct effort outermost_effort(const struct outermost *self) {
    const struct search *search = &self->routed->search;
    const double marched = self->march_seconds + self->disc_seconds;
    const double power = polynomial_degree(&search->transform.filter);
    const double spent = marched + (double)search->applications * power * linop_seconds(search->op);
    const double planned =
        !self->is_open     ? marched + route_power_seconds(self->routed, fmax(power, SHORT_POWER))
        : self->can_invert ? 2 * usual_march_seconds(self)
                           : route_power_seconds(self->routed, SHORT_POWER);
    return (struct effort){spent, fmax(planned - spent, spent / 2)};
}

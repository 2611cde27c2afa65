#include "study/march/monitor.h"

#include "study/march/start.h"

#define USUAL_TOLERANCE 1e-6

/* A window is this share of the time so far, and lets sound cross the box and return. */
#define WINDOW_SHARE 8
#define WINDOW_CROSSINGS 4
#define LEAST_WINDOW 64

/* Rhythms are sought in this share of the run, if so many samples reach back that far. */
#define RHYTHM_SHARE 3
#define MOST_SAMPLES 8192

/* Samples follow a signal well if it moves by this share of its swing between two: a sine then has
 * 60 to a period. But they come no more often than sound crosses this share of the box, nor than
 * once in so many steps, since each ends a block of steps. */
#define WANTED_JUMP 0.05
#define SAMPLED_SHARE 8
#define LONGEST_LEAST_INTERVAL 32

/* A regular oscillation may have so many all the same, for its harmonics. */
#define CYCLE_SAMPLES 128

/* The noise of a nudge, over the tolerance. An orbit repeats less closely, and gets this share of
 * the scale. */
#define NUDGE 100
#define ORBIT_NUDGE 1e-3

/* The samples of a steady flow, which hold its staggered modes, may range over so many tolerances.
 */
#define STAGGERED_RANGE 1000

/* The scale of a state that has never moved. */
#define SCALE_AT_REST 1e-3

/* A sum of populations has so many roundings of the largest in it, after many steps. */
#define SIGNAL_ROUNDINGS 1000

/* A caller's step, which may be in floats, has so many of its own. */
#define OWN_ROUNDINGS 30

/* A staggered mode that a wall excites has less than this share of the scale. */
#define LARGEST_FLIP 0.1

/* The future of a drive is tried at so many places and times in all, and at so many times at least.
 * It may depart from its past by this share of its range. */
#define DRIVE_TRIALS 4e6
#define FEWEST_DRIVE_TIMES 1e4
#define DRIVE_SLACK 0.01

/* After a nudge, a steady run goes on to this multiple of its time, unless the noise has died. */
#define NUDGED_LIFE 3

static long even_within(double steps, long least, long most) {
    return (long)fmax(fmin(steps, (double)most), (double)least) / 2 * 2;
}

static int width_of(const struct monitor *self) {
    return self->compared + 3;
}

static void open_window(struct monitor *self) {
    const long time = self->stepper->time;
    const double least =
        fmax(WINDOW_CROSSINGS * longest_side(&self->stepper->model->domain), LEAST_WINDOW);
    memcpy(self->least[1], self->least[0], sizeof *self->least);
    memcpy(self->most[1], self->most[0], sizeof *self->most);
    for (int i = 0; i < MOST_SIGNALS; i++) {
        self->least[0][i] = self->most[0][i] = NAN;
    }
    self->window_start = time;
    self->window_end = time + (long)fmax((double)(time - self->begin) / WINDOW_SHARE, least);
}

static void widen(struct monitor *self, int signal, double value) {
    self->least[0][signal] = fmin(self->least[0][signal], value);
    self->most[0][signal] = fmax(self->most[0][signal], value);
}

/* ---- Probes ---- */

static void place_probes(struct monitor *self) {
    const struct domain *domain = &self->stepper->model->domain;
    uint64_t seed = 1;
    for (int i = 0; i < PROBES; i++) {
        size_t cell = (size_t)((random_uniform(&seed) + 1) / 2 * (double)domain->cells);
        while (!cell_is_fluid(domain->cell[cell % domain->cells])) {
            cell++;
        }
        self->probes[i] = cell % domain->cells;
    }
}

/* Walls may leak mass from a steady flow. So a fluid shows its velocity, and its density beside the
 * mean of the probes. Like a density, other moments count as speeds in lattice units. */
static void to_signals(struct monitor *self, double *values) {
    const struct collision *collision = &self->stepper->model->collision;
    const int count = collision->lattice->conserved;
    const int flowing = collision->lattice->fluid_q > 0 ? 1 + collision->lattice->dimension : 0;
    double mean = 0;
    for (int i = 0; i < self->compared; i++) {
        mean += i % count == 0 ? values[i] / PROBES : 0;
        self->floor = fmax(self->floor, SIGNAL_ROUNDINGS * DBL_EPSILON * fabs(values[i]));
        self->scale = i % count < flowing ? self->scale : fmax(self->scale, fabs(values[i]));
    }
    for (double *probe = values; flowing > 0 && probe < values + self->compared; probe += count) {
        const double inertia = collision_inertia(collision, collision->conserved[0] + probe[0]);
        for (int m = 1; m < flowing; m++) {
            probe[m] = (collision->conserved[m] + probe[m]) / inertia;
        }
        probe[0] = (probe[0] - mean) / inertia;
    }
}

static lbeig_status read_probes(struct monitor *self, double *values, lbeig_error *error) {
    const struct stepper *stepper = self->stepper;
    const struct lattice *lattice = &stepper->model->lattice;
    for (int i = 0; i < PROBES; i++) {
        const bool is_own = sector_owns(&stepper->sector, self->probes[i]);
        double f[MAX_Q];
        for (int j = 0; j < lattice->q; j++) {
            f[j] = is_own ? *stepper_at(stepper, 0, self->probes[i], j) : 0;
        }
        for (int m = 0; m < lattice->conserved; m++) {
            values[i * lattice->conserved + m] = short_dot(lattice->q, lattice->invariant[m], f);
        }
    }
    TRY(team_sum(stepper->model->team, values, (size_t)self->compared, error));
    to_signals(self, values);
    return LBEIG_OK;
}

static double *latest(const struct monitor *self) {
    return self->record + (self->count - 1) * (size_t)width_of(self);
}

/* Keeps every `stride`th of the latest samples, so many in all. */
static void keep_samples(struct monitor *self, size_t count, size_t stride) {
    const size_t width = (size_t)width_of(self), first = self->count - 1 - (count - 1) * stride;
    for (size_t i = 0; i < count; i++) {
        memmove(self->record + i * width, self->record + (first + i * stride) * width,
                width * sizeof *self->record);
    }
    self->count = count;
}

static lbeig_status take_sample(struct monitor *self, lbeig_error *error) {
    if (self->count == MOST_SAMPLES) {
        keep_samples(self, MOST_SAMPLES / 2, 1);
    }
    self->count++;
    double *values = latest(self);
    TRY(read_probes(self, values, error));
    for (int i = 0; i < self->compared; i++) {
        widen(self, i, values[i]);
    }
    return stepper_body_force(self->stepper, values + self->compared, error);
}

/* Takes one step, adds half of it to the latest means, and gives the most that a probe has changed
 * by since the last sample. */
static lbeig_status step_and_compare(struct monitor *self, double *change, lbeig_error *error) {
    double values[MOST_SIGNALS] = {0};
    struct observation seen;
    TRY(stepper_advance(self->stepper, 1, error));
    TRY(stepper_observe(self->stepper, &seen, error));
    TRY(read_probes(self, values, error));
    values[self->compared] = seen.fingerprint;
    short_add(self->compared + 1, 0.5, values, self->means[0]);
    short_add(self->compared, -1, latest(self), values);
    *change = vector_largest((size_t)self->compared, values);
    return LBEIG_OK;
}

/* The last interval of a window starts with two single steps, which show what samples miss. */
lbeig_status monitor_advance(struct monitor *self, lbeig_error *error) {
    struct stepper *stepper = self->stepper;
    const long next = stepper->time + self->interval;
    if (next > self->end) {
        const bool is_only = stepper->time == self->begin; /* The start has no force of its own. */
        TRY(stepper_advance(stepper, self->end - stepper->time, error));
        self->count -= is_only;
        return is_only ? take_sample(self, error) : LBEIG_OK;
    }
    if (next >= self->window_end || next + self->interval > self->end) {
        memmove(self->means[1], self->means[0], 2 * sizeof *self->means);
        memset(self->means[0], 0, sizeof *self->means);
        self->windows++;
        TRY(step_and_compare(self, &self->flip, error));
        TRY(step_and_compare(self, &self->fine_jump, error));
    }
    TRY(stepper_advance(stepper, next - stepper->time, error));
    return take_sample(self, error);
}

lbeig_status monitor_observe(struct monitor *self, lbeig_sample *sample, lbeig_error *error) {
    const struct lattice *lattice = &self->stepper->model->lattice;
    const long time = self->stepper->time;
    double values[MOST_SIGNALS];
    struct observation seen;
    TRY(stepper_observe(self->stepper, &seen, error));
    TRY(read_probes(self, values, error));
    const int shown = lattice->fluid_q == 0 ? 0 : lattice->dimension > 1 ? 2 : 1;
    *sample = (lbeig_sample){(double)time,  seen.largest_speed, seen.energy, seen.density,
                             values[shown], {NAN, NAN, NAN},    NAN};
    self->scale = fmax(self->scale, seen.largest_speed);
    if ((time - self->begin) % 2 == 0) {
        widen(self, width_of(self), seen.largest_speed);
        widen(self, width_of(self) + 1, seen.fingerprint);
    }
    return time > self->begin ? stepper_body_force(self->stepper, sample->force, error) : LBEIG_OK;
}

lbeig_status monitor_init(struct monitor *self, struct stepper *stepper, const lbeig_run *run,
                          long most_interval, lbeig_error *error) {
    const double crossing = longest_side(&stepper->model->domain);
    *self = (struct monitor){stepper,
                             run->tolerance > 0 ? run->tolerance : USUAL_TOLERANCE,
                             stepper->time,
                             stepper->time + run->steps,
                             .compared = PROBES * stepper->model->lattice.conserved,
                             .range = INFINITY};
    self->interval = even_within(crossing / SAMPLED_SHARE, 2, LONGEST_LEAST_INTERVAL);
    self->most_interval =
        even_within((double)run->steps / LEAST_WINDOW, self->interval, most_interval);
    self->floor = stepper->model->own ? OWN_ROUNDINGS * stepper->model->own->rounding : 0;
    self->least_interval =
        model_depends_on_time(stepper->model, stepper->problem) ? 2 : self->interval;
    self->record = allocate(MOST_SAMPLES * (size_t)width_of(self), sizeof *self->record);
    TRY_ALLOCATED(self->record, error);
    place_probes(self);
    open_window(self);
    open_window(self);
    return take_sample(self, error);
}

void monitor_release(struct monitor *self) {
    free(self->record);
    self->record = NULL;
}

/* ---- The outcome ---- */

static double allowed_change(const struct monitor *self) {
    return fmax(self->tolerance * self->scale, self->floor);
}

static double range_in(const struct monitor *self, bool with_last) {
    double range = 0;
    for (int i = 0; i < MOST_SIGNALS; i++) {
        range = fmax(range, fmax(self->most[0][i], self->most[with_last][i]) -
                                fmin(self->least[0][i], self->least[with_last][i]));
    }
    return range;
}

static double change_in(const struct monitor *self, bool with_last) {
    double change = self->windows > 1 + with_last ? 0 : INFINITY;
    for (int i = 0; i <= self->compared; i++) {
        change = fmax(change, fabs(self->means[0][i] - self->means[1 + with_last][i]));
    }
    return change;
}

static double drive(const struct monitor *self, double time) {
    return drive_at(self->stepper->model, self->stepper->problem, time);
}

static lbeig_range drive_range(const struct monitor *self, long from, long to) {
    const long stride = (long)((double)(to - from) / FEWEST_DRIVE_TIMES) + 1;
    lbeig_range range = {NAN, NAN, NAN};
    for (long time = from; time <= to; time += stride) {
        const double value = drive(self, (double)time);
        range = (lbeig_range){NAN, fmin(range.least, value), fmax(range.most, value)};
    }
    return range;
}

/* Whether what drives the flow will go on as it has since some time: with this period, within the
 * same range, and with all of that range at the end. */
static bool drive_goes_on(const struct monitor *self, long since, double period) {
    const long now = self->stepper->time;
    if (!model_depends_on_time(self->stepper->model, self->stepper->problem) ||
        since < self->stepper->ramp) {
        return since >= self->stepper->ramp;
    }
    const lbeig_range past = drive_range(self, since, now),
                      last = drive_range(self, self->end - (now - since), self->end);
    const double slack = DRIVE_SLACK * (past.most - past.least) + self->tolerance * fabs(past.most);
    const double times =
        fmax(DRIVE_TRIALS / longest_side(&self->stepper->model->domain) / 2, FEWEST_DRIVE_TIMES);
    const long stride = (long)((double)(self->end - now) / times) + 1;
    bool goes_on = last.least <= past.least + slack && last.most >= past.most - slack;
    for (long time = now; goes_on && time < self->end; time += stride) {
        const double value = drive(self, (double)time);
        goes_on = value >= past.least - slack && value <= past.most + slack &&
                  fabs(value - drive(self, (double)time - period)) <= slack;
    }
    return goes_on;
}

/* Only a driven flow can oscillate for ever. Sound in any other may just decay slowly. */
static bool is_driven(const struct stepper *stepper) {
    return model_is_driven(stepper->model) ||
           model_depends_on_time(stepper->model, stepper->problem) ||
           !model_is_posed_fluid(stepper->model);
}

static void adapt_interval(struct monitor *self, double jump) {
    const long least = even_within(self->cycle / CYCLE_SAMPLES, 2, self->least_interval);
    if (jump > 2 * WANTED_JUMP && self->interval > least + least / 2) {
        self->interval =
            even_within((double)self->interval * WANTED_JUMP / jump, least, self->most_interval);
        keep_samples(self, 1, 1);
    } else if (!(jump > WANTED_JUMP / 2) && 2 * self->interval <= self->most_interval) {
        self->interval *= 2;
        keep_samples(self, (self->count + 1) / 2, 2);
    }
}

static void judge_rhythm(struct monitor *self, bool is_settled) {
    const long span = (self->stepper->time - self->begin) / RHYTHM_SHARE,
               samples = span / self->interval + 1;
    const size_t count = is_settled ? 1 : (size_t)fmin((double)samples, (double)self->count);
    const struct signals signals = {latest(self) - (count - 1) * (size_t)width_of(self), count,
                                    width_of(self), self->compared};
    const struct rhythm rhythm = signals_rhythm(&signals);
    const double fine = self->fine_jump * (double)self->interval / 2;
    const bool is_resolved = fine <= 2 * rhythm.jump;
    const bool repeats = is_resolved && !isnan(rhythm.period) && is_driven(self->stepper);
    self->cycle = is_resolved ? rhythm.cycle * (double)self->interval : NAN;
    self->period = repeats ? rhythm.period * (double)self->interval : NAN;
    for (int axis = 0; axis < 3; axis++) {
        self->force[axis] = signals_range(&signals, self->compared + axis, rhythm.from, rhythm.to);
    }
    if (repeats) {
        self->outcome = LBEIG_PERIODIC;
        self->is_final = self->stepper->time - span > self->nudged &&
                         drive_goes_on(self, self->stepper->time - span, self->period);
    }
    adapt_interval(self, is_settled ? 0 : fmax(fine, rhythm.jump) / rhythm.swing);
}

/* What is left of the noise may be below the tolerance, and yet be a mode that grows. */
static bool has_outlived_noise(const struct monitor *self) {
    return self->stepper->time - self->begin >= NUDGED_LIFE * (self->nudged - self->begin) ||
           change_in(self, false) <= allowed_change(self) / NUDGE;
}

void monitor_judge(struct monitor *self, bool is_last) {
    const double allowed = allowed_change(self),
                 range = fmax(range_in(self, is_last), self->fine_jump);
    const bool is_settled =
        change_in(self, is_last) <= allowed && range <= STAGGERED_RANGE * allowed;
    const bool grows = range > self->range && range > allowed / NUDGE;
    self->calm_windows = is_settled && !grows ? self->calm_windows + 1 : 0;
    self->range = range;
    self->outcome = is_settled ? LBEIG_STEADY : LBEIG_UNSTEADY;
    self->is_final = self->calm_windows >= 2 && has_outlived_noise(self) &&
                     drive_goes_on(self, self->window_start, 1);
    judge_rhythm(self, is_settled);
    if (is_settled && self->flip > LARGEST_FLIP * self->scale) {
        self->outcome = LBEIG_PERIODIC;
        self->period = self->cycle = 2;
    }
    open_window(self);
}

double monitor_nudge(struct monitor *self) {
    self->scale = self->scale > 0 ? self->scale : SCALE_AT_REST;
    self->calm_windows = 0;
    self->is_final = false;
    self->nudged = self->stepper->time;
    return self->outcome == LBEIG_STEADY ? NUDGE * allowed_change(self) : ORBIT_NUDGE * self->scale;
}

#include "study/march/blow_up.h"

#include "eigen/solver.h"
#include "study/march/lyapunov.h"
#include "study/march/start.h"

/* The disturbance is surveyed so many times, and towards the end at this share of the time left. */
#define SURVEYS 128
#define CLOSING_SHARE 8

/* The squared second differences of a wave are 4 (1 - cos k)^2 of its energy, and this for one of 8
 * nodes. */
#define LEAST_ROUGHNESS 0.34

/* Grown by the first factor, it is growth. By the second, it has left the other noise behind. */
#define LEAST_GROWTH 10
#define EMERGED_GROWTH 100

struct replay {
    struct stepper *stepper;
    struct lyapunov lyapunov;
    struct monitor monitor;
    const lbeig_run *run;
    lbeig_marched *marched;
    unsigned char *axes; /* [cells] a bit for each axis along which both neighbours are at hand */
    double offset;       /* which joins the logs of the peak across new noise */
    lbeig_sample onset;  /* the last minimum */
    bool has_emerged;    /* since then */
};

struct survey {
    double peak, cell; /* the log of the largest second differences at a node, and that node */
    double roughness;
};

static size_t stride_along(const struct domain *domain, int axis) {
    return (axis > 0 ? (size_t)domain->size[0] : 1) * (axis > 1 ? (size_t)domain->size[1] : 1);
}

static void find_axes(const struct replay *self) {
    const struct sector *sector = &self->stepper->sector;
    const struct domain *domain = &sector->model->domain;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int axis = 0; axis < 3 && cell_is_fluid(domain->cell[at.cell]); axis++) {
            bool has_both = at.x[axis] > 0 && at.x[axis] + 1 < domain->size[axis];
            for (int way = -1; way <= 1 && has_both; way += 2) {
                const size_t cell = at.cell + (size_t)way * stride_along(domain, axis);
                has_both = sector_owns(sector, cell) && cell_is_fluid(domain->cell[cell]);
            }
            self->axes[at.cell - sector->first] |= (unsigned char)(has_both << axis);
        }
    }
}

/* Leaves the sum of the squared second differences, their largest and its cell. */
VECTORISED static void survey_span(const struct replay *self, struct span span, double found[3]) {
    const struct stepper *stepper = self->stepper;
    const size_t count = span.end - span.begin, first = stepper->sector.first + span.begin;
    double rough[MAX_SPAN] = {0};
    for (int axis = 0; axis < stepper->model->lattice.dimension; axis++) {
        const ptrdiff_t stride = (ptrdiff_t)stride_along(&stepper->model->domain, axis);
        double along[MAX_SPAN] = {0};
        for (int j = 0; stepper->model->domain.size[axis] > 2 && j < stepper->model->lattice.q;
             j++) {
            const double *d = stepper_at(stepper, 1, first, j);
            const double scale = 1 / stepper->model->lattice.w[j];
            for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++) {
                const double difference = d[i - stride] - 2 * d[i] + d[i + stride];
                along[i] += scale * difference * difference;
            }
        }
        for (size_t i = 0; i < count; i++) {
            rough[i] += self->axes[span.begin + i] >> axis & 1 ? along[i] : 0;
        }
    }
    found[0] = found[1] = found[2] = 0;
    for (size_t i = 0; i < count; i++) {
        found[0] += rough[i];
        found[2] = rough[i] > found[1] ? (double)(first + i) : found[2];
        found[1] = rough[i] > found[1] ? rough[i] : found[1];
    }
}

static lbeig_status take_survey(const struct replay *self, struct survey *survey,
                                lbeig_error *error) {
    const struct stepper *stepper = self->stepper;
    const struct lbeig_team *team = stepper->model->team;
#pragma omp parallel for num_threads(wavefront_threads(&stepper->schedule.wavefront))
    for (size_t i = 0; i < stepper->grid.span_count; i++) {
        survey_span(self, stepper->grid.spans[i], stepper->partial[i]);
    }
    double sum = 0, peak = 0, energy = 0;
    *survey = (struct survey){0};
    for (size_t i = 0; i < stepper->grid.span_count; i++) {
        sum += stepper->partial[i][0];
        survey->cell = stepper->partial[i][1] > peak ? stepper->partial[i][2] : survey->cell;
        peak = fmax(peak, stepper->partial[i][1]);
    }
    survey->peak = peak;
    TRY(team_largest(team, &survey->peak, error));
    survey->cell = peak == survey->peak ? survey->cell : 0;
    TRY(team_largest(team, &survey->cell, error));
    TRY(team_sum(team, &sum, 1, error));
    TRY(stepper_dot(stepper, 1, 1, &energy, error));
    survey->peak = log(survey->peak) / 2 + self->lyapunov.logs[0];
    survey->roughness = sum / energy;
    return LBEIG_OK;
}

/* It takes a step. */
static lbeig_status describe(struct replay *self, const lbeig_sample *now, size_t cell,
                             lbeig_error *error) {
    const struct domain *domain = &self->stepper->model->domain;
    lbeig_cause *cause = &self->marched->cause;
    const double growth = now->disturbance - self->onset.disturbance;
    const bool has_grown = growth >= log(LEAST_GROWTH);
    lbeig_fields_destroy(cause->fields);
    *cause = (lbeig_cause){has_grown ? self->onset.time : NAN, has_grown ? self->onset.u_max : NAN,
                           .disturbance = {.rate = growth / (now->time - self->onset.time), NAN}};
    int x[3];
    box_position(domain->size, cell, x);
    domain_position(domain, x, (int[3]){0}, 0, cause->position);
    self->has_emerged = true;
    return lyapunov_describe(&self->lyapunov, &cause->disturbance,
                             self->run->keeps_state ? &cause->fields : NULL, error);
}

static lbeig_status follow(struct replay *self, bool is_last, lbeig_error *error) {
    lbeig_marched *marched = self->marched;
    lbeig_sample *now = &marched->history[marched->sample_count++];
    struct survey survey;
    TRY(monitor_observe(&self->monitor, now, error));
    TRY(take_survey(self, &survey, error));
    self->offset = marched->sample_count == 1 ? -survey.peak : self->offset;
    now->disturbance = survey.peak + self->offset;
    const bool is_smooth = survey.roughness < LEAST_ROUGHNESS && !is_last;
    if (is_smooth) {
        lyapunov_reseed(&self->lyapunov);
        TRY(take_survey(self, &survey, error));
        self->offset = now->disturbance - survey.peak;
    }
    if (is_smooth || !(now->disturbance > self->onset.disturbance)) {
        self->onset = *now;
        self->has_emerged = false;
    }
    const bool has_grown = now->disturbance - self->onset.disturbance >= log(EMERGED_GROWTH);
    if (!self->has_emerged && (has_grown || is_last)) {
        return describe(self, now, (size_t)survey.cell, error);
    }
    return is_last ? base_from_stepper(self->stepper, error) : LBEIG_OK;
}

static lbeig_status advance_to(struct replay *self, long time, double nudge, lbeig_error *error) {
    struct stepper *stepper = self->stepper;
    const double nudged_at = self->marched->nudged_at;
    while (stepper->time < time) {
        if ((double)stepper->time == nudged_at) {
            stepper_add_noise(stepper, 0, nudge, NUDGE_SEED);
        }
        double steps = fmin((double)(time - stepper->time), RENORMALISED_STEPS);
        steps = (double)stepper->time < nudged_at ? fmin(steps, nudged_at - (double)stepper->time)
                                                  : steps;
        TRY(stepper_advance(stepper, (long)steps, error));
        TRY(stepper_blew_up(stepper)
                ? FAIL(error, LBEIG_NOT_CONVERGED,
                       "the run did not repeat itself; a "
                       "profile must give the same values whenever it is asked")
                : lyapunov_renormalise(&self->lyapunov, error));
    }
    return LBEIG_OK;
}

static lbeig_status repeat(struct replay *self, double nudge, const lbeig_solver *solver,
                           lbeig_error *error) {
    struct stepper *stepper = self->stepper;
    lbeig_marched *marched = self->marched;
    const long steps = (long)marched->steps, last = stepper->time + steps - 1;
    marched->sample_count = 0;
    for (long next = stepper->time; next <= last;) {
        TRY(advance_to(self, next, nudge, error));
        TRY(team_conclude(stepper->model->team,
                          solver_report(solver, 1 - (double)(last - next) / (double)steps, error),
                          error));
        const bool is_held = (double)next == marched->nudged_at && next < last;
        TRY(is_held ? LBEIG_OK : follow(self, next == last, error));
        next += (long)fmax(fmin((double)steps / SURVEYS, (double)(last - next) / CLOSING_SHARE), 1);
    }
    const double u_max = marched->history[marched->sample_count - 1].u_max;
    marched->u_max = isinf(u_max) ? NAN : u_max;
    return LBEIG_OK;
}

lbeig_status blow_up_explain(struct stepper *stepper, const lbeig_run *run, double nudge,
                             const lbeig_solver *solver, lbeig_marched *marched,
                             lbeig_error *error) {
    SCOPED(free_at) unsigned char *axes = allocate(grid_ring(&stepper->grid), sizeof *axes);
    TRY_ALLOCATED(axes, error);
    struct replay self = {stepper, .run = run, marched, axes, .onset.disturbance = INFINITY};
    find_axes(&self);
    lbeig_status status = monitor_init(&self.monitor, stepper, run, RENORMALISED_STEPS, error);
    status = status == LBEIG_OK ? lyapunov_init(&self.lyapunov, stepper, error) : status;
    status = status == LBEIG_OK ? repeat(&self, nudge, solver, error) : status;
    lyapunov_release(&self.lyapunov);
    monitor_release(&self.monitor);
    return status;
}

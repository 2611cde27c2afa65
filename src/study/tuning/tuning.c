#include "study/tuning/tuning.h"

#include "base/bracket.h"
#include "base/vector.h"
#include "study/tuning/assessor.h"
#include "study/tuning/minimise.h"

#include <string.h>

/* A variable has no effect if it changes a fingerprint or an error by less than this. */
#define LEAST_EFFECT 1e-11

/* Effects are tested at this level of the load: off its easy end, where a fluid may be at rest. */
#define PROBED_LEVEL 0x1p-5

/* A trial of accuracy takes a Stokes error and a verdict. */
#define ACCURACY_WORK 2

/* ---- What the searches for a limit and for accuracy share ---- */

/* So many searches from random points must fail in a row before the best is accepted. */
#define FRUITLESS_STARTS 4

/* The first simplex of a search from afar, in the unit cube. */
#define WIDE_SIMPLEX 0.25

struct tuner {
    const struct tuning_request *request;
    struct tuning *tuning;
    struct assessor assessor;
    int count;      /* of the variables other than a load */
    double reserve; /* the work that is kept back to confirm the result */
    uint64_t random;
};

/* A trial is rounded to this share of its range, or finer. */
#define RESOLUTION 1e-5

/* The search sees the ranges as the unit cube. */
static void tuner_values(const struct tuner *tuner, const double *x, double *values) {
    for (int i = 0; i < tuner->count; i++) {
        const struct variable *variable = &tuner->request->family->variables[i];
        const double range = variable->high - variable->low;
        const double value = round_decimal(variable->low + x[i] * range, RESOLUTION * range);
        values[i] = fmin(fmax(value, variable->low), variable->high);
    }
}

static void tuner_coordinates(const struct tuner *tuner, const double *values, double *x) {
    for (int i = 0; i < tuner->count; i++) {
        const struct variable *variable = &tuner->request->family->variables[i];
        x[i] = fmin(fmax((values[i] - variable->low) / (variable->high - variable->low), 0), 1);
    }
}

static void tuner_random_point(struct tuner *tuner, double *x) {
    for (int i = 0; i < tuner->count; i++) {
        x[i] = (random_uniform(&tuner->random) + 1) / 2;
    }
}

/* Whether the budget is spent, which is then entered in the result. */
static bool tuner_is_spent(const struct tuner *tuner) {
    tuner->tuning->is_cut_short |= tuner->assessor.work + tuner->reserve > tuner->assessor.budget;
    return tuner->tuning->is_cut_short;
}

/* Tuning for the furthest limit of a load. tuning.h gives the method. */

/* A limit is sought as by --critical: in so many intervals, and then to this precision. */
#define INTERVALS 8
#define PRECISION 1e-5

/* A bisection looks at the watched waves alone, and a full search then checks its result. If so
 * many fail that check, each step of the next is a full search. */
#define QUICK_BISECTIONS 3

/* The strides of a climb, in levels. */
#define FIRST_STRIDE 0x1p-5
#define LAST_STRIDE 0x1p-13

/* A new start must be stable this far beyond the best limit to be worth a climb. */
#define WORTHY_GAIN 0x1p-9

/* A level is given up once so many waves have been added to the watch for it. */
#define MOST_EXCHANGES 12

/* A growth rate that varies by less than this share over a simplex will not reach 0. */
#define FLAT_GROWTH 0.01

#define NO_LEVEL (-1.0)

struct climber {
    struct tuner *tuner;
    double level;      /* at which growth is minimised */
    double best_level; /* of the best that a scan has confirmed */
    /* A level below the end of a climb that turned out to be unstable, or NO_LEVEL. Later trials
     * must be stable there too. */
    double lower_level;
};

/* The load at a level, which runs from 0 at its easy end to 1 at its hard one. */
static double load_at(const struct tuning_request *request, double level) {
    if (level <= 0 || level >= 1) {
        return level <= 0 ? request->easy : request->hard;
    }
    const double range = request->hard - request->easy;
    const double load = request->is_geometric
                            ? request->easy * pow(request->hard / request->easy, level)
                            : request->easy + level * range;
    return round_decimal(load, PRECISION / 2 * fabs(request->is_geometric ? load : range));
}

static lbeig_status assess_at(struct tuner *tuner, assess_function *how, double *values,
                              double level, double *growth, lbeig_error *error) {
    values[tuner->count] = load_at(tuner->request, level);
    return how(&tuner->assessor, values, growth, error);
}

/* Moves one end of the bracket to `level`. An end that is not known yet is NO_LEVEL. */
static lbeig_status try_level(struct tuner *tuner, assess_function *how, struct tuned *tuned,
                              double level, struct bracket *bracket, lbeig_error *error) {
    double growth = 0;
    TRY(assess_at(tuner, how, tuned->values, level, &growth, error));
    bracket_take(bracket, level, growth > 0, 0);
    if (growth > 0) {
        memcpy(tuned->doubt, tuner->assessor.doubt, sizeof tuned->doubt);
    }
    return LBEIG_OK;
}

/* Ends at the first unstable level. A viscosity may be unstable at first, and so goes on until one
 * has been stable. */
static lbeig_status scan(struct tuner *tuner, struct tuned *tuned, struct bracket *bracket,
                         lbeig_error *error) {
    *bracket = (struct bracket){.stable = NO_LEVEL, .unstable = NO_LEVEL};
    for (int i = 0; i <= INTERVALS && bracket->unstable == NO_LEVEL; i++) {
        TRY(try_level(tuner, assess_surely, tuned, (double)i / INTERVALS, bracket, error));
        if (bracket->stable == NO_LEVEL && tuner->request->is_geometric && i < INTERVALS) {
            bracket->unstable = NO_LEVEL;
        }
    }
    return LBEIG_OK;
}

static lbeig_status bisect(struct tuner *tuner, struct tuned *tuned, struct bracket *bracket,
                           lbeig_error *error) {
    for (int round = 0; bracket->unstable - bracket->stable > PRECISION; round++) {
        const bool is_quick = round < QUICK_BISECTIONS && assessor_has_shortcut(&tuner->assessor);
        struct bracket trial = *bracket;
        for (double level; !isnan(level = bracket_next(&trial, PRECISION));) {
            TRY(try_level(tuner, is_quick ? assess_quickly : assess_surely, tuned, level, &trial,
                          error));
        }
        bracket->unstable = trial.unstable;
        if (is_quick && trial.stable > bracket->stable) {
            TRY(try_level(tuner, assess_fully, tuned, trial.stable, bracket, error));
        } else {
            bracket->stable = trial.stable;
        }
    }
    return LBEIG_OK;
}

/* The end of the first stable stretch of loads. `known` is a level that is stable, if any is. */
static lbeig_status find_limit(struct tuner *tuner, struct tuned *tuned, double known,
                               struct bracket *bracket, lbeig_error *error) {
    TRY(scan(tuner, tuned, bracket, error));
    if (bracket->stable != NO_LEVEL && bracket->unstable != NO_LEVEL) {
        bracket->stable =
            known < bracket->unstable ? fmax(known, bracket->stable) : bracket->stable;
        TRY(bisect(tuner, tuned, bracket, error));
    }
    tuned->critical = bracket->stable == NO_LEVEL ? NAN : load_at(tuner->request, bracket->stable);
    if (bracket->unstable == NO_LEVEL) {
        tuned->doubt[0] = '\0';
    }
    return LBEIG_OK;
}

/* The larger of the growth rates at the level and at the lower one. */
static lbeig_status assess_point(const struct climber *self, assess_function *how, const double *x,
                                 double *growth, lbeig_error *error) {
    double values[MOST_VARIABLES], at_lower = 0;
    tuner_values(self->tuner, x, values);
    TRY(assess_at(self->tuner, how, values, self->level, growth, error));
    if (self->lower_level != NO_LEVEL && self->lower_level < self->level) {
        TRY(assess_at(self->tuner, how, values, self->lower_level, &at_lower, error));
    }
    *growth = fmax(*growth, at_lower);
    return LBEIG_OK;
}

static lbeig_status watched_growth(void *context, const double *x, double *growth, bool *is_last,
                                   lbeig_error *error) {
    const struct climber *self = context;
    TRY(assess_point(self, assess_quickly, x, growth, error));
    *is_last = tuner_is_spent(self->tuner);
    return LBEIG_OK;
}

/* Moves x to a point that is stable at the level, or else to where it grows least. */
static lbeig_status seek(struct climber *self, double width, double *x, bool *is_stable,
                         lbeig_error *error) {
    const struct minimisation request = {self->tuner->count, watched_growth, self, width,
                                         FLAT_GROWTH};
    *is_stable = false;
    for (int i = 0; i < MOST_EXCHANGES && !*is_stable && !tuner_is_spent(self->tuner); i++) {
        double growth = 0;
        TRY(minimise(&request, x, &growth, error));
        if (growth > 0) {
            break;
        }
        if (assessor_has_shortcut(&self->tuner->assessor)) {
            TRY(assess_point(self, assess_fully, x, &growth, error));
        }
        *is_stable = growth == 0;
    }
    return LBEIG_OK;
}

/* Until a scan has confirmed it, the result holds the stable point at the highest level. */
static void note_progress(const struct climber *self, const double *x) {
    struct tuned *best = &self->tuner->tuning->best;
    *best = (struct tuned){.critical = load_at(self->tuner->request, self->level)};
    tuner_values(self->tuner, x, best->values);
}

/* The stride doubles until a level is out of reach, and is halved from then on. The optimum lies
 * within about the root of the stride, since the limit is flat there. */
static lbeig_status climb(struct climber *self, double *x, double *reached, lbeig_error *error) {
    bool has_failed = false;
    double stride = FIRST_STRIDE;
    while (stride >= LAST_STRIDE && *reached < 1 && !tuner_is_spent(self->tuner)) {
        bool is_stable = false;
        self->level = fmin(*reached + stride, 1);
        TRY(seek(self, fmin(sqrt(stride), WIDE_SIMPLEX), x, &is_stable, error));
        if (is_stable) {
            *reached = self->level;
            note_progress(self, x);
        }
        has_failed = has_failed || !is_stable;
        stride *= has_failed ? 0.5 : 2;
    }
    return LBEIG_OK;
}

/* Climbs from a level at which the result is stable, and keeps what it finds if a scan agrees. */
static lbeig_status climb_and_confirm(struct climber *self, double *x, double level,
                                      const struct tuned *before, lbeig_error *error) {
    struct tuned *best = &self->tuner->tuning->best;
    TRY(climb(self, x, &level, error));
    if (level <= self->best_level) {
        return LBEIG_OK;
    }
    struct tuned found = *best;
    struct bracket bracket;
    TRY(find_limit(self->tuner, &found, level, &bracket, error));
    self->lower_level = bracket.stable < level ? bracket.unstable : self->lower_level;
    *best = bracket.stable > self->best_level ? found : *before;
    self->best_level = fmax(bracket.stable, self->best_level);
    return LBEIG_OK;
}

/* While nothing is stable, a load that may be unstable at first is tried at several levels. */
static lbeig_status try_start(struct climber *self, double *x, int failures, lbeig_error *error) {
    const struct tuned before = self->tuner->tuning->best;
    const double first = self->tuner->request->is_geometric ? (double)failures / INTERVALS : 0;
    bool is_stable = false;
    self->level = self->best_level == NO_LEVEL ? first : fmin(self->best_level + WORTHY_GAIN, 1);
    TRY(seek(self, WIDE_SIMPLEX, x, &is_stable, error));
    if (!is_stable) {
        return LBEIG_OK;
    }
    note_progress(self, x);
    return climb_and_confirm(self, x, self->level, &before, error);
}

static lbeig_status limit_tune(struct tuner *tuner, lbeig_error *error) {
    struct tuning *tuning = tuner->tuning;
    struct bracket bracket;
    TRY(find_limit(tuner, &tuning->start, NO_LEVEL, &bracket, error));
    tuning->best = tuning->start;
    struct climber self = {tuner, .best_level = bracket.stable, .lower_level = NO_LEVEL};
    double x[MOST_VARIABLES];
    tuner_coordinates(tuner, tuning->start.values, x);
    TRY(bracket.stable == NO_LEVEL
            ? try_start(&self, x, 0, error)
            : climb_and_confirm(&self, x, bracket.stable, &tuning->start, error));
    int failures = 0;
    while (failures < FRUITLESS_STARTS && self.best_level < 1 && !tuner_is_spent(tuner)) {
        const double before = self.best_level;
        tuner_random_point(tuner, x);
        TRY(try_start(&self, x, failures + 1, error));
        failures = self.best_level > before ? 0 : failures + 1;
    }
    return LBEIG_OK;
}

/* ---- Tuning for the least error: of the Stokes modes, or a reflection ---- */

/* A search ends when its errors agree to this share. */
#define FLAT_ERROR 1e-4

/* One that lowers the error by less than this share has failed. */
#define WORTHY_SHARE 0.01

/* A simplex stalls against the edge of stability, so one this wide starts again from the best. */
#define NARROW_SIMPLEX 0.03

static lbeig_status largest_error(const lbeig_modes *modes, double *largest, lbeig_error *error) {
    *largest = 0;
    for (int i = 0; i < lbeig_modes_count(modes); i++) {
        const lbeig_mode *mode = lbeig_modes_get(modes, i);
        if (isnan(mode->reference)) {
            return REFUSE(error, "goal",
                          "accuracy needs the continuum value of Stokes mode %d, and none is known "
                          "here; 'lbeig stokes' shows which have a reference",
                          i + 1);
        }
        if (!mode->converged) {
            return FAIL(error, LBEIG_NOT_CONVERGED,
                        "Stokes mode %d did not converge; raise --tol or change --solver", i + 1);
        }
        *largest = fmax(*largest, fabs((mode->gamma - mode->reference) / mode->reference));
    }
    return LBEIG_OK;
}

static lbeig_status largest_reflection(const struct tuning_request *request,
                                       const lbeig_problem *problem, double *largest,
                                       lbeig_error *error) {
    lbeig_reflected reflected[MOST_TUNED_SOUNDS];
    TRY(lbeig_reflection(problem, request->sounds, request->sound_count, reflected, error));
    *largest = 0;
    for (size_t i = 0; i < request->sound_count; i++) {
        *largest = fmax(*largest, reflected[i].reflection);
    }
    return LBEIG_OK;
}

/* The largest reflection, or the largest relative error of the first Stokes modes. */
static lbeig_status find_error(const struct tuning_request *request, const lbeig_solver *solver,
                               const double *values, double *largest, lbeig_error *error) {
    struct member member;
    lbeig_modes *modes = NULL;
    TRY(request->family->member(request->family->context, values, &member, error));
    if (request->sound_count > 0) {
        return largest_reflection(request, &member.problem, largest, error);
    }
    TRY(lbeig_stokes(&member.problem, solver, request->modes, &modes, error));
    const lbeig_status status = largest_error(modes, largest, error);
    lbeig_modes_destroy(modes);
    return status;
}

/* Errors score below 1, and growth above. A trial that is no better than the best needs no verdict,
 * since it can never be the result. */
static lbeig_status try_values(struct tuner *tuner, struct tuned *trial, double *score,
                               lbeig_error *error) {
    struct tuned *best = &tuner->tuning->best;
    double size = 0, growth = 0;
    tuner->assessor.work++;
    TRY(solver_report(&tuner->assessor.solver, 0, error));
    const lbeig_status status =
        find_error(tuner->request, &tuner->assessor.solver, trial->values, &size, error);
    if (ends_search(status)) {
        return status;
    }
    const bool is_better = status == LBEIG_OK && !(size >= best->critical);
    TRY(is_better ? assess_surely(&tuner->assessor, trial->values, &growth, error) : LBEIG_OK);
    growth = status == LBEIG_OK ? growth : NO_VERDICT;
    *score = growth > 0 ? 1 + growth : size / (1 + size);
    if (is_better && growth == 0) {
        trial->critical = size;
        *best = *trial;
    }
    return LBEIG_OK;
}

static lbeig_status score_point(void *context, const double *x, double *score, bool *is_last,
                                lbeig_error *error) {
    struct tuner *tuner = context;
    struct tuned trial = {0};
    tuner_values(tuner, x, trial.values);
    TRY(try_values(tuner, &trial, score, error));
    *is_last = tuner_is_spent(tuner);
    return LBEIG_OK;
}

static lbeig_status accuracy_tune(struct tuner *tuner, lbeig_error *error) {
    struct tuning *tuning = tuner->tuning;
    double x[MOST_VARIABLES], score = 0;
    TRY(try_values(tuner, &tuning->start, &score, error));
    tuner_coordinates(tuner, tuning->start.values, x);
    struct minimisation request = {tuner->count, score_point, tuner, WIDE_SIMPLEX, FLAT_ERROR};
    int failures = 0;
    while (failures < FRUITLESS_STARTS && !tuner_is_spent(tuner)) {
        const double before = tuning->best.critical;
        TRY(minimise(&request, x, &score, error));
        const double after = tuning->best.critical;
        const bool has_gained = !isnan(after) && !(after > (1 - WORTHY_SHARE) * before);
        failures = has_gained ? 0 : failures + 1;
        request.width = has_gained ? NARROW_SIMPLEX : WIDE_SIMPLEX;
        if (has_gained) {
            tuner_coordinates(tuner, tuning->best.values, x);
        } else {
            tuner_random_point(tuner, x);
        }
    }
    return LBEIG_OK;
}

/* ---- Either search ---- */

static bool has_load(const struct tuning_request *request) {
    return request->modes == 0 && request->sound_count == 0;
}

static void start_values(const struct tuning_request *request, double *values) {
    for (int i = 0; i < request->family->count; i++) {
        values[i] = request->family->variables[i].start;
    }
}

static lbeig_status measure(const struct tuning_request *request, const double *values,
                            double *size, lbeig_error *error) {
    return has_load(request) ? family_fingerprint(request->family, values, size, error)
                             : find_error(request, request->family->solver, values, size, error);
}

/* The variable is tried at a few shares of its range. A value that is refused or has no steady
 * state shows an effect too. */
lbeig_status tuning_has_effect(const struct tuning_request *request, int index, bool *has_effect,
                               lbeig_error *error) {
    static const double shares[] = {0.3, 0.7, 0, 1};
    const struct variable *variable = &request->family->variables[index];
    double values[MOST_VARIABLES] = {0}, first = 0, other = 0;
    start_values(request, values);
    if (has_load(request)) {
        values[request->family->count - 1] = load_at(request, PROBED_LEVEL);
    }
    *has_effect = false;
    TRY(measure(request, values, &first, error));
    for (size_t i = 0; i < sizeof shares / sizeof *shares && !*has_effect; i++) {
        values[index] = variable->low + shares[i] * (variable->high - variable->low);
        const lbeig_status status = measure(request, values, &other, error);
        if (ends_search(status)) {
            return status;
        }
        *has_effect = status != LBEIG_OK || fabs(other - first) > LEAST_EFFECT;
    }
    return LBEIG_OK;
}

lbeig_status tuning_run(const struct tuning_request *request, struct tuning *tuning,
                        lbeig_error *error) {
    const bool is_loaded = has_load(request);
    struct tuner tuner = {request, tuning, .count = request->family->count - is_loaded,
                          .reserve = is_loaded ? LIMIT_WORK : ACCURACY_WORK,
                          .random = request->seed};
    *tuning = (struct tuning){.start.critical = NAN};
    start_values(request, tuning->start.values);
    tuning->best = tuning->start;
    assessor_init(&tuner.assessor, request->family, request->budget);
    const lbeig_status status = (is_loaded ? limit_tune : accuracy_tune)(&tuner, error);
    tuning->work = tuner.assessor.work;
    tuning->verdicts = tuner.assessor.verdicts;
    return status;
}

/* The verdict on a half-space: that on its bulk, and then a search over the waves along its side.
 *
 * The modes that grow are counted on a grid of wave vectors. The largest root at each, whether it
 * grows or not, is then followed from the local maxima to their peaks. So a band of growth between
 * two points of the grid is found if its root comes near the circle at one of them. */
#include "base/memory.h"
#include "study/mode_list.h"
#include "study/side/side.h"
#include "study/stability/stability.h"
#include "study/stability/verdict.h"

#include <stdio.h>

/* The intervals of [0, pi]. Those at the ends are halved so many times, since growth often starts
 * from a neutral mode there. */
struct division {
    int intervals, end_halvings;
};

/* By the number of axes along the side: for a verdict, and for a quick trial. */
static const struct division divisions[2][3] = {{{0}, {24, 4}, {12, 2}}, {{0}, {4, 0}, {1, 0}}};

/* Most of a trial's waves have neutral roots, which a wider circle passes faster. */
#define QUICK_BAND 1e-5

/* So many local maxima are climbed, until the step in the wave number is this short. */
#define CLIMBS 4
#define MOST_MOVES 24
#define LAST_STEP 2e-4

/* A step that gains less follows rounding. */
#define LEAST_GAIN (SIDE_BAND / 4)

/* One that decays is given up when no growth is within so many times what the last step lost. */
#define HOPELESS_LOSSES 4

struct wave_root {
    double wave[3];
    double complex z; /* 0 if there is none */
    double spacing;   /* of the grid there */
};

struct side_search {
    const lbeig_question *question;
    lbeig_stability *stability;
    bool is_quick;
    const lbeig_solver *solver;
    struct strip strip;
    int size[3];            /* of the grid */
    struct wave_root *grid; /* [size[1]][size[0]] */
    struct wave_root best;
    struct side_count count; /* there */
};

static void side_search_release(struct side_search *self) {
    strip_release(&self->strip);
    free(self->grid);
}

/* ---- A count ---- */

static void doubt_count(const struct side_search *self, const struct side_count *count) {
    const double *k = self->strip.wave;
    lbeig_error text;
    error_record(&text, LBEIG_NOT_CONVERGED, NULL,
                 count->is_sure ? "a mode of the side grows at k = (%.4g, %.4g, %.4g), but was not "
                                  "found; judge a wide channel"
                                : "roots meet on the unit circle at k = (%.4g, %.4g, %.4g), so the "
                                  "modes of the side cannot be counted; judge a wide channel",
                 k[0], k[1], k[2]);
    verdict_doubt(self->stability, text.message);
}

static lbeig_status count_at(struct side_search *self, struct wave_root *at, lbeig_error *error) {
    struct side_count count;
    strip_set_wave(&self->strip, at->wave);
    TRY(side_count(&self->strip, self->is_quick ? QUICK_BAND : SIDE_BAND, &count, error));
    self->stability->wave_vectors++;
    at->z = count.leading;
    if (!count.is_sure || count.found < count.count) {
        doubt_count(self, &count);
    }
    if (count.found > 0 && cabs(at->z) > cabs(self->best.z)) {
        self->best = *at;
        self->count = count;
    }
    return LBEIG_OK;
}

/* ---- The grid ---- */

static int half_grid_size(struct division division) {
    return division.intervals + 2 * division.end_halvings + 1;
}

/* Point i of [0, pi], and minus that for -i. */
static double wave_number(struct division division, int i) {
    const int last = half_grid_size(division) - 1, from_end = (int)fmin(abs(i), last - abs(i));
    const int whole = from_end - division.end_halvings;
    const double steps = from_end == 0 ? 0 : whole > 0 ? whole : ldexp(1, whole - 1);
    const double near = steps * M_PI / division.intervals;
    return copysign(2 * abs(i) <= last ? near : M_PI - near, i);
}

/* The step is real, so -k has the conjugates of k. A mirror may halve the second axis too. */
static lbeig_status lay_out_grid(struct side_search *self, lbeig_error *error) {
    struct strip *strip = &self->strip;
    const struct division division = divisions[self->is_quick][strip->tangent_count];
    const int axes = strip->tangent_count, half = half_grid_size(division);
    double mirrored[3];
    memcpy(mirrored, strip->wave, sizeof mirrored);
    strip_set_wave(strip, mirrored);
    mirrored[strip->tangents[1]] *= -1;
    const int negative = axes == 2 && !side_is_alike(strip, mirrored) ? half - 2 : 0;
    memcpy(self->size, (int[]){half, axes == 2 ? half + negative : 1, 1}, sizeof self->size);
    self->grid = allocate(box_cells(self->size), sizeof *self->grid);
    TRY_ALLOCATED(self->grid, error);
    int x[3] = {0};
    do {
        struct wave_root *at = &self->grid[box_cell(self->size, x)];
        for (int i = 0; i < axes; i++) {
            const int point = x[i] - i * negative, beside = point + (point > 0 ? -1 : 1);
            at->wave[strip->tangents[i]] = wave_number(division, point);
            at->spacing = fmax(at->spacing,
                               fabs(wave_number(division, point) - wave_number(division, beside)));
        }
    } while (box_next(self->size, x));
    return LBEIG_OK;
}

/* A neutral root is no peak, since the points of the grid crowd round it. */
static bool is_peak(const struct side_search *self, size_t cell) {
    const double height = cabs(self->grid[cell].z);
    int x[3];
    box_position(self->size, cell, x);
    bool is_highest = height > 0 && fabs(height - 1) > SIDE_BAND;
    for (int i = 0; i < 4; i++) {
        int y[3] = {x[0], x[1], 0};
        y[i / 2] += i % 2 ? 1 : -1;
        is_highest = is_highest && (y[i / 2] < 0 || y[i / 2] >= self->size[i / 2] ||
                                    cabs(self->grid[box_cell(self->size, y)].z) <= height);
    }
    return is_highest;
}

/* ---- The peaks ---- */

/* Takes the first step along an axis that gains. Otherwise it returns the most that one loses. */
static double try_steps(struct side_search *self, struct wave_root *at, double step) {
    double loss = 0;
    for (int i = 0; i < 2 * self->strip.tangent_count; i++) {
        struct wave_root trial = *at;
        trial.wave[self->strip.tangents[i / 2]] += i % 2 ? -step : step;
        strip_set_wave(&self->strip, trial.wave);
        trial.z = side_follow(&self->strip, at->z);
        if (cabs(trial.z) > cabs(at->z) + LEAST_GAIN) {
            *at = trial;
            return -1;
        }
        loss = fmax(loss, cabs(at->z) - cabs(trial.z));
    }
    return loss;
}

static lbeig_status climb(struct side_search *self, struct wave_root at, lbeig_error *error) {
    const double goal = fmax(cabs(self->best.z), 1);
    double step = at.spacing / 2;
    for (int moves = 0; step > LAST_STEP && moves < MOST_MOVES;) {
        const double loss = try_steps(self, &at, step);
        moves += loss < 0;
        step = loss < 0 ? step : cabs(at.z) + HOPELESS_LOSSES * loss < goal ? 0 : step / 2;
    }
    return cabs(at.z) > goal + SIDE_BAND ? count_at(self, &at, error) : LBEIG_OK;
}

static lbeig_status climb_peaks(struct side_search *self, lbeig_error *error) {
    double ceiling = INFINITY;
    for (int i = 0; i < CLIMBS; i++) {
        const struct wave_root *highest = NULL;
        for (size_t cell = 0; cell < box_cells(self->size); cell++) {
            const double height = cabs(self->grid[cell].z);
            if (height < ceiling && (!highest || height > cabs(highest->z)) &&
                is_peak(self, cell)) {
                highest = &self->grid[cell];
            }
        }
        TRY(highest ? climb(self, *highest, error) : LBEIG_OK);
        ceiling = highest ? cabs(highest->z) : 0;
    }
    return LBEIG_OK;
}

static lbeig_status search_waves(struct side_search *self, lbeig_error *error) {
    if (self->question->has_wave || self->strip.tangent_count == 0) {
        struct wave_root at = {0};
        memcpy(at.wave, self->question->wave, self->question->has_wave ? sizeof at.wave : 0);
        return count_at(self, &at, error);
    }
    TRY(lay_out_grid(self, error));
    const size_t cells = box_cells(self->size);
    for (size_t cell = 0; cell < cells; cell++) {
        TRY(solver_report(self->solver, (double)cell / (double)cells, error));
        TRY(count_at(self, &self->grid[cell], error));
    }
    return self->is_quick && self->count.found == 0 ? LBEIG_OK : climb_peaks(self, error);
}

/* ---- The verdict ---- */

static lbeig_status list_modes(struct side_search *self, lbeig_modes *list, lbeig_error *error) {
    const lbeig_stability searched = *self->stability;
    *self->stability = verdict_start();
    self->stability->wave_vectors = searched.wave_vectors;
    strip_set_wave(&self->strip, self->best.wave);
    for (int i = 0; i < self->count.found; i++) {
        TRY(side_mode_add(list, &self->strip, self->count.roots[i], error));
        survey_note_last(list, (struct band){.width = NEUTRAL_BAND}, self->stability);
    }
    verdict_finish(self->stability);
    self->stability->side_modes = self->count.count;
    if (searched.verdict == LBEIG_UNKNOWN) { /* Another wave may grow faster. */
        memcpy(self->stability->reason, searched.reason, sizeof searched.reason);
    }
    return LBEIG_OK;
}

/* A list_filler. It leaves the list empty if nothing grows. */
static lbeig_status study(lbeig_modes *list, const void *context, lbeig_error *error) {
    SCOPED(side_search_release) struct side_search self = *(const struct side_search *)context;
    self.solver = &list->solver;
    TRY(self.question->has_wave ? wave_check(list->model, self.question->wave, error) : LBEIG_OK);
    TRY(strip_init(&self.strip, list->model, error));
    self.stability->wave[self.strip.axis] = NAN;
    self.stability->wave_vectors = 0;
    self.stability->side_modes = 0;
    TRY(search_waves(&self, error));
    return self.count.found > 0 ? list_modes(&self, list, error) : LBEIG_OK;
}

lbeig_status half_space_assess(const lbeig_problem *problem, const lbeig_solver *solver,
                               const lbeig_question *question, lbeig_stability *stability,
                               lbeig_modes **modes, lbeig_error *error) {
    if (question->is_physical || question->is_numerical || question->is_any_direction) {
        return REFUSE(error, "domain", "a half-space is judged by all its modes, in one flow");
    }
    TRY(lbeig_problem_check(problem, error));
    lbeig_solver alone;
    TRY(solver_resolve(solver, &alone, error));
    alone.team = NULL;
    const lbeig_problem bulk = half_space_bulk(problem);
    TRY(lbeig_assess(&bulk, &alone, stability, modes, error));
    if (stability->verdict != LBEIG_STABLE) {
        (void)snprintf(stability->leading.place, sizeof stability->leading.place, "in the bulk");
        return LBEIG_OK;
    }
    const struct side_search search = {question, stability, .solver = NULL};
    lbeig_modes *of_side = NULL;
    const lbeig_status status =
        mode_list_run_on(strip_create_model, problem, &alone, study, &search, &of_side, error);
    const bool replaces = status != LBEIG_OK || of_side->count > 0;
    lbeig_modes_destroy(replaces ? *modes : of_side);
    *modes = replaces ? of_side : *modes;
    return status;
}

lbeig_status half_space_try(const lbeig_problem *problem, lbeig_stability *stability,
                            lbeig_error *error) {
    const struct side_search search = {&(lbeig_question){0}, stability, .is_quick = true};
    lbeig_modes *modes = NULL;
    *stability = verdict_start();
    TRY(mode_list_run_on(strip_create_model, problem, NULL, study, &search, &modes, error));
    lbeig_modes_destroy(modes);
    return LBEIG_OK;
}

lbeig_status half_space_radius(const lbeig_problem *problem, const double wave[3], double *radius,
                               lbeig_error *error) {
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(strip_create_model(problem, NULL, &model, error));
    SCOPED(strip_release) struct strip strip = {0};
    TRY(strip_init(&strip, model, error));
    strip_set_wave(&strip, wave);
    struct side_count count;
    TRY(side_count(&strip, SIDE_BAND, &count, error));
    *radius = count.is_sure && count.found == count.count ? fmax(cabs(count.leading), 1) : NAN;
    return LBEIG_OK;
}

/* The stages of the search that waves.h describes. Each makes a list of samples, scores them, and
 * refines the best. */
#include "base/memory.h"
#include "operator/model.h"
#include "study/waves/waves.h"

#include <math.h>
#include <string.h>

/* The maps of wave vectors that keep the moduli of a step's eigenvalues: mirrors and exchanges of
 * axes that commute with the step, and the reversal of all of k, which conjugates the spectrum. */

/* A cube has so many. */
#define MOST_WAVE_MAPS 48

struct wave_group {
    int count;
    struct isometry maps[MOST_WAVE_MAPS];
};

/* The points of a periodic grid are given by components in (-size / 2, size / 2]. */
static inline void wave_map_point(const struct isometry *map, const int size[3], const int x[3],
                                  int image[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const int from = x[map->source[axis]];
        image[axis] = 2 * from == size[axis] ? from : map->sign[axis] * from;
    }
}

/* Plain walls are the same all along an unbounded axis, but need not be alike for two such axes. */
static bool keeps_step(const struct model *model, const struct isometry *map) {
    for (int axis = 0; axis < 3; axis++) {
        const int from = map->source[axis];
        if (from != axis && model->wall_links > 0 && !model->swap[axis][from]) {
            return false;
        }
    }
    return !model->domain.level && !model->base &&
           collision_find_images(&model->collision, map, &(struct images){0});
}

/* Whether the model is the same in a mirror across this unbounded axis. */
static bool wave_is_reversible(const struct model *model, int axis) {
    const struct isometry mirror = isometry_mirror(axis);
    return keeps_step(model, &mirror);
}

static bool moves_only(const struct isometry *map, const bool axes[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (!axes[axis] && (map->source[axis] != axis || map->sign[axis] < 0)) {
            return false;
        }
    }
    return true;
}

static void add_map(struct wave_group *group, const struct isometry *map) {
    for (int i = 0; i < group->count; i++) {
        if (memcmp(&group->maps[i], map, sizeof *map) == 0) {
            return;
        }
    }
    group->maps[group->count++] = *map;
}

/* The maps that keep the wave vectors along these unbounded axes among themselves. */
static void wave_group_find(const struct model *model, const bool axes[3],
                            struct wave_group *group) {
    static const int orders[][3] = {{0, 1, 2}, {1, 0, 2}, {2, 1, 0},
                                    {0, 2, 1}, {1, 2, 0}, {2, 0, 1}};
    group->count = 0;
    for (int code = 0; code < MOST_WAVE_MAPS; code++) {
        struct isometry map, reversed;
        for (int axis = 0; axis < 3; axis++) {
            map.source[axis] = reversed.source[axis] = orders[code / 8][axis];
            map.sign[axis] = code >> axis & 1 ? -1 : 1;
            reversed.sign[axis] = axes[axis] ? -map.sign[axis] : 1;
        }
        const bool is_identity = code == 0;
        if (is_identity || (moves_only(&map, axes) && keeps_step(model, &map))) {
            add_map(group, &map);
            add_map(group, &reversed);
        }
    }
}

/* The maps of `group` that leave a point where it is. */
static void wave_group_fixing(const struct wave_group *group, const int size[3], const int x[3],
                              struct wave_group *fixing) {
    fixing->count = 0;
    for (int i = 0; i < group->count; i++) {
        int image[3];
        wave_map_point(&group->maps[i], size, x, image);
        if (memcmp(image, x, sizeof image) == 0) {
            fixing->maps[fixing->count++] = group->maps[i];
        }
    }
}

/* Whether a point stands for all its images, of which it is the last in the order of x, y and z. */
static bool wave_is_representative(const struct wave_group *group, const int size[3],
                                   const int x[3]) {
    for (int i = 0; i < group->count; i++) {
        int image[3];
        wave_map_point(&group->maps[i], size, x, image);
        const int first = image[0] != x[0] ? 0 : image[1] != x[1] ? 1 : 2;
        if (image[first] > x[first]) {
            return false;
        }
    }
    return true;
}

/* Replaces a wave vector by its representative in [-pi, pi]. */
static void wave_reduce(const struct wave_group *group, double wave[3]) {
    double given[3];
    for (int axis = 0; axis < 3; axis++) {
        given[axis] = wave[axis] = remainder(wave[axis], 2 * M_PI) + 0; /* never -0 */
    }
    for (const struct isometry *map = group->maps; map < group->maps + group->count; map++) {
        double image[3];
        for (int axis = 0; axis < 3; axis++) {
            image[axis] = map->sign[axis] * given[map->source[axis]] + 0;
        }
        const int first = image[0] != wave[0] ? 0 : image[1] != wave[1] ? 1 : 2;
        if (image[first] > wave[first]) {
            memcpy(wave, image, sizeof image);
        }
    }
}

/* ---- The stages ---- */

/* The bulk, whose points cost microseconds, is searched far more finely than a channel. */
static const struct effort {
    int fewest_intervals[4], most_intervals[4]; /* from 0 to pi, by the number of unbounded axes */
    size_t maxima;                              /* of the grid that are refined */
    int local_points;                           /* of a finer grid, each side of a neutral point */
} bulk_effort = {{0, 512, 48, 16}, {0, 4096, 128, 32}, 96, 3},
  walled_effort = {{0, 32, 12, 8}, {0, 96, 20, 8}, 4, 1};

/* Below this damping the maxima narrow like its root, and so does the spacing of the grid. */
#define WEAK_DAMPING 0.1

/* A band of growth is about as wide as the damping that it overcomes, plus this times its rate. */
#define BAND_PER_GROWTH 8

/* A prediction needs eigenvectors, so only one point of the grid in so many along each axis makes
 * one, by the number of axes. It reaches nearly to the next such point, and the best few are
 * refined. */
static const int resonance_stride[] = {0, 1, 4, 2};
#define RESONANCE_REACH 0.9
#define REFINED_RESONANCES 24

/* Two grids surround a neutral point, each this many times finer than the last. */
#define ZOOM 4

/* The shares of the time that have usually passed when stages 1 and 2 end. */
#define GRID_PROGRESS 0.7
#define MAXIMA_PROGRESS 0.9

/* In the bulk a thread takes so many samples at a time, to score them and to refine them. */
#define SCORED_BATCH 64
#define REFINED_BATCH 32

struct grid_search {
    struct wave_step *step;
    const struct effort *effort;
    struct wave_group group;
    double damping;
    int axes, size[3]; /* of the grid; 1 along the other axes */
    double spacing;
    double *scores; /* [cells] */
    size_t count;
    struct wave_sample *samples; /* of which the present stage has `count` */
    size_t capacity;
    double width; /* of the simplices that start from them */
    double progress;
    struct wave_sample best;     /* k = 0 until something grows */
    struct decisive_waves found; /* the neutral waves, and the maxima */
};

static void lay_out_grid(struct grid_search *self) {
    const bool *axes = self->step->axes;
    self->effort = self->step->is_bulk ? &bulk_effort : &walled_effort;
    self->damping = wave_damping(self->step->model);
    self->axes = axes[0] + axes[1] + axes[2];
    const double wanted =
        self->effort->fewest_intervals[self->axes] * sqrt(fmax(WEAK_DAMPING / self->damping, 1));
    /* The multiples of pi / 4 lie on the grid. */
    const int intervals = 4 * (int)(fmin(wanted, self->effort->most_intervals[self->axes]) / 4);
    self->spacing = M_PI / intervals;
    for (int axis = 0; axis < 3; axis++) {
        self->size[axis] = axes[axis] ? 2 * intervals : 1;
    }
    wave_group_find(self->step->model, axes, &self->group);
}

/* The components of a point lie within one period of the grid from 0. */
static size_t cell_of(const struct grid_search *self, const int x[3]) {
    int y[3];
    for (int axis = 0; axis < 3; axis++) {
        y[axis] = x[axis] < 0 ? x[axis] + self->size[axis] : x[axis];
    }
    return box_cell(self->size, y);
}

/* The inverse, with components in (-size / 2, size / 2]. */
static void point_of(const struct grid_search *self, size_t cell, int x[3]) {
    box_position(self->size, cell, x);
    for (int axis = 0; axis < 3; axis++) {
        x[axis] -= 2 * x[axis] > self->size[axis] ? self->size[axis] : 0;
    }
}

/* Lists the points centre + spacing x of a block round x = 0, but only one of those that the group
 * equates. Short waves come first: they are the quickest to decide, and the likeliest to grow. */
static lbeig_status list_block(struct grid_search *self, const struct wave_group *group,
                               const int block[3], const double centre[3], double spacing,
                               lbeig_error *error) {
    int at[3] = {0};
    do {
        const int x[3] = {block[0] / 2 - at[0], block[1] / 2 - at[1], block[2] / 2 - at[2]};
        if (!wave_is_representative(group, self->size, x)) {
            continue;
        }
        TRY_ALLOCATED(
            reserve(&self->samples, &self->capacity, self->count + 1, sizeof *self->samples),
            error);
        struct wave_sample *sample = &self->samples[self->count++];
        *sample = (struct wave_sample){.index = cell_of(self, x)};
        for (int axis = 0; axis < 3; axis++) {
            sample->wave[axis] = centre[axis] + x[axis] * spacing;
        }
    } while (box_next(block, at));
    return LBEIG_OK;
}

static lbeig_status list_grid(struct grid_search *self, lbeig_error *error) {
    self->count = 0;
    return list_block(self, &self->group, self->size, (double[3]){0}, self->spacing, error);
}

typedef lbeig_status batch_function(const struct grid_search *self, struct wave_step *step,
                                    struct wave_sample *samples, size_t count, lbeig_error *error);

struct task {
    const struct grid_search *search;
    batch_function *function;
};

static lbeig_status run_one(void *context, struct wave_step *step, struct wave_sample *sample,
                            lbeig_error *error) {
    const struct task *task = context;
    return task->function(task->search, step, sample, 1, error);
}

/* In parallel, and again in order if that fails, for the message. */
static lbeig_status run_in_bulk(struct grid_search *self, batch_function *function, size_t batch,
                                lbeig_error *error) {
    bool is_done = true;
    TRY(solver_report(self->step->solver, self->progress, error));
#pragma omp parallel for schedule(dynamic) reduction(&& : is_done) if (self->count > batch)
    for (size_t first = 0; first < self->count; first += batch) {
        const size_t count = self->count - first < batch ? self->count - first : batch;
        is_done =
            is_done && function(self, self->step, self->samples + first, count, NULL) == LBEIG_OK;
    }
    for (size_t i = 0; !is_done && i < self->count; i++) {
        TRY(function(self, self->step, self->samples + i, 1, error));
    }
    return LBEIG_OK;
}

/* Applies `function` to every sample, and keeps the best. */
static lbeig_status for_each_sample(struct grid_search *self, batch_function *function,
                                    size_t batch, double progress, lbeig_error *error) {
    TRY(self->step->is_bulk
            ? run_in_bulk(self, function, batch, error)
            : walled_for_each(self->step, run_one, &(struct task){self, function}, self->samples,
                              self->count, (double[]){self->progress, progress}, error));
    for (size_t i = 0; i < self->count; i++) {
        self->best = self->samples[i].score > self->best.score ? self->samples[i] : self->best;
    }
    self->progress = progress;
    return LBEIG_OK;
}

static lbeig_status score(const struct grid_search *self, struct wave_step *step,
                          struct wave_sample *samples, size_t count, lbeig_error *error) {
    (void)self;
    return wave_score(step, samples, count, error);
}

static lbeig_status maximise(const struct grid_search *self, struct wave_step *step,
                             struct wave_sample *samples, size_t count, lbeig_error *error) {
    return simplex_maximise(step, self->width, samples, count, error);
}

/* A stage marks the samples that it has no more use for with a score of -infinity. */
static void drop_marked(struct grid_search *self) {
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        self->samples[kept] = self->samples[i];
        kept += self->samples[i].score > -INFINITY;
    }
    self->count = kept;
}

/* Starts a simplex from each of the `most` best samples. */
static lbeig_status refine(struct grid_search *self, size_t most, double width, double progress,
                           lbeig_error *error) {
    wave_sort(self->samples, self->count);
    self->count = self->count < most ? self->count : most;
    self->width = width;
    TRY(for_each_sample(self, maximise, REFINED_BATCH, progress, error));
    wave_sort(self->samples, self->count);
    for (size_t i = 0; i < self->count; i++) {
        wave_reduce(&self->group, self->samples[i].wave);
        wave_maxima_add(&self->found.maxima, &self->samples[i], self->spacing);
    }
    return LBEIG_OK;
}

/* Neutral points are passed over, since they would hide the maxima beside them. A neighbour of
 * equal score is a mirror image. */
static bool is_local_maximum(const struct grid_search *self, size_t cell) {
    const double here = self->scores[cell];
    const int *size = self->size;
    const int around[3] = {size[0] > 1 ? 3 : 1, size[1] > 1 ? 3 : 1, size[2] > 1 ? 3 : 1};
    int x[3], step[3] = {0};
    point_of(self, cell, x);
    do {
        const int y[3] = {x[0] + step[0] - around[0] / 2, x[1] + step[1] - around[1] / 2,
                          x[2] + step[2] - around[2] / 2};
        const double there = self->scores[cell_of(self, y)];
        if (there != 0 && there > here) {
            return false;
        }
    } while (box_next(around, step));
    return here != 0;
}

static void spread_score(struct grid_search *self, const struct wave_sample *sample) {
    int x[3], image[3];
    point_of(self, sample->index, x);
    for (int i = 0; i < self->group.count; i++) {
        wave_map_point(&self->group.maps[i], self->size, x, image);
        self->scores[cell_of(self, image)] = sample->score;
    }
}

/* Stages 1 and 2. */
static lbeig_status search_grid(struct grid_search *self, lbeig_error *error) {
    TRY(list_grid(self, error));
    /* Between walls the longest wave needs a solve anyway, and any growth there shortens all
     * marches. */
    if (!self->step->is_bulk) {
        const struct wave_sample longest = self->samples[self->count - 1];
        memmove(self->samples + 1, self->samples, (self->count - 1) * sizeof longest);
        self->samples[0] = longest;
    }
    TRY(for_each_sample(self, score, SCORED_BATCH, GRID_PROGRESS, error));
    for (size_t i = 0; i < self->count; i++) {
        spread_score(self, &self->samples[i]);
    }
    for (size_t i = 0; i < self->count; i++) {
        if (!is_local_maximum(self, self->samples[i].index)) {
            self->samples[i].score = -INFINITY;
        }
    }
    drop_marked(self);
    return refine(self, self->effort->maxima, self->spacing / 2, MAXIMA_PROGRESS, error);
}

/* In a slow 2D flow the bands run beside the axes, at a distance that goes as the root of the
 * damping, so every point of an axis makes a prediction. */
static bool is_on_axis(const struct grid_search *self, const int x[3]) {
    return self->axes == 2 && (x[0] != 0) + (x[1] != 0) + (x[2] != 0) < 2;
}

static int stride_at(const struct grid_search *self, const int x[3]) {
    return is_on_axis(self, x) ? 1 : resonance_stride[self->axes];
}

/* A prediction starts off the planes of symmetry, where eigenvalues are multiple. */
static lbeig_status predict(const struct grid_search *self, struct wave_step *step,
                            struct wave_sample *samples, size_t count, lbeig_error *error) {
    double reach[RESONANCE_BATCH];
    for (size_t i = 0; i < count; i++) {
        int x[3];
        point_of(self, samples[i].index, x);
        const double offset =
            fmin(self->spacing, is_on_axis(self, x) ? 2 * sqrt(self->damping) : INFINITY);
        for (int axis = 0; axis < 3; axis++) {
            samples[i].wave[axis] =
                x[axis] * self->spacing + (self->size[axis] > 1 ? offset / (2 + axis) : 0);
        }
        reach[i] = RESONANCE_REACH * stride_at(self, x) * self->spacing;
    }
    return resonance_find(step, reach, samples, count, error);
}

/* Stage 4. */
static lbeig_status search_resonances(struct grid_search *self, lbeig_error *error) {
    TRY(list_grid(self, error));
    for (size_t i = 0; i < self->count; i++) {
        int x[3];
        point_of(self, self->samples[i].index, x);
        const int stride = stride_at(self, x);
        self->samples[i].score = x[0] % stride || x[1] % stride || x[2] % stride ? -INFINITY : 0;
    }
    drop_marked(self);
    TRY(for_each_sample(self, predict, RESONANCE_BATCH, MAXIMA_PROGRESS, error));
    drop_marked(self);
    TRY(for_each_sample(self, score, SCORED_BATCH, MAXIMA_PROGRESS, error));
    return refine(self, REFINED_RESONANCES, self->damping, MAXIMA_PROGRESS, error);
}

/* Stage 5. */
static lbeig_status search_near_neutral(struct grid_search *self, lbeig_error *error) {
    const int *size = self->size;
    const int middle = self->effort->local_points;
    const double finest = self->spacing / (ZOOM * ZOOM);
    int block[3], corners[3], at[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        block[axis] = size[axis] > 1 ? 2 * middle + 1 : 1;
        corners[axis] = size[axis] > 1 ? 2 : 1;
    }
    self->count = 0;
    do {
        const int x[3] = {at[0] * size[0] / 2, at[1] * size[1] / 2, at[2] * size[2] / 2};
        const double centre[3] = {at[0] * M_PI, at[1] * M_PI, at[2] * M_PI};
        if (wave_is_representative(&self->group, size, x) && self->scores[cell_of(self, x)] == 0) {
            struct wave_group fixing;
            wave_group_fixing(&self->group, size, x, &fixing);
            memcpy(self->found.wave[self->found.count++], centre, sizeof centre);
            TRY(list_block(self, &fixing, block, centre, ZOOM * finest, error));
            TRY(list_block(self, &fixing, block, centre, finest, error));
        }
    } while (box_next(corners, at));
    for (size_t i = 0; i < self->count; i++) {
        const bool is_centre = self->samples[i].index == 0;
        self->samples[i].score = is_centre ? -INFINITY : 0;
    }
    drop_marked(self);
    TRY(for_each_sample(self, score, SCORED_BATCH, 1, error));
    wave_sort(self->samples, self->count);
    const bool grows = self->count > 0 && self->samples->score > 0;
    return grows ? refine(self, 1, finest, 1, error) : LBEIG_OK;
}

static lbeig_status run_stages(struct grid_search *self, const struct wave_maxima *plane,
                               lbeig_error *error) {
    TRY(search_grid(self, error));
    if (plane->count > 0) {
        self->count = plane->count;
        memcpy(self->samples, plane->samples, plane->count * sizeof *self->samples);
        TRY(refine(self, LANES, fmin(self->damping, self->spacing / 2), MAXIMA_PROGRESS, error));
    }
    const double band = self->damping + BAND_PER_GROWTH * self->best.score;
    if (self->step->is_bulk && band < self->spacing) {
        TRY(search_resonances(self, error));
    }
    /* Within one spacing of a neutral point, the growth rate stays below about its square. */
    const bool is_settled = self->best.score > self->spacing * self->spacing;
    return is_settled ? LBEIG_OK : search_near_neutral(self, error);
}

/* `plane` has the maxima of stage 3. */
static lbeig_status search(struct wave_step *step, const struct wave_maxima *plane,
                           struct decisive_waves *found, lbeig_error *error) {
    struct grid_search self = {.step = step};
    lay_out_grid(&self);
    self.scores = allocate(box_cells(self.size), sizeof *self.scores);
    const lbeig_status status =
        self.scores ? run_stages(&self, plane, error) : OUT_OF_MEMORY(error);
    free(self.scores);
    free(self.samples);
    *found = self.found;
    if (self.best.score > 0 || found->count == 0) {
        found->count = 1;
        wave_reduce(&self.group, self.best.wave);
        memcpy(found->wave[0], self.best.wave, sizeof self.best.wave);
    }
    return status;
}

/* A mirror makes every maximum within its plane a stationary point of the volume, and the worst
 * often lies there. Axes without flow are alike, so one plane will do. */
static lbeig_status search_plane(const struct wave_step *volume, struct decisive_waves *found,
                                 lbeig_error *error) {
    const bool is_volume = volume->is_bulk && volume->model->lattice.dimension == 3;
    for (int normal = 2; is_volume && normal >= 0; normal--) {
        if (wave_is_reversible(volume->model, normal)) {
            struct wave_step step = *volume;
            step.axes[normal] = false;
            return search(&step, &(struct wave_maxima){0}, found, error);
        }
    }
    return LBEIG_OK;
}

lbeig_status wave_search(const struct model *model, const lbeig_solver *solver, bool is_numerical,
                         struct decisive_waves *found, lbeig_stability *stability,
                         lbeig_error *error) {
    struct wave_step step = wave_step_of(model, solver, stability);
    step.is_numerical = is_numerical;
    struct decisive_waves plane = {0};
    TRY(search_plane(&step, &plane, error));
    return search(&step, &plane.maxima, found, error);
}

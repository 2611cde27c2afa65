#include "study/waves/waves.h"

#include <math.h>
#include <string.h>

/* The symmetries of a cubic lattice turn any direction into one with x >= y >= z >= 0. These are
 * the corners of that triangle and the middles of its sides, so any is within about 15 degrees of
 * one. A lattice takes the first so many, by its dimension. */
static const double starts[][3] = {{1, 0, 0}, {1, 1, 0},         {1, 0.414, 0},
                                   {1, 1, 1}, {1, 0.366, 0.366}, {1, 1, 0.449}};
static const int start_count[] = {0, 1, 3, 6};

/* A maximum moves with the speed too. It is sought again from so many points round its old place,
 * each twice as far from there as the one before, up to this distance. */
#define NEAR_STARTS 8
#define NEAR_REACH 0.3

/* Passes on the progress of one direction as a part of the whole. */
struct part {
    const lbeig_solver *whole;
    int index, count;
};

static int report_part(void *context, double fraction) {
    const struct part *part = context;
    return solver_report(part->whole, (part->index + fraction) / part->count, NULL) != LBEIG_OK;
}

static lbeig_status create_turned(const lbeig_problem *problem, const double direction[3],
                                  struct model **model, lbeig_error *error) {
    lbeig_problem turned = *problem;
    const double scale = magnitude_of(problem->velocity) / magnitude_of(direction);
    for (int axis = 0; axis < 3; axis++) {
        turned.velocity[axis] = scale * direction[axis];
    }
    return model_create_plain(&turned, model, error);
}

/* Leaves in `found` the neutral waves of the first direction, and the maxima of all. */
static lbeig_status search_starts(const lbeig_problem *problem, const struct wave_step *step,
                                  struct decisive_waves *found, lbeig_error *error) {
    struct part part = {step->solver, .count = start_count[step->model->lattice.dimension]};
    lbeig_solver solver = *step->solver;
    solver.progress = report_part;
    solver.progress_context = &part;
    struct wave_maxima all = {0};
    for (; part.index < part.count; part.index++) {
        struct model *model = NULL;
        struct decisive_waves own;
        TRY(create_turned(problem, starts[part.index], &model, error));
        const lbeig_status status =
            wave_search(model, &solver, false, &own, step->stability, error);
        model_destroy(model);
        TRY(status);
        for (size_t i = 0; i < own.maxima.count; i++) {
            wave_set_heading(starts[part.index], &own.maxima.samples[i]);
            wave_maxima_add(&all, &own.maxima.samples[i], 0);
        }
        *found = part.index == 0 ? own : *found;
    }
    found->maxima = all;
    return LBEIG_OK;
}

/* The cosines only scatter the samples in no special direction. The first half stay where they are
 * put, and the others move onto resonances. */
static lbeig_status search_near(struct wave_step *step, const lbeig_stability *near,
                                struct decisive_waves *found, lbeig_error *error) {
    struct wave_sample *samples = found->maxima.samples;
    double reach[NEAR_STARTS];
    *found = (struct decisive_waves){.count = 1, .maxima.count = 2 * NEAR_STARTS};
    for (int i = 0; i < 2 * NEAR_STARTS; i++) {
        reach[i % NEAR_STARTS] = NEAR_REACH;
        const double distance = i ? ldexp(NEAR_REACH, i % NEAR_STARTS + 1 - NEAR_STARTS) : 0;
        for (int axis = 0; axis < step->model->lattice.dimension; axis++) {
            samples[i].wave[axis] = near->wave[axis] + distance * cos(i * (2.0 + axis));
        }
        wave_set_heading(near->velocity, &samples[i]);
    }
    TRY(resonance_find(step, reach, samples + NEAR_STARTS, NEAR_STARTS, error));
    return wave_score(step, samples, found->maxima.count, error);
}

/* Mirrors and exchanges axes, of the velocity and the wave vector alike. */
static void bring_into_triangle(double velocity[3], double wave[3]) {
    for (int axis = 0; axis < 3; axis++) {
        wave[axis] = remainder(velocity[axis] < 0 ? -wave[axis] : wave[axis], 2 * M_PI);
        velocity[axis] = fabs(velocity[axis]);
    }
    for (int pass = 0; pass < 3; pass++) {
        const int axis = pass % 2;
        if (velocity[axis] < velocity[axis + 1]) {
            memcpy(velocity + axis, (double[]){velocity[axis + 1], velocity[axis]},
                   2 * sizeof *wave);
            memcpy(wave + axis, (double[]){wave[axis + 1], wave[axis]}, 2 * sizeof *wave);
        }
    }
    const double sign = copysign(1, wave[0]);
    for (int axis = 0; axis < 3; axis++) {
        wave[axis] = sign * wave[axis] + 0; /* never -0 */
    }
}

static lbeig_status search(const lbeig_problem *problem, struct wave_step *step,
                           const lbeig_stability *near, struct decisive_waves *found,
                           lbeig_error *error) {
    struct wave_maxima *maxima = &found->maxima;
    double *velocity = step->stability->velocity;
    TRY(near ? search_near(step, near, found, error) : search_starts(problem, step, found, error));
    TRY(simplex_follow(step, maxima->samples, maxima->count, error));
    wave_sort(maxima->samples, maxima->count);
    memcpy(velocity, (double[]){step->speed, 0, 0}, 3 * sizeof *velocity);
    if (maxima->count > 0 && maxima->samples->score > 0) {
        found->count = 1;
        memcpy(found->wave[0], maxima->samples->wave, sizeof *found->wave);
        wave_velocity(step, maxima->samples, velocity);
        bring_into_triangle(velocity, found->wave[0]);
    }
    return LBEIG_OK;
}

lbeig_status direction_search(const lbeig_problem *problem, const lbeig_solver *solver,
                              const lbeig_stability *near, struct decisive_waves *found,
                              lbeig_stability *stability, lbeig_error *error) {
    TRY(lbeig_problem_check(problem, error));
    if (problem->domain.kind != LBEIG_BULK) {
        return REFUSE(error, "speed", "the worst direction is sought in the bulk alone");
    }
    const double speed = magnitude_of(problem->velocity);
    if (speed >= 1) {
        return REFUSE(error, "speed", "the speed must be below 1, and %.10g is not", speed);
    }
    lbeig_problem node;
    problem = unbounded_problem(problem, &node);
    SCOPED(model_destroy_at) struct model *model = NULL;
    struct lattice lattice;
    TRY(problem_lattice(problem, &lattice, error));
    node.lattice = lattice.name;
    lbeig_problem at_rest = node;
    memset(at_rest.velocity, 0, sizeof at_rest.velocity);
    TRY(model_create_plain(&at_rest, &model, error));
    if (!model->collision.is_fluid || !model->is_reversible[0] ||
        (lattice.dimension > 1 && !model->swap[0][1]) ||
        (lattice.dimension > 2 && !model->swap[0][2])) {
        return REFUSE(error, "speed",
                      "the worst direction is sought for one fluid that treats all axes alike; "
                      "give this scheme a velocity");
    }
    struct wave_step step = wave_step_of(model, solver, stability);
    step.speed = speed;
    return speed > 0 ? search(problem, &step, near, found, error)
                     : wave_search(model, solver, false, found, stability, error);
}

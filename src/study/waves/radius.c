/* The spectral radius of the step at a wave vector. In the bulk this is von Neumann's analysis.
 * Between walls most wave vectors are plainly damped, or plainly grow more slowly than one already
 * met. A short march shows that for far less than an eigensolver costs, which takes the others. */
#include "eigen/dense.h"
#include "eigen/march.h"
#include "study/mode_list.h"
#include "study/stability/verdict.h"
#include "study/waves/waves.h"

#include <math.h>
#include <string.h>

/* A random state that has shrunk by exp(-FADED) held no mode that does not decay, but for a chance
 * of about order exp(-2 FADED). */
#define FADED 12

/* Up to this order LAPACK finds the eigenvalues alone more quickly than ARPACK finds a few. */
#define LARGEST_SMALL 80

/* Of a march: the steps in which transients pass, and about what solving a class by ARPACK costs.
 */
#define FIRST_STEPS 32
#define LONGEST_MARCH 30000

/* Where snapshots can rule out growth, it takes about the least that those do, or so many steps. */
#define SNAPSHOT_SECONDS 2e-3
#define SHORT_MARCH 150

/* A radius that has been ruled out is undercut by at least this share. */
#define RULED_OUT (10 * NEUTRAL_BAND)

/* A smaller radius is scored as this one, so that every score is finite. */
#define LEAST_RADIUS 1e-3

/* A user's rate may be 2 or more. Bands are then sought as if it were this far below. */
#define LEAST_DAMPING 1e-12

const lbeig_problem *unbounded_problem(const lbeig_problem *problem, lbeig_problem *node) {
    if (!problem || problem->domain.kind != LBEIG_BULK) {
        return problem;
    }
    *node = *problem;
    if (!node->lattice && node->domain.size[2] > 1) {
        node->lattice = "D3Q19";
    }
    memcpy(node->domain.size, (int[]){1, 1, 1}, sizeof node->domain.size);
    return node;
}

struct wave_step wave_step_of(const struct model *model, const lbeig_solver *solver,
                              lbeig_stability *stability) {
    return (struct wave_step){model,
                              solver,
                              stability,
                              .is_bulk = model->domain.cells == 1 && model->wall_links == 0,
                              .axes = {axis_is_unbounded(model, 0), axis_is_unbounded(model, 1),
                                       axis_is_unbounded(model, 2)},
                              .largest_radius = model_neutral_radius(model)};
}

double wave_damping(const struct model *model) {
    return fmax(2 - model->collision.most_rate, LEAST_DAMPING);
}

void wave_velocity(const struct wave_step *step, const struct wave_sample *sample,
                   double velocity[3]) {
    const double level = step->speed * cos(sample->heading[1]);
    velocity[0] = level * cos(sample->heading[0]);
    velocity[1] = level * sin(sample->heading[0]);
    velocity[2] = step->speed * sin(sample->heading[1]);
}

void wave_set_heading(const double velocity[3], struct wave_sample *sample) {
    sample->heading[0] = atan2(velocity[1], velocity[0]);
    sample->heading[1] = atan2(velocity[2], hypot(velocity[0], velocity[1]));
}

lbeig_status bulk_solve(const struct wave_step *step, const struct wave_sample *samples,
                        const struct small_batch *batch, lbeig_error *error) {
    const struct collision *collision = &step->model->collision;
    double turned[collision->uniform_size], velocity[3], f[MAX_Q];
    for (int i = 0; i < batch->count; i++) {
        if (step->speed > 0) {
            wave_velocity(step, &samples[i], velocity);
            collision_flow_equilibrium(collision, collision->conserved[0], velocity, f);
            collision_jacobians(collision, f, turned);
        }
        collision_symbol(collision, step->speed > 0 ? turned : collision->uniform, samples[i].wave,
                         NULL, 1, batch->matrices + i * batch->order * batch->order);
    }
    if (!small_eigen(batch)) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "the QR iteration did not converge at a wave vector; change a rate slightly");
    }
    return LBEIG_OK;
}

static lbeig_status bulk_radii_at(const struct wave_step *step, const struct wave_sample *samples,
                                  size_t count, double *radii, lbeig_error *error) {
    struct small_batch batch;
    TRY_ALLOCATED(small_batch_init(&batch, step->model->lattice.q, (int)count, false), error);
    TRY_OR_UNDO(bulk_solve(step, samples, &batch, error), free(batch.work));
    for (size_t i = 0; i < count; i++) {
        double largest = 0;
        for (int j = 0; j < batch.order; j++) {
            const double squared = squared_modulus(batch.values[(int)i * batch.order + j]);
            largest = squared > largest ? squared : largest;
        }
        radii[i] = sqrt(largest);
    }
    free(batch.work);
    return LBEIG_OK;
}

lbeig_status bulk_radii(const lbeig_problem *problem, size_t count, const double *waves,
                        double *radii, lbeig_error *error) {
    lbeig_problem node;
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(model_create_plain(unbounded_problem(problem, &node), &model, error));
    const struct wave_step step = wave_step_of(model, NULL, NULL);
    struct wave_sample samples[LANES];
    lbeig_status status = LBEIG_OK;
    for (size_t i = 0; i < count && status == LBEIG_OK; i++) {
        const size_t lane = i % LANES;
        memcpy(samples[lane].wave, waves + 3 * i, sizeof samples->wave);
        if (lane + 1 == LANES || i + 1 == count) {
            status = bulk_radii_at(&step, samples, lane + 1, radii + i - lane, error);
        }
    }
    return status;
}

/* Residuals stand for error bounds here. Those are found later, at the decisive wave vectors. Where
 * a march rules out the largest radius so far, its own rate stands for the class's. */
static lbeig_status solve_large(const struct wave_step *step, const struct subspace *subspace,
                                struct outermost *outermost, double *radius, lbeig_error *error) {
    const struct spectrum *spectrum = &subspace->routed->search.spectrum;
    struct decision decision = {neutral_band(step->model), step->largest_radius,
                                .is_numerical = step->is_numerical, .may_clear = true, outermost};
    TRY(find_decisive(subspace, &decision, step->stability, error));
    double largest = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        const struct eigenpair *pair = &spectrum->pairs[i];
        if (pair->label != DECISIVE) {
            continue;
        }
        if (standing_of(pair->z, pair->error_bound, decision.band) == UNDECIDED) {
            const lbeig_mode mode = mode_from_pair(pair, 0);
            verdict_doubt_mode(step->stability, &mode, decision.band);
        } else {
            largest = fmax(largest, cabs(pair->z));
        }
    }
    const double below = step->largest_radius * (1 - RULED_OUT);
    *radius = fmax(*radius, largest > 0 ? largest : fmin(exp(outermost->rate), below));
    return LBEIG_OK;
}

/* Raises *radius to that of a class, if a march fades against the largest so far. */
static lbeig_status try_march(const struct wave_step *step, const struct linop *op,
                              double most_steps, bool *has_faded, double *radius,
                              lbeig_error *error) {
    const struct march_plan plan = {.rival = log(step->largest_radius),
                                    .first_steps = FIRST_STEPS,
                                    .stretch = 0.5,
                                    .most_steps = most_steps,
                                    .faded = -FADED,
                                    .grown = INFINITY,
                                    .sought = SEEK_FADING,
                                    .patient_above = INFINITY};
    struct march march = {0};
    TRY(step->solver->route == LBEIG_DENSE ? LBEIG_OK : march_run(op, NULL, &plan, &march, error));
    *has_faded = march.end == MARCH_FADED && march.rate < plan.rival;
    *radius = fmax(*radius, *has_faded ? exp(march.rate) : 0);
    return LBEIG_OK;
}

/* Raises *radius to that of a class. The march may take as long as solving would. */
static lbeig_status class_radius(const struct wave_step *step, struct class_search *class,
                                 double *radius, lbeig_error *error) {
    const struct subspace subspace = class_search_prepare(class, verdict_strategy, true);
    SCOPED(outermost_release) struct outermost outermost = {0};
    TRY(outermost_init(&outermost, &class->routed, error));
    const double order = (double)class->step.order;
    const bool is_small = order <= LARGEST_SMALL && !step->is_numerical;
    const double before_snapshots =
        fmax(SNAPSHOT_SECONDS / linop_seconds(&class->step), SHORT_MARCH);
    const double steps = is_small            ? order * order / 2
                         : outermost.is_open ? before_snapshots
                                             : LONGEST_MARCH;
    bool has_faded = false;
    TRY(try_march(step, &class->step, steps, &has_faded, radius, error));
    if (has_faded) {
        return LBEIG_OK;
    }
    double own = 0;
    const lbeig_status status = is_small ? dense_radius(&class->step, &own, error)
                                         : solve_large(step, &subspace, &outermost, &own, error);
    route_reset(&class->routed);
    *radius = fmax(*radius, own);
    return status;
}

static double score_of(const double k[3], double radius) {
    const double growth = log(fmax(radius, LEAST_RADIUS));
    if (growth >= -NEUTRAL_BAND) {
        return growth > NEUTRAL_BAND ? growth : 0;
    }
    return growth / fmax(2 * (3 - cos(k[0]) - cos(k[1]) - cos(k[2])), NEUTRAL_BAND);
}

static lbeig_status walled_radius(struct wave_step *step, const double wave[3], double *radius,
                                  lbeig_error *error) {
    *radius = 0;
    for (int c = 0; c < step->class_count; c++) {
        class_search_set_wave(&step->classes[c], wave);
        TRY(class_radius(step, &step->classes[c], radius, error));
        step->largest_radius = fmax(step->largest_radius, *radius);
    }
    return LBEIG_OK;
}

lbeig_status wave_score(struct wave_step *step, struct wave_sample *samples, size_t count,
                        lbeig_error *error) {
#pragma omp atomic
    step->stability->wave_vectors += count;
    const double neutral_radius = model_neutral_radius(step->model);
    double radii[LANES];
    for (size_t i = 0; i < count; i++) {
        if (!step->is_bulk) {
            TRY(walled_radius(step, samples[i].wave, &radii[i % LANES], error));
        } else if (i % LANES == 0) {
            TRY(bulk_radii_at(step, samples + i, count - i < LANES ? count - i : LANES, radii,
                              error));
        }
        samples[i].score = score_of(samples[i].wave, radii[i % LANES] / neutral_radius);
    }
    return LBEIG_OK;
}

/* The bulk along one direction of the wave vector. */

lbeig_status direction_normalise(const char *lattice, int dimension, double direction[3],
                                 lbeig_error *error) {
    const double length = magnitude_of(direction);
    if (!(length > 0 && isfinite(length))) {
        return REFUSE(error, "direction", "the direction must be finite, and not 0");
    }
    for (int axis = 0; axis < 3; axis++) {
        if (direction[axis] != 0 && axis >= dimension) {
            return REFUSE(error, "direction", "%s has no %c axis", lattice, 'x' + axis);
        }
        direction[axis] /= length;
    }
    return LBEIG_OK;
}

lbeig_status ray_create(const lbeig_problem *problem, const double given[3], struct model **model,
                        double direction[3], lbeig_error *error) {
    lbeig_problem bulk = {.lattice = problem->lattice,
                          .collision = problem->collision,
                          .wall = lbeig_closure_find("bb"),
                          .domain = {.kind = LBEIG_BULK, .xi = 0.5, .size = {1, 1, 1}},
                          .scheme = problem->scheme,
                          .parameters = problem->parameters,
                          .parameter_count = problem->parameter_count};
    memcpy(bulk.velocity, problem->velocity, sizeof bulk.velocity);
    if (!bulk.lattice && given[2] != 0) {
        bulk.lattice = "D3Q19";
    }
    TRY(model_create_plain(&bulk, model, error));
    const struct lattice *lattice = &(*model)->lattice;
    memcpy(direction, given, 3 * sizeof *direction);
    TRY_OR_UNDO(direction_normalise(lattice->name, lattice->dimension, direction, error),
                (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

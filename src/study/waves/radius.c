/* The spectral radius of the step at a wave vector. In the bulk this is von Neumann's analysis.
 * Between walls most wave vectors are plainly damped, or plainly grow more slowly than one already
 * met. A short march shows that for far less than an eigensolver costs, which takes the others. */
#include "eigen/dense.h"
#include "eigen/march.h"
#include "operator/matrix.h"
#include "study/mode_list.h"
#include "study/stability/leading.h"
#include "study/waves/waves.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* A random state that has shrunk by exp(-FADED) held no mode that does not decay, but for a chance
 * of about order exp(-2 FADED). */
#define FADED 12

/* Up to this order LAPACK finds the eigenvalues alone more quickly than ARPACK finds a few. */
#define LARGEST_SMALL 80

/* Of a march: the steps in which transients pass, and about what solving a larger class costs. */
#define FIRST_STEPS 32
#define LONGEST_MARCH 30000

/* A smaller radius is scored as this one, so that every score is finite. */
#define LEAST_RADIUS 1e-3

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

lbeig_status bulk_radii(const lbeig_problem *problem, size_t count, const double *waves,
                        double *radii, lbeig_error *error) {
    lbeig_problem node;
    struct model *model = NULL;
    TRY(model_create(unbounded_problem(problem, &node), &model, error));
    double complex matrices[LANES][MAX_Q * MAX_Q];
    for (size_t i = 0; i < count; i++) {
        const size_t lane = i % LANES;
        bulk_matrix(model, waves + 3 * i, matrices[lane]);
        if (lane + 1 == LANES || i + 1 == count) {
            small_radii(model->lattice.q, lane + 1, matrices, radii + i - lane);
        }
    }
    model_destroy(model);
    return LBEIG_OK;
}

/* Residuals stand for error bounds here. Those are found later, at the decisive wave vectors. */
static lbeig_status solve_large(const struct wave_step *step, const struct linop *op,
                                double *radius, lbeig_error *error) {
    struct routed_search routed = {.search = {.op = op, .solver = step->solver},
                                   .aim = verdict_aim};
    const struct pool pool = {&routed, .copies = 1};
    const lbeig_status status =
        find_decisive(&pool, neutral_band(step->model), false, step->stability, error);
    for (size_t i = 0; i < routed.search.spectrum.count; i++) {
        const struct eigenpair *pair = &routed.search.spectrum.pairs[i];
        if (pair->label != DECISIVE) {
            continue;
        }
        if (standing_of(pair->z, pair->error_bound, neutral_band(step->model)) == UNDECIDED) {
            const lbeig_mode mode = mode_from_pair(pair, 0);
            verdict_doubt_mode(step->stability, &mode);
        } else {
            *radius = fmax(*radius, cabs(pair->z));
        }
    }
    search_release(&routed.search);
    return status;
}

/* The march may take as long as solving would. */
static lbeig_status class_radius(const struct wave_step *step, const struct linop *op,
                                 double *radius, lbeig_error *error) {
    const double order = (double)op->order;
    const bool is_small = order <= LARGEST_SMALL;
    const struct march_plan plan = {.rival = log(step->largest_radius),
                                    .first_steps = FIRST_STEPS,
                                    .stretch = 0.5,
                                    .most_steps = is_small ? order * order / 2 : LONGEST_MARCH,
                                    .faded = -FADED,
                                    .grown = INFINITY,
                                    .sought = SEEK_FADING,
                                    .patient_above = INFINITY};
    struct march march = {0};
    if (step->solver->route != LBEIG_DENSE) {
        TRY(march_run(op, NULL, &plan, &march, error));
    }
    if (march.end == MARCH_FADED && march.rate < plan.rival) {
        *radius = exp(march.rate);
        return LBEIG_OK;
    }
    return is_small ? dense_radius(op, radius, error) : solve_large(step, op, radius, error);
}

static double score_of(const double k[3], double radius) {
    const double growth = log(fmax(radius, LEAST_RADIUS));
    if (growth >= -NEUTRAL_BAND) {
        return growth > NEUTRAL_BAND ? growth : 0;
    }
    return growth / fmax(2 * (3 - cos(k[0]) - cos(k[1]) - cos(k[2])), NEUTRAL_BAND);
}

lbeig_status wave_score(struct wave_step *step, struct wave_sample *samples, size_t count,
                        lbeig_error *error) {
    assert(count <= LANES);
#pragma omp atomic
    step->stability->wave_vectors += count;
    double radii[LANES] = {0};
    if (step->is_bulk) {
        double complex matrices[LANES][MAX_Q * MAX_Q];
        for (size_t i = 0; i < count; i++) {
            bulk_matrix(step->model, samples[i].wave, matrices[i]);
        }
        small_radii(step->model->lattice.q, count, matrices, radii);
    }
    for (size_t i = 0; i < count; i++) {
        if (isnan(radii[i])) {
            return FAIL(
                error, LBEIG_NOT_CONVERGED,
                "the QR iteration did not converge at a wave vector; change a rate slightly");
        }
        for (int c = 0; c < step->class_count; c++) {
            double radius = 0;
            class_search_set_wave(&step->classes[c], samples[i].wave);
            TRY(class_radius(step, &step->classes[c].step, &radius, error));
            radii[i] = fmax(radii[i], radius);
            step->largest_radius = fmax(step->largest_radius, radius);
        }
        samples[i].score = score_of(samples[i].wave, radii[i]);
    }
    return LBEIG_OK;
}

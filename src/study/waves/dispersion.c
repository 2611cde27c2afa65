/* The branches of the bulk step along a ray of wave vectors. Eigenvalues cross, so a branch goes on
 * with the eigenvector most like its last one. */
#include "eigen/dense.h"
#include "study/class_search.h"

#include <lbeig/dispersion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A longer wave decays by less than rounding. */
#define LEAST_K 1e-6

/* Branches are named at a wave number where they are still apart, and followed in steps over which
 * their eigenvectors change little. */
#define FIRST_K 1e-4
#define LONGEST_STRIDE 0.01

struct branch {
    double complex z;
    double complex vector[MAX_Q]; /* with sum |f|^2 / w = 1 */
    double residual, error_bound;
    double phase; /* arg z, continued from k = 0 */
};

struct tracker {
    const struct model *model;
    struct class_search node;
    double direction[3];
    double k; /* 0 before the first solve */
    struct branch branches[MAX_Q];
    struct branch found[MAX_Q]; /* at the next k, in LAPACK's order */
};

static double overlap(const struct lattice *lattice, const struct branch *a,
                      const struct branch *b) {
    double complex sum = 0;
    for (int j = 0; j < lattice->q; j++) {
        sum += conj(a->vector[j]) * b->vector[j] / lattice->w[j];
    }
    return cabs(sum);
}

static void take_pair(const struct lattice *lattice, const struct eigenpair *pair,
                      struct branch *branch) {
    const int q = lattice->q;
    *branch = (struct branch){.z = pair->z,
                              .residual = pair->residual,
                              .error_bound = pair->error_bound,
                              .phase = carg(pair->z)};
    for (int j = 0; j < q; j++) {
        branch->vector[j] = eigenpair_entry(pair, (size_t)j);
    }
    const double norm = sqrt(overlap(lattice, branch, branch));
    for (int j = 0; j < q; j++) {
        branch->vector[j] /= norm;
    }
}

static lbeig_status solve_at(struct tracker *tracker, double k, lbeig_error *error) {
    const struct lattice *lattice = &tracker->model->lattice;
    const double *n = tracker->direction;
    class_search_set_wave(&tracker->node, (double[]){k * n[0], k * n[1], k * n[2]});
    struct spectrum spectrum = {0};
    const lbeig_status status = dense_spectrum(&tracker->node.step, false, &spectrum, error);
    for (int i = 0; status == LBEIG_OK && i < lattice->q; i++) {
        take_pair(lattice, &spectrum.pairs[i], &tracker->found[i]);
    }
    spectrum_release(&spectrum);
    tracker->k = k;
    return status;
}

static int by_distance_from_one(const void *first, const void *second) {
    const double a = cabs(((const struct branch *)first)->z - 1);
    const double b = cabs(((const struct branch *)second)->z - 1);
    return (a > b) - (a < b);
}

static int by_phase(const void *first, const void *second) {
    const double a = ((const struct branch *)first)->phase;
    const double b = ((const struct branch *)second)->phase;
    return (a > b) - (a < b);
}

/* For long waves the d + 1 eigenvalues nearest to 1 are those of the fluid, and of these sound is
 * the fastest and the slowest. */
static lbeig_status start(struct tracker *tracker, double k, lbeig_error *error) {
    const struct lattice *lattice = &tracker->model->lattice;
    struct branch *found = tracker->found;
    TRY(solve_at(tracker, k, error));
    qsort(found, (size_t)lattice->q, sizeof *found, by_distance_from_one);
    qsort(found, (size_t)lattice->dimension + 1, sizeof *found, by_phase);
    memcpy(tracker->branches, found, sizeof tracker->branches);
    tracker->branches[1] = found[lattice->dimension];
    tracker->branches[lattice->dimension] = found[1];
    return LBEIG_OK;
}

/* Pairs old branches with new eigenvectors, the most alike first. */
static void match(struct tracker *tracker) {
    const struct lattice *lattice = &tracker->model->lattice;
    const int q = lattice->q;
    double likeness[MAX_Q * MAX_Q] = {0};
    for (int i = 0; i < q * q; i++) {
        const struct branch *old = &tracker->branches[i / q];
        const struct branch *next = &tracker->found[i % q];
        /* The eigenvalue settles it where vectors are nearly parallel or arbitrary. */
        likeness[i] = overlap(lattice, old, next) - cabs(old->z - next->z);
    }
    for (int matched = 0; matched < q; matched++) {
        int best = 0;
        for (int i = 1; i < q * q; i++) {
            best = likeness[i] > likeness[best] ? i : best;
        }
        struct branch *branch = &tracker->branches[best / q];
        const double phase = branch->phase;
        *branch = tracker->found[best % q];
        branch->phase = phase + remainder(branch->phase - phase, 2 * M_PI);
        for (int i = 0; i < q; i++) {
            likeness[best / q * q + i] = -INFINITY;
            likeness[i * q + best % q] = -INFINITY;
        }
    }
}

static lbeig_status follow_to(struct tracker *tracker, double k, lbeig_error *error) {
    if (tracker->k == 0 || k < tracker->k) {
        TRY(start(tracker, fmin(k, FIRST_K), error));
    }
    while (tracker->k < k) {
        TRY(solve_at(tracker, fmin(tracker->k + fmin(tracker->k, LONGEST_STRIDE), k), error));
        match(tracker);
    }
    return LBEIG_OK;
}

static lbeig_wave describe(const struct tracker *tracker, int index) {
    const struct model *model = tracker->model;
    const struct branch *branch = &tracker->branches[index];
    const double k = tracker->k;
    lbeig_wave wave = {.k = k,
                       .kind = LBEIG_KIND_KINETIC,
                       .z_re = creal(branch->z),
                       .z_im = cimag(branch->z),
                       .residual = branch->residual,
                       .speed = NAN,
                       .attenuation = 0 - log(cabs(branch->z)),
                       .reference_speed = NAN,
                       .reference_attenuation = NAN,
                       .error_bound = branch->error_bound};
    if (index > model->lattice.dimension) {
        return wave;
    }
    wave.speed = 0 - branch->phase / k;
    wave.reference_speed = 0;
    for (int axis = 0; axis < 3; axis++) {
        wave.reference_speed += model->velocity[axis] * tracker->direction[axis];
    }
    if (index < 2) {
        const double viscosity = longitudinal_viscosity(&model->collision, model->domain.dimension);
        wave.kind = LBEIG_KIND_ACOUSTIC;
        wave.reference_speed += (index == 0 ? 1 : -1) * model->lattice.sound_speed;
        wave.reference_attenuation = viscosity * k * k / 2;
    } else {
        wave.kind = LBEIG_KIND_SHEAR;
        wave.reference_attenuation = shear_viscosity(&model->collision) * k * k;
    }
    return wave;
}

static lbeig_status set_direction(struct tracker *tracker, const double direction[3],
                                  lbeig_error *error) {
    const double length = hypot(hypot(direction[0], direction[1]), direction[2]);
    if (!(length > 0 && isfinite(length))) {
        return REFUSE(error, "direction", "the direction must be finite, and not 0");
    }
    for (int axis = 0; axis < 3; axis++) {
        if (direction[axis] != 0 && axis >= tracker->model->lattice.dimension) {
            return REFUSE(error, "direction", "%s has no %c axis", tracker->model->lattice.name,
                          'x' + axis);
        }
        tracker->direction[axis] = direction[axis] / length;
    }
    return LBEIG_OK;
}

static lbeig_status trace(struct tracker *tracker, const double *k, int count,
                          lbeig_branches *branches, lbeig_error *error) {
    for (int i = 0; i < count; i++) {
        if (!(k[i] >= LEAST_K && k[i] <= 2 * M_PI)) {
            return REFUSE(error, "k",
                          "a wave number must lie between %g and 2 pi, and %.10g does not", LEAST_K,
                          k[i]);
        }
        TRY(follow_to(tracker, k[i], error));
        branches[i].count = tracker->model->lattice.q;
        for (int index = 0; index < branches[i].count; index++) {
            branches[i].waves[index] = describe(tracker, index);
        }
    }
    return LBEIG_OK;
}

lbeig_status lbeig_dispersion(const lbeig_problem *problem, const double direction[3],
                              const double *k, int count, lbeig_branches *branches,
                              lbeig_error *error) {
    REQUIRE(error, problem);
    REQUIRE(error, direction);
    if (count > 0) {
        REQUIRE(error, k);
        REQUIRE(error, branches);
    }
    lbeig_problem bulk = *problem;
    bulk.wall = lbeig_closure_find("bb");
    bulk.domain = (lbeig_domain){.kind = LBEIG_BULK, .xi = 0.5, .size = {1, 1, 1}};
    if (!bulk.lattice && direction[2] != 0) {
        bulk.lattice = "D3Q19";
    }
    struct model *model = NULL;
    TRY(model_create(&bulk, &model, error));
    struct tracker tracker = {.model = model};
    lbeig_status status = set_direction(&tracker, direction, error);
    if (status == LBEIG_OK) {
        status = class_search_init(&tracker.node, model, &whole_class, (double[3]){0}, NULL, error);
    }
    if (status == LBEIG_OK) {
        status = trace(&tracker, k, count, branches, error);
    }
    class_search_release(&tracker.node);
    model_destroy(model);
    return status;
}

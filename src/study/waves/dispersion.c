/* The branches of the bulk step along a ray of wave vectors. Eigenvalues cross, so a branch goes on
 * with the eigenvector most like its last one. */
#include "eigen/dense.h"
#include "study/waves/waves.h"

#include <lbeig/dispersion.h>
#include <math.h>
#include <stdlib.h>

/* A longer wave decays by less than rounding. */
#define LEAST_K 1e-6

/* Branches are named at a wave number where they are still apart, and followed in strides over
 * which their eigenvectors change little. A source can make two branches meet in a Jordan block at
 * k = 0. Their vectors are then nearly parallel, and only their eigenvalues tell them apart, so a
 * scheme that is no fluid starts further from that point, takes shorter strides, and follows their
 * slopes. */
static const struct pace {
    double first_k;
    /* A stride is at most this share of k. The first, with no slope to go by, takes its square. */
    double share;
    bool uses_slopes;
} fluid_pace = {1e-4, 1, false}, scheme_pace = {1e-3, 1. / 16, true};
#define LONGEST_STRIDE 0.01

/* Over a shorter stride, a difference quotient of the eigenvalues is mostly rounding. */
#define SHORTEST_STRIDE 1e-7

/* Long waves of one speed differ in phase by their dispersion, which is below this times k^3. */
#define MOST_DISPERSION 10

struct tracker {
    const struct model *model;
    const struct pace *pace;
    struct class_search node;
    double direction[3];
    double k;                     /* 0 before the first solve */
    struct spectrum branches;     /* at that k, in the order of the branches */
    double phases[MAX_Q];         /* arg z of each, continued from k = 0 */
    double complex slopes[MAX_Q]; /* dz/dk of each, over the last stride; 0 before the first */
};

/* The cosine between two eigenvectors, in the product whose norm is sum |f|^2 / w. */
static double overlap(const struct lattice *lattice, const struct eigenpair *a,
                      const struct eigenpair *b) {
    double complex product = 0;
    double squares[2] = {0};
    for (size_t j = 0; j < (size_t)lattice->q; j++) {
        product += conj(eigenpair_entry(a, j)) * eigenpair_entry(b, j) / lattice->w[j];
        squares[0] += squared_modulus(eigenpair_entry(a, j)) / lattice->w[j];
        squares[1] += squared_modulus(eigenpair_entry(b, j)) / lattice->w[j];
    }
    return sqrt(squared_modulus(product) / (squares[0] * squares[1]));
}

static int by_distance_from_one(const void *first, const void *second) {
    const double a = cabs(((const struct eigenpair *)first)->z - 1);
    const double b = cabs(((const struct eigenpair *)second)->z - 1);
    return (a > b) - (a < b);
}

static int by_phase(const void *first, const void *second) {
    const double a = carg(((const struct eigenpair *)first)->z);
    const double b = carg(((const struct eigenpair *)second)->z);
    return (a > b) - (a < b);
}

static void exchange(struct eigenpair *a, struct eigenpair *b) {
    const struct eigenpair moved = *a;
    *a = *b;
    *b = moved;
}

/* For long waves the d + 1 eigenvalues nearest to 1 are those of the fluid. Sound has the least and
 * the greatest phase among them, and is put first. */
static void order_long_waves(const struct lattice *lattice, struct eigenpair *pairs) {
    qsort(pairs, (size_t)lattice->q, sizeof *pairs, by_distance_from_one);
    qsort(pairs, (size_t)lattice->dimension + 1, sizeof *pairs, by_phase);
    exchange(&pairs[1], &pairs[lattice->dimension]);
}

/* By falling speed, and then by rising damping. */
static bool comes_before(const struct eigenpair *a, const struct eigenpair *b, double k) {
    const double same_phase = MOST_DISPERSION * k * k * k + a->error_bound + b->error_bound;
    const double gap = carg(a->z) - carg(b->z);
    return fabs(gap) > same_phase ? gap < 0 : cabs(a->z) > cabs(b->z);
}

/* How much of an eigenvector is conserved moments, by the largest of them. */
static double conserved_share(const struct lattice *lattice, const struct eigenpair *pair) {
    double largest = 0;
    for (int m = 0; m < lattice->conserved; m++) {
        double complex moment = 0;
        double norm = 0;
        for (size_t j = 0; j < (size_t)lattice->q; j++) {
            moment += lattice->invariant[m][j] * eigenpair_entry(pair, j);
            norm = hypot(norm, lattice->invariant[m][j]);
        }
        largest = fmax(largest, cabs(moment) / norm);
    }
    return largest;
}

/* In a user's scheme a source may take a wave far from z = 1, but a long kinetic wave always has
 * almost no conserved moments. The others come first, by falling speed. */
static void order_scheme_waves(const struct lattice *lattice, double k, struct eigenpair *pairs) {
    for (int placed = 0; placed < lattice->conserved; placed++) {
        int best = placed;
        for (int i = placed + 1; i < lattice->q; i++) {
            best = conserved_share(lattice, &pairs[i]) > conserved_share(lattice, &pairs[best])
                       ? i
                       : best;
        }
        exchange(&pairs[placed], &pairs[best]);
        for (int i = placed; i > 0 && comes_before(&pairs[i], &pairs[i - 1], k); i--) {
            exchange(&pairs[i], &pairs[i - 1]);
        }
    }
    qsort(pairs + lattice->conserved, (size_t)(lattice->q - lattice->conserved), sizeof *pairs,
          by_distance_from_one);
}

/* Puts new pairs in the order of the old ones, matching the most alike first. */
static void match(const struct tracker *tracker, double stride, struct eigenpair *pairs) {
    const struct lattice *lattice = &tracker->model->lattice;
    const struct eigenpair *old = tracker->branches.pairs;
    const int q = lattice->q;
    struct eigenpair unordered[MAX_Q];
    double likeness[q * q];
    for (int i = 0; i < q * q; i++) {
        unordered[i % q] = pairs[i % q];
        /* The eigenvalue settles it where vectors are nearly parallel or arbitrary. */
        const double complex expected = old[i / q].z + stride * tracker->slopes[i / q];
        likeness[i] =
            overlap(lattice, &old[i / q], &pairs[i % q]) - cabs(expected - pairs[i % q].z);
    }
    for (int matched = 0; matched < q; matched++) {
        int best = 0;
        for (int i = 1; i < q * q; i++) {
            best = likeness[i] > likeness[best] ? i : best;
        }
        pairs[best / q] = unordered[best % q];
        for (int i = 0; i < q; i++) {
            likeness[best / q * q + i] = -INFINITY;
            likeness[i * q + best % q] = -INFINITY;
        }
    }
}

static double next_k(const struct tracker *tracker, bool starts) {
    const struct pace *pace = tracker->pace;
    const double share = tracker->k > pace->first_k ? pace->share : pace->share * pace->share;
    return starts ? pace->first_k : tracker->k + fmin(share * tracker->k, LONGEST_STRIDE);
}

/* Takes one stride towards `goal`, or starts again if that lies behind. */
static lbeig_status advance(struct tracker *tracker, double goal, lbeig_error *error) {
    const struct lattice *lattice = &tracker->model->lattice;
    const double *n = tracker->direction;
    const bool starts = tracker->k == 0 || goal < tracker->k;
    const double k = fmin(next_k(tracker, starts), goal);
    const double stride = k - tracker->k;
    class_search_set_wave(&tracker->node, (double[]){k * n[0], k * n[1], k * n[2]});
    struct spectrum next = {0};
    TRY_OR_UNDO(dense_spectrum(&tracker->node.step, false, &next, error), spectrum_release(&next));
    if (!starts) {
        match(tracker, stride, next.pairs);
    } else if (!tracker->model->collision.is_fluid) {
        order_scheme_waves(lattice, k, next.pairs);
    } else {
        order_long_waves(lattice, next.pairs);
    }
    for (int i = 0; i < lattice->q; i++) {
        const double phase = starts ? 0 : tracker->phases[i];
        tracker->phases[i] = phase + remainder(carg(next.pairs[i].z) - phase, 2 * M_PI);
        if (starts) {
            tracker->slopes[i] = 0;
        } else if (tracker->pace->uses_slopes && stride >= SHORTEST_STRIDE) {
            tracker->slopes[i] = (next.pairs[i].z - tracker->branches.pairs[i].z) / stride;
        }
    }
    spectrum_release(&tracker->branches);
    tracker->branches = next;
    tracker->k = k;
    return LBEIG_OK;
}

static lbeig_wave describe(const struct tracker *tracker, int index) {
    const struct model *model = tracker->model;
    const struct eigenpair *branch = &tracker->branches.pairs[index];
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
    if (index >= model->lattice.conserved) {
        return wave;
    }
    wave.speed = 0 - tracker->phases[index] / k;
    if (!model->collision.is_fluid) {
        wave.kind = LBEIG_KIND_MACROSCOPIC;
        return wave;
    }
    wave.reference_speed = 0;
    for (int axis = 0; axis < 3; axis++) {
        wave.reference_speed += model->collision.velocity[axis] * tracker->direction[axis];
    }
    if (index < 2) {
        const double viscosity = model->collision.longitudinal_viscosity;
        wave.kind = LBEIG_KIND_ACOUSTIC;
        wave.reference_speed += (index == 0 ? 1 : -1) * model->lattice.sound_speed;
        wave.reference_attenuation = viscosity * k * k / 2;
    } else {
        wave.kind = LBEIG_KIND_SHEAR;
        wave.reference_attenuation = model->collision.viscosity * k * k;
    }
    return wave;
}

static lbeig_status trace(struct tracker *tracker, const double *k, int count,
                          lbeig_branches *branches, lbeig_error *error) {
    TRY(class_search_init(&tracker->node, tracker->model, &whole_class, (double[3]){0}, NULL,
                          error));
    for (int i = 0; i < count; i++) {
        if (!(k[i] >= LEAST_K && k[i] <= 2 * M_PI)) {
            return REFUSE(error, "k",
                          "a wave number must lie between %g and 2 pi, and %.10g does not", LEAST_K,
                          k[i]);
        }
        while (tracker->k != k[i]) {
            TRY(advance(tracker, k[i], error));
        }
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
    SCOPED(model_destroy_at) struct model *model = NULL;
    struct tracker tracker = {0};
    TRY(ray_create(problem, direction, &model, tracker.direction, error));
    tracker.model = model;
    tracker.pace = model->collision.is_fluid ? &fluid_pace : &scheme_pace;
    const lbeig_status status = trace(&tracker, k, count, branches, error);
    spectrum_release(&tracker.branches);
    class_search_release(&tracker.node);
    return status;
}

/* Resonances: the wave vectors at which two branches of the bulk step have the same phase.
 *
 * The step at k + d is exp(-i d.c) times that at k. In the eigenvectors V of the latter, and to
 * first order, its logarithm is diag(log z) - i d.B with B = V^-1 diag(c) V. The diagonal of B
 * holds the group velocities, which tell where two phases meet; its 2 x 2 block tells what grows
 * there. Taps would add to B. Leaving them out only makes the predictions rougher. */
#include "base/memory.h"
#include "study/waves/waves.h"

#include <assert.h>
#include <math.h>

/* Each prediction corrects the error of second order that the last one made, so it need
 * only reach a share as far. */
#define PREDICTIONS 3
#define REACH_SHARE 0.25

/* The share of its damping that a branch may keep at a resonance that is worth scoring. */
#define KEPT_DAMPING 0.8

struct expansion {
    const struct lattice *lattice;
    const double complex *right, *left; /* V, and its inverse */
    double complex exponents[MAX_Q];    /* log z */
    double velocities[MAX_Q][3];        /* 0 along an axis that is not searched */
};

struct resonance {
    double growth; /* per step */
    double offset[3];
};

/* Entry (a, b) of d.B. */
static double complex coupling(const struct expansion *self, int a, int b, const double d[3]) {
    double complex sum = 0;
    for (int j = 0; j < self->lattice->q; j++) {
        sum += self->left[a * self->lattice->q + j] * dot_mixed(self->lattice->c[j], d) *
               self->right[b * self->lattice->q + j];
    }
    return sum;
}

static void expand(struct expansion *self, const double complex *values, const bool axes[3]) {
    const struct lattice *lattice = self->lattice;
    for (int a = 0; a < lattice->q; a++) {
        self->exponents[a] =
            __builtin_complex(log(squared_modulus(values[a])) / 2, carg(values[a]));
        double velocity[3] = {0};
        for (int j = 0; j < lattice->q; j++) {
            const double share =
                creal(self->left[a * self->lattice->q + j] * self->right[a * self->lattice->q + j]);
            for (int axis = 0; axis < 3; axis++) {
                velocity[axis] += share * lattice->c[j][axis];
            }
        }
        for (int axis = 0; axis < 3; axis++) {
            self->velocities[a][axis] = axes[axis] ? velocity[axis] : 0;
        }
    }
}

/* The nearest point where the phases of branches a and b agree. */
static struct resonance meet(const struct expansion *self, int a, int b, double reach) {
    const double turn = cimag(self->exponents[a] - self->exponents[b]);
    const double gap = fabs(turn) > M_PI ? turn - copysign(2 * M_PI, turn) : turn;
    double closing[3];
    double speed = 0;
    for (int axis = 0; axis < 3; axis++) {
        closing[axis] = self->velocities[a][axis] - self->velocities[b][axis];
        speed += closing[axis] * closing[axis];
    }
    struct resonance resonance = {.growth = -INFINITY};
    if (!(gap * gap < reach * reach * speed)) {
        return resonance;
    }
    const double *d = resonance.offset;
    for (int axis = 0; axis < 3; axis++) {
        resonance.offset[axis] = gap * closing[axis] / speed;
    }
    const double rate_a = creal(self->exponents[a]) + cimag(coupling(self, a, a, d));
    const double rate_b = creal(self->exponents[b]) + cimag(coupling(self, b, b, d));
    const double half = (rate_a - rate_b) / 2;
    const double complex root =
        csqrt(half * half - coupling(self, a, b, d) * coupling(self, b, a, d));
    const double growth = (rate_a + rate_b) / 2 + creal(root);
    if (growth > KEPT_DAMPING * fmin(fmax(rate_a, rate_b), 0)) {
        resonance.growth = growth;
    }
    return resonance;
}

/* False if there is none to move onto. */
static bool move_onto_best(const struct expansion *self, double reach, double wave[3]) {
    struct resonance best = {.growth = -INFINITY};
    for (int a = 0; a < self->lattice->q; a++) {
        for (int b = 0; b < a; b++) {
            const struct resonance resonance = meet(self, a, b, reach);
            best = resonance.growth > best.growth ? resonance : best;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        wave[axis] += best.offset[axis];
    }
    return best.growth > -INFINITY;
}

/* The samples that the last prediction moved, which alone make the next. */
struct predictions {
    const struct wave_step *step;
    struct wave_sample *samples;
    size_t count, moved[RESONANCE_BATCH];
    struct small_batch batch;
};

static lbeig_status predict(struct predictions *self, const double *reach, double share,
                            lbeig_error *error) {
    const size_t count = self->count;
    self->count = 0;
    for (size_t first = 0; first < count; first += LANES) {
        const size_t lanes = count - first < LANES ? count - first : LANES;
        struct wave_sample gathered[LANES];
        for (size_t l = 0; l < lanes; l++) {
            gathered[l] = self->samples[self->moved[first + l]];
        }
        self->batch.count = (int)lanes;
        TRY(bulk_solve(self->step, gathered, &self->batch, error));
        for (size_t l = 0; l < lanes; l++) {
            const size_t i = self->moved[first + l];
            const size_t q = (size_t)self->batch.order;
            struct expansion expansion; /* too large to zero */
            expansion.lattice = &self->step->model->lattice;
            expansion.right = self->batch.right + l * q * q;
            expansion.left = self->batch.left + l * q * q;
            expand(&expansion, self->batch.values + l * q, self->step->axes);
            if (move_onto_best(&expansion, share * reach[i], self->samples[i].wave)) {
                self->samples[i].score = 0;
                self->moved[self->count++] = i;
            }
        }
    }
    return LBEIG_OK;
}

lbeig_status resonance_find(const struct wave_step *step, const double *reach,
                            struct wave_sample *samples, size_t count, lbeig_error *error) {
    assert(count <= RESONANCE_BATCH);
    struct predictions self = {step, samples, .count = count};
    TRY_ALLOCATED(small_batch_init(&self.batch, step->model->lattice.q, 0, true), error);
    for (size_t i = 0; i < count; i++) {
        samples[i].score = -INFINITY;
        self.moved[i] = i;
    }
    lbeig_status status = LBEIG_OK;
    for (int i = 0; i < PREDICTIONS && status == LBEIG_OK; i++) {
        status = predict(&self, reach, pow(REACH_SHARE, i), error);
    }
    free(self.batch.work);
    return status;
}

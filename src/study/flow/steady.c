/* Newton's method on step(f) = f + drift w, with the total mass fixed.
 *
 * J = I - step'(f) is a band matrix. If the walls keep a fluid at rest then J w = 0, and J is
 * factored with 1 added to one diagonal entry, the pin. With M that matrix, M a = r and M b = w,
 * the vector a - d b solves J x = r - d w for the d that makes it vanish at the pin. That d is the
 * drift, which is 0 where mass is conserved, and a multiple of w then restores the mass. */
#include "base/random.h"
#include "base/vector.h"
#include "operator/matrix.h"
#include "study/flow/channel.h"

#include <assert.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Where Newton's method converges at all, it takes under ten. */
#define MOST_ITERATIONS 30
/* The flow is steady once its correction and its residual are below this fraction of it. */
#define TOLERANCE 1e-9
/* A matrix that magnifies a random vector more than this is singular to working precision. */
#define MOST_GAIN 1e12
/* A fluid at rest that changes by less than this in a step does so by rounding. */
#define REST_TOLERANCE 1e-13
/* A pin whose weight is below this fraction of the mean would cost too many digits. */
#define LEAST_PIN_WEIGHT 1e-3
/* The nodes that the rows of one node read. */
#define WINDOW (2 * MAX_DEPTH * MAX_REACH + 1)

struct newton {
    struct channel *channel;
    const double *w;
    int q, order, pin;
    bool keeps_rest;             /* a fluid at rest is steady at any density */
    int width, stride;           /* entries lie within `width` of the diagonal */
    double *band;                /* [order][stride] M by columns, with room for pivoting */
    lapack_int *pivots;          /* [order] */
    double *response;            /* [order] b */
    double *work;                /* [order] */
    struct jacobians *jacobians; /* [WINDOW] those of the last nodes that were differentiated */
    size_t differentiated;       /* nodes so far */
};

double steady_bytes(const struct model *model) {
    const double per_unknown = 3 * matrix_half_width(&model->lattice, MAX_DEPTH) + 9.;
    return (double)model->domain.nodes *
           (model->lattice.q * per_unknown * sizeof(double) + sizeof(struct readings));
}

static double *entry(const struct newton *self, int row, int column) {
    return &self->band[(size_t)column * (size_t)self->stride +
                       (size_t)(2 * self->width + row - column)];
}

static const struct jacobians *jacobians_at(void *context, size_t node) {
    struct newton *self = context;
    const struct model *model = self->channel->sector.model;
    assert(node + WINDOW >= self->differentiated);
    for (; self->differentiated <= node; self->differentiated++) {
        const double *state = &self->channel->state[self->differentiated * (size_t)self->q];
        scalar f[MAX_Q];
        for (int j = 0; j < self->q; j++) {
            f[j] = self->channel->reference[j] + state[j];
        }
        collision_differentiate(&model->collision, f, model->drive.force,
                                &self->jacobians[self->differentiated % WINDOW]);
    }
    return &self->jacobians[node % WINDOW];
}

static void assemble(struct newton *self) {
    memset(self->band, 0, (size_t)self->order * (size_t)self->stride * sizeof *self->band);
    self->differentiated = 0;
    struct matrix_walk at = {.sector = &self->channel->sector,
                             .jacobians_at = self->channel->drive.nonlinear ? jacobians_at : NULL,
                             .context = self};
    while (matrix_next_row(&at)) {
        const int row = (int)at.row.index;
        for (int i = 0; i < at.count; i++) {
            *entry(self, row, (int)at.column[i]) = -creal(at.value[i]);
        }
        *entry(self, row, row) += 1 + (row == self->pin && self->keeps_rest);
    }
}

static void fill_with_rest(const struct newton *self, double *x) {
    for (int i = 0; i < self->order; i++) {
        x[i] = self->w[i % self->q];
    }
}

static void solve(const struct newton *self, double *x) {
    LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', self->order, self->width, self->width, 1, self->band,
                        self->stride, self->pivots, x, self->order);
}

/* Factors M and finds b. False if M is singular. `work` is left alone. */
static bool factor_pinned(struct newton *self, int node) {
    self->pin = node * self->q;
    assemble(self);
    if (LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, self->order, self->order, self->width, self->width,
                            self->band, self->stride, self->pivots) != 0) {
        return false;
    }
    uint64_t seed = 1;
    random_fill(&seed, (size_t)self->order, self->response);
    solve(self, self->response);
    if (vector_largest((size_t)self->order, self->response) > MOST_GAIN) {
        return false;
    }
    fill_with_rest(self, self->response);
    solve(self, self->response);
    return true;
}

/* The step conserves some weighted mass, and b at the pin is the sum of those weights over the
 * pin's own. The middle node will do unless it weighs nothing, as with bfl2 on 3 nodes at xi = 1.
 * If the weights add up to nothing, the mass cannot be fixed. */
static bool factor(struct newton *self) {
    const int nodes = self->order / self->q;
    const bool has_factors = factor_pinned(self, nodes / 2);
    if (!self->keeps_rest) {
        return has_factors;
    }
    const bool suits = has_factors && fabs(self->response[self->pin]) < nodes / LEAST_PIN_WEIGHT;
    return (suits || factor_pinned(self, 0)) && fabs(self->response[self->pin]) > TOLERANCE;
}

static double relative_size(const struct newton *self, const double *x) {
    const double force = fabs(self->channel->drive.force);
    const size_t order = (size_t)self->order;
    return vector_largest(order, x) / fmax(vector_largest(order, self->channel->state), force);
}

/* Puts r = step(f) - f - drift w in `work`, and records its size. */
static void measure(const struct newton *self) {
    struct channel *channel = self->channel;
    channel_change(channel, channel->state, true, self->work);
    for (int i = 0; i < self->order; i++) {
        self->work[i] -= channel->drift * self->w[i % self->q];
    }
    channel->residual = relative_size(self, self->work);
}

/* Moves the state by the solution for the r in `work`, and returns its relative size. */
static double correct(const struct newton *self) {
    double *state = self->channel->state;
    solve(self, self->work);
    const double drift = self->keeps_rest ? self->work[self->pin] / self->response[self->pin] : 0;
    self->channel->drift += drift;
    double mass = 0;
    for (int i = 0; i < self->order; i++) {
        self->work[i] -= drift * self->response[i];
        state[i] += self->work[i];
        mass += state[i];
    }
    for (int i = 0; self->keeps_rest && i < self->order; i++) {
        state[i] -= self->w[i % self->q] * mass * self->q / self->order;
    }
    return relative_size(self, self->work);
}

/* Linear equations are factored once, and later passes refine away the rounding errors. */
static lbeig_status iterate(struct newton *self, lbeig_error *error) {
    const char *wall = self->channel->sector.model->boundary.closure[LBEIG_SIDE_BOTTOM]->name;
    const bool is_nonlinear = self->channel->drive.nonlinear;
    fill_with_rest(self, self->work);
    channel_change(self->channel, self->work, false, self->work);
    self->keeps_rest = vector_largest((size_t)self->order, self->work) < REST_TOLERANCE;
    measure(self);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if ((iteration == 0 || is_nonlinear) && !factor(self)) {
            return FAIL(error, LBEIG_NOT_CONVERGED,
                        "%s singles out no steady flow: a mode besides the mass neither grows nor "
                        "decays, to working precision; change xi, N or the rates",
                        wall);
        }
        const double movement = correct(self);
        measure(self);
        if (movement <= TOLERANCE && self->channel->residual <= TOLERANCE) {
            return LBEIG_OK;
        }
    }
    return FAIL(error, LBEIG_NOT_CONVERGED, "no steady flow was found with %s (residual %.2g); %s",
                wall, self->channel->residual,
                is_nonlinear ? "lower the force or the speed of the walls"
                             : "rounding errors swamp it, so change xi, N or the rates");
}

lbeig_status steady_solve(struct channel *channel, lbeig_error *error) {
    const struct lattice *lattice = &channel->sector.model->lattice;
    const size_t order = channel->sector.order;
    struct newton self = {channel, lattice->w, lattice->q, .order = (int)order};
    self.width = matrix_half_width(lattice, MAX_DEPTH);
    self.stride = 3 * self.width + 1;
    struct arena *arena = &channel->arena;
    self.band = arena_allocate(arena, order * (size_t)self.stride, sizeof *self.band);
    self.pivots = arena_allocate(arena, order, sizeof *self.pivots);
    self.response = arena_allocate(arena, order, sizeof *self.response);
    self.work = arena_allocate(arena, order, sizeof *self.work);
    self.jacobians =
        arena_allocate(arena, channel->drive.nonlinear ? WINDOW : 0, sizeof *self.jacobians);
    TRY(arena_status(arena, error));
    return iterate(&self, error);
}

/* The resolvent of capacitance.h on a rectangle with two mirrors, in real arithmetic. It acts on
 * the amplitudes of standing waves, so that an iteration needs no transform of the whole field, and
 * N may as well be prime. */
#include "base/vectorised.h"
#include "operator/resolvent/capacitance.h"

#include <string.h>

struct cosine {
    struct linop_base base;
    struct standing_waves waves;
    struct capacitance capacitance;
    double *scratch; /* [2 COMPONENTS + 1][cells] */
};

static bool suits(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const struct model *model = sector->model;
    const struct lattice *lattice = &model->lattice;
    const bool is_d2q9 = lattice->dimension == 2 && lattice->q == COMPONENTS &&
                         lattice->reach == 1 && lattice->set[COMPONENTS - 1] == 0;
    const bool is_local = model->collision.tap_count == 0 && model->link_reach <= NODES_PAST &&
                          model->link_nodes <= RULE_NODES;
    return is_d2q9 && is_local && sector->parity[0] && sector->parity[1] &&
           model->domain.nodes == model->domain.cells && !resolvent_is_complex(request) &&
           !model->base;
}

/* G and the scratch take about 110 numbers a cell, and a solve reads all that is stored once. */
static struct linop_cost cost(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    const double cells = (double)sector->cells;
    const double slots =
        (double)sector->model->wall_links * cells / (double)sector->model->domain.cells;
    const double side = sector->size[sector->size[1] > sector->size[0]];
    const double numbers = 110 * cells + slots * slots + 4 * side * (side + slots);
    return (struct linop_cost){.setup_seconds = 1e-6 * cells + 2e-11 * slots * slots * slots,
                               .apply_seconds = 1e-9 * numbers,
                               .bytes = numbers * sizeof(double)};
}

/* One block of G, for its first `lanes` wave numbers. Components lie `cells` apart. */
static inline void multiply_block(green_block green, bool is_transposed, int lanes, size_t cells,
                                  const double *x, bool subtracts, double *y) {
    double from[COMPONENTS][GREEN_LANES] = {{0}};
    for (size_t k = 0; k < COMPONENTS; k++) {
        memcpy(from[k], x + k * cells, (size_t)lanes * sizeof *x);
    }
    for (size_t m = 0; m < COMPONENTS; m++, y += cells) {
        double sum[GREEN_LANES] = {0};
        for (size_t k = 0; k < COMPONENTS; k++) {
            const double *entry = is_transposed ? green[k][m] : green[m][k];
#pragma omp simd
            for (int lane = 0; lane < GREEN_LANES; lane++) {
                sum[lane] += entry[lane] * from[k][lane];
            }
        }
        for (int lane = 0; lane < lanes; lane++) {
            y[lane] = subtracts ? y[lane] - sum[lane] : sum[lane];
        }
    }
}

/* y <- G x at one ky, or y <- y - G x. Likewise with G^T. */
VECTORISED static void multiply_line(const struct standing_waves *waves, bool is_transposed, int ky,
                                     const double *x, bool subtracts, double *y) {
    const int nx = waves->axis[0].count;
    for (int kx = 0; kx < nx; kx += GREEN_LANES) {
        const size_t at = (size_t)ky * (size_t)nx + (size_t)kx;
        green_block *green = standing_green(waves, kx, ky);
        if (nx - kx >= GREEN_LANES) { /* a constant count unrolls */
            multiply_block(*green, is_transposed, GREEN_LANES, waves->cells, x + at, subtracts,
                           y + at);
        } else {
            multiply_block(*green, is_transposed, nx - kx, waves->cells, x + at, subtracts, y + at);
        }
    }
}

static void solve(const void *context, bool is_transposed, const double *x, double *y) {
    const struct cosine *self = context;
    const struct standing_waves *waves = &self->waves;
#pragma omp parallel for
    for (int ky = 0; ky < waves->axis[1].count; ky++) {
        multiply_line(waves, is_transposed, ky, x, false, y);
    }
    capacitance_solve(&self->capacitance, is_transposed, y);
#pragma omp parallel for
    for (int ky = 0; ky < waves->axis[1].count; ky++) {
        double *line = self->scratch + (ptrdiff_t)ky * waves->axis[0].count;
        capacitance_sources(&self->capacitance, is_transposed, ky, line, waves->cells);
        multiply_line(waves, is_transposed, ky, self->scratch, true, y);
    }
}

static void restore(void *context, const double *x, double *y) {
    const struct cosine *self = context;
    standing_waves_to_state(&self->waves, x, self->scratch, y);
}

/* A left vector takes the transpose of the map from a state to its amplitudes. That is restore()
 * but for the norms: a component mixes 2^|c|^2 populations, and a node on a mirror has no image. */
static void restore_left(void *context, const double *x, double *y) {
    const struct cosine *self = context;
    const struct sector *sector = self->waves.sector;
    double *symmetric = self->scratch + (COMPONENTS + 1) * self->waves.cells;
    restore(context, x, symmetric);
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const int mirrors = sector_on_mirror(sector, at.x, 0) + sector_on_mirror(sector, at.x, 1);
        for (size_t j = 0; j < COMPONENTS; j++) {
            const int *c = sector->model->lattice.c[j];
            symmetric[at.node * COMPONENTS + j] /= 1 << (dot_int(c, c) + mirrors);
        }
    }
    resolvent_extend_left(sector, symmetric, y);
}

static lbeig_status build(struct cosine *self, const struct resolvent_request *request,
                          lbeig_error *error) {
    struct arena *arena = &self->base.arena;
    self->scratch =
        arena_allocate(arena, 2 * request->sector->order + request->sector->cells, sizeof(double));
    TRY(standing_waves_init(&self->waves, request->sector, creal(request->shift), arena, error));
    return capacitance_init(&self->capacitance, &self->waves, creal(request->shift), arena, error);
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct cosine *self = linop_create(op, request->sector->order, false, sizeof *self, solve);
    op->restore = restore;
    op->adjoint.restore = restore_left;
    return linop_conclude(op, self ? build(self, request, error) : OUT_OF_MEMORY(error));
}

const struct resolvent_method cosine_resolvent = {suits, cost, create};

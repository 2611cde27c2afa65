#include "operator/step.h"

#include "base/threads.h"
#include "operator/kernel.h"

#include <assert.h>
#include <omp.h>

/* A step of fewer unknowns is too short to repay threads. */
#define THREADED_ORDER 200000

struct packed_step {
    struct linop_base base;
    const struct sector *sector;
    struct kernel_matrix matrix;
    size_t q, blocks;
    size_t stream[MOST_TUNED]; /* of each direction */
    float *slots;              /* [blocks][q][PACKED_BLOCK] */
    uint32_t *source;          /* likewise: where each population is after an odd number of steps */
};

bool packed_step_suits(const struct model *model) {
    const int q = model->lattice.q;
    return !model->team && model_reflects(model) && model->collision.is_even &&
           model->lattice.reach == 1 && (q == 9 || q == 15 || q == 19 || q == MOST_TUNED) &&
           (model->domain.nodes + PACKED_BLOCK) * (size_t)q <= UINT32_MAX;
}

static size_t slot_of(const struct packed_step *self, size_t node, size_t stream) {
    return (node / PACKED_BLOCK * self->q + stream) * PACKED_BLOCK + node % PACKED_BLOCK;
}

/* The slot from which stream s of the node x comes. A collision leaves each population in the slot
 * of its opposite. */
static size_t source_of(const struct packed_step *self, size_t cell, const int x[3], size_t s) {
    const struct model *model = self->sector->model;
    int j = self->matrix.direction[s];
    const int *c = model->lattice.c[j];
    int y[3] = {x[0] - c[0], x[1] - c[1], x[2] - c[2]};
    if (model->domain.cell[cell] != CELL_INTERIOR && !domain_locate(&model->domain, y)) {
        struct row row;
        boundary_row(&model->boundary, x, j, &row);
        j = row.terms[0].index;
        for (int axis = 0; axis < 3; axis++) {
            y[axis] = x[axis] + row.terms[0].offset[axis];
        }
        (void)domain_locate(&model->domain, y);
    }
    return slot_of(self, sector_node(self->sector, box_cell(self->sector->size, y)),
                   self->stream[model->lattice.opposite[j]]);
}

/* The nodes that only fill the last block keep their populations. */
static void find_sources(struct packed_step *self) {
    const struct sector *sector = self->sector;
    for (size_t slot = 0; slot < self->blocks * self->q * PACKED_BLOCK; slot++) {
        self->source[slot] = (uint32_t)slot;
    }
#pragma omp parallel for if (sector->order > THREADED_ORDER)
    for (size_t cell = 0; cell < sector->cells; cell++) {
        int x[3];
        box_position(sector->size, cell, x);
        for (size_t s = 1; s < self->q && sector_is_fluid(sector, cell); s++) {
            self->source[slot_of(self, sector_node(sector, cell), s)] =
                (uint32_t)source_of(self, cell, x, s);
        }
    }
}

/* One thread's share of y = (matrix and streaming)^steps x. */
static void march(const struct packed_step *self, const float *matrix, int steps,
                  struct barrier *barrier, const double *x, double *y) {
    const size_t thread = (size_t)omp_get_thread_num(), threads = (size_t)omp_get_num_threads();
    const size_t begin = self->blocks * thread / threads;
    const size_t end = self->blocks * (thread + 1) / threads;
    const size_t last = end == self->blocks ? self->sector->nodes : end * PACKED_BLOCK;
    packed_kernel *kernel = instruction_set(0)->run_packed;
    for (size_t node = begin * PACKED_BLOCK; node < last; node++) {
        for (size_t s = 0; s < self->q; s++) {
            self->slots[slot_of(self, node, s)] =
                (float)x[node * self->q + (size_t)self->matrix.direction[s]];
        }
    }
    for (int t = 0; t < steps; t++) {
        kernel((int)self->q, matrix, self->slots, t % 2 ? self->source : NULL, begin, end);
        barrier_wait(barrier, (unsigned)threads);
    }
    for (size_t node = begin * PACKED_BLOCK; node < last; node++) {
        for (size_t s = 0; s < self->q; s++) {
            const size_t slot = slot_of(self, node, s);
            y[node * self->q + (size_t)self->matrix.direction[s]] =
                self->slots[steps % 2 ? self->source[slot] : slot];
        }
    }
}

static lbeig_status apply_power(void *context, const struct polynomial *p, const double *x,
                                double *y, lbeig_error *error) {
    const struct packed_step *self = context;
    (void)error;
    assert(p->identity == 0 && polynomial_is_power(p));

    const size_t h = self->q / 2;
    float entries[self->q * self->q];
    for (size_t i = 0; i < (h + 1) * (h + 1) + h * h; i++) {
        entries[i] = (float)(p->step * self->matrix.entries[i]);
    }
    struct barrier barrier = {0};
#pragma omp parallel num_threads(self->sector->order > THREADED_ORDER ? threads_allowed() : 1)
    march(self, entries, p->first, &barrier, x, y);
    return LBEIG_OK;
}

static lbeig_status build(struct packed_step *self, const struct sector *sector,
                          lbeig_error *error) {
    kernel_matrix_init(&self->matrix, sector->model, false);
    self->sector = sector;
    self->q = (size_t)sector->model->lattice.q;
    self->blocks = (sector->nodes + PACKED_BLOCK - 1) / PACKED_BLOCK;
    for (size_t s = 0; s < self->q; s++) {

        self->stream[self->matrix.direction[s]] = s;
    }
    const size_t slots = self->blocks * self->q * PACKED_BLOCK;
    self->slots = arena_allocate_aligned(&self->base.arena, slots, sizeof *self->slots);
    self->source = arena_allocate(&self->base.arena, slots, sizeof *self->source);
    TRY(arena_status(&self->base.arena, error));
    find_sources(self);
    return LBEIG_OK;
}

lbeig_status packed_step_create(const struct sector *sector, struct linop *op, lbeig_error *error) {
    struct packed_step *self = linop_create(op, sector->order, false, sizeof *self, NULL);
    op->polynomial = apply_power;
    return linop_conclude(op, self ? build(self, sector, error) : OUT_OF_MEMORY(error));
}

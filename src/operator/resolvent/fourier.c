/* The resolvent of woodbury.h on any domain, with G applied by FFTs in a periodic box. No fluid
 * row reads the solid part of that box, so whatever flows there is ignored. */
#include "base/memory.h"
#include "operator/resolvent/periodic.h"
#include "operator/resolvent/resolvent.h"
#include "operator/resolvent/woodbury.h"

#include <lapacke.h>
#include <string.h>

/* One entry of V. */
struct probe {
    int x[3];
    int direction;
    bool collided;
    double weight;
    size_t row;
};

struct fourier {
    const struct sector *sector;
    bool is_complex;
    struct periodic_box box;
    struct wall_slots slots;
    size_t probe_count;
    struct probe *probes;        /* [probe_count] */
    double complex *spare;       /* [q][box.cells] */
    double complex *capacitance; /* [slots][slots] by columns, then its LU factors */
    lapack_int *pivots;          /* [slots] */
    double complex *source;      /* [slots] */
};

static bool suits(const struct resolvent_request *request) {
    return !request->wave;
}

static struct resolvent_cost cost(const struct resolvent_request *request) {
    const struct sector *sector = request->sector;
    int size[3];
    periodic_box_size(&sector->model->domain, size);
    const double cells = (double)box_cells(size);
    const double q = sector->model->lattice.q;
    const double slots = estimate_wall_slots(sector);
    const double fill = 15e-9 * slots * (double)sector->model->wall_links;
    return (struct resolvent_cost){
        .setup_seconds = 60e-9 * cells * q * q + fill + 5e-11 * slots * slots * slots,
        .apply_seconds = cells * q * (50e-9 + 3e-9 * q) + 2e-9 * slots * slots,
        .bytes = (cells * q * (q + 2) + slots * slots) * sizeof(double complex)};
}

static lbeig_status list_probes(struct fourier *self, lbeig_error *error) {
    size_t capacity = 0;
    for (size_t r = 0; r < self->slots.count; r++) {
        const int *x = self->slots.slot[r].x;
        struct row row;
        wall_correction(self->sector->model, &self->slots.slot[r], &row);
        if (!reserve(&self->probes, &capacity, self->probe_count + MAX_TERMS,
                     sizeof *self->probes)) {
            return OUT_OF_MEMORY(error);
        }
        for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
            self->probes[self->probe_count++] = (struct probe){
                .x = {x[0] + term->offset[0], x[1] + term->offset[1], x[2] + term->offset[2]},
                .direction = term->direction,
                .collided = term->quantity == AFTER_COLLISION,
                .weight = term->weight,
                .row = r};
        }
    }
    return LBEIG_OK;
}

/* Population j of one cell of the box's field, after collision. */
static double complex collide_at(const struct fourier *self, size_t cell, int j) {
    const double *weights = self->sector->model->collision.matrix[j];
    double complex sum = 0;
    for (int k = 0; k < self->box.q; k++) {
        sum += weights[k] * self->box.field[(size_t)k * self->box.cells + cell];
    }
    return sum;
}

/* Adds V G times one population. The box holds the Green's function of its direction, and `spare`
 * the same after collision. */
static void add_response(const struct fourier *self, const struct population *source,
                         double complex *column) {
    const int *from = source->x;
    for (const struct probe *p = self->probes; p < self->probes + self->probe_count; p++) {
        const double complex *green = p->collided ? self->spare : self->box.field;
        const size_t cell =
            periodic_box_cell(&self->box, p->x[0] - from[0], p->x[1] - from[1], p->x[2] - from[2]);
        column[p->row] +=
            source->sign * p->weight * green[(size_t)p->direction * self->box.cells + cell];
    }
}

static void add_direction(const struct fourier *self, int j) {
    const size_t count = self->slots.count;
    periodic_box_green(&self->box, j);
    for (int k = 0; k < self->box.q; k++) {
        for (size_t cell = 0; cell < self->box.cells; cell++) {
            self->spare[(size_t)k * self->box.cells + cell] = collide_at(self, cell, k);
        }
    }
#pragma omp parallel for schedule(dynamic, 16)
    for (size_t r = 0; r < count; r++) {
        struct population images[8];
        const int image_count = wall_images(self->sector, &self->slots.slot[r], images);
        for (int i = 0; i < image_count; i++) {
            if (images[i].j == j) {
                add_response(self, &images[i], self->capacitance + r * count);
            }
        }
    }
}

static bool factor_capacitance(const struct fourier *self) {
    const size_t count = self->slots.count;
    for (int j = 1; j < self->box.q; j++) {
        add_direction(self, j);
    }
    for (size_t r = 0; r < count; r++) {
        self->capacitance[r * count + r] += 1;
    }
    const int n = (int)count;
    return LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, self->capacitance, n, self->pivots) == 0;
}

static size_t field_bytes(const struct fourier *self) {
    return (size_t)self->box.q * self->box.cells * sizeof *self->box.field;
}

static double complex *field_at(const struct fourier *self, const int x[3], int j) {
    return &self->box.field[(size_t)j * self->box.cells + box_cell(self->box.size, x)];
}

/* Gives one population of the sector, and its images, a value in the box. */
static void place(const struct fourier *self, const struct population *population,
                  double complex value) {
    struct population images[8];
    const int count = wall_images(self->sector, population, images);
    for (int i = 0; i < count; i++) {
        *field_at(self, images[i].x, images[i].j) = images[i].sign * value;
    }
}

/* The transpose of place(). */
static double complex collect(const struct fourier *self, const struct population *population) {
    struct population images[8];
    const int count = wall_images(self->sector, population, images);
    double complex sum = 0;
    for (int i = 0; i < count; i++) {
        sum += images[i].sign * *field_at(self, images[i].x, images[i].j);
    }
    return sum;
}

/* Fills the box from a state and its mirror images. The adjoint is the transpose of fold(). */
static void unfold(const struct fourier *self, bool is_adjoint, const double *x) {
    const struct sector *sector = self->sector;
    memset(self->box.field, 0, field_bytes(self));
    size_t index = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < self->box.q; j++) {
            const double complex value = vector_get(x, self->is_complex, index++);
            if (is_adjoint) {
                *field_at(self, at.x, j) = value;
            } else if (sector_is_free(sector, at.x, j)) {
                place(self, &(struct population){{at.x[0], at.x[1], at.x[2]}, j, 1}, value);
            }
        }
    }
}

/* Reads a state off the box. The adjoint is the transpose of unfold(). */
static void fold(const struct fourier *self, bool is_adjoint, double *y) {
    const struct sector *sector = self->sector;
    size_t index = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < self->box.q; j++) {
            double complex value = 0;
            if (!is_adjoint) {
                value = *field_at(self, at.x, j);
            } else if (sector_is_free(sector, at.x, j)) {
                value = collect(self, &(struct population){{at.x[0], at.x[1], at.x[2]}, j, 1});
            }
            vector_set(y, self->is_complex, index++, value);
        }
    }
}

/* Solves for `source` with the capacitance matrix, and moves the field to `spare`. */
static void solve_capacitance(const struct fourier *self, char transposition) {
    const int n = (int)self->slots.count;
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, transposition, n, 1, self->capacitance, n, self->pivots,
                        self->source, n);
    memcpy(self->spare, self->box.field, field_bytes(self));
    memset(self->box.field, 0, field_bytes(self));
}

/* field <- U (I + V G U)^-1 V field. */
static void find_sources(const struct fourier *self) {
    memset(self->source, 0, self->slots.count * sizeof *self->source);
    for (const struct probe *p = self->probes; p < self->probes + self->probe_count; p++) {
        const size_t cell = periodic_box_cell(&self->box, p->x[0], p->x[1], p->x[2]);
        const double complex before =
            self->box.field[(size_t)p->direction * self->box.cells + cell];
        self->source[p->row] +=
            p->weight * (p->collided ? collide_at(self, cell, p->direction) : before);
    }
    solve_capacitance(self, 'N');
    for (size_t r = 0; r < self->slots.count; r++) {
        place(self, &self->slots.slot[r], self->source[r]);
    }
}

/* field <- V^T (I + V G U)^-H U^T field. */
static void find_adjoint_sources(const struct fourier *self) {
    for (size_t r = 0; r < self->slots.count; r++) {
        self->source[r] = collect(self, &self->slots.slot[r]);
    }
    solve_capacitance(self, 'C');
    for (const struct probe *p = self->probes; p < self->probes + self->probe_count; p++) {
        const size_t cell = periodic_box_cell(&self->box, p->x[0], p->x[1], p->x[2]);
        const double *collided = self->sector->model->collision.matrix[p->direction];
        for (int k = 0; k < self->box.q; k++) {
            const double share = p->collided ? collided[k] : k == p->direction;
            self->box.field[(size_t)k * self->box.cells + cell] +=
                share * p->weight * self->source[p->row];
        }
    }
}

static lbeig_status solve(const struct fourier *self, bool is_adjoint, const double *x, double *y) {
    unfold(self, is_adjoint, x);
    periodic_box_solve(&self->box, is_adjoint);
    if (self->slots.count > 0) {
        (is_adjoint ? find_adjoint_sources : find_sources)(self);
        periodic_box_solve(&self->box, is_adjoint);
        for (size_t i = 0; i < (size_t)self->box.q * self->box.cells; i++) {
            self->box.field[i] = self->spare[i] - self->box.field[i];
        }
    }
    fold(self, is_adjoint, y);
    return LBEIG_OK;
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    return solve(context, false, x, y);
}

static lbeig_status apply_adjoint(void *context, const double *x, double *y, lbeig_error *error) {
    (void)error;
    return solve(context, true, x, y);
}

static void restore_left(void *context, const double *x, double *y) {
    const struct fourier *self = context;
    resolvent_extend_left(self->sector, x, y);
}

static void destroy(void *context) {
    struct fourier *self = context;
    periodic_box_release(&self->box);
    free(self->slots.slot);
    free(self->probes);
    free(self->spare);
    free(self->capacitance);
    free(self->pivots);
    free(self->source);
    free(self);
}

static lbeig_status build(struct fourier *self, double complex shift, lbeig_error *error) {
    TRY(periodic_box_init(&self->box, self->sector->model, shift, error));
    TRY(list_wall_slots(self->sector, &self->slots, error));
    TRY(list_probes(self, error));
    const size_t count = self->slots.count;
    self->spare = allocate(field_bytes(self), 1);
    self->capacitance = allocate(count * count, sizeof *self->capacitance);
    self->pivots = allocate(count, sizeof *self->pivots);
    self->source = allocate(count, sizeof *self->source);
    if (!self->spare || !self->capacitance || !self->pivots || !self->source) {
        return OUT_OF_MEMORY(error);
    }
    return count == 0 || factor_capacitance(self) ? LBEIG_OK : resolvent_singular(shift, error);
}

static lbeig_status create(const struct resolvent_request *request, struct linop *op,
                           lbeig_error *error) {
    struct fourier *self = allocate(1, sizeof *self);
    if (!self) {
        return OUT_OF_MEMORY(error);
    }
    self->sector = request->sector;
    self->is_complex = resolvent_is_complex(request);
    *op = (struct linop){.order = request->sector->order,
                         .is_complex = self->is_complex,
                         .context = self,
                         .apply = apply,
                         .adjoint = {.apply = apply_adjoint, .restore = restore_left},
                         .destroy = destroy};
    return linop_conclude(op, build(self, request->shift, error));
}

const struct resolvent_method fourier_resolvent = {suits, cost, create};

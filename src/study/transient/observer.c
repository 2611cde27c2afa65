#include "study/transient/observer.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

/* The rows of conserved moment i, or of the velocity if that is a momentum: u = j / rho changes by
 * (dj - u d(rho)) / rho. */
static void set_rows(const struct model *model, const struct program *equilibrium, const int x[3],
                     int i, double *lift, double *observe) {
    const struct lattice *lattice = &model->lattice;
    double conserved[MAX_CONSERVED];
    memcpy(conserved, model->collision.conserved, sizeof conserved);
    for (int m = 0; model->base && m < lattice->conserved; m++) {
        conserved[m] += short_dot(lattice->q, lattice->invariant[m],
                                  base_state(model, box_cell(model->domain.size, x)));
    }
    const bool is_momentum = lattice->fluid_q > 0 && i <= lattice->dimension;
    const double inertia = is_momentum ? collision_inertia(&model->collision, conserved[0]) : 1;
    const double velocity =
        is_momentum && !model->collision.is_incompressible ? conserved[i] / inertia : 0;
    equilibrium_slopes(equilibrium, conserved, i, lift);
    for (int j = 0; j < lattice->q; j++) {
        lift[j] *= inertia;
        observe[j] = (lattice->invariant[i][j] - velocity * lattice->invariant[0][j]) / inertia;
    }
}

/* A node on a mirror is shared with the image, and a velocity that is odd vanishes there. A node
 * that only delays populations holds no fluid. */
static double share_of(const struct sector *sector, const int x[3], int component) {
    const struct domain *domain = &sector->model->domain;
    double share = cell_is_fluid(domain->cell[box_cell(domain->size, x)]);
    for (int axis = 0; axis < 3; axis++) {
        if (sector_on_mirror(sector, x, axis)) {
            const bool is_even = (sector->parity[axis] > 0) != (axis == component);
            share *= is_even ? 0.5 : 0;
        }
    }
    return share;
}

void observer_init(struct observer *self, const struct sector *sector, bool is_complex,
                   struct arena *arena) {
    const struct lattice *lattice = &sector->model->lattice;
    const int first = lattice->fluid_q > 0; /* the density of a fluid is left out */
    *self = (struct observer){sector->nodes, (size_t)(lattice->conserved - first),
                              (size_t)lattice->q, .parts = is_complex ? 2 : 1};
    self->lift = arena_allocate(arena, self->components * sector->order, sizeof(double));
    self->observe = arena_allocate(arena, self->components * sector->order, sizeof(double));
    struct program *equilibrium = NULL;
    (void)collision_trace_equilibrium(&sector->model->collision, &equilibrium, NULL);
    (void)arena_adopt(arena, equilibrium);
    size_t row = 0;
    for (struct walk at = sector_walk(sector); at.is_valid && !arena->failed;
         sector_advance(sector, &at)) {
        for (int i = first; i < lattice->conserved; i++, row += self->q) {
            const double scale = sqrt(share_of(sector, at.x, i - first));
            if (scale > 0) {
                set_rows(sector->model, equilibrium, at.x, i, self->lift + row,
                         self->observe + row);
                vector_scale(self->q, 1 / scale, self->lift + row);
                vector_scale(self->q, scale, self->observe + row);
            }
        }
    }
}

void observer_spread(const struct observer *self, const double *rows, const double *disturbance,
                     double *state) {
    const size_t q = self->q, parts = self->parts;
    memset(state, 0, self->nodes * q * parts * sizeof *state);
    for (size_t row = 0; row < self->nodes * self->components; row++) {
        double *f = state + row / self->components * q * parts;
        for (size_t part = 0; part < parts; part++) {
            for (size_t j = 0; j < q; j++) {
                f[parts * j + part] += rows[q * row + j] * disturbance[parts * row + part];
            }
        }
    }
}

void observer_gather(const struct observer *self, const double *rows, const double *state,
                     double *disturbance) {
    const size_t q = self->q, parts = self->parts;
    for (size_t row = 0; row < self->nodes * self->components; row++) {
        const double *f = state + row / self->components * q * parts;
        for (size_t part = 0; part < parts; part++) {
            double sum = 0;
            for (size_t j = 0; j < q; j++) {
                sum += rows[q * row + j] * f[parts * j + part];
            }
            disturbance[parts * row + part] = sum;
        }
    }
}

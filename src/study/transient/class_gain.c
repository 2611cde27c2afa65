#include "study/transient/class_gain.h"

#include "base/threads.h"
#include "base/vector.h"
#include "eigen/lanczos.h"
#include "study/fields.h"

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
    const bool is_momentum = moment_is_momentum(lattice, i);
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

static size_t disturbance_length(const struct observer *observer) {
    return observer->nodes * observer->components * observer->parts;
}

lbeig_status class_gain_init(struct class_gain *self, const struct model *model,
                             const struct symmetry_class *symmetry, const double wave[3],
                             const lbeig_solver *solver, double most_bytes, lbeig_error *error) {
    *self = (struct class_gain){0};
    TRY(class_search_init(&self->class, model, symmetry, wave, solver, error));
    const struct linop *step = &self->class.step;
    struct arena *arena = &self->arena;
    self->powers = (struct powers){step, solver, .most_bytes = most_bytes};
    observer_init(&self->observer, &self->class.sector, step->is_complex, arena);
    self->optimal = arena_allocate(arena, disturbance_length(&self->observer), sizeof(double));
    self->image = arena_allocate(arena, disturbance_length(&self->observer), sizeof(double));
    self->state = arena_allocate(arena, linop_length(step), sizeof(double));
    self->scratch = arena_allocate(arena, linop_length(step), sizeof(double));
    self->response = arena_allocate(arena, linop_length(step), sizeof(double));
    TRY_OR_UNDO(arena_status(arena, error), class_gain_release(self));
    return LBEIG_OK;
}

void class_gain_release(struct class_gain *self) {
    arena_release(&self->arena);
    powers_release(&self->powers);
    class_search_release(&self->class);
}

/* y = M^H M x. */
static lbeig_status apply_gram(void *context, const double *x, double *y, lbeig_error *error) {
    const struct class_gain *self = context;
    const struct observer *observer = &self->observer;
    observer_spread(observer, observer->lift, x, self->state);
    TRY(powers_apply(&self->powers, self->steps, false, self->state, self->scratch, error));
    observer_gather(observer, observer->observe, self->state, y);
    observer_spread(observer, observer->observe, y, self->state);
    TRY(powers_apply(&self->powers, self->steps, true, self->state, self->scratch, error));
    observer_gather(observer, observer->lift, self->state, y);
    return LBEIG_OK;
}

lbeig_status class_gain_find(struct class_gain *self, int steps, double tolerance, double *gain,
                             lbeig_error *error) {
    const struct linop op = {self->observer.nodes * self->observer.components,
                             self->class.step.is_complex, self, .apply = apply_gram};
    self->steps = steps;
    const bool withheld = threads_withhold((double)op.order);
    const lbeig_status status = lanczos_largest(&op, tolerance, self->optimal, gain, error);
    threads_release(withheld);
    return status;
}

lbeig_status class_gain_verify(struct class_gain *self, double *gain, double *residual,
                               lbeig_error *error) {
    const struct observer *observer = &self->observer;
    const size_t length = disturbance_length(observer);
    observer_spread(observer, observer->lift, self->optimal, self->response);
    TRY(powers_march(&self->powers, self->steps, false, self->response, self->scratch, error));
    observer_gather(observer, observer->observe, self->response, self->image);
    *gain = vector_dot(length, self->image, self->image);
    if (!isnormal(*gain)) {
        *residual = *gain < 1 ? 0 : INFINITY; /* nothing is left, or it has overflowed */
        return LBEIG_OK;
    }
    vector_scale(length, 1 / *gain, self->image);
    observer_spread(observer, observer->observe, self->image, self->state);
    TRY(powers_march(&self->powers, self->steps, true, self->state, self->scratch, error));
    observer_gather(observer, observer->lift, self->state, self->image);
    vector_add(length, -1, self->optimal, self->image);
    return vector_norm(NULL, length, self->image, residual, error);
}

/* A state of the step as a vector with its parts apart, which are put in `storage`. */
static struct eigenpair split(const struct linop *step, const double *state, double *storage) {
    for (size_t i = 0; i < linop_length(step); i++) {
        storage[step->is_complex ? i % 2 * step->order + i / 2 : i] = state[i];
    }
    return (struct eigenpair){.re = storage, .im = step->is_complex ? storage + step->order : NULL};
}

lbeig_status class_gain_fields(struct class_gain *self, lbeig_fields **fields, lbeig_error *error) {
    const struct linop *step = &self->class.step;
    observer_spread(&self->observer, self->observer.lift, self->optimal, self->state);
    const struct eigenpair start = split(step, self->state, self->scratch);
    const struct eigenpair end = split(step, self->response, self->state);
    return fields_of_disturbance(&self->class.sector, self->class.wave, &start, &end, fields,
                                 error);
}

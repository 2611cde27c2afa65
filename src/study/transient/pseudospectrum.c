#include "study/transient/pseudospectrum.h"

#include "base/linop.h"
#include "base/threads.h"
#include "base/vector.h"
#include "eigen/conditioning.h"
#include "eigen/least_singular.h"
#include "operator/resolvent/resolvent.h"
#include "operator/sector.h"
#include "study/mode_list.h"

#include <math.h>

/* A class of up to so many unknowns takes a few seconds by its Schur form. */
#define LARGEST_WHOLE 600

/* The Krylov space of a larger one, and the most shifts that share it. */
#define KRYLOV_VECTORS 192
#define MOST_SHIFTS 8

/* Depths inside the circle, in -log |z|. The grid stops at the usual one unless all modes lie
 * deeper, and always at the greatest. If all modes are neutral, it has the last. */
#define USUAL_DEPTH 0.2
#define GREATEST_DEPTH 2
#define NEUTRAL_DEPTH 0.01

/* The grid reaches so much further than the modes. */
#define MARGIN 1.25

/* The step of a class and its resolvents, in coordinates whose Euclidean norm is the root of the
 * energy sum |f_j|^2 / w_j. They leave out the unknowns that symmetry fixes on a mirror, and are
 * always complex. */

/* An unknown of the sector is `factor` times a coordinate. */
struct unknown {
    size_t coordinate;
    double factor;
    bool is_free;
};

struct energy_operator {
    struct linop_base base;
    const struct linop *inner;
    struct unknown *unknowns; /* [inner->order] */
    double *state, *image;
};

/* A population that runs along a mirror is shared with the image. One that crosses it stands for
 * two such halves. */
static double weight_of(const struct sector *sector, const int x[3], int j) {
    const struct lattice *lattice = &sector->model->lattice;
    double weight = 1 / lattice->w[j];
    for (int axis = 0; axis < 3; axis++) {
        weight /= sector_on_mirror(sector, x, axis) && lattice->c[j][axis] == 0 ? 2 : 1;
    }
    return weight;
}

/* Returns how many coordinates there are. */
static size_t number_unknowns(const struct sector *sector, struct unknown *unknowns) {
    size_t count = 0;
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        if (sector_is_free(sector, at.node.x, at.j)) {
            const double factor = 1 / sqrt(weight_of(sector, at.node.x, at.j));
            unknowns[at.index] = (struct unknown){count++, factor, true};
        }
    }
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        int x[3] = {at.node.x[0], at.node.x[1], at.node.x[2]}, j = at.j;
        const int sign = sector_fold(sector, x, &j);
        const struct unknown own = unknowns[at.index - (size_t)at.j + (size_t)j];
        if (!unknowns[at.index].is_free) {
            unknowns[at.index] = (struct unknown){own.coordinate, sign * own.factor, false};
        }
    }
    return count;
}

/* With a `unit` of 1 it sets y = A x, where a real A takes only the real part of x. With i it adds
 * the image of the imaginary part. */
static lbeig_status add_part(const struct energy_operator *self, double complex unit,
                             const double complex *x, double complex *y, lbeig_error *error) {
    const struct linop *inner = self->inner;
    for (size_t i = 0; i < inner->order; i++) {
        const struct unknown *unknown = &self->unknowns[i];
        vector_set(self->state, inner->is_complex, i,
                   conj(unit) * unknown->factor * x[unknown->coordinate]);
    }
    TRY(linop_apply(inner, self->state, self->image, error));
    for (size_t i = 0; i < inner->order; i++) {
        const struct unknown *unknown = &self->unknowns[i];
        if (unknown->is_free) {
            const double complex value = vector_get(self->image, inner->is_complex, i);
            double complex *sum = &y[unknown->coordinate];
            *sum = (unit == 1 ? 0 : *sum) + unit * value / unknown->factor;
        }
    }
    return LBEIG_OK;
}

static lbeig_status apply(void *context, const double *x, double *y, lbeig_error *error) {
    const struct energy_operator *self = context;
    TRY(add_part(self, 1, (const double complex *)x, (double complex *)y, error));
    return self->inner->is_complex
               ? LBEIG_OK
               : add_part(self, I, (const double complex *)x, (double complex *)y, error);
}

/* Takes an operator on the states of a sector to those coordinates. It borrows `inner`. */
static lbeig_status energy_operator_create(const struct sector *sector, const struct linop *inner,
                                           struct linop *op, lbeig_error *error) {
    struct energy_operator *self = linop_create(op, 0, true, sizeof *self, NULL);
    TRY_ALLOCATED(self, error);
    struct arena *arena = &self->base.arena;
    self->inner = inner;
    self->unknowns = arena_allocate(arena, sector->order, sizeof *self->unknowns);
    self->state = arena_allocate(arena, linop_length(inner), sizeof *self->state);
    self->image = arena_allocate(arena, linop_length(inner), sizeof *self->image);
    TRY(linop_conclude(op, arena_status(arena, error)));
    op->order = number_unknowns(sector, self->unknowns);
    op->apply = apply;
    op->adjoint.apply = NULL;
    return LBEIG_OK;
}

/* ---- The grid ---- */

double complex pseudospectrum_point(const struct pseudospectrum *self, double row, double column) {
    const double complex span = self->high - self->low;
    return self->low + creal(span) * row / (PSEUDO_ROWS - 1) +
           I * cimag(span) * column / (PSEUDO_COLUMNS - 1);
}

/* Returns how far the grid reaches inside the circle, and sets how far outside. */
static double depth_for(const lbeig_modes *modes, double *height) {
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < modes->count; i++) {
        least = fmin(least, modes->entries[i].mode.gamma_r);
        most = fmax(most, fabs(modes->entries[i].mode.gamma_r));
    }
    const double reach = fmin(most, fmin(fmax(USUAL_DEPTH, least), GREATEST_DEPTH));
    const double depth = MARGIN * (most > NEUTRAL_BAND ? reach : NEUTRAL_DEPTH);
    *height = fmax(depth / 2, -MARGIN * least);
    return depth;
}

/* Angles count from that of the first mode, so that modes round z = -1 stay together. */
static void place_grid(struct pseudospectrum *self, const lbeig_modes *modes) {
    const double centre = modes->entries[0].mode.gamma_i;
    double first = INFINITY, last = -INFINITY, height = 0;
    const double depth = depth_for(modes, &height);
    for (size_t i = 0; i < modes->count; i++) {
        const double own = modes->entries[i].mode.gamma_i;
        const double angle = self->is_real ? fabs(own) : centre + remainder(own - centre, 2 * M_PI);
        first = fmin(first, angle);
        last = fmax(last, angle);
    }
    const double room = fmax((MARGIN - 1) * (last - first) / 2, depth);
    first -= room;
    last += room;
    if (self->is_real) {
        first = fmax(first, 0);
        last = fmin(last, M_PI);
    } else if (last - first > 2 * M_PI) {
        first = -M_PI;
        last = M_PI;
    }
    self->low = -depth + I * first;
    self->high = height + I * last;
}

/* Adds vectors until there are `count`, each the image of the last under a resolvent. */
static lbeig_status extend_space(struct basis *basis, const struct linop *resolvent, int count,
                                 const lbeig_solver *solver, lbeig_error *error) {
    double coefficients[2 * KRYLOV_VECTORS];
    for (; basis->count < count; basis->count++) {
        double *next = basis_vector(basis, basis->count);
        TRY(solver_report(solver, -1, error));
        TRY(linop_apply(resolvent, basis_vector(basis, basis->count - 1), next, error));
        TRY(basis_orthonormalise(basis, next, coefficients, error));
    }
    return LBEIG_OK;
}

static lbeig_status extend_at(struct basis *basis, const struct class_search *class,
                              double complex shift, int count, lbeig_error *error) {
    const struct resolvent_request request = {&class->sector, class_search_wave(class),
                                              .shift = shift};
    SCOPED(linop_release) struct linop resolvent = {0}, scaled = {0};
    TRY(memory_check(resolvent_method_for(&request)->cost(&request).bytes, "pseudospectrum",
                     "the resolvent", error));
    TRY(resolvent_create(&request, &resolvent, error));
    lbeig_status status = energy_operator_create(&class->sector, &resolvent, &scaled, error);
    if (status == LBEIG_OK) {
        status = extend_space(basis, &scaled, count, class->routed.search.solver, error);
    }
    linop_release(&scaled);
    return status;
}

/* The shifts stand along the grid, half-way from the circle to its outer edge, and as far apart as
 * it is wide. None is real, so no resolvent has coordinates of its own. */
static lbeig_status span_space(struct basis *basis, const struct pseudospectrum *grid,
                               const struct class_search *class, lbeig_error *error) {
    const double complex span = grid->high - grid->low;
    const int shifts = (int)fmin(ceil(cimag(span) / creal(span)), MOST_SHIFTS);
    double unused[2];
    uint64_t seed = 1;
    TRY(memory_check(2. * KRYLOV_VECTORS * (double)(basis_length(basis) * sizeof(double)),
                     "pseudospectrum", "its Krylov space", error));
    TRY(basis_make_room(basis, KRYLOV_VECTORS, error));
    random_fill(&seed, basis_length(basis), basis->vectors);
    TRY(basis_orthonormalise(basis, basis->vectors, unused, error));
    basis->count = 1;
    for (int i = 0; i < shifts; i++) {
        const double angle = cimag(grid->low) + cimag(span) * (i + 0.5) / shifts;
        TRY(extend_at(basis, class, cexp(creal(grid->high) / 2 + I * angle),
                      KRYLOV_VECTORS * (i + 1) / shifts, error));
    }
    return LBEIG_OK;
}

static lbeig_status reduce_class(struct pseudospectrum *self, const struct class_search *class,
                                 struct schur_form *form, lbeig_error *error) {
    const lbeig_route route = class->routed.search.solver->route;
    const size_t largest = route == LBEIG_SHIFT_INVERT ? 2 * KRYLOV_VECTORS : LARGEST_WHOLE;
    SCOPED(linop_release) struct linop step = {0};
    TRY(energy_operator_create(&class->sector, &class->step, &step, error));
    const bool is_whole = route == LBEIG_DENSE || step.order <= largest;
    struct basis basis = {step.order, .is_complex = true};
    lbeig_status status = is_whole ? LBEIG_OK : span_space(&basis, self, class, error);
    if (status == LBEIG_OK) {
        status = schur_form_init(form, &step, is_whole ? NULL : &basis, error);
    }
    self->is_projected |= !is_whole;
    basis_empty(&basis);
    return status;
}

/* Keeps at each point the least value of the classes so far. Every other row runs backwards, so
 * that each point starts from the vector of a neighbour. */
static lbeig_status enter_class(struct pseudospectrum *self, struct schur_form *form,
                                const lbeig_solver *solver, int class, int classes,
                                lbeig_error *error) {
    for (int row = 0; row < PSEUDO_ROWS; row++) {
        TRY(solver_report(solver, (class + (double)row / PSEUDO_ROWS) / classes, error));
        for (int i = 0; i < PSEUDO_COLUMNS; i++) {
            const int column = row % 2 ? PSEUDO_COLUMNS - 1 - i : i;
            const double complex z = cexp(pseudospectrum_point(self, row, column));
            double value = 0;
            TRY(least_singular_value(form, z, &value, error));
            self->least[row][column] = class ? fmin(self->least[row][column], value) : value;
        }
    }
    return LBEIG_OK;
}

static void find_kreiss(struct pseudospectrum *self) {
    for (int row = 0; row < PSEUDO_ROWS; row++) {
        for (int column = 0; column < PSEUDO_COLUMNS; column++) {
            const double complex z = cexp(pseudospectrum_point(self, row, column));
            const double ratio = (cabs(z) - 1) / fmax(self->least[row][column], STEP_ROUNDING);
            if (cabs(z) > 1 + NEUTRAL_BAND && ratio > self->kreiss) {
                self->kreiss = ratio;
                self->kreiss_point = z;
            }
        }
    }
}

lbeig_status pseudospectrum_find(const lbeig_modes *modes, struct pseudospectrum *self,
                                 lbeig_error *error) {
    const double *wave = wave_unless_zero(modes->entries[0].wave);
    *self = (struct pseudospectrum){.is_real = !wave};
    place_grid(self, modes);
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(modes->model, classes);
    for (int i = 0; i < count; i++) {
        struct class_search class;
        struct schur_form form;
        TRY(class_search_init(&class, modes->model, &classes[i], wave, &modes->solver, error));
        lbeig_status status = reduce_class(self, &class, &form, error);
        class_search_release(&class);
        TRY(status);
        const bool withheld = threads_withhold(form.order);
        status = enter_class(self, &form, &modes->solver, i, count, error);
        threads_release(withheld);
        schur_form_release(&form);
        TRY(status);
    }
    find_kreiss(self);
    return LBEIG_OK;
}

#include "study/fields.h"

#include "base/memory.h"
#include "study/mode_list.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The real and the imaginary part each have a density, a stream function, and two vectors. */
#define ARRAYS_PER_PART 8
#define ARRAYS (1 + 2 * ARRAYS_PER_PART)

/* Values that differ by less than this share differ by the error of the eigenvector. */
#define NOISE 1e-6

static double *lay_out_part(lbeig_field_part *part, double *storage, size_t cells) {
    part->density = storage;
    part->stream = storage + cells;
    for (size_t axis = 0; axis < 3; axis++) {
        part->velocity[axis] = storage + (2 + axis) * cells;
        part->vorticity[axis] = storage + (5 + axis) * cells;
    }
    return storage + ARRAYS_PER_PART * cells;
}

static size_t array_count(const lbeig_fields *fields) {
    return ARRAYS + 2 * (size_t)fields->moment_count;
}

static void lay_out_moments(lbeig_fields *fields, const struct model *model, double *storage) {
    for (int i = 0; i < fields->moment_count; i++) {
        fields->moment_names[i] =
            model->own ? own_model_moment_name(model, i)
                       : model->collision.moments->scheme->slot[SLOT_CONSERVED + i].name;
        fields->moment_re[i] = storage + (size_t)i * fields->cells;
        fields->moment_im[i] = fields->moment_re[i] + (size_t)fields->moment_count * fields->cells;
    }
}

static lbeig_status lay_out(lbeig_fields *fields, const struct model *model, lbeig_error *error) {
    const struct domain *domain = &model->domain;
    const bool has_moments = model->collision.moments || (model->own && !model->collision.is_fluid);
    fields->has_flow = model->collision.is_fluid;
    fields->moment_count = has_moments ? model->lattice.conserved : 0;
    TRY(memory_check((double)(array_count(fields) * domain->cells * sizeof(double)), "fields",
                     "the fields", error));
    fields->dimension = domain->dimension;
    fields->cells = domain->cells;
    memcpy(fields->size, domain->size, sizeof fields->size);
    memcpy(fields->origin, domain->origin, sizeof fields->origin);
    fields->fluid = allocate(domain->cells, sizeof *fields->fluid);
    fields->amplitude = allocate(array_count(fields) * domain->cells, sizeof *fields->amplitude);
    TRY_ALLOCATED(fields->fluid && fields->amplitude, error);
    double *rest = lay_out_part(&fields->re, fields->amplitude + domain->cells, domain->cells);
    lay_out_moments(fields, model, lay_out_part(&fields->im, rest, domain->cells));
    for (size_t cell = 0; cell < domain->cells; cell++) {
        fields->fluid[cell] = cell_is_fluid(domain->cell[cell]);
    }
    return LBEIG_OK;
}

/* How much of conserved moment i the population holds that is direction j in the solved class. */
static double conserved_share(const struct lattice *lattice, int i, int j, const int axes[3]) {
    const int *c = lattice->c[j];
    return lattice
        ->invariant[i][lattice_image(lattice, j, (int[]){c[axes[0]], c[axes[1]], c[axes[2]]})];
}

/* A state of a sector, and how its fields are taken. */
struct source {
    const struct sector *sector;
    const int *axes;    /* [3] as in a symmetry_class */
    const double *wave; /* [3] */
    const struct eigenpair *vector;
    bool is_adjoint;     /* its velocity is its momentum */
    double complex unit; /* that the fields are divided by; chosen for them if it is 0 */
};

static void take_populations(const struct source *source, const double *state, const int x[3],
                             double *f) {
    const struct model *model = source->sector->model;
    sector_populations(source->sector, state, x, f);
    for (int j = 0; model->own && !source->is_adjoint && j < model->lattice.q; j++) {
        int y[3];
        own_model_stand_in(model, x, j, y);
        if (memcmp(x, y, sizeof y) != 0) {
            double there[MAX_Q];
            sector_populations(source->sector, state, y, there);
            f[j] = there[j];
        }
    }
}

/* Sets the moments of a part, and adds its energy to the amplitude. */
static void take_moments(lbeig_fields *fields, const lbeig_field_part *part,
                         const struct source *source, const double *state) {
    const struct sector *sector = source->sector;
    const int *axes = source->axes;
    const struct model *model = sector->model;
    int x[3] = {0};
    for (size_t cell = 0; cell < fields->cells; cell++, box_next(fields->size, x)) {
        if (!fields->fluid[cell]) {
            continue;
        }
        int solved[3];
        for (int axis = 0; axis < 3; axis++) {
            solved[axes[axis]] = x[axis];
        }
        double flow[3] = {0}; /* u = j / rho changes by dj - u d(rho), and u = j by dj alone */
        if (!model->collision.is_incompressible && !source->is_adjoint) {
            model_velocity_at(model, x, flow);
        }
        double f[MAX_Q];
        take_populations(source, state, solved, f);
        double *const *moments = part == &fields->re ? fields->moment_re : fields->moment_im;
        for (int j = 0; j < model->lattice.q; j++) {
            fields->amplitude[cell] += f[j] * f[j] / model->lattice.w[j];
            for (int i = 0; i < fields->moment_count; i++) {
                moments[i][cell] += conserved_share(&model->lattice, i, j, axes) * f[j];
            }
        }
        for (int j = 0; fields->has_flow && j < model->lattice.q; j++) {
            part->density[cell] += f[j];
            for (int axis = 0; axis < 3; axis++) {
                const double relative = model->lattice.c[j][axes[axis]] - flow[axis];
                part->velocity[axis][cell] += relative * f[j];
            }
        }
    }
}

static double complex largest_of(const double *re, const double *im, size_t count) {
    double complex largest = 0;
    for (size_t i = 0; i < count; i++) {
        /* The first of values that symmetry makes equal, so that the sign is repeatable. */
        if (squared_modulus(re[i] + I * im[i]) > (1 + NOISE) * squared_modulus(largest)) {
            largest = re[i] + I * im[i];
        }
    }
    return largest;
}

static void scale(double *re, double *im, size_t count, double complex factor) {
    for (size_t i = 0; i < count; i++) {
        const double complex value = factor * (re[i] + I * im[i]);
        re[i] = creal(value);
        im[i] = cimag(value);
    }
}

/* A purely kinetic mode has neither flow nor density, and is scaled by its amplitude. */
static double complex unit_of(const lbeig_fields *fields) {
    const size_t cells = fields->cells;
    const double peak = vector_largest(cells, fields->amplitude);
    double complex unit = largest_of(fields->re.velocity[0], fields->im.velocity[0], 3 * cells);
    if (cabs(unit) <= NOISE * peak) {
        unit = largest_of(fields->re.density, fields->im.density, cells);
    }
    const size_t moments = (size_t)fields->moment_count * cells;
    if (moments > 0) {
        unit = largest_of(fields->moment_re[0], fields->moment_im[0], moments);
    }
    if (cabs(unit) <= NOISE * peak) {
        unit = peak > 0 ? peak : 1;
    }
    return unit;
}

static void divide(lbeig_fields *fields, double complex unit) {
    const size_t cells = fields->cells, moments = (size_t)fields->moment_count * cells;
    scale(fields->re.density, fields->im.density, ARRAYS_PER_PART * cells, 1 / unit);
    scale(fields->moment_re[0], fields->moment_im[0], moments, 1 / unit);
    for (size_t cell = 0; cell < cells; cell++) {
        fields->amplitude[cell] /= cabs(unit);
    }
}

/* *made is the caller's to destroy, even if this fails. */
static lbeig_status fill(lbeig_fields **made, struct source *source, lbeig_error *error) {
    const struct model *model = source->sector->model;
    lbeig_fields *fields = *made = allocate(1, sizeof *fields);
    TRY(fields ? lay_out(fields, model, error) : OUT_OF_MEMORY(error));
    fields->is_complex = source->vector->im != NULL;
    take_moments(fields, &fields->re, source, source->vector->re);
    if (fields->is_complex) {
        take_moments(fields, &fields->im, source, source->vector->im);
    }
    /* Each process has filled in its own nodes. The arrays follow the amplitude in memory. */
    TRY(team_sum(model->team, fields->amplitude, array_count(fields) * fields->cells, error));
    for (size_t cell = 0; cell < fields->cells; cell++) {
        fields->amplitude[cell] = sqrt(fields->amplitude[cell]);
    }
    source->unit = source->unit != 0 ? source->unit : unit_of(fields);
    divide(fields, source->unit);
    vorticity_find(&model->domain, source->wave, fields);
    if (fields->dimension == 2) {
        stream_find(&model->domain, fields);
    }
    return LBEIG_OK;
}

static lbeig_status fill_on_sector(lbeig_fields **made, const struct model *model,
                                   const int parity[3], struct source source, lbeig_error *error) {
    SCOPED(sector_release) struct sector sector = {0};
    TRY(sector_init(&sector, model, parity, error));
    source.sector = &sector;
    return fill(made, &source, error);
}

/* A change D of the step within a node moves z by l^H D v / l^H v. In the norm of the energy, that
 * is at most |D| times the amplitudes of both vectors there, over |l^H v|. */
static void take_sensitivity(lbeig_fields *fields, const struct model *model,
                             const struct eigenpair *right, const struct eigenpair *left) {
    const struct lattice *lattice = &model->lattice;
    double complex overlap = 0;
    size_t i = 0;
    for (size_t cell = 0; cell < fields->cells; cell++) {
        double right_energy = 0, left_energy = 0;
        for (int j = 0; model->domain.cell[cell] != CELL_SOLID && j < lattice->q; j++, i++) {
            overlap += conj(eigenpair_entry(left, i)) * eigenpair_entry(right, i);
            right_energy += squared_modulus(eigenpair_entry(right, i)) / lattice->w[j];
            left_energy += squared_modulus(eigenpair_entry(left, i)) * lattice->w[j];
        }
        fields->sensitivity[cell] = fields->fluid[cell] ? sqrt(right_energy * left_energy) : 0;
    }
    vector_scale(fields->cells, 1 / fmax(cabs(overlap), DBL_MIN), fields->sensitivity);
}

/* `storage` has room for both vectors on the whole domain. */
static lbeig_status take_adjoint(lbeig_fields *fields, const lbeig_modes *modes, int index,
                                 double *storage, lbeig_error *error) {
    const struct lattice *lattice = &modes->model->lattice;
    const struct mode_entry *entry = &modes->entries[index];
    const size_t order = lbeig_modes_order(modes);
    const struct eigenpair right = {.re = storage, .im = storage + order};
    struct eigenpair left = {.re = storage + 2 * order, .im = storage + 3 * order};
    TRY(lbeig_modes_vector(modes, index, LBEIG_RIGHT, right.re, error));
    TRY(lbeig_modes_vector(modes, index, LBEIG_LEFT, left.re, error));
    take_sensitivity(fields, modes->model, &right, &left);
    for (size_t i = 0; i < 2 * order; i++) {
        left.re[i] *= lattice->w[i % (size_t)lattice->q];
    }
    left.im = entry->pair.left->im ? left.im : NULL;
    const struct source source = {
        .axes = whole_class.axes[0], .wave = entry->wave, .vector = &left, .is_adjoint = true};
    return fill_on_sector(&fields->adjoint, modes->model, NULL, source, error);
}

static lbeig_status fill_mode(lbeig_fields **made, const lbeig_modes *modes, int index,
                              lbeig_error *error) {
    const struct mode_entry *entry = &modes->entries[index];
    const struct source source = {.axes = entry->axes, .wave = entry->wave, .vector = &entry->pair};
    TRY(fill_on_sector(made, modes->model, entry->parity, source, error));
    if (!entry->pair.left || modes->model->team) {
        return LBEIG_OK;
    }
    lbeig_fields *fields = *made;
    fields->sensitivity = allocate(fields->cells, sizeof *fields->sensitivity);
    SCOPED(free_at) double *storage = allocate(4 * lbeig_modes_order(modes), sizeof *storage);
    return storage && fields->sensitivity ? take_adjoint(fields, modes, index, storage, error)
                                          : OUT_OF_MEMORY(error);
}

lbeig_status lbeig_modes_fields(const lbeig_modes *modes, int index, lbeig_fields **fields,
                                lbeig_error *error) {
    REQUIRE(error, fields);
    *fields = NULL;
    TRY(mode_list_check_index(modes, index, error));
    lbeig_fields *made = NULL;
    const lbeig_status status = fill_mode(&made, modes, index, error);
    TRY_OR_UNDO(team_conclude(modes->model->team, status, error), lbeig_fields_destroy(made));
    *fields = made;
    return LBEIG_OK;
}

lbeig_status fields_of_disturbance(const struct sector *sector, const double wave[3],
                                   const struct eigenpair *start, const struct eigenpair *end,
                                   lbeig_fields **fields, lbeig_error *error) {
    struct source source = {sector, whole_class.axes[0], wave, .vector = start};
    lbeig_fields *made = *fields = NULL;
    TRY_OR_UNDO(fill(&made, &source, error), lbeig_fields_destroy(made));
    source.vector = end;
    TRY_OR_UNDO(end ? fill(&made->response, &source, error) : LBEIG_OK, lbeig_fields_destroy(made));
    *fields = made;
    return LBEIG_OK;
}

/* The conserved moments of a node, as its equilibrium sees them. */
static void take_conserved(lbeig_fields *fields, const struct model *model, size_t cell) {
    double conserved[MAX_CONSERVED];
    base_conserved(model, cell, conserved);
    for (int i = 0; i < fields->moment_count; i++) {
        fields->moment_re[i][cell] = conserved[i];
    }
    for (int axis = 0; fields->has_flow && axis < fields->dimension; axis++) {
        const double u = conserved[1 + axis] / collision_inertia(&model->collision, conserved[0]);
        fields->re.density[cell] = conserved[0];
        fields->re.velocity[axis][cell] = u;
        fields->amplitude[cell] = hypot(fields->amplitude[cell], u);
    }
}

lbeig_status fields_of_base(const struct model *model, lbeig_fields **fields, lbeig_error *error) {
    lbeig_fields *made = allocate(1, sizeof *made);
    TRY_OR_UNDO(made ? lay_out(made, model, error) : OUT_OF_MEMORY(error),
                lbeig_fields_destroy(made));
    made->has_flow = model->lattice.fluid_q > 0;
    for (size_t cell = 0; cell < made->cells; cell++) {
        if (made->fluid[cell]) {
            take_conserved(made, model, cell);
        }
    }
    vorticity_find(&model->domain, (double[3]){0}, made);
    /* A flow that is uniform along z has a stream function on a 3D lattice too. */
    if (made->dimension > 1 && made->size[2] == 1) {
        stream_find(&model->domain, made);
    }
    *fields = made;
    return LBEIG_OK;
}

lbeig_status base_hand_over(struct model *model, lbeig_state *state, lbeig_fields **fields,
                            lbeig_error *error) {
    const size_t q = (size_t)model->lattice.q;
    double *f = model->base->state;
    TRY(fields_of_base(model, fields, error));
    SCOPED(free_at) double *array = NULL;
    TRY(model->own ? own_model_array(model, &array, error) : LBEIG_OK);
    for (size_t cell = 0; cell < model->domain.cells; cell++) {
        short_add((int)q, model->domain.cell[cell] != CELL_SOLID, model->collision.base,
                  f + cell * q);
    }
    double *const *u = (*fields)->re.velocity;
    *state = (lbeig_state){
        .velocity = {u[0], u[1], u[2]}, .populations = f, .q = (int)q, .array = array};
    array = NULL;
    memcpy(state->size, model->domain.size, sizeof state->size);
    model->base->state = NULL;
    model_drop_base(model);
    return LBEIG_OK;
}

static void free_own(lbeig_fields *fields) {
    if (fields) {
        free(fields->fluid);
        free(fields->amplitude);
        free(fields->sensitivity);
        free(fields);
    }
}

void lbeig_fields_destroy(lbeig_fields *fields) {
    if (fields) {
        free_own(fields->adjoint);
        free_own(fields->response);
        free_own(fields);
    }
}

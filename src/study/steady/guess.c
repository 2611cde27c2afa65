#include "study/steady/equations.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>
#include <string.h>

/* A coarser grid must keep this many nodes along each axis, to resolve a vortex or a body. */
#define LEAST_COARSE_NODES 24

lbeig_status guess_check(const lbeig_state *guess, lbeig_error *error) {
    if (guess->size[0] < 1 || guess->size[1] < 1 || guess->size[2] < 1) {
        return REFUSE(error, "base", "a guess needs a size of 1 or more along each of three axes");
    }
    const size_t cells = box_cells(guess->size);
    const double *arrays[] = {guess->velocity[0], guess->velocity[1], guess->velocity[2],
                              guess->density};
    bool is_finite = !guess->populations || guess->q < 1 ||
                     isfinite(vector_largest(cells * (size_t)guess->q, guess->populations));
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        is_finite = is_finite && (!arrays[i] || isfinite(vector_largest(cells, arrays[i])));
    }
    return is_finite ? LBEIG_OK
                     : REFUSE(error, "base", "the guess holds a number that is not finite");
}

bool guess_has_populations(const lbeig_state *guess, const struct model *model) {
    return guess && guess->populations && guess->q == model->lattice.q &&
           memcmp(guess->size, model->domain.size, sizeof guess->size) == 0;
}

/* Multilinear interpolation at the cell x of another box that covers the same region. */
static double interpolate(const double *values, const int size[3], const int other[3],
                          const int x[3]) {
    double value = 0;
    for (int corner = 0; corner < 8; corner++) {
        double weight = 1;
        int y[3];
        for (int axis = 0; axis < 3; axis++) {
            const double position = (x[axis] + 0.5) * size[axis] / other[axis] - 0.5;
            const double inside = fmin(fmax(position, 0), size[axis] - 1);
            const bool is_high = corner >> axis & 1;
            y[axis] = (int)(is_high ? ceil(inside) : floor(inside));
            weight *= is_high ? inside - floor(inside) : 1 - (inside - floor(inside));
        }
        value += weight * values[box_cell(size, y)];
    }
    return value;
}

/* The populations that a guess gives the node x. */
static void populations_at(const lbeig_state *guess, const struct model *model,
                           const struct walk *at, double *f) {
    const struct collision *collision = &model->collision;
    const size_t q = (size_t)model->lattice.q;
    if (!guess || guess_has_populations(guess, model)) {
        memcpy(f, guess ? guess->populations + at->cell * q : collision->base, q * sizeof *f);
        return;
    }
    const int *size = model->domain.size;
    double velocity[3] = {0};
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        velocity[axis] = guess->velocity[axis]
                             ? interpolate(guess->velocity[axis], guess->size, size, at->x)
                             : collision->velocity[axis];
    }
    collision_flow_equilibrium(collision,
                               guess->density
                                   ? interpolate(guess->density, guess->size, size, at->x)
                                   : collision->conserved[0],
                               velocity, f);
}

/* A node that only delays populations holds those that the fluid sends it. */
static void take_departure(const struct model *model, const struct walk *at, double *f) {
    const bool delays = model->domain.cell[at->cell] == CELL_DELAY;
    for (int j = 0; j < model->lattice.q; j++) {
        const bool is_unused =
            delays && !domain_has_node(&model->domain, at->x, model->lattice.c[j], -1);
        f[j] = (is_unused ? 0 : f[j]) - model->collision.base[j];
    }
}

void guess_apply(const lbeig_state *guess, const struct sector *sector, double *state) {
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        double *f = state + at.node * (size_t)sector->model->lattice.q;
        populations_at(guess, sector->model, &at, f);
        take_departure(sector->model, &at, f);
    }
}

bool guess_serves(const lbeig_state *guess, const struct model *model) {
    const bool has_fields = guess && (guess->velocity[0] || guess->velocity[1] ||
                                      guess->velocity[2] || guess->density || !guess->populations);
    return (has_fields && model->collision.is_fluid) || guess_has_populations(guess, model);
}

void guess_from_scheme(const struct sector *sector, double *state) {
    const struct model *model = sector->model;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        double position[3], *f = state + at.node * (size_t)model->lattice.q;
        domain_position(&model->domain, at.x, (int[3]){0}, 0, position);
        (void)moment_scheme_equilibrium_at(&model->collision,
                                           model->collision.moments->scheme->initial, position, f);
        take_departure(model, &at, f);
    }
}

lbeig_status guess_from_state(const struct sector *sector, const double *state, lbeig_state *guess,
                              double **storage, lbeig_error *error) {
    const struct lattice *lattice = &sector->model->lattice;
    const size_t cells = sector->cells;
    double *values = allocate(4 * cells, sizeof *values);
    *storage = values;
    TRY_ALLOCATED(values, error);
    *guess = (lbeig_state){.velocity = {values + cells, values + 2 * cells, values + 3 * cells},
                           .density = values};
    memcpy(guess->size, sector->size, sizeof guess->size);
    for (size_t cell = sector->first; cell < sector->end; cell++) {
        const struct collision *collision = &sector->model->collision;
        double moments[MAX_CONSERVED] = {collision->conserved[0]};
        if (cell_is_fluid(sector->model->domain.cell[cell])) {
            collision_conserved_of(collision,
                                   state + sector_node(sector, cell) * (size_t)lattice->q, moments);
        }
        const double inertia = collision_inertia(collision, moments[0]);
        for (size_t m = 0; m < 4; m++) {
            values[m * cells + cell] = m ? moments[m] / inertia : moments[0];
        }
    }
    return team_sum(sector->model->team, values, 4 * cells, error);
}

/* A force between neighbours only changes the pressure, which a coarser grid has too. */
static bool has_coarse_twin(const struct model *model) {
    const struct collision *collision = &model->collision;
    const bool interacts = collision->reach > 0 && model->lattice.fluid_q == model->lattice.q &&
                           !collision->moves_base;
    return (model_is_posed_fluid(model) || interacts) && !(collision->depends & ON_POSITION);
}

bool guess_coarsen(const lbeig_problem *problem, const struct model *model,
                   struct scaled_problem *scaled) {
    const struct domain *domain = &model->domain;
    lbeig_problem *coarse = &scaled->problem;
    if (!has_coarse_twin(model) ||
        !problem_scale_viscosity(problem, &model->collision, 0.5, scaled)) {
        return false;
    }
    int long_axes = 0;
    for (int axis = 0; axis < domain->dimension; axis++) {
        const int nodes = domain->size[axis] - domain->padding[axis][0] - domain->padding[axis][1];
        if (nodes > 1 && nodes < 2 * LEAST_COARSE_NODES) {
            return false;
        }
        long_axes += nodes > 1;
        coarse->domain.size[axis] = (nodes + 1) / 2;
        coarse->force[axis] *= 2;
    }
    coarse->domain.radius /= 2;
    coarse->length /= 2;
    coarse->guess = NULL;
    return long_axes > 1 && !domain->mask;
}

#include "study/steady/equations.h"

#include "base/vector.h"
#include "study/steady/guess.h"

#include <math.h>

lbeig_status equations_init(struct equations *self, const lbeig_problem *problem,
                            struct model *model, lbeig_error *error) {
    *self = (struct equations){.model = model, .problem = problem, .thickening = 1, .strength = 1};
    TRY(simulation_init(&self->flow, model, error));
    const struct sector *sector = &self->flow.sector;
    struct arena *arena = &self->flow.arena;
    const bool is_incompressible = model->collision.is_incompressible;
    self->mass_mode = is_incompressible
                          ? arena_allocate(arena, sector->order, sizeof *self->mass_mode)
                          : self->flow.state;
    TRY_OR_UNDO(pockets_init(&self->pockets, sector, arena, error), equations_release(self));
    if (is_incompressible) {
        const double zero = 0;
        const lbeig_state rest = {{1, 1, 1}, .velocity = {&zero, &zero, &zero}};
        guess_apply(&rest, sector, self->mass_mode);
    }
    return LBEIG_OK;
}

void equations_release(struct equations *self) {
    simulation_release(&self->flow);
    *self = (struct equations){0};
}

/* Raising the drive takes as much strength as lowering the viscosity by the factor e. */
double equations_share_at(const struct equations *self, double strength) {
    const double span = 1 + log(self->thickening);
    return strength * span < 1 ? strength * span / self->thickening : exp((strength - 1) * span);
}

double equations_strength_for(const struct equations *self, double share) {
    const double span = 1 + log(self->thickening);
    return share * self->thickening < 1 ? share * self->thickening / span : 1 + log(share) / span;
}

static void scale_viscosity(const struct equations *self, double factor) {
    lbeig_collision rates = self->problem->collision;
    rates.s_nu = factor == 1 ? rates.s_nu : 1 / (0.5 + factor * sigma_of(rates.s_nu));
    collision_init(&self->model->collision, &self->model->lattice, &rates, self->problem->velocity);
}

void equations_set_strength(struct equations *self, double strength) {
    struct model *model = self->model;
    const double share = self->offset ? 1 : equations_share_at(self, strength);
    const double factor = fmin(self->thickening, fmax(1 / share, 1));
    if (self->thickening > 1 && strength != self->strength) {
        scale_viscosity(self, factor);
    }
    self->strength = strength;
    model->boundary.strength = model->moments.strength = share * factor;
    for (int axis = 0; axis < 3; axis++) {
        model->drive.force[axis] = share * factor * self->problem->force[axis];
    }
}

static bool is_sealed_mass(const struct equations *self, int moment) {
    return self->pockets.sealed & self->pockets.masses & 1U << moment;
}

/* The drift is the one that the step gives a pocket's mass, so a state needs none stored with it.
 * Leaves minus the drift of each pocket in pockets.multiple. */
static lbeig_status take_out_drift(const struct equations *self, int mass, double *change,
                                   lbeig_error *error) {
    const struct pockets *pockets = &self->pockets;
    pockets_clear(pockets);
    pockets_add_total(pockets, mass, change, false, POCKET_DEFICIT, -1);
    pockets_add_total(pockets, mass, self->mass_mode, false, POCKET_DIRECTION, 1);
    TRY(pockets_find_multiples(pockets, mass, error));
    pockets_add_multiples(pockets, self->mass_mode, self->model->lattice.invariant[mass], change);
    return LBEIG_OK;
}

lbeig_status equations_take_out_drift(const struct equations *self, double *change,
                                      lbeig_error *error) {
    for (int m = 0; m < self->model->lattice.conserved; m++) {
        TRY(is_sealed_mass(self, m) ? take_out_drift(self, m, change, error) : LBEIG_OK);
    }
    return LBEIG_OK;
}

static lbeig_status measure_drift(struct equations *self, lbeig_error *error) {
    self->drift = self->main_drift = 0;
    for (int m = 0; m < self->model->lattice.conserved; m++) {
        if (!is_sealed_mass(self, m)) {
            continue;
        }
        TRY(take_out_drift(self, m, self->flow.change, error));
        for (int p = 0; p < self->pockets.count; p++) {
            const double drift = -self->pockets.multiple[p];
            self->drift = fabs(drift) > fabs(self->drift) ? drift : self->drift;
        }
        if (m == 0) {
            self->main_drift = -self->pockets.multiple[self->pockets.largest];
        }
    }
    return LBEIG_OK;
}

static bool has_density(const struct equations *self) {
    const struct lattice *lattice = &self->model->lattice;
    for (size_t node = 0; lattice->fluid_q > 0 && node < self->flow.sector.nodes; node++) {
        double density = 0;
        for (int j = 0; j < lattice->fluid_q; j++) {
            density += self->flow.state[node * (size_t)lattice->q + (size_t)j];
        }
        if (!(density > 0)) {
            return false;
        }
    }
    return true;
}

lbeig_status equations_measure(struct equations *self, lbeig_error *error) {
    const struct team *team = self->model->team;
    const size_t order = self->flow.sector.order;
    TRY(simulation_find_change(&self->flow, error));
    if (self->offset) {
        vector_add(order, self->strength - 1, self->offset, self->flow.change);
    }
    TRY(measure_drift(self, error));
    self->residual = vector_largest(order, self->flow.change);
    self->rounding = ROUNDING_RESIDUAL * fmax(vector_largest(order, self->flow.state), 1);
    double lacks_density = !has_density(self);
    TRY(team_largest(team, &self->residual, error));
    TRY(team_largest(team, &self->rounding, error));
    TRY(team_largest(team, &lacks_density, error));
    self->has_density = lacks_density == 0;
    return LBEIG_OK;
}

/* A mass drifts along the populations of its set, and any other moment along its carrier. */
void equations_drift_direction(const struct equations *self, int moment, double *direction) {
    const struct lattice *lattice = &self->model->lattice;
    const bool is_mass = self->pockets.masses & 1U << moment;
    for (size_t i = 0; i < self->flow.sector.order;) {
        for (int j = 0; j < lattice->q; j++, i++) {
            const double along_set = lattice->invariant[moment][j] != 0 ? self->mass_mode[i] : 0;
            direction[i] = is_mass ? along_set : lattice->carrier[moment][j];
        }
    }
}

lbeig_status equations_restore(const struct equations *self, int moment, const double *response,
                               bool corrects, double *x, lbeig_error *error) {
    const struct pockets *pockets = &self->pockets;
    const struct moment_scheme *moments = self->model->collision.moments;
    pockets_clear(pockets);
    if (corrects) {
        const double mean = moments ? creal(moments->slots[SLOT_CONSERVED + moment]) : 1;
        for (int p = 0; p < pockets->count; p++) {
            pockets->pocket[p].sums[POCKET_DEFICIT] = (long double)mean * pockets->pocket[p].nodes;
        }
        pockets_add_total(pockets, moment, self->flow.state, true, POCKET_DEFICIT, -1);
    }
    pockets_add_total(pockets, moment, x, true, POCKET_DEFICIT, -1);
    pockets_add_total(pockets, moment, response, true, POCKET_DIRECTION, 1);
    TRY(pockets_find_multiples(pockets, moment, error));
    pockets_add_multiples(pockets, response, NULL, x);
    return LBEIG_OK;
}

int equations_constraint_sign(const struct equations *self, int moment, const double *response) {
    const struct pockets *pockets = &self->pockets;
    pockets_clear(pockets);
    pockets_add_total(pockets, moment, response, true, POCKET_DIRECTION, 1);
    int sign = 1;
    for (const struct pocket *at = pockets->pocket; at < pockets->pocket + pockets->count; at++) {
        const bool is_open = at->open & 1U << moment;
        sign = !is_open && at->sums[POCKET_DIRECTION] > 0 ? -sign : sign;
    }
    return sign;
}

lbeig_status equations_flow_size(const struct equations *self, double *size, lbeig_error *error) {
    const struct lattice *lattice = &self->model->lattice;
    const struct collision *collision = &self->model->collision;
    const double *rest = collision->moments ? collision->base : lattice->w;
    double squares = 0;
    for (size_t i = 0; i < self->flow.sector.order;) {
        for (int j = 0; j < lattice->q; j++, i++) {
            const double departure = self->flow.state[i] - rest[j];
            squares += departure * departure;
        }
    }
    TRY(team_sum(self->model->team, &squares, 1, error));
    *size = sqrt(squares);
    return LBEIG_OK;
}

#include "study/steady/equations.h"

#include "base/vector.h"

#include <math.h>

lbeig_status equations_init(struct equations *self, const lbeig_problem *problem,
                            struct model *model, lbeig_error *error) {
    *self = (struct equations){
        .model = model, .problem = problem, .thickening = 1, .factor = 1, .strength = 1};
    TRY(simulation_init(&self->flow, model, error));
    TRY_OR_UNDO(pockets_init(&self->pockets, &self->flow.sector, &self->flow.arena, error),
                equations_release(self));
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

/* The kernels of a file's sides may read its rates. */
static lbeig_status scale_viscosity(struct equations *self, double factor, lbeig_error *error) {
    struct scaled_problem scaled;
    TRY(self->problem->scheme ? model_set_collision(self->model, self->problem, error) : LBEIG_OK);
    (void)problem_scale_viscosity(self->problem, &self->model->collision, factor, &scaled);
    if (self->problem->scheme) {
        site_kernels_release(&self->flow.sites);
    }
    return model_set_collision(self->model, factor == 1 ? self->problem : &scaled.problem, error);
}

lbeig_status equations_set_strength(struct equations *self, double strength, lbeig_error *error) {
    const double share = self->offset ? 1 : equations_share_at(self, strength);
    const double before = self->factor;
    self->factor = fmin(self->thickening, fmax(1 / share, 1));
    self->strength = strength;
    self->flow.strength = share * self->factor;
    return self->factor != before ? scale_viscosity(self, self->factor, error) : LBEIG_OK;
}

/* What the drift adds: the populations themselves, or a fluid at rest. */
static struct split_state mass_mode(const struct equations *self) {
    const struct collision *collision = &self->model->collision;
    return collision_adds_drift(collision)
               ? (struct split_state){NULL, collision->lattice->carrier[0]}
               : (struct split_state){self->flow.state, collision->base};
}

static struct split_state whole(const double *x) {
    return (struct split_state){x, NULL};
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
    pockets_add_total(pockets, mass, whole(change), false, POCKET_DEFICIT, -1);
    pockets_add_total(pockets, mass, mass_mode(self), false, POCKET_DIRECTION, 1);
    TRY(pockets_find_multiples(pockets, mass, error));
    pockets_add_multiples(pockets, mass_mode(self), self->model->lattice.invariant[mass], change);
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
    const bool needs_density = lattice->fluid_q > 0 && !self->model->collision.is_linear;
    for (size_t node = 0; needs_density && node < self->flow.sector.nodes; node++) {
        double density = self->model->collision.conserved[0];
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
    const struct lbeig_team *team = self->model->team;
    const size_t order = self->flow.sector.order;
    TRY(simulation_find_change(&self->flow, error));
    if (self->offset) {
        vector_add(order, self->strength - 1, self->offset, self->flow.change);
    }
    TRY(measure_drift(self, error));
    self->residual = vector_largest(order, self->flow.change);
    const double uniform =
        vector_largest((size_t)self->model->lattice.q, self->model->collision.base);
    self->rounding = ROUNDING_RESIDUAL * fmax(uniform + vector_largest(order, self->flow.state), 1);
    self->rounding = fmax(self->rounding, self->model->own ? self->model->own->rounding : 0);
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
    const struct split_state mode = mass_mode(self);
    for (size_t i = 0; i < self->flow.sector.order;) {
        for (int j = 0; j < lattice->q; j++, i++) {
            const double added = mode.uniform[j] + (mode.varying ? mode.varying[i] : 0);
            const double along_set = lattice->invariant[moment][j] != 0 ? added : 0;
            direction[i] = is_mass ? along_set : lattice->carrier[moment][j];
        }
    }
}

lbeig_status equations_restore(const struct equations *self, int moment, const double *response,
                               bool corrects, double *x, lbeig_error *error) {
    const struct pockets *pockets = &self->pockets;
    pockets_clear(pockets);
    if (corrects) {
        pockets_add_total(pockets, moment, whole(self->flow.state), true, POCKET_DEFICIT, -1);
    }
    pockets_add_total(pockets, moment, whole(x), true, POCKET_DEFICIT, -1);
    pockets_add_total(pockets, moment, whole(response), true, POCKET_DIRECTION, 1);
    TRY(pockets_find_multiples(pockets, moment, error));
    pockets_add_multiples(pockets, whole(response), NULL, x);
    return LBEIG_OK;
}

int equations_constraint_sign(const struct equations *self, int moment, const double *response) {
    const struct pockets *pockets = &self->pockets;
    pockets_clear(pockets);
    pockets_add_total(pockets, moment, whole(response), true, POCKET_DIRECTION, 1);
    int sign = 1;
    for (const struct pocket *at = pockets->pocket; at < pockets->pocket + pockets->count; at++) {
        const bool is_open = at->open & 1U << moment;
        sign = !is_open && at->sums[POCKET_DIRECTION] > 0 ? -sign : sign;
    }
    return sign;
}

lbeig_status equations_flow_size(const struct equations *self, double *size, lbeig_error *error) {
    return vector_norm(self->model->team, self->flow.sector.order, self->flow.state, size, error);
}

#include "study/steady/flux_error.h"

#include <math.h>

/* Entries of the weighted collision that differ by less are the same but for rounding. */
#define SAME_ENTRY 1e-14

/* The collision must be symmetric in the product that the weights give, as TRT is. */
static bool is_own_adjoint(const struct model *model) {
    const scalar *force = model->drive.force;
    const double *w = model->lattice.w;
    bool is_own = model_reflects(model) && force[0] != 0 && force[1] == 0 && force[2] == 0;
    for (int j = 0; j < model->lattice.q; j++) {
        for (int k = 0; k < j; k++) {
            is_own = is_own && fabs(model->collision.matrix[j][k] * w[k] -
                                    model->collision.matrix[k][j] * w[j]) < SAME_ENTRY;
        }
    }
    return is_own;
}

lbeig_status flux_error(const struct equations *equations, double *lack, lbeig_error *error) {
    const struct model *model = equations->model;
    const struct lattice *lattice = &model->lattice;
    const struct simulation *flow = &equations->flow;
    *lack = 0;
    if (!is_own_adjoint(model)) {
        return LBEIG_OK;
    }
    const double scale = -lattice->cs2 / creal(model->drive.force[0]);
    const struct sector *sector = &flow->sector;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const size_t first = at.node * (size_t)lattice->q;
        for (int j = 0; domain_leads_through(&model->domain, at.cell) && j < lattice->q; j++) {
            const size_t back = first + (size_t)lattice->opposite[j];
            const double collided = (flow->state[back] - lattice->w[j]) + flow->step.gain[back];
            *lack += scale * collided / lattice->w[j] * flow->change[first + (size_t)j];
        }
    }
    return team_sum(model->team, lack, 1, error);
}

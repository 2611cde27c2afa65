#include "study/steady/newton.h"

#include "base/vector.h"
#include "study/steady/guess.h"

#include <math.h>

/* The resolvent is the surer method, so GMRES must save at least this much time. */
#define LEAST_SAVED_SECONDS 0.5

/* GMRES is sure of a creeping flow, so factors of more bytes are no price to pay for speed. */
#define LARGEST_OPTIONAL_FACTORS 4e9

static double seconds_if_it_fits(struct newton_cost cost) {
    return cost.bytes <= memory_limit() ? cost.seconds : INFINITY;
}

static lbeig_status check_matrix_free(const struct model *model, lbeig_error *error) {
    if (!model->lattice.has_opposites) {
        return REFUSE(error, "scheme",
                      "a steady state without the direct solver needs an opposite for every "
                      "velocity");
    }
    return LBEIG_OK;
}

/* Where neither fits, the leaner one says how much is lacking. */
static lbeig_status choose_solver(struct newton *self, const struct model *model,
                                  lbeig_error *error) {
    const struct newton_cost direct = direct_cost(model);
    const struct newton_cost krylov = krylov_cost(model, self->may_creep);
    const lbeig_route route = self->solver->route;
    if (model->team && route != LBEIG_AUTO && route != LBEIG_ARNOLDI) {
        return REFUSE(error, "solver", "only the krylov solver runs on several processes");
    }
    const bool is_lavish = self->may_creep && direct.bytes > LARGEST_OPTIONAL_FACTORS;
    const bool direct_fits =
        isfinite(seconds_if_it_fits(direct)) && !(is_lavish && isfinite(krylov.seconds));
    const bool is_faster = seconds_if_it_fits(krylov) + LEAST_SAVED_SECONDS < direct.seconds;
    const bool is_better = direct_fits ? is_faster : krylov.bytes < direct.bytes;
    self->is_matrix_free =
        model->team || (route == LBEIG_AUTO ? is_better : route == LBEIG_ARNOLDI);
    TRY(self->is_matrix_free ? check_matrix_free(model, error) : LBEIG_OK);
    return memory_check(self->is_matrix_free ? krylov.bytes : direct.bytes,
                        domain_size_setting(&model->domain),
                        self->is_matrix_free ? "Newton's method with GMRES"
                                             : "Newton's method with the direct solver",
                        error);
}

lbeig_status newton_init(struct newton *self, const lbeig_problem *problem, struct model *model,
                         const lbeig_solver *solver, bool may_creep, struct newton_tally *tally,
                         lbeig_error *error) {
    *self = (struct newton){
        .solver = solver, .tally = tally, .may_creep = may_creep, .rest_defect = NAN};
    TRY(choose_solver(self, model, error));
    return equations_init(&self->equations, problem, model, error);
}

void newton_release(struct newton *self) {
    equations_release(&self->equations);
    *self = (struct newton){0};
}

/* The first defect that is measured is that at rest. */
static lbeig_status measure(struct newton *self, lbeig_error *error) {
    const struct simulation *flow = &self->equations.flow;
    TRY(equations_measure(&self->equations, error));
    return isnan(self->rest_defect) ? vector_norm(self->equations.model->team, flow->sector.order,
                                                  flow->change, &self->rest_defect, error)
                                    : LBEIG_OK;
}

lbeig_status newton_measure_rest(struct newton *self, lbeig_error *error) {
    if (!self->is_matrix_free || self->solver->tolerance == 0 || !isnan(self->rest_defect)) {
        return LBEIG_OK;
    }
    guess_apply(NULL, &self->equations.flow.sector, self->equations.flow.state);
    return measure(self, error);
}

static lbeig_status solve_once(struct newton *self, struct correction_request request,
                               lbeig_error *error) {
    TRY(measure(self, error));
    self->outcome = (struct correction_outcome){0};
    self->tally->is_matrix_free = self->is_matrix_free;
    if (!self->is_matrix_free) {
        return direct_solve(&self->equations, self->solver, request, self->tally, &self->outcome,
                            error);
    }
    const double tolerance = self->solver->tolerance;
    const struct krylov_request of_krylov = {tolerance > 0 ? tolerance * self->rest_defect : 0,
                                             request.tolerance > 0, self->may_creep};
    return krylov_solve(&self->equations, self->solver, of_krylov, self->tally, &self->outcome,
                        error);
}

/* Of the states that a neutral mode allows, GMRES finds the one that a march from rest would. */
lbeig_status newton_solve(struct newton *self, struct correction_request request,
                          lbeig_error *error) {
    const struct model *model = self->equations.model;
    const struct simulation *flow = &self->equations.flow;
    const lbeig_status status = solve_once(self, request, error);
    if (self->solver->route != LBEIG_AUTO ||
        !(self->outcome.has_stalled || self->outcome.is_singular)) {
        return status;
    }
    const struct newton_cost other =
        self->is_matrix_free ? direct_cost(model) : krylov_cost(model, self->may_creep);
    if (isinf(seconds_if_it_fits(other))) {
        return status;
    }
    if (self->outcome.is_singular) {
        guess_apply(NULL, &flow->sector, flow->state);
        self->rest_defect = NAN;
    }
    self->is_matrix_free = !self->is_matrix_free;
    return solve_once(self, request, error);
}

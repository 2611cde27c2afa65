#include "study/steady/newton.h"

#include "base/vector.h"
#include "study/steady/equations.h"

#include <math.h>

/* The resolvent is the surer method, so GMRES must save at least this much time. */
#define LEAST_SAVED_SECONDS 0.5

/* GMRES is sure of a creeping flow, so factors of more bytes are no price to pay for speed. */
#define LARGEST_OPTIONAL_FACTORS 4e9

static double seconds_if_it_fits(struct newton_cost cost) {
    return memory_fits(cost.bytes) ? cost.seconds : INFINITY;
}

/* Where neither fits, the leaner one says how much is lacking. */
static lbeig_status choose_solver(struct newton *self, const struct model *model,
                                  lbeig_error *error) {
    const struct newton_cost direct = direct_solver.cost(model, self->may_creep);
    const struct newton_cost krylov = krylov_solver.cost(model, self->may_creep);
    const lbeig_route route = self->solver->route;
    if (model->team && route != LBEIG_AUTO && route != LBEIG_ARNOLDI) {
        return REFUSE(error, "solver", "only the krylov solver runs on several processes");
    }
    const bool is_lavish = self->may_creep && direct.bytes > LARGEST_OPTIONAL_FACTORS;
    const bool direct_fits =
        isfinite(seconds_if_it_fits(direct)) && !(is_lavish && isfinite(krylov.seconds));
    const bool is_faster = seconds_if_it_fits(krylov) + LEAST_SAVED_SECONDS < direct.seconds;
    const bool is_better = direct_fits ? is_faster : krylov.bytes < direct.bytes;
    const bool is_matrix_free =
        model->team || (route == LBEIG_AUTO ? is_better : route == LBEIG_ARNOLDI);
    self->linear = is_matrix_free ? &krylov_solver : &direct_solver;
    return memory_check(is_matrix_free ? krylov.bytes : direct.bytes,
                        domain_size_setting(&model->domain), self->linear->name, error);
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
    linop_release(&self->factors);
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
    if (!newton_is_matrix_free(self) || self->solver->tolerance == 0 || !isnan(self->rest_defect)) {
        return LBEIG_OK;
    }
    guess_apply(NULL, &self->equations.flow.sector, self->equations.flow.state);
    return measure(self, error);
}

static lbeig_status iterate(struct newton *self, void *linear, lbeig_error *error) {
    struct equations *equations = &self->equations;
    TRY(measure(self, error));
    TRY(self->linear->start(linear, self, error));
    while (isfinite(equations->residual) && equations->has_density) {
        struct correction x = {0};
        TRY(solver_report(self->solver, -1, error));
        TRY(self->linear->correct(linear, &x, error));
        if (!x.state) {
            return LBEIG_OK;
        }
        vector_add(equations->flow.sector.order, 1, x.state, equations->flow.state);
        TRY(equations_set_strength(equations, equations->strength + x.strength, error));
        TRY(equations_measure(equations, error));
        self->tally->iterations++;
    }
    return newton_diverged(error);
}

static lbeig_status solve_once(struct newton *self, lbeig_error *error) {
    self->outcome = (struct newton_outcome){0};
    self->tally->is_matrix_free = newton_is_matrix_free(self);
    SCOPED(free_at) void *linear = allocate(1, self->linear->size);
    TRY_ALLOCATED(linear, error);
    const lbeig_status status = iterate(self, linear, error);
    self->linear->release(linear);
    return status;
}

/* Of the states that a neutral mode allows, GMRES finds the one that a march from rest would. */
lbeig_status newton_solve(struct newton *self, struct newton_request request, lbeig_error *error) {
    const struct simulation *flow = &self->equations.flow;
    const struct linear_solver *other =
        newton_is_matrix_free(self) ? &direct_solver : &krylov_solver;
    self->request = request;
    const lbeig_status status = solve_once(self, error);
    if (self->solver->route != LBEIG_AUTO ||
        !(self->outcome.has_stalled || self->outcome.is_singular) ||
        isinf(seconds_if_it_fits(other->cost(flow->model, self->may_creep)))) {
        return status;
    }
    if (self->outcome.is_singular) {
        guess_apply(NULL, &flow->sector, flow->state);
        self->rest_defect = NAN;
    }
    self->linear = other;
    return solve_once(self, error);
}

/* The spectrum of a problem, whole or in part. */
#include "base/memory.h"
#include "eigen/dense.h"
#include "study/mode_list.h"
#include "study/stability/verdict.h"

#include <math.h>

/* Seen from farther away, all eigenvalues have the same gain but for rounding. */
#define FARTHEST_TARGET 1e6

/* Spare Arnoldi vectors for a search near a point. It may lie in a cluster, which needs many. */
#define NEAR_SPARE 20

/* A narrower domain counts as this wide, which keeps the shift close to its target. */
#define LEAST_WIDTH 10

/* The slowest modes are spaced in proportion to the viscosity. That of a flow is typically this
 * share of the default, and the throats of a porous mask slow them about as much. */
#define SLOW_SPACING_SHARE 0.1

struct listing {
    lbeig_modes *list;
    const double *wave; /* NULL for k = 0, where the step is real */
    struct class_search classes[MAX_CLASSES];
    struct subspace subspaces[MAX_CLASSES];
    struct selection selection;
};

static lbeig_status check_request(const struct model *model, const lbeig_selection *request,
                                  size_t total, lbeig_error *error) {
    if (request->count < 0 || (size_t)request->count > total) {
        return REFUSE(error, "modes", "this grid has %zu modes, so %d cannot be listed", total,
                      request->count);
    }
    if (request->is_near && !(hypot(request->near_re, request->near_im) <= FARTHEST_TARGET)) {
        return REFUSE(error, "near", "the point must lie within %g of 0", FARTHEST_TARGET);
    }
    if (request->is_near && model_period(model)) {
        return REFUSE(error, "near", "needs shift-invert, and a period has no matrix");
    }
    const size_t largest_class = total / (size_t)symmetry_parts(model);
    if (request->count == 0 && largest_class > MAX_DENSE_ORDER) {
        return REFUSE(error, "modes",
                      "this grid has %zu modes, too many to list whole; say how many are wanted",
                      total);
    }
    const double kept = request->count ? request->count : (double)total;
    TRY(memory_check(2 * kept * (double)largest_class * sizeof(double complex) /
                         team_size(model->team),
                     "modes", "the eigenvectors", error));
    return wave_check(model, request->wave, error);
}

/* The target may be an eigenvalue, as 1 is. The shift stands off it, away from 0, by about the
 * spacing of the slowest modes. */
static double complex shift_beside(double complex target, const struct model *model) {
    const double width = fmax(longest_side(&model->domain), LEAST_WIDTH);
    const double complex outwards = target == 0 ? 1 : target / cabs(target);
    const bool is_porous = model->domain.mask && model->domain.nodes < model->domain.cells;
    const double share = model->base || is_porous ? SLOW_SPACING_SHARE : 1;
    return target + outwards * M_1_PI / (width * width) * share;
}

/* Some eigenvalues can be multiple whatever the symmetry: -1, and those of kinetic modes, which a
 * collision multiplies by 1 - s. This bounds their gain 1 / |z - shift|, with a margin of 2 since
 * their places are only estimated. */
static double gain_of_multiples(const struct model *model, double complex shift) {
    const struct collision *collision = &model->collision;
    const double kinetic = fmax(1 - collision->least_rate, collision->most_rate - 1);
    const double distance = fmin(cabs(shift) - kinetic, cabs(shift + 1));
    return distance > 0 ? 2 / distance : INFINITY;
}

static lbeig_status open_subspaces(struct listing *self, size_t total, lbeig_error *error) {
    struct selection *selection = &self->selection;
    const struct model *model = self->list->model;
    struct symmetry_class classes[MAX_CLASSES];
    const int count = symmetry_classes(model, classes);
    struct strategy strategy = outermost_strategy(selection->wanted, total, symmetry_parts(model));
    const bool may_invert = selection->is_near && strategy.filter != NO_FILTER;
    strategy.searches = count;
    if (selection->is_near) {
        strategy.filter = NO_FILTER;
        strategy.shift = shift_beside(selection->target, model);
        strategy.spare = NEAR_SPARE;
    }
    for (int i = 0; i < count; i++) {
        struct class_search *class = &self->classes[i];
        TRY(class_search_init(class, model, &classes[i], self->wave, &self->list->solver, error));
        class->routed.search.multiple_gain =
            selection->is_near ? gain_of_multiples(model, strategy.shift) : INFINITY;
        self->subspaces[selection->subspace_count++] =
            class_search_prepare(class, strategy, may_invert);
    }
    return LBEIG_OK;
}

static lbeig_status select_modes(struct listing *self, size_t total, lbeig_error *error) {
    TRY(open_subspaces(self, total, error));
    TRY(selection_complete(&self->selection, error));
    TRY(selection_bound_errors(&self->selection, error));
    for (size_t i = 0; i < self->selection.wanted; i++) {
        const struct pick *pick = &self->selection.picks[i];
        TRY(mode_list_add(self->list, pick->subspace->owner, pick->copy, pick->pair,
                          LBEIG_KIND_NONE, error));
    }
    return LBEIG_OK;
}

static lbeig_status study(lbeig_modes *list, const void *context, lbeig_error *error) {
    const lbeig_selection *request = context ? context : &(lbeig_selection){0};
    const size_t total = list->model->domain.nodes * (size_t)list->model->lattice.q;
    mode_list_share_out(list, request->count);
    TRY(check_request(list->model, request, total, error));
    struct listing self = {.list = list, .wave = wave_unless_zero(request->wave)};
    self.selection =
        selection_of_first(self.subspaces, request->count ? (size_t)request->count : total);
    self.selection.is_near = request->is_near;
    self.selection.target = request->near_re + I * request->near_im;
    const lbeig_status status = select_modes(&self, total, error);
    for (int i = 0; i < self.selection.subspace_count; i++) {
        mode_list_account(list, &self.classes[i]);
        class_search_release(&self.classes[i]);
    }
    free(self.selection.picks);
    return status;
}

lbeig_status lbeig_spectrum(const lbeig_problem *problem, const lbeig_solver *solver,
                            const lbeig_selection *selection, lbeig_modes **modes,
                            lbeig_error *error) {
    return mode_list_run(problem, solver, study, selection, modes, error);
}

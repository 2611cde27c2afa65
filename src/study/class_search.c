#include "study/class_search.h"

#include "eigen/conditioning.h"
#include "operator/kernel.h"
#include "operator/resolvent/resolvent.h"
#include "operator/step.h"
#include "study/march/orbit.h"

#include <assert.h>
#include <math.h>
#include <string.h>

const struct symmetry_class whole_class = {.copies = 1, .axes = {{0, 1, 2}}};

/* A set of parities as bits, one for each axis that is odd. */
static int odd_axes(const int parity[3], const int axes[3]) {
    return (parity[axes[0]] < 0) | (parity[axes[1]] < 0) << 1 | (parity[axes[2]] < 0) << 2;
}

/* Adds every class that exchanges of axes reach from the first copy. */
static void add_copies(const struct model *model, struct symmetry_class *symmetry,
                       bool seen[MAX_CLASSES]) {
    seen[odd_axes(symmetry->parity, symmetry->axes[0])] = true;
    for (int copy = 0; copy < symmetry->copies; copy++) {
        for (int a = 0; a < 3; a++) {
            const int b = (a + 1) % 3;
            int axes[3];
            memcpy(axes, symmetry->axes[copy], sizeof axes);
            axes[a] = symmetry->axes[copy][b];
            axes[b] = symmetry->axes[copy][a];
            if (model->swap[a][b] && !seen[odd_axes(symmetry->parity, axes)]) {
                seen[odd_axes(symmetry->parity, axes)] = true;
                assert((size_t)symmetry->copies < sizeof symmetry->axes / sizeof axes);
                memcpy(symmetry->axes[symmetry->copies++], axes, sizeof axes);
            }
        }
    }
}

int symmetry_classes(const struct model *model, struct symmetry_class classes[MAX_CLASSES]) {
    bool seen[MAX_CLASSES] = {false};
    int count = 0;
    for (int odd = 0; odd < MAX_CLASSES; odd++) {
        struct symmetry_class symmetry = whole_class;
        for (int axis = 0; axis < 3; axis++) {
            const int parity = odd & (1 << axis) ? -1 : 1;
            symmetry.parity[axis] = model->mirror[axis] ? parity : 0;
        }
        if (!seen[odd_axes(symmetry.parity, symmetry.axes[0])]) {
            add_copies(model, &symmetry, seen);
            classes[count++] = symmetry;
        }
    }
    return count;
}

bool class_is_simple(const struct model *model, const struct symmetry_class *symmetry) {
    const struct domain *domain = &model->domain;
    const int *parity = symmetry->parity;
    /* A user's geometry may repeat itself in ways that nothing here detects, and a flow may have
     * swaps. In 2D its mirrors part the modes that those would pair. */
    if (!model->collision.is_fluid || model->own) {
        return false; /* Its sets may be alike, or mirror images of each other. */
    }
    if ((model->base && domain->dimension == 3) || model_period(model) ||
        domain->kind == LBEIG_SHAPE || (domain->mask && domain->nodes < domain->cells)) {
        return false;
    }
    for (int axis = 0; axis < domain->dimension; axis++) {
        /* So short an axis is never split, though it has a mirror. */
        const bool is_short = domain->size[axis] <= 2;
        if (domain->periodic[axis] || is_short || (model->mirror[axis] && !parity[axis])) {
            return false;
        }
    }
    /* Permuting three like axes has a two-dimensional representation. */
    return !(model->swap[0][1] && model->swap[1][2] && parity[0] == parity[1] &&
             parity[1] == parity[2]);
}

lbeig_status class_search_init(struct class_search *self, const struct model *model,
                               const struct symmetry_class *symmetry, const double wave[3],
                               const lbeig_solver *solver, lbeig_error *error) {
    *self = (struct class_search){.symmetry = *symmetry};
    self->routed.search = (struct search){
        .op = &self->step, .solver = solver, .is_simple = class_is_simple(model, symmetry)};
    lbeig_status status = sector_init(&self->sector, model, symmetry->parity, error);
    if (status == LBEIG_OK && model_is_opaque(model)) {
        own_step_operator(model->own, &self->step);
    } else if (status == LBEIG_OK) {
        status = (model_period(model) ? period_map_create : step_create)(&self->sector, wave,
                                                                         &self->step, error);
    }
    if (status != LBEIG_OK) {
        class_search_release(self);
    } else if (wave) {
        memcpy(self->wave, wave, sizeof self->wave);
    }
    return status;
}

void class_search_set_wave(struct class_search *self, const double wave[3]) {
    memcpy(self->wave, wave, sizeof self->wave);
    step_set_wave(&self->step, wave);
}

void class_search_release(struct class_search *self) {
    search_release(&self->routed.search);
    linop_release(&self->step);
    sector_release(&self->sector);
    *self = (struct class_search){0};
}

static struct resolvent_request request_at(const struct class_search *self, double complex shift) {
    return (struct resolvent_request){&self->sector, class_search_wave(self), shift,
                                      .may_be_rough = self->routed.strategy.tolerance > 0 &&
                                                      self->sector.order >= LEAST_ROUGH_ORDER};
}

static lbeig_status invert(void *context, double complex shift, struct linop *resolvent,
                           lbeig_error *error) {
    const struct resolvent_request request = request_at(context, shift);
    return resolvent_create(&request, resolvent, error);
}

static struct linop_cost cost_of_inverting(void *context, double complex shift) {
    const struct resolvent_request request = request_at(context, shift);
    return resolvent_method_for(&request)->cost(&request);
}

/* The unknowns that symmetry fixes on a mirror. Each adds an eigenvalue 0 that is no mode. */
static size_t count_spurious(const struct sector *sector) {
    size_t count = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const bool is_on_mirror = sector_on_mirror(sector, at.x, 0) ||
                                  sector_on_mirror(sector, at.x, 1) ||
                                  sector_on_mirror(sector, at.x, 2);
        for (int j = 0; is_on_mirror && j < sector->model->lattice.q; j++) {
            count += !sector_is_free(sector, at.x, j);
        }
    }
    return count;
}

struct subspace class_search_prepare(struct class_search *self, struct strategy strategy,
                                     bool may_invert) {
    const struct resolvent_request request = request_at(self, strategy.shift);
    if (may_invert && !model_period(self->sector.model) && !model_is_opaque(self->sector.model) &&
        resolvent_method_for(&request)->suits(&request)) {
        strategy.inverter = (struct inverter){invert, cost_of_inverting, self};
    }
    strategy.size_setting = domain_size_setting(&self->sector.model->domain);
    self->routed.strategy = strategy;
    return (struct subspace){&self->routed, self, self->symmetry.copies,
                             count_spurious(&self->sector)};
}

const double *wave_along_unbounded(const struct model *model, const double wave[3],
                                   double along[3]) {
    for (int axis = 0; axis < 3; axis++) {
        along[axis] = axis_is_unbounded(model, axis) ? wave[axis] : 0;
    }
    return model_is_unbounded(model) ? along : NULL;
}

lbeig_status wave_check(const struct model *model, const double wave[3], lbeig_error *error) {
    static const char *const settings[] = {"kx", "ky", "kz"};
    for (int axis = 0; axis < 3; axis++) {
        if (!isfinite(wave[axis])) {
            return REFUSE(error, settings[axis], "a wave number must be finite");
        }
        if (wave[axis] != 0 && !axis_is_unbounded(model, axis)) {
            return REFUSE(error, settings[axis],
                          "a wave number needs an axis that is periodic and one node long, as "
                          "along a channel, and %c is not",
                          'x' + axis);
        }
    }
    return LBEIG_OK;
}

/* Sums over the whole domain: |v|^2, |w|^2, and the two parts of w^T v. */
enum {
    RIGHT,
    LEFT,
    PRODUCT_RE,
    PRODUCT_IM,
    SUMS
};

static void reciprocal(const struct model *model, const double *v, double w[MAX_Q]) {
    const struct lattice *lattice = &model->lattice;
    for (int j = 0; j < lattice->q; j++) {
        const double *row = model->collision.matrix +
                            kernel_partner(lattice, j) * (lattice->q + model->collision.tap_count);
        w[j] = short_dot(lattice->q, row, v) / lattice->w[j];
    }
}

static void add_node(const struct sector *sector, const struct walk *at,
                     const struct eigenpair *pair, double sums[SUMS]) {
    static const double zeros[MAX_Q];
    const size_t q = (size_t)sector->model->lattice.q;
    const double *re = pair->re + q * at->node;
    const double *im = pair->im ? pair->im + q * at->node : zeros;
    double w_re[MAX_Q];
    double w_im[MAX_Q];
    memset(w_im, 0, q * sizeof *w_im);
    reciprocal(sector->model, re, w_re);
    if (pair->im) {
        reciprocal(sector->model, im, w_im);
    }
    double share = 1; /* a node on a mirror is shared with the image */
    for (int axis = 0; axis < 3; axis++) {
        share /= sector_on_mirror(sector, at->x, axis) ? 2 : 1;
    }
    for (size_t j = 0; j < q; j++) {
        sums[RIGHT] += share * (re[j] * re[j] + im[j] * im[j]);
        sums[LEFT] += share * (w_re[j] * w_re[j] + w_im[j] * w_im[j]);
        sums[PRODUCT_RE] += share * (w_re[j] * re[j] - w_im[j] * im[j]);
        sums[PRODUCT_IM] += share * (w_re[j] * im[j] + w_im[j] * re[j]);
    }
}

static lbeig_status set_condition(const struct sector *sector, struct eigenpair *pair,
                                  lbeig_error *error) {
    double sums[SUMS] = {0};
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        add_node(sector, &at, pair, sums);
    }
    TRY(team_sum(sector->model->team, sums, SUMS, error));
    pair->condition = sqrt(sums[RIGHT] * sums[LEFT]) / hypot(sums[PRODUCT_RE], sums[PRODUCT_IM]);
    return LBEIG_OK;
}

lbeig_status bound_by_reciprocity(struct selection *selection, lbeig_error *error) {
    const struct search *first = &selection->subspaces->routed->search;
    const struct model *model = ((struct class_search *)selection->subspaces->owner)->sector.model;
    const bool is_local = model->collision.tap_count == 0 && model->collision.is_even;
    if ((first->solver->left_vectors || !is_local) && !first->op->team) {
        return selection_bound_errors(selection, error);
    }
    for (size_t i = 0; i < selection->wanted && i < selection->count; i++) {
        const struct pick *pick = &selection->picks[i];
        struct class_search *class = pick->subspace->owner;
        if (isnan(pick->pair->condition)) {
            TRY(set_condition(&class->sector, pick->pair, error));
            bound_errors(&class->routed.search.spectrum, linop_whole_order(&class->step));
        }
    }
    return LBEIG_OK;
}

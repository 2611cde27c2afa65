#include "study/reciprocity.h"

#include "eigen/conditioning.h"
#include "operator/kernel.h"

#include <math.h>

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
    const struct search *first = &selection->pools->routed->search;
    const struct model *model = ((struct class_search *)selection->pools->owner)->sector.model;
    const bool is_local = model->collision.tap_count == 0 && model->collision.is_even;
    if ((first->solver->left_vectors || !is_local) && !first->op->team) {
        return selection_bound_errors(selection, error);
    }
    for (size_t i = 0; i < selection->wanted && i < selection->count; i++) {
        const struct pick *pick = &selection->picks[i];
        struct class_search *class = pick->pool->owner;
        if (isnan(pick->pair->condition)) {
            TRY(set_condition(&class->sector, pick->pair, error));
            bound_errors(&class->routed.search.spectrum, linop_whole_order(&class->step));
        }
    }
    return LBEIG_OK;
}

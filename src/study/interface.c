#include "study/interface.h"

#include "base/vector.h"

#include <math.h>

/* A shift has at least this share of its energy in the derivatives of the state. The rest is the
 * error of central differences across an interface of three or four nodes. */
#define SLIDING_SHARE 0.9

static double mass_at(const struct model *model, size_t cell) {
    double mass = 0;
    for (int j = 0; j < model->lattice.q && model->lattice.set[j] == 0; j++) {
        mass += model->collision.base[j] + base_state(model, cell)[j];
    }
    return mass;
}

lbeig_status density_ratio(const struct model *model, double *ratio, lbeig_error *error) {
    *ratio = NAN;
    if (!may_have_interface(model)) {
        return LBEIG_OK;
    }
    const struct cell_range range = model->base->range;
    double most[2] = {-INFINITY, -INFINITY}; /* of the mass, and of its negative */
    for (size_t place = 0; place < range.count; place++) {
        const size_t cell = range_cell(range, place);
        if (cell_is_fluid(model->domain.cell[cell])) {
            most[0] = fmax(most[0], mass_at(model, cell));
            most[1] = fmax(most[1], -mass_at(model, cell));
        }
    }
    TRY(team_largest(model->team, &most[0], error));
    TRY(team_largest(model->team, &most[1], error));
    *ratio = most[1] < 0 ? most[0] / -most[1] : NAN;
    return LBEIG_OK;
}

/* A mode that keeps the total momentum has at most this share of its entries in it. */
#define KEPT_MOMENTUM 1e-6

/* Only where all nodes along an axis are alike is a shift neutral in the continuum. */
static bool is_homogeneous(const struct model *model, int axis) {
    const struct collision *collision = &model->collision;
    bool is_alike =
        model->domain.periodic[axis] && model->wall_links == 0 && !collision->has_force_field;
    for (int s = 0; s < collision->stage_count; s++) {
        is_alike =
            is_alike && !program_uses(collision->stages[s].kernel.value, GIVEN_POSITION + axis);
    }
    return is_alike;
}

/* A derivative is odd along its own axis, and even along the others. */
static bool holds_derivative(const struct sector *sector, int along) {
    bool holds = is_homogeneous(sector->model, along);
    for (int axis = 0; axis < 3; axis++) {
        holds = holds && sector->parity[axis] != (axis == along ? 1 : -1);
    }
    return holds;
}

/* The state at the next node along an axis, or at x if there is none. */
static const double *state_beside(const struct model *model, const int x[3], int axis, int step) {
    int y[3] = {x[0], x[1], x[2]};
    y[axis] += step;
    return base_state(model,
                      box_cell(model->domain.size, domain_locate(&model->domain, y) ? y : x));
}

/* The squared cosine of the angle between a mode and the derivative of the state along an axis.
 * It is 0 for a mode that gains momentum, since something then drives it. */
static lbeig_status share_along(const struct sector *sector, const struct eigenpair *pair, int axis,
                                double *share, lbeig_error *error) {
    struct {
        double complex product, momentum;
        double mode, derivative, entries;
    } sums = {0};
    const struct lattice *lattice = &sector->model->lattice;
    const size_t q = (size_t)lattice->q;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        const double *ahead = state_beside(sector->model, at.x, axis, 1);
        const double *behind = state_beside(sector->model, at.x, axis, -1);
        double weight = 1;
        for (int other = 0; other < 3; other++) {
            weight *= sector_on_mirror(sector, at.x, other) ? 0.5 : 1;
        }
        for (size_t j = 0; j < q; j++) {
            const double complex entry = eigenpair_entry(pair, at.node * q + j);
            const double derivative = ahead[j] - behind[j];
            sums.product += entry * derivative;
            sums.mode += squared_modulus(entry);
            sums.momentum += (int)j < lattice->fluid_q ? weight * lattice->c[j][axis] * entry : 0;
            sums.entries += cabs(entry);
            sums.derivative += derivative * derivative;
        }
    }
    TRY(team_sum(sector->model->team, (double *)&sums, sizeof sums / sizeof(double), error));
    /* A state that is uniform along the axis has only rounding for a derivative. */
    const bool varies = sums.derivative > SAME_ENTRY;
    const bool is_driven = cabs(sums.momentum) > KEPT_MOMENTUM * sums.entries;
    *share =
        varies && !is_driven ? squared_modulus(sums.product) / (sums.mode * sums.derivative) : 0;
    return LBEIG_OK;
}

/* The derivatives of a drop along the axes are orthogonal, so their shares add up. Those of a
 * slanted slab are not, but a mode is near each of them only if it is a shift too. */
lbeig_status mode_slides(const struct sector *sector, const struct eigenpair *pair, bool *slides,
                         lbeig_error *error) {
    double total = 0;
    for (int axis = 0; axis < sector->model->lattice.dimension; axis++) {
        double share = 0;
        TRY(holds_derivative(sector, axis) ? share_along(sector, pair, axis, &share, error)
                                           : LBEIG_OK);
        total += share;
    }
    *slides = total >= SLIDING_SHARE;
    return LBEIG_OK;
}

#include "study/class_search.h"

#include "operator/resolvent/resolvent.h"
#include "operator/step.h"

#include <math.h>
#include <string.h>

lbeig_status class_search_init(struct class_search *self, const struct model *model,
                               const struct symmetry_class *symmetry, const double wave[3],
                               const lbeig_solver *solver, lbeig_error *error) {
    *self = (struct class_search){.symmetry = *symmetry};
    self->routed.search = (struct search){
        .op = &self->step, .solver = solver, .is_simple = class_is_simple(model, symmetry)};
    lbeig_status status = sector_init(&self->sector, model, symmetry->parity, error);
    if (status == LBEIG_OK) {
        status = step_create(&self->sector, wave, &self->step, error);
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
    return (struct resolvent_request){&self->sector, class_search_wave(self), .shift = shift};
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

struct pool class_search_aim(struct class_search *self, struct aim aim, bool may_invert) {
    const struct resolvent_request request = request_at(self, aim.shift);
    if (may_invert && resolvent_method_for(&request)->suits(&request)) {
        aim.inverter = (struct inverter){invert, cost_of_inverting, self};
    }
    aim.size_setting = domain_size_setting(&self->sector.model->domain);
    self->routed.aim = aim;
    return (struct pool){&self->routed, self, self->symmetry.copies, count_spurious(&self->sector)};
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

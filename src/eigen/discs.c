#include "eigen/discs.h"

#include "eigen/conditioning.h"
#include "eigen/second_search.h"

#include <math.h>

/* A power has one mode to find, and goes on where shift-invert would rather move. */
#define INVERSE_RESTARTS 2
#define POWER_RESTARTS 6

static lbeig_status give_up(lbeig_error *error) {
    return FAIL(error, LBEIG_NOT_CONVERGED, "brief searches cannot find so many slow modes well");
}

void discs_release(struct discs *self) {
    while (self->count > 0) {
        search_release(&self->disc[--self->count]);
    }
    self->found_count = 0;
}

/* How far the pairs of a disc lie from its shift. */
static double reach_of(const struct search *disc) {
    double reach = 0;
    for (size_t i = 0; i < disc->spectrum.count; i++) {
        reach = fmax(reach, cabs(disc->spectrum.pairs[i].z - disc->transform.shift));
    }
    return reach;
}

struct search *discs_nearest(struct discs *self, double complex z, double margin) {
    struct search *nearest = NULL;
    double least = INFINITY;
    for (struct search *disc = self->disc; disc < self->disc + self->count; disc++) {
        const double distance = cabs(z - disc->transform.shift);
        if (transform_inverts(&disc->transform) &&
            distance < fmin(least, margin + reach_of(disc))) {
            least = distance;
            nearest = disc;
        }
    }
    return nearest;
}

/* The other vectors of a block would bring in other copies of a multiple eigenvalue. */
lbeig_status discs_open(struct discs *self, struct transform transform, struct search **disc,
                        lbeig_error *error) {
    const struct search *search = &self->routed->search;
    const struct inverter *inverter = &self->routed->strategy.inverter;
    const bool inverts = transform.filter.count == 0;
    self->bytes += inverts ? inverter->cost(inverter->context, transform.shift).bytes : 0;
    if (self->count == MOST_DISCS || !memory_fits(self->bytes)) {
        return give_up(error);
    }
    *disc = &self->disc[self->count++];
    **disc = (struct search){.op = search->op,
                             .solver = search->solver,
                             .transform = transform,
                             .tolerance = search_tolerance(search->solver),
                             .most_applications = INFINITY,
                             .iteration = BY_VECTORS,
                             .brief_restarts = inverts ? INVERSE_RESTARTS : POWER_RESTARTS};
    return inverts ? inverter->create(inverter->context, transform.shift,
                                      &(*disc)->transform.resolvent, error)
                   : LBEIG_OK;
}

static lbeig_status list_found(struct discs *self, lbeig_error *error) {
    self->found_count = 0;
    for (const struct search *disc = self->disc; disc < self->disc + self->count; disc++) {
        for (size_t i = 0; i < disc->spectrum.count; i++) {
            if (self->found_count == MOST_DISC_PAIRS) {
                return give_up(error);
            }
            self->found[self->found_count++] = &disc->spectrum.pairs[i];
        }
    }
    return LBEIG_OK;
}

/* A resolvent with coordinates of its own cannot take the start. It starts at random, and so finds
 * a multiple eigenvalue copy by copy. */
lbeig_status discs_extend(struct discs *self, struct search *disc, const double *start, int pairs,
                          lbeig_error *error) {
    const struct linop *op = disc->op, *iterated = search_iterated(disc);
    if (!search_has_room(disc, pairs)) {
        return give_up(error);
    }
    SCOPED(free_at) double *converted = allocate(linop_length(iterated), sizeof *converted);
    TRY_ALLOCATED(converted, error);
    for (size_t i = 0; i < op->order; i++) {
        vector_set(converted, iterated->is_complex, i, vector_get(start, op->is_complex, i));
    }
    const struct basis starts = {op->order, iterated->is_complex, 1, converted, op->team};
    const lbeig_status status =
        search_extend_from(disc, iterated->restore ? NULL : &starts, pairs, error);
    return status == LBEIG_OK ? list_found(self, error) : status;
}

/* A pair that two discs have found is taken from the one that is nearer. */
static bool is_kept(const struct discs *self, const struct search *disc,
                    const struct eigenpair *pair, double radius) {
    const double gain = transform_gain(&disc->transform, pair->z);
    for (const struct search *other = self->disc; other < self->disc + self->count; other++) {
        if (transform_gain(&other->transform, pair->z) > gain && other->spectrum.count > 0 &&
            cabs(spectrum_nearest(&other->spectrum, pair->z)->z - pair->z) < SAME_EIGENVALUE) {
            return false;
        }
    }
    return cabs(pair->z) >= radius;
}

static lbeig_status hand_over(struct discs *self, struct search *disc, double radius,
                              bool with_bounds, lbeig_error *error) {
    struct search *search = &self->routed->search;
    const struct spectrum *spectrum = &disc->spectrum;
    double least_gain = INFINITY;
    for (size_t i = 0; i < spectrum->count; i++) {
        const struct eigenpair *pair = &spectrum->pairs[i];
        if (is_kept(self, disc, pair, radius)) {
            TRY(search_is_accurate(disc, pair) ? LBEIG_OK : give_up(error));
            least_gain = fmin(least_gain, transform_gain(&disc->transform, pair->z));
        }
    }
    TRY(with_bounds ? search_bound_errors(disc, least_gain, error) : LBEIG_OK);
    for (size_t i = 0; i < spectrum->count; i++) {
        if (is_kept(self, disc, &spectrum->pairs[i], radius)) {
            TRY(spectrum_append(&search->spectrum, &spectrum->pairs[i], search->op->order, error));
        }
    }
    search->applications += disc->applications;
    search->transform.shift = disc->transform.shift;
    search->transform.filter = disc->transform.filter;
    self->routed->route = transform_inverts(&disc->transform) ? LBEIG_SHIFT_INVERT : LBEIG_ARNOLDI;
    return LBEIG_OK;
}

lbeig_status discs_hand_over(struct discs *self, double radius, bool with_bounds,
                             lbeig_error *error) {
    for (int i = 0; i < self->count; i++) {
        TRY(hand_over(self, &self->disc[i], radius, with_bounds, error));
    }
    return LBEIG_OK;
}

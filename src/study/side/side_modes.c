/* From a root of the determinant to a mode, which the step itself then checks. */
#include "base/memory.h"
#include "study/mode_list.h"
#include "study/side/side.h"

#include <float.h>
#include <lapacke.h>
#include <stdio.h>

/* Newton's method on the least singular value makes a multiple root as exact as a simple one. */
#define POLISHING_STEPS 3

/* The step in z for the derivative of M. */
#define DERIVATIVE_STEP 1e-7

/* A wave is part of a mode if it has this share of the largest. */
#define LEAST_SHARE 1e-6

struct side_mode {
    const struct strip *strip;
    double complex z;
    struct small left, right; /* the null vectors of M, as a row and a column */
    double correction, slope; /* the last of Newton's method, and left M' right */
    double depth;
};

static double complex bilinear(const struct side_mode *self, struct response *response) {
    const struct small image = small_product(&response->room, response->head, self->right);
    return *small_product(&response->room, self->left, image).at;
}

static bool find_null_vectors(const struct side_mode *self, struct response *response) {
    const int order = response->head.rows;
    const struct small matrix = small_copy(&response->room, response->head);
    const struct small u = small_take(&response->room, order, order);
    const struct small vh = small_take(&response->room, order, order);
    double *values = (double *)small_take(&response->room, order, 1).at;
    if (LAPACKE_zgesvd(LAPACK_ROW_MAJOR, 'A', 'A', order, order, matrix.at, order, values, u.at,
                       order, vh.at, order, values + order) != 0) {
        return false;
    }
    for (int i = 0; i < order; i++) {
        self->left.at[i] = conj(small_row(u, i)[order - 1]);
        self->right.at[i] = conj(small_row(vh, order - 1)[i]);
    }
    return true;
}

static bool polish(struct side_mode *self) {
    struct response response;
    for (int i = 0; i < POLISHING_STEPS; i++) {
        if (!strip_respond(self->strip, self->z, &response) ||
            !find_null_vectors(self, &response)) {
            return false;
        }
        const double complex value = bilinear(self, &response), step = DERIVATIVE_STEP * self->z;
        if (!strip_respond(self->strip, self->z + step, &response)) {
            return false;
        }
        const double complex slope = (bilinear(self, &response) - value) / step;
        self->z -= value / slope;
        self->correction = cabs(value / slope);
        self->slope = cabs(slope);
    }
    return true;
}

/* The nodes over which the slowest of its waves falls by a factor of e. */
static double depth_of(const struct strip *strip, struct response *response, struct small input) {
    struct layer_waves waves;
    if (!layer_waves_find(response->onward, &response->room, &waves)) {
        return NAN;
    }
    const struct small amounts = layer_waves_split(waves, &response->room, input);
    const double least = LEAST_SHARE * sqrt(small_squared_norm(amounts));
    double slowest = 0;
    for (int i = 0; i < amounts.rows; i++) {
        slowest = cabs(amounts.at[i]) > least ? fmax(slowest, cabs(waves.factors.at[i])) : slowest;
    }
    return -strip->width / log(slowest);
}

/* Writes populations from some depth on, as far as the strip goes. */
static void write_nodes(const struct strip *strip, struct small populations, int depth,
                        double complex *vector) {
    const int q = strip->q;
    for (int i = 0; i < populations.rows && depth + i / q < (int)strip->sector.nodes; i++) {
        const size_t unknown =
            (size_t)strip_depth(strip, depth + i / q) * (size_t)q + (size_t)(i % q);
        vector[unknown] = populations.at[i];
    }
}

static bool find_shape(struct side_mode *self, double complex *vector) {
    const struct strip *strip = self->strip;
    struct response response;
    if (!strip_respond(strip, self->z, &response)) {
        return false;
    }
    const struct small input = response_first_input(strip, &response, self->right);
    self->depth = depth_of(strip, &response, input);
    write_nodes(strip, self->right, 0, vector);
    for (int depth = strip->head; depth < (int)strip->sector.nodes; depth += strip->width) {
        double complex *room = response.room;
        write_nodes(strip, small_product(&room, response.tail, input), depth, vector);
        small_set(input, small_product(&room, response.onward, input));
    }
    return true;
}

/* Over the half of the strip that its far side does not reach. The image is the step of the vector.
 */
static double residual_of(const struct strip *strip, double complex z, const double complex *vector,
                          const double complex *image) {
    double lack = 0, size = 0;
    for (size_t i = 0; i < strip->sector.order; i++) {
        if (2 * strip_depth(strip, (int)i / strip->q) < STRIP_NODES) {
            lack += squared_modulus(image[i] - z * vector[i]);
            size += squared_modulus(vector[i]);
        }
    }
    return sqrt(lack / size);
}

static void label(lbeig_mode *mode, const struct side_mode *found) {
    const struct model *model = found->strip->sector.model;
    mode->depth = found->depth;
    mode->origin = collision_has_fluid(&model->collision) ? LBEIG_NUMERICAL : LBEIG_ORIGIN_NONE;
    (void)snprintf(mode->place, sizeof mode->place, "at the %s side",
                   side_name(model->domain.side));
}

lbeig_status side_mode_add(lbeig_modes *list, const struct strip *strip, double complex z,
                           lbeig_error *error) {
    const size_t order = strip->sector.order;
    const int head = strip->head_rows.rows;
    SCOPED(free_at) double complex *vector = allocate(2 * order, sizeof *vector);
    SCOPED(free_at) double *parts = allocate(2 * order, sizeof *parts);
    SCOPED(free_at) double complex *nulls = allocate(2 * (size_t)head, sizeof *nulls);
    TRY_ALLOCATED(vector && parts && nulls, error);
    struct side_mode self = {strip, z, {1, head, head, nulls}, .right = {head, 1, 1, nulls + head}};
    if (!polish(&self) || !find_shape(&self, vector)) {
        return FAIL(error, LBEIG_NOT_CONVERGED,
                    "a mode of the side grows by %.3g a step, but its shape was not found; judge "
                    "a wide channel",
                    cabs(z));
    }
    SCOPED(class_search_release) struct class_search class = {0};
    TRY(class_search_init(&class, list->model, &whole_class, strip->wave, &list->solver, error));
    TRY(linop_apply(&class.step, (double *)vector, (double *)(vector + order), error));
    for (size_t i = 0; i < order; i++) {
        parts[i] = creal(vector[i]);
        parts[order + i] = cimag(vector[i]);
    }
    struct eigenpair pair = {self.z, residual_of(strip, self.z, vector, vector + order), parts,
                             parts + order, .condition = NAN};
    pair.error_bound =
        self.correction + fmax(pair.residual, head * DBL_EPSILON) / fmin(self.slope, 1);
    TRY(mode_list_add(list, &class, 0, &pair, LBEIG_KIND_WALL, error));
    label(mode_list_last(list), &self);
    return LBEIG_OK;
}

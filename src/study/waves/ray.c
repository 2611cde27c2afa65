/* The bulk along one direction of the wave vector. */
#include "study/waves/waves.h"

#include <string.h>

lbeig_status direction_normalise(const char *lattice, int dimension, double direction[3],
                                 lbeig_error *error) {
    const double length = magnitude_of(direction);
    if (!(length > 0 && isfinite(length))) {
        return REFUSE(error, "direction", "the direction must be finite, and not 0");
    }
    for (int axis = 0; axis < 3; axis++) {
        if (direction[axis] != 0 && axis >= dimension) {
            return REFUSE(error, "direction", "%s has no %c axis", lattice, 'x' + axis);
        }
        direction[axis] /= length;
    }
    return LBEIG_OK;
}

lbeig_status ray_create(const lbeig_problem *problem, const double given[3], struct model **model,
                        double direction[3], lbeig_error *error) {
    lbeig_problem bulk = {.lattice = problem->lattice,
                          .collision = problem->collision,
                          .wall = lbeig_closure_find("bb"),
                          .domain = {.kind = LBEIG_BULK, .xi = 0.5, .size = {1, 1, 1}},
                          .scheme = problem->scheme,
                          .parameters = problem->parameters,
                          .parameter_count = problem->parameter_count};
    memcpy(bulk.velocity, problem->velocity, sizeof bulk.velocity);
    if (!bulk.lattice && given[2] != 0) {
        bulk.lattice = "D3Q19";
    }
    TRY(model_create_plain(&bulk, model, error));
    const struct lattice *lattice = &(*model)->lattice;
    memcpy(direction, given, 3 * sizeof *direction);
    TRY_OR_UNDO(direction_normalise(lattice->name, lattice->dimension, direction, error),
                (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

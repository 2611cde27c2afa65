/* The modes and the verdict of a caller's step, with vectors in its own layout. */
#include "base/memory.h"
#include "study/mode_list.h"

#include <lbeig/callback.h>

static void modes_destroy_at(lbeig_modes **modes) {
    lbeig_modes_destroy(*modes);
}

static lbeig_status store_vector(const lbeig_modes *modes, int index, size_t size, double *vector,
                                 lbeig_error *error) {
    const size_t order = lbeig_modes_order(modes);
    SCOPED(free_at) double *unknowns = allocate(2 * order, sizeof *unknowns);
    SCOPED(free_at) ptrdiff_t *entries = allocate(order, sizeof *entries);
    TRY_ALLOCATED(unknowns && entries, error);
    TRY(lbeig_modes_vector(modes, index, LBEIG_RIGHT, unknowns, error));
    lbeig_modes_entries(modes, entries);
    memset(vector, 0, 2 * size * sizeof *vector);
    for (size_t i = 0; i < order; i++) {
        if (entries[i] >= 0) {
            vector[entries[i]] = unknowns[i];
            vector[size + (size_t)entries[i]] = unknowns[order + i];
        }
    }
    return LBEIG_OK;
}

/* A step that is NULL is refused like one without a function. */
static lbeig_problem problem_of(const lbeig_step *step) {
    static const lbeig_step none;
    return (lbeig_problem){.step = step ? step : &none};
}

lbeig_status lbeig_step_modes(const lbeig_step *step, const lbeig_solver *solver, int count,
                              lbeig_mode *modes, double *vectors, lbeig_error *error) {
    REQUIRE(error, modes);
    const lbeig_problem problem = problem_of(step);
    const size_t size = problem.step->size;
    if (size > 0 && (count < 1 || (size_t)count > size)) {
        return REFUSE(error, "modes",
                      "the number of modes must lie between 1 and %zu, and %d does not", size,
                      count);
    }
    SCOPED(modes_destroy_at) lbeig_modes *found = NULL;
    TRY(lbeig_spectrum(&problem, solver, &(lbeig_selection){.count = count}, &found, error));
    for (int i = 0; i < count; i++) {
        modes[i] = *lbeig_modes_get(found, i);
        TRY(vectors ? store_vector(found, i, size, vectors + 2 * size * (size_t)i, error)
                    : LBEIG_OK);
    }
    return LBEIG_OK;
}

lbeig_status lbeig_step_assess(const lbeig_step *step, const lbeig_solver *solver,
                               lbeig_stability *stability, double *vector, lbeig_error *error) {
    const lbeig_problem problem = problem_of(step);
    SCOPED(modes_destroy_at) lbeig_modes *found = NULL;
    TRY(lbeig_assess(&problem, solver, stability, &found, error));
    return vector && lbeig_modes_count(found) > 0
               ? store_vector(found, 0, problem.step->size, vector, error)
               : LBEIG_OK;
}

#include "study/mode_list.h"

#include "base/memory.h"
#include "study/kind.h"
#include "study/march/orbit.h"
#include "study/own/residual.h"
#include "study/steady/steady.h"

#include <math.h>
#include <string.h>

/* A complex step leaves this much on a real eigenvalue, which would give gamma_i either sign. */
#define IMAGINARY_ROUNDING SAME_ENTRY

/* The step is rounded to about 1e-16, which leaves four digits of this decay rate. */
#define LEAST_DECAY 1e-12

static lbeig_status start(lbeig_modes *list, model_creator *create, const lbeig_problem *problem,
                          const lbeig_solver *solver, lbeig_error *error) {
    TRY(solver_resolve(solver, &list->solver, error));
    if (list->solver.team && list->solver.route != LBEIG_AUTO &&
        list->solver.route != LBEIG_ARNOLDI) {
        return REFUSE(error, "solver", "only the arnoldi solver runs on several processes");
    }
    TRY(create(problem, &list->solver, &list->model, error));
    const struct model *model = list->model;
    if (model_is_opaque(model)) {
        list->solver.tolerance = fmax(list->solver.tolerance, own_step_tolerance(model->own));
    }
    list->solver.left_vectors |= model->own && model->own->is_local;
    list->summary = (lbeig_summary){.lattice = model->lattice.name,
                                    .route = LBEIG_DENSE,
                                    .nodes = model->domain.nodes,
                                    .wall_links = model->wall_links,
                                    .fallback_links = model->fallback_links,
                                    .pockets = model->domain.pockets,
                                    .length = model->domain.length,
                                    .shift_re = NAN,
                                    .shift_im = NAN,
                                    .mass_drift = model->base ? model->base->drift : NAN};
    return LBEIG_OK;
}

lbeig_status mode_list_run(const lbeig_problem *problem, const lbeig_solver *solver,
                           list_filler *study, const void *request, lbeig_modes **modes,
                           lbeig_error *error) {
    return mode_list_run_on(problem && problem->period != 0 ? model_create_periodic
                                                            : model_create_steady,
                            problem, solver, study, request, modes, error);
}

lbeig_status mode_list_run_on(model_creator *create, const lbeig_problem *problem,
                              const lbeig_solver *solver, list_filler *study, const void *request,
                              lbeig_modes **modes, lbeig_error *error) {
    REQUIRE(error, modes);
    *modes = NULL;
    lbeig_modes *list = allocate(1, sizeof *list);
    lbeig_status status = list ? start(list, create, problem, solver, error) : OUT_OF_MEMORY(error);
    if (status == LBEIG_OK) {
        status = study(list, request, error);
    }
    TRY_OR_UNDO(team_conclude(solver ? solver->team : NULL, status, error),
                lbeig_modes_destroy(list));
    *modes = list;
    return LBEIG_OK;
}

void mode_list_share_out(lbeig_modes *list, int wanted) {
    if (!list->model->base && !model_is_worth_sharing(list->model, wanted)) {
        list->model->team = NULL;
    }
}

lbeig_status decay_check(double rate, lbeig_error *error) {
    if (rate < LEAST_DECAY) {
        return REFUSE(error, NULL,
                      "the first mode would lose about %.0e a step, which is lost in rounding; "
                      "raise the viscosity or use fewer nodes",
                      rate);
    }
    return LBEIG_OK;
}

lbeig_mode mode_from_pair(const struct eigenpair *pair, double tolerance) {
    const double complex exponent = clog(pair->z);
    return (lbeig_mode){.z_re = creal(pair->z),
                        .z_im = cimag(pair->z),
                        .gamma_r = 0 - creal(exponent),
                        .gamma_i = cimag(exponent),
                        .residual = pair->residual,
                        .converged = pair->residual <= tolerance,
                        .k = NAN,
                        .c_rel = NAN,
                        .a_rel = NAN,
                        .gamma = NAN,
                        .reference = NAN,
                        .condition = pair->condition,
                        .error_bound = pair->error_bound,
                        .lambda_re = NAN,
                        .lambda_im = NAN,
                        .depth = NAN};
}

lbeig_status mode_list_add(lbeig_modes *list, const struct class_search *from, int copy,
                           const struct eigenpair *pair, lbeig_kind kind, lbeig_error *error) {
    struct eigenpair tidy = *pair;
    struct mode_labels labels = {.kind = kind};
    double tolerance = list->solver.tolerance;
    if (list->model->own && list->model->own->is_local) {
        TRY(own_pair_check(&from->sector, &tidy, &tolerance, error));
    }
    if (kind == LBEIG_KIND_NONE) {
        TRY(mode_classify(&from->sector, class_search_wave(from), &tidy, true, &labels, error));
        tidy.z = fabs(cimag(pair->z)) < IMAGINARY_ROUNDING ? creal(pair->z) : pair->z;
    }
    TRY_ALLOCATED(reserve(&list->entries, &list->capacity, list->count + 1, sizeof *list->entries),
                  error);
    struct mode_entry *entry = &list->entries[list->count++];
    *entry = (struct mode_entry){.mode = mode_from_pair(&tidy, tolerance)};
    entry->mode.kind = labels.kind;
    entry->mode.origin = labels.origin;
    memcpy(entry->mode.place, labels.place, sizeof labels.place);
    const struct base *base = list->model->base;
    entry->mode.gamma_r /= fmax(model_period(list->model), 1);
    entry->mode.gamma_i /= fmax(model_period(list->model), 1);
    if (model_has_scales(list->model)) {
        entry->mode.lambda_re = 0 - entry->mode.gamma_r * base->length / base->speed;
        entry->mode.lambda_im = entry->mode.gamma_i * base->length / base->speed;
    }
    memcpy(entry->parity, from->symmetry.parity, sizeof entry->parity);
    memcpy(entry->wave, from->wave, sizeof entry->wave);
    memcpy(entry->axes, from->symmetry.axes[copy], sizeof entry->axes);
    for (int axis = 0; axis < list->model->lattice.dimension; axis++) {
        entry->mode.symmetry[axis] = parity_symbol(entry->parity[entry->axes[axis]]);
    }
    return eigenpair_copy(&entry->pair, &tidy, from->sector.order, error);
}

void mode_list_account(lbeig_modes *list, const struct class_search *class) {
    const lbeig_route route = class->routed.route;
    const struct transform *transform = &class->routed.search.transform;
    list->summary.applications += class->routed.search.applications;
    if (route == LBEIG_ARNOLDI) {
        list->summary.route = route;
        list->summary.filter_samples = transform->filter.count;
        list->summary.filter_stride = transform->filter.stride;
    }
    if (route == LBEIG_SHIFT_INVERT) {
        list->summary.route = route;
        list->summary.shift_re = creal(transform->shift);
        list->summary.shift_im = cimag(transform->shift);
    }
}

int lbeig_modes_count(const lbeig_modes *modes) {
    return modes ? (int)modes->count : 0;
}

const lbeig_mode *lbeig_modes_get(const lbeig_modes *modes, int index) {
    return index >= 0 && index < lbeig_modes_count(modes) ? &modes->entries[index].mode : NULL;
}

void mode_list_filter(lbeig_modes *list, bool (*passes)(const lbeig_mode *mode), size_t most) {
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (kept < most && (!passes || passes(&list->entries[i].mode))) {
            list->entries[kept++] = list->entries[i];
        } else {
            eigenpair_release(&list->entries[i].pair);
        }
    }
    list->count = kept;
}

lbeig_status mode_list_check_index(const lbeig_modes *modes, int index, lbeig_error *error) {
    REQUIRE(error, modes);
    if (!lbeig_modes_get(modes, index)) {
        return REFUSE(error, "mode", "there are %zu modes, and none has the index %d", modes->count,
                      index);
    }
    return LBEIG_OK;
}

const lbeig_summary *lbeig_modes_summary(const lbeig_modes *modes) {
    return modes ? &modes->summary : NULL;
}

void lbeig_modes_destroy(lbeig_modes *modes) {
    if (!modes) {
        return;
    }
    for (size_t i = 0; i < modes->count; i++) {
        eigenpair_release(&modes->entries[i].pair);
    }
    free(modes->entries);
    model_destroy(modes->model);
    free(modes);
}

/* From an eigenvector on its sector to one on the whole domain, in the order of the export. */

size_t lbeig_modes_order(const lbeig_modes *modes) {
    return modes ? modes->model->domain.nodes * (size_t)modes->model->lattice.q : 0;
}

void lbeig_modes_entries(const lbeig_modes *modes, ptrdiff_t *entries) {
    const struct model *model = modes && entries ? modes->model : NULL;
    const size_t q = model ? (size_t)model->lattice.q : 1;
    const bool is_local = model && model->own && model->own->is_local;
    for (size_t slot = 0; model && slot < model->domain.cells * q; slot++) {
        if (model->domain.cell[slot / q] != CELL_SOLID) {
            *entries++ = !is_local ? (ptrdiff_t)slot
                         : own_step_is_live(model->own, slot)
                             ? (ptrdiff_t)model->own->entry_of[slot]
                             : -1;
        }
    }
}

/* What a vector of the sector gives population j of any fluid node x. On a mirror, the sector keeps
 * a population and its image as two unknowns. A right vector has the same in both. A left vector
 * pairs with both, and that pairing stands for this node alone and not for its image too. */
static double complex entry_at(const struct sector *sector, const struct eigenpair *pair,
                               lbeig_vector_side side, const int x[3], int j) {
    double complex sum = 0;
    for (int flips = 0; flips < (side == LBEIG_LEFT ? MAX_CLASSES : 1); flips++) {
        int y[3] = {x[0], x[1], x[2]};
        int k = j;
        int factor = 1;
        for (int axis = 0; axis < 3; axis++) {
            if (y[axis] >= sector->size[axis]) {
                factor *= sector_reflect(sector, axis, y, &k);
            }
            if (flips & (1 << axis)) {
                factor *=
                    sector_on_mirror(sector, y, axis) ? sector_reflect(sector, axis, y, &k) : 0;
            }
        }
        const size_t node = sector_node(sector, box_cell(sector->size, y));
        sum += factor * eigenpair_entry(pair, node * (size_t)sector->model->lattice.q + (size_t)k);
    }
    return sum;
}

static void unfold(const struct sector *sector, const struct mode_entry *entry,
                   lbeig_vector_side side, size_t order, double *vector) {
    const struct model *model = sector->model;
    const struct eigenpair *pair = side == LBEIG_LEFT ? entry->pair.left : &entry->pair;
    size_t index = 0;
    int x[3] = {0};
    do {
        const bool is_fluid = model->domain.cell[box_cell(model->domain.size, x)] != CELL_SOLID;
        for (int j = 0; is_fluid && j < model->lattice.q; j++, index++) {
            int solved[3];
            int c[3];
            for (int axis = 0; axis < 3; axis++) {
                solved[entry->axes[axis]] = x[axis];
                c[entry->axes[axis]] = model->lattice.c[j][axis];
            }
            const double complex value =
                entry_at(sector, pair, side, solved, lattice_image(&model->lattice, j, c));
            vector[index] = creal(value);
            vector[order + index] = cimag(value);
        }
    } while (box_next(model->domain.size, x));
}

lbeig_status lbeig_modes_vector(const lbeig_modes *modes, int index, lbeig_vector_side side,
                                double *vector, lbeig_error *error) {
    REQUIRE(error, vector);
    TRY(mode_list_check_index(modes, index, error));
    const struct mode_entry *entry = &modes->entries[index];
    if (modes->model->team) {
        return REFUSE(error, NULL, "an eigenvector that processes share is given only as fields");
    }
    if (side == LBEIG_LEFT && !entry->pair.left) {
        return REFUSE(error, NULL,
                      "a left eigenvector is kept only if the solver has left_vectors, as it has "
                      "in 'modes --adjoint'");
    }
    const size_t order = lbeig_modes_order(modes);
    struct sector sector;
    TRY(sector_init(&sector, modes->model, entry->parity, error));
    unfold(&sector, entry, side, order, vector);
    sector_release(&sector);
    double norm = 0;
    TRY(vector_norm(NULL, 2 * order, vector, &norm, error));
    for (size_t i = 0; i < 2 * order && norm > 0; i++) {
        vector[i] /= norm;
    }
    return LBEIG_OK;
}

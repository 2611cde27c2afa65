/* Between the caller's array and the vectors of its model. */
#include "operator/sector.h"

/* Idle entries have all been written anew after so many steps, unless they evolve by themselves. */
#define IDLE_STEPS 4

double own_model_uniform_entry(const struct model *model, int j) {
    return model->collision.base[j] - model->own->shift[j];
}

void own_model_read(const struct sector *sector, const double *array, bool is_state,
                    double *vector) {
    const struct own_step *own = sector->model->own;
    const int q = sector->model->lattice.q;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < q; j++) {
            const size_t entry = own->entry_of[at.cell * (size_t)q + (size_t)j];
            const double uniform = is_state ? own_model_uniform_entry(sector->model, j) : 0;
            *vector++ = own->role[entry] == ENTRY_LIVE ? array[entry] - uniform : 0;
        }
    }
}

void own_model_write(const struct sector *sector, const double *vector, bool is_state,
                     double *array) {
    const struct own_step *own = sector->model->own;
    const int q = sector->model->lattice.q;
    for (size_t entry = 0; entry < own->given.size; entry++) {
        array[entry] = is_state ? own->state[entry] : 0;
    }
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < q; j++, vector++) {
            const size_t entry = own->entry_of[at.cell * (size_t)q + (size_t)j];
            if (own->role[entry] == ENTRY_LIVE) {
                array[entry] = *vector + (is_state ? own_model_uniform_entry(sector->model, j) : 0);
            }
        }
    }
}

void own_model_stand_in(const struct model *model, const int x[3], int j, int y[3]) {
    const struct own_step *own = model->own;
    const int *c = model->lattice.c[j];
    /* The node itself, the next along the link, and the next along each axis. */
    static const unsigned moved_axes[] = {0, 7, 1, 2, 4};
    for (size_t i = 0; own->is_local && i < sizeof moved_axes / sizeof *moved_axes; i++) {
        bool is_inside = true;
        for (int axis = 0; axis < 3; axis++) {
            y[axis] = x[axis] + (moved_axes[i] >> axis & 1 ? c[axis] : 0);
            is_inside = is_inside && y[axis] >= 0 && y[axis] < own->size[axis];
        }
        if (is_inside &&
            own_step_is_live(own, box_cell(own->size, y) * (size_t)model->lattice.q + (size_t)j)) {
            return;
        }
    }
    memcpy(y, x, 3 * sizeof *y);
}

void own_model_complete(const struct sector *sector, double *vector) {
    const struct model *model = sector->model;
    const size_t q = (size_t)model->lattice.q;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (size_t j = 0; j < q; j++) {
            if (!own_step_is_live(model->own, at.cell * q + j)) {
                int y[3];
                own_model_stand_in(model, at.x, (int)j, y);
                vector[sector_node(sector, at.cell) * q + j] =
                    vector[sector_node(sector, box_cell(model->own->size, y)) * q + j];
            }
        }
    }
}

lbeig_status own_model_advance(const struct sector *sector, const double *before, double *after,
                               lbeig_error *error) {
    const struct own_step *own = sector->model->own;
    own_model_write(sector, before, true, own->input);
    TRY(own_step_call(own, own->input, own->plus, error));
    own_model_read(sector, own->plus, true, after);
    return LBEIG_OK;
}

lbeig_status own_model_array(const struct model *model, double **array, lbeig_error *error) {
    const struct own_step *own = model->own;
    const size_t size = own->given.size;
    double *made = *array = allocate(size, sizeof *made);
    TRY_ALLOCATED(made, error);
    for (size_t entry = 0; entry < size; entry++) {
        const size_t slot = own->slot_of[entry];
        const int j = (int)(slot % (size_t)model->lattice.q);
        made[entry] = own->role[entry] == ENTRY_LIVE
                          ? model->base->state[slot] + own_model_uniform_entry(model, j)
                          : own->state[entry];
    }
    for (int t = 0; t < IDLE_STEPS && memchr(own->role, ENTRY_IDLE, size); t++) {
        TRY(own_step_call(own, made, own->plus, error));
        for (size_t entry = 0; entry < size; entry++) {
            made[entry] = own->role[entry] == ENTRY_IDLE ? own->plus[entry] : made[entry];
        }
    }
    return LBEIG_OK;
}

void own_model_leaks(const struct model *model, const double *moment, double *leaks) {
    const struct own_step *own = model->own;
    const uint32_t q = (uint32_t)model->lattice.q;
    memset(leaks, 0, own->given.size * sizeof *leaks);
    for (size_t row = 0; row < own->given.size; row++) {
        const double held = own->role[row] == ENTRY_LIVE ? moment[own->slot_of[row] % q] : 0;
        leaks[own->slot_of[row]] -= held;
        for (size_t i = own->jacobian.start[row]; held != 0 && i < own->jacobian.start[row + 1];
             i++) {
            const uint32_t column = own->jacobian.column[i];
            leaks[own->slot_of[column]] +=
                own->role[column] == ENTRY_LIVE ? held * own->jacobian.value[i] : 0;
        }
    }
}

#include "study/export.h"

#include "base/memory.h"
#include "operator/sector.h"
#include "operator/step.h"
#include "study/mode_list.h"
#include "study/steady/steady.h"

#include <string.h>

struct assembly {
    struct exported_step *matrix;
    size_t count, capacity[2];
    size_t row; /* that the last entries are in */
    bool has_failed;
};

/* Ends the rows before this one. Entries that have cancelled are dropped. */
static void move_to_row(struct assembly *self, size_t row) {
    struct exported_step *matrix = self->matrix;
    for (; self->row < row; self->row++) {
        size_t kept = matrix->row_start[self->row];
        for (size_t i = kept; i < self->count; i++) {
            matrix->column[kept] = matrix->column[i];
            matrix->value[kept] = matrix->value[i];
            kept += matrix->value[i] != 0;
        }
        self->count = matrix->row_start[self->row + 1] = kept;
    }
}

/* Keeps the row in the order of its columns. */
static void add_entries(void *context, size_t row, size_t column, int count, double complex weight,
                        const double *entries) {
    struct assembly *self = context;
    struct exported_step *matrix = self->matrix;
    const size_t needed = self->count + (size_t)count;
    self->has_failed |=
        !reserve(&matrix->column, &self->capacity[0], needed, sizeof *matrix->column) ||
        !reserve(&matrix->value, &self->capacity[1], needed, sizeof *matrix->value);
    move_to_row(self, row);
    for (size_t k = 0, at = matrix->row_start[row]; !self->has_failed && k < (size_t)count; k++) {
        while (at < self->count && matrix->column[at] < column + k) {
            at++;
        }
        if (at == self->count || matrix->column[at] > column + k) {
            memmove(matrix->column + at + 1, matrix->column + at,
                    (self->count - at) * sizeof *matrix->column);
            memmove(matrix->value + at + 1, matrix->value + at,
                    (self->count++ - at) * sizeof *matrix->value);
            matrix->column[at] = column + k;
            matrix->value[at] = 0;
        }
        matrix->value[at] += creal(weight) * entries[k];
    }
}

static lbeig_status assemble(const struct sector *sector, struct exported_step *matrix,
                             lbeig_error *error) {
    const struct model *model = sector->model;
    *matrix = (struct exported_step){.lattice = model->lattice.name,
                                     .dimension = model->lattice.dimension,
                                     .q = model->lattice.q,
                                     .velocities = model->lattice.c,
                                     .order = sector->order};
    memcpy(matrix->size, sector->size, sizeof matrix->size);
    const double entry_bytes = sizeof *matrix->column + sizeof *matrix->value;
    TRY(memory_check((double)sector->order * matrix->q * entry_bytes,
                     domain_size_setting(&model->domain), "the matrix", error));
    matrix->row_start = allocate(sector->order + 1, sizeof *matrix->row_start);
    TRY_ALLOCATED(matrix->row_start, error);
    struct assembly self = {.matrix = matrix};
    matrix_assemble(sector, NULL, add_entries, &self);
    move_to_row(&self, sector->order);
    return self.has_failed ? OUT_OF_MEMORY(error) : LBEIG_OK;
}

static lbeig_status export_model(const struct model *model, struct exported_step *matrix,
                                 lbeig_error *error) {
    struct sector sector;
    TRY(own_model_require_matrix(model, "a matrix", error));
    TRY(sector_init(&sector, model, NULL, error));
    const lbeig_status status = assemble(&sector, matrix, error);
    sector_release(&sector);
    TRY_OR_UNDO(status, exported_step_release(matrix));
    return LBEIG_OK;
}

lbeig_status export_step(const lbeig_problem *problem, struct exported_step *matrix,
                         lbeig_error *error) {
    *matrix = (struct exported_step){0};
    SCOPED(model_destroy_at) struct model *model = NULL;
    TRY(model_create_steady(problem, NULL, &model, error));
    return export_model(model, matrix, error);
}

void exported_step_release(struct exported_step *matrix) {
    free(matrix->row_start);
    free(matrix->column);
    free(matrix->value);
    *matrix = (struct exported_step){0};
}

static lbeig_status check_real(const lbeig_modes *modes, lbeig_error *error) {
    for (size_t i = 0; i < modes->count; i++) {
        if (!is_zero_vector(modes->entries[i].wave)) {
            return REFUSE(error, NULL,
                          "some of these modes have a wave vector, whose step is complex; take "
                          "'modes' at the wave vector 0, or a periodic domain that holds one "
                          "wavelength");
        }
    }
    return LBEIG_OK;
}

lbeig_status export_step_of(const lbeig_modes *modes, struct exported_step *matrix,
                            lbeig_error *error) {
    *matrix = (struct exported_step){0};
    TRY(check_real(modes, error));
    return export_model(modes->model, matrix, error);
}

struct exported_operator {
    struct sector sector;
    struct linop step;
};

lbeig_status exported_operator_create(const lbeig_modes *modes, struct exported_operator **exported,
                                      lbeig_error *error) {
    *exported = NULL;
    TRY(check_real(modes, error));
    TRY(own_model_require_matrix(modes->model, "an operator", error));
    struct exported_operator *made = allocate(1, sizeof *made);
    TRY_ALLOCATED(made, error);
    TRY_OR_UNDO(sector_init(&made->sector, modes->model, NULL, error), free(made));
    TRY_OR_UNDO(step_create(&made->sector, NULL, &made->step, error),
                exported_operator_destroy(made));
    *exported = made;
    return LBEIG_OK;
}

lbeig_status exported_operator_apply(const struct exported_operator *exported, bool is_transposed,
                                     const double *x, double *y, lbeig_error *error) {
    const struct linop step = is_transposed ? linop_adjoint(&exported->step) : exported->step;
    return linop_apply(&step, x, y, error);
}

void exported_operator_destroy(struct exported_operator *exported) {
    if (exported) {
        linop_release(&exported->step);
        sector_release(&exported->sector);
        free(exported);
    }
}

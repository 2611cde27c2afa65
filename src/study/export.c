#include "study/export.h"

#include "base/memory.h"
#include "operator/matrix.h"
#include "study/steady/continuation.h"

#include <string.h>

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
    size_t count = 0;
    size_t capacity[2] = {0};
    for (struct matrix_walk at = {.sector = sector}; matrix_next_row(&at);) {
        const size_t needed = count + (size_t)at.count;
        if (!matrix->row_start ||
            !reserve(&matrix->column, &capacity[0], needed, sizeof *matrix->column) ||
            !reserve(&matrix->value, &capacity[1], needed, sizeof *matrix->value)) {
            return OUT_OF_MEMORY(error);
        }
        for (int i = 0; i < at.count; i++) {
            matrix->column[count] = at.column[i];
            matrix->value[count] = creal(at.value[i]);
            count += at.value[i] != 0;
        }
        matrix->row_start[at.row.index + 1] = count;
    }
    return LBEIG_OK;
}

lbeig_status export_step(const lbeig_problem *problem, struct exported_step *matrix,
                         lbeig_error *error) {
    *matrix = (struct exported_step){0};
    struct model *model = NULL;
    TRY(model_create_steady(NULL, problem, NULL, &model, error));
    struct sector sector;
    lbeig_status status = sector_init(&sector, model, NULL, error);
    if (status == LBEIG_OK) {
        status = assemble(&sector, matrix, error);
    }
    sector_release(&sector);
    model_destroy(model);
    TRY_OR_UNDO(status, exported_step_release(matrix));
    return LBEIG_OK;
}

void exported_step_release(struct exported_step *matrix) {
    free(matrix->row_start);
    free(matrix->column);
    free(matrix->value);
    *matrix = (struct exported_step){0};
}

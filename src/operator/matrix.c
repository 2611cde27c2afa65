#include "operator/sector.h"

struct assembly {
    const struct sector *sector;
    const double *wave;
    matrix_sink *sink;
    void *context;
    size_t row;
};

static void add_row(const struct assembly *self, enum quantity quantity, const int x[3], int index,
                    double complex weight);

/* The chain rule, through the kernel or the gather that gives what a term reads. */
static void add_term(const struct assembly *self, const struct term *term, double complex weight) {
    const struct model *model = self->sector->model;
    const int q = model->lattice.q;
    const size_t first = sector_node(self->sector, term->cell) * (size_t)q;
    if (term->quantity == BEFORE_COLLISION) {
        self->sink(self->context, self->row, first + (size_t)term->index, 1, weight, &(double){1});
        return;
    }
    int y[3] = {0}, columns = 0;
    if (model->base || model->collision.tap_count > 0) {
        box_position(self->sector->size, term->cell, y);
    }
    if (term->quantity == TAP || term->quantity == AFTER_STREAMING) {
        add_row(self, term->quantity, y, term->index, weight);
        return;
    }
    double room[2 * MAX_Q];
    const double *slopes = model_slopes(model, term->quantity, y, term->index, room, &columns);
    self->sink(self->context, self->row, first, q, weight, slopes);
    for (int k = q; k < columns; k++) {
        add_row(self, TAP, y, k - q, weight * slopes[k]);
    }
}

static void add_row(const struct assembly *self, enum quantity quantity, const int x[3], int index,
                    double complex weight) {
    struct row row;
    sector_row(self->sector, quantity, x, index, &row);
    for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
        const double angle = self->wave ? dot_mixed(term->offset, self->wave) : 0;
        add_term(self, term, term->weight * (angle != 0 ? weight * cexp(I * angle) : weight));
    }
}

void matrix_assemble(const struct sector *sector, const double wave[3], matrix_sink *sink,
                     void *context) {
    struct assembly self = {sector, wave, sink, context, .row = 0};
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int j = 0; j < sector->model->lattice.q; j++, self.row++) {
            add_row(&self, AFTER_STEP, at.x, j, 1);
        }
    }
}

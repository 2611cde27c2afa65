#include "operator/linearise_rows.h"

#include "base/memory.h"

#include <string.h>

struct builder {
    const struct nonlinear_step *step;
    const struct model *model;
    struct linearisation *base;
    const int *x; /* the node of the row in hand */
    /* The Jacobians at the last cell that a row asked for. */
    size_t cell;
    struct jacobians jacobians;
};

static const struct jacobians *jacobians_at(void *context, const int offset[3]) {
    struct builder *self = context;
    const struct sector *sector = self->step->sector;
    int y[3] = {self->x[0] + offset[0], self->x[1] + offset[1], self->x[2] + offset[2]};
    (void)domain_locate(&self->model->domain, y);
    const size_t cell = box_cell(sector->size, y);
    if (cell != self->cell) {
        scalar f[MAX_Q];
        nonlinear_populations(self->step, cell, f);
        collision_differentiate(&self->model->collision, f, self->step->drive->force,
                                &self->jacobians);
        self->cell = cell;
    }
    return &self->jacobians;
}

/* The derivatives of what a side of a user's scheme adds to a row, by the node's populations. */
static void differentiate_side(const struct builder *self, const int x[3], int j,
                               const struct row *row, double slopes[MAX_Q]) {
    const struct model *model = self->model;
    const struct sector *sector = self->step->sector;
    const size_t q = (size_t)self->base->q;
    for (size_t k = 0; k < q; k++) {
        scalar f[MAX_Q];
        nonlinear_populations(self->step, box_cell(sector->size, x), f);
        f[k] += I * COMPLEX_STEP;
        const scalar term = boundary_scheme_term(&model->boundary, &model->domain, x, j, row, f);
        slopes[k] = cimag(term) / COMPLEX_STEP;
    }
}

/* Population j of the node x after streaming and the link rules. */
static void link_row(struct builder *self, const int x[3], int j, struct row *row) {
    const struct model *model = self->model;
    self->x = x;
    boundary_row(&model->boundary, &model->collision, &model->domain, x, j, row);
    const bool reads_state =
        row->cut.xi > 0 && boundary_reads_state(&model->boundary, row->cut.side);
    double slopes[MAX_Q] = {0};
    if (reads_state) {
        differentiate_side(self, x, j, row, slopes);
    }
    row_linearise(row, &model->collision, jacobians_at, self);
    for (int k = 0; reads_state && k < self->base->q; k++) {
        row_add(row, (int[3]){0}, k, BEFORE_COLLISION, slopes[k]);
    }
}

/* The derivatives of a node rule by the populations of its node [0] and of the inner one [1]. */
struct rule_slopes {
    int offset[2][3];
    double of[2][MAX_Q][MAX_Q]; /* [node][k][j] of the result j by population k */
};

static void differentiate_rule(const struct builder *self, const int x[3], node_rule *rule,
                               const struct side_node *node, struct rule_slopes *slopes) {
    const int q = self->base->q;
    const int *inward = slopes->offset[1];
    scalar streamed[2][MAX_Q];
    memset(slopes->offset, 0, sizeof slopes->offset);
    memcpy(slopes->offset[1], node->to_inner, sizeof node->to_inner);
    nonlinear_stream(self->step, x, streamed[0]);
    nonlinear_stream(self->step, (int[]){x[0] + inward[0], x[1] + inward[1], x[2] + inward[2]},
                     streamed[1]);
    for (int i = 0; i < 2 * q; i++) {
        scalar f[2][MAX_Q];
        memcpy(f, streamed, sizeof f);
        f[i / q][i % q] += I * COMPLEX_STEP;
        node_rule_apply(rule, *node, f[1], f[0]);
        for (int j = 0; j < q; j++) {
            slopes->of[i / q][i % q][j] = cimag(f[0][j]) / COMPLEX_STEP;
        }
    }
}

/* The chain rule, through the rows of both nodes. */
static void chain_rows(struct builder *self, const int x[3], const struct rule_slopes *slopes,
                       struct row *rows) {
    const int q = self->base->q;
    for (int i = 0; i < 2 * q; i++) {
        const int *shift = slopes->offset[i / q];
        const int y[3] = {x[0] + shift[0], x[1] + shift[1], x[2] + shift[2]};
        struct row source;
        link_row(self, y, i % q, &source);
        for (const struct term *term = source.terms; term < source.terms + source.count; term++) {
            const int offset[3] = {shift[0] + term->offset[0], shift[1] + term->offset[1],
                                   shift[2] + term->offset[2]};
            for (int j = 0; j < q; j++) {
                row_add(&rows[j], offset, term->direction, term->quantity,
                        slopes->of[i / q][i % q][j] * term->weight);
            }
        }
    }
}

static void find_rows(struct builder *self, const int x[3], struct row *rows) {
    const struct model *model = self->model;
    struct side_node node;
    node_rule *rule = boundary_node_rule(&model->boundary, &model->collision, &model->domain,
                                         self->step->drive->force, x, &node);
    for (int j = 0; j < self->base->q; j++) {
        row_clear(&rows[j]);
        if (!rule) {
            link_row(self, x, j, &rows[j]);
        }
    }
    if (rule) {
        struct rule_slopes slopes;
        differentiate_rule(self, x, rule, &node, &slopes);
        chain_rows(self, x, &slopes, rows);
    }
}

static lbeig_status keep_row(struct linearisation *base, const struct row *row, size_t index,
                             lbeig_error *error) {
    const size_t count = (size_t)row->count;
    if (row->overflowed) {
        return REFUSE(error, "wall", "a node rule beside this closure would read over %d terms",
                      MAX_TERMS - 1);
    }
    if (!reserve(&base->terms, &base->term_capacity, base->term_count + count + 1,
                 sizeof *base->terms)) {
        return OUT_OF_MEMORY(error);
    }
    memcpy(base->terms + base->term_count, row->terms, count * sizeof *base->terms);
    base->term_count += count;
    base->row_start[index + 1] = base->term_count;
    return LBEIG_OK;
}

static lbeig_status keep_rows(struct builder *self, struct row *rows, lbeig_error *error) {
    const struct sector *sector = self->step->sector;
    size_t index = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (self->model->domain.cell[at.cell] == CELL_INTERIOR) {
            continue;
        }
        find_rows(self, at.x, rows);
        self->base->first_row[range_place(self->base->range, at.cell)] = index;
        for (int j = 0; j < self->base->q; j++) {
            TRY(keep_row(self->base, &rows[j], index++, error));
        }
    }
    return LBEIG_OK;
}

lbeig_status linearise_rows(struct linearisation *base, const struct nonlinear_step *step,
                            lbeig_error *error) {
    const struct sector *sector = step->sector;
    const unsigned char *kind = sector->model->domain.cell;
    const size_t q = (size_t)base->q;
    size_t edges = 0;
    for (size_t cell = sector->first; cell < sector->end; cell++) {
        edges += kind[cell] != CELL_SOLID && kind[cell] != CELL_INTERIOR;
    }
    base->first_row = allocate(base->range.count, sizeof *base->first_row);
    base->row_start = allocate(edges * q + 1, sizeof *base->row_start);
    struct row *rows = allocate(q, sizeof *rows);
    struct builder self = {step, sector->model, base, .cell = SIZE_MAX};
    const bool has_room = base->first_row && base->row_start && rows;
    const lbeig_status status = has_room ? keep_rows(&self, rows, error) : OUT_OF_MEMORY(error);
    free(rows);
    return status;
}

/* From the sparse Jacobian of a step to a base: a collision at each node, and rows at the edges.
 *
 * The rows that read a node by plain streaming are rows of its collision, C = C_0 + U H V^T as in
 * model.h. They fix H even beside a wall, where some are missing. Any row that then equals a row of
 * that collision becomes one term. */
#include "operator/simulation.h"

#include <lapacke.h>

/* The directions of the variation are found from so many nodes. */
#define SAMPLES 64
#define MOST_DRAWS (16 * SAMPLES)

/* In units of the error of an entry: a direction that matters, and a row that fits. */
#define DIRECTION_ERRORS 30
#define FIT_ERRORS 60

/* If more of the nodes than this share do not fit, all directions are kept. */
#define MOST_MISFITS 0.05

/* It keeps a fit regular where rows are missing, and is far below their error. */
#define RIDGE 1e-13

struct fit {
    struct model *model;
    const struct own_step *own;
    const struct sector *sector;
    struct variation *variation;
    int q;
    double *excess, *normal; /* [q][q] each: C - C_0 in the rows that are known, and work space */
    bool is_known[MAX_Q];
};

/* The weights of a live row, if it reads one cell and no other. */
static bool read_local_row(const struct fit *self, size_t slot, size_t cell, double *weights) {
    const struct own_step *own = self->own;
    const size_t row = own->entry_of[slot], first = cell * (size_t)self->q;
    bool reads = false;
    memset(weights, 0, (size_t)self->q * sizeof *weights);
    for (size_t i = own->jacobian.start[row]; i < own->jacobian.start[row + 1]; i++) {
        const size_t k = own->slot_of[own->jacobian.column[i]] - first;
        if (own->role[own->jacobian.column[i]] != ENTRY_LIVE) {
            continue;
        }
        if (k >= (size_t)self->q) {
            return false;
        }
        weights[k] = own->jacobian.value[i];
        reads = true;
    }
    return reads && own->role[row] == ENTRY_LIVE;
}

/* Sets `excess` and `is_known` for the node x, and returns how many rows are known. */
static int read_collision(struct fit *self, const int x[3]) {
    const struct domain *domain = &self->model->domain;
    const int q = self->q;
    int known = 0;
    for (int j = 0; j < q; j++) {
        const int *c = self->model->lattice.c[j];
        int y[3] = {x[0] + c[0], x[1] + c[1], x[2] + c[2]};
        double *row = self->excess + j * q;
        self->is_known[j] = domain_cell_at(domain, y) &&
                            read_local_row(self, box_cell(domain->size, y) * (size_t)q + (size_t)j,
                                           box_cell(domain->size, x), row);
        for (int k = 0; k < q; k++) {
            row[k] = self->is_known[j] ? row[k] - self->model->collision.matrix[j * q + k] : 0;
        }
        known += self->is_known[j];
    }
    return known;
}

static lbeig_status sample_directions(struct fit *self, lbeig_error *error) {
    const struct domain *domain = &self->model->domain;
    const int q = self->q, size = q * q;
    SCOPED(free_at) double *by_rows = allocate(2 * SAMPLES * (size_t)size, sizeof *by_rows);
    TRY_ALLOCATED(by_rows, error);
    double *by_columns = by_rows + SAMPLES * size;
    uint64_t seed = 1;
    int count = 0;
    for (int draw = 0, x[3]; draw < MOST_DRAWS && count < SAMPLES; draw++) {
        const size_t cell = (size_t)((1 + random_uniform(&seed)) / 2 * (double)domain->cells);
        box_position(domain->size, cell, x);
        if (domain->cell[cell] == CELL_INTERIOR && read_collision(self, x) == q) {
            for (int i = 0; i < size; i++) {
                by_rows[count * size + i] = self->excess[i];
                by_columns[count * size + i % q * q + i / q] = self->excess[i];
            }
            count++;
        }
    }
    const double least = DIRECTION_ERRORS * self->own->accuracy;
    self->variation->inputs = basis_of(q, by_rows, count * q, least, self->variation->input);
    self->variation->outputs = basis_of(q, by_columns, count * q, least, self->variation->output);
    self->variation->inputs *= self->variation->outputs > 0;
    self->variation->outputs *= self->variation->inputs > 0;
    return LBEIG_OK;
}

/* H = U^T (C - C_0) V, or where rows are missing the H that fits the others best. */
static void fit_core(const struct fit *self, bool is_whole, double *core) {
    const struct variation *variation = self->variation;
    const int q = self->q, inputs = variation->inputs, outputs = variation->outputs;
    for (int j = 0; j < q; j++) {
        for (int in = 0; in < inputs && self->is_known[j]; in++) {
            const double along = short_dot(q, self->excess + j * q, variation->input + in * q);
            for (int out = 0; out < outputs; out++) {
                core[out * inputs + in] += variation->output[out * q + j] * along;
            }
        }
    }
    if (is_whole || outputs == 0) {
        return;
    }
    for (int i = 0; i < outputs * outputs; i++) {
        const double *a = variation->output + i / outputs * q,
                     *b = variation->output + i % outputs * q;
        self->normal[i] = a == b ? RIDGE : 0;
        for (int j = 0; j < q; j++) {
            self->normal[i] += self->is_known[j] ? a[j] * b[j] : 0;
        }
    }
    if (LAPACKE_dposv(LAPACK_ROW_MAJOR, 'U', outputs, inputs, self->normal, outputs, core,
                      inputs)) {
        memset(core, 0, (size_t)(inputs * outputs) * sizeof *core);
    }
}

/* Whether these weights are row j of the collision of the node x. */
static bool is_collided(const struct fit *self, const int x[3], int j, const double *weights) {
    double room[2 * MAX_Q];
    int columns = 0;
    const double *slopes = model_slopes(self->model, AFTER_COLLISION, x, j, room, &columns);
    const double allowed = (self->own->is_single ? 1 : FIT_ERRORS) * self->own->accuracy;
    bool fits = true;
    for (int k = 0; k < columns; k++) {
        fits &= fabs(slopes[k] - weights[k]) <= allowed;
    }
    return fits;
}

/* Marks the slots whose rows stream plainly. *misfits counts the nodes that have all their rows,
 * and a collision that is not of this form. */
static lbeig_status fit_cores(struct fit *self, bool *is_plain, size_t *misfits,
                              lbeig_error *error) {
    const struct sector *sector = self->sector;
    struct base *base = self->model->base;
    const int q = self->q;
    const size_t entries =
        sector->cells * (size_t)(self->variation->inputs * self->variation->outputs);
    TRY(memory_check((double)(entries * sizeof(double)), NULL, "the linearised flow", error));
    self->variation->core = arena_allocate(&base->arena, entries, sizeof(double));
    TRY(arena_status(&base->arena, error));
    *misfits = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (!cell_is_fluid(self->model->domain.cell[at.cell])) {
            continue;
        }
        const int known = read_collision(self, at.x);
        int fitting = 0;
        fit_core(self, known == q, base_core(base, 0, at.cell));
        short_add(q * q, 1, self->model->collision.matrix, self->excess);
        for (int j = 0; j < q; j++) {
            if (self->is_known[j]) {
                const size_t cell = box_cell_beside(sector->size, at.x, self->model->lattice.c[j]);
                is_plain[cell * (size_t)q + (size_t)j] =
                    is_collided(self, at.x, j, self->excess + j * q);
                fitting += is_plain[cell * (size_t)q + (size_t)j];
            }
        }
        *misfits += known == q && fitting < q;
    }
    return LBEIG_OK;
}

/* In single precision, what a few directions leave out could be more than the error. */
static lbeig_status fit_collision(struct fit *self, bool *is_plain, lbeig_error *error) {
    struct variation *variation = self->variation;
    size_t misfits = SIZE_MAX;
    if (!self->own->is_single) {
        TRY(sample_directions(self, error));
        TRY(fit_cores(self, is_plain, &misfits, error));
    }
    if ((double)misfits <= MOST_MISFITS * (double)self->sector->nodes) {
        return LBEIG_OK;
    }
    variation_take_all(variation, self->q, self->q);
    return fit_cores(self, is_plain, &misfits, error);
}

/* ---- The rows ---- */

static void add_term(struct row *row, const int offset[3], int index, enum quantity quantity,
                     double weight) {
    row->terms[row->count++] =
        (struct term){{offset[0], offset[1], offset[2]}, index, quantity, weight, 0};
}

static void copy_row(const struct fit *self, const int x[3], size_t entry, struct row *row) {
    const struct own_step *own = self->own;
    for (size_t i = own->jacobian.start[entry]; i < own->jacobian.start[entry + 1]; i++) {
        const size_t slot = own->slot_of[own->jacobian.column[i]];
        int offset[3];
        box_position(own->size, slot / (size_t)self->q, offset);
        for (int axis = 0; axis < 3; axis++) {
            offset[axis] = self->model->domain.periodic[axis]
                               ? own_step_offset(own, axis, x[axis], offset[axis])
                               : offset[axis] - x[axis];
        }
        if (own->role[own->jacobian.column[i]] == ENTRY_LIVE) {
            add_term(row, offset, (int)(slot % (size_t)self->q), BEFORE_COLLISION,
                     own->jacobian.value[i]);
        }
    }
}

static void find_row(const struct fit *self, const struct walk *at, int j, bool is_plain,
                     struct row *row) {
    const int *c = self->model->lattice.c[j], back = self->model->lattice.opposite[j];
    const size_t slot = at->cell * (size_t)self->q + (size_t)j;
    double weights[MAX_Q];
    row_clear(row);
    if (is_plain) {
        add_term(row, (int[]){-c[0], -c[1], -c[2]}, j, AFTER_COLLISION, 1);
    } else if (back >= 0 && read_local_row(self, slot, at->cell, weights) &&
               is_collided(self, at->x, back, weights)) {
        add_term(row, (int[3]){0}, back, AFTER_COLLISION, 1);
    } else if (own_step_is_live(self->own, slot)) {
        copy_row(self, at->x, self->own->entry_of[slot], row);
    }
}

/* A node is an edge from the time that one of its rows is not plain. */
static lbeig_status keep_rows(const struct fit *self, const struct walk *at, const bool *is_plain,
                              lbeig_error *error) {
    struct model *model = self->model;
    unsigned char *cell = &model->domain.cell[at->cell];
    if (*cell == CELL_INTERIOR && !memchr(is_plain, false, (size_t)self->q)) {
        return LBEIG_OK;
    }
    *cell = *cell == CELL_INTERIOR ? CELL_EDGE : *cell;
    model->base->first_row[at->cell] = model->base->row_count;
    for (int j = 0; j < self->q; j++) {
        const bool is_cut = !domain_has_node(&model->domain, at->x, model->lattice.c[j], -1);
        struct row row;
        find_row(self, at, j, is_plain[j], &row);
        model->base->role[at->cell] |= is_plain[j] || is_cut ? 0 : HAS_OWN_ROWS;
        model->wall_links += is_cut && cell_is_fluid(*cell);
        TRY(base_keep_row(model->base, &row, error));
    }
    return LBEIG_OK;
}

/* The roles were found at another state, where a weight may have been 0 by chance. */
static lbeig_status check_jacobian(const struct own_step *own, lbeig_error *error) {
    for (size_t row = 0; row < own->given.size; row++) {
        for (size_t i = own->jacobian.start[row];
             own->role[row] == ENTRY_LIVE && i < own->jacobian.start[row + 1]; i++) {
            if (!isfinite(own->jacobian.value[i]) ||
                own->role[own->jacobian.column[i]] == ENTRY_IDLE ||
                own->jacobian.start[row + 1] - own->jacobian.start[row] >= MAX_TERMS) {
                return FAIL(error, LBEIG_NOT_CONVERGED,
                            "the step is not finite near this state, or reads other entries than "
                            "at the given one; hand in a state that has been marched a little");
            }
        }
    }
    return LBEIG_OK;
}

lbeig_status own_model_linearise(struct model *model, const struct sector *sector,
                                 const double *state, lbeig_error *error) {
    struct own_step *own = model->own;
    struct base *base = model->base;
    const size_t q = (size_t)model->lattice.q;
    own_model_write(sector, state, true, own->state);
    TRY(own_step_probe(own, error));
    TRY(check_jacobian(own, error));
    TRY(own_step_find_bulk(model, error));
    double *matrices = arena_allocate(&base->arena, 4 * q * q, sizeof *matrices);
    base->first_row = arena_allocate(&base->arena, sector->cells, sizeof *base->first_row);
    base->role = arena_allocate(&base->arena, sector->cells, sizeof *base->role);
    SCOPED(free_at) bool *is_plain = allocate(own->given.size, sizeof *is_plain);
    TRY_ALLOCATED(is_plain && !base->arena.failed, error);
    *base->stages = (struct variation){.input = matrices, .output = matrices + q * q};
    struct fit self = {model,
                       own,
                       sector,
                       base->stages,
                       (int)q,
                       .excess = matrices + 2 * q * q,
                       .normal = matrices + 3 * q * q};
    TRY(fit_collision(&self, is_plain, error));
    model->wall_links = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        TRY(keep_rows(&self, &at, is_plain + at.cell * q, error));
    }
    return LBEIG_OK;
}

/* The rows of a half-space, as a strip of the ordinary step shows them. Its far side plays no part.
 */
#include "base/memory.h"
#include "operator/simulation.h"
#include "study/side/side.h"

/* The depth of the layer that stands for the bulk, and the most nodes that one may have. */
#define MIDDLE 14
#define MOST_WIDTH 4

/* A row is that of the bulk, and a state is steady, within rounding. */
#define SAME_ROW 1e-12
#define STEADY_CHANGE 1e-12

/* A response and its uses take no more than so many matrices of the head and two layers. */
#define RESPONSE_MATRICES 16

/* ---- The model ---- */

lbeig_problem half_space_bulk(const lbeig_problem *problem) {
    lbeig_problem bulk = *problem;
    struct lattice lattice;
    bulk.lattice =
        problem_lattice(problem, &lattice, NULL) == LBEIG_OK ? lattice.name : bulk.lattice;
    bulk.domain = (lbeig_domain){LBEIG_BULK, .size = {1, 1, 1}, .xi = 0.5};
    bulk.wall = lbeig_problem_defaults().wall;
    memset(bulk.side_wall, 0, sizeof bulk.side_wall);
    memset(bulk.side_flow, 0, sizeof bulk.side_flow);
    return bulk;
}

/* A node that only delays populations takes what the uniform fluid sends it, which is no
 * equilibrium. */
static lbeig_status fill_delay(struct simulation *flow, lbeig_error *error) {
    const struct domain *domain = &flow->model->domain;
    const size_t q = (size_t)flow->model->lattice.q;
    TRY(simulation_find_change(flow, error));
    for (size_t i = 0; i < flow->sector.order; i++) {
        flow->state[i] += domain->cell[i / q] == CELL_DELAY ? flow->change[i] : 0;
    }
    return LBEIG_OK;
}

static lbeig_status linearise_uniform(struct model *model, lbeig_error *error) {
    SCOPED(simulation_release) struct simulation flow = {0};
    TRY(simulation_init(&flow, model, error));
    TRY(fill_delay(&flow, error));
    TRY(simulation_find_change(&flow, error));
    const size_t near = (size_t)(MIDDLE + MOST_WIDTH) * (size_t)model->lattice.q;
    const size_t first = model->domain.side % 2 ? flow.sector.order - near : 0;
    const double change = vector_largest(near, flow.change + first);
    if (!(change <= STEADY_CHANGE)) {
        return REFUSE(
            error, NULL,
            "a half-space needs a uniform state that is steady, and one step changes this "
            "by %.1e; %s",
            change,
            model->boundary.flow[model->domain.side].density != 0 && !model_is_driven(model)
                ? "a rule that holds the density may stop any flow along the side"
                : "leave out any force or source, and let the side hold the values of that state");
    }
    return linearise(model, &flow, true, error);
}

static lbeig_status prepare(struct model *model, const lbeig_problem *problem, lbeig_error *error) {
    if (model->own || problem->period != 0 || model_depends_on_time(model, problem)) {
        return REFUSE(
            error, NULL,
            "a half-space needs a scheme that does not depend on time, and no step of your own");
    }
    TRY(model_check_smooth(model, error));
    return model_needs_base(model) ? linearise_uniform(model, error) : LBEIG_OK;
}

lbeig_status strip_create_model(const lbeig_problem *problem, const lbeig_solver *solver,
                                struct model **model, lbeig_error *error) {
    (void)solver;
    TRY(model_create_strip(problem, model, error));
    TRY_OR_UNDO(prepare(*model, problem, error), (model_destroy(*model), *model = NULL));
    return LBEIG_OK;
}

/* ---- The head and the layers ---- */

struct outline {
    const struct strip *strip;
    double complex signature[MIDDLE + 1]; /* a random sum of the entries of each node's rows */
    int deepest[MIDDLE + 1];              /* the node that they read */
    int least[MAX_Q], most[MAX_Q];        /* the offsets that each row of the bulk reads */
};

/* A matrix_sink. */
static void outline_row(void *context, size_t row, size_t column, int count, double complex weight,
                        const double *entries) {
    struct outline *self = context;
    const int q = self->strip->q, j = (int)row % q;
    const int depth = strip_depth(self->strip, (int)row / q);
    for (int i = 0; i < count && depth <= MIDDLE; i++) {
        const int unknown = (int)column + i, offset = strip_depth(self->strip, unknown / q) - depth;
        if (entries[i] == 0) {
            continue;
        }
        const double place = ((double)offset * q + unknown % q) * q + j;
        self->signature[depth] += weight * entries[i] * sin(1 + place * M_SQRT2 + sin(place));
        self->deepest[depth] = (int)fmax(self->deepest[depth], depth + offset);
        if (depth == MIDDLE) {
            self->least[j] = (int)fmin(self->least[j], offset);
            self->most[j] = (int)fmax(self->most[j], offset);
        }
    }
}

static void measure(struct strip *self, const struct outline *outline) {
    self->width = 1;
    for (int j = 0; j < self->q; j++) {
        self->width = (int)fmax(self->width, fmax(-outline->least[j], outline->most[j]));
    }
    self->head = self->width;
    for (int depth = self->head; depth < MIDDLE; depth++) {
        const bool differs =
            cabs(outline->signature[depth] - outline->signature[MIDDLE]) > SAME_ROW;
        self->head = differs ? depth + 1 : self->head;
    }
    self->layers_read = 1;
    for (int depth = 0; depth < self->head; depth++) {
        const int layers = (outline->deepest[depth] - self->head) / self->width + 1;
        self->layers_read = layers > self->layers_read ? layers : self->layers_read;
    }
}

static void list_fed_rows(struct strip *self, const struct outline *outline) {
    const int order = self->width * self->q;
    for (int row = 0; row < order; row++) {
        if (row / self->q + outline->least[row % self->q] < 0) {
            self->fed[self->ups++] = row;
        }
    }
    for (int row = 0; row < order; row++) {
        if (row / self->q + outline->most[row % self->q] >= self->width) {
            self->fed[self->ups + self->downs++] = row;
        }
    }
}

static lbeig_status make_room(struct strip *self, lbeig_error *error) {
    const int head = self->head * self->q, layer = self->width * self->q;
    const int read = head + self->layers_read * layer;
    const size_t side = (size_t)head + 2 * (size_t)layer;
    self->room_size = RESPONSE_MATRICES * side * side;
    double complex *room = arena_allocate(
        &self->arena, self->room_size + (size_t)head * (size_t)read + 2 * side * side,
        sizeof *room);
    TRY_ALLOCATED(room, error);
    self->head_rows = small_take(&room, head, read);
    self->layer_rows = small_take(&room, layer, 3 * layer);
    self->outputs = small_take(&room, self->ups + self->downs, layer);
    self->room = room;
    return LBEIG_OK;
}

lbeig_status strip_init(struct strip *self, const struct model *model, lbeig_error *error) {
    *self = (struct strip){.axis = (int)model->domain.side / 2, .q = model->lattice.q};
    TRY(sector_init(&self->sector, model, NULL, error));
    for (int axis = 0; axis < model->lattice.dimension; axis++) {
        if (axis != self->axis) {
            self->tangents[self->tangent_count++] = axis;
            self->wave[axis] = sqrt(2. + axis); /* No entry vanishes here by accident. */
        }
    }
    struct outline outline = {self, .signature = {0}};
    matrix_assemble(&self->sector, self->wave, outline_row, &outline);
    measure(self, &outline);
    if (self->head == MIDDLE || self->width > MOST_WIDTH) {
        return REFUSE(error, "domain",
                      "a half-space needs a step that reads no further than %d nodes, and that is "
                      "the same at every node from %d on",
                      MOST_WIDTH, MIDDLE);
    }
    self->fed =
        arena_allocate(&self->arena, 2 * (size_t)self->width * (size_t)self->q, sizeof *self->fed);
    TRY_ALLOCATED(self->fed, error);
    list_fed_rows(self, &outline);
    return make_room(self, error);
}

void strip_release(struct strip *self) {
    sector_release(&self->sector);
    arena_release(&self->arena);
}

/* ---- Its rows at a wave vector ---- */

/* A matrix_sink. */
static void keep_row(void *context, size_t row, size_t column, int count, double complex weight,
                     const double *entries) {
    const struct strip *self = context;
    const int q = self->q, depth = strip_depth(self, (int)row / q);
    const bool is_head = depth < self->head;
    if (!is_head && (depth < MIDDLE || depth >= MIDDLE + self->width)) {
        return;
    }
    double complex *kept = is_head
                               ? small_row(self->head_rows, depth * q + (int)row % q)
                               : small_row(self->layer_rows, (depth - MIDDLE) * q + (int)row % q);
    const int first = is_head ? 0 : MIDDLE - self->width;
    for (int i = 0; i < count; i++) {
        const int unknown = (int)column + i;
        if (entries[i] != 0) {
            kept[(strip_depth(self, unknown / q) - first) * q + unknown % q] += weight * entries[i];
        }
    }
}

void strip_set_wave(struct strip *self, const double wave[3]) {
    const int layer = self->layer_rows.rows;
    double complex *room = self->head_rows.at;
    (void)small_take(&room, self->head_rows.rows, self->head_rows.columns);
    (void)small_take(&room, layer, 3 * layer);
    memmove(self->wave, wave, sizeof self->wave);
    matrix_assemble(&self->sector, self->wave, keep_row, self);
    for (int i = 0; i < self->ups + self->downs; i++) {
        small_set(
            small_rows(self->outputs, i, 1),
            small_part(self->layer_rows, self->fed[i], i < self->ups ? 0 : 2 * layer, 1, layer));
    }
}

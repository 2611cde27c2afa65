#include "operator/gather.h"

/* Long arrays start at different places in a page, or they would evict each other from cache. */
#define PAGE_DOUBLES 512
#define STAGGER (7 * KERNEL_BLOCK)

/* ---- The grid ---- */

static size_t round_up(size_t count, size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

/* How many cells on a neighbour is. Along an unbounded axis it is the node itself. */
static ptrdiff_t cells_to(const struct sector *sector, const int offset[3]) {
    ptrdiff_t cells = 0;
    for (int axis = 2; axis >= 0; axis--) {
        cells *= sector->size[axis];
        cells += axis_is_unbounded(sector->model, axis) ? 0 : offset[axis];
    }
    return cells;
}

static void list_spans(struct grid *grid, struct arena *arena) {
    size_t capacity = 0;
    for (size_t cell = 0; cell < grid->cells; cell++) {
        const size_t block = cell / KERNEL_BLOCK * KERNEL_BLOCK;
        struct span *last = grid->span_count ? &grid->spans[grid->span_count - 1] : NULL;
        if ((last && last->end > cell) ||
            !sector_is_fluid(grid->sector, grid->sector->first + cell)) {
            continue;
        }
        if (last && last->end == block && last->end - last->begin < MAX_SPAN) {
            last->end += KERNEL_BLOCK;
        } else if (arena_reserve(arena, &grid->spans, &capacity, grid->span_count + 1,
                                 sizeof *grid->spans)) {
            grid->spans[grid->span_count++] = (struct span){block, block + KERNEL_BLOCK};
        }
    }
}

void grid_init(struct grid *grid, const struct sector *sector, size_t parts, struct arena *arena) {
    const struct lattice *lattice = &sector->model->lattice;
    const struct collision *collision = &sector->model->collision;
    const int reach = lattice->reach > collision->reach ? lattice->reach : collision->reach;
    const int corner[3] = {reach, reach * (lattice->dimension > 1),
                           reach * (lattice->dimension > 2)};
    *grid = (struct grid){sector, parts, sector->end - sector->first,
                          .margin = round_up((size_t)cells_to(sector, corner), KERNEL_BLOCK)};
    grid->stride = round_up(grid->cells + 2 * grid->margin, KERNEL_BLOCK);
    if (grid->stride > PAGE_DOUBLES / 4) {
        grid->stride = round_up(grid->stride, PAGE_DOUBLES) + STAGGER;
    }
    size_t arrays = (size_t)lattice->q;
    for (int j = 0; j < lattice->q; j++) {
        const size_t other = lattice->opposite[j] < 0 ? arrays++ : (size_t)lattice->opposite[j];
        const ptrdiff_t moved = lattice->opposite[j] < 0 ? 0 : cells_to(sector, lattice->c[j]);
        grid->start[0][j] = (size_t)j * grid->stride + grid->margin;
        grid->start[1][j] = other * grid->stride + grid->margin - (size_t)moved;
    }
    grid->first_field = arrays * grid->stride;
    grid->slots = (arrays + (size_t)(collision->field_count + collision->tap_count)) * grid->stride;
    list_spans(grid, arena);
}

size_t grid_slot(const struct grid *grid, int phase, enum quantity quantity, int index) {
    const struct model *model = grid->sector->model;
    if (quantity == FIELD || quantity == TAP) {
        const int array = index + (quantity == TAP ? model->collision.field_count : 0);
        return grid->first_field + (size_t)array * grid->stride + grid->margin;
    }
    if (quantity == AFTER_COLLISION) {
        return grid->start[phase][kernel_partner(&model->lattice, index)];
    }
    return grid->start[quantity == BEFORE_COLLISION ? phase : !phase][index];
}

/* ---- Shifts ---- */

/* The one term of a row in the bulk. */
static struct term bulk_term(const struct model *model, enum quantity quantity, int index) {
    if (quantity == TAP) {
        const struct tap *tap = &model->collision.taps[index];
        return (struct term){
            {tap->offset[0], tap->offset[1], tap->offset[2]}, tap->field, FIELD, .weight = 1};
    }
    const int *c = model->lattice.c[index];
    return (struct term){{-c[0], -c[1], -c[2]}, index, AFTER_COLLISION, .weight = 1};
}

static void list_shifts(struct gather *self, const struct grid *grid, struct arena *arena) {
    self->shifts = arena_allocate(arena, (size_t)(self->end - self->first), sizeof *self->shifts);
    for (int i = self->first; self->shifts && self->quantity != AFTER_STEP && i < self->end; i++) {
        const struct term term = bulk_term(grid->sector->model, self->quantity, i);
        struct shift shift = {.offset = {term.offset[0], term.offset[1], term.offset[2]}, 1};
        for (int phase = 0; phase < 2; phase++) {
            shift.from[phase] = grid_slot(grid, phase, term.quantity, term.index);
            shift.to[phase] = grid_slot(grid, phase, self->quantity, i) -
                              (size_t)cells_to(grid->sector, term.offset);
        }
        if (grid->parts == 2 || shift.from[0] != shift.to[0]) {
            self->shifts[self->shift_count++] = shift;
        }
    }
}

/* False if shifts are surely right both to and from the node. */
static bool may_be_at_edge(const struct gather *self, const struct sector *sector, const int x[3]) {
    const struct model *model = sector->model;
    if (self->quantity == AFTER_STEP) {
        return model_has_role(model, x, HAS_RULE);
    }
    for (int axis = 0; axis < 3; axis++) {
        if (sector->parity[axis] && x[axis] >= sector->size[axis] - model->lattice.reach) {
            return true;
        }
    }
    return self->quantity == TAP || model->team ||
           model->domain.cell[box_cell(model->domain.size, x)] != CELL_INTERIOR;
}

static bool shift_is_right(const struct gather *self, const struct sector *sector, const int x[3],
                           int index) {
    const struct term term = bulk_term(sector->model, self->quantity, index);
    int y[3];
    for (int axis = 0; axis < 3; axis++) {
        y[axis] = axis_is_unbounded(sector->model, axis) ? 0 : x[axis] + term.offset[axis];
        const bool vanishes = self->quantity != TAP && term.offset[axis] == 0 &&
                              sector->parity[axis] < 0 && sector_on_mirror(sector, x, axis);
        if (y[axis] < 0 || y[axis] >= sector->size[axis] || vanishes) {
            return false;
        }
    }
    const struct domain *domain = &sector->model->domain;
    return self->quantity != AFTER_STEP && !model_has_role(sector->model, x, HAS_OWN_ROWS) &&
           sector_owns(sector, box_cell(sector->size, y)) &&
           cell_is_fluid(domain->cell[box_cell(domain->size, y)]);
}

/* ---- Rows ---- */

/* A value goes by one number between processes. */
#define NAMES_PER_CELL ((size_t)QUANTITY_COUNT * MAX_Q)

static struct gather_term placed_term(const struct grid *grid, const struct term *term) {
    if (term->quantity == KEPT) {
        return (struct gather_term){{(uint32_t)term->cell, (uint32_t)term->cell}, term->weight};
    }
    const size_t cell = term->cell - grid->sector->first;
    return (struct gather_term){
        {(uint32_t)(grid_slot(grid, 0, term->quantity, term->index) + cell),
         (uint32_t)(grid_slot(grid, 1, term->quantity, term->index) + cell)},
        term->weight};
}

static void append_term(struct listing *list, struct gather_term term, const int offset[3]) {
    struct gather *self = list->gather;
    const size_t count = self->term_count + 1;
    if (list->grid->parts == 2 && arena_reserve(list->arena, &self->phases, &self->phase_capacity,
                                                count, sizeof *self->phases)) {
        self->phases[count - 1] =
            (struct gather_phase){{offset[0], offset[1], offset[2]}, term.weight};
    }
    if (arena_reserve(list->arena, &self->terms, &self->term_capacity, count,
                      sizeof *self->terms)) {
        self->terms[self->term_count++] = term;
    }
}

static void widen_reach(const struct listing *list, size_t cell) {
    const size_t apart = cell > list->cell ? cell - list->cell : list->cell - cell;
    const size_t round = grid_ring(list->grid) - apart;
    const size_t reach = round_up(round < apart ? round : apart, KERNEL_BLOCK);
    list->gather->reach = reach > list->gather->reach ? reach : list->gather->reach;
}

void listing_add(struct listing *list, const struct term *term) {
    const bool is_kept = term->quantity == KEPT;
    if (is_kept || sector_owns(list->grid->sector, term->cell)) {
        widen_reach(list, is_kept ? list->cell : term->cell);
    } else if (arena_reserve(list->arena, &list->remotes, &list->remote_capacity,
                             list->remote_count + 1, sizeof *list->remotes)) {
        const size_t name =
            term->cell * NAMES_PER_CELL + (size_t)((int)term->quantity * MAX_Q + term->index);
        list->remotes[list->remote_count++] = (struct remote){name, list->gather->term_count};
    }
    append_term(list, placed_term(list->grid, term), term->offset);
}

void listing_end_row(struct listing *list, const struct term *target) {
    struct gather *self = list->gather;
    const struct gather_term placed = placed_term(list->grid, target);
    if (arena_reserve(list->arena, &self->rows, &self->row_capacity, self->row_count + 1,
                      sizeof *self->rows)) {
        self->rows[self->row_count++] =
            (struct gather_row){{placed.slot[0], placed.slot[1]},
                                (uint32_t)self->term_count,
                                (uint32_t)(list->cell - list->grid->sector->first)};
    }
}

/* The terms that the collision would overwrite make a row of `saved`, which has a new slot. */
static lbeig_status list_row(struct listing *list, struct listing *saved, const struct walk *at,
                             int index, lbeig_error *error) {
    struct grid *grid = list->grid;
    struct row row;
    if (grid->streaming_row && list->gather->quantity == AFTER_STREAMING) {
        TRY(grid->streaming_row(grid->context, at, index, &row, error));
    } else {
        sector_row(grid->sector, list->gather->quantity, at->x, index, &row);
    }
    list->cell = saved->cell = at->cell;
    bool saves = false;
    for (const struct term *term = row.terms; term < row.terms + row.count; term++) {
        const bool is_early = term->quantity == BEFORE_COLLISION || term->quantity == TAP;
        listing_add(is_early ? saved : list, term);
        saves = saves || is_early;
    }
    if (saves) {
        const struct term sum = grid_keep(grid, 1);
        listing_end_row(saved, &sum);
        listing_add(list, &sum);
    }
    listing_end_row(list, &(struct term){.index = index, list->gather->quantity, .cell = at->cell});
    return LBEIG_OK;
}

static int by_name(const void *first, const void *second) {
    const struct remote *a = first, *b = second;
    return (a->name > b->name) - (a->name < b->name);
}

/* Gives the remote terms new slots, and finds what other processes want in turn. */
static lbeig_status connect(const struct listing *list, lbeig_error *error) {
    struct gather *self = list->gather;
    struct grid *grid = list->grid;
    size_t *names = arena_allocate(list->arena, list->remote_count, sizeof *names), count = 0;
    TRY(arena_status(list->arena, error));
    if (list->remotes) {
        qsort(list->remotes, list->remote_count, sizeof *list->remotes, by_name);
    }
    self->first_ghost = grid->slots;
    for (size_t i = 0; i < list->remote_count; i++) {
        if (count == 0 || names[count - 1] != list->remotes[i].name) {
            names[count++] = list->remotes[i].name;
            grid->slots++;
        }
        uint32_t *slot = self->terms[list->remotes[i].term].slot;
        slot[0] = slot[1] = (uint32_t)grid->slots - 1;
    }
    TRY(halo_init(&self->halo, grid->sector, count, names, NAMES_PER_CELL, 1, list->arena, error));
    self->offers = arena_allocate(list->arena, self->halo.offers, sizeof *self->offers);
    for (size_t i = 0; self->offers && i < 2 * self->halo.offers; i++) {
        const size_t name = self->halo.offered[i / 2], value = name % NAMES_PER_CELL;
        self->offers[i / 2][i % 2] =
            grid_slot(grid, (int)(i % 2), (enum quantity)(value / MAX_Q), (int)(value % MAX_Q)) +
            name / NAMES_PER_CELL - grid->sector->first;
    }
    return arena_status(list->arena, error);
}

/* Unless some process reads another, there is no halo. */
lbeig_status listing_conclude(const struct listing *list, lbeig_error *error) {
    struct gather *self = list->gather;
    const struct model *model = list->grid->sector->model;

    TRY(arena_status(list->arena, error));
    if (list->grid->slots + self->term_count > UINT32_MAX) {
        return REFUSE(error, domain_size_setting(&model->domain),
                      "the step holds up to %u populations, and this one has %zu", UINT32_MAX,
                      list->grid->slots);
    }
    double remotes = (double)list->remote_count;
    TRY(team_largest(model->team, &remotes, error));
    return remotes > 0 ? connect(list, error) : LBEIG_OK;
}

lbeig_status gather_init(struct gather *self, struct gather *saved, struct grid *grid,
                         enum quantity quantity, int first, int end, struct arena *arena,
                         lbeig_error *error) {
    const struct sector *sector = grid->sector;
    *self = (struct gather){quantity, first, end, .shift_count = 0};
    struct listing list = {self, grid, .arena = arena}, early = {saved, grid, .arena = arena};
    list_shifts(self, grid, arena);
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int i = may_be_at_edge(self, sector, at.x) ? first : end; i < end; i++) {
            TRY(shift_is_right(self, sector, at.x, i) ? LBEIG_OK
                                                      : list_row(&list, &early, &at, i, error));
        }
    }
    TRY(saved ? listing_conclude(&early, error) : LBEIG_OK);
    return listing_conclude(&list, error);
}

void gather_set_wave(const struct gather *self, const double wave[3]) {
    for (size_t i = 0; i < self->shift_count; i++) {
        self->shifts[i].factor = cexp(I * dot_mixed(self->shifts[i].offset, wave));
    }
    for (size_t t = 0; t < self->term_count; t++) {
        self->phases[t].factor =
            self->terms[t].weight * cexp(I * dot_mixed(self->phases[t].offset, wave));
    }
}

/* ---- The transpose ---- */

static void list_dead_ends(struct gather *self, const struct grid *grid, struct arena *arena) {
    const struct sector *sector = grid->sector;
    size_t capacity = 0;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        for (int i = may_be_at_edge(self, sector, at.x) ? self->first : self->end; i < self->end;
             i++) {
            const ptrdiff_t back =
                cells_to(sector, bulk_term(sector->model, self->quantity, i).offset);
            const struct term end = {.index = i, self->quantity, .cell = at.cell - (size_t)back};
            if (!sector_is_fluid(sector, end.cell) &&
                arena_reserve(arena, &self->dead_ends, &capacity, self->dead_end_count + 1,
                              sizeof *self->dead_ends)) {
                memcpy(self->dead_ends[self->dead_end_count++], placed_term(grid, &end).slot,
                       sizeof *self->dead_ends);
            }
        }
    }
}

static int by_slot(const void *first, const void *second) {
    const struct transposed_term *a = first, *b = second;
    return (a->slot[0] > b->slot[0]) - (a->slot[0] < b->slot[0]);
}

lbeig_status gather_transpose(struct gather *self, const struct grid *grid, struct arena *arena,
                              lbeig_error *error) {
    if (self->transposed) {
        return arena_status(arena, error);
    }
    if (self->quantity == TAP || self->quantity == AFTER_STREAMING) {
        list_dead_ends(self, grid, arena);
    }
    self->transposed = arena_allocate(arena, self->term_count, sizeof *self->transposed);
    TRY(arena_status(arena, error));
    for (uint32_t row = 0, t = 0; row < self->row_count; row++) {
        for (; t < self->rows[row].end; t++) {
            const struct gather_term *term = &self->terms[t];
            self->transposed[t] =
                (struct transposed_term){{term->slot[0], term->slot[1]}, row, t, term->weight};
        }
    }
    qsort(self->transposed, self->term_count, sizeof *self->transposed, by_slot);
    return LBEIG_OK;
}

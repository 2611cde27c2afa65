/* The map T of every box from those of its halves. What a solve needs of them is kept. */
#include "base/memory.h"
#include "base/threads.h"
#include "operator/resolvent/dissection.h"

#include <omp.h>
#include <string.h>

/* Columns of a T that are found together: enough to keep BLAS at full speed. */
#define PANEL 256

/* That of one thread. No task is interrupted while it uses it. */
struct workspace {
    real *numbers;
    int *positions; /* [2][widest] */
};

struct factoring {
    struct dissection *self;
    size_t *stack_numbers; /* [boxes] what the maps within each box take at one time */
    /* The nesting of the caller's own OpenMP teams, whose thread numbers mean nothing here. */
    int outer_level;
    size_t workspace_numbers;
    struct workspace workspaces; /* those of all threads, one after another */
    atomic_bool is_singular, lacks_memory;
};

/* A box and the maps of its halves, which joining them overwrites. */
struct join {
    struct box *box;
    struct block halves[2], whole;
};

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static size_t map_numbers(const struct box *box) {
    return (size_t)box->border[LEAVING].count * (size_t)box->border[ENTERING].count;
}

static struct block map_at(const struct dissection *self, const struct box *box, real *at) {
    return block_at(at, box->border[LEAVING].count, box->border[ENTERING].count, self->parts);
}

static struct workspace own_workspace(const struct factoring *work) {
    const size_t thread = omp_get_level() > work->outer_level ? (size_t)omp_get_thread_num() : 0;
    return (struct workspace){
        number_at(work->self, work->workspaces.numbers, thread * work->workspace_numbers),
        work->workspaces.positions + thread * 2 * (size_t)work->self->widest};
}

static void prepare_divisor(struct factoring *work, struct box *box, real *scratch) {
    struct divisor divisor = box_divisor(work->self, box);
    if (!divisor_prepare(&divisor, scratch)) {
        work->is_singular = true;
    }
    box->is_inverted = divisor.is_inverted;
    box->sign = divisor.sign;
}

/* ---- Tiles ---- */

static int position_in(const int *list, int value) {
    int i = 0;
    while (list[i] != value) {
        i++;
    }
    return i;
}

/* The rows of G that read a tile: for its own links, and then for those that leave. */
static void spread_pieces(const struct dissection *self, const struct box *tile, struct block g) {
    const int *leaving = self->borders + tile->border[LEAVING].first;
    memset(g.at, 0, (size_t)(block_end(g) - g.at) * sizeof *g.at);
    for (int leaves = 0; leaves < 2; leaves++) {
        const struct range pieces = tile->pieces[leaves];
        for (int i = pieces.first; i < pieces.first + pieces.count; i++) {
            const struct piece piece = self->pieces[i];
            const int row = leaves ? tile->own[0].count + position_in(leaving, piece.link)
                                   : piece.link - tile->own[0].first;
            const int column = (piece.place - tile->nodes.first) * self->q;
            real *weights = number_at(self, self->weights, (size_t)i * (size_t)self->q);
            block_copy_adjoint(block_at(weights, self->q, 1, self->parts),
                               block_part(g, row, column, 1, self->q));
        }
    }
}

/* G E, with columns for the tile's own links and then for those that enter. */
static struct block link_matrix(const struct dissection *self, const struct box *tile,
                                struct block g) {
    const struct range own = tile->own[0], entering = tile->border[ENTERING];
    const struct block ge = block_at(block_end(g), g.rows, own.count + entering.count, g.parts);
    for (int j = 0; j < ge.columns; j++) {
        const int link =
            j < own.count ? own.first + j : self->borders[entering.first + j - own.count];
        block_copy(block_part(g, 0, tile_row(self, tile, link), g.rows, 1),
                   block_part(ge, 0, j, g.rows, 1));
    }
    return ge;
}

static size_t tile_workspace_numbers(const struct dissection *self, const struct box *tile) {
    const size_t own = (size_t)tile->own[0].count;
    const size_t rows = own + (size_t)tile->border[LEAVING].count;
    const size_t columns = own + (size_t)tile->border[ENTERING].count;
    return rows * ((size_t)(tile->nodes.count * self->q) + columns) + own * columns;
}

/* With G E in blocks for own links (0) and the others (1), T = GE_11 + GE_10 (I - GE_00)^-1 GE_01.
 */
static void factor_tile(struct factoring *work, struct box *tile, struct block map) {
    const struct dissection *self = work->self;
    const int own = tile->own[0].count;
    const struct block g = block_at(own_workspace(work).numbers, own + map.rows,
                                    tile->nodes.count * self->q, self->parts);
    spread_pieces(self, tile, g);
    const struct block ge = link_matrix(self, tile, g);
    block_complement(block_part(ge, 0, 0, own, own), box_divisor(self, tile).block);
    prepare_divisor(work, tile, block_end(ge));

    const struct divisor divisor = box_divisor(self, tile);
    const struct block response = block_at(block_end(ge), own, map.columns, self->parts);
    divisor_divide(&divisor, block_part(ge, 0, own, own, map.columns), response);
    block_copy(block_part(ge, own, own, map.rows, map.columns), map);
    block_multiply(1, block_part(ge, own, 0, map.rows, own), response, 1, map);
}

/* ---- Boxes of two halves ---- */

/* The map of a half is [between outer links, to those; from those, its reflection]. */
static void keep_blocks(const struct dissection *self, const struct join *join, int half) {
    const struct block map = join->halves[half];
    const struct block reflection = box_reflection(self, join->box, half);
    const int rows = map.rows - reflection.rows, columns = map.columns - reflection.columns;
    block_copy(block_part(map, rows, columns, reflection.rows, reflection.columns), reflection);
    block_copy(block_part(map, 0, columns, rows, reflection.columns),
               box_coupling(self, join->box, half, LEAVING));
    block_copy_adjoint(block_part(map, rows, 0, reflection.rows, columns),
                       box_coupling(self, join->box, half, ENTERING));
}

/* Where some of the outer links of a half stand in the border of the whole. */
static void find_positions(const struct dissection *self, struct range links, struct range border,
                           int *positions) {
    for (int i = 0, at = 0; i < links.count; i++) {
        at += position_in(self->borders + border.first + at, self->borders[links.first + i]);
        positions[i] = at;
    }
}

/* u and v, if `source` is the r_u or the r_v of one half, and the other is 0. */
static void find_crossing(const struct dissection *self, const struct box *box, int half,
                          struct block source, real *room, struct block crossing[2]) {
    const struct divisor divisor = box_divisor(self, box);
    crossing[0] = block_at(room, box->own[0].count, source.columns, self->parts);
    room = block_end(crossing[0]);
    if (half == 0) {
        divisor_divide(&divisor, source, crossing[0]);
        crossing[1] = block_at(room, box->own[1].count, source.columns, self->parts);
    } else {
        const struct block returned =
            block_at(room, box->own[0].count, source.columns, self->parts);
        block_multiply(1, box_reflection(self, box, 0), source, 0, returned);
        divisor_divide(&divisor, returned, crossing[0]);
        crossing[1] = source;
    }
    block_multiply(1, box_reflection(self, box, 1), crossing[0], (real)half, crossing[1]);
}

static size_t join_workspace_numbers(const struct box *box) {
    const size_t own = larger((size_t)box->own[0].count, (size_t)box->own[1].count);
    const size_t columns = larger(own, (size_t)box->border[ENTERING].count);
    return (2 * own + (size_t)box->border[LEAVING].count) * (columns < PANEL ? columns : PANEL);
}

static int count_panels(const struct dissection *self, const struct box *box, int half) {
    return (outer_links(self, box, half, ENTERING).count + PANEL - 1) / PANEL;
}

/* The columns of the whole's map for a panel of the outer links that enter one half. */
static void join_panel(const struct factoring *work, const struct join *join, int panel) {
    const struct dissection *self = work->self;
    const struct box *box = join->box;
    const int half = panel >= count_panels(self, box, 0);
    const int first = PANEL * (panel - half * count_panels(self, box, 0));
    const struct workspace workspace = own_workspace(work);
    const struct range outer = outer_links(self, box, half, ENTERING);
    const int width = outer.count - first < PANEL ? outer.count - first : PANEL;
    int *columns = workspace.positions, *rows = workspace.positions + width;
    find_positions(self, (struct range){outer.first + first, width}, box->border[ENTERING],
                   columns);

    const struct block map = join->halves[half];
    const int sent = box->own[half].count;
    const size_t leaving = (size_t)box->border[LEAVING].count * (size_t)width;
    struct block crossing[2];
    find_crossing(self, box, half, block_part(map, map.rows - sent, first, sent, width),
                  number_at(self, workspace.numbers, leaving), crossing);
    for (int k = 0; k < 2; k++) {
        const struct block coupling = box_coupling(self, box, k, LEAVING);
        const struct block out =
            k == half ? block_part(map, 0, first, coupling.rows, width)
                      : block_at(workspace.numbers, coupling.rows, width, self->parts);
        block_multiply(1, coupling, crossing[1 - k], (real)(k == half), out);
        find_positions(self, outer_links(self, box, k, LEAVING), box->border[LEAVING], rows);
        block_scatter(out, rows, columns, join->whole);
    }
}

static void join_halves(struct factoring *work, const struct join *join) {
    const struct dissection *self = work->self;
    struct box *box = join->box;
    keep_blocks(self, join, 0);
    keep_blocks(self, join, 1);
    const struct block square = box_divisor(self, box).block;
    block_set_identity(square);
    block_multiply(-1, box_reflection(self, box, 0), box_reflection(self, box, 1), 1, square);
    prepare_divisor(work, box, own_workspace(work).numbers);
    const int panels = count_panels(self, box, 0) + count_panels(self, box, 1);
    if (panels > 0 && box_is_shared(self, box)) {
        for (int panel = 0; panel < panels; panel++) {
#pragma omp task
            join_panel(work, join, panel);
        }
#pragma omp taskwait
        return;
    }
    for (int panel = 0; panel < panels; panel++) {
        join_panel(work, join, panel);
    }
}

/* ---- The tree ---- */

/* Lays out the maps of the halves at `room`, and returns where they end. */
static real *place_halves(const struct dissection *self, struct join *join, real *room) {
    for (int half = 0; half < 2; half++) {
        join->halves[half] = map_at(self, &self->boxes[join->box->halves + half], room);
        room = block_end(join->halves[half]);
    }
    return room;
}

/* By one thread, with the maps of the boxes within it on a stack. */
// NOLINTNEXTLINE(misc-no-recursion)
static void factor_alone(struct factoring *work, struct box *box, struct block map, real *stack) {
    if (box_is_tile(box)) {
        factor_tile(work, box, map);
        return;
    }
    struct join join = {.box = box, .whole = map};
    stack = place_halves(work->self, &join, stack);
    for (int half = 0; half < 2; half++) {
        factor_alone(work, &work->self->boxes[box->halves + half], join.halves[half], stack);
    }
    join_halves(work, &join);
}

static void factor_box(struct factoring *work, int index, struct block map);

// NOLINTNEXTLINE(misc-no-recursion)
static void factor_halves(struct factoring *work, const struct join *join) {
#pragma omp task
    factor_box(work, join->box->halves, join->halves[0]);
    factor_box(work, join->box->halves + 1, join->halves[1]);
#pragma omp taskwait
}

/* The threads take a box each, with BLAS confined. The last box is left to the threads of BLAS. */
// NOLINTNEXTLINE(misc-no-recursion)
static void factor_halves_in_team(struct factoring *work, const struct join *join) {
#pragma omp parallel num_threads(work->self->threads)
#pragma omp single
    {
        const bool withheld = threads_withhold(0);
        factor_halves(work, join);
        threads_release(withheld);
    }
}

// NOLINTNEXTLINE(misc-no-recursion)
static void factor_box(struct factoring *work, int index, struct block map) {
    const unsigned mode = tiny_numbers_flush();
    const struct dissection *self = work->self;
    struct box *box = &self->boxes[index];
    real *room = allocate(work->stack_numbers[index] * (size_t)self->parts, sizeof *room);
    if (!room) {
        work->lacks_memory = true;
    } else if (box_is_shared(self, box)) {
        struct join join = {.box = box, .whole = map};
        place_halves(self, &join, room);
        (index == 0 ? factor_halves_in_team : factor_halves)(work, &join);
        join_halves(work, &join);
    } else {
        factor_alone(work, box, map, room);
    }
    free(room);
    tiny_numbers_restore(mode);
}

/* Gives each box its place among the factors, and counts those by passage. */
static void place_factors(const struct dissection *self, size_t totals[3]) {
    for (struct box *box = self->boxes; box < self->boxes + self->box_count; box++) {
        const size_t own[2] = {(size_t)box->own[0].count, (size_t)box->own[1].count};
        memcpy(box->start, totals, sizeof box->start);
        totals[INSIDE] += own[0] * (own[0] + 2 * own[1]);
        for (int half = 0; !box_is_tile(box) && half < 2; half++) {
            for (enum passage passage = ENTERING; passage <= LEAVING; passage++) {
                const size_t outer = (size_t)outer_links(self, box, half, passage).count;
                totals[passage] += outer * own[coupled_side(half, passage)];
            }
        }
    }
}

/* Sizes the workspaces and the stacks. Returns about the most numbers that maps take at once. */
static size_t measure_workspace(struct factoring *work) {
    const struct dissection *self = work->self;
    size_t deepest = 0;
    for (int b = self->box_count - 1; b >= 0; b--) {
        const struct box *box = &self->boxes[b];
        if (box_is_tile(box)) {
            work->workspace_numbers =
                larger(work->workspace_numbers, tile_workspace_numbers(self, box));
            continue;
        }
        const int half[2] = {box->halves, box->halves + 1};
        work->workspace_numbers = larger(work->workspace_numbers, join_workspace_numbers(box));
        work->stack_numbers[b] =
            map_numbers(&self->boxes[half[0]]) + map_numbers(&self->boxes[half[1]]);
        if (!box_is_shared(self, box)) {
            work->stack_numbers[b] +=
                larger(work->stack_numbers[half[0]], work->stack_numbers[half[1]]);
        }
        deepest = larger(deepest, work->stack_numbers[b]);
    }
    return self->threads > 1 ? 4 * deepest : deepest;
}

static lbeig_status make_room(struct factoring *work, struct arena *arena, const char *size_setting,
                              lbeig_error *error) {
    struct dissection *self = work->self;
    const size_t number = (size_t)self->parts * sizeof(real), threads = (size_t)self->threads;
    work->stack_numbers =
        arena_allocate(arena, (size_t)self->box_count, sizeof *work->stack_numbers);
    TRY(arena_status(arena, error));
    size_t totals[3] = {0};
    place_factors(self, totals);
    const size_t numbers = totals[0] + totals[1] + totals[2] + measure_workspace(work) +
                           (size_t)self->piece_count * (size_t)self->q;
    TRY(memory_check((double)(numbers * number), size_setting, "the direct solver", error));
    for (int i = 0; i < 3; i++) {
        self->factors[i] = arena_allocate(self->arena, totals[i], number);
    }
    self->pivots = arena_allocate(self->arena, (size_t)self->link_count, sizeof *self->pivots);
    work->workspaces.numbers = arena_allocate(arena, threads * work->workspace_numbers, number);
    work->workspaces.positions =
        arena_allocate(arena, threads * 2 * (size_t)self->widest, sizeof(int));
    TRY(arena_status(self->arena, error));
    return arena_status(arena, error);
}

lbeig_status dissection_factor(struct dissection *self, const char *size_setting,
                               lbeig_error *error) {
    struct factoring work = {.self = self, .outer_level = omp_get_level()};
    struct arena arena = {0};
    TRY_OR_UNDO(make_room(&work, &arena, size_setting, error), arena_release(&arena));
    factor_box(&work, 0, map_at(self, self->boxes, work.workspaces.numbers));
    arena_release(&arena);
    if (work.lacks_memory) {
        return OUT_OF_MEMORY(error);
    }
    return work.is_singular ? resolvent_singular(self->shift, error) : LBEIG_OK;
}

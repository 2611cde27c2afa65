/* A fast step as a list of passes over the cells of a grid, which a wavefront runs. The nonlinear
 * step and the linearised one bring their own kernels, and share the passes that gather.
 *
 * The slots of a wave are there twice, as `re` and `im`. */
#ifndef OPERATOR_SCHEDULE_H
#define OPERATOR_SCHEDULE_H

#include "operator/gather.h"
#include "operator/wavefront.h"

struct pass {
    enum pass_kind {
        PASS_STAGE, /* The owner runs these two. */
        PASS_OWN,
        PASS_EXCHANGE, /* The ghosts of a gather, */
        PASS_SUMS,     /* its rows, */
        PASS_SHIFTS,
        PASS_WRITES, /* and then their targets; */
        PASS_ROWS,   /* or both at once, where no row reads a target. */
        PASS_TAKE,   /* The adjoints of writing, shifting, summing and exchanging. */
        PASS_SHIFTS_BACK,
        PASS_SPREAD,
        PASS_RETURN
    } kind;
    int stage;
    const struct gather *gather;
    size_t first_sum;          /* the slot of its first row's */
    const uint32_t *first_row; /* of each block of cells, and of one more; or the first span */
};

struct schedule {
    struct grid *grid;
    struct arena *arena;
    struct pass *passes;
    size_t *lags;
    size_t owed; /* the lag that the next pass must keep */
    struct wavefront wavefront;
};

/* Of `wavefront` it takes the bytes of a cell and what runs a pass. A cell holds so many states.
 * Passes take slots of the grid, and leave any failure in the arena. */
lbeig_status schedule_init(struct schedule *self, struct grid *grid, int states,
                           struct wavefront wavefront, struct arena *arena, lbeig_error *error);

void schedule_add(struct schedule *self, struct pass pass, size_t lag);
void schedule_stage(struct schedule *self, int stage, size_t lag);

/* A pass over the rows of a gather, after its ghosts have come. */
void schedule_rows(struct schedule *self, enum pass_kind kind, const struct gather *gather);

/* All the passes of a gather, or of its adjoint. */
void schedule_gather(struct schedule *self, const struct gather *gather);
void schedule_scatter(struct schedule *self, const struct gather *gather);

/* The first pass of a step then follows the last of the step before. */
lbeig_status schedule_close(struct schedule *self, lbeig_error *error);

/* One pass on some cells, in a step that leaves `phase`. */
struct work {
    const struct grid *grid;
    const struct pass *pass;
    int step, phase;
    struct span cells;
};

static inline struct span work_rows(const struct work *work) {
    return (struct span){work->pass->first_row[work->cells.begin / KERNEL_BLOCK],
                         work->pass->first_row[work->cells.end / KERNEL_BLOCK]};
}

/* Its share of a list that is in no order of cells. */
static inline struct span work_share(const struct work *work, size_t count) {
    const size_t ring = grid_ring(work->grid);
    return (struct span){count * work->cells.begin / ring, count * work->cells.end / ring};
}

/* Of the runs of fluid that a stage covers: the `index`th, or an empty one past the last. */
static inline struct span work_span(const struct work *work, size_t index) {
    const struct span cells = work->cells;
    index += work->pass->first_row[cells.begin / KERNEL_BLOCK];
    if (index >= work->grid->span_count || work->grid->spans[index].begin >= cells.end) {
        return (struct span){0, 0};
    }
    const struct span span = work->grid->spans[index];
    return (struct span){span.begin > cells.begin ? span.begin : cells.begin,
                         span.end < cells.end ? span.end : cells.end};
}

/* Runs any pass but those of the owner. `im` is NULL unless the slots are those of a wave. */
void work_gather(const struct work *work, double *re, double *im);

#endif

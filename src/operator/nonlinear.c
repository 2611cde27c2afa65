#include "operator/step.h"

#include <assert.h>

/* What a row gives, less the population `own` that it replaces. Populations are summed apart from
 * what the collision adds to them, because they nearly cancel. Without a sector, every node has the
 * same readings. */
static scalar row_change(const struct row *row, const struct sector *sector,
                         const struct readings *readings, scalar own) {
    scalar moved = -own;
    scalar added = 0;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        const struct readings *at = &readings[sector ? sector_node(sector, term->cell) : 0];
        if (term->quantity == AFTER_COLLISION) {
            moved += term->weight * at->of[BEFORE_COLLISION][term->direction];
            added += term->weight * at->gain[term->direction];
        } else {
            added += term->weight * at->of[term->quantity][term->direction];
        }
    }
    return moved + added;
}

/* A wall adds to its rule what that lacks to keep steady the uniform flow at the wall's speed. */
static scalar wall_term(const struct collision *collision, const scalar velocity[3],
                        const struct row *row, int j) {
    scalar f[MAX_Q];
    struct readings uniform;
    collision_uniform_flow(collision, velocity, f);
    collision_apply(collision, f, (scalar[3]){0}, &uniform);
    return -row_change(row, NULL, &uniform, f[j]);
}

void nonlinear_change(const struct sector *sector, const struct drive *drive, const scalar *f,
                      struct readings *readings, scalar *change) {
    const struct collision *collision = &sector->model->collision;
    assert(sector->nodes == sector->model->domain.nodes);
    for (size_t node = 0; node < sector->nodes; node++) {
        collision_apply(collision, f + node * (size_t)collision->lattice->q, drive->force,
                        &readings[node]);
    }
    for (struct row_walk at = {0}; sector_next_row(sector, &at);) {
        struct row row;
        sector_row(sector, at.node.x, at.j, false, &row);
        change[at.index] = row_change(&row, sector, readings, f[at.index]);
        if (row.cut.xi > 0) {
            change[at.index] +=
                wall_term(collision, drive->wall_velocity[row.cut.side], &row, at.j);
        }
    }
}

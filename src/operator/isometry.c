/* The mirrors and exchanges of axes that commute with the step. Closures are isotropic, and a
 * user's collision is tested. Beyond that a symmetry need only preserve the fluid, the flow, the
 * force, and the distance, the rule and the speed of the wall on every cut link. A steady state
 * shows all that drives it. A symmetry maps each set of populations onto itself, with no change of
 * sign. */
#include "operator/model.h"

#include <math.h>

/* Wall distances closer than this are the same, but for the rounding of a level function. */
#define SAME_CUT 1e-13

/* Two nodes of a steady state are alike if they differ by less than this share of its speed, or by
 * rounding. Newton's method leaves them closer. */
#define SAME_FLOW 1e-9
#define SAME_POPULATION 1e-14

static bool maps_vector(const struct isometry *map, const scalar from[3], const scalar to[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (to[axis] != map->sign[axis] * from[map->source[axis]]) {
            return false;
        }
    }
    return true;
}

/* A built-in collision is isotropic, so there it is enough that the map preserves the flow. */
static bool preserves_uniform_state(const struct model *model, const struct isometry *map) {
    const scalar flow[3] = {model->velocity[0], model->velocity[1], model->velocity[2]};
    const struct collision *collision = &model->collision;
    return collision->moments
               ? collision_is_image(&model->lattice, map, collision->matrix, collision->matrix)
               : maps_vector(map, flow, flow);
}

static bool preserves_collision_at(const struct model *model, const struct isometry *map,
                                   const int x[3], const int image[3]) {
    double from[MAX_Q][MAX_Q], to[MAX_Q][MAX_Q];
    model_collision_at(model, x, from);
    model_collision_at(model, image, to);
    return collision_is_image(&model->lattice, map, (const double(*)[MAX_Q])from,
                              (const double(*)[MAX_Q])to);
}

static bool preserves_box(const struct domain *domain, const struct isometry *map) {
    for (int axis = 0; axis < 3; axis++) {
        const int from = map->source[axis];
        const bool flipped = map->sign[axis] < 0;
        if (domain->size[axis] != domain->size[from] ||
            domain->periodic[axis] != domain->periodic[from] ||
            domain->side_xi[axis][0] != domain->side_xi[from][flipped] ||
            domain->side_xi[axis][1] != domain->side_xi[from][!flipped]) {
            return false;
        }
    }
    return true;
}

static bool maps_side(const struct model *model, const struct isometry *map, lbeig_side from,
                      lbeig_side to) {
    return boundary_sides_agree(&model->boundary, from, to) &&
           maps_vector(map, model->drive.wall_velocity[from], model->drive.wall_velocity[to]);
}

static bool preserves_links(const struct model *model, const struct isometry *map, const int x[3],
                            const int image[3]) {
    for (int j = 0; j < model->lattice.q; j++) {
        const int *c = model->lattice.c[j];
        if (domain_has_node(&model->domain, x, c, 1)) {
            continue;
        }
        int turned[3];
        isometry_turn(map, c, turned);
        const struct cut from = domain_cut(&model->domain, x, c);
        const struct cut to = domain_cut(&model->domain, image, turned);
        if (fabs(from.xi - to.xi) > SAME_CUT || !maps_side(model, map, from.side, to.side)) {
            return false;
        }
    }
    return true;
}

static bool preserves_base(const struct model *model, const struct isometry *map, size_t cell,
                           size_t image) {
    const struct lattice *lattice = &model->lattice;
    const double *from = linearisation_state(model->base, cell);
    const double *to = linearisation_state(model->base, image);
    for (int j = 0; j < lattice->q; j++) {
        int turned = j;
        for (int axis = 0; axis < 3; axis++) {
            turned = map->sign[axis] < 0 ? lattice->mirror[axis][turned] : turned;
        }
        if (fabs(to[turned] - from[j]) > SAME_FLOW * model->base->speed + SAME_POPULATION) {
            return false;
        }
    }
    return true;
}

static bool is_symmetry(const struct model *model, const struct isometry *map) {
    const struct domain *domain = &model->domain;
    if (!preserves_box(domain, map) || !preserves_uniform_state(model, map) ||
        !maps_vector(map, model->drive.force, model->drive.force)) {
        return false;
    }
    /* If sides differ, each link is compared, since one side owns the links through a corner. */
    bool is_plain_box = !domain->level && !domain->mask && !model->base;
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        is_plain_box = is_plain_box && maps_side(model, map, side, LBEIG_SIDE_LEFT);
    }
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells && !is_plain_box; cell++) {
        int image[3];
        for (int axis = 0; axis < 3; axis++) {
            const int from = x[map->source[axis]];
            image[axis] = map->sign[axis] < 0 ? domain->size[axis] - 1 - from : from;
        }
        if (domain->cell[cell] != domain->cell[box_cell(domain->size, image)] ||
            (domain->cell[cell] == CELL_EDGE && !preserves_links(model, map, x, image)) ||
            (model->base && !preserves_base(model, map, cell, box_cell(domain->size, image))) ||
            (model->base && model->collision.moments &&
             !preserves_collision_at(model, map, x, image))) {
            return false;
        }
        box_next(domain->size, x);
    }
    return true;
}

void model_set_drive(struct model *model, const struct drive *drive) {
    const struct domain *domain = &model->domain;
    model->drive = *drive;
    if (model_needs_base(model) && !model->base) {
        return; /* its symmetries depend on the base; with one, only mirrors are sought */
    }
    for (int a = 0; a < domain->dimension; a++) {
        const struct isometry mirror = isometry_mirror(a);
        model->is_reversible[a] = preserves_uniform_state(model, &mirror);
        /* A team holds a base as it divides the whole domain, and not as it would a half. */
        model->mirror[a] = !domain->periodic[a] && !(model->team && model->base) &&
                           domain->size[a] > 2 * model->lattice.reach &&
                           is_symmetry(model, &mirror);
        for (int b = 0; b < a && !model->base; b++) {
            struct isometry swap = {{0, 1, 2}, {1, 1, 1}};
            swap.source[a] = b;
            swap.source[b] = a;
            model->swap[a][b] = model->swap[b][a] = is_symmetry(model, &swap);
        }
    }
}

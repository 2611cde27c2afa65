/* The mirrors and exchanges of axes that commute with the step. Closures are isotropic, and the
 * stages of the collision are tested. Beyond that a symmetry need only preserve the fluid, the
 * force, and the distance and the rule of the wall on every cut link. A steady state shows all that
 * drives it. */
#include "operator/model.h"

/* Wall distances closer than this are the same, but for the rounding of a level function. */
#define SAME_CUT 1e-13

/* Two nodes of a steady state are alike if they differ by less than this share of its speed, or by
 * rounding. Newton's method leaves them closer. */
#define SAME_FLOW 1e-9
#define SAME_POPULATION SAME_ENTRY

/* Their Jacobians may differ by this many times as much. */
#define JACOBIAN_GAIN 100

static bool preserves_force(const struct model *model, const struct isometry *map) {
    const double *force = model->collision.force;
    for (int axis = 0; axis < 3; axis++) {
        if (force[axis] != map->sign[axis] * force[map->source[axis]]) {
            return false;
        }
    }
    return true;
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
        if (fabs(from.xi - to.xi) > SAME_CUT ||
            !boundary_sides_agree(&model->boundary, from.side, to.side)) {
            return false;
        }
    }
    return true;
}

static bool preserves_slopes(const struct model *model, const struct images *images,
                             enum quantity quantity, int index, const int x[3], const int y[3]) {
    const struct image image = (quantity == FIELD ? images->field : images->column)[index];
    double room[2][2 * MAX_Q];
    int columns = 0;
    const double *from = model_slopes(model, quantity, x, index, room[0], &columns);
    const double *to = model_slopes(model, quantity, y, image.index, room[1], &columns);
    return images_map_row(images, columns, from, image.sign, to,
                          JACOBIAN_GAIN * SAME_FLOW * model->base->speed + SAME_ENTRY);
}

/* Whether the node y has the image of the state and of the Jacobians at x. */
static bool preserves_base(const struct model *model, const struct images *images, const int x[3],
                           const int y[3]) {
    const double *from = base_state(model, box_cell(model->domain.size, x));
    const double *to = base_state(model, box_cell(model->domain.size, y));
    bool preserves = true;
    for (int j = 0; j < model->lattice.q && preserves; j++) {
        const double gap = fabs(to[images->column[j].index] - from[j]);
        preserves = gap <= SAME_FLOW * model->base->speed + SAME_POPULATION &&
                    preserves_slopes(model, images, AFTER_COLLISION, j, x, y);
    }
    for (int field = 0; field < model->collision.field_count && preserves; field++) {
        preserves = preserves_slopes(model, images, FIELD, field, x, y);
    }
    return preserves;
}

/* For a map that commutes with the uniform collision, and has these images. */
static bool is_symmetry(const struct model *model, const struct isometry *map,
                        const struct images *images) {
    const struct domain *domain = &model->domain;
    if (!preserves_box(domain, map) || !preserves_force(model, map)) {
        return false;
    }
    /* If sides differ, each link is compared, since one side owns the links through a corner. */
    bool is_plain_box = !domain->level && !domain->mask && !model->base;
    for (lbeig_side side = 0; side < LBEIG_SIDE_BODY; side++) {
        is_plain_box =
            is_plain_box && boundary_sides_agree(&model->boundary, side, LBEIG_SIDE_LEFT);
    }
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells && !is_plain_box; cell++) {
        int image[3];
        for (int axis = 0; axis < 3; axis++) {
            const int from = x[map->source[axis]];
            image[axis] = map->sign[axis] < 0 ? domain->size[axis] - 1 - from : from;
        }
        const size_t other = box_cell(domain->size, image);
        if (domain->cell[cell] != domain->cell[other] ||
            (domain->cell[cell] == CELL_EDGE && !preserves_links(model, map, x, image)) ||
            (model->base && other >= cell && !preserves_base(model, images, x, image))) {
            return false;
        }
        box_next(domain->size, x);
    }
    return true;
}

void model_find_symmetries(struct model *model) {
    const struct domain *domain = &model->domain;
    if (model->own || (model_needs_base(model) && !model->base)) {
        return; /* its symmetries depend on the base; with one, only mirrors are sought */
    }
    for (int a = 0; a < domain->dimension; a++) {
        const struct isometry mirror = isometry_mirror(a);
        model->is_reversible[a] =
            collision_find_images(&model->collision, &mirror, &model->images[a]);
        /* A team holds a base as it divides the whole domain, and not as it would a half.
         * Without a base, waves serve a periodic axis. */
        model->mirror[a] = (!domain->periodic[a] || model->base) && !(model->team && model->base) &&
                           domain->size[a] > 2 * model->lattice.reach && model->is_reversible[a] &&
                           is_symmetry(model, &mirror, &model->images[a]);
        for (int b = 0; b < a && !model->base; b++) {
            struct images images;
            struct isometry swap = {{0, 1, 2}, {1, 1, 1}};
            swap.source[a] = b;
            swap.source[b] = a;
            model->swap[a][b] = model->swap[b][a] =
                collision_find_images(&model->collision, &swap, &images) &&
                is_symmetry(model, &swap, &images);
        }
    }
}

#include "operator/nonlinear.h"

#include "base/vector.h"

/* Fewer nodes than this do not repay threads. */
#define THREADED_NODES 4000

/* The number of the first unknown of a cell. */
static size_t first_of(const struct nonlinear_step *step, size_t cell) {
    const size_t node =
        step->fringe ? fringe_node(step->fringe, cell) : sector_node(step->sector, cell);
    return node * (size_t)step->sector->model->lattice.q;
}

static void read_node(const struct nonlinear_step *step, int q, size_t first, scalar f[MAX_Q]) {
    for (int j = 0; j < q; j++) {
        f[j] = vector_get(step->f, step->is_complex, first + (size_t)j);
    }
}

void nonlinear_populations(const struct nonlinear_step *step, size_t cell, scalar f[MAX_Q]) {
    read_node(step, step->sector->model->lattice.q, first_of(step, cell), f);
}

static void collide(const struct nonlinear_step *step) {
    const struct collision *collision = &step->sector->model->collision;
    const int q = collision->lattice->q;
    const size_t nodes = step->fringe ? step->fringe->nodes : step->sector->nodes;
#pragma omp parallel for if (nodes > THREADED_NODES)
    for (size_t node = 0; node < nodes; node++) {
        scalar f[MAX_Q];
        struct readings readings;
        read_node(step, q, node * (size_t)q, f);
        collision_apply(collision, f, step->drive->force, &readings);
        for (int j = 0; j < q; j++) {
            vector_set(step->gain, step->is_complex, node * (size_t)q + (size_t)j,
                       readings.gain[j]);
        }
    }
}

/* What a row gives, less the population `own` that it replaces. Populations are summed apart from
 * what the collision adds to them, because they nearly cancel. Without a sector, the state is
 * uniform and has one node. */
static scalar row_change(const struct nonlinear_step *step, const struct collision *collision,
                         const struct row *row, scalar own) {
    scalar moved = -own;
    scalar added = 0;
    for (const struct term *term = row->terms; term < row->terms + row->count; term++) {
        const size_t first = step->sector ? first_of(step, term->cell) : 0;
        const size_t index = first + (size_t)term->direction;
        if (term->quantity <= BEFORE_COLLISION) {
            const scalar gain = vector_get(step->gain, step->is_complex, index);
            moved += term->weight * vector_get(step->f, step->is_complex, index);
            added += term->quantity == AFTER_COLLISION ? term->weight * gain : 0;
        } else {
            scalar f[MAX_Q];
            struct readings readings;
            read_node(step, collision->lattice->q, first, f);
            collision_apply(collision, f, step->drive->force, &readings);
            added += term->weight * readings.of[term->quantity][term->direction];
        }
    }
    return moved + added;
}

/* A plain wall adds to its rule the constant that keeps steady the uniform flow at its speed. */
static scalar wall_term(const struct collision *collision, const scalar velocity[3],
                        const struct row *row, int j) {
    static const struct drive undriven;
    scalar f[MAX_Q];
    struct readings uniform;
    collision_equilibrium(collision, 1, velocity, f);
    collision_apply(collision, f, undriven.force, &uniform);
    const struct nonlinear_step step = {NULL, &undriven, (double *)f, (double *)uniform.gain,
                                        .is_complex = true};
    return -row_change(&step, collision, row, f[j]);
}

/* The change of population j of the node x, if that arrives from a fluid neighbour. */
static bool streams(const struct nonlinear_step *step, const int x[3], bool is_interior,
                    size_t first, int j, scalar *change) {
    const struct model *model = step->sector->model;
    const int *c = model->lattice.c[j];
    int y[3] = {x[0] - c[0], x[1] - c[1], x[2] - c[2]};
    if (!is_interior && !domain_locate(&model->domain, y)) {
        return false;
    }
    const size_t source = first_of(step, box_cell(model->domain.size, y)) + (size_t)j;
    *change = (vector_get(step->f, step->is_complex, source) -
               vector_get(step->f, step->is_complex, first + (size_t)j)) +
              vector_get(step->gain, step->is_complex, source);
    return true;
}

/* The same if it does not, and so comes from the rule of a side. */
static scalar link_change(const struct nonlinear_step *step, const int x[3], int j,
                          const scalar *own) {
    const struct model *model = step->sector->model;
    struct row row;
    sector_row(step->sector, x, j, false, &row);
    const scalar change = row_change(step, &model->collision, &row, own[j]);
    if (row.cut.xi > 0 && model->boundary.moments) {
        return change + boundary_scheme_term(&model->boundary, &model->domain, x, j, &row, own);
    }
    if (row.cut.xi > 0 && model->boundary.is_plain) {
        return change +
               wall_term(&model->collision, step->drive->wall_velocity[row.cut.side], &row, j);
    }
    return change;
}

void nonlinear_stream(const struct nonlinear_step *step, const int x[3], scalar f[MAX_Q]) {
    const size_t cell = box_cell(step->sector->size, x);
    scalar own[MAX_Q];
    nonlinear_populations(step, cell, own);
    for (int j = 0; j < step->sector->model->lattice.q; j++) {
        scalar change = 0;
        const bool arrives = streams(step, x, false, first_of(step, cell), j, &change);
        f[j] = own[j] + (arrives ? change : link_change(step, x, j, own));
    }
}

/* Sets the changes that come from plain streaming. */
static void stream_all(const struct nonlinear_step *step, double *change) {
    const struct sector *sector = step->sector;
#pragma omp parallel for if (sector->nodes > THREADED_NODES)
    for (size_t cell = sector->first; cell < sector->end; cell++) {
        if (!sector_is_fluid(sector, cell)) {
            continue;
        }
        const bool is_interior = sector->model->domain.cell[cell] == CELL_INTERIOR;
        const size_t first = first_of(step, cell);
        int x[3];
        box_position(sector->size, cell, x);
        for (int j = 0; j < sector->model->lattice.q; j++) {
            scalar value = 0;
            (void)streams(step, x, is_interior, first, j, &value);
            vector_set(change, step->is_complex, first + (size_t)j, value);
        }
    }
}

/* The populations of the node x after its node rule; false if it has none. */
static bool apply_node_rule(const struct nonlinear_step *step, const int x[3], scalar f[MAX_Q]) {
    const struct model *model = step->sector->model;
    struct side_node node;
    node_rule *rule = boundary_node_rule(&model->boundary, &model->collision, &model->domain,
                                         step->drive->force, x, &node);
    if (!rule) {
        return false;
    }
    const int *offset = node.to_inner;
    scalar inner[MAX_Q];
    nonlinear_stream(step, (int[]){x[0] + offset[0], x[1] + offset[1], x[2] + offset[2]}, inner);
    nonlinear_stream(step, x, f);
    node_rule_apply(rule, node, inner, f);
    return true;
}

/* Overwrites the changes that the sides decide. */
static void apply_rules(const struct nonlinear_step *step, const struct walk *at, double *change) {
    const struct model *model = step->sector->model;
    const size_t first = first_of(step, at->cell);
    scalar own[MAX_Q], ruled[MAX_Q];
    nonlinear_populations(step, at->cell, own);
    const bool has_node_rule = apply_node_rule(step, at->x, ruled);
    for (int j = 0; j < model->lattice.q; j++) {
        if (has_node_rule || !domain_has_node(&model->domain, at->x, model->lattice.c[j], -1)) {
            vector_set(change, step->is_complex, first + (size_t)j,
                       has_node_rule ? ruled[j] - own[j] : link_change(step, at->x, j, own));
        }
    }
}

/* The rules call the user's functions, so one thread applies them. */
void nonlinear_change(const struct nonlinear_step *step, double *change) {
    const struct sector *sector = step->sector;
    collide(step);
    stream_all(step, change);
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (sector->model->domain.cell[at.cell] != CELL_INTERIOR) {
            apply_rules(step, &at, change);
        }
    }
}

#include "study/steady/darcy.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>
#include <string.h>

/* The side of a block. The power of the step damps what varies within one, and a solve on so few
 * groups takes far less time than that power. */
#define BLOCK_SIDE 16

/* Across fewer blocks, no mode is slow enough to be worth a coarse grid. */
#define FEWEST_BLOCKS 16

/* The solve must be linear in its source to the single precision of GMRES. */
#define REDUCTION 1e-8

struct throat {
    int group[2];
    double conductance; /* the mass that passes in a step, for a unit difference of density */
};

struct group {
    int pocket;                       /* the first group of those that throats join it to */
    double nodes;                     /* its own */
    double conductance;               /* of all its throats */
    double pocket_nodes, pocket_mass; /* in the first group of a pocket */
};

struct darcy {
    const struct sector *sector;
    int *group_of; /* [nodes] */
    size_t count;
    struct group *groups;
    size_t throat_count, throat_capacity;
    struct throat *throats;
    double *density, *residual, *direction, *image; /* [count] of conjugate gradients */
    struct arena arena;
};

/* The node that direction j leads to from x, whose place is then y; or -1 at a wall. */
static int neighbour(const struct sector *sector, const int x[3], int j, int y[3]) {
    const int *c = sector->model->lattice.c[j];
    for (int axis = 0; axis < 3; axis++) {
        y[axis] = x[axis] + c[axis];
    }
    return domain_locate(&sector->model->domain, y)
               ? (int)sector_node(sector, box_cell(sector->size, y))
               : -1;
}

/* ---- The network ---- */

/* Sets are trees whose root is their least member. */
static int root_of(int *parent, int member) {
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

static void unite(int *parent, int a, int b) {
    a = root_of(parent, a);
    b = root_of(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
}

static bool share_block(const int x[3], const int y[3]) {
    return x[0] / BLOCK_SIDE == y[0] / BLOCK_SIDE && x[1] / BLOCK_SIDE == y[1] / BLOCK_SIDE &&
           x[2] / BLOCK_SIDE == y[2] / BLOCK_SIDE;
}

static void find_groups(struct darcy *self) {
    const struct sector *sector = self->sector;
    int *parent = self->group_of;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        parent[at.node] = (int)at.node;
        for (int j = 0, y[3]; j < sector->model->lattice.q; j++) {
            const int other = neighbour(sector, at.x, j, y);
            if (other >= 0 && other < (int)at.node && share_block(at.x, y)) {
                unite(parent, other, (int)at.node);
            }
        }
    }
    /* A parent comes before its children, so it has its number by then. */
    for (size_t node = 0; node < sector->nodes; node++) {
        const bool is_root = parent[node] == (int)node;
        self->group_of[node] = is_root ? (int)self->count++ : self->group_of[parent[node]];
    }
}

/* Lowers a node's distance from the walls to what its links allow. */
static void relax_depth(const struct sector *sector, size_t cell, float *depth) {
    const struct lattice *lattice = &sector->model->lattice;
    float *own = &depth[sector_node(sector, cell)];
    int x[3];
    box_position(sector->size, cell, x);
    for (int j = 0, y[3]; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        const float length = sqrtf((float)(c[0] * c[0] + c[1] * c[1] + c[2] * c[2]));
        const int other = neighbour(sector, x, j, y);
        const float through = other < 0 ? length / 2 : depth[other] + length;
        *own = through < *own ? through : *own;
    }
}

/* The chamfer distance, by one pass each way. */
static void find_depths(const struct sector *sector, float *depth) {
    for (size_t node = 0; node < sector->nodes; node++) {
        depth[node] = (float)longest_side(&sector->model->domain);
    }
    for (size_t i = 0; i < 2 * sector->cells; i++) {
        const size_t cell = i < sector->cells ? i : 2 * sector->cells - 1 - i;
        if (sector_is_fluid(sector, cell)) {
            relax_depth(sector, cell, depth);
        }
    }
}

/* A slit passes as much as if each node, at the depth d, moved at d^2 / nu times the force. So the
 * density diffuses at D = cs^2 d^2 / nu, to which a link adds 2 w D / cs^2. The difference between
 * two groups is spread over the side of a block. */
static lbeig_status list_links(struct darcy *self, const float *depth, lbeig_error *error) {
    const struct sector *sector = self->sector;
    const struct lattice *lattice = &sector->model->lattice;
    const double scale = 2 / (sector->model->collision.viscosity * BLOCK_SIDE);
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        TRY_ALLOCATED(arena_reserve(&self->arena, &self->throats, &self->throat_capacity,
                                    self->throat_count + (size_t)lattice->q, sizeof *self->throats),
                      error);
        const int group = self->group_of[at.node];
        for (int j = 0, y[3]; j < lattice->q; j++) {
            const int other = neighbour(sector, at.x, j, y);
            if (other >= 0 && self->group_of[other] > group) {
                self->throats[self->throat_count++] =
                    (struct throat){{group, self->group_of[other]},
                                    scale * lattice->w[j] * depth[at.node] * depth[other]};
            }
        }
    }
    return LBEIG_OK;
}

static int by_groups(const void *first, const void *second) {
    const int *a = ((const struct throat *)first)->group;
    const int *b = ((const struct throat *)second)->group;
    return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

/* Makes one throat of the links between two groups. */
static void merge_links(struct darcy *self) {
    struct throat *throats = self->throats;
    qsort(throats, self->throat_count, sizeof *throats, by_groups);
    size_t count = 0;
    for (size_t i = 0; i < self->throat_count; i++) {
        if (count > 0 && by_groups(&throats[count - 1], &throats[i]) == 0) {
            throats[count - 1].conductance += throats[i].conductance;
        } else {
            throats[count++] = throats[i];
        }
    }
    self->throat_count = count;
}

/* `parent` has room for the groups. */
static void describe_groups(const struct darcy *self, int *parent) {
    struct group *groups = self->groups;
    for (size_t g = 0; g < self->count; g++) {
        parent[g] = (int)g;
    }
    for (const struct throat *at = self->throats; at < self->throats + self->throat_count; at++) {
        unite(parent, at->group[0], at->group[1]);
        groups[at->group[0]].conductance += at->conductance;
        groups[at->group[1]].conductance += at->conductance;
    }
    for (size_t node = 0; node < self->sector->nodes; node++) {
        groups[self->group_of[node]].nodes++;
    }
    for (size_t g = 0; g < self->count; g++) {
        groups[g].pocket = root_of(parent, (int)g);
        groups[groups[g].pocket].pocket_nodes += groups[g].nodes;
    }
}

static lbeig_status build(struct darcy *self, struct arena *work, lbeig_error *error) {
    const size_t nodes = self->sector->nodes;
    self->group_of = arena_allocate(&self->arena, nodes, sizeof *self->group_of);
    TRY(arena_status(&self->arena, error));
    find_groups(self);
    self->groups = arena_allocate(&self->arena, self->count, sizeof *self->groups);
    self->density = arena_allocate(&self->arena, self->count, sizeof(double));
    self->residual = arena_allocate(&self->arena, self->count, sizeof(double));
    self->direction = arena_allocate(&self->arena, self->count, sizeof(double));
    self->image = arena_allocate(&self->arena, self->count, sizeof(double));
    float *depth = arena_allocate(work, nodes, sizeof *depth);
    int *parent = arena_allocate(work, self->count, sizeof *parent);
    TRY(arena_status(&self->arena, error));
    TRY(arena_status(work, error));
    find_depths(self->sector, depth);
    TRY(list_links(self, depth, error));
    merge_links(self);
    describe_groups(self, parent);
    return LBEIG_OK;
}

bool darcy_pays(const struct model *model) {
    return model->domain.nodes < model->domain.cells &&
           longest_side(&model->domain) > FEWEST_BLOCKS * BLOCK_SIDE;
}

lbeig_status darcy_create(const struct sector *sector, struct darcy **darcy, lbeig_error *error) {
    struct darcy *self = *darcy = allocate(1, sizeof **darcy);
    TRY_ALLOCATED(self, error);
    self->sector = sector;
    struct arena work = {0};
    const lbeig_status status = build(self, &work, error);
    arena_release(&work);
    TRY_OR_UNDO(status, (darcy_destroy(self), *darcy = NULL));
    return LBEIG_OK;
}

void darcy_destroy(struct darcy *darcy) {
    if (darcy) {
        arena_release(&darcy->arena);
        free(darcy);
    }
}

/* ---- The solve ---- */

/* No flow changes the mass of a pocket, so what rounding has left of that is taken out. */
static void gather_mass(const struct darcy *self, const double *source) {
    const size_t q = (size_t)self->sector->model->lattice.q;
    struct group *groups = self->groups;
    memset(self->residual, 0, self->count * sizeof *self->residual);
    for (size_t node = 0; node < self->sector->nodes; node++) {
        double mass = 0;
        for (size_t j = 0; j < q; j++) {
            mass += source[node * q + j];
        }
        self->residual[self->group_of[node]] += mass;
    }
    for (size_t g = 0; g < self->count; g++) {
        groups[g].pocket_mass = 0;
        groups[groups[g].pocket].pocket_mass += self->residual[g];
    }
    for (size_t g = 0; g < self->count; g++) {
        const struct group *first = &groups[groups[g].pocket];
        self->residual[g] -= first->pocket_mass * (groups[g].nodes / first->pocket_nodes);
    }
}

/* The mass that leaves each group in a step. */
static void find_outflow(const struct darcy *self, const double *density, double *outflow) {
    memset(outflow, 0, self->count * sizeof *outflow);
    for (const struct throat *at = self->throats; at < self->throats + self->throat_count; at++) {
        const double flow = at->conductance * (density[at->group[0]] - density[at->group[1]]);
        outflow[at->group[0]] += flow;
        outflow[at->group[1]] -= flow;
    }
}

/* Divides the residual by the diagonal, into `image`, and returns the product of the two. */
static double precondition(const struct darcy *self) {
    for (size_t g = 0; g < self->count; g++) {
        const double diagonal = self->groups[g].conductance;
        self->image[g] = diagonal > 0 ? self->residual[g] / diagonal : 0;
    }
    return vector_dot(self->count, self->residual, self->image);
}

/* Conjugate gradients. Without rounding they would end within one iteration for each group. */
void darcy_solve(const struct darcy *darcy, const double *source) {
    const size_t count = darcy->count;
    gather_mass(darcy, source);
    memset(darcy->density, 0, count * sizeof *darcy->density);
    double squares = precondition(darcy);
    memcpy(darcy->direction, darcy->image, count * sizeof *darcy->image);
    const double goal = REDUCTION * REDUCTION * squares;
    for (size_t i = 0; i < 2 * count && squares > goal; i++) {
        find_outflow(darcy, darcy->direction, darcy->image);
        const double length = squares / vector_dot(count, darcy->direction, darcy->image);
        vector_add(count, length, darcy->direction, darcy->density);
        vector_add(count, -length, darcy->image, darcy->residual);
        const double before = squares;
        squares = precondition(darcy);
        vector_scale(count, squares / before, darcy->direction);
        vector_add(count, 1, darcy->image, darcy->direction);
    }
}

void darcy_add_state(const struct darcy *darcy, double *x) {
    const struct lattice *lattice = &darcy->sector->model->lattice;
    for (size_t node = 0; node < darcy->sector->nodes; node++) {
        short_add(lattice->q, darcy->density[darcy->group_of[node]], lattice->w,
                  x + node * (size_t)lattice->q);
    }
}

/* Fluxes are read off a step that has been taken: what comes back along a link, from a neighbour
 * or from a closure, is the opposite population of the new state. */
#include "operator/model.h"
#include "operator/step.h"

#include <lbeig/fluxes.h>
#include <math.h>
#include <string.h>

/* ---- The control volumes of a node, as lbeig/fluxes.h defines them ---- */

static inline bool is_parallel(const int c[3]) {
    return dot_int(c, c) <= 1;
}

/* The fraction at which a wall cuts the link from the node along one axis, or else `uncut`. */
static double reach(const struct lattice *lattice, const lbeig_flux_node *node, int axis, int sign,
                    double uncut) {
    int c[3] = {0};
    c[axis] = sign;
    const double xi = node->links[lattice_direction(lattice, c)].xi;
    return xi > 0 ? xi : uncut;
}

static void measure_box(const struct lattice *lattice, lbeig_flux_node *node) {
    double width[3] = {1, 1, 1};
    for (int axis = 0; axis < lattice->dimension; axis++) {
        width[axis] = reach(lattice, node, axis, -1, 0.5) + reach(lattice, node, axis, 1, 0.5);
    }
    node->parallel.volume = width[0] * width[1] * width[2];
    for (int j = 0; j < lattice->q; j++) {
        lbeig_flux_link *link = &node->links[j];
        if (dot_int(link->c, link->c) == 1) {
            link->edge = node->parallel.volume / fabs(dot_mixed(link->c, width));
            node->parallel.wall += link->xi > 0 ? link->edge : 0;
        }
    }
}

/* Each diagonal has a quarter of the diamond: the triangle x + y < 1, cut to x < a and y < b. */
static void add_quarter(const struct lattice *lattice, lbeig_flux_link *link,
                        lbeig_flux_node *node) {
    const double a = reach(lattice, node, 0, link->c[0], 1);
    const double b = reach(lattice, node, 1, link->c[1], 1);
    const double overhang = fmax(a + b - 1, 0); /* of the rectangle's corner, past the triangle */
    link->edge = M_SQRT2 * overhang;
    node->cross.volume += a * b - overhang * overhang / 2;
    node->cross.wall += (a - overhang) + (b - overhang);
}

static void measure_diamond(const struct model *model, lbeig_flux_node *node) {
    const struct lattice *lattice = &model->lattice;
    const bool is_defined = lattice->dimension == 2 && !model->domain.level && !model->domain.mask;
    if (!is_defined) {
        node->cross.volume = NAN;
        node->cross.wall = NAN;
    }
    for (int j = 0; j < lattice->q; j++) {
        if (is_parallel(lattice->c[j])) {
            continue;
        }
        if (is_defined) {
            add_quarter(lattice, &node->links[j], node);
        } else {
            node->links[j].edge = NAN;
        }
    }
}

/* Describes the fluid node x: its position, volumes and links. What depends on a state is 0. */
static void volumes_describe(const struct model *model, const int x[3], lbeig_flux_node *node) {
    const struct lattice *lattice = &model->lattice;
    const struct domain *domain = &model->domain;
    memset(node, 0, offsetof(lbeig_flux_node, links));
    for (int axis = 0; axis < 3; axis++) {
        node->position[axis] = domain->origin[axis] + x[axis];
    }
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        node->links[j] = (lbeig_flux_link){
            .c = {c[0], c[1], c[2]},
            .weight = lattice->w[j],
            .xi = domain_has_node(domain, x, c, 1) ? 0 : domain_cut(domain, x, c).xi};
    }
    measure_box(lattice, node);
    measure_diamond(model, node);
}

/* ---- The fluxes ---- */

enum {
    SUM_PLAIN,
    SUM_WEIGHTED,
    SUM_SPLIT,
    SUM_COUNT
};

/* A node, and what its populations count for in each sum of the mass. */
struct flux_site {
    int x[3];
    double share[SUM_COUNT][2]; /* of the cross and of the parallel ones */
};

struct lbeig_fluxes {
    struct model *model;
    struct sector sector;
    struct linop step;
    struct arena arena;
    struct flux_site *sites; /* [nodes] */
    double *before, *after;  /* [nodes][q] the states on either side of the last step */
    double *trial;           /* [nodes][q] */
    lbeig_balance balance;
};

static lbeig_mass *mass_of(lbeig_fluxes *self, int sum) {
    lbeig_balance *balance = &self->balance;
    return (lbeig_mass *[]){&balance->plain, &balance->weighted, &balance->split}[sum];
}

/* What unknown i counts for. */
static double share_of(const lbeig_fluxes *self, int sum, size_t i) {
    const struct lattice *lattice = &self->model->lattice;
    const size_t q = (size_t)lattice->q;
    return self->sites[i / q].share[sum][is_parallel(lattice->c[i % q])];
}

static void list_sites(lbeig_fluxes *self) {
    const struct sector *sector = &self->sector;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        lbeig_flux_node node;
        volumes_describe(self->model, at.x, &node);
        const double box = node.parallel.volume;
        const double diamond = node.cross.volume;
        self->sites[at.node] = (struct flux_site){
            .x = {at.x[0], at.x[1], at.x[2]},
            .share = {[SUM_PLAIN] = {1, 1},
                      [SUM_WEIGHTED] = {box, box},
                      [SUM_SPLIT] = {diamond / 2, isnan(diamond) ? NAN : box}},
        };
    }
}

/* A sum m.f changes by (A^T m - m).f, which is largest for f_j = +-w_j. */
static lbeig_status find_leak(lbeig_fluxes *self, int sum, lbeig_error *error) {
    const struct model *model = self->model;
    const size_t order = self->sector.order;
    for (size_t i = 0; i < order; i++) {
        self->before[i] = share_of(self, sum, i);
    }
    const struct linop adjoint = linop_adjoint(&self->step);
    TRY(linop_apply(&adjoint, self->before, self->trial, error));
    double leak = 0;
    for (size_t i = 0; i < order; i++) {
        const double weight = model->lattice.w[i % (size_t)model->lattice.q];
        leak += weight * fabs(self->trial[i] - self->before[i]);
    }
    memset(self->before, 0, order * sizeof *self->before);
    mass_of(self, sum)->leak = leak / fmax((double)model->wall_links, 1);
    return LBEIG_OK;
}

static void add_up(lbeig_fluxes *self) {
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        double total = 0;
        double change = 0;
        for (size_t i = 0; i < self->sector.order; i++) {
            const double share = share_of(self, sum, i);
            total += share * self->before[i];
            change += share * (self->after[i] - self->before[i]);
        }
        mass_of(self, sum)->total = total;
        mass_of(self, sum)->change = change;
    }
}

static lbeig_status build(lbeig_fluxes *self, const lbeig_problem *problem, lbeig_error *error) {
    TRY(model_create_plain(problem, &self->model, error));
    const struct model *model = self->model;
    TRY(model_require_fluid(model, "the balance of fluxes", error));
    if (!model->collision.has_usual_weights || model->collision.tap_count > 0 ||
        lattice_direction(&model->lattice, (int[3]){1}) < 0) {
        return REFUSE(
            error, "scheme",
            "the balance of fluxes needs the velocities and the weights of a built-in lattice");
    }
    /* Three states here, the caller's, and those of the step. */
    const double node_bytes = 7. * model->lattice.q * sizeof(double) + sizeof(struct flux_site);
    TRY(memory_check(node_bytes * (double)model->domain.cells, domain_size_setting(&model->domain),
                     "the fluxes", error));
    TRY(sector_init(&self->sector, model, NULL, error));
    TRY(step_create(&self->sector, NULL, &self->step, error));
    self->sites = arena_allocate(&self->arena, self->sector.nodes, sizeof *self->sites);
    self->before = arena_allocate(&self->arena, self->sector.order, sizeof *self->before);
    self->after = arena_allocate(&self->arena, self->sector.order, sizeof *self->after);
    self->trial = arena_allocate(&self->arena, self->sector.order, sizeof *self->trial);
    TRY(arena_status(&self->arena, error));
    self->balance = (lbeig_balance){.lattice = model->lattice.name,
                                    .dimension = model->lattice.dimension,
                                    .q = model->lattice.q,
                                    .nodes = self->sector.nodes,
                                    .wall_links = model->wall_links,
                                    .fallback_links = model->fallback_links};
    list_sites(self);
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        TRY(find_leak(self, sum, error));
    }
    add_up(self);
    return LBEIG_OK;
}

lbeig_status lbeig_fluxes_create(const lbeig_problem *problem, lbeig_fluxes **fluxes,
                                 lbeig_error *error) {
    REQUIRE(error, fluxes);
    *fluxes = allocate(1, sizeof **fluxes);
    TRY_ALLOCATED(*fluxes, error);
    TRY_OR_UNDO(build(*fluxes, problem, error), (lbeig_fluxes_destroy(*fluxes), *fluxes = NULL));
    return LBEIG_OK;
}

lbeig_status lbeig_fluxes_step(lbeig_fluxes *fluxes, double *state, lbeig_error *error) {
    REQUIRE(error, fluxes);
    REQUIRE(error, state);
    const size_t order = fluxes->sector.order;
    TRY(linop_apply(&fluxes->step, state, fluxes->trial, error));
    for (size_t i = 0; i < order; i++) {
        if (!isfinite(state[i]) || !isfinite(fluxes->trial[i])) {
            return REFUSE(error, NULL, "the state is not finite, or overflows in this step");
        }
    }
    memcpy(fluxes->before, state, order * sizeof *state);
    memcpy(fluxes->after, fluxes->trial, order * sizeof *state);
    memcpy(state, fluxes->trial, order * sizeof *state);
    add_up(fluxes);
    return LBEIG_OK;
}

const lbeig_balance *lbeig_fluxes_balance(const lbeig_fluxes *fluxes) {
    return fluxes ? &fluxes->balance : NULL;
}

/* Enters direction j of a node whose populations went from f to `next`. */
static void read_link(const struct model *model, const double *f, const double *next, int j,
                      lbeig_flux_node *node) {
    const double leaving =
        short_dot(model->lattice.q, model->collision.matrix + j * model->lattice.q, f);
    const double returning = next[model->lattice.opposite[j]];
    lbeig_flux_link *link = &node->links[j];
    const double speed = sqrt(dot_int(link->c, link->c));
    lbeig_flux_family *family = is_parallel(link->c) ? &node->parallel : &node->cross;
    const double defect = is_parallel(link->c) ? leaving - f[j] : 0;
    link->psi = speed * (leaving - returning);
    family->density += f[j];
    node->delta_rho += defect;
    for (int axis = 0; axis < 3; axis++) {
        link->zeta[axis] += speed * link->c[axis] * (leaving + returning);
        family->momentum[axis] += link->c[axis] * f[j];
        node->delta_q[axis] += link->c[axis] * defect;
    }
}

bool lbeig_fluxes_node(const lbeig_fluxes *fluxes, size_t index, lbeig_flux_node *node) {
    if (!fluxes || !node || index >= fluxes->sector.nodes) {
        return false;
    }
    const struct model *model = fluxes->model;
    const size_t first = index * (size_t)model->lattice.q;
    volumes_describe(model, fluxes->sites[index].x, node);
    for (int j = 0; j < model->lattice.q; j++) {
        read_link(model, &fluxes->before[first], &fluxes->after[first], j, node);
    }
    return true;
}

void lbeig_fluxes_destroy(lbeig_fluxes *fluxes) {
    if (fluxes) {
        linop_release(&fluxes->step);
        sector_release(&fluxes->sector);
        model_destroy(fluxes->model);
        arena_release(&fluxes->arena);
        free(fluxes);
    }
}

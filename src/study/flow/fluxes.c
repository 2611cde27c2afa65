/* Fluxes are read off a step that has been taken: what comes back along a link, from a neighbour
 * or from a closure, is the opposite population of the new state. */
#include "operator/step.h"
#include "study/flow/volumes.h"

#include <math.h>
#include <string.h>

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
    if (!*fluxes) {
        return OUT_OF_MEMORY(error);
    }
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

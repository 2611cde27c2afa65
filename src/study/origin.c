
#include "base/memory.h"
#include "base/vector.h"
#include "eigen/conditioning.h"
#include "study/kind.h"
#include "study/neutral.h"

#include <math.h>
#include <string.h>

/* A mode is resolved if its waves are over 8 nodes long, and it changes by less in a step than
 * sound of that length does. */
#define RESOLVED_ROUGHNESS 0.3
#define RESOLVED_CHANGE 0.5

/* The velocity of one that grows must also have a gradient whose waves are over 10 nodes long. */
#define RESOLVED_GRADIENT 0.2

/* The production of a physical mode's energy exceeds its growth, since viscosity dissipates some.
 * Asking for only this share of the growth leaves room for the error of differences on a grid. */
#define LEAST_PRODUCTION 0.5

/* A budget closes within this share. A resolved mode of the flow misses by about a tenth. */
#define BUDGET_TOLERANCE 0.25

/* Past this error bound, z lacks even two digits. */
#define LARGEST_USEFUL_BOUND 0.01

/* The energy budget of a mode of a flow U, as the Navier-Stokes equations have it.
 *
 * For each component u_i of the mode's velocity, summed over the fluid, they give
 *
 *     growth |u_i|^2 = -Re conj(u_i) (u . grad) U_i     production by the flow's shear
 *                      -Re conj(u_i) d_i p              work of the pressure
 *                      -nu |grad u_i|^2                 dissipation
 *                      -U . n |u_i|^2 / 2               outflow, through open sides
 *
 * The sum over i is the equation of Reynolds and Orr. It is not enough. Streaks hold nearly all the
 * energy of their mode and balance it, even if a fault of the scheme feeds the rolls that make
 * them. Only the rolls' own components show that. */

/* A surplus is what the equations supply less what the mode spends, on dissipation, outflow and
 * growth, as a share of what it spends. It is 0 in the continuum. */
struct budget {
    double production;    /* the growth per step that it alone would give */
    double surplus;       /* of the whole velocity */
    double least_surplus; /* of any component */
    double roughness;     /* of the velocity's gradient: 1 - cos k for a wave */
};

/* Bounce-back takes no notice of how near a wall is, so a node's velocity need not vanish with xi.
 */
#define LEAST_XI 0.1

/* A component with less than this share of the energy is the eigensolver's error. */
#define LEAST_ENERGY_SHARE 1e-14

/* Sums over the fluid for one component u, in the units of `moments`. */
struct terms {
    double energy, production, work, outflow;
    double gradient, wall_gradient; /* |grad u|^2 between nodes, and between nodes and walls */
    double curvature;               /* the squares of its second differences */
};

/* The pressure over c_s^2, and the velocity over c_s. */
typedef double complex moments[4];

struct survey {
    const struct mode_shape *shape;
    const struct model *model;
    moments *field; /* [cells] of the sector, those of other processes included */
};

/* What the bulk viscosity adds to the pressure, over c_s^2: the trace of the stress that is out of
 * equilibrium, half-way through its relaxation. */
static double complex bulk_pressure(const struct survey *self, const struct walk *at) {
    const struct lattice *lattice = &self->model->lattice;
    double flow[3];
    model_velocity_at(self->model, at->x, flow);
    double complex trace = 0;
    for (int j = 0; j < lattice->q; j++) {
        double weight = 0; /* |c - U|^2 - d c_s^2, which sums to 0 in any equilibrium near U */
        for (int axis = 0; axis < lattice->dimension; axis++) {
            const double peculiar = lattice->c[j][axis] - flow[axis];
            weight += peculiar * peculiar - lattice->cs2;
        }
        trace +=
            weight * eigenpair_entry(self->shape->pair, at->node * (size_t)lattice->q + (size_t)j);
    }
    return (1 - self->model->collision.rates.s_e / 2) * trace / (lattice->dimension * lattice->cs2);
}

/* The moments at a fluid node anywhere in the domain. */
static void moments_at(const struct survey *self, const int x[3], moments value) {
    const struct sector *sector = self->shape->sector;
    int y[3] = {x[0], x[1], x[2]};
    int signs[4] = {1, 1, 1, 1};
    int parity = 1;
    for (int axis = 0; axis < 3; axis++) {
        if (y[axis] >= sector->size[axis]) {
            parity *= sector_reflect(sector, axis, y, &(int){0});
            signs[1 + axis] = -1;
        }
    }
    for (int i = 0; i < 4; i++) {
        value[i] = parity * signs[i] * self->field[box_cell(sector->size, y)][i];
    }
}

/* Along an unbounded axis the mode is a wave, whose derivative is exact. */
static void add_wave(const struct survey *self, const moments here, int axis,
                     struct terms terms[3]) {
    const double k = self->shape->wave ? self->shape->wave[axis] : 0;
    terms[axis].work -= creal(conj(here[1 + axis]) * I * k * here[0]);
    for (int i = 0; i < 3; i++) {
        terms[i].gradient += k * k * squared_modulus(here[1 + i]);
    }
}

/* A node has half of each link to another, which makes the differences central. */
static void add_link(const moments here, const moments there, int axis, int step,
                     struct terms terms[3]) {
    terms[axis].work -= step * creal(conj(here[1 + axis]) * (there[0] - here[0])) / 2;
    for (int i = 0; i < 3; i++) {
        terms[i].gradient += squared_modulus(there[1 + i] - here[1 + i]) / 2;
    }
}

/* A component that the side holds falls to 0 within the fraction xi of the link. The flow carries
 * any other across the side. */
static void add_cut_link(const struct survey *self, const int x[3], const moments here, int axis,
                         int step, struct terms terms[3]) {
    int c[3] = {0};
    c[axis] = step;
    const struct cut cut = domain_cut(&self->model->domain, x, c);
    const enum hold hold = boundary_hold(&self->model->boundary, cut.side);
    double flow[3];
    model_velocity_at(self->model, x, flow);
    for (int i = 0; i < 3; i++) {
        const double energy = squared_modulus(here[1 + i]);
        if (hold == HOLDS_VELOCITY || (hold == HOLDS_NORMAL_VELOCITY && i == axis)) {
            terms[i].wall_gradient += energy / fmax(cut.xi, LEAST_XI);
        } else {
            terms[i].outflow += step * flow[axis] * energy / 2;
        }
    }
}

/* The flow is differentiated by the neighbours that the node has. */
static void add_axis(const struct survey *self, const int x[3], const moments here, int axis,
                     struct terms terms[3]) {
    double flow[2][3];
    moments there[2];
    int span = 0;
    for (int end = 0; end < 2; end++) {
        const int step = 2 * end - 1;
        int y[3] = {x[0], x[1], x[2]};
        y[axis] += step;
        const bool has_node = domain_locate(&self->model->domain, y);
        model_velocity_at(self->model, has_node ? y : x, flow[end]);
        span += has_node;
        if (has_node) {
            moments_at(self, y, there[end]);
            add_link(here, there[end], axis, step, terms);
        } else {
            add_cut_link(self, x, here, axis, step, terms);
        }
    }
    for (int i = 0; i < 3 && span == 2; i++) {
        terms[i].curvature += squared_modulus(there[0][1 + i] - 2 * here[1 + i] + there[1][1 + i]);
    }
    for (int i = 0; i < 3 && span > 0; i++) {
        const double shear = (flow[1][i] - flow[0][i]) / span;
        terms[i].production -= shear * creal(conj(here[1 + i]) * here[1 + axis]);
    }
}

static void add_terms(struct terms *sum, double share, const struct terms *more) {
    sum->energy += share * more->energy;
    sum->production += share * more->production;
    sum->work += share * more->work;
    sum->outflow += share * more->outflow;
    sum->gradient += share * more->gradient;
    sum->wall_gradient += share * more->wall_gradient;
    sum->curvature += share * more->curvature;
}

static void add_node(const struct survey *self, const struct walk *at, struct terms sums[3]) {
    const double complex *here = self->field[at->cell];
    struct terms terms[3] = {{0}};
    double share = 1; /* A node on a mirror is shared with the image. */
    for (int axis = 0; axis < 3 && axis < self->model->lattice.dimension; axis++) {
        share *= sector_on_mirror(self->shape->sector, at->x, axis) ? 0.5 : 1;
        terms[axis].energy = squared_modulus(here[1 + axis]);
        if (axis_is_unbounded(self->model, axis)) {
            add_wave(self, here, axis, terms);
        } else {
            add_axis(self, at->x, here, axis, terms);
        }
    }
    for (int i = 0; i < 3; i++) {
        add_terms(&sums[i], share, &terms[i]);
    }
}

static lbeig_status add_up(const struct survey *self, struct terms sums[3], lbeig_error *error) {
    const struct sector *sector = self->shape->sector;
    const struct domain *domain = &self->model->domain;
    const struct lbeig_team *team = self->model->team;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        memcpy(self->field[at.cell], self->shape->field[at.node].value, sizeof(moments));
        self->field[at.cell][0] += bulk_pressure(self, &at);
    }
    TRY(team_sum(team, (double *)self->field, sector->cells * sizeof(moments) / sizeof(double),
                 error));
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (cell_is_fluid(domain->cell[box_cell(domain->size, at.x)])) {
            add_node(self, &at, sums);
        }
    }
    return team_sum(team, (double *)sums, 3 * sizeof *sums / sizeof(double), error);
}

static double surplus_of(const struct survey *self, const struct terms *terms) {
    const double viscosity = self->model->collision.viscosity;
    const double supplied = terms->production + self->model->lattice.sound_speed * terms->work;
    const double spent = viscosity * (terms->gradient + terms->wall_gradient) + terms->outflow +
                         creal(mode_exponent(self->shape)) * terms->energy;
    return supplied / spent - 1;
}

/* For a mode that grows. Collective under a team. */
static lbeig_status budget_find(const struct mode_shape *shape, struct budget *budget,
                                lbeig_error *error) {
    const struct survey self = {shape, shape->sector->model,
                                allocate(shape->sector->cells, sizeof(moments))};
    struct terms components[3] = {{0}};
    const lbeig_status status =
        self.field ? add_up(&self, components, error) : OUT_OF_MEMORY(error);
    free(self.field);
    TRY(status);
    struct terms whole = {0};
    for (int i = 0; i < 3; i++) {
        add_terms(&whole, 1, &components[i]);
    }
    *budget = (struct budget){whole.production / whole.energy, surplus_of(&self, &whole), INFINITY,
                              whole.curvature / (2 * whole.gradient)};
    for (int i = 0; i < 3; i++) {
        if (components[i].energy > LEAST_ENERGY_SHARE * whole.energy) {
            budget->least_surplus = fmin(budget->least_surplus, surplus_of(&self, &components[i]));
        }
    }
    return LBEIG_OK;
}

/* ---- The origin ---- */

const char *lbeig_origin_name(lbeig_origin origin) {
    static const char *const names[] = {"", "physical", "numerical", "unresolved"};
    return (unsigned)origin <= LBEIG_UNRESOLVED ? names[origin] : "";
}

bool eigenvalue_is_lost(const struct eigenpair *pair) {
    const double margin = fmax(fabs(cabs(pair->z) - 1), NEUTRAL_BAND);
    return pair->condition >= ILL_CONDITIONED &&
           pair->error_bound > fmin(margin, LARGEST_USEFUL_BOUND);
}

/* A false mode of an inviscid flow can balance its energy, but has a critical layer as thin as the
 * grid, which shows in its gradient. A surplus in one component alone is no sign of a false mode:
 * it is what a coarse grid damps too much. */
static lbeig_origin origin_by_budget(const struct mode_shape *shape, const struct budget *budget) {
    if (!(budget->production >= LEAST_PRODUCTION * creal(mode_exponent(shape)))) {
        return LBEIG_NUMERICAL;
    }
    const bool is_resolved =
        shape->roughness <= RESOLVED_ROUGHNESS && budget->roughness <= RESOLVED_GRADIENT;
    const bool closes =
        fabs(budget->surplus) <= BUDGET_TOLERANCE && budget->least_surplus >= -BUDGET_TOLERANCE;
    return is_resolved && closes ? LBEIG_PHYSICAL : LBEIG_UNRESOLVED;
}

/* Of a mode that draws no energy from a flow. */
static lbeig_origin origin_unfed(const struct mode_shape *shape, bool grows) {
    const bool is_fluid = shape->nature == LBEIG_KIND_SHEAR ||
                          shape->nature == LBEIG_KIND_ACOUSTIC ||
                          shape->nature == LBEIG_KIND_MACROSCOPIC;
    if (!is_fluid || shape->roughness > RESOLVED_ROUGHNESS) {
        return LBEIG_NUMERICAL;
    }
    if (!grows) {
        return LBEIG_PHYSICAL;
    }
    /* Only the user knows what the equations of a scheme file are meant to be. */
    return shape->nature == LBEIG_KIND_MACROSCOPIC ? LBEIG_ORIGIN_NONE : LBEIG_NUMERICAL;
}

lbeig_status mode_origin(const struct mode_shape *shape, lbeig_origin *origin, lbeig_error *error) {
    const double complex exponent = mode_exponent(shape);
    const bool grows = creal(exponent) > neutral_band(shape->sector->model).width;
    if (shape->nature == LBEIG_KIND_CONSERVED) {
        *origin = LBEIG_PHYSICAL;
    } else if (cabs(exponent) > RESOLVED_CHANGE) {
        *origin = LBEIG_NUMERICAL;
    } else if (grows && shape->nature == LBEIG_KIND_SHEAR && model_period(shape->sector->model)) {
        /* One moment of an orbit has no budget to go by. */
        *origin = shape->roughness > RESOLVED_ROUGHNESS ? LBEIG_NUMERICAL : LBEIG_UNRESOLVED;
    } else if (grows && shape->nature == LBEIG_KIND_SHEAR && shape->sector->model->base) {
        struct budget budget;
        TRY(budget_find(shape, &budget, error));
        *origin = origin_by_budget(shape, &budget);
    } else {
        *origin = origin_unfed(shape, grows);
    }
    if (*origin == LBEIG_PHYSICAL && eigenvalue_is_lost(shape->pair)) {
        *origin = LBEIG_UNRESOLVED;
    }
    return LBEIG_OK;
}

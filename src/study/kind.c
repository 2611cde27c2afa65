#include "study/kind.h"

#include "base/memory.h"
#include "study/neutral.h"

#include <math.h>

/* The distance of every cell from a wall or a corner that the domain does not have. */
#define FAR 1e9

/* A node at a flat wall lacks one neighbour along the axes; one in a
 * corner lacks two, or only a diagonal one if the corner juts into the fluid. A scheme may have
 * several links to a neighbour, or none, and longer ones. */
static bool touches(const struct model *model, const int x[3], lbeig_kind feature) {
    const struct lattice *lattice = &model->lattice;
    if (model->domain.cell[box_cell(model->domain.size, x)] != CELL_EDGE) {
        return false;
    }
    bool is_cut = false;
    bool lacks_neighbour = false;
    for (int j = 0; j < lattice->q; j++) {
        const int *c = lattice->c[j];
        if (!domain_has_node(&model->domain, x, c, 1)) {
            is_cut = true;
            lacks_neighbour = lacks_neighbour || dot_int(c, c) <= lattice->dimension;
        }
    }
    if (feature == LBEIG_KIND_WALL) {
        return is_cut;
    }
    int lacking_along_axes = 0;
    for (int side = 0; side < 2 * lattice->dimension; side++) {
        int along[3] = {0};
        along[side / 2] = side % 2 ? 1 : -1;
        lacking_along_axes += !domain_has_node(&model->domain, x, along, 1);
    }
    return lacks_neighbour && !model->domain.curved && lacking_along_axes != 1;
}

/* A pass forwards and one backwards reach every cell by its shortest path. */
void measure_distances(const struct sector *sector, lbeig_kind feature, double *distance) {
    const int *size = sector->size;
    const ptrdiff_t stride[3] = {1, size[0], (ptrdiff_t)size[0] * size[1]};
    for (int way = 1; way >= -1; way -= 2) {
        int x[3] = {0}; /* counted from where the pass begins */
        for (size_t i = 0; i < sector->cells; i++, box_next(size, x)) {
            double *here = &distance[way > 0 ? i : sector->cells - 1 - i];
            if (way > 0) {
                *here = touches(sector->model, x, feature) ? 0 : FAR;
            }
            for (int axis = 0; axis < 3; axis++) {
                if (x[axis] > 0 && here[-way * stride[axis]] + 1 < *here) {
                    *here = here[-way * stride[axis]] + 1;
                }
            }
        }
    }
}

lbeig_status largest_pore_radius(const struct sector *sector, double *radius, lbeig_error *error) {
    SCOPED(free_at) double *distance = allocate(sector->cells, sizeof *distance);
    TRY_ALLOCATED(distance, error);
    measure_distances(sector, LBEIG_KIND_WALL, distance);
    *radius = 1;
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        *radius = fmax(*radius, 1 + distance[at.cell]);
    }
    return LBEIG_OK;
}

/* Roughness is 1 - cos k for a wave: 0 if it is uniform, 2 if it alternates. */
#define UNIFORM_ROUGHNESS 1e-12
#define STAGGERED_ROUGHNESS (1.5 + 1e-6) /* a wave of three nodes is smooth, however rounded */

/* A mode is conserved if z is 1 to rounding. A uniform one may be off by a solver's error. */
#define CONSERVED_GAP 1e-13
#define UNIFORM_CONSERVED_GAP 1e-6

/* Sound has half its energy in the density, and a Stokes mode a share of order nu^2 k^2. */
#define ACOUSTIC_DENSITY_SHARE 0.25

/* A mode is kinetic with less than this share of its energy in the density and the flow. Shear on a
 * coarse grid carries much of it in the stress, and is still shear. */
#define LEAST_FLUID_SHARE 0.5
#define LEAST_SHEAR_SHARE 0.1

/* Walls overdamp sound in a slender or a porous domain. It then has little density and much curl,
 * but this share of its flow, or more, runs along the gradient of its density. A divergence-free
 * flow is orthogonal to every gradient. */
#define POTENTIAL_SHARE 0.15

/* Where the only node with all its neighbours lies on a mirror, divergence and curl both vanish. */
#define ROUNDING_SHARE 1e-9

/* Flow that alternates along different axes in different components is rough along none. But it
 * changes sign at every step: its z lies within this slope of the negative real axis. */
#define ALTERNATING_SLOPE 0.1

/* The mean distance of the energy over that of the nodes, below which a mode is bound. */
#define BOUND_TO_WALL 0.4
#define BOUND_TO_CORNER 0.25

struct analysis {
    const struct sector *sector;
    const double *wave;
    struct node_moments *field; /* [nodes] */
    double *distance;           /* [cells] */
    union {
        struct {
            double energy, density, flow;
            double differences[3], sums[3]; /* between neighbours along each axis */
            double divergence, curl;
            double slope, work[2]; /* |grad rho|^2, and re and im of conj(u / c_s) . grad rho */
        };
        double totals[14]; /* the same, to be summed over a team */
    };
};

const char *lbeig_kind_name(lbeig_kind kind) {
    static const char *const names[] = {"",      "conserved", "acoustic",
                                        "shear", "staggered", "kinetic",
                                        "wall",  "corner",    "macroscopic"};
    return (unsigned)kind <= LBEIG_KIND_MACROSCOPIC ? names[kind] : "";
}

static void take_moments(struct analysis *self, const struct eigenpair *pair) {
    const struct model *model = self->sector->model;
    const struct lattice *lattice = &model->lattice;
    for (struct walk at = sector_walk(self->sector); at.is_valid;
         sector_advance(self->sector, &at)) {
        struct node_moments here = {0};
        if (model->domain.cell[box_cell(model->domain.size, at.x)] == CELL_DELAY) {
            continue;
        }
        for (int j = 0; j < lattice->q; j++) {
            const double complex f =
                eigenpair_entry(pair, at.node * (size_t)lattice->q + (size_t)j);
            here.energy += squared_modulus(f) / lattice->w[j];
            here.value[0] += f;
            for (int axis = 0; axis < 3; axis++) {
                here.value[1 + axis] += lattice->c[j][axis] * f;
            }
        }
        double flow[3];
        model_velocity_at(model, at.x, flow);
        for (int axis = 0; axis < 3; axis++) {
            here.value[1 + axis] =
                (here.value[1 + axis] - flow[axis] * here.value[0]) * (1 / lattice->sound_speed);
        }
        self->field[at.node] = here;
        self->energy += here.energy;
        self->density += squared_modulus(here.value[0]);
        self->flow += squared_modulus(here.value[1]) + squared_modulus(here.value[2]) +
                      squared_modulus(here.value[3]);
    }
}

/* Any other scheme has no density and flow. A node's populations are split into the equilibrium of
 * their conserved moments and the rest. `density` sums the energy of the first part, and each entry
 * of `strengths` that of one moment. Returns the energy of both parts. */
static double split_node(struct analysis *self, const struct eigenpair *pair, size_t node,
                         double complex *conserved, double *strengths) {
    const struct lattice *lattice = &self->sector->model->lattice;
    const size_t first = node * (size_t)lattice->q;
    for (int m = 0; m < lattice->conserved; m++) {
        conserved[m] = 0;
        for (int j = 0; j < lattice->q; j++) {
            conserved[m] += lattice->invariant[m][j] * eigenpair_entry(pair, first + (size_t)j);
        }
    }
    double energy = 0;
    for (int j = 0; j < lattice->q; j++) {
        double complex carried = 0;
        for (int m = 0; m < lattice->conserved; m++) {
            carried += lattice->carrier[m][j] * conserved[m];
            strengths[m] += squared_modulus(lattice->carrier[m][j] * conserved[m]) / lattice->w[j];
        }
        const double complex rest = eigenpair_entry(pair, first + (size_t)j) - carried;
        self->density += squared_modulus(carried) / lattice->w[j];
        energy += (squared_modulus(carried) + squared_modulus(rest)) / lattice->w[j];
    }
    return energy;
}

/* The strongest conserved moment stands for the mode's shape. */
static lbeig_status take_scheme_moments(struct analysis *self, const struct eigenpair *pair,
                                        lbeig_error *error) {
    const struct lattice *lattice = &self->sector->model->lattice;
    double complex conserved[MAX_CONSERVED];
    double strengths[MAX_CONSERVED] = {0};
    for (size_t node = 0; node < self->sector->nodes; node++) {
        self->field[node].energy = split_node(self, pair, node, conserved, strengths);
        self->energy += self->field[node].energy;
    }
    TRY(team_sum(self->sector->model->team, strengths, MAX_CONSERVED, error));
    int strongest = 0;
    for (int m = 0; m < lattice->conserved; m++) {
        strongest = strengths[m] > strengths[strongest] ? m : strongest;
    }
    for (size_t i = 0; i < self->sector->order; i++) {
        const size_t q = (size_t)lattice->q;
        self->field[i / q].value[0] +=
            lattice->invariant[strongest][i % q] * eigenpair_entry(pair, i);
    }
    return LBEIG_OK;
}

/* The moments one step along an axis; NULL at a wall, or at another process's node. Those that a
 * mirror or the wave changes are written to `image`. */
static inline const double complex *neighbour(const struct analysis *self, const int x[3], int axis,
                                              int step, double complex image[4]) {
    const struct sector *sector = self->sector;
    int y[3] = {x[0] + step * (axis == 0), x[1] + step * (axis == 1), x[2] + step * (axis == 2)};
    const bool is_inside = y[axis] >= 0 && y[axis] < sector->size[axis];
    if ((!is_inside || sector->model->base) && !domain_locate(&sector->model->domain, y)) {
        return NULL;
    }
    const bool is_mirrored = y[axis] >= sector->size[axis];
    const int parity = is_mirrored ? sector_reflect(sector, axis, y, &(int){0}) : 1;
    const size_t cell = box_cell(sector->size, y);
    if (!sector_is_fluid(sector, cell)) {
        return NULL;
    }
    const double complex *kept = self->field[sector_node(sector, cell)].value;
    if (!is_mirrored && !self->wave) {
        return kept;
    }
    const double complex factor = parity * (self->wave ? cexp(I * (step * self->wave[axis])) : 1);
    for (int i = 0; i < 4; i++) {
        image[i] = (is_mirrored && i == 1 + axis ? -factor : factor) * kept[i];
    }
    return image;
}

static void add_link(struct analysis *self, const int x[3], int axis, const double complex *here,
                     const double complex *ahead) {
    const struct sector *sector = self->sector;
    for (int i = 0; i < 4; i++) {
        self->differences[axis] += squared_modulus(ahead[i] - here[i]);
        self->sums[axis] += squared_modulus(ahead[i]) + squared_modulus(here[i]);
    }
    /* This share of the link is the sector's own, and the rest is its mirror image's. */
    double share = sector->parity[axis] && x[axis] + 1 == sector->size[axis] ? 0.5 : 1;
    for (int other = 0; other < 3; other++) {
        if (sector_on_mirror(sector, x, other)) {
            share *= other == axis ? 0 : 0.5;
        }
    }
    const double complex rise = ahead[0] - here[0];
    const double complex work = conj(ahead[1 + axis] + here[1 + axis]) / 2 * rise;
    self->slope += share * squared_modulus(rise);
    self->work[0] += share * creal(work);
    self->work[1] += share * cimag(work);
}

/* Divergence and curl are taken by central differences, at nodes that have all their neighbours. */
static void add_differences(struct analysis *self, const int x[3], size_t node) {
    double complex gradient[3][3] = {{0}};
    bool is_surrounded = true;
    for (int axis = 0; axis < self->sector->model->lattice.dimension; axis++) {
        double complex images[2][4];
        const double complex *ahead = neighbour(self, x, axis, 1, images[0]);
        const double complex *behind = neighbour(self, x, axis, -1, images[1]);
        if (ahead) {
            add_link(self, x, axis, self->field[node].value, ahead);
        }
        is_surrounded = is_surrounded && ahead && behind;
        for (int i = 0; is_surrounded && i < 3; i++) {
            gradient[axis][i] = ahead[1 + i] - behind[1 + i];
        }
    }
    if (is_surrounded) {
        self->divergence += squared_modulus(gradient[0][0] + gradient[1][1] + gradient[2][2]);
        for (int a = 0; a < 3; a++) {
            self->curl += squared_modulus(gradient[a][(a + 1) % 3] - gradient[(a + 1) % 3][a]);
        }
    }
}

/* By the balance of mass, u . grad rho sums to (z - 1) |rho|^2 as well. A coarse grid inflates the
 * sum itself, and a leaking wall this other form, so the smaller is taken. */
static bool follows_gradient(const struct analysis *self, double complex z) {
    const double balance = cabs(z - 1) * self->density / self->sector->model->lattice.sound_speed;
    const double work = fmin(hypot(self->work[0], self->work[1]), balance);
    return work * work > POTENTIAL_SHARE * self->flow * self->slope;
}

static double roughness_of(const struct analysis *self) {
    double roughness = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (self->sums[axis] > 0) {
            roughness = fmax(roughness, self->differences[axis] / self->sums[axis]);
        }
    }
    return roughness;
}

/* In a flow the mass mode is the steady state itself: not uniform, but nearly all density. */
static bool is_conserved(const struct analysis *self, double complex z) {
    const struct model *model = self->sector->model;
    if ((model->base || !model->collision.is_fluid) &&
        self->density > LEAST_FLUID_SHARE * self->energy &&
        (cabs(z - 1) < neutral_band(model).width || is_drifting_mass(z, neutral_band(model)))) {
        return true;
    }
    if (model->collision.has_sources) {
        return cabs(z - 1) < CONSERVED_GAP; /* A weak source moves even a uniform mode. */
    }
    const bool is_uniform = roughness_of(self) < UNIFORM_ROUGHNESS;
    return cabs(z - 1) < (is_uniform ? UNIFORM_CONSERVED_GAP : CONSERVED_GAP);
}

static bool alternates_in_time(double complex z) {
    return fabs(cimag(z)) < -ALTERNATING_SLOPE * creal(z);
}

/* Like shear, a smooth mode may carry much of its energy in a flux. */
static lbeig_kind classify_in_scheme(const struct analysis *self, double complex z) {
    const bool is_smooth = roughness_of(self) <= STAGGERED_ROUGHNESS && !alternates_in_time(z);
    const double least = is_smooth && creal(z) > 0 ? LEAST_SHEAR_SHARE : LEAST_FLUID_SHARE;
    if (self->density < least * self->energy) {
        return LBEIG_KIND_KINETIC;
    }
    return is_smooth ? LBEIG_KIND_MACROSCOPIC : LBEIG_KIND_STAGGERED;
}

/* The kind of a mode, wherever it lives. */
static lbeig_kind classify(const struct analysis *self, double complex z) {
    if (is_conserved(self, z)) {
        return LBEIG_KIND_CONSERVED;
    }
    if (!self->sector->model->collision.is_fluid) {
        return classify_in_scheme(self, z);
    }
    const double roughness = roughness_of(self);
    const double fluid = self->density + self->flow;
    const bool is_smooth = roughness <= STAGGERED_ROUGHNESS;
    const bool is_solenoidal = self->density <= ACOUSTIC_DENSITY_SHARE * fluid &&
                               self->divergence <= self->curl + ROUNDING_SHARE * self->flow &&
                               !follows_gradient(self, z);
    const bool may_be_shear = is_smooth && is_solenoidal && creal(z) > 0;
    if (fluid < (may_be_shear ? LEAST_SHEAR_SHARE : LEAST_FLUID_SHARE) * self->energy) {
        return LBEIG_KIND_KINETIC;
    }
    if (!is_smooth || alternates_in_time(z)) {
        return LBEIG_KIND_STAGGERED;
    }
    return is_solenoidal ? LBEIG_KIND_SHEAR : LBEIG_KIND_ACOUSTIC;
}

/* The mean distance of the mode's energy from a feature, over that of the nodes. */
static lbeig_status relative_distance(const struct analysis *self, lbeig_kind feature,
                                      double *ratio, lbeig_error *error) {
    const struct sector *sector = self->sector;
    measure_distances(sector, feature, self->distance);
    /* The distances weighted by energy, the plain distances, and the nodes. */
    double sums[3] = {0, 0, (double)sector->nodes};
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        sums[0] += self->field[at.node].energy * self->distance[at.cell];
        sums[1] += self->distance[at.cell];
    }
    TRY(team_sum(sector->model->team, sums, 3, error));
    *ratio = sums[1] > 0 ? sums[0] / self->energy * sums[2] / sums[1] : 1;
    return LBEIG_OK;
}

static lbeig_status analyse(struct analysis *self, const struct eigenpair *pair, bool with_place,
                            struct mode_labels *labels, lbeig_error *error) {
    const struct sector *sector = self->sector;
    if (!sector->model->collision.is_fluid) {
        TRY(take_scheme_moments(self, pair, error));
    } else {
        take_moments(self, pair);
    }
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        if (self->field[at.node].energy > 0 || !sector->model->base) {
            add_differences(self, at.x, at.node);
        }
    }
    TRY(team_sum(sector->model->team, self->totals, sizeof self->totals / sizeof(double), error));
    const struct mode_shape shape = {
        sector, self->wave, self->field, pair, classify(self, pair->z), roughness_of(self)};
    *labels = (struct mode_labels){shape.nature, shape.nature, .origin = LBEIG_ORIGIN_NONE};
    TRY(mode_origin(&shape, &labels->origin, error));
    if (with_place) {
        TRY(mode_place(&shape, labels->place, sizeof labels->place, error));
    }
    double ratio = 1;
    if (shape.nature != LBEIG_KIND_CONSERVED) {
        TRY(relative_distance(self, LBEIG_KIND_WALL, &ratio, error));
    }
    if (ratio < BOUND_TO_WALL) {
        TRY(relative_distance(self, LBEIG_KIND_CORNER, &ratio, error));
        labels->kind = ratio < BOUND_TO_CORNER ? LBEIG_KIND_CORNER : LBEIG_KIND_WALL;
    }
    return LBEIG_OK;
}

lbeig_status mode_classify(const struct sector *sector, const double wave[3],
                           const struct eigenpair *pair, bool with_place,
                           struct mode_labels *labels, lbeig_error *error) {
    if (model_is_opaque(sector->model)) {
        *labels = (struct mode_labels){.origin = LBEIG_ORIGIN_NONE};
        return LBEIG_OK;
    }
    struct analysis self = {sector, wave, .field = allocate(sector->nodes, sizeof *self.field),
                            .distance = allocate(sector->cells, sizeof *self.distance)};
    const lbeig_status status = self.field && self.distance
                                    ? analyse(&self, pair, with_place, labels, error)
                                    : OUT_OF_MEMORY(error);
    free(self.field);
    free(self.distance);
    return status;
}

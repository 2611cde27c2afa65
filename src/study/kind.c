#include "study/kind.h"

#include "base/memory.h"
#include "study/localisation.h"

#include <math.h>

/* Roughness is 1 - cos k for a wave: 0 if it is uniform, 2 if it alternates. */
#define UNIFORM_ROUGHNESS 1e-12
#define STAGGERED_ROUGHNESS (1.5 + 1e-6) /* a wave of three nodes is smooth, however rounded */

/* Sound has half its energy in the density, and a Stokes mode a share of order nu^2 k^2. */
#define ACOUSTIC_DENSITY_SHARE 0.25

/* Other modes are kinetic with less than half their energy in the density and the flow. Shear on a
 * coarse grid carries much of it in the stress, and is still shear. */
#define LEAST_SHEAR_SHARE 0.1

/* Walls overdamp sound in a slender or a porous domain. It then has little density and much curl,
 * but this share of its flow, or more, runs along the gradient of its density. A divergence-free
 * flow is orthogonal to every gradient. */
#define POTENTIAL_SHARE 0.15

/* Where the only node with all its neighbours lies on a mirror, divergence and curl both vanish. */
#define ROUNDING_SHARE 1e-9

/* rho and sqrt(3) u, so that each one's square is an energy. */
struct macroscopic {
    double complex value[4];
};

struct survey {
    const struct sector *sector;
    const double *wave;
    struct macroscopic *field; /* [nodes] */
    union {
        struct {
            double energy, density, flow;
            double differences[3], sums[3]; /* between neighbours along each axis */
            double divergence, curl;
            double slope, work[2]; /* |grad rho|^2, and re and im of conj(sqrt(3) u) . grad rho */
        };
        double totals[14]; /* the same, to be summed over a team */
    };
};

const char *lbeig_kind_name(lbeig_kind kind) {
    static const char *const names[] = {"",          "conserved", "acoustic", "shear",
                                        "staggered", "kinetic",   "wall",     "corner"};
    return (unsigned)kind <= LBEIG_KIND_CORNER ? names[kind] : "";
}

static void survey_node(struct survey *survey, const struct eigenpair *pair, size_t node) {
    const struct model *model = survey->sector->model;
    const struct lattice *lattice = &model->lattice;
    double complex *value = survey->field[node].value;
    for (int j = 0; j < lattice->q; j++) {
        const double complex f = eigenpair_entry(pair, node * (size_t)lattice->q + (size_t)j);
        survey->energy += squared_modulus(f) / lattice->w[j];
        value[0] += f;
        for (int axis = 0; axis < lattice->dimension; axis++) {
            value[1 + axis] += (lattice->c[j][axis] - model->velocity[axis]) / SOUND_SPEED * f;
        }
    }
    survey->density += squared_modulus(value[0]);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        survey->flow += squared_modulus(value[1 + axis]);
    }
}

/* The fields one node along an axis. False at a wall, or at another process's node. */
static bool look_along(const struct survey *survey, const int x[3], int axis, int step,
                       struct macroscopic *there) {
    const struct sector *sector = survey->sector;
    int y[3] = {x[0] + step * (axis == 0), x[1] + step * (axis == 1), x[2] + step * (axis == 2)};
    if (!domain_locate(&sector->model->domain, y)) {
        return false;
    }
    int rest = 0;
    const bool is_image =
        y[0] >= sector->size[0] || y[1] >= sector->size[1] || y[2] >= sector->size[2];
    double complex factor = is_image ? sector_reflect(sector, axis, y, &rest) : 1;
    if (survey->wave) {
        factor *= cexp(I * (step * survey->wave[axis]));
    }
    const size_t cell = box_cell(sector->size, y);
    if (!sector_owns(sector, cell)) {
        return false;
    }
    const struct macroscopic *kept = &survey->field[sector_node(sector, cell)];
    for (int i = 0; i < 4; i++) {
        there->value[i] = (is_image && i == 1 + axis ? -factor : factor) * kept->value[i];
    }
    return true;
}

static void add_derivatives(struct survey *survey, double complex gradient[3][3]) {
    survey->divergence += squared_modulus(gradient[0][0] + gradient[1][1] + gradient[2][2]);
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3;
        survey->curl += squared_modulus(gradient[a][b] - gradient[b][a]);
    }
}

/* How much of the link ahead of x is the sector's own, and not its mirror image's. */
static double link_share(const struct sector *sector, const int x[3], int axis) {
    double share = sector->parity[axis] && x[axis] + 1 == sector->size[axis] ? 0.5 : 1;
    for (int other = 0; other < 3; other++) {
        if (sector_on_mirror(sector, x, other)) {
            share *= other == axis ? 0 : 0.5;
        }
    }
    return share;
}

static void add_link(struct survey *survey, const int x[3], int axis, const double complex *here,
                     const double complex *ahead) {
    for (int i = 0; i < 4; i++) {
        survey->differences[axis] += squared_modulus(ahead[i] - here[i]);
        survey->sums[axis] += squared_modulus(ahead[i]) + squared_modulus(here[i]);
    }
    const double share = link_share(survey->sector, x, axis);
    const double complex rise = ahead[0] - here[0];
    const double complex work = conj(ahead[1 + axis] + here[1 + axis]) / 2 * rise;
    survey->slope += share * squared_modulus(rise);
    survey->work[0] += share * creal(work);
    survey->work[1] += share * cimag(work);
}

static void survey_neighbours(struct survey *survey, const int x[3], size_t node) {
    const double complex *here = survey->field[node].value;
    double complex gradient[3][3] = {{0}};
    bool is_surrounded = true;
    for (int axis = 0; axis < survey->sector->model->lattice.dimension; axis++) {
        struct macroscopic ahead;
        struct macroscopic behind;
        const bool has_ahead = look_along(survey, x, axis, 1, &ahead);
        if (has_ahead) {
            add_link(survey, x, axis, here, ahead.value);
        }
        is_surrounded = is_surrounded && has_ahead && look_along(survey, x, axis, -1, &behind);
        for (int i = 0; is_surrounded && i < 3; i++) {
            gradient[axis][i] = ahead.value[1 + i] - behind.value[1 + i];
        }
    }
    if (is_surrounded) {
        add_derivatives(survey, gradient);
    }
}

/* By the balance of mass, u . grad rho sums to (z - 1) |rho|^2 as well. A coarse grid inflates the
 * sum itself, and a leaking wall this other form, so the smaller is taken. */
static bool follows_gradient(const struct survey *survey, double complex z) {
    const double summed = hypot(survey->work[0], survey->work[1]);
    const double work = fmin(summed, cabs(z - 1) * survey->density / SOUND_SPEED);
    return work * work > POTENTIAL_SHARE * survey->flow * survey->slope;
}

static lbeig_kind judge(const struct survey *survey, double complex z) {
    double roughness = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (survey->sums[axis] > 0) {
            roughness = fmax(roughness, survey->differences[axis] / survey->sums[axis]);
        }
    }
    const double macroscopic = survey->density + survey->flow;
    if (cabs(z - 1) < (roughness < UNIFORM_ROUGHNESS ? 1e-6 : 1e-13)) {
        return LBEIG_KIND_CONSERVED;
    }
    const bool is_smooth = roughness <= STAGGERED_ROUGHNESS;
    const bool is_solenoidal = survey->density <= ACOUSTIC_DENSITY_SHARE * macroscopic &&
                               survey->divergence <= survey->curl + ROUNDING_SHARE * survey->flow &&
                               !follows_gradient(survey, z);
    const double least_share = is_smooth && is_solenoidal && creal(z) > 0 ? LEAST_SHEAR_SHARE : 0.5;
    if (macroscopic < least_share * survey->energy) {
        return LBEIG_KIND_KINETIC;
    }
    if (!is_smooth) {
        return LBEIG_KIND_STAGGERED;
    }
    return is_solenoidal ? LBEIG_KIND_SHEAR : LBEIG_KIND_ACOUSTIC;
}

lbeig_status mode_nature(const struct sector *sector, const double wave[3],
                         const struct eigenpair *pair, lbeig_kind *kind, lbeig_error *error) {
    struct survey survey = {.sector = sector, .wave = wave};
    survey.field = allocate(sector->nodes, sizeof *survey.field);
    if (!survey.field) {
        return OUT_OF_MEMORY(error);
    }
    for (size_t node = 0; node < sector->nodes; node++) {
        survey_node(&survey, pair, node);
    }
    for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at)) {
        survey_neighbours(&survey, at.x, at.node);
    }
    free(survey.field);
    TRY(team_sum(sector->model->team, survey.totals, sizeof survey.totals / sizeof(double), error));
    *kind = judge(&survey, pair->z);
    return LBEIG_OK;
}

lbeig_status mode_kind(const struct sector *sector, const double wave[3],
                       const struct eigenpair *pair, lbeig_kind *kind, lbeig_error *error) {
    TRY(mode_nature(sector, wave, pair, kind, error));
    /* Flow that alternates along different axes in different components is rough along none, but
     * it shows by changing sign at every step. */
    const bool alternates = fabs(cimag(pair->z)) < -creal(pair->z) / 10;
    if (alternates && (*kind == LBEIG_KIND_SHEAR || *kind == LBEIG_KIND_ACOUSTIC)) {
        *kind = LBEIG_KIND_STAGGERED;
    }
    return *kind == LBEIG_KIND_CONSERVED ? LBEIG_OK : mode_localise(sector, pair, kind, error);
}

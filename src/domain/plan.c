/* From a user's description of a domain to its box. */
#include "domain/domain.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#define MIN_NODES 3             /* the reach of the widest closure */
#define MAX_NODES (INT_MAX / 4) /* so that an int holds the period 4 N of a standing wave */

static const char *const size_settings[] = {"Nx", "Ny", "Nz"};
static const char *const offset_settings[] = {"offset-x", "offset-y", "offset-z"};
static const char *const xi_settings[3][2] = {
    {"xi-left", "xi-right"}, {"xi-bottom", "xi-top"}, {"xi-back", "xi-front"}};

static double unit_sphere(void *context, const double p[3]) {
    (void)context;
    const double radius = sqrt(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
    /* A node on the wall is solid, however its distance was rounded. */
    return radius - (1 - WALL_ROUNDING);
}

static double three_quadrants(void *context, const double p[3]) {
    (void)context;
    return fmin(p[0], p[1]);
}

double domain_extent(const struct domain *domain, int axis) {
    if (domain->periodic[axis]) {
        return domain->size[axis];
    }
    const int nodes = domain->size[axis] - domain->padding[axis][0] - domain->padding[axis][1];
    return nodes - 1 + (domain->side_xi[axis][0] + domain->side_xi[axis][1]);
}

/* Whether the flow of a channel or a duct runs along this axis. */
static bool is_streamwise(lbeig_domain_kind kind, int axis) {
    return (kind == LBEIG_CHANNEL && axis != 1) || (kind == LBEIG_DUCT && axis == 0);
}

static lbeig_status plan_size(struct domain *domain, const lbeig_domain *settings, int axis,
                              lbeig_error *error) {
    const bool given = settings->size[axis] != 0;
    const int usual = is_streamwise(settings->kind, axis) ? 1 : settings->n;
    const int size = given ? settings->size[axis] : usual;
    const int least = given || domain->periodic[axis] ? 1 : MIN_NODES;
    if (size < least || size > MAX_NODES) {
        return REFUSE(error, given ? size_settings[axis] : "N",
                      "the number of nodes must lie between %d and %d, and %d does not", least,
                      MAX_NODES, size);
    }
    domain->size[axis] = size;
    return LBEIG_OK;
}

static lbeig_status plan_sides(struct domain *domain, const lbeig_domain *settings, int axis,
                               lbeig_error *error) {
    for (int side = 0; side < 2; side++) {
        const bool given = settings->side_xi[axis][side] != 0;
        const double xi = given ? settings->side_xi[axis][side] : settings->xi;
        if (given && domain->periodic[axis]) {
            return REFUSE(error, xi_settings[axis][side], "the %c axis is periodic and has no wall",
                          'x' + axis);
        }
        if (!(xi > 0 && xi <= 1)) {
            return REFUSE(error, given ? xi_settings[axis][side] : "xi",
                          "the distance to a wall must lie in (0, 1], and %.10g does not", xi);
        }
        domain->side_xi[axis][side] = domain->periodic[axis] ? 0.5 : xi;
    }
    return LBEIG_OK;
}

/* L is taken across the first axis that has walls, or for a shape it is half the box along x. */
static void measure_box(struct domain *domain) {
    domain->unit = domain_extent(domain, 0) / 2;
    domain->length = domain->level ? domain->unit : domain_extent(domain, 0);
    for (int axis = domain->dimension - 1; axis >= 0; axis--) {
        const double *xi = domain->side_xi[axis];
        const int *padding = domain->padding[axis];
        domain->centre[axis] =
            (domain->size[axis] - 1 + (padding[0] - padding[1]) + (xi[1] - xi[0])) / 2;
        domain->origin[axis] = domain->is_centred ? -domain->centre[axis] : xi[0] - padding[0];
        if (!domain->periodic[axis] && !domain->level) {
            domain->length = domain_extent(domain, axis);
        }
    }
}

static lbeig_status plan_box(struct domain *domain, const lbeig_domain *settings,
                             lbeig_error *error) {
    for (int axis = 0; axis < domain->dimension; axis++) {
        domain->periodic[axis] |= settings->kind == LBEIG_BULK;
        domain->periodic[axis] |= is_streamwise(settings->kind, axis);
        TRY(plan_size(domain, settings, axis, error));
        TRY(plan_sides(domain, settings, axis, error));
    }
    measure_box(domain);
    return LBEIG_OK;
}

static lbeig_status plan_shape(struct domain *domain, const lbeig_domain *settings,
                               lbeig_error *error) {
    TRY(plan_box(domain, settings, error));
    domain->curved = settings->kind == LBEIG_SHAPE;
    domain->level = domain->curved ? settings->level : three_quadrants;
    domain->level_context = settings->level_context;
    if (!domain->level) {
        return REFUSE(error, "shape", "a shape needs a function that is negative in the fluid");
    }
    measure_box(domain);
    return LBEIG_OK;
}

static lbeig_status plan_half_space(struct domain *domain, const lbeig_domain *settings,
                                    lbeig_error *error) {
    if ((unsigned)settings->side >= 2U * (unsigned)domain->dimension) {
        return REFUSE(error, "side",
                      "a half-space in %dD has a flat side across one of its axes, and no other",
                      domain->dimension);
    }
    lbeig_domain strip = *settings;
    domain->side = settings->side;
    for (int axis = 0; axis < domain->dimension; axis++) {
        domain->periodic[axis] = axis != (int)settings->side / 2;
        strip.size[axis] = domain->periodic[axis] ? 1 : STRIP_NODES;
    }
    return plan_box(domain, &strip, error);
}

static lbeig_status plan_sphere(struct domain *domain, const lbeig_domain *settings,
                                lbeig_error *error) {
    const double radius = settings->radius;
    if (!(radius > 1 && radius < 0.25 * MAX_NODES)) {
        return REFUSE(error, "radius", "the radius must lie between 1 and %d, and %.10g does not",
                      MAX_NODES / 4, radius);
    }
    for (int axis = 0; axis < domain->dimension; axis++) {
        if (!isfinite(settings->offset[axis])) {
            return REFUSE(error, offset_settings[axis], "the offset must be a finite number");
        }
        if (domain->periodic[axis]) {
            return REFUSE(error, "periodic", "a disk or a ball has no side to wrap around");
        }
        const double offset = remainder(settings->offset[axis], 1);
        const double first = floor(offset - radius) + 1;
        domain->size[axis] = (int)(ceil(offset + radius) - first);
        domain->centre[axis] = offset - first;
        domain->origin[axis] = first - offset;
        domain->side_xi[axis][0] = 1;
        domain->side_xi[axis][1] = 1;
    }
    domain->level = unit_sphere;
    domain->unit = radius;
    domain->length = radius;
    domain->curved = true;
    return LBEIG_OK;
}

/* The least box that holds the fluid of a mask. False if there is none. */
static bool bound_fluid(const unsigned char *mask, const int size[3], int low[3], int high[3]) {
    memcpy(low, size, 3 * sizeof *low);
    memset(high, 0, 3 * sizeof *high);
    int x[3] = {0};
    do {
        for (int axis = 0; axis < 3 && *mask; axis++) {
            low[axis] = x[axis] < low[axis] ? x[axis] : low[axis];
            high[axis] = x[axis] >= high[axis] ? x[axis] + 1 : high[axis];
        }
        mask++;
    } while (box_next(size, x));
    return high[0] > 0;
}

/* A solid frame is cropped, so that it changes neither L nor the symmetries. */
static lbeig_status plan_mask(struct domain *domain, const lbeig_domain *settings,
                              lbeig_error *error) {
    const int size[3] = {settings->size[0], settings->size[1],
                         domain->dimension == 3 ? settings->size[2] : 1};
    int low[3] = {0};
    int high[3] = {0};
    if (!settings->mask || size[0] < 1 || size[1] < 1 ||
        !bound_fluid(settings->mask, size, low, high)) {
        return REFUSE(error, "mask", "the mask has no fluid");
    }
    domain->mask = settings->mask;
    size_t stride = 1;
    for (int axis = 0; axis < 3; axis++) {
        const bool whole = domain->periodic[axis];
        domain->size[axis] = whole ? size[axis] : high[axis] - low[axis];
        domain->mask += whole ? 0 : stride * (size_t)low[axis];
        domain->mask_stride[axis] = stride;
        domain->side_xi[axis][0] = 0.5;
        domain->side_xi[axis][1] = 0.5;
        stride *= (size_t)size[axis];
    }
    measure_box(domain);
    return LBEIG_OK;
}

static const struct kind {
    int dimension;
    const char *size_setting;
    lbeig_status (*plan)(struct domain *domain, const lbeig_domain *settings, lbeig_error *error);
} kinds[] = {
    [LBEIG_BULK] = {0, "N", plan_box},      [LBEIG_TUBE] = {1, "N", plan_box},
    [LBEIG_CHANNEL] = {0, "N", plan_box},   [LBEIG_SQUARE] = {2, "N", plan_box},
    [LBEIG_RECTANGLE] = {2, "N", plan_box}, [LBEIG_DISK] = {2, "radius", plan_sphere},
    [LBEIG_LSHAPE] = {2, "N", plan_shape},  [LBEIG_CUBE] = {3, "N", plan_box},
    [LBEIG_BOX] = {3, "N", plan_box},       [LBEIG_BALL] = {3, "radius", plan_sphere},
    [LBEIG_DUCT] = {3, "N", plan_box},      [LBEIG_SHAPE] = {0, "N", plan_shape},
    [LBEIG_MASK] = {2, "mask", plan_mask},  [LBEIG_HALF_SPACE] = {0, "domain", plan_half_space},
};

int domain_dimension(const lbeig_domain *settings) {
    if ((size_t)settings->kind >= sizeof kinds / sizeof *kinds) {
        return 0;
    }
    return kinds[settings->kind].dimension +
           (settings->kind == LBEIG_MASK &&
            (settings->size[2] > 1 || (settings->size[2] == 1 && settings->periodic[2])));
}

const char *domain_size_setting(const struct domain *domain) {
    return kinds[domain->kind].size_setting;
}

lbeig_status domain_plan(struct domain *domain, const lbeig_domain *settings, int dimension,
                         lbeig_error *error) {
    if ((size_t)settings->kind >= sizeof kinds / sizeof *kinds) {
        return REFUSE(error, "domain", "%d is not a kind of domain", (int)settings->kind);
    }
    *domain = (struct domain){.kind = settings->kind, .dimension = dimension, .size = {1, 1, 1}};
    domain->is_centred = settings->is_centred;
    for (int axis = 0; axis < 3; axis++) {
        if (settings->periodic[axis] && axis >= dimension) {
            return REFUSE(error, "periodic", "a %dD domain has no %c axis", dimension, 'x' + axis);
        }
        domain->periodic[axis] = settings->periodic[axis];
    }
    return kinds[settings->kind].plan(domain, settings, error);
}

static bool is_round(const struct domain *domain) {
    return domain->kind == LBEIG_DISK || domain->kind == LBEIG_BALL;
}

double domain_width(const struct domain *domain, int axis) {
    return is_round(domain) ? 2 * domain->unit : domain_extent(domain, axis);
}

bool domain_has_side(const struct domain *domain, lbeig_side side) {
    if (side == LBEIG_SIDE_BODY) {
        return domain->level || domain->mask;
    }
    const int axis = (int)side / 2;
    return axis < domain->dimension && !domain->periodic[axis] && !is_round(domain);
}

/* The box of a disk or a ball is only a frame, which must leave room for the body's delay. */
void domain_place_sides(struct domain *domain, const enum placement placement[LBEIG_SIDE_COUNT]) {
    memcpy(domain->placement, placement, sizeof domain->placement);
    for (int side = 0; side < 2 * domain->dimension; side++) {
        const int axis = side / 2;
        const bool exists = domain_has_side(domain, (lbeig_side)side);
        domain->placement[side] = exists ? placement[side] : SIDE_ON_LINKS;
        if (domain->placement[side] == SIDE_ON_NODES) {
            domain->side_xi[axis][side % 2] = 0;
        }
        if (domain->placement[is_round(domain) ? LBEIG_SIDE_BODY : side] == SIDE_DELAYED) {
            domain->padding[axis][side % 2] = 1;
            domain->size[axis]++;
            domain->centre[axis] += side % 2 == 0;
            domain->origin[axis] -= side % 2 == 0;
        }
    }
    if (!is_round(domain)) {
        measure_box(domain);
    }
}

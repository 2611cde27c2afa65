#include "report/plane.h"

#include <limits.h>
#include <math.h>

enum {
    BISECTIONS = 10 /* They place a wall to a thousandth of the distance between two spots. */
};

/* Values that are equal by symmetry differ by less than this share, at the solvers' tolerance. */
#define TIE 1e-6

const char *axis_name(int axis) {
    static const char *const names[] = {"x", "y", "z"};
    return names[axis];
}

static struct plane plane_at(const lbeig_fields *fields, const struct domain *domain, int normal,
                             int level) {
    const int *size = fields->size;
    const size_t stride[] = {1, (size_t)size[0], (size_t)size[0] * (size_t)size[1]};
    const int u = normal == 0 ? 1 : 0, v = normal == 2 ? 1 : 2;
    return (struct plane){.fields = fields,
                          .domain = domain,
                          .axis = {u, v},
                          .size = {size[u], size[v]},
                          .normal = normal,
                          .level = level,
                          .first = (size_t)level * stride[normal],
                          .stride = {stride[u], stride[v]}};
}

static size_t cell_at(const struct plane *plane, int i, int j) {
    return plane->first + (size_t)i * plane->stride[0] + (size_t)j * plane->stride[1];
}

double plane_amplitude(const struct plane *plane, size_t cell) {
    return plane->fields->amplitude[cell];
}

double plane_largest(const struct plane *plane, cell_function value, double *sum_of_squares) {
    double peak = 0, sum = 0;
    for (int j = 0; j < plane->size[1]; j++) {
        for (int i = 0; i < plane->size[0]; i++) {
            const double here = value(plane, cell_at(plane, i, j));
            peak = fmax(peak, fabs(here));
            sum += here * here;
        }
    }
    if (sum_of_squares) {
        *sum_of_squares = sum;
    }
    return peak;
}

/* A plane that is one cell wide, as along a duct, would show nothing. */
static bool is_wide(const struct plane *plane) {
    return plane->size[0] > 1 && plane->size[1] > 1;
}

/* Moves to `other` if that holds more than `most`, by more than symmetric planes differ. */
static void prefer_fuller(struct plane *best, double *most, struct plane other,
                          cell_function value) {
    double content = 0;
    plane_largest(&other, value, &content);
    if (is_wide(&other) && content > *most * (1 + TIE)) {
        *most = content;
        *best = other;
    }
}

struct plane plane_holding_most(const lbeig_fields *fields, const struct domain *domain,
                                cell_function value) {
    struct plane best = plane_at(fields, domain, 2, 0);
    double most = -1;
    for (int normal = 2; fields->dimension == 3 && normal >= 0; normal--) {
        for (int level = 0; level < fields->size[normal]; level++) {
            prefer_fuller(&best, &most, plane_at(fields, domain, normal, level), value);
        }
    }
    return best;
}

struct plane plane_through_middle(const lbeig_fields *fields, const struct domain *domain,
                                  cell_function value) {
    const struct plane middle = plane_at(fields, domain, 2, fields->size[2] / 2);
    const bool will_do = is_wide(&middle) && plane_largest(&middle, value, NULL) > 0;
    return will_do ? middle : plane_holding_most(fields, domain, value);
}

/* The links from node x to the nearest wall along an axis, or INT_MAX if there is none. */
static int links_to_wall(const lbeig_fields *fields, const struct domain *domain, const int x[3],
                         int axis) {
    const int size = fields->size[axis];
    for (int links = 1; links <= size; links++) {
        for (int to = x[axis] - links; to <= x[axis] + links; to += 2 * links) {
            int y[3] = {x[0], x[1], x[2]};
            y[axis] = wrap(to, size);
            if ((y[axis] != to && !domain->periodic[axis]) ||
                !fields->fluid[box_cell(fields->size, y)]) {
                return links;
            }
        }
    }
    return INT_MAX;
}

struct plane plane_across_wall(const lbeig_fields *fields, const struct domain *domain) {
    size_t peak = 0;
    for (size_t cell = 0; cell < fields->cells; cell++) {
        peak = fields->amplitude[cell] > fields->amplitude[peak] * (1 + TIE) ? cell : peak;
    }
    int x[3], farthest = 0;
    box_position(fields->size, peak, x);
    struct plane best = plane_at(fields, domain, 2, 0);
    double most = -1;
    for (int normal = 2; normal >= 0; normal--) {
        const struct plane plane = plane_at(fields, domain, normal, x[normal]);
        const int links = links_to_wall(fields, domain, x, normal);
        if (is_wide(&plane) && links >= farthest) {
            most = links > farthest ? -1 : most;
            farthest = links;
            prefer_fuller(&best, &most, plane, plane_amplitude);
        }
    }
    return best;
}

struct axis plane_axis(const struct plane *plane, int side) {
    const int axis = plane->axis[side];
    const double low = plane->fields->origin[axis] + plane->domain->padding[axis][0] -
                       plane->domain->side_xi[axis][0];
    return (struct axis){axis_name(axis), false, low, low + domain_extent(plane->domain, axis)};
}

struct spot plane_spot(const struct plane *plane, int i, int j, int columns, int rows) {
    const struct axis x = plane_axis(plane, 0), y = plane_axis(plane, 1);
    return (struct spot){x.low + (x.high - x.low) * (i + 0.5) / columns,
                         y.low + (y.high - y.low) * (j + 0.5) / rows};
}

/* The same point in links from the first node, moved onto the outermost nodes if it lies beyond. */
static struct spot on_grid(const struct plane *plane, struct spot spot) {
    const double *origin = plane->fields->origin;
    return (struct spot){fmin(fmax(spot.x - origin[plane->axis[0]], 0), plane->size[0] - 1),
                         fmin(fmax(spot.y - origin[plane->axis[1]], 0), plane->size[1] - 1)};
}

static bool is_node(const struct plane *plane, int i, int j) {
    return i < plane->size[0] && j < plane->size[1] && plane->fields->fluid[cell_at(plane, i, j)];
}

bool plane_is_fluid(const struct plane *plane, struct spot spot) {
    const struct domain *domain = plane->domain;
    if (!domain->level) {
        const struct spot at = on_grid(plane, spot);
        return is_node(plane, (int)lround(at.x), (int)lround(at.y));
    }
    double from_centre[3];
    from_centre[plane->axis[0]] = spot.x;
    from_centre[plane->axis[1]] = spot.y;
    from_centre[plane->normal] = domain->origin[plane->normal] + plane->level;
    for (int axis = 0; axis < 3; axis++) {
        from_centre[axis] -= domain->origin[axis] + domain->centre[axis];
    }
    return domain_level(domain, from_centre) < 0;
}

double plane_interpolate(const struct plane *plane, cell_function value, struct spot spot) {
    if (!plane_is_fluid(plane, spot)) {
        return NAN;
    }
    const struct spot at = on_grid(plane, spot);
    double sum = 0, weights = 0;
    for (int corner = 0; corner < 4; corner++) {
        const int i = (int)at.x + corner % 2, j = (int)at.y + corner / 2;
        if (is_node(plane, i, j)) {
            const double weight = (1 - fabs(at.x - i)) * (1 - fabs(at.y - j));
            sum += weight * value(plane, cell_at(plane, i, j));
            weights += weight;
        }
    }
    return weights > 0 ? sum / weights : NAN;
}

struct spot plane_find_wall(const struct plane *plane, struct spot fluid, struct spot solid) {
    for (int i = 0; i < BISECTIONS; i++) {
        const struct spot middle = {(fluid.x + solid.x) / 2, (fluid.y + solid.y) / 2};
        if (plane_is_fluid(plane, middle)) {
            fluid = middle;
        } else {
            solid = middle;
        }
    }
    return fluid;
}

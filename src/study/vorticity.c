#include "study/fields.h"

#include <math.h>

/* A node and its eight neighbours in the plane. */
#define BLOCK_CELLS 9

/* Central differences, or one-sided ones of second order next to a wall. */
static double derivative(const struct domain *domain, const double *values, const int x[3],
                         int axis) {
    double line[5] = {0};
    bool has[5];
    for (int i = 0; i < 5; i++) {
        int y[3] = {x[0], x[1], x[2]};
        y[axis] += i - 2;
        has[i] = domain_locate(domain, y);
        line[i] = has[i] ? values[box_cell(domain->size, y)] : 0;
    }
    if (has[1] == has[3]) {
        return (line[3] - line[1]) / 2;
    }
    const int step = has[3] ? 1 : -1;
    if (!has[2 + 2 * step]) {
        return step * (line[2 + step] - line[2]);
    }
    return step * (4 * line[2 + step] - 3 * line[2] - line[2 + 2 * step]) / 2;
}

/* Along an axis of one node, exp(i k.x) has the central difference i sin k. That adds `sign` sin k
 * times the `other` part to the derivative of this one. */
static void differentiate(const struct domain *domain, const lbeig_field_part *part,
                          const lbeig_field_part *other, int sign, const double wave[3]) {
    const double k[3] = {sign * sin(wave[0]), sign * sin(wave[1]), sign * sin(wave[2])};
    int x[3] = {0};
    for (size_t cell = 0; cell < domain->cells; cell++, box_next(domain->size, x)) {
        for (int axis = 0; axis < 3 && cell_is_fluid(domain->cell[cell]); axis++) {
            const int a = (axis + 1) % 3;
            const int b = (axis + 2) % 3;
            part->vorticity[axis][cell] = derivative(domain, part->velocity[b], x, a) -
                                          derivative(domain, part->velocity[a], x, b) +
                                          k[a] * other->velocity[b][cell] -
                                          k[b] * other->velocity[a][cell];
        }
    }
}

void vorticity_find(const struct domain *domain, const double wave[3], lbeig_fields *fields) {
    differentiate(domain, &fields->re, &fields->im, -1, wave);
    if (fields->is_complex) {
        differentiate(domain, &fields->im, &fields->re, 1, wave);
    }
}

/* How far it is up or down from x to the next node or wall; half a link to a curved wall. */
static double gap_towards(const struct domain *domain, const int x[3], int step) {
    if (domain_has_node(domain, x, (int[]){0, 1, 0}, step)) {
        return 1;
    }
    const int y = x[1] + step;
    const bool leaves_box =
        y < domain->padding[1][0] || y >= domain->size[1] - domain->padding[1][1];
    return leaves_box && !domain->curved ? domain->side_xi[1][step > 0] : 0.5;
}

/* The stream function is u integrated upwards by the trapezoid rule. It keeps its value through
 * solid cells, since it is constant on each obstacle. */
static void integrate_stream(const struct domain *domain, const lbeig_field_part *part,
                             int column) {
    const double *u = part->velocity[0];
    double stream = 0;
    for (int x[3] = {column, 0, 0}; x[1] < domain->size[1]; x[1]++) {
        const size_t cell = box_cell(domain->size, x);
        if (cell_is_fluid(domain->cell[cell])) {
            stream += u[cell] * gap_towards(domain, x, -1) / 2;
            part->stream[cell] = stream;
            stream += u[cell] * gap_towards(domain, x, 1) / 2;
        }
    }
}

void stream_find(const struct domain *domain, lbeig_fields *fields) {
    for (int column = 0; column < domain->size[0]; column++) {
        integrate_stream(domain, &fields->re, column);
        if (fields->is_complex) {
            integrate_stream(domain, &fields->im, column);
        }
    }
}

static bool is_beside_side(const struct domain *domain, size_t cell) {
    int x[3];
    box_position(domain->size, cell, x);
    for (int axis = 0; axis < 2; axis++) {
        const int *padding = domain->padding[axis];
        if (x[axis] <= padding[0] || x[axis] >= domain->size[axis] - 1 - padding[1]) {
            return true;
        }
    }
    return false;
}

/* Cell i of the block round a cell. */
static ptrdiff_t in_block(const struct domain *domain, size_t cell, int i) {
    return (ptrdiff_t)cell + (i / 3 - 1) * domain->size[0] + i % 3 - 1;
}

/* Whether no fluid neighbour has a larger sign psi. */
static bool is_peak(const struct domain *domain, const double *psi, size_t cell, double sign) {
    bool is_highest = !is_beside_side(domain, cell);
    for (int i = 0; is_highest && i < BLOCK_CELLS; i++) {
        const ptrdiff_t other = in_block(domain, cell, i);
        is_highest = !cell_is_fluid(domain->cell[other]) || sign * psi[other] <= sign * psi[cell];
    }
    return is_highest;
}

static bool has_fluid_all_round(const struct domain *domain, size_t cell) {
    bool has_fluid = !is_beside_side(domain, cell);
    for (int i = 0; has_fluid && i < BLOCK_CELLS; i++) {
        has_fluid = cell_is_fluid(domain->cell[in_block(domain, cell, i)]);
    }
    return has_fluid;
}

/* The extremum p - g^T H^-1 g / 2 of the quadratic that has the differences g and H of the values
 * round *p, in rows of `nx`. It is *p itself unless that extremum lies within the block. */
static double interpolate_extremum(const double *p, int nx) {
    const double gx = (p[1] - p[-1]) / 2;
    const double gy = (p[nx] - p[-nx]) / 2;
    const double hxx = p[1] - 2 * *p + p[-1];
    const double hyy = p[nx] - 2 * *p + p[-nx];
    const double hxy = (p[nx + 1] - p[nx - 1] - p[1 - nx] + p[-1 - nx]) / 4;
    const double determinant = hxx * hyy - hxy * hxy;
    const double offset[2] = {(hxy * gy - hyy * gx) / determinant,
                              (hxy * gx - hxx * gy) / determinant};
    const bool has_peak = determinant > 0 && fabs(offset[0]) <= 1 && fabs(offset[1]) <= 1;
    return has_peak ? *p + (gx * offset[0] + gy * offset[1]) / 2 : *p;
}

double stream_extremum(const struct domain *domain, const lbeig_fields *fields, double sign,
                       bool only_peaks) {
    const double *psi = fields->re.stream;
    size_t best = 0;
    for (size_t cell = 0; cell < fields->cells; cell++) {
        if (sign * psi[cell] > sign * psi[best] &&
            (!only_peaks || is_peak(domain, psi, cell, sign))) {
            best = cell;
        }
    }
    if (has_fluid_all_round(domain, best)) {
        return interpolate_extremum(psi + best, domain->size[0]);
    }
    /* The outer wall, where psi is 0, competes too. */
    return only_peaks && best == 0 ? 0 : sign * fmax(sign * psi[best], 0);
}

#include "study/continuum.h"

#include <math.h>

/* The unit square: Legendre-Galerkin for the buckling of a clamped plate, good to 1e-12. */
static const double square[] = {
    52.3446911684,  92.1243939718,  92.1243939718,  128.2095843137, 154.1254630710, 167.0291752736,
    189.5718681124, 189.5718681124, 246.3222697670, 246.3222697670, 246.3271967567, 269.1209880084,
    279.0790772657, 326.6434057513, 326.6434057513, 349.3160587334, 362.7511468654, 380.3072859444,
    380.3072859444, 403.8667234161, 425.4192671716, 434.7868665070, 481.6879876985, 481.6879876985,
    501.0196159031, 503.9491958388, 503.9491958388, 511.8985293821, 554.5585046226, 554.5585046226,
    600.8480715356, 621.6976329409};

/* The unit disk and ball: squared zeros of Bessel functions. */
static const double disk[] = {14.6819706421, 26.3746164272, 26.3746164272, 40.7064658182,
                              40.7064658182, 49.2184563217, 57.5829409033, 57.5829409033,
                              70.8499989191, 70.8499989191, 76.9389283336, 76.9389283336};
static const double ball[] = {20.190728556, 20.190728556, 20.190728556, 33.217461914,
                              33.217461914, 33.217461914, 33.217461914, 33.217461914,
                              33.217461914, 33.217461914, 33.217461914};

/* (-1, 1)^2 less a quadrant, as listed in the fem4m toolbox. */
static const double lshape[] = {32.13269465, 37.018335};

/* The flows sin(m pi y) sin(n pi z) along a duct of unit square section, as m^2 + n^2, to just past
 * the last eigenvalue of the square. */
static const int axial_flows[] = {2,  5,  5,  8,  10, 10, 13, 13, 17, 17, 18, 20, 20, 25,
                                  25, 26, 26, 29, 29, 32, 34, 34, 37, 37, 40, 40, 41, 41,
                                  45, 45, 50, 50, 50, 52, 52, 53, 53, 58, 58, 61, 61, 65};

/* The unit cube: Legendre-Galerkin, good to about 1e-5. */
static const double cube[] = {62.17342, 62.17342, 62.17342,  91.62988,  91.62988, 96.31674,
                              96.31674, 96.31674, 108.24112, 108.24112, 108.24112};

/* Sides that differ by less than this, in links, differ by rounding. */
#define EQUAL_LENGTH 1e-9

#define LOOK_UP(table, index)                                                                      \
    ((size_t)(index) < sizeof(table) / sizeof *(table) ? (table)[index] : (double)NAN)

static bool has_equal_closed_sides(const struct domain *domain, int first_axis) {
    for (int axis = first_axis; axis < domain->dimension; axis++) {
        if (domain->periodic[axis] ||
            fabs(domain_extent(domain, axis) - domain_extent(domain, first_axis)) > EQUAL_LENGTH) {
            return false;
        }
    }
    return true;
}

/* The spectrum of a duct merges the flows along it with the modes of its section. */
static double duct_eigenvalue(int index) {
    int axial = 0;
    for (int across = 0;;) {
        const double along = M_PI * M_PI * LOOK_UP(axial_flows, axial);
        const double section = LOOK_UP(square, across);
        if (axial + across == index || isnan(section)) {
            return along < section ? along : section;
        }
        axial += along < section;
        across += along > section;
    }
}

double continuum_eigenvalue(const struct domain *domain, int index) {
    if (domain->kind == LBEIG_DISK) {
        return LOOK_UP(disk, index);
    }
    if (domain->kind == LBEIG_BALL) {
        return LOOK_UP(ball, index);
    }
    if (domain->kind == LBEIG_CHANNEL && (size_t)domain->size[1] == domain->cells &&
        !domain->periodic[1]) {
        const int half_waves = 1 + index / (domain->dimension - 1);
        return M_PI * M_PI * half_waves * half_waves;
    }
    if (domain->kind == LBEIG_DUCT && domain->size[0] == 1 && has_equal_closed_sides(domain, 1)) {
        return duct_eigenvalue(index);
    }
    if (domain->curved || !has_equal_closed_sides(domain, 0)) {
        return NAN;
    }
    if (domain->kind == LBEIG_LSHAPE) {
        return LOOK_UP(lshape, index);
    }
    if (domain->nodes < domain->cells) {
        return NAN;
    }
    return domain->dimension == 2 ? LOOK_UP(square, index) : LOOK_UP(cube, index);
}

/* An axis of one periodic node carries no waves. */
static int count_wave_axes(const struct domain *domain) {
    int axes = 0;
    for (int axis = 0; axis < domain->dimension; axis++) {
        axes += domain->size[axis] > 1 || !domain->periodic[axis];
    }
    return axes;
}

/* A body of volume V has (d - 1) V times the volume of the ball of radius k, over (2 pi)^d. */
double weyl_count(const struct domain *domain, double wave_number) {
    const double density[] = {1, 1 / M_PI, 1 / (4 * M_PI), 1 / (6 * M_PI * M_PI)};
    const int axes = count_wave_axes(domain);
    const double volume = (double)domain->nodes;
    return (domain->dimension - 1) * volume * density[axes] * pow(wave_number, axes);
}

double weyl_wave_number(const struct domain *domain, int count) {
    return pow(count / weyl_count(domain, 1), 1 / fmax(count_wave_axes(domain), 1));
}

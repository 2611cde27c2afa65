#include "study/flow/volumes.h"

#include <math.h>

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

void volumes_describe(const struct model *model, const int x[3], lbeig_flux_node *node) {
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

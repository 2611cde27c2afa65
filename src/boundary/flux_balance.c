/* Scheme 2 of Dubois and Lallemand, Prog. Comput. Fluid Dyn. 8, 11 (2008), on a diagonal link that
 * a flat wall cuts. With s the specular image of the entering direction e, and t their common part
 * along the wall,
 *
 *     Phi_e = f*_s(x) + (1 - xi)/(1 + xi) (f*_s(x - s) - f*_e(x)) - nu t.j / (xi (1 + xi)). */
#include "boundary/closure.h"

lbeig_status flux_balance_check(const lbeig_closure *closure, const struct lattice *lattice,
                                bool is_curved, lbeig_error *error) {
    if (is_curved) {
        return REFUSE(error, "wall",
                      "%s balances fluxes over control volumes cut by a flat wall along an axis, "
                      "so it is not defined on a curved one; cli is its link-wise counterpart",
                      closure->name);
    }
    if (lattice->reach > 1 || lattice_direction(lattice, (int[]){1, 1, 1}) >= 0) {
        return REFUSE(error, "wall",
                      "%s is defined for links in the planes of the axes, as on D2Q9 and D3Q19, "
                      "and %s has others",
                      closure->name, lattice->name);
    }
    return LBEIG_OK;
}

/* The axis of the one flat wall that the node touches, or -1: then the cut links are exactly those
 * with one sign of that component. */
static int flat_wall_axis(const struct cut_link *link, const int inward[3]) {
    const struct lattice *lattice = link->collision->lattice;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        bool flat = inward[axis] != 0;
        for (int j = 0; flat && j < lattice->q; j++) {
            const bool faces_wall = lattice->c[j][axis] == -inward[axis];
            flat = faces_wall != domain_has_node(link->domain, link->x, lattice->c[j], 1);
        }
        if (flat) {
            return axis;
        }
    }
    return -1;
}

bool flux_balance_rule(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int *inward = lattice->c[link->entering];
    const int normal = dot_int(inward, inward) == 2 ? flat_wall_axis(link, inward) : -1;
    if (normal < 0) {
        return false;
    }
    const int specular = lattice->mirror[normal][link->entering];
    const int here[3] = {0};
    int tangent[3] = {inward[0], inward[1], inward[2]};
    tangent[normal] = 0;
    const double ratio = (1 - link->xi) / (1 + link->xi);
    const double friction = link->collision->viscosity / (link->xi * (1 + link->xi));
    row_add(row, here, specular, AFTER_COLLISION, 1);
    row_add(row, lattice->c[lattice->opposite[specular]], specular, AFTER_COLLISION, ratio);
    row_add(row, here, link->entering, AFTER_COLLISION, -ratio);
    row_add(row, here, lattice_direction(lattice, tangent), MOMENTUM, -friction);
    return true;
}

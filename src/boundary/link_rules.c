/* The link rules that are no interpolation of bounce-back. Kruger et al., The Lattice Boltzmann
 * Method (Springer, 2017), describe the first three in chapters 5 and 11. */
#include "boundary/closure.h"

static const int here[3] = {0};

bool link_reflect(const struct domain *domain, unsigned mirrors, const int x[3], int c[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const int *padding = domain->padding[axis];
        const int end = x[axis] + c[axis];
        if (!domain->periodic[axis] &&
            (end < padding[0] || end >= domain->size[axis] - padding[1])) {
            if (!(mirrors >> (2 * axis + (c[axis] > 0)) & 1)) {
                return false;
            }
            c[axis] = 0;
        }
    }
    return true;
}

/* Specular reflection: the population left the node behind x along the wall, in the mirror image of
 * its direction. Along an edge it is reflected in both sides. If another wall or a body is in its
 * way, it is bounced back. */
static bool slip(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int *c = lattice->c[link->entering];
    int behind[3] = {-c[0], -c[1], -c[2]};
    if (!link_reflect(link->domain, link->alike, link->x, behind) ||
        !domain_has_node(link->domain, link->x, behind, 1)) {
        row_add(row, here, lattice->opposite[link->entering], AFTER_COLLISION, 1);
        return true;
    }
    int image = link->entering;
    for (int axis = 0; axis < 3; axis++) {
        image = behind[axis] == -c[axis] ? image : lattice->mirror[axis][image];
    }
    row_add(row, behind, image, AFTER_COLLISION, 1);
    return true;
}

/* The population that entered the solid cell in the last step comes back in this one. */
static bool fullway(const struct cut_link *link, struct row *row) {
    const struct lattice *lattice = link->collision->lattice;
    const int outgoing = lattice->opposite[link->entering];
    const int *c = lattice->c[outgoing];
    int solid[3] = {link->x[0] + c[0], link->x[1] + c[1], link->x[2] + c[2]};
    if (!domain_cell_at(link->domain, solid)) {
        return false; /* past a corner, whose other side has no such cells */
    }
    row_add(row, c, outgoing, BEFORE_COLLISION, 1);
    return true;
}

/* What the side imposes then adds twice the even part of its equilibrium. */
static void anti_bounce_back(const struct cut_link *link, double k[TERM_COUNT]) {
    (void)link;
    k[TERM_OUT0] = -1;
}

/* No gradient along the link: what enters is what the node itself sends the same way. */
static void neumann(const struct cut_link *link, double k[TERM_COUNT]) {
    (void)link;
    k[TERM_IN0] = 1;
}

const lbeig_closure neumann_closure = {"neumann", neumann, .fallback = NULL};
const lbeig_closure slip_closure = {"slip", .rule = slip, .hold = HOLDS_NORMAL_VELOCITY};
const lbeig_closure fullway_closure = {"fullway", .rule = fullway, .placement = SIDE_DELAYED,
                                       .reads = READS_FLUID};
const lbeig_closure anti_bounce_back_closure = {"anti-bounce-back", anti_bounce_back,
                                                .hold = HOLDS_DENSITY};

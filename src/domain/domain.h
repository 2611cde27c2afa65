/* A domain: a box of cells, those that hold fluid, and where walls cut the links between them. */
#ifndef DOMAIN_DOMAIN_H
#define DOMAIN_DOMAIN_H

#include "base/error.h"
#include "scheme/lattice.h"

#include <stddef.h>

/* A few roundings of 1: how closely the position of a curved wall can be known. */
#define WALL_ROUNDING 0x1p-50

/* The depth of the strip that stands for a half-space. */
#define STRIP_NODES 32

enum cell_kind {
    CELL_SOLID,
    CELL_EDGE,     /* fluid, with a link to a solid cell or through a side of the box */
    CELL_INTERIOR, /* fluid, like all the cells that it is linked to */
    CELL_DELAY     /* solid, but a node: it holds for a step what a full-way wall will return */
};

/* Where a side lies. */
enum placement {
    SIDE_ON_LINKS, /* between the last nodes and the next cells */
    SIDE_ON_NODES, /* through the last nodes */
    SIDE_DELAYED   /* as on links, and the next cells are nodes of the kind CELL_DELAY */
};

struct domain {
    lbeig_domain_kind kind;

    int dimension;
    int size[3]; /* 1 past the dimension */
    bool periodic[3];
    double side_xi[3][2]; /* the walls of the box itself */
    int padding[3][2];    /* 1 where `size` includes a layer of cells past such a wall */
    enum placement placement[LBEIG_SIDE_COUNT];
    lbeig_side side;  /* of a half-space, which is planned as a strip */
    double length;    /* the L that scales eigenvalues */
    double origin[3]; /* the position of the first cell, in fields and in a scheme's formulas */
    bool is_centred;  /* positions count from the centre of the box, and not from its low walls */

    /* Walls inside the box lie where level((x - centre) / unit) = 0, or else half-way. */
    lbeig_level_function level;
    void *level_context;
    double centre[3], unit;
    bool curved;

    const unsigned char *mask; /* the caller's, at the first cell of the box; or NULL */
    size_t mask_stride[3];

    /* Set by domain_fill(). */
    size_t cells, nodes; /* nodes are the cells that hold populations */
    size_t fluid_nodes;  /* those of them that delay nothing */
    unsigned char *cell; /* [cells] a cell_kind each, x fastest */
    size_t pockets;      /* bodies of fluid that no link joins */
    /* [cells] that of each fluid cell, from 1; NULL if there is only one. */
    int *pocket;
    /* The pockets in which links lead right round a periodic x, and their nodes. */
    size_t through_pockets, through_nodes;
    bool *is_through; /* [pockets]; NULL if all cells are fluid */
    /* With a level function, the cut of each link, since finding one takes 50 of its values. */
    size_t cut_count;
    struct known_cut *cuts;
};

/* The dimension that the kind of domain requires, or 0 if any will do. */
int domain_dimension(const lbeig_domain *settings);

/* Checks the settings and lays out the box, without allocating. */
lbeig_status domain_plan(struct domain *domain, const lbeig_domain *settings, int dimension,
                         lbeig_error *error);

/* Moves the sides of a planned domain, which start on links. */
void domain_place_sides(struct domain *domain, const enum placement placement[LBEIG_SIDE_COUNT]);

static inline const char *side_name(lbeig_side side) {
    static const char *const names[] = {"left", "right", "bottom", "top", "back", "front", "body"};
    return names[side];
}

/* Whether a side of the box bounds the domain. The body is taken to, if there is room for one. */
bool domain_has_side(const struct domain *domain, lbeig_side side);

/* The point x + t c, scaled as for a level function. */
void domain_point(const struct domain *domain, const int x[3], const int c[3], double t,
                  double point[3]);

/* The same point in links, as fields and the formulas of a user's scheme give it. */
void domain_position(const struct domain *domain, const int x[3], const int c[3], double t,
                     double position[3]);

/* The setting that governs the size of a domain, for error messages. */
const char *domain_size_setting(const struct domain *domain);

/* The length of the box from wall to wall, or one period. */
double domain_extent(const struct domain *domain, int axis);

/* The most cells along any axis of the box. */
static inline double longest_side(const struct domain *domain) {
    return fmax(domain->size[0], fmax(domain->size[1], domain->size[2]));
}

/* As domain_extent(), but the diameter of a disk or a ball, whose box is only a frame. */
double domain_width(const struct domain *domain, int axis);

/* For a domain that has a level function: its value at a displacement from the centre, in links. */
double domain_level(const struct domain *domain, const double from_centre[3]);

/* The same at x + t c. */
double domain_level_at(const struct domain *domain, const int x[3], const int c[3], double t);

/* Finds the fluid cells of a planned domain. */
lbeig_status domain_fill(struct domain *domain, const struct lattice *lattice, lbeig_error *error);

void domain_release(struct domain *domain);

/* Wraps x along periodic axes, and gives the kind of its cell; NULL if it is outside the box. */
unsigned char *domain_cell_at(const struct domain *domain, int x[3]);

/* Wraps x along periodic axes, and tells whether it is then a fluid node. */
bool domain_locate(const struct domain *domain, int x[3]);

static inline bool cell_is_fluid(unsigned char kind) {
    return kind == CELL_EDGE || kind == CELL_INTERIOR;
}

/* For domain_fill(): numbers the pockets, and marks the nodes with a cut link as edges. */
lbeig_status domain_find_pockets(struct domain *domain, const struct lattice *lattice,
                                 lbeig_error *error);

/* The pocket of a fluid cell, from 0. */
static inline int domain_pocket_of(const struct domain *domain, size_t cell) {
    return domain->pocket ? domain->pocket[cell] - 1 : 0;
}

static inline bool domain_leads_through(const struct domain *domain, size_t cell) {
    return domain->is_through ? domain->is_through[domain_pocket_of(domain, cell)]
                              : domain->periodic[0];
}

/* Whether x + steps c is a fluid node. */
bool domain_has_node(const struct domain *domain, const int x[3], const int c[3], int steps);

struct cut {
    double xi; /* the fraction of the link that lies in the fluid */
    lbeig_side side;
};

/* Where a wall cuts the link from the fluid node x to x + c, which is none. */
struct cut domain_cut(const struct domain *domain, const int x[3], const int c[3]);

/* For domain_fill(): sets `cuts`, once the edges are marked. */
lbeig_status domain_store_cuts(struct domain *domain, const struct lattice *lattice,
                               lbeig_error *error);

/* Cells of any box are numbered with x fastest. */
static inline size_t box_cells(const int size[3]) {
    return (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
}

static inline size_t box_cell(const int size[3], const int x[3]) {
    return (size_t)x[0] + (size_t)size[0] * ((size_t)x[1] + (size_t)size[1] * (size_t)x[2]);
}

static inline void box_position(const int size[3], size_t cell, int x[3]) {
    const size_t line = cell / (size_t)size[0];
    x[0] = (int)(cell % (size_t)size[0]);
    x[1] = (int)(line % (size_t)size[1]);
    x[2] = (int)(line / (size_t)size[1]);
}

/* Moves x to the next cell, and returns false after the last one. Visit a box with
 * `int x[3] = {0}; do { ... } while (box_next(size, x));`. */
static inline bool box_next(const int size[3], int x[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (++x[axis] < size[axis]) {
            return true;
        }
        x[axis] = 0;
    }
    return false;
}

/* x modulo period, in [0, period). */
static inline int wrap(int x, int period) {
    return x >= 0 && x < period ? x : (x % period + period) % period;
}

/* The cell at x + offset, as if every axis were periodic. */
static inline size_t box_cell_beside(const int size[3], const int x[3], const int offset[3]) {
    return box_cell(size, (int[]){wrap(x[0] + offset[0], size[0]), wrap(x[1] + offset[1], size[1]),
                                  wrap(x[2] + offset[2], size[2])});
}

#endif

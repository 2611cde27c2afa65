/* The states of one symmetry class, and how their unknowns are numbered.
 *
 * Across an axis of parity +1 or -1 a state obeys f_j(x) = parity f_j'(x'), primes marking mirror
 * images, so only the low half of that axis is kept. With no parity the sector is the whole
 * domain. A state holds q populations for each fluid node, x fastest: unknown q node + j.
 *
 * An odd number of nodes puts some on the mirror. They keep all q unknowns, and the step's rows
 * impose the symmetry on them, which adds eigenvalues z = 0 and no others.
 *
 * A team divides the cells into runs with equally many nodes. Each process then sees its own run
 * as the sector's fluid, with nodes numbered from 0. */
#ifndef OPERATOR_SECTOR_H
#define OPERATOR_SECTOR_H

#include "operator/model.h"

#include <stdint.h>

struct sector {
    const struct model *model;
    int parity[3];
    int size[3];       /* of the part of the box that is kept */
    size_t cells;      /* in that part */
    size_t first, end; /* this process's run of them: all, without a team */
    size_t nodes;      /* fluid cells in the run */
    size_t order;      /* unknowns: q nodes */
    size_t team_order; /* those of all runs, under a team */
    int *node; /* [end - first] the number of each fluid cell, or -1; NULL if all are fluid */
    size_t *run_start; /* [processes + 1] the first cell of every run; NULL without a team */
};

/* `parity` is NULL for the whole domain, and 0 along axes where the model has no mirror. */
lbeig_status sector_init(struct sector *sector, const struct model *model, const int parity[3],
                         lbeig_error *error);
void sector_release(struct sector *sector);

static inline bool sector_owns(const struct sector *sector, size_t cell) {
    return cell >= sector->first && cell < sector->end;
}

static inline bool sector_is_fluid(const struct sector *sector, size_t cell) {
    return sector_owns(sector, cell) && (!sector->node || sector->node[cell - sector->first] >= 0);
}

static inline size_t sector_node(const struct sector *sector, size_t cell) {
    return sector->node ? (size_t)sector->node[cell - sector->first] : cell - sector->first;
}

/* A periodic axis that is halved has a mirror at each end. */
static inline bool sector_wraps(const struct sector *sector, int axis) {
    return sector->model->domain.periodic[axis] && !sector->parity[axis];
}

/* The process whose run holds a cell. */
int sector_owner(const struct sector *sector, size_t cell);

/* Visits the fluid nodes in order:
 * `for (struct walk at = sector_walk(sector); at.is_valid; sector_advance(sector, &at))`. */
struct walk {
    bool is_valid;
    int x[3];
    size_t cell, node;
};

static inline void sector_advance(const struct sector *sector, struct walk *at) {
    do {
        box_next(sector->size, at->x);
        at->is_valid = ++at->cell < sector->end;
    } while (at->is_valid && !sector_is_fluid(sector, at->cell));
    at->node++;
}

static inline struct walk sector_walk(const struct sector *sector) {
    struct walk at = {.cell = sector->first - 1, .node = SIZE_MAX};
    box_position(sector->size, sector->first, at.x);
    at.x[0]--;
    sector_advance(sector, &at);
    return at;
}

/* Visits the unknowns in order: `for (struct row_walk at = {0}; sector_next_row(sector, &at);)`. */
struct row_walk {
    struct walk node;
    int j;
    size_t index;
};

static inline bool sector_next_row(const struct sector *sector, struct row_walk *at) {
    at->index += at->node.is_valid;
    if (!at->node.is_valid) {
        at->node = sector_walk(sector);
    } else if (++at->j == sector->model->lattice.q) {
        at->j = 0;
        sector_advance(sector, &at->node);
    }
    return at->node.is_valid;
}

static inline bool sector_on_mirror(const struct sector *sector, const int x[3], int axis) {
    return sector->parity[axis] && 2 * x[axis] + 1 == sector->model->domain.size[axis];
}

/* Replaces population *j of the node x by its image across `axis`, and returns the parity. */
int sector_reflect(const struct sector *sector, int axis, int x[3], int *j);

/* Replaces population *j of any node x by the one that stands for it in the sector, and returns
 * the factor between them: 1, -1, or 0 if symmetry makes it vanish. */
int sector_fold(const struct sector *sector, int x[3], int *j);

/* Whether population j of a node of the sector stands for itself: it is not fixed by symmetry. */
bool sector_is_free(const struct sector *sector, const int x[3], int j);

/* model_row() of a node of the sector, with every term folded into it and given its cell. */
void sector_row(const struct sector *sector, enum quantity quantity, const int x[3], int index,
                struct row *row);

/* The q populations that `state` gives to the fluid node x, anywhere in the domain; 0 if
 * another process holds them. */
void sector_populations(const struct sector *sector, const double *state, const int x[3],
                        double f[MAX_Q]);

/* The numbers that other processes hold and this one reads, which arrive as its ghosts. Without a
 * team it stays zeroed. */

struct halo {
    const struct lbeig_team *team;
    size_t ghosts, offers;
    size_t *offered;                     /* [offers] the names that other processes ask for */
    double *sent;                        /* [offers][width] */
    size_t *sent_start, *received_start; /* [processes + 1] */
};

/* Asks for the ghosts, each of `width` numbers. Their names increase, and a name over `per_cell` is
 * a cell of the sector. It is collective. */
lbeig_status halo_init(struct halo *halo, const struct sector *sector, size_t count,
                       const size_t *names, size_t per_cell, size_t width, struct arena *arena,
                       lbeig_error *error);

/* Fills the ghosts from what each process has put in `sent`, or the reverse. */
static inline void halo_fetch(const struct halo *halo, double *ghosts) {
    halo->team->exchange(halo->sent, halo->sent_start, ghosts, halo->received_start);
}

static inline void halo_return(const struct halo *halo, const double *ghosts) {
    halo->team->exchange(ghosts, halo->received_start, halo->sent, halo->sent_start);
}

/* The matrix of the step's Jacobian, with all its stages multiplied out, a row at a time.
 *
 * With a wave vector k, which runs along periodic axes, a state stands for f(x) exp(i k.x). */

/* Takes `weight` times so many entries of a row, from some column on. Entries add up. */
typedef void matrix_sink(void *context, size_t row, size_t column, int count, double complex weight,
                         const double *entries);

/* Hands out all rows in order. `wave` may be NULL. */
void matrix_assemble(const struct sector *sector, const double wave[3], matrix_sink *sink,
                     void *context);

#endif

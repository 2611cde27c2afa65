/* The bodies of fluid that no link joins. Each has a mass of its own.
 *
 * Where the walls let a conserved moment neither in nor out, the steady equations do not fix its
 * total, and it keeps that of the uniform state. In a fluid that is asked of the mass alone. */
#ifndef STEADY_POCKETS_H
#define STEADY_POCKETS_H

#include "base/memory.h"
#include "operator/sector.h"

/* Two totals of a moment in a pocket: what a vector lacks, and what a second one holds, along whose
 * direction the first is corrected. */
enum pocket_sum {
    POCKET_DEFICIT,
    POCKET_DIRECTION,
    POCKET_SUMS
};

struct pocket {
    unsigned open; /* a bit for each conserved moment that a side holds, or lets through */
    double nodes;  /* of this process, like the sums */
    long double sums[POCKET_SUMS];
};

/* Unknowns in a row that belong to one pocket. */
struct pocket_run {
    size_t begin, end;
    int pocket;
    bool is_in_fluid; /* and not on their way back from a wall */
};

struct pockets {
    const struct sector *sector; /* of the whole domain */
    int count;
    int largest;           /* the pocket with most nodes */
    struct pocket *pocket; /* [count] */
    double *multiple;      /* [count] of the direction, and as many again for work */
    size_t run_count;
    struct pocket_run *runs; /* [run_count] */
    unsigned sealed;         /* the conserved moments that are not open in some pocket */
    /* Those that are the mass of a set. It is positive, so a leak of it counts as a drift. */
    unsigned masses;
};

lbeig_status pockets_init(struct pockets *pockets, const struct sector *sector, struct arena *arena,
                          lbeig_error *error);

/* The sum of a state and of the same populations at every node. Either may be NULL. */
struct split_state {
    const double *varying, *uniform;
};

/* These four, in turn, make up the deficit of a vector in each pocket with a multiple of a
 * direction. */
void pockets_clear(const struct pockets *pockets);

/* Adds `sign` times the total of a moment in x to one sum of each pocket. */
void pockets_add_total(const struct pockets *pockets, int moment, struct split_state x,
                       bool only_fluid, enum pocket_sum sum, int sign);

/* Each is the ratio of the two sums, or 0 where the moment is open. It is collective. */
lbeig_status pockets_find_multiples(const struct pockets *pockets, int moment, lbeig_error *error);

/* x += multiple direction, in the populations j where `where[j]` is not 0, or in all for NULL. */
void pockets_add_multiples(const struct pockets *pockets, struct split_state direction,
                           const double *where, double *x);

#endif

/* The bodies of fluid that no link joins. Each has a mass of its own. */
#ifndef STEADY_POCKETS_H
#define STEADY_POCKETS_H

#include "base/memory.h"
#include "operator/sector.h"

struct pocket {
    bool is_open; /* a side holds its density */
    double nodes;
    double drift;
    long double sums[2]; /* for the caller */
};

struct pockets {
    int count;
    struct pocket *pocket; /* [count] */
    int *of;               /* [order] the pocket of each population of the whole domain */
    bool *is_in_fluid;     /* [order] and not on its way back from a wall */
};

lbeig_status pockets_init(struct pockets *pockets, const struct sector *sector, struct arena *arena,
                          lbeig_error *error);

#endif

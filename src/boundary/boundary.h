/* A table from the sides of a domain to their rules. */
#ifndef BOUNDARY_BOUNDARY_H
#define BOUNDARY_BOUNDARY_H

#include "boundary/closure.h"

struct boundary {
    const lbeig_closure *closure[LBEIG_SIDE_COUNT];
};

/* Fills in the table, and asks each closure whether it suits its side of the planned domain. */
lbeig_status boundary_init(struct boundary *boundary, const lbeig_problem *problem,
                           const struct lattice *lattice, const struct domain *domain,
                           lbeig_error *error);

/* Population j of the fluid node x after a step, from a neighbour or from the rule of the side that
 * its link crosses. This is the one statement of streaming, which every operator reads. */
void boundary_row(const struct boundary *boundary, const struct collision *collision,
                  const struct domain *domain, const int x[3], int j, struct row *row);

/* Refuses the row of a cut link if it is not finite or exceeds the limits of row.h. */
lbeig_status boundary_check_row(const struct boundary *boundary, const struct lattice *lattice,
                                const struct domain *domain, const int x[3], const struct row *row,
                                lbeig_error *error);

#endif

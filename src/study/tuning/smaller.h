/* A problem on fewer nodes, with the same rates and speeds.
 *
 * A numerical mode belongs to a wall, a corner or the bulk at some Reynolds number of a cell, and
 * hardly to the size of the domain. So a far smaller domain has it too, and is cured alike. */
#ifndef TUNING_SMALLER_H
#define TUNING_SMALLER_H

#include "study/tuning/family.h"

struct smaller {
    double share; /* of the nodes along each axis; 1 if no smaller problem keeps the mode */
    lbeig_stability stability;
    lbeig_modes *modes; /* owned, with left vectors */
};

/* Seeks the smallest that keeps the leading mode of an unstable verdict on the whole. */
lbeig_status smaller_find(struct smaller *self, const struct member *whole,
                          const lbeig_stability *stability, const struct model *model,
                          const lbeig_solver *solver, lbeig_error *error);

/* The members of another family, made smaller. It must not be moved. */
struct smaller_family {
    struct problem_family family;
    const struct problem_family *whole;
    double share;
};

void smaller_family_init(struct smaller_family *self, const struct problem_family *whole,
                         double share);

#endif

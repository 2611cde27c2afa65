/* The Jacobian of a stage, C_0 + U H(x) V^T as in model.h, as native code on a grid.
 *
 * Multiplied out it would be dense. In the sums and differences of opposite populations, and with
 * V^T and U^T in echelon form, all four are sparse. So are the columns of C_0, for BGK and TRT,
 * once the readings V^T x stand in for the pivots of x. The code is traced, which leaves out the
 * zeros. */
#ifndef OPERATOR_TANGENT_H
#define OPERATOR_TANGENT_H

#include "operator/gather.h"
#include "scheme/native.h"

/* The rows or the columns of a stage, with the directions in which its Jacobian varies. */
struct echelon {
    int length, count;
    const struct lattice *lattice; /* if the first q are populations, and are paired */
    double *direction;             /* [count][length] each is 1 at its pivot, and 0 at the others */
    double *mixture;               /* [count][count] gives the model's directions from these */
    int pivot[2 * MAX_Q];
};

struct tangent {
    const struct grid *grid;
    int stage;
    struct echelon rows, columns;
    double *uniform;          /* [rows][columns] C_0, in those coordinates */
    double *core;             /* [outputs][inputs][grid->stride] H, likewise */
    double *largest;          /* [outputs][inputs] of its entries, over the cells */
    int entries;              /* of H that are not 0 everywhere */
    struct native code[2][2]; /* itself and its transpose, in each phase */
};

lbeig_status tangent_init(struct tangent *self, const struct grid *grid, int stage,
                          struct arena *arena, lbeig_error *error);
void tangent_release(struct tangent *self);

/* Makes the code of one direction, unless it is there. The last stage replaces the populations, and
 * any other sets its fields. What the transpose does not replace, it adds to. */
lbeig_status tangent_compile(struct tangent *self, bool is_transposed, lbeig_error *error);

static inline void tangent_run(const struct tangent *self, bool is_transposed, int phase,
                               double *slots, struct span cells) {
    native_run(&self->code[is_transposed][phase], NULL,
               (double *[]){slots + cells.begin, self->core + cells.begin, slots},
               cells.end - cells.begin);
}

#endif

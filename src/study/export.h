/* The step as an explicit matrix, for other programs. */
#ifndef STUDY_EXPORT_H
#define STUDY_EXPORT_H

#include <lbeig/problem.h>
#include <stddef.h>

/* Compressed rows, columns increasing. Unknown q * node + j is population j of a fluid node, and
 * fluid nodes are numbered from 0 with x fastest, then y, then z. */
struct exported_step {
    const char *lattice;
    int dimension, q;
    const int (*velocities)[3]; /* [q] */
    int size[3];                /* of the bounding box */
    size_t order;               /* rows, and columns */
    size_t *row_start;          /* [order + 1] */
    size_t *column;             /* [row_start[order]] */
    double *value;              /* [row_start[order]] */
};

lbeig_status export_step(const lbeig_problem *problem, struct exported_step *matrix,
                         lbeig_error *error);
void exported_step_release(struct exported_step *matrix);

#endif

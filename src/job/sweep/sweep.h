/* A sweep in progress: which points are finished, in whatever order they came, and their rows. */
#ifndef JOB_SWEEP_H
#define JOB_SWEEP_H

#include "job/results/results.h"

struct point_rows {
    size_t first, count; /* in results->rows */
    bool finished;
};

struct sweep {
    const struct settings *settings;
    struct results *results;
    struct point_rows *points; /* [settings->points] */
    size_t finished;
    double next_save; /* of the checkpoint, in omp_get_wtime() */
};

/* Appends the rows of a point, which are a marked one if it fails. False, with no rows, if the job
 * was cancelled meanwhile. */
bool sweep_compute(const struct sweep *sweep, size_t index);

/* Takes the rows from `first` on as those of point `index`, and says why any of them is marked. */
void sweep_finish_point(struct sweep *sweep, size_t index, size_t first);

/* Puts the rows in the order of their points. */
lbeig_status sweep_sort(struct sweep *sweep, lbeig_error *error);

#endif

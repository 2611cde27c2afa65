/* The points of a sweep that are finished, in whatever order they came. */
#ifndef JOB_FINISHED_H
#define JOB_FINISHED_H

#include "job/results/results.h"

/* A point's rows in results->rows. */
struct entry {
    size_t first, count;
    bool finished;
};

struct ledger {
    const struct settings *settings;
    struct results *results;
    struct entry *entries; /* [settings->points] */
    size_t finished;
    double next_save; /* in seconds_now() */
};

/* Computes a point into `results`. If it fails it gets a marked row. */
void point_compute(const struct settings *settings, size_t index, lbeig_progress_function progress,
                   void *context, struct results *results);

/* Adds the marked row of a point that has no result, and its message. */
void point_fail(const struct point *point, const char *status, const lbeig_error *error,
                struct results *results);

/* Enters the rows from `first` on as those of point `index`, and shows its messages. */
void ledger_enter(struct ledger *ledger, size_t index, size_t first);

/* Whether all the rows of the point are "ok". */
bool ledger_is_sound(const struct ledger *ledger, size_t index);

/* Puts the rows in the order of their points. */
lbeig_status ledger_sort(struct ledger *ledger, lbeig_error *error);

#endif

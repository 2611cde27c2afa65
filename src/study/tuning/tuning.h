/* The values of some variables that are best, among those that are stable.
 *
 * The load is the variable whose limit of stability is to be pushed furthest: a speed or a
 * viscosity. That limit is not bisected for each trial. The load is set a stride beyond the best
 * limit so far, and the growth rate there is minimised until it is 0. If that succeeds the limit
 * advances, and if not the stride is halved. So only growth is ever measured, which neutral modes
 * cannot hide, and a trial costs one look at the assessor's watched waves. Each such climb ends
 * with a scan of all lower loads. Further climbs start from random points.
 *
 * For the least error, only a trial that would be the best so far needs a verdict. */
#ifndef TUNING_TUNING_H
#define TUNING_TUNING_H

#include "study/tuning/family.h"

#include <lbeig/reflection.h>
#include <stdint.h>

/* ---- What is asked of a tuning, and what comes of it ---- */

/* The work of finding one limit, in full verdicts: a scan, a bisection and its checks. */
#define LIMIT_WORK 25

#define MOST_TUNED_SOUNDS 128

struct tuning_request {
    const struct problem_family *family; /* a load, if there is one, is its last variable */
    /* For accuracy, the number of Stokes modes whose largest relative error counts; otherwise 0. */
    int modes;
    /* For the least reflection, the sounds of which the largest counts; otherwise none. */
    lbeig_sound sounds[MOST_TUNED_SOUNDS];
    size_t sound_count;
    double easy, hard; /* the load runs from one to the other */
    /* It does so in equal ratios, and may be unstable at first. Such is a viscosity. */
    bool is_geometric;
    double budget; /* in full verdicts; a Stokes error counts as one too */
    uint64_t seed;
};

struct tuned {
    double values[MOST_VARIABLES];
    double critical; /* the last stable load, or the error; NaN if it is not stable */
    char doubt[256]; /* why the next load has no verdict, or "" if it is unstable */
};

struct tuning {
    struct tuned start, best; /* the best is the start unless something beats that */
    double work;
    size_t verdicts;
    bool is_cut_short; /* by the budget */
};

/* Whether variable `index` changes the step, or for accuracy the error. */
lbeig_status tuning_has_effect(const struct tuning_request *request, int index, bool *has_effect,
                               lbeig_error *error);

/* After LBEIG_STOPPED, *tuning has the best that a full verdict had confirmed. */
lbeig_status tuning_run(const struct tuning_request *request, struct tuning *tuning,
                        lbeig_error *error);

#endif

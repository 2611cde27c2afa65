/* Building the list of modes that a study returns. */
#ifndef STUDY_MODE_LIST_H
#define STUDY_MODE_LIST_H

#include "study/class_search.h"
#include "study/neutral.h"

#include <lbeig/modes.h>

struct mode_entry {
    lbeig_mode mode;
    int parity[3];         /* of the sector that the vector belongs to */
    int axes[3];           /* as in a symmetry_class */
    double wave[3];        /* of its search */
    struct eigenpair pair; /* owned */
};

struct lbeig_modes {
    struct model *model; /* owned. Its closure and level function lapse when the study returns. */
    lbeig_solver solver;
    lbeig_summary summary;
    size_t count, capacity;
    struct mode_entry *entries; /* [count] */
};

/* Fills a new list by calling `study`, and hands it over only if that succeeds. */
typedef lbeig_status list_filler(lbeig_modes *list, const void *request, lbeig_error *error);
lbeig_status mode_list_run(const lbeig_problem *problem, const lbeig_solver *solver,
                           list_filler *study, const void *request, lbeig_modes **modes,
                           lbeig_error *error);

/* The same, on a model that is made in another way than by finding its steady state. */
typedef lbeig_status model_creator(const lbeig_problem *problem, const lbeig_solver *solver,
                                   struct model **model, lbeig_error *error);
lbeig_status mode_list_run_on(model_creator *create, const lbeig_problem *problem,
                              const lbeig_solver *solver, list_filler *study, const void *request,
                              lbeig_modes **modes, lbeig_error *error);

/* A grid that is too small to give each process of a team a fair part of a search for `wanted`
 * modes is solved whole by each, unless they share its base. */
void mode_list_share_out(lbeig_modes *list, int wanted);

/* Appends a copy of a pair, as copy number `copy` of its class. A `kind` of none is judged from the
 * vector. The study then completes mode_list_last(). */
lbeig_status mode_list_add(lbeig_modes *list, const struct class_search *from, int copy,
                           const struct eigenpair *pair, lbeig_kind kind, lbeig_error *error);

static inline lbeig_mode *mode_list_last(lbeig_modes *list) {
    return &list->entries[list->count - 1].mode;
}

/* Keeps the first modes that pass a test, if there is one, so many at most. */
void mode_list_filter(lbeig_modes *list, bool (*passes)(const lbeig_mode *mode), size_t most);

/* Refuses a caller's index if there is no such mode. */
lbeig_status mode_list_check_index(const lbeig_modes *modes, int index, lbeig_error *error);

/* Enters a finished search in the summary. */
void mode_list_account(lbeig_modes *list, const struct class_search *class);

/* Refuses a study of accuracy whose slowest mode decays at `rate`, if rounding would swamp that. */
lbeig_status decay_check(double rate, lbeig_error *error);

/* The eigenvalue and residual of a pair, with NaN for what only a study defines. */
lbeig_mode mode_from_pair(const struct eigenpair *pair, double tolerance);

#endif

/* Processes that share a vector, each holding a part. A NULL team is one process alone.
 *
 * Every run of collective calls begins with team_agree(). So a process that has failed on its own,
 * and gone straight to team_conclude(), meets the others at their next agreement, and
 * all return its error. */
#ifndef BASE_TEAM_H
#define BASE_TEAM_H

#include "base/error.h"

#include <stddef.h>

struct arpack_routines;

struct lbeig_team {
    int rank, size;
    /* Both return the failure of the first process that has concluded with one, if any has. */
    lbeig_status (*agree)(lbeig_error *error);
    lbeig_status (*conclude)(lbeig_status status, lbeig_error *error);
    /* The next three do not agree first. */
    void (*sum)(double *values, size_t count);
    void (*largest)(double *value);
    /* Process p gets sent[sent_start[p] .. sent_start[p + 1]), and fills the like of `received`. */
    void (*exchange)(const double *sent, const size_t *sent_start, double *received,
                     const size_t *received_start);
    const struct arpack_routines *arpack; /* for a real operator */
};

static inline lbeig_status team_agree(const struct lbeig_team *team, lbeig_error *error) {
    return team ? team->agree(error) : LBEIG_OK;
}

/* Ends a piece of work with one outcome for all. */
static inline lbeig_status team_conclude(const struct lbeig_team *team, lbeig_status status,
                                         lbeig_error *error) {
    return team ? team->conclude(status, error) : status;
}

/* Replaces each value by its sum over the team. */
static inline lbeig_status team_sum(const struct lbeig_team *team, double *values, size_t count,
                                    lbeig_error *error) {
    TRY(team_agree(team, error));
    if (team) {
        team->sum(values, count);
    }
    return LBEIG_OK;
}

/* Replaces a value by the largest that any process has. */
static inline lbeig_status team_largest(const struct lbeig_team *team, double *value,
                                        lbeig_error *error) {
    TRY(team_agree(team, error));
    if (team) {
        team->largest(value);
    }
    return LBEIG_OK;
}

static inline int team_rank(const struct lbeig_team *team) {
    return team ? team->rank : 0;
}

static inline int team_size(const struct lbeig_team *team) {
    return team ? team->size : 1;
}

#endif

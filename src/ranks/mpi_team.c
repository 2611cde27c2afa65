/* A team on MPI_COMM_WORLD, with PARPACK for its Arnoldi iteration. */
#include "base/memory.h"
#include "eigen/arpack_call.h"
#include "ranks/ranks.h"

#include <mpi.h>
#include <parpack.h>
#include <stdio.h>

/* MPI counts in ints. */
#define LONGEST_MESSAGE (1 << 24)

static struct lbeig_team world;
static MPI_Request *requests; /* [2][world.size] */

/* An error as it travels: a pointer would mean nothing at the other end. */
static struct {
    lbeig_error error;
    char setting[32];
} failure;

/* An agreement has met the conclusion of a process that failed. That process has moved on, so the
 * conclusion of this one must not wait for it. */
static bool has_heard;

static lbeig_status share_failure(lbeig_status status, lbeig_error *error) {
    int first = status == LBEIG_OK ? world.size : world.rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == world.size) {
        return LBEIG_OK;
    }
    if (first == world.rank) {
        failure.error = error ? *error : (lbeig_error){0};
        failure.error.status = status;
        const char *setting = failure.error.setting;
        if (setting != failure.setting) {
            (void)snprintf(failure.setting, sizeof failure.setting, "%s", setting ? setting : "");
        }
    }
    MPI_Bcast(&failure, sizeof failure, MPI_BYTE, first, MPI_COMM_WORLD);
    failure.error.setting = failure.setting[0] ? failure.setting : NULL;
    if (error) {
        *error = failure.error;
    }
    return failure.error.status;
}

static lbeig_status agree(lbeig_error *error) {
    const lbeig_status status = share_failure(LBEIG_OK, error);
    has_heard = status != LBEIG_OK;
    return status;
}

static lbeig_status conclude(lbeig_status status, lbeig_error *error) {
    if (has_heard) {
        has_heard = false;
        return status;
    }
    return share_failure(status, error);
}

static void sum(double *values, size_t count) {
    for (size_t done = 0; done < count; done += LONGEST_MESSAGE) {
        const int length = count - done < LONGEST_MESSAGE ? (int)(count - done) : LONGEST_MESSAGE;
        MPI_Allreduce(MPI_IN_PLACE, values + done, length, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    }
}

static void largest(double *value) {
    MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

static void exchange(const double *sent, const size_t *sent_start, double *received,
                     const size_t *received_start) {
    int pending = 0;
    for (int p = 0; p < world.size; p++) {
        const int incoming = (int)(received_start[p + 1] - received_start[p]);
        const int outgoing = (int)(sent_start[p + 1] - sent_start[p]);
        if (incoming > 0) {
            MPI_Irecv(received + received_start[p], incoming, MPI_DOUBLE, p, 0, MPI_COMM_WORLD,
                      &requests[pending++]);
        }
        if (outgoing > 0) {
            MPI_Isend(sent + sent_start[p], outgoing, MPI_DOUBLE, p, 0, MPI_COMM_WORLD,
                      &requests[pending++]);
        }
    }
    MPI_Waitall(pending, requests, MPI_STATUSES_IGNORE);
}

static void iterate(struct arpack_state *s) {
    pdnaupd_c(MPI_Comm_c2f(MPI_COMM_WORLD), &s->ido, "I", s->n, "LM", s->nev, s->tol, s->resid,
              s->ncv, s->v, s->n, s->iparam, s->ipntr, s->workd, s->workl, s->lworkl, &s->info);
}

static void extract(struct arpack_state *s) {
    pdneupd_c(MPI_Comm_c2f(MPI_COMM_WORLD), 1, "P", s->select, s->values, s->values + s->ncv, s->v,
              s->n, 0, 0, s->workev, "I", s->n, "LM", s->nev, s->tol, s->resid, s->ncv, s->v, s->n,
              s->iparam, s->ipntr, s->workd, s->workl, s->lworkl, &s->info);
}

static int count_on_this_machine(void) {
    MPI_Comm machine = MPI_COMM_NULL;
    int count = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &count);
    MPI_Comm_free(&machine);
    return count;
}

lbeig_status ranks_start(lbeig_error *error) {
    static const struct arpack_routines parpack = {iterate, extract};
    if (ranks_read_launcher() == 1) {
        return LBEIG_OK;
    }
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    world = (struct lbeig_team){.agree = agree,
                                .conclude = conclude,
                                .sum = sum,
                                .largest = largest,
                                .exchange = exchange,
                                .arpack = &parpack};
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.size);
    memory_share(count_on_this_machine());
    requests = allocate(2 * (size_t)world.size, sizeof(MPI_Request));
    return conclude(requests ? LBEIG_OK : OUT_OF_MEMORY(error), error);
}

const struct lbeig_team *ranks_team(void) {
    return world.size > 1 ? &world : NULL;
}

void ranks_stop(void) {
    if (world.size > 0) {
        free(requests);
        MPI_Finalize();
    }
}

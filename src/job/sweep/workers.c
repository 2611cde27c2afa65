#include "job/sweep/workers.h"

#include "base/memory.h"
#include "job/progress.h"
#include "job/sweep/checkpoint.h"
#include "job/sweep/transfer.h"
#include "report/interrupt.h"

#include <math.h>
#include <omp.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <stdint.h>
#include <sys/prctl.h>
#endif

enum {
    READ_SIZE = 1 << 16,
    NAP_MILLISECONDS = 2,
    WAIT_MILLISECONDS = 50
};

/* In memory that all the processes share. */
struct board {
    atomic_size_t next_point;
    struct desk {
        atomic_size_t point;     /* the one in hand, or SIZE_MAX */
        _Atomic double fraction; /* of it that is done */
    } desks[];
};

struct worker {
    pid_t process; /* 0 if there is none */
    struct bytes inbox;
};

struct pool {
    struct ledger *ledger;
    int count, threads, running;
    struct board *board;
    struct worker *workers; /* [count] */
    struct pollfd *pipes;   /* [count], with -1 where there is no process */
};

static int post_progress(void *context, double fraction) {
    struct desk *desk = context;
    desk->fraction = fmax(fraction, 0);
    return 0;
}

static bool send_all(int descriptor, const struct bytes *bytes) {
    for (size_t sent = 0; sent < bytes->count;) {
        const ssize_t written = write(descriptor, bytes->data + sent, bytes->count - sent);
        if (written < 0) {
            return false;
        }
        sent += (size_t)written;
    }
    return true;
}

/* The life of a worker: take the next point, send its rows, and repeat. */
static _Noreturn void work(const struct pool *pool, struct desk *desk, int descriptor) {
    const struct settings *settings = pool->ledger->settings;
    struct results results = {0};
    struct bytes parcel = {0};
    bool going = results_prepare(&results, settings, NULL) == LBEIG_OK;
    lbeig_set_threads(pool->threads);
    for (size_t index = 0; going && (index = pool->board->next_point++) < settings->points;) {
        if (!pool->ledger->entries[index].finished) {
            desk->point = index;
            point_compute(settings, index, post_progress, desk, &results);
            desk->fraction = 0;
            going = parcel_pack(&parcel, index, &results) && send_all(descriptor, &parcel);
            table_clear_rows(&results.rows);
            table_clear_rows(&results.messages);
        }
    }
    _exit(!going);
}

/* The parent alone answers Ctrl-C, and a worker dies with it however it ends. */
static void become_worker(const struct pool *pool, pid_t parent) {
    signal(SIGINT, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGTERM, SIG_DFL);
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent) {
        _exit(1);
    }
    for (int i = 0; i < pool->count; i++) {
        if (pool->pipes[i].fd >= 0) {
            close(pool->pipes[i].fd);
        }
    }
}

static void hire(struct pool *pool, int slot) {
    struct desk *desk = &pool->board->desks[slot];
    int ends[2];
    if (pipe(ends) != 0) {
        return;
    }
    desk->point = SIZE_MAX;
    desk->fraction = 0;
    pool->pipes[slot].fd = ends[0];
    const pid_t parent = getpid(), process = fork();
    if (process == 0) {
        become_worker(pool, parent);
        work(pool, desk, ends[1]);
    }
    close(ends[1]);
    if (process < 0) {
        close(ends[0]);
        pool->pipes[slot].fd = -1;
        return;
    }
    pool->workers[slot].process = process;
    pool->running++;
}

/* Returns how the process ended, as waitpid() tells it. */
static int dismiss(struct pool *pool, int slot) {
    struct worker *worker = &pool->workers[slot];
    int ending = 0;
    close(pool->pipes[slot].fd);
    waitpid(worker->process, &ending, 0);
    worker->process = 0;
    worker->inbox.count = 0;
    pool->pipes[slot].fd = -1;
    pool->running--;
    return ending;
}

static void record_crash(struct ledger *ledger, size_t index, int ending) {
    const bool killed = WIFSIGNALED(ending) && WTERMSIG(ending) == SIGKILL;
    const size_t first = ledger->results->rows.row_count;
    lbeig_error error;
    error_record(&error, LBEIG_STOPPED, NULL, "the process that computed a point died (%s)%s",
                 WIFSIGNALED(ending) ? strsignal(WTERMSIG(ending)) : "it exited",
                 killed ? ", perhaps for want of memory; try fewer --threads" : "");
    struct point point;
    point_at(ledger->settings, index, &point);
    point_fail(&point, "crashed", &error, ledger->results);
    ledger_enter(ledger, index, first);
}

/* A worker has closed its pipe. If it died with a point in hand, another takes its place. */
static void see_off(struct pool *pool, int slot) {
    const int ending = dismiss(pool, slot);
    const size_t index = pool->board->desks[slot].point;
    if (index == SIZE_MAX || interrupt_pending()) {
        return;
    }
    if (!pool->ledger->entries[index].finished) {
        record_crash(pool->ledger, index, ending);
    }
    if (pool->board->next_point < pool->ledger->settings->points) {
        hire(pool, slot);
    }
}

static void open_parcels(struct ledger *ledger, struct bytes *inbox) {
    size_t used = 0;
    for (struct parcel_header header; inbox->count - used >= sizeof header; used += header.size) {
        memcpy(&header, inbox->data + used, sizeof header);
        if (header.size > inbox->count - used) {
            break;
        }
        const size_t first = ledger->results->rows.row_count;
        parcel_unpack(inbox->data + used, ledger->results);
        ledger_enter(ledger, header.point, first);
    }
    inbox->count -= used;
    memmove(inbox->data, inbox->data + used, inbox->count);
}

static void receive(struct pool *pool, int slot) {
    struct bytes *inbox = &pool->workers[slot].inbox;
    if (!reserve(&inbox->data, &inbox->capacity, inbox->count + READ_SIZE, 1)) {
        pool->ledger->results->rows.failed = true;
        return;
    }
    const ssize_t got = read(pool->pipes[slot].fd, inbox->data + inbox->count, READ_SIZE);
    if (got > 0) {
        inbox->count += (size_t)got;
        open_parcels(pool->ledger, inbox);
    } else {
        see_off(pool, slot);
    }
}

/* With no events, only a worker's end cuts the wait short. */
static bool wait_for(const struct pool *pool, short events, int milliseconds) {
    for (int slot = 0; slot < pool->count; slot++) {
        pool->pipes[slot].events = events;
    }
    return poll(pool->pipes, (nfds_t)pool->count, milliseconds) > 0;
}

static void supervise(struct pool *pool) {
    struct ledger *ledger = pool->ledger;
    while (pool->running > 0 && !interrupt_pending() && !ledger->results->rows.failed) {
        /* Waking for each quick point would take a core from the workers. */
        wait_for(pool, 0, NAP_MILLISECONDS);
        const bool ready = wait_for(pool, POLLIN, WAIT_MILLISECONDS);
        double in_hand = 0;
        for (int slot = 0; slot < pool->count; slot++) {
            if (ready && pool->pipes[slot].revents) {
                receive(pool, slot);
            }
            in_hand += pool->board->desks[slot].fraction;
        }
        progress_show(((double)ledger->finished + in_hand) / (double)ledger->settings->points);
        checkpoint_tick(ledger);
    }
}

static void run(struct pool *pool) {
    /* A child would wait for ever on threads that an earlier parallel region left in this one. */
    omp_pause_resource_all(omp_pause_soft);
    for (int slot = 0; slot < pool->count; slot++) {
        pool->pipes[slot].fd = -1;
    }
    for (int slot = 0; slot < pool->count; slot++) {
        hire(pool, slot);
    }
    supervise(pool);
    for (int slot = 0; slot < pool->count; slot++) {
        if (pool->workers[slot].process) {
            kill(pool->workers[slot].process, SIGKILL);
            dismiss(pool, slot);
        }
        free(pool->workers[slot].inbox.data);
    }
}

void workers_run(struct ledger *ledger, int count, int threads) {
    const size_t shared = sizeof(struct board) + (size_t)count * sizeof(struct desk);
    struct pool pool = {
        .ledger = ledger,
        .count = count,
        .threads = threads,
        .board = mmap(NULL, shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0),
        .workers = allocate((size_t)count, sizeof *pool.workers),
        .pipes = allocate((size_t)count, sizeof *pool.pipes),
    };
    if (pool.board != MAP_FAILED && pool.workers && pool.pipes) {
        run(&pool);
    }
    if (pool.board != MAP_FAILED) {
        munmap(pool.board, shared);
    }
    free(pool.workers);
    free(pool.pipes);
}

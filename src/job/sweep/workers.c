#include "job/sweep/workers.h"

#include "base/memory.h"
#include "input/text.h"
#include "job/sweep/checkpoint.h"
#include "job/sweep/sweep.h"

#include <assert.h>
#include <math.h>
#include <omp.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* ---- Rows and messages as bytes, on their way from a worker to its parent ---- */

/* Like a table, it remembers that an allocation failed. */
struct bytes {
    size_t count, capacity;
    char *data;
    bool failed;
};

/* What follows a header is the text of a message, or else for each cell of a point's rows a number
 * and a string, which may be empty. */
struct header {
    size_t size;  /* with what follows */
    size_t point; /* SIZE_MAX for a message */
};

static void put(struct bytes *bytes, const void *data, size_t size) {
    bytes->failed =
        bytes->failed || !reserve(&bytes->data, &bytes->capacity, bytes->count + size, 1);
    if (!bytes->failed) {
        memcpy(bytes->data + bytes->count, data, size);
        bytes->count += size;
    }
}

/* Appends to the struct bytes at `outbox`. This is the message function of a worker's host. */
static void transfer_put_message(void *outbox, const char *text) {
    const struct header header = {sizeof header + strlen(text) + 1, SIZE_MAX};
    put(outbox, &header, sizeof header);
    put(outbox, text, strlen(text) + 1);
}

static void transfer_put_rows(struct bytes *outbox, size_t point, const struct table *rows) {
    const size_t start = outbox->count;
    put(outbox, &(struct header){0}, sizeof(struct header));
    for (size_t row = 0; row < rows->row_count; row++) {
        for (size_t column = 0; column < rows->column_count; column++) {
            const struct cell *cell = &rows->rows[row][column];
            const char *text = cell->text ? cell->text : "";
            put(outbox, &cell->number, sizeof cell->number);
            put(outbox, text, strlen(text) + 1);
        }
    }
    outbox->failed = outbox->failed || rows->failed;
    if (!outbox->failed) {
        memcpy(outbox->data + start, &(struct header){outbox->count - start, point},
               sizeof(struct header));
    }
}

static void take_rows(char *next, const char *end, size_t point, struct sweep *sweep) {
    struct table *rows = &sweep->results->rows;
    const size_t first = rows->row_count;
    while (next < end) {
        const size_t row = table_add_row(rows);
        for (size_t column = 0; column < rows->column_count; column++) {
            struct cell cell;
            memcpy(&cell.number, next, sizeof cell.number);
            next += sizeof cell.number;
            cell.text = *next ? next : NULL;
            next += strlen(next) + 1;
            table_put(rows, row, (int)column, cell);
        }
    }
    sweep_finish_point(sweep, point, first);
}

/* Gives the sweep all that has arrived whole, and leaves the rest in `inbox`. */
static void transfer_take(struct bytes *inbox, struct sweep *sweep) {
    size_t used = 0;
    for (struct header header; inbox->count - used >= sizeof header; used += header.size) {
        char *start = inbox->data + used;
        memcpy(&header, start, sizeof header);
        if (header.size > inbox->count - used) {
            break;
        }
        if (header.point == SIZE_MAX) {
            host_say_once(sweep->settings->host, start + sizeof header);
        } else {
            take_rows(start + sizeof header, start + header.size, header.point, sweep);
        }
    }
    inbox->count -= used;
    memmove(inbox->data, inbox->data + used, inbox->count);
}

/* ---- The workers ---- */

#ifdef __linux__
#include <sys/prctl.h>
#endif

enum {
    READ_SIZE = 1 << 16,   /* what a pipe holds */
    NAP_MILLISECONDS = 2,  /* waking for each quick point would take a core from the workers */
    WAIT_MILLISECONDS = 50 /* between reports of progress while nothing arrives */
};

struct task {
    struct bytes outbox; /* the worker's own; first, so that a task serves transfer_put_message() */
    atomic_size_t point; /* the one in hand, or SIZE_MAX */
    _Atomic double fraction; /* of it that is done */
};

/* In memory that all the processes share. */
struct shared {
    atomic_size_t next_point;
    struct task tasks[MAX_THREADS];
};

struct worker {
    pid_t process; /* 0 if there is none */
    struct bytes inbox;
};

struct pool {
    struct sweep *sweep;
    int count, threads, running;
    struct shared *shared;
    struct worker workers[MAX_THREADS];
    struct pollfd pipes[MAX_THREADS]; /* with -1 where there is no process */
};

static int post_progress(void *context, double fraction) {
    ((struct task *)context)->fraction = fmax(fraction, 0);
    return 0;
}

/* A point that is refused may need more than a worker's share of the memory, so it is left to the
 * parent, which has all of it in the end. Returns whether to go on. */
static bool take_point(const struct sweep *sweep, size_t index, struct task *task, FILE *pipe) {
    struct table *rows = &sweep->results->rows;
    struct bytes *outbox = &task->outbox;
    task->point = index;
    bool going = sweep_compute(sweep, index);
    task->fraction = 0;
    if (rows->row_count == 1 && table_text_is(rows, 0, "status", "refused")) {
        task->point = SIZE_MAX;
    } else {
        transfer_put_rows(outbox, index, rows);
        going = going && !outbox->failed && fwrite(outbox->data, outbox->count, 1, pipe) == 1 &&
                fflush(pipe) == 0;
    }
    outbox->count = 0;
    table_truncate(rows, 0);
    return going;
}

/* The life of a worker: take the next point, send its rows, and repeat. It is the host of its own
 * copy of the sweep. */
static _Noreturn void work(const struct pool *pool, struct task *task, FILE *pipe) {
    const struct sweep *sweep = pool->sweep;
    struct table *rows = &sweep->results->rows;
    struct host *host = sweep->settings->host;
    host->given = (lbeig_host){post_progress, transfer_put_message, .context = task};
    host->span = (struct span){0, 1};
    lbeig_set_threads(pool->threads);
    memory_share(pool->count);
    rows->row_count = 0; /* Freeing them would copy the pages that they share with the parent. */
    bool going = pipe;
    for (size_t index; going && (index = pool->shared->next_point++) < sweep->settings->points;) {
        if (!sweep->points[index].finished) {
            going = take_point(sweep, index, task, pipe);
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

static void start_worker(struct pool *pool, int slot) {
    struct task *task = &pool->shared->tasks[slot];
    int ends[2];
    if (pipe(ends) != 0) {
        return;
    }
    *task = (struct task){.point = SIZE_MAX};
    pool->pipes[slot].fd = ends[0];
    const pid_t parent = getpid(), process = fork();
    if (process == 0) {
        become_worker(pool, parent);
        work(pool, task, fdopen(ends[1], "w"));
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
static int reap_worker(struct pool *pool, int slot) {
    struct worker *worker = &pool->workers[slot];
    close(pool->pipes[slot].fd);
    const int ending = child_wait(worker->process);
    worker->process = 0;
    worker->inbox.count = 0;
    pool->pipes[slot].fd = -1;
    pool->running--;
    return ending;
}

static void record_crash(struct sweep *sweep, size_t index, int ending) {
    const bool killed = WIFSIGNALED(ending) && WTERMSIG(ending) == SIGKILL;
    struct table *rows = &sweep->results->rows;
    const size_t first = rows->row_count;
    char text[256] = "";
    text_append(text, sizeof text, "the process that computed a point died (%s)%s",
                WIFSIGNALED(ending) ? strsignal(WTERMSIG(ending)) : "it exited",
                killed ? ", perhaps for want of memory; try fewer --threads" : "");
    struct point point;
    point_at(sweep->settings, index, &point);
    rows_mark(rows, rows_add(rows, &point), "crashed", text);
    sweep_finish_point(sweep, index, first);
}

/* A worker has closed its pipe. If it died with a point in hand, another takes its place. */
static void replace_worker(struct pool *pool, int slot) {
    const int ending = reap_worker(pool, slot);
    const size_t index = pool->shared->tasks[slot].point;
    if (index == SIZE_MAX || pool->sweep->settings->host->is_cancelled) {
        return;
    }
    if (!pool->sweep->points[index].finished) {
        record_crash(pool->sweep, index, ending);
    }
    if (pool->shared->next_point < pool->sweep->settings->points) {
        start_worker(pool, slot);
    }
}

static void receive(struct pool *pool, int slot) {
    struct bytes *inbox = &pool->workers[slot].inbox;
    if (!reserve(&inbox->data, &inbox->capacity, inbox->count + READ_SIZE, 1)) {
        pool->sweep->results->rows.failed = true;
        return;
    }
    const ssize_t got = read(pool->pipes[slot].fd, inbox->data + inbox->count, READ_SIZE);
    if (got > 0) {
        inbox->count += (size_t)got;
        transfer_take(inbox, pool->sweep);
    } else {
        replace_worker(pool, slot);
    }
}

/* With no events, only a worker's end cuts the wait short. */
static bool wait_for(struct pool *pool, short events, int milliseconds) {
    for (int slot = 0; slot < pool->count; slot++) {
        pool->pipes[slot].events = events;
    }
    return poll(pool->pipes, (nfds_t)pool->count, milliseconds) > 0;
}

static void supervise(struct pool *pool) {
    struct sweep *sweep = pool->sweep;
    struct host *host = sweep->settings->host;
    while (pool->running > 0 && !host->is_cancelled && !sweep->results->rows.failed) {
        wait_for(pool, 0, NAP_MILLISECONDS);
        const bool ready = wait_for(pool, POLLIN, WAIT_MILLISECONDS);
        double in_hand = 0;
        for (int slot = 0; slot < pool->count; slot++) {
            if (ready && pool->pipes[slot].revents) {
                receive(pool, slot);
            }
            in_hand += pool->shared->tasks[slot].fraction;
        }
        host_report(host, ((double)sweep->finished + in_hand) / (double)sweep->settings->points);
        checkpoint_tick(sweep);
    }
}

static void run(struct pool *pool) {
    /* A child would wait for ever on threads that an earlier parallel region left in this one. */
    omp_pause_resource_all(omp_pause_soft);
    for (int slot = 0; slot < pool->count; slot++) {
        pool->pipes[slot].fd = -1;
    }
    for (int slot = 0; slot < pool->count; slot++) {
        start_worker(pool, slot);
    }
    supervise(pool);
    for (int slot = 0; slot < pool->count; slot++) {
        if (pool->workers[slot].process) {
            kill(pool->workers[slot].process, SIGKILL);
            reap_worker(pool, slot);
        }
        free(pool->workers[slot].inbox.data);
    }
}

void workers_run(struct sweep *sweep, int count, int threads) {
    assert(count <= MAX_THREADS);
    struct pool pool = {.sweep = sweep, .count = count, .threads = threads};
    pool.shared =
        mmap(NULL, sizeof *pool.shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pool.shared != MAP_FAILED) {
        run(&pool);
        munmap(pool.shared, sizeof *pool.shared);
    }
}

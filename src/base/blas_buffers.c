#include "base/blas_buffers.h"

#include "base/quota.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A buffer has 128 MiB and a few pages on x86-64, and no more on ARM. */
#define BUFFER_BYTES ((size_t)129 << 20)

/* Other libraries may be initialised before OpenBLAS. UCX, under Open MPI 5, then starts a thread
 * and loads 10 MB of modules. This many buffers, and one stack, are left for that. */
#define ROOM_FOR_OTHERS 0.25

/* Under a limit, more threads than this are not used. It bounds the buffers held at once. */
#define MOST_THREADS 64

/* OpenBLAS adds vectors of over 10000 numbers on all its threads. */
#define SHARED_LENGTH 16384

/* OpenBLAS exports its allocator, but no header declares it. Only Linux enforces the limits. */
#ifdef __linux__
void *blas_memory_alloc(int position) __attribute__((weak));
void blas_memory_free(void *buffer) __attribute__((weak));
#else
static void *(*const blas_memory_alloc)(int) = NULL;
static void (*const blas_memory_free)(void *) = NULL;
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int served; /* the threads whose buffers are mapped */
static atomic_int mapped; /* the buffers */
static int first_pool;    /* the threads that OpenBLAS started with */

static bool uses_openmp(void) {
    return openblas_get_parallel() == OPENBLAS_OPENMP;
}

/* With OpenMP the pool has a buffer for each thread. With pthreads it has none for the caller,
 * and it never shrinks. */
static int pool_buffers(int threads) {
    return uses_openmp() ? threads : (int)fmax(threads, first_pool) - 1;
}

/* Whether so many more buffers and stacks of threads can be mapped. */
static bool has_room_for(double buffers, int stacks) {
    pthread_attr_t defaults;
    size_t stack = 0;
    if (pthread_attr_init(&defaults) == 0) {
        pthread_attr_getstacksize(&defaults, &stack);
        pthread_attr_destroy(&defaults);
    }
    const size_t bytes = (size_t)(buffers * (double)BUFFER_BYTES) + (size_t)stacks * stack + 1;
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *trial = mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
    return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

/* Each of our threads may call OpenBLAS at the same time. A second thread is not worth having if
 * the buffers then take over half of the limit. */
static bool claim(int threads, double limit) {
    const int total = pool_buffers(threads) + threads;
    const int missing = total > mapped ? total - mapped : 0;
    const bool is_too_large =
        threads > 1 && missing > 0 && total * (double)BUFFER_BYTES > limit / 2;
    if (is_too_large || !has_room_for(missing, (uses_openmp() ? 1 : 2) * (threads - 1))) {
        return false;
    }
    /* Holding at once all that the pool does not hold makes OpenBLAS map the missing ones. */
    void *held[2 * MOST_THREADS];
    const int count = total - pool_buffers(uses_openmp() ? openblas_get_num_threads() : served);
    for (int i = 0; i < count; i++) {
        held[i] = blas_memory_alloc(0);
    }
    for (int i = 0; i < count; i++) {
        blas_memory_free(held[i]);
    }
    mapped += missing;
    return true;
}

/* The pthreads of the pool each map their buffer when they first run, which may be late. A sum of
 * vectors that is long enough to be shared among them waits for them all. */
static void await_pool(void) {
    static double zeros[SHARED_LENGTH];
    if (!uses_openmp()) {
        cblas_daxpy(SHARED_LENGTH, 1, zeros, 1, zeros, 1);
    }
}

int blas_buffers_claim(int threads) {
    if (threads <= served) {
        return threads;
    }
    const double limit = quota_of_mappings();
    if (isinf(limit) || !blas_memory_alloc) {
        served = threads;
        return threads;
    }
    pthread_mutex_lock(&lock);
    if (!first_pool) {
        await_pool();
        first_pool = openblas_get_num_threads();
        mapped = pool_buffers(first_pool);
    }
    threads = (int)fmin(threads, MOST_THREADS);
    while (threads > served && !claim(threads, limit)) {
        threads--;
    }
    served = (int)fmax(served, threads);
    pthread_mutex_unlock(&lock);
    return threads;
}

double blas_buffers_bytes(void) {
    return mapped * (double)BUFFER_BYTES;
}

/* OpenBLAS starts with no more threads than cores. */
static int threads_asked_by(const char *variable, int otherwise) {
    const char *text = getenv(variable);
    const double count = text ? (double)strtol(text, NULL, 10) : 0;
    return (int)fmin(count > 0 ? count : otherwise, (double)sysconf(_SC_NPROCESSORS_CONF));
}

bool blas_buffers_fit_at_start(void) {
    if (isinf(quota_of_mappings())) {
        return true;
    }
    const int threads = threads_asked_by("OMP_NUM_THREADS", INT_MAX);
    if (uses_openmp()) {
        /* A pool of several threads can give up a buffer to the caller. */
        return has_room_for(fmax(threads, 2) + ROOM_FOR_OTHERS, 1);
    }
    const int pool = threads_asked_by("OPENBLAS_NUM_THREADS", threads);
    return has_room_for(pool + ROOM_FOR_OTHERS, pool);
}

lbeig_status blas_buffers_refuse(lbeig_error *error) {
    return REFUSE(
        error, NULL,
        "the limit of %.0f MB on memory (ulimit -v or -d) leaves no room for OpenBLAS, "
        "which maps buffers of %.0f MB for its threads; raise the limit, or lower OMP_NUM_THREADS",
        quota_of_mappings() / 1e6, (double)BUFFER_BYTES / 1e6);
}

#include "base/threads.h"

#include "base/blas_buffers.h"

#include <assert.h>
#include <cblas.h>
#include <lbeig/solver.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#ifdef __SSE2__
#include <pmmintrin.h>
#endif

/* Work on fewer numbers than this is over before threads have repaid their barriers. */
#define THREADED_NUMBERS 3e5

/* A partner that is running arrives within so many spins. After them the core is offered to it. */
#define PATIENT_SPINS 20000

static _Thread_local int withheld_threads;

void lbeig_set_threads(int count) {
    if (count > 0) {
        const int fitting = blas_buffers_claim(count);
        omp_set_num_threads(fitting ? fitting : 1);
        openblas_set_num_threads(fitting ? fitting : 1);
    }
}

lbeig_status threads_fit(lbeig_error *error) {
    const int ours = threads_allowed(), theirs = openblas_get_num_threads();
    const int wanted = ours > theirs ? ours : theirs;
    const int fitting = blas_buffers_claim(wanted);
    if (fitting < wanted) {
        lbeig_set_threads(fitting < ours ? fitting : ours);
    }
    return fitting ? LBEIG_OK : blas_buffers_refuse(error);
}

/* The pthread variant of OpenBLAS ignores OpenMP, and has one count for the whole process. The
 * first caller to withhold lowers it, and the last to release puts it back. */
static void confine_blas(bool confined) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static int callers, threads;
    if (openblas_get_parallel() != OPENBLAS_THREAD) {
        return;
    }
    pthread_mutex_lock(&lock);
    if (callers == 0) {
        threads = openblas_get_num_threads();
    }
    callers += confined ? 1 : -1;
    openblas_set_num_threads(callers > 0 ? 1 : threads);
    pthread_mutex_unlock(&lock);
}

bool threads_withhold(double numbers) {
    if (numbers >= THREADED_NUMBERS || withheld_threads > 0) {
        return false;
    }
    withheld_threads = omp_get_max_threads();
    omp_set_num_threads(1);
    confine_blas(true);
    return true;
}

void threads_release(bool withheld) {
    if (withheld) {
        assert(withheld_threads > 0);
        omp_set_num_threads(withheld_threads);
        confine_blas(false);
        withheld_threads = 0;
    }
}

bool threads_are_withheld(void) {
    return withheld_threads > 0;
}

int threads_allowed(void) {
    return withheld_threads > 0 ? withheld_threads : omp_get_max_threads();
}

void barrier_wait(struct barrier *barrier, unsigned threads) {
    const unsigned round = atomic_load(&barrier->round);
    if (atomic_fetch_add(&barrier->arrived, 1) + 1 == threads) {
        atomic_store(&barrier->arrived, 0);
        atomic_store(&barrier->round, round + 1);
        return;
    }
    for (long spins = 0; atomic_load(&barrier->round) == round; spins++) {
        if (spins > PATIENT_SPINS) {
            sched_yield();
        }
    }
}

unsigned tiny_numbers_flush(void) {
#ifdef __SSE2__
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
    return mode;
#else
    return 0;
#endif
}

void tiny_numbers_restore(unsigned mode) {
#ifdef __SSE2__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

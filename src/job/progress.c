#include "job/progress.h"

#include "ranks/ranks.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30
};

#define SECONDS_UNSEEN 0.4
#define SECONDS_PER_FRAME 0.1

/* Guarded by the lock of stderr. */
static struct bar {
    const char *label; /* NULL if there is to be no bar */
    double started, next_drawing;
    double fraction;
    size_t stage, stages;
    bool visible;
} bar;

static int depth;
static pthread_t mover;
static bool has_mover;

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Where the fraction is unknown, three cells run along the bar. */
static void draw(void) {
    if (!bar.label || seconds_now() < bar.next_drawing) {
        return;
    }
    const double elapsed = seconds_now() - bar.started;
    const bool is_known = bar.fraction >= 0 || bar.stages > 1;
    const double done = ((double)bar.stage + fmax(bar.fraction, 0)) / (double)bar.stages;
    char cells[BAR_WIDTH + 1] = "", percent[16] = "";
    for (int i = 0; i < BAR_WIDTH; i++) {
        const bool lit =
            is_known ? i + 0.5 < done * BAR_WIDTH : i / 3 == (int)(5 * elapsed) % (BAR_WIDTH / 3);
        cells[i] = lit ? '#' : '.';
    }
    if (is_known) {
        snprintf(percent, sizeof percent, " %3.0f%%", floor(100 * fmin(done, 1)));
    }
    fprintf(stderr, "\r%s [%s]%s %.0f s\033[K", bar.label, cells, percent, elapsed);
    bar.next_drawing = seconds_now() + SECONDS_PER_FRAME;
    bar.visible = true;
}

void progress_show(double fraction) {
    flockfile(stderr);
    bar.fraction = fraction;
    draw();
    funlockfile(stderr);
}

void progress_stage(size_t index, size_t count) {
    flockfile(stderr);
    bar.stage = index;
    bar.stages = count;
    progress_show(0);
    funlockfile(stderr);
}

void progress_erase(void) {
    flockfile(stderr);
    if (bar.visible) {
        fputs("\r\033[K", stderr);
        bar.visible = false;
    }
    funlockfile(stderr);
}

/* It can be cancelled only while it sleeps. */
static void *keep_drawing(void *unused) {
    const struct timespec frame = {.tv_nsec = (long)(1e9 * SECONDS_PER_FRAME)};
    for (;;) {
        nanosleep(&frame, NULL);
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
        flockfile(stderr);
        draw();
        funlockfile(stderr);
        pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    }
    return unused;
}

void progress_keep_moving(void) {
    if (bar.label && !has_mover) {
        has_mover = pthread_create(&mover, NULL, keep_drawing, NULL) == 0;
    }
}

void progress_start(const char *label) {
    if (depth++ == 0) {
        const double now = seconds_now();
        bar = (struct bar){.label = isatty(STDERR_FILENO) && ranks_is_first() ? label : NULL,
                           .started = now,
                           .next_drawing = now + SECONDS_UNSEEN,
                           .fraction = -1,
                           .stages = 1};
    }
}

void progress_end(void) {
    if (has_mover) {
        pthread_cancel(mover);
        pthread_join(mover, NULL);
        has_mover = false;
    }
    if (--depth == 0) {
        progress_erase();
        bar.label = NULL;
    }
}

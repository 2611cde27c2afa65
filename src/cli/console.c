/* Standard error. A thread draws the bar, so that it moves through work that reports nothing, such
 * as one call of LAPACK. That thread takes no lock but the stream's, which workers never use. */
#include "cli/cli.h"

#include "ranks/ranks.h"

#include <math.h>
#include <omp.h>
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30,
    RUNNER_WIDTH = 3, /* the cells that run along the bar while the fraction is unknown */
    FRAMES_PER_SECOND = 10,
    FRAMES_UNSEEN = 4 /* so that a quick command shows no bar */
};

static struct {
    const char *label; /* NULL if there is no bar */
    _Atomic double fraction;
    pthread_t painter;
    int stop[2];     /* a pipe, a byte in which ends the painter */
    bool is_visible; /* guarded by the lock of stderr */
} bar;

static void draw(int frame, double seconds) {
    const double done = bar.fraction;
    const int runner = frame / 2 % (BAR_WIDTH / RUNNER_WIDTH);
    char cells[BAR_WIDTH + 1] = "", percent[16] = "";
    for (int i = 0; i < BAR_WIDTH; i++) {
        const bool lit = done >= 0 ? i + 0.5 < done * BAR_WIDTH : i / RUNNER_WIDTH == runner;
        cells[i] = lit ? '#' : '.';
    }
    if (done >= 0) {
        snprintf(percent, sizeof percent, " %3.0f%%", floor(100 * done));
    }
    flockfile(stderr);
    fprintf(stderr, "\r%s [%s]%s %.0f s\033[K", bar.label, cells, percent, seconds);
    bar.is_visible = true;
    funlockfile(stderr);
}

static void *paint(void *unused) {
    const double started = omp_get_wtime();
    struct pollfd stop = {.fd = bar.stop[0], .events = POLLIN};
    for (int frame = 1; poll(&stop, 1, 1000 / FRAMES_PER_SECOND) <= 0; frame++) {
        if (frame >= FRAMES_UNSEEN) {
            draw(frame, omp_get_wtime() - started);
        }
    }
    return unused;
}

static void erase(void) {
    fputs(bar.is_visible ? "\r\033[K" : "", stderr);
    bar.is_visible = false;
}

void console_start_bar(const char *label) {
    bar.label = label;
    bar.fraction = -1;
    if (!isatty(STDERR_FILENO) || !ranks_is_first() || pipe(bar.stop) != 0 ||
        pthread_create(&bar.painter, NULL, paint, NULL) != 0) {
        bar.label = NULL;
    }
}

int console_show_progress(void *unused, double fraction) {
    (void)unused;
    bar.fraction = fraction;
    if (fraction == 1 && bar.label && write(bar.stop[1], "", 1) == 1) {
        pthread_join(bar.painter, NULL);
        close(bar.stop[0]);
        close(bar.stop[1]);
        erase();
        bar.label = NULL;
    }
    return 0;
}

void console_say(void *unused, const char *text) {
    (void)unused;
    if (ranks_is_first()) {
        flockfile(stderr);
        erase();
        fprintf(stderr, "lbeig: %s\n", text);
        funlockfile(stderr);
    }
}

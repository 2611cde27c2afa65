/* Standard error. A thread draws the bar, so that it moves through work that reports nothing, such
 * as one call of LAPACK. That thread takes no lock but the stream's, which workers never use. */
#include "cli/cli.h"

#include "ranks/ranks.h"

#include <math.h>
#include <omp.h>
#include <poll.h>
#include <pthread.h>

#include <sys/ioctl.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30,
    RUNNER_WIDTH = 3, /* the cells that run along the bar while the fraction is unknown */
    FRAMES_PER_SECOND = 10,
    FRAMES_UNSEEN = 4,      /* so that a quick command shows no bar */
    FIRST_LINE_SECONDS = 5, /* where there is no terminal. Each later line waits twice as long, */
    LONGEST_SILENCE = 60    /* up to this */
};

static struct {
    const char *label; /* NULL if there is no bar */
    _Atomic double fraction;
    pthread_t painter;
    int stop[2];      /* a pipe, a byte in which ends the painter */
    bool is_visible;  /* guarded by the lock of stderr, */
    char status[200]; /* and so is this */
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
    struct winsize window = {.ws_col = 0};
    char line[sizeof bar.status + 100];
    flockfile(stderr);
    if (bar.status[0]) {
        snprintf(line, sizeof line, "%.0f s: %s", seconds, bar.status);
    } else {
        snprintf(line, sizeof line, "%s [%s]%s %.0f s", bar.label, cells, percent, seconds);
    }
    (void)ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col - 1, line);
    bar.is_visible = true;
    funlockfile(stderr);
}

/* Returns whether there was a status to print. */
static bool print_status(double seconds) {
    flockfile(stderr);
    const bool has_status = bar.status[0] != '\0';
    if (has_status) {
        fprintf(stderr, "lbeig: after %.0f s: %s\n", seconds, bar.status);
    }
    funlockfile(stderr);
    return has_status;
}

static void *paint(void *unused) {
    const double started = omp_get_wtime();
    const bool is_terminal = isatty(STDERR_FILENO);
    double next_line = FIRST_LINE_SECONDS;
    struct pollfd stop = {.fd = bar.stop[0], .events = POLLIN};
    for (int frame = 1; poll(&stop, 1, 1000 / FRAMES_PER_SECOND) <= 0; frame++) {
        const double seconds = omp_get_wtime() - started;
        if (is_terminal && frame >= FRAMES_UNSEEN) {
            draw(frame, seconds);
        } else if (!is_terminal && seconds >= next_line && print_status(seconds)) {
            next_line = seconds + fmin(seconds, LONGEST_SILENCE);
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
    if (!ranks_is_first() || pipe(bar.stop) != 0 ||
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

void console_show_status(void *unused, const char *text) {
    (void)unused;
    flockfile(stderr);
    snprintf(bar.status, sizeof bar.status, "%s", text);
    funlockfile(stderr);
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

/* Watching a run for its outcome, with no second copy of its state.
 *
 * A few probes are sampled often, and the whole state is observed now and then. Each time that the
 * run has grown by an eighth, the window since the last such time is judged. Samples lie an even
 * number of steps apart, since a staggered mode changes sign in each step. It also decays very
 * slowly, if at all, so whether the flow is steady is judged by its mean over two steps. */
#ifndef MARCH_MONITOR_H
#define MARCH_MONITOR_H

#include "operator/stepper.h"
#include "study/march/signals.h"

#define PROBES 16

/* The probes' moments and the three forces; and then the largest speed and the fingerprint. */
#define MOST_SIGNALS (PROBES * MAX_CONSERVED + 3 + 2)

struct monitor {
    struct stepper *stepper;
    double tolerance;
    long begin, end; /* of the run */
    size_t probes[PROBES];
    int compared; /* the signals of the probes */

    long interval, least_interval, most_interval;
    size_t count;
    double *record; /* [count][compared + 3] the latest samples, all that interval apart */

    double scale; /* the largest speed or departure so far */
    double floor; /* what rounding may change a signal by */
    /* The extremes of each signal in this window, and in the one before. */
    double least[2][MOST_SIGNALS], most[2][MOST_SIGNALS];
    double means[3][MOST_SIGNALS]; /* over two steps, at the ends of the latest windows */
    long window_start, window_end, nudged;
    double flip, fine_jump; /* the most that a probe changed by in one step, and in two */
    int windows;
    int calm_windows; /* in a row, whose change was small and did not grow */
    double range;     /* of the samples in the last whole window */

    /* What it has concluded, at the end of the last window. */
    lbeig_outcome outcome;
    bool is_final; /* more steps would show nothing new */
    double period, cycle;
    lbeig_range force[3];
};

/* The samples lie `most_interval` apart at most. */
lbeig_status monitor_init(struct monitor *self, struct stepper *stepper, const lbeig_run *run,
                          long most_interval, lbeig_error *error);
void monitor_release(struct monitor *self);

/* Advances the stepper by an interval, or to the end, and samples it. */
lbeig_status monitor_advance(struct monitor *self, lbeig_error *error);

static inline bool monitor_is_due(const struct monitor *self) {
    return self->stepper->time >= self->window_end || self->stepper->time == self->end;
}

/* Observes the whole state. */
lbeig_status monitor_observe(struct monitor *self, lbeig_sample *sample, lbeig_error *error);

/* Judges the window, and starts the next. `is_last` joins it to the one before. */
void monitor_judge(struct monitor *self, bool is_last);

/* The size of the noise that tests a state which has settled. It must then settle anew. */
double monitor_nudge(struct monitor *self);

#endif

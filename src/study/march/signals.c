/* The signal of the largest range marks time, by rising through its middle. The state at those
 * times is a Poincare section, and a periodic state returns to it after one or a few of them. */
#include "study/march/signals.h"

#include "base/bracket.h"

/* A state repeats within this share of its swing, which leaves room for interpolation. */
#define REPEAT_TOLERANCE 1e-3

/* Within this share it shows its main frequency, under any sound or weak subharmonic. */
#define ROUGH_TOLERANCE 0.25

/* It must do so for so many periods, of so many crossings at most. */
#define FEWEST_PERIODS 4
#define MOST_CROSSINGS_IN_PERIOD 8

/* Crossings whose intervals differ by less than this share are regular. */
#define REGULAR_SPREAD 0.1

/* Only so many crossings are kept, the latest first. */
#define MOST_CROSSINGS 512

/* Extremes are sought at so many places between two samples. */
#define SUBSAMPLES 8

static double sample(const struct signals *self, int signal, size_t index) {
    return self->values[index * (size_t)self->width + (size_t)signal];
}

/* By Lagrange's polynomial through the nearest four samples, or all if there are fewer. */
static double value_at(const struct signals *self, int signal, double time) {
    const size_t points = self->count < 4 ? self->count : 4;
    const size_t first = (size_t)fmin(fmax(time - 1, 0), (double)(self->count - points));
    double sum = 0;
    for (size_t i = 0; i < points; i++) {
        double weight = 1;
        for (size_t k = 0; k < points; k++) {
            weight *= k == i ? 1 : (time - (double)(first + k)) / ((double)i - (double)k);
        }
        sum += weight * sample(self, signal, first + i);
    }
    return sum;
}

lbeig_range signals_range(const struct signals *self, int signal, double from, double to) {
    const int count = (int)(SUBSAMPLES * (to - from)) + 1;
    lbeig_range range = {0, NAN, NAN};
    for (int i = 0; i < count; i++) {
        const double value = value_at(self, signal, from + (to - from) * (i + 0.5) / count);
        range = (lbeig_range){range.mean + value / count, fmin(range.least, value),
                              fmax(range.most, value)};
    }
    return range;
}

static double crossing_after(const struct signals *self, int signal, size_t index, double level) {
    struct bracket bracket = {
        (double)index, (double)index + 1,
        .growth = {sample(self, signal, index) - level, sample(self, signal, index + 1) - level}};
    for (double time; !isnan(time = bracket_next(&bracket, REPEAT_TOLERANCE / 100));) {
        const double excess = value_at(self, signal, time) - level;
        bracket_take(&bracket, time, excess >= 0, excess);
    }
    return bracket.unstable;
}

/* How far the states at these times are from those in the latest period. A standing wave is 0
 * everywhere at once, so the states a quarter of a turn earlier are compared too. */
static double mismatch(const struct signals *self, const double *times, int count, int per_period) {
    const double quarter = (times[0] - times[per_period]) / per_period / 4;
    double largest = 0;
    for (int k = per_period; k < count - 1; k++) {
        for (int i = 0; i < 2 * self->compared; i++) {
            const double earlier = i % 2 * quarter;
            largest = fmax(largest, fabs(value_at(self, i / 2, times[k] - earlier) -
                                         value_at(self, i / 2, times[k % per_period] - earlier)));
        }
    }
    return largest;
}

static bool is_regular(const double *times, int count, int per_period) {
    const double latest = times[0] - times[per_period];
    bool is_so = true;
    for (int k = 1; k + per_period < count; k++) {
        is_so = is_so && fabs(times[k] - times[k + per_period] - latest) < REGULAR_SPREAD * latest;
    }
    return is_so;
}

static double take_periods(struct rhythm *rhythm, const double *times, int count, int per_period) {
    const int periods = (count - 1) / per_period;
    rhythm->from = times[periods * per_period];
    rhythm->to = times[0];
    return (rhythm->to - rhythm->from) / periods;
}

/* Sets the swing and the jump, and returns the signal with that swing. */
static int find_lead(const struct signals *self, struct rhythm *rhythm, double *middle) {
    int lead = 0;
    for (int signal = 0; signal < self->compared; signal++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t i = 0; i < self->count; i++) {
            const double value = sample(self, signal, i);
            least = fmin(least, value);
            most = fmax(most, value);
            rhythm->jump = fmax(rhythm->jump, fabs(value - sample(self, signal, i - (i > 0))));
        }
        if (most - least > rhythm->swing) {
            rhythm->swing = most - least;
            *middle = (least + most) / 2;
            lead = signal;
        }
    }
    return lead;
}

struct rhythm signals_rhythm(const struct signals *self) {
    struct rhythm rhythm = {.period = NAN, .cycle = NAN, .to = (double)self->count - 1};
    double middle = NAN, times[MOST_CROSSINGS] = {0};
    const int lead = find_lead(self, &rhythm, &middle);
    int count = 0;
    for (size_t i = self->count; i-- > 1 && count < MOST_CROSSINGS;) {
        if (sample(self, lead, i - 1) < middle && sample(self, lead, i) >= middle) {
            times[count++] = crossing_after(self, lead, i - 1, middle);
        }
    }
    const int most = (int)fmin(MOST_CROSSINGS_IN_PERIOD, (count - 1.) / FEWEST_PERIODS);
    for (int n = 1; n <= most && isnan(rhythm.period); n++) {
        const double miss =
            is_regular(times, count, n) ? mismatch(self, times, count, n) / rhythm.swing : 1;
        if (miss <= ROUGH_TOLERANCE && isnan(rhythm.cycle)) {
            rhythm.cycle = take_periods(&rhythm, times, count, n);
        }
        rhythm.period = miss <= REPEAT_TOLERANCE ? take_periods(&rhythm, times, count, n) : NAN;
    }
    return rhythm;
}

#include "report/fit.h"

#include <math.h>

/* An order divides by the logarithm of the ratio of two sizes, so a wobble of 1 % in the error,
 * which any curved wall exceeds, moves it by 0.1 at this ratio and by more below. */
#define LEAST_RATIO 1.1

/* An error that falls more slowly is taken to level off, and none falls faster but by chance. */
#define LOWEST_ORDER 0.25
#define HIGHEST_ORDER 12
#define ORDER_PRECISION 1e-13 /* of a bisection between those two: a few dozen roundings */

/* The solvers leave up to this much in a result near 1. */
#define ROUNDING_LEVEL 1e-10

const char *fit_doubt_text(enum fit_doubt doubt) {
    static const char *const texts[FIT_DOUBTS] = {
        [FIT_SOUND] = "",
        [FIT_CLOSE_SIZES] = "the sizes are less than 10 % apart",
        [FIT_ROUNDING] = "the error is down to rounding",
        [FIT_SIGN_CHANGE] = "the error changes sign",
        [FIT_NO_FALL] = "the error does not fall",
        [FIT_UNSETTLED] = "the values follow no steady power of the size",
        [FIT_WORSE_LIMIT] = "extrapolating would add to the error",
    };
    return texts[doubt];
}

bool fit_sizes_are_close(const double size[2]) {
    return size[1] / size[0] < LEAST_RATIO;
}

enum fit_doubt fit_judge(const double size[2], const double error[2], double rounding) {
    if (fit_sizes_are_close(size)) {
        return FIT_CLOSE_SIZES;
    }
    if (fmin(fabs(error[0]), fabs(error[1])) < rounding) {
        return FIT_ROUNDING;
    }
    if ((error[0] < 0) != (error[1] < 0)) {
        return FIT_SIGN_CHANGE;
    }
    const double order = log(error[0] / error[1]) / log(size[1] / size[0]);
    return order < LOWEST_ORDER ? FIT_NO_FALL : order > HIGHEST_ORDER ? FIT_UNSETTLED : FIT_SOUND;
}

struct power_law fit_power_law(const struct table *table, struct group group, const char *x,
                               const char *y) {
    /* Welford's running means and moments. */
    double count = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0;
    for (size_t i = 0; i < group.count; i++) {
        const double log_x = log(table_number(table, group.rows[i], x));
        const double log_y = log(fabs(table_number(table, group.rows[i], y)));
        if (isfinite(log_x) && isfinite(log_y)) {
            const double step = log_x - mean_x;
            count++;
            mean_x += step / count;
            mean_y += (log_y - mean_y) / count;
            xx += step * (log_x - mean_x);
            xy += step * (log_y - mean_y);
        }
    }
    const double slope = xx > 0 ? xy / xx : NAN;
    return (struct power_law){exp(mean_y - slope * mean_x), slope, FIT_SOUND};
}

struct sample {
    double size, error;
};

static struct sample sample_at(const struct table *table, size_t row, const char *size,
                               const char *error) {
    return (struct sample){table_number(table, row, size), table_number(table, row, error)};
}

static enum fit_doubt judge_samples(struct sample small, struct sample large) {
    return fit_judge((double[]){small.size, large.size}, (double[]){small.error, large.error},
                     ROUNDING_LEVEL);
}

/* A sample that is close to one end is judged against the other alone. */
static enum fit_doubt judge_between(struct sample first, struct sample middle, struct sample last) {
    const enum fit_doubt before = judge_samples(first, middle), after = judge_samples(middle, last);
    if (before != FIT_SOUND && before != FIT_CLOSE_SIZES) {
        return before;
    }
    return after == FIT_CLOSE_SIZES ? FIT_SOUND : after;
}

static enum fit_doubt judge_group(const struct table *table, struct group group, const char *size,
                                  const char *error) {
    struct sample first = {INFINITY, NAN}, last = {0, NAN};
    for (size_t i = 0; i < group.count; i++) {
        const struct sample sample = sample_at(table, group.rows[i], size, error);
        if (isfinite(sample.error)) {
            first = sample.size < first.size ? sample : first;
            last = sample.size > last.size ? sample : last;
        }
    }
    if (!(first.size < last.size)) {
        return FIT_SOUND; /* With one size, nobody expects an order. */
    }
    enum fit_doubt doubt = judge_samples(first, last);
    for (size_t i = 0; i < group.count && doubt == FIT_SOUND; i++) {
        const struct sample sample = sample_at(table, group.rows[i], size, error);
        if (isfinite(sample.error)) {
            doubt = judge_between(first, sample, last);
        }
    }
    return doubt;
}

struct power_law fit_convergence(const struct table *table, struct group group, const char *size,
                                 const char *error) {
    const enum fit_doubt doubt = judge_group(table, group, size, error);
    return doubt == FIT_SOUND ? fit_power_law(table, group, size, error)
                              : (struct power_law){NAN, NAN, doubt};
}

/* The ratio of successive differences of length^-order, which grows with the order. */
static double difference_ratio(const double length[3], double order) {
    return (pow(length[1] / length[0], order) - 1) / (1 - pow(length[1] / length[2], order));
}

double fit_order(const double length[3], const double value[3]) {
    const double ratio = (value[0] - value[1]) / (value[1] - value[2]);
    double low = LOWEST_ORDER, high = HIGHEST_ORDER;
    if (!(ratio > difference_ratio(length, low) && ratio < difference_ratio(length, high))) {
        return NAN;
    }
    while (high - low > ORDER_PRECISION) {
        const double middle = (low + high) / 2;
        if (difference_ratio(length, middle) < ratio) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return (low + high) / 2;
}

double fit_limit(const double length[2], const double value[2], double order) {
    return value[1] + (value[1] - value[0]) / (pow(length[1] / length[0], order) - 1);
}

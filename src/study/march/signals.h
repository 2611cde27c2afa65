/* Signals that are sampled at even intervals, and whether they repeat. */
#ifndef MARCH_SIGNALS_H
#define MARCH_SIGNALS_H

#include <lbeig/march.h>

/* A stretch of a record. Its times count samples from its start. */
struct signals {
    const double *values; /* [count][width] */
    size_t count;
    int width;
    int compared; /* the first so many signals have one unit, and tell whether all repeat */
};

struct rhythm {
    double swing;    /* the largest range of a signal */
    double jump;     /* the largest change from one sample to the next */
    double period;   /* after which all repeat, within a thousandth of the swing; or NaN */
    double cycle;    /* after which they do so roughly, which may be a part of that; or NaN */
    double from, to; /* whole periods, or else all the samples */
};

struct rhythm signals_rhythm(const struct signals *self);

/* Of one signal between two times, with its extremes interpolated. */
lbeig_range signals_range(const struct signals *self, int signal, double from, double to);

#endif

/* Which values of a geometry file are fluid.
 *
 * That may depend on all the values, and they are too many to keep. So a histogram counts them as
 * they pass and gives each a code of one byte, which is enough to tell its phase in the end. */
#ifndef GEOMETRY_PHASES_H
#define GEOMETRY_PHASES_H

#include "input/geometry/request.h"

enum samples_kind {
    SAMPLES_LIST,    /* numbers whose shape only --size gives */
    SAMPLES_ARRAY,   /* numbers with a shape */
    SAMPLES_GRID,    /* the same as text, whose first row is the top, as in all that follow */
    SAMPLES_PICTURE, /* whose greys may be labels */
    SAMPLES_DRAWING, /* a picture whose greys are taken for smoothed edges */
    SAMPLES_LOSSY    /* a picture of 256 greys, which compression has blurred */
};

struct tone {
    double value;      /* as stored, and as --fluid names it */
    double brightness; /* as shown, from 0 for black to 1 for white; NaN outside pictures */
};

enum {
    CENSUS_TONES = 8, /* as many as a message lists */
    CENSUS_CODES = 256
};

/* Zeroed but for its kind, it is empty. */
struct histogram {
    enum samples_kind kind;
    bool is_stack;
    int count; /* of the first distinct values */
    struct tone tones[CENSUS_TONES];
    bool has_more, has_nan;
    bool has_two_scales; /* values and brightnesses do not match one to one */
    double least, most;
    double least_light, most_light; /* of the values that are at least mid-grey */
    size_t lights, greys;
    size_t histogram[CENSUS_CODES]; /* of a lossy picture */
};

/* Counts a sample so many times, and returns its code. */
unsigned char census_add(struct histogram *histogram, const struct request *request,
                         struct tone tone, size_t times);

struct phases {
    bool is_fluid[CENSUS_CODES];
    char fluid[128];   /* the values, as --fluid would give them */
    char caution[320]; /* or "" */
};

/* Refuses what is ambiguous. */
lbeig_status phases_decide(const struct histogram *histogram, const struct request *request,
                           struct phases *phases, lbeig_error *error);

lbeig_status phases_refuse_no_fluid(const struct histogram *histogram,
                                    const struct request *request, lbeig_error *error);

#endif

/* The text of an option as numbers: a value, a list, or inclusive ranges. */
#ifndef JOB_VALUES_H
#define JOB_VALUES_H

#include "job/settings/names.h"
#include "job/settings/option.h"

#include <lbeig/problem.h>

/* Of one option, and of a whole sweep. */
enum {
    MAX_POINTS = 1000000
};

/* A choice is held as its value, a switch as 0 or 1, and a closure as its index in `walls`. */
struct values {
    size_t count, capacity;
    double *items;
};

/* The closures that --wall can name: the built-in ones, then the user's. */
struct walls {
    size_t user_count;
    const lbeig_closure *const *user; /* [user_count], not owned */
};

/* From index 0; NULL past the end. */
const lbeig_closure *walls_at(const struct walls *walls, size_t index);

/* Appends to `values`, whose items are the caller's to free, after a failure too. */
lbeig_status values_parse(const struct option *option, const char *text, const struct walls *walls,
                          struct values *values, lbeig_error *error);

/* Adds the names that a choice or a wall accepts, listing all but aliases. */
void values_names(const struct option *option, const struct walls *walls, struct names *names);

/* Appends what a number must be, such as "in (0, 1]"; nothing if any will do. */
void values_describe(const struct option *option, char *text, size_t size);

#endif

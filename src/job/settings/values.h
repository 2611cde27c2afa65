/* The text of an option as numbers: a value, a list, or inclusive ranges. */
#ifndef JOB_VALUES_H
#define JOB_VALUES_H

#include "input/closure_set.h"
#include "job/settings/names.h"
#include "job/settings/option.h"

/* A choice is held as its value, a switch as 0 or 1, and a closure as its index in
 * closure_set_rule_at(). */
struct values {
    size_t count, capacity;
    double *items;
};

/* Fills zeroed `values`, whose items are the caller's to free. A failure leaves them zeroed. */
lbeig_status values_parse(const struct option *option, const char *text,
                          const struct closure_set *walls, struct values *values,
                          lbeig_error *error);

/* Adds the names that a choice or a wall accepts, listing all but aliases. */
void values_names(const struct option *option, const struct closure_set *walls,
                  struct names *names);

/* Appends what a number must be, such as "in (0, 1]"; nothing if any will do. */
void values_describe(const struct option *option, char *text, size_t size);

/* A formula in place of numbers has the one value NaN. */
bool values_are_formula(const struct option *option, const char *text);

#endif

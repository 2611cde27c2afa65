/* A point of a sweep as a family of problems, in which some free settings vary. */
#ifndef JOB_VARIANT_H
#define JOB_VARIANT_H

#include "input/number.h"
#include "job/commands/tuning/free_settings.h"
#include "job/results/results.h"

/* Its parts point at each other, so it must not be moved. */
struct variant {
    struct problem_family family;
    struct free_setting free[MOST_VARIABLES];
    const struct point *original;
    struct results *results; /* which give a first guess at a steady state */
    /* A view of the original's, with the free settings that had no value. It owns nothing. */
    struct settings settings;
    struct point point;
    size_t index[MOST_VARIABLES]; /* of each variable among those settings */
    struct parameter_option constants[MOST_VARIABLES];
    char held[MAX_SETTINGS][NUMBER_SIZE]; /* the texts of the rates that it has named and fixed */
};

/* It has no variables yet. `results` may be NULL if no member will be asked for. */
void variant_init(struct variant *variant, const struct point *point, struct results *results);

/* Gives the closures the constants of the original point again. */
void variant_release(const struct variant *variant);

/* Refuses, as a value of `asker`, a quantity that varies already and one too many. */
lbeig_status variant_add(struct variant *variant, const struct free_setting *setting,
                         const char *asker, lbeig_error *error);

/* Appends the flags that keep the other rates as they are, if the varied ones need any. */
void variant_write_held(const struct variant *variant, char *text, size_t size);

/* Moves variant->point to a member. */
void variant_move(struct variant *variant, const double *values);

/* The column that holds a variable in the rows. */
struct column variant_column(const struct variant *variant, int variable);

/* Writes the `stability` case of a member, whole or not at all. The job has one point. */
lbeig_status variant_save(const struct variant *variant, const double *values, const char *path,
                          lbeig_error *error);

#endif

/* A command is a table of its options and columns, and a function that computes one point of a
 * sweep. Parsing, help, workers, resuming and output are common to all. */
#ifndef JOB_COMMAND_H
#define JOB_COMMAND_H

#include "job/results/results.h"
#include "job/settings/point.h"

enum {
    MAX_GROUPS = 16,
    MAX_DEFAULTS = 12
};

struct command {
    const char *name;
    const char *purpose;     /* one line */
    const char *description; /* a paragraph */
    const char *example;     /* what follows "lbeig" */

    /* Of the options that are swept, the last varies fastest. */
    const struct option_group *groups[MAX_GROUPS];
    const char *defaults[MAX_DEFAULTS][2]; /* name and value, in place of the option's fallback */
    unsigned domains;                      /* DOMAIN(TUBE) | ..., or 0 without domain_options */
    unsigned lacks;                        /* traits of those domains that mean nothing to it */

    bool runs_on_ranks; /* `compute` is collective under mpirun */

    /* A word that is no option, such as a folder, is the value of the option of this name. */
    const char *operand;

    /* Those after the settings, ending with {0}. */
    const struct column *columns;

    /* Optional. May rewrite the settings as they were typed, before defaults are added. */
    lbeig_status (*prepare)(struct settings *settings, lbeig_error *error);

    /* Optional. Refuses a point before any work starts. */
    lbeig_status (*check)(const struct point *point, lbeig_error *error);

    /* Adds the point's rows with results_add_row(). In a sweep it runs in another process, and
     * only rows and messages come back; a single point may also leave a figure and fields. */
    lbeig_status (*compute)(const struct point *point, struct results *results, lbeig_error *error);

    /* Optional. Given all rows, adds derived columns, a summary, notes and the figure. */
    lbeig_status (*present)(const struct settings *settings, struct results *results,
                            lbeig_error *error);

    /* In place of all the above, for a command that is not a sweep. */
    lbeig_status (*run)(const struct settings *settings, lbeig_error *error);
};

/* From index 0; NULL past the end. */
const struct command *command_at(size_t index);
const struct option_group *command_group_at(const struct command *command, size_t index);
const struct option *command_option_at(const struct command *command, size_t index);

/* In any letter case. An unknown name is refused with a suggestion. */
lbeig_status command_find(const char *name, const struct command **command, lbeig_error *error);

/* By name or letter, in any case and with '_' for '-'. NULL if the command has no such option. */
const struct option *command_option(const struct command *command, const char *name);

/* The same for the first command that has one. */
const struct option *command_any_option(const char *name);

/* Offers the command's options as suggestions. */
void command_option_names(const struct command *command, struct names *names);

/* The value of an option that is not given, or NULL. */
const char *command_default(const struct command *command, const struct option *option);

/* Does all that the resolved settings ask for, output included. */
lbeig_status command_execute(const struct settings *settings, lbeig_error *error);

#endif

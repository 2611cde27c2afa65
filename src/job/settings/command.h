/* A command is a table of its options and columns, and a function that computes one point of a
 * sweep. Parsing, help, workers, resuming and output are common to all. */
#ifndef JOB_COMMAND_H
#define JOB_COMMAND_H

#include "job/settings/names.h"
#include "job/settings/option.h"

struct column;
struct figure;
struct measure;
struct point;
struct results;
struct settings;
struct table;

enum {
    MAX_GROUPS = 24,
    MAX_DEFAULTS = 12
};

struct command {
    const char *name;
    const char *purpose;     /* one line */
    const char *description; /* a paragraph */
    const char *example;     /* what follows "lbeig" */

    /* Of the options that are swept, the last varies fastest. */
    enum option_group groups[MAX_GROUPS];
    struct {
        const struct option *option;
        const char *text;
    } defaults[MAX_DEFAULTS]; /* in place of the options' own */
    unsigned domains;         /* DOMAIN(TUBE) | ..., or 0 without DOMAIN_OPTIONS */
    unsigned lacks;           /* features of those domains that mean nothing to it */

    bool runs_on_ranks; /* `compute` is collective under mpirun */
    bool is_physical;   /* about a flow, it asks what the fluid does, as --physical does */

    /* A word that is no option, such as a folder, is the value of the option of this name. */
    const char *operand;

    /* Those after the settings, ending with {0}. */
    const struct column *columns;

    /* Optional. Picks other columns for some settings. */
    const struct column *(*pick_columns)(const struct settings *settings);

    /* Optional. Adds further columns, which depend on the settings. */
    void (*add_columns)(const struct settings *settings, struct table *rows);
    /* Optional: what --summary gives, ending with {0}, and which rows the paper has too. */
    const struct measure *measures;
    bool (*is_published)(const struct table *rows, size_t row);

    /* Optional. May rewrite the settings as they were typed, before defaults are added. */
    lbeig_status (*prepare)(struct settings *settings, lbeig_error *error);

    /* Optional. Refuses a point before any work starts. */
    lbeig_status (*check)(const struct point *point, lbeig_error *error);

    /* Adds the point's rows with rows_add(). A sweep may run it in another process, from which only
     * rows and messages come back; a single point may also leave its modes. */
    lbeig_status (*compute)(const struct point *point, struct results *results, lbeig_error *error);

    /* Optional. Given all rows, adds derived columns, a summary and notes. */
    lbeig_status (*present)(const struct settings *settings, struct results *results,
                            lbeig_error *error);

    /* In place of the last three, for a command that is not a sweep. */
    lbeig_status (*run)(const struct settings *settings, struct results *results,
                        lbeig_error *error);

    /* Optional. Adds the panels of the finished results to an empty figure. */
    void (*draw)(const struct settings *settings, const struct results *results,
                 struct figure *figure);

    /* Optional. Writes what the screen shows in place of the tables. */
    void (*print)(const struct settings *settings, const struct results *results, FILE *stream);
};

/* From index 0; NULL past the end. */
const struct command *command_at(size_t index);
const struct option *command_option_at(const struct command *command, size_t index);

/* In any letter case. An unknown name is refused with a suggestion. */
lbeig_status command_find(const char *name, const struct command **command, lbeig_error *error);

/* By name or letter, in any case and with '_' for '-'. NULL if the command has no such option. */
const struct option *command_option(const struct command *command, const char *name);

/* Its own row of the name that this option has, or NULL. */
const struct option *command_takes(const struct command *command, const struct option *option);

bool command_has_group(const struct command *command, enum option_group group);

/* The first option of this name that any command has, or NULL. */
const struct option *command_any_option(const char *name);

/* Offers the command's options as suggestions for `typed`. */
struct names command_option_names(const struct command *command, const char *typed);

/* The value of an option that is not given, or NULL. */
const char *command_default(const struct command *command, const struct option *option);

#endif

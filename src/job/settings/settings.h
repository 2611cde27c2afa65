/* The values that a command's options have been given, and where each came from.
 *
 * Start from {.command = ...}, put values in any order, and resolve once. */
#ifndef JOB_SETTINGS_H
#define JOB_SETTINGS_H

#include "job/cases/definitions.h"
#include "job/settings/values.h"

enum {
    MAX_SETTINGS = 64
};

/* A later source overrides an earlier one. */
enum setting_source {
    FROM_DEFAULT,
    FROM_FILE,
    FROM_FLAG
};

struct setting {
    const struct option *option;
    enum setting_source source;
    char *origin; /* such as "my.ini:7", or NULL */
    char *text;
    struct values values;
};

struct settings {
    const struct command *command;
    struct walls walls;
    struct definitions definitions;
    size_t count;
    struct setting items[MAX_SETTINGS]; /* once resolved, in the order of the command's options */
    size_t points;                      /* of the sweep, once resolved */
    bool is_nested; /* run by another command, which wants the results and no advice */
};

/* The option of this name. An unknown one is refused with a suggestion. */
lbeig_status settings_option(const struct settings *settings, const char *name,
                             const struct option **option, lbeig_error *error);

/* Copies `text` and `origin`. Refuses an option that one source gives twice. */
lbeig_status settings_put(struct settings *settings, const char *name, const char *text,
                          enum setting_source source, const char *origin, lbeig_error *error);

/* Puts command-line arguments, which end with NULL. */
lbeig_status settings_put_flags(struct settings *settings, const char *const *arguments,
                                lbeig_error *error);

/* Reads the files and formulas that are named, adds defaults, parses all values, and refuses
 * options that have no effect. */
lbeig_status settings_resolve(struct settings *settings, lbeig_error *error);

void settings_remove(struct settings *settings, const char *name);
void settings_release(struct settings *settings);

/* NULL if the option has no value, not even by default. */
const struct setting *settings_find(const struct settings *settings, const char *name);
const char *settings_text(const struct settings *settings, const char *name);

/* The setting that gives the same quantity as this option, or NULL. */
const struct setting *settings_rival(const struct settings *settings, const struct option *option);

/* Whether the value is the user's. */
bool settings_given(const struct settings *settings, const char *name);

/* Whether a switch is on. */
bool settings_on(const struct settings *settings, const char *name);

size_t settings_count(const struct settings *settings, const char *name);

/* The first value, or `otherwise`. */
double settings_number(const struct settings *settings, const char *name, double otherwise);

/* The names of the choices or closures that this setting's values stand for; NULL for numbers. */
const char *settings_value_name(const struct settings *settings, const struct setting *setting,
                                double value);

#endif

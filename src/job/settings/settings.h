/* The values that a command's options have been given, and where each came from.
 *
 * Start from a command and a host, put values in any order, and call settings_resolve() once. */
#ifndef JOB_SETTINGS_H
#define JOB_SETTINGS_H

#include "input/flow_state.h"
#include "input/mask.h"
#include "input/scheme_file.h"
#include "input/side_formulas.h"
#include "job/host.h"
#include "job/settings/command.h"
#include "job/settings/values.h"

enum {
    MAX_SETTINGS = 96,
    MAX_CLOSURE_FILES = 32
};

/* A later source overrides an earlier one. */
enum setting_source {
    FROM_DEFAULT,
    FROM_FILE,
    FROM_FLAG /* or from lbeig_job_set() */
};

struct setting {
    const struct option *option;
    enum setting_source source;
    char *origin; /* such as "my.ini:7", or NULL */
    char *text;
    struct values values;
};

/* What users define themselves: closures, a scheme, a shape or a mask, and flows. It owns all that
 * it points to. */
struct definitions {
    struct ini_file *case_file; /* the one that is run, or NULL */
    size_t file_count;
    struct ini_file *files[MAX_CLOSURE_FILES]; /* of --closures */
    struct ini_file sections;                  /* a view of the closures of all these files */
    struct closure_set *closures;              /* one for each of those sections */
    struct ini_file *scheme_file;              /* of --scheme */
    const struct ini_file *scheme_source;      /* that, or the case file, if there is a scheme */
    lbeig_scheme *scheme;
    struct program *shape;
    struct mask *mask;
    struct side_formulas sides[LBEIG_SIDE_COUNT], start, force;
    struct program *length; /* in lx, ly and lz */
    struct flow_state base;
    char *mask_path, *base_path; /* from the working folder */
};

/* The option "set NAME". */
struct parameter_option {
    struct option option;
    char name[sizeof PARAMETER_PREFIX + SCHEME_MAX_NAME];
};

void parameter_option_init(struct parameter_option *made, const char *name);

struct settings {
    const struct command *command;
    struct host *host;
    struct definitions definitions;
    size_t count;
    struct setting items[MAX_SETTINGS]; /* once resolved, in the order of the command's options */
    size_t points;                      /* of the sweep, once resolved */
    size_t parameter_count;
    struct parameter_option *parameters[MAX_SETTINGS]; /* owned, in the order of their first use */
    bool is_nested; /* run by another command, which wants the results and no advice */
};

/* Copies `text` and `origin`. Refuses an unknown name with a suggestion, a NULL text, and an option
 * that one source gives twice. The option `set` with "NAME=VALUES" stands for "set NAME". */
lbeig_status settings_put(struct settings *settings, const char *name, const char *text,
                          enum setting_source source, const char *origin, lbeig_error *error);

/* The command's option of this name, or for "set NAME" that of a parameter, which is made if it is
 * new. Refuses any other with a suggestion. */
lbeig_status settings_option(struct settings *settings, const char *name,
                             const struct option **option, lbeig_error *error);

/* The options of the command, with those of the parameters in place of --set; NULL past the end. */
const struct option *settings_option_at(const struct settings *settings, size_t index);

/* Gives an option this default, unless it or a rival has a value. */
lbeig_status settings_imply(struct settings *settings, const struct option *option,
                            const char *text, lbeig_error *error);

/* Passes `status` on. If the error is about a setting, its message first gets the flag in front, or
 * the file and line from which `settings`, unless NULL, have it. */
lbeig_status settings_blame(const struct settings *settings, lbeig_status status,
                            lbeig_error *error);

void settings_remove(struct settings *settings, const struct option *option);
void settings_release(struct settings *settings);

/* NULL if the option has no value, not even by default. */
const struct setting *settings_find(const struct settings *settings, const struct option *option);
const char *settings_text(const struct settings *settings, const struct option *option);

/* The first of an OPTION_LIST that has a value, or NULL. */
const struct setting *settings_find_any(const struct settings *settings,
                                        const struct option *const *list);

/* False if `setting` is NULL. */
bool setting_has_value(const struct setting *setting, double value);

/* The setting that gives the same quantity as this option, or NULL. */
const struct setting *settings_rival(const struct settings *settings, const struct option *option);

/* The same for a new setting from this source, which may give a side both a velocity and a density.
 */
const struct setting *settings_rival_of(const struct settings *settings,
                                        const struct option *option, enum setting_source source);

/* Whether the value is the user's. */
bool settings_given(const struct settings *settings, const struct option *option);

/* Whether a caller's step is the problem. */
static inline bool settings_take_step(const struct settings *settings) {
    return settings->host->step.function && !settings->command->domains;
}

/* Whether a switch is on. */
bool settings_on(const struct settings *settings, const struct option *option);

size_t settings_count(const struct settings *settings, const struct option *option);

/* The first value, or `otherwise`. */
double settings_number(const struct settings *settings, const struct option *option,
                       double otherwise);

/* The swept number that varies fastest (0) or next (1), which makes an axis of a plot; or NULL. */
const struct setting *settings_axis(const struct settings *settings, int axis);

/* The path of --mask, --base or --scheme from the working folder; NULL for any other option. */
const char *settings_input_path(const struct settings *settings, const struct option *option);

/* The closure that a value of --wall stands for. */
const lbeig_closure *settings_wall(const struct settings *settings, double value);

/* For a value of --collision: its formulas or NULL, and the built-in kind that it is or changes. */
const lbeig_scheme *settings_collision(const struct settings *settings, double value);
lbeig_collision_kind settings_collision_kind(const struct settings *settings, double value);
bool settings_have_collision(const struct settings *settings, lbeig_collision_kind kind);

/* The names of the choices or closures that this setting's values stand for; NULL for numbers. */
const char *settings_value_name(const struct settings *settings, const struct setting *setting,
                                double value);

#endif

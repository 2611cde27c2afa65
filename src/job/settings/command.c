#include "job/settings/command.h"

#include "input/text.h"
#include "job/settings/names.h"

#include <string.h>

/* Each is defined as NAME_command in a file NAME.c under commands/. */
/* clang-format off */
#define COMMANDS(X) \
    X(acoustic) \
    X(stokes) \
    X(couette) \
    X(poiseuille) \
    X(fluxes) \
    X(reproduce) \
    X(stability) \
    X(modes) \
    X(dispersion) \
    X(export) \
    X(run) \
    /* end */
/* clang-format on */

#define DECLARE(name) extern const struct command name##_command;
#define ADDRESS(name) &name##_command,
COMMANDS(DECLARE)

const struct command *command_at(size_t index) {
    static const struct command *const commands[] = {COMMANDS(ADDRESS) NULL};
    return index < sizeof commands / sizeof(const struct command *) ? commands[index] : NULL;
}

lbeig_status command_find(const char *name, const struct command **command, lbeig_error *error) {
    struct names known = {.typed = name};
    for (size_t i = 0; (*command = command_at(i)); i++) {
        if (text_same_name(name, (*command)->name)) {
            return LBEIG_OK;
        }
        names_add(&known, (*command)->name, true);
    }
    return names_refuse(&known, NULL, "command", error);
}

const struct option_group *command_group_at(const struct command *command, size_t index) {
    if (index < MAX_GROUPS && command->groups[index]) {
        return command->groups[index];
    }
    return index <= MAX_GROUPS && (index == 0 || command->groups[index - 1]) ? &case_options : NULL;
}

const struct option *command_option_at(const struct command *command, size_t index) {
    const struct option_group *group = NULL;
    for (size_t i = 0; (group = command_group_at(command, i)); i++) {
        for (const struct option *option = group->options; option->name; option++) {
            if (index-- == 0) {
                return option;
            }
        }
    }
    return NULL;
}

const struct option *command_option(const struct command *command, const char *name) {
    const struct option *option = NULL;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        if (text_same_name(name, option->name) ||
            (name[0] && name[0] == option->letter && !name[1])) {
            break;
        }
    }
    return option;
}

const struct option *command_any_option(const char *name) {
    const struct option *option = NULL;
    for (size_t i = 0; !option && command_at(i); i++) {
        option = command_option(command_at(i), name);
    }
    return option;
}

void command_option_names(const struct command *command, struct names *names) {
    for (size_t i = 0; command_option_at(command, i); i++) {
        names_add(names, command_option_at(command, i)->name, false);
    }
}

const char *command_default(const struct command *command, const struct option *option) {
    for (size_t i = 0; i < MAX_DEFAULTS && command->defaults[i][0]; i++) {
        if (strcmp(command->defaults[i][0], option->name) == 0) {
            return command->defaults[i][1];
        }
    }
    return option->fallback;
}

#include "job/settings/command.h"

#include "input/text.h"

/* Each is defined in a file of its name under commands/. */
extern const struct command acoustic_command, stokes_command, couette_command, poiseuille_command,
    fluxes_command, reproduce_command, steady_command, stability_command, march_command,
    modes_command, growth_command, dispersion_command, reflection_command, tune_command,
    order_command, export_command, run_command;

const struct command *command_at(size_t index) {
    static const struct command *const commands[] = {
        &acoustic_command,   &stokes_command,    &couette_command, &poiseuille_command,
        &fluxes_command,     &reproduce_command, &steady_command,  &march_command,
        &stability_command,  &modes_command,     &growth_command,  &dispersion_command,
        &reflection_command, &tune_command,      &order_command,   &export_command,
        &run_command};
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

const struct option *command_option_at(const struct command *command, size_t index) {
    for (size_t i = 0; i < MAX_GROUPS && command->groups[i]; i++) {
        for (const struct option *option = all_options; option < all_options + OPTION_IDS;
             option++) {
            if (option->group == command->groups[i] && index-- == 0) {
                return option;
            }
        }
    }
    return index == 0 ? OPT(save_case) : NULL;
}

bool command_has_group(const struct command *command, enum option_group group) {
    for (size_t i = 0; i < MAX_GROUPS; i++) {
        if (command->groups[i] == group) {
            return true;
        }
    }
    return false;
}

const struct option *command_option(const struct command *command, const char *name) {
    for (const struct option *option = all_options; option < all_options + OPTION_IDS; option++) {
        const bool is_named = text_same_name(name, option->name) ||
                              (name[0] && name[0] == option->letter && !name[1]);
        if (is_named &&
            (option->group == CASE_OPTIONS || command_has_group(command, option->group))) {
            return option;
        }
    }
    return NULL;
}

const struct option *command_takes(const struct command *command, const struct option *option) {
    return command_has_group(command, option->group) ? option
                                                     : command_option(command, option->name);
}

const struct option *command_any_option(const char *name) {
    const struct option *option = NULL;
    for (size_t i = 0; !option && command_at(i); i++) {
        option = command_option(command_at(i), name);
    }
    return option;
}

struct names command_option_names(const struct command *command, const char *typed) {
    struct names names = {.typed = typed};
    for (size_t i = 0; command_option_at(command, i); i++) {
        names_add(&names, command_option_at(command, i)->name, false);
    }
    return names;
}

const char *command_default(const struct command *command, const struct option *option) {
    for (size_t i = 0; i < MAX_DEFAULTS && command->defaults[i].option; i++) {
        if (option_is(command->defaults[i].option, option)) {
            return command->defaults[i].text;
        }
    }
    return option->default_text;
}

/* Completion of commands, options, names and files, for bash, zsh and fish. */
#include "describe.h"

#include "job/cases/case_file.h"
#include "job/settings/command.h"
#include "job/settings/domains.h"
#include "job/settings/relevance.h"

#include <string.h>

typedef void (*option_writer)(const struct command *command, const struct option *option,
                              FILE *stream);

/* Whether no command before the one at `index` has an option of this name. */
static bool is_first(size_t index, const struct option *option) {
    for (size_t i = 0; i < index; i++) {
        if (command_option(command_at(i), option->name)) {
            return false;
        }
    }
    return true;
}

/* `run` takes the options of whichever command its file names. */
static void write_options(const struct command *command, option_writer write, FILE *stream) {
    for (size_t i = 0; command_at(i); i++) {
        const struct option *option = NULL;
        for (size_t j = 0; (option = command_option_at(command_at(i), j)); j++) {
            const bool is_own = command_at(i) == command && traits_possible(command, option);
            if (command == &run_command ? is_first(i, option) : is_own) {
                write(command, option, stream);
            }
        }
    }
}

/* The names that the option takes, if any, with spaces between them. */
static void write_names(const struct command *command, const struct option *option, FILE *stream) {
    struct names names = {0};
    if (option->choices == domain_choices && command != &run_command) {
        domains_list(command, 0, &names);
    } else if (option->type == OPTION_CHOICE || option->type == OPTION_WALL) {
        values_names(option, &(struct walls){0}, &names);
    }
    for (const char *next = names.list; *next; next++) {
        if (*next != ',') {
            putc(*next, stream);
        }
    }
}

/* Writes what goes between single quotes, with a backslash before each `special` character. */
static void write_quoted(const char *text, const char *special, FILE *stream) {
    for (; *text; text++) {
        if (*text == '\'') {
            fputs("'\\''", stream);
        } else {
            fprintf(stream, "%s%c", strchr(special, *text) ? "\\" : "", *text);
        }
    }
}

static void write_bash_flag(const struct command *command, const struct option *option,
                            FILE *stream) {
    (void)command;
    fprintf(stream, " --%s", option->name);
}

static void write_bash_value(const struct command *command, const struct option *option,
                             FILE *stream) {
    if (option->type == OPTION_SWITCH) {
        return;
    }
    fprintf(stream, "        --%s", option->name);
    if (option->letter) {
        fprintf(stream, " | -%c", option->letter);
    }
    fputs(option->type == OPTION_FILE ? ") files=yes words='" : ") words='", stream);
    write_names(command, option, stream);
    fputs("' ;;\n", stream);
}

static void write_bash_command(const struct command *command, FILE *stream) {
    fprintf(stream, "    %s)\n        case $previous in\n", command->name);
    write_options(command, write_bash_value, stream);
    fprintf(stream, "        *) files=%s words='--help", command->operand ? "yes" : "");
    write_options(command, write_bash_flag, stream);
    fputs("' ;;\n        esac\n        ;;\n", stream);
}

lbeig_status completion_bash(const void *unused, FILE *stream, lbeig_error *error) {
    (void)unused;
    (void)error;
    fputs("# Completion of lbeig for bash.\n"
          "_lbeig() {\n"
          "    local current=$2 previous=$3 command=${COMP_WORDS[1]} words='' files='' listed=''\n"
          "    if [[ $previous == = ]]; then\n"
          "        previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
          "    fi\n"
          "    if ((COMP_CWORD == 1)); then\n"
          "        command=help\n"
          "    fi\n"
          "    case $command in\n"
          "    help) words='--help --version",
          stream);
    for (size_t i = 0; command_at(i); i++) {
        fprintf(stream, " %s", command_at(i)->name);
    }
    fputs("' ;;\n", stream);
    for (size_t i = 0; command_at(i); i++) {
        write_bash_command(command_at(i), stream);
    }
    fputs("    esac\n"
          "    if [[ $files && $current != -* ]]; then\n"
          "        compopt -o default\n"
          "        words=''\n"
          "    elif [[ $current == *,* ]]; then\n"
          "        listed=${current%,*},\n"
          "    fi\n"
          "    mapfile -t COMPREPLY < <(compgen -P \"$listed\" -W \"$words\" -- "
          "\"${current##*,}\")\n"
          "}\n"
          "complete -F _lbeig lbeig\n",
          stream);
    return LBEIG_OK;
}

static void write_zsh_option(const struct command *command, const struct option *option,
                             FILE *stream) {
    const bool has_value = option->type != OPTION_SWITCH;
    fputs(" \\\n        ", stream);
    if (option->letter) {
        fprintf(stream, "{-%c,--%s%s}'[", option->letter, option->name, has_value ? "=" : "");
    } else {
        fprintf(stream, "'--%s%s[", option->name, has_value ? "=" : "");
    }
    write_quoted(option->help, "[]\\", stream);
    putc(']', stream);
    if (option->type == OPTION_CHOICE || option->type == OPTION_WALL) {
        fprintf(stream, ":%s:%scompadd - ", option->placeholder,
                option->arity == ARITY_ONE ? "" : "_sequence ");
        write_names(command, option, stream);
    } else if (has_value) {
        fprintf(stream, ":%s:%s", option->placeholder,
                option->type == OPTION_FILE ? "_files" : " ");
    }
    putc('\'', stream);
}

lbeig_status completion_zsh(const void *unused, FILE *stream, lbeig_error *error) {
    (void)unused;
    (void)error;
    fputs("#compdef lbeig\nlocal -a subcommands=(\n", stream);
    for (size_t i = 0; command_at(i); i++) {
        fprintf(stream, "    '%s:", command_at(i)->name);
        write_quoted(command_at(i)->purpose, "\\", stream);
        fputs("'\n", stream);
    }
    fputs(")\n"
          "if ((CURRENT == 2)); then\n"
          "    _describe command subcommands\n"
          "    return\n"
          "fi\n"
          "shift words\n"
          "((CURRENT--))\n"
          "case $words[1] in\n",
          stream);
    for (size_t i = 0; command_at(i); i++) {
        fprintf(stream, "%s)\n    _arguments --help%s", command_at(i)->name,
                command_at(i)->operand ? " ':file:_files'" : "");
        write_options(command_at(i), write_zsh_option, stream);
        fputs("\n    ;;\n", stream);
    }
    fputs("esac\n", stream);
    return LBEIG_OK;
}

static void write_fish_option(const struct command *command, const struct option *option,
                              FILE *stream) {
    fprintf(stream, "complete -c lbeig -n '__fish_seen_subcommand_from %s' -l %s", command->name,
            option->name);
    if (option->letter) {
        fprintf(stream, " -s %c", option->letter);
    }
    if (option->type == OPTION_FILE) {
        fputs(" -r -F", stream);
    } else if (option->type != OPTION_SWITCH) {
        fputs(" -x -a '", stream);
        write_names(command, option, stream);
        putc('\'', stream);
    }
    fputs(" -d '", stream);
    write_quoted(option->help, "\\", stream);
    fputs("'\n", stream);
}

lbeig_status completion_fish(const void *unused, FILE *stream, lbeig_error *error) {
    (void)unused;
    (void)error;
    fputs("# Completion of lbeig for fish.\ncomplete -c lbeig -f -l help\n", stream);
    const struct command *command = NULL;
    for (size_t i = 0; (command = command_at(i)); i++) {
        fprintf(stream, "complete -c lbeig -n __fish_use_subcommand -a %s -d '", command->name);
        write_quoted(command->purpose, "\\", stream);
        fputs("'\n", stream);
        if (command->operand) {
            fprintf(stream, "complete -c lbeig -n '__fish_seen_subcommand_from %s' -F\n",
                    command->name);
        }
        write_options(command, write_fish_option, stream);
    }
    return LBEIG_OK;
}

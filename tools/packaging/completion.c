/* Completion of commands, options, names and files, for bash, zsh and fish. */
#include "describe.h"

#include <string.h>

typedef void (*option_writer)(const char *command, const lbeig_option *option, FILE *stream);

/* Whether of all commands that have this option, the one at `index` is the first with most names.
 */
static bool is_widest(size_t index, const lbeig_option *option) {
    lbeig_option other;
    for (size_t i = 0; lbeig_command_name(i); i++) {
        for (size_t j = 0; lbeig_command_option(lbeig_command_name(i), j, &other); j++) {
            const size_t theirs = strlen(other.names), ours = strlen(option->names);
            if (strcmp(other.name, option->name) == 0 &&
                (theirs > ours || (theirs == ours && i < index))) {
                return false;
            }
        }
    }
    return true;
}

/* `run` takes the options of whichever command its file names. */
static void write_options(const char *command, option_writer write, FILE *stream) {
    const bool is_run = strcmp(command, "run") == 0;
    lbeig_option option;
    for (size_t i = 0; lbeig_command_name(i); i++) {
        for (size_t j = 0; lbeig_command_option(lbeig_command_name(i), j, &option); j++) {
            if (is_run ? is_widest(i, &option) : strcmp(command, lbeig_command_name(i)) == 0) {
                write(command, &option, stream);
            }
        }
    }
}

/* The names that the option takes, if any, with spaces between them. */
static void write_names(const lbeig_option *option, FILE *stream) {
    for (const char *next = option->names; *next; next++) {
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

static void write_bash_flag(const char *command, const lbeig_option *option, FILE *stream) {
    (void)command;
    fprintf(stream, " --%s", option->name);
}

static void write_bash_value(const char *command, const lbeig_option *option, FILE *stream) {
    (void)command;
    if (option->type == LBEIG_OPTION_SWITCH) {
        return;
    }
    fprintf(stream, "        --%s", option->name);
    if (option->letter) {
        fprintf(stream, " | -%c", option->letter);
    }
    fputs(option->type == LBEIG_OPTION_FILE ? ") files=yes words='" : ") words='", stream);
    write_names(option, stream);
    fputs("' ;;\n", stream);
}

static void write_bash_command(const lbeig_command *command, FILE *stream) {
    fprintf(stream, "    %s)\n        case $previous in\n", command->name);
    write_options(command->name, write_bash_value, stream);
    fprintf(stream, "        *) files=%s words='--help", command->operand ? "yes" : "");
    write_options(command->name, write_bash_flag, stream);
    fputs("' ;;\n        esac\n        ;;\n", stream);
}

void completion_bash(FILE *stream) {
    lbeig_command command;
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
    for (size_t i = 0; describe_command(i, &command); i++) {
        fprintf(stream, " %s", command.name);
    }
    fputs("' ;;\n", stream);
    for (size_t i = 0; describe_command(i, &command); i++) {
        write_bash_command(&command, stream);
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
}

static void write_zsh_option(const char *command, const lbeig_option *option, FILE *stream) {
    (void)command;
    const bool has_value = option->type != LBEIG_OPTION_SWITCH;
    fputs(" \\\n        ", stream);
    if (option->letter) {
        fprintf(stream, "{-%c,--%s%s}'[", option->letter, option->name, has_value ? "=" : "");
    } else {
        fprintf(stream, "'--%s%s[", option->name, has_value ? "=" : "");
    }
    write_quoted(option->purpose, "[]\\", stream);
    putc(']', stream);
    if (option->type == LBEIG_OPTION_NAME) {
        fprintf(stream, ":%s:%scompadd - ", option->placeholder,
                option->takes_list ? "_sequence " : "");
        write_names(option, stream);
    } else if (has_value) {
        fprintf(stream, ":%s:%s", option->placeholder,
                option->type == LBEIG_OPTION_FILE ? "_files" : " ");
    }
    putc('\'', stream);
}

void completion_zsh(FILE *stream) {
    lbeig_command command;
    fputs("#compdef lbeig\nlocal -a subcommands=(\n", stream);
    for (size_t i = 0; describe_command(i, &command); i++) {
        fprintf(stream, "    '%s:", command.name);
        write_quoted(command.purpose, "\\", stream);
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
    for (size_t i = 0; describe_command(i, &command); i++) {
        fprintf(stream, "%s)\n    _arguments --help%s", command.name,
                command.operand ? " ':file:_files'" : "");
        write_options(command.name, write_zsh_option, stream);
        fputs("\n    ;;\n", stream);
    }
    fputs("esac\n", stream);
}

static void write_fish_option(const char *command, const lbeig_option *option, FILE *stream) {
    fprintf(stream, "complete -c lbeig -n '__fish_seen_subcommand_from %s' -l %s", command,
            option->name);
    if (option->letter) {
        fprintf(stream, " -s %c", option->letter);
    }
    if (option->type == LBEIG_OPTION_FILE) {
        fputs(" -r -F", stream);
    } else if (option->type != LBEIG_OPTION_SWITCH) {
        fputs(" -x -a '", stream);
        write_names(option, stream);
        putc('\'', stream);
    }
    fputs(" -d '", stream);
    write_quoted(option->purpose, "\\", stream);
    fputs("'\n", stream);
}

void completion_fish(FILE *stream) {
    lbeig_command command;
    fputs("# Completion of lbeig for fish.\ncomplete -c lbeig -f -l help\n", stream);
    for (size_t i = 0; describe_command(i, &command); i++) {
        fprintf(stream, "complete -c lbeig -n __fish_use_subcommand -a %s -d '", command.name);
        write_quoted(command.purpose, "\\", stream);
        fputs("'\n", stream);
        if (command.operand) {
            fprintf(stream, "complete -c lbeig -n '__fish_seen_subcommand_from %s' -F\n",
                    command.name);
        }
        write_options(command.name, write_fish_option, stream);
    }
}

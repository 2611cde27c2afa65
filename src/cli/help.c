#include "cli/help.h"

#include "input/text.h"
#include "job/settings/command.h"
#include "job/settings/domains.h"
#include "job/settings/relevance.h"

#include <cblas.h>
#include <string.h>

enum {
    LINE_WIDTH = 80,
    HELP_COLUMN = 23
};

/* Continues a line that has reached column `indent`, and ends it. */
static void write_wrapped(const char *text, int indent, FILE *stream) {
    int column = indent;
    while (*text) {
        const int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > LINE_WIDTH) {
            fprintf(stream, "\n%*s", indent, "");
            column = indent;
        }
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", length, text);
        text += length + (text[length] == ' ');
    }
    putc('\n', stream);
}

static void describe(const struct command *command, const struct option *option, char *text,
                     size_t size) {
    struct names names = {0};
    if (option->choices == domain_choices) {
        domains_list(command, 0, &names);
    } else if (option->type == OPTION_CHOICE || option->type == OPTION_WALL) {
        values_names(option, &(struct walls){0}, &names);
    }
    text_append(text, size, "%s%s%s", option->help, names.list[0] ? ": " : "", names.list);
    if (option->type == OPTION_NUMBER && option->allowed.ends) {
        text_append(text, size, ", ");
        values_describe(option, text, size);
    }
    if (command_default(command, option)) {
        text_append(text, size, " [%s]", command_default(command, option));
    }
}

static void write_option(const struct command *command, const struct option *option, FILE *stream) {
    char flag[64] = "", text[512] = "";
    if (option->letter) {
        text_append(flag, sizeof flag, "-%c, ", option->letter);
    }
    text_append(flag, sizeof flag, "--%s %s", option->name,
                option->placeholder ? option->placeholder : "");
    describe(command, option, text, sizeof text);
    fprintf(stream, "  %-*s ", HELP_COLUMN - 3, flag);
    write_wrapped(text, HELP_COLUMN, stream);
}

/* A command with a single domain leaves no choice of domain, nor in 1D of lattice. */
static bool is_worth_listing(const struct command *command, const struct option *option) {
    if (option->choices == domain_choices) {
        return (command->domains & (command->domains - 1)) != 0;
    }
    if (strcmp(option->name, "lattice") == 0) {
        return command->domains != DOMAIN(TUBE);
    }
    return traits_possible(command, option);
}

lbeig_status help_command(const void *content, FILE *stream, lbeig_error *error) {
    (void)error;
    const struct command *command = content;
    fprintf(stream, "Usage: lbeig %s %s%s[OPTIONS]\n\n", command->name,
            command->operand ? command_option(command, command->operand)->placeholder : "",
            command->operand ? " " : "");
    write_wrapped(command->description, 0, stream);
    fprintf(stream, "\nExample:\n  lbeig %s\n", command->example);
    const char *title = "";
    const struct option_group *group = NULL;
    for (size_t i = 0; (group = command_group_at(command, i)); i++) {
        if (strcmp(title, group->title) != 0) {
            title = group->title;
            fprintf(stream, "\n%s:\n", title);
        }
        for (const struct option *option = group->options; option->name; option++) {
            if (is_worth_listing(command, option)) {
                write_option(command, option, stream);
            }
        }
    }
    if (command->compute) {
        fprintf(stream,
                "\nDefaults are in brackets. Numbers take a list (100,200,300) or an inclusive\n"
                "range (0.01:1:0.01), and NAMES a list. Several of them sweep their product, of\n"
                "up to %d points.\n",
                MAX_POINTS);
    }
    return LBEIG_OK;
}

lbeig_status help_overview(const void *unused, FILE *stream, lbeig_error *error) {
    (void)unused;
    (void)error;
    fputs("Usage: lbeig COMMAND [OPTIONS]\n\n"
          "Eigenvalue and stability analysis of lattice Boltzmann schemes with their walls.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; command_at(i); i++) {
        fprintf(stream, "  %-12s%s\n", command_at(i)->name, command_at(i)->purpose);
    }
    fprintf(stream,
            "\nExample:\n  lbeig %s\n\n"
            "'lbeig COMMAND --help' lists a command's options, and 'lbeig --version' the\n"
            "libraries. Exit status: 0 done, 1 could not compute or write, 2 bad input.\n",
            command_at(0)->example);
    return LBEIG_OK;
}

lbeig_status help_version(const void *unused, FILE *stream, lbeig_error *error) {
    (void)unused;
    (void)error;
    fprintf(stream, "lbeig %s\nBuilt with %s\nRunning on %s\n", LBEIG_VERSION, LBEIG_LIBRARIES,
            openblas_get_config());
    return LBEIG_OK;
}

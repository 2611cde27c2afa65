/* The man page. Each command's part is its --help, set in roff. */
#include "describe.h"

#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

static const char opening[] =
    ".TH LBEIG 1 \"\" \"lbeig " LBEIG_VERSION "\" \"User Commands\"\n"
    ".nh\n.ad l\n"
    ".SH NAME\n"
    "lbeig \\- eigenvalue and stability analysis of lattice Boltzmann schemes with their walls\n"
    ".SH SYNOPSIS\n"
    ".B lbeig\n.I COMMAND\n.RI [ OPTIONS ]\n.br\n"
    ".B lbeig\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n"
    ".B lbeig \\-\\-version\n"
    ".SH DESCRIPTION\n"
    ".B lbeig\n"
    "finds the eigenmodes of one time step of a scheme, wall closure included, and from them its\n"
    "accuracy and its stability. Results go to standard output, and progress and warnings to\n"
    "standard error. Names may be in any letter case. The commands are:\n";

static const char closing[] =
    ".SH EXIT STATUS\n"
    ".TP\n.B 0\nDone. An unstable scheme is a result.\n"
    ".TP\n.B 1\nCould not compute or write.\n"
    ".TP\n.B 2\nBad input.\n"
    ".SH ENVIRONMENT\n"
    ".TP\n.B OMP_NUM_THREADS\nThe number of cores to use, unless\n.B \\-\\-threads\nis given.\n"
    ".SH FILES\n"
    ".TP\n.I \"" DATA_FOLDER "/lbeig/cases\"\nCase files for\n.BR \"lbeig run\" .\n"
    ".TP\n.I \"" DATA_FOLDER "/doc/lbeig\"\nThe manual, and examples of the C library.\n"
    ".SH SEE ALSO\n"
    ".BR gnuplot (1),\nwhich draws the plots.\n";

/* Writes `length` characters as a line that prints as it would be typed. */
static void write_line(const char *font, const char *text, size_t length, FILE *stream) {
    static const char special[] = "-\\'`^~";
    static const char *const escapes[] = {"\\-", "\\e", "\\(aq", "\\(ga", "\\(ha", "\\(ti"};
    fprintf(stream, "\\f%s", font);
    for (size_t i = 0; i < length; i++) {
        const char *found = strchr(special, text[i]);
        if (found) {
            fputs(escapes[found - special], stream);
        } else {
            putc(text[i], stream);
        }
    }
    fputs("\\fR\n", stream);
}

/* "-o, --output FILE  what it does". A switch has an empty placeholder. */
static void write_option(const char *line, size_t length, FILE *stream) {
    const char *name = strstr(line, "--");
    const char *placeholder = name + strcspn(name, " ") + 1;
    const size_t flag = (size_t)(placeholder - line) + strcspn(placeholder, " ");
    const size_t help = flag + strspn(line + flag, " ");
    fputs(".TP\n", stream);
    write_line("B", line, flag, stream);
    write_line("R", line + help, length - help, stream);
}

static void write_help(const char *help, FILE *stream) {
    bool starts_paragraph = true;
    while (*help) {
        const size_t indent = strspn(help, " ");
        const char *line = help + indent;
        const size_t length = strcspn(line, "\n");
        if (length == 0) {
            fputs(".PP\n", stream);
        } else if (indent == 2 && line[0] == '-') {
            write_option(line, length, stream);
        } else if (indent == 2) {
            fputs(".RS\n", stream);
            write_line("B", line, length, stream);
            fputs(".RE\n", stream);
        } else {
            write_line(starts_paragraph && line[length - 1] == ':' ? "I" : "R", line, length,
                       stream);
        }
        starts_paragraph = length == 0;
        help = line + length + (line[length] == '\n');
    }
}

static void write_command(const lbeig_command *command, FILE *stream) {
    char *help = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&help, &size);
    if (memory) {
        help_command(command, memory);
    }
    if (!memory || fclose(memory) != 0) {
        perror("describe");
        exit(EXIT_FAILURE);
    }
    fprintf(stream, ".SS \"lbeig %s\"\n", command->name);
    write_help(help, stream);
    free(help);
}

void manual_write(FILE *stream) {
    lbeig_command command;
    fputs(opening, stream);
    for (size_t i = 0; describe_command(i, &command); i++) {
        fprintf(stream, ".TP 12\n.B %s\n", command.name);
        write_line("R", command.purpose, strlen(command.purpose), stream);
    }
    fputs(".SH COMMANDS\n", stream);
    for (size_t i = 0; describe_command(i, &command); i++) {
        write_command(&command, stream);
    }
    fputs(closing, stream);
}

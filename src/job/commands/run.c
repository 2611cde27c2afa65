/* lbeig run: the command that a case file describes. */
#include "job/cases/case_file.h"

static const struct option own_options[] = {
    {"case", "FILE", "the case file, which comes first", .type = OPTION_FILE, .incidental = true,
     .heading = "Case files"},
    {0},
};

const struct command run_command = {
    .name = "run",
    .purpose = "the command in a case file, with your own closures",
    .description =
        "Runs a case file. Its [case] section holds 'command = NAME' and that command's options as "
        "'key = value'. A [closure NAME] section defines a wall closure by formulas, such as "
        "'out1 = (1 - 2*xi)/(1 + 2*xi)'. Options after the file override its keys. Any command "
        "writes a file to start from with --save-case.",
    .example = "run my.ini --N 64",
    .groups = {own_options},
    .operand = "case",
};

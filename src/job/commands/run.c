/* lbeig run: the command that a case file describes. */
#include "input/text.h"
#include "job/cases/case_file.h"
#include "job/settings/command.h"

static const struct option own_table[] = {
    {"case", "FILE", "the case file, which comes first", .type = OPTION_FILE, .incidental = true},
    {0},
};

static const struct option_group own_options = {"Case files", own_table};

lbeig_status run_put_arguments(struct settings *settings, const char *const *arguments,
                               lbeig_error *error) {
    arguments += *arguments && text_same_name(*arguments, "--case");
    if (!*arguments || (*arguments)[0] == '-') {
        return REFUSE(error, NULL, "a case file must come first, as in 'lbeig %s'",
                      run_command.example);
    }
    TRY(ini_file_read(*arguments, &settings->definitions.case_file, error));
    TRY(case_file_apply(settings, error));
    const lbeig_status status = settings_put_flags(settings, arguments + 1, error);
    if (status != LBEIG_OK && error && error->setting) {
        settings_remove(settings, error->setting); /* The flag is at fault, not the file's line. */
    }
    return status;
}

const struct command run_command = {
    .name = "run",
    .purpose = "the command in a case file, with your own closures",
    .description =
        "Runs a case file. Its [case] section holds 'command = NAME' and that command's options as "
        "'key = value'. A [closure NAME] section defines a wall closure by formulas, such as "
        "'out1 = (1 - 2*xi)/(1 + 2*xi)'. Options after the file override its keys. Any command "
        "writes a file to start from with --save-case.",
    .example = "run my.ini --N 64",
    .groups = {&own_options},
    .operand = "case",
};

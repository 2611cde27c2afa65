/* Command-line arguments as settings. getopt_long would accept abbreviations, which every new
 * option could break, and it knows neither letter case nor suggestions. */
#include "cli/cli.h"

#include "base/error.h"
#include "input/text.h"

static lbeig_status read_operand(lbeig_job *job, const char *word, lbeig_error *error) {
    lbeig_command command;
    TRY(lbeig_command_describe(lbeig_job_command(job), &command, error));
    if (command.operand) {
        return lbeig_job_set(job, command.operand, word, error);
    }
    return REFUSE(error, NULL,
                  "unexpected '%.60s'; options start with --, and lists have commas but no spaces",
                  word);
}

static bool is_switch(const lbeig_job *job, const char *name) {
    lbeig_option option;
    for (size_t i = 0; lbeig_command_option(lbeig_job_command(job), i, &option); i++) {
        if (text_same_name(name, option.name)) {
            return option.type == LBEIG_OPTION_SWITCH;
        }
    }
    return false;
}

/* Takes "--name value", "--name=value" or a switch from the front of *arguments. */
static lbeig_status read_flag(lbeig_job *job, const char *const **arguments, lbeig_error *error) {
    const char *flag = *(*arguments)++;
    flag += flag[1] == '-' ? 2 : 1;
    const size_t length = strcspn(flag, "=");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, flag);
    const char *value = NULL;
    if (flag[length]) {
        value = flag + length + 1;
    } else if (is_switch(job, name)) {
        value = "yes";
    } else if (**arguments && strncmp(**arguments, "--", 2) != 0) {
        value = *(*arguments)++;
    }
    return lbeig_job_set(job, name, value, error);
}

lbeig_status arguments_read(lbeig_job *job, const char *const *arguments, lbeig_error *error) {
    while (*arguments) {
        const bool is_flag = (*arguments)[0] == '-' && (*arguments)[1];
        TRY(is_flag ? read_flag(job, &arguments, error) : read_operand(job, *arguments++, error));
    }
    return LBEIG_OK;
}

/* Command-line arguments as settings. getopt_long would accept abbreviations, which every new
 * option could break, and it knows neither letter case nor suggestions. */
#include "job/settings/command.h"

#include <stdio.h>
#include <string.h>

static lbeig_status put_operand(struct settings *settings, const char *word, lbeig_error *error) {
    const struct command *command = settings->command;
    if (command->operand) {
        return settings_put(settings, command->operand, word, FROM_FLAG, NULL, error);
    }
    return REFUSE(error, NULL,
                  "unexpected '%.60s'; options start with --, and lists have commas but no spaces",
                  word);
}

/* Takes "--name value", "--name=value" or a switch from the front of *arguments. */
static lbeig_status put_flag(struct settings *settings, const char *const **arguments,
                             lbeig_error *error) {
    const char *flag = *(*arguments)++;
    flag += flag[1] == '-' ? 2 : 1;
    const size_t length = strcspn(flag, "=");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, flag);
    const struct option *option = NULL;
    TRY(settings_option(settings, name, &option, error));

    const char *value = NULL;
    if (flag[length]) {
        value = flag + length + 1;
    } else if (option->type == OPTION_SWITCH) {
        value = "yes";
    } else if (**arguments && strncmp(**arguments, "--", 2) != 0) {
        value = *(*arguments)++;
    } else {
        return REFUSE(error, option->name, "needs a value, as in --%s %s", option->name,
                      option->placeholder);
    }
    return settings_put(settings, option->name, value, FROM_FLAG, NULL, error);
}

lbeig_status settings_put_flags(struct settings *settings, const char *const *arguments,
                                lbeig_error *error) {
    while (*arguments) {
        if ((*arguments)[0] == '-' && (*arguments)[1]) {
            TRY(put_flag(settings, &arguments, error));
        } else {
            TRY(put_operand(settings, *arguments++, error));
        }
    }
    return LBEIG_OK;
}

/* The commands and their options, as help and bindings list them. */
#include "input/text.h"
#include "job/settings/domains.h"

#include <string.h>

const char *lbeig_command_name(size_t index) {
    return command_at(index) ? command_at(index)->name : NULL;
}

lbeig_status lbeig_command_describe(const char *name, lbeig_command *command, lbeig_error *error) {
    REQUIRE(error, name);
    REQUIRE(error, command);
    const struct command *found = NULL;
    TRY(command_find(name, &found, error));
    *command = (lbeig_command){found->name,    found->purpose, found->description,
                               found->example, found->operand, found->compute != NULL};
    return LBEIG_OK;
}

/* A command with a single domain leaves no choice of domain, nor in 1D of lattice. */
static bool is_worth_listing(const struct command *command, const struct option *option) {
    if (option == OPT(domain)) {
        return (command->domains & (command->domains - 1)) != 0;
    }
    if (option_is(option, OPT(lattice))) {
        return command->domains != DOMAIN(TUBE);
    }
    return domains_can_use(command, option);
}

static void describe_values(const struct command *command, const struct option *option,
                            lbeig_option *listed) {
    struct names names = {0};
    if (option == OPT(domain)) {
        domains_list(command, 0, &names);
    } else if (listed->type == LBEIG_OPTION_NAME) {
        values_names(option, NULL, &names);
    }
    char *help = listed->help;
    text_append(listed->names, sizeof listed->names, "%s", names.list);
    /* Of the many options that name a rule, these two show every name. */
    if (option->type == OPTION_WALL && option != OPT(wall) &&
        option != side_option(LBEIG_SIDE_LEFT, SIDE_RULE)) {
        names.list[0] = '\0';
    }
    text_append(help, sizeof listed->help, "%s%s%s", option->help, names.list[0] ? ": " : "",
                names.list);
    if (option->type == OPTION_NUMBER && option->allowed.ends) {
        text_append(help, sizeof listed->help, ", ");
        values_describe(option, help, sizeof listed->help);
    }
    if (listed->default_value) {
        text_append(help, sizeof listed->help, " [%s]", listed->default_value);
    }
}

bool lbeig_command_option(const char *command, size_t index, lbeig_option *option) {
    const struct command *found = NULL;
    if (!command || !option || command_find(command, &found, NULL) != LBEIG_OK) {
        return false;
    }
    const char *heading = NULL;
    const struct option *own = NULL;
    for (size_t i = 0; (own = command_option_at(found, i)); i++) {
        heading = own->heading ? own->heading : heading;
        if (is_worth_listing(found, own) && index-- == 0) {
            *option = (lbeig_option){
                .name = own->name,
                .letter = own->letter,
                .type = own->type == OPTION_WALL ? LBEIG_OPTION_NAME : (lbeig_option_type)own->type,
                .takes_list = own->arity != ARITY_ONE,
                .heading = heading,
                .placeholder = own->placeholder ? own->placeholder : "",
                .purpose = own->help,
                .default_value = command_default(found, own)};
            describe_values(found, own, option);
            return true;
        }
    }
    return false;
}
